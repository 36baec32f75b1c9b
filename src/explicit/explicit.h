// The solver of every hyperbolic model.
#pragma once

#include "src/solver.h"

// As solver_plan, for a name that the registry has.
bool explicit_plan(config_t *config, const char *name, solver_plan_t *plan, fault_t *fault);
