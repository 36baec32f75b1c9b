// VFRoe (Masella, Faille and Gallouet 1999): Godunov's flux, with the Riemann problem linearised
// about the mean state. That is done in the conserved variables, unless the model has better ones:
//
//   HAS_VFROE   model_vfroe(p, l, r, q): the primitive state on the edge, between levelled states
#pragma once

#include "src/explicit/fluxes/godunov.h"
#include "src/explicit/fluxes/waves.h"

#define FLUX_vfroe .keys = entropy_keys

POINTWISE void flux_vfroe(const physics_t *p, const edge_t *edge, const double *l, const double *r,
                          flux_t *flux)
{
#ifdef HAS_VFROE
    levelled_t level;
    level_states(p, l, r, &level);
    double q[PRIMITIVES];
    model_vfroe(p, level.l, level.r, q);
    flux_of_states(p, level.l, q, q, level.r, flux);
    add_levelling(p, l, r, &level, flux);
    flux->speed = largest_speed(p, l, r);
    flux->distrusted = !linear_enough(p, level.l, level.r);
#else
    const waves_t waves = waves_at_mean(p, l, r);
    flux_of_linear_state(p, l, r, &waves, flux);
#endif
    rusanov_if_sonic(p, edge, l, r, flux);
}
