// Uniform refinement of a mesh, or of any piece of one.
#pragma once

#include "mesh/mesh.h"

// The most cells whose nodes and sides can still be counted in local indices.
enum { REFINE_MOST_CELLS = INT32_MAX / MESH_SIDES };

// How many cells each one becomes.
static inline int refine_factor(int dimension)
{
    return dimension == 1 ? 2 : 4;
}

// Splits every cell at the midpoints of its sides. With n = refine_factor, child k of cell c is
// cell n c + k, and its id follows from its parent's in the same way. Children keep their parent's
// labels and joins, and their corners have the same bits in any piece.
mesh_t refine_mesh(const mesh_t *coarse);
