#include "src/adapt/shores.h"

#include "base/alloc.h"
#include "src/adapt/patch.h"

bool shores_find_lake(const operator_t *op, const lidx_t *cells, int count, double speed,
                      double *level)
{
    double low = INFINITY, high = -INFINITY, deepest = 0, discharge = 0;
    for (int i = 0; i < count; i++) {
        double fields[MODEL_WIDTH], w[MODEL_WIDTH];
        operator_cell(op, op->state[op->copy], cells[i], fields, w);
        const double surface = w[0] + fields[op->model.bed_field];
        low = lesser(low, surface);
        if (op->model.is_empty(op->physics, w))
            continue;
        *level = deepest == 0 ? surface : *level;
        high = greater(high, surface);
        deepest = greater(deepest, w[0]);
        for (int v = 1; v < op->model.kernels->conserved; v++)
            discharge = greater(discharge, fabs(w[v]));
    }
    return deepest > 0 && discharge <= ADAPT_STILL * speed * deepest &&
           high - low <= ADAPT_STILL * deepest + LEVEL_ROUNDING * fabs(high);
}

// By local cell. To be freed.
static bool *find_dry(const operator_t *op)
{
    bool *dry = alloc_zeroed((size_t)op->domain->mesh.cell_count, sizeof *dry);
    for (lidx_t cell = 0; cell < op->domain->mesh.cell_count; cell++) {
        double w[MODEL_WIDTH];
        for (int v = 0; v < op->model.kernels->stored; v++)
            w[v] = op->state[op->copy][v][cell];
        dry[cell] = op->model.is_empty(op->physics, w);
    }
    return dry;
}

void shores_flag(const adapt_t *adapt, const outlook_t *outlook, double *levels, fault_t *fault)
{
    const operator_t *op = adapt->op;
    if (!op->model.surface || !op->fields.list[op->model.bed_field].carried)
        return;
    bool *dry = find_dry(op);
    double *tops = outlook->trial > 0 ? NULL : adapt_field_tops(adapt, op->model.bed_field, fault);
    for (lidx_t cell = 0; cell < op->domain->owned; cell++) {
        lidx_t cells[MESH_SIDES + 1] = {cell};
        int count = 1;
        bool is_shore = false;
        for (int k = 0; k < MESH_SIDES; k++) {
            const lidx_t other = op->domain->mesh.neighbours[cell][k];
            if (other >= 0)
                is_shore |= dry[cells[count++] = other] != dry[cell];
        }
        double level = 0;
        if ((is_shore || tops) &&
            shores_find_lake(op, cells, count, outlook->speeds[cell], &level) &&
            (is_shore || tops[cell] > level))
            levels[cell] =
                greater(levels[cell], forest_level(adapt->arrays[ADAPT_CODES][cell]) + 1);
    }
    free(tops);
    free(dry);
}
