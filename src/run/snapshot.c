#include "src/run/snapshot.h"

#include <string.h>

#include "base/alloc.h"
#include "io/checkpoint.h"
#include "io/nearest.h"
#include "src/run/reference.h"

enum { VTK, FORMAT, FIELDS, PRECISION, COMPRESS, MERGE };
const config_key_t snapshot_keys[] = {
    [VTK] = {.name = "vtk", .fallback = "yes"},
    [FORMAT] = {.name = "format", .fallback = "vtk"},
    [FIELDS] = {.name = "fields"},
    [PRECISION] = {.name = "precision", .fallback = "double"},
    [COMPRESS] = {.name = "compress", .fallback = "no"},
    [MERGE] = {.name = "merge", .fallback = "yes"},
    {0},
};
static const char *const formats[] = {[SERIES_VTK] = "vtk", [SERIES_VTKHDF] = "vtkhdf", NULL};
static const char *const precisions[] = {"double", "single", NULL};

// A cell's values are the solver's columns, and from SOLVER_COLUMNS on their exact values.
enum { VALUE_COUNT = 2 * SOLVER_COLUMNS, MOST_ARRAYS = 3 * SOLVER_COLUMNS };

typedef struct {
    const run_t *run;
    fault_t *ignored; // an exact solution may be singular at first: it is NAN there
} snapshot_source_t;

static void evaluate(const void *context, lidx_t cell, double *values)
{
    const snapshot_source_t *source = context;
    const solver_t *solver = source->run->solver;
    solver->methods->evaluate(solver, cell, values);
    if (source->run->solution)
        reference_at(source->run, cell, solver->time, values + SOLVER_COLUMNS, source->ignored);
}

static bool starts_vector(const solver_t *solver, int c)
{
    const column_t *column = &solver->columns[c];
    return c + 1 < solver->column_count && column[0].array && column[1].array &&
           strcmp(column[0].array, column[1].array) == 0;
}

json_t *snapshot_vectors(const solver_t *solver)
{
    json_t *vectors = json_object();
    for (int c = 0; c < solver->column_count; c++)
        if (starts_vector(solver, c))
            json_object_set_new(
                vectors, solver->columns[c].array,
                json_pack("[ss]", solver->columns[c].name, solver->columns[c + 1].name));
    return vectors;
}

static void add_array(vtk_layout_t *layout, const char *prefix, const char *name, int first,
                      int width)
{
    layout->arrays[layout->array_count++] =
        (vtk_array_t){alloc_format("%s%s", prefix, name), first, width};
}

static void free_arrays(vtk_layout_t *layout)
{
    for (int a = 0; a < layout->array_count; a++)
        free((void *)layout->arrays[a].name);
    free(layout->arrays);
}

// The arrays of a whole snapshot and, if asked for, the vectors' components as well.
static vtk_layout_t list_arrays(const run_t *run, bool components)
{
    const solver_t *solver = run->solver;
    vtk_layout_t all = {0};
    ALLOC(all.arrays, MOST_ARRAYS);
    for (int c = 0, width = 1; c < solver->column_count; c += width) {
        const column_t *column = &solver->columns[c];
        width = starts_vector(solver, c) ? 2 : 1;
        add_array(&all, "", column->array ? column->array : column->name, c, width);
        for (int k = 0; components && column->array && k < width; k++)
            add_array(&all, "", column[k].name, c + k, 1);
    }
    for (int c = 0; run->solution && c < solver->column_count; c++)
        if (solution_has(run->solution, c))
            add_array(&all, "exact_", solver->columns[c].name, SOLVER_COLUMNS + c, 1);
    return all;
}

static const vtk_array_t *find_array(const vtk_layout_t *layout, const char *name)
{
    for (int a = 0; a < layout->array_count; a++)
        if (strcmp(layout->arrays[a].name, name) == 0)
            return &layout->arrays[a];
    return NULL;
}

static void refuse_field(const config_t *config, const vtk_layout_t *all, const char *name,
                         fault_t *fault)
{
    nearest_t nearest = {.name = name};
    for (int a = 0; a < all->array_count; a++)
        nearest_offer(&nearest, all->arrays[a].name);
    config_refuse(config, "output", snapshot_keys[FIELDS].name, fault,
                  "fields has '%.100s', which this case does not compute; %s", name,
                  nearest_advice(&nearest));
}

static vtk_layout_t choose_arrays(const run_t *run, fault_t *fault)
{
    config_t *config = run->problem.config;
    vtk_layout_t all = list_arrays(run, true), chosen = {0};
    ALLOC(chosen.arrays, MOST_ARRAYS);
    char *list = alloc_format("%s", config_text(config, "output", &snapshot_keys[FIELDS], fault));
    char *rest = NULL;
    for (char *name = strtok_r(list, ", \t", &rest); name; name = strtok_r(NULL, ", \t", &rest)) {
        const vtk_array_t *array = find_array(&all, name);
        if (!array)
            refuse_field(config, &all, name, fault);
        else if (!find_array(&chosen, name))
            add_array(&chosen, "", name, array->first, array->width);
    }
    if (chosen.array_count == 0)
        config_refuse(config, "output", snapshot_keys[FIELDS].name, fault,
                      "fields names no field; give some, or set vtk = no");
    free(list);
    free_arrays(&all);
    return chosen;
}

bool snapshot_plan(run_t *run, fault_t *fault)
{
    config_t *config = run->problem.config;
    series_plan_t *plan = &run->snapshots;
    plan->format = SERIES_NO_FILES;
    if (!config_flag(config, "output", &snapshot_keys[VTK], fault))
        return fault_clear(fault);
    plan->format = config_choice(config, "output", &snapshot_keys[FORMAT], formats, fault);
    if (plan->format == SERIES_VTKHDF && !checkpoint_library())
        config_refuse(config, "output", snapshot_keys[FORMAT].name, fault,
                      "format = vtkhdf: " CHECKPOINT_ABSENT);
    plan->layout = config_has(config, "output", snapshot_keys[FIELDS].name)
                       ? choose_arrays(run, fault)
                       : list_arrays(run, false);
    plan->layout.single =
        config_choice(config, "output", &snapshot_keys[PRECISION], precisions, fault) == 1;
    plan->layout.compress = config_flag(config, "output", &snapshot_keys[COMPRESS], fault);
    plan->layout.merge = config_flag(config, "output", &snapshot_keys[MERGE], fault);
    return fault_clear(fault);
}

void snapshot_plan_free(series_plan_t *plan)
{
    free_arrays(&plan->layout);
}

bool snapshot_write(const run_t *run, record_t *record, fault_t *fault)
{
    fault_t ignored = {0};
    const snapshot_source_t source = {run, &ignored};
    const vtk_content_t content = {run->solver->time, VALUE_COUNT, evaluate, &source};
    return series_add(&record->series, &content, fault) && lines_record(run->lines, fault);
}
