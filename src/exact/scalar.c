#include "src/exact/scalar.h"

#include <math.h>

#include "src/exact/root.h"

enum { PIECES = 256 };

typedef struct {
    exact_flux_function_t *flux;
    const void *context;
    double speed;
} ray_t;

static double slope_gap(const void *context, double c)
{
    const ray_t *ray = context;
    return ray->flux(ray->context, c).slope - ray->speed;
}

static double flux_through(const ray_t *ray, double c)
{
    return ray->flux(ray->context, c).value - ray->speed * c;
}

// Osher's form of the convex hull: between the states, c makes f(c) - speed c least if they rise,
// and greatest if they fall. It is one of them, or a point where f′ = speed.
double exact_scalar_at(exact_flux_function_t *flux, const void *context, double left, double right,
                       double speed)
{
    const ray_t ray = {flux, context, speed};
    const double sign = left < right ? 1 : -1;
    double best =
        sign * flux_through(&ray, left) <= sign * flux_through(&ray, right) ? left : right;
    double from = left, gap = slope_gap(&ray, left);
    for (int piece = 1; piece <= PIECES && left != right; piece++) {
        const double to = left + (right - left) * piece / PIECES, next = slope_gap(&ray, to);
        if (gap < 0 && next >= 0) {
            const double c = root_between(slope_gap, &ray, from, to);
            if (sign * flux_through(&ray, c) <= sign * flux_through(&ray, best))
                best = c;
        }
        from = to;
        gap = next;
    }
    return best;
}

double exact_advection_at(double a, double left, double right, double rise, double speed)
{
    if (speed < fmin(a, 0))
        return left;
    if (speed >= fmax(a, 0))
        return right;
    return a > 0 ? left * exp(-rise) : right * exp(rise);
}

static double flat_burgers_at(double left, double right, double speed)
{
    if (left > right)
        return speed < 0.5 * (left + right) ? left : right;
    return fmin(fmax(speed, left), right);
}

// On a short ramp, |c| falls by `rise` along the flow, whichever way that goes.
static double stepped_burgers_at(double left, double right, double rise, double speed)
{
    double before = fmax(left, 0), after = fmin(right, 0); // what runs towards the step
    const double drift = before + after;
    if (drift > fabs(rise) || (rise < 0 && left > 0 && right > 0))
        after = before - rise;
    else if (drift < -fabs(rise) || (rise < 0 && left < 0 && right < 0))
        before = after + rise;
    else if (rise < 0)
        return NAN;
    return speed < 0 ? flat_burgers_at(left, before, speed) : flat_burgers_at(after, right, speed);
}

double exact_burgers_at(double a, double left, double right, double rise, double speed)
{
    if (a == 0)
        return speed < 0 ? left : right;
    return a > 0 ? stepped_burgers_at(left, right, rise, speed / a)
                 : stepped_burgers_at(right, left, -rise, speed / a);
}
