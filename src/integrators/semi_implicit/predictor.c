// Each phase's normal velocity on an edge, as a function of the new pressure: U = U* - B jump(P).
//
// Forces act on the edges, along the line between the centroids, as in the interpolation of Rhie
// and Chow (1983). Gravity and the pressure meet there with the same density, so that a hydrostatic
// column is well-balanced on any mesh.
#include "src/integrators/semi_implicit/void_waves.h"

// The void that weights the volume flux strays from the mean by at most this share of the scarcer
// phase. It keeps the edge's conductance close to that of its mean state.
static const double MAX_VOID_BIAS = 0.5;

// Fractions and densities are means over the distance between the centroids, and velocities over
// the mass along it.
static inline primitives_t edge_mean(const primitives_t *l, const primitives_t *r, double share)
{
    primitives_t q;
    const double rest = 1 - share;
    EACH_PHASE (k) {
        q.fraction[k] = share * l->fraction[k] + rest * r->fraction[k];
        q.density[k] = share * l->density[k] + rest * r->density[k];
        q.mass[k] = q.fraction[k] * q.density[k];
        const double left = share * l->mass[k], weight = left / (left + rest * r->mass[k]);
        q.velocity[k] = combine(weight, l->velocity[k], 1 - weight, r->velocity[k]);
        q.acceleration[k] = combine(weight, l->acceleration[k], 1 - weight, r->acceleration[k]);
    }
    q.pressure = mean(l->pressure, r->pressure);
    q.gravity = combine(share, l->gravity, rest, r->gravity);
    return q;
}

// Shares of a slip that a step leaves.
typedef struct {
    double in_all, by_drag; // the second if drag acted alone
} slip_left_t;

// `along` is the slip along e without any coupling. To slip, one cell must give vapour and the
// other liquid. An edge with nothing to exchange, such as a level surface, acts as one fluid of the
// mean density. The trace's factor is squared because a bubble gains a thousand times g in a step:
// a small share of that would still be seen.
static inline slip_left_t slip_left(const mixture_t *mix, const primitives_t *q,
                                    const primitives_t *l, const primitives_t *r, double along,
                                    double across, double tau)
{
    const double *f = q->fraction;
    const double offered = along > 0 ? l->fraction[VAPOUR] * r->fraction[LIQUID]
                                     : r->fraction[VAPOUR] * l->fraction[LIQUID];
    const double kept = (1 - trace_coupling(2 * offered / (f[LIQUID] * f[VAPOUR]))) *
                        square(1 - trace_slip_removed(f, q->mass));
    if (!has_drag(mix))
        return (slip_left_t){kept, 1};
    const double exposure = tau * (q->mass[LIQUID] + q->mass[VAPOUR]) / q->density[LIQUID];
    const double slip = sqrt(square(kept * along) + square(across));
    return (slip_left_t){kept * slip_left_by_drag(mix, kept * exposure, slip),
                         slip_left_by_drag(mix, exposure, slip)};
}

// Scales the difference between the phases' values, about their mean by mass.
static inline void couple(double *values, double kept, double quality)
{
    const double removed = (1 - kept) * (values[VAPOUR] - values[LIQUID]);
    values[LIQUID] += quality * removed;
    values[VAPOUR] -= (1 - quality) * removed;
}

// The void that weights the volume flux, from the velocities under the estimated `rise` of
// pressure.
POINTWISE void set_edge_void(semi_implicit_t *scheme, lidx_t edge, const primitives_t *q,
                             double rise, double dt)
{
    edge_flow_t *flow = &scheme->flows[edge];
    const double *f = q->fraction;
    flow->response = wave_response(f, q->density, flow->kept);
    const double liquid = flow->velocity[LIQUID] - flow->mobility[LIQUID] * rise;
    const double vapour = flow->velocity[VAPOUR] - flow->mobility[VAPOUR] * rise;
    const double share = flow->response.drift_share, drift = share * (vapour - liquid);
    const edge_shape_t *e = &scheme->edges[edge];
    if (scheme->order == 2) {
        const vector_t slip = difference(q->velocity[VAPOUR], q->velocity[LIQUID]);
        const double missing = drift - share * dot(slip, e->normal);
        semi_implicit_trace_liquid(scheme, edge, combine(share, slip, missing, e->normal), dt);
    } else {
        flow->liquid[0] = scheme->nodes[e->left].fraction[LIQUID];
        flow->liquid[1] = scheme->nodes[e->right].fraction[LIQUID];
    }

    const double bias = MAX_VOID_BIAS * lesser(f[LIQUID], f[VAPOUR]);
    const double upwind = 1 - upwind_liquid(flow, liquid, drift);
    flow->void_fraction = greater(f[VAPOUR] - bias, lesser(upwind, f[VAPOUR] + bias));
}

// `q` is the edge's state. `condition` is NULL on an inner edge.
POINTWISE void predict_edge(semi_implicit_t *scheme, lidx_t edge, const primitives_t *q,
                            const mixture_condition_t *condition, const step_t *step)
{
    const edge_shape_t *e = &scheme->edges[edge];
    const primitives_t *l = &scheme->nodes[e->left], *r = &scheme->nodes[e->right];
    const vector_t slip = difference(q->velocity[VAPOUR], q->velocity[LIQUID]);
    const double tau = step->tau, per_distance = tau / e->distance;
    const double push = condition ? 0
                                  : (r->fraction[VAPOUR] - l->fraction[VAPOUR]) *
                                        interfacial_pressure(&scheme->mix, q->pressure, q->fraction,
                                                             q->density, dot(slip, slip));
    double before[PHASES], after[PHASES], mobility[PHASES], advection[PHASES] = {0};
    EACH_PHASE (k) {
        const double per_mass = per_distance / q->mass[k];
        before[k] = dot(q->velocity[k], e->direction);
        after[k] = before[k] + tau * dot(q->gravity, e->direction) +
                   (k == LIQUID ? push : -push) * per_mass;
        mobility[k] = q->fraction[k] * per_mass;
        if (scheme->order == 2) {
            const vectors_t rate = scheme->state.advection[k];
            const vector_t right = vector_at(rate, condition ? e->left : e->right);
            const double mass = e->left_share * l->mass[k];
            const double weight = mass / (mass + (1 - e->left_share) * r->mass[k]);
            advection[k] =
                0.5 * step->dt *
                dot(e->normal, combine(weight, vector_at(rate, e->left), 1 - weight, right));
        }
    }

    double quality = q->mass[VAPOUR] / (q->mass[LIQUID] + q->mass[VAPOUR]);
    for (int k = 0; condition && k < PHASES; k++)
        if (condition->imposed[k]) {
            before[k] = after[k] = dot(r->velocity[k], e->normal);
            mobility[k] = advection[k] = 0;
            quality = k == VAPOUR;
        }
    const double *estimate = scheme->pressure.value;
    const double rise = (condition ? r->pressure : estimate[e->right]) - estimate[e->left];
    const double along =
        (after[VAPOUR] - after[LIQUID]) - (mobility[VAPOUR] - mobility[LIQUID]) * rise;
    const double across = cross(e->normal, slip);
    const slip_left_t left = condition && condition->imposed[LIQUID] && condition->imposed[VAPOUR]
                                 ? (slip_left_t){1, 1}
                                 : slip_left(&scheme->mix, q, l, r, along, across, tau);
    const double kept = left.in_all;
    couple(after, kept, quality);
    couple(mobility, kept, quality);
    couple(advection, kept, quality);

    // Across the line between the centroids, the last step's forces stand in for this one's. Drag
    // is among them already: applied again, it would turn rising bubbles towards e.
    edge_flow_t *flow = &scheme->flows[edge];
    const vector_t skew = difference(e->normal, e->direction);
    double sideways[PHASES];
    EACH_PHASE (k) {
        const vector_t ahead = combine(1, q->velocity[k], tau, q->acceleration[k]);
        sideways[k] = condition && condition->imposed[k] ? 0 : dot(skew, ahead);
    }
    couple(sideways, kept / left.by_drag, quality);
    EACH_PHASE (k) {
        flow->velocity[k] = after[k] + advection[k] + sideways[k];
        flow->mobility[k] = mobility[k];
        flow->impulse[k] = after[k] - before[k];
        flow->advection[k] = advection[k];
    }

    flow->kept = kept;
    flow->dragged = 1 - left.by_drag;
    set_edge_void(scheme, edge, q, rise, step->dt);
}

// Sound leaves for the far field: P - P_far = Z (J - J_far) on the edge, for the volume flux J and
// the impedance Z. Eliminating that P leaves a ghost pressure, and smaller mobilities.
static void radiate(edge_flow_t *flow, primitives_t *ghost, double impedance, vector_t normal)
{
    const double far[] = {dot(ghost->velocity[LIQUID], normal),
                          dot(ghost->velocity[VAPOUR], normal)};
    const double weight = flow->void_fraction;
    ghost->pressure += impedance * (by_volume(weight, flow->velocity) - by_volume(weight, far));
    const double share = 1 / (1 + impedance * by_volume(weight, flow->mobility));
    for (int k = 0; k < PHASES; k++)
        flow->mobility[k] *= share;
}

static void predict_boundary(semi_implicit_t *scheme, lidx_t edge, const step_t *step)
{
    const boundary_edge_t *boundary = &scheme->boundary[edge - scheme->graph.inner_count];
    const mixture_condition_t *condition = boundary->condition;
    const edge_shape_t *e = &scheme->edges[edge];
    edge_flow_t *flow = &scheme->flows[edge];
    if (condition->type == BOUNDARY_WALL) {
        *flow = (edge_flow_t){0};
        return;
    }
    predict_edge(scheme, edge, &scheme->nodes[e->left], condition, step);
    if (imposes_velocity(condition)) {
        double imposed[PHASES];
        for (int k = 0; k < PHASES; k++)
            imposed[k] = condition->imposed[k] ? flow->velocity[k] : 0;
        flow->void_fraction = 1 - flow->liquid[by_volume(1 - flow->liquid[1], imposed) < 0];
    }
    radiate(flow, &scheme->nodes[e->right], boundary->impedance, e->normal);
}

void semi_implicit_predict(semi_implicit_t *scheme, const step_t *step)
{
    for (lidx_t edge = 0; edge < scheme->graph.inner_count; edge++) {
        const edge_shape_t *e = &scheme->edges[edge];
        const primitives_t q =
            edge_mean(&scheme->nodes[e->left], &scheme->nodes[e->right], e->left_share);
        predict_edge(scheme, edge, &q, NULL, step);
    }
    for (lidx_t edge = scheme->graph.inner_count; edge < scheme->graph.edge_count; edge++)
        predict_boundary(scheme, edge, step);
}
