// What a numerical flux is given and returns, and the pieces that several share.
//
// A flux is one file here and one line of list.h. It is a POINTWISE function
// flux_NAME(p, edge, l, r, flux) of two primitive states in the frame of the edge, and a macro that
// describes it, FLUX_NAME, with the members of flux_choice_t after the loop.
#pragma once

#include "src/explicit/model.h"

typedef struct {
    double dt;
    double dimension;  // of the mesh: 1 or 2
    double alpha;      // if the flux takes_alpha
    double span;       // if it takes_span: the narrower cell's, which is dx on a uniform 1D grid
    double options[4]; // by its keys
} edge_t;

// Per unit length. The two flows differ by the non-conservative products.
typedef struct {
    double left[CONSERVED];  // leaves l
    double right[CONSERVED]; // enters r
    double speed;            // for the time step
    bool distrusted;         // HLL is to be used here instead; starts false
    bool fixed;              // an entropy fix acted; starts false
} flux_t;

// Both sides of an edge in conserved terms.
typedef struct {
    double wl[CONSERVED], wr[CONSERVED];
    double fl[CONSERVED], fr[CONSERVED];
    double path[CONSERVED];
} jump_t;

// Adding -0.0 changes nothing, so the compiler drops the terms that a model lacks.
POINTWISE void path_between(const physics_t *p, const double *a, const double *b, double *n)
{
    UNROLLED
    for (int v = 0; v < CONSERVED; v++)
        n[v] = -0.0;
#ifdef HAS_PATH
    model_path(p, a, b, n);
#else
    (void)p, (void)a, (void)b;
#endif
}

POINTWISE void add_path(const physics_t *p, const double *a, const double *b, double *flow)
{
    double n[CONSERVED];
    path_between(p, a, b, n);
    UNROLLED
    for (int v = 0; v < CONSERVED; v++)
        flow[v] += n[v];
}

POINTWISE void jump_between(const physics_t *p, const double *l, const double *r, jump_t *jump)
{
    model_conserved(p, l, jump->wl);
    model_conserved(p, r, jump->wr);
    model_flux(p, l, jump->fl);
    model_flux(p, r, jump->fr);
    path_between(p, l, r, jump->path);
}

POINTWISE double largest_speed(const physics_t *p, const double *l, const double *r)
{
    const speeds_t speeds = model_speeds(p, l, r);
    return greater(fabs(speeds.slow), fabs(speeds.fast));
}

// The flux (a f_l + b f_r - d (w_r - w_l)) with a + b = 1, between states that have been brought
// onto one bed. The path from l to r is shared in the same proportions.
typedef struct {
    double a, b, d;
} blend_t;

typedef struct {
    double l[PRIMITIVES], r[PRIMITIVES];
} levelled_t;

POINTWISE void level_states(const physics_t *p, const double *l, const double *r, levelled_t *level)
{
    copy_values(level->l, l, PRIMITIVES);
    copy_values(level->r, r, PRIMITIVES);
#ifdef HAS_LEVELLING
    model_level(p, level->l, level->r);
#else
    (void)p;
#endif
}

// Adds the paths from each side to its levelled state.
POINTWISE void add_levelling(const physics_t *p, const double *l, const double *r,
                             const levelled_t *level, flux_t *flux)
{
#ifdef HAS_LEVELLING
    add_path(p, l, level->l, flux->left);
    add_path(p, r, level->r, flux->right);
#else
    (void)p, (void)l, (void)r, (void)level, (void)flux;
#endif
}

POINTWISE void blend_fluxes(const physics_t *p, const levelled_t *level, blend_t blend,
                            flux_t *flux)
{
    jump_t jump;
    jump_between(p, level->l, level->r, &jump);
    UNROLLED
    for (int v = 0; v < CONSERVED; v++) {
        const double shared =
            blend.a * jump.fl[v] + blend.b * jump.fr[v] - blend.d * (jump.wr[v] - jump.wl[v]);
        flux->left[v] = shared + blend.b * jump.path[v];
        flux->right[v] = shared - blend.a * jump.path[v];
    }
}
