// A mesh from a file.
#pragma once

#include "mesh/gmsh/geo.h"

// Whether the name ends as that of a mesh or a .geo does.
bool mesh_has_extension(const char *path);
bool mesh_is_script(const char *path);

// Reads a Gmsh, Selafin or SMS 2DM mesh, or has gmsh mesh a .geo. The result is valid: its cells
// are anticlockwise, neither flat nor overlapping, and connected, with ids in the order of the
// file.
bool mesh_load(const char *path, mesh_t *mesh, notes_t *notes, fault_t *fault);

// What the user says about a file.
typedef struct {
    geo_settings_t geo; // for a .geo
    // What z is read from: "none", "nodes", "cells", a Selafin variable or an MSH view. NULL leaves
    // the choice to the format.
    const char *elevation;
    const char *boundaries; // the path of a Selafin mesh's boundary conditions file, or NULL
} mesh_options_t;

// As mesh_load, with options.
bool mesh_load_with(const char *path, const mesh_options_t *options, mesh_t *mesh, notes_t *notes,
                    fault_t *fault);

// As mesh_load_with, for the content of a mesh file and, unless NULL, of its boundary conditions.
bool mesh_build(mesh_source_t source, const char *elevation, const mesh_source_t *conditions,
                mesh_t *mesh);
