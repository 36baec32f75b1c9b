// Runs the gmsh program, and reads what it prints.
#pragma once

#include <sys/types.h>

#include "base/types.h"

typedef struct {
    int launch_error; // the errno of a failure to run it, or 0
    int status;       // as from waitpid
    bool outgrew;     // the memory, and was killed
    // The first line of each kind, or empty.
    char error[512], warning[512], other[512];
} gmsh_outcome_t;

typedef struct {
    pid_t id; // 0 once it has ended
    char *log;
    int stopping_ms; // since the run was asked to stop
    double most_bytes;
    gmsh_outcome_t outcome;
} gmsh_process_t;

// The bytes that Gmsh can have here.
double gmsh_process_memory(void);

// `arguments` end with NULL. `home` is an existing folder, which takes the log and stands for the
// user's own, so that Gmsh reads no .gmshrc and no .gmsh-options.
gmsh_process_t gmsh_process_start(const char *const *arguments, const char *home);

// Returns whether the process has ended within `seconds`, which may be 0 or INFINITY.
bool gmsh_process_wait(gmsh_process_t *process, double seconds);

// The processor time that the process has taken so far.
double gmsh_process_seconds(const gmsh_process_t *process);

// Kills the process if it still runs, and reads its log.
gmsh_outcome_t gmsh_process_end(gmsh_process_t *process);
