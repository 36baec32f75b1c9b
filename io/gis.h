// Rasters, polygons and coordinate systems through GDAL. Only io/gdal includes its headers, and is
// built as a module that is loaded when a case first needs it.
#pragma once

#include "io/polygons.h"
#include "io/raster.h"
#include "io/scan.h"

// A coordinate reference system. Starts as {0}, which is none.
typedef struct {
    char *text; // such as "EPSG:2154", or else its WKT; to be freed
    excerpt_t title;
    excerpt_t unit; // empty for the metre
    bool geographic, web_mercator;
    excerpt_t height_unit; // of its vertical system; empty for the metre, or for none
    bool downward;         // that system counts depths
} crs_t;

typedef struct {
    bool gzipped;
    int band;                                 // 0 if the case names none
    const char *layer, *attribute, *variable; // NULL likewise
} gis_request_t;

// It has a raster if `raster.file` is set, and otherwise polygons.
typedef struct {
    raster_source_t raster;
    excerpt_t unit;     // of the raster's values
    excerpt_t variable; // of a netCDF file
    bool downward;      // the values are depths
    bool classes;       // the values are codes, each with a name or a colour
    polygons_t polygons;
    crs_t crs;
} gis_file_t;

typedef struct {
    // The parts of `file` are to be freed whether or not this succeeds.
    bool (*open)(gis_file_t *file, const char *path, const gis_request_t *request, fault_t *fault);

    // Reads AUTHORITY:CODE, WKT or a PROJ string. False if it is none that GDAL knows.
    bool (*describe)(crs_t *crs, const char *text);

    // Whether a point has the same x and y in both.
    bool (*same)(const crs_t *a, const crs_t *b);
} gis_backend_t;

// Returns NULL, with the reason in `why_not`, if the module cannot be loaded.
const gis_backend_t *gis_load(excerpt_t *why_not);

// As the backend's. Without GDAL any text is taken, and systems are not compared.
bool gis_describe(crs_t *crs, const char *text);
bool gis_same(const crs_t *a, const crs_t *b);

// Whether the box lies within the range of longitudes and latitudes.
static inline bool gis_could_be_degrees(box_t box)
{
    return box.low.x >= -180 && box.high.x <= 360 && box.low.y >= -90 && box.high.y <= 90;
}

// Whether the file is for GDAL rather than a table or an ESRI ASCII grid. Sets `gzipped`.
bool gis_recognise(const char *path, bool *gzipped);

// The existing file whose name is `path` with another extension, in either case, or NULL. To be
// freed.
char *gis_sidecar(const char *path, const char *extension);

// Calls `visit` for each file beside `path` that holds a part of its content.
void gis_visit_sidecars(const char *path, void (*visit)(const char *path, void *context),
                        void *context);

// What the module exports.
const gis_backend_t *gis_backend(void);
