// The two-fluid equations with a common pressure (Mohamed 2005, chapter 8). For each phase, with
// volume fraction f, mass m and the interfacial pressure defect d = rho_v |u_v - u_l|^2:
//
//     m_t + div(m u) = 0
//     (m u)_t + div(m u u) + f grad P + d grad f = m g
//
// Sound travels at c relative to the phases; the void travels with them, far more slowly.
#pragma once

#include "src/models/two_fluid/state.h"

#define HAS_PATH
#define HAS_PREDICTOR
#define HAS_FILTER
#define HAS_SOURCES

// The share of the pressure that the defect may reach, at a slip of over a third of the speed of
// sound. Left to grow, it would drive the slip that it comes from to infinity in a finite time.
#define MOST_DEFECT 0.2

POINTWISE double defect(const physics_t *p, const double *q)
{
    const double slip = square(q[U(VAPOUR)] - q[U(LIQUID)]) + square(q[V(VAPOUR)] - q[V(LIQUID)]);
    return p->interfacial * lesser(q[RHO + VAPOUR] * slip, MOST_DEFECT * q[P]);
}

// The volume that crosses the edge, per second and metre.
POINTWISE double volume_flux(const double *q)
{
    return q[VOID] * q[U(VAPOUR)] + q[WETNESS] * q[U(LIQUID)];
}

POINTWISE void model_flux(const physics_t *p, const double *q, double *f)
{
    (void)p;
    EACH_PHASE (k) {
        f[MASS + k] = q[FRACTION(k)] * q[RHO + k] * q[U(k)];
        f[MU(k)] = f[MASS + k] * q[U(k)];
        f[MV(k)] = f[MASS + k] * q[V(k)];
    }
}

POINTWISE void model_path(const physics_t *p, const double *a, const double *b, double *n)
{
    EACH_PHASE (k) {
        n[MU(k)] = mean(a[FRACTION(k)], b[FRACTION(k)]) * (b[P] - a[P]) +
                   mean(defect(p, a), defect(p, b)) * (b[FRACTION(k)] - a[FRACTION(k)]);
    }
}

POINTWISE speeds_t model_speeds(const physics_t *p, const double *l, const double *r)
{
    (void)p;
    const double c = greater(l[C], r[C]);
    return (speeds_t){
        lesser(lesser(l[U(LIQUID)], r[U(LIQUID)]), lesser(l[U(VAPOUR)], r[U(VAPOUR)])) - c,
        greater(greater(l[U(LIQUID)], r[U(LIQUID)]), greater(l[U(VAPOUR)], r[U(VAPOUR)])) + c,
    };
}

// The share of the right-hand state in the predictor's starting point. SRNHR hardly damps a wave as
// slow as the void's, so each phase's mass is taken from upwind. The thesis's fixed weight nu is
// upwinding for a flow towards +x; here it follows the liquid.
POINTWISE double right_share(const physics_t *p, const double *l, const double *r, int k)
{
    const double along = l[U(LIQUID)] + r[U(LIQUID)], across = l[V(LIQUID)] + r[V(LIQUID)];
    const bool fixed = p->fixed_weight != 0;
    const double flow = fixed ? along : l[U(k)] + r[U(k)];
    const double size = fixed ? fabs(along) + fabs(across) : fabs(l[U(k)]) + fabs(r[U(k)]);
    return 0.5 - (0.5 - p->nu) * flow / (size + TINY);
}

// The pressure hardly holds the liquid back, so where it runs into slower liquid it forms a shock
// that the predictor would leave undamped. This is the momentum that upwinding would pass there,
// and less for a weak compression.
POINTWISE double collision(const physics_t *p, const double *l, const double *r)
{
    const double mass = lesser(l[WETNESS] * l[RHO + LIQUID], r[WETNESS] * r[RHO + LIQUID]);
    const double speed = greater(fabs(l[U(LIQUID)]), fabs(r[U(LIQUID)]));
    const double closing = greater(l[U(LIQUID)] - r[U(LIQUID)], 0);
    return (1 - p->fixed_weight) * 0.5 * mass * lesser(speed, 8 * closing) * closing;
}

// SRNHR for each phase, and for the pressure: P* = mean(P) - theta K jump(volume flux). It is not
// trusted where a phase is over twenty times more plentiful on one side, where the predictor
// drains it, or where the phases slip past each other at a quarter of the speed of sound.
POINTWISE bool model_predictor(const physics_t *p, const double *l, const double *r, double theta,
                               double *left, double *right)
{
    double wl[CONSERVED], wr[CONSERVED], mass[PHASES], start[PHASES];
    model_conserved(p, l, wl);
    model_conserved(p, r, wr);
    bool trusted = true;
    EACH_PHASE (k) {
        const double share = right_share(p, l, r, k), ml = wl[MASS + k], mr = wr[MASS + k];
        const double upwind = (1 - share) * ml + share * mr;
        mass[k] = upwind - theta * (wr[MU(k)] - wl[MU(k)]);
        start[k] = p->fixed_weight != 0 ? (1 - share) * wl[MU(k)] + share * wr[MU(k)]
                                        : upwind * mean(l[U(k)], r[U(k)]);
        trusted &= (2 * mass[k] >= lesser(ml, mr)) & (20 * lesser(ml, mr) >= greater(ml, mr));
    }

    const double rise = r[P] - l[P], dl = defect(p, l), dr = defect(p, r);
    const double squeeze = theta * mean(l[MODULUS], r[MODULUS]) * (volume_flux(l) - volume_flux(r));
    const double surge =
        mass[LIQUID] / mean(l[RHO + LIQUID], r[RHO + LIQUID]) - mean(l[WETNESS], r[WETNESS]);
    const double on_edge = 1 - p->cell_gradient;
    EACH_PHASE (k) {
        const double fl = l[FRACTION(k)], fr = r[FRACTION(k)];
        const double f = mean(fl, fr) + p->predicted_fraction * (k == LIQUID ? surge : -surge);
        const double flow = start[k] - theta * (wr[MU(k)] * r[U(k)] - wl[MU(k)] * l[U(k)] +
                                                f * rise + mean(dl, dr) * (fr - fl));
        const double carried = flow * flow / mass[k] + (k == LIQUID ? collision(p, l, r) : -0.0);
        left[MASS + k] = right[MASS + k] = flow;
        left[MU(k)] = carried + on_edge * fl * (squeeze + 0.5 * rise) + dl * (f - fl);
        right[MU(k)] = carried + on_edge * fr * (squeeze - 0.5 * rise) + dr * (f - fr);
        left[MV(k)] = right[MV(k)] = flow * (flow > 0 ? l[V(k)] : r[V(k)]);
    }
    trusted &= greater(dl, dr) < 0.5 * MOST_DEFECT * lesser(l[P], r[P]);
    return trusted | (p->cell_gradient != 0);
}

// Follows a small change of pressure and void from the state `from`. The modulus and the speed of
// sound only scale the viscosity, and are left as they are.
POINTWISE void follow(const physics_t *p, const double *from, double *q)
{
    const double strain = (q[P] - from[P]) / from[P];
    q[WETNESS] = from[WETNESS] - (q[VOID] - from[VOID]);
    q[RHO + VAPOUR] = from[RHO + VAPOUR] * (1 + strain * (1 / p->gamma));
    q[RHO + LIQUID] = from[RHO + LIQUID] * (1 + strain * p->a);
}

// Where the void varies, the defect d feeds any shear of the vapour, and no drag checks it. So the
// vapour's slopes are kept as far as it spreads, and dropped as far as it spins (the sensor of
// Ducros et al. 1999). The viscosity of order 1 then damps its eddies.
POINTWISE void model_filter(const physics_t *p, double *dx, double *dy)
{
    (void)p;
    const double spread = square(dx[U(VAPOUR)] + dy[V(VAPOUR)]);
    const double kept = spread / (spread + square(dx[V(VAPOUR)] - dy[U(VAPOUR)]) + TINY);
    UNROLLED
    for (int v = U(VAPOUR); v <= V(VAPOUR); v++) {
        dx[v] *= kept;
        dy[v] *= kept;
    }
}

POINTWISE void model_predict(const physics_t *p, const double *q, const double *dx,
                             const double *dy, double dt, double *ahead)
{
    dt *= 1 - p->cell_gradient;
    // How fast each phase would leave the cell's volume at a fixed pressure.
    double loss[PHASES];
    EACH_PHASE (k) {
        const double u = q[U(k)], v = q[V(k)], sign = k == VAPOUR ? 1 : -1;
        const double softness = (k == VAPOUR ? 1 / p->gamma : p->a) / q[P];
        loss[k] = sign * (u * dx[VOID] + v * dy[VOID]) +
                  q[FRACTION(k)] * (dx[U(k)] + dy[V(k)] + softness * (u * dx[P] + v * dy[P]));
        const double drag = sign * defect(p, q), light = 1 / (q[FRACTION(k)] * q[RHO + k]);
        ahead[U(k)] -=
            dt * (u * dx[U(k)] + v * dy[U(k)] + light * (q[FRACTION(k)] * dx[P] + drag * dx[VOID]));
        ahead[V(k)] -=
            dt * (u * dx[V(k)] + v * dy[V(k)] + light * (q[FRACTION(k)] * dy[P] + drag * dy[VOID]));
    }
    const double fall = dt * q[MODULUS] * (loss[LIQUID] + loss[VAPOUR]);
    ahead[P] -= fall;
    ahead[VOID] += dt * loss[LIQUID] - q[WETNESS] * p->a * fall / q[P];
    follow(p, q, ahead);
}

// For the thesis's corrector the faces keep the cell's state. Their pushes add up to f grad P.
POINTWISE void model_face(const physics_t *p, const double *centre, double *q)
{
    const double rise = q[P] - centre[P];
    UNROLLED
    for (int v = 0; v < SLOPED; v++)
        q[v] = p->cell_gradient != 0 ? centre[v] : q[v];
    follow(p, centre, q);
    EACH_PHASE (k) {
        q[PUSH + k] =
            centre[FRACTION(k)] * rise + defect(p, centre) * (q[FRACTION(k)] - centre[FRACTION(k)]);
    }
}

POINTWISE void model_inner(const physics_t *p, const double *q, double *n)
{
    (void)p;
    EACH_PHASE (k) {
        n[MU(k)] = q[PUSH + k];
    }
}

POINTWISE void model_source(const physics_t *p, const double *fields, const double *before,
                            double dt, double *w)
{
    (void)fields;
    EACH_PHASE (k) {
        const double impulse = dt * mean(before[MASS + k], w[MASS + k]);
        w[MU(k)] += impulse * p->gravity.x;
        w[MV(k)] += impulse * p->gravity.y;
    }
}

POINTWISE void model_drift(const physics_t *p, const double *fields, double dt, double *q)
{
    (void)fields;
    dt *= 1 - p->cell_gradient;
    EACH_PHASE (k) {
        q[U(k)] += dt * p->gravity.x;
        q[V(k)] += dt * p->gravity.y;
    }
}
