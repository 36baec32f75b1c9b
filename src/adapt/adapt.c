// The keys of [adapt], and one regrid.
#include "src/adapt/adapt.h"

#include "base/alloc.h"
#include "io/nearest.h"
#include "mesh/refine.h"
#include "partition/assemble.h"
#include "src/adapt/patch.h"

enum { LEVELS, TOLERANCE, VARIABLES, WHERE };
static const config_key_t keys[] = {
    [LEVELS] = {.name = "levels"},
    [TOLERANCE] = {"tolerance", "0.003", .range = RANGE_NON_NEGATIVE},
    [VARIABLES] = {.name = "variables"},
    [WHERE] = {.name = "where", .range = RANGE_NON_NEGATIVE},
    {0},
};

// A cell and its share of the halos, at the height of a regrid, with a quarter to spare.
static const double BYTES_PER_CELL = 1500, FIXED_BYTES = 1e8;

// The samples of a field that a rank may have to take, at about ten million a second.
static const double MOST_SAMPLES = 2e9;

static void add_variable(adapt_t *adapt, const char *name, fault_t *fault)
{
    const solver_t *solver = adapt->solver;
    const model_t *model = &adapt->op->model;
    nearest_t nearest = {.name = name};
    for (int c = 0; c < solver->column_count; c++) {
        if (solver->columns[c].map_only)
            continue;
        nearest_offer(&nearest, solver->columns[c].name);
        if (strcmp(solver->columns[c].name, name) != 0)
            continue;
        for (int v = 0; v < adapt->variable_count; v++)
            if (adapt->variables[v] == c)
                return;
        if (model->surface && strcmp(model->initial[__builtin_ctz(model->surface)].name, name) == 0)
            adapt->surface = adapt->variable_count;
        adapt->variables[adapt->variable_count++] = c;
        return;
    }
    config_refuse(adapt->op->problem->config, "adapt", keys[VARIABLES].name, fault,
                  "variables has '%.100s', which is not a variable of this case; %s", name,
                  nearest_advice(&nearest));
}

static void read_variables(adapt_t *adapt, config_t *config, fault_t *fault)
{
    const model_t *model = &adapt->op->model;
    const char *names = config_has(config, "adapt", keys[VARIABLES].name)
                            ? config_text(config, "adapt", &keys[VARIABLES], fault)
                            : model->indicator;
    for (int c = 0; !names && c < model->kernels->conserved && c < adapt->solver->column_count; c++)
        if (!adapt->solver->columns[c].map_only)
            add_variable(adapt, adapt->solver->columns[c].name, fault);
    char *list = alloc_format("%s", names ? names : ""), *rest = NULL;
    for (char *name = strtok_r(list, ", \t", &rest); name; name = strtok_r(NULL, ", \t", &rest))
        add_variable(adapt, name, fault);
    free(list);
    if (adapt->variable_count == 0)
        config_refuse(config, "adapt", keys[VARIABLES].name, fault,
                      "variables names none; give some, or leave it out");
}

static void check_samples(const adapt_t *adapt, fault_t *fault)
{
    const operator_t *op = adapt->op;
    const double finest = (double)op->domain->total / op->domain->comm.size *
                          pow(refine_factor(op->domain->mesh.dimension), adapt->state.levels);
    for (int f = 0; f < op->fields.count; f++)
        if (op->fields.list[f].carried && finest > MOST_SAMPLES)
            config_refuse(
                op->problem->config, "adapt", keys[LEVELS].name, fault,
                "a cell's %s is its mean over the finest level, which would take %.2g "
                "samples on each rank, and the limit is %.0g; use fewer levels or more ranks",
                op->model.fields[f].name, finest, MOST_SAMPLES);
}

bool adapt_create(adapt_t *adapt, operator_t *op, solver_t *solver, fault_t *fault)
{
    config_t *config = op->problem->config;
    domain_t *domain = op->domain;
    *adapt = (adapt_t){.op = op, .solver = solver, .surface = NO_INDEX};
    CONFIG_EXPECT(config, "adapt", fault, keys);
    adapt->state.levels = adapt->state.most_level =
        (double)config_integer(config, "adapt", &keys[LEVELS], 0, FOREST_LEVELS, fault);
    config_key_t tolerance = keys[TOLERANCE];
    if (op->scheme.order == 1 && !op->scheme.limited) // which needs fine cells in smooth flow too
        tolerance.fallback = "0.001";
    if (op->model.tolerance)
        tolerance.fallback = op->model.tolerance;
    adapt->tolerance = config_number(config, "adapt", &tolerance, fault);
    read_variables(adapt, config, fault);
    if (config_has(config, "adapt", keys[WHERE].name))
        adapt->where = field_read(config, "adapt", &keys[WHERE], fault);
    if (adapt->where && isfinite(op->problem->end))
        field_covers(adapt->where, op->problem->end, fault);
    solver->finest_cells =
        (double)domain->total * pow(refine_factor(domain->mesh.dimension), adapt->state.levels);
    check_samples(adapt, fault);
    adapt->most_cells =
        domain->comm.size * lesser((op->problem->rank_bytes - FIXED_BYTES) / BYTES_PER_CELL,
                                   REFINE_MOST_CELLS / (double)SPLIT_PIECES);

    domain->adapts = true;
    for (int a = 0; a < ADAPT_ARRAYS; a++)
        ALLOC(adapt->arrays[a], domain->owned);
    for (lidx_t cell = 0; cell < domain->owned; cell++) {
        adapt->arrays[ADAPT_ROOTS][cell] = (double)domain->mesh.ids[cell];
        adapt->arrays[ADAPT_CODES][cell] = forest_root_code(mesh_corner_count(&domain->mesh, cell));
    }
    return comm_agree(&domain->comm, fault);
}

void adapt_free(adapt_t *adapt)
{
    field_free(adapt->where);
    for (int a = 0; a < ADAPT_ARRAYS; a++)
        free(adapt->arrays[a]);
}

void adapt_give(const adapt_t *adapt, cell_arrays_t *arrays)
{
    for (int a = 0; a < ADAPT_ARRAYS; a++)
        memcpy(arrays->list[a], adapt->arrays[a], adapt->op->domain->owned * sizeof(double));
}

void adapt_take(adapt_t *adapt, const cell_arrays_t *arrays)
{
    const size_t owned = adapt->op->domain->owned;
    for (int a = 0; a < ADAPT_ARRAYS; a++)
        memcpy(RESIZE(adapt->arrays[a], owned), arrays->list[a], owned * sizeof(double));
}

// Gives up the finest level for as long as the mesh would outgrow the memory.
static bool choose_levels(adapt_t *adapt, forest_t *forest, uint8_t *wanted)
{
    const domain_t *domain = adapt->op->domain;
    bool changes = false;
    while ((double)forest_choose(forest, wanted, &changes) >
           greater(adapt->most_cells, (double)domain->total)) {
        double finest = 0;
        for (lidx_t cell = 0; cell < domain->owned; cell++)
            finest = greater(finest, wanted[cell]);
        comm_max(&domain->comm, &finest, 1);
        if (finest == 0)
            return false;
        adapt->state.most_level = finest - 1;
        for (lidx_t cell = 0; cell < domain->owned; cell++)
            wanted[cell] -= wanted[cell] == finest;
    }
    return changes;
}

bool adapt_regrid(adapt_t *adapt, uint8_t *wanted, int speeds, cell_arrays_t *arrays,
                  fault_t *fault)
{
    operator_t *op = adapt->op;
    forest_t *forest =
        forest_open(op->domain, arrays->list[ADAPT_ROOTS], arrays->list[ADAPT_CODES]);
    const double most_level = adapt->state.most_level;
    const bool changes = choose_levels(adapt, forest, wanted);
    if (adapt->state.most_level < most_level)
        notes_add(op->problem->notes,
                  "at t = %.6g the mesh would have outgrown the memory, which holds about %.2g "
                  "cells, so from then on it has at most %g levels; raise adapt.tolerance, or use "
                  "more nodes",
                  adapt->solver->time, greater(adapt->most_cells, 0), adapt->state.most_level);
    if (!changes) {
        forest_close(forest);
        return false;
    }
    cell_arrays_t next = {0};
    regrid_t regrid = {adapt, arrays, &next, arrays->count, speeds, fault, &adapt->gained};
    const lidx_t count = forest_new_count(forest);
    for (; next.count < arrays->count + operator_array_count(op); next.count++)
        ALLOC(next.list[next.count], count);
    cell_record_t *records = forest_build(forest, next.list[ADAPT_ROOTS], next.list[ADAPT_CODES],
                                          patch_transfer, &regrid);
    forest_close(forest);
    operator_detach(op, NULL);
    cell_arrays_free(arrays);
    domain_assemble(op->domain, records, count);
    free(records);
    for (*arrays = next; next.count-- > 0;)
        RESIZE(arrays->list[next.count], op->domain->mesh.cell_count);
    return true;
}

void adapt_review(const adapt_t *adapt)
{
    enum { GAINED, CONTENT };
    const solver_t *solver = adapt->solver;
    sum_t sums[CONTENT + SOLVER_BUDGETS] = {[GAINED] = adapt->gained};
    solver->methods->content(solver, sums + CONTENT);
    comm_sum(&adapt->op->domain->comm, sums, CONTENT + 1);
    const double gained = sum_value(&sums[GAINED]), content = sum_value(&sums[CONTENT]);
    if (fabs(gained) > ADAPT_STILL * content)
        notes_add(
            adapt->op->problem->notes,
            "still water kept its level where the mesh changed on a shore, and the run itself "
            "thereby %s a %s of %.3g, beside %.3g at the end; it is in the budget's sources, "
            "and may have stirred the water. To avoid it, let adapt.where allow the finest level "
            "along the shores throughout",
            gained > 0 ? "made" : "lost", solver->budgets[0].name, fabs(gained), content);
}
