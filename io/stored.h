// Reads back the last snapshot in a run's folder, in either format, a piece at a time. A piece is
// one rank's part, or a short run of the cells of a merged snapshot. No MPI.
#pragma once

#include "base/fault.h"

// Whatever its type in the file. `values` is NULL if there is no such array, and is to be freed.
typedef struct {
    double *values;
    size_t rows, width;
} stored_array_t;

typedef struct stored stored_t;
struct stored {
    char *path; // for messages
    double time;
    int piece_count;

    // Besides the cell arrays, a piece has "Points", "connectivity", and "offsets", which has the
    // end of each cell in that.
    stored_array_t (*read)(stored_t *stored, int piece, const char *name, fault_t *fault);
    void (*close)(stored_t *stored);
};

// Each returns NULL if the folder has no such series, or if that sets the fault.
stored_t *stored_open_vtk(const char *folder, fault_t *fault);
stored_t *stored_open_vtkhdf(const char *folder, fault_t *fault);

// Returns false.
bool stored_refuse(const char *path, fault_t *fault);
