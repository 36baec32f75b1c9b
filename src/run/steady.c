// A variable's relative change is its largest in any cell, over the largest size that it has had.
// Its present size would never let a flow that dies away be steady.
#include "src/run/steady.h"

#include <float.h>

#include "base/alloc.h"
#include "io/json.h"

// A variable that is zero but for rounding, as the momentum across a channel, takes its rounding
// from the others. A change within this share of the largest of them is none.
static const double rounding = 16 * DBL_EPSILON;

// A step that was cut to under this share of the last, to land on an output, proves nothing.
static const double shortened = 0.5;

static const char dataset[] = "steady";

struct steady {
    const problem_t *problem;
    solver_t *solver;
    double tolerance, time;
    gidx_t first_step; // of the present case
    double *before[SOLVER_SAVED];
    struct {
        double change; // in the last whole step; INFINITY before the first
        double last_step;
        double sizes[SOLVER_SAVED];
    } kept;
};

enum { KEPT_NUMBERS = 2 + SOLVER_SAVED };

steady_t *steady_create(const problem_t *problem, solver_t *solver, double tolerance)
{
    if (tolerance == 0)
        return NULL;
    steady_t *steady = alloc_zeroed(1, sizeof *steady);
    *steady = (steady_t){problem, solver, tolerance, .kept.change = INFINITY};
    return steady;
}

void steady_free(steady_t *steady)
{
    for (int a = 0; steady && a < SOLVER_SAVED; a++)
        free(steady->before[a]);
    free(steady);
}

// Sets this rank's largest change and size of each array, and remembers the state.
static void take_state(steady_t *steady, double *changes, double *sizes)
{
    const saved_t saved = steady->solver->methods->saved(steady->solver);
    const lidx_t owned = steady->problem->domain.owned;
    for (int a = 0; a < SOLVER_SAVED && saved.arrays[a].name; a++) {
        if (!saved.arrays[a].is_state)
            continue;
        const double *now = saved.arrays[a].values;
        double *before = steady->before[a] ? steady->before[a] : ALLOC(steady->before[a], owned);
        for (lidx_t cell = 0; cell < owned; cell++) {
            const double change = fabs(now[cell] - before[cell]);
            const double size =
                fabs(now[cell]) > fabs(before[cell]) ? fabs(now[cell]) : fabs(before[cell]);
            changes[a] = change > changes[a] ? change : changes[a];
            sizes[a] = size > sizes[a] ? size : sizes[a];
            before[cell] = now[cell];
        }
    }
    steady->time = steady->solver->time;
}

void steady_start(steady_t *steady)
{
    double changes[SOLVER_SAVED] = {0}, sizes[SOLVER_SAVED] = {0};
    for (int a = 0; steady && a < SOLVER_SAVED; a++) {
        free(steady->before[a]);
        steady->before[a] = NULL;
    }
    if (steady)
        take_state(steady, changes, sizes);
}

void steady_observe(steady_t *steady)
{
    if (!steady)
        return;
    const double step = steady->solver->time - steady->time;
    double found[2 * SOLVER_SAVED] = {0}, *sizes = steady->kept.sizes, largest = 0, change = 0;
    take_state(steady, found, found + SOLVER_SAVED);
    comm_max(&steady->problem->domain.comm, found, COUNT_OF(found));
    for (int a = 0; a < SOLVER_SAVED; a++) {
        sizes[a] = fmax(sizes[a], found[SOLVER_SAVED + a]);
        largest = fmax(largest, sizes[a]);
    }
    for (int a = 0; a < SOLVER_SAVED; a++)
        if (found[a] > rounding * largest)
            change = fmax(change, found[a] / sizes[a]);
    if (step >= shortened * steady->kept.last_step)
        steady->kept.change = change;
    steady->kept.last_step = step;
}

void steady_forget(steady_t *steady)
{
    if (!steady)
        return;
    steady->kept.change = INFINITY;
    steady->first_step = steady->solver->steps;
}

bool steady_reached(const steady_t *steady)
{
    return steady && steady->kept.change < steady->tolerance;
}

json_t *steady_report(const steady_t *steady, bool finished)
{
    if (!steady)
        return NULL;
    const char *origin = config_origin(steady->problem->config, "time", "steady");
    if (finished && !steady_reached(steady))
        notes_add(steady->problem->notes,
                  "%s: the run ended at t = %.9g before it was steady: a step still changes it by "
                  "%.2g, and steady = %g",
                  origin, steady->solver->time, steady->kept.change, steady->tolerance);
    else if (finished && steady->solver->steps == steady->first_step + 1)
        notes_add(steady->problem->notes,
                  "%s: the %s is already steady, so the run ended after one step; it does not wait "
                  "for a forcing that starts later",
                  origin, steady->first_step > 0 ? "checkpoint's state" : "initial state");
    return json_pack("{sb so}", "reached", steady_reached(steady), "change",
                     json_number(steady->kept.change));
}

void steady_save(const steady_t *steady, checkpoint_t *file)
{
    if (steady)
        checkpoint_put(file, dataset, CHECKPOINT_REAL, &steady->kept, KEPT_NUMBERS);
}

void steady_load(steady_t *steady, checkpoint_t *file)
{
    if (steady && checkpoint_has(file, dataset) && checkpoint_count(file, dataset) == KEPT_NUMBERS)
        checkpoint_get(file, dataset, CHECKPOINT_REAL, &steady->kept, KEPT_NUMBERS);
}
