// The two-fluid state of the explicit scheme. A cell stores each phase's mass and momentum, and the
// logarithm of the vapour's density.
#pragma once

#include "src/hyperbolic/model.h"
#include "src/models/two_fluid/keys.h"

// A name stands for the liquid's value. The vapour's is next, or next but one after a vector.
enum { MASS, MOMENTUM = MASS + PHASES, CONSERVED = MOMENTUM + 2 * PHASES };
enum { LOG_DENSITY = CONSERVED };
enum { P = KEY_P, VOID = KEY_VOID, VELOCITY = KEY_VELOCITIES, SLOPED = STATE_KEYS };
enum { WETNESS = SLOPED, RHO, MODULUS = RHO + PHASES, C, PRIMITIVES };
enum { INTERIOR_PATH = PRIMITIVES };

#define FRACTION(k) ((k) == VAPOUR ? VOID : WETNESS)
#define U(k) (VELOCITY + 2 * (k))
#define V(k) (VELOCITY + 2 * (k) + 1)
#define MU(k) (MOMENTUM + 2 * (k))
#define MV(k) (MOMENTUM + 2 * (k) + 1)

struct physics {
    mixture_t mix;

    // The variants of Mohamed (2005), chapter 8. Each switch is 1 or 0.
    double fixed_weight, nu;
    double predicted_fraction;
    double cell_gradient; // the corrector takes grad P in the cell, not P* on the edge
};

// The mixture's bulk modulus and its speed of sound.
POINTWISE void find_sound(const physics_t *p, double *q)
{
    q[MODULUS] = q[P] / (q[VOID] * compressibility(&p->mix, VAPOUR, q[RHO + VAPOUR]) +
                         q[WETNESS] * compressibility(&p->mix, LIQUID, q[RHO + LIQUID]));
    q[C] = sqrt(q[MODULUS] * (q[VOID] * q[RHO + LIQUID] + q[WETNESS] * q[RHO + VAPOUR]) /
                (q[RHO + LIQUID] * q[RHO + VAPOUR]));
}

POINTWISE void set_pressure(const physics_t *p, double log_density, double *q)
{
    q[P] = pressure_at(&p->mix, log_density);
    EACH_PHASE (k) {
        q[RHO + k] = density_at(&p->mix, k, log_density);
    }
}

POINTWISE void model_primitives(const physics_t *p, const double *fields, const double *w,
                                double *q)
{
    (void)fields;
    set_pressure(p, w[LOG_DENSITY], q);
    EACH_PHASE (k) {
        const double inverse = 1 / (w[MASS + k] * q[RHO + k]);
        q[FRACTION(k)] = w[MASS + k] * w[MASS + k] * inverse;
        q[U(k)] = w[MU(k)] * q[RHO + k] * inverse;
        q[V(k)] = w[MV(k)] * q[RHO + k] * inverse;
    }
    find_sound(p, q);
}

POINTWISE void model_conserved(const physics_t *p, const double *q, double *w)
{
    (void)p;
    EACH_PHASE (k) {
        w[MASS + k] = q[FRACTION(k)] * q[RHO + k];
        w[MU(k)] = w[MASS + k] * q[U(k)];
        w[MV(k)] = w[MASS + k] * q[V(k)];
    }
}

POINTWISE bool model_admissible(const physics_t *p, const double *q)
{
    (void)p;
    return (q[P] > 0) & (q[VOID] > 0) & (q[VOID] < 1);
}

// The pressure is the one at which the two masses fill the cell. The volume that they take is a
// falling function of x = ln rho_v, so there is always one root.
POINTWISE double excess_volume(const physics_t *p, const double *w, double x)
{
    return (w[MASS + LIQUID] / density_at(&p->mix, LIQUID, x) - 1) +
           w[MASS + VAPOUR] * exponential(-x);
}

// A phase is drawn to the other's velocity under this fraction of the volume.
#define TRACE_VOLUME 5e-4

POINTWISE double trace_share(double liquid, double vapour, const double *mass)
{
    return trace_coupling(lesser(lesser(liquid, vapour) * (1 / TRACE_VOLUME), cavity_amount(mass)));
}

// The root lies a step d from the last x. With s = a gamma and y = 1 - rho_* / rho_l, the volume
// there is f_v exp(-d) + f_l / (1 + y (exp(s d) - 1)). Reverting its series to the fourth power
// leaves an error under 1e-13 for a step under MAX_SERIES_STEP.
#define MAX_SERIES_STEP 0.003

POINTWISE bool model_complete(const physics_t *p, double *w)
{
    const double volume = 1 / density_at(&p->mix, LIQUID, w[LOG_DENSITY]);
    const double liquid = w[MASS + LIQUID] * volume;
    const double vapour = w[MASS + VAPOUR] * exponential(-w[LOG_DENSITY]);
    remove_slip(trace_share(liquid, vapour, &w[MASS]), &w[MASS], &w[MOMENTUM]);

    const double s = p->mix.a * p->mix.gamma, y = 1 - p->mix.liquid_base * volume;
    const double soft = s * y * liquid, scale = 1 / (vapour + soft);
    const double t = scale * ((liquid - 1) + vapour);
    const double b = scale * (vapour + soft * s * (2 * y - 1)) * (1.0 / 2);
    const double c = scale * (vapour + soft * s * s * (1 + 6 * y * (y - 1))) * (1.0 / 6);
    const double d =
        scale * (vapour + soft * s * s * s * (2 * y - 1) * (1 + 12 * y * (y - 1))) * (1.0 / 24);
    w[LOG_DENSITY] += t + t * t * (b + t * (2 * b * b - c + t * (5 * b * (b * b - c) + d)));
    return (fabs(t) * greater(s, 1) < MAX_SERIES_STEP) &
           (lesser(w[MASS + LIQUID], w[MASS + VAPOUR]) > 0);
}

// Bisection starts from |ln(P / A)| under the first, which is past any real pressure and cannot
// overflow. It stops at the second, well within reach of the series.
#define LOG_PRESSURE_BOUND 100
#define BISECTED 1e-5
enum { SERIES_PASSES = 3 };

// A few more such steps mend most cells. Bisection works from anywhere, however little is left of
// a phase.
static bool model_complete_slowly(const physics_t *p, double *w)
{
    double low = -LOG_PRESSURE_BOUND / greater(p->mix.gamma, 1), high = -low;
    for (int pass = 0; pass < SERIES_PASSES && fabs(w[LOG_DENSITY]) < high; pass++)
        if (model_complete(p, w))
            return true;
    if (!(excess_volume(p, w, low) > 0 && excess_volume(p, w, high) < 0))
        return false;
    while (high - low > BISECTED) {
        const double middle = mean(low, high);
        *(excess_volume(p, w, middle) > 0 ? &low : &high) = middle;
    }
    w[LOG_DENSITY] = low;
    return model_complete(p, w);
}
