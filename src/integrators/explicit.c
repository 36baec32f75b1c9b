#include "src/integrators/explicit.h"

#include "base/alloc.h"
#include "mesh/geometry.h"
#include "src/integrators/local/classes.h"
#include "src/models/registry.h"

// A review costs a few steps.
enum { STEPS_BETWEEN_REVIEWS = 1024 };

// A wave crosses at most this many cells between two looks at the range of the state.
enum { STEPS_BETWEEN_RANGES = 32 };

void explicit_add_product(const explicit_t *self, double *const *a, double *const *b, double weight,
                          sum_t *sum)
{
    for (lidx_t cell = 0; cell < self->op.domain->owned; cell++) {
        double fields[MODEL_WIDTH], first[MODEL_WIDTH], second[MODEL_WIDTH];
        operator_cell(&self->op, a, cell, fields, first);
        operator_cell(&self->op, b, cell, fields, second);
        sum_add(sum, weight * geometry_area(&self->op.domain->mesh, cell) *
                         self->op.model.energy(self->op.physics, fields, first, second));
    }
}

static void add_energy(const solver_t *solver, sum_t *sum)
{
    const explicit_t *self = (const explicit_t *)solver;
    explicit_add_product(self, self->op.state[self->op.copy], self->op.state[self->op.copy], 1,
                         sum);
}

static char *describe(const explicit_t *self, config_t *config, fault_t *fault)
{
    char *scheme = scheme_describe(&self->op.scheme);
    char *whole =
        alloc_format("%s%s%s", scheme, config_has_section(config, "adapt") ? ", adaptive" : "",
                     steps_locally(config, fault) ? ", local steps" : "");
    free(scheme);
    return whole;
}

solver_t *explicit_create(size_t size, const solver_methods_t *methods, problem_t *problem,
                          fault_t *fault)
{
    char *memory;
    explicit_t *self = (explicit_t *)ALLOC(memory, size);
    solver_t *solver = &self->solver;
    solver->methods = methods;
    model_t *model = &self->op.model;
    *model = *registry_find(problem->model, problem->config);
    const bool darcy = model->advection.computed = darcy_carries(model, problem->config);
    if (operator_create(&self->op, problem, darcy ? flow_region_keys : NULL, fault)) {
        solver->scheme = self->description = describe(self, problem->config, fault);
        for (; model->columns[solver->column_count].name; solver->column_count++)
            solver->columns[solver->column_count] = model->columns[solver->column_count];
        solver->add_energy = model->energy ? add_energy : NULL;
        if (self->op.alphas)
            solver->columns[self->alpha_column = solver->column_count++] =
                (column_t){"alpha", .map_only = true};
        for (; solver->budget_count < self->op.budget_count; solver->budget_count++)
            solver->budgets[solver->budget_count].name = model->budgets[solver->budget_count];
        const int sources = self->op.fields.sources.count;
        self->dry_times = arena_take(&self->op.arena, sources, sizeof(double));
        for (int s = 0; s < sources; s++)
            self->dry_times[s] = INFINITY;
        for (int v = 0; v < MODEL_WIDTH; v++) {
            self->least[v] = INFINITY;
            self->most[v] = -INFINITY;
        }
        explicit_review_flow(self);
        if (!darcy || darcy_couple(&self->darcy, &self->op, solver, problem, fault))
            return solver;
    }
    methods->free(solver);
    return NULL;
}

void explicit_free(solver_t *solver)
{
    explicit_t *self = (explicit_t *)solver;
    darcy_uncouple(&self->darcy);
    operator_free(&self->op);
    free(self->description);
    free(self);
}

bool explicit_start(solver_t *solver, fault_t *fault)
{
    explicit_t *self = (explicit_t *)solver;
    operator_review_initial(&self->op);
    return !self->darcy.flow || darcy_solve(&self->darcy, &self->op, solver->time, fault);
}

bool explicit_sweep(explicit_t *self, const sweep_t *sweep, interval_t when, bool *stop,
                    step_result_t *result, fault_t *fault)
{
    if (self->darcy.flow && flow_supply_varies(self->darcy.flow))
        darcy_supply(&self->darcy, &self->op, when, fault);
    watched_clear(&self->op.watched);
    self->solver.flow_duration = sweep->weight;
    const bool swept = operator_sweep(&self->op, sweep, when, stop, result, fault);
    self->solver.halo_seconds += result->halo_seconds;
    self->solver.reduction_seconds += result->reduction_seconds;
    return swept;
}

void explicit_accept(explicit_t *self, const step_result_t *result, double dt)
{
    operator_book(&self->op, (lidx_t[]){0, self->op.domain->owned},
                  (lidx_t[]){0, self->op.boundary_faces.owned}, dt, self->solver.budgets);
    self->edge_steps += self->op.edges;
    self->fallbacks += result->own.fallbacks;
    self->fixes += result->own.fixes;
    self->op.copy = !self->op.copy;
    explicit_count_step(self);
}

void explicit_count_step(explicit_t *self)
{
    explicit_watch_pumps(self);
    if (++self->solver.steps % STEPS_BETWEEN_REVIEWS == 0)
        explicit_review_flow(self);
    if (self->solver.steps % STEPS_BETWEEN_RANGES == 0)
        explicit_watch_range(self);
}

void explicit_evaluate_state(const explicit_t *self, lidx_t cell, const double *w, double *values)
{
    const operator_t *op = &self->op;
    double fields[MODEL_WIDTH], maps[MODEL_WIDTH];
    fields_of_cell(&op->fields, cell, fields);
    for (int m = 0; m < op->model.map_count; m++)
        maps[m] = op->maps[m][cell];
    op->model.kernels->evaluate(&op->model, op->physics, fields, w, maps, self->solver.time,
                                values);
    if (op->alphas)
        values[self->alpha_column] = op->alphas[cell];
    if (self->darcy.flow)
        flow_evaluate(flow_field(self->darcy.flow), cell, values + self->darcy.first_column);
}

void explicit_evaluate(const solver_t *solver, lidx_t cell, double *values)
{
    const explicit_t *self = (const explicit_t *)solver;
    double w[MODEL_WIDTH];
    for (int v = 0; v < self->op.model.kernels->stored; v++)
        w[v] = self->op.state[self->op.copy][v][cell];
    explicit_evaluate_state(self, cell, w, values);
}

void explicit_content(const solver_t *solver, sum_t *sums)
{
    const explicit_t *self = (const explicit_t *)solver;
    for (lidx_t cell = 0; cell < self->op.domain->owned; cell++) {
        const double area = geometry_area(&self->op.domain->mesh, cell);
        for (int v = 0; v < solver->budget_count; v++)
            sum_add(&sums[v], area * self->op.state[self->op.copy][v][cell]);
    }
}

void explicit_watch(solver_t *solver, const cell_side_t *sides, lidx_t count)
{
    watched_set(&((explicit_t *)solver)->op.watched, sides, count, solver->budget_count);
}

void explicit_outflow(const solver_t *solver, cell_side_t side, double *amounts)
{
    const explicit_t *self = (const explicit_t *)solver;
    copy_values(amounts, watched_amounts(&self->op.watched, side), solver->budget_count);
}

// Pumped water has the values that its cell began the step with.
bool explicit_well_flow(const solver_t *solver, const char *section, int index, interval_t step,
                        well_flow_t *flow, fault_t *fault)
{
    const explicit_t *self = (const explicit_t *)solver;
    const operator_t *op = &self->op;
    flow_well_t share;
    if (!self->darcy.flow || !flow_well(self->darcy.flow, section, index, step, &share, fault))
        return false;
    double fields[MODEL_WIDTH], w[MODEL_WIDTH];
    operator_cell(op, op->state[!op->copy], share.cell, fields, w);
    flow->water = share.water;
    for (int v = 0; v < solver->budget_count; v++) {
        const double c = share.water > 0 ? share.entering : w[v] / op->model.capacity(fields);
        flow->rates[v] = share.water * op->model.advection.carried(op->physics, c);
    }
    return true;
}

saved_t explicit_saved(solver_t *solver)
{
    explicit_t *self = (explicit_t *)solver;
    const model_t *model = &self->op.model;
    saved_t saved = {
        .numbers = {{"next_dt", &self->next_dt}},
        .counts = {{"edge_steps", &self->edge_steps},
                   {"fallbacks", &self->fallbacks},
                   {"entropy_fixes", &self->fixes},
                   {"repeated_steps", &self->repeats}},
    };
    const int stored = model->kernels->stored;
    for (int a = 0; a < stored + model->map_count; a++) {
        const bool is_state = a < stored;
        saved.arrays[a].name = is_state ? model->stored_names[a] : model->map_names[a - stored];
        saved.arrays[a].values =
            is_state ? self->op.state[self->op.copy][a] : self->op.maps[a - stored];
        saved.arrays[a].is_state = is_state;
        saved.arrays[a].is_map = !is_state;
        if (model->recover_maps && a >= stored + model->released_maps)
            saved.arrays[a].absent = &self->lacks_maps;
    }
    return saved;
}

static void recover_maps(operator_t *op)
{
    unsigned varying = 0;
    for (int f = 0; f < model_key_count(op->model.fields); f++)
        varying |= (unsigned)property_varies_in_time(op->fields.list[f].property) << f;
    for (lidx_t cell = 0; cell < op->domain->owned; cell++) {
        double fields[MODEL_WIDTH], maps[MODEL_WIDTH];
        fields_of_cell(&op->fields, cell, fields);
        for (int m = 0; m < op->model.map_count; m++)
            maps[m] = op->maps[m][cell];
        const char *notice = op->model.recover_maps(fields, varying, maps);
        for (int m = 0; m < op->model.map_count; m++)
            op->maps[m][cell] = maps[m];
        if (cell == 0)
            notes_add(op->problem->notes, "%s", notice);
    }
}

bool explicit_resume(solver_t *solver, fault_t *fault)
{
    explicit_t *self = (explicit_t *)solver;
    tiles_forget_empty(&self->op.tiles);
    fields_refresh(&self->op.fields, self->op.problem, (interval_t){solver->time, solver->time},
                   fault);
    if (self->lacks_maps)
        recover_maps(&self->op);
    return comm_agree(&self->op.domain->comm, fault);
}

void explicit_report(const solver_t *solver, json_t *summary)
{
    const explicit_t *self = (const explicit_t *)solver;
    enum { EDGE_STEPS, FALLBACKS, FIXES, REPEATS };
    gidx_t counts[] = {self->edge_steps, self->fallbacks, self->fixes, self->repeats};
    comm_count(&self->op.domain->comm, counts, COUNT_OF(counts));
    const double share = (double)counts[FALLBACKS] / greater((double)counts[EDGE_STEPS], 1);
    json_object_set_new(summary, "flux", json_string(self->op.scheme.flux->name));
    json_object_set_new(summary, "order", json_integer(self->op.scheme.order));
    json_object_set_new(summary, "instruction_set", json_string(registry_isa()));
    json_object_set_new(summary, "fallback_share", json_real(share));
    json_object_set_new(summary, "entropy_fixes", json_integer(counts[FIXES]));
    json_object_set_new(summary, "repeated_steps", json_integer(counts[REPEATS]));
    explicit_review_boundaries(self);
    explicit_review_range(self);
    explicit_review_pumps(self);
    if (self->darcy.flow)
        flow_report(self->darcy.flow, summary);
}
