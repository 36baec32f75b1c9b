// The shallow-water equations over a bed z, with rain R, losses I, Manning friction n and Coriolis
// force f:
//
//     h_t + div(h u) = R - I
//     (h u)_t + div(h u u) + g h grad(h + z) = -g n^2 |u| u / h^(1/3) - f k x (h u) - I u
//
// Pressure and bed slope form one path term, g mean(h) jump(h + z). It vanishes to the last bit on
// a level surface, so the scheme is well-balanced. On a flat bed it is the jump of g h^2 / 2, so
// momentum is conserved. The waves are u - c, u and u + c, with c = sqrt(g h).
#pragma once

#include "base/powers.h"
#include "src/hyperbolic/model.h"

// The including file may set FRICTION to 0, and the loops then do none of its work.
#ifndef FRICTION
#define FRICTION 1
#endif

enum { VOLUME, QX, QY, CONSERVED };
enum { BED, MANNING, RAIN, INFILTRATION, CORIOLIS, FIELDS };
enum { H, SURFACE, U, V, SLOPED, C = SLOPED, BED_STRESS, PRIMITIVES = BED_STRESS + FRICTION };
enum { INTERIOR_PATH = PRIMITIVES };
enum { TOP_SURFACE, TOP_SPEED_SQUARED, ARRIVAL, TOP_DEPTH, TOP_DISCHARGE_SQUARED, MAPS };

// In metres. Water under DRY_DEPTH stays where it is, and is still counted. Under FILM_DEPTH it
// loses its momentum, which is by then mostly rounding error.
#define DRY_DEPTH 1e-10
#define FILM_DEPTH 1e-6

// The relative change from cell to cell at which a flow over a bed is left with no slopes.
#define MAX_UNRESOLVED 0.125

// A linearised state keeps the depth positive between depths within this ratio, and if the smaller
// of them is at most MAX_DRAINING times its own.
#define MAX_DEPTH_RATIO 4
#define MAX_DRAINING 2

// Newton's method runs to rounding, which takes far fewer passes than this.
#define NEWTON_TOLERANCE 1e-14
enum { MOST_NEWTON_PASSES = 60 };

struct physics {
    double g;
    double wet_depth;   // where the maps see water, and order 2 has slopes
    bool has_discharge; // some boundary is given one
    bool is_fed;        // by rain, a source, or a boundary that is given any value
};

// A dry cell has no velocity, whatever discharge it holds. Local steps read cells between their old
// and new states, where a dry one may hold some, and a velocity would move water between dry cells.
POINTWISE void model_primitives(const physics_t *p, const double *fields, const double *w,
                                double *q)
{
    q[H] = w[VOLUME] > DRY_DEPTH ? w[VOLUME] : 0;
    const double inverse = (w[VOLUME] > DRY_DEPTH ? 1 : 0) / greater(w[VOLUME], DRY_DEPTH);
    q[SURFACE] = fields[BED] + q[H];
    q[U] = w[QX] * inverse;
    q[V] = w[QY] * inverse;
    q[C] = sqrt(p->g * q[H]);
#if FRICTION
    // h S_f, which serves only as a bound
    const double root = rough_inverse_cbrt(greater(w[VOLUME], DRY_DEPTH));
    q[BED_STRESS] = square(fields[MANNING]) * root * (q[U] * q[U] + q[V] * q[V]);
#endif
}

POINTWISE bool model_admissible(const physics_t *p, const double *q)
{
    (void)p;
    return q[H] >= 0;
}

POINTWISE bool model_is_empty(const physics_t *p, const double *w)
{
    (void)p;
    return w[VOLUME] <= DRY_DEPTH;
}

POINTWISE bool model_complete(const physics_t *p, double *w)
{
    (void)p;
    const double kept = lesser(w[VOLUME] * (1 / FILM_DEPTH), 1);
    w[QX] = w[VOLUME] > DRY_DEPTH ? kept * w[QX] : 0;
    w[QY] = w[VOLUME] > DRY_DEPTH ? kept * w[QY] : 0;
    return w[VOLUME] >= 0;
}

POINTWISE void model_conserved(const physics_t *p, const double *q, double *w)
{
    (void)p;
    w[VOLUME] = q[H];
    w[QX] = q[H] * q[U];
    w[QY] = q[H] * q[V];
}

POINTWISE void model_flux(const physics_t *p, const double *q, double *f)
{
    (void)p;
    f[VOLUME] = q[H] * q[U];
    f[QX] = f[VOLUME] * q[U];
    f[QY] = f[VOLUME] * q[V];
}

// The pressure and bed-slope term, g mean(h) jump(h + z), from a state to the depth h.
POINTWISE double pressure_term(const physics_t *p, const double *from, double h,
                               double surface_jump)
{
    return 0.5 * p->g * (from[H] + h) * surface_jump;
}

POINTWISE void model_path(const physics_t *p, const double *a, const double *b, double *n)
{
    n[QX] = pressure_term(p, a, b[H], b[SURFACE] - a[SURFACE]);
}

POINTWISE speeds_t model_speeds(const physics_t *p, const double *l, const double *r)
{
    (void)p;
    return (speeds_t){lesser(l[U] - l[C], r[U] - r[C]), greater(l[U] + l[C], r[U] + r[C])};
}

// A predictor hardly damps a wave that hardly moves, so a hydraulic jump would never come to rest.
// This viscosity acts where the slower wave steepens by more than its own speed.
POINTWISE double jump_viscosity(const double *l, const double *r)
{
    const double flow = l[U] + r[U], celerity_jump = flow > 0 ? r[C] - l[C] : l[C] - r[C];
    return 0.5 * greater(l[U] - r[U] + celerity_jump - 0.5 * fabs(fabs(flow) - (l[C] + r[C])), 0);
}

// A bore's jumps in surface and in velocity are over this share of the depth and of the celerity.
// Smooth flow on a mesh that resolves it stays below.
#define SHOCK_JUMP 0.005

// A bore that moves is damped only from this jump in velocity. Weaker ones hardly overshoot, and
// HLL on their scattered edges seeds jets where water enters by a given level.
#define MOVING_BORE_JUMP 0.015

// The square of the Froude number from which a bore can stand still on the mesh.
#define NEARLY_CRITICAL 0.75

// SRNHR leaves slow waves undamped. Edges that cut a standing bore at an angle carry them, and grow
// the carbuncle (Quirk 1994). At order 2 a moving bore needs the damping too, or it overshoots.
POINTWISE bool cuts_bore(const edge_t *edge, const double *l, const double *r)
{
    const double surface_jump = r[SURFACE] - l[SURFACE], step = surface_jump - (r[H] - l[H]);
    const double c = l[C] + r[C];
    const double speed = greater(square(l[U]) + square(l[V]), square(r[U]) + square(r[V]));
    const bool standing = speed >= NEARLY_CRITICAL / 4 * c * c;
    const bool closing = l[U] - r[U] > 0.5 * SHOCK_JUMP * c;
    const bool sliding = fabs(l[V] - r[V]) > 0.5 * SHOCK_JUMP * c;
    const bool moving = l[U] - r[U] > 0.5 * MOVING_BORE_JUMP * c;
    return (fabs(surface_jump) - 2 * fabs(step) > 0.5 * SHOCK_JUMP * (l[H] + r[H])) &
           ((standing & (closing | sliding)) | ((edge->order == 2) & moving));
}

// Across an edge V is a passive scalar, as is any variable that follows it in both w and q.
POINTWISE void upwind_passive(double discharge, const double *l, const double *r, double *left,
                              double *right)
{
    UNROLLED
    for (int k = 0; k < CONSERVED - QY; k++)
        left[QY + k] = right[QY + k] = discharge * (discharge > 0 ? l[V + k] : r[V + k]);
}

POINTWISE void clear_fluxes(double *left, double *right)
{
    UNROLLED
    for (int v = 0; v < CONSERVED; v++)
        left[v] = right[v] = -0.0;
}

// The state stands on the mean of the two beds, so both surfaces must be above both.
POINTWISE bool model_star_flux(const physics_t *p, const edge_t *edge, const double *l,
                               const double *r, const double *star, double *left, double *right)
{
    const double h = star[VOLUME], surface_jump = r[SURFACE] - l[SURFACE];
    const double viscosity = jump_viscosity(l, r);
    const double discharge = star[QX] - viscosity * surface_jump;
    const double carried =
        star[QX] * star[QX] / (h + TINY) - viscosity * (r[H] * r[U] - l[H] * l[U]);
    const double depth_change = h - mean(l[H], r[H]), half_jump = 0.5 * surface_jump;
    left[VOLUME] = right[VOLUME] = discharge;
    left[QX] = carried + pressure_term(p, l, h, depth_change + half_jump);
    right[QX] = carried + pressure_term(p, r, h, depth_change - half_jump);
    upwind_passive(discharge, l, r, left, right);

    const double shallow = lesser(l[H], r[H]), deep = greater(l[H], r[H]);
    return ((l[H] > -surface_jump) & (r[H] > surface_jump) & (MAX_DEPTH_RATIO * shallow >= deep) &
            (MAX_DRAINING * h >= shallow) & !cuts_bore(edge, l, r)) |
           (deep + viscosity == 0);
}

// The predicted depth has no source, and so is known before the discharge.
POINTWISE bool model_implicit_source(const physics_t *p, const double *l, const double *r,
                                     double theta, double *star)
{
    const double step = (r[SURFACE] - l[SURFACE]) - (r[H] - l[H]);
    star[QX] -= theta * p->g * (star[VOLUME] - mean(l[H], r[H])) * step;
    return true;
}

// Hydrostatic reconstruction (Audusse et al. 2004) on the bed of Chen and Noelle (2017), which is
// never above the lower surface, so that a sheet thinner than the step still feels the slope.
// A depth under DRY_DEPTH becomes zero. The celerity of any other is far above the rounding of a
// velocity, so HLL cannot round its way to an outflow from a dry side.
POINTWISE void hydrostatic_side(const physics_t *p, double *q, double bed)
{
    const double above = q[SURFACE] - bed;
    q[SURFACE] = above > q[H] ? bed + q[H] : q[SURFACE];
    const double h = lesser(above, q[H]);
    q[H] = h > DRY_DEPTH ? h : 0;
    q[C] = sqrt(p->g * q[H]);
}

POINTWISE void model_hydrostatic(const physics_t *p, double *l, double *r)
{
    const double bed =
        lesser(greater(l[SURFACE] - l[H], r[SURFACE] - r[H]), lesser(l[SURFACE], r[SURFACE]));
    hydrostatic_side(p, l, bed);
    hydrostatic_side(p, r, bed);
}

// Slopes leave so little jump in the velocity along an edge that nothing damps an eddy in still
// water, and over a rough bed one grows. This viscosity, in units of the celerity, stops that. It
// acts on the jump alone, and so keeps second order. From STILL_FROUDE on, upwinding is enough.
#define SHEAR_VISCOSITY 0.05
#define STILL_FROUDE 0.01

// Manning's kinematic wave runs at this multiple of u, and outruns u + c past Froude 1.5.
#define KINEMATIC_CELERITY (5.0 / 3)

// Friction as an apparent bed. Of the bed's step, the part that friction balances is taken out of
// both states and given to the cells as a force, so that the flux's viscosity does not drive a thin
// sheet downhill. What is left of the surface's fall is the jump in depth times the Froude number,
// which upwinds the kinematic wave. At most twice the step, and twice friction's head, is taken;
// that head is weighted by depth, or a film on a bank would tilt the river beside it. The lower
// cell counts for no more than the upper, or a dry bank would drive it faster and faster.
POINTWISE double model_edge_source(const physics_t *p, const edge_t *edge, double *l, double *r,
                                   double *left, double *right)
{
    clear_fluxes(left, right);
    const double speed = fabs(l[U]) + fabs(l[V]) + fabs(r[U]) + fabs(r[V]);
    const double still = greater(l[C] + r[C] - speed * (1 / STILL_FROUDE), 0);
    const double shear = 0.5 * SHEAR_VISCOSITY * still * lesser(l[H], r[H]) * (l[V] - r[V]);
    left[QY] = right[QY] = edge->order == 2 ? shear : -0.0;
#if FRICTION
    const double fall = l[SURFACE] - r[SURFACE], step = fall - (l[H] - r[H]);
    const double depth = l[H] + r[H], c = l[C] + r[C], scale = 1 / (depth * c + TINY);
    const double upper = step > 0 ? l[BED_STRESS] : r[BED_STRESS];
    const double stress = lesser(l[BED_STRESS] + r[BED_STRESS], 2 * upper);
    const double loss = 2 * edge->distance * stress * (c * scale);
    const double aim = fall + lesser(speed * (depth * scale), 1) * (step - fall);
    const double tilt = 0.5 * (greater(lesser(lesser(aim, 2 * step), loss), 0) +
                               lesser(greater(greater(aim, 2 * step), -loss), 0));
    l[SURFACE] -= tilt;
    r[SURFACE] += tilt;
    left[QX] = -p->g * l[H] * tilt;
    right[QX] = p->g * r[H] * tilt;
    const double kinematic = KINEMATIC_CELERITY * greater(fabs(l[U]), fabs(r[U]));
    return fabs(tilt) > greater(l[H], r[H]) ? kinematic : 0;
#else
    (void)p;
    return 0;
#endif
}

// The bed is limited in place of the depth, so that a lake's surface and its bed agree at a face.
POINTWISE void model_limited_variables(double *change)
{
    change[H] = change[SURFACE] - change[H];
}

// A cell is wholly in a bore once the velocity closes across it by 1 / 50 of the celerity.
#define BORE_SENSITIVITY 50

// There the surface's face stops this much short of its neighbour's value.
#define BORE_MARGIN 0.15

// A bore overshoots if the velocity keeps its slope where the limiter takes the surface's.
POINTWISE double model_shock_flattening(const physics_t *p, const double *q, double size,
                                        const double *dx, const double *dy, double *ratios)
{
    (void)p;
    const double compression = size * greater(-(dx[U] + dy[V]), 0) / (q[C] + TINY);
    const double bore = lesser(BORE_SENSITIVITY * compression, 1);
    ratios[SURFACE] *= 1 - BORE_MARGIN * bore;
    ratios[U] -= bore * greater(ratios[U] - ratios[SURFACE], 0);
    return 1;
}

// Drop to first order in a thin film on steep ground, where MUSCL slopes would collapse the time
// step, and over an unresolved bed, where they add energy. A sudden switch would break a sheet into
// waves, so the flattening is gradual.
POINTWISE double model_flattening(const physics_t *p, const double *q, const double *neighbour)
{
    const double h = lesser(q[H], neighbour[H]);
    const double step = (neighbour[SURFACE] - neighbour[H]) - (q[SURFACE] - q[H]);
    const double thin = 2 * h / greater(p->wet_depth, fabs(step)) - 1;

    // The square of the lesser relative change, of the bed against the depth or of the velocity.
    const double speed = square(q[U]) + square(q[V]);
    const double velocity_jump = square(neighbour[U] - q[U]) + square(neighbour[V] - q[V]);
    const double unresolved =
        lesser(step * step * speed, velocity_jump * h * h) / (h * h * speed + TINY);
    return greater(lesser(thin, 1 - unresolved * (1 / square(MAX_UNRESOLVED))), 0);
}

POINTWISE void model_half_step(const physics_t *p, const double *q, const double *dx,
                               const double *dy, double dt, double *half)
{
    const double fall = dt * (q[U] * dx[H] + q[V] * dy[H] + q[H] * (dx[U] + dy[V]));
    half[H] -= fall;
    half[SURFACE] -= fall;
    half[U] -= dt * (q[U] * dx[U] + q[V] * dy[U] + p->g * dx[SURFACE]);
    half[V] -= dt * (q[U] * dx[V] + q[V] * dy[V] + p->g * dy[SURFACE]);
}

POINTWISE void model_complete_face(const physics_t *p, const double *centre, double *q)
{
    q[C] = sqrt(p->g * q[H]);
    q[INTERIOR_PATH] = pressure_term(p, centre, q[H], q[SURFACE] - centre[SURFACE]);
}

POINTWISE void model_interior_path(const physics_t *p, const double *q, double *n)
{
    (void)p;
    n[QX] = q[INTERIOR_PATH];
}

// The share of a flow that implicit friction leaves: the root of s + k s^2 = 1, where k is
// dt g n^2 `drag`. It never turns the flow round, however thin the water.
POINTWISE double friction_share(const physics_t *p, const double *fields, double dt, double drag)
{
    return 2 / (1 + sqrt(1 + 4 * dt * p->g * square(fields[MANNING]) * drag));
}

// What infiltration and a negative rain take from the depth h: never more than is there.
POINTWISE double depth_lost(const double *fields, double dt, double h)
{
    const double lost = lesser(dt * (fields[INFILTRATION] - lesser(fields[RAIN], 0)), h);
    return h > DRY_DEPTH ? lost : 0;
}

// Water that is lost takes its momentum with it. The Coriolis force is taken by the trapezium rule,
// which does no work.
POINTWISE void model_source(const physics_t *p, const double *fields, const double *before,
                            double dt, double *w)
{
    const double filled = w[VOLUME] + dt * greater(fields[RAIN], 0);
    const double lost = depth_lost(fields, dt, filled), whole = lost > 0 ? filled : 1;
    w[VOLUME] = filled - lost;

    const double turn = 0.5 * dt * fields[CORIOLIS];
    const double scale = (whole - lost) / (whole * (1 + turn * turn));
    const double x = w[QX] + turn * before[QY], y = w[QY] - turn * before[QX];
    const double qx = scale * (x + turn * y), qy = scale * (y - turn * x);

    double share = 1;
    if (FRICTION) {
        const double root = inverse_cbrt(greater(w[VOLUME], DRY_DEPTH));
        const double drag = sqrt(qx * qx + qy * qy) * root * square(root * root * root);
        share = friction_share(p, fields, dt, drag);
    }
    w[QX] = share * qx;
    w[QY] = share * qy;
}

POINTWISE double rain_on_water(const double *fields, double dt, const double *q)
{
    return q[H] > 0 ? dt * greater(fields[RAIN], 0) : 0;
}

// Rain brings no momentum, and so slows the flow.
POINTWISE void model_half_step_source(const physics_t *p, const double *fields, double dt,
                                      double *q)
{
    const double rain = rain_on_water(fields, dt, q), turn = dt * fields[CORIOLIS];
    const double u = q[U] + turn * q[V], v = q[V] - turn * q[U];
    const double root = inverse_cbrt(greater(q[H] + rain, DRY_DEPTH));
    const double drag = sqrt(u * u + v * v) * square(root * root);
    const double share = friction_share(p, fields, dt, drag) * (1 - rain * root * root * root);
    q[U] = share * u;
    q[V] = share * v;
}

POINTWISE void model_half_step_supply(const physics_t *p, const double *fields, double dt,
                                      double *q)
{
    (void)p;
    const double rain = rain_on_water(fields, dt, q), lost = depth_lost(fields, dt, q[H] + rain);
    q[H] = q[H] + rain - lost;
    q[SURFACE] = q[SURFACE] + rain - lost;
}

POINTWISE void model_update_maps(const physics_t *p, const double *q, double time, double *maps)
{
    const bool wet = q[H] >= p->wet_depth;
    const double speed_squared = q[U] * q[U] + q[V] * q[V];
    maps[TOP_SURFACE] = greater(maps[TOP_SURFACE], q[SURFACE]);
    maps[TOP_SPEED_SQUARED] = greater(maps[TOP_SPEED_SQUARED], wet ? speed_squared : 0);
    maps[ARRIVAL] = (wet & (maps[ARRIVAL] < 0)) ? time : maps[ARRIVAL];
    maps[TOP_DEPTH] = greater(maps[TOP_DEPTH], q[H]);
    maps[TOP_DISCHARGE_SQUARED] = greater(maps[TOP_DISCHARGE_SQUARED], q[H] * q[H] * speed_squared);
}
