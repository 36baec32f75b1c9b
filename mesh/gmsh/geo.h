// Runs the gmsh program on a script.
#pragma once

#include "base/fault.h"
#include "base/notes.h"

// Meshes the script in 2D. Returns a descriptor of the MSH file, which has no name any more and
// goes when it is closed, or -1 with a fault. Gmsh's first warning becomes a note.
int gmsh_mesh_script(const char *path, notes_t *notes, fault_t *fault);
