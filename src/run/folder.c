#include "src/run/folder.h"

#include <string.h>
#include <sys/stat.h>

#include "base/alloc.h"
#include "io/output_file.h"
#include "src/problem/transfer.h"
#include "src/run/restart.h"
#include "src/run/summary.h"

static bool same_file(const char *first, const char *second)
{
    struct stat a, b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static bool refuse_own_start(const run_t *run, fault_t *fault)
{
    config_t *config = run->problem.config;
    if (config_has(config, "initial", transfer_keys->name) &&
        same_file(config_folder(config, "initial", transfer_keys, fault), run->folder))
        config_refuse(config, "initial", transfer_keys->name, fault,
                      "this run would overwrite %s, which it starts from; choose another --output",
                      run->folder);
    return fault_clear(fault);
}

static void claim(const run_t *run, lock_t **lock, fault_t *fault)
{
    const char *folder = run->folder;
    if (!refuse_own_start(run, fault) || (!run->request.restart && !output_folder(folder, fault)))
        return;
    if (output_exists(folder, "."))
        *lock = lock_take(folder, fault);
    const bool has_checkpoint = output_exists(folder, RESTART_FILE);
    if (run->request.restart && !has_checkpoint)
        fault_input(fault, folder, 0,
                    "there is no " RESTART_FILE " here to restart from; give that run's folder as "
                    "--output, or leave out --restart");
    if (!run->request.restart && has_checkpoint)
        fault_set(fault, STATUS_BAD_INPUT,
                  "%s/" RESTART_FILE ": this is an earlier run's checkpoint; continue it with "
                  "--restart, remove it, or choose another --output",
                  folder);
}

bool folder_claim(const run_t *run, lock_t **lock, fault_t *fault)
{
    *lock = NULL;
    if (run->comm.rank == 0)
        claim(run, lock, fault);
    return comm_agree(&run->comm, fault);
}

static const char usual_case_name[] = "case.ini";

const char *folder_case_name(const run_t *run)
{
    char *path = alloc_format("%s/%s", run->folder, usual_case_name);
    const bool is_the_input = same_file(run->request.case_path, path);
    free(path);
    return is_the_input ? "case_as_run.ini" : usual_case_name;
}

static void write_case(run_t *run, fault_t *fault)
{
    const char *name = folder_case_name(run);
    if (name != usual_case_name)
        notes_add(&run->notes, "%s: is left as it is; the case as it ran goes to %s beside it",
                  run->request.case_path, name);
    output_file_t file;
    if (output_open(&file, run->folder, name, fault)) {
        config_write(run->problem.config, file.stream);
        output_commit(&file, fault);
    }
}

// The gauges' file, the integrals', the lines', then NULL.
static history_t *history_at(const run_t *run, int index)
{
    if (run->gauges && index-- == 0)
        return gauges_history(run->gauges);
    if (run->integrals && index-- == 0)
        return integrals_history(run->integrals);
    return lines_history(run->lines, index);
}

// The table of a gauge, a line, a cross section or an integral.
static history_t *history_of(const run_t *run, const char *section)
{
    const char *line = NULL;
    for (int i = 0; (line = config_section(run->problem.config, "line.", i)); i++)
        if (strcmp(line, section) == 0)
            return lines_history(run->lines, i);
    const bool is_gauge = strncmp(section, "gauge.", strlen("gauge.")) == 0;
    return is_gauge ? gauges_history(run->gauges) : integrals_history(run->integrals);
}

// The time of the last row that a table keeps.
static double kept_until(const run_t *run, const record_t *record, const history_t *history)
{
    if (run->gauges && history == gauges_history(run->gauges))
        return run->request.restart ? schedule_reach(run->solver) : -INFINITY;
    if (history == integrals_history(run->integrals))
        return run->solver->steps > 0 ? schedule_reach(run->solver) : -INFINITY;
    return series_last(&record->series);
}

static bool tables_continue(const run_t *run, const record_t *record, fault_t *fault)
{
    const history_t *history = NULL;
    for (int i = 0; (history = history_at(run, i)); i++)
        if (!history_continues(history, fault))
            return false;
    for (int m = 0; m < record->changes.moved_count; m++) {
        const char *section = record->changes.moved[m];
        history = history_of(run, section);
        if (!history_starts_after(history, kept_until(run, record, history), section, fault))
            return false;
    }
    return true;
}

bool folder_prepare(run_t *run, record_t *record, fault_t *fault)
{
    const bool restart = run->request.restart;
    if (!series_open(&record->series, &run->snapshots, &run->problem.domain, run->folder,
                     &run->notes, fault) ||
        (restart && !tables_continue(run, record, fault)))
        return false;

    if (run->comm.rank == 0) {
        output_remove(run->folder, SUMMARY_FILE);
        if (!restart) {
            gauges_remove(run->folder);
            output_remove(run->folder, INTEGRALS_FILE);
            lines_remove(run->folder);
        }
    }
    if (series_start(&record->series, fault) && run->comm.rank == 0)
        write_case(run, fault);
    if (fault_clear(fault) && run->comm.rank == 0)
        kept_mesh_save(&run->kept_mesh, run->folder, fault);
    comm_agree(&run->comm, fault);
    history_t *history = NULL;
    for (int i = 0; fault_clear(fault) && (history = history_at(run, i)); i++)
        history_start(history, kept_until(run, record, history), fault);
    return fault_clear(fault);
}

bool folder_flush(const run_t *run, bool durable, fault_t *fault)
{
    history_t *history = NULL;
    for (int i = 0; (history = history_at(run, i)); i++)
        if (!history_flush(history, durable, fault))
            return false;
    if (!durable)
        return true;
    if (run->comm.rank == 0)
        kept_mesh_sync(run->folder, fault);
    return comm_agree(&run->comm, fault);
}
