// Periodic boundaries.
#pragma once

#include "base/fault.h"
#include "mesh/mesh.h"

// Makes the boundary sides of two groups each other's neighbours. One group must be the other
// moved without turning, side for side. A fault's message starts with `origin`, the "file:line"
// that asked for the join.
bool periodic_join(mesh_t *mesh, int group, int partner, const char *origin, fault_t *fault);
