// A .geo script made ready for Gmsh: a temporary folder, and rewritten copies of the script and of
// those that it includes.
#pragma once

#include "mesh/gmsh/geo.h"
#include "mesh/gmsh/process.h"
#include "mesh/gmsh/scale.h"

typedef struct {
    char *original, *copy;
} gmsh_copy_t;

typedef struct {
    const mesh_source_t *source;
    geo_settings_t settings;
    gmsh_scaling_t scaling;
    char *folder;  // temporary, with the driver and what Gmsh writes
    char *script;  // as Gmsh is given it
    bool included; // by the driver: on the command line, Gmsh would read FILE.opt after it
    int copy_count;
    gmsh_copy_t *copies;
} gmsh_job_t;

// Sets the source's fault on failure. gmsh_job_close follows in either case.
bool gmsh_job_open(gmsh_job_t *job, const mesh_source_t *source, geo_settings_t settings,
                   bool is_trial);
void gmsh_job_close(gmsh_job_t *job);

// Starts Gmsh on the script and then on the driver, a second script with the text `body`, in which
// paths start from the job's folder.
gmsh_process_t gmsh_job_start(const gmsh_job_t *job, const char *body);

// The script that `path` is a copy of, or else `path`.
const char *gmsh_job_original(const gmsh_job_t *job, const char *path);

// The end of a driver that meshes whatever the script has not. To be freed.
char *gmsh_job_meshing(const gmsh_job_t *job, bool afresh, const char *ending);
