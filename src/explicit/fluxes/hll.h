// Harten, Lax and van Leer (1983): one mean state between the slowest wave and the fastest. It
// keeps depths and densities positive, and so stands in wherever another flux distrusts itself.
#pragma once

#include "src/explicit/fluxes/flux.h"

#define FLUX_hll .keys = NULL

POINTWISE void flux_hll(const physics_t *p, const edge_t *edge, const double *l, const double *r,
                        flux_t *flux)
{
    (void)edge;
    levelled_t level;
    level_states(p, l, r, &level);
    const speeds_t speeds = model_speeds(p, l, r);
    const double back = greater(-speeds.slow, 0), on = greater(speeds.fast, 0);
    const double scale = 1 / (back + on + TINY);
    flux->speed = greater(back, on);
    // Where no wave moves there may still be a flux, as in traffic at its greatest flow.
    const double forward = back > 0 ? on * scale : 1;
    blend_fluxes(p, &level, (blend_t){forward, back * scale, on * back * scale}, flux);
    add_levelling(p, l, r, &level, flux);
}
