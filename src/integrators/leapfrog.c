// Leap-frog at a fixed step, for the centred flux (INRIA research report 4506, sections 4 and 5):
//
//     w(n + 1) = w(n - 1) - 2 dt (net outflow of w(n)) / area.
//
// In a uniform medium with no open boundary it conserves the discrete energy, the sum over the
// cells of area (e(w(n), w(n)) + e(w(n + 1), w(n - 1))) / 2, where e is model_t's `energy`.
#include "base/alloc.h"
#include "src/integrators/explicit.h"
#include "src/integrators/integrators.h"

// The operator's two copies hold the present level and the one before. A step is written to
// `spare`, so one that fails spoils neither, and afterwards `spare` holds the level before those.
typedef struct {
    explicit_t base;
    double *spare[MODEL_WIDTH];
    double *entered[MODEL_WIDTH]; // by budget and cell: what the boundary let in in the last step
    char *older_names[MODEL_WIDTH], *entered_names[MODEL_WIDTH];

    double dt;
    double origin, taken; // the time of the starting step, and the steps since
    double first_energy;
    bool has_three_levels;
    bool has_chosen; // its step, since this launch began
} leapfrog_t;

// Past the stable step, how often the solution is looked at, and how far it may outgrow its energy.
enum { WATCH_EVERY = 16 };
static const double MOST_GROWTH = 100;

// Rounding: relative to a count of steps, and to a time that has been counted in them.
static const double COUNT_SLACK = 1e-12, TIME_SLACK = 1e-10;

// The sum over all cells of area times e(a, b). Collective.
static double product(const explicit_t *self, double *const *a, double *const *b)
{
    sum_t sum = {0};
    explicit_add_product(self, a, b, 1, &sum);
    comm_sum(&self->op.domain->comm, &sum, 1);
    return sum_value(&sum);
}

static double discrete_energy(const explicit_t *self)
{
    double *const *middle = self->op.state[!self->op.copy];
    return mean(product(self, middle, middle),
                product(self, self->op.state[self->op.copy], ((const leapfrog_t *)self)->spare));
}

static void add_energy(const solver_t *solver, sum_t *sum)
{
    const explicit_t *self = (const explicit_t *)solver;
    double *const *middle = self->op.state[!self->op.copy];
    explicit_add_product(self, middle, middle, 0.5, sum);
    explicit_add_product(self, self->op.state[self->op.copy], ((const leapfrog_t *)self)->spare,
                         0.5, sum);
}

// After the first step, `spare` holds the level half way. It becomes the level before the start,
// from which a leap would have led to the same place, so that this step has the energy of the rest.
static void leap_backward(leapfrog_t *leapfrog)
{
    const operator_t *op = &leapfrog->base.op;
    for (int v = 0; v < op->model.kernels->stored; v++)
        for (lidx_t cell = 0; cell < op->domain->owned; cell++)
            leapfrog->spare[v][cell] =
                op->state[op->copy][v][cell] +
                4 * (op->state[!op->copy][v][cell] - leapfrog->spare[v][cell]);
}

// A step that is not given is shortened so as to land on the first output, and so on every other.
static bool choose_step(explicit_t *self, double until, bool *stop, fault_t *fault)
{
    leapfrog_t *leapfrog = (leapfrog_t *)self;
    leapfrog->origin = self->solver.time;
    leapfrog->taken = 0;
    leapfrog->has_three_levels = false;
    leapfrog->has_chosen = true;
    leapfrog->dt = self->op.scheme.dt;
    if (leapfrog->dt > 0)
        return true;

    sweep_t sweep = operator_sweep_of(&self->op, self->solver.time, 0);
    sweep.to = leapfrog->spare;
    step_result_t result;
    if (!explicit_sweep(self, &sweep, (interval_t){leapfrog->origin, leapfrog->origin}, stop,
                        &result, fault))
        return false;
    if (result.limit == INFINITY || self->op.fields.varies_in_time)
        return config_refuse(self->op.problem->config, "time", NULL, fault,
                             "leap-frog keeps one step, which it cannot choose while the wave "
                             "speeds are zero or vary in time; give time.dt");
    const double longest = self->op.scheme.cfl * result.limit, wait = until - self->solver.time;
    leapfrog->dt = isfinite(wait) ? wait / ceil(wait / longest * (1 - COUNT_SLACK)) : longest;
    return true;
}

// The first step is the midpoint rule, of second order like the rest: a leap over a level half way.
static bool sweep_step(explicit_t *self, bool *stop, step_result_t *result, fault_t *fault)
{
    const leapfrog_t *leapfrog = (const leapfrog_t *)self;
    const double dt = leapfrog->dt, time = self->solver.time;
    forcing_check_step(&self->op.forcing, (interval_t){time, time + dt});
    sweep_t sweep = operator_sweep_of(&self->op, self->solver.time, dt);
    if (leapfrog->taken > 0) {
        sweep.weight = 2 * dt;
        sweep.base = sweep.to;
        sweep.to = leapfrog->spare;
        return explicit_sweep(self, &sweep, (interval_t){greater(time - dt, 0), time + dt}, stop,
                              result, fault);
    }
    sweep.weight = 0.5 * dt;
    if (!explicit_sweep(self, &sweep, (interval_t){time, time + 0.5 * dt}, stop, result, fault))
        return false;
    sweep.weight = dt;
    sweep.from = sweep.to;
    sweep.to = leapfrog->spare;
    return explicit_sweep(self, &sweep, (interval_t){time, time + dt}, stop, result, fault);
}

// What enters in a leap is shared between the last step and this one.
static void add_inflow(explicit_t *self)
{
    leapfrog_t *leapfrog = (leapfrog_t *)self;
    const boundary_face_t *end = self->op.boundary_faces.list + self->op.boundary_faces.owned;
    for (int v = 0; v < self->solver.budget_count; v++)
        for (const boundary_face_t *face = self->op.boundary_faces.list; face < end;) {
            const lidx_t cell = face->cell;
            double inflow = 0, *entered = &leapfrog->entered[v][cell];
            for (; face < end && face->cell == cell; face++)
                inflow -= leapfrog->dt * face->outflow[v];
            *entered = leapfrog->taken > 0 ? 2 * inflow - *entered : inflow;
            sum_add(&self->solver.budgets[v].inflow, *entered);
        }
}

// An unstable mode holds no discrete energy, and would grow unseen for long before it overflowed.
static bool watch_growth(const explicit_t *self, const step_result_t *result, fault_t *fault)
{
    const leapfrog_t *leapfrog = (const leapfrog_t *)self;
    if (leapfrog->dt <= result->limit || self->solver.steps % WATCH_EVERY != 0 ||
        !leapfrog->has_three_levels)
        return true;
    double *const *present = self->op.state[self->op.copy];
    const double size = product(self, present, present);
    if (size <= MOST_GROWTH * fabs(leapfrog->first_energy) + TINY ||
        size <= 2 * discrete_energy(self))
        return true;
    return fault_set(fault, STATUS_NUMERICAL,
                     "%s: by t = %.9g leap-frog has become unstable. The step of %.4g s is above "
                     "the stable %.4g s: lower time.%s",
                     config_path(self->op.problem->config), self->solver.time, leapfrog->dt,
                     result->limit, self->op.scheme.dt > 0 ? "dt" : "cfl");
}

static bool advance(solver_t *solver, double until, bool *stop, fault_t *fault)
{
    explicit_t *self = (explicit_t *)solver;
    leapfrog_t *leapfrog = (leapfrog_t *)self;
    const bool changed = self->op.scheme.dt > 0
                             ? self->op.scheme.dt != leapfrog->dt
                             : self->op.problem->step_changed && !leapfrog->has_chosen;
    step_result_t result;
    if (((leapfrog->taken == 0 || changed) && !choose_step(self, until, stop, fault)) ||
        !sweep_step(self, stop, &result, fault))
        return false;

    for (int v = 0; v < self->op.model.kernels->stored; v++) {
        double *next = leapfrog->spare[v];
        leapfrog->spare[v] = self->op.state[!self->op.copy][v];
        self->op.state[!self->op.copy][v] = next;
    }
    leapfrog->has_three_levels = leapfrog->taken > 0 && !result.failed;
    if (result.failed)
        return explicit_fail(self, &result, leapfrog->dt, fault);

    solver->leaped = leapfrog->taken > 0;
    solver->longest_next_step = leapfrog->dt;
    add_inflow(self);
    explicit_accept(self, &result, 0);
    if (leapfrog->taken == 0)
        leap_backward(leapfrog);
    const double time = leapfrog->origin + ++leapfrog->taken * leapfrog->dt;
    self->solver.time = fabs(time - until) <= TIME_SLACK * time ? until : time;
    if (leapfrog->taken == 2)
        leapfrog->first_energy = discrete_energy(self);
    return watch_growth(self, &result, fault);
}

static saved_t saved_levels(solver_t *solver)
{
    explicit_t *self = (explicit_t *)solver;
    saved_t saved = explicit_saved(solver);
    leapfrog_t *leapfrog = (leapfrog_t *)self;
    int a = 0, n = 0;
    while (saved.arrays[a].name)
        a++;
    for (int v = 0; v < self->op.model.kernels->stored; v++, a++) {
        saved.arrays[a].name = leapfrog->older_names[v];
        saved.arrays[a].values = self->op.state[!self->op.copy][v];
    }
    for (int v = 0; v < self->solver.budget_count; v++, a++) {
        saved.arrays[a].name = leapfrog->entered_names[v];
        saved.arrays[a].values = leapfrog->entered[v];
    }

    const char *const names[] = {"leap_dt", "leap_origin", "leap_steps", "first_energy"};
    double *values[] = {&leapfrog->dt, &leapfrog->origin, &leapfrog->taken,
                        &leapfrog->first_energy};
    while (saved.numbers[n].name)
        n++;
    for (int k = 0; k < COUNT_OF(names); k++) {
        saved.numbers[n + k].name = names[k];
        saved.numbers[n + k].value = values[k];
    }
    return saved;
}

static void report(const solver_t *solver, json_t *summary)
{
    const explicit_t *self = (const explicit_t *)solver;
    explicit_report(solver, summary);
    const leapfrog_t *leapfrog = (const leapfrog_t *)self;
    json_object_set_new(summary, "dt", json_real(leapfrog->dt));
    if (!leapfrog->has_three_levels)
        return;
    const double first = leapfrog->first_energy, last = discrete_energy(self);
    const double change = (last - first) / (greater(fabs(first), fabs(last)) + TINY);
    if (isfinite(change))
        json_object_set_new(
            summary, "energy",
            json_pack("{sfsfsf}", "initial", first, "final", last, "relative_change", change));
}

static void destroy(solver_t *solver)
{
    leapfrog_t *leapfrog = (leapfrog_t *)solver;
    for (int v = 0; v < MODEL_WIDTH; v++) {
        free(leapfrog->entered[v]);
        free(leapfrog->older_names[v]);
        free(leapfrog->entered_names[v]);
    }
    explicit_free(solver);
}

solver_t *leapfrog_create(problem_t *problem, fault_t *fault)
{
    static const solver_methods_t methods = {EXPLICIT_METHODS,   .evaluate = explicit_evaluate,
                                             .advance = advance, .saved = saved_levels,
                                             .report = report,   .free = destroy};
    solver_t *solver = explicit_create(sizeof(leapfrog_t), &methods, problem, fault);
    if (!solver)
        return NULL;
    leapfrog_t *leapfrog = (leapfrog_t *)solver;
    operator_t *op = &leapfrog->base.op;
    if (op->model.has_source_totals) {
        config_refuse(problem->config, "scheme", "flux", fault,
                      "leap-frog is unstable with a bed or a computed flow; choose an "
                      "upwind flux, such as srnhr");
        destroy(solver);
        return NULL;
    }
    const size_t cells = op->domain->mesh.cell_count;
    for (int v = 0; v < op->model.kernels->stored; v++) {
        leapfrog->spare[v] = arena_take(&op->arena, cells, sizeof(double));
        leapfrog->older_names[v] = alloc_format("older_%s", op->model.stored_names[v]);
    }
    for (int v = 0; v < solver->budget_count; v++) {
        ALLOC(leapfrog->entered[v], cells);
        leapfrog->entered_names[v] = alloc_format("entered_%s", solver->budgets[v].name);
    }
    solver->add_energy = add_energy;
    solver->fixed_steps = true;
    solver->step_follows_end =
        op->scheme.dt == 0 && !config_has(problem->config, "output", "every");
    return solver;
}
