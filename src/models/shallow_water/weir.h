// Flow over a step that is high beside the depth on it, such as the side of a levee.
//
// Hydrostatic reconstruction keeps the velocity across a step. The flow keeps its discharge and its
// energy instead, up to the critical discharge.
#pragma once

#include "src/models/shallow_water/equations.h"

// An edge is a weir if its step and the jump in its surface are over these shares of the depth
// above the step. Under the first the mesh resolves the bed; under the second little head is lost.
// It is wholly one from twice these shares: a steady flow would hover at a sudden switch.
// A flow that is supercritical on both sides, as at a moving shore, has no control section.
#define WEIR_STEP 0.5
#define WEIR_FALL 0.05

// A weir is drowned up to the first Froude number, and free from the second.
#define DROWNED_FROUDE 0.9
#define FREE_FROUDE 1.1

POINTWISE double model_fallback_share(const physics_t *p, const double *l, const double *r)
{
    (void)p;
    const double surface_jump = r[SURFACE] - l[SURFACE], step = surface_jump - (r[H] - l[H]);
    const double over = l[H] + greater(surface_jump, 0) - greater(step, 0);
    const bool subcritical = lesser(square(l[U]) + square(l[V]) - square(l[C]),
                                    square(r[U]) + square(r[V]) - square(r[C])) < 0;
    const double deepest =
        lesser(fabs(step) * (1 / WEIR_STEP), fabs(surface_jump) * (1 / WEIR_FALL));
    return ((over > 0) & subcritical) ? greater(lesser(deepest / (fabs(over) + TINY) - 1, 1), 0)
                                      : 0;
}

// The higher side's water reaches the crest with its discharge q and its energy E = h + u^2 / 2g:
// u* = min(q / h*, sqrt(2 g E / 3)) and h* = E - u*^2 / 2g, by two passes of a fixed point. The
// change tends to zero as the two surfaces meet, where it would feed ripples. Sets `left` and
// `right` to the force that accelerates the water.
//
// In exact arithmetic h* lies between 0 and the depth over the crest. Each pass holds h* to that
// range, since the next divides by it, and would turn a rounding error on a dry crest into water.
POINTWISE void free_weir(const physics_t *p, const double *l, const double *r, double *crest_l,
                         double *crest_r, double *left, double *right)
{
    const bool from_left = crest_l[H] > crest_r[H];
    const double depth = from_left ? l[H] : r[H], u = from_left ? l[U] : -r[U];
    const double over = greater(crest_l[H], crest_r[H]), fall = fabs(crest_l[H] - crest_r[H]);
    const double share =
        lesser(greater(0.5 * (fall * (1 / WEIR_FALL) - over), 0), over) / (over + TINY);
    const double half = 0.5 / p->g, discharge = u * over + greater(u, 0) * share * (depth - over);
    const double critical = sqrt(2.0 / 3 * p->g * (over + half * u * u));
    double faster = u, h = over;
    UNROLLED
    for (int pass = 0; pass < 2; pass++) {
        faster = u + greater(lesser((discharge - u * h) / (h + TINY), critical - u), 0);
        h = greater(over - half * (faster - u) * (faster + u), 0);
        h = lesser(h, over);
    }
    const double c = sqrt(p->g * h), force = h * faster * (faster - u);
    crest_l[SURFACE] -= from_left ? over - h : 0;
    crest_r[SURFACE] -= from_left ? 0 : over - h;
    crest_l[H] = from_left ? h : crest_l[H];
    crest_r[H] = from_left ? crest_r[H] : h;
    crest_l[U] = from_left ? faster : crest_l[U];
    crest_r[U] = from_left ? crest_r[U] : -faster;
    crest_l[C] = from_left ? c : crest_l[C];
    crest_r[C] = from_left ? crest_r[C] : c;
    clear_fluxes(left, right);
    left[QX] = from_left ? -force : 0;
    right[QX] = from_left ? 0 : -force;
}

// The linearised Riemann problem of a subcritical flow. Each wave changes the head by the change in
// discharge over c, and the step keeps the head but for the Borda-Carnot loss of an expansion.
// Returns the discharge.
POINTWISE double drowned_weir(const physics_t *p, const double *l, const double *r, double *left,
                              double *right)
{
    const double ql = l[H] * l[U], qr = r[H] * r[U], slowing = greater(l[U] - r[U], 0);
    const double loss =
        (ql + qr > 0 ? 1 : -1) * lesser(square(slowing), fabs(square(l[U]) - square(r[U])));
    const double head =
        r[SURFACE] - l[SURFACE] + (square(r[U]) - square(l[U]) + loss) * (0.5 / p->g);
    const double q = (r[C] * ql + l[C] * qr - l[C] * r[C] * head) / (l[C] + r[C] + TINY);
    left[VOLUME] = right[VOLUME] = q;
    left[QX] = ql * l[U] + (l[U] - l[C]) * (q - ql);
    right[QX] = qr * r[U] + (r[U] + r[C]) * (q - qr);
    upwind_passive(q, l, r, left, right);
    return q;
}

// A bank above the surface is a wall. Hydrostatic reconstruction leaves out the pressure c h u with
// which a wall answers, and order 2 is then unstable in calm water. That pressure falls to zero at
// this Froude number, so as not to hold back a run-up.
#define CALM_FROUDE 0.1

POINTWISE double bank_pressure(const edge_t *edge, const double *q, const double *crest)
{
    const double calm = greater(q[C] - (fabs(q[U]) + fabs(q[V])) * (1 / CALM_FROUDE), 0);
    return crest[H] == 0 ? (edge->order - 1) * calm * q[H] * q[U] : 0;
}

// Amends the hydrostatic states that HLL takes. The flux is then HLL's times the weight returned,
// plus `left` and `right`.
POINTWISE double model_amend_fallback(const physics_t *p, const edge_t *edge, const double *l,
                                      const double *r, double *crest_l, double *crest_r,
                                      double *left, double *right)
{
    const double over = lesser(crest_l[H], crest_r[H]), c = lesser(crest_l[C], crest_r[C]);
    const double step = fabs((r[SURFACE] - l[SURFACE]) - (r[H] - l[H]));
    double drowned_l[CONSERVED], drowned_r[CONSERVED];
    const double q = drowned_weir(p, l, r, drowned_l, drowned_r);
    const double shallow_speed = l[H] < r[H] ? fabs(l[U]) : fabs(r[U]);
    const double deep_speed = l[H] < r[H] ? fabs(r[U]) : fabs(l[U]);
    const double froude =
        greater(fabs(q), over * greater(shallow_speed, deep_speed)) / (over * c + TINY);
    const double ramp = (FREE_FROUDE - froude) * (1 / (FREE_FROUDE - DROWNED_FROUDE));
    const double drowned =
        ((step > WEIR_STEP * over) & (over > 0)) ? greater(lesser(ramp, 1), 0) : 0;

    const double bank_l = bank_pressure(edge, l, crest_l), bank_r = bank_pressure(edge, r, crest_r);
    free_weir(p, l, r, crest_l, crest_r, left, right);
    left[QX] += bank_l;
    right[QX] -= bank_r;
    UNROLLED
    for (int v = 0; v < CONSERVED; v++) {
        left[v] += drowned * (drowned_l[v] - left[v]);
        right[v] += drowned * (drowned_r[v] - right[v]);
    }
    return 1 - drowned;
}
