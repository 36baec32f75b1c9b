// The cell arrays of one snapshot, on their way into a VTKHDF file.
#pragma once

#include "io/hdf5/grid.h"
#include "io/hdf5/vtkhdf_file.h"

typedef struct {
    const vtkhdf_t *series;
    const vtk_content_t *content;
    stretch_t *stretches; // by array
} hdf_values_t;

// Moves the step on to new rows after its own.
hdf_values_t hdf_values_create(const vtkhdf_t *series, const vtk_content_t *content,
                               hdf_step_t *step);
void hdf_values_free(hdf_values_t *values);

// An upper bound on what they add to the file.
int64_t hdf_values_bytes(const hdf_values_t *values);

// Makes the empty datasets. For rank 0.
bool hdf_values_lay_out(const vtkhdf_t *series, hid_t file);

// Marks the array that a viewer is to colour by. For rank 0.
bool hdf_values_mark_first(const vtkhdf_t *series, hid_t file);

// Compressed values are written now, and plain ones get their room. Collective; the file and the
// outcome are those of rank 0.
bool hdf_values_place(hdf_values_t *values, hid_t file);

// Fills the room of plain values. On failure errno says why. Collective, but the outcome is this
// rank's own.
bool hdf_values_write(hdf_values_t *values, int descriptor);

// Visits the datasets of the arrays, until a visit fails.
bool hdf_values_visit(const vtkhdf_t *series, dataset_visitor_t *visit, void *context);
