// The two-fluid model under the explicit scheme.
#include "src/hyperbolic/scheme.h"
#include "src/models/two_fluid/boundaries.h"
#include "src/models/two_fluid/contact.h"
#include "src/models/two_fluid/liquid_law.h"

enum { NU, INTERFACE_FRACTION, PRESSURE_GRADIENT };
static const config_key_t scheme_keys[] = {
    [NU] = {"nu", .range = RANGE_FRACTION},
    [INTERFACE_FRACTION] = {"interface_fraction", .fallback = "mean"},
    [PRESSURE_GRADIENT] = {"pressure_gradient", .fallback = "predictor"},
    SOLVER_INTEGRATOR_KEY,
    {0},
};

enum { BY_PREDICTOR, BY_GREEN, BY_LEAST_SQUARES };

static int read_gradient(config_t *config, fault_t *fault)
{
    static const char *const names[] = {"predictor", "green", "least_squares", NULL};
    return config_choice(config, "scheme", &scheme_keys[PRESSURE_GRADIENT], names, fault);
}

static bool is_srnhr(const scheme_t *scheme)
{
    return strcmp(scheme->flux->name, "srnhr") == 0;
}

// A gradient in the cell borrows the stencils of order 2, unlimited.
static void adjust_scheme(scheme_t *scheme, config_t *config, fault_t *fault)
{
    const int gradient = is_srnhr(scheme) ? read_gradient(config, fault) : BY_PREDICTOR;
    if (gradient == BY_PREDICTOR)
        return;
    if (scheme->order != 1)
        config_refuse(config, "scheme", scheme_keys[PRESSURE_GRADIENT].name, fault,
                      "this pressure_gradient is for order 1; at order 2 use predictor");
    scheme->layers = 2;
    scheme->limiter = NO_LIMITER;
    scheme->gradient = gradient == BY_GREEN ? GRADIENT_GREEN : GRADIENT_WEIGHTED;
}

static void read_variants(physics_t *p, config_t *config, fault_t *fault)
{
    static const char *const fractions[] = {"mean", "predicted", NULL};
    p->fixed_weight = config_has(config, "scheme", scheme_keys[NU].name);
    if (p->fixed_weight != 0)
        p->nu = config_number(config, "scheme", &scheme_keys[NU], fault);
    p->predicted_fraction =
        config_choice(config, "scheme", &scheme_keys[INTERFACE_FRACTION], fractions, fault);
    p->cell_gradient = read_gradient(config, fault) != BY_PREDICTOR;
}

static const char *advice_for(const physics_t *p)
{
    if (p->mix.interfacial == 0)
        return "Without interfacial pressure the model is ill-posed, and fine grids diverge: set "
               "model.interfacial_pressure = yes";
    if (p->fixed_weight != 0 || p->predicted_fraction != 0 || p->cell_gradient != 0)
        return "The thesis's variants are unstable on many meshes: remove scheme.nu, "
               "scheme.interface_fraction and scheme.pressure_gradient";
    return NULL;
}

// Under this drag, in 1/s at a slip of 10 m/s, air rises through water at that speed or less.
static const double STIFF_DRAG = 1e3;

// At order 1 a triangle's pressure gradient is right only on average, and under stiff drag the slip
// is in proportion to that gradient. Collective.
static void note_checkerboard(const mixture_t *mix, const problem_t *problem)
{
    if (mix->drag_linear + 10 * mix->drag_quadratic < STIFF_DRAG)
        return;
    const domain_t *domain = &problem->domain;
    gidx_t triangles = 0;
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        triangles += mesh_corner_count(&domain->mesh, cell) == 3;
    comm_count(&domain->comm, &triangles, 1);
    if (triangles > 0)
        notes_add(
            problem->notes,
            "with this drag, the explicit step at order 1 leaves a checkerboard of some 20 %% "
            "in the void of rising bubbles on triangles; set scheme.order = 2");
}

static bool configure(model_t *model, physics_t *p, problem_t *problem, fault_t *fault)
{
    config_t *config = problem->config;
    *p = (physics_t){.mix = mixture_read(problem, fault)};
    model->takes_distance = has_drag(&p->mix);

    // The variants belong to SRNHR. Under another flux they stay unread, and the run says so.
    scheme_t scheme;
    if (scheme_read(&scheme, config, model, fault) && is_srnhr(&scheme)) {
        read_variants(p, config, fault);
        if (scheme.order == 1)
            note_checkerboard(&p->mix, problem);
    }
    model->advice = advice_for(p);
    return fault_clear(fault);
}

static const char *start(const physics_t *p, const double *fields, const double *values, double *w)
{
    (void)fields;
    if (isnan(values[VOID]) || isnan(values[P]))
        return "needs void and p";
    double q[PRIMITIVES];
    copy_values(q, values, SLOPED);
    q[VOID] = void_with_both_phases(q[VOID]);
    q[WETNESS] = 1 - q[VOID];
    w[LOG_DENSITY] = log_density_at(&p->mix, q[P]);
    set_pressure(p, w[LOG_DENSITY], q);
    model_conserved(p, q, w);
    return NULL;
}

static void evaluate(const physics_t *p, const double *fields, const double *w, const double *maps,
                     double *values)
{
    (void)maps;
    double q[PRIMITIVES];
    model_primitives(p, fields, w, q);
    values[0] = q[VOID];
    values[1] = q[P];
    copy_values(values + 2, q + VELOCITY, 2 * PHASES);
}

// A jump in pressure of over this many times the hydrostatic one is sound's, not gravity's.
static const double MAX_HYDROSTATIC_RATIO = 4;

// Under this void a liquid is a body with a surface, however it moves, and not a spray or a froth.
static const double MAX_CLEAR_VOID = 0.01;

// Where the cell's liquid lies under the neighbour's vapour: positive if gravity holds it there,
// and negative in a shock or in a mixture that is faster than a fall through the cell would make
// it.
static double surface_under_gravity(const physics_t *p, const double *fields, const double *w,
                                    const double *neighbour, vector_t offset)
{
    const double head = -2 * (fields[GRAVITY_X] * offset.x + fields[GRAVITY_Y] * offset.y);
    if (head <= 0 || neighbour[MASS + LIQUID] > (1 - SURFACE_JUMP) * w[MASS + LIQUID])
        return 0;
    double below[PRIMITIVES], above[PRIMITIVES];
    model_primitives(p, fields, w, below);
    model_primitives(p, fields, neighbour, above);
    if (above[VOID] - below[VOID] < SURFACE_JUMP)
        return 0;
    const bool quiet = fabs(below[P] - above[P]) < MAX_HYDROSTATIC_RATIO * head * w[MASS + LIQUID];
    const bool slow = square(below[U(LIQUID)]) + square(below[V(LIQUID)]) < 2 * head;
    return quiet && (slow || below[VOID] < MAX_CLEAR_VOID) ? head : -head;
}

// The least void is taken as that of the least vapour under the highest pressure.
static void review(const physics_t *p, const double *least, const double *most, notes_t *notes)
{
    const double void_fraction =
        least[MASS + VAPOUR] / density_at(&p->mix, VAPOUR, most[LOG_DENSITY]);
    if (liquid_law_strays(&p->mix, pressure_at(&p->mix, most[LOG_DENSITY]), void_fraction) ||
        liquid_law_strays(&p->mix, pressure_at(&p->mix, least[LOG_DENSITY]), void_fraction))
        note_liquid_law(notes);
}

static const model_t traits = {
    .name = "two_fluid",
    .parameters = two_fluid_parameters,
    .fields = two_fluid_fields,
    .scheme_keys = scheme_keys,
    .initial = two_fluid_state_keys,
    .boundaries = boundaries,
    .stored_names = (const char *const[]){"liquid_mass", "vapour_mass", "liquid_momentum_x",
                                          "liquid_momentum_y", "vapour_momentum_x",
                                          "vapour_momentum_y", "log_vapour_density"},
    .budgets = two_fluid_budgets,
    .indicator = "void",
    .tolerance = "0.0002", // void waves are barely damped, so each transfer's ripple stays
    .columns = two_fluid_columns,
    .requirement = "a positive mass of each phase",
    .adjust_scheme = adjust_scheme,
    .configure = configure,
    .start = start,
    .evaluate = evaluate,
    .flow_doubt = surface_under_gravity,
    .flow_doubt_notice =
        "the liquid has a surface under gravity. The explicit step smears it, damps its waves, "
        "and drives false currents in the vapour. Unless shocks or sound are what matters, set "
        "scheme.integrator = semi_implicit",
    .review = review,
    .has_sources = true,

    .conserved_vectors = 1 << MU(LIQUID) | 1 << MU(VAPOUR),
    .primitive_vectors = 1 << U(LIQUID) | 1 << U(VAPOUR),
    .auxiliary = 1,
    .field_count = TWO_FLUID_FIELDS,
    .primitives = model_primitives,
    .conserved = model_conserved,
    .complete = model_complete,
    .complete_slowly = model_complete_slowly,
    .source = model_source,
    .flux = model_flux,
    .speeds = model_speeds,
    .path = model_path,
    .star_flux = model_star_flux,
    .amend_fallback = model_amend_fallback,

    .unsloped = PRIMITIVES - SLOPED,
    .interior_count = PHASES,
    .admissible = model_admissible,
    .filter = model_filter,
    .half_step = model_half_step,
    .half_step_source = model_half_step_source,
    .complete_face = model_complete_face,
    .interior_path = model_interior_path,
    .ghost_state = model_ghost_state,
    .far_field = model_far_field,
};

#include "src/hyperbolic/kernels.template.h"
