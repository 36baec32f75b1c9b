// Shallow water's open sides, where they are anchored to the water beyond.
#pragma once

#include "src/models/radiation.h"
#include "src/models/shallow_water/boundaries.h"

#define HAS_ANCHOR

// That water after friction and the Coriolis force have had their time, at the depth that its
// surface gives on the inside's bed.
static void find_far_water(const physics_t *p, const boundary_t *boundary, double age,
                           const double *beyond, const double *inside, double *far)
{
    copy_values(far, inside, PRIMITIVES);
    set_depth(p, beyond[H] > 0 ? inside[H] + (beyond[SURFACE] - inside[SURFACE]) : 0, far);
    const double slowing = p->g * resistance(boundary, beyond),
                 turn = age * boundary->fields[CORIOLIS];
    far[U] = beyond[U] / (1 + age * slowing);
    far[V] = beyond[V] / (1 + age * slowing);
    turn_to_edge(&far[U], 2, 1, (vector_t){cos(turn), sin(turn)});
}

// The velocity that a bore or a rarefaction adds as it takes the far depth to q's. Onto dry ground
// that has no bound, and any that chokes the side will do.
static double kick_from(const physics_t *p, const double *far, const double *q)
{
    if (q[H] <= far[H])
        return 2 * (q[C] - far[C]);
    const double bore =
        (q[H] - far[H]) * sqrt(0.5 * p->g * (q[H] + far[H]) / (q[H] * far[H] + TINY));
    return lesser(bore, 2 * q[C] + fabs(far[U]));
}

// A river leaves at its normal depth, where friction takes the bed's `fall`. An outflow is one
// if the two are within 4 times of each other; past 8 times, the `answer` to waves stands.
static double answer_river(const boundary_t *boundary, double fall, const double *q, double answer)
{
    const double loss = friction_loss(boundary, q);
    if (loss <= 0 || fall <= 0)
        return answer;
    const double share = greater(lesser(8 * lesser(loss / fall, fall / loss) - 1, 1), 0);
    const double normal = q[U] * sqrt(lesser(fall / loss, 8));
    return answer + share * ((q[U] - normal) / (1 + 2 * normal / (3 * q[C])) - answer);
}

// Nothing comes in from dry ground, and the side itself drives no flow past critical.
static bool model_anchor(const physics_t *p, const boundary_t *boundary, double age,
                         const double *beyond, const double *inside, double *outside)
{
    if (boundary->given || inside[U] >= inside[C] || inside[H] == 0)
        return false;
    double far[PRIMITIVES];
    find_far_water(p, boundary, age, beyond, inside, far);
    const departure_t d = {inside[U] - far[U], inside[V] - far[V], kick_from(p, far, inside),
                           inside[C]};
    if (radiation_is_swept(d, far[U] + far[C])) {
        copy_values(outside, far, PRIMITIVES);
        return false;
    }
    const double fall = beyond[SURFACE] - beyond[H] - boundary->fields[BED];
    const double answer = far[H] == 0 && inside[U] < 0
                              ? inside[U]
                              : answer_river(boundary, fall, inside, radiation_answer(d, 1));
    const double invariant = inside[U] + 2 * inside[C];
    set_celerity(p, greater(inside[C] + 0.5 * answer, invariant / 3), outside);
    outside[U] = greater(inside[U] + 2 * (inside[C] - outside[C]), lesser(inside[U], -outside[C]));
    if (outside[U] < 0)
        outside[V] = far[V] + radiation_along(d);
    return true;
}
