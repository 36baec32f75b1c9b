// Lax (1954): the centred flux, with the viscosity dx / (2 dt) that replaces a cell by the mean of
// its neighbours. On a 2D mesh, dx is twice the area over the perimeter.
#pragma once

#include "src/explicit/fluxes/flux.h"

#define FLUX_lax_friedrichs .takes_span = true

POINTWISE void flux_lax_friedrichs(const physics_t *p, const edge_t *edge, const double *l,
                                   const double *r, flux_t *flux)
{
    levelled_t level;
    level_states(p, l, r, &level);
    // The cell keeps a trace of itself, or rounding could leave it with less than nothing.
    const double viscosity = edge->dt > 0 ? (0.5 - 1e-12) * edge->span / edge->dt : 0;
    blend_fluxes(p, &level, (blend_t){0.5, 0.5, viscosity}, flux);
    add_levelling(p, l, r, &level, flux);
    // The viscosity is spread over all sides alike, and must suffice on those that face the flow.
    flux->speed = edge->dimension * largest_speed(p, l, r);
}
