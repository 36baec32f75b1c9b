// ESRI ASCII grids: values at the centres of a raster's cells, interpolated between them.
#pragma once

#include "base/fault.h"

enum { GRID_MOST_VALUES = 1000000000 };

typedef struct {
    int count;
    double origin; // as the header gives it: moving it to the corner would round it
    double inset;  // of the origin from the outer edge, in cells
    double spacing;
} grid_axis_t;

typedef struct {
    grid_axis_t x, y;
    double *values; // row by row from the north; NaN for NODATA
} grid_t;

typedef enum { GRID_FOUND, GRID_OUTSIDE, GRID_NO_DATA } grid_result_t;

// Whether decoded text starts as a grid does.
bool grid_recognise(const char *text);

// Reads decoded text. `path` is for messages. The grid is to be freed whether or not this succeeds.
bool grid_parse(grid_t *grid, const char *text, const char *path, fault_t *fault);
void grid_free(grid_t *grid);

// The coordinate that lies `cells` from the western or southern edge.
static inline double grid_coordinate(const grid_axis_t *axis, double cells)
{
    return axis->origin + (cells - axis->inset) * axis->spacing;
}

// Bilinear between the four nearest centres, leaving out those that have no data or lie beyond the
// edge. The point's own cell must have data.
grid_result_t grid_sample(const grid_t *grid, vector_t point, double *value);
