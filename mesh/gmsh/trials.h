// Foresees that a script's mesh will not fit in memory, from meshes with far larger cells.
#pragma once

#include "mesh/gmsh/job.h"

// Lower bounds for the mesh that was asked for.
typedef struct {
    double cells, bytes;
} gmsh_forecast_t;

// Runs trials beside `meshing`, the process that works on `job`. Returns a forecast of more than
// gmsh_process_memory(), or zeros if the mesh may fit, the trials cannot tell, or `meshing` ends.
gmsh_forecast_t gmsh_foresee_excess(const gmsh_job_t *job, gmsh_process_t *meshing);
