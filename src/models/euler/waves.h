// A gas's waves, for the fluxes that upwind each of them.
#pragma once

#include "src/exact/gas.h"
#include "src/models/euler/equations.h"
#include "src/models/sound.h"

// Under this relative jump in density, the secant of the pressure is lost to rounding.
#define SECANT_STEP 1e-5

POINTWISE waves_t model_waves(const physics_t *p, const double *l, const double *r)
{
    const double a = sqrt(l[RHO]), b = sqrt(r[RHO]);
    const double tangent = p->gamma * roe_mean(a, l[P] / l[RHO], b, r[P] / r[RHO]);
#if IDEAL
    // Roe's c^2 = (gamma - 1) (H - |u|^2 / 2), in a form that cannot cancel.
    const double slip = square(r[U] - l[U]) + square(r[V] - l[V]);
    const double c2 = tangent + 0.5 * (p->gamma - 1) * slip * (a * b) / square(a + b);
#else
    const double step = r[RHO] - l[RHO];
    const double c2 = fabs(step) > SECANT_STEP * (a * b) ? (r[P] - l[P]) / step : tangent;
#endif
    return sound_waves(roe_mean(a, l[U], b, r[U]), roe_mean(a, l[V], b, r[V]), sqrt(c2));
}

POINTWISE void model_weigh_waves(const physics_t *p, const waves_t *waves, const double *weights,
                                 const double *x, double *y)
{
#if IDEAL
    const double u = waves->u, v = waves->v, kinetic = 0.5 * (u * u + v * v);
    const double pressure =
        (p->gamma - 1) * (x[ENERGY] - u * x[MX] - v * x[MY] + kinetic * x[MASS]);
    const sound_t sound = weigh_sound(waves, weights, x, pressure, y);
    const double enthalpy = p->capacity * square(waves->c) + kinetic;
    y[ENERGY] = weights[1] * x[ENERGY] + sound.sum * enthalpy + sound.difference * u;
#else
    (void)p;
    weigh_sound(waves, weights, x, square(waves->c) * x[MASS], y);
#endif
}

// A barotropic gas's pressure is its mass times p / rho.
POINTWISE waves_t model_splitting(const physics_t *p, const double *q)
{
    const double gamma = IDEAL ? p->gamma : 1;
    waves_t waves = sound_waves(q[U], q[V], sqrt(gamma * q[P] / q[RHO]));
    waves.damping = 2 * waves.c / gamma;
    return waves;
}

// The sides do not part fast enough to take half of the pressure between them.
POINTWISE bool model_linearisable(const physics_t *p, const double *l, const double *r)
{
    const double parting = greater(r[U] - l[U], 0);
    return square(parting) * p->gamma * mean(l[RHO], r[RHO]) < mean(l[P], r[P]);
}

// A vacuum has no sound speed, so a trace of gas stands for it.
#define VACUUM_DENSITY 1e-100

POINTWISE void model_riemann(const physics_t *p, const double *l, const double *r, double *before,
                             double *after)
{
    const exact_gas_t gas =
        exact_gas_at((exact_gas_law_t){p->gamma, !IDEAL}, (exact_gas_t){l[RHO], l[U], l[V], l[P]},
                     (exact_gas_t){r[RHO], r[U], r[V], r[P]}, 0);
    const double q[PRIMITIVES] = {greater(gas.rho, VACUUM_DENSITY), gas.u, gas.v, gas.p};
    copy_values(before, q, PRIMITIVES);
    copy_values(after, q, PRIMITIVES);
}
