// Steger and Warming (1981): where f = B w, each side sends on the waves of its own B that leave
// it,
//
//     flux = B_l+ w_l + B_r- w_r = (f_l + f_r) / 2 - (|B_r| w_r - |B_l| w_l) / 2.
//
// B is the Jacobian if the flux is homogeneous, as an ideal gas's is. A model with waves announces
//
//   HAS_SPLITTING   model_splitting(p, q): the waves_t of B
#pragma once

#include "src/explicit/fluxes/waves.h"

#define FLUX_steger_warming .keys = NULL

// |B| w
POINTWISE void split_part(const physics_t *p, const double *q, double *part)
{
    const waves_t waves = model_splitting(p, q);
    double w[CONSERVED], sizes[WAVES];
    model_conserved(p, q, w);
    UNROLLED
    for (int k = 0; k < WAVES; k++)
        sizes[k] = fabs(waves.speeds[k]);
    model_weigh(p, &waves, sizes, w, part);
}

POINTWISE void flux_steger_warming(const physics_t *p, const edge_t *edge, const double *l,
                                   const double *r, flux_t *flux)
{
    (void)edge;
    levelled_t level;
    level_states(p, l, r, &level);
    double from_left[CONSERVED], from_right[CONSERVED];
    split_part(p, level.l, from_left);
    split_part(p, level.r, from_right);
    blend_fluxes(p, &level, (blend_t){0.5, 0.5, 0}, flux);
    UNROLLED
    for (int v = 0; v < CONSERVED; v++) {
        flux->left[v] -= 0.5 * (from_right[v] - from_left[v]);
        flux->right[v] -= 0.5 * (from_right[v] - from_left[v]);
    }
    add_levelling(p, l, r, &level, flux);
    flux->speed = largest_speed(p, l, r);
#ifdef HAS_DRYING
    // Where water runs away from a dry cell, the terms cancel only to rounding.
    flux->distrusted = lesser(level.l[0], level.r[0]) <= DRY_DEPTH;
#endif
}
