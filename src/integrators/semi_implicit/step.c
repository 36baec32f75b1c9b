// Chooses the time step, and takes it.
//
// The velocities that limit a step are known only once its pressure is. So each step uses the last
// one's limit and checks it against its own, and is done again if it was far too long.
#include "base/timer.h"
#include "mesh/geometry.h"
#include "src/integrators/semi_implicit/scheme.h"

static const double GROWTH = 1.2;      // the most that a step may exceed the one before
static const double OVERRUN = 1.875;   // how far past time.cfl a step may turn out to be
static const double RETREAT = 0.7;     // a repeated step is at most this share of the last attempt
static const double FALL_SHARE = 0.5;  // of sqrt(d / g): the limit of the shortest surface wave
static const double STALL = 1e-10;     // a step this small beside the time so far would never end
static const double LONGEST_DT = 1e15; // seconds; keeps the step finite while nothing moves
enum { MAX_ATTEMPTS = 40, STEPS_BETWEEN_CHECKS = 64 };

// How an attempt ended, over all ranks.
typedef struct {
    double rate;      // the CFL rate
    double fall_rate; // sqrt(g / d)
    bool failed;
    lidx_t failed_cell; // on this rank, if any
} outcome_t;

void semi_implicit_exchange(semi_implicit_t *scheme, halo_t *halo, double *const *arrays)
{
    const double start = timer_now();
    halo_start(halo, arrays);
    halo_finish(halo, arrays);
    scheme->solver.halo_seconds += timer_now() - start;
}

// In two short loops, which the processor overlaps far better than one long chain.
static void set_densities(semi_implicit_t *scheme)
{
    const mixture_t mix = scheme->mix;
    const lidx_t count = scheme->domain->mesh.cell_count;
    double *logarithms = scheme->pressure.value; // free until the next solve
    INDEPENDENT
    for (lidx_t cell = 0; cell < count; cell++)
        logarithms[cell] = log_density_at(&mix, scheme->state.pressure[cell]);
    INDEPENDENT
    for (lidx_t cell = 0; cell < count; cell++)
        EACH_PHASE (k) {
            scheme->nodes[cell].density[k] = density_at(&mix, k, logarithms[cell]);
        }
}

void semi_implicit_set_primitives(semi_implicit_t *scheme)
{
    const state_t *state = &scheme->state;
    semi_implicit_exchange(scheme, scheme->state_halo, state->arrays);
    set_densities(scheme);
    for (lidx_t cell = 0; cell < scheme->domain->mesh.cell_count; cell++) {
        primitives_t *q = &scheme->nodes[cell];
        q->pressure = state->pressure[cell];
        double volume[PHASES];
        EACH_PHASE (k) {
            q->mass[k] = state->mass[k][cell];
            q->velocity[k] = vector_at(state->velocity[k], cell);
            q->acceleration[k] = vector_at(state->acceleration[k], cell);
            volume[k] = q->mass[k] * q->density[1 - k];
        }
        const double scale = 1 / (volume[LIQUID] + volume[VAPOUR]);
        EACH_PHASE (k) {
            q->fraction[k] = scale * volume[k];
        }
    }
}

void semi_implicit_set_gravity(semi_implicit_t *scheme, interval_t interval, fault_t *fault)
{
    const lidx_t count = scheme->domain->mesh.cell_count;
    const vectors_t means = scheme->forced[LIQUID]; // free until the corrector
    forcing_cell_means(scheme->problem, scheme->gravity[GRAVITY_X], count, interval, means.x,
                       fault);
    forcing_cell_means(scheme->problem, scheme->gravity[GRAVITY_Y], count, interval, means.y,
                       fault);
    for (lidx_t cell = 0; cell < count; cell++)
        scheme->nodes[cell].gravity = vector_at(means, cell);

    double largest = 0;
    for (lidx_t edge = 0; edge < scheme->graph.inner_count; edge++) {
        const edge_shape_t *e = &scheme->edges[edge];
        const vector_t g = scheme->nodes[e->left].gravity;
        largest = greater(largest, dot(g, g) / square(e->distance));
    }
    scheme->fall_rate = sqrt(sqrt(largest));
}

static bool set_forcing(semi_implicit_t *scheme, interval_t step, fault_t *fault)
{
    if (property_varies_in_time(scheme->gravity[GRAVITY_X]) ||
        property_varies_in_time(scheme->gravity[GRAVITY_Y]))
        semi_implicit_set_gravity(
            scheme, (interval_t){step.from - 0.5 * scheme->last_dt, mean(step.from, step.to)},
            fault);
    semi_implicit_set_ghosts(scheme, step, fault);
    return comm_agree(&scheme->domain->comm, fault);
}

static double longest_step(const semi_implicit_t *scheme, double rate, double fall_rate)
{
    return lesser(scheme->cfl / rate, FALL_SHARE / fall_rate);
}

// From the initial velocities. Where nothing moves or falls, sound is all that there is to follow.
static double first_step(const semi_implicit_t *scheme)
{
    enum { FLOW, FALL, SOUND, RATES };
    double rates[RATES] = {[FALL] = scheme->fall_rate};
    for (lidx_t cell = 0; cell < scheme->domain->owned; cell++) {
        const primitives_t *q = &scheme->nodes[cell];
        const sides_t *sides = &scheme->sides[cell];
        for (int side = 0; side < sides->count; side++) {
            const edge_shape_t *e = &scheme->edges[sides->list[side].edge];
            const double per_speed = e->length / scheme->graph.area[cell];
            rates[SOUND] = greater(rates[SOUND], per_speed * sound_speed(&scheme->mix, q));
            for (int k = 0; k < PHASES; k++)
                rates[FLOW] =
                    greater(rates[FLOW], per_speed * fabs(dot(q->velocity[k], e->normal)));
        }
    }
    comm_max(&scheme->domain->comm, rates, RATES);
    const double dt = longest_step(scheme, rates[FLOW], rates[FALL]);
    return isfinite(dt) ? dt : scheme->cfl / rates[SOUND];
}

// Two equal steps reach `until`, rather than a whole one and a sliver.
static step_t plan_step(semi_implicit_t *scheme, double wanted, double until)
{
    const double time = scheme->solver.time, left = until - time;
    interval_t interval = {time, left <= wanted * (1 + 1e-9) ? until : time + wanted};
    if (scheme->fixed_dt > 0) {
        forcing_check_step(&scheme->forcing, interval);
    } else {
        if (interval.to < until && left < 2 * wanted)
            interval.to = time + 0.5 * left;
        interval.to = forcing_step_end(&scheme->forcing, interval);
    }
    const double dt = interval.to - interval.from;
    return (step_t){interval, dt, mean(dt, scheme->last_dt), lesser(dt * scheme->last_rate, 1)};
}

// The predictor takes its upwind sides from the old pressure. The initial one may be a mere guess,
// such as a uniform pressure in a tank, so the first step takes them again from its own.
static bool find_pressure(semi_implicit_t *scheme, const step_t *step, bool *converged,
                          fault_t *fault)
{
    memcpy(scheme->pressure.value, scheme->state.pressure,
           (size_t)scheme->domain->mesh.cell_count * sizeof(double));
    for (int pass = scheme->last_dt == 0 ? 2 : 1; pass > 0; pass--) {
        if (!set_forcing(scheme, step->interval, fault))
            return false;
        semi_implicit_reconstruct(scheme);
        semi_implicit_predict(scheme, step);
        if (!semi_implicit_solve(scheme, step, converged, fault))
            return false;
    }
    return true;
}

static bool attempt(semi_implicit_t *scheme, const step_t *step, bool *stop, outcome_t *outcome,
                    fault_t *fault)
{
    bool converged = false;
    if (!find_pressure(scheme, step, &converged, fault))
        return false;
    *outcome = (outcome_t){.failed_cell = NO_INDEX};
    if (converged) {
        semi_implicit_volume_fluxes(scheme, step);
        outcome->rate = semi_implicit_correct(scheme, step);
        outcome->failed_cell = semi_implicit_transport(scheme, step);
    }

    enum { RATE, FALL_RATE, FAILED, STOP };
    double largest[] = {outcome->rate, scheme->fall_rate, outcome->failed_cell != NO_INDEX, *stop};
    const double start = timer_now();
    comm_max(&scheme->domain->comm, largest, COUNT_OF(largest));
    scheme->solver.reduction_seconds += timer_now() - start;
    outcome->rate = largest[RATE];
    outcome->fall_rate = largest[FALL_RATE];
    outcome->failed = !converged || largest[FAILED] > 0;
    *stop = largest[STOP] > 0;
    return true;
}

static bool report_failure(const semi_implicit_t *scheme, const step_t *step,
                           const outcome_t *outcome, fault_t *fault)
{
    const char *advice = scheme->fixed_dt > 0
                             ? "lower time.dt, or remove it"
                             : "for shocks and cavitation, set scheme.integrator = explicit";
    const double time = step->interval.from;
    if (outcome->failed_cell != NO_INDEX) {
        const mesh_t *mesh = &scheme->domain->mesh;
        const point_t at = geometry_centroid(mesh, outcome->failed_cell);
        fault_set(fault, STATUS_NUMERICAL,
                  "at t = %.9g, a step of %.3g s empties the cell at (%.9g, %.9g) of a phase; %s",
                  time, step->dt, at.x, at.y, advice);
        fault->precedence = mesh->ids[outcome->failed_cell];
    }
    if (!comm_agree(&scheme->domain->comm, fault))
        return false;
    if (outcome->failed)
        return fault_set(fault, STATUS_NUMERICAL,
                         "at t = %.9g, the pressure does not converge in a step of %.3g s; %s",
                         time, step->dt, advice);
    return fault_set(fault, STATUS_NUMERICAL,
                     "at t = %.9g, the flow crosses %.3g cells in a step of %.3g s; %s", time,
                     outcome->rate * step->dt, step->dt, advice);
}

static void accept(semi_implicit_t *scheme, const step_t *step)
{
    solver_t *solver = &scheme->solver;
    for (lidx_t edge = scheme->graph.inner_count; edge < scheme->graph.edge_count; edge++) {
        const edge_shape_t *e = &scheme->edges[edge];
        for (int k = 0; k < PHASES && e->left < scheme->domain->owned; k++)
            if (scheme->flows[edge].flux[k] != 0)
                sum_add(&solver->budgets[k].inflow,
                        -step->dt * e->length * scheme->flows[edge].flux[k]);
    }
    const state_t old = scheme->state;
    scheme->state = scheme->next;
    scheme->next = old;
    solver->flow_duration = scheme->last_dt = step->dt;
    solver->time = step->interval.to;
    solver->steps++;
    semi_implicit_check_sound(scheme, step);
    semi_implicit_set_primitives(scheme);
    if (solver->steps % STEPS_BETWEEN_CHECKS == 0)
        semi_implicit_check_surface(scheme);

    effort_t *effort = &scheme->pressure.balance.effort;
    solver->halo_seconds += effort->halo_seconds;
    effort->halo_seconds = 0;
}

bool semi_implicit_advance(solver_t *solver, double until, bool *stop, fault_t *fault)
{
    semi_implicit_t *scheme = (semi_implicit_t *)solver;
    const bool fixed = scheme->fixed_dt > 0;
    double wanted = fixed                 ? scheme->fixed_dt
                    : scheme->next_dt > 0 ? scheme->next_dt
                                          : first_step(scheme);
    for (int attempts = 1;; attempts++) {
        const step_t step = plan_step(scheme, wanted, until);
        outcome_t outcome;
        if (!attempt(scheme, &step, stop, &outcome, fault))
            return false;
        const double limit = longest_step(scheme, outcome.rate, outcome.fall_rate);
        if (!outcome.failed && (fixed ? outcome.rate * step.dt <= 1 : step.dt <= OVERRUN * limit)) {
            accept(scheme, &step);
            scheme->last_rate =
                greater(outcome.rate / MAX_OUTFLOW_SHARE, outcome.fall_rate / FALL_SHARE);
            scheme->next_dt = lesser(limit, lesser(GROWTH * wanted, LONGEST_DT));
            solver->longest_next_step = fixed ? scheme->fixed_dt : scheme->next_dt;
            return true;
        }
        wanted = lesser(RETREAT * step.dt, limit);
        if (fixed || attempts == MAX_ATTEMPTS || !(wanted > STALL * solver->time))
            return report_failure(scheme, &step, &outcome, fault);
        scheme->repeated_steps += scheme->domain->comm.rank == 0;
    }
}
