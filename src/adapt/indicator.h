// The error indicator: how far a cell's neighbours lie off the plane that best fits them, over the
// variable's range. It falls as h^2 in smooth flow, as h at a kink, and not at all at a shock.
#pragma once

#include "src/adapt/adapt.h"

// The watched variables, by local cell. After them comes the depth, if one is a free surface.
typedef struct {
    const adapt_t *adapt;
    int count;
    double *rows[SOLVER_COLUMNS + 1];
    double scales[SOLVER_COLUMNS + 1]; // one over the range
    point_t *centroids;
} indicator_t;

// The largest of a cell's indicators, with the row that shows best how that front moves.
typedef struct {
    double error;
    int row;
    vector_t gradient;
} indication_t;

// Of that copy of the operator's state. It widens the ranges. Collective.
indicator_t indicator_open(adapt_t *adapt, int copy);
void indicator_close(indicator_t *indicator);

// A cell's watched variables in that copy, and then its first conserved one.
void indicator_evaluate(const adapt_t *adapt, int copy, lidx_t cell, double *values);

// An error that is surely under `least` may come back as 0.
indication_t indicator_of(const indicator_t *indicator, lidx_t cell, double least);

// How much more a row holds in the operator's other copy of the state.
double indicator_change(const indicator_t *indicator, lidx_t cell, int row);
