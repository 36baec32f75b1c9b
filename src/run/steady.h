// time.steady: watches for a state that has stopped changing.
#pragma once

#include "io/checkpoint.h"
#include "src/problem/solver.h"

typedef struct steady steady_t;

// Returns NULL for a tolerance of 0. The other functions then do nothing.
steady_t *steady_create(const problem_t *problem, solver_t *solver, double tolerance);
void steady_free(steady_t *steady);

// Takes the solver's state as the one before the next step.
void steady_start(steady_t *steady);

// Compares the state with the one before the step. Collective.
void steady_observe(steady_t *steady);

// The case has changed, so the steps so far say nothing of the next.
void steady_forget(steady_t *steady);
bool steady_reached(const steady_t *steady);

// For summary.json, or NULL. If the run is `finished`, it adds a notice where that is in doubt.
json_t *steady_report(const steady_t *steady, bool finished);

// Both are collective. A checkpoint need not come from a run that was watched.
void steady_save(const steady_t *steady, checkpoint_t *file);
void steady_load(steady_t *steady, checkpoint_t *file);
