// Rewrites a .geo script so that all its cell sizes are multiplied by one factor.
//
// Gmsh's own Mesh.MeshSizeFactor leaves out Transfinite curves, layers and boundary layers.
#pragma once

#include <stdio.h>

#include "base/notes.h"

typedef struct {
    double factor;
    // A trial only counts cells. It writes no file, runs no command, and counts each RefineMesh in
    // the variable ressac_splits in place of refining.
    bool is_trial;
    // Gmsh divides the numbers of points on Transfinite curves itself, if less exactly.
    bool flexible;

    // Given a path that a script reads, returns the path to read in its place, to be freed, or NULL
    // if the file is a script that cannot be rewritten.
    char *(*redirect)(void *context, const char *path, bool is_script);
    void *context;

    // Found in the scripts so far.
    notes_t unscaled; // "FILE:LINE: what"
    bool wants_flexible;
    bool has_hidden_script; // one that is not rewritten
    bool has_structure;     // Transfinite surfaces or layers
} gmsh_scaling_t;

// A copy with the same lines, to be freed. `path` names the script in notes. Sets `size`.
char *gmsh_scale_script(gmsh_scaling_t *scaling, const char *path, const char *text, size_t *size);

// The value of -clscale, which serves a hidden script that meshes by itself. It is off by a hair,
// so that gmsh_scale_options can tell it from a factor that a script sets.
double gmsh_scale_marked_factor(const gmsh_scaling_t *scaling);

// Writes, on one line, the statements that must come before each meshing.
void gmsh_scale_options(const gmsh_scaling_t *scaling, FILE *stream);
