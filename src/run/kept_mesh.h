// The mesh that Gmsh made from a case's .geo, kept in the output folder. A restart reads it there,
// since another version of Gmsh may mesh the same script differently. No MPI.
#pragma once

#include "mesh/load.h"

// Holds the mesh from when it is made until the folder may be written. Starts as {0}.
typedef struct {
    char *text; // of the file; NULL if there is nothing new to keep
    size_t size;
    bool in_use; // the folder's file is this run's input
} kept_mesh_t;

// As mesh_load_with. For a restart, it reads the folder's mesh if that was made from the same
// script and options.
bool kept_mesh_load(kept_mesh_t *kept, const char *path, const mesh_options_t *options,
                    const char *folder, bool restart, mesh_t *mesh, notes_t *notes, fault_t *fault);

// Writes the file, or removes an earlier run's, and frees the text.
void kept_mesh_save(kept_mesh_t *kept, const char *folder, fault_t *fault);

// Waits until the file, if there is one, is on the disk.
void kept_mesh_sync(const char *folder, fault_t *fault);

void kept_mesh_free(kept_mesh_t *kept);
