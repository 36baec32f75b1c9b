// Forcing in time: what a step takes of a source, a parameter or a boundary value that varies, and
// how long that step may be.
//
// A step takes each one's mean over its length. A table's integral is then exact whatever the
// steps, and an expression's is found by adaptive quadrature.
#pragma once

#include "io/field.h"
#include "src/problem/property.h"

// From one time to another. Over no time at all, a mean is the value then.
typedef struct {
    double from, to;
} interval_t;

// Faults are those of field_at and property_at. Not collective.
double forcing_mean(field_t *field, point_t point, interval_t step, fault_t *fault);

// The same for a property, at a point of a cell.
double forcing_cell_mean(property_t *property, lidx_t cell, point_t point, interval_t step,
                         fault_t *fault);

// Sets `means` at the centroids of the first `count` local cells.
void forcing_cell_means(const problem_t *problem, property_t *property, lidx_t count,
                        interval_t step, double *means, fault_t *fault);

// All that forces one solver. Starts as {problem}.
typedef struct {
    const problem_t *problem;
    int count;
    struct watched *list;
    bool warned;
} forcing_t;

// Each ignores NULL and what is steady. All ranks add the same ones in the same order: a field with
// their own points, if any, and a property with their own cells.
void forcing_watch_field(forcing_t *forcing, field_t *field, const point_t *points, lidx_t count);
void forcing_watch_property(forcing_t *forcing, property_t *property);
void forcing_free(forcing_t *forcing);

// When a step must end so as not to pass over an event: `step.to`, or sooner. Collective.
double forcing_step_end(const forcing_t *forcing, interval_t step);

// For a step that cannot be shortened: says once that it passes over an event. Collective.
void forcing_check_step(forcing_t *forcing, interval_t step);
