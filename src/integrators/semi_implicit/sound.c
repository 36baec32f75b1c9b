// Notices a flow that sound shapes, which this step gets wrong: it smears shocks into false states,
// and passes over a water hammer. Also a vapour that nears the speed of sound inside the liquid.
//
// A step changes the pressure by x and each velocity by du. In sound, the energies x^2 / 2K and
// m du^2 / 2 of those changes are equal. In a flow at the Mach number M their ratio is about M^2.
#include "base/timer.h"
#include "mesh/geometry.h"
#include "src/integrators/semi_implicit/scheme.h"
#include "src/models/two_fluid/liquid_law.h"

// A step is passed if it changes no cell's pressure by this share.
static const double STRONG_CHANGE = 0.05;

// The square of a Mach number of 0.3, where flow stops being incompressible.
static const double COMPRESSIBLE_RATIO = 0.09;

// A liquid rings each time that a cell fills. Sound matters only if a step's holds this share of
// the greatest kinetic energy so far, or if it changes some cell's volume by the second share.
static const double LOUD_SHARE = 0.02, STRONG_STRAIN = 0.01;

// A step that takes this share of the greatest kinetic energy so far has stopped the flow dead.
static const double HAMMER_SHARE = 0.5;

// The last vapour leaves any cell that fills at a great speed. It matters once it runs so through
// this share of the liquid.
static const double PIERCED_SHARE = 0.05;

// A step in which sound crosses fewer cells than this follows its long waves.
static const double RESOLVED_CELLS = 10;

enum {
    CAPACITY,    // V / K
    COMPRESSION, // V x / K
    ELASTIC,     // V x^2 / K
    IMPULSIVE,   // V m du^2
    KINETIC,     // of the mixture before the step, doubled like the others
    KINETIC_AFTER,
    LIQUID_MASS,
    PIERCED_MASS, // of that, in cells that it mostly fills, where the slip is compressible
    STRONG_CELLS,
    STRAINED_CELLS,
    SUMS
};

static double doubled_energy(const double *mass, vector_t liquid, vector_t vapour)
{
    const vector_t momentum = combine(mass[LIQUID], liquid, mass[VAPOUR], vapour);
    return dot(momentum, momentum) / (mass[LIQUID] + mass[VAPOUR]);
}

// A bound on the differences of pressure that gravity makes.
static double hydrostatic_range(const semi_implicit_t *scheme)
{
    enum { EAST, MINUS_WEST, NORTH, MINUS_SOUTH, WEIGHT_X, WEIGHT_Y, BOUNDS };
    double largest[BOUNDS] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    for (lidx_t cell = 0; cell < scheme->domain->owned; cell++) {
        const primitives_t *q = &scheme->nodes[cell];
        const point_t at = geometry_centroid(&scheme->domain->mesh, cell);
        const double mass = q->mass[LIQUID] + q->mass[VAPOUR];
        const double own[BOUNDS] = {
            at.x, -at.x, at.y, -at.y, mass * fabs(q->gravity.x), mass * fabs(q->gravity.y)};
        for (int b = 0; b < BOUNDS; b++)
            largest[b] = greater(largest[b], own[b]);
    }
    comm_max(&scheme->domain->comm, largest, BOUNDS);
    return largest[WEIGHT_X] * (largest[EAST] + largest[MINUS_WEST]) +
           largest[WEIGHT_Y] * (largest[NORTH] + largest[MINUS_SOUTH]);
}

// A change of pressure up to `excused` is not sound.
static void add_cell(const semi_implicit_t *scheme, lidx_t cell, const step_t *step, double excused,
                     double *sums)
{
    const primitives_t *q = &scheme->nodes[cell];
    const state_t *now = &scheme->state;
    const double area = scheme->graph.area[cell], change = now->pressure[cell] - q->pressure;
    const double capacity = scheme->pressure.storage[cell] * (step->dt * step->tau);
    const double mass[] = {now->mass[LIQUID][cell], now->mass[VAPOUR][cell]};
    sums[CAPACITY] += capacity;
    sums[COMPRESSION] += capacity * change;
    sums[ELASTIC] += capacity * square(change);
    EACH_PHASE (k) {
        const vector_t acceleration = vector_at(now->acceleration[k], cell);
        sums[IMPULSIVE] += area * square(step->tau) * q->mass[k] * dot(acceleration, acceleration);
    }
    sums[KINETIC] += area * doubled_energy(q->mass, q->velocity[LIQUID], q->velocity[VAPOUR]);
    sums[KINETIC_AFTER] += area * doubled_energy(mass, vector_at(now->velocity[LIQUID], cell),
                                                 vector_at(now->velocity[VAPOUR], cell));
    const vector_t slip = difference(q->velocity[VAPOUR], q->velocity[LIQUID]);
    if (q->density[VAPOUR] * dot(slip, slip) >
            COMPRESSIBLE_RATIO * scheme->mix.gamma * q->pressure &&
        q->fraction[LIQUID] > q->fraction[VAPOUR])
        sums[PIERCED_MASS] += area * q->mass[LIQUID];
    sums[LIQUID_MASS] += area * q->mass[LIQUID];
    sums[STRONG_CELLS] += fabs(change) > STRONG_CHANGE * q->pressure + excused;
    sums[STRAINED_CELLS] += capacity * fabs(change) > STRONG_STRAIN * area;
}

// The liquid's law matters only to sound: where the flow has a hammer, or time.dt resolves waves.
static void check_liquid_law(const semi_implicit_t *scheme, const step_t *step)
{
    if (scheme->mix.default_liquid == 0 || (scheme->sound_time == 0 && scheme->fixed_dt == 0))
        return;
    const double crossed =
        step->dt * sqrt(WATER_BULK_MODULUS / density_at(&scheme->mix, LIQUID, 0));
    double strays = 0;
    for (lidx_t cell = 0; cell < scheme->domain->owned; cell++) {
        const double width = scheme->edges[scheme->sides[cell].list[0].edge].distance;
        if ((scheme->sound_time > 0 || crossed < RESOLVED_CELLS * width) &&
            liquid_law_strays(&scheme->mix, scheme->state.pressure[cell],
                              scheme->nodes[cell].fraction[VAPOUR]))
            strays = 1;
    }
    comm_max(&scheme->domain->comm, &strays, 1);
    if (strays > 0)
        note_liquid_law(scheme->problem->notes);
}

static void check_waves(semi_implicit_t *scheme, const step_t *step)
{
    if (scheme->sound_time > 0)
        return;
    // The first step puts the liquid's weight on an initial pressure that may be uniform.
    const double excused = scheme->solver.steps == 1 ? hydrostatic_range(scheme) : 0;
    double sums[SUMS] = {0};
    for (lidx_t cell = 0; cell < scheme->domain->owned; cell++)
        add_cell(scheme, cell, step, excused, sums);
    const double start = timer_now();
    MPI_Allreduce(MPI_IN_PLACE, sums, SUMS, MPI_DOUBLE, MPI_SUM, scheme->domain->comm.mpi);
    scheme->solver.reduction_seconds += timer_now() - start;

    // A pressure that rises everywhere alike, as in a vessel being filled, is not sound.
    const double elastic = sums[ELASTIC] - square(sums[COMPRESSION]) / sums[CAPACITY];
    scheme->peak_energy = greater(scheme->peak_energy, sums[KINETIC]);
    const bool shock = elastic > COMPRESSIBLE_RATIO * sums[IMPULSIVE] &&
                       (elastic > LOUD_SHARE * scheme->peak_energy || sums[STRAINED_CELLS] > 0);
    const bool hammer = sums[KINETIC] - sums[KINETIC_AFTER] > HAMMER_SHARE * scheme->peak_energy;
    if (sums[STRONG_CELLS] > 0 && (shock || hammer))
        scheme->sound_time = step->interval.to;
    if (scheme->slip_time == 0 && sums[PIERCED_MASS] > PIERCED_SHARE * sums[LIQUID_MASS])
        scheme->slip_time = step->interval.to;
    semi_implicit_warn_of_sound(scheme);
}

void semi_implicit_check_sound(semi_implicit_t *scheme, const step_t *step)
{
    check_waves(scheme, step);
    check_liquid_law(scheme, step);
}

void semi_implicit_warn_of_sound(const semi_implicit_t *scheme)
{
    if (scheme->sound_time > 0)
        notes_add(scheme->problem->notes,
                  "by t = %.3g s this flow has a shock or a water hammer, which the semi-implicit "
                  "step smears: the pressure and the void may be far off. Set scheme.integrator = "
                  "explicit, which follows sound",
                  scheme->sound_time);
    if (scheme->slip_time > 0)
        notes_add(
            scheme->problem->notes,
            "by t = %.3g s the vapour shoots through the liquid at over 0.3 times the speed of "
            "sound, which aerates the liquid and takes its energy. Only drag holds bubbles "
            "back: for water with a free surface, set model.drag_linear = 5e4",
            scheme->slip_time);
}
