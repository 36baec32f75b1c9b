// After Toro, Shock-Capturing Methods for Free-Surface Shallow Flows, chapters 5 and 6.
#include "src/exact/water.h"

#include <math.h>

typedef struct {
    double value, slope;
} loss_t;

static loss_t loss_to(double g, double from, double h)
{
    if (h <= from) {
        const double c = sqrt(g * h);
        return (loss_t){2 * (c - sqrt(g * from)), g / c};
    }
    const double root = sqrt(0.5 * g * (1 / h + 1 / from));
    return (loss_t){(h - from) * root, root - 0.25 * g * (1 - from / h) / (root * h)};
}

double exact_water_loss(double gravity, double from, double h)
{
    return loss_to(gravity, from, h).value;
}

// The state between the waves, given the celerity that two rarefactions would leave there.
static exact_water_t middle_state(double g, exact_water_t left, exact_water_t right, double c)
{
    // The total loss rises with h and is concave, so Newton's method climbs to the root from below.
    const double shallower = fmin(left.h, right.h);
    double h = fmin(c * c / g, shallower);
    for (int i = 0; i < 200 && c * c / g > shallower; i++) {
        const loss_t a = loss_to(g, left.h, h), b = loss_to(g, right.h, h);
        const double change = (left.u - right.u - a.value - b.value) / (a.slope + b.slope);
        h += change;
        if (!(change >= 1e-9 * h))
            break;
    }
    // The deeper side's loss is the less sensitive to an error in h.
    const double u = left.h == right.h  ? 0.5 * (left.u + right.u)
                     : left.h > right.h ? left.u - exact_water_loss(g, left.h, h)
                                        : right.u + exact_water_loss(g, right.h, h);
    return (exact_water_t){h, u, 0};
}

// Samples the wave that runs left from `outer` to `middle`. A dry middle has the front's velocity.
static exact_water_t left_wave_at(double g, exact_water_t outer, exact_water_t middle, double speed)
{
    const double c = sqrt(g * outer.h);
    middle.v = outer.v;
    if (middle.h > outer.h) {
        const double bore = outer.u - sqrt(0.5 * g * (middle.h + outer.h) * (middle.h / outer.h));
        return speed < bore ? outer : middle;
    }
    if (speed <= outer.u - c)
        return outer;
    if (speed >= middle.u - sqrt(g * middle.h))
        return middle;
    const double fan = (outer.u + 2 * c - speed) / 3;
    return (exact_water_t){fan * fan / g, speed + fan, outer.v};
}

static exact_water_t right_wave_at(double g, exact_water_t outer, exact_water_t middle,
                                   double speed)
{
    return exact_water_mirror(
        left_wave_at(g, exact_water_mirror(outer), exact_water_mirror(middle), -speed));
}

exact_water_t exact_water_at(double gravity, exact_water_t left, exact_water_t right, double speed)
{
    const double left_front = left.h > 0 ? left.u + 2 * sqrt(gravity * left.h) : -INFINITY;
    const double right_front = right.h > 0 ? right.u - 2 * sqrt(gravity * right.h) : INFINITY;
    if (left_front <= right_front) {
        if (speed < left_front)
            return left_wave_at(gravity, left, (exact_water_t){0, left_front, 0}, speed);
        if (speed > right_front)
            return right_wave_at(gravity, right, (exact_water_t){0, right_front, 0}, speed);
        return (exact_water_t){0};
    }
    if (left.h == right.h && left.u == right.u)
        return speed <= left.u ? left : right;
    const exact_water_t middle = middle_state(gravity, left, right, (left_front - right_front) / 4);
    return speed <= middle.u ? left_wave_at(gravity, left, middle, speed)
                             : right_wave_at(gravity, right, middle, speed);
}
