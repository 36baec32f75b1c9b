#include <inttypes.h>

#include "io/input_report.h"
#include "io/mesh_report.h"
#include "mesh/load.h"
#include "src/commands/arguments.h"
#include "src/commands/check_table.h"
#include "src/commands/commands.h"
#include "src/run/console.h"

// By its extension, or else by the way that it starts.
static bool is_mesh(const char *path)
{
    if (mesh_has_extension(path))
        return true;
    FILE *file = fopen(path, "r");
    if (!file)
        return false;
    const bool starts_a_section = fgetc(file) == '$';
    fclose(file);
    return starts_a_section;
}

static void print_json(json_t *report, const notes_t *notes)
{
    json_t *notices = json_array();
    for (int i = 0; i < notes->count; i++)
        json_array_append_new(notices, json_text(notes->lines[i]));
    json_object_set_new(report, "notices", notices);
    json_dumpf(report, stdout, JSON_INDENT(2));
    putchar('\n');
    json_decref(report);
}

static void check_mesh(const char *path, bool as_json, fault_t *fault)
{
    mesh_t mesh = {0};
    notes_t notes = {0};
    if (mesh_load(path, &mesh, &notes, fault)) {
        mesh_description_t description = mesh_describe(&mesh, path, &notes);
        console_notes(&notes, 0);
        if (as_json)
            print_json(mesh_report_json(&description), &notes);
        else
            mesh_report_print(&description, stdout);
        mesh_description_free(&description);
    }
    notes_free(&notes);
    mesh_free(&mesh);
}

// What sets the size of the run, which a weak scaling study has to vary. The keys are valid.
static json_t *resolution_json(config_t *config)
{
    static const config_key_t refine = {.name = "refine", .fallback = "0"};
    static const config_key_t cells = {.name = "cells"}, dt = {.name = "dt"};
    fault_t none = {0};
    double counts[2];
    const int axes = config_has(config, "mesh", cells.name)
                         ? config_numbers(config, "mesh", &cells, counts, 1, 2, &none)
                         : 0;
    json_t *grid = json_array();
    for (int axis = 0; axis < axes; axis++)
        json_array_append_new(grid, json_integer((json_int_t)counts[axis]));
    const bool fixed = config_has(config, "time", dt.name);
    return json_pack("{si so so}", "refine", (int)config_number(config, "mesh", &refine, &none),
                     "grid", grid, "dt",
                     json_number(fixed ? config_number(config, "time", &dt, &none) : NAN));
}

static json_t *case_json(const run_t *run)
{
    const schedule_t *schedule = &run->schedule;
    json_t *variables = json_array();
    for (int c = 0; c < run->solver->column_count; c++)
        json_array_append_new(variables, json_text(run->solver->columns[c].name));
    return json_pack(
        "{so so sI so so so so so so}", "model", json_text(run->model), "scheme",
        json_text(run->solver->scheme), "cells", (json_int_t)run->problem.domain.total, "variables",
        variables, "end", schedule->steady ? json_null() : json_number(schedule->end), "steps",
        schedule->steps < INT64_MAX ? json_integer(schedule->steps) : json_null(), "resolution",
        resolution_json(run->problem.config), "mesh", mesh_report_json(&run->description), "inputs",
        input_report(run->problem.config));
}

static void print_case(const run_t *run)
{
    const schedule_t *schedule = &run->schedule;
    printf("%s is a valid case: %s (%s) on %" PRId64 " cells", run->request.case_path, run->model,
           run->solver->scheme, run->problem.domain.total);
    if (run->problem.domain.adapts)
        printf(" at first and at most %.0f", run->solver->finest_cells);
    if (!schedule->steady && isfinite(schedule->end))
        printf(", to t = %.9g", schedule->end);
    if (schedule->steps < INT64_MAX)
        printf(", for at most %" PRId64 " steps", schedule->steps);
    putchar('\n');
    json_t *inputs = input_report(run->problem.config);
    input_report_print(inputs, stdout);
    json_decref(inputs);
    printf("\nIts mesh%s is %s:\n",
           run->description.cells < run->problem.domain.total ? ", before refinement," : "",
           run->mesh_name);
    mesh_report_print(&run->description, stdout);
}

static void check_case(comm_t comm, const run_request_t *request, bool as_json, fault_t *fault)
{
    run_t run;
    if (run_open(&run, comm, request, fault) && comm.rank == 0) {
        console_notes(&run.notes, 0);
        if (as_json)
            print_json(case_json(&run), &run.notes);
        else
            print_case(&run);
    }
    run_close(&run);
}

static void check_file(comm_t comm, const run_request_t *request, bool as_json, fault_t *fault)
{
    int mesh = comm.rank == 0 && is_mesh(request->case_path);
    MPI_Bcast(&mesh, 1, MPI_INT, 0, comm.mpi);
    if (!mesh)
        check_case(comm, request, as_json, fault);
    else if (request->override_count + request->petsc_option_count > 0)
        fault_input(fault, request->case_path, 0,
                    "is a mesh, and --set and PETSc options apply to cases; leave them out");
    else if (comm.rank == 0)
        check_mesh(request->case_path, as_json, fault);
    comm_agree(&comm, fault);
}

static void execute(comm_t comm, char *const *words, fault_t *fault)
{
    run_request_t request = {.describe_mesh = true};
    bool as_json = false, is_table = false;
    const option_t options[] = {{.name = "--json", .flag = &as_json},
                                {.name = "--table", .flag = &is_table},
                                {.name = "--unrefined", .flag = &request.unrefined},
                                {0}};
    if (arguments_parse(command_check.name, words, options, &request, fault))
        (is_table ? check_table : check_file)(comm, &request, as_json, fault);
    arguments_free(&request);
}

const command_t command_check = {
    .name = "check",
    .purpose = "validate and describe a case or a mesh",
    .help = "usage: ressac check FILE [options]\n"
            "\n"
            "Validates and describes a case, or a mesh (.msh, .geo, .slf or .2dm). It computes\n"
            "nothing and writes no file.\n"
            "\n"
            "  --json                   print the description as JSON\n"
            "  --table                  FILE is a table: say how each column is read, by the\n"
            "                           keys that --set gives to input.table and time.start\n"
            "  --unrefined              leave mesh.refine out, to check a large case on a small "
            "machine\n"
            "  --set SECTION.KEY=VALUE  override a key of the case\n",
    .execute = execute,
};
