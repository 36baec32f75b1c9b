#include "src/elliptic/aquifer.h"

#include "base/alloc.h"
#include "base/timer.h"
#include "mesh/geometry.h"

static const config_key_t CONDUCTIVITY[] = {AQUIFER_CONDUCTIVITY_KEYS};

enum { FIELD_ARRAYS = MESH_SIDES + 5 };

// The field's arrays lie end to end.
static flow_field_t create_field(lidx_t count)
{
    double *block = alloc_large(FIELD_ARRAYS * (size_t)count, sizeof *block);
    double *arrays[FIELD_ARRAYS];
    for (int k = 0; k < FIELD_ARRAYS; k++)
        arrays[k] = block + (size_t)k * (size_t)count;
    return (flow_field_t){.flux = {arrays[0], arrays[1], arrays[2], arrays[3]},
                          .source = arrays[4],
                          .withdrawal = arrays[5],
                          .velocity = {arrays[6], arrays[7]},
                          .head = arrays[8]};
}

// Until the solve, the field's `source` and `withdrawal` hold what the wells inject and pump.
static bool read_inflows(aquifer_t *aquifer, const stencil_input_t *input, const problem_t *problem,
                         const aquifer_layout_t *layout, fault_t *fault)
{
    const domain_t *domain = &problem->domain;
    flow_field_t *field = &aquifer->field;
    for (int k = 0; k < aquifer->wells.count; k++) {
        const well_t *well = &aquifer->wells.list[k];
        const double rate = field_at(well->rate, well->at, 0, fault);
        well_spread(well, fabs(rate), rate > 0 ? field->source : field->withdrawal);
    }
    stencil_set_boundary(&aquifer->stencil, &aquifer->graph, &aquifer->conditions, (interval_t){0},
                         1, aquifer->balance.nodes, fault);
    property_t *density = medium_read_steady(problem, layout->section, layout->source_key, fault);
    ALLOC(aquifer->spread, domain->owned);
    if (fault_clear(fault))
        medium_add_integrals(density, &aquifer->graph, aquifer->spread, fault);

    const inflows_t inflows = {density, aquifer->spread, field->source, field->withdrawal,
                               aquifer->balance.nodes};
    const bool read =
        comm_agree(&domain->comm, fault) &&
        floating_balance(&aquifer->floating, input, problem, layout->section, inflows, fault);
    property_free(density);
    return read;
}

static bool discretise(aquifer_t *aquifer, const stencil_input_t *input, const problem_t *problem,
                       const aquifer_layout_t *layout, fault_t *fault)
{
    const double start = timer_now();
    aquifer->graph = graph_create(&problem->domain);
    if (!stencil_create(&aquifer->stencil, input, problem, layout->scheme_section, fault))
        return false;
    const double seconds = timer_now() - start;
    aquifer->floating = floating_find(input);
    aquifer->balance = (balance_t){.problem = problem,
                                   .graph = &aquifer->graph,
                                   .stencil = &aquifer->stencil,
                                   .conditions = &aquifer->conditions,
                                   .anchored = aquifer->floating.anchored,
                                   .effort.assembly_seconds = seconds};
    balance_prepare(&aquifer->balance);
    return true;
}

bool aquifer_read(aquifer_t *aquifer, const problem_t *problem, const aquifer_layout_t *layout,
                  fault_t *fault)
{
    aquifer->field = create_field(problem->domain.mesh.cell_count);
    aquifer->conditions = conditions_read(problem, layout->boundaries, true, fault);
    tensor_t *medium = medium_read(problem, layout->section, CONDUCTIVITY, fault);
    const stencil_input_t input = {&aquifer->graph, medium, &aquifer->conditions, TIES_SOLVED,
                                   false};
    const bool read =
        comm_agree(&problem->domain.comm, fault) &&
        wells_read(&aquifer->wells, problem, layout->well_prefix, true, layout->entering, fault) &&
        discretise(aquifer, &input, problem, layout, fault) &&
        read_inflows(aquifer, &input, problem, layout, fault);
    free(medium);
    return read;
}

void aquifer_free(aquifer_t *aquifer)
{
    balance_free(&aquifer->balance);
    wells_free(&aquifer->wells);
    floating_free(&aquifer->floating);
    stencil_free(&aquifer->stencil);
    conditions_free(&aquifer->conditions);
    graph_free(&aquifer->graph);
    free(aquifer->spread);
    free(aquifer->field.flux[0]);
    *aquifer = (aquifer_t){0};
}

// The velocity is the sum of flux * (midpoint - centroid) over the area. That is exact for a
// uniform flow, and is the mean of the Raviart-Thomas field that has these fluxes.
static void fill_field(aquifer_t *aquifer)
{
    const graph_t *graph = &aquifer->graph;
    const domain_t *domain = graph->domain;
    const flow_field_t *field = &aquifer->field;
    for (lidx_t cell = 0; cell < domain->owned; cell++) {
        const cell_shape_t shape = geometry_shape(&domain->mesh, cell);
        field->head[cell] = aquifer->balance.nodes[cell];
        for (int side = 0; side < MESH_SIDES; side++) {
            const double flux = graph_outflow(graph, aquifer->balance.flux, cell, side);
            field->flux[side][cell] = flux;
            field->velocity[0][cell] += flux * shape.sides[side].offset.x / shape.area;
            field->velocity[1][cell] += flux * shape.sides[side].offset.y / shape.area;
        }
    }
    floating_centre(&aquifer->floating, graph, field->head);
    double *arrays[FIELD_ARRAYS];
    for (int k = 0; k < FIELD_ARRAYS; k++)
        arrays[k] = field->flux[0] + (size_t)k * (size_t)domain->mesh.cell_count;
    halo_fill(domain, arrays, FIELD_ARRAYS);
}

bool aquifer_solve(aquifer_t *aquifer, fault_t *fault)
{
    if (aquifer->solved)
        return true;
    const flow_field_t *field = &aquifer->field;
    for (lidx_t cell = 0; cell < aquifer->graph.domain->owned; cell++) {
        field->source[cell] += aquifer->spread[cell] - field->withdrawal[cell];
        field->withdrawal[cell] += fmax(-aquifer->spread[cell], 0);
    }
    aquifer->solved = balance_assemble(&aquifer->balance, true, fault) &&
                      balance_solve(&aquifer->balance, field->source, fault);
    balance_release_solver(&aquifer->balance);
    if (aquifer->solved)
        fill_field(aquifer);
    return aquifer->solved;
}
