// Takes a tile's edges through the flux, a batch at a time.
#pragma once

#include "src/explicit/loops/flows.h"

#include "src/explicit/loops/current.h"
#include "src/explicit/loops/limited.h"

// Edges between dry cells have no speed, and do not count.
static int count_marked(const double *marks, const double *speeds, int count)
{
    int64_t marked = 0;
    for (int i = 0; i < count; i++)
        marked += marks[i] * speeds[i] > 0;
    return (int)marked;
}

// Finds the flows of the batch, of which the first `counted` edges go into the tally. Its ends are
// in the batch, or else in the tile `direct`. Returns whether HLL had to stand in.
static bool cross_batch(const sweep_t *sweep, const tile_t *direct, tables_t *tables, int counted,
                        tally_t *tally)
{
    batch_t *batch = &tables->batch;
    const double *speeds = &tables->flows[SPEED][batch->first];
    ((flux_loop_t *)sweep->scheme->flux->loop)(sweep, direct, tables);
    if (sweep->scheme->flux->keys)
        tally->fixes += count_marked(batch->fixed, speeds, counted);
    if (!any_marked(batch->distrusted, batch->count))
        return false;
    if (direct)
        gather_ends(direct, tables);
    edge_loop(sweep, tables, flux_hll, true);
    tally->fallbacks += count_marked(batch->distrusted, speeds, counted);
    return true;
}

// Adds the paths from the cells' centres to their faces.
static void add_inner_paths(const sweep_t *sweep, tables_t *tables)
{
#ifdef HAS_PATH
    const physics_t p = physics_of(sweep);
    const batch_t *batch = &tables->batch;
    const double *normal_x = batch->normal_x, *normal_y = batch->normal_y, *length = batch->length;
    const int first = batch->first, count = padded(batch->count);
    INDEPENDENT
    for (int i = 0; i < count; i++) {
        const vector_t normal = {normal_x[i], normal_y[i]};
        double l[FACE_VALUES], r[FACE_VALUES], left[CONSERVED] = {0}, right[CONSERVED] = {0};
        GET(l, batch->left, i, FACE_VALUES);
        GET(r, batch->right, i, FACE_VALUES);
        turn_to_edge(l, FACE_VALUES, PRIMITIVE_VECTORS, normal);
        turn_to_edge(r, FACE_VALUES, PRIMITIVE_VECTORS, normal);
        model_inner(&p, l, left);
        model_inner(&p, r, right);
        orient_flows(left, right, normal, length[i]);
        UNROLLED
        for (int v = 0; v < CONSERVED; v++) {
            tables->flows[v][first + i] += left[v];
            tables->flows[v][first + i + TILE_EDGE_ROOM] += right[v];
        }
    }
#else
    (void)sweep, (void)tables;
#endif
}

static void set_alpha(batch_t *batch, double alpha)
{
    for (int i = 0; i < BATCH; i++)
        batch->alpha[i] = alpha;
}

static void cross_edges(const sweep_t *sweep, const tile_t *tile, tables_t *tables, tally_t *tally)
{
    batch_t *batch = &tables->batch;
    set_alpha(batch, sweep->scheme->alpha);
    bool rough = false; // HLL needs the ends in the batch, and tends to be needed again
    for (int first = 0; first < tile->edge_count; first += BATCH) {
        batch->first = first;
        batch->count = batch_size(first, tile->edge_count);
        batch->normal_x = tile->normal_x + first;
        batch->normal_y = tile->normal_y + first;
        batch->length = tile->length + first;
        batch->span = (tile->span ? tile->span : tile->length) + first;

        const bool direct = !rough && !tile->sloped && PICKS_ENDS;
        if (!direct)
            gather_ends(tile, tables);
        carry_batch(tile, batch);
        if (sweep->scheme->limited)
            limit_alpha(sweep, tile, tables);
        rough = cross_batch(sweep, direct ? tile : NULL, tables, batch_size(first, tile->own_edges),
                            tally);
        if (tile->sloped)
            add_inner_paths(sweep, tables);
    }
}
