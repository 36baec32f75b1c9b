// The level that each cell wants: from the indicator, with margins for the waves, and within
// `where`.
#include "base/alloc.h"
#include "partition/spread.h"
#include "src/adapt/rays.h"
#include "src/adapt/response.h"
#include "src/adapt/shores.h"
#include "src/adapt/unseen.h"

// A cell keeps its level down to this share of the threshold that brought it there.
static const double HOLD = 0.5;

// A front's margin is this many times as long as its speed would make it.
static const double LEAD = 1.1;

// Waves also start, turn and meet. For those, a margin all round is this share of the way that they
// could go, or the second share before any step has shown where the fronts are going.
static const double ALL_ROUND = 0.15, ALL_ROUND_AT_FIRST = 1.5;

// A level is a whole number plus the share of its margin that is left.
static const double WHOLE_MARGIN = 1 - 1e-9;

// A front moves as the contours of its variable q do, at -q_t grad q / |grad q|^2. By local cell,
// this holds |q_t| and |grad q| over the variable's range, and by owned cell the direction.
typedef struct {
    double *rates, *slopes;
    vector_t *travels;
} motion_t;

static void note_motion(const indicator_t *indicator, indication_t front, double trial, lidx_t cell,
                        motion_t *motion)
{
    const double rate = indicator_change(indicator, cell, front.row) / trial;
    const double slope = sqrt(square(front.gradient.x) + square(front.gradient.y));
    const double scale = copysign(1 / (slope + TINY), -rate);
    motion->rates[cell] = indicator->scales[front.row] * fabs(rate);
    motion->slopes[cell] = indicator->scales[front.row] * slope;
    motion->travels[cell] = (vector_t){scale * front.gradient.x, scale * front.gradient.y};
}

// Across a shock both sum to its jump, however it lies on the cells, so the speed is the ratio of
// their sums over a cell and its neighbours. No front is faster than the waves.
static void find_travels(const domain_t *domain, const outlook_t *outlook, motion_t *motion)
{
    const mesh_t *mesh = &domain->mesh;
    halo_fill(domain, (double *const[]){motion->rates, motion->slopes}, 2);
    for (lidx_t cell = 0; cell < domain->owned; cell++) {
        double rate = motion->rates[cell], slope = motion->slopes[cell];
        if (slope == 0)
            continue;
        for (int k = 0; k < MESH_SIDES; k++) {
            const lidx_t other = mesh->neighbours[cell][k];
            rate += other < 0 ? 0 : motion->rates[other];
            slope += other < 0 ? 0 : motion->slopes[other];
        }
        const double speed = lesser(LEAD * rate / slope, mesh->dimension * outlook->speeds[cell]);
        const double distance = isfinite(outlook->interval) ? speed * outlook->interval : 0;
        motion->travels[cell].x *= distance;
        motion->travels[cell].y *= distance;
    }
}

// The most that `where` allows at the centroid or a corner, so that a small area is not missed.
static double allowed_level(const adapt_t *adapt, lidx_t cell, point_t centroid, fault_t *fault)
{
    const mesh_t *mesh = &adapt->op->domain->mesh;
    const double inset = 1e-6; // a corner may lie on the edge of the area
    double most = 0;
    for (int k = 0; k <= mesh_corner_count(mesh, cell) && most < adapt->state.most_level; k++) {
        const point_t to = k == 0 ? centroid : mesh->nodes[mesh->corners[cell][k - 1]];
        const point_t at = {to.x + inset * (centroid.x - to.x), to.y + inset * (centroid.y - to.y),
                            to.z + inset * (centroid.z - to.z)};
        fault_t here;
        here.status = STATUS_DONE;
        most = greater(most, field_at(adapt->where, at, adapt->solver->time, &here));
        if (!fault_clear(&here))
            fault_keep_lowest(fault, &here, mesh->ids[cell]);
    }
    return most;
}

// Before any step, a shock is still a jump, and the speeds ahead of it say nothing of its own.
static double fastest_at_fronts(const domain_t *domain, const outlook_t *outlook, fronts_t fronts)
{
    double fastest = 0;
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        fastest = fronts.levels[cell] > 0 ? greater(fastest, outlook->speeds[cell]) : fastest;
    comm_max(&domain->comm, &fastest, 1);
    return fastest;
}

// Spreads each level all round, by this share of the way that its waves could go before the next
// regrid. No wave is taken to be slower than `least`.
static void spread_all_round(const domain_t *domain, const outlook_t *outlook, double reach,
                             double least, double *levels)
{
    double *tolls = alloc_zeroed((size_t)domain->owned, sizeof *tolls);
    for (lidx_t cell = 0; cell < domain->owned; cell++) {
        const double speed = greater(outlook->speeds[cell], least);
        const double distance = speed > 0 ? reach * speed * outlook->interval : 0;
        tolls[cell] = domain->mesh.dimension * outlook->spans[cell] / distance;
    }
    spread_values(domain, levels, tolls, NULL);
    free(tolls);
}

// A cell's level goes as far as its front will before the next regrid, the level below as far
// again, and so on. So a front is never more than one regrid from the cells that it needs.
static void add_margins(const domain_t *domain, const outlook_t *outlook, fronts_t fronts,
                        double *levels)
{
    const double reach = outlook->trial > 0 ? ALL_ROUND : ALL_ROUND_AT_FIRST;
    const double least = outlook->trial > 0 ? 0 : fastest_at_fronts(domain, outlook, fronts);
    rays_cast(domain, fronts, levels);
    spread_all_round(domain, outlook, reach, least, levels);
}

// The tolerance is the threshold of the finest level, and each coarser one has a quarter of the
// last's, as in multiresolution. That spends the cells where they take most from the L1 error.
static double threshold_of(const adapt_t *adapt, int level)
{
    return ldexp(adapt->tolerance, 2 * (level - (int)adapt->state.most_level));
}

// What one cell's indicator asks for.
typedef struct {
    indication_t front;
    double level;   // with its whole margin, or 0
    bool is_behind; // one more level will not be enough
} verdict_t;

// `thresholds` are by level, and `allowed` is the most that the cell may have.
static verdict_t judge(const indicator_t *indicator, const double *thresholds, lidx_t cell,
                       int allowed)
{
    const int level = forest_level(indicator->adapt->arrays[ADAPT_CODES][cell]);
    const indication_t front = indicator_of(indicator, cell, HOLD * thresholds[level]);
    if (front.error < HOLD * thresholds[level])
        return (verdict_t){0};
    // A child has a quarter of the error in smooth flow, and must still pass its own threshold.
    return (verdict_t){
        .front = front,
        .level = lesser(level + (front.error >= thresholds[level + 1]), allowed) + WHOLE_MARGIN,
        .is_behind = level + 2 <= allowed && front.error >= thresholds[level + 3],
    };
}

// Sets the levels that the waves in the state ask for, with their margins. Returns whether any of
// this rank's cells is behind.
static bool flag_fronts(const indicator_t *indicator, const outlook_t *outlook,
                        const double *thresholds, const uint8_t *allowed, double *levels)
{
    const domain_t *domain = indicator->adapt->op->domain;
    double *own = alloc_zeroed((size_t)domain->owned, sizeof *own);
    bool is_behind = false;
    motion_t motion;
    ALLOC(motion.rates, domain->mesh.cell_count);
    ALLOC(motion.slopes, domain->mesh.cell_count);
    ALLOC(motion.travels, domain->owned);
    for (lidx_t cell = 0; cell < domain->owned; cell++) {
        const verdict_t verdict = judge(indicator, thresholds, cell, allowed[cell]);
        own[cell] = verdict.level;
        is_behind |= verdict.is_behind;
        if (outlook->trial > 0 && verdict.front.error > 0)
            note_motion(indicator, verdict.front, outlook->trial, cell, &motion);
    }
    find_travels(domain, outlook, &motion);
    add_margins(domain, outlook, (fronts_t){own, motion.travels}, levels);
    free(motion.rates);
    free(motion.slopes);
    free(motion.travels);
    free(own);
    return is_behind;
}

// Raises the levels for the waves that the forcing is about to make, which may set out in any
// direction. Returns as flag_fronts.
static bool flag_response(const indicator_t *response, const outlook_t *outlook,
                          const double *thresholds, const uint8_t *allowed, double *levels)
{
    const domain_t *domain = response->adapt->op->domain;
    double *own = alloc_zeroed((size_t)domain->mesh.cell_count, sizeof *own);
    bool is_behind = false;
    for (lidx_t cell = 0; cell < domain->owned; cell++) {
        const verdict_t verdict = judge(response, thresholds, cell, allowed[cell]);
        own[cell] = verdict.level;
        is_behind |= verdict.is_behind;
    }
    spread_all_round(domain, outlook, LEAD, 0, own);
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        levels[cell] = greater(levels[cell], own[cell]);
    free(own);
    return is_behind;
}

uint8_t *adapt_flag(adapt_t *adapt, const outlook_t *outlook, urgency_t *urgency, fault_t *fault)
{
    const domain_t *domain = adapt->op->domain;
    indicator_t indicator =
        indicator_open(adapt, outlook->trial > 0 ? adapt->op->copy : !adapt->op->copy);
    double thresholds[FOREST_LEVELS + 4];
    for (int level = 0; level < COUNT_OF(thresholds); level++)
        thresholds[level] = threshold_of(adapt, level);
    uint8_t *wanted = alloc_zeroed((size_t)domain->owned, sizeof *wanted);
    for (lidx_t cell = 0; cell < domain->owned; cell++) {
        const double allowed =
            adapt->where ? allowed_level(adapt, cell, indicator.centroids[cell], fault) : INFINITY;
        wanted[cell] = (uint8_t)lesser(allowed, adapt->state.most_level);
    }

    double *levels = alloc_zeroed((size_t)domain->mesh.cell_count, sizeof *levels);
    double most =
        flag_fronts(&indicator, outlook, thresholds, wanted, levels) ? AFTER_A_STEP : NOT_URGENT;
    shores_flag(adapt, outlook, levels, fault);
    unseen_flag(adapt, outlook, levels);
    if (response_find(&indicator, outlook) &&
        flag_response(&indicator, outlook, thresholds, wanted, levels))
        most = AT_ONCE;
    indicator_close(&indicator);
    comm_max(&domain->comm, &most, 1);
    *urgency = (urgency_t)most;
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        wanted[cell] = (uint8_t)lesser(levels[cell], wanted[cell]);
    free(levels);
    return wanted;
}
