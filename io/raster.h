// Values at the centres of a raster's pixels. They are read tile by tile as they are needed, and
// only the latest tiles are kept, so memory does not grow with the file.
#pragma once

#include "base/fault.h"
#include "io/nodata.h"
#include "mesh/box.h"

enum { RASTER_MOST_PIXELS = 1000000 }; // along each side
enum { RASTER_LEAST_TILE = 16384 };    // values

typedef struct {
    int count;
    double origin; // as the file gives it: moving it to the corner would round it
    double inset;  // of the origin from the western or southern edge, in pixels
    double spacing;
    const double *centres; // of the pixels, rising, if they are unevenly spaced; else NULL
} raster_axis_t;

// Rows count from the north.
typedef struct {
    int column, row, columns, rows;
} raster_window_t;

// An open file of any format.
typedef struct {
    raster_axis_t x, y;
    int tile_columns, tile_rows; // what it can read without waste
    double scale, offset;        // from what it stores to what that means
    void *file;
    // Reads one tile, row by row, with NaN where the file says that it has no data.
    bool (*read)(void *file, raster_window_t window, double *values, fault_t *fault);
    void (*close)(void *file);
} raster_source_t;

typedef struct {
    raster_source_t source;
    nodata_t nodata;
    bool nearest;       // a point takes its pixel's value, unblended
    double void_marker; // the lowest customary marker taken for a gap so far, or INFINITY
    double low, high;   // of the pixels used so far
    fault_t fault;      // of a tile that could not be read; no value is to be trusted after it

    raster_window_t current; // the tile that was used last
    const double *current_values;
    int tiles_across;
    int *slot_of_tile; // counted from 1; 0 if it is not held
    int slot_count, next_slot;
    struct raster_slot {
        size_t tile;
        double *values;
    } * slots;
} raster_t;

typedef enum {
    RASTER_FOUND,
    RASTER_NEAR, // just off the data: the value is that of the neighbouring pixels
    RASTER_OUTSIDE,
    RASTER_NO_DATA,
} raster_result_t;

// Takes over the source.
raster_t *raster_create(const raster_source_t *source, nodata_t nodata);
void raster_free(raster_t *raster);

// Frees the tiles that it holds.
void raster_drop_tiles(raster_t *raster);

// The two functions below for an axis that has `centres`: linear from each centre to the next.
double raster_uneven_coordinate(const raster_axis_t *axis, double pixels);
double raster_uneven_position(const raster_axis_t *axis, double coordinate);

// The coordinate that lies `pixels` from the western or southern edge.
static inline double raster_coordinate(const raster_axis_t *axis, double pixels)
{
    if (axis->centres)
        return raster_uneven_coordinate(axis, pixels);
    return axis->origin + (pixels - axis->inset) * axis->spacing;
}

// The inverse. Subtracting the origin first is exact for nearby coordinates, however large.
static inline double raster_position(const raster_axis_t *axis, double coordinate)
{
    if (axis->centres)
        return raster_uneven_position(axis, coordinate);
    return (coordinate - axis->origin) / axis->spacing + axis->inset;
}

// From edge to edge.
box_t raster_box(const raster_t *raster);

// NaN for a gap, and beyond the edge.
double raster_pixel(raster_t *raster, int column, int row);

// Bilinear between the four nearest centres, leaving out those that have no data. In a gap, or up
// to half a pixel beyond the edge, the mean of the eight pixels around by inverse squared distance.
// With `nearest`, the pixel that holds the point, or the nearest of the eight around that has data.
raster_result_t raster_at(raster_t *raster, vector_t point, double *value);

// The bilinear value at a position in pixels from the south-western corner. False off the data.
bool raster_interpolate(raster_t *raster, vector_t position, double *value);

// A weighted mean of pixels that leaves out gaps.
typedef struct {
    double sum, weight, low, high;
} raster_mean_t;

#define RASTER_NO_MEAN ((raster_mean_t){.low = INFINITY, .high = -INFINITY})

static inline void raster_mean_add(raster_mean_t *mean, double value, double weight)
{
    if (isnan(value))
        return;
    mean->sum += weight * value;
    mean->weight += weight;
    mean->low = value < mean->low ? value : mean->low;
    mean->high = value > mean->high ? value : mean->high;
}

// Kept within the pixels' range, so that level ground is exactly level.
static inline double raster_mean_value(const raster_mean_t *mean)
{
    return fmin(fmax(mean->sum / mean->weight, mean->low), mean->high);
}
