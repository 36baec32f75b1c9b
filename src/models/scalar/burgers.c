// Burgers' equation, f(c) = c^2 / 2. A steady flow keeps c + z.
#include "src/exact/scalar.h"
#include "src/hyperbolic/model.h"

#define SCALARS 1
#define LAW_BED 1
#define LAW_POROUS 0
#define LAW_BOUNDED 0
#define LAW_SONIC 0.0

struct physics {
    char none;
};

POINTWISE double law_flux(const physics_t *p, double c)
{
    (void)p;
    return 0.5 * c * c;
}

POINTWISE double law_secant(const physics_t *p, double a, double b)
{
    (void)p;
    return mean(a, b);
}

// Each state counts as it would be on the other's bed too, or a step would be stiff where c is
// small.
POINTWISE speeds_t law_slopes(const physics_t *p, double a, double b, double rise)
{
    (void)p;
    return (speeds_t){lesser(lesser(a, b), lesser(a - rise, b + rise)),
                      greater(greater(a, b), greater(a - rise, b + rise))};
}

// A shock is strong if |l - r| exceeds |l + r| divided by this, so that c changes by over a
// factor of two. On one that stands still the predicted flux is zero, and c would pile up.
#define STRONG_SHOCK_DIVISOR 3

// In a steep fan the predicted flux could take more than the upwind cell holds, and change its
// sign. Beside a wall such a cell would then drain without bound.
POINTWISE bool law_trusts(const physics_t *p, double velocity, double l, double r, double star)
{
    const double closing = velocity * (l - r);
    const bool keeps_sign = law_flux(p, star) <= fabs(l * r);
    return ((closing >= 0) | keeps_sign) &
           ((closing <= 0) | (STRONG_SHOCK_DIVISOR * fabs(l - r) <= fabs(l + r)));
}

POINTWISE double law_lift(const physics_t *p, double a, double b, double rise)
{
    (void)p;
    return mean(a, b) * rise;
}

// A flow that cannot climb the step dies on it.
POINTWISE double law_climb(double c, double rise)
{
    return c >= 0 ? greater(c - rise, 0) : lesser(c - rise, 0);
}

// Where the solution depends on the step's shape, the states are taken to part on it.
POINTWISE void law_step(double velocity, double l, double r, double rise, double *before,
                        double *after)
{
    const double direction = velocity < 0 ? -1 : 1;
    *before = exact_burgers_at(direction, l, r, rise, -TINY);
    *after = exact_burgers_at(direction, l, r, rise, TINY);
    if (isnan(*before))
        *before = *after = 0;
}

#include "src/models/scalar/equations.template.h"

// With f = (c / 2) c, the splitting is Engquist and Osher's.
POINTWISE waves_t model_splitting(const physics_t *p, const double *q)
{
    (void)p;
    return (waves_t){.speeds = {0.5 * q[VELOCITY] * q[0]}};
}

// The implicit predictor divides by 1 + theta v rise, which vanishes on a high step down.
#define LEAST_DIVISOR 0.5

POINTWISE bool model_implicit_source(const physics_t *p, const double *l, const double *r,
                                     double theta, double *star)
{
    (void)p;
    const double centre = mean(l[0], r[0]), divisor = 1 + theta * discharge(l) * bed_rise(l, r);
    star[0] = centre + (star[0] - centre) / greater(divisor, LEAST_DIVISOR);
    return divisor >= LEAST_DIVISOR;
}

#include "src/models/scalar/law.template.h"

static bool configure(model_t *model, physics_t *p, problem_t *problem, fault_t *fault)
{
    (void)p;
    return configure_velocity(model, problem->config, fault);
}

static const model_t traits = {SCALAR_LAW,
                               ONE_SCALAR,
                               .name = "burgers",
                               .splitting = model_splitting,
                               .implicit_source = model_implicit_source,
                               .configure = configure};

#include "src/hyperbolic/kernels.template.h"
