// Tells whether two runs would compute the same thing.
#pragma once

#include "src/run/run.h"

// A hash of the program, the case with its overrides, the files that it reads, the mesh and the
// PETSc options. It leaves out the rank count and time.walltime. Collective.
uint64_t inputs_hash(const run_t *run);
