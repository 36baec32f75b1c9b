// A mesh from a file.
#pragma once

#include "base/fault.h"
#include "base/notes.h"
#include "mesh/mesh.h"

// Whether the name ends as that of a .msh or a .geo does.
bool mesh_has_extension(const char *path);

// Reads a Gmsh .msh, or has gmsh mesh a .geo. The result is valid: its cells are anticlockwise,
// neither flat nor overlapping, and connected, with ids in the order of the file.
bool mesh_load(const char *path, mesh_t *mesh, notes_t *notes, fault_t *fault);

// The same for the content of a .msh. `path` serves only in messages.
bool mesh_parse(const char *path, const char *bytes, size_t size, mesh_t *mesh, notes_t *notes,
                fault_t *fault);
