// The pressure at which the phases will fill each cell. With r = m / rho(P) and the volume flux
// J = J* - G jump(P), its change x solves, in a cell of area V,
//
//     V x / (K dt) + sum of l G (x - x_neighbour) = V (r_l + r_v - 1) / dt - sum of l J(P)
//
// where K is the bulk modulus. That is a balance of the elliptic operator, with a two-point flux.
// It is divided by tau here, so that the conductances do not change with the step.
//
// What the solve leaves of a cell's excess of volume comes back in the next step's right-hand side.
// No mass is lost to it, and so the tolerance can be loose.
#include "base/alloc.h"
#include "src/integrators/semi_implicit/scheme.h"

// A solve lowers the residual by the first factor, and further if the excess of volume that it
// leaves in a cell would be over the second.
static const double REDUCTION = 1e-2, VOLUME_TOLERANCE = 1e-5;

// Newton's method goes on while the term that it left out, r_v (x / P)^2, is over this share of a
// cell, or while the pressure changes by more than half.
static const double MAX_CURVATURE = 1e-3, MAX_CHANGE = 0.5;

// An iteration that would leave under this share of the pressure opens a cavity.
static const double MIN_PRESSURE_SHARE = 0.3;
enum { MAX_NEWTON_ITERATIONS = 40 };

// A new preconditioner costs about this many iterations. It is built once an old one has wasted as
// many, which is never twice as dear as the best choice.
enum { RENEWAL_COST = 10 };

void semi_implicit_create_pressure(semi_implicit_t *scheme)
{
    pressure_t *pressure = &scheme->pressure;
    const lidx_t owned = scheme->domain->owned;
    ALLOC(pressure->storage, owned);
    ALLOC(pressure->built_storage, scheme->domain->mesh.cell_count);
    for (int side = 0; side < MESH_SIDES; side++)
        ALLOC(pressure->built_by[side], scheme->domain->mesh.cell_count);
    ALLOC(pressure->value, scheme->node_count);
    pressure->stencil = stencil_of_conductances(&scheme->graph);
    pressure->balance = (balance_t){.problem = scheme->problem,
                                    .graph = &scheme->graph,
                                    .stencil = &pressure->stencil,
                                    .storage = pressure->storage,
                                    .rough_tolerance = REDUCTION};
    balance_prepare(&pressure->balance);
}

void semi_implicit_free_pressure(semi_implicit_t *scheme)
{
    pressure_t *pressure = &scheme->pressure;
    balance_free(&pressure->balance);
    stencil_free(&pressure->stencil);
    free(pressure->storage);
    free(pressure->built_storage);
    for (int side = 0; side < MESH_SIDES; side++)
        free(pressure->built_by[side]);
    free(pressure->value);
}

// After a restart, builds the preconditioner that the run had: with a loose tolerance, another
// would show in the result.
bool semi_implicit_start_pressure(semi_implicit_t *scheme, fault_t *fault)
{
    pressure_t *pressure = &scheme->pressure;
    balance_t *balance = &pressure->balance;
    if (!linear_open(&balance->linear, scheme->problem, fault))
        return false;
    if (balance->effort.preconditioners == 0)
        return true;
    for (lidx_t cell = 0; cell < scheme->domain->owned; cell++) {
        const sides_t *sides = &scheme->sides[cell];
        pressure->storage[cell] = pressure->built_storage[cell];
        balance->residual[cell] = 0;
        for (int side = 0; side < sides->count; side++)
            stencil_set_conductance(&pressure->stencil, sides->list[side].edge,
                                    pressure->built_by[side][cell]);
    }
    const effort_t effort = balance->effort;
    const bool built =
        balance_assemble(balance, true, fault) && balance_correct(balance, REDUCTION, fault);
    balance->effort = effort;
    return built;
}

static void remember_coefficients(semi_implicit_t *scheme)
{
    pressure_t *pressure = &scheme->pressure;
    for (lidx_t cell = 0; cell < scheme->domain->owned; cell++) {
        const sides_t *sides = &scheme->sides[cell];
        pressure->built_storage[cell] = pressure->storage[cell];
        for (int side = 0; side < sides->count; side++)
            pressure->built_by[side][cell] = pressure->stencil.conductance[sides->list[side].edge];
    }
}

static void set_fluxes(semi_implicit_t *scheme, double tau)
{
    pressure_t *pressure = &scheme->pressure;
    const double per_tau = 1 / tau;
    for (lidx_t edge = 0; edge < scheme->graph.edge_count; edge++) {
        const edge_shape_t *e = &scheme->edges[edge];
        const edge_flow_t *flow = &scheme->flows[edge];
        const double mobility = by_volume(flow->void_fraction, flow->mobility);
        const double rise = pressure->value[e->right] - pressure->value[e->left];
        stencil_set_conductance(&pressure->stencil, edge, e->length * mobility * per_tau);
        pressure->balance.flux[edge] =
            by_volume(flow->void_fraction, flow->velocity) - mobility * rise;
    }
}

// Returns the largest excess of volume that the present pressure would leave, as a share of a cell.
static double set_balances(semi_implicit_t *scheme, const step_t *step, bool is_first)
{
    pressure_t *pressure = &scheme->pressure;
    // A step cut short mends only its share of the last one's excess, or the pressure would jump.
    const double deferred = greater(1 - step->dt / greater(scheme->last_dt, TINY), 0);
    const double scale = 1 / (step->dt * step->tau);
    double largest = 0;
    for (lidx_t cell = 0; cell < scheme->domain->owned; cell++) {
        const primitives_t *q = &scheme->nodes[cell];
        const sides_t *sides = &scheme->sides[cell];
        const double area = scheme->graph.area[cell];
        double density[PHASES], volume[PHASES], outflow = 0;
        EACH_PHASE (k) {
            density[k] = q->density[k];
            volume[k] = q->mass[k] / density[k];
        }
        const double postponed = deferred * (volume[LIQUID] - 1 + volume[VAPOUR]);
        if (!is_first) {
            densities_at(&scheme->mix, pressure->value[cell], density);
            EACH_PHASE (k) {
                volume[k] = q->mass[k] / density[k];
            }
        }
        for (int side = 0; side < sides->count; side++)
            outflow += sides->list[side].outward * pressure->balance.flux[sides->list[side].edge];
        const double excess =
            (volume[LIQUID] - 1 + volume[VAPOUR]) - postponed - step->dt * outflow / area;
        pressure->balance.residual[cell] = scale * area * excess;
        pressure->storage[cell] = scale * area / pressure->value[cell] *
                                  mixture_compressibility(&scheme->mix, volume, density);
        largest = isfinite(excess) ? greater(largest, fabs(excess)) : INFINITY;
    }
    comm_max(&scheme->domain->comm, &largest, 1);
    return largest;
}

static bool solve_linear(semi_implicit_t *scheme, double excess, bool renew, fault_t *fault)
{
    pressure_t *pressure = &scheme->pressure;
    balance_t *balance = &pressure->balance;
    const double before = balance->effort.iterations;
    if (renew)
        remember_coefficients(scheme);
    if (!balance_assemble(balance, renew, fault) ||
        !balance_correct(balance, lesser(balance->tolerance, VOLUME_TOLERANCE / lesser(excess, 1)),
                         fault))
        return false;
    const double iterations = balance->effort.iterations - before;
    if (renew) {
        pressure->first_iterations = iterations;
        pressure->wasted_iterations = 0;
    }
    pressure->wasted_iterations += greater(iterations - pressure->first_iterations, 0);
    return true;
}

// Where a cavity opens or closes, the storage changes by twenty orders of magnitude, and the solve
// may fail with the old preconditioner. It is then done again with a new one.
static bool solve_change(semi_implicit_t *scheme, double excess, fault_t *fault)
{
    const pressure_t *pressure = &scheme->pressure;
    const bool is_stale = !pressure->balance.system || pressure->wasted_iterations >= RENEWAL_COST;
    fault_t with_old = {0};
    return (!is_stale && solve_linear(scheme, excess, false, &with_old)) ||
           solve_linear(scheme, excess, true, fault);
}

// In a cavity that opens, the vapour's volume takes the linear change in place of the pressure,
// which so stays positive and falls by many orders of magnitude in a few iterations.
static double changed_pressure(const mixture_t *mix, double old, double change)
{
    if (old + change >= MIN_PRESSURE_SHARE * old)
        return old + change;
    return old * lesser(MIN_PRESSURE_SHARE, power(1 - change / (mix->gamma * old), -mix->gamma));
}

// Returns whether the change was small enough to be linear.
static bool apply_change(semi_implicit_t *scheme)
{
    pressure_t *pressure = &scheme->pressure;
    double nonlinear = 0;
    for (lidx_t cell = 0; cell < scheme->domain->mesh.cell_count; cell++) {
        const double old = pressure->value[cell], change = pressure->balance.change[cell];
        pressure->value[cell] = changed_pressure(&scheme->mix, old, change);
        if (scheme->nodes[cell].fraction[VAPOUR] * square(change) > MAX_CURVATURE * square(old) ||
            fabs(change) > MAX_CHANGE * old)
            nonlinear = 1;
    }
    comm_max(&scheme->domain->comm, &nonlinear, 1);
    return nonlinear == 0;
}

bool semi_implicit_solve(semi_implicit_t *scheme, const step_t *step, bool *converged,
                         fault_t *fault)
{
    for (lidx_t node = 0; node < scheme->node_count; node++)
        scheme->pressure.value[node] = scheme->nodes[node].pressure;
    *converged = false;
    for (int iteration = 0; iteration < MAX_NEWTON_ITERATIONS && !*converged; iteration++) {
        set_fluxes(scheme, step->tau);
        const double excess = set_balances(scheme, step, iteration == 0);
        if (excess == INFINITY)
            return true;
        if (!solve_change(scheme, excess, fault))
            return false;
        *converged = apply_change(scheme);
    }
    return true;
}
