// The spatial operator of a hyperbolic model on this rank's cells, with the state that it acts on.
// It knows no physics, which is the model's, and keeps no clock, which is an integrator's.
#pragma once

#include "src/hyperbolic/section.h"
#include "src/hyperbolic/sweep.h"
#include "src/problem/transfer.h"

// It points into itself, and so cannot be copied.
typedef struct {
    const problem_t *problem;
    domain_t *domain;

    arena_t arena;      // holds the physics and the workspace
    arena_t mesh_arena; // and the arrays and the tiles, which go with the local mesh
    model_t model;      // the run's own copy
    physics_t *physics;
    void *workspace;
    scheme_t scheme;
    fields_t fields;
    boundary_faces_t boundary_faces;
    sections_t sections;
    forcing_t forcing;
    tiles_t tiles;
    watched_t watched;
    halo_t *halo;
    struct velocity *velocity; // NULL unless the model has an advecting one
    transfer_t *transfer;      // initial.from, until the state has taken it
    double level_moved; // the furthest that keeping initial.from's volume moved a free surface
    property_t *initial[MODEL_WIDTH]; // by key; NULL if it is not given

    int copy; // which copy of the state is the present one
    double *state[2][MODEL_WIDTH];
    double *maps[MODEL_WIDTH];
    double *alphas; // see sweep_t
    double *rates;  // for the sweeps: see sweep_t
    int budget_count;
    double *source_totals[MODEL_WIDTH]; // by budget; see sweep_t
    gidx_t edges;                       // between cells, counted by the rank that owns the lower id
} operator_t;

// Reads the case for the `model` that the caller has set, and lays it on the mesh in its initial
// state. Regions may also hold `region_keys`, which may be NULL. Collective; all return the same.
bool operator_create(operator_t *op, problem_t *problem, const config_key_t *region_keys,
                     fault_t *fault);
void operator_free(operator_t *op);

// For a change of the domain's cells. `detach` appends the stored variables, the maps and the
// fields' carried arrays to any arrays, in that order, and frees all that holds local indices.
// `attach` takes them back from the new cells, and builds the rest as it is at `time`. `groups`
// are as for tiles_create. After a fault the state can still be read. Collective; all return the
// same.
int operator_array_count(const operator_t *op);
void operator_detach(operator_t *op, cell_arrays_t *arrays);
bool operator_attach(operator_t *op, double *const *arrays, const double *groups, double time,
                     fault_t *fault);

// A cell's fields, and its stored variables in one copy of the state.
void operator_cell(const operator_t *op, double *const *state, lidx_t cell, double *fields,
                   double *w);

// Sets the initial state from [initial] and the regions, and from initial.from where they give
// none. Collective, but the fault is this rank's.
bool operator_set_initial(operator_t *op, fault_t *fault);

// The keys of [initial] that a model with a free surface adds to transfer_keys.
extern const config_key_t operator_surface_keys[];

// Gives a notice if the state of initial.from has lost its level, on the first step's mesh.
void operator_review_initial(const operator_t *op);

// Then gives initial.from's state to every cell that it reaches. The far field is set in between,
// so a run that continues another from the same case has the same boundaries.
void operator_take_transfer(operator_t *op);

// The fields and the initial state at a point in or near a cell. False where there are none.
bool operator_initial_at(const operator_t *op, lidx_t cell, point_t point, double *fields,
                         double *w);

// Keeps the initial state as the far field of the boundary faces that need one. Collective.
void operator_set_far_field(operator_t *op);

// Sets the initial state again, on cells that have changed. Collective; all return the same.
bool operator_start_again(operator_t *op, fault_t *fault);

// Completes stored variables whose conserved ones are new, and says whether they are admissible.
bool operator_complete(const operator_t *op, double *w);

// As operator_set_far_field, later in a run: from [initial] again, with the fields as they are at
// time 0. It spoils the copy of the state that is not the present one. Not collective.
bool operator_restore_far_field(operator_t *op, fault_t *fault);

// A cell's stored variables as [initial] and the regions give them. False if they give none.
bool operator_initial_of(const operator_t *op, lidx_t cell, double *w);

// What all the ranks found in a sweep.
typedef struct {
    step_stats_t own;
    double limit; // the longest stable step; INFINITY if nothing moves
    bool failed;  // some cell is not admissible
    double halo_seconds, reduction_seconds;
} step_result_t;

// The usual sweep: a step of dt from the present state into the other copy.
sweep_t operator_sweep_of(operator_t *op, double time, double dt);

// Runs a sweep with the boundaries and fields as their means over `when`. False if one of those is
// at fault. Collective, as is `stop`.
bool operator_sweep(operator_t *op, const sweep_t *sweep, interval_t when, bool *stop,
                    step_result_t *result, fault_t *fault);

// The parts of that, for an integrator that steps the tiles by classes. The first takes what
// varies, and is collective. The last completes `count` results from each rank's own, and is too.
void operator_refresh(operator_t *op, const sweep_t *sweep, interval_t when, fault_t *fault);
void operator_sweep_tiles(operator_t *op, const sweep_t *sweep, int first, int end,
                          bool with_ghosts, step_stats_t *stats);
bool operator_agree(const operator_t *op, step_result_t *results, int count, bool *stop,
                    fault_t *fault);

// Adds to the budgets what their last sweep, over dt, gave the owned cells from cells[0] to before
// cells[1], whose boundary faces are likewise `faces`.
void operator_book(const operator_t *op, const lidx_t *cells, const lidx_t *faces, double dt,
                   budget_t *budgets);
