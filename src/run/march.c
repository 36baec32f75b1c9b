// The time loop, and all that is written around its steps.
#include <inttypes.h>
#include <signal.h>

#include "base/timer.h"
#include "io/json.h"
#include "src/run/console.h"
#include "src/run/folder.h"
#include "src/run/restart.h"
#include "src/run/signals.h"
#include "src/run/snapshot.h"
#include "src/run/summary.h"

// Until a checkpoint has been timed, a slow disk is assumed.
static const double assumed_bytes_per_second = 5e7;

typedef struct {
    run_t *run;
    record_t record;
    console_t console;
    double next_snapshot, next_checkpoint;
    gidx_t checkpoint_step; // of the one in the folder, or -1
    double longest_step, checkpoint_seconds;
    double lap, lap_cpu; // when the loop or the output last took over
} march_t;

static double cpu_now(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

// The clocks are read where the loop and the output take turns, and not at every step.
static void pause_loop(march_t *march)
{
    const double now = timer_now();
    march->record.loop_seconds += now - march->lap;
    march->record.loop_cpu_seconds += cpu_now() - march->lap_cpu;
    march->lap = now;
}

static void resume_loop(march_t *march)
{
    const double now = timer_now();
    march->record.output_seconds += now - march->lap;
    march->lap = now;
    march->lap_cpu = cpu_now();
}

static void plan_output(march_t *march)
{
    const schedule_t *schedule = &march->run->schedule;
    const double reach = schedule_reach(march->run->solver);
    march->next_snapshot =
        fmin(schedule_next(schedule, schedule->snapshot_every, reach), schedule->end);
    march->next_checkpoint = schedule_next(schedule, schedule->checkpoint_every, reach);
}

static bool write_snapshot(march_t *march, fault_t *fault)
{
    const run_t *run = march->run;
    return folder_flush(run, false, fault) &&
           (series_last(&march->record.series) == run->solver->time ||
            snapshot_write(run, &march->record, fault));
}

static bool write_checkpoint(march_t *march, fault_t *fault)
{
    const run_t *run = march->run;
    if (march->checkpoint_step == run->solver->steps)
        return true;
    const double start = timer_now();
    if (!folder_flush(run, true, fault) || !restart_save(run, &march->record, fault))
        return false;
    march->checkpoint_seconds = timer_now() - start;
    march->checkpoint_step = run->solver->steps;
    return true;
}

static bool observe(march_t *march, fault_t *fault)
{
    const run_t *run = march->run;
    while (run->gauges && !gauges_record(run->gauges)) {
        pause_loop(march);
        const bool flushed = history_flush(gauges_history(run->gauges), false, fault);
        resume_loop(march);
        if (!flushed)
            return false;
    }
    const double reach = schedule_reach(run->solver);
    const bool snapshot = reach >= march->next_snapshot;
    const bool checkpoint = reach >= march->next_checkpoint;
    if (!snapshot && !checkpoint)
        return true;
    pause_loop(march);
    if ((!snapshot || write_snapshot(march, fault)) && checkpoint)
        write_checkpoint(march, fault);
    plan_output(march);
    resume_loop(march);
    return fault_clear(fault);
}

// Leaves time for two steps, a snapshot, a checkpoint, and the launcher's own start and end.
static bool short_of_time(const march_t *march, double now)
{
    const double limit = march->run->schedule.walltime;
    const double margin =
        2 * march->longest_step + 3 * march->checkpoint_seconds + fmin(0.05 * limit, 60);
    return now - march->run->opened_at + margin >= limit;
}

static bool finished(const run_t *run)
{
    return schedule_reach(run->solver) >= run->schedule.end ||
           run->solver->steps >= run->schedule.steps;
}

// Ends early on a failure, or when any rank asks to stop.
static bool take_steps(march_t *march, fault_t *fault)
{
    solver_t *solver = march->run->solver;
    bool stop = false;
    for (double before = timer_now(); !stop && !finished(march->run);) {
        stop = signals_caught() || short_of_time(march, before);
        if (!solver->methods->advance(solver, march->next_snapshot, &stop, fault) ||
            !observe(march, fault))
            return false;
        const double now = timer_now();
        if (now - before > march->longest_step)
            march->longest_step = now - before;
        if (now >= march->console.due)
            console_progress(&march->console, now);
        before = now;
    }
    return true;
}

static void report_stop(const run_t *run, fault_t *fault)
{
    double number = signals_caught();
    team_max(&run->team, &number, 1);
    const char *cause = number == SIGTERM   ? "on SIGTERM"
                        : number == SIGUSR1 ? "on SIGUSR1"
                                            : "ahead of time.walltime";
    fault_set(fault, STATUS_STOPPED,
              "%s/" RESTART_FILE ": stopped %s at t = %.9g, step %" PRId64
              "; add --restart to continue",
              run->folder, cause, run->solver->time, run->solver->steps);
}

static void run_transient(march_t *march, fault_t *fault)
{
    const run_t *run = march->run;
    const bool periodic = isfinite(run->schedule.checkpoint_every);
    march->checkpoint_step = run->request.restart ? run->solver->steps : -1;
    march->checkpoint_seconds = restart_bytes(run) / assumed_bytes_per_second;
    if (run->solver->methods->start && !run->solver->methods->start(run->solver, fault))
        return;
    plan_output(march);
    if (run->gauges)
        gauges_start(run->gauges, run->request.restart);
    if (!run->request.restart &&
        !(write_snapshot(march, fault) && (!periodic || write_checkpoint(march, fault))))
        return;

    resume_loop(march);
    const bool stepped = take_steps(march, fault);
    pause_loop(march);
    if (!stepped)
        return;
    // A snapshot at time.steps comes after the checkpoint, so that a restart takes it back.
    if ((periodic || run->request.restart || !finished(run)) && !write_checkpoint(march, fault))
        return;
    if (finished(run))
        write_snapshot(march, fault);
    else
        report_stop(run, fault);
}

static void run_steady(march_t *march, fault_t *fault)
{
    const run_t *run = march->run;
    bool stop = false;
    resume_loop(march);
    const bool solved = run->solver->methods->advance(run->solver, 0, &stop, fault);
    pause_loop(march);
    if (solved && run->gauges)
        gauges_start(run->gauges, false);
    if (solved)
        write_snapshot(march, fault);
}

// The first failure is the one to report: one that follows from it becomes a notice.
static void conclude(march_t *march, fault_t *fault)
{
    run_t *run = march->run;
    fault_t later = {0};
    if (fault->status == STATUS_NUMERICAL || fault->status == STATUS_BAD_INPUT)
        write_snapshot(march, &later);
    resume_loop(march);
    run->summary = summary_create(run, &march->record, fault);
    if (run->team.rank == 0)
        json_save(run->summary, run->folder, SUMMARY_FILE, &later);
    if (!team_agree(&run->team, &later)) {
        if (fault_clear(fault))
            *fault = later;
        else if (fault->status != STATUS_OUTPUT)
            notes_add(&run->notes, "%s", later.message);
    }
    console_close(&march->console, fault_clear(&later) ? fault : &later);
}

static bool start(march_t *march, fault_t *fault)
{
    run_t *run = march->run;
    record_t *record = &march->record;
    if (!run->request.restart)
        summary_contents(run, record->initial);
    else if (!restart_load(run, record, fault))
        return false;
    record->first_time = run->solver->time;
    record->first_step = run->solver->steps;
    march->lap = timer_now();
    record->setup_seconds = march->lap - run->opened_at;
    // Set-up may have exchanged halos too.
    run->solver->halo_seconds = run->solver->reduction_seconds = 0;
    return folder_prepare(run, record, fault);
}

bool run_execute(run_t *run, fault_t *fault)
{
    march_t march = {.run = run};
    int lock = -1;
    if (folder_claim(run, &lock, fault) && start(&march, fault)) {
        march.console = console_open(run, &march.record);
        if (run->schedule.steady)
            run_steady(&march, fault);
        else
            run_transient(&march, fault);
        conclude(&march, fault);
    }
    series_free(&march.record.series);
    folder_release(lock);
    return fault_clear(fault);
}
