// A source in c is integrated by the exponential Rosenbrock-Euler method. With s its mean in time
// over the step, and J = ds/dc:
//
//     c += h s(c) (exp(h J) - 1) / (h J).
//
// It is of second order, exact for a linear source, and stable for a stiff one. Each cell takes its
// own substeps.
#include "src/integrators/split/reaction.h"

#include "base/alloc.h"
#include "mesh/geometry.h"
#include "src/models/scalar/split_terms.h"

struct reaction {
    property_t *source;
    bool varies; // in time
    forcing_t forcing;
    double *means; // by owned cell, if the source does not depend on c
};

static const double TOLERANCE = 1e-6; // of a substep, relative to c
static const double NUDGE = 1e-7;     // the relative change in c that measures J
static const double SHRINK = 0.25, GROW = 2;
enum { MOST_SUBSTEPS = 10000 };

// Events in time are looked for at this c, where neither a decay nor a logistic source vanishes.
static const double PROBE = 0.5;

// A source that acts by more e-folds than this at a time is poorly split from the transport.
static const double STIFF = 1;

typedef struct {
    const problem_t *problem;
    property_t *source;
    bool varies; // in time
    lidx_t cell;
    point_t at;
    interval_t step;
    double capacity;
    double stiffness; // the largest |J| that was met
} cell_source_t;

// NaN where the source is not finite.
static double rate_at(const cell_source_t *s, double c)
{
    fault_t fault;
    fault.status = STATUS_DONE;
    property_set_variables(s->source, s->cell, &c);
    const double rate = s->varies ? forcing_cell_mean(s->source, s->cell, s->at, s->step, &fault)
                                  : property_at(s->source, s->cell, s->at, 0, &fault);
    return fault_clear(&fault) ? rate / s->capacity : NAN;
}

// The nudge is towards where c is going, since the source may not exist on the other side.
static double slope_at(const cell_source_t *s, double c, double rate, double h)
{
    const double near = c + copysign(NUDGE * (c != 0 ? fabs(c) : fabs(h * rate)), rate);
    const double slope = (rate_at(s, near) - rate) / (near - c);
    return isfinite(slope) ? slope : 0;
}

// The value after that long, or NaN if it cannot be followed.
static double integrate(cell_source_t *s, double c, double left)
{
    const double size = fabs(c);
    double rate = rate_at(s, c), slope = NAN, h = left;
    for (int substep = 0; substep < MOST_SUBSTEPS && !isnan(rate); substep++) {
        if (rate == 0 || left == 0)
            return c;
        slope = isnan(slope) ? slope_at(s, c, rate, h) : slope;
        h = lesser(h, left);
        const double span = h * slope != 0 ? expm1(h * slope) / slope : h;
        const double next = c + span * rate, next_rate = rate_at(s, next);
        const double allowed = TOLERANCE * greater(size, greater(fabs(c), fabs(next)));
        const double error = span * fabs(next_rate - rate - slope * (next - c)) / 3;

        // c cannot pass a zero of its source, or a jump in its sign, or the end of its domain.
        const bool passes = !(copysign(1, rate) * next_rate >= 0);
        if (passes && isfinite(next) && fabs(next - c) <= allowed)
            return c * next < 0 ? 0 : isnan(next_rate) ? c : next;
        if (!isfinite(next) || !(error <= allowed)) {
            h *= SHRINK;
            continue;
        }
        s->stiffness = greater(s->stiffness, fabs(slope));
        left -= h;
        c = next;
        rate = next_rate;
        slope = NAN;
        h *= GROW * GROW * GROW * error <= allowed ? GROW : 1;
    }
    return NAN;
}

static void refuse_cell(const operator_t *op, const cell_source_t *s, double c, fault_t *fault)
{
    fault_t here = {0};
    fault_set(&here, STATUS_NUMERICAL,
              "%s: at t = %.9g, in cell %lld at (%.9g, %.9g), the source %s c = %.6g",
              config_path(op->problem->config), s->step.from,
              (long long)op->domain->mesh.ids[s->cell], s->at.x, s->at.y,
              isnan(rate_at(s, c)) ? "is not finite at" : "blows up, or cannot be followed, from",
              c);
    fault_keep_lowest(fault, &here, op->domain->mesh.ids[s->cell]);
}

// Returns the largest |J|.
static double integrate_cell(const reaction_t *reaction, const operator_t *op, lidx_t cell,
                             interval_t step, double *w, fault_t *fault)
{
    double fields[MODEL_WIDTH];
    fields_of_cell(&op->fields, cell, fields);
    cell_source_t s = {
        .problem = op->problem,
        .source = reaction->source,
        .varies = reaction->varies,
        .cell = cell,
        .at = geometry_centroid(&op->domain->mesh, cell),
        .step = step,
        .capacity = op->model.capacity ? op->model.capacity(fields) : 1,
    };
    const double before = *w / s.capacity, after = integrate(&s, before, step.to - step.from);
    if (isnan(after))
        refuse_cell(op, &s, before, fault);
    else if (after != before)
        *w = s.capacity * after;
    return s.stiffness;
}

bool reaction_step(reaction_t *reaction, operator_t *op, interval_t step, budget_t *budgets,
                   fault_t *fault)
{
    const domain_t *domain = op->domain;
    const double dt = step.to - step.from;
    if (reaction->means && reaction->varies)
        forcing_cell_means(op->problem, reaction->source, domain->owned, step, reaction->means,
                           fault);
    double stiffness = 0;
    for (int s = 0; s < op->budget_count; s++)
        for (lidx_t cell = 0; cell < domain->owned; cell++) {
            double *w = &op->state[op->copy][s][cell];
            const double before = *w;
            if (reaction->means)
                *w += dt * reaction->means[cell];
            else
                stiffness = greater(stiffness, integrate_cell(reaction, op, cell, step, w, fault));
            if (*w != before)
                sum_add(&budgets[s].sources, geometry_area(&domain->mesh, cell) * (*w - before));
        }
    comm_max(&domain->comm, &stiffness, 1);
    if (stiffness * dt > STIFF)
        notes_add(
            op->problem->notes,
            "the source is stiff: it acts in less than a step. Split from the transport, it may "
            "then move a front at a wrong speed, or miss a balance with it; compare with a finer "
            "mesh");
    return comm_agree(&domain->comm, fault);
}

double reaction_step_end(reaction_t *reaction, interval_t step, bool fixed)
{
    property_set_variables(reaction->source, NO_INDEX, &PROBE);
    if (!fixed)
        return forcing_step_end(&reaction->forcing, step);
    forcing_check_step(&reaction->forcing, step);
    return step.to;
}

reaction_t *reaction_create(const problem_t *problem, fault_t *fault)
{
    reaction_t *reaction = alloc_zeroed(1, sizeof *reaction);
    property_t *source = reaction->source = property_read_over(
        problem, "model", &split_keys[SPLIT_SOURCE], (const char *const[]){"c", NULL}, fault);
    if (source && !property_uses_variables(source))
        forcing_cell_means(problem, source, problem->domain.owned, (interval_t){0},
                           ALLOC(reaction->means, problem->domain.owned), fault);
    reaction->varies = source && property_varies_in_time(source);
    reaction->forcing.problem = problem;
    forcing_watch_property(&reaction->forcing, source);
    if (comm_agree(&problem->domain.comm, fault))
        return reaction;
    reaction_free(reaction);
    return NULL;
}

void reaction_free(reaction_t *reaction)
{
    if (!reaction)
        return;
    forcing_free(&reaction->forcing);
    property_free(reaction->source);
    free(reaction->means);
    free(reaction);
}
