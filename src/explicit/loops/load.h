// Brings a tile's cells into the tables, or finds that it can be left alone.
#pragma once

#include "src/explicit/loops/tables.h"

// A dry tile among dry cells would be stepped to the bits that it has.
static bool sleep_if_dry(const sweep_t *sweep, tile_t *tile)
{
#ifdef HAS_DRYING
    bool dry = tile->dry[sweep->copy] && tile->enclosed && !sweep->model->has_gains &&
               !sweep->fields->varies_in_time;
    for (int r = 0; dry && r < tile->reach[1] - tile->reach[0]; r++)
        dry = sweep->from[0][tile->ring[r]] <= DRY_DEPTH;
    if (dry && !tile->asleep) {
        for (int v = 0; v < STORED; v++)
            memcpy(sweep->to[v] + tile->first, sweep->from[v] + tile->first,
                   tile->reach[0] * sizeof(double));
        for (int s = 0; s < tile->own_sides; s++)
            memset(sweep->rim->sides[tile->rim[s].index].outflow, 0, CONSERVED * sizeof(double));
        tile->dry[!sweep->copy] = true;
    }
    tile->asleep = dry;
#else
    (void)sweep;
#endif
    return tile->asleep;
}

static void load_ring(double *restrict row, const double *restrict values, const tile_t *tile)
{
    const lidx_t *ring = tile->ring;
    for (int place = tile->reach[0]; place < tile->places; place += 2, ring += 2)
        *(pair_t *)&row[place] = (pair_t){values[ring[0]], values[ring[1]]};
}

static void load_fields(const fields_t *fields, const tile_t *tile, tables_t *tables)
{
    for (int f = 0; f < FIELDS; f++) {
        double *row = tables->fields[f];
        if (fields->list[f].values) {
            memcpy(row, fields->list[f].values + tile->first, tile->reach[0] * sizeof *row);
            load_ring(row, fields->list[f].values, tile);
        } else if (row[0] != fields->list[f].uniform) {
            for (int place = 0; place < TILE_ROOM; place++)
                row[place] = fields->list[f].uniform;
        }
    }
}

// The maps take in the state that the step starts from, so a step that is done again leaves no
// trace.
static void load_own_cells(const sweep_t *sweep, const tile_t *tile, tables_t *tables)
{
    const physics_t p = physics_of(sweep);
    const int count = tile->reach[0];
    const double *from[STORED];
    UNROLLED
    for (int v = 0; v < STORED; v++)
        from[v] = sweep->from[v] + tile->first;
#ifdef HAS_MAPS
    const double time = sweep->time;
    double *rows[MAPS];
    UNROLLED
    for (int m = 0; m < MAPS; m++)
        rows[m] = sweep->maps[m] + tile->first;
#endif
    INDEPENDENT
    for (int i = 0; i < count; i++) {
        double w[STORED], fields[FIELDS + 1], q[PRIMITIVES];
        GET(w, from, i, STORED);
        GET(fields, tables->fields, i, FIELDS);
        model_primitives(&p, fields, w, q);
        PUT(tables->q, i, q, PRIMITIVES);
#ifdef HAS_MAPS
        double maps[MAPS];
        GET(maps, rows, i, MAPS);
        model_track(&p, q, time, maps);
        PUT(rows, i, maps, MAPS);
#endif
    }
}

static void load_cells(const sweep_t *sweep, const tile_t *tile, tables_t *tables)
{
    for (int v = 0; v < STORED; v++)
        load_ring(tables->ring[v], sweep->from[v], tile);
    load_fields(sweep->fields, tile, tables);
    load_own_cells(sweep, tile, tables);

    const physics_t p = physics_of(sweep);
    const size_t first = tile->reach[0], count = padded(tile->places - tile->reach[0]);
    INDEPENDENT
    for (size_t i = first; i < first + count; i++) {
        double w[STORED], fields[FIELDS + 1], q[PRIMITIVES];
        GET(w, tables->ring, i, STORED);
        GET(fields, tables->fields, i, FIELDS);
        model_primitives(&p, fields, w, q);
        PUT(tables->q, i, q, PRIMITIVES);
    }
}
