// Each macro step uses the limits that the last one found, as a global step does, and is done again
// if a class turns out to have passed its own.
#include "src/integrators/local/local.h"

#include "base/alloc.h"
#include "src/integrators/integrators.h"

// After this many attempts at a macro step, a global one is taken, which can say what is wrong.
enum { MOST_MACRO_ATTEMPTS = 4 };

// A class that has gone unstable sees wild speeds, so its limit falls at most to this share of its
// step.
static const double DEEPEST_CUT = 0.25;

// One class becomes several for this gain, which leaves room for margins and regrouping.
static const double LEAST_GAIN = 1.25;

static int steps_of(int c, int top)
{
    return c < top ? 1 << (top - c) : 1;
}

double local_shortest_limit(const local_t *self)
{
    double shortest = INFINITY;
    for (int c = 0; c < self->substeps.count; c++)
        shortest = lesser(shortest, self->state.limits[c]);
    return shortest;
}

local_plan_t local_plan(const local_t *self, double until)
{
    const local_state_t *state = &self->state;
    const double time = self->base.solver.time;
    local_plan_t best = {.relative_cost = INFINITY};
    for (int top = 0; top < self->substeps.count; top++) {
        const int substeps = 1 << top;
        double dt = self->base.next_dt, cost = 0;
        for (int c = 0; c < self->substeps.count; c++) {
            dt = lesser(dt,
                        self->base.op.scheme.cfl * state->limits[c] * steps_of(c, top) / substeps);
            cost += (state->cells[2 * c] + IDLE_COST * state->cells[2 * c + 1]) * steps_of(c, top);
        }
        const bool lands = until - time <= substeps * dt * (1 + STEP_SLACK);
        const double landed_dt = lands ? (until - time) / substeps : dt;
        cost *= self->base.next_dt / (substeps * landed_dt);
        if (top == 0 || cost < best.relative_cost)
            best = (local_plan_t){
                .step = {{time, lands ? until : time + substeps * dt}, landed_dt, top},
                .unlanded_dt = dt,
                .relative_cost = cost,
            };
    }
    return best;
}

static void count_updates(local_t *self, int top)
{
    self->state.cell_steps += (double)self->base.op.domain->total;
    for (int g = 0; g < GROUPS; g++)
        self->base.solver.cell_updates += (gidx_t)self->state.cells[g] * steps_of(g / 2, top);
    for (int c = 0; c < CLASSES; c++)
        self->wet_updates += self->wet[c] * steps_of(c, top);
}

static bool take_global_step(local_t *self, double until, bool *stop, fault_t *fault)
{
    solver_t *solver = &self->base.solver;
    macro_step_t step = {.when.from = solver->time};
    traces_start(&self->traces, self->classes, &step);
    operator_t *op = &self->base.op;
    const bool surveys =
        self->substeps.count == 1 && !op->domain->adapts && local_classes_are_old(self);
    double gain = 0;
    if (!(surveys ? one_stage_survey(solver, until, stop, &gain, fault)
                  : one_stage_advance(solver, until, stop, fault)))
        return false;
    if (surveys) {
        self->state.regrouped_at = (double)solver->cell_updates;
        self->state.waste = gain > LEAST_GAIN ? INFINITY : 0;
    }
    self->traces.step.when.to = solver->time;
    step.observe(step.context, 1, CLASSES);
    count_updates(self, 0);
    return true;
}

// Takes in each class's limit, and returns whether its steps were within that.
static bool stands(local_t *self, const macro_step_t *step, const macro_result_t *result,
                   int attempt)
{
    const scheme_t *scheme = &self->base.op.scheme;
    bool all = true;
    for (int c = 0; c < self->substeps.count; c++) {
        const step_result_t *seen = &result->classes[c];
        const double dt = ldexp(step->dt, step->top) / steps_of(c, step->top);
        const bool stable = dt <= one_stage_tolerance(scheme, attempt == 0) * seen->limit;
        self->state.limits[c] = stable && seen->failed
                                    ? 0.5 * dt / scheme->cfl
                                    : greater(seen->limit, stable ? 0 : DEEPEST_CUT * dt);
        all &= stable && !seen->failed;
    }
    return all;
}

static void accept(local_t *self, const local_plan_t *plan, const macro_result_t *result)
{
    explicit_t *base = &self->base;
    memcpy(base->solver.budgets, result->budgets, base->solver.budget_count * sizeof(budget_t));
    base->edge_steps += result->edge_steps;
    for (int c = 0; c < self->substeps.count; c++) {
        base->fallbacks += result->classes[c].own.fallbacks;
        base->fixes += result->classes[c].own.fixes;
    }
    base->next_dt =
        one_stage_following(&base->op.scheme, local_shortest_limit(self), plan->unlanded_dt);
    base->solver.flow_duration = plan->step.when.to - plan->step.when.from;
    base->solver.time = plan->step.when.to;
    count_updates(self, plan->step.top);
    explicit_count_step(base);
}

static bool take_macro_step(local_t *self, double until, bool *stop, fault_t *fault)
{
    solver_t *solver = &self->base.solver;
    operator_t *op = &self->base.op;
    for (int attempt = 0; attempt < MOST_MACRO_ATTEMPTS; attempt++) {
        local_plan_t plan = local_plan(self, until);
        const double event = forcing_step_end(&op->forcing, plan.step.when);
        if (event < plan.step.when.to)
            plan = local_plan(self, event);
        if (one_stage_stalls(solver, plan.unlanded_dt))
            break;

        macro_result_t result;
        result.edge_steps = 0;
        memcpy(result.budgets, solver->budgets, solver->budget_count * sizeof(budget_t));
        traces_start(&self->traces, self->classes, &plan.step);
        const bool taken = substeps_take(&self->substeps, op, &plan.step, stop, &result, fault);
        solver->halo_seconds += result.classes->halo_seconds;
        solver->reduction_seconds += result.classes->reduction_seconds;
        if (taken && stands(self, &plan.step, &result, attempt)) {
            accept(self, &plan, &result);
            return true;
        }
        substeps_undo(&self->substeps, op, plan.step.top);
        if (!taken)
            return false;
        self->base.repeats += op->domain->comm.rank == 0;
    }
    self->state.waste = INFINITY;
    return take_global_step(self, until, stop, fault);
}

static bool advance(solver_t *solver, double until, bool *stop, fault_t *fault)
{
    local_t *self = (local_t *)solver;
    const bool stepped = self->substeps.count > 1 ? take_macro_step(self, until, stop, fault)
                                                  : take_global_step(self, until, stop, fault);
    solver->longest_next_step = ldexp(self->base.next_dt, self->most_classes - 1);
    return stepped;
}

static void follow(solver_t *solver, const lidx_t *cells, lidx_t count)
{
    traces_follow(&((local_t *)solver)->traces, cells, count);
}

static void evaluate_at(const solver_t *solver, lidx_t cell, double time, double *values)
{
    const local_t *self = (const local_t *)solver;
    double w[MODEL_WIDTH];
    traces_state_at(&self->traces, cell, time, w);
    explicit_evaluate_state(&self->base, cell, w, values);
}

static void evaluate(const solver_t *solver, lidx_t cell, double *values)
{
    const local_t *self = (const local_t *)solver;
    explicit_evaluate(solver, cell, values);
    if (self->level_column > 0)
        values[self->level_column] = forest_level(self->adapt.arrays[ADAPT_CODES][cell]);
}

// The busiest rank's work over the mean. Collective.
static double work_imbalance(const local_t *self)
{
    const comm_t *comm = &self->base.op.domain->comm;
    gidx_t total = self->wet_updates;
    double most = (double)self->wet_updates;
    comm_count(comm, &total, 1);
    comm_max(comm, &most, 1);
    return total > 0 ? most * comm->size / (double)total : 1;
}

static void report(const solver_t *solver, json_t *summary)
{
    const local_t *self = (const local_t *)solver;
    explicit_report(solver, summary);
    json_t *classes = json_array();
    for (int c = 0; c < self->substeps.count; c++)
        json_array_append_new(classes, json_integer((json_int_t)(self->state.cells[2 * c] +
                                                                 self->state.cells[2 * c + 1])));
    json_object_set_new(summary, "classes", classes);
    json_object_set_new(summary, "regroupings", json_integer((json_int_t)self->state.regroupings));
    json_object_set_new(json_object_get(summary, "partition"), "work",
                        json_real(work_imbalance(self)));
    const domain_t *domain = self->base.op.domain;
    if (!domain->adapts)
        return;
    json_object_set_new(summary, "mean_cells",
                        json_real(solver->steps > 0 ? self->state.cell_steps / (double)solver->steps
                                                    : (double)domain->total));
    adapt_review(&self->adapt);
}

static void destroy(solver_t *solver)
{
    local_t *self = (local_t *)solver;
    substeps_free(&self->substeps);
    traces_free(&self->traces);
    adapt_free(&self->adapt);
    cell_arrays_free(&self->held);
    free(self->groups);
    free(self->speeds);
    free(self->classes);
    explicit_free(solver);
}

static bool start_adapting(local_t *self, problem_t *problem, fault_t *fault)
{
    solver_t *solver = &self->base.solver;
    solver->columns[self->level_column = solver->column_count++] =
        (column_t){"level", .map_only = true};
    solver->extra_arrays += ADAPT_SAVED;
    self->state.waste = INFINITY;
    return adapt_create(&self->adapt, &self->base.op, solver, fault) &&
           (problem->restarts || local_adapt_initial(self, fault));
}

solver_t *local_create(problem_t *problem, fault_t *fault)
{
    static const solver_methods_t methods = {
        EXPLICIT_METHODS,        .regrid = local_regrid, .advance = advance,
        .evaluate = evaluate,    .follow = follow,       .evaluate_at = evaluate_at,
        .saved = explicit_saved, .save = local_save,     .load = local_load,
        .report = report,        .free = destroy};
    local_t *self = (local_t *)explicit_create(sizeof(local_t), &methods, problem, fault);
    if (!self)
        return NULL;
    operator_t *op = &self->base.op;
    alloc_keep_pages();
    self->most_classes = steps_locally(problem->config, fault) ? CLASSES : 1;
    self->base.solver.extra_arrays = 2;
    self->state = (local_state_t){.cells = {(double)op->domain->total}, .waste = 0};
    self->wet[0] = op->domain->owned;
    self->traces.op = op;
    ALLOC(self->groups, op->domain->owned);
    ALLOC(self->speeds, op->domain->owned);
    for (lidx_t cell = 0; cell < op->domain->owned; cell++)
        self->speeds[cell] = INFINITY;
    ALLOC(self->classes, op->domain->mesh.cell_count);
    self->substeps = substeps_create(op, self->classes, 1);

    // This finds a missing far field now, and not at the first regrouping.
    operator_restore_far_field(op, fault);
    if (comm_agree(&op->domain->comm, fault) &&
        (!config_has_section(problem->config, "adapt") || start_adapting(self, problem, fault)))
        return &self->base.solver;
    destroy(&self->base.solver);
    return NULL;
}
