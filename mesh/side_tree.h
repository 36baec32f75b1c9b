// Finds, among some sides of a mesh, those near a place: a balanced tree of bounding boxes.
#pragma once

#include "mesh/box.h"
#include "mesh/connect.h"

typedef struct {
    box_t box; // around the side and its tolerance
    mesh_side_t side;
} side_leaf_t;

typedef struct {
    lidx_t count;
    side_leaf_t *leaves;
    box_t *forks; // a range of leaves is split at its middle, and has its box at that index
} side_tree_t;

// What to look for: the sides whose boxes meet `box` and, if given, satisfy `reaches`. Each goes to
// `visit`, which returns true to end the search.
typedef struct {
    box_t box;
    bool (*reaches)(void *context, box_t box);
    bool (*visit)(void *context, mesh_side_t side);
    void *context;
} side_search_t;

side_tree_t side_tree_create(const mesh_t *mesh, const mesh_side_t *sides, lidx_t count);
void side_tree_free(side_tree_t *tree);

// Whether a visit ended the search.
bool side_tree_search(const side_tree_t *tree, const side_search_t *search);
