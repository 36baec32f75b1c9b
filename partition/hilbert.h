// The order of cells along a Hilbert curve, in which any run of them is compact.
#pragma once

#include "mesh/mesh.h"

// The mesh's first `count` cells in that order. A 1D grid comes from left to right. To be freed.
lidx_t *hilbert_order(const mesh_t *mesh, lidx_t count);
