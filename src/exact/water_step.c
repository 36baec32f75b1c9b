// The Riemann problem over a step, as the limit of a short monotone ramp: the problem of Alcrudo
// and Benkhaldoun, Computers & Fluids 30 (2001). All but the last function take the flow over the
// step to go from left to right.
#include <math.h>

#include "src/exact/root.h"
#include "src/exact/water.h"

typedef struct {
    double g;
    exact_water_t left, right;
    double rise;
} ramp_t;

static double critical_depth(double g, double q)
{
    return cbrt(q * q / g);
}

// The head above the bed beyond the step.
static double head_beyond(const ramp_t *ramp, exact_water_t water)
{
    return water.h + water.u * water.u / (2 * ramp->g) - ramp->rise;
}

// How much more head the water has than it needs to pass.
static double spare_head(const ramp_t *ramp, exact_water_t water)
{
    return head_beyond(ramp, water) - 1.5 * critical_depth(ramp->g, water.h * water.u);
}

// The state beyond the step with the same discharge and head E: a root of h + k/h² = E.
static exact_water_t carried_over(const ramp_t *ramp, exact_water_t water, bool fast)
{
    const double q = water.h * water.u, k = q * q / (2 * ramp->g), head = head_beyond(ramp, water);
    const double angle = acos(fmax(1 - 13.5 * k / (head * head * head), -1));
    double h = head / 3 * (1 + 2 * cos(angle / 3));
    if (fast) {
        const double rest = k / (h * h);
        h = 0.5 * (rest + sqrt(rest * rest + 4 * k / h));
    }
    return h > 0 ? (exact_water_t){h, q / h, water.v} : (exact_water_t){0};
}

// The state behind a standing hydraulic jump (Bélanger).
static exact_water_t conjugate(double g, exact_water_t fast)
{
    const double ratio = 0.5 * (sqrt(1 + 8 * fast.u * fast.u / (g * fast.h)) - 1);
    return (exact_water_t){fast.h * ratio, fast.u / ratio, fast.v};
}

static bool is_fast(double g, exact_water_t water)
{
    return water.h > 0 && water.u > sqrt(g * water.h);
}

// The states of depth h that one wave joins to the left state, and to the right state.
static exact_water_t upstream(const ramp_t *ramp, double h)
{
    const exact_water_t left = ramp->left;
    return (exact_water_t){h, left.u - exact_water_loss(ramp->g, left.h, h), left.v};
}

static exact_water_t downstream(const ramp_t *ramp, double h)
{
    const exact_water_t right = ramp->right;
    return (exact_water_t){h, right.u + exact_water_loss(ramp->g, right.h, h), ramp->left.v};
}

// Positive if slow water beyond the step brings more than the right state lets through.
static double excess(const ramp_t *ramp, exact_water_t slow)
{
    return ramp->right.h > 0 ? slow.u - downstream(ramp, slow.h).u : -INFINITY;
}

static double spare_head_at(const void *ramp, double h)
{
    return spare_head(ramp, upstream(ramp, h));
}

static double excess_at(const void *ramp, double h)
{
    return excess(ramp, carried_over(ramp, upstream(ramp, h), false));
}

// Whether fast water beyond the step sweeps every wave away from it.
static bool runs_free(const ramp_t *ramp, exact_water_t fast)
{
    return fast.h == 0 || excess(ramp, conjugate(ramp->g, fast)) <= 0;
}

// The depth against a wall at x = 0 of water that comes from the left.
static double wall_depth(double g, exact_water_t water)
{
    return water.u == 0 ? water.h : exact_water_at(g, water, exact_water_mirror(water), 0).h;
}

typedef struct {
    const ramp_t *ramp;
    double discharge;
} tailwater_t;

static double discharge_gap(const void *context, double h)
{
    const tailwater_t *tail = context;
    return h * downstream(tail->ramp, h).u - tail->discharge;
}

// Water enters the step in a state that nothing downstream can change. It leaves fast, or else a
// jump stands on the step and the right state sets the depth.
static exact_step_t controlled_upstream(const ramp_t *ramp, exact_water_t entering)
{
    const exact_water_t fast = carried_over(ramp, entering, true);
    if (runs_free(ramp, fast))
        return (exact_step_t){entering, fast, true};
    const tailwater_t tail = {ramp, entering.h * entering.u};
    const double deepest = entering.h + fmax(head_beyond(ramp, entering), 0);
    const double h = root_between(discharge_gap, &tail, conjugate(ramp->g, fast).h, deepest);
    return (exact_step_t){entering, {h, tail.discharge / h, entering.v}, true};
}

// Lowers the depth before the step from that against a wall, until the discharge suits the right
// state or can grow no more.
static exact_step_t flow_over(const ramp_t *ramp, double against_wall)
{
    const double g = ramp->g;
    const bool fast = is_fast(g, ramp->left);
    const double sonic = (ramp->left.u + 2 * sqrt(g * ramp->left.h)) / 3;
    exact_water_t least =
        fast ? conjugate(g, ramp->left) : (exact_water_t){sonic * sonic / g, sonic, ramp->left.v};

    const bool choked = spare_head(ramp, least) < 0;
    if (choked)
        least = upstream(ramp, root_between(spare_head_at, ramp, least.h, against_wall));
    if (excess_at(ramp, least.h) > 0) {
        const exact_water_t slow =
            upstream(ramp, root_between(excess_at, ramp, least.h, against_wall));
        return (exact_step_t){slow, carried_over(ramp, slow, false), true};
    }
    if (choked) {
        const double h = critical_depth(g, least.h * least.u);
        return (exact_step_t){least, {h, sqrt(g * h), least.v}, true};
    }
    return controlled_upstream(ramp, fast ? ramp->left : least);
}

static bool shoots_over(const ramp_t *ramp)
{
    return is_fast(ramp->g, ramp->left) && spare_head(ramp, ramp->left) >= 0 &&
           runs_free(ramp, carried_over(ramp, ramp->left, true));
}

static exact_step_t shoot_over(const ramp_t *ramp)
{
    const exact_water_t slow = conjugate(ramp->g, ramp->left);
    const bool may_turn_back =
        spare_head(ramp, slow) < 0 || excess(ramp, carried_over(ramp, slow, false)) > 0;
    return (exact_step_t){ramp->left, carried_over(ramp, ramp->left, true), !may_turn_back};
}

static exact_step_t mirror_step(exact_step_t step)
{
    return (exact_step_t){exact_water_mirror(step.right), exact_water_mirror(step.left),
                          step.unique};
}

exact_step_t exact_water_step(double gravity, exact_water_t left, exact_water_t right, double rise)
{
    if (rise == 0) {
        const exact_water_t water = exact_water_at(gravity, left, right, 0);
        return (exact_step_t){water, water, true};
    }
    const ramp_t forward = {gravity, left, right, rise};
    const ramp_t backward = {gravity, exact_water_mirror(right), exact_water_mirror(left), -rise};
    if (shoots_over(&forward))
        return shoot_over(&forward);
    if (shoots_over(&backward))
        return mirror_step(shoot_over(&backward));

    const double on_left = wall_depth(gravity, left), on_right = wall_depth(gravity, backward.left);
    if (on_left > 0 && on_left - on_right > rise)
        return flow_over(&forward, on_left);
    if (on_right > 0 && on_left - on_right < rise)
        return mirror_step(flow_over(&backward, on_right));
    return (exact_step_t){{on_left, 0, left.v}, {on_right, 0, right.v}, true};
}
