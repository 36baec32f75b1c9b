#include "src/run/console.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/timer.h"
#include "io/input_report.h"

// Seconds between progress lines. In a log the gap grows with the run, so that it stays short.
static const double terminal_gap = 0.25, least_log_gap = 2, most_log_gap = 600;

typedef struct {
    char text[32];
} duration_t;

static duration_t duration_of(double seconds)
{
    duration_t duration;
    const double minutes = floor(seconds / 60);
    if (seconds < 60)
        snprintf(duration.text, sizeof duration.text, "%.*f s", seconds < 10 ? 2 : 0, seconds);
    else if (minutes < 60)
        snprintf(duration.text, sizeof duration.text, "%.0f min %02.0f s", minutes,
                 floor(fmod(seconds, 60)));
    else
        snprintf(duration.text, sizeof duration.text, "%.6g h %02.0f min", floor(minutes / 60),
                 fmod(minutes, 60));
    return duration;
}

static bool speaks(const run_t *run)
{
    return run->comm.rank == 0 && !run->request.quiet;
}

void console_notes(const notes_t *notes, int first)
{
    for (int i = first; i < notes->count; i++)
        fprintf(stderr, "notice: %s\n", notes->lines[i]);
}

static void catch_up(console_t *console)
{
    const run_t *run = console->run;
    if (console->line_open)
        fputs("\r\033[K", stdout);
    console->line_open = false;
    if (run->comm.rank == 0 && !run->request.no_notices &&
        console->notes_shown < run->notes.count) {
        fflush(stdout);
        console_notes(&run->notes, console->notes_shown);
    }
    console->notes_shown = run->notes.count;
}

// Open MPI gives each rank a terminal of its own, also when mpirun writes to a log. What counts
// then is where the launcher's output goes.
static bool on_terminal(void)
{
    if (!isatty(STDOUT_FILENO))
        return false;
    if (!getenv("OMPI_COMM_WORLD_SIZE"))
        return true;
    char link[64], target[16] = {0};
    snprintf(link, sizeof link, "/proc/%ld/fd/1", (long)getppid());
    return readlink(link, target, sizeof target - 1) > 0 &&
           (strncmp(target, "/dev/pts/", 9) == 0 || strncmp(target, "/dev/tty", 8) == 0);
}

console_t console_open(const run_t *run, const record_t *record)
{
    console_t console = {.run = run,
                         .record = record,
                         .terminal = on_terminal(),
                         .started = timer_now(),
                         .due = INFINITY};
    catch_up(&console);
    if (!speaks(run))
        return console;
    console.due = console.started + (console.terminal ? terminal_gap : least_log_gap);
    printf("%s (%s) on %" PRId64 " cells%s and %d rank%s\n", run->model, run->solver->scheme,
           run->problem.domain.total, run->problem.domain.adapts ? " at first" : "", run->comm.size,
           run->comm.size == 1 ? "" : "s");
    if (run->mesh_reading)
        printf("mesh %s: %s\n", run->mesh_name, run->mesh_reading);
    json_t *inputs = input_report(run->problem.config);
    input_report_print(inputs, stdout);
    json_decref(inputs);
    if (run->request.restart)
        printf("continuing from t = %.6g, step %" PRId64 "\n", record->first_time,
               record->first_step);
    fflush(stdout);
    return console;
}

// How far the run has come towards the nearer of its two limits.
static double share_done(const console_t *console, double first_time, gidx_t first_step)
{
    const solver_t *solver = console->run->solver;
    const schedule_t *schedule = &console->run->schedule;
    return fmin(
        1, fmax((solver->time - first_time) / (schedule->end - first_time),
                (double)(solver->steps - first_step) / (double)(schedule->steps - first_step)));
}

void console_progress(console_t *console, double now)
{
    const solver_t *solver = console->run->solver;
    const record_t *record = console->record;
    const double elapsed = now - console->started;
    const double left =
        elapsed * (1 / share_done(console, record->first_time, record->first_step) - 1);
    catch_up(console);
    printf("%3.0f%%  t = %-11.6g step %-9" PRId64 " %s left%s",
           floor(100 * share_done(console, 0, 0)), solver->time, solver->steps,
           duration_of(left).text, console->terminal ? "" : "\n");
    fflush(stdout);
    console->line_open = console->terminal;
    console->due = now + (console->terminal ? terminal_gap
                                            : fmin(fmax(elapsed / 4, least_log_gap), most_log_gap));
}

static double member(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static void print_results(const json_t *summary)
{
    const char *name = NULL;
    json_t *entry = NULL;
    json_object_foreach(json_object_get(summary, "balance"), name, entry)
    {
        printf("  balance of %-12s initial %-12.6g final %-12.6g residual %.1e\n", name,
               member(entry, "initial"), member(entry, "final"), member(entry, "residual"));
    }
    json_object_foreach(json_object_get(summary, "boundary_flux"), name, entry)
    {
        printf("  flux in by %-12s %.9g\n", name, json_number_value(entry));
    }
    json_object_foreach(json_object_get(summary, "errors"), name, entry)
    {
        printf("  error in %-14s L1 %-17.4e L2 %-15.4e max %.4e\n", name, member(entry, "l1"),
               member(entry, "l2"), member(entry, "linf"));
    }
}

static void print_pace(const console_t *console)
{
    const run_t *run = console->run;
    const json_t *seconds = json_object_get(run->summary, "seconds");
    const duration_t total = duration_of(member(seconds, "total"));
    if (run->schedule.steady) {
        printf("solved in %s\n", total.text);
        return;
    }
    const gidx_t updates =
        solver_cell_updates(run->solver, &run->problem.domain) - console->record->first_updates;
    printf("%s t = %.6g at step %" PRId64 " in %s",
           steady_reached(run->steady) ? "steady by" : "reached", run->solver->time,
           run->solver->steps, total.text);
    if (updates > 0)
        printf(", %.3g million cell-steps a second",
               1e-6 * (double)updates / member(seconds, "loop"));
    putchar('\n');
}

void console_close(console_t *console, const fault_t *outcome)
{
    const run_t *run = console->run;
    catch_up(console);
    if (!speaks(run))
        return;
    if (fault_clear(outcome)) {
        print_pace(console);
        print_results(run->summary);
    }
    const char *file = series_file(run->snapshots.format);
    if (outcome->status != STATUS_OUTPUT && outcome->status != STATUS_STOPPED)
        printf("%s in %s%s%s%s\n", fault_clear(outcome) ? "results are" : "the last good state is",
               run->folder, file ? ": open " : "", file ? file : "", file ? " in ParaView" : "");
    fflush(stdout);
}
