// Limited least-squares gradients of the primitive variables.
#pragma once

#include "src/explicit/loops/tables.h"

// A cell's weights or offsets, by side.
typedef struct {
    const double *x[MESH_SIDES], *y[MESH_SIDES];
} stencil_t;

POINTWISE stencil_t stencil_from(double *const *x, double *const *y, int first, int sides)
{
    stencil_t stencil = {0};
    UNROLLED
    for (int k = 0; k < sides; k++) {
        stencil.x[k] = x[k] + first;
        stencil.y[k] = y[k] + first;
    }
    return stencil;
}

POINTWISE double limiter_factor(const limiter_t *limiter, double room, double need)
{
    const double r = lesser(room / (need + TINY), 2);
    return greater(limiter->least, lesser(r * (limiter->rise - limiter->bend * r),
                                          limiter->cap - limiter->fall * r));
}

// `rises` go to the neighbours, and `steps` to the faces along the unlimited gradient.
POINTWISE double limit_scalar(const limiter_t *limiter, const double *rises, const double *steps,
                              int sides)
{
    double above = 0, below = 0, up = 0, down = 0;
    UNROLLED
    for (int k = 0; k < sides; k++) {
        above = greater(above, rises[k]);
        below = lesser(below, rises[k]);
        up = greater(up, steps[k]);
        down = lesser(down, steps[k]);
    }
    const bool upward = above * down > below * up;
    return limiter_factor(limiter, upward ? above : fabs(below), upward ? up : fabs(down));
}

// Limiting x and y apart would tie the result to the axes. Instead each face's step is compared
// with the neighbours along its own direction. A step far smaller than the others has no say.
POINTWISE double limit_vector(const limiter_t *limiter, double (*rises)[MESH_SIDES],
                              double (*steps)[MESH_SIDES], int sides)
{
    double sizes[MESH_SIDES], slight = 0;
    UNROLLED
    for (int k = 0; k < sides; k++) {
        sizes[k] = square(steps[0][k]) + square(steps[1][k]);
        slight += 1e-3 * sizes[k];
    }
    double room = 2, need = 1;
    UNROLLED
    for (int k = 0; k < sides; k++) {
        double reach = 0;
        UNROLLED
        for (int j = 0; j < sides; j++)
            reach = greater(reach, rises[0][j] * steps[0][k] + rises[1][j] * steps[1][k]);
        const double size = greater(sizes[k], slight);
        reach += 2 * (size - sizes[k]);
        const bool tighter = reach * need < room * size;
        room = tighter ? reach : room;
        need = tighter ? size : need;
    }
    return limiter_factor(limiter, room, need);
}

// What is limited in one go. A layer is a depth and then its surface. Its bed is limited in place
// of the depth, since a clipped depth would cut steps into the bed, and a flow near critical would
// choke on them and keep the ripples that made them.
typedef enum { SCALAR_SLOPE, VECTOR_SLOPE, LAYER_SLOPE } slope_kind_t;

POINTWISE void swap_depth_and_bed(slope_kind_t kind, double *either, double surface)
{
    *either = kind == LAYER_SLOPE ? surface - *either : *either;
}

// The variables from v on, in one batch. The gradient is fitted, or taken from the tables.
POINTWISE void slope_loop(const limiter_t *chosen, const tile_t *tile, tables_t *tables, int first,
                          int count, int v, slope_kind_t kind, int sides, bool fit)
{
    const limiter_t limiter = *chosen;
    const stencil_t weights = stencil_from(tile->weight_x, tile->weight_y, first, sides);
    const stencil_t offsets = stencil_from(tile->offset_x, tile->offset_y, first, sides);
    const int width = kind == SCALAR_SLOPE ? 1 : 2;
    INDEPENDENT
    for (int i = 0; i < count; i++) {
        double rises[2][MESH_SIDES], steps[2][MESH_SIDES], dx[2], dy[2];
        UNROLLED
        for (int c = 0; c < width; c++) {
            dx[c] = fit ? -0.0 : tables->dx[v + c][first + i];
            dy[c] = fit ? -0.0 : tables->dy[v + c][first + i];
            UNROLLED
            for (int k = 0; k < sides; k++) {
                rises[c][k] = tables->near[k][v + c][i] - tables->q[v + c][first + i];
                dx[c] += fit ? weights.x[k][i] * rises[c][k] : -0.0;
                dy[c] += fit ? weights.y[k][i] * rises[c][k] : -0.0;
            }
        }
        swap_depth_and_bed(kind, &dx[0], dx[width - 1]);
        swap_depth_and_bed(kind, &dy[0], dy[width - 1]);
        UNROLLED
        for (int k = 0; k < sides; k++) {
            swap_depth_and_bed(kind, &rises[0][k], rises[width - 1][k]);
            UNROLLED
            for (int c = 0; c < width; c++)
                steps[c][k] = dx[c] * offsets.x[k][i] + dy[c] * offsets.y[k][i];
        }
        UNROLLED
        for (int c = 0; c < width; c++) {
            const double factor =
                tables->smooth[first + i] *
                (kind == VECTOR_SLOPE ? limit_vector(&limiter, rises, steps, sides)
                                      : limit_scalar(&limiter, rises[c], steps[c], sides));
            dx[c] *= factor;
            dy[c] *= factor;
        }
        swap_depth_and_bed(kind, &dx[0], dx[width - 1]);
        swap_depth_and_bed(kind, &dy[0], dy[width - 1]);
        PUT(tables->dx + v, first + i, dx, width);
        PUT(tables->dy + v, first + i, dy, width);
    }
}

POINTWISE void mark_smooth(const sweep_t *sweep, tables_t *tables, int first, int count, int sides)
{
    const physics_t p = physics_of(sweep);
    INDEPENDENT
    for (int i = 0; i < count; i++) {
        double smooth = 1;
#ifdef HAS_ROUGHNESS
        double q[SLOPED], neighbour[SLOPED];
        GET(q, tables->q, first + i, SLOPED);
        UNROLLED
        for (int k = 0; k < sides; k++) {
            GET(neighbour, tables->near[k], i, SLOPED);
            smooth = lesser(smooth, model_smooth(&p, q, neighbour));
        }
#else
        (void)p, (void)sides;
#endif
        tables->smooth[first + i] = smooth;
    }
}

POINTWISE void slopes_of(const sweep_t *sweep, const limiter_t *limiter, const tile_t *tile,
                         tables_t *tables, int end, int sides, bool fit)
{
    for (int first = 0; first < end; first += BATCH) {
        const int count = padded(batch_size(first, end));
        for (int k = 0; k < sides; k++)
            gather(tables->near[k][0], tables->q[0], TILE_ROOM, SLOPED, tile->near[k] + first,
                   count, &tables->coming);
        mark_smooth(sweep, tables, first, count, sides);
        int v = 0;
#ifdef HAS_LAYER
        slope_loop(limiter, tile, tables, first, count, v, LAYER_SLOPE, sides, fit);
        v += 2;
#endif
        for (; v < SLOPED; v++)
            if ((PRIMITIVE_VECTORS & ((1 << SLOPED) - 1)) >> v & 1)
                slope_loop(limiter, tile, tables, first, count, v++, VECTOR_SLOPE, sides, fit);
            else
                slope_loop(limiter, tile, tables, first, count, v, SCALAR_SLOPE, sides, fit);
    }
}

// Fits and limits the gradients of the places before `end`.
static void fit_slopes(const sweep_t *sweep, const limiter_t *limiter, const tile_t *tile,
                       tables_t *tables, int end)
{
    if (tile->sides == 3)
        slopes_of(sweep, limiter, tile, tables, end, 3, true);
    else
        slopes_of(sweep, limiter, tile, tables, end, 4, true);
}

// The generalised minmod of Mohamed (2005), 3.3: each component of a gradient becomes the smallest
// of the cell's and its neighbours', or zero where their signs differ.
static void take_minmod(const tile_t *tile, double *restrict row, double *restrict raw)
{
    memcpy(raw, row, tile->sloped * sizeof *raw);
    for (int i = 0; i < tile->reach[1]; i++) {
        double low = raw[i], high = raw[i];
        for (int k = 0; k < tile->sides; k++) {
            const int other = tile->near[k][i] < tile->places ? tile->near[k][i] : i;
            low = lesser(low, raw[other]);
            high = greater(high, raw[other]);
        }
        row[i] = greater(low, 0) + lesser(high, 0);
    }
}

static void find_slopes(const sweep_t *sweep, const tile_t *tile, tables_t *tables)
{
    const limiter_t *limiter = &sweep->scheme->limiter;
    if (!limiter->across_cells) {
        fit_slopes(sweep, limiter, tile, tables, tile->reach[1]);
        return;
    }
    fit_slopes(sweep, &NO_LIMITER, tile, tables, tile->sloped);
    for (int v = 0; v < SLOPED; v++) {
        take_minmod(tile, tables->dx[v], tables->raw);
        take_minmod(tile, tables->dy[v], tables->raw);
    }
    if (tile->sides == 3)
        slopes_of(sweep, limiter, tile, tables, tile->reach[1], 3, false);
    else
        slopes_of(sweep, limiter, tile, tables, tile->reach[1], 4, false);
}
