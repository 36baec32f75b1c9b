// The Riemann problem of the shallow-water equations, solved exactly. Nothing here allocates.
//
// The jump is at x = 0, u is along x and v is carried with the water. `speed` is x/t.
#pragma once

#include <stdbool.h>

typedef struct {
    double h, u, v;
} exact_water_t;

// The velocity lost across the wave that leads from depth `from` to depth `h`: behind a wave that
// runs left, u = u_left - loss, and behind one that runs right, u = u_right + loss. `from` > 0.
double exact_water_loss(double gravity, double from, double h);

// On a flat bed. Either state may be dry, and so may the middle; a dry state is at rest.
exact_water_t exact_water_at(double gravity, exact_water_t left, exact_water_t right, double speed);

// The states on the two sides of a step in the bed.
typedef struct {
    exact_water_t left, right;
    bool unique; // false where fast water may either shoot up the step or send a bore back from it
} exact_step_t;

// The bed is higher by `rise` for x > 0. The step keeps discharge and head, unless a hydraulic jump
// stands on it or it is a wall to the water. Of several solutions, this is the one without a bore.
exact_step_t exact_water_step(double gravity, exact_water_t left, exact_water_t right, double rise);

// The whole solution, given the states at the step.
static inline exact_water_t exact_water_step_at(double gravity, exact_water_t left,
                                                exact_step_t step, exact_water_t right,
                                                double speed)
{
    return speed < 0 ? exact_water_at(gravity, left, step.left, speed)
                     : exact_water_at(gravity, step.right, right, speed);
}

// The same water seen from the other side.
static inline exact_water_t exact_water_mirror(exact_water_t water)
{
    return (exact_water_t){water.h, -water.u, water.v};
}
