// Brings a tile's cells into the workspace, or finds that it can be left alone.
#pragma once

#include "src/hyperbolic/kernels/workspace.template.h"

POINTWISE bool is_empty(const sweep_t *sweep, double *const *state, lidx_t cell)
{
    double w[MAX_STORED];
    GET(w, state, cell, STORED_COUNT);
    return traits.is_empty(sweep->physics, w);
}

static bool may_be_filled(const sweep_t *sweep, const tile_t *tile)
{
    if (!traits.source_key || !sweep->model->has_source_totals)
        return sweep->model->has_source_totals;
    const double *gains = sweep->fields->list[traits.source_field].values;
    return gains ? largest(gains + tile->first, tile->layer_end[0]) > 0
                 : sweep->fields->list[traits.source_field].uniform > 0;
}

// Sets all that a sweep would, of a tile that it leaves alone.
static void leave_alone(const sweep_t *sweep, tile_t *tile)
{
    const size_t bytes = tile->layer_end[0] * sizeof(double);
    for (int v = 0; v < STORED_COUNT; v++)
        memcpy(sweep->to[v] + tile->first, sweep->from[v] + tile->first, bytes);
    for (int v = 0; sweep->source_totals && v < sweep->budget_count; v++)
        memset(sweep->source_totals[v] + tile->first, 0, bytes);
    for (int s = 0; s < tile->own_faces; s++)
        memset(sweep->boundary_faces->list[tile->boundary_faces[s].index].outflow, 0,
               CONSERVED * sizeof(double));
    for (int i = 0; sweep->alphas && i < tile->layer_end[0]; i++)
        sweep->alphas[tile->first + i] = 1;
    tile->empty[!sweep->copy] = true;
}

// A step would leave a dry tile among dry cells exactly as it is.
static bool skip_if_empty(const sweep_t *sweep, tile_t *tile)
{
    bool empty = tile->may_skip && tile->empty[sweep->copy] && !may_be_filled(sweep, tile);
    for (int r = 0; empty && r < tile->layer_end[1] - tile->layer_end[0]; r++)
        empty = is_empty(sweep, sweep->from, tile->halo[r]);
    for (int n = 0; empty && sweep->start && n < tile->class_edge_count; n++)
        empty = is_empty(sweep, sweep->start, tile->class_edges[n].cell);
    if (empty && !tile->skipped)
        leave_alone(sweep, tile);
    tile->skipped = empty;
    return empty;
}

static void load_halo(double *restrict row, const double *restrict values, const tile_t *tile)
{
    const lidx_t *halo = tile->halo;
    for (int local = tile->layer_end[0]; local < tile->cell_count; local += 2, halo += 2)
        *(pair_t *)&row[local] = (pair_t){values[halo[0]], values[halo[1]]};
}

static void load_fields(const fields_t *fields, const tile_t *tile, workspace_t *work)
{
    for (int f = 0; f < traits.field_count; f++) {
        double *row = work->fields[f];
        if (fields->list[f].values) {
            memcpy(row, fields->list[f].values + tile->first, tile->layer_end[0] * sizeof *row);
            load_halo(row, fields->list[f].values, tile);
        } else if (!work->uniform[f] || row[0] != fields->list[f].uniform) {
            for (int local = 0; local < TILE_ROOM; local++)
                row[local] = fields->list[f].uniform;
        }
        work->uniform[f] = !fields->list[f].values;
    }
}

// The maps take in the state that the step starts from, so a step that is done again leaves no
// trace.
POINTWISE void load_own_cells(const sweep_t *sweep, const tile_t *tile, workspace_t *work,
                              int map_count)
{
    const physics_t p = physics_of(sweep);
    const int count = tile->layer_end[0];
    const double *from[MAX_STORED];
    UNROLLED
    for (int v = 0; v < STORED_COUNT; v++)
        from[v] = sweep->from[v] + tile->first;
    const double time = sweep->time;
    double *rows[MODEL_WIDTH];
    UNROLLED
    for (int m = 0; m < map_count; m++)
        rows[m] = sweep->maps[m] + tile->first;
    INDEPENDENT
    for (int i = 0; i < count; i++) {
        double w[MAX_STORED], fields[MODEL_WIDTH], q[PRIMITIVES];
        GET(w, from, i, STORED_COUNT);
        GET(fields, work->fields, i, traits.field_count);
        to_primitives(&p, fields, w, q);
        PUT(work->q, i, q, PRIMITIVES);
        double maps[MODEL_WIDTH];
        GET(maps, rows, i, map_count);
        if (map_count > 0)
            traits.update_maps(&p, q, time, maps);
        PUT(rows, i, maps, map_count);
    }
}

static void load_cells(const sweep_t *sweep, const tile_t *tile, workspace_t *work)
{
    for (int v = 0; v < STORED_COUNT; v++)
        load_halo(work->halo[v], sweep->from[v], tile);
    load_fields(sweep->fields, tile, work);
    if (traits.map_count > 0 && sweep->maps)
        load_own_cells(sweep, tile, work, traits.map_count);
    else
        load_own_cells(sweep, tile, work, 0);

    const physics_t p = physics_of(sweep);
    const size_t first = tile->layer_end[0], count = padded(tile->cell_count - tile->layer_end[0]);
    INDEPENDENT
    for (size_t i = first; i < first + count; i++) {
        double w[MAX_STORED], fields[MODEL_WIDTH], q[PRIMITIVES];
        GET(w, work->halo, i, STORED_COUNT);
        GET(fields, work->fields, i, traits.field_count);
        to_primitives(&p, fields, w, q);
        PUT(work->q, i, q, PRIMITIVES);
    }
}
