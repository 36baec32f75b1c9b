// A time series as a single VTKHDF file, which stays readable if its writer is killed. It holds the
// mesh once or, if the domain adapts, with each snapshot.
// Every function but vtkhdf_free is collective, and leaves the same fault on every rank.
#pragma once

#include "base/notes.h"
#include "io/vtk_grid.h"

typedef struct vtkhdf vtkhdf_t;

// Touches no file. The domain and the layout must outlive it.
vtkhdf_t *vtkhdf_create(const domain_t *domain, const vtk_layout_t *layout, const char *path);
void vtkhdf_free(vtkhdf_t *series);

// Takes up the file's snapshots until `time`, if there is a file; any rank count may have written
// it. Refuses one with another mesh or layout. It changes no file.
bool vtkhdf_resume(vtkhdf_t *series, double time, notes_t *notes, fault_t *fault);

// Drops from the file whatever was not taken up, and mends what a kill has damaged.
bool vtkhdf_start(vtkhdf_t *series, fault_t *fault);

// Adds a snapshot, through to the disk.
bool vtkhdf_add(vtkhdf_t *series, const vtk_content_t *content, fault_t *fault);
