// ESRI ASCII grids: values at the centres of a raster's cells, interpolated between them.
#pragma once

#include "base/fault.h"

enum { GRID_MOST_VALUES = 1000000000 };

typedef struct {
    int columns, rows;
    vector_t corner; // the outer corner of the south-western cell
    vector_t spacing;
    double *values; // row by row from the north; NaN for NODATA
} grid_t;

typedef enum { GRID_FOUND, GRID_OUTSIDE, GRID_NO_DATA } grid_result_t;

// Whether decoded text starts as a grid does.
bool grid_recognise(const char *text);

// Reads decoded text. `path` is for messages. The grid is to be freed whether or not this succeeds.
bool grid_parse(grid_t *grid, const char *text, const char *path, fault_t *fault);
void grid_free(grid_t *grid);

// Bilinear between the four nearest centres, leaving out those that have no data or lie beyond the
// edge. The point's own cell must have data.
grid_result_t grid_sample(const grid_t *grid, vector_t point, double *value);
