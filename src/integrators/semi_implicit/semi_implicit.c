// The semi-implicit step as a solver: its keys, its initial state, and what it reports and saves.
#include "src/integrators/semi_implicit/semi_implicit.h"

#include "base/alloc.h"
#include "mesh/geometry.h"
#include "src/integrators/semi_implicit/scheme.h"
#include "src/problem/inherited.h"
#include "src/problem/transfer.h"

static const config_key_t INTEGRATOR[] = {SOLVER_INTEGRATOR_KEY, {0}};
static const config_key_t ORDER[] = {{"order", .fallback = "1"}, {0}};
static const config_key_t CFL = {"cfl", .fallback = "0.8", .range = RANGE_POSITIVE};
static const config_key_t DT = {"dt", .unit = "s", .range = RANGE_POSITIVE};

// A case may keep these, so that one key changes the integrator. The run says that they are unused.
static const config_key_t EXPLICIT_KEYS[] = {
    {.name = "flux"}, {.name = "alpha"}, {.name = "limiter"}, {0}};

// In the order of state_t. The first CHECKSUM_ARRAYS are the state proper.
static const char *const STATE_NAMES[STATE_ARRAYS] = {"liquid_mass",
                                                      "vapour_mass",
                                                      "p",
                                                      "u_liquid",
                                                      "v_liquid",
                                                      "u_vapour",
                                                      "v_vapour",
                                                      "liquid_acceleration_x",
                                                      "liquid_acceleration_y",
                                                      "vapour_acceleration_x",
                                                      "vapour_acceleration_y",
                                                      "liquid_advection_x",
                                                      "liquid_advection_y",
                                                      "vapour_advection_x",
                                                      "vapour_advection_y",
                                                      "liquid_divergence",
                                                      "liquid_lag_x",
                                                      "liquid_lag_y",
                                                      "vapour_lag_x",
                                                      "vapour_lag_y"};
enum { CHECKSUM_ARRAYS = 7 };

enum { BYTES_PER_CELL = 1300 };

static bool start(solver_t *solver, fault_t *fault)
{
    return semi_implicit_start_pressure((semi_implicit_t *)solver, fault);
}

static void evaluate(const solver_t *solver, lidx_t cell, double *values)
{
    const semi_implicit_t *scheme = (const semi_implicit_t *)solver;
    const primitives_t *q = &scheme->nodes[cell];
    *values++ = q->fraction[VAPOUR];
    *values++ = q->pressure;
    for (int k = 0; k < PHASES; k++) {
        *values++ = q->velocity[k].x + scheme->state.lag[k].x[cell];
        *values++ = q->velocity[k].y + scheme->state.lag[k].y[cell];
    }
}

static void content(const solver_t *solver, sum_t *sums)
{
    const semi_implicit_t *scheme = (const semi_implicit_t *)solver;
    for (lidx_t cell = 0; cell < scheme->domain->owned; cell++)
        for (int k = 0; k < PHASES; k++)
            sum_add(&sums[k], scheme->graph.area[cell] * scheme->state.mass[k][cell]);
}

static void outflow(const solver_t *solver, cell_side_t side, double *amounts)
{
    const semi_implicit_t *scheme = (const semi_implicit_t *)solver;
    const lidx_t edge = scheme->graph.edge_of[side.cell][side.side];
    for (int k = 0; k < PHASES; k++)
        amounts[k] = graph_sign(&scheme->graph, side.cell, side.side) * scheme->last_dt *
                     scheme->edges[edge].length * scheme->flows[edge].flux[k];
}

static saved_t saved(solver_t *solver)
{
    static const char *const built_names[] = {"preconditioner_side_0", "preconditioner_side_1",
                                              "preconditioner_side_2", "preconditioner_side_3",
                                              "preconditioner_storage"};
    semi_implicit_t *scheme = (semi_implicit_t *)solver;
    pressure_t *pressure = &scheme->pressure;
    effort_t *effort = &pressure->balance.effort;
    saved_t saved = {
        .numbers = {{"last_dt", &scheme->last_dt},
                    {"next_dt", &scheme->next_dt},
                    {"last_rate", &scheme->last_rate},
                    {"peak_energy", &scheme->peak_energy},
                    {"sound_time", &scheme->sound_time},
                    {"slip_time", &scheme->slip_time},
                    {"linear_iterations", &effort->iterations},
                    {"linear_solves", &effort->solves},
                    {"preconditioners", &effort->preconditioners},
                    {"first_iterations", &pressure->first_iterations},
                    {"wasted_iterations", &pressure->wasted_iterations}},
        .counts = {{"repeated_steps", &scheme->repeated_steps}},
    };
    for (int a = 0; a < STATE_ARRAYS; a++) {
        saved.arrays[a].name = STATE_NAMES[a];
        saved.arrays[a].values = scheme->state.arrays[a];
        saved.arrays[a].is_state = a < CHECKSUM_ARRAYS;
    }
    for (int side = 0; side <= MESH_SIDES; side++) {
        saved.arrays[STATE_ARRAYS + side].name = built_names[side];
        saved.arrays[STATE_ARRAYS + side].values =
            side < MESH_SIDES ? pressure->built_by[side] : pressure->built_storage;
    }
    return saved;
}

static bool resume(solver_t *solver, fault_t *fault)
{
    semi_implicit_t *scheme = (semi_implicit_t *)solver;
    semi_implicit_set_primitives(scheme);
    semi_implicit_warn_of_sound(scheme);
    return fault_clear(fault);
}

static void report(const solver_t *solver, json_t *summary)
{
    const semi_implicit_t *scheme = (const semi_implicit_t *)solver;
    gidx_t repeated = scheme->repeated_steps;
    comm_count(&scheme->domain->comm, &repeated, 1);
    json_object_set_new(summary, "integrator", json_string("semi_implicit"));
    json_object_set_new(summary, "order", json_integer(scheme->order));
    json_object_set_new(summary, "repeated_steps", json_integer(repeated));
    balance_report_effort(&scheme->pressure.balance, summary);
}

static void free_vectors(vectors_t *vectors, int count)
{
    for (int v = 0; v < count; v++) {
        free(vectors[v].x);
        free(vectors[v].y);
    }
}

static void destroy(solver_t *solver)
{
    semi_implicit_t *scheme = (semi_implicit_t *)solver;
    semi_implicit_free_pressure(scheme);
    forcing_free(&scheme->forcing);
    semi_implicit_free_boundaries(scheme);
    halo_t *halos[] = {scheme->state_halo, scheme->slope_halo, scheme->transport_halo};
    for (int h = 0; h < COUNT_OF(halos); h++)
        if (halos[h])
            halo_free(halos[h]);
    for (int a = 0; a < STATE_ARRAYS; a++) {
        free(scheme->state.arrays[a]);
        free(scheme->next.arrays[a]);
    }
    free_vectors(scheme->slopes, SLOPES);
    free_vectors(scheme->forced, PHASES);
    for (int k = 0; k < PHASES; k++)
        free(scheme->allowance[k]);
    for (int axis = 0; axis < TWO_FLUID_FIELDS; axis++)
        property_free(scheme->gravity[axis]);
    free(scheme->nodes);
    free(scheme->flows);
    free(scheme->edges);
    free(scheme->offsets);
    free(scheme->sides);
    graph_free(&scheme->graph);
    free(scheme);
}

static const solver_methods_t METHODS = {.start = start,
                                         .advance = semi_implicit_advance,
                                         .evaluate = evaluate,
                                         .content = content,
                                         .outflow = outflow,
                                         .saved = saved,
                                         .resume = resume,
                                         .report = report,
                                         .free = destroy};

static bool read_keys(semi_implicit_t *scheme, fault_t *fault)
{
    const problem_t *problem = scheme->problem;
    config_t *config = problem->config;
    const config_key_t *const region_keys[] = {two_fluid_state_keys, two_fluid_fields, NULL};
    CONFIG_EXPECT(config, "model", fault, solver_model_keys, two_fluid_parameters,
                  two_fluid_fields);
    CONFIG_EXPECT(config, "scheme", fault, INTEGRATOR, ORDER, EXPLICIT_KEYS);
    CONFIG_EXPECT(config, "initial", fault, two_fluid_state_keys, transfer_keys);
    if (!fault_clear(fault) || !property_expect_regions(problem, region_keys, fault))
        return false;

    scheme->mix = mixture_read(problem, fault);
    scheme->order = (int)config_integer(config, "scheme", ORDER, 1, 2, fault);
    if (config_has(config, "time", DT.name))
        scheme->fixed_dt = config_number(config, "time", &DT, fault);
    else
        scheme->cfl = config_number(config, "time", &CFL, fault);
    if (scheme->cfl > MAX_OUTFLOW_SHARE)
        config_refuse(config, "time", CFL.name, fault,
                      "cfl = %g would empty cells: the semi-implicit step measures it by the speed "
                      "of the flow, and takes at most %g",
                      scheme->cfl, MAX_OUTFLOW_SHARE);
    for (int axis = 0; axis < TWO_FLUID_FIELDS && fault_clear(fault); axis++) {
        scheme->gravity[axis] = property_read(problem, "model", &two_fluid_fields[axis], fault);
        forcing_watch_property(&scheme->forcing, scheme->gravity[axis]);
    }
    return fault_clear(fault);
}

static void allocate_vectors(vectors_t *vectors, int count, lidx_t size)
{
    for (int v = 0; v < count; v++) {
        ALLOC(vectors[v].x, size);
        ALLOC(vectors[v].y, size);
    }
}

static void allocate(semi_implicit_t *scheme)
{
    const domain_t *domain = scheme->domain;
    for (int a = 0; a < STATE_ARRAYS; a++) {
        ALLOC(scheme->state.arrays[a], domain->mesh.cell_count);
        ALLOC(scheme->next.arrays[a], domain->mesh.cell_count);
    }
    ALLOC_LARGE(scheme->nodes, scheme->node_count);
    ALLOC_LARGE(scheme->flows, scheme->graph.edge_count);
    allocate_vectors(scheme->slopes, SLOPES, scheme->node_count);
    allocate_vectors(scheme->forced, PHASES, scheme->node_count);
    for (int k = 0; k < PHASES; k++) {
        ALLOC(scheme->allowance[k], scheme->node_count);
        for (lidx_t node = 0; node < scheme->node_count; node++)
            scheme->allowance[k][node] = 1;
    }
    scheme->state_halo =
        halo_create(domain, SHARED_ARRAYS - (scheme->order == 1 ? ORDER_2_ARRAYS : 0));
    scheme->slope_halo = halo_create(domain, 2 * SLOPES);
    scheme->transport_halo = halo_create(domain, 3 * PHASES);
}

static void set_cell(semi_implicit_t *scheme, lidx_t cell, const double *values)
{
    const state_t *state = &scheme->state;
    const double void_fraction = void_with_both_phases(values[KEY_VOID]);
    double density[PHASES];
    densities_at(&scheme->mix, values[KEY_P], density);
    state->pressure[cell] = values[KEY_P];
    for (int k = 0; k < PHASES; k++) {
        const double *velocity = &values[KEY_VELOCITIES + 2 * k];
        state->mass[k][cell] = density[k] * (k == VAPOUR ? void_fraction : 1 - void_fraction);
        set_vector(state->velocity[k], cell, (vector_t){velocity[0], velocity[1]});
    }
}

// Each phase keeps its mass and its momentum, under the mean pressure.
static void transfer_cell(semi_implicit_t *scheme, const transfer_t *transfer, lidx_t cell)
{
    const state_t *state = &scheme->state;
    double values[STATE_KEYS], mass[PHASES] = {0};
    vector_t momentum[PHASES] = {0};
    for (int part = 0; part < transfer_part_count(transfer, cell); part++) {
        const double weight = transfer_part(transfer, cell, part, values);
        set_cell(scheme, cell, values);
        for (int k = 0; k < PHASES; k++) {
            const double share = weight * state->mass[k][cell];
            mass[k] += share;
            momentum[k] = combine(1, momentum[k], share, vector_at(state->velocity[k], cell));
        }
    }
    transfer_mean(transfer, cell, values);
    state->pressure[cell] = values[KEY_P];
    for (int k = 0; k < PHASES; k++) {
        state->mass[k][cell] = mass[k];
        set_vector(state->velocity[k], cell,
                   (vector_t){momentum[k].x / mass[k], momentum[k].y / mass[k]});
    }
}

static void take_transfer(semi_implicit_t *scheme, const transfer_t *transfer)
{
    for (lidx_t cell = 0; cell < scheme->domain->owned; cell++)
        if (transfer_part_count(transfer, cell) > 0)
            transfer_cell(scheme, transfer, cell);
    semi_implicit_set_primitives(scheme);
}

static bool read_initial(semi_implicit_t *scheme, fault_t *fault)
{
    property_t *initial[STATE_KEYS] = {0};
    for (int key = 0; key < STATE_KEYS && fault_clear(fault); key++)
        initial[key] = property_read(scheme->problem, "initial", &two_fluid_state_keys[key], fault);
    const lidx_t count = fault_clear(fault) ? scheme->domain->owned : 0;
    for (lidx_t cell = 0; cell < count; cell++) {
        const point_t at = geometry_centroid(&scheme->domain->mesh, cell);
        double values[STATE_KEYS];
        for (int key = 0; key < STATE_KEYS; key++)
            values[key] = property_at(initial[key], cell, at, 0, fault);
        set_cell(scheme, cell, values);
    }
    for (int key = 0; key < STATE_KEYS; key++)
        property_free(initial[key]);
    return comm_agree(&scheme->domain->comm, fault);
}

// The cells at open boundaries take the state that the run first had there, which after a restart
// the other run may no longer hold.
static void inherit_far_field(semi_implicit_t *scheme, const transfer_t *transfer, bool has_own)
{
    const state_t *state = &scheme->state;
    double *const arrays[] = {state->mass[VAPOUR],
                              state->mass[LIQUID],
                              state->velocity[VAPOUR].x,
                              state->velocity[VAPOUR].y,
                              state->velocity[LIQUID].x,
                              state->velocity[LIQUID].y,
                              state->pressure};
    lidx_t *cells = alloc_zeroed((size_t)scheme->boundary_count, sizeof *cells), count = 0;
    for (lidx_t b = 0; b < scheme->boundary_count && !has_own; b++) {
        const lidx_t cell = scheme->edges[scheme->graph.inner_count + b].left;
        if (scheme->boundary[b].condition->type != BOUNDARY_WALL && cell < scheme->domain->owned)
            cells[count++] = cell;
    }
    inherited_settle(scheme->problem->inherited, scheme->domain, cells, count, arrays,
                     COUNT_OF(arrays), transfer_time(transfer));
    free(cells);
    semi_implicit_set_primitives(scheme);
    scheme->far_age = has_own ? inherited_time(scheme->problem->inherited) : 0;
}

static bool set_up(semi_implicit_t *scheme, fault_t *fault)
{
    const domain_t *domain = scheme->domain;
    scheme->graph = graph_create(domain);
    scheme->boundary_count = scheme->graph.edge_count - scheme->graph.inner_count;
    scheme->node_count = domain->mesh.cell_count + scheme->boundary_count;
    if (read_keys(scheme, fault))
        semi_implicit_read_boundaries(scheme, fault);
    if (!comm_agree(&domain->comm, fault))
        return false;
    semi_implicit_measure(scheme);
    allocate(scheme);
    transfer_t *transfer =
        transfer_create(scheme->problem, two_fluid_columns, two_fluid_state_keys, 0, fault);
    const bool has_own = !transfer || transfer_has_own(transfer);
    if (fault_clear(fault) && (!has_own || read_initial(scheme, fault))) {
        semi_implicit_create_pressure(scheme);
        take_transfer(scheme, has_own ? NULL : transfer); // the far field is the case's own, if any
        inherit_far_field(scheme, transfer, has_own);
        semi_implicit_set_gravity(scheme, (interval_t){0}, fault);
        semi_implicit_set_far_field(scheme, fault);
        take_transfer(scheme, transfer);
        semi_implicit_check_surface(scheme);
    }
    transfer_free(transfer);
    return comm_agree(&domain->comm, fault);
}

static solver_t *create(problem_t *problem, fault_t *fault)
{
    semi_implicit_t *scheme;
    ALLOC(scheme, 1);
    solver_t *solver = &scheme->solver;
    scheme->problem = scheme->forcing.problem = problem;
    scheme->domain = &problem->domain;
    if (!set_up(scheme, fault)) {
        destroy(solver);
        return NULL;
    }
    solver->methods = &METHODS;
    solver->scheme = scheme->order == 1 ? "semi-implicit, order 1" : "semi-implicit, order 2";
    for (; two_fluid_columns[solver->column_count].name; solver->column_count++)
        solver->columns[solver->column_count] = two_fluid_columns[solver->column_count];
    for (; two_fluid_budgets[solver->budget_count]; solver->budget_count++)
        solver->budgets[solver->budget_count].name = two_fluid_budgets[solver->budget_count];
    return solver;
}

bool semi_implicit_plan(config_t *config, solver_plan_t *plan, fault_t *fault)
{
    (void)config;
    *plan = (solver_plan_t){.uses_petsc = true,
                            .needs = {.layers = 1, .pieces = 1},
                            .bytes_per_cell = BYTES_PER_CELL,
                            .create = create};
    return fault_clear(fault);
}
