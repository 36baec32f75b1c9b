// The file of a VTKHDF series, as the code that adds to it and the code that resumes it share it.
//
// The layout is that of "VTKHDF format specification" in the VTK documentation, version 2.0. Each
// array grows by whole chunks, which HDF5 indexes with an extensible array: unlike a B-tree it
// never moves an old entry, so a kill cannot harm the earlier snapshots. The superblock is of the
// oldest version, which has no flag to say that a writer did not close the file.
#pragma once

#include "io/hdf5/steps.h"
#include "io/vtkhdf.h"

enum { VTKHDF_METADATA_BYTES = 1 << 16 }; // more than a new file or a snapshot adds

struct vtkhdf {
    const domain_t *domain;
    const vtk_layout_t *layout;
    char *path;
    uint64_t identity;  // see vtkhdf_identify
    int64_t chunk_rows; // of the cell arrays
    gidx_t *rows;       // of the owned cells, in the last mesh of the file
    gidx_t revision;    // of the domain, when the rows were found
    int count;
    hdf_step_t last;

    // On rank 0.
    double *times;
    int shown; // which of the two lists of steps
};

// Sets `identity` to a hash of the first mesh, the layout and, if the mesh stays, the cells' rows.
// Collective.
void vtkhdf_identify(vtkhdf_t *series);

// Whether the file has the series' identity. Sets `chunk_rows` to the file's.
bool vtkhdf_recognise(vtkhdf_t *series, hid_t file);

// Finds the rows of the owned cells from the ids in a file that has one mesh. Collective.
bool vtkhdf_read_rows(vtkhdf_t *series, hid_t file, fault_t *fault);

// Refuses the file unless it `fits` on every rank. Returns whether it does. Collective.
bool vtkhdf_accept(const vtkhdf_t *series, bool fits, fault_t *fault);

// The rest is for rank 0. `path` is the series' own, or its draft's.

// Makes a file with its groups and attributes, and no dataset of a mesh or of values. Returns it as
// vtkhdf_open does.
hid_t vtkhdf_begin(const vtkhdf_t *series, const char *path, int64_t bytes, fault_t *fault);

// Opens the file, to add at most `bytes`. vtkhdf_close must follow.
hid_t vtkhdf_open(const vtkhdf_t *series, const char *path, int64_t bytes, fault_t *fault);

// Unless all was `written`, the file is abandoned as it stands on the disk.
void vtkhdf_close(const vtkhdf_t *series, hid_t file, bool written, fault_t *fault);

// Shows the list of steps that was hidden.
void vtkhdf_turn_link(vtkhdf_t *series, const char *path, fault_t *fault);

// Gives the draft the series' name unless there is a fault, and else removes it.
void vtkhdf_commit(const vtkhdf_t *series, const char *draft, fault_t *fault);
