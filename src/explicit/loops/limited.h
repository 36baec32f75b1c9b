// `alpha = limited` (Mohamed 2005, 4.18, 7.2.1 and 7.3.2), for any model with waves.
//
// SRNHR upwinds a wave of speed c with alpha = S / |c|, and is Lax and Wendroff's scheme with
// alpha = S dt / dx. A limiter psi, of the wave's strength upwind of the edge over its strength
// here, blends the two. The edge takes the largest alpha that any of its waves asks for.
#pragma once

#include "src/explicit/fluxes/flux.h"
#include "src/explicit/loops/slopes.h"

#ifdef HAS_WAVES

// S / |c| has no bound at a sonic point, and the time step falls with it.
#define MOST_ALPHA 2.0

// A wave that holds less of a jump than this has no say.
#define SLIGHT_WAVE 0.1

// Where the neighbour behind a side would stand in 1D, variable v is found from the gradient. A
// scalar is kept within the range of the true neighbours.
static void look_behind(const tile_t *tile, tables_t *tables, int v)
{
    const bool is_scalar = !((PRIMITIVE_VECTORS | PRIMITIVE_VECTORS << 1) >> v & 1);
    const double *q = tables->q[v];
    for (int i = 0; i < tile->reach[1]; i++) {
        double low = is_scalar ? q[i] : -INFINITY, high = is_scalar ? q[i] : INFINITY;
        for (int k = 0; k < tile->sides; k++) {
            low = lesser(low, q[tile->near[k][i]]);
            high = greater(high, q[tile->near[k][i]]);
        }
        for (int k = 0; k < tile->sides; k++) {
            const double step =
                tables->dx[v][i] * tile->offset_x[k][i] + tables->dy[v][i] * tile->offset_y[k][i];
            tables->behind[v][k * TILE_ROOM + i] =
                lesser(greater(q[tile->near[k][i]] - 4 * step, low), high);
        }
    }
}

// Takes the place of find_slopes and find_faces: the faces keep their cells' values.
static void find_upwind_states(const sweep_t *sweep, const tile_t *tile, tables_t *tables)
{
    fit_slopes(sweep, &NO_LIMITER, tile, tables, tile->reach[1]);
    for (int v = 0; v < SLOPED; v++)
        look_behind(tile, tables, v);
    for (int v = 0; v < PRIMITIVES; v++)
        for (int k = 0; k < tile->sides; k++)
            memcpy(&tables->faces[v][k * TILE_ROOM], tables->q[v], tile->reach[1] * sizeof(double));
}

// f_b - f_a + path. Unlike the jump of the state, it is zero in a steady flow over a bed.
POINTWISE void imbalance_between(const physics_t *p, const double *a, const double *b, double *x)
{
    jump_t jump;
    jump_between(p, a, b, &jump);
    UNROLLED
    for (int v = 0; v < CONSERVED; v++)
        x[v] = jump.fr[v] - jump.fl[v] + jump.path[v];
}

// The slope's limiter as a flux's: on a uniform 1D grid the two are the same scheme.
POINTWISE double limit_ratio(const limiter_t *limiter, double upwind, double here)
{
    const double a = fabs(upwind), b = fabs(here);
    const double factor = limiter_factor(limiter, lesser(a, b), 0.25 * (a + b));
    const double psi = (upwind > 0) == (here > 0) ? factor * mean(a, b) / (b + TINY) : 0;
    return limiter->least > 0 ? 1 : psi;
}

// The states run ll, l | r, rr. Among several waves, psi above 1 would sharpen the faster ones
// beyond their own limits. The momentum along the edge is left out: the models upwind it.
POINTWISE double limited_alpha(const physics_t *p, const limiter_t *limiter, double pace,
                               const double *ll, const double *l, const double *r, const double *rr)
{
    double before[CONSERVED], here[CONSERVED], after[CONSERVED];
    imbalance_between(p, ll, l, before);
    imbalance_between(p, l, r, here);
    imbalance_between(p, r, rr, after);

    const waves_t waves = model_waves(p, l, r);
    double parts[WAVES][CONSERVED], upwind[WAVES][CONSERVED], sizes[CONSERVED] = {0};
    UNROLLED
    for (int k = 0; k < WAVES; k++) {
        double only[WAVES] = {0}, behind[CONSERVED];
        only[k] = 1;
        UNROLLED
        for (int v = 0; v < CONSERVED; v++)
            behind[v] = waves.speeds[k] > 0 ? before[v] : after[v];
        model_weigh(p, &waves, only, here, parts[k]);
        model_weigh(p, &waves, only, behind, upwind[k]);
        UNROLLED
        for (int v = 0; v < CONSERVED; v++)
            sizes[v] += fabs(parts[k][v]);
    }

    const double speed = largest_speed(p, l, r);
    double alpha = -INFINITY;
    UNROLLED
    for (int k = 0; k < WAVES; k++) {
        double psi = INFINITY;
        UNROLLED
        for (int v = 0; v < CONSERVED; v++) {
            const bool counts =
                !(CONSERVED_VECTORS << 1 >> v & 1) & (fabs(parts[k][v]) > SLIGHT_WAVE * sizes[v]);
            psi = lesser(psi, counts ? limit_ratio(limiter, upwind[k][v], parts[k][v]) : INFINITY);
        }
        const double first = lesser(speed / (fabs(waves.speeds[k]) + TINY), MOST_ALPHA);
        const double second = lesser(speed * pace, first);
        const double blend = first + lesser(psi, WAVES > 1 ? 1 : 2) * (second - first);
        alpha = greater(alpha, psi < INFINITY ? blend : -INFINITY);
    }
    return alpha > -INFINITY ? alpha : 1;
}

// Column i of a side of the batch in the frame of the edge, and the state behind it.
POINTWISE void take_side(const physics_t *p, double (*side)[BATCH], double (*behind)[BATCH], int i,
                         vector_t normal, double *q, double *further)
{
    GET(q, side, i, PRIMITIVES);
    copy_values(further, q, PRIMITIVES);
    GET(further, behind, i, SLOPED);
    model_face(p, q, further);
    turn_to_edge(q, PRIMITIVES, PRIMITIVE_VECTORS, normal);
    turn_to_edge(further, PRIMITIVES, PRIMITIVE_VECTORS, normal);
}

static void limit_alpha(const sweep_t *sweep, const tile_t *tile, tables_t *tables)
{
    const physics_t p = physics_of(sweep);
    const limiter_t limiter = sweep->scheme->limiter;
    batch_t *batch = &tables->batch;
    const double *normal_x = batch->normal_x, *normal_y = batch->normal_y, *span = batch->span;
    const double dt = sweep->dt;
    const int count = padded(batch->count);
    const size_t stride = COUNT_OF(tables->behind[0]);
    gather(tables->near[0][0], tables->behind[0], stride, SLOPED, tile->left + batch->first, count,
           &tables->coming);
    gather(tables->near[1][0], tables->behind[0], stride, SLOPED, tile->right + batch->first, count,
           &tables->coming);
    INDEPENDENT
    for (int i = 0; i < count; i++) {
        const vector_t normal = {normal_x[i], normal_y[i]};
        double ll[FACE_VALUES], l[PRIMITIVES], r[PRIMITIVES], rr[FACE_VALUES];
        take_side(&p, batch->left, tables->near[0], i, normal, l, ll);
        take_side(&p, batch->right, tables->near[1], i, normal, r, rr);
        batch->alpha[i] = limited_alpha(&p, &limiter, dt / span[i], ll, l, r, rr);
    }
}

#else

// scheme_read refuses `alpha = limited` for such a model.
#define find_upwind_states(sweep, tile, tables) (void)0
#define limit_alpha(sweep, tile, tables) (void)0

#endif
