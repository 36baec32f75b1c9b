// A model's parameters that have a value in each local cell, such as the bed.
#pragma once

#include "partition/migrate.h"
#include "src/hyperbolic/model.h"
#include "src/problem/leaf.h"
#include "src/problem/sources.h"

// One field's values in the local cells.
typedef struct {
    property_t *property; // NULL if it is not the case's
    double *values;       // NULL if every cell has the same, which then costs no memory traffic
    double uniform;
    interval_t holds; // any step within it has the present values; negative until the first refresh
    bool varies_in_space;
    bool is_bounded; // as in leaf_request_t

    // The arrays that go with the cells, since sampling them again is dear: none, the values at
    // time 0, or those and `settled`.
    int carried;
    double *start;    // the values at time 0, if `values` do not keep them; else NULL
    double *settled;  // the value that each cell keeps from now on, or NAN if it may yet change
    lidx_t unsettled; // the cells that have NAN there
} cell_field_t;

enum { CARRIES_START = 1, CARRIES_SETTLED = 2, MOST_CARRIED = 2 * MODEL_WIDTH };

typedef struct {
    int count;
    cell_field_t list[MODEL_WIDTH];
    bool varies_in_time;    // any of the list does
    bool varies_everywhere; // some field but the source_field varies in time, and has no `settled`
    sources_t sources;
    int source_field; // NO_INDEX if the model has none
    gidx_t steps;     // for which the fields have been refreshed

    // Those of an adaptive mesh's owned cells, if any field has `settled`. Else NULL.
    sampled_leaf_t *leaves;
    lidx_t leaf_count;
} fields_t;

// Reads the model's fields from [model] and the regions, and its [source.NAME] sections, and takes
// their values at time 0. Collective; all return the same.
bool fields_create(fields_t *fields, const problem_t *problem, const model_t *model,
                   const physics_t *physics, fault_t *fault);
void fields_free(fields_t *fields);

// The arrays that the fields carry, in all, and one owned cell's values in them.
int fields_carried_count(const fields_t *fields);
void fields_carried_by_cell(const fields_t *fields, lidx_t cell, double *carried);

// For a change of the local cells. `detach` appends the carried arrays to `arrays`. `attach` takes
// them back, sets every field as it is at time 0, and is collective.
void fields_detach(fields_t *fields, const domain_t *domain, cell_arrays_t *arrays);
bool fields_attach(fields_t *fields, const problem_t *problem, const model_t *model,
                   const physics_t *physics, double *const *carried, fault_t *fault);

// Appends a field of zeros, which has an array if `cells` is not 0.
void fields_add(fields_t *fields, lidx_t cells);

// Takes the means over a step of those that vary. No later step starts earlier. Collective.
void fields_refresh(fields_t *fields, const problem_t *problem, interval_t step, fault_t *fault);

// Takes the mean of field f over a step, in every cell anew. Not collective.
void fields_take_means(fields_t *fields, int f, const problem_t *problem, interval_t step,
                       fault_t *fault);

// Lets the forcing look for events in the sources, and in the cells whose fields may yet change.
void fields_watch(const fields_t *fields, forcing_t *forcing);

// Whether a field other than the source_field may yet change in any of these cells.
bool fields_may_change(const fields_t *fields, lidx_t first, lidx_t end);

void fields_of_cell(const fields_t *fields, lidx_t cell, double *values);

// The values at time 0 at a point on the cell's sides, or the cell's own where there are none.
void fields_near_cell(const fields_t *fields, lidx_t cell, point_t point, double *values);
