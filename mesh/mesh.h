// A 2D mesh of triangles and quads, or any piece of one.
//
// Corners go anticlockwise, and side k of a cell runs from corner k to the next. Adjacency is
// stored by side, so a periodic join is an ordinary pair of neighbours.
#pragma once

#include "base/notes.h"

enum { MESH_SIDES = 4, MESH_NAME_SIZE = 256 };

// What a side faces when it is not a cell.
enum {
    MESH_NO_SIDE = -1,  // a triangle's fourth side; the flanks of a 1D grid
    MESH_CUT = -2,      // a cell that is not in this piece
    MESH_BOUNDARY = -3, // MESH_BOUNDARY - label: the edge of the domain
};

// A Gmsh physical curve (dimension 1) or surface (dimension 2).
typedef struct {
    int dimension;
    int tag;
    char name[MESH_NAME_SIZE]; // UTF-8; empty if the file gives none

    // Set by mesh_labels_index.
    int first_membership; // or NO_INDEX
    int by_name; // the group that would stand in this place, in order of dimension and name
} mesh_group_t;

// A cell or a boundary side may be in several groups. Its label stands for that set of groups, and
// a membership says that one group is in one set. Label 0 is the empty set. Where a file gives the
// elevations on the cells, a cell's label also stands for its elevation, which so follows the cell
// through partitioning, refinement and adaptation.
typedef struct {
    int label;
    int group;
    int next; // of the same group, or NO_INDEX
} mesh_membership_t;

typedef struct {
    int group_count;
    mesh_group_t *groups; // in order of dimension and tag
    int label_count;      // at least 1
    int membership_count;
    mesh_membership_t *memberships; // in order of label
    double *elevations;             // by label; NULL if the elevations are the nodes' z
} mesh_labels_t;

typedef struct {
    int dimension; // 1 for a row of quads along x whose sides 0 and 2 do not count, otherwise 2
    lidx_t node_count;
    point_t *nodes;

    lidx_t cell_count;
    gidx_t *ids;                      // over the whole mesh, 0 to the number of cells less one
    lidx_t (*corners)[MESH_SIDES];    // a triangle's last is NO_INDEX
    lidx_t (*neighbours)[MESH_SIDES]; // a cell, or one of the codes above
    uint8_t (*facing)[MESH_SIDES];    // which side of the neighbour this one is
    int *cell_labels;

    mesh_labels_t labels;
    notes_t reading; // how the mesh's file was read, a clause each; empty in a piece of the mesh
} mesh_t;

static inline int mesh_corner_count(const mesh_t *mesh, lidx_t cell)
{
    return mesh->corners[cell][3] == NO_INDEX ? 3 : 4;
}

static inline bool mesh_is_boundary(lidx_t neighbour)
{
    return neighbour <= MESH_BOUNDARY;
}

static inline int mesh_boundary_label(lidx_t neighbour)
{
    return MESH_BOUNDARY - neighbour;
}

// A 2D mesh with zeroed arrays of the given sizes and the empty label alone.
mesh_t mesh_create(lidx_t node_count, lidx_t cell_count);
void mesh_free(mesh_t *mesh);

// Follows the listing of the groups and memberships.
void mesh_labels_index(mesh_labels_t *labels);

// Where a walk along `next` over a group's memberships starts. The group may be NO_INDEX.
static inline int mesh_first_membership(const mesh_labels_t *labels, int group)
{
    return group == NO_INDEX ? NO_INDEX : labels->groups[group].first_membership;
}

// Where each label's memberships start, and last where they all end. To be freed.
int *mesh_labels_starts(const mesh_labels_t *labels);

mesh_labels_t mesh_labels_copy(const mesh_labels_t *labels);
void mesh_labels_free(mesh_labels_t *labels);
bool mesh_label_in_group(const mesh_labels_t *labels, int label, int group);

// By dimension and tag, for qsort and bsearch.
int mesh_compare_groups(const void *first, const void *second);

// The group of that dimension with that name, or else with that tag in digits, or else NO_INDEX.
int mesh_find_group(const mesh_labels_t *labels, int dimension, const char *name);

// The group's name, or its tag in digits if it has none. To be freed.
char *mesh_group_title(const mesh_group_t *group);

// The titles of all the groups of that dimension, with commas between. To be freed.
char *mesh_group_list(const mesh_labels_t *labels, int dimension);

// The clauses in one text. To be freed.
char *mesh_join_clauses(const notes_t *clauses, const char *separator);
