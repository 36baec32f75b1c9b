#include "src/integrators/local/substeps.h"

#include "base/alloc.h"
#include "base/timer.h"
#include "src/hyperbolic/velocity.h"

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

// For each local cell, the fastest class whose step reads it. To be freed.
static uint8_t *find_readers(const operator_t *op, const uint8_t *classes)
{
    const mesh_t *mesh = &op->domain->mesh;
    uint8_t *readers = alloc_zeroed((size_t)mesh->cell_count, 1);
    uint8_t *last = alloc_zeroed((size_t)mesh->cell_count, 1);
    memcpy(readers, classes, (size_t)mesh->cell_count);
    for (int layer = 0; layer < op->scheme.layers; layer++) {
        memcpy(last, readers, (size_t)mesh->cell_count);
        for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
            for (int k = 0; k < MESH_SIDES; k++) {
                const lidx_t other = mesh->neighbours[cell][k];
                readers[cell] = (uint8_t)smaller(readers[cell], last[other < 0 ? cell : other]);
            }
    }
    free(last);
    halo_fill_bytes(op->domain, readers);
    return readers;
}

static void list_read_cells(substeps_t *substeps, operator_t *op, const uint8_t *readers)
{
    const uint8_t *classes = substeps->classes;
    lidx_t *starts = substeps->read_starts, next[CLASSES * CLASSES];
    for (lidx_t cell = 0; cell < op->domain->owned; cell++)
        starts[classes[cell] * CLASSES + readers[cell] + 1] += readers[cell] < classes[cell];
    for (int i = 0; i < CLASSES * CLASSES; i++) {
        next[i] = starts[i];
        starts[i + 1] += starts[i];
    }
    substeps->read = arena_take(&op->mesh_arena, starts[COUNT_OF(next)], sizeof(lidx_t));
    for (lidx_t cell = 0; cell < op->domain->owned; cell++)
        if (readers[cell] < classes[cell])
            substeps->read[next[classes[cell] * CLASSES + readers[cell]]++] = cell;
}

substeps_t substeps_create(operator_t *op, const uint8_t *classes, int count)
{
    substeps_t substeps = {.count = count, .classes = classes};
    for (const tile_t *tile = op->tiles.list; tile < op->tiles.list + op->tiles.count; tile++) {
        const int c = classes[tile->first];
        substeps.tiles[c + 1]++;
        substeps.cells[c + 1] += tile->layer_end[0];
        substeps.faces[c + 1] += tile->own_faces;
        substeps.edges[c] += tile->own_edges;
    }
    for (int c = 0; c < CLASSES; c++) {
        substeps.tiles[c + 1] += substeps.tiles[c];
        substeps.cells[c + 1] += substeps.cells[c];
        substeps.faces[c + 1] += substeps.faces[c];
    }
    if (count == 1)
        return substeps;

    const kernels_t *kernels = op->model.kernels;
    uint8_t *readers = find_readers(op, classes);
    list_read_cells(&substeps, op, readers);
    for (int c = 0; c < count; c++)
        substeps.halos[c] = halo_create_graded(op->domain, kernels->stored, readers, c);
    free(readers);
    substeps.registers =
        registers_create(op->domain, classes, kernels->conserved, &op->tiles, &op->mesh_arena);
    for (int v = 0; v < kernels->stored; v++)
        substeps.start[v] =
            arena_take(&op->mesh_arena, op->domain->mesh.cell_count, sizeof(double));
    for (int m = 0; m < op->model.map_count; m++)
        substeps.maps[m] = arena_take(&op->mesh_arena, substeps.cells[count - 1], sizeof(double));
    return substeps;
}

void substeps_free(substeps_t *substeps)
{
    for (int c = 0; c < CLASSES; c++)
        halo_free(substeps->halos[c]);
    registers_free(&substeps->registers);
    *substeps = (substeps_t){0};
}

static void copy_arrays(double *const *to, double *const *from, int count, lidx_t cells)
{
    for (int a = 0; a < count; a++)
        memcpy(to[a], from[a], (size_t)cells * sizeof(double));
}

// The maps of a class that steps only once take in nothing but the state at the start.
void substeps_undo(const substeps_t *substeps, operator_t *op, int top)
{
    copy_arrays(op->state[op->copy], substeps->start, op->model.kernels->stored, op->domain->owned);
    if (!op->problem->drops_maps)
        copy_arrays(op->maps, substeps->maps, op->model.map_count, substeps->cells[top]);
    tiles_forget_empty(&op->tiles);
}

// What one macro step works with.
typedef struct {
    substeps_t *substeps;
    operator_t *op;
    const macro_step_t *step;
    sweep_t sweeps[CLASSES];
    macro_result_t *result;
    fault_t *fault;
} subcycle_t;

// Moves each cell that is in mid-step, and is about to be read, on towards its new state.
static void interpolate(const subcycle_t *cycle, int done, int due)
{
    const substeps_t *substeps = cycle->substeps;
    const operator_t *op = cycle->op;
    for (int c = due + 1; c < substeps->count; c++)
        for (int reader = 0; reader <= due; reader++) {
            const int period = 1 << smaller(c, cycle->step->top), stride = 1 << reader;
            const double share = (double)stride / (period - done % period + stride);
            const lidx_t *first = substeps->read + substeps->read_starts[c * CLASSES + reader];
            const lidx_t *end = substeps->read + substeps->read_starts[c * CLASSES + reader + 1];
            for (int v = 0; v < op->model.kernels->stored; v++) {
                double *restrict now = op->state[op->copy][v];
                const double *restrict next = op->state[!op->copy][v];
                for (const lidx_t *cell = first; cell < end; cell++)
                    now[*cell] += share * (next[*cell] - now[*cell]);
            }
        }
}

static void sweep_classes(subcycle_t *cycle, int done, int due, bool with_ghosts)
{
    operator_t *op = cycle->op;
    const int *tiles = cycle->substeps->tiles;
    for (int c = 0; c <= due; c++) {
        sweep_t *sweep = &cycle->sweeps[c];
        sweep->time = cycle->step->when.from + done * cycle->step->dt;
        const double end = lesser(sweep->time + sweep->dt, cycle->step->when.to);
        if (tiles[c] < tiles[c + 1])
            boundary_faces_refresh(&op->boundary_faces, (interval_t){sweep->time, end},
                                   cycle->fault);
        operator_sweep_tiles(op, sweep, tiles[c], tiles[c + 1], with_ghosts,
                             &cycle->result->classes[c].own);
    }
}

// The tiles that need no ghosts are stepped while those are on their way.
static void start_classes(subcycle_t *cycle, int done, int due)
{
    const substeps_t *substeps = cycle->substeps;
    double *const *state = cycle->sweeps->from, *seconds = &cycle->result->classes->halo_seconds;
    const bool alone = cycle->op->domain->peer_count == 0;
    if (!alone && done > 0)
        halo_start(substeps->halos[due], state);
    sweep_classes(cycle, done, due, false);
    if (!alone && done > 0) {
        const double start = timer_now();
        halo_finish(substeps->halos[due], state);
        *seconds += timer_now() - start;
    }
    if (!alone)
        sweep_classes(cycle, done, due, true);
}

static void finish_classes(subcycle_t *cycle, int slowest)
{
    substeps_t *substeps = cycle->substeps;
    operator_t *op = cycle->op;
    if (op->domain->peer_count > 0 && slowest > 0) {
        const double start = timer_now();
        registers_exchange(&substeps->registers, op->domain, substeps->classes, slowest);
        cycle->result->classes->halo_seconds += timer_now() - start;
    }
    registers_amend_watched(&substeps->registers, substeps->cells[slowest + 1], &op->watched);
    for (int c = 0; c <= slowest; c++) {
        for (int t = substeps->tiles[c]; t < substeps->tiles[c + 1]; t++)
            op->model.kernels->finish_tile(&cycle->sweeps[c], &op->tiles.list[t],
                                           &cycle->result->classes[c].own);
        operator_book(op, substeps->cells + c, substeps->faces + c, cycle->sweeps[c].dt,
                      cycle->result->budgets);
        cycle->result->edge_steps += substeps->edges[c];
    }
}

static void prepare(subcycle_t *cycle)
{
    substeps_t *substeps = cycle->substeps;
    operator_t *op = cycle->op;
    for (int c = 0; c < substeps->count; c++) {
        const double dt = ldexp(cycle->step->dt, smaller(c, cycle->step->top));
        cycle->sweeps[c] = operator_sweep_of(op, cycle->step->when.from, dt);
        cycle->sweeps[c].registers = &substeps->registers;
        cycle->sweeps[c].start = substeps->start;
    }
    operator_refresh(op, cycle->sweeps, cycle->step->when, cycle->fault);
    for (int c = 0; c < substeps->count; c++)
        cycle->result->classes[c] =
            (step_result_t){.own = {.cfl_rate = velocity_cfl_rate(op->velocity, substeps->cells[c],
                                                                  substeps->cells[c + 1]),
                                    .failed_id = INT64_MAX}};

    double *const *state = op->state[op->copy];
    const double start = timer_now();
    halo_start(op->halo, state);
    halo_finish(op->halo, state);
    cycle->result->classes->halo_seconds = timer_now() - start;
    copy_arrays(substeps->start, state, op->model.kernels->stored, op->domain->mesh.cell_count);
    if (cycle->sweeps->maps)
        copy_arrays(substeps->maps, op->maps, op->model.map_count,
                    substeps->cells[cycle->step->top]);
    watched_clear(&op->watched);
}

// The slowest class whose steps start and end after that many substeps.
static int slowest_at(const subcycle_t *cycle, int done)
{
    return done % (1 << cycle->step->top) == 0 ? cycle->substeps->count - 1 : __builtin_ctz(done);
}

bool substeps_take(substeps_t *substeps, operator_t *op, const macro_step_t *step, bool *stop,
                   macro_result_t *result, fault_t *fault)
{
    subcycle_t cycle = {substeps, op, step, .result = result, .fault = fault};
    prepare(&cycle);
    for (int done = 0; done < 1 << step->top; done++) {
        interpolate(&cycle, done, slowest_at(&cycle, done));
        start_classes(&cycle, done, slowest_at(&cycle, done));
        finish_classes(&cycle, slowest_at(&cycle, done + 1));
        step->observe(step->context, done + 1, slowest_at(&cycle, done + 1));
    }
    return operator_agree(op, result->classes, substeps->count, stop, fault);
}
