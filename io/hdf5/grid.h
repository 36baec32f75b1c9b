// One mesh of a VTKHDF unstructured grid, with a part for each piece of a vtk_grid_t that has
// cells.
#pragma once

#include "io/hdf5/steps.h"
#include "io/hdf5/stretch.h"

enum { HDF_GRID_ARRAYS = VTK_RANK }; // those before it: owners change, and the mesh is held once

// The datasets that have a row for each part.
extern const char *const hdf_count_names[STEP_PARTS];

typedef struct {
    const vtk_grid_t *source;
    const hdf_step_t *step;
    stretch_t stretches[HDF_GRID_ARRAYS];
} hdf_grid_t;

// Moves the step on to a new mesh after its own. With `chunk_rows` 0, the file is to hold this mesh
// alone. The source and the step must outlive the grid.
hdf_grid_t hdf_grid_create(const vtk_grid_t *source, hdf_step_t *step, int64_t chunk_rows);
void hdf_grid_free(hdf_grid_t *grid);

// An upper bound on what its values add to the file.
int64_t hdf_grid_bytes(const hdf_grid_t *grid);

// These two are for rank 0. They make the empty datasets in the group VTKHDF, CellData/cell_id
// among them, and make room for this mesh.
bool hdf_grid_lay_out(const hdf_grid_t *grid, hid_t file);
bool hdf_grid_place(hdf_grid_t *grid, hid_t file);

// Fills its room. On failure errno says why. Collective, but the outcome is this rank's own.
bool hdf_grid_write(hdf_grid_t *grid, int descriptor);

// Gets a dataset's name, and its length in a file that ends with some step.
typedef bool dataset_visitor_t(void *context, const char *name, int64_t rows);

// Visits the datasets of the meshes, until a visit fails.
bool hdf_grid_visit(const hdf_step_t *last, dataset_visitor_t *visit, void *context);
