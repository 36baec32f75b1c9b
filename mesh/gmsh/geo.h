// Has Gmsh mesh a .geo script.
#pragma once

#include "mesh/raw_mesh.h"

typedef struct {
    const char *name;
    double value;
    const char *origin; // where the user set it
} geo_constant_t;

// What a case changes in a script.
typedef struct {
    double size_factor; // multiplies every cell size
    int count;
    geo_constant_t *constants;
} geo_settings_t;

// Meshes the script in 2D, unless it does so itself. Returns a descriptor of the MSH file, which
// has no name any more and goes when it is closed, or -1 with a fault. Gmsh's first warning becomes
// a note, as does whatever the size factor cannot scale. A mesh too large for the memory is
// refused.
int gmsh_mesh_script(const mesh_source_t *script, const geo_settings_t *settings);
