#include "src/elliptic/flow.h"

#include "base/alloc.h"
#include "src/elliptic/aquifer.h"

enum { RECHARGE = MEDIUM_KEYS, RECHARGE_C };
const config_key_t flow_region_keys[] = {
    AQUIFER_CONDUCTIVITY_KEYS,
    [RECHARGE] = {.name = "recharge", .fallback = "0", .unit = "1/s"},
    [RECHARGE_C] = {.name = "recharge_c"},
    {0}};

static const char SECTION[] = "darcy", BOUNDARIES[] = "darcy.boundary.", WELLS[] = "darcy.well.";
static const char *const SECTIONS[] = {FLOW_SECTIONS, NULL};

struct flow {
    const problem_t *problem;
    aquifer_t aquifer;
    property_t *recharge_c;
};

void flow_extend_plan(solver_plan_t *plan)
{
    plan->sections = SECTIONS;
    plan->uses_petsc = true;
    plan->needs.by_vertex = true;
    plan->bytes_per_cell += AQUIFER_BYTES_PER_CELL;
}

// The mesh is joined once, for the flow and the scalar alike.
static bool refuse_periodic(config_t *config, fault_t *fault)
{
    const char *section;
    for (int k = 0; (section = config_section(config, BOUNDARIES, k)); k++)
        if (boundaries_is_periodic(config, section))
            config_refuse(config, section, "type", fault,
                          "a periodic join holds for the flow too; declare it in [%s] alone",
                          section + sizeof SECTION);
    return fault_clear(fault);
}

static bool read_flow(flow_t *flow, const problem_t *problem, const char *entering, fault_t *fault)
{
    boundaries_t boundaries = {0};
    const aquifer_layout_t layout = {.section = SECTION,
                                     .source_key = &flow_region_keys[RECHARGE],
                                     .scheme_section = SECTION,
                                     .boundaries = &boundaries,
                                     .well_prefix = WELLS,
                                     .entering = entering};
    config_key_t carried = flow_region_keys[RECHARGE_C];
    carried.fallback = entering;
    if (CONFIG_EXPECT(problem->config, SECTION, fault, flow_region_keys, stencil_keys) &&
        refuse_periodic(problem->config, fault))
        flow->recharge_c = property_read(problem, SECTION, &carried, fault);
    const bool read = comm_agree(&problem->domain.comm, fault) &&
                      boundaries_match(&boundaries, problem, BOUNDARIES, fault) &&
                      aquifer_read(&flow->aquifer, problem, &layout, fault);
    boundaries_free(&boundaries);
    return read;
}

flow_t *flow_create(problem_t *problem, const char *entering, fault_t *fault)
{
    flow_t *flow;
    ALLOC(flow, 1);
    flow->problem = problem;
    if (read_flow(flow, problem, entering, fault))
        return flow;
    flow_free(flow);
    return NULL;
}

void flow_free(flow_t *flow)
{
    if (!flow)
        return;
    aquifer_free(&flow->aquifer);
    property_free(flow->recharge_c);
    free(flow);
}

bool flow_solve(flow_t *flow, fault_t *fault)
{
    return aquifer_solve(&flow->aquifer, fault);
}

const flow_field_t *flow_field(const flow_t *flow)
{
    return &flow->aquifer.field;
}

const char *flow_scheme(const flow_t *flow)
{
    return stencil_name(&flow->aquifer.stencil);
}

void flow_add_columns(solver_t *solver)
{
    static const column_t columns[] = {{.name = "head", .unit = "m"},
                                       {.name = "u", .unit = "m/s", .array = "velocity"},
                                       {.name = "v", .unit = "m/s", .array = "velocity"}};
    for (int k = 0; k < COUNT_OF(columns); k++)
        solver->columns[solver->column_count++] = columns[k];
}

void flow_evaluate(const flow_field_t *field, lidx_t cell, double *values)
{
    values[0] = field->head[cell];
    values[1] = field->velocity[0][cell];
    values[2] = field->velocity[1][cell];
}

void flow_supply(flow_t *flow, interval_t step, double *supply, fault_t *fault)
{
    const aquifer_t *aquifer = &flow->aquifer;
    const lidx_t owned = flow->problem->domain.owned;
    forcing_cell_means(flow->problem, flow->recharge_c, owned, step, supply, fault);
    for (lidx_t cell = 0; cell < owned; cell++)
        supply[cell] = aquifer->spread[cell] > 0 ? aquifer->spread[cell] * supply[cell] : 0;
    for (int k = 0; k < aquifer->wells.count; k++) {
        const well_t *well = &aquifer->wells.list[k];
        const double rate = field_at(well->rate, well->at, 0, fault);
        if (rate > 0)
            well_spread(well, rate * forcing_mean(well->carried, well->at, step, fault), supply);
    }
}

bool flow_well(const flow_t *flow, const char *section, int index, interval_t step,
               flow_well_t *share, fault_t *fault)
{
    const well_t *well = wells_find(&flow->aquifer.wells, section, index);
    if (!well)
        return false;
    *share = (flow_well_t){well->cells[index],
                           well->share * field_at(well->rate, well->at, 0, fault), 0};
    if (share->water > 0)
        share->entering = forcing_mean(well->carried, well->at, step, fault);
    return true;
}

void flow_watch_supply(flow_t *flow, forcing_t *forcing)
{
    const wells_t *wells = &flow->aquifer.wells;
    for (int k = 0; k < wells->count; k++)
        forcing_watch_field(forcing, wells->list[k].carried, &wells->list[k].at, 1);
    forcing_watch_property(forcing, flow->recharge_c);
}

bool flow_supply_varies(const flow_t *flow)
{
    const wells_t *wells = &flow->aquifer.wells;
    for (int k = 0; k < wells->count; k++)
        if (field_varies_in_time(wells->list[k].carried))
            return true;
    return property_varies_in_time(flow->recharge_c);
}

void flow_report(const flow_t *flow, json_t *summary)
{
    json_t *darcy = json_object();
    balance_report(&flow->aquifer.balance, darcy);
    json_object_set_new(summary, SECTION, darcy);
    balance_add_iterations(&flow->aquifer.balance, summary);
}
