// A run that plans checkpoints writes the first before its first step. If it is killed earlier, it
// has nothing to continue from, and has lost nothing.
#pragma once

#include "src/run/run.h"

// Turns the restart of such a run into a new run, with a notice. Collective.
void false_start_review(run_t *run);
