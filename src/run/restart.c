#include "src/run/restart.h"

#include <inttypes.h>
#include <string.h>

#include "base/alloc.h"
#include "io/checkpoint.h"
#include "io/input.h"
#include "io/output_file.h"
#include "src/problem/inherited.h"

enum { FORMAT = 1, SUM_WORDS = sizeof(sum_t) / sizeof(int64_t), NAME_SIZE = 256 };

// When the maps began, if that was not at time 0. INFINITY if they are not kept.
static const char maps_from[] = "maps_from";

// The date of t = 0. Empty if no table has had dates.
static const char start_date[] = "start_date";

typedef struct {
    char text[NAME_SIZE];
} name_t;

static name_t name_in(const char *group, const char *member)
{
    name_t name;
    snprintf(name.text, sizeof name.text, "%s/%s", group, member);
    return name;
}

static int array_count(const saved_t *saved)
{
    int count = 0;
    while (count < SOLVER_SAVED && saved->arrays[count].name)
        count++;
    return count;
}

static void add_word(char **list, const char *word)
{
    char *longer = alloc_format("%s%s%s", *list, **list ? " " : "", word);
    free(*list);
    *list = longer;
}

// The names of all that the solver keeps, which differ between some schemes of one model.
// `released` leaves out what released checkpoints lack.
static char *contents_of(const saved_t *saved, bool released)
{
    char *list = alloc_zeroed(1, 1);
    for (int i = 0; i < array_count(saved); i++)
        if (!released || !saved->arrays[i].absent)
            add_word(&list, saved->arrays[i].name);
    for (int i = 0; i < SOLVER_SAVED && saved->numbers[i].name; i++)
        add_word(&list, saved->numbers[i].name);
    for (int i = 0; i < SOLVER_SAVED && saved->counts[i].name; i++)
        add_word(&list, saved->counts[i].name);
    return list;
}

static void put_integer(checkpoint_t *file, const char *name, gidx_t value)
{
    checkpoint_put(file, name, CHECKPOINT_INTEGER, &value, 1);
}

static gidx_t get_integer(checkpoint_t *file, const char *name)
{
    gidx_t value = 0;
    checkpoint_get(file, name, CHECKPOINT_INTEGER, &value, 1);
    return value;
}

static void put_identity(checkpoint_t *file, const run_t *run, const saved_t *saved)
{
    char *contents = contents_of(saved, false);
    put_integer(file, "format", FORMAT);
    checkpoint_put_text(file, "version", RESSAC_VERSION);
    checkpoint_put_text(file, "model", run->model);
    checkpoint_put_text(file, "contents", contents);
    checkpoint_put_text(file, "mesh/name", run->mesh_name);
    put_integer(file, "mesh/cells", run->problem.domain.total);
    put_integer(file, "mesh/fingerprint", (gidx_t)run->problem.domain.fingerprint);
    free(contents);
}

static void put_total(checkpoint_t *file, const comm_t *comm, name_t name, sum_t share)
{
    comm_sum(comm, &share, 1);
    sum_carry(&share);
    checkpoint_put(file, name.text, CHECKPOINT_INTEGER, &share, SUM_WORDS);
}

static void put_solver(checkpoint_t *file, const run_t *run, const saved_t *saved)
{
    const solver_t *solver = run->solver;
    checkpoint_put(file, "time", CHECKPOINT_REAL, &solver->time, 1);
    put_integer(file, "steps", solver->steps);
    for (int i = 0; i < array_count(saved); i++)
        checkpoint_put_cells(file, name_in("cells", saved->arrays[i].name).text,
                             saved->arrays[i].values);
    for (int i = 0; i < SOLVER_SAVED && saved->numbers[i].name; i++)
        checkpoint_put(file, name_in("numbers", saved->numbers[i].name).text, CHECKPOINT_REAL,
                       saved->numbers[i].value, 1);
    for (int i = 0; i < SOLVER_SAVED && saved->counts[i].name; i++) {
        gidx_t total = *saved->counts[i].value;
        comm_count(&run->comm, &total, 1);
        put_integer(file, name_in("counts", saved->counts[i].name).text, total);
    }
    for (int i = 0; i < solver->budget_count; i++) {
        const budget_t *budget = &solver->budgets[i];
        put_total(file, &run->comm, name_in("inflow", budget->name), budget->inflow);
        put_total(file, &run->comm, name_in("sources", budget->name), budget->sources);
    }
}

// The date outlasts a launch that reads no table with dates.
static excerpt_t date_of_start(config_t *config)
{
    const excerpt_t date = input_start(config);
    return *date.text ? date : input_set_of(config)->imposed_start;
}

static const json_t *files_of(const record_t *record)
{
    return json_object_get(record->provenance, "inputs");
}

static checkpoint_t *put_all(const run_t *run, const record_t *record, fault_t *fault)
{
    const saved_t saved = run->solver->methods->saved(run->solver);
    const series_t *series = &record->series;
    char *path = alloc_format("%s/" RESTART_FILE, run->folder);
    const size_t entries = (size_t)series->count + integrals_entries(run->integrals) +
                           inherited_entries(run->problem.inherited) +
                           changes_entries(record->case_text, files_of(record));
    checkpoint_t *file =
        checkpoint_create(&run->problem.domain, path,
                          array_count(&saved) + run->solver->extra_arrays, entries, fault);
    free(path);
    put_identity(file, run, &saved);
    changes_save(record->case_text, files_of(record), file);
    checkpoint_put_text(file, start_date, date_of_start(run->problem.config).text);
    inherited_save(run->problem.inherited, file);
    put_solver(file, run, &saved);
    const double from = run->problem.drops_maps ? INFINITY : run->maps_from;
    if (from > 0)
        checkpoint_put(file, maps_from, CHECKPOINT_REAL, &from, 1);
    if (run->solver->methods->save)
        run->solver->methods->save(run->solver, file);
    integrals_save(run->integrals, file);
    steady_save(run->steady, file);
    checkpoint_put(file, "initial", CHECKPOINT_REAL, record->initial, run->solver->budget_count);
    checkpoint_put(file, "snapshots", CHECKPOINT_REAL, series->times, series->count);
    return file;
}

bool restart_save(const run_t *run, const record_t *record, fault_t *fault)
{
    return checkpoint_commit(put_all(run, record, fault));
}

bool restart_try(const run_t *run, const record_t *record, fault_t *fault)
{
    return checkpoint_try(put_all(run, record, fault));
}

bool restart_prepare(run_t *run, fault_t *fault)
{
    double exists = run->comm.rank == 0 && output_exists(run->folder, RESTART_FILE);
    comm_max(&run->comm, &exists, 1);
    if (exists == 0)
        return true;
    char *path = alloc_format("%s/" RESTART_FILE, run->folder);
    checkpoint_t *file = checkpoint_open(&run->problem.domain, path, fault);
    if (checkpoint_has(file, start_date)) {
        char *date = checkpoint_get_text(file, start_date);
        input_impose_start(run->problem.config, date);
        free(date);
    }
    checkpoint_get(file, "time", CHECKPOINT_REAL, &input_set_of(run->problem.config)->resumed_at,
                   1);
    inherited_load(run->problem.inherited, file);
    checkpoint_close(file);
    free(path);
    return fault_clear(fault);
}

static void check_identity(checkpoint_t *file, const char *path, const run_t *run,
                           const saved_t *saved, fault_t *fault)
{
    const domain_t *domain = &run->problem.domain;
    const gidx_t format = get_integer(file, "format");
    if (format != FORMAT)
        fault_input(fault, path, 0,
                    "has format %" PRId64 ", and this ressac reads format %d; continue with the "
                    "version that wrote it",
                    format, FORMAT);
    char *model = checkpoint_get_text(file, "model");
    if (strcmp(model, run->model) != 0)
        fault_input(fault, path, 0,
                    "holds the model %s, but the case has %s; restart with the case that wrote it",
                    model, run->model);
    char *mesh = checkpoint_get_text(file, "mesh/name");
    const gidx_t cells = get_integer(file, "mesh/cells");
    if (get_integer(file, "mesh/fingerprint") != (gidx_t)domain->fingerprint)
        fault_input(fault, path, 0,
                    "was written on another mesh (%s, %" PRId64 " cells) than the case's (%s, "
                    "%" PRId64
                    " cells); restart with the same mesh, refine and periodic boundaries%s",
                    mesh, cells, run->mesh_name, domain->total,
                    domain->mesh.labels.elevations
                        ? ". Until version 0.2.0 a run took z from the nodes, and not from the "
                          "cells: to continue one, set mesh.elevation = nodes"
                        : "");
    if (checkpoint_has(file, "adapt") && !domain->adapts)
        fault_input(fault, path, 0,
                    "holds an adapted mesh; restart with the [adapt] that wrote it, or start a new "
                    "run with initial.from");
    char *held = checkpoint_get_text(file, "contents"), *needed = contents_of(saved, false);
    char *released = contents_of(saved, true);
    for (int i = 0; i < array_count(saved); i++)
        if (saved->arrays[i].absent)
            *saved->arrays[i].absent = strcmp(held, released) == 0;
    if (strcmp(held, needed) != 0 && strcmp(held, released) != 0)
        fault_input(fault, path, 0,
                    "holds \"%s\", but the case's model and scheme keep \"%s\"; restart with those "
                    "that wrote it",
                    held, needed);
    free(released);
    free(needed);
    free(held);
    free(mesh);
    free(model);
}

// Rank 0 takes over every total.
static void get_total(checkpoint_t *file, const comm_t *comm, name_t name, sum_t *share)
{
    checkpoint_get(file, name.text, CHECKPOINT_INTEGER, share, SUM_WORDS);
    if (comm->rank != 0)
        *share = (sum_t){0};
}

static void get_solver(checkpoint_t *file, run_t *run, const saved_t *saved)
{
    solver_t *solver = run->solver;
    checkpoint_get(file, "time", CHECKPOINT_REAL, &solver->time, 1);
    solver->steps = get_integer(file, "steps");
    for (int i = 0; i < array_count(saved); i++)
        if (!saved->arrays[i].absent || !*saved->arrays[i].absent)
            checkpoint_get_cells(file, name_in("cells", saved->arrays[i].name).text,
                                 saved->arrays[i].values);
    for (int i = 0; i < SOLVER_SAVED && saved->numbers[i].name; i++)
        checkpoint_get(file, name_in("numbers", saved->numbers[i].name).text, CHECKPOINT_REAL,
                       saved->numbers[i].value, 1);
    for (int i = 0; i < SOLVER_SAVED && saved->counts[i].name; i++) {
        const gidx_t total = get_integer(file, name_in("counts", saved->counts[i].name).text);
        *saved->counts[i].value = run->comm.rank == 0 ? total : 0;
    }
    for (int i = 0; i < solver->budget_count; i++) {
        budget_t *budget = &solver->budgets[i];
        get_total(file, &run->comm, name_in("inflow", budget->name), &budget->inflow);
        get_total(file, &run->comm, name_in("sources", budget->name), &budget->sources);
    }
}

static bool has_maps(const saved_t *saved)
{
    for (int i = 0; i < array_count(saved); i++)
        if (saved->arrays[i].is_map)
            return true;
    return false;
}

static void review_maps(checkpoint_t *file, run_t *run, const saved_t *saved)
{
    if (checkpoint_has(file, maps_from))
        checkpoint_get(file, maps_from, CHECKPOINT_REAL, &run->maps_from, 1);
    run->problem.drops_maps = isinf(run->maps_from) && !run_shows_maps(run);
    run->maps_from = fmin(run->maps_from, run->solver->time);
    if (run->maps_from > 0 && run_shows_maps(run) && has_maps(saved))
        notes_add(
            &run->notes,
            "the run at first showed no maxima or arrival times, and kept none, so these cover "
            "only the time since t = %.9g",
            run->maps_from);
}

// Checkpoints of version 0.2.0 and before hold neither the date nor the far field.
static void review_what_is_not_held(checkpoint_t *file, const char *path, run_t *run,
                                    const changes_t *changes)
{
    config_t *config = run->problem.config;
    const excerpt_t date = input_start(config);
    if (checkpoint_has(file, start_date))
        return;
    if (*date.text && changes->solution && !config_has(config, "time", "start"))
        notes_add(&run->notes,
                  "%s: does not hold the date of t = 0, which the tables now put at %s; if the run "
                  "began at another, give that as time.start",
                  path, date.text);
    if (inherited_entries(run->problem.inherited) > 0)
        notes_add(&run->notes,
                  "%s: does not hold the far field of the open boundaries, which now comes from "
                  "what initial.from holds today",
                  path);
}

static void review_late_tables(run_t *run)
{
    const input_set_t *set = input_set_of(run->problem.config);
    for (int i = 0; i < set->count; i++)
        if (input_varies_in_time(set->list[i]) && set->list[i]->table.rows->at > 0)
            notes_add(&run->notes,
                      "%s: starts at t = %.9g; an initial value or a far field that uses this "
                      "table takes its first row for t = 0",
                      set->list[i]->path, set->list[i]->table.rows->at);
}

// Most changes apply by themselves, since the solver was set up from the present case.
static void apply_changes(run_t *run, const changes_t *changes)
{
    config_t *config = run->problem.config;
    const char *held = input_set_of(config)->imposed_start.text;
    const excerpt_t date = date_of_start(config);
    if (*held && config_has(config, "time", "start") && strcmp(held, date.text) != 0)
        notes_add(&run->notes, "%s: the date of t = 0 moves from %s to %s, and every table with it",
                  config_origin(config, "time", "start"), held, date.text);
    if (changes->end && run->solver->step_follows_end)
        notes_add(&run->notes,
                  "%s: this scheme chooses its step from time.end, so the steps differ from those "
                  "of an unbroken run; with time.dt they would not",
                  config_origin(config, "time", "end"));
    if (changes->solution)
        steady_forget(run->steady);
    for (int m = 0; m < changes->moved_count; m++)
        integrals_forget(run->integrals, changes->moved[m]);
    run->problem.step_changed = changes->step;
}

bool restart_load(run_t *run, record_t *record, fault_t *fault)
{
    solver_t *solver = run->solver;
    saved_t saved = solver->methods->saved(solver);
    series_t *series = &record->series;
    char *path = alloc_format("%s/" RESTART_FILE, run->folder);
    checkpoint_t *file = checkpoint_open(&run->problem.domain, path, fault);
    check_identity(file, path, run, &saved, fault);
    if (solver->methods->load && fault_clear(fault)) {
        checkpoint_close(file);
        solver->methods->load(solver, path, fault);
        saved = solver->methods->saved(solver);
        file = checkpoint_open(&run->problem.domain, path, fault);
    }
    get_solver(file, run, &saved);
    review_maps(file, run, &saved);
    integrals_load(run->integrals, file);
    steady_load(run->steady, file);
    checkpoint_get(file, "initial", CHECKPOINT_REAL, record->initial, solver->budget_count);
    series->count = checkpoint_count(file, "snapshots");
    checkpoint_get(file, "snapshots", CHECKPOINT_REAL, ALLOC(series->times, series->count),
                   series->count);
    record->changes = changes_find(run, record->case_text, files_of(record), file);
    review_what_is_not_held(file, path, run, &record->changes);
    review_late_tables(run);
    apply_changes(run, &record->changes);
    checkpoint_close(file);

    if (solver->time > run->schedule.end && !solver->fixed_steps)
        config_refuse(run->problem.config, "time", "end", fault,
                      "end = %.9g is before the time of %s, %.9g; give a later end",
                      run->schedule.end, path, solver->time);
    free(path);
    return fault_clear(fault) && solver->methods->resume(solver, fault);
}
