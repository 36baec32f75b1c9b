// What the explicit integrators share: the spatial operator, its budgets and its reports. Each
// embeds explicit_t as its first member.
#pragma once

#include "src/hyperbolic/operator.h"
#include "src/integrators/darcy_coupling.h"

typedef struct {
    solver_t solver;
    operator_t op;
    darcy_coupling_t darcy;
    int alpha_column; // if the operator has alphas
    char *description;
    double next_dt; // 0 before the first step
    gidx_t edge_steps, fallbacks, fixes, repeats;
    double *dry_times; // by [source.NAME]: when it first drew on an empty cell here, or INFINITY
    bool lacks_maps;   // the checkpoint had only the model's released_maps

    // Of each stored variable on this rank, as far as explicit_watch_range has seen.
    double least[MODEL_WIDTH], most[MODEL_WIDTH];
} explicit_t;

// As solver_plan_t's `create`, for an integrator of this size.
solver_t *explicit_create(size_t size, const solver_methods_t *methods, problem_t *problem,
                          fault_t *fault);

// Members of solver_methods_t, which an integrator may extend.
bool explicit_start(solver_t *solver, fault_t *fault);
void explicit_evaluate(const solver_t *solver, lidx_t cell, double *values);
void explicit_content(const solver_t *solver, sum_t *sums);
void explicit_watch(solver_t *solver, const cell_side_t *sides, lidx_t count);
void explicit_outflow(const solver_t *solver, cell_side_t side, double *amounts);
bool explicit_well_flow(const solver_t *solver, const char *section, int index, interval_t step,
                        well_flow_t *flow, fault_t *fault);
saved_t explicit_saved(solver_t *solver);
bool explicit_resume(solver_t *solver, fault_t *fault);
void explicit_report(const solver_t *solver, json_t *summary);
void explicit_free(solver_t *solver);
#define EXPLICIT_METHODS                                                                           \
    .start = explicit_start, .content = explicit_content, .watch = explicit_watch,                 \
    .outflow = explicit_outflow, .well_flow = explicit_well_flow, .resume = explicit_resume

// As explicit_evaluate, if the cell had the stored variables w.
void explicit_evaluate_state(const explicit_t *self, lidx_t cell, const double *w, double *values);

// Adds weight times area times the model's energy product e(a, b), over the owned cells.
void explicit_add_product(const explicit_t *self, double *const *a, double *const *b, double weight,
                          sum_t *sum);

// As operator_sweep, for a sweep that is a whole step: the watched sides start again from zero.
bool explicit_sweep(explicit_t *self, const sweep_t *sweep, interval_t when, bool *stop,
                    step_result_t *result, fault_t *fault);

// Makes the other copy the present state, and adds the fluxes over `dt` to the budgets.
// Collective.
void explicit_accept(explicit_t *self, const step_result_t *result, double dt);

// The last part of that, for a step of several sweeps. Collective.
void explicit_count_step(explicit_t *self);

// Reports the cell where a sweep failed, or else the one that limits the step. Returns false.
// Collective.
bool explicit_fail(const explicit_t *self, const step_result_t *result, double dt, fault_t *fault);

// Give the notices of a boundary's `doubt`, of `flow_doubt` and of `review`, for the present state.
// Collective.
void explicit_review_boundaries(const explicit_t *self);
void explicit_review_flow(const explicit_t *self);
void explicit_review_range(const explicit_t *self);

// Adds the present state to the range that `review` will be given.
void explicit_watch_range(explicit_t *self);

// Notes each pump that the last step has left with an empty cell. The second gives their notices,
// and is collective.
void explicit_watch_pumps(explicit_t *self);
void explicit_review_pumps(const explicit_t *self);
