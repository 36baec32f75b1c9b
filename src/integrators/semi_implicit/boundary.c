// Boundary conditions, and the ghost states that stand for them.
#include "base/alloc.h"
#include "mesh/geometry.h"
#include "src/integrators/semi_implicit/scheme.h"

static const config_key_t TYPE[] = {{.name = "type"}, {0}};

// Periodic boundaries never get here, but belong in the list that a refusal shows.
static const char *const TYPES[] = {[BOUNDARY_WALL] = "wall",
                                    [BOUNDARY_OPEN] = "open",
                                    [BOUNDARY_INFLOW] = "inflow",
                                    [BOUNDARY_OUTFLOW] = "outflow",
                                    "periodic",
                                    NULL};

static void read_condition(mixture_condition_t *condition, const problem_t *problem,
                           const char *section, fault_t *fault)
{
    config_t *config = problem->config;
    condition->type = (boundary_type_t)config_choice(config, section, TYPE, TYPES, fault);
    const bool takes_keys =
        condition->type == BOUNDARY_INFLOW || condition->type == BOUNDARY_OUTFLOW;
    if (!fault_clear(fault) ||
        !CONFIG_EXPECT(config, section, fault, TYPE, takes_keys ? two_fluid_state_keys : NULL))
        return;

    bool any = false;
    for (int key = 0; key < STATE_KEYS; key++) {
        if (!config_has(config, section, two_fluid_state_keys[key].name))
            continue;
        any = true;
        condition->fields[key] = field_read(config, section, &two_fluid_state_keys[key], fault);
        if (!condition->fields[key] || !field_covers(condition->fields[key], problem->end, fault))
            return;
        if (key >= KEY_VELOCITIES)
            condition->imposed[(key - KEY_VELOCITIES) / 2] = true;
    }
    if (condition->type == BOUNDARY_INFLOW && !any)
        config_refuse(config, section, NULL, fault,
                      "[%s] of type inflow needs void, p or a velocity", section);
    if (condition->fields[KEY_P] && condition->imposed[LIQUID] && condition->imposed[VAPOUR])
        config_refuse(config, section, two_fluid_state_keys[KEY_P].name, fault,
                      "[%s] gives p and both velocities, but the semi-implicit step finds the "
                      "pressure from the flow: remove p or a phase's velocity",
                      section);
}

static void watch_condition(semi_implicit_t *scheme, const mixture_condition_t *condition)
{
    point_t *points;
    ALLOC(points, scheme->boundary_count);
    lidx_t count = 0;
    for (lidx_t b = 0; b < scheme->boundary_count; b++)
        if (scheme->boundary[b].condition == condition)
            points[count++] = scheme->boundary[b].midpoint;
    for (int key = 0; key < STATE_KEYS; key++)
        forcing_watch_field(&scheme->forcing, condition->fields[key], points, count);
    free(points);
}

bool semi_implicit_read_boundaries(semi_implicit_t *scheme, fault_t *fault)
{
    const boundaries_t *boundaries = &scheme->problem->boundaries;
    ALLOC(scheme->conditions, boundaries->count);
    for (int c = 0; c < boundaries->count && fault_clear(fault); c++)
        read_condition(&scheme->conditions[c], scheme->problem, boundaries->sections[c], fault);
    if (!fault_clear(fault))
        return false;

    ALLOC(scheme->boundary, scheme->boundary_count);
    for (lidx_t b = 0; b < scheme->boundary_count; b++) {
        const graph_edge_t *e = &scheme->graph.edges[scheme->graph.inner_count + b];
        scheme->boundary[b] = (boundary_edge_t){
            .condition = &scheme->conditions[boundaries->of_label[mesh_boundary_label(e->right)]],
            .midpoint = geometry_midpoint(&scheme->domain->mesh, e->left, e->left_side),
        };
    }
    for (int c = 0; c < boundaries->count; c++)
        watch_condition(scheme, &scheme->conditions[c]);
    return true;
}

void semi_implicit_free_boundaries(semi_implicit_t *scheme)
{
    for (int c = 0; scheme->conditions && c < scheme->problem->boundaries.count; c++)
        for (int key = 0; key < STATE_KEYS; key++)
            field_free(scheme->conditions[c].fields[key]);
    free(scheme->conditions);
    free(scheme->boundary);
}

static void take_values(boundary_edge_t *edge, interval_t step, bool all, fault_t *fault)
{
    for (int key = 0; key < STATE_KEYS; key++) {
        field_t *field = edge->condition->fields[key];
        if (field && (all || field_varies_in_time(field)))
            edge->values[key] = forcing_mean(field, edge->midpoint, step, fault);
    }
}

// The far field is the cell's initial state.
void semi_implicit_set_far_field(semi_implicit_t *scheme, fault_t *fault)
{
    for (lidx_t b = 0; b < scheme->boundary_count; b++) {
        boundary_edge_t *edge = &scheme->boundary[b];
        const primitives_t *q = &scheme->nodes[scheme->edges[scheme->graph.inner_count + b].left];
        edge->values[KEY_P] = q->pressure;
        edge->values[KEY_VOID] = q->fraction[VAPOUR];
        for (int k = 0; k < PHASES; k++)
            if (!edge->condition->imposed[k]) {
                edge->values[KEY_VELOCITIES + 2 * k] = q->velocity[k].x;
                edge->values[KEY_VELOCITIES + 2 * k + 1] = q->velocity[k].y;
            }
        if (!edge->condition->fields[KEY_P])
            edge->impedance = q->pressure / sound_speed(&scheme->mix, q) /
                              mixture_compressibility(&scheme->mix, q->fraction, q->density);
        take_values(edge, (interval_t){0}, true, fault);
    }
}

// Liquid that comes in brings the far field's void. A phase that is not imposed falls freely there.
static primitives_t ghost_state(const mixture_t *mix, const boundary_edge_t *edge,
                                const primitives_t *inside, vector_t normal, double time)
{
    const mixture_condition_t *condition = edge->condition;
    primitives_t ghost = *inside;
    if (condition->type == BOUNDARY_WALL)
        return ghost;
    for (int k = 0; k < PHASES; k++) {
        const double *given = &edge->values[KEY_VELOCITIES + 2 * k];
        ghost.velocity[k] = combine(1, (vector_t){given[0], given[1]},
                                    condition->imposed[k] ? 0 : time, inside->gravity);
    }
    const primitives_t *mover = condition->imposed[LIQUID] ? &ghost : inside;
    if (condition->fields[KEY_VOID] || dot(mover->velocity[LIQUID], normal) < 0) {
        ghost.fraction[VAPOUR] = void_with_both_phases(edge->values[KEY_VOID]);
        ghost.fraction[LIQUID] = 1 - ghost.fraction[VAPOUR];
    }
    ghost.pressure = edge->values[KEY_P];
    if (condition->fields[KEY_P])
        densities_at(mix, ghost.pressure, ghost.density);
    return ghost;
}

void semi_implicit_set_ghosts(semi_implicit_t *scheme, interval_t step, fault_t *fault)
{
    for (lidx_t b = 0; b < scheme->boundary_count; b++) {
        const edge_shape_t *e = &scheme->edges[scheme->graph.inner_count + b];
        boundary_edge_t *edge = &scheme->boundary[b];
        if (edge->condition->type != BOUNDARY_WALL)
            take_values(edge, step, false, fault);
        scheme->nodes[e->right] =
            ghost_state(&scheme->mix, edge, &scheme->nodes[e->left], e->normal,
                        scheme->far_age + mean(step.from, step.to));
    }
}
