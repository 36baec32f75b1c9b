// Boxes in the plane, with sides along the axes.
#pragma once

#include <float.h>
#include <math.h>

#include "base/types.h"

typedef struct {
    vector_t low, high;
} box_t;

static inline box_t box_empty(void)
{
    return (box_t){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
}

static inline box_t box_at(point_t point)
{
    return (box_t){{point.x, point.y}, {point.x, point.y}};
}

static inline box_t box_union(box_t a, box_t b)
{
    return (box_t){
        {a.low.x < b.low.x ? a.low.x : b.low.x, a.low.y < b.low.y ? a.low.y : b.low.y},
        {a.high.x > b.high.x ? a.high.x : b.high.x, a.high.y > b.high.y ? a.high.y : b.high.y}};
}

static inline box_t box_widened(box_t box, double margin)
{
    return (box_t){{box.low.x - margin, box.low.y - margin},
                   {box.high.x + margin, box.high.y + margin}};
}

static inline bool box_meets(box_t a, box_t b)
{
    return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y;
}

static inline double point_distance(point_t a, point_t b)
{
    return sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
}

// How far rounding may have moved a point, as when it was written with 16 digits.
static inline double point_rounding(point_t point)
{
    return 4 * DBL_EPSILON * (fabs(point.x) + fabs(point.y));
}

// Points nearer than this to a segment's ends, or to its line, count as being on them.
static inline double segment_tolerance(point_t a, point_t b)
{
    return 1e-6 * point_distance(a, b) + point_rounding(a);
}

// Twice the area of a triangle: positive if it is anticlockwise.
static inline double point_turn(point_t a, point_t b, point_t c)
{
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}
