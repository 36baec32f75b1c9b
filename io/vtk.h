// A distributed mesh with cell arrays, as a VTK parallel unstructured grid.
#pragma once

#include "io/vtk_grid.h"

// In a comment of a .pvtu file, this precedes how many of its first pieces may have cells.
#define VTK_FILLED_PIECES "Pieces with cells: "

// Writes a piece FOLDER/NAME/rank_NNNN.vtu for each rank, with `cell_id` and `rank` added, and then
// FOLDER/NAME.pvtu. The ranks write a merged grid into the first piece, and leave the others
// without cells. After a failure none of the files is left. Collective.
bool vtk_write(const vtk_grid_t *grid, const vtk_layout_t *layout, const vtk_content_t *content,
               const char *folder, const char *name, fault_t *fault);

// Whether FOLDER/INDEX is a .pvtu file that has its cells or its points in another order than
// vtk_write would now give them. Not collective.
bool vtk_lists_otherwise(const domain_t *domain, const vtk_layout_t *layout, const char *folder,
                         const char *index);

// Waits until this rank's part of what vtk_write wrote is on the disk. Not collective.
void vtk_sync(const comm_t *comm, const char *folder, const char *name, fault_t *fault);

// Removes what vtk_write wrote, on whatever rank count. Not collective.
void vtk_remove(const char *folder, const char *name);
