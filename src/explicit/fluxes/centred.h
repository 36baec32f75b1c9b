// The mean of the two sides' fluxes. It damps nothing, and is stepped by leap-frog. A linear model
// announces HAS_ENERGY and gives model_t's `energy`; its leading primitives are those that evolve.
#pragma once

#include "src/explicit/fluxes/flux.h"

#define FLUX_centred .leaps = true

POINTWISE void flux_centred(const physics_t *p, const edge_t *edge, const double *l,
                            const double *r, flux_t *flux)
{
    (void)edge;
    levelled_t level;
    level_states(p, l, r, &level);
    blend_fluxes(p, &level, (blend_t){0.5, 0.5, 0}, flux);
    add_levelling(p, l, r, &level, flux);
    flux->speed = largest_speed(p, l, r);
}
