// Upwind transport of each phase's mass and momentum. On every edge the two fluxes of volume add up
// to the one that the pressure was solved for.
#include "src/integrators/semi_implicit/void_waves.h"

// No phase crosses an edge at over this many times the fastest velocity there.
static const double MAX_SPEED_RATIO = 2;

// The liquid's velocity has a slope only between cells that hold this fraction of it.
static const double MIN_SLOPED_LIQUID = 0.05;

// The vapour's mass that a cell keeps, over the liquid's density.
static const double MIN_CAVITY_MASS = 1e-16;

// A step must leave a cell this share of each mass.
static const double MIN_MASS_SHARE = 1e-3;

// The liquid is upwinded, with the viscosities that the void's waves need. The vapour
// takes the rest, as far as each cell has it to give.
static inline double liquid_flux(const edge_flow_t *flow, double total, const double *left,
                                 const double *right)
{
    const double *u = flow->velocity;
    const double flux = u[LIQUID] * flow->liquid[u[LIQUID] < 0] +
                        0.5 * flow->viscosity.face * (flow->liquid[0] - flow->liquid[1]) +
                        0.5 * flow->viscosity.fraction * (left[LIQUID] - right[LIQUID]);
    const double speed = MAX_SPEED_RATIO * greater(fabs(u[LIQUID]), fabs(u[VAPOUR]));
    return greater(greater(-speed * right[LIQUID], total - speed * left[VAPOUR]),
                   lesser(flux, lesser(speed * left[LIQUID], total + speed * right[VAPOUR])));
}

void semi_implicit_volume_fluxes(semi_implicit_t *scheme, const step_t *step)
{
    const double *pressure = scheme->pressure.value;
    const lidx_t inner_count = scheme->graph.inner_count;
    for (lidx_t edge = 0; edge < scheme->graph.edge_count; edge++) {
        const edge_shape_t *e = &scheme->edges[edge];
        edge_flow_t *flow = &scheme->flows[edge];
        EACH_PHASE (k) {
            const double change = flow->mobility[k] * (pressure[e->right] - pressure[e->left]);
            flow->velocity[k] -= change;
            flow->impulse[k] -= change;
        }
        const primitives_t *l = &scheme->nodes[e->left], *r = &scheme->nodes[e->right];
        const bool is_inner = edge < inner_count;
        if (is_inner)
            damp_void_waves(flow, l, r, e->distance, scheme->order, step);
        const double total = by_volume(flow->void_fraction, flow->velocity);
        flow->flux[LIQUID] =
            !is_inner && imposes_velocity(scheme->boundary[edge - inner_count].condition)
                ? (1 - flow->void_fraction) * flow->velocity[LIQUID]
                : liquid_flux(flow, total, l->fraction, r->fraction);
        flow->flux[VAPOUR] = total - flow->flux[LIQUID];
    }
}

// What comes in by a given pressure moves along the normal. From a far field it keeps the velocity
// along the edge that it has there.
static void set_entering_velocities(semi_implicit_t *scheme)
{
    for (lidx_t b = 0; b < scheme->boundary_count; b++) {
        const lidx_t edge = scheme->graph.inner_count + b;
        const mixture_condition_t *condition = scheme->boundary[b].condition;
        const edge_shape_t *e = &scheme->edges[edge];
        for (int k = 0; k < PHASES; k++) {
            const vector_t outside = condition->fields[KEY_P] && !condition->imposed[k]
                                         ? (vector_t){0}
                                         : scheme->nodes[e->right].velocity[k];
            const double missing = scheme->flows[edge].velocity[k] - dot(outside, e->normal);
            set_vector(scheme->forced[k], e->right, combine(1, outside, missing, e->normal));
        }
    }
}

// The change of the liquid's velocity from a cell's centroid to what crosses the edge.
static vector_t liquid_extrapolation(const semi_implicit_t *scheme, lidx_t edge, int side,
                                     double dt)
{
    const edge_shape_t *e = &scheme->edges[edge];
    const lidx_t cell = side ? e->right : e->left;
    if (lesser(scheme->nodes[e->left].fraction[LIQUID], scheme->nodes[e->right].fraction[LIQUID]) <
        MIN_SLOPED_LIQUID)
        return (vector_t){0};
    const vector_t upstream =
        combine(1, scheme->offsets[edge][side], -0.5 * dt, scheme->nodes[cell].velocity[LIQUID]);
    return (vector_t){dot(vector_at(scheme->slopes[SLOPE_U], cell), upstream),
                      dot(vector_at(scheme->slopes[SLOPE_V], cell), upstream)};
}

// A cavity at no pressure gives up its volume, but keeps the last of its mass. The logarithm of its
// pressure would otherwise fall without end.
static inline double leaving_density(const primitives_t *q, int phase)
{
    const double least = MIN_CAVITY_MASS * q->density[LIQUID];
    return q->mass[phase] > least ? q->density[phase] : 0;
}

// What a cell cannot give of one phase, it gives of the other.
static void set_mass_fluxes(semi_implicit_t *scheme, double dt)
{
    for (lidx_t edge = 0; edge < scheme->graph.edge_count; edge++) {
        const lidx_t nodes[] = {scheme->edges[edge].left, scheme->edges[edge].right};
        edge_flow_t *flow = &scheme->flows[edge];
        double allowed[PHASES], withheld[PHASES];
        EACH_PHASE (k) {
            allowed[k] = flow->flux[k] * scheme->allowance[k][nodes[flow->flux[k] < 0]];
            withheld[k] = flow->flux[k] - allowed[k];
        }
        EACH_PHASE (k) {
            const double volume = allowed[k] + withheld[1 - k];
            const lidx_t upwind = nodes[volume < 0];
            flow->flux[k] = volume * leaving_density(&scheme->nodes[upwind], k);
            flow->carried[k] = vector_at(scheme->forced[k], upwind);
            if (k == LIQUID && scheme->order == 2)
                flow->carried[k] = combine(1, flow->carried[k], 1,
                                           liquid_extrapolation(scheme, edge, volume < 0, dt));
        }
    }
}

// The momentum that the liquid's viscosity brings into a cell, per second.
static vector_t viscous_force(const semi_implicit_t *scheme, lidx_t cell)
{
    const sides_t *sides = &scheme->sides[cell];
    const vectors_t velocities = scheme->forced[LIQUID];
    vector_t force = {0};
    for (int side = 0; side < sides->count; side++) {
        const double speed = scheme->flows[sides->list[side].edge].viscosity.velocity;
        if (speed == 0)
            continue;
        const lidx_t other = sides->list[side].neighbour;
        const double mass =
            lesser(scheme->nodes[cell].mass[LIQUID], scheme->nodes[other].mass[LIQUID]);
        force = combine(1, force, 0.5 * fabs(sides->list[side].outward) * speed * mass,
                        difference(vector_at(velocities, other), vector_at(velocities, cell)));
    }
    return force;
}

static bool transport_cell(semi_implicit_t *scheme, lidx_t cell, double dt)
{
    const primitives_t *q = &scheme->nodes[cell];
    const sides_t *sides = &scheme->sides[cell];
    const state_t *next = &scheme->next;
    const double per_area = 1 / scheme->graph.area[cell];
    double mass[PHASES], fraction[PHASES];
    vector_t velocity[PHASES];
    bool sound = true;
    EACH_PHASE (k) {
        const vector_t forced = vector_at(scheme->forced[k], cell);
        double outflow = 0;
        vector_t gained = k == LIQUID ? viscous_force(scheme, cell) : (vector_t){0};
        for (int side = 0; side < sides->count; side++) {
            const edge_flow_t *flow = &scheme->flows[sides->list[side].edge];
            const double out = sides->list[side].outward * flow->flux[k];
            outflow += out;
            gained = combine(1, gained, out, difference(forced, flow->carried[k]));
        }
        next->mass[k][cell] = mass[k] = q->mass[k] - dt * per_area * outflow;
        const double per_mass = per_area / mass[k];
        const vector_t advection = {per_mass * gained.x, per_mass * gained.y};
        set_vector(next->advection[k], cell, advection);
        velocity[k] = combine(1, forced, dt, advection);
        fraction[k] = mass[k] / q->density[k];
        sound &= mass[k] > MIN_MASS_SHARE * q->mass[k] && isfinite(dot(velocity[k], velocity[k]));
    }

    const double tied = trace_slip_removed(fraction, mass) / (mass[LIQUID] + mass[VAPOUR]);
    const vector_t slip = difference(velocity[VAPOUR], velocity[LIQUID]);
    set_vector(next->velocity[LIQUID], cell,
               combine(1, velocity[LIQUID], tied * mass[VAPOUR], slip));
    set_vector(next->velocity[VAPOUR], cell,
               combine(1, velocity[VAPOUR], -tied * mass[LIQUID], slip));
    return sound;
}

// The solve takes the vapour that enters a cell to have the cell's own density. Between cavities
// that is wrong by orders of magnitude, and so would the fractions be. A cavity's pressure moves
// nothing, so it is simply the one at which the vapour fills the room that the liquid leaves.
static void fill_cavities(semi_implicit_t *scheme)
{
    const mixture_t *mix = &scheme->mix;
    const state_t *next = &scheme->next;
    const double most_density = TRACE_MASS * density_at(mix, LIQUID, 0);
    const double most_pressure = pressure_at(mix, logarithm(most_density));
    for (lidx_t cell = 0; cell < scheme->domain->owned; cell++) {
        if (next->pressure[cell] >= most_pressure)
            continue;
        double density[PHASES];
        densities_at(mix, next->pressure[cell], density);
        const double room = 1 - next->mass[LIQUID][cell] / density[LIQUID];
        if (next->mass[VAPOUR][cell] < most_density * room)
            next->pressure[cell] = pressure_at(mix, logarithm(next->mass[VAPOUR][cell] / room));
    }
}

lidx_t semi_implicit_transport(semi_implicit_t *scheme, const step_t *step)
{
    set_entering_velocities(scheme);
    set_mass_fluxes(scheme, step->dt);
    lidx_t failed = NO_INDEX;
    for (lidx_t cell = 0; cell < scheme->domain->owned; cell++)
        if (!transport_cell(scheme, cell, step->dt))
            failed = cell;
    if (failed == NO_INDEX)
        fill_cavities(scheme);
    return failed;
}
