// A rating curve Q(surface) at an outlet. The surface is one level across the boundary: that at
// which the waves from inside deliver what the curve asks for. Solving for both at once is stable
// on any curve, where imposing either from the other's last value fails on a steep or a flat one.
#pragma once

#include "base/alloc.h"
#include "io/rating.h"
#include "src/models/shallow_water/ghost_states.h"

// Of the bracket round that level, which is then within 1e-12 of the water's depth.
enum { RATING_BISECTIONS = 40 };

// What leaves per metre with the surface at `level`, which never rises with that level. `is_free`
// says that the level has no hold on it: the flow is supercritical, or critical on the face.
static double outflow_at(const physics_t *p, const double *inside, double level, bool *is_free)
{
    double outside[PRIMITIVES];
    copy_values(outside, inside, PRIMITIVES);
    set_depth(p, inside[H] + (level - inside[SURFACE]), outside);
    const double flow = outside[H] * (inside[U] - wave_velocity(p, inside, outside));
    const double choked = greater(inside[U] + 2 * inside[C], 0) / 3;
    const double most = greatest_outflow(p, inside);
    *is_free = most > 0 && (flow >= most || outside[C] <= lesser(choked, inside[C]));
    return *is_free ? most : lesser(greater(flow, 0), most);
}

// A face's portion is what it lets out, or INFINITY if that is free.
static const char *share_rating(const physics_t *p, section_face_t *faces, int count,
                                const table_t *curve)
{
    double(*states)[PRIMITIVES + 1];
    ALLOC(states, count);
    double bed = INFINITY, high = -INFINITY;
    for (int i = 0; i < count; i++) {
        const double *q = states[i];
        state_on_face(p, &faces[i], states[i]);
        // Twice the depth at which a rarefaction would stop the flow is more than a bore needs.
        const double stopped = 2 * square(q[C] + 0.5 * greater(q[U], 0)) / p->g;
        bed = lesser(bed, q[SURFACE] - q[H]);
        high = q[H] > 0 ? greater(high, q[SURFACE] - q[H] + stopped) : high;
    }
    double low = bed;
    high = greater(high, low);
    bool is_free;
    for (int pass = 0; pass < RATING_BISECTIONS && high > low; pass++) {
        const double level = mean(low, high);
        double total = 0;
        for (int i = 0; i < count; i++)
            total += faces[i].length * outflow_at(p, states[i], level, &is_free);
        *(total > rating_discharge(curve, bed, level) ? &low : &high) = level;
    }
    for (int i = 0; i < count; i++) {
        const double flow = outflow_at(p, states[i], high, &is_free);
        faces[i].portion = is_free ? INFINITY : flow;
    }
    free(states);

    if (rating_discharge(curve, bed, high) == 0 || high - bed < p->wet_depth)
        return NULL;
    if (high > curve->rows[curve->count - 1].at)
        return "rose past the last row of its rating curve, whose last slope was carried on; "
               "extend the curve";
    return high < curve->rows[0].at
               ? "was below the first row of its rating curve, where the discharge was taken to "
                 "fall in a line to 0 at the bed; add a row with no discharge"
               : NULL;
}

static double doubt_rating(const physics_t *p, const boundary_t *boundary, const double *fields,
                           const double *w)
{
    (void)fields;
    const double flow = w[QX] * boundary->normal.x + w[QY] * boundary->normal.y;
    return w[VOLUME] < p->wet_depth ? 0 : (isinf(boundary->portion) ? 1 : -1) * greater(flow, 0);
}
