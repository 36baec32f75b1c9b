// The state of a mixture of liquid and vapour at one pressure P, with the isothermal laws
//
//     P = A rho_v^gamma,    rho_l = K P^a.
//
// A cell stores each phase's mass m = fraction * density and its momentum, and the logarithm of the
// vapour's density, from which P and both densities follow without a search.
#pragma once

#include "src/explicit/model.h"
#include "src/explicit/powers.h"

enum { LIQUID, VAPOUR, PHASES };

// A name stands for the liquid's value. The vapour's is next, or next but one after a vector.
enum { MASS, MOMENTUM = MASS + PHASES, CONSERVED = MOMENTUM + 2 * PHASES };
enum { LOG_DENSITY = CONSERVED, STORED, FIELDS = 0, MAPS = 0 };
enum { P, VOID, VELOCITY, SLOPED = VELOCITY + 2 * PHASES };
enum { WETNESS = SLOPED, RHO, MODULUS = RHO + PHASES, C, PRIMITIVES };
enum { PUSH = PRIMITIVES, INNER = PHASES };
enum { CONSERVED_VECTORS = 5 << MOMENTUM, PRIMITIVE_VECTORS = 5 << VELOCITY };

#define EACH_PHASE(k)                                                                              \
    UNROLLED                                                                                       \
    for (int(k) = 0; (k) < PHASES; (k)++)
#define FRACTION(k) ((k) == VAPOUR ? VOID : WETNESS)
#define U(k) (VELOCITY + 2 * (k))
#define V(k) (VELOCITY + 2 * (k) + 1)
#define MU(k) (MOMENTUM + 2 * (k))
#define MV(k) (MOMENTUM + 2 * (k) + 1)

typedef struct {
    double gamma, a;
    double vapour_scale; // A
    double liquid_scale; // K A^a: the liquid's density where the vapour's is 1
    vector_t gravity;
    double interfacial; // 1, or 0 without interfacial pressure

    // The variants of Mohamed (2005), chapter 8. Each switch is 1 or 0.
    double fixed_weight, nu;
    double predicted_fraction;
    double cell_gradient; // the corrector takes grad P in the cell, not P* on the edge
} physics_t;

// The mixture's bulk modulus and its speed of sound.
POINTWISE void find_sound(const physics_t *p, double *q)
{
    q[MODULUS] = p->gamma * q[P] / (q[VOID] + p->a * p->gamma * q[WETNESS]);
    q[C] = sqrt(q[MODULUS] * (q[VOID] * q[RHO + LIQUID] + q[WETNESS] * q[RHO + VAPOUR]) /
                (q[RHO + LIQUID] * q[RHO + VAPOUR]));
}

POINTWISE void set_pressure(const physics_t *p, double log_density, double *q)
{
    q[P] = p->vapour_scale * exponential(p->gamma * log_density);
    q[RHO + VAPOUR] = exponential(log_density);
    q[RHO + LIQUID] = p->liquid_scale * exponential(p->a * p->gamma * log_density);
}

POINTWISE double log_density_at(const physics_t *p, double pressure)
{
    return logarithm(pressure / p->vapour_scale) / p->gamma;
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

// The pressure is the one at which the two masses fill the cell. The room that they take, less 1,
// is a convex and falling function of x = ln rho_v, so there is always one root.
typedef struct {
    double liquid, vapour;
} room_t;

POINTWISE room_t room_taken(const physics_t *p, const double *w, double x)
{
    return (room_t){w[MASS + LIQUID] * (1 / p->liquid_scale) * exponential(-p->a * p->gamma * x),
                    w[MASS + VAPOUR] * exponential(-x)};
}

POINTWISE double excess(room_t room)
{
    return (room.liquid - 1) + room.vapour;
}

// A phase that has all but vanished has no velocity of its own. Under this fraction it is drawn to
// the other's, and the sum of the momenta is kept.
#define TRACE 5e-4

POINTWISE void bind_trace(room_t room, double *w)
{
    const double bond = square(greater(1 - lesser(room.liquid, room.vapour) * (1 / TRACE), 0)) /
                        (w[MASS + LIQUID] + w[MASS + VAPOUR]);
    UNROLLED
    for (int axis = 0; axis < 2; axis++) {
        double *liquid = &w[MU(LIQUID) + axis], *vapour = &w[MU(VAPOUR) + axis];
        const double passed = bond * (w[MASS + LIQUID] * *vapour - w[MASS + VAPOUR] * *liquid);
        *liquid += passed;
        *vapour -= passed;
    }
}

// The root lies a step d from the last x, where the room is vapour exp(-d) + liquid exp(-a gamma
// d). Reverting that series to the fourth power leaves an error under 1e-13 for a step under 0.003.
POINTWISE bool model_settle(const physics_t *p, double *w)
{
    const room_t room = room_taken(p, w, w[LOG_DENSITY]);
    bind_trace(room, w);
    const double s = p->a * p->gamma, scale = 1 / (room.vapour + s * room.liquid);
    const double t = scale * excess(room);
    const double b = scale * (room.vapour + s * s * room.liquid) * (1.0 / 2);
    const double c = scale * (room.vapour + s * s * s * room.liquid) * (1.0 / 6);
    const double d = scale * (room.vapour + s * s * s * s * room.liquid) * (1.0 / 24);
    w[LOG_DENSITY] += t + t * t * (b + t * (2 * b * b - c + t * (5 * b * (b * b - c) + d)));
    return (fabs(t) * greater(s, 1) < 0.003) & (lesser(w[MASS + LIQUID], w[MASS + VAPOUR]) > 0);
}

// A few more such steps mend most cells. Bisection works from anywhere, however little is left of
// a phase.
#define HAS_RESCUE
static bool model_rescue(const physics_t *p, double *w)
{
    double low = -100 / greater(p->gamma, 1), high = -low;
    for (int pass = 0; pass < 3 && fabs(w[LOG_DENSITY]) < high; pass++)
        if (model_settle(p, w))
            return true;
    if (!(excess(room_taken(p, w, low)) > 0 && excess(room_taken(p, w, high)) < 0))
        return false;
    while (high - low > 1e-5) {
        const double middle = mean(low, high);
        *(excess(room_taken(p, w, middle)) > 0 ? &low : &high) = middle;
    }
    w[LOG_DENSITY] = low;
    return model_settle(p, w);
}
