// One case from its file to its output folder. Every function is collective, and leaves the same
// fault on every rank.
//
//     run_t run;
//     if (run_open(&run, comm, &request, fault) && run_execute(&run, fault))
//         look at run.solver, run.problem.domain and run.summary
//     run_close(&run);
#pragma once

#include "io/gis.h"
#include "io/series.h"
#include "mesh/describe.h"
#include "src/elliptic/linear.h"
#include "src/exact/solution.h"
#include "src/problem/solver.h"
#include "src/run/gauges.h"
#include "src/run/integrals.h"
#include "src/run/kept_mesh.h"
#include "src/run/lines.h"
#include "src/run/schedule.h"
#include "src/run/steady.h"

// What the command line says. It must outlive the run.
typedef struct {
    const char *case_path;
    int override_count;
    const char *const *overrides; // "section.key=value", applied in order
    int petsc_option_count;
    char *const *petsc_options;
    const char *output; // NULL for CASE.out in the working directory
    bool restart;
    bool quiet;         // nothing on standard output; notices still go to standard error
    bool no_notices;    // nor those
    bool unrefined;     // mesh.refine is read, but not applied
    bool describe_mesh; // fills in `description`
} run_request_t;

// It points into itself, and so cannot be copied.
typedef struct {
    run_request_t request;
    comm_t comm;
    double opened_at; // by timer_now
    char *folder;

    const char *model;
    char *mesh_name;
    char *mesh_reading;    // how the mesh's file was read, in one line; NULL for a built-in grid
    kept_mesh_t kept_mesh; // on rank 0 alone
    crs_t crs;             // the mesh's, from [mesh] or from the case's files
    notes_t notes;
    schedule_t schedule;
    problem_t problem;
    const linear_backend_t *petsc; // NULL unless the model uses it
    solver_t *solver;
    solution_t *solution; // NULL without [exact]
    series_plan_t snapshots;
    gauges_t *gauges;
    lines_t *lines;
    integrals_t *integrals;
    steady_t *steady;
    double maps_from; // the time since which the model's maps have been kept

    mesh_description_t description; // of the mesh before `refine`; on rank 0 alone
    json_t *summary; // summary.json, on every rank, once run_execute has computed anything
} run_t;

// Reads and validates the whole case, and sets the initial state. It writes and prints nothing.
bool run_open(run_t *run, comm_t comm, const run_request_t *request, fault_t *fault);

// Whether any output shows a model's maps. Not collective.
bool run_shows_maps(const run_t *run);

// Computes to the end and writes the output folder. An early stop is a fault too.
bool run_execute(run_t *run, fault_t *fault);

// Follows run_open, whether or not that succeeded.
void run_close(run_t *run);

// The case's file name without its folder and extension, followed by `suffix`. To be freed. Not
// collective.
char *run_default_folder(const char *case_path, const char *suffix);
