#include "src/run/summary.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "base/timer.h"
#include "io/input_report.h"
#include "src/run/reference.h"
#include "src/run/snapshot.h"

enum { FORMAT = 1 };

// One number over the ranks.
typedef struct {
    double min, mean, max;
} spread_t;

static spread_t spread_of(const comm_t *comm, double value)
{
    spread_t spread = {value, 0, value};
    sum_t sum = {0};
    sum_add(&sum, value);
    comm_min(comm, &spread.min, 1);
    comm_sum(comm, &sum, 1);
    comm_max(comm, &spread.max, 1);
    spread.mean = sum_value(&sum) / comm->size;
    return spread;
}

static void set_number(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, json_number(value));
}

static void set_counts(json_t *object, const char *key, const comm_t *comm, lidx_t count)
{
    const spread_t spread = spread_of(comm, count);
    json_object_set_new(object, key,
                        json_pack("{si sf si}", "min", (int)spread.min, "mean", spread.mean, "max",
                                  (int)spread.max));
}

static const char *status_name(status_t status)
{
    switch (status) {
    case STATUS_DONE:
        return "done";
    case STATUS_BAD_INPUT:
        return "bad_input";
    case STATUS_NUMERICAL:
        return "numerical_failure";
    case STATUS_OUTPUT:
        return "output_failure";
    default:
        return "stopped";
    }
}

static json_t *checksum_of(const run_t *run)
{
    const saved_t saved = run->solver->methods->saved(run->solver);
    const double *state[SOLVER_SAVED];
    int count = 0;
    for (int i = 0; i < SOLVER_SAVED && saved.arrays[i].name; i++)
        if (saved.arrays[i].is_state)
            state[count++] = saved.arrays[i].values;
    return json_sprintf("%016" PRIx64, domain_checksum(&run->problem.domain, state, count));
}

static double compute_seconds(const run_t *run, const record_t *record)
{
    return record->loop_seconds - run->solver->halo_seconds - run->solver->reduction_seconds;
}

static json_t *seconds_of(const run_t *run, const record_t *record)
{
    const comm_t *comm = &run->comm;
    json_t *seconds = json_object();
    set_number(seconds, "setup", spread_of(comm, record->setup_seconds).max);
    set_number(seconds, "loop", spread_of(comm, record->loop_seconds).mean);
    set_number(seconds, "compute", spread_of(comm, compute_seconds(run, record)).mean);
    set_number(seconds, "halo", spread_of(comm, run->solver->halo_seconds).mean);
    set_number(seconds, "reduction", spread_of(comm, run->solver->reduction_seconds).mean);
    set_number(seconds, "loop_cpu", spread_of(comm, record->loop_cpu_seconds).mean * comm->size);
    set_number(seconds, "output", spread_of(comm, record->output_seconds).mean);
    set_number(seconds, "total", spread_of(comm, timer_now() - run->opened_at).max);
    return seconds;
}

static json_t *partition_of(const run_t *run, const record_t *record)
{
    const domain_t *domain = &run->problem.domain;
    json_t *partition = json_pack("{sI}", "edge_cut", (json_int_t)domain->cut);
    set_counts(partition, "cells", &run->comm, domain->owned);
    set_counts(partition, "ghosts", &run->comm, domain->mesh.cell_count - domain->owned);
    set_counts(partition, "peers", &run->comm, domain->peer_count);
    const spread_t compute = spread_of(&run->comm, compute_seconds(run, record));
    set_number(partition, "imbalance", compute.mean > 0 ? compute.max / compute.mean : 1);
    return partition;
}

// getrusage is the fallback only: it also counts what the parent process held when it started us.
static double peak_kibibytes(void)
{
    static const char key[] = "VmHWM:";
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    double peak = (double)usage.ru_maxrss;
    FILE *status = fopen("/proc/self/status", "r");
    if (!status)
        return peak;
    char line[256];
    while (fgets(line, sizeof line, status))
        if (strncmp(line, key, strlen(key)) == 0)
            peak = strtod(line + strlen(key), NULL);
    fclose(status);
    return peak;
}

static void set_memory(json_t *summary, const comm_t *comm)
{
    const spread_t bytes = spread_of(comm, 1024 * peak_kibibytes());
    json_object_set_new(summary, "peak_rss_bytes", json_integer((json_int_t)bytes.max));
    json_object_set_new(summary, "mean_rss_bytes", json_integer((json_int_t)bytes.mean));
}

void summary_contents(const run_t *run, double *contents)
{
    const solver_t *solver = run->solver;
    if (solver->budget_count == 0)
        return;
    sum_t sums[SOLVER_BUDGETS] = {0};
    solver->methods->content(solver, sums);
    comm_sum(&run->comm, sums, solver->budget_count);
    for (int i = 0; i < solver->budget_count; i++)
        contents[i] = sum_value(&sums[i]);
}

static json_t *balance_of(const run_t *run, const record_t *record)
{
    double final[SOLVER_BUDGETS] = {0};
    summary_contents(run, final);
    json_t *balance = json_object();
    for (int i = 0; i < run->solver->budget_count; i++) {
        const budget_t *budget = &run->solver->budgets[i];
        sum_t gains[] = {budget->inflow, budget->sources};
        comm_sum(&run->comm, gains, COUNT_OF(gains));
        sum_t excess = gains[0];
        sum_merge(&excess, &gains[1]);
        sum_add(&excess, record->initial[i]);
        sum_add(&excess, -final[i]);

        json_t *entry = json_object();
        set_number(entry, "initial", record->initial[i]);
        set_number(entry, "final", final[i]);
        set_number(entry, "boundary_inflow", sum_value(&gains[0]));
        set_number(entry, "sources", sum_value(&gains[1]));
        set_number(entry, "residual", 0 - sum_value(&excess));
        json_object_set_new(balance, budget->name, entry);
    }
    return balance;
}

static json_t *units_of(const solver_t *solver)
{
    json_t *units = json_object();
    for (int c = 0; c < solver->column_count; c++) {
        const column_t *column = &solver->columns[c];
        json_object_set_new(units, column->name, json_text(column->unit ? column->unit : ""));
    }
    return units;
}

json_t *summary_create(const run_t *run, const record_t *record, const fault_t *outcome)
{
    const solver_t *solver = run->solver;
    json_t *summary =
        json_pack("{si ss}", "format", FORMAT, "status", status_name(outcome->status));
    if (!fault_clear(outcome))
        json_object_set_new(summary, "message", json_text(outcome->message));
    json_object_set_new(summary, "version", json_string(RESSAC_VERSION));
    json_object_set_new(summary, "model", json_text(run->model));
    json_object_set_new(summary, "scheme", json_text(solver->scheme));
    json_object_set_new(summary, "dimension", json_integer(run->problem.domain.mesh.dimension));
    json_object_set_new(summary, "cells", json_integer(run->problem.domain.total));
    if (run->problem.domain.adapts)
        set_number(summary, "finest_cells", solver->finest_cells);
    if (run->crs.text)
        json_object_set_new(summary, "crs", json_text(run->crs.text));
    if (run->mesh_reading)
        json_object_set_new(summary, "mesh_read_as", json_text(run->mesh_reading));
    json_object_set_new(summary, "inputs", input_report(run->problem.config));
    json_object_set_new(summary, "ranks", json_integer(run->comm.size));
    json_object_set_new(summary, "steps", json_integer(solver->steps));
    json_object_set_new(summary, "cell_updates",
                        json_integer(solver_cell_updates(solver, &run->problem.domain)));
    set_number(summary, "time", solver->time);
    if (run->request.restart)
        json_object_set_new(summary, "restarted_from",
                            json_pack("{sI so}", "steps", (json_int_t)record->first_step, "time",
                                      json_number(record->first_time)));
    json_object_set_new(summary, "checksum", checksum_of(run));
    json_object_set_new(summary, "units", units_of(solver));
    json_object_set_new(summary, "vectors", snapshot_vectors(solver));
    json_object_set_new(summary, "balance", balance_of(run, record));
    json_object_set_new(summary, "errors", reference_errors(run));
    json_object_set_new(summary, "linear_iterations", json_integer(0));
    json_object_set_new(summary, "partition", partition_of(run, record));
    json_object_set_new(summary, "seconds", seconds_of(run, record));
    set_memory(summary, &run->comm);
    json_object_set(summary, "provenance", record->provenance);
    if (solver->methods->report)
        solver->methods->report(solver, summary);
    json_t *notices = json_array();
    for (int i = 0; i < run->notes.count; i++)
        json_array_append_new(notices, json_text(run->notes.lines[i]));
    json_object_set_new(summary, "notices", notices);
    return summary;
}
