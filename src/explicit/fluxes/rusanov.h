// Rusanov (1961): the centred flux, with every wave damped as the fastest is.
#pragma once

#include "src/explicit/fluxes/flux.h"

#define FLUX_rusanov .keys = NULL

POINTWISE void flux_rusanov(const physics_t *p, const edge_t *edge, const double *l,
                            const double *r, flux_t *flux)
{
    (void)edge;
    levelled_t level;
    level_states(p, l, r, &level);
    flux->speed = largest_speed(p, l, r);
    blend_fluxes(p, &level, (blend_t){0.5, 0.5, 0.5 * flux->speed}, flux);
    add_levelling(p, l, r, &level, flux);
}
