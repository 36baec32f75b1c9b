// The cells' velocities under the new pressure, and how much of each phase they can give up.
#include "src/integrators/semi_implicit/scheme.h"

// Forces reach a cell through its edges, which do not see a checkerboard of velocities. The
// longest step draws the cell this far towards the velocity that its edges have. A shorter one does
// so in proportion, or many short steps would smooth the flow away.
static const double FILTER = 0.1;

// Upwinding damps the liquid's checkerboard once this share of it leaves in a step, and the filter
// would only damp its waves. With a lower share, the currents in a settled pool grow.
static const double UPWINDED_SHARE = 0.25;

// No cell gives up the last of a phase: under this fraction it is lost in the other's rounding.
static const double MIN_FRACTION = 1e-12;

// No edge of a 1D grid sees the velocities along y.
static void force_across_line(const mixture_t *mix, const primitives_t *q, double tau,
                              vector_t *impulse)
{
    const vector_t slip = difference(q->velocity[VAPOUR], q->velocity[LIQUID]);
    const double mass = q->mass[LIQUID] + q->mass[VAPOUR];
    const double kept =
        slip_left_by_drag(mix, tau * mass / q->density[LIQUID], sqrt(dot(slip, slip)));
    const double passed = (1 - kept) * slip.y / mass;
    impulse[LIQUID].y = tau * q->gravity.y + passed * q->mass[VAPOUR];
    impulse[VAPOUR].y = tau * q->gravity.y - passed * q->mass[LIQUID];
}

// The liquid's velocity on an edge, had the edge the cell's own void. The rest of its divergence is
// the void's drift, which the next half step takes from the slope.
static double liquid_velocity_without_drift(const edge_flow_t *flow, const primitives_t *q)
{
    const double *u = flow->velocity, drift = flow->response.drift_share * (u[VAPOUR] - u[LIQUID]);
    return u[LIQUID] + drift * (flow->void_fraction - q->fraction[VAPOUR]) /
                           greater(1 - flow->void_fraction, q->fraction[LIQUID]);
}

// Returns the cell's CFL rate: the share of it that the faster phase would sweep in a second, with
// the void's waves on top.
static double correct_cell(semi_implicit_t *scheme, lidx_t cell, const step_t *step)
{
    const primitives_t *q = &scheme->nodes[cell];
    const sides_t *sides = &scheme->sides[cell];
    vector_t impulse[PHASES] = {0}, on_edges[PHASES] = {0};
    double swept[PHASES] = {0}, leaving[PHASES] = {0}, divergence = 0, spread = 0;
    for (int side = 0; side < sides->count; side++) {
        const edge_flow_t *flow = &scheme->flows[sides->list[side].edge];
        const double outward = sides->list[side].outward;
        EACH_PHASE (k) {
            impulse[k] = combine(1, impulse[k], flow->impulse[k], sides->list[side].fit_direction);
            on_edges[k] = combine(1, on_edges[k], flow->velocity[k] - flow->advection[k],
                                  sides->list[side].fit_normal);
            swept[k] += positive_part(outward * flow->velocity[k]);
            leaving[k] += positive_part(outward * flow->flux[k]);
        }
        if (scheme->order == 2)
            divergence += outward * liquid_velocity_without_drift(flow, q);
        spread += 0.5 * fabs(outward) * flow->wave_speed;
    }
    const bool is_line = scheme->domain->mesh.dimension == 1;
    if (is_line)
        force_across_line(&scheme->mix, q, step->tau, impulse);

    const double per_area = 1 / scheme->graph.area[cell], per_tau = 1 / step->tau;
    const state_t *next = &scheme->next;
    EACH_PHASE (k) {
        const double lost = step->dt * per_area * leaving[k];
        const double spare = MAX_OUTFLOW_SHARE * greater(q->fraction[k] - MIN_FRACTION, 0);
        scheme->allowance[k][cell] = lost > spare ? spare / lost : 1;

        const double filter =
            FILTER * step->courant *
            (k == VAPOUR ? 1 : positive_part(1 - lost / (UPWINDED_SHARE * q->fraction[k])));
        const vector_t forced = combine(1, q->velocity[k], 1, impulse[k]);
        on_edges[k].y = is_line ? forced.y : on_edges[k].y;
        set_vector(scheme->forced[k], cell,
                   combine(1, forced, filter, difference(on_edges[k], forced)));

        // An acceleration that has not lasted two steps is an impact, and is not extrapolated.
        const vector_t now = {per_tau * impulse[k].x, per_tau * impulse[k].y};
        set_vector(next->acceleration[k], cell, now);
        set_vector(next->lag[k], cell,
                   (vector_t){0.5 * step->dt * minmod(now.x, q->acceleration[k].x),
                              0.5 * step->dt * minmod(now.y, q->acceleration[k].y)});
    }
    next->divergence[cell] = per_area * divergence;
    next->pressure[cell] = scheme->pressure.value[cell];
    return per_area * (greater(swept[LIQUID], swept[VAPOUR]) + spread);
}

double semi_implicit_correct(semi_implicit_t *scheme, const step_t *step)
{
    double rate = 0;
    for (lidx_t cell = 0; cell < scheme->domain->owned; cell++)
        rate = greater(rate, correct_cell(scheme, cell, step));
    const vectors_t *forced = scheme->forced;
    double *const arrays[] = {scheme->allowance[LIQUID], scheme->allowance[VAPOUR],
                              forced[LIQUID].x,          forced[LIQUID].y,
                              forced[VAPOUR].x,          forced[VAPOUR].y};
    semi_implicit_exchange(scheme, scheme->transport_halo, arrays);
    return rate;
}
