// Shares a boundary's discharge among its faces at one Froude number, that is as h^(3/2).
#pragma once

#include "src/models/shallow_water/ghost_states.h"

// Sets the portions for the depths that they hold, or evenly if all are dry.
static void share_by_depth(section_face_t *faces, int count)
{
    double sum = 0, length = 0;
    for (int i = 0; i < count; i++) {
        faces[i].portion *= sqrt(faces[i].portion);
        sum += faces[i].length * faces[i].portion;
        length += faces[i].length;
    }
    for (int i = 0; i < count; i++)
        faces[i].portion = sum > 0 ? faces[i].portion / sum : 1 / length;
}

// The height above `datum` at which the integral of the depth across the section, or of its power
// 3/2, is `goal`. Both are convex, so Newton's method falls to it from the `level` given.
static double level_for(const section_face_t *faces, int count, double datum, bool power,
                        double goal, double level)
{
    for (int pass = 0; pass < MOST_NEWTON_PASSES; pass++) {
        double sum = 0, slope = 0;
        for (int i = 0; i < count; i++) {
            const double depth = level - (faces[i].fields[BED] - datum);
            const double factor = depth > 0 ? faces[i].length * (power ? sqrt(depth) : 1) : 0;
            sum += factor * depth;
            slope += power ? 1.5 * factor : factor;
        }
        if (!(sum - goal > NEWTON_TOLERANCE * goal))
            break;
        level -= (sum - goal) / slope;
    }
    return level;
}

// Water that enters fills the section to one level: that which holds the water now in it, and at
// least the one at which the discharge is critical. Water that leaves is drawn from where it is.
static void share_discharge(const physics_t *p, section_face_t *faces, int count, double inward)
{
    double length = 0, area = 0, total = 0, low = INFINITY, high = -INFINITY;
    for (int i = 0; i < count; i++) {
        length += faces[i].length;
        area += faces[i].length * faces[i].w[VOLUME];
        total += faces[i].length * faces[i].total;
        low = lesser(low, faces[i].fields[BED]);
        high = greater(high, faces[i].fields[BED]);
        faces[i].portion = faces[i].w[VOLUME];
    }
    const double critical = inward * total / (length * sqrt(p->g)); // the integral of depth^(3/2)
    if (critical > 0) {
        const double depth = 1 / square(inverse_cbrt(critical / length + TINY));
        const double level = greater(
            area > 0 ? level_for(faces, count, low, false, area, high - low + area / length) : 0,
            level_for(faces, count, low, true, critical, high - low + depth));
        for (int i = 0; i < count; i++)
            faces[i].portion = greater(level - (faces[i].fields[BED] - low), 0);
    }
    share_by_depth(faces, count);
}

// A boundary runs dry once the flow cannot deliver this share of the discharge that is drawn.
// Single faces on a bank fall short by less in any flood.
#define SHORTFALL_SHARE 0.01

// Shares the discharge, and returns a notice if the boundary runs dry.
static const char *share_and_review(const physics_t *p, section_face_t *faces, int count,
                                    double inward)
{
    share_discharge(p, faces, count, inward);
    double drawn = 0, lacking = 0;
    for (int i = 0; i < count; i++) {
        const double outflow = -inward * faces[i].total * faces[i].portion;
        if (outflow <= 0)
            continue;
        double q[PRIMITIVES + 1] = {0};
        state_on_face(p, &faces[i], q);
        drawn += faces[i].length * outflow;
        lacking += faces[i].length * greater(outflow - greatest_outflow(p, q), 0);
    }
    return lacking > SHORTFALL_SHARE * drawn
               ? "ran dry: the flow could not deliver its discharge, so less water left than the "
                 "case asks for; integrals.csv has what did"
               : NULL;
}

static const char *share_inflow(const physics_t *p, section_face_t *faces, int count,
                                const table_t *curve)
{
    (void)curve;
    return share_and_review(p, faces, count, 1);
}

static const char *share_outflow(const physics_t *p, section_face_t *faces, int count,
                                 const table_t *curve)
{
    (void)curve;
    return share_and_review(p, faces, count, -1);
}
