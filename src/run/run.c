#include "src/run/run.h"

#include <string.h>

#include "base/alloc.h"
#include "base/timer.h"
#include "io/checkpoint.h"
#include "io/input.h"
#include "mesh/load.h"
#include "src/integrators/integrators.h"
#include "src/problem/inherited.h"
#include "src/problem/transfer.h"
#include "src/run/case_inputs.h"
#include "src/run/case_mesh.h"
#include "src/run/false_start.h"
#include "src/run/reference.h"
#include "src/run/restart.h"
#include "src/run/snapshot.h"

static const char *const common_sections[] = {
    "mesh",    "constants", "model",      "region.",        "scheme",    "time",
    "initial", "boundary.", "exact",      "gauge.",         "line.",     "output",
    "data",    "geo",       INPUT_PREFIX, "cross_section.", "integral.", "adapt"};

static void expect_sections(const config_t *config, const char *const *own, fault_t *fault)
{
    size_t own_count = 0;
    while (own && own[own_count])
        own_count++;
    const char **names = alloc_zeroed(COUNT_OF(common_sections) + own_count + 1, sizeof *names);
    memcpy(names, common_sections, sizeof common_sections);
    for (size_t i = 0; i < own_count; i++)
        names[COUNT_OF(common_sections) + i] = own[i];
    config_expect_sections(config, names, fault);
    free(names);
}

// All that can be checked without a mesh.
static void read_case(run_t *run, solver_plan_t *plan, fault_t *fault)
{
    const run_request_t *request = &run->request;
    if (mesh_has_extension(request->case_path)) {
        fault_input(fault, request->case_path, 0,
                    "this is a mesh; give a case file that names it, as file = ... in [mesh]");
        return;
    }
    config_t *config = run->problem.config = config_load(request->case_path, fault);
    for (int i = 0; fault_clear(fault) && i < request->override_count; i++)
        config_override(config, request->overrides[i], fault);
    // A misspelt [model] is to be named as such, and not as a missing one.
    if (fault_clear(fault) && !config_has_section(config, "model"))
        expect_sections(config, NULL, fault);
    if (!fault_clear(fault) || !solver_plan(config, plan, fault))
        return;
    run->model = run->problem.model = solver_model_name(config, fault);
    expect_sections(config, plan->sections, fault);
    config_read_data_folder(config, fault);
    input_check_sections(config, fault);
    schedule_read(&run->schedule, config, plan->steady, fault);
    run->problem.end = run->schedule.end;
    if (request->petsc_option_count > 0 && !plan->uses_petsc)
        fault_input(fault, request->petsc_options[0], 0,
                    "what follows \"--\" goes to PETSc, which this %s case does not use; remove it",
                    run->model);
    if (plan->uses_petsc && fault_clear(fault))
        run->petsc = linear_load(fault);
    if (request->restart && !checkpoint_library())
        fault_input(fault, "--restart", 0, CHECKPOINT_ABSENT);
    if (request->restart && plan->steady)
        fault_input(fault, "--restart", 0,
                    "%s is solved in one go and has nothing to continue; leave the option out",
                    run->model);
}

bool run_shows_maps(const run_t *run)
{
    const solver_t *solver = run->solver;
    const vtk_layout_t *layout = &run->snapshots.layout;
    bool shown = config_section(run->problem.config, "integral.", 0);
    for (int a = 0; a < layout->array_count; a++)
        shown |= solver->columns[layout->arrays[a].first % SOLVER_COLUMNS].map_only;
    for (int c = 0; run->solution && c < solver->column_count; c++)
        shown |= solver->columns[c].map_only && solution_has(run->solution, c);
    return shown;
}

// A run that plans for checkpoints keeps them all the same, since a restart may show them.
static bool may_drop_maps(const run_t *run)
{
    const schedule_t *schedule = &run->schedule;
    return !run_shows_maps(run) && !run->request.restart && !run->problem.domain.adapts &&
           isinf(fmin(fmin(schedule->checkpoint_every, schedule->checkpoint_walltime),
                      schedule->walltime));
}

static bool plan_inheritance(problem_t *problem, fault_t *fault)
{
    if (config_has(problem->config, "initial", transfer_keys->name))
        problem->inherited =
            inherited_create(config_folder(problem->config, "initial", transfer_keys, fault));
    return comm_agree(&problem->domain.comm, fault);
}

bool run_open(run_t *run, comm_t comm, const run_request_t *request, fault_t *fault)
{
    *run = (run_t){.request = *request,
                   .comm = comm,
                   .opened_at = timer_now(),
                   .folder = request->output ? alloc_format("%s", request->output)
                                             : run_default_folder(request->case_path, ".out"),
                   .problem = {.notes = &run->notes,
                               .restarts = request->restart,
                               .petsc_option_count = request->petsc_option_count,
                               .petsc_options = request->petsc_options}};
    problem_t *problem = &run->problem;
    solver_plan_t plan = {0};
    read_case(run, &plan, fault);
    if (!comm_agree(&comm, fault))
        return false;
    false_start_review(run);
    if (!case_mesh_create(run, &plan, fault) ||
        !boundaries_match(&problem->boundaries, problem, "boundary.", fault) ||
        !plan_inheritance(problem, fault) || (run->request.restart && !restart_prepare(run, fault)))
        return false;

    run->solver = plan.create(problem, fault);
    if (run->solver)
        run->solution = solution_read(problem, run->solver, fault);
    if (fault_clear(fault) && reference_check(run, fault) && snapshot_plan(run, fault))
        run->gauges = gauges_create(problem, run->solver, &run->schedule, run->folder, fault);
    if (fault_clear(fault))
        run->lines = lines_create(problem, run->solver, run->folder, fault);
    if (fault_clear(fault))
        run->integrals = integrals_create(problem, run->solver, &run->schedule, run->folder, fault);
    if (fault_clear(fault))
        run->steady = steady_create(problem, run->solver, run->schedule.steady_change);
    if (fault_clear(fault) && case_inputs_review(run, fault))
        config_note_unused(problem->config, &run->notes);
    problem->drops_maps = fault_clear(fault) && may_drop_maps(run);
    return fault_clear(fault);
}

void run_close(run_t *run)
{
    json_decref(run->summary);
    mesh_description_free(&run->description);
    integrals_free(run->integrals);
    steady_free(run->steady);
    snapshot_plan_free(&run->snapshots);
    lines_free(run->lines);
    gauges_free(run->gauges);
    if (run->solution)
        solution_free(run->solution);
    if (run->solver)
        run->solver->methods->free(run->solver);
    inherited_free(run->problem.inherited);
    boundaries_free(&run->problem.boundaries);
    domain_free(&run->problem.domain);
    if (run->problem.config)
        config_free(run->problem.config);
    notes_free(&run->notes);
    kept_mesh_free(&run->kept_mesh);
    free(run->crs.text);
    free(run->mesh_name);
    free(run->mesh_reading);
    free(run->folder);
    *run = (run_t){0};
}

char *run_default_folder(const char *case_path, const char *suffix)
{
    const char *slash = strrchr(case_path, '/');
    const char *name = slash ? slash + 1 : case_path;
    const char *dot = strrchr(name, '.');
    const size_t length = dot && dot > name ? (size_t)(dot - name) : strlen(name);
    return alloc_format("%.*s%s", (int)length, name, suffix);
}
