// What a run has gathered so far, beside the solver's own state.
#pragma once

#include "io/series.h"
#include "src/run/changes.h"

// The first group goes into checkpoints. The rest is of this launch alone.
typedef struct {
    series_t series;
    double initial[SOLVER_BUDGETS]; // what the domain held at time 0
    char *case_text;                // as this launch began
    json_t *provenance;             // of which they keep the input files

    changes_t changes; // since the checkpoint
    double first_time; // after a restart, the checkpoint's
    gidx_t first_step, first_updates;
    double setup_seconds, loop_seconds, loop_cpu_seconds, output_seconds;
} record_t;
