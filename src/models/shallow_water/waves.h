// Shallow water's waves, for the fluxes that upwind each of them.
#pragma once

#include "src/exact/water.h"
#include "src/models/shallow_water/equations.h"
#include "src/models/sound.h"

POINTWISE waves_t model_waves(const physics_t *p, const double *l, const double *r)
{
    return sound_waves(roe_mean(l[C], l[U], r[C], r[U]), roe_mean(l[C], l[V], r[C], r[V]),
                       sqrt(p->g * mean(l[H], r[H])));
}

POINTWISE void model_weigh_waves(const physics_t *p, const waves_t *waves, const double *weights,
                                 const double *x, double *y)
{
    (void)p;
    weigh_sound(waves, weights, x, square(waves->c) * x[VOLUME], y);
}

POINTWISE void model_invariants(const physics_t *p, const double *q, double *values)
{
    (void)p;
    values[0] = q[U] - 2 * q[C];
    values[1] = q[U] + 2 * q[C];
}

// The pressure g h^2 / 2 is h times c^2 / 2.
POINTWISE waves_t model_splitting(const physics_t *p, const double *q)
{
    (void)p;
    waves_t waves = sound_waves(q[U], q[V], M_SQRT1_2 * q[C]);
    waves.damping = 2 * waves.c;
    return waves;
}

// Both sides are above both beds, they do not part fast enough to halve the depth, and a step does
// not draw on water much thinner than its neighbour.
POINTWISE bool model_linearisable(const physics_t *p, const double *l, const double *r)
{
    (void)p;
    const double left_bed = l[SURFACE] - l[H], right_bed = r[SURFACE] - r[H];
    const double shallow = lesser(l[H], r[H]), deep = greater(l[H], r[H]);
    return (lesser(l[SURFACE], r[SURFACE]) > greater(left_bed, right_bed)) &
           (r[U] - l[U] < mean(l[C], r[C])) &
           ((MAX_DEPTH_RATIO * shallow >= deep) |
            (MAX_DEPTH_RATIO * fabs(right_bed - left_bed) < shallow));
}

// Linearised in u and 2c, the Riemann invariants u - 2c and u + 2c each come from upwind.
POINTWISE void model_vfroe(const physics_t *p, const double *l, const double *r, double *q)
{
    const double u = mean(l[U], r[U]), c = mean(l[C], r[C]);
    const double slow = u - c > 0 ? l[U] - 2 * l[C] : r[U] - 2 * r[C];
    const double fast = u + c < 0 ? r[U] + 2 * r[C] : l[U] + 2 * l[C];
    q[U] = mean(slow, fast);
    q[V] = q[U] > 0 ? l[V] : r[V];
    q[C] = 0.25 * (fast - slow);
    // As a change from the means, so that equal sides give their own depth to the last bit.
    const double depth_change = ((q[C] - c) * (q[C] + c) - 0.25 * square(r[C] - l[C])) * (1 / p->g);
    q[H] = mean(l[H], r[H]) + depth_change;
    q[SURFACE] = mean(l[SURFACE], r[SURFACE]) + depth_change;
}

POINTWISE void place_water(const physics_t *p, exact_water_t water, const double *side, double *q)
{
    q[H] = water.h;
    q[SURFACE] = side[SURFACE] + (water.h - side[H]);
    q[U] = water.u;
    q[V] = water.v;
    q[C] = sqrt(p->g * water.h);
}

// The beds are differences, and those of a flat bed agree only to rounding.
#define FLAT_TOLERANCE 1e-15

POINTWISE void model_riemann(const physics_t *p, const double *l, const double *r, double *before,
                             double *after)
{
    const double bed_step = (r[SURFACE] - l[SURFACE]) - (r[H] - l[H]);
    const bool flat =
        fabs(bed_step) <= FLAT_TOLERANCE * (fabs(l[SURFACE]) + fabs(r[SURFACE]) + l[H] + r[H]);
    exact_step_t step = exact_water_step(p->g, (exact_water_t){l[H], l[U], l[V]},
                                         (exact_water_t){r[H], r[U], r[V]}, flat ? 0 : bed_step);
    // What leaves one cell must enter the other, to rounding.
    const double discharge = step.right.h * step.right.u;
    if (!flat && step.left.h > 0)
        step.left.u = discharge / step.left.h;
    place_water(p, step.left, l, before);
    place_water(p, step.right, r, after);
}
