// With H the explicit step, V the viscosity and S the source, a step is H, V, S at first order.
// At second order it is Strang's: half of S and of V, H, and then the other halves in reverse.
#include "src/integrators/split/split.h"

#include "base/alloc.h"
#include "src/integrators/one_stage.h"
#include "src/integrators/split/reaction.h"
#include "src/integrators/split/viscosity.h"
#include "src/models/scalar/split_terms.h"

typedef struct {
    explicit_t base;
    reaction_t *reaction;   // NULL if there is no source
    viscosity_t *viscosity; // likewise
    bool strang;
    double longest; // the longest step, unless time.dt fixes it
    char *title;

    // As the step began.
    solver_t solver;
    double *state;
} split_t;

enum { VISCOSITY_BYTES_PER_CELL = 250 };

static split_t *split_of(const solver_t *solver)
{
    return (split_t *)solver;
}

static bool is_active(config_t *config, int term)
{
    return property_active(config, "model", split_keys[term].name);
}

static void keep_state(explicit_t *self)
{
    split_t *split = split_of(&self->solver);
    const size_t owned = (size_t)self->op.domain->owned;
    split->solver = self->solver;
    for (int s = 0; s < self->solver.budget_count; s++)
        memcpy(split->state + s * owned, self->op.state[self->op.copy][s], owned * sizeof(double));
    if (split->viscosity)
        viscosity_clear_outflow(split->viscosity);
}

static void restore_state(explicit_t *self)
{
    const split_t *split = split_of(&self->solver);
    const size_t owned = (size_t)self->op.domain->owned;
    self->solver = split->solver;
    for (int s = 0; s < self->solver.budget_count; s++)
        memcpy(self->op.state[self->op.copy][s], split->state + s * owned, owned * sizeof(double));
}

static bool react(explicit_t *self, interval_t when, fault_t *fault)
{
    reaction_t *reaction = split_of(&self->solver)->reaction;
    return !reaction || reaction_step(reaction, &self->op, when, self->solver.budgets, fault);
}

static bool diffuse(explicit_t *self, interval_t when, fault_t *fault)
{
    const split_t *split = split_of(&self->solver);
    return !split->viscosity || viscosity_step(split->viscosity, &self->op, when,
                                               split->solver.steps, self->solver.budgets, fault);
}

// The latest end of a step of that length.
static double step_end(explicit_t *self, double dt, double until)
{
    const split_t *split = split_of(&self->solver);
    const bool fixed = self->op.scheme.dt > 0;
    const double time = self->solver.time;
    dt = fixed ? self->op.scheme.dt : lesser(dt, split->longest);
    const double end = until - time <= dt * (1 + STEP_SLACK) ? until : time + dt;
    if (!split->reaction || isinf(end))
        return end;
    return reaction_step_end(split->reaction, (interval_t){time, end}, fixed);
}

// The explicit step chooses its own length, so it comes first.
static bool step_in_turn(explicit_t *self, double until, bool *stop, fault_t *fault)
{
    solver_t *solver = &self->solver;
    interval_t step = {solver->time,
                       step_end(self, self->next_dt > 0 ? self->next_dt : INFINITY, until)};
    if (!one_stage_advance(solver, step.to, stop, fault))
        return false;
    step.to = solver->time;
    return diffuse(self, step, fault) && react(self, step, fault);
}

// If the explicit step falls short of the length that was foreseen, the whole step is done again at
// the shorter length.
static bool step_by_halves(explicit_t *self, double until, bool *stop, fault_t *fault)
{
    solver_t *solver = &self->solver;
    for (interval_t step = {solver->time, step_end(self, self->next_dt, until)};;) {
        const interval_t first = {step.from, mean(step.from, step.to)},
                         second = {first.to, step.to};
        if (!react(self, first, fault) || !diffuse(self, first, fault) ||
            !one_stage_advance(solver, step.to, stop, fault))
            return false;
        if (solver->time == step.to)
            return diffuse(self, second, fault) && react(self, second, fault);
        step.to = solver->time;
        self->next_dt = step.to - step.from;
        self->repeats += self->op.domain->comm.rank == 0;
        restore_state(self);
        keep_state(self);
    }
}

// The first step has no length to foresee. Its error is of second order, like that of the run.
static bool advance(solver_t *solver, double until, bool *stop, fault_t *fault)
{
    explicit_t *self = (explicit_t *)solver;
    const bool foreseen = self->next_dt > 0 || self->op.scheme.dt > 0;
    keep_state(self);
    if (split_of(solver)->strang && foreseen ? step_by_halves(self, until, stop, fault)
                                             : step_in_turn(self, until, stop, fault))
        return true;
    restore_state(self);
    return false;
}

static bool start(solver_t *solver, fault_t *fault)
{
    const split_t *split = split_of(solver);
    return (!split->viscosity || viscosity_start(split->viscosity, fault)) &&
           explicit_start(solver, fault);
}

static void outflow(const solver_t *solver, cell_side_t side, double *amounts)
{
    const split_t *split = split_of(solver);
    explicit_outflow(solver, side, amounts);
    if (split->viscosity)
        viscosity_add_outflow(split->viscosity, side, amounts);
}

static void report(const solver_t *solver, json_t *summary)
{
    const split_t *split = split_of(solver);
    explicit_report(solver, summary);
    if (split->viscosity)
        viscosity_report(split->viscosity, summary);
}

static void destroy(solver_t *solver)
{
    split_t *split = split_of(solver);
    reaction_free(split->reaction);
    viscosity_free(split->viscosity);
    free(split->title);
    free(split->state);
    explicit_free(solver);
}

// Where the waves are slow or at rest, they say nothing of the time that the other terms take. This
// step is longer than theirs in a run that they cross, and still shrinks with the mesh.
static double longest_step(const problem_t *problem)
{
    const double across = pow((double)problem->domain.total, 1.0 / problem->domain.mesh.dimension);
    return problem->end > 0 ? problem->end / (2 * sqrt(across)) : INFINITY;
}

static solver_t *create(problem_t *problem, fault_t *fault)
{
    static const solver_methods_t methods = {.start = start,
                                             .advance = advance,
                                             .evaluate = explicit_evaluate,
                                             .content = explicit_content,
                                             .outflow = outflow,
                                             .watch = explicit_watch,
                                             .well_flow = explicit_well_flow,
                                             .saved = explicit_saved,
                                             .resume = explicit_resume,
                                             .report = report,
                                             .free = destroy};
    solver_t *solver = explicit_create(sizeof(split_t), &methods, problem, fault);
    if (!solver)
        return NULL;
    split_t *split = split_of(solver);
    const operator_t *op = &split->base.op;
    split->strang = op->scheme.order == 2 || op->scheme.limited || op->scheme.flux->second_order;
    ALLOC(split->state, (size_t)solver->budget_count * (size_t)op->domain->owned);
    if (is_active(problem->config, SPLIT_SOURCE))
        split->reaction = reaction_create(problem, fault);
    if (fault_clear(fault) && is_active(problem->config, SPLIT_VISCOSITY))
        split->viscosity = viscosity_create(op, split->strang, fault);
    if (!fault_clear(fault)) {
        destroy(solver);
        return NULL;
    }
    split->longest = longest_step(problem);
    solver->step_follows_end = op->scheme.dt == 0;
    if (split->viscosity) {
        split->longest = lesser(split->longest, viscosity_limit(split->viscosity));
        solver->scheme = split->title = viscosity_describe(split->viscosity, solver->scheme);
    }
    split->longest *= lesser(op->scheme.cfl, 1);
    return solver;
}

bool split_plan(config_t *config, const model_t *model, const scheme_t *scheme, solver_plan_t *plan,
                fault_t *fault)
{
    if (!model->split_keys)
        return false;
    const bool source = is_active(config, SPLIT_SOURCE),
               viscous = is_active(config, SPLIT_VISCOSITY);
    if ((source || viscous) && scheme->flux->leaps)
        config_refuse(config, "scheme", "flux", fault,
                      "leap-frog is unstable with a source or a viscosity; choose an upwind flux, "
                      "such as srnhr");
    if (viscous) {
        plan->uses_petsc = plan->needs.by_vertex = true;
        plan->bytes_per_cell += VISCOSITY_BYTES_PER_CELL;
    }
    if (source || viscous)
        plan->create = create;
    return source || viscous;
}
