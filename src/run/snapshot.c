#include "src/run/snapshot.h"

#include <string.h>

#include "base/alloc.h"
#include "src/run/reference.h"

// A cell's values are the solver's columns, and from SOLVER_COLUMNS on their exact values.
enum { VALUE_COUNT = 2 * SOLVER_COLUMNS };

typedef struct {
    const run_t *run;
    fault_t *ignored; // an exact solution may be singular at first: it is NAN there
} source_t;

static void evaluate(const void *context, lidx_t cell, double *values)
{
    const source_t *source = context;
    const solver_t *solver = source->run->solver;
    solver->methods->evaluate(solver, cell, values);
    if (source->run->solution)
        reference_at(source->run, cell, solver->time, values + SOLVER_COLUMNS, source->ignored);
}

static int list_arrays(const solver_t *solver, vtk_array_t *arrays)
{
    int count = 0;
    for (int c = 0; c < solver->column_count; c += arrays[count++].width) {
        const column_t *column = &solver->columns[c];
        const bool vector = c + 1 < solver->column_count && column[0].array && column[1].array &&
                            strcmp(column[0].array, column[1].array) == 0;
        arrays[count] =
            (vtk_array_t){column->array ? column->array : column->name, c, vector ? 2 : 1};
    }
    return count;
}

bool snapshot_write(const run_t *run, record_t *record, fault_t *fault)
{
    const solver_t *solver = run->solver;
    vtk_array_t arrays[VALUE_COUNT];
    char *exact_names[SOLVER_COLUMNS] = {0};
    int count = list_arrays(solver, arrays);
    for (int c = 0; run->solution && c < solver->column_count; c++)
        if (solution_has(run->solution, c)) {
            exact_names[c] = alloc_format("exact_%s", solver->columns[c].name);
            arrays[count++] = (vtk_array_t){exact_names[c], SOLVER_COLUMNS + c, 1};
        }

    fault_t ignored = {0};
    const source_t source = {run, &ignored};
    const vtk_content_t content = {solver->time, count, arrays, VALUE_COUNT, evaluate, &source};
    series_add(&record->series, &run->problem.domain, run->folder, &content, run->schedule.vtk,
               fault);
    for (int c = 0; c < solver->column_count; c++)
        free(exact_names[c]);
    return fault_clear(fault) && lines_record(run->lines, fault);
}
