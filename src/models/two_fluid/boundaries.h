// The two-fluid boundaries. The normal points out of the domain. Whichever of the pressure and the
// velocities is not imposed follows from the sound wave that comes in, across which
// jump(P) = -rho c jump(U) for each phase.
#pragma once

#include "src/models/two_fluid/equations.h"

enum { WALL, OPEN, INFLOW, OUTFLOW };

// These are the initial keys too, and stand in the order of the primitives.
static const config_key_t state_keys[] = {
    [P] = {"p", .unit = "Pa", .range = RANGE_POSITIVE},
    [VOID] = {"void", .range = RANGE_OPEN_FRACTION},
    [U(LIQUID)] = {"u_liquid", "0", .unit = "m/s"},
    [V(LIQUID)] = {"v_liquid", "0", .unit = "m/s"},
    [U(VAPOUR)] = {"u_vapour", "0", .unit = "m/s"},
    [V(VAPOUR)] = {"v_vapour", "0", .unit = "m/s"},
    {0},
};

static const char *check_inflow(unsigned given)
{
    return given ? NULL : "needs void, p or a velocity";
}

static const boundary_kind_t boundaries[] = {
    [WALL] = {"wall", .mirrored = true},
    [OPEN] = {"open", .mirrored = true},
    [INFLOW] = {"inflow", state_keys, .check = check_inflow},
    [OUTFLOW] = {"outflow", .keys = state_keys},
    {0},
};

static bool model_boundary(const physics_t *p, const boundary_t *boundary, const double *inside,
                           double *outside)
{
    const double *values = boundary->values;
    const unsigned given = boundary->given;
    if (boundary->kind == WALL) {
        outside[U(LIQUID)] = -inside[U(LIQUID)];
        outside[U(VAPOUR)] = -inside[U(VAPOUR)];
    }
    if (!given)
        return false;

    double drawn = 0; // the volume flux that the imposed velocities add
    for (int k = 0; k < PHASES; k++)
        if (given & 3U << U(k)) {
            copy_values(&outside[U(k)], &values[U(k)], 2);
            turn_to_edge(&outside[U(k)], 2, 1, boundary->normal);
            drawn += inside[FRACTION(k)] * (outside[U(k)] - inside[U(k)]);
        }
    if (given & 1 << VOID) {
        outside[VOID] = values[VOID];
        outside[WETNESS] = 1 - values[VOID];
    }

    const double answer = greater(inside[P] - inside[MODULUS] / inside[C] * drawn, 0.5 * inside[P]);
    set_pressure(p, log_density_at(p, given & 1 << P ? values[P] : answer), outside);
    find_sound(p, outside);
    for (int k = 0; k < PHASES; k++)
        if (!(given & 3U << U(k)))
            outside[U(k)] -= (outside[P] - inside[P]) / (inside[RHO + k] * inside[C]);
    return false;
}
