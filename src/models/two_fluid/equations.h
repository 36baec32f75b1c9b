// The two-fluid equations with a common pressure (Mohamed 2005, chapter 8). For each phase, with
// volume fraction f, mass m and the interfacial pressure d of mixture.h:
//
//     m_t + div(m u) = 0
//     (m u)_t + div(m u u) + f grad P + d grad f = m g + drag
//
// Sound travels at c relative to the phases; the void travels with them, far more slowly.
#pragma once

#include "src/models/two_fluid/state.h"

POINTWISE double slip_squared(const double *q)
{
    return square(q[U(VAPOUR)] - q[U(LIQUID)]) + square(q[V(VAPOUR)] - q[V(LIQUID)]);
}

POINTWISE double defect(const physics_t *p, const double *q)
{
    const double fractions[] = {[LIQUID] = q[WETNESS], [VAPOUR] = q[VOID]};
    return interfacial_pressure(&p->mix, q[P], fractions, &q[RHO], slip_squared(q));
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

// A compression counts as a shock from 1 / 8 of the liquid's speed.
#define COLLISION_GAIN 8

// The pressure hardly holds the liquid back, so where it runs into slower liquid it forms a shock
// that the predictor would leave undamped. This is the momentum that upwinding would pass there,
// and less for a weak compression.
POINTWISE double collision(const physics_t *p, const double *l, const double *r)
{
    const double mass = lesser(l[WETNESS] * l[RHO + LIQUID], r[WETNESS] * r[RHO + LIQUID]);
    const double speed = greater(fabs(l[U(LIQUID)]), fabs(r[U(LIQUID)]));
    const double closing = greater(l[U(LIQUID)] - r[U(LIQUID)], 0);
    return (1 - p->fixed_weight) * 0.5 * mass * lesser(speed, COLLISION_GAIN * closing) * closing;
}

// The void's waves run at about u_l +- |s| sqrt(rho_v / rho_l). Under a fast vapour they outrun the
// liquid, and upwinding by u_l does not damp them. This is the speed of the Rusanov viscosity that
// makes up for it, to twice theirs: once leaves ripples. The waves change both the void and u_l,
// and grow on fine grids unless it acts on both.
POINTWISE double void_viscosity(const physics_t *p, const double *l, const double *r)
{
    const double liquid = mean(l[U(LIQUID)], r[U(LIQUID)]);
    const double slip = mean(l[U(VAPOUR)], r[U(VAPOUR)]) - liquid;
    const double ratio = (l[RHO + VAPOUR] + r[RHO + VAPOUR]) / (l[RHO + LIQUID] + r[RHO + LIQUID]);
    return (1 - p->fixed_weight) * greater(2 * fabs(slip) * sqrt(ratio) - fabs(liquid), 0);
}

// The predicted mass of a phase stays positive within these ratios: between the two sides, and from
// the smaller to itself.
#define MAX_MASS_RATIO 20
#define MAX_DRAINING 2

// The predictor takes the two sides' mean compressibility, P / M. The stiffer cell's pressure then
// diffuses at the Courant number cfl (3 + ratio) / 4, which must stay under 2.
#define MAX_COMPRESSIBILITY_RATIO 4

POINTWISE bool is_contact(const double *l, const double *r)
{
    const double left = l[P] * r[MODULUS], right = r[P] * l[MODULUS];
    return greater(left, right) > MAX_COMPRESSIBILITY_RATIO * lesser(left, right);
}

// The rate of drag, times the predictor's duration. At order 1 the jump of the pressure is that
// between two centroids, and drag balances it as in the cells: without it, bubbles would rise
// several times too fast. At order 2 both states stand on the edge.
POINTWISE double predictor_drag(const physics_t *p, const edge_t *edge, const double *l,
                                const double *r, double theta)
{
    const double slip = sqrt(mean(slip_squared(l), slip_squared(r)));
    return (2 - edge->order) * theta * edge->distance * mean(l[WETNESS], r[WETNESS]) *
           (p->mix.drag_linear + p->mix.drag_quadratic * slip);
}

// SRNHR for each phase, and for the pressure: P* = mean(P) - theta K jump(volume flux). It is not
// trusted where a phase is far more plentiful on one side, where the predictor drains it, or where
// the phases slip past each other at a quarter of the speed of sound.
POINTWISE bool model_star_flux(const physics_t *p, const edge_t *edge, const double *l,
                               const double *r, const double *star, double *left, double *right)
{
    (void)star; // the general predictor, which this one replaces
    const speeds_t speeds = model_speeds(p, l, r);
    const double theta = 0.5 * edge->alpha / (greater(fabs(speeds.slow), fabs(speeds.fast)) + TINY);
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
        trusted &= (MAX_DRAINING * mass[k] >= lesser(ml, mr)) &
                   (MAX_MASS_RATIO * lesser(ml, mr) >= greater(ml, mr));
    }

    const double pressure_jump = r[P] - l[P], dl = defect(p, l), dr = defect(p, r);
    const double squeeze = theta * mean(l[MODULUS], r[MODULUS]) * (volume_flux(l) - volume_flux(r));
    const double surge =
        mass[LIQUID] / mean(l[RHO + LIQUID], r[RHO + LIQUID]) - mean(l[WETNESS], r[WETNESS]);
    const double on_edge = 1 - p->cell_gradient, viscosity = void_viscosity(p, l, r);
    const double momentum_jump =
        lesser(wl[MASS + LIQUID], wr[MASS + LIQUID]) * (r[U(LIQUID)] - l[U(LIQUID)]);
    const double damping = collision(p, l, r) - 0.5 * viscosity * momentum_jump;
    double f[PHASES], flows[2 * PHASES] = {0};
    EACH_PHASE (k) {
        const double fl = l[FRACTION(k)], fr = r[FRACTION(k)];
        f[k] = mean(fl, fr) + p->predicted_fraction * (k == LIQUID ? surge : -surge);
        flows[2 * k] = start[k] - theta * (wr[MU(k)] * r[U(k)] - wl[MU(k)] * l[U(k)] +
                                           f[k] * pressure_jump + mean(dl, dr) * (fr - fl));
    }
    const double tied = trace_share(f[LIQUID], f[VAPOUR], mass);
    const double drag = predictor_drag(p, edge, l, r, theta);
    remove_slip((tied + drag) / (1 + drag), mass, flows);
    EACH_PHASE (k) {
        const double fl = l[FRACTION(k)], fr = r[FRACTION(k)], flow = flows[2 * k];
        const double diffused = -0.5 * viscosity * mean(l[RHO + k], r[RHO + k]) * (fr - fl);
        const double carried = flow * flow / mass[k] + diffused * mean(l[U(k)], r[U(k)]) +
                               (k == LIQUID ? damping : -0.0);
        left[MASS + k] = right[MASS + k] = flow + diffused;
        left[MU(k)] = carried + on_edge * fl * (squeeze + 0.5 * pressure_jump) + dl * (f[k] - fl);
        right[MU(k)] = carried + on_edge * fr * (squeeze - 0.5 * pressure_jump) + dr * (f[k] - fr);
        left[MV(k)] = right[MV(k)] = (flow + diffused) * (flow + diffused > 0 ? l[V(k)] : r[V(k)]);
    }
    trusted &=
        (greater(dl, dr) < 0.5 * MAX_INTERFACIAL_SHARE * lesser(l[P], r[P])) & !is_contact(l, r);
    return trusted | (p->cell_gradient != 0);
}

// Follows a small change of pressure and void from the state `from`. The modulus and the speed of
// sound only scale the viscosity, and are left as they are.
POINTWISE void follow(const physics_t *p, const double *from, double *q)
{
    const double strain = (q[P] - from[P]) / from[P];
    q[WETNESS] = from[WETNESS] - (q[VOID] - from[VOID]);
    EACH_PHASE (k) {
        q[RHO + k] = from[RHO + k] * (1 + strain * compressibility(&p->mix, k, from[RHO + k]));
    }
}

// Where the void varies, the defect d feeds any shear of the vapour, and no drag checks it. So the
// vapour's slopes are kept by its divergence, and flattened by its vorticity (the sensor of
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

// A trace follows the other phase through the half step too. The pressure's slope in water would
// give a trace of air hundreds of m/s on the faces.
POINTWISE void tie_trace(const double *q, double *half)
{
    const double mass[] = {q[WETNESS] * q[RHO + LIQUID], q[VOID] * q[RHO + VAPOUR]};
    const double rate =
        trace_share(q[WETNESS], q[VOID], mass) * (1 / (mass[LIQUID] + mass[VAPOUR]));
    UNROLLED
    for (int axis = 0; axis < 2; axis++) {
        const double removed = rate * (half[U(VAPOUR) + axis] - half[U(LIQUID) + axis]);
        half[U(LIQUID) + axis] += mass[VAPOUR] * removed;
        half[U(VAPOUR) + axis] -= mass[LIQUID] * removed;
    }
}

POINTWISE void model_half_step(const physics_t *p, const double *q, const double *dx,
                               const double *dy, double dt, double *half)
{
    dt *= 1 - p->cell_gradient;
    // How fast each phase would leave the cell's volume at a fixed pressure.
    double loss[PHASES];
    EACH_PHASE (k) {
        const double u = q[U(k)], v = q[V(k)], sign = k == VAPOUR ? 1 : -1;
        const double softness = compressibility(&p->mix, k, q[RHO + k]) / q[P];
        loss[k] = sign * (u * dx[VOID] + v * dy[VOID]) +
                  q[FRACTION(k)] * (dx[U(k)] + dy[V(k)] + softness * (u * dx[P] + v * dy[P]));
        const double jump = sign * defect(p, q), light = 1 / (q[FRACTION(k)] * q[RHO + k]);
        half[U(k)] -=
            dt * (u * dx[U(k)] + v * dy[U(k)] + light * (q[FRACTION(k)] * dx[P] + jump * dx[VOID]));
        half[V(k)] -=
            dt * (u * dx[V(k)] + v * dy[V(k)] + light * (q[FRACTION(k)] * dy[P] + jump * dy[VOID]));
    }
    const double fall = dt * q[MODULUS] * (loss[LIQUID] + loss[VAPOUR]);
    half[P] -= fall;
    half[VOID] += dt * loss[LIQUID] -
                  q[WETNESS] * compressibility(&p->mix, LIQUID, q[RHO + LIQUID]) * fall / q[P];
    follow(p, q, half);
    tie_trace(q, half);
}

// For the thesis's corrector the faces keep the cell's state, and their pressure terms add up
// to f grad P.
POINTWISE void model_complete_face(const physics_t *p, const double *centre, double *q)
{
    const double pressure_jump = q[P] - centre[P];
    UNROLLED
    for (int v = 0; v < SLOPED; v++)
        q[v] = p->cell_gradient != 0 ? centre[v] : q[v];
    follow(p, centre, q);
    EACH_PHASE (k) {
        q[INTERIOR_PATH + k] = centre[FRACTION(k)] * pressure_jump +
                               defect(p, centre) * (q[FRACTION(k)] - centre[FRACTION(k)]);
    }
}

POINTWISE void model_interior_path(const physics_t *p, const double *q, double *n)
{
    (void)p;
    EACH_PHASE (k) {
        n[MU(k)] = q[INTERIOR_PATH + k];
    }
}

POINTWISE void add_drag(const physics_t *p, double dt, double liquid_density, double *w)
{
    const double *m = &w[MASS];
    const double slip = sqrt(square(m[LIQUID] * w[MU(VAPOUR)] - m[VAPOUR] * w[MU(LIQUID)]) +
                             square(m[LIQUID] * w[MV(VAPOUR)] - m[VAPOUR] * w[MV(LIQUID)])) /
                        fabs(m[LIQUID] * m[VAPOUR]);
    const double exposure = dt * (m[LIQUID] + m[VAPOUR]) / liquid_density;
    remove_slip(1 - slip_left_by_drag(&p->mix, exposure, slip), m, &w[MOMENTUM]);
}

POINTWISE void model_source(const physics_t *p, const double *fields, const double *before,
                            double dt, double *w)
{
    EACH_PHASE (k) {
        const double impulse = dt * mean(before[MASS + k], w[MASS + k]);
        w[MU(k)] += impulse * fields[GRAVITY_X];
        w[MV(k)] += impulse * fields[GRAVITY_Y];
    }
    if (has_drag(&p->mix))
        add_drag(p, dt, density_at(&p->mix, LIQUID, w[LOG_DENSITY]), w);
}

POINTWISE void model_half_step_source(const physics_t *p, const double *fields, double dt,
                                      double *q)
{
    dt *= 1 - p->cell_gradient;
    EACH_PHASE (k) {
        q[U(k)] += dt * fields[GRAVITY_X];
        q[V(k)] += dt * fields[GRAVITY_Y];
    }
    if (has_drag(&p->mix)) {
        double w[CONSERVED];
        model_conserved(p, q, w);
        add_drag(p, dt, q[RHO + LIQUID], w);
        EACH_PHASE (k) {
            q[U(k)] = w[MU(k)] / w[MASS + k];
            q[V(k)] = w[MV(k)] / w[MASS + k];
        }
    }
}
