// Steger and Warming (1981): where f = B w, each side sends on the waves of its own B that leave
// it,
//
//     flux = B_l+ w_l + B_r- w_r = (f_l + f_r) / 2 - (|B_r| w_r - |B_l| w_l) / 2.
//
// B is the Jacobian if the flux is homogeneous, as an ideal gas's is. In a slow flow the splitting
// damps the momentum faster than sound travels, and that rate then bounds the step.
#pragma once

#include "src/hyperbolic/fluxes/waves.template.h"

#define FLUX_steger_warming .keys = NULL

// Sets |B| w, and returns the splitting's damping.
POINTWISE double split_part(const physics_t *p, const double *q, double *part)
{
    const waves_t waves = traits.splitting(p, q);
    double w[CONSERVED], sizes[MODEL_WAVES];
    to_conserved(p, q, w);
    UNROLLED
    for (int k = 0; k < traits.wave_count; k++)
        sizes[k] = fabs(waves.speeds[k]);
    traits.weigh_waves(p, &waves, sizes, w, part);
    return waves.damping;
}

POINTWISE void flux_steger_warming(const physics_t *p, const edge_t *edge, const double *l,
                                   const double *r, flux_t *flux)
{
    (void)edge;
    edge_states_t states;
    hydrostatic_states(p, l, r, &states);
    double from_left[CONSERVED], from_right[CONSERVED];
    const double damping =
        greater(split_part(p, states.l, from_left), split_part(p, states.r, from_right));
    blend_fluxes(p, &states, (blend_t){0.5, 0.5, 0}, flux);
    UNROLLED
    for (int v = 0; v < CONSERVED; v++) {
        flux->left[v] -= 0.5 * (from_right[v] - from_left[v]);
        flux->right[v] -= 0.5 * (from_right[v] - from_left[v]);
    }
    add_hydrostatic_paths(p, l, r, &states, flux);
    flux->speed = greater(largest_speed(p, l, r), damping);
    if (!traits.is_empty)
        return;
    // Where the flow runs away from an empty cell, the terms cancel only to rounding.
    jump_t jump;
    jump_between(p, states.l, states.r, &jump);
    double least[CONSERVED];
    UNROLLED
    for (int v = 0; v < CONSERVED; v++)
        least[v] = lesser(jump.wl[v], jump.wr[v]);
    flux->fall_back = traits.is_empty(p, least);
}
