// The flows are those that the steps themselves used, and every sum is exact. So in each row what
// is stored equals what was there, plus the boundaries' totals and the sources, to rounding; and
// the row is the same on any rank count.
#include "src/run/integrals.h"

#include <string.h>

#include "base/alloc.h"
#include "io/field.h"
#include "mesh/geometry.h"
#include "src/run/crossings.h"

enum { SUM_WORDS = sizeof(sum_t) / sizeof(int64_t) };

static const char darcy_wells[] = "darcy.well.";
static const char names_dataset[] = "integral_names", totals_dataset[] = "integral_totals";
static const config_key_t integral_keys[] = {{.name = "value"}, {0}};

// A crossing or a well. For each budget its columns are a rate, a total and, in a well of a
// computed flow, the concentration in its water.
typedef struct {
    const char *section;
    const crossed_sides_t *crossing; // NULL for a well
    bool has_water;
    int column;
} meter_t;

// A row as it is just after a step.
typedef struct {
    double time;
    double *values;
} integrands_t;

struct integrals {
    const problem_t *problem;
    solver_t *solver;
    const schedule_t *schedule;
    history_t *history;

    int meter_count, integrand_count, first_integral, width;
    int energy; // its column, or NO_INDEX
    crossings_t crossings;
    meter_t *meters;
    field_t **integrands;
    char **names;      // of the columns
    bool *is_stepwise; // by column: it holds through a step, and is not interpolated

    // This rank's shares. Totals are by meter, then budget, after the last even and odd steps.
    sum_t *sums, *totals[2];

    integrands_t before, after;
    double time; // after the last step
    double next; // the time of the next row
    bool has_first_row;
};

static int total_count(const integrals_t *integrals)
{
    return integrals->meter_count * integrals->solver->budget_count;
}

// Takes over the name. `section` is the one to blame if another column has it.
static void add_column(integrals_t *integrals, char *name, bool is_stepwise, const char *section,
                       fault_t *fault)
{
    bool taken = strcmp(name, "time") == 0;
    for (int c = 0; c < integrals->width; c++)
        taken |= strcmp(integrals->names[c], name) == 0;
    if (taken)
        config_refuse(integrals->problem->config, section, NULL, fault,
                      INTEGRALS_FILE " would have two columns called %s; rename [%s]", name,
                      section);
    integrals->names = alloc_resize(integrals->names, (size_t)integrals->width + 1, sizeof name);
    RESIZE(integrals->is_stepwise, integrals->width + 1);
    integrals->names[integrals->width] = name;
    integrals->is_stepwise[integrals->width++] = is_stepwise;
}

static void add_meter(integrals_t *integrals, meter_t meter, const char *prefix, fault_t *fault)
{
    const char *section = meter.section, *name = section + strlen(prefix);
    meter.column = integrals->width;
    RESIZE(integrals->meters, integrals->meter_count + 1);
    integrals->meters[integrals->meter_count++] = meter;
    for (int q = 0; q < integrals->solver->budget_count; q++) {
        const char *budget = integrals->solver->budgets[q].name;
        add_column(integrals, alloc_format("%s.%s_rate", name, budget), true, section, fault);
        add_column(integrals, alloc_format("%s.%s_total", name, budget), false, section, fault);
        if (meter.has_water)
            add_column(integrals, alloc_format("%s.%s", name, budget), true, section, fault);
    }
}

static void add_meters(integrals_t *integrals, fault_t *fault)
{
    const problem_t *problem = integrals->problem;
    const crossings_t *crossings = &integrals->crossings;
    for (int c = 0; c < crossings->count; c++)
        add_meter(integrals, (meter_t){crossings->list[c].section, .crossing = &crossings->list[c]},
                  c < problem->boundaries.count ? "boundary." : CROSS_SECTION_PREFIX, fault);
    const char *const well_prefixes[] = {"well.", darcy_wells}, *section = NULL;
    for (int p = 0; p < COUNT_OF(well_prefixes); p++)
        for (int i = 0; (section = config_section(problem->config, well_prefixes[p], i)); i++)
            add_meter(integrals, (meter_t){section, .has_water = well_prefixes[p] == darcy_wells},
                      well_prefixes[p], fault);
}

static void watch_crossings(const integrals_t *integrals)
{
    const crossings_t *crossings = &integrals->crossings;
    lidx_t count = 0;
    for (int c = 0; c < crossings->count; c++)
        count += crossings->list[c].count;
    cell_side_t *sides = alloc_zeroed((size_t)count, sizeof *sides), *next = sides;
    for (int c = 0; c < crossings->count; c++)
        for (lidx_t s = 0; s < crossings->list[c].count; s++)
            *next++ = crossings->list[c].sides[s];
    integrals->solver->methods->watch(integrals->solver, sides, count);
    free(sides);
}

static void add_integrands(integrals_t *integrals, fault_t *fault)
{
    static const char prefix[] = "integral.";
    config_t *config = integrals->problem->config;
    const char *variables[SOLVER_COLUMNS + 1] = {0}, *section = NULL;
    for (int c = 0; c < integrals->solver->column_count; c++)
        variables[c] = integrals->solver->columns[c].name;
    integrals->first_integral = integrals->width;
    for (int i = 0; (section = config_section(config, prefix, i)); i++) {
        CONFIG_EXPECT(config, section, fault, integral_keys);
        field_t *field = field_read_over(config, section, integral_keys, variables, fault);
        if (field && isfinite(integrals->problem->end))
            field_covers(field, integrals->problem->end, fault);
        integrals->integrands =
            alloc_resize(integrals->integrands, (size_t)i + 1, sizeof(field_t *));
        integrals->integrands[integrals->integrand_count++] = field;
        add_column(integrals, alloc_format("%s", section + strlen(prefix)), false, section, fault);
    }
}

integrals_t *integrals_create(const problem_t *problem, solver_t *solver,
                              const schedule_t *schedule, const char *folder, fault_t *fault)
{
    if (!schedule->integrals)
        return NULL;
    integrals_t *integrals = alloc_zeroed(1, sizeof *integrals);
    *integrals = (integrals_t){.problem = problem, .solver = solver, .schedule = schedule};
    for (int q = 0; q < solver->budget_count; q++) {
        const char *budget = solver->budgets[q].name;
        add_column(integrals, alloc_format("%s", budget), false, "model", fault);
        add_column(integrals, alloc_format("%s.sources", budget), false, "model", fault);
    }
    // An integral of that name takes its place.
    const bool energy =
        solver->add_energy && !config_has_section(problem->config, "integral.energy");
    integrals->energy = energy ? integrals->width : NO_INDEX;
    if (energy)
        add_column(integrals, alloc_format("energy"), solver->fixed_steps, "model", fault);
    integrals->crossings = crossings_read(problem, fault);
    crossings_locate(&integrals->crossings, problem, fault);
    add_meters(integrals, fault);
    add_integrands(integrals, fault);
    if (!comm_agree(&problem->domain.comm, fault)) {
        integrals_free(integrals);
        return NULL;
    }
    if (solver->methods->watch)
        watch_crossings(integrals);
    integrals->history = history_create(problem->domain.comm, folder, INTEGRALS_FILE,
                                        (const char *const *)integrals->names, integrals->width);
    ALLOC(integrals->sums, integrals->width);
    ALLOC(integrals->totals[0], total_count(integrals));
    ALLOC(integrals->totals[1], total_count(integrals));
    ALLOC(integrals->before.values, integrals->width);
    ALLOC(integrals->after.values, integrals->width);
    return integrals;
}

bool integrals_relocate(integrals_t *integrals, fault_t *fault)
{
    if (!integrals)
        return true;
    const problem_t *problem = integrals->problem;
    crossings_locate(&integrals->crossings, problem, fault);
    watch_crossings(integrals);
    return comm_agree(&problem->domain.comm, fault);
}

void integrals_free(integrals_t *integrals)
{
    if (!integrals)
        return;
    crossings_free(&integrals->crossings);
    for (int i = 0; i < integrals->integrand_count; i++)
        field_free(integrals->integrands[i]);
    for (int c = 0; c < integrals->width; c++)
        free(integrals->names[c]);
    history_free(integrals->history);
    free(integrals->meters);
    free(integrals->integrands);
    free(integrals->names);
    free(integrals->is_stepwise);
    free(integrals->sums);
    free(integrals->totals[0]);
    free(integrals->totals[1]);
    free(integrals->before.values);
    free(integrals->after.values);
    free(integrals);
}

history_t *integrals_history(const integrals_t *integrals)
{
    return integrals ? integrals->history : NULL;
}

enum { RATE, TOTAL, WATER };

static int column_of(const meter_t *meter, int budget, int part)
{
    return meter->column + budget * (meter->has_water ? WATER + 1 : WATER) + part;
}

static void book(integrals_t *integrals, const meter_t *meter, const double *amounts, double factor)
{
    const solver_t *solver = integrals->solver;
    sum_t *totals =
        integrals->totals[solver->steps % 2] + (meter - integrals->meters) * solver->budget_count;
    for (int q = 0; q < solver->budget_count; q++)
        if (amounts[q] != 0) {
            sum_add(&integrals->sums[column_of(meter, q, RATE)],
                    factor * amounts[q] / solver->flow_duration);
            sum_add(&totals[q], factor * amounts[q]);
        }
}

static void book_well(integrals_t *integrals, const meter_t *meter, fault_t *fault)
{
    const solver_t *solver = integrals->solver;
    const interval_t step = {integrals->time, solver->time};
    well_flow_t flow;
    for (int k = 0; solver->methods->well_flow(solver, meter->section, k, step, &flow, fault);
         k++) {
        book(integrals, meter, flow.rates, solver->flow_duration);
        for (int q = 0; meter->has_water && q < solver->budget_count; q++)
            sum_add(&integrals->sums[column_of(meter, q, WATER)], flow.water);
    }
}

// Adds the last step to the totals, and starts the sums with its rates.
static void book_step(integrals_t *integrals, fault_t *fault)
{
    const solver_t *solver = integrals->solver;
    const int now = (int)(solver->steps % 2);
    memset(integrals->sums, 0, (size_t)integrals->width * sizeof(sum_t));
    if (!solver->leaped)
        memcpy(integrals->totals[now], integrals->totals[!now],
               (size_t)total_count(integrals) * sizeof(sum_t));
    for (const meter_t *meter = integrals->meters;
         meter < integrals->meters + integrals->meter_count; meter++) {
        for (lidx_t s = 0; meter->crossing && s < meter->crossing->count; s++) {
            double amounts[SOLVER_BUDGETS];
            solver->methods->outflow(solver, meter->crossing->sides[s], amounts);
            book(integrals, meter, amounts, meter->crossing->signs[s]);
        }
        if (!meter->crossing)
            book_well(integrals, meter, fault);
    }
    integrals->time = solver->time;
}

static void integrate(integrals_t *integrals, fault_t *fault)
{
    const solver_t *solver = integrals->solver;
    const domain_t *domain = &integrals->problem->domain;
    fault_t here;
    for (lidx_t cell = 0; cell < domain->owned && integrals->integrand_count > 0; cell++) {
        double variables[SOLVER_COLUMNS];
        solver->methods->evaluate(solver, cell, variables);
        const point_t at = geometry_centroid(&domain->mesh, cell);
        const double area = geometry_area(&domain->mesh, cell);
        here.status = STATUS_DONE;
        for (int i = 0; i < integrals->integrand_count; i++) {
            field_t *field = integrals->integrands[i];
            field_set_variables(field, variables);
            sum_add(&integrals->sums[integrals->first_integral + i],
                    area * field_in_cell(field, &domain->mesh, cell, at, solver->time, &here));
        }
        if (!fault_clear(&here))
            fault_keep_lowest(fault, &here, domain->mesh.ids[cell]);
    }
}

// The sums hold the last step's rates, if there was one.
static bool take_sample(integrals_t *integrals, fault_t *fault)
{
    const solver_t *solver = integrals->solver;
    const comm_t *comm = &integrals->problem->domain.comm;
    const int budgets = solver->budget_count;
    sum_t *sums = integrals->sums, stored[SOLVER_BUDGETS] = {0};
    solver->methods->content(solver, stored);
    for (int q = 0; q < budgets; q++) {
        sums[2 * q] = stored[q];
        sums[2 * q + 1] = solver->budgets[q].sources;
        for (int m = 0; m < integrals->meter_count; m++)
            sums[column_of(&integrals->meters[m], q, TOTAL)] =
                integrals->totals[solver->steps % 2][m * budgets + q];
    }
    if (integrals->energy != NO_INDEX)
        solver->add_energy(solver, &sums[integrals->energy]);
    integrate(integrals, fault);
    comm_sum(comm, sums, integrals->width);

    const integrands_t sample = {solver->time, integrals->before.values};
    integrals->before = integrals->after;
    integrals->after = sample;
    for (int c = 0; c < integrals->width; c++)
        sample.values[c] = sum_value(&sums[c]);
    for (const meter_t *meter = integrals->meters;
         meter < integrals->meters + integrals->meter_count; meter++)
        for (int q = 0; meter->has_water && q < budgets; q++) {
            double *water = &sample.values[column_of(meter, q, WATER)];
            *water = *water != 0 ? sample.values[column_of(meter, q, RATE)] / *water + 0.0 : 0;
        }
    return comm_agree(comm, fault);
}

bool integrals_start(integrals_t *integrals, fault_t *fault)
{
    if (!integrals)
        return true;
    const schedule_t *schedule = integrals->schedule;
    integrals->time = integrals->solver->time;
    integrals->has_first_row = integrals->solver->steps > 0 && !schedule->steady;
    if (schedule->gauge_every > 0)
        integrals->next =
            schedule_next(schedule, schedule->gauge_every, schedule_reach(integrals->solver));
    // A steady model has no state before its solve.
    return schedule->steady || take_sample(integrals, fault);
}

static bool add_row(integrals_t *integrals, double time, fault_t *fault)
{
    if (history_full(integrals->history) && !history_flush(integrals->history, false, fault))
        return false;
    const integrands_t before = integrals->before, after = integrals->after;
    const double weight = time < after.time ? (time - before.time) / (after.time - before.time) : 1;
    double *row = history_add(integrals->history, time);
    for (int c = 0; c < integrals->width; c++)
        row[c] = weight >= 1 || integrals->is_stepwise[c]
                     ? after.values[c]
                     : before.values[c] + weight * (after.values[c] - before.values[c]);
    return true;
}

// A sample costs a pass over the cells, and is needed only at both ends of a step that has a row.
static bool needs_sample(const integrals_t *integrals)
{
    const solver_t *solver = integrals->solver;
    const double margin = 1 + 1e-6; // a step may stretch a little, to land on an output
    return !integrals->has_first_row || solver->longest_next_step == 0 ||
           integrals->next <= schedule_reach(solver) + margin * solver->longest_next_step;
}

bool integrals_record(integrals_t *integrals, fault_t *fault)
{
    if (!integrals)
        return true;
    const schedule_t *schedule = integrals->schedule;
    const double every = schedule->gauge_every;
    fault_t ignored = {0}; // the step itself has read the same values
    book_step(integrals, &ignored);
    if (every == 0)
        integrals->next = schedule->steady ? INFINITY : integrals->time;
    if (needs_sample(integrals) && !take_sample(integrals, fault))
        return false;
    if (!integrals->has_first_row && !add_row(integrals, 0, fault))
        return false;
    integrals->has_first_row = true;
    while (integrals->next <= schedule_reach(integrals->solver)) {
        if (!add_row(integrals, integrals->next, fault))
            return false;
        integrals->next = every > 0 ? schedule_next(schedule, every, integrals->next) : INFINITY;
    }
    return true;
}

void integrals_finish(integrals_t *integrals)
{
    if (!integrals || integrals->has_first_row)
        return;
    double *row = history_add(integrals->history, 0);
    for (int c = 0; c < integrals->width; c++)
        row[c] = integrals->is_stepwise[c] ? NAN : integrals->after.values[c];
    integrals->has_first_row = true;
}

// The meters' sections, a line each. To be freed.
static char *list_meters(const integrals_t *integrals)
{
    char *list = alloc_zeroed(1, 1);
    for (int m = 0; m < integrals->meter_count; m++) {
        char *longer = alloc_format("%s%s\n", list, integrals->meters[m].section);
        free(list);
        list = longer;
    }
    return list;
}

size_t integrals_entries(const integrals_t *integrals)
{
    return integrals ? (size_t)2 * SUM_WORDS * (size_t)total_count(integrals) : 0;
}

void integrals_save(const integrals_t *integrals, checkpoint_t *file)
{
    if (integrals_entries(integrals) == 0)
        return;
    const int count = total_count(integrals);
    sum_t *totals = alloc_zeroed(2 * (size_t)count, sizeof *totals);
    memcpy(totals, integrals->totals[0], (size_t)count * sizeof *totals);
    memcpy(totals + count, integrals->totals[1], (size_t)count * sizeof *totals);
    comm_sum(&integrals->problem->domain.comm, totals, 2 * count);
    for (int i = 0; i < 2 * count; i++)
        sum_carry(&totals[i]);
    char *list = list_meters(integrals);
    checkpoint_put_text(file, names_dataset, list);
    checkpoint_put(file, totals_dataset, CHECKPOINT_INTEGER, totals, 2 * count * SUM_WORDS);
    free(list);
    free(totals);
}

// Rank 0 takes over the totals.
void integrals_load(integrals_t *integrals, checkpoint_t *file)
{
    if (integrals_entries(integrals) == 0)
        return;
    const int count = total_count(integrals);
    char *list = list_meters(integrals);
    char *held =
        checkpoint_has(file, names_dataset) ? checkpoint_get_text(file, names_dataset) : NULL;
    sum_t *totals = alloc_zeroed(2 * (size_t)count, sizeof *totals);
    if (held && strcmp(held, list) == 0)
        checkpoint_get(file, totals_dataset, CHECKPOINT_INTEGER, totals, 2 * count * SUM_WORDS);
    else if (integrals->solver->steps > 0)
        notes_add(integrals->problem->notes,
                  "the checkpoint has no totals for these boundaries, cross sections and wells, so "
                  "in " INTEGRALS_FILE " they count from t = %.9g",
                  integrals->solver->time);
    for (int k = 0; k < 2 && integrals->problem->domain.comm.rank == 0; k++)
        memcpy(integrals->totals[k], totals + (ptrdiff_t)k * count, (size_t)count * sizeof *totals);
    free(totals);
    free(held);
    free(list);
}

void integrals_forget(integrals_t *integrals, const char *section)
{
    for (int m = 0; integrals && m < integrals->meter_count; m++) {
        if (strcmp(integrals->meters[m].section, section) != 0)
            continue;
        const size_t budgets = (size_t)integrals->solver->budget_count;
        for (int k = 0; k < 2; k++)
            memset(integrals->totals[k] + m * budgets, 0, budgets * sizeof(sum_t));
        notes_add(integrals->problem->notes,
                  "%s: [%s] has moved, so its totals count from t = %.9g",
                  config_origin(integrals->problem->config, section, NULL), section,
                  integrals->solver->time);
    }
}
