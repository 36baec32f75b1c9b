// What the files of the GDAL module share.
#pragma once

#include <gdal.h>
#include <ogr_srs_api.h>

#include "io/gis.h"

// Whether the text is in the first lines of the file, before any zero byte.
bool backend_opens_with(const char *name, const char *text);

// Leaves `crs` as it is if `system` is NULL or ties the coordinates to no place.
void backend_describe_system(crs_t *crs, OGRSpatialReferenceH system);
bool backend_describe(crs_t *crs, const char *text);
bool backend_same(const crs_t *a, const crs_t *b);

// Where a dataset's pixels lie, and in which order it stores them.
typedef struct {
    raster_axis_t x, y; // their `centres` are to be freed
    bool transposed;    // its rows run along y
    bool east_first, south_first;
} band_layout_t;

// The raster takes over the dataset and the layout if this succeeds. Without a layout, the
// dataset's own transform places it.
bool backend_open_raster(gis_file_t *file, GDALDatasetH dataset, const band_layout_t *given,
                         const char *path, int band, fault_t *fault);

// Opens a variable of the netCDF file that GDAL knows as `name`, and has opened as `whole`.
bool backend_open_netcdf(gis_file_t *file, GDALDatasetH whole, const char *name, const char *path,
                         const gis_request_t *request, fault_t *fault);

bool backend_read_polygons(gis_file_t *file, GDALDatasetH dataset, const char *path,
                           const gis_request_t *request, fault_t *fault);
