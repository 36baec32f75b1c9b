#include "src/elliptic/stencil.h"

#include "base/alloc.h"
#include "mesh/geometry.h"

const config_key_t stencil_keys[] = {{.name = "flux", .fallback = "auto"}, {0}};

enum { FLUX_AUTO, FLUX_TPFA, FLUX_MULTIPOINT };
static const char *const FLUXES[] = {"auto", "tpfa", "multipoint", NULL};

enum { USUAL_TERMS = 11 }; // per edge of a multipoint flux, with six triangles to a vertex

static stencil_t empty_stencil(const graph_t *graph, bool multipoint)
{
    const size_t edges = (size_t)graph->edge_count, room = edges * (multipoint ? USUAL_TERMS : 1);
    stencil_t stencil = {.multipoint = multipoint, .symmetric = true, .term_room = (uint32_t)room};
    ALLOC_LARGE(stencil.spans, edges);
    ALLOC_LARGE(stencil.nodes, room);
    ALLOC_LARGE(stencil.weights, room);
    ALLOC_LARGE(stencil.conductance, edges);
    ALLOC(stencil.shift, graph->domain->mesh.cell_count);
    return stencil;
}

void stencil_add_term(stencil_t *stencil, span_t *span, lidx_t node, double weight)
{
    if (stencil->term_count == stencil->term_room) {
        stencil->term_room += stencil->term_room / 2 + 1024;
        RESIZE(stencil->nodes, stencil->term_room);
        RESIZE(stencil->weights, stencil->term_room);
    }
    if (span->count++ == 0)
        span->first = stencil->term_count;
    stencil->nodes[stencil->term_count] = node;
    stencil->weights[stencil->term_count++] = weight;
}

static bool create_multipoint(stencil_t *stencil, const stencil_input_t *input, fault_t *fault)
{
    const comm_t *comm = &input->graph->domain->comm;
    *stencil = empty_stencil(input->graph, true);
    if (input->advects)
        two_point_build(stencil, input, false, NULL);
    multipoint_build(stencil, input, fault);
    gidx_t asymmetric = !stencil->symmetric;
    comm_count(comm, &asymmetric, 1);
    stencil->symmetric = asymmetric == 0;
    return comm_agree(comm, fault);
}

bool stencil_create(stencil_t *stencil, const stencil_input_t *input, const problem_t *problem,
                    const char *section, fault_t *fault)
{
    const domain_t *domain = &problem->domain;
    const int wanted = config_choice(problem->config, section, stencil_keys, FLUXES, fault);
    if (!comm_agree(&domain->comm, fault))
        return false;
    if (wanted == FLUX_MULTIPOINT && domain->mesh.dimension == 2)
        return create_multipoint(stencil, input, fault);

    const char *origin = config_origin(problem->config, section, stencil_keys->name);
    if (wanted == FLUX_MULTIPOINT)
        notes_add(problem->notes, "%s: on a 1D grid the multipoint flux is tpfa", origin);
    fault_t flaw = {0};
    *stencil = empty_stencil(input->graph, false);
    two_point_build(stencil, input, true, &flaw);
    if (comm_agree(&domain->comm, &flaw))
        return true;
    if (wanted == FLUX_TPFA) {
        notes_add(problem->notes,
                  "%s: this case does not admit tpfa, because %s; the result may not converge "
                  "under refinement, as it would with flux = multipoint",
                  origin, flaw.message);
        return true;
    }
    notes_add(problem->notes, "the flux is multipoint, because %s", flaw.message);
    stencil_free(stencil);
    return create_multipoint(stencil, input, fault);
}

bool stencil_create_at_centroids(stencil_t *stencil, const stencil_input_t *input, fault_t *fault)
{
    const domain_t *domain = input->graph->domain;
    fault_t flaw = {0};
    *stencil = empty_stencil(input->graph, false);
    two_point_build(stencil, input, true, &flaw);
    gidx_t unsuited = !fault_clear(&flaw);
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        unsuited += mesh_corner_count(&domain->mesh, cell) == 3;
    comm_count(&domain->comm, &unsuited, 1);
    if (unsuited == 0)
        return true;
    stencil_free(stencil);
    return create_multipoint(stencil, input, fault);
}

stencil_t stencil_of_conductances(const graph_t *graph)
{
    stencil_t stencil = empty_stencil(graph, false);
    stencil.adjustable = true;
    for (lidx_t edge = 0; edge < graph->edge_count; edge++) {
        const lidx_t right = graph->edges[edge].right;
        stencil_add_term(&stencil, &stencil.spans[edge][0],
                         right >= 0 ? right : graph_value_node(graph, edge, 0), 0);
    }
    return stencil;
}

void stencil_free(stencil_t *stencil)
{
    free(stencil->spans);
    free(stencil->nodes);
    free(stencil->weights);
    free(stencil->conductance);
    free(stencil->shift);
    free(stencil->ties);
    *stencil = (stencil_t){0};
}

const char *stencil_name(const stencil_t *stencil)
{
    return FLUXES[stencil->multipoint ? FLUX_MULTIPOINT : FLUX_TPFA];
}

point_t stencil_position(const stencil_t *stencil, const mesh_t *mesh, lidx_t cell)
{
    point_t point = geometry_centroid(mesh, cell);
    point.x += stencil->shift[cell].x;
    point.y += stencil->shift[cell].y;
    return point;
}

static double value_over(const condition_t *condition, point_t at, interval_t step, double theta,
                         fault_t *fault)
{
    if (!condition->field)
        return 0;
    if (condition->kind != CONDITION_DIRICHLET)
        return forcing_mean(condition->field, at, step, fault);
    return (theta < 1 ? (1 - theta) * field_at(condition->field, at, step.from, fault) : 0) +
           (theta > 0 ? theta * field_at(condition->field, at, step.to, fault) : 0);
}

void stencil_set_boundary(const stencil_t *stencil, const graph_t *graph,
                          const conditions_t *conditions, interval_t step, double theta,
                          double *nodes, fault_t *fault)
{
    const double **uniform = alloc_zeroed(conditions->count, sizeof *uniform);
    for (lidx_t edge = graph->inner_count; edge < graph->edge_count; edge++) {
        const condition_t *condition = conditions_at(conditions, &graph->edges[edge]);
        const double **known = &uniform[condition - conditions->list];
        const double inset = stencil->multipoint ? multipoint_inset(graph, edge) : 0.5;
        double *halves = &nodes[conditions_node(conditions, graph, edge)];
        for (int half = 0; half < 2; half++) {
            const point_t at = conditions_point(graph, edge, half ? 1 - inset : inset);
            halves[half] = *known ? **known : value_over(condition, at, step, theta, fault);
            if (!condition->field || !field_varies_in_space(condition->field))
                *known = halves;
        }
    }
    free(uniform);
}
