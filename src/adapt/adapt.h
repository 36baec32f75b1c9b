// Adaptive refinement of the cells under a spatial operator: see partition/forest.h.
#pragma once

#include "partition/forest.h"
#include "src/hyperbolic/operator.h"

// Arrays that go with the cells. The caller's own follow these, and then the operator's.
enum { ADAPT_ROOTS, ADAPT_CODES, ADAPT_ARRAYS };

// Water is still if its speed, over that of its waves, and the differences in its level, over its
// depth, are under this. Rounding stays below, and any real flow is above.
#define ADAPT_STILL 1e-9

// The same on every rank, and kept in checkpoints.
typedef struct {
    double levels;                 // that the case asks for
    double most_level;             // that the memory allows
    double ranges[SOLVER_COLUMNS]; // the widest that each watched variable has had
} adapt_state_t;

typedef struct {
    operator_t *op;
    solver_t *solver;
    adapt_state_t state;
    double tolerance, most_cells;
    int variable_count, variables[SOLVER_COLUMNS]; // the solver's columns
    int surface;                  // the place among those of a free surface, or NO_INDEX
    field_t *where;               // NULL if the case has none
    double *arrays[ADAPT_ARRAYS]; // by owned cell
    sum_t gained;                 // by this rank's transfers in this launch, of the first budget
} adapt_t;

// Reads [adapt], and makes each cell a root. Collective; all return the same.
bool adapt_create(adapt_t *adapt, operator_t *op, solver_t *solver, fault_t *fault);
void adapt_free(adapt_t *adapt);

// Gives a notice if the transfers have changed a budget by more than rounding. Collective.
void adapt_review(const adapt_t *adapt);

// Copies the cells' roots and codes to the first of the arrays, and back.
void adapt_give(const adapt_t *adapt, cell_arrays_t *arrays);
void adapt_take(adapt_t *adapt, const cell_arrays_t *arrays);

// What is known of the waves until the next regrid.
typedef struct {
    double interval; // until then

    // By owned cell. The speeds allow for fronts that are on their way.
    const double *spans, *speeds;

    // The operator's other copy of the state is this far on. Before the first step it is 0, and
    // that copy is then the one to judge by, since a jump in pressure alone does not yet show in
    // density.
    double trial;

    double step; // the next one, if nothing cuts it short
} outlook_t;

// How soon a mesh must be renewed, if one more level will not be enough.
typedef enum {
    NOT_URGENT,
    AFTER_A_STEP, // as for a front that has just formed
    AT_ONCE,      // the forcing is about to make a wave, which coarse cells would spoil at birth
} urgency_t;

// The level that each owned cell wants. To be freed. It spoils the copy of the state that is not
// the present one. Collective, but the fault is this rank's.
uint8_t *adapt_flag(adapt_t *adapt, const outlook_t *outlook, urgency_t *urgency, fault_t *fault);

// Moves the leaves one level towards those. If that changes any, it detaches the operator into the
// arrays, replaces the domain's cells, transfers the arrays to them, and returns true. The caller's
// arrays take the greatest of the old values; that at `speeds` holds wave speeds. Collective, but
// the fault is this rank's.
bool adapt_regrid(adapt_t *adapt, uint8_t *wanted, int speeds, cell_arrays_t *arrays,
                  fault_t *fault);

// Sets what the fields carry in all the owned cells. The operator's arrays start at `first`.
// Collective, but the fault is this rank's.
void adapt_sample_fields(const adapt_t *adapt, cell_arrays_t *arrays, int first, fault_t *fault);

// Gives the fields their leaves, if they need them, before the operator is attached. Collective.
void adapt_list_leaves(adapt_t *adapt);

// The mesh in a checkpoint: so many cell arrays, which `held` keeps until the commit.
enum { ADAPT_SAVED = ADAPT_ARRAYS + 4 * MESH_SIDES + 1 };
void adapt_save(const adapt_t *adapt, checkpoint_t *file, cell_arrays_t *held);

// Replaces the domain's cells by those, and sets their roots and codes. The operator must then be
// attached afresh. Collective; all return the same.
bool adapt_load(adapt_t *adapt, const char *path, fault_t *fault);
