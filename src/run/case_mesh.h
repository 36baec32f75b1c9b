// The mesh that a case asks for: [mesh], and the periodic ones among its boundaries.
#pragma once

#include "src/run/run.h"

// Makes the run's domain, and sets its `mesh_name` and `description`. Collective.
bool case_mesh_create(run_t *run, const solver_plan_t *plan, fault_t *fault);
