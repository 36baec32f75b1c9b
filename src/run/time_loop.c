// The time loop, and all that is written around its steps.
#include <inttypes.h>

#include "base/signals.h"
#include "base/timer.h"
#include "io/config_compare.h"
#include "io/json.h"
#include "src/run/console.h"
#include "src/run/folder.h"
#include "src/run/provenance.h"
#include "src/run/restart.h"
#include "src/run/snapshot.h"
#include "src/run/summary.h"

typedef struct {
    run_t *run;
    record_t record;
    console_t console;
    double next_snapshot, next_checkpoint;
    gidx_t revision;        // of the domain, as the observers know it
    gidx_t checkpoint_step; // of the one in the folder, or -1
    double longest_step, checkpoint_seconds;
    double checkpoint_due; // by timer_now
    double lap, lap_cpu;   // when the loop or the output last took over
} time_loop_t;

static double cpu_now(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

// The clocks are read where the loop and the output take turns, and not at every step.
static void pause_loop(time_loop_t *loop)
{
    const double now = timer_now();
    loop->record.loop_seconds += now - loop->lap;
    loop->record.loop_cpu_seconds += cpu_now() - loop->lap_cpu;
    loop->lap = now;
}

static void resume_loop(time_loop_t *loop)
{
    const double now = timer_now();
    loop->record.output_seconds += now - loop->lap;
    loop->lap = now;
    loop->lap_cpu = cpu_now();
}

static void plan_output(time_loop_t *loop)
{
    const schedule_t *schedule = &loop->run->schedule;
    const double reach = schedule_reach(loop->run->solver);
    loop->next_snapshot =
        fmin(schedule_next(schedule, schedule->snapshot_every, reach), schedule->end);
    loop->next_checkpoint = schedule_next(schedule, schedule->checkpoint_every, reach);
}

static bool write_snapshot(time_loop_t *loop, fault_t *fault)
{
    const run_t *run = loop->run;
    return folder_flush(run, false, fault) &&
           (series_last(&loop->record.series) == run->solver->time ||
            snapshot_write(run, &loop->record, fault));
}

static bool write_checkpoint(time_loop_t *loop, fault_t *fault)
{
    const run_t *run = loop->run;
    if (loop->checkpoint_step == run->solver->steps)
        return true;
    const double start = timer_now();
    if (!folder_flush(run, true, fault) || !series_sync(&loop->record.series, fault) ||
        !restart_save(run, &loop->record, fault))
        return false;
    loop->checkpoint_seconds = timer_now() - start;
    loop->checkpoint_step = run->solver->steps;
    loop->checkpoint_due = timer_now() + run->schedule.checkpoint_walltime;
    return true;
}

// A run that cannot write a checkpoint is to fail now, and not at the end of its time slot.
static bool try_checkpoint(time_loop_t *loop, fault_t *fault)
{
    const double start = timer_now();
    restart_try(loop->run, &loop->record, fault);
    loop->checkpoint_seconds = timer_now() - start;
    return fault_clear(fault);
}

static bool observe(time_loop_t *loop, fault_t *fault)
{
    const run_t *run = loop->run;
    steady_observe(run->steady);
    if (!integrals_record(run->integrals, fault))
        return false;
    while (run->gauges && !gauges_record(run->gauges)) {
        pause_loop(loop);
        const bool flushed = history_flush(gauges_history(run->gauges), false, fault);
        resume_loop(loop);
        if (!flushed)
            return false;
    }
    const double reach = schedule_reach(run->solver);
    const bool snapshot = reach >= loop->next_snapshot;
    const bool checkpoint = reach >= loop->next_checkpoint;
    if (!snapshot && !checkpoint)
        return true;
    pause_loop(loop);
    if ((!snapshot || write_snapshot(loop, fault)) && checkpoint)
        write_checkpoint(loop, fault);
    plan_output(loop);
    resume_loop(loop);
    return fault_clear(fault);
}

// Leaves time for two steps, a snapshot, a checkpoint, and the launcher's own start and end.
static bool short_of_time(const time_loop_t *loop, double now)
{
    const double limit = loop->run->schedule.walltime;
    const double margin =
        2 * loop->longest_step + 3 * loop->checkpoint_seconds + fmin(0.05 * limit, 60);
    return now - loop->run->opened_at + margin >= limit;
}

static bool finished(const run_t *run)
{
    return schedule_reach(run->solver) >= run->schedule.end ||
           run->solver->steps >= run->schedule.steps || steady_reached(run->steady);
}

// Some rank has called for a checkpoint. Writes it, unless the run is to `stop`.
static bool answer_call(time_loop_t *loop, bool *stop, fault_t *fault)
{
    double any = *stop;
    comm_max(&loop->run->comm, &any, 1);
    *stop = any != 0;
    if (*stop || finished(loop->run))
        return true;
    pause_loop(loop);
    write_checkpoint(loop, fault);
    resume_loop(loop);
    return fault_clear(fault);
}

// Lets the gauges and the integrals find their cells again. Lines do so when they are written.
static bool follow_cells(time_loop_t *loop, fault_t *fault)
{
    const run_t *run = loop->run;
    if (loop->revision == run->problem.domain.revision)
        return true;
    loop->revision = run->problem.domain.revision;
    steady_start(run->steady);
    return (!run->gauges || gauges_relocate(run->gauges, fault)) &&
           integrals_relocate(run->integrals, fault);
}

static bool regrid(time_loop_t *loop, fault_t *fault)
{
    solver_t *solver = loop->run->solver;
    return !solver->methods->regrid ||
           (solver->methods->regrid(solver, fault) && follow_cells(loop, fault));
}

// Ends early on a failure, or when any rank asks to stop.
static bool take_steps(time_loop_t *loop, fault_t *fault)
{
    solver_t *solver = loop->run->solver;
    bool stop = false;
    for (double before = timer_now(); !stop && !finished(loop->run);) {
        stop = signals_caught() || short_of_time(loop, before);
        // The ranks' clocks differ, so the call travels with the step's own reduction.
        bool called = stop || before >= loop->checkpoint_due;
        if (!regrid(loop, fault) ||
            !solver->methods->advance(solver, loop->next_snapshot, &called, fault) ||
            !observe(loop, fault) || (called && !answer_call(loop, &stop, fault)))
            return false;
        const double now = timer_now();
        if (now - before > loop->longest_step)
            loop->longest_step = now - before;
        if (now >= loop->console.due)
            console_progress(&loop->console, now);
        before = now;
    }
    return true;
}

static void report_stop(const run_t *run, fault_t *fault)
{
    double number = signals_caught();
    comm_max(&run->comm, &number, 1);
    fault_set(fault, STATUS_STOPPED,
              "%s/" RESTART_FILE ": stopped %s %s at t = %.9g, step %" PRId64
              "; add --restart to continue",
              run->folder, number > 0 ? "on" : "ahead of",
              number > 0 ? signals_name((int)number) : "time.walltime", run->solver->time,
              run->solver->steps);
}

static void run_transient(time_loop_t *loop, fault_t *fault)
{
    const run_t *run = loop->run;
    const bool periodic =
        isfinite(run->schedule.checkpoint_every) || isfinite(run->schedule.checkpoint_walltime);
    loop->checkpoint_step = run->request.restart ? run->solver->steps : -1;
    loop->checkpoint_due = timer_now() + run->schedule.checkpoint_walltime;
    if (run->solver->methods->start && !run->solver->methods->start(run->solver, fault))
        return;
    plan_output(loop);
    steady_start(run->steady);
    if (!integrals_start(run->integrals, fault))
        return;
    if (finished(run))
        integrals_finish(run->integrals);
    if (run->gauges)
        gauges_start(run->gauges, run->request.restart);
    if (!run->request.restart &&
        !(write_snapshot(loop, fault) && (!periodic || write_checkpoint(loop, fault))))
        return;
    const bool untried = run->request.restart || (!periodic && isfinite(run->schedule.walltime));
    if (untried && !finished(run) && !try_checkpoint(loop, fault))
        return;

    resume_loop(loop);
    const bool stepped = take_steps(loop, fault);
    pause_loop(loop);
    if (!stepped)
        return;
    // A snapshot at time.steps comes after the checkpoint, so that a restart takes it back.
    if ((periodic || run->request.restart || !finished(run)) && !write_checkpoint(loop, fault))
        return;
    if (finished(run))
        write_snapshot(loop, fault);
    else
        report_stop(run, fault);
}

static void run_steady(time_loop_t *loop, fault_t *fault)
{
    const run_t *run = loop->run;
    bool stop = false;
    resume_loop(loop);
    const bool solved = run->solver->methods->advance(run->solver, 0, &stop, fault);
    pause_loop(loop);
    if (solved && run->gauges)
        gauges_start(run->gauges, false);
    if (solved && integrals_start(run->integrals, fault) && integrals_record(run->integrals, fault))
        write_snapshot(loop, fault);
}

// The first failure is the one to report: one that follows from it becomes a notice.
static void conclude(time_loop_t *loop, fault_t *fault)
{
    run_t *run = loop->run;
    fault_t later = {0};
    if (fault->status == STATUS_NUMERICAL || fault->status == STATUS_BAD_INPUT)
        write_snapshot(loop, &later);
    resume_loop(loop);
    json_t *steady = steady_report(run->steady, fault_clear(fault));
    run->summary = summary_create(run, &loop->record, fault);
    if (steady)
        json_object_set_new(run->summary, "steady", steady);
    if (run->comm.rank == 0)
        json_save(run->summary, run->folder, SUMMARY_FILE, &later);
    if (!comm_agree(&run->comm, &later)) {
        if (fault_clear(fault))
            *fault = later;
        else if (fault->status != STATUS_OUTPUT)
            notes_add(&run->notes, "%s", later.message);
    }
    console_close(&loop->console, fault_clear(&later) ? fault : &later);
}

static bool start(time_loop_t *loop, fault_t *fault)
{
    run_t *run = loop->run;
    record_t *record = &loop->record;
    record->provenance = provenance_create(run);
    record->case_text = config_as_text(run->problem.config);
    if (!run->request.restart)
        summary_contents(run, record->initial);
    else if (!restart_load(run, record, fault))
        return false;
    record->first_time = run->solver->time;
    record->first_step = run->solver->steps;
    record->first_updates = solver_cell_updates(run->solver, &run->problem.domain);
    loop->lap = timer_now();
    record->setup_seconds = loop->lap - run->opened_at;
    // Set-up may have exchanged halos too.
    run->solver->halo_seconds = run->solver->reduction_seconds = 0;
    return follow_cells(loop, fault) && folder_prepare(run, record, fault);
}

bool run_execute(run_t *run, fault_t *fault)
{
    time_loop_t loop = {.run = run, .revision = run->problem.domain.revision};
    lock_t *lock = NULL;
    if (folder_claim(run, &lock, fault) && start(&loop, fault)) {
        loop.console = console_open(run, &loop.record);
        if (run->schedule.steady)
            run_steady(&loop, fault);
        else
            run_transient(&loop, fault);
        conclude(&loop, fault);
    }
    json_decref(loop.record.provenance);
    free(loop.record.case_text);
    changes_free(&loop.record.changes);
    series_free(&loop.record.series);
    lock_release(lock);
    return fault_clear(fault);
}
