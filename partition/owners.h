// Decides which rank owns each cell.
#pragma once

#include "base/fault.h"
#include "mesh/mesh.h"

// Fills `owners` with a rank for each cell of a whole mesh, whose Hilbert order is `order`. A rank
// gets up to `pieces` separate pieces, spread over the domain.
bool owners_choose(const mesh_t *mesh, const lidx_t *order, int ranks, int pieces, int *owners,
                   fault_t *fault);
