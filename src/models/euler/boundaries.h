// A gas's boundaries (Mohamed 2005, 6.2.4). The normal points out of the domain. What is not
// imposed follows from the inside state, which keeps its entropy and the invariant U + 2c / (gamma
// - 1).
#pragma once

#include "src/models/euler/equations.h"

enum { WALL, OPEN, INFLOW, OUTFLOW };
enum { GIVES_RHO = 1 << RHO, GIVES_VELOCITY = 1 << U | 1 << V, GIVES_P = 1 << P };

static const config_key_t flow_keys[] = {
    [RHO] = {"rho", .unit = "kg/m3", .range = RANGE_POSITIVE},
    [U] = {"u", .unit = "m/s"},
    [V] = {"v", .unit = "m/s"},
    [P] = {"p", .unit = "Pa", .range = RANGE_POSITIVE},
    {0},
};

static const char *check_flow(unsigned given)
{
    if (!IDEAL && given & GIVES_RHO && given & GIVES_P)
        return "takes rho or p, not both, as the law ties them";
    if (IDEAL && given & GIVES_VELOCITY && given & GIVES_P && !(given & GIVES_RHO))
        return "needs rho beside a velocity and p, since no outgoing wave carries it";
    return NULL;
}

static const char *check_inflow(unsigned given)
{
    return given ? check_flow(given) : "needs some of rho, u, v and p";
}

static const boundary_kind_t boundaries[] = {
    [WALL] = {"wall", .mirrored = true},
    [OPEN] = {"open", .mirrored = true},
    [INFLOW] = {"inflow", flow_keys, .check = check_inflow},
    [OUTFLOW] = {"outflow", flow_keys, .check = check_flow},
    {0},
};

// The strain is the logarithm of the ratio of densities along the inside state's isentrope.
static void set_strain(const physics_t *p, double strain, const double *inside, double *outside)
{
    outside[RHO] = inside[RHO] * exponential(strain);
    outside[P] = inside[P] * exponential(p->gamma * strain);
}

// That which gives the outside the normal velocity u. It stops short of a vacuum.
static double strain_for(const physics_t *p, const double *inside, double u)
{
    const double half = 0.5 * (p->gamma - 1), slowing = (inside[U] - u) / sound_speed(p, inside);
    return greater(half > 0 ? logarithm(greater(1 + half * slowing, TINY)) / half : slowing, -20);
}

// A pressure alone cannot drive a flow past the speed of sound, in or out. It has no hold on a
// supersonic outflow, unless it is enough to push a shock back in.
static void impose_strain(const physics_t *p, double strain, const double *inside, double *outside)
{
    const double c = sound_speed(p, inside), half = 0.5 * (p->gamma - 1);
    set_strain(p, strain, inside, outside);
    if (inside[U] > c) {
        const double rise = outside[P] - inside[P];
        const double squeeze = IDEAL ? rise / (p->gamma * inside[P] + (1 + half) * rise)
                                     : 1 - inside[RHO] / outside[RHO];
        if (rise <= greater(inside[RHO] * square(inside[U]) * squeeze, 0)) {
            copy_values(outside, inside, PRIMITIVES);
            return;
        }
    }
    const double sonic = (c + half * inside[U]) / (1 + half);
    const double u = inside[U] - c * (half > 0 ? (exponential(half * strain) - 1) / half : strain);
    if (u > sonic && sonic > 0)
        set_strain(p, strain_for(p, inside, sonic), inside, outside);
    outside[U] = greater(lesser(u, sonic), -sound_speed(p, outside));
    outside[V] = outside[U] > 0 ? inside[V] : 0;
}

static bool model_boundary(const physics_t *p, const boundary_t *boundary, const double *inside,
                           double *outside)
{
    const double *values = boundary->values;
    const unsigned given = boundary->given;
    if (boundary->kind == WALL)
        outside[U] = -inside[U];
    if (!given)
        return false;

    const double strain = given & GIVES_P     ? logarithm(values[P] / inside[P]) / p->gamma
                          : given & GIVES_RHO ? logarithm(values[RHO] / inside[RHO])
                                              : 0;
    const bool whole = given & GIVES_VELOCITY && given & (IDEAL ? GIVES_P : GIVES_P | GIVES_RHO);
    if (given & GIVES_VELOCITY) {
        copy_values(&outside[U], &values[U], 2);
        turn_to_edge(&outside[U], 2, 1, boundary->normal);
        set_strain(p, whole ? strain : strain_for(p, inside, outside[U]), inside, outside);
    } else {
        impose_strain(p, strain, inside, outside);
    }
    // Gas that comes in brings its own entropy, behind a contact that the pressure does not feel.
    if (IDEAL && given & GIVES_RHO && outside[U] < 0)
        outside[RHO] = values[RHO];
    return whole && outside[U] < -sound_speed(p, outside);
}
