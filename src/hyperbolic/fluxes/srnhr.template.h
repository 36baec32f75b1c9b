// SRNHR, the non-homogeneous Riemann solver with Rusanov's speed (Mohamed 2005, 3.1 and 3.2): the
// flux of a state predicted on the edge,
//
//     w* = (w_l + w_r) / 2 - theta (f_r - f_l + path),    theta = alpha / (2 S),
//
// where S is the largest wave speed. A wave of speed c gets the viscosity alpha c^2 / S.
#pragma once

#include "src/hyperbolic/fluxes/flux.template.h"

#define FLUX_srnhr .takes_alpha = true, .centres = true

POINTWISE void predict_state(const physics_t *p, const double *l, const double *r, double theta,
                             double *star)
{
    jump_t jump;
    jump_between(p, l, r, &jump);
    UNROLLED
    for (int v = 0; v < CONSERVED; v++)
        star[v] = mean(jump.wl[v], jump.wr[v]) - theta * (jump.fr[v] - jump.fl[v] + jump.path[v]);
}

POINTWISE void predicted_flux(const physics_t *p, const edge_t *edge, const double *l,
                              const double *r, double theta, flux_t *flux)
{
    double star[CONSERVED];
    predict_state(p, l, r, theta, star);
    flux->fall_back = !star_flux(p, edge, l, r, star, flux->left, flux->right);
}

POINTWISE void flux_srnhr(const physics_t *p, const edge_t *edge, const double *l, const double *r,
                          flux_t *flux)
{
    const double speed = largest_speed(p, l, r);
    predicted_flux(p, edge, l, r, 0.5 * edge->alpha / (speed + TINY), flux);
    flux->speed = greater(edge->alpha, 1) * speed;
}
