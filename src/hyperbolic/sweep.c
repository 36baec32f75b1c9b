// One sweep of all the tiles on all the ranks.
#include "src/hyperbolic/operator.h"

#include "base/timer.h"
#include "src/hyperbolic/subnormals.h"
#include "src/hyperbolic/velocity.h"

sweep_t operator_sweep_of(operator_t *op, double time, double dt)
{
    return (sweep_t){
        .model = &op->model,
        .physics = op->physics,
        .scheme = &op->scheme,
        .fields = &op->fields,
        .ids = op->domain->mesh.ids,
        .dimension = op->domain->mesh.dimension,
        .range = velocity_range(op->velocity),
        .boundary_faces = &op->boundary_faces,
        .workspace = op->workspace,
        .time = time,
        .dt = dt,
        .weight = dt,
        .copy = op->copy,
        .from = op->state[op->copy],
        .base = op->state[op->copy],
        .to = op->state[!op->copy],
        .flat = op->model.surface && !op->fields.list[op->model.bed_field].varies_in_space,
        .maps = op->problem->drops_maps ? NULL : op->maps,
        .rates = op->rates,
        .alphas = op->alphas,
        .source_totals = op->model.has_source_totals ? op->source_totals : NULL,
        .budget_count = op->budget_count,
        .watched = op->watched.count > 0 ? &op->watched : NULL,
    };
}

void operator_sweep_tiles(operator_t *op, const sweep_t *sweep, int first, int end,
                          bool with_ghosts, step_stats_t *stats)
{
    const uint64_t mode = subnormals_flush();
    for (int t = first; t < end; t++)
        if (op->tiles.list[t].reads_ghosts == with_ghosts)
            op->model.kernels->sweep_tile(sweep, &op->tiles.list[t], stats);
    subnormals_restore(mode);
}

// The tiles that need no ghosts are stepped while those are on their way.
static void sweep_rank(operator_t *op, const sweep_t *sweep, step_result_t *result)
{
    step_stats_t *stats = &result->own;
    if (op->domain->peer_count == 0) {
        operator_sweep_tiles(op, sweep, 0, op->tiles.count, false, stats);
        return;
    }
    double start = timer_now();
    halo_start(op->halo, sweep->from);
    result->halo_seconds += timer_now() - start;
    operator_sweep_tiles(op, sweep, 0, op->tiles.count, false, stats);

    start = timer_now();
    halo_finish(op->halo, sweep->from);
    result->halo_seconds += timer_now() - start;
    operator_sweep_tiles(op, sweep, 0, op->tiles.count, true, stats);
}

void operator_refresh(operator_t *op, const sweep_t *sweep, interval_t when, fault_t *fault)
{
    boundary_faces_refresh(&op->boundary_faces, when, fault);
    fields_refresh(&op->fields, op->problem, when, fault);
    sections_share(&op->sections, sweep, op->problem);
    velocity_refresh(op, when, fault);
}

bool operator_agree(const operator_t *op, step_result_t *results, int count, bool *stop,
                    fault_t *fault)
{
    enum { AT_FAULT, STOP, CFL_RATE, FAILED }; // the last two for each result
    double news[CFL_RATE + 2 * CLASSES] = {[AT_FAULT] = !fault_clear(fault), [STOP] = *stop};
    for (int c = 0; c < count; c++) {
        news[CFL_RATE + 2 * c] = results[c].own.cfl_rate;
        news[FAILED + 2 * c] = results[c].own.failed_id != INT64_MAX;
    }
    const double start = timer_now();
    comm_max(&op->domain->comm, news, CFL_RATE + 2 * count);
    results->reduction_seconds = timer_now() - start;

    *stop = news[STOP] != 0;
    for (int c = 0; c < count; c++) {
        const double cfl_rate = news[CFL_RATE + 2 * c];
        results[c].limit = cfl_rate > 0 ? 2 / cfl_rate : INFINITY;
        results[c].failed = news[FAILED + 2 * c] != 0;
    }
    return news[AT_FAULT] == 0 || comm_agree(&op->domain->comm, fault);
}

bool operator_sweep(operator_t *op, const sweep_t *sweep, interval_t when, bool *stop,
                    step_result_t *result, fault_t *fault)
{
    operator_refresh(op, sweep, when, fault);
    const lidx_t owned = op->domain->owned;
    *result = (step_result_t){
        .own = {.cfl_rate = velocity_cfl_rate(op->velocity, 0, owned), .failed_id = INT64_MAX}};
    sweep_rank(op, sweep, result);
    for (lidx_t cell = 0; sweep->rates && op->velocity && cell < owned; cell++)
        sweep->rates[cell] =
            greater(sweep->rates[cell], velocity_cfl_rate(op->velocity, cell, cell + 1));
    return operator_agree(op, result, 1, stop, fault);
}

void operator_book(const operator_t *op, const lidx_t *cells, const lidx_t *faces, double dt,
                   budget_t *budgets)
{
    for (int v = 0; v < op->budget_count; v++) {
        for (lidx_t s = faces[0]; s < faces[1]; s++)
            if (op->boundary_faces.list[s].outflow[v] != 0)
                sum_add(&budgets[v].inflow, -dt * op->boundary_faces.list[s].outflow[v]);
        for (lidx_t cell = cells[0]; op->model.has_source_totals && cell < cells[1]; cell++)
            if (op->source_totals[v][cell] != 0)
                sum_add(&budgets[v].sources, op->source_totals[v][cell]);
    }
}
