#include "src/problem/forcing.h"

#include <math.h>
#include <string.h>

#include "base/alloc.h"
#include "mesh/geometry.h"

// Every scale of time here is a share of the time so far or of the step, and none is of time.end. A
// run that is continued to a later end then takes the steps of an unbroken one.
static const double FINEST_SHARE = 1e-3;

// Near t = 0 that share would cost without bound, so the looks at an expression need be no closer
// than a share of the step, and no step is cut to under a share of itself. Where nothing limits the
// step, as on dry ground, neither is coarser than a time that any storm or release outlasts.
static const double LOOKS_IN_A_STEP = 30, MOST_PIECES = 10, BRIEF_SECONDS = 1;

// An expression that is the same everywhere is cheap enough to be looked at this much more often,
// which catches shorter pulses.
static const double UNIFORM_LOOKS = 100;

// A step under this share of the time so far is not cut for an expression or for a single row. The
// edge of a moving storm is an event in some cell at every step, and would cut them all.
static const double SHORT_STEP_SHARE = 4e-3;

// The search for an expression's event starts with this many of the shortest steps.
static const double FIRST_WINDOW = 16;

// The midpoint rule stands where its error is under this share of the value. Elsewhere the interval
// is halved, which places a jump to within 2^-MOST_HALVINGS of it.
static const double QUADRATURE_TOLERANCE = 1e-3;
enum { MOST_HALVINGS = 12 };

// Ends are sampled this share inside an interval, since a jump or a singularity may stand on them.
static const double INSET = 1e-6;

// A step holds an event where the forcing leaves its chord by more than both of these: a share of
// its change in the step, and a share of its size.
static const double EVENT_BEND = 0.1, EVENT_SIZE = 1e-3;

// A field or a property at one point, as a function of time.
typedef struct {
    field_t *field;
    property_t *property; // if there is no field
    lidx_t cell;
    point_t point;
    double spacing; // the longest time between two looks
    fault_t *fault;
} signal_t;

struct watched {
    signal_t signal;
    lidx_t count;
    point_t *points; // of a field
};

static double value_at(const signal_t *f, double time)
{
    return f->field ? field_at(f->field, f->point, time, f->fault)
                    : property_at(f->property, f->cell, f->point, time, f->fault);
}

static double next_row(const signal_t *f, double time)
{
    return f->field ? field_next_time(f->field, time)
                    : property_next_time(f->property, f->cell, time);
}

// Whether it is the same everywhere, or throughout each region.
static bool is_uniform(const signal_t *f)
{
    return !(f->field ? field_varies_in_space(f->field)
                      : property_varies_within_regions(f->property));
}

static bool uses_t(const signal_t *f)
{
    return f->field ? field_uses_t(f->field) : property_uses_t(f->property);
}

// The finest time that is worth resolving at `time`, in a step that may have this many `pieces`.
static double resolution(double time, interval_t step, double pieces)
{
    return fmax(FINEST_SHARE * time, fmin((step.to - step.from) / pieces, BRIEF_SECONDS));
}

static void set_spacing(signal_t *f, interval_t step)
{
    f->spacing = !uses_t(f) ? INFINITY
                            : resolution(step.to, step, LOOKS_IN_A_STEP) /
                                  (is_uniform(f) ? UNIFORM_LOOKS : 1);
}

// Between two rows of the tables, with the values at both ends. Where the midpoint rule stands its
// value is returned as it is, so that a line is exact and the spacing leaves no trace in the bits.
// NOLINTNEXTLINE(misc-no-recursion)
static double mean_between(const signal_t *f, interval_t part, double first, double last,
                           int halvings)
{
    const double half = 0.5 * (part.to - part.from), time = part.from + half;
    const double middle = value_at(f, time);
    const bool seen = half <= f->spacing;
    const double simpson = (first + 4 * middle + last) / 6;
    if (seen && (halvings == 0 || fabs(simpson - middle) <= QUADRATURE_TOLERANCE * fabs(middle)))
        return middle;
    const double mean =
        0.5 * (mean_between(f, (interval_t){part.from, time}, first, middle, halvings - seen) +
               mean_between(f, (interval_t){time, part.to}, middle, last, halvings - seen));
    return fabs(mean - middle) <= QUADRATURE_TOLERANCE * fabs(middle) ? middle : mean;
}

// A value that never changes comes back exact, so a step may skip a cell that has settled.
static double mean_over(const signal_t *f, interval_t step)
{
    if (step.to <= step.from)
        return value_at(f, step.from);
    double mean = 0;
    for (interval_t part = {step.from, step.from}; part.to < step.to;) {
        part = (interval_t){part.to, fmin(next_row(f, part.to), step.to)};
        const double length = part.to - part.from;
        const double first = value_at(f, part.from + INSET * length);
        const double last = value_at(f, part.to - INSET * length);
        mean += length / (part.to - step.from) *
                (mean_between(f, part, first, last, MOST_HALVINGS) - mean);
    }
    return mean;
}

double forcing_mean(field_t *field, point_t point, interval_t step, fault_t *fault)
{
    if (!field_varies_in_time(field))
        return field_at(field, point, step.from, fault);
    signal_t f = {.field = field, .point = point, .fault = fault};
    set_spacing(&f, step);
    return mean_over(&f, step);
}

double forcing_cell_mean(property_t *property, lidx_t cell, point_t point, interval_t step,
                         fault_t *fault)
{
    signal_t f = {.property = property, .cell = cell, .point = point, .fault = fault};
    set_spacing(&f, step);
    return mean_over(&f, step);
}

// The first cell of the same label, which has the same value if `first_of_label` is not NULL.
static lidx_t same_as(const mesh_t *mesh, lidx_t *first_of_label, lidx_t cell)
{
    if (!first_of_label)
        return cell;
    lidx_t *first = &first_of_label[mesh->cell_labels[cell]];
    *first = *first > 0 ? *first : cell + 1;
    return *first - 1;
}

static lidx_t *label_memory(const signal_t *f, const mesh_t *mesh)
{
    return is_uniform(f) ? alloc_zeroed(mesh->labels.label_count, sizeof(lidx_t)) : NULL;
}

void forcing_cell_means(const problem_t *problem, property_t *property, lidx_t count,
                        interval_t step, double *means, fault_t *fault)
{
    const mesh_t *mesh = &problem->domain.mesh;
    signal_t f = {.property = property, .fault = fault};
    set_spacing(&f, step);
    step.to = property_varies_in_time(property) ? step.to : step.from;
    // After a fault every cell is asked, since the one of lowest id is to be named.
    lidx_t *first_of_label = label_memory(&f, mesh);
    for (f.cell = 0; f.cell < count; f.cell++) {
        const lidx_t same = fault_clear(fault) ? same_as(mesh, first_of_label, f.cell) : f.cell;
        if (same == f.cell)
            f.point = geometry_centroid(mesh, f.cell);
        means[f.cell] = same == f.cell ? mean_over(&f, step) : means[same];
    }
    free(first_of_label);
}

static struct watched *add_watched(forcing_t *forcing, signal_t signal, lidx_t count)
{
    RESIZE(forcing->list, forcing->count + 1);
    forcing->list[forcing->count] = (struct watched){signal, count, NULL};
    return &forcing->list[forcing->count++];
}

void forcing_watch_field(forcing_t *forcing, field_t *field, const point_t *points, lidx_t count)
{
    if (!field || !field_varies_in_time(field))
        return;
    if (!field_varies_in_space(field)) {
        static const point_t anywhere = {0};
        points = &anywhere;
        count = 1;
    }
    struct watched *watched = add_watched(forcing, (signal_t){.field = field}, count);
    if (count > 0)
        memcpy(ALLOC(watched->points, count), points, count * sizeof *points);
}

void forcing_watch_property(forcing_t *forcing, property_t *property)
{
    if (property && property_varies_in_time(property))
        add_watched(forcing, (signal_t){.property = property, .cell = NO_INDEX},
                    forcing->problem->domain.owned);
}

void forcing_free(forcing_t *forcing)
{
    for (int i = 0; i < forcing->count; i++)
        free(forcing->list[i].points);
    free(forcing->list);
}

// Maxima over the points. The last is minus the time up to which nothing changes.
enum { BEND, CHANGE, SIZE, STEADY, MEASURES };

// Looks at the middle of each stretch between rows, or more often if the spacing asks for it.
static void measure_point(const signal_t *f, interval_t step, double *measures)
{
    const double length = step.to - step.from, first = value_at(f, step.from + INSET * length);
    const double last = value_at(f, step.to - INSET * length);
    double low = fmin(first, last), high = fmax(first, last), steady = step.from;
    for (interval_t part = {step.from, step.from}; part.to < step.to;) {
        const double reach =
            fmax(part.to + fmin(f->spacing, 0.5 * length), nextafter(part.to, INFINITY));
        part = (interval_t){part.to, fmin(fmin(next_row(f, part.to), reach), step.to)};
        const double time = 0.5 * (part.from + part.to), value = value_at(f, time);
        const double chord = first + (last - first) * (time - step.from) / length;
        measures[BEND] = fmax(measures[BEND], fabs(value - chord));
        low = fmin(low, value);
        high = fmax(high, value);
        steady = value == first && steady >= part.from - f->spacing ? time : steady;
    }
    if (high == low) // such a point counts for nothing, and so need not be watched
        return;
    measures[CHANGE] = fmax(measures[CHANGE], high - low);
    measures[SIZE] = fmax(measures[SIZE], fmax(-low, high));
    measures[STEADY] = fmax(measures[STEADY], -steady);
}

// A fault is left for the step itself to find.
static void measure(const forcing_t *forcing, const struct watched *watched, interval_t step,
                    double *measures)
{
    const mesh_t *mesh = &forcing->problem->domain.mesh;
    fault_t unread = {0};
    signal_t f = watched->signal;
    f.fault = &unread;
    set_spacing(&f, step);
    lidx_t *first_of_label = f.property ? label_memory(&f, mesh) : NULL;
    for (f.cell = 0; f.cell < watched->count; f.cell++)
        if (same_as(mesh, first_of_label, f.cell) == f.cell) {
            f.point = f.field ? watched->points[f.cell] : geometry_centroid(mesh, f.cell);
            measure_point(&f, step, measures);
        }
    free(first_of_label);
    // Every rank has seen the whole of a uniform field, so a hydrograph costs no reduction.
    if (!f.field || !is_uniform(&f))
        comm_max(&forcing->problem->domain.comm, measures, MEASURES);
}

static bool is_left_whole(const signal_t *f, interval_t proposed)
{
    const double length = proposed.to - proposed.from;
    return length <= SHORT_STEP_SHARE * proposed.from &&
           next_row(f, next_row(f, proposed.from + INSET * length)) >= proposed.to;
}

static double shortest_step(interval_t proposed)
{
    return resolution(proposed.from, proposed, MOST_PIECES);
}

// When a step that starts as `window` does is to end: at the window's end if that holds no event.
static double event_in(const forcing_t *forcing, const struct watched *watched, interval_t proposed,
                       interval_t window)
{
    const signal_t *f = &watched->signal;
    const double length = window.to - window.from, least = shortest_step(proposed);
    const double row = next_row(f, window.from + INSET * length);
    if (is_left_whole(f, proposed) || (length <= least * (1 + INSET) && row >= window.to))
        return window.to;
    double measures[MEASURES] = {[STEADY] = -window.to};
    measure(forcing, watched, window, measures);
    if (measures[BEND] <= fmax(EVENT_BEND * measures[CHANGE], EVENT_SIZE * measures[SIZE]))
        return window.to;
    if (row < window.to)
        return row;
    const double steady = -measures[STEADY] - window.from;
    return window.from + fmax(least, steady > least ? steady : 0.5 * length);
}

static bool holds_event(const forcing_t *forcing, interval_t proposed, interval_t window)
{
    for (int i = 0; i < forcing->count; i++)
        if (event_in(forcing, &forcing->list[i], proposed, window) < window.to)
            return true;
    return false;
}

// It reaches the second row of any table, or a few of the shortest steps of any expression.
static interval_t first_window(const forcing_t *forcing, interval_t proposed)
{
    interval_t window = proposed;
    for (int i = 0; i < forcing->count; i++) {
        const signal_t *f = &forcing->list[i].signal;
        window.to = fmin(window.to, next_row(f, next_row(f, window.from)));
        if (uses_t(f))
            window.to = fmin(window.to, window.from + FIRST_WINDOW * shortest_step(proposed));
    }
    return window;
}

// The window doubles while it holds no event. The search then costs in proportion to the step that
// is taken, and not to the one proposed, which on dry ground reaches the end of the run.
double forcing_step_end(const forcing_t *forcing, interval_t step)
{
    interval_t window = first_window(forcing, step);
    const double first_end = window.to;
    for (int i = 0; i < forcing->count; i++)
        for (double end = 0;
             (end = event_in(forcing, &forcing->list[i], step, window)) < window.to;)
            window.to = end;
    if (window.to < first_end)
        return window.to;
    while (window.to < step.to) {
        const double end = fmax(2 * window.to - step.from, nextafter(window.to, INFINITY));
        const interval_t wider = {step.from, fmin(end, step.to)};
        if (holds_event(forcing, step, wider))
            break;
        window = wider;
    }
    return window.to;
}

void forcing_check_step(forcing_t *forcing, interval_t step)
{
    for (int i = 0; i < forcing->count && !forcing->warned; i++) {
        // Only what the step hides whole is worth a notice, and not a bend or a single jump.
        const struct watched *watched = &forcing->list[i];
        double measures[MEASURES] = {0};
        if (event_in(forcing, watched, step, step) < step.to)
            measure(forcing, watched, step, measures);
        forcing->warned = measures[BEND] > fmax(0.95 * measures[CHANGE], 0.1 * measures[SIZE]);
        if (forcing->warned)
            notes_add(forcing->problem->notes,
                      "the fixed step from t = %.6g to %.6g holds a whole event of a source or a "
                      "boundary value, and smears it; lower time.dt or leave it out",
                      step.from, step.to);
    }
}
