// Cuts pieces out of a mesh. Opening an extractor costs in proportion to the mesh; after that, a
// call costs in proportion to the cells that it is given.
#pragma once

#include "mesh/mesh.h"

typedef struct extractor extractor_t;

// With `by_vertex`, a layer takes the cells that share a corner, across periodic joins too.
// Otherwise it takes those that share a side.
extractor_t *extract_open(const mesh_t *mesh, bool by_vertex);
void extract_close(extractor_t *extractor);

// The other cells within `layers` of these, nearest first, and their number. To be freed.
lidx_t *extract_surroundings(extractor_t *extractor, const lidx_t *cells, lidx_t count, int layers,
                             lidx_t *found);

// These cells in this order, with their nodes in order of first use. Sides that face any other
// cell become MESH_CUT.
mesh_t extract_mesh(extractor_t *extractor, const lidx_t *cells, lidx_t count);
