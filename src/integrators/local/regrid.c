// When and how the mesh is adapted and the classes are chosen again.
#include "src/integrators/local/regroup.h"

#include "base/alloc.h"
#include "mesh/geometry.h"

// Regrouping costs about this many updates of each cell. It is done once as many may have been
// wasted, or at once if the steps have become URGENT times as dear.
static const double REGROUP_COST = 20, URGENT = 1.3;

// Cells that have slowed down are not seen between regroupings. They are taken to waste this share.
static const double UNSEEN_WASTE = 0.03;

// The classes allow for fronts until this many of the fastest steps from now.
static const double HORIZON = 512;

// An adaptive mesh lasts this many steps of its finest level. Longer would widen its margins, and
// shorter would spend more on regrids.
static const double STEPS_BETWEEN_REGRIDS = 32;

// That allows for steps which update this many times fewer cells than there are.
static const double USUAL_SAVING = 2;

// With an adaptive mesh, the horizon is this many of those intervals. A front's speed falls off
// towards it, and so is mostly kept over the first.
static const double INTERVALS_FORESEEN = 8;

// A mesh may outlast its interval by this share of a step, or it would often lose a whole one.
static const double OVERSTAY = 0.1;

// A mesh is renewed early if the step has shrunk this many times, as when a film becomes a flood.
// Up to that, it may be the work of the mesh's own new level.
static const double MOST_SHRINKING = 2;

bool local_classes_are_old(const local_t *self)
{
    const double updates = (double)self->base.solver.cell_updates;
    const double cost = REGROUP_COST * (double)self->base.op.domain->total;
    const double since = updates - self->state.regrouped_at;
    // A flow changes fastest at its start.
    return self->state.waste + UNSEEN_WASTE * since >= cost || updates == 0 ||
           (since > cost && since > 0.5 * updates);
}

// It also adds the coming step to the waste.
static bool is_due(local_t *self)
{
    local_state_t *state = &self->state;
    const double cost = REGROUP_COST * (double)self->base.op.domain->total;
    double step = self->base.next_dt;
    if (self->substeps.count > 1) {
        const local_plan_t plan = local_plan(self, INFINITY);
        if (plan.relative_cost > URGENT * state->planned)
            return true;
        state->waste += ldexp(greater(plan.relative_cost - state->planned, 0), plan.step.top);
        step = plan.step.when.to - plan.step.when.from;
    }
    if (self->base.op.domain->adapts)
        return state->waste == INFINITY ||
               self->base.solver.time - state->adapted_at >
                   MOST_SHRINKING * state->mesh_steps * self->base.next_dt ||
               self->base.solver.time + (1 - OVERSTAY) * step > state->regrid_due;
    return state->waste >= cost || (self->substeps.count > 1 && local_classes_are_old(self));
}

static void find_spans(const domain_t *domain, double *spans)
{
    for (lidx_t cell = 0; cell < domain->owned; cell++) {
        const cell_shape_t shape = geometry_shape(&domain->mesh, cell);
        spans[cell] = geometry_span(&domain->mesh, cell, &shape);
    }
}

static wave_speeds_t waves_in(const local_t *self, const cell_arrays_t *arrays)
{
    return (wave_speeds_t){arrays->list[SPANS], arrays->list[SPEEDS], self->speeds,
                           arrays->list[FORESEEN]};
}

// Trial steps show which way the fronts of an adaptive mesh move. They are these shares of the last
// step and, before there is one, of the stable limit.
static const double TRIAL = 0.1, FIRST_TRIAL = 0.5;

static double trial_step(const local_t *self)
{
    return self->base.op.domain->adapts ? TRIAL * self->base.next_dt : 0;
}

// Sets the spans and, by a trial step, the speeds. Returns the longest stable step, or NAN after a
// fault.
static double find_speeds(local_t *self, wave_speeds_t waves, fault_t *fault)
{
    explicit_t *base = &self->base;
    const interval_t now = {base->solver.time, base->solver.time};
    sweep_t sweep = operator_sweep_of(&base->op, now.from, trial_step(self));
    sweep.rates = memset(waves.speeds, 0, base->op.domain->owned * sizeof(double));
    step_result_t result;
    if (!explicit_sweep(base, &sweep, now, &(bool){false}, &result, fault) ||
        (result.failed && sweep.dt == 0 && !explicit_fail(base, &result, 0, fault)))
        return NAN;
    if (base->op.domain->adapts && sweep.dt == 0 && isfinite(result.limit)) {
        sweep = operator_sweep_of(&base->op, now.from, FIRST_TRIAL * result.limit);
        if (!explicit_sweep(base, &sweep, now, &(bool){false}, &(step_result_t){0}, fault))
            return NAN;
    }
    find_spans(base->op.domain, waves.spans);
    for (lidx_t cell = 0; cell < base->op.domain->owned; cell++)
        waves.speeds[cell] *= 0.5 * waves.spans[cell];
    return result.limit;
}

// With one class, the cells need no sorting.
static bool groups_differ(const local_t *self, const double *groups)
{
    const domain_t *domain = self->base.op.domain;
    double found[2] = {0};
    for (lidx_t cell = 0; cell < domain->owned; cell++) {
        found[0] = greater(found[0], groups[cell] != self->groups[cell]);
        found[1] = greater(found[1], greater(groups[cell], self->groups[cell]));
    }
    comm_max(&domain->comm, found, COUNT_OF(found));
    return found[0] != 0 && found[1] > 1;
}

// How long the mesh is to last. While it lacks the finest level, that may be needed at any step.
static double regrid_interval(const local_t *self, double limit)
{
    const domain_t *domain = self->base.op.domain;
    double finest = 0;
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        finest = greater(finest, forest_level(self->adapt.arrays[ADAPT_CODES][cell]));
    comm_max(&domain->comm, &finest, 1);
    // Where most cells are dry or step seldom, a regrid would cost more than the steps between two.
    const double saving = self->state.planned > 0 ? (double)domain->total / self->state.planned : 1;
    const double steps = greater(lesser(saving, 1 << CLASSES) / USUAL_SAVING, 1) *
                         ldexp(STEPS_BETWEEN_REGRIDS, (int)(finest - self->adapt.state.most_level));
    return greater(steps, 1) * self->base.op.scheme.cfl * limit;
}

// Returns whether the cells have changed, and the operator is then detached. Collective.
static bool adapt_mesh(local_t *self, cell_arrays_t *arrays, double interval, double limit,
                       urgency_t *urgency, fault_t *fault)
{
    const domain_t *domain = self->base.op.domain;
    const wave_speeds_t waves = waves_in(self, arrays);
    const outlook_t outlook = {
        interval, waves.spans, waves.foreseen, trial_step(self),
        one_stage_following(&self->base.op.scheme, limit, self->base.next_dt)};
    uint8_t *wanted = adapt_flag(&self->adapt, &outlook, urgency, fault);
    const bool changed = comm_agree(&domain->comm, fault) &&
                         adapt_regrid(&self->adapt, wanted, SPEEDS, arrays, fault);
    free(wanted);
    if (changed)
        find_spans(domain, arrays->list[SPANS]);
    self->state.regrid_due =
        self->base.solver.time + (isfinite(interval) && !(*urgency && changed) ? interval : 0);
    return changed;
}

// Sets `changed` if the mesh has.
static bool renew(local_t *self, bool *changed, urgency_t *urgency, fault_t *fault)
{
    operator_t *op = &self->base.op;
    local_state_t *state = &self->state;
    *changed = false;
    cell_arrays_free(&self->held);
    cell_arrays_t arrays = regroup_arrays(self);
    const double limit = find_speeds(self, waves_in(self, &arrays), fault);
    if (fault_clear(fault)) {
        const double horizon =
            op->domain->adapts ? regrid_interval(self, limit) : HORIZON * op->scheme.cfl * limit;
        classes_foresee(op->domain, waves_in(self, &arrays),
                        horizon * (op->domain->adapts ? INTERVALS_FORESEEN : 1));
        memcpy(self->speeds, arrays.list[SPEEDS], op->domain->owned * sizeof(double));
        state->adapted_at = self->base.solver.time;
        state->mesh_steps = isfinite(limit) ? horizon / (op->scheme.cfl * limit) : 0;
        *changed = op->domain->adapts && adapt_mesh(self, &arrays, horizon, limit, urgency, fault);
    }
    // Even after a fault, the operator goes back on changed cells, for the last snapshot.
    if (*changed || comm_agree(&op->domain->comm, fault)) {
        classes_choose(op->domain, waves_in(self, &arrays), self->most_classes, arrays.list[GROUP],
                       state->limits);
        if (*changed || groups_differ(self, arrays.list[GROUP])) {
            if (!*changed)
                operator_detach(op, &arrays);
            regroup_cells(self, &arrays, fault);
            state->regroupings++;
        }
    }
    cell_arrays_free(&arrays);
    return fault_clear(fault);
}

bool local_regrid(solver_t *solver, fault_t *fault)
{
    local_t *self = (local_t *)solver;
    const operator_t *op = &self->base.op;
    solver->cell_updates = solver_cell_updates(solver, op->domain); // of any global steps before
    bool changed = false;
    if (!is_due(self))
        return true;
    urgency_t urgency = AT_ONCE;
    for (int pass = 0; urgency == AT_ONCE && pass <= self->adapt.state.levels; pass++) {
        bool again = false;
        if (!renew(self, &again, &urgency, fault))
            return false;
        changed |= again;
        urgency = again ? urgency : NOT_URGENT;
    }
    double *next_dt = &self->base.next_dt;
    if (*next_dt > 0 && (changed || self->substeps.count > 1))
        *next_dt = lesser(*next_dt, op->scheme.cfl * local_shortest_limit(self));
    else if (self->substeps.count > 1)
        *next_dt = one_stage_following(&op->scheme, local_shortest_limit(self), 0);
    self->state.waste = 0;
    self->state.regrouped_at = (double)solver->cell_updates;
    self->state.planned = local_plan(self, INFINITY).relative_cost;
    return true;
}

// A pass adds one level. The rest let cells go that the coarser meshes took to be needed.
bool local_adapt_initial(local_t *self, fault_t *fault)
{
    operator_t *op = &self->base.op;
    bool changed = local_restore(self, fault) && operator_start_again(op, fault);
    for (int pass = 0; changed && pass < self->adapt.state.levels + 2; pass++) {
        memset(self->adapt.state.ranges, 0, sizeof self->adapt.state.ranges);
        changed = renew(self, &changed, &(urgency_t){0}, fault) && changed &&
                  operator_start_again(op, fault);
    }
    for (int v = 0; v < op->budget_count; v++)
        self->base.solver.budgets[v].sources = (sum_t){0};
    self->adapt.gained = (sum_t){0};
    return fault_clear(fault);
}
