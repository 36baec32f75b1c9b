// What becomes of the fields and the state in one patch of a regrid.
#pragma once

#include "src/adapt/adapt.h"

enum { PATCH_CELLS = SPLIT_PIECES * SPLIT_PIECES };

typedef struct {
    const adapt_t *adapt;
    const cell_arrays_t *last; // the caller's arrays, on the old cells
    cell_arrays_t *next;       // those and the operator's, on the new ones
    int first;                 // of the operator's
    int speeds;
    fault_t *fault;
    sum_t *gained; // see adapt_t
} regrid_t;

// Samples the fields in the patch's new cells, and writes what they carry into the regrid's next
// arrays: at `places`, or from the patch's first cell on if that is NULL. Unless `values` is NULL,
// it gets every field as it is now.
void patch_sample_fields(const regrid_t *regrid, const patch_t *patch, const lidx_t *places,
                         double (*values)[MODEL_WIDTH]);

// By owned cell, the highest value of a carried field in any of its leaf's finest cells. To be
// freed. Collective, but the fault is this rank's.
double *adapt_field_tops(const adapt_t *adapt, int f, fault_t *fault);

// A patch_visitor_t of a regrid_t. The operator is still attached, and its ghosts are current.
void patch_transfer(void *context, patch_t *patch);
