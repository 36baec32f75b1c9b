// The edge loop, made once for each numerical flux.
#pragma once

#include "src/explicit/fluxes/flux.h"
#include "src/explicit/loops/current.h"
#include "src/explicit/loops/ends.h"
#include "src/explicit/loops/limited.h"

typedef void flux_function_t(const physics_t *p, const edge_t *edge, const double *l,
                             const double *r, flux_t *flux);
typedef void flux_loop_t(const sweep_t *sweep, tables_t *tables);

// Turns flows from the frame of the edge into what each of its cells loses per second.
POINTWISE void orient_flows(double *left, double *right, vector_t normal, double length)
{
    turn_from_edge(left, CONSERVED, CONSERVED_VECTORS, normal);
    turn_from_edge(right, CONSERVED, CONSERVED_VECTORS, normal);
    UNROLLED
    for (int v = 0; v < CONSERVED; v++) {
        left[v] *= length;
        right[v] *= -length;
    }
}

// As a stand-in, the flux replaces the flows of the distrusted edges and leaves the rest.
POINTWISE void edge_loop(const sweep_t *sweep, tables_t *tables, flux_function_t *function,
                         bool stand_in)
{
    const physics_t p = physics_of(sweep);
    batch_t *batch = &tables->batch;
    const double *normal_x = batch->normal_x, *normal_y = batch->normal_y;
    const double *length = batch->length, *span = batch->span;
    const int first = batch->first, count = padded(batch->count);
    edge_t common = {.dt = sweep->dt, .dimension = sweep->dimension};
    copy_values(common.options, sweep->scheme->options, COUNT_OF(common.options));

    INDEPENDENT
    for (int i = 0; i < count; i++) {
        const vector_t normal = {normal_x[i], normal_y[i]};
        double l[PRIMITIVES], r[PRIMITIVES];
        GET(l, batch->left, i, PRIMITIVES);
        GET(r, batch->right, i, PRIMITIVES);
        turn_to_edge(l, PRIMITIVES, PRIMITIVE_VECTORS, normal);
        turn_to_edge(r, PRIMITIVES, PRIMITIVE_VECTORS, normal);

        edge_t edge = {.dt = common.dt,
                       .dimension = common.dimension,
                       .alpha = batch->alpha[i],
                       .span = span[i]};
        copy_values(edge.options, common.options, COUNT_OF(edge.options));
        flux_t flux;
        flux.distrusted = flux.fixed = false;
        function(&p, &edge, l, r, &flux);
        orient_flows(flux.left, flux.right, normal, length[i]);

        const bool keep = stand_in && batch->distrusted[i] == 0;
        UNROLLED
        for (int v = 0; v <= CONSERVED; v++) {
            double *left = &tables->flows[v][first + i], *right = left + TILE_EDGE_ROOM;
            const double old_left = *left, old_right = *right, speed = length[i] * flux.speed;
            *left = keep ? old_left : v == SPEED ? speed : flux.left[v];
            *right = keep ? old_right : v == SPEED ? speed : flux.right[v];
        }
        if (!stand_in) {
            batch->distrusted[i] = flux.distrusted ? 1 : 0;
            batch->fixed[i] = flux.fixed ? 1 : 0;
        }
    }
}

#define LISTED(name)                                                                               \
    static void loop_##name(const sweep_t *sweep, tables_t *tables)                                \
    {                                                                                              \
        edge_loop(sweep, tables, flux_##name, false);                                              \
    }
#include "src/explicit/fluxes/list.h"
#undef LISTED

static const flux_choice_t flux_choices[] = {
#define LISTED(name) {#name, (void (*)(void))loop_##name, FLUX_##name},
#include "src/explicit/fluxes/list.h"
#undef LISTED
    {0},
};

// Edges between dry cells have no speed, and do not count.
static int count_marked(const double *marks, const double *speeds, int count)
{
    int64_t marked = 0;
    for (int i = 0; i < count; i++)
        marked += marks[i] * speeds[i] > 0;
    return (int)marked;
}

// Finds the flows of the batch, of which the first `counted` edges go into the tally.
static void cross_batch(const sweep_t *sweep, tables_t *tables, int counted, tally_t *tally)
{
    batch_t *batch = &tables->batch;
    const double *speeds = &tables->flows[SPEED][batch->first];
    ((flux_loop_t *)sweep->scheme->flux->loop)(sweep, tables);
    if (sweep->scheme->flux->keys)
        tally->fixes += count_marked(batch->fixed, speeds, counted);
    if (any_marked(batch->distrusted, batch->count)) {
        edge_loop(sweep, tables, flux_hll, true);
        tally->fallbacks += count_marked(batch->distrusted, speeds, counted);
    }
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
    for (int first = 0; first < tile->edge_count; first += BATCH) {
        batch->first = first;
        batch->count = batch_size(first, tile->edge_count);
        batch->normal_x = tile->normal_x + first;
        batch->normal_y = tile->normal_y + first;
        batch->length = tile->length + first;
        batch->span = (tile->span ? tile->span : tile->length) + first;

        gather_ends(tile, tables);
        carry_batch(tile, batch);
        if (sweep->scheme->limited)
            limit_alpha(sweep, tile, tables);
        cross_batch(sweep, tables, batch_size(first, tile->own_edges), tally);
        if (tile->sloped)
            add_inner_paths(sweep, tables);
    }
}
