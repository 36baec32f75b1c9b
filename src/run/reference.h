// The state beside the exact solution.
#pragma once

#include "src/run/run.h"

// Sets the columns that the solution gives, where the cell's values stand. After a fault they are
// NAN, and the fault of the lowest cell is kept.
void reference_at(const run_t *run, lidx_t cell, double time, double *values, fault_t *fault);

// Refuses a solution that has no value somewhere at the end of the run. Collective.
bool reference_check(const run_t *run, fault_t *fault);

// The area-averaged norms of the error in each column that the solution gives. Collective.
json_t *reference_errors(const run_t *run);
