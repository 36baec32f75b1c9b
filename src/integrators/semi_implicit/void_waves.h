// The void's waves on an edge: their speed, and the viscosity that keeps them from growing.
//
// The volume flux is fixed by the pressure, so a change of void changes both velocities, each in
// proportion to its mobility. The void therefore travels at U_l + chi s, with
//
//     chi = f_l B_l / (f_l B_l + f_v B_v).
//
// Without drag chi is small, and inertia splits the wave in two, |s| sqrt(rho_v / rho_l) to each
// side. Under stiff drag chi is f_l, and the void goes with the bubbles.
//
// The constants here come from a von Neumann analysis of the step: see docs/semi-implicit.md.
#pragma once

#include "src/integrators/semi_implicit/scheme.h"

// Bounds the gain below, which is otherwise infinite where the vapour is a trace.
#define MAX_WAVE_GAIN 2

// The two waves are damped by the mean of the viscosities on the void and on the liquid's velocity.
// The velocity takes the larger share: diffusing the void stirs a scarce vapour, and blurs fronts.
#define VOID_SHARE 0.5
#define VELOCITY_SHARE 1.5

// The bound on the viscosity against roll waves, over the slip. The step shortens in proportion.
#define MAX_ROLL_VISCOSITY 2

// `kept` is the share of a slip that the step leaves.
static inline wave_response_t wave_response(const double *f, const double *rho, double kept)
{
    const double together = (1 - kept) * rho[LIQUID] * rho[VAPOUR];
    const double apart = kept * (f[LIQUID] * rho[LIQUID] + f[VAPOUR] * rho[VAPOUR]);
    const double own = apart * (f[LIQUID] * rho[VAPOUR] + f[VAPOUR] * rho[LIQUID]);
    const double scale = 1 / (own + together);
    return (wave_response_t){f[LIQUID] * (apart * rho[VAPOUR] + together) * scale, own * scale};
}

// The liquid's fraction on the edge, from upwind of the void's wave. The liquid's own flux is
// upwinded by U_l, so this one leans towards the drift's side only by what the drift exceeds U_l.
static inline double upwind_liquid(const edge_flow_t *flow, double liquid, double drift)
{
    const double weight = positive_part(fabs(drift) - fabs(liquid)) / (fabs(drift) + TINY);
    return (1 - weight) * flow->liquid[liquid < 0] + weight * flow->liquid[drift < 0];
}

// With drag, the void outruns both inertial waves, and the liquid's inertia then acts as a negative
// diffusion, which breaks a cloud of bubbles into roll waves of the mesh's size. This is 1.5 times
// the viscosity that cancels it.
static inline double roll_viscosity(const edge_flow_t *flow, const double *f, double ratio,
                                    double slip, double tau, double distance)
{
    if (flow->dragged == 0)
        return 0;
    const double wanted = 3 * f[VAPOUR] * f[LIQUID] * square(f[LIQUID]) * flow->kept * tau * slip /
                          (ratio * distance);
    return square(flow->dragged) * slip * lesser(wanted, MAX_ROLL_VISCOSITY);
}

// 1 between voids that differ by a small wave, and near 0 at a liquid's surface, where the analysis
// does not hold: its viscosity would mix vapour into the liquid, and damp the surface's waves.
static inline double evenness(double left, double right)
{
    return square(square(lesser(left, right) / greater(left, right)));
}

// Sets the edge's viscosities from its final velocities.
//
// The slower wave has negative energy, so errors in the vapour's momentum feed it, with the gain
// sqrt(rho_v / rho_l) f_l / f_v. One error is the viscosity of the vapour's upwinding. The other is
// of phase, and grows with the slip's Courant number: the void moves through the vapour at s.
// At order 1 the liquid's own upwinding does some or all of the damping.
static inline void damp_void_waves(edge_flow_t *flow, const primitives_t *l, const primitives_t *r,
                                   double distance, int order, const step_t *step)
{
    const double f[] = {[LIQUID] = 1 - flow->void_fraction, [VAPOUR] = flow->void_fraction};
    const double ratio =
        (l->density[VAPOUR] + r->density[VAPOUR]) / (l->density[LIQUID] + r->density[LIQUID]);
    const double inertia = flow->response.inertia_share, spread = sqrt(inertia * ratio);
    double gain = spread * f[LIQUID] / (f[VAPOUR] + TINY);
    if (square(gain) > square(MAX_WAVE_GAIN) * inertia)
        gain = MAX_WAVE_GAIN * sqrt(inertia);
    gain *= evenness(l->fraction[VAPOUR], r->fraction[VAPOUR]);

    const double *u = flow->velocity, per_speed = step->dt / distance;
    const double slip = fabs(u[VAPOUR] - u[LIQUID]), vapour = fabs(u[VAPOUR]);
    const double upwinding = lesser(0.5 * vapour * positive_part(1 - vapour * per_speed), slip);
    const double phase = 0.5 * square(f[LIQUID]) * slip * lesser(slip * per_speed, 2);
    const double liquid = fabs(u[LIQUID]);
    const double given = order == 1 ? 0.5 * liquid * positive_part(1 - liquid * per_speed) : 0;
    const double inertial = positive_part(gain * (upwinding + phase) - given);

    viscosities_t *speeds = &flow->viscosity;
    speeds->face = positive_part(gain * slip - liquid);
    speeds->fraction =
        VOID_SHARE * inertial + roll_viscosity(flow, f, ratio, slip, step->tau, distance);
    speeds->velocity = VELOCITY_SHARE * inertial;
    flow->wave_speed =
        greater(speeds->face + greater(speeds->fraction, speeds->velocity), spread * slip);
}
