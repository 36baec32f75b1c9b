// A coarse grid that tells, from four bytes a node, that most cells are far from some sides.
#pragma once

#include "mesh/side_tree.h"

typedef struct {
    uint16_t column, row;
} zone_t;

typedef struct {
    int columns, rows;
    zone_t *of_node;
    bool *busy; // whether a side comes near the two by two zones that start with this one
} zones_t;

// The tree holds the whole boundary of the mesh.
zones_t zones_create(const mesh_t *mesh, const side_tree_t *boundary);
void zones_free(zones_t *zones);

// True only if the cell's box meets that of no boundary side.
static inline bool zones_clear(const zones_t *zones, const mesh_t *mesh, lidx_t cell)
{
    zone_t low = zones->of_node[mesh->corners[cell][0]], high = low;
    for (int k = 1; k < mesh_corner_count(mesh, cell); k++) {
        const zone_t zone = zones->of_node[mesh->corners[cell][k]];
        low.column = zone.column < low.column ? zone.column : low.column;
        low.row = zone.row < low.row ? zone.row : low.row;
        high.column = zone.column > high.column ? zone.column : high.column;
        high.row = zone.row > high.row ? zone.row : high.row;
    }
    return high.column - low.column <= 1 && high.row - low.row <= 1 &&
           !zones->busy[low.row * zones->columns + low.column];
}
