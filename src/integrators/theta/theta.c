#include "src/integrators/theta/theta.h"

#include <inttypes.h>
#include <string.h>

#include "base/alloc.h"
#include "mesh/geometry.h"

// Steps that differ by less than this are one step, told apart by rounding.
static const double SAME_STEP = 1e-6;

// A preconditioner serves steps within this factor of the one that it was built for.
static const double RENEWAL_FACTOR = 4;

// It is also rebuilt once a step takes twice its first iterations, and this many more.
enum { SPARE_ITERATIONS = 4 };

// Gershgorin's bound on the eigenvalues, which on a uniform grid gives the sharp limit
// dx^2 / (2 (1 - 2 theta) D), and the advective limit with it.
static double stability_limit(const theta_t *scheme)
{
    if (scheme->theta >= 0.5)
        return INFINITY;
    balance_t fluxes = scheme->balance;
    fluxes.storage = NULL;
    matrix_t matrix = balance_matrix(&fluxes);
    double limit = advection_longest_step(&scheme->advection, &fluxes, scheme->capacity);
    for (lidx_t cell = 0; cell < matrix.rows; cell++) {
        double size = 0;
        for (size_t k = matrix.first[cell]; k < matrix.first[cell + 1]; k++)
            size += fabs(matrix.values[k]);
        limit = fmin(limit, 2 * scheme->capacity[cell] / size);
    }
    matrix_free(&matrix);
    comm_min(&scheme->problem->domain.comm, &limit, 1);
    return limit / (1 - 2 * scheme->theta);
}

// Without time.dt: a step that is stable, crosses about one cell, and shrinks with the mesh.
static double chosen_step(const theta_t *scheme)
{
    const domain_t *domain = &scheme->problem->domain;
    const double across = pow((double)domain->total, 1.0 / domain->mesh.dimension);
    const double crossing =
        advection_crossing_time(&scheme->advection, &scheme->graph, scheme->capacity);
    return scheme->cfl * fmin(fmin(scheme->limit, crossing), scheme->problem->end / (2 * across));
}

// Six digits, rounded down, so that the user may copy them into the case.
static double printable(double limit)
{
    const double unit = pow(10, floor(log10(limit)) - 5);
    return unit * floor(limit / unit * (1 + 1e-9));
}

static bool check_step(const theta_t *scheme, fault_t *fault)
{
    const config_t *config = scheme->problem->config;
    if (scheme->limit == 0)
        return config_refuse(config, "scheme", "theta", fault,
                             "with theta = %g, centred advection with no diffusion is unstable at "
                             "any step; take theta of 0.5 or more, or upwind = auto",
                             scheme->theta);
    if (scheme->fixed_step > scheme->limit * (1 + SAME_STEP))
        return config_refuse(config, "time", "dt", fault,
                             "dt = %g is unstable with theta = %g: the limit on this mesh is %.6g; "
                             "take a smaller dt, leave dt out, or take theta of 0.5 or more",
                             scheme->fixed_step, scheme->theta, printable(scheme->limit));
    if (isinf(scheme->usual_step) && !scheme->steps_given)
        return config_refuse(config, "time", NULL, fault,
                             "nothing sets the size of a step; give time.dt or time.end");
    return true;
}

static bool set_velocity(theta_t *scheme, double time, fault_t *fault)
{
    advection_update(&scheme->advection, &scheme->balance, time, fault);
    if (!comm_agree(&scheme->problem->domain.comm, fault))
        return false;
    scheme->limit = stability_limit(scheme);
    scheme->usual_step = scheme->fixed_step > 0 ? scheme->fixed_step : chosen_step(scheme);
    scheme->assembled_step = 0;
    return check_step(scheme, fault);
}

static void set_sources(theta_t *scheme, interval_t step, fault_t *fault)
{
    const problem_t *problem = scheme->problem;
    const lidx_t owned = problem->domain.owned;
    if (scheme->density)
        forcing_cell_means(problem, scheme->density, owned, step, scheme->source, fault);
    if (scheme->advection.flow)
        flow_supply(scheme->advection.flow, step, scheme->supply, fault);
    for (lidx_t cell = 0; cell < owned; cell++)
        scheme->source[cell] = scheme->graph.area[cell] * scheme->source[cell] +
                               (scheme->advection.flow ? scheme->supply[cell] : 0);
    for (int k = 0; k < scheme->wells.count; k++) {
        const well_t *well = &scheme->wells.list[k];
        well_spread(well, forcing_mean(well->rate, well->at, step, fault), scheme->source);
    }
}

// The sources and the boundary's nodes for a step. `all` also takes those that are steady.
static bool sample_data(theta_t *scheme, interval_t step, bool all, fault_t *fault)
{
    const bool sources = all || scheme->sources_vary, boundary = all || scheme->conditions.vary;
    if (sources)
        set_sources(scheme, step, fault);
    if (boundary)
        stencil_set_boundary(&scheme->stencil, &scheme->graph, &scheme->conditions, step,
                             scheme->theta, scheme->balance.nodes, fault);
    return !(sources || boundary) || comm_agree(&scheme->problem->domain.comm, fault);
}

static void watch_forcing(theta_t *scheme)
{
    const graph_t *graph = &scheme->graph;
    forcing_t *forcing = &scheme->forcing;
    *forcing = (forcing_t){.problem = scheme->problem};
    forcing_watch_property(forcing, scheme->density);
    for (int axis = 0; axis < 2; axis++)
        forcing_watch_property(forcing, scheme->advection.velocity[axis]);
    for (int k = 0; k < scheme->wells.count; k++)
        forcing_watch_field(forcing, scheme->wells.list[k].rate, &scheme->wells.list[k].at, 1);
    if (scheme->advection.flow)
        flow_watch_supply(scheme->advection.flow, forcing);

    point_t *points;
    ALLOC(points, graph->edge_count - graph->inner_count);
    for (int c = 0; c < scheme->conditions.count && scheme->conditions.vary; c++) {
        const condition_t *condition = &scheme->conditions.list[c];
        lidx_t count = 0;
        for (lidx_t edge = graph->inner_count; edge < graph->edge_count; edge++)
            if (conditions_at(&scheme->conditions, &graph->edges[edge]) == condition)
                points[count++] = conditions_point(graph, edge, 0.5);
        forcing_watch_field(forcing, condition->field, points, count);
    }
    free(points);
}

bool theta_prepare(theta_t *scheme, fault_t *fault)
{
    const flow_t *flow = scheme->advection.flow;
    const lidx_t owned = scheme->problem->domain.owned;
    ALLOC(scheme->storage, owned);
    ALLOC(scheme->source, owned);
    ALLOC(scheme->supply, flow ? owned : 0);
    scheme->balance = (balance_t){.problem = scheme->problem,
                                  .graph = &scheme->graph,
                                  .stencil = &scheme->stencil,
                                  .conditions = &scheme->conditions,
                                  .advective = scheme->advection.advective,
                                  .storage = scheme->storage,
                                  .sink = flow ? flow_field(flow)->withdrawal : NULL,
                                  .effort = scheme->balance.effort};
    balance_prepare(&scheme->balance);
    watch_forcing(scheme);
    scheme->sources_vary = (scheme->density && property_varies_in_time(scheme->density)) ||
                           (flow && flow_supply_varies(flow));
    for (int k = 0; k < scheme->wells.count; k++)
        scheme->sources_vary |= field_varies_in_time(scheme->wells.list[k].rate);

    // Backward Euler never reads its data at time 0, where they may be singular.
    const double first = scheme->theta == 1 ? fmin(scheme->fixed_step, scheme->problem->end) : 0;
    return sample_data(scheme, (interval_t){first, first}, true, fault) &&
           (flow || set_velocity(scheme, 0, fault));
}

void theta_free(theta_t *scheme)
{
    forcing_free(&scheme->forcing);
    advection_free(&scheme->advection);
    balance_free(&scheme->balance);
    wells_free(&scheme->wells);
    stencil_free(&scheme->stencil);
    conditions_free(&scheme->conditions);
    graph_free(&scheme->graph);
    property_free(scheme->density);
    free(scheme->capacity);
    free(scheme->c);
    free(scheme->storage);
    free(scheme->source);
    free(scheme->supply);
    *scheme = (theta_t){0};
}

// Opening the library first keeps it open through the flow's solve and the steps.
bool theta_start(theta_t *scheme, fault_t *fault)
{
    if (scheme->theta > 0 && !linear_open(&scheme->balance.linear, scheme->problem, fault))
        return false;
    return !scheme->advection.flow ||
           (flow_solve(scheme->advection.flow, fault) && set_velocity(scheme, 0, fault));
}

// A step of the scheme's choosing divides what is left evenly, which keeps the matrix as it is.
static double next_step(const theta_t *scheme, double left)
{
    const double steps = ceil(left / scheme->usual_step - SAME_STEP);
    if (steps <= 1)
        return left;
    return scheme->fixed_step > 0 || isinf(left) ? scheme->usual_step : left / steps;
}

// A velocity that varies is taken at time + theta dt, where it may ask for a shorter step.
// An event in the forcing brings `until` forward.
static bool choose_step(theta_t *scheme, double time, double *until, double *step, fault_t *fault)
{
    const bool varies = scheme->advection.varies;
    if (varies && scheme->fixed_step == 0 && !set_velocity(scheme, time, fault))
        return false;
    do {
        *step = next_step(scheme, *until - time);
        const interval_t wanted = {time, time + *step};
        const double end =
            scheme->fixed_step > 0 ? wanted.to : forcing_step_end(&scheme->forcing, wanted);
        if (scheme->fixed_step > 0)
            forcing_check_step(&scheme->forcing, wanted);
        if (end < wanted.to) {
            *until = end;
            *step = end - time;
        }
        if (varies && !set_velocity(scheme, time + scheme->theta * *step, fault))
            return false;
    } while (*step > scheme->limit * (1 + 3 * SAME_STEP) && scheme->usual_step < scheme->limit);
    return true;
}

// `step` is the part of the step that is implicit: its length times theta.
static bool solve(theta_t *scheme, double step, fault_t *fault)
{
    balance_t *balance = &scheme->balance;
    for (lidx_t cell = 0; cell < scheme->problem->domain.owned; cell++)
        scheme->storage[cell] = scheme->capacity[cell] / step;
    bool renew = false;
    if (fabs(step - scheme->assembled_step) > SAME_STEP * step) {
        renew = step > RENEWAL_FACTOR * scheme->renewed_step ||
                step < scheme->renewed_step / RENEWAL_FACTOR ||
                scheme->last_iterations > 2 * scheme->first_iterations + SPARE_ITERATIONS;
        if (!balance_assemble(balance, renew, fault))
            return false;
        scheme->assembled_step = step;
    }
    const double before = balance->effort.iterations;
    if (!balance_solve(balance, scheme->source, fault))
        return false;
    scheme->last_iterations = balance->effort.iterations - before;
    if (renew) {
        scheme->renewed_step = step;
        scheme->first_iterations = scheme->last_iterations;
    }
    return true;
}

static double new_value(const theta_t *scheme, lidx_t cell, double step)
{
    const balance_t *balance = &scheme->balance;
    return scheme->c[cell] + (scheme->theta > 0
                                  ? balance->change[cell] / scheme->theta
                                  : step * balance->residual[cell] / scheme->capacity[cell]);
}

static bool commit(theta_t *scheme, double step, double time, fault_t *fault)
{
    const domain_t *domain = &scheme->problem->domain;
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        if (!isfinite(new_value(scheme, cell, step))) {
            const point_t at = geometry_centroid(&domain->mesh, cell);
            fault_t here = {0};
            fault_set(&here, STATUS_NUMERICAL,
                      "at t = %.9g, c is not finite in cell %" PRId64 " at (%.9g, %.9g)", time,
                      domain->mesh.ids[cell], at.x, at.y);
            fault_keep_lowest(fault, &here, domain->mesh.ids[cell]);
        }
    if (!comm_agree(&domain->comm, fault))
        return false;
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        scheme->c[cell] = new_value(scheme, cell, step);
    return true;
}

bool theta_step_over(theta_t *scheme, interval_t step, double length, budget_t *budget,
                     fault_t *fault)
{
    if (!sample_data(scheme, step, false, fault))
        return false;
    memcpy(scheme->balance.nodes, scheme->c,
           (size_t)scheme->problem->domain.owned * sizeof(double));
    if (scheme->theta == 0)
        balance_evaluate(&scheme->balance, scheme->source);
    else if (!solve(scheme, scheme->theta * length, fault))
        return false;
    if (!commit(scheme, length, step.to, fault))
        return false;
    balance_account(&scheme->balance, scheme->source, length, budget);
    scheme->last_step = length;
    return true;
}

bool theta_step(theta_t *scheme, double *time, double until, budget_t *budget, fault_t *fault)
{
    double step = 0;
    if (!choose_step(scheme, *time, &until, &step, fault))
        return false;
    const double after = step == until - *time ? until : *time + step;
    if (!theta_step_over(scheme, (interval_t){*time, after}, step, budget, fault))
        return false;
    *time = after;
    return true;
}
