// A run's snapshots: solution_NNNN.pvtu with solution.pvd, which lists them with their times, or
// solution.vtkhdf. Functions that take a fault are collective.
#pragma once

#include "io/vtk.h"
#include "io/vtkhdf.h"

typedef enum { SERIES_VTK, SERIES_VTKHDF, SERIES_NO_FILES } series_format_t;

typedef struct {
    series_format_t format;
    vtk_layout_t layout;
} series_plan_t;

// Starts as {0}. A snapshot without a VTK file keeps its number, but is not listed.
typedef struct {
    int count;
    double *times;

    const series_plan_t *plan;
    const domain_t *domain;
    const char *folder;
    bool *listed;       // in solution.pvd
    int synced;         // how many of those are known to be on the disk
    int64_t index_size; // on rank 0: of solution.pvd less its closing tags, or 0 if there is none
    vtk_grid_t grid;    // of the last .pvtu file
    vtkhdf_t *vtkhdf;
} series_t;

// The file to open in ParaView, or NULL.
const char *series_file(series_format_t format);

// For a restart, `count` and `times` are set already, and files that the plan cannot continue are
// refused. It changes no file. Its arguments must outlive the series.
bool series_open(series_t *series, const series_plan_t *plan, const domain_t *domain,
                 const char *folder, notes_t *notes, fault_t *fault);

// Lists those snapshots whose files exist, and removes all later ones from the folder.
bool series_start(series_t *series, fault_t *fault);

bool series_add(series_t *series, const vtk_content_t *content, fault_t *fault);

// Waits until the snapshots so far are on the disk.
bool series_sync(series_t *series, fault_t *fault);

// The time of the last snapshot, or -INFINITY.
double series_last(const series_t *series);

void series_free(series_t *series);
