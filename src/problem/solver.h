// The one interface of the time integrators, explicit or implicit. Each embeds solver_t as its
// first member.
#pragma once

#include <jansson.h>

#include "base/sum.h"
#include "io/checkpoint.h"
#include "src/problem/forcing.h"
#include "src/problem/problem.h"

enum { SOLVER_COLUMNS = 24, SOLVER_BUDGETS = 8, SOLVER_SAVED = 32 };

// One number per cell that a solver reports.
typedef struct {
    const char *name;  // in [exact], gauges, lines and errors
    const char *unit;  // NULL if it has none
    const char *array; // in VTK, if not `name`; two columns in a row that share it are a vector
    bool map_only;     // left out of gauges and lines
} column_t;

// The budget of one conserved quantity, over this rank's cells, since time 0.
typedef struct {
    const char *name;
    sum_t inflow, sources;
} budget_t;

// All that continuing a run needs, besides the time, the step count and the budgets. Lists end at
// the first NULL name.
typedef struct {
    struct {
        const char *name;
        double *values; // one per local cell; the owned ones are saved
        bool is_state;  // counts in the checksum
        bool is_map;    // a running extreme
        bool *absent; // if released checkpoints lack it: set on reading one, which leaves `values`
    } arrays[SOLVER_SAVED];
    struct {
        const char *name;
        double *value; // the same on every rank
    } numbers[SOLVER_SAVED];
    struct {
        const char *name;
        gidx_t *value; // this rank's share of a total
    } counts[SOLVER_SAVED];
} saved_t;

// One side of an owned cell.
typedef struct {
    lidx_t cell;
    int side;
} cell_side_t;

// What a well gives one cell per second.
typedef struct {
    double rates[SOLVER_BUDGETS];
    double water; // in a computed flow
} well_flow_t;

typedef struct solver solver_t;

typedef struct {
    // Solves what the steps depend on, such as a Darcy flow. It comes before the first snapshot,
    // and after `resume`; `ressac check` never calls it. NULL if there is nothing to do.
    // Collective.
    bool (*start)(solver_t *solver, fault_t *fault);

    // Takes one step, and adds to `time` and `steps`. It does not pass `until`, and if it gets
    // there, `time` equals it. A steady solver solves in its one step. `stop` comes back true on
    // every rank if it was true on any. On failure every rank has the same fault, and the state is
    // the last good one. Collective.
    bool (*advance)(solver_t *solver, double until, bool *stop, fault_t *fault);

    // Comes before each step, and may reorder, move or replace the domain's cells. NULL if they
    // stay as they are. Collective.
    bool (*regrid)(solver_t *solver, fault_t *fault);

    // Every column's value in an owned cell.
    void (*evaluate)(const solver_t *solver, lidx_t cell, double *values);

    // The same at a time within the last step, in one of the cells last given to `follow`. Both are
    // NULL unless cells take several steps in one.
    void (*evaluate_at)(const solver_t *solver, lidx_t cell, double time, double *values);
    void (*follow)(solver_t *solver, const lidx_t *cells, lidx_t count);

    // Where those values stand. NULL if at the centroid.
    point_t (*position)(const solver_t *solver, lidx_t cell);

    // Adds what this rank's cells now hold to one sum per budget.
    void (*content)(const solver_t *solver, sum_t *sums);

    // Sets one amount per budget: what left by that side in the last step. The side was among those
    // last given to `watch`, which is NULL if the solver knows every side's.
    void (*outflow)(const solver_t *solver, cell_side_t side, double *amounts);
    void (*watch)(solver_t *solver, const cell_side_t *sides, lidx_t count);

    // The last step's means, in the index-th owned cell of the well in that section; false if it
    // has no more. NULL for a solver without wells.
    bool (*well_flow)(const solver_t *solver, const char *section, int index, interval_t step,
                      well_flow_t *flow, fault_t *fault);

    // Points at the present state, until the next step. After a checkpoint has been read into it,
    // `resume` rebuilds the rest, and is collective.
    saved_t (*saved)(solver_t *solver);
    bool (*resume)(solver_t *solver, fault_t *fault);

    // What it keeps beyond that, which a checkpoint of another integrator may lack. `load` comes
    // first in a restart, and may replace the domain's cells. Both may be NULL, and are collective.
    void (*save)(solver_t *solver, checkpoint_t *file);
    bool (*load)(solver_t *solver, const char *path, fault_t *fault);

    // Adds its own members to summary.json. Collective.
    void (*report)(const solver_t *solver, json_t *summary);

    void (*free)(solver_t *solver);
} solver_methods_t;

struct solver {
    const solver_methods_t *methods;
    const char *scheme; // in a few words, for the run's first line

    int column_count;
    column_t columns[SOLVER_COLUMNS];
    int budget_count;
    budget_t budgets[SOLVER_BUDGETS];

    // Adds this rank's share of a linear model's discrete energy; NULL for the others. With
    // `fixed_steps`, it is that of the last step.
    void (*add_energy)(const solver_t *solver, sum_t *sum);

    double time;
    gidx_t steps;
    gidx_t cell_updates;      // over all ranks; 0 if every step has updated every cell once
    double finest_cells;      // that an adaptive mesh would have, all at its finest level; else 0
    int extra_arrays;         // the cell arrays that `save` adds
    double flow_duration;     // for which the last step applied its flows
    bool leaped;              // and it added them to the state before last, as leap-frog does
    double longest_next_step; // the same on every rank; 0 if it is not known
    bool fixed_steps;         // it cannot shorten a step, and may pass `until` by less than one
    bool step_follows_end;    // it chooses its step from time.end
    double halo_seconds, reduction_seconds;
};

static inline gidx_t solver_cell_updates(const solver_t *solver, const domain_t *domain)
{
    return solver->cell_updates > 0 ? solver->cell_updates : solver->steps * domain->total;
}

// The cell count that goes with the smallest cells.
static inline double solver_finest_cells(const solver_t *solver, const domain_t *domain)
{
    return domain->adapts ? solver->finest_cells : (double)domain->total;
}

// What is known of a solver before there is a mesh.
typedef struct {
    bool steady;     // needs no [time]
    bool uses_petsc; // PETSc options are refused otherwise
    domain_needs_t needs;
    double bytes_per_cell;       // a lower bound, to refuse a run that cannot fit
    const char *const *sections; // of its own, as config_expect_sections takes them; may be NULL

    // Reads [model], [region.*], [scheme], [initial], the boundaries' keys, time.cfl and time.dt,
    // and sets the initial state. It solves nothing. Collective; on failure all return NULL and the
    // same fault.
    solver_t *(*create)(problem_t *problem, fault_t *fault);
} solver_plan_t;

// The keys that every model has. The commands declare [time]; a solver declares [model].
extern const config_key_t solver_model_keys[]; // name

// For the [scheme] of a model that has more than one time integrator.
#define SOLVER_INTEGRATOR_KEY                                                                      \
    {                                                                                              \
        "integrator", .fallback = "explicit"                                                       \
    }
