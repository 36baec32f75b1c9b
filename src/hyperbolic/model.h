// The contract between a model and the spatial operator, for a system
//
//     dw/dt + div f(w) + (non-conservative products) = sources.
//
// A model is one .c file under src/models. It defines the enumerators CONSERVED and PRIMITIVES,
// which count the variables w and q, its `struct physics`, and `static const model_t traits`. Its
// last line includes src/hyperbolic/kernels.template.h, which compiles the loops around the traits.
#pragma once

#include "base/pointwise.h"
#include "io/table.h"
#include "src/problem/property.h"
#include "src/problem/solver.h"

// A function of the wrong type is an error, as a misspelt or a missing trait is.
#pragma GCC diagnostic error "-Wincompatible-pointer-types"

enum { MODEL_WIDTH = 12 }; // the most stored variables, fields, maps or keys in one list
enum { MODEL_WAVES = 6, MODEL_AUXILIARY = 2 };

typedef struct physics physics_t; // the model's constants
typedef struct model model_t;
typedef struct scheme scheme_t;

// The slowest and the fastest wave along an edge's normal, with their signs.
typedef struct {
    double slow, fast;
} speeds_t;

// The eigenvalues of a matrix, in rising order, and for a fluid the state that gives its vectors.
typedef struct {
    double speeds[MODEL_WAVES];
    double u, v, c;
    double scale;   // of a variable that is a multiple of the pressure
    double damping; // of a splitting: the largest eigenvalue of d(|B| w)/dw, if over the speeds
} waves_t;

// What a flux is told of an edge. Numbers stand for flags, which would not vectorise.
typedef struct {
    double dt;
    double order, dimension; // of the scheme and of the mesh: 1 or 2
    double alpha;            // if the flux takes_alpha
    double span;             // if it takes_span: the narrower cell's, dx on a uniform 1D grid
    double distance;         // if the model takes_distance: between the centroids; 0 on a boundary
    double share;            // if it takes_share: r's part of the two cells' widths across the edge
    double options[4];       // by the flux's keys
} edge_t;

// From the centroids of two neighbours to the midpoint of the side between them.
typedef struct {
    vector_t left, right;
} offsets_t;

// What a model is told of a boundary face.
typedef struct {
    int kind;                   // its index in the model's list of boundaries
    unsigned given;             // bit k says that the case sets the kind's key k
    double values[MODEL_WIDTH]; // by key, at this face and time; 0 if it is not given
    double time;
    vector_t normal;            // unit, outward
    double distance, along;     // from the cell's centroid to its midpoint, in its own frame
    double fields[MODEL_WIDTH]; // at the face at time 0, or else in the cell
    double field_slopes[MODEL_WIDTH], initial_slopes[MODEL_WIDTH]; // outward, with a far field
    double portion;  // of the kind's total, what passes per metre of this face
    double velocity; // the advecting one, outward
} boundary_t;

// A face of a boundary that has a total or a curve, with what its cell holds.
typedef struct {
    double length, total;
    const double *fields, *w;
    vector_t normal; // this and the rest are as in boundary_t
    double distance;
    const double *face_fields;
    double portion;
} section_face_t;

// One `type` of boundary.
typedef struct {
    const char *type;
    const config_key_t *keys; // each a field; NULL if there are none
    bool mirrored;  // the ghost state stands in a mirror image of the cell, not on the face
    bool far_field; // it may leave an incoming wave unset: see far_field.c

    // A key that gives a total over the whole boundary, or one that is no field but a rating curve.
    // With either, `share` sets the portions of the faces, and returns a notice or NULL.
    const char *total;
    const config_key_t *curve;
    const char *(*share)(const physics_t *p, section_face_t *faces, int count,
                         const table_t *curve);

    // What is wrong with this choice of keys, or NULL. May itself be NULL.
    const char *(*check)(unsigned given);

    // At the end of a run, the evidence per metre of a face that its boundary does not suit the
    // flow, or against that if negative. The notice is given where the sum is positive.
    double (*doubt)(const physics_t *p, const boundary_t *boundary, const double *fields,
                    const double *w);
    const char *doubt_notice;
} boundary_kind_t;

// Lists end with {0} or NULL. Only the traits marked "required" have no default.
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): a run has one, ordered by subject
struct model {
    // ---- The case file and the output

    const char *name;                // required
    bool (*suits)(config_t *config); // tells apart the models of one name
    const config_key_t *parameters;  // of [model], which `configure` reads
    const config_key_t *fields;      // of [model] and regions, with a value in each cell
    const config_key_t *split_keys;  // of [model] and regions, for terms that the integrator adds
    const config_key_t *initial;     // required
    unsigned alternatives; // bits of initial keys for one thing: a region's hides the section's
    unsigned surface;      // the bit of the one that is a free surface, over a depth that is w[0]
    const boundary_kind_t *boundaries; // wall and open by default
    const column_t *columns;           // required
    const char *const *budgets;        // names the leading conserved variables, which are balanced
    const char *const *stored_names;   // in checkpoints; the columns' names by default
    const char *const *map_names;
    const char *requirement; // of a state, for messages, as in "a depth of zero or more"
    const char *advice;      // added to the message when the run breaks down

    // The rate in [source.NAME], if the model has these, and the field that they add to. Nothing
    // else may then fill an empty cell, and that field only where it is positive.
    const config_key_t *source_key;
    int source_field;

    // Fills in the physics. `model` is the run's own copy, whose lists and has_ flags it may set.
    // Collective.
    bool (*configure)(model_t *model, physics_t *p, problem_t *problem, fault_t *fault);
    void (*release)(physics_t *p); // frees what that allocated, even if it failed or never ran

    // The next two return what is wrong with their input, or NULL.
    // Turns a cell's fields, which must then be steady, into those that the hooks take.
    const char *(*derive)(const physics_t *p, double *fields);
    // A cell's w from its initial values, NaN where not given. By default they are the primitives.
    const char *(*start)(const physics_t *p, const double *fields, const double *values, double *w);
    // A cell's columns, by default the primitives. `maps` have taken in the present state.
    void (*evaluate)(const physics_t *p, const double *fields, const double *w, const double *maps,
                     double *values);

    // Now and then, the evidence per metre of a side that the explicit step does not suit the flow
    // across it, as in a boundary's `doubt`. `offset` leads from the cell's centroid to the side.
    double (*flow_doubt)(const physics_t *p, const double *fields, const double *w,
                         const double *neighbour, vector_t offset);
    const char *flow_doubt_notice;

    // Adds notices at the end of a run, given the range that each stored variable has had.
    void (*review)(const physics_t *p, const double *least, const double *most, notes_t *notes);

    // ---- The scheme

    const config_key_t *scheme_keys; // of [scheme], which `adjust_scheme` and `configure` read
    void (*adjust_scheme)(scheme_t *scheme, config_t *config, fault_t *fault);
    void (*adjust_plan)(config_t *config, solver_plan_t *plan);
    const char *default_flux, *limiter; // their defaults, if not the usual ones
    bool mixed_speeds;                  // one wave may be about half as fast as another

    // ---- The state. From here on, hooks are POINTWISE unless marked "scalar"

    unsigned conserved_vectors, primitive_vectors; // bit v says that v and v + 1 are a vector
    int auxiliary;   // variables stored after the conserved ones, which are dear to find again
    int field_count; // as the hooks see them

    // With a `surface`, the field that is the bed under it. It is the first of limited_variables.
    // Transfers between meshes act on that surface, and on w / w[0].
    int bed_field;

    // Both copy by default. Only a linear model may give the first alone.
    void (*primitives)(const physics_t *p, const double *fields, const double *w, double *q);
    void (*conserved)(const physics_t *p, const double *q, double *w);

    // Completes w after a step, and returns whether it is admissible. Where that fails, the scalar
    // `complete_slowly` has a second try.
    bool (*complete)(const physics_t *p, double *w);
    bool (*complete_slowly)(const physics_t *p, double *w);

    // Whether w is a vacuum or dry ground. Nothing passes between two such cells.
    bool (*is_empty)(const physics_t *p, const double *w);

    // Running extremes in each cell, which start as -INFINITY.
    int map_count;
    int released_maps; // the first ones, which are all that released checkpoints hold
    void (*update_maps)(const physics_t *p, const double *q, double time, double *maps);
    // Scalar. After a restart from a released checkpoint, finds what it can of the other maps, and
    // returns a notice. Bit f of `varying` says that field f varies in time.
    const char *(*recover_maps)(const double *fields, unsigned varying, double *maps);

    // Adds the sources to w, which began the step as `before`.
    void (*source)(const physics_t *p, const double *fields, const double *before, double dt,
                   double *w);
    bool has_sources;       // in this case `source` has something to do
    bool has_source_totals; // it or the paths change what a budget counts

    // ---- An edge, in its own frame: a vector's first component is along the normal, from l to r

    void (*flux)(const physics_t *p, const double *q, double *f);             // required
    speeds_t (*speeds)(const physics_t *p, const double *l, const double *r); // required

    // The non-conservative products, integrated along a path from a to b.
    void (*path)(const physics_t *p, const double *a, const double *b, double *n);

    // Well-balanced fluxes that know of no bed take l and r after this has moved them onto one.
    void (*hydrostatic)(const physics_t *p, double *l, double *r);

    // In the next three, `left` is what leaves l and `right` what enters r.
    // If the conserved state `star` stands on the edge; by default f(star). False sends the edge to
    // the fallback flux.
    bool (*star_flux)(const physics_t *p, const edge_t *edge, const double *l, const double *r,
                      const double *star, double *left, double *right);
    // Added to every flux, which then takes l and r as amended. Returns a speed that bounds dt.
    double (*edge_source)(const physics_t *p, const edge_t *edge, double *l, double *r,
                          double *left, double *right);
    bool takes_distance;
    // The fallback is HLL, between the hydrostatic states as amended here, times the weight that is
    // returned, plus `left` and `right`. `fallback_share` mixes it into any flux, from 0 to 1.
    double (*amend_fallback)(const physics_t *p, const edge_t *edge, const double *l,
                             const double *r, double *hll_l, double *hll_r, double *left,
                             double *right);
    double (*fallback_share)(const physics_t *p, const double *l, const double *r);

    // Amends SRNHR's `star`, whose source was taken at the mean of l and r, to have it at itself.
    // Returns false where it cannot.
    bool (*implicit_source)(const physics_t *p, const double *l, const double *r, double theta,
                            double *star);

    // ---- An equilibrium that depends on position, in the frame of the mesh

    // At either order, moves l and r along it onto their edge, before any flux, and amends their
    // interior values: see complete_face. On a boundary `extrapolate` does so.
    void (*reconstruct)(const physics_t *p, vector_t normal, const offsets_t *offsets, double *l,
                        double *r);
    // Moves a neighbour along it to the cell of q, so that the gradients are those of the deviation
    // from it. A ghost state has no offset.
    void (*deviation)(const physics_t *p, const offsets_t *offsets, const double *q,
                      double *neighbour);

    // ---- Eigenvalues and Riemann solvers, each of which brings more fluxes

    // Those of Roe's matrix A, for which A (w_r - w_l) = f_r - f_l + path on a flat bed.
    int wave_count;
    waves_t (*waves)(const physics_t *p, const double *l, const double *r);
    // y = R diag(weights) R^-1 x, where R holds the right eigenvectors.
    void (*weigh_waves)(const physics_t *p, const waves_t *waves, const double *weights,
                        const double *x, double *y);
    // Whether a linearisation between the states keeps clear of a vacuum; by default it does.
    bool (*linearisable)(const physics_t *p, const double *l, const double *r);
    // The eigenvalues of B, where f = B w, for flux vector splitting.
    waves_t (*splitting)(const physics_t *p, const double *q);
    // The Riemann invariants that the slowest and the fastest wave carry, for alpha = invariants.
    void (*invariants)(const physics_t *p, const double *q, double *values);
    // VFRoe's state on the edge, if the conserved variables are not the best to linearise in.
    void (*vfroe)(const physics_t *p, const double *l, const double *r, double *q);
    // Scalar. The exact solution on the two sides of the edge, which differ only at a step.
    void (*riemann)(const physics_t *p, const double *l, const double *r, double *before,
                    double *after);
    // Scalar. A linear model's energy per unit area, as a product of two states, for leap-frog.
    double (*energy)(const physics_t *p, const double *fields, const double *a, const double *b);

    // ---- Order 2, in the frame of the mesh

    int unsloped; // the last primitives, which have no gradient

    // Whether a face may have q, of which only the sloped values are current.
    bool (*admissible)(const physics_t *p, const double *q);
    // Changes differences of q into those that are limited, and back: it is its own inverse.
    void (*limited_variables)(double *change);
    // The share of its gradients that a cell may keep beside a neighbour, from 0 to 1.
    double (*flattening)(const physics_t *p, const double *q, const double *neighbour);
    // The same in a shock, in a cell of this size. It may also lower the limiter's ratios.
    double (*shock_flattening)(const physics_t *p, const double *q, double size, const double *dx,
                               const double *dy, double *ratios);
    // Amends the limited gradients.
    void (*filter)(const physics_t *p, double *dx, double *dy);
    // Hancock's predictor moves `half`, a copy of q, on by dt. By default it differences the flux.
    void (*half_step)(const physics_t *p, const double *q, const double *dx, const double *dy,
                      double dt, double *half);
    // The sources then act on `half`. A cell whose gradients are flattened lacks the forces that
    // would balance a source, so `half_step_source` gets only that share of dt. `half_step_supply`
    // gets all of dt, for a source that nothing balances, such as rain on a lake.
    void (*half_step_source)(const physics_t *p, const double *fields, double dt, double *half);
    void (*half_step_supply)(const physics_t *p, const double *fields, double dt, double *half);
    // Completes q, whose sloped values have been moved from the centre to a face. With a path, it
    // sets `interior_count` more values after q, from which `interior_path` gives the path from the
    // centre to the face, in the frame of the edge.
    void (*complete_face)(const physics_t *p, const double *centre, double *q);
    int interior_count;
    void (*interior_path)(const physics_t *p, const double *q, double *n);
    // Amends the scalars of what a cell loses through that face by what passing from the centre to
    // the face does to them, as gravity's work does to the energy.
    void (*interior_work)(const double *q, double *outflow);

    // ---- A boundary face, in its own frame; all scalar

    // Moves q, with its interior values, up to the face.
    void (*extrapolate)(const physics_t *p, const boundary_t *boundary, double *q);
    // Makes the ghost state `outside` from a copy of `inside`. Returns whether its own flux is to
    // be imposed. By default, the first kind of boundary reverses the vectors' normal components.
    bool (*ghost_state)(const physics_t *p, const boundary_t *boundary, const double *inside,
                        double *outside);
    // Amends that, and returns alike. `far` is the initial state, on which the sources have acted
    // for `age` seconds. By default it becomes the ghost state.
    bool (*far_field)(const physics_t *p, const boundary_t *boundary, double age, const double *far,
                      const double *inside, double *outside);

    // ---- Adaptation; all scalar

    const char *indicator; // the columns that it watches by default; else one for each of w
    const char *tolerance; // the default of adapt.tolerance, if the usual ones do not suit it
    // What w is proportional to in a uniform state, such as a porosity. Transfers act on the ratio.
    // An advecting velocity needs it too.
    double (*capacity)(const double *fields);
    // Amends a copy of a cell's maps, for a part of it that has other fields.
    void (*inherit_maps)(const double *cell_fields, const double *fields, double *maps);
    // Cells that are joined take the mean of their maps, and this then raises it for each of them.
    void (*join_maps)(const double *part_maps, const double *fields, double *maps);

    // ---- A law that is carried by an advecting velocity: see velocity.h

    struct {
        // Gives both states of an edge its velocity, in the frame of the mesh.
        void (*set_velocity)(vector_t velocity, double *l, double *r);
        // Scalar. The share of its own scalar that a cell loses to an inflow from a neighbour.
        double (*inflow_loss)(const double *fields, const double *neighbour);
        // Scalar. What a unit of fluid carries at a value c.
        double (*carried)(const physics_t *p, double c);
        int wall;             // the kind of boundary that stops the velocity
        bool balanced;        // a given velocity's divergence draws on the cell's own scalar
        bool bounded;         // order 2 keeps the scalars within their range
        double steepest;      // bounds |f'|, where the edges' speeds alone do not bound the step
        const char *entering; // the default scalar of wells; NULL if it takes no computed flow
        bool computed;        // in this case an integrator computes the velocity
    } advection;

    const struct kernels *kernels; // set by the template
};

static inline int model_key_count(const config_key_t *keys)
{
    int count = 0;
    while (keys && keys[count].name)
        count++;
    return count;
}
