#include "src/adapt/response.h"

#include "base/alloc.h"
#include "partition/halo.h"

// The time to come is this many lives of the mesh, so that a change late in the first still counts
// for half in the mean.
static const double LIVES_AHEAD = 2;

// A trial step is this share of the next one, since the forcing may quicken the waves.
static const double TRIAL_SHARE = 0.5;

// While nothing moves, a mesh lives for one step, which ends at the next event. That step may have
// grown without bound, and is looked at for no longer than the time so far.
static interval_t time_to_come(const adapt_t *adapt, const outlook_t *outlook)
{
    const double now = adapt->solver->time;
    double life = outlook->interval;
    if (!isfinite(life)) {
        const interval_t step = {now, now + lesser(outlook->step, greater(now, 1))};
        life = forcing_step_end(&adapt->op->forcing, step) - now;
    }
    return (interval_t){now, now + LIVES_AHEAD * life};
}

// Sets each row to the watched variables after a step of dt, less what the row held.
static void subtract_from_trial(indicator_t *indicator, interval_t when, double dt, fault_t *fault)
{
    operator_t *op = indicator->adapt->op;
    sweep_t sweep = operator_sweep_of(op, when.from, dt);
    sweep.maps = NULL;
    sweep.watched = NULL;
    operator_sweep(op, &sweep, when, &(bool){false}, &(step_result_t){0}, fault);
    for (lidx_t cell = 0; cell < op->domain->owned; cell++) {
        double values[SOLVER_COLUMNS + 1];
        indicator_evaluate(indicator->adapt, !op->copy, cell, values);
        for (int v = 0; v < indicator->count; v++)
            indicator->rows[v][cell] = values[v] - indicator->rows[v][cell];
    }
}

// A response that is larger than a variable's range so far is its own scale.
static void find_scales(indicator_t *indicator)
{
    const domain_t *domain = indicator->adapt->op->domain;
    double sizes[SOLVER_COLUMNS] = {0};
    for (int v = 0; v < indicator->count; v++)
        for (double *value = indicator->rows[v]; value < indicator->rows[v] + domain->owned;
             value++) {
            *value = isfinite(*value) ? *value : 0; // a trial step need not be admissible
            sizes[v] = greater(sizes[v], fabs(*value));
        }
    comm_max(&domain->comm, sizes, indicator->count);
    for (int v = 0; v < indicator->count; v++)
        indicator->scales[v] = lesser(indicator->scales[v], 1 / (sizes[v] + TINY));
}

// A fault or a notice of the time to come is left for the step that meets it, if the run gets
// there.
bool response_find(indicator_t *indicator, const outlook_t *outlook)
{
    const adapt_t *adapt = indicator->adapt;
    operator_t *op = adapt->op;
    if (op->forcing.count == 0)
        return false;
    while (indicator->count > adapt->variable_count)
        free(indicator->rows[--indicator->count]);
    for (int v = 0; v < indicator->count; v++)
        memset(indicator->rows[v], 0, op->domain->owned * sizeof(double));

    const notes_t notes = *op->problem->notes;
    *op->problem->notes = (notes_t){0};
    fault_t fault = {0};
    const interval_t now = {adapt->solver->time, adapt->solver->time};
    const interval_t later = time_to_come(adapt, outlook);
    const double dt = TRIAL_SHARE * lesser(outlook->step, later.to - later.from);
    // Where nothing moves yet, all that the forcing does is new.
    subtract_from_trial(indicator, now, isfinite(outlook->interval) ? dt : 0, &fault);
    subtract_from_trial(indicator, later, dt, &fault);
    const sweep_t sweep = operator_sweep_of(op, now.from, 0);
    operator_refresh(op, &sweep, now, &(fault_t){0});
    notes_free(op->problem->notes);
    *op->problem->notes = notes;
    if (!fault_clear(&fault))
        return false;
    find_scales(indicator);
    halo_fill(op->domain, indicator->rows, indicator->count);
    return true;
}
