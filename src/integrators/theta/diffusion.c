// The `diffusion` model: its keys, and the theta scheme or its steady state as a solver.
#include <string.h>

#include "base/alloc.h"
#include "base/timer.h"
#include "src/integrators/integrators.h"
#include "src/integrators/theta/steady.h"
#include "src/problem/transfer.h"

enum { POROSITY = MEDIUM_KEYS, SOURCE };
static const config_key_t KEYS[] = {
    [MEDIUM_SCALAR] = {.name = "diffusivity", .unit = "m2/s", .range = RANGE_NON_NEGATIVE},
    [MEDIUM_XX] = {.name = "diffusivity_xx", .unit = "m2/s", .range = RANGE_NON_NEGATIVE},
    [MEDIUM_XY] = {.name = "diffusivity_xy", .fallback = "0", .unit = "m2/s"},
    [MEDIUM_YY] = {.name = "diffusivity_yy", .unit = "m2/s", .range = RANGE_NON_NEGATIVE},
    [POROSITY] = {.name = "porosity", .fallback = "1", .range = RANGE_POSITIVE},
    [SOURCE] = {.name = "source", .fallback = "0", .unit = "1/s"},
    {0}};
static const config_key_t INITIAL[] = {{.name = "c", .fallback = "0"}, {0}};
static const config_key_t THETA[] = {{.name = "theta", .fallback = "1", .range = RANGE_FRACTION},
                                     {0}};
static const config_key_t DT = {.name = "dt", .unit = "s", .range = RANGE_POSITIVE};
static const config_key_t CFL = {.name = "cfl", .fallback = "0.9", .range = RANGE_POSITIVE};

static const char WELLS[] = "well.";
static const char *const SECTIONS[] = {WELLS, FLOW_SECTIONS, NULL};

enum { BYTES_PER_CELL = 250 };

typedef struct {
    solver_t solver;
    theta_t scheme;
    char *title;
    bool steady;
} diffusion_t;

static theta_t *scheme_of(const solver_t *solver)
{
    return &((diffusion_t *)solver)->scheme;
}

// Every model reads time.stepping, so a run's own copy of its case has that key.
static bool is_steady(const config_t *config)
{
    const char *key = NULL;
    for (int k = 0; (key = config_key_name(config, "time", k)); k++)
        if (strcmp(key, "stepping") != 0)
            return false;
    return true;
}

static bool start(solver_t *solver, fault_t *fault)
{
    return theta_start(scheme_of(solver), fault);
}

static bool advance(solver_t *solver, double until, bool *stop, fault_t *fault)
{
    theta_t *scheme = scheme_of(solver);
    if (((diffusion_t *)solver)->steady
            ? !theta_solve_steady(scheme, &solver->budgets[0], fault)
            : !theta_step(scheme, &solver->time, until, &solver->budgets[0], fault))
        return false;
    solver->steps++;
    solver->flow_duration = scheme->last_step;
    gidx_t stops = *stop;
    comm_count(&scheme->problem->domain.comm, &stops, 1);
    *stop = stops > 0;
    solver->halo_seconds = scheme->balance.effort.halo_seconds;
    solver->reduction_seconds = scheme->balance.effort.reduction_seconds;
    return true;
}

static void evaluate(const solver_t *solver, lidx_t cell, double *values)
{
    const theta_t *scheme = scheme_of(solver);
    values[0] = scheme->c[cell];
    if (scheme->advection.flow)
        flow_evaluate(flow_field(scheme->advection.flow), cell, values + 1);
}

static point_t position(const solver_t *solver, lidx_t cell)
{
    const theta_t *scheme = scheme_of(solver);
    return stencil_position(&scheme->stencil, &scheme->problem->domain.mesh, cell);
}

static void content(const solver_t *solver, sum_t *sums)
{
    const theta_t *scheme = scheme_of(solver);
    for (lidx_t cell = 0; cell < scheme->problem->domain.owned; cell++)
        sum_add(&sums[0], scheme->capacity[cell] * scheme->c[cell]);
}

static void outflow(const solver_t *solver, cell_side_t side, double *amounts)
{
    const theta_t *scheme = scheme_of(solver);
    amounts[0] = scheme->last_step *
                 graph_outflow(&scheme->graph, scheme->balance.flux, side.cell, side.side);
}

// Pumped water has the value that the step solved for, c_theta.
static bool well_flow(const solver_t *solver, const char *section, int index, interval_t step,
                      well_flow_t *flow, fault_t *fault)
{
    const theta_t *scheme = scheme_of(solver);
    const well_t *well = wells_find(&scheme->wells, section, index);
    flow_well_t share;
    if (well) {
        flow->rates[0] = well->share * forcing_mean(well->rate, well->at, step, fault);
        return true;
    }
    if (!scheme->advection.flow ||
        !flow_well(scheme->advection.flow, section, index, step, &share, fault))
        return false;
    flow->water = share.water;
    flow->rates[0] =
        share.water * (share.water > 0 ? share.entering : scheme->balance.nodes[share.cell]);
    return true;
}

static saved_t saved(solver_t *solver)
{
    theta_t *scheme = scheme_of(solver);
    effort_t *effort = &scheme->balance.effort;
    return (saved_t){.arrays = {{"c", scheme->c, true}},
                     .numbers = {{"linear_iterations", &effort->iterations},
                                 {"linear_solves", &effort->solves},
                                 {"preconditioners", &effort->preconditioners}}};
}

static bool resume(solver_t *solver, fault_t *fault)
{
    (void)solver; // a step starts from the owned values alone
    return fault_clear(fault);
}

static void report(const solver_t *solver, json_t *summary)
{
    const theta_t *scheme = scheme_of(solver);
    balance_report(&scheme->balance, summary);
    if (scheme->advection.flow)
        flow_report(scheme->advection.flow, summary);
}

static void destroy(solver_t *solver)
{
    theta_free(scheme_of(solver));
    free(((diffusion_t *)solver)->title);
    free(solver);
}

static const solver_methods_t METHODS = {.start = start,
                                         .advance = advance,
                                         .evaluate = evaluate,
                                         .position = position,
                                         .content = content,
                                         .outflow = outflow,
                                         .well_flow = well_flow,
                                         .saved = saved,
                                         .resume = resume,
                                         .report = report,
                                         .free = destroy};

static void expect_keys(const problem_t *problem, fault_t *fault)
{
    const config_t *config = problem->config;
    const config_key_t *const region_keys[] = {KEYS, advection_model_keys, INITIAL,
                                               flow_given(config) ? flow_region_keys : NULL, NULL};
    CONFIG_EXPECT(config, "model", fault, solver_model_keys, KEYS, advection_model_keys);
    CONFIG_EXPECT(config, "scheme", fault, stencil_keys, THETA, advection_scheme_keys);
    CONFIG_EXPECT(config, "initial", fault, INITIAL, transfer_keys);
    property_expect_regions(problem, region_keys, fault);
}

static void read_stepping(theta_t *scheme, config_t *config, fault_t *fault)
{
    scheme->theta = 1;
    if (is_steady(config))
        return;
    scheme->theta = config_number(config, "scheme", THETA, fault);
    if (config_has(config, "time", DT.name))
        scheme->fixed_step = config_number(config, "time", &DT, fault);
    else
        scheme->cfl = config_number(config, "time", &CFL, fault);
    if (scheme->theta < 0.5 && scheme->cfl > 1)
        config_refuse(config, "time", CFL.name, fault,
                      "cfl = %g is unstable with theta = %g: the limit is 1; lower it, or take "
                      "theta of 0.5 or more",
                      scheme->cfl, scheme->theta);
}

static bool read_stencil(theta_t *scheme, const problem_t *problem, fault_t *fault)
{
    tensor_t *medium = medium_read(problem, "model", KEYS, fault);
    const double start = timer_now();
    scheme->graph = graph_create(&problem->domain);
    const stencil_input_t input = {&scheme->graph, medium, &scheme->conditions,
                                   scheme->theta < 0.5 ? TIES_UNWANTED : TIES_STIFF, true};
    const bool read = stencil_create(&scheme->stencil, &input, problem, "scheme", fault);
    scheme->balance.effort.assembly_seconds = timer_now() - start;
    free(medium);
    return read;
}

// A steady case has no capacity, and so its budget stores nothing.
static bool read_cells(theta_t *scheme, const problem_t *problem, fault_t *fault)
{
    const domain_t *domain = &problem->domain;
    scheme->density = property_read(problem, "model", &KEYS[SOURCE], fault);
    ALLOC(scheme->capacity, domain->owned);
    ALLOC(scheme->c, domain->mesh.cell_count);
    if (is_steady(problem->config))
        return comm_agree(&domain->comm, fault);
    property_t *porosity = medium_read_steady(problem, "model", &KEYS[POROSITY], fault);
    property_t *initial = property_read(problem, "initial", INITIAL, fault);
    transfer_t *transfer = transfer_create(problem, NULL, INITIAL, 0, fault);
    if (fault_clear(fault)) {
        medium_add_integrals(porosity, &scheme->graph, scheme->capacity, fault);
        for (lidx_t cell = 0; cell < domain->owned; cell++)
            if (transfer_part_count(transfer, cell) > 0)
                transfer_mean(transfer, cell, &scheme->c[cell]);
            else
                scheme->c[cell] =
                    property_at(initial, cell,
                                stencil_position(&scheme->stencil, &domain->mesh, cell), 0, fault);
    }
    property_free(porosity);
    property_free(initial);
    transfer_free(transfer);
    return comm_agree(&domain->comm, fault);
}

static bool read_scheme(theta_t *scheme, problem_t *problem, fault_t *fault)
{
    scheme->problem = problem;
    expect_keys(problem, fault);
    read_stepping(scheme, problem->config, fault);
    scheme->conditions = conditions_read(problem, &problem->boundaries, false, fault);
    if (!comm_agree(&problem->domain.comm, fault))
        return false;
    return read_stencil(scheme, problem, fault) && read_cells(scheme, problem, fault) &&
           wells_read(&scheme->wells, problem, WELLS, false, NULL, fault) &&
           advection_read(&scheme->advection, problem, &scheme->graph, fault) &&
           theta_prepare(scheme, fault);
}

static solver_t *create(problem_t *problem, fault_t *fault)
{
    diffusion_t *diffusion;
    ALLOC(diffusion, 1);
    solver_t *solver = &diffusion->solver;
    const theta_t *scheme = &diffusion->scheme;
    const bool steady = diffusion->steady = is_steady(problem->config);
    if (!read_scheme(&diffusion->scheme, problem, fault) ||
        (steady && !theta_check_steady(scheme, fault))) {
        destroy(solver);
        return NULL;
    }
    const flow_t *flow = scheme->advection.flow;
    if (scheme->theta == 0 && !flow && problem->petsc_option_count > 0)
        notes_add(problem->notes,
                  "theta = 0 solves no linear system: the PETSc options are unused");
    solver->methods = &METHODS;
    solver->step_follows_end = scheme->fixed_step == 0;
    char stepping[32] = "steady";
    if (!steady)
        snprintf(stepping, sizeof stepping, "theta %g", scheme->theta);
    solver->scheme = diffusion->title =
        alloc_format("%s, %s%s%s", stencil_name(&scheme->stencil), stepping,
                     flow ? ", Darcy flow by " : "", flow ? flow_scheme(flow) : "");
    solver->budgets[solver->budget_count++].name = "c";
    solver->columns[solver->column_count++].name = "c";
    if (flow)
        flow_add_columns(solver);
    return solver;
}

bool diffusion_plan(config_t *config, solver_plan_t *plan, fault_t *fault)
{
    *plan = (solver_plan_t){.steady = is_steady(config),
                            .uses_petsc = true,
                            .needs = {.layers = 1, .by_vertex = true, .pieces = 1},
                            .bytes_per_cell = BYTES_PER_CELL,
                            .create = create};
    if (flow_given(config))
        flow_extend_plan(plan);
    plan->sections = SECTIONS;
    return fault_clear(fault);
}
