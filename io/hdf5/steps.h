// The group VTKHDF/Steps, which lists a file's snapshots. No MPI.
//
// VTK's reader overruns a buffer if it finds more times than NSteps says, and the two cannot change
// in one write. So there are two such groups, and Steps is a link to one. The other is brought up
// to date, and the link is then turned to it.
#pragma once

#include "io/hdf5/hdf.h"
#include "io/vtk_grid.h"

enum {
    STEP_POINTS = VTK_BY_POINT,
    STEP_CELLS = VTK_BY_CELL,
    STEP_CORNERS = VTK_BY_CORNER,
    STEP_PARTS = VTK_KINDS,
    STEP_ROWS,
    STEP_KINDS
};

// Where a snapshot lies in the file: its mesh, and the rows of its cell arrays.
typedef struct {
    int64_t first[STEP_KINDS], count[STEP_KINDS];
} hdf_step_t;

static inline int64_t step_end(const hdf_step_t *step, int kind)
{
    return step->first[kind] + step->count[kind];
}

// Both groups get their attribute and their first chunk now, while the file is a draft: a kill
// could leave a group's header pointing to such additions before they are written.
bool steps_create(hid_t file, const vtk_layout_t *layout);

// The place of one snapshot, which both groups share. It is put while neither lists a later one.
bool steps_put(hid_t file, int index, const hdf_step_t *step);
bool steps_get(hid_t file, int index, hdf_step_t *step);

// Makes one of the two groups list `count` snapshots. Those before `first` it lists already.
bool steps_write(hid_t file, int group, const double *times, int first, int count);

// Turns the link to that group.
bool steps_show(hid_t file, int group);

// The group that the link leads to, and its times, which are to be freed. NULL on failure.
double *steps_read(hid_t file, int *group, int *count);
