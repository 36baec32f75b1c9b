// A semi-implicit step of the two-fluid model, in the family of ICE (Harlow and Amsden 1971). The
// pressure is implicit and transport is explicit, so the flow sets the step and sound does not.
//
//     predictor.c   each phase's normal velocity on an edge, U = U* - B jump(P)
//     pressure.c    the pressure at which the two phases will fill each cell
//     corrector.c   the cells' velocities under that pressure
//     transport.c   upwind fluxes of mass and momentum
//     void_waves.h  the speed and the damping of the void's waves, which bound the step
//
// Velocities are stored half a step behind the masses, as in the leap-frog scheme. The symbols are
// those of mixture.h. A jump is right less left, and normals point from left to right.
#pragma once

#include "mesh/geometry.h"
#include "partition/halo.h"
#include "src/elliptic/balance.h"
#include "src/models/two_fluid/keys.h"

// p a + q b
static inline vector_t combine(double p, vector_t a, double q, vector_t b)
{
    return (vector_t){p * a.x + q * b.x, p * a.y + q * b.y};
}

static inline vector_t difference(vector_t a, vector_t b)
{
    return (vector_t){a.x - b.x, a.y - b.y};
}

static inline double positive_part(double x)
{
    return 0.5 * (x + fabs(x));
}

static inline double minmod(double a, double b)
{
    return greater(lesser(a, b), 0) + lesser(greater(a, b), 0);
}

// A vector per cell, as halos and checkpoints take it.
typedef struct {
    double *x, *y;
} vectors_t;

static inline vector_t vector_at(vectors_t vectors, lidx_t cell)
{
    return (vector_t){vectors.x[cell], vectors.y[cell]};
}

static inline void set_vector(vectors_t vectors, lidx_t cell, vector_t value)
{
    vectors.x[cell] = value.x;
    vectors.y[cell] = value.y;
}

// Under these volume fractions a phase is drawn to the other's velocity. The liquid's is the lower:
// at a thousandth of the volume it can still be half of the mass.
#define TRACE_VAPOUR 1e-3
#define TRACE_LIQUID 1e-4

// The share of the slip that a step removes for that reason, or in a cavity.
static inline double trace_slip_removed(const double *fraction, const double *mass)
{
    const double amount =
        lesser(fraction[LIQUID] * (1 / TRACE_LIQUID), fraction[VAPOUR] * (1 / TRACE_VAPOUR));
    return trace_coupling(lesser(amount, cavity_amount(mass)));
}

// The most of a phase that may leave a cell in one step, which is also the largest time.cfl.
#define MAX_OUTFLOW_SHARE 0.9

// What a step starts from. A neighbour reads the first SHARED_ARRAYS, and at order 1 the last
// ORDER_2_ARRAYS of those are unused.
enum { STATE_ARRAYS = 20, SHARED_ARRAYS = 16, ORDER_2_ARRAYS = 5 };
typedef union {
    struct {
        double *mass[PHASES], *pressure;
        vectors_t velocity[PHASES];
        vectors_t acceleration[PHASES]; // by the last step's forces
        vectors_t advection[PHASES];    // the velocity's rate of change in its transport
        double *divergence;             // of the liquid's velocity, less the void's drift
        vectors_t lag[PHASES];          // from `velocity` to the velocity at the masses' time
    };
    double *arrays[STATE_ARRAYS];
} state_t;

// The primitive variables of a cell, or of the ghost state outside a boundary edge.
typedef struct {
    double fraction[PHASES], density[PHASES], mass[PHASES];
    double pressure;
    vector_t velocity[PHASES], acceleration[PHASES];
    vector_t gravity;
} primitives_t;

typedef struct {
    lidx_t left, right; // on the boundary, `right` is the ghost state
    double length;
    double distance;    // d, between the centroids along the normal
    double left_share;  // of d: 1 on the boundary
    vector_t normal;    // n
    vector_t direction; // e, from centroid to centroid over d, so that e . n = 1
} edge_shape_t;

// A cell's sides. A vector is fitted to its components along e or n by least squares, each side
// weighing its length times its distance: the fit is the sum of the components times these weights.
typedef struct {
    int count;
    struct {
        lidx_t edge, neighbour;
        double outward; // the length, negative if the edge's normal points into the cell
        vector_t fit_direction, fit_normal;
    } list[MESH_SIDES];
} sides_t;

// What the coupling of the phases makes of the void's waves: see void_waves.h.
typedef struct {
    double drift_share;   // the void travels at U_l plus this share of the slip
    double inertia_share; // of the mixture's mobility, the part that comes from slipping freely
} wave_response_t;

// The speeds of the Rusanov viscosities that damp those waves.
typedef struct {
    double face;               // on the jump of the liquid's fraction at the edge
    double fraction, velocity; // on the liquid's jumps between the two cells
} viscosities_t;

// What a step works out on an edge.
typedef struct {
    double velocity[PHASES];  // U*, and U once the pressure is known
    double mobility[PHASES];  // B
    double impulse[PHASES];   // the part of `velocity` that this step's forces give, along e
    double advection[PHASES]; // the part that half a step of transport gives, at order 2
    double void_fraction;     // weights the two velocities in the volume flux
    double liquid[2];         // the liquid's fraction on the left and on the right
    double kept, dragged;     // of a slip: what the step leaves, and what drag alone would remove
    wave_response_t response;
    viscosities_t viscosity;
    double wave_speed;        // what the void's waves and their viscosity add to the CFL speed
    double flux[PHASES];      // of volume and then of mass, per unit length
    vector_t carried[PHASES]; // the velocity that this mass brings
} edge_flow_t;

typedef enum { BOUNDARY_WALL, BOUNDARY_OPEN, BOUNDARY_INFLOW, BOUNDARY_OUTFLOW } boundary_type_t;

typedef struct {
    boundary_type_t type;
    field_t *fields[STATE_KEYS]; // NULL where not given
    bool imposed[PHASES];        // the phase's velocity
} mixture_condition_t;

typedef struct {
    const mixture_condition_t *condition;
    point_t midpoint;
    double values[STATE_KEYS]; // as given over this step, or else the far-field state
    double impedance;          // of the far field, which sound leaves for; 0 if p is given
} boundary_edge_t;

// The pressure's linear system, and the coefficients that its preconditioner was built from.
typedef struct {
    stencil_t stencil;
    balance_t balance;
    double *storage;                              // per owned cell
    double *built_storage, *built_by[MESH_SIDES]; // per owned cell, and each side's conductance
    double wasted_iterations;                     // since then, beyond the first solve's
    double first_iterations;
    double *value; // per node: the latest estimate of the new pressure
} pressure_t;

// The limited gradients of order 2.
enum { SLOPE_VOID, SLOPE_U, SLOPE_V, SLOPES };

// Nodes are the local cells, and then a ghost state for each boundary edge.
typedef struct {
    solver_t solver;
    const problem_t *problem;
    const domain_t *domain;
    mixture_t mix;
    property_t *gravity[2];
    double fall_rate; // the largest sqrt(g / d) on this rank
    forcing_t forcing;
    int order;
    double cfl, fixed_dt; // one of them is 0

    graph_t graph;
    edge_shape_t *edges;
    vector_t (*offsets)[2]; // per edge, from each centroid to the midpoint
    sides_t *sides;         // per owned cell
    mixture_condition_t *conditions;
    boundary_edge_t *boundary;
    lidx_t boundary_count, node_count;
    double far_age; // of the far field at time 0, in a run that continues another

    state_t state, next;
    double last_dt, next_dt;
    double last_rate; // one over the longest step that the flow and gravity allowed
    gidx_t repeated_steps;
    double peak_energy; // the mixture's largest kinetic energy so far
    double sound_time;  // when a step first passed over sound that matters; 0 if none has
    double slip_time;   // the same for a slip that nears the speed of sound

    primitives_t *nodes;
    edge_flow_t *flows;
    pressure_t pressure;
    vectors_t slopes[SLOPES];  // per node
    vectors_t forced[PHASES];  // per node: the velocity after the forces, before transport
    double *allowance[PHASES]; // per node: the share of its outflows that the phase can supply
    halo_t *state_halo, *slope_halo, *transport_halo;
} semi_implicit_t;

// One attempt at a step. Forces act for tau, from the middle of the last step to that of this one.
typedef struct {
    interval_t interval;
    double dt, tau;
    double courant; // dt over the longest step that the last one's flow would allow, at most 1
} step_t;

// Every function is collective, unless it says otherwise.

// geometry.c. Not collective.
void semi_implicit_measure(semi_implicit_t *scheme);

// boundary.c. None is collective.
bool semi_implicit_read_boundaries(semi_implicit_t *scheme, fault_t *fault);
void semi_implicit_set_far_field(semi_implicit_t *scheme, fault_t *fault);
void semi_implicit_set_ghosts(semi_implicit_t *scheme, interval_t step, fault_t *fault);
void semi_implicit_free_boundaries(semi_implicit_t *scheme);

// The stages of a step, in order. They read `state` and `nodes`, and write `next`.
void semi_implicit_reconstruct(semi_implicit_t *scheme);
void semi_implicit_predict(semi_implicit_t *scheme, const step_t *step);
bool semi_implicit_solve(semi_implicit_t *scheme, const step_t *step, bool *converged,
                         fault_t *fault);
void semi_implicit_volume_fluxes(semi_implicit_t *scheme, const step_t *step);
double semi_implicit_correct(semi_implicit_t *scheme, const step_t *step);   // this rank's CFL rate
lidx_t semi_implicit_transport(semi_implicit_t *scheme, const step_t *step); // a failed cell

// reconstruct.c: sets an edge's `liquid` at order 2. The void moves at `drift` through the liquid.
// Not collective.
void semi_implicit_trace_liquid(semi_implicit_t *scheme, lidx_t edge, vector_t drift, double dt);

// pressure.c
void semi_implicit_create_pressure(semi_implicit_t *scheme);
bool semi_implicit_start_pressure(semi_implicit_t *scheme, fault_t *fault);
void semi_implicit_free_pressure(semi_implicit_t *scheme);

// step.c
void semi_implicit_exchange(semi_implicit_t *scheme, halo_t *halo, double *const *arrays);
void semi_implicit_set_primitives(semi_implicit_t *scheme);
void semi_implicit_set_gravity(semi_implicit_t *scheme, interval_t interval, fault_t *fault);
bool semi_implicit_advance(solver_t *solver, double until, bool *stop, fault_t *fault);

// sound.c: after an accepted step, before `nodes` is renewed.
void semi_implicit_check_sound(semi_implicit_t *scheme, const step_t *step);
void semi_implicit_warn_of_sound(const semi_implicit_t *scheme); // of what it has found

// surface.c
void semi_implicit_check_surface(const semi_implicit_t *scheme);

// The densities at a pressure.
static inline void densities_at(const mixture_t *mix, double pressure, double *density)
{
    const double x = log_density_at(mix, pressure);
    EACH_PHASE (k) {
        density[k] = density_at(mix, k, x);
    }
}

// P over the mixture's bulk modulus.
static inline double mixture_compressibility(const mixture_t *mix, const double *fraction,
                                             const double *density)
{
    return fraction[LIQUID] * compressibility(mix, LIQUID, density[LIQUID]) +
           fraction[VAPOUR] * compressibility(mix, VAPOUR, density[VAPOUR]);
}

static inline double sound_speed(const mixture_t *mix, const primitives_t *q)
{
    return sqrt(
        q->pressure / mixture_compressibility(mix, q->fraction, q->density) *
        (q->fraction[LIQUID] / q->density[LIQUID] + q->fraction[VAPOUR] / q->density[VAPOUR]));
}

// The mean of a value of each phase, by volume.
static inline double by_volume(double void_fraction, const double *values)
{
    return (1 - void_fraction) * values[LIQUID] + void_fraction * values[VAPOUR];
}

static inline bool imposes_velocity(const mixture_condition_t *condition)
{
    return condition->imposed[LIQUID] || condition->imposed[VAPOUR];
}
