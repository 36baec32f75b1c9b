// Godunov (1959): the flux of the exact solution of the Riemann problem. A model announces
//
//   HAS_RIEMANN   model_riemann(p, l, r, before, after): that solution's primitive states on the
//                 two sides of the edge, which differ only at a step. Need not vectorise
#pragma once

#include "src/explicit/fluxes/flux.h"

// The flows when the states run l, before | after, r.
POINTWISE void flux_of_states(const physics_t *p, const double *l, const double *before,
                              const double *after, const double *r, flux_t *flux)
{
    model_flux(p, before, flux->left);
    model_flux(p, after, flux->right);
    add_path(p, l, before, flux->left);
    add_path(p, r, after, flux->right);
}

#ifdef HAS_RIEMANN
#define FLUX_godunov .keys = NULL

POINTWISE void flux_godunov(const physics_t *p, const edge_t *edge, const double *l,
                            const double *r, flux_t *flux)
{
    (void)edge;
    double before[PRIMITIVES], after[PRIMITIVES];
    model_riemann(p, l, r, before, after);
    flux_of_states(p, l, before, after, r, flux);
    flux->speed = greater(largest_speed(p, l, before), largest_speed(p, after, r));
}
#endif
