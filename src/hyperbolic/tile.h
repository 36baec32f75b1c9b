// The owned cells cut into runs that fit in cache, each with the geometry that its step needs.
//
// A tile is stepped on its own, from one copy of the state into another. It repeats the work on its
// border that its neighbours also do, with the same bits, so nothing but the state passes between
// tiles, or between ranks.
//
// Within a tile a cell has a local index: its own cells first, then each halo layer, then a
// ghost state for each boundary face. Arrays are padded to whole vectors.
#pragma once

#include "base/arena.h"
#include "src/hyperbolic/boundary_faces.h"
#include "src/hyperbolic/scheme.h"

// The capacities are not powers of two, so that the workspace's rows fall in different cache sets.
enum {
    LANES = 8,
    TILE_CELLS = 512,
    TILE_LAYERS = 3,
    TILE_WINDOW = 2 * LANES,
    TILE_ROOM = 2 * TILE_CELLS + 5 * LANES,           // cells
    TILE_EDGE_ROOM = 5 * TILE_CELLS / 2 + 17 * LANES, // edges, boundary faces included
    TILE_QUEUE = TILE_EDGE_ROOM - 8 * LANES,          // the last ones are the fallback's workspace
    TILE_NO_EDGE = TILE_QUEUE - 1,                    // nothing flows here
};

typedef uint16_t tile_index_t;

static inline int padded(int count)
{
    return (count + LANES - 1) & -LANES;
}

typedef struct {
    lidx_t index; // in the boundary faces
    tile_index_t local;
} tile_face_t;

// An edge between two classes of local steps: see registers.h.
typedef struct {
    lidx_t cell, slot;       // the slower cell, and this tile's amounts in its register
    tile_index_t end;        // the edge as that cell's `edges` would have it
    tile_index_t local, own; // that cell, and the tile's own one of the two
} class_edge_t;

struct tile {
    lidx_t first;
    int layer_end[TILE_LAYERS + 1]; // the end of its own cells, then of each halo layer
    int cell_count;                 // up to the end of the last halo layer
    int sides;                      // 3 if the whole mesh is triangles, else 4
    bool reads_ghosts;
    lidx_t *halo; // the cell at each local index after its own

    // Edges run from the cell of lower id. Those that start in the tile's own cells come first. An
    // end is a local index, plus TILE_ROOM times the cell's side if the scheme has slopes.
    int edge_count, own_edges;
    tile_index_t *left, *right;

    // The very first come a vector at a time, with all their ends in a window of cells.
    int close_edges;
    tile_index_t *windows; // where each starts

    double *normal_x, *normal_y, *length;
    double *span;     // the smaller of the two cells'; covers the boundary faces too; may be NULL
    double *distance; // between the two centroids; may be NULL
    double *end_x[2], *end_y[2]; // to the midpoint from the left and right centroids; may be NULL
    double *velocity;            // along the normal; the advecting one, if the model has it

    // Boundary faces of its own cells, then of the other cells that have slopes. As edges, the
    // former follow padded(edge_count).
    int face_count, own_faces;
    tile_face_t *boundary_faces;
    bool enclosed; // all of the former are mirrored

    // By side, then own cell: the edge, plus TILE_EDGE_ROOM if the cell is on its right.
    tile_index_t *edges[MESH_SIDES];
    double *inverse_area;
    double *stretch; // how many times shorter the scheme's `widest` makes its step; may be NULL

    // By side, then cell, in all halo layers but the last. The gradient is the sum of weight times
    // the jump to the neighbour; the offset leads from the centroid to the side's midpoint.
    int sloped;
    tile_index_t *near[MESH_SIDES];
    double *weight_x[MESH_SIDES], *weight_y[MESH_SIDES];
    double *offset_x[MESH_SIDES], *offset_y[MESH_SIDES];
    double *back_x[MESH_SIDES], *back_y[MESH_SIDES]; // the neighbour's offset; may be NULL
    double *size; // the stencil's: 1 / sqrt(sum of the squared weights)

    int class_edge_count;
    class_edge_t *class_edges;

    bool may_skip; // while it is empty: only a source or a neighbour could change it or its maps
    bool empty[2]; // its own cells, in each copy of the state
    bool skipped;  // both copies are empty and equal

    char *block; // holds all the arrays
    size_t bytes;
};

typedef struct {
    int count;
    tile_t *list;   // an empty one follows the last
    gidx_t slivers; // on all ranks: triangles too thin to keep their gradients
} tiles_t;

// A tile's cells all have the same value in `groups`, unless that is NULL. Collective.
tiles_t tiles_create(const domain_t *domain, const boundary_faces_t *faces, const scheme_t *scheme,
                     const double *groups, arena_t *arena);
void tiles_free(tiles_t *tiles);

// For a state that no sweep has made.
void tiles_forget_empty(tiles_t *tiles);
