// Adjacency, from the corners of the cells.
#pragma once

#include "mesh/mesh.h"

typedef struct {
    lidx_t cell;
    int side;
} mesh_side_t;

// The node that a side starts from (end 0) or runs to (end 1).
static inline lidx_t mesh_side_node(const mesh_t *mesh, mesh_side_t side, int end)
{
    const int corner = side.side + end;
    return mesh->corners[side.cell][corner == mesh_corner_count(mesh, side.cell) ? 0 : corner];
}

static inline point_t mesh_side_point(const mesh_t *mesh, mesh_side_t side, int end)
{
    return mesh->nodes[mesh_side_node(mesh, side, end)];
}

// Starts to fetch the entries, in an array by node, that a loop over the cells will soon need. A
// file's cells come in no order that would keep their nodes in the cache.
#define MESH_PREFETCH(mesh, cell, by_node) mesh_prefetch(mesh, cell, by_node, sizeof *(by_node))

__attribute__((always_inline)) static inline void mesh_prefetch(const mesh_t *mesh, lidx_t cell,
                                                                const void *by_node, size_t size)
{
    enum { AHEAD = 12 };
    if (cell + AHEAD >= mesh->cell_count)
        return;
    for (int k = 0; k < mesh_corner_count(mesh, cell + AHEAD); k++) {
        const char *entry = (const char *)by_node + (size_t)mesh->corners[cell + AHEAD][k] * size;
        __builtin_prefetch(entry);
        if (size & (size - 1)) // it may lie across two cache lines
            __builtin_prefetch(entry + size - 1);
    }
}

// Sides between the same two nodes that cannot be neighbours: two that run the same way, so that
// their cells overlap, or the first three of too many.
typedef struct {
    int count;
    mesh_side_t sides[3];
} connect_clash_t;

// Fills in `neighbours` and `facing`. A side that no other matches is a boundary with label 0.
// Stops at the first clash, and returns it; its count is 0 if there is none.
connect_clash_t connect_cells(mesh_t *mesh);

// The boundary sides in the order of their cells. To be freed.
mesh_side_t *connect_boundary(const mesh_t *mesh, lidx_t *count);

static inline void connect_sides(mesh_t *mesh, mesh_side_t a, mesh_side_t b)
{
    mesh->neighbours[a.cell][a.side] = b.cell;
    mesh->facing[a.cell][a.side] = (uint8_t)b.side;
    mesh->neighbours[b.cell][b.side] = a.cell;
    mesh->facing[b.cell][b.side] = (uint8_t)a.side;
}
