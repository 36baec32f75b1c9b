// The choices of [scheme] and [time] that every explicit model has.
#pragma once

#include "src/hyperbolic/kernels.h"

// A limiter scales a cell's gradient by phi(r). Here r, cut off at 2, is the largest factor that
// keeps every face within the range of the cell and its neighbours, and
// phi = max(least, min(r (slope - bend r), cap - fall r)).
typedef struct {
    double slope, bend, cap, fall, least;
    bool across_cells; // takes the minmod of the neighbours' gradients first
} limiter_t;

#define NO_LIMITER ((limiter_t){.cap = 1, .least = 1})

// Least squares, with each neighbour weighted by its distance to the power -2, -1 or 0, or Green's
// formula. In 1D the last three are 5.8, 5.9 and 5.10 of Mohamed (2005).
typedef enum {
    GRADIENT_WEIGHTED,
    GRADIENT_CENTRED,
    GRADIENT_UNWEIGHTED,
    GRADIENT_GREEN
} gradient_t;

struct scheme {
    const flux_choice_t *flux;
    double options[MODEL_WIDTH]; // by the flux's keys; yes is 1 and no is 0
    double alpha;
    bool limited;       // alpha is chosen edge by edge, with the limiter
    bool by_invariants; // and by the thesis's algorithm
    bool takes_span, takes_distance, takes_offsets;

    int order;
    limiter_t limiter;
    const char *limiter_name; // NULL if none is used
    gradient_t gradient;
    int layers; // how many layers of neighbours a cell's step reads

    // Slopes make the slow waves of a nearly centred flux unstable, once the Courant number across
    // one pair of sides passes about a half. So the step shortens for a quad whose longer pair is
    // over this share of its perimeter, as in 1D. 0 if the scheme has no such limit.
    double widest;

    bool skips; // tiles that a step would not change are left alone

    double cfl;
    double dt; // 0 unless it is fixed
};

bool scheme_read(scheme_t *scheme, config_t *config, const model_t *model, fault_t *fault);

// Adds a notice for a choice that is known to go wrong.
void scheme_warn(const scheme_t *scheme, const model_t *model, const problem_t *problem);

// As in "srnhr, order 2". To be freed.
char *scheme_describe(const scheme_t *scheme);
