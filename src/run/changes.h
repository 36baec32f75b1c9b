// What a restart changes in the case, or in the files that the case reads. A checkpoint holds the
// case as it ran, and the size and hash of each file.
#pragma once

#include "src/run/run.h"

typedef struct {
    bool solution; // something that the steps depend on
    bool end;      // time.end
    bool step;     // time.cfl or time.dt

    // The gauges, lines, cross sections and integrals that measure something else under their old
    // names. They belong to the run's config.
    int moved_count;
    const char **moved;
} changes_t;

// `text` is the case, as config_as_text gave it when the run started. `files` are the inputs of the
// run's provenance, on rank 0. Collective.
void changes_save(const char *text, const json_t *files, checkpoint_t *file);

// How much that is, in numbers of eight bytes.
size_t changes_entries(const char *text, const json_t *files);

// Adds a notice for each change, but for those that only say when to stop or to write a checkpoint.
// Collective.
changes_t changes_find(run_t *run, const char *text, const json_t *files, checkpoint_t *file);

void changes_free(changes_t *changes);
