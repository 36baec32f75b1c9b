// A variable of a netCDF file, placed by the file's own coordinates. GDAL's rasters take the last
// dimension for x, spread the pixels evenly, and prefer a transform that may be stale.
#include <cpl_conv.h>
#include <cpl_string.h>
#include <float.h>
#include <string.h>

#include "base/alloc.h"
#include "io/gdal/backend.h"
#include "io/nearest.h"
#include "io/unit.h"

// Coordinates are written rounded. This share of a pixel is too little to show in a result.
static const double EVEN_ENOUGH = 1e-3;

typedef enum { ALONG_UNKNOWN, ALONG_X, ALONG_Y } direction_t;

// One of the variable's last two dimensions.
typedef struct {
    excerpt_t name, unit;
    direction_t direction;
    int count;
    double *values;  // of its coordinate variable; NULL if it has none
    double rounding; // of those, relative
} coordinate_t;

static excerpt_t attribute_of(GDALMDArrayH array, const char *name)
{
    GDALAttributeH attribute = array ? GDALMDArrayGetAttribute(array, name) : NULL;
    const char *text = attribute ? GDALAttributeReadAsString(attribute) : NULL;
    const excerpt_t copy = scan_excerpt(text ? text : "", SIZE_MAX);
    GDALAttributeRelease(attribute);
    return copy;
}

// By the axis that its variable declares, or else by a standard name or its own.
static direction_t direction_of(const char *name, GDALMDArrayH variable)
{
    static const char *const along_x[] = {
        "x", "projection_x_coordinate", "easting", "east", "lon", "longitude", NULL};
    static const char *const along_y[] = {
        "y", "projection_y_coordinate", "northing", "north", "lat", "latitude", NULL};
    const excerpt_t clues[] = {attribute_of(variable, "axis"),
                               attribute_of(variable, "standard_name"),
                               scan_excerpt(name, SIZE_MAX)};
    for (int i = 0; i < COUNT_OF(clues); i++) {
        if (CSLFindString((CSLConstList)along_x, clues[i].text) >= 0)
            return ALONG_X;
        if (CSLFindString((CSLConstList)along_y, clues[i].text) >= 0)
            return ALONG_Y;
    }
    return ALONG_UNKNOWN;
}

static void read_values(coordinate_t *coordinate, GDALMDArrayH variable)
{
    GDALExtendedDataTypeH own = GDALMDArrayGetDataType(variable);
    GDALExtendedDataTypeH wanted = GDALExtendedDataTypeCreate(GDT_Float64);
    GDALMDArrayH unscaled = GDALMDArrayGetUnscaled(variable);
    const size_t count = (size_t)coordinate->count;
    ALLOC(coordinate->values, count);
    if (!unscaled || !GDALMDArrayRead(unscaled, &(GUInt64){0}, &count, NULL, NULL, wanted,
                                      coordinate->values, NULL, 0))
        coordinate->values[0] = NAN;
    coordinate->rounding =
        GDALExtendedDataTypeGetNumericDataType(own) == GDT_Float32 ? FLT_EPSILON : DBL_EPSILON;
    coordinate->unit = scan_excerpt(GDALMDArrayGetUnit(variable), SIZE_MAX);
    GDALMDArrayRelease(unscaled);
    GDALExtendedDataTypeRelease(wanted);
    GDALExtendedDataTypeRelease(own);
}

static coordinate_t coordinate_of(GDALDimensionH dimension, bool with_values)
{
    GDALMDArrayH variable = GDALDimensionGetIndexingVariable(dimension);
    const GUInt64 size = GDALDimensionGetSize(dimension);
    coordinate_t coordinate = {.name = scan_excerpt(GDALDimensionGetName(dimension), SIZE_MAX),
                               .count = size <= RASTER_MOST_PIXELS ? (int)size : 0};
    coordinate.direction = direction_of(coordinate.name.text, variable);
    if (with_values && variable && GDALMDArrayGetDimensionCount(variable) == 1 &&
        coordinate.count > 1)
        read_values(&coordinate, variable);
    GDALMDArrayRelease(variable);
    return coordinate;
}

// The library reads zeros past the end of a file in the classic format, which is not compressed.
static bool is_cut_short(GDALGroupH root, const char *name)
{
    VSIStatBufL status;
    if (!backend_opens_with(name, "CDF") || VSIStatL(name, &status) != 0)
        return false;
    double bytes = 0;
    char **names = GDALGroupGetMDArrayNames(root, NULL);
    for (char **item = names; item && *item; item++) {
        GDALMDArrayH array = GDALGroupOpenMDArray(root, *item, NULL);
        GDALExtendedDataTypeH type = array ? GDALMDArrayGetDataType(array) : NULL;
        if (type && GDALExtendedDataTypeGetClass(type) == GEDTC_NUMERIC)
            bytes += (double)GDALMDArrayGetTotalElementsCount(array) *
                     (double)GDALExtendedDataTypeGetSize(type);
        GDALExtendedDataTypeRelease(type);
        GDALMDArrayRelease(array);
    }
    CSLDestroy(names);
    return bytes > (double)status.st_size;
}

// Those of the rows, and of the columns. Refuses a variable whose x or y is some other dimension.
static bool read_coordinates(coordinate_t found[2], const char *name, const char *variable,
                             const char *path, fault_t *fault)
{
    GDALDatasetH dataset =
        GDALOpenEx(name, GDAL_OF_MULTIDIM_RASTER, (const char *[]){"netCDF", NULL}, NULL, NULL);
    GDALGroupH root = dataset ? GDALDatasetGetRootGroup(dataset) : NULL;
    GDALMDArrayH array = root ? GDALGroupResolveMDArray(root, variable, "/", NULL) : NULL;
    if (root && is_cut_short(root, name))
        fault_input(fault, path, 0, "the file is cut short: it is smaller than its variables");
    size_t count = 0;
    GDALDimensionH *dimensions = array ? GDALMDArrayGetDimensions(array, &count) : NULL;
    for (size_t d = 0; d < count && count >= 2; d++) {
        const coordinate_t coordinate = coordinate_of(dimensions[d], d + 2 >= count);
        if (d + 2 >= count)
            found[d + 2 - count] = coordinate;
        else if (coordinate.direction != ALONG_UNKNOWN)
            fault_input(
                fault, path, 0,
                "%s is not one of the last two dimensions of %s; reorder them with ncpdq -a",
                coordinate.name.text, variable);
    }
    GDALReleaseDimensions(dimensions, count);
    GDALMDArrayRelease(array);
    GDALGroupRelease(root);
    if (dataset)
        GDALClose(dataset);
    return fault_clear(fault);
}

// 0, 1, 2, ..., or the centres of such pixels.
static bool counts_pixels(const coordinate_t *coordinate)
{
    const double *values = coordinate->values;
    bool counts = values[0] == 0 || values[0] == 0.5 || values[0] == 1;
    for (int i = 1; i < coordinate->count; i++)
        counts &= values[i] == values[0] + i;
    return counts;
}

// Turns the values to rise, in the unit of the coordinate system, which is `metres` long.
static bool put_in_order(coordinate_t *coordinate, double metres, bool *fell, const char *path,
                         fault_t *fault)
{
    double *values = coordinate->values;
    const int last = coordinate->count - 1;
    *fell = values[last] < values[0];
    for (int i = 0; *fell && i < last - i; i++) {
        const double value = values[i];
        values[i] = values[last - i];
        values[last - i] = value;
    }
    unit_t unit;
    const bool length = unit_parse(coordinate->unit.text, &unit) && unit_measures(&unit, "m");
    const double scale = length ? unit_to_si(&unit, 1) / metres : 1;
    for (int i = 0; i <= last; i++) {
        values[i] *= fabs(scale - 1) > 1e-5 ? scale : 1; // the two feet pass for each other
        if (!isfinite(values[i]) || (i > 0 && !(values[i] > values[i - 1])))
            return fault_input(
                fault, path, 0,
                "the coordinate %s must rise or fall throughout; sort the file by it",
                coordinate->name.text);
    }
    return true;
}

static bool fits(const raster_axis_t *axis, const coordinate_t *coordinate)
{
    bool close = axis->count == coordinate->count;
    for (int i = 0; close && i < coordinate->count; i++)
        close = fabs(raster_coordinate(axis, i + 0.5) - coordinate->values[i]) <=
                EVEN_ENOUGH * axis->spacing + coordinate->rounding * fabs(coordinate->values[i]);
    return close;
}

// The axis of GDAL's transform is kept where it fits, since it may have more digits.
static raster_axis_t axis_of(coordinate_t *coordinate, raster_axis_t transformed)
{
    const double *values = coordinate->values;
    const int count = coordinate->count;
    raster_axis_t axis = {.count = count,
                          .origin = values[0],
                          .inset = 0.5,
                          .spacing = (values[count - 1] - values[0]) / (count - 1)};
    if (fits(&transformed, coordinate))
        return transformed;
    if (!fits(&axis, coordinate)) {
        axis.centres = values;
        coordinate->values = NULL;
    }
    return axis;
}

static bool lay_out(band_layout_t *layout, coordinate_t found[2], GDALDatasetH dataset,
                    const char *path, fault_t *fault)
{
    layout->transposed = found[0].direction == ALONG_X || found[1].direction == ALONG_Y;
    coordinate_t *x = &found[!layout->transposed], *y = &found[layout->transposed];
    OGRSpatialReferenceH system = GDALGetSpatialRef(dataset);
    const double metres = system && OSRIsProjected(system) ? OSRGetLinearUnits(system, NULL) : 1;
    bool north_first = false;
    if (!put_in_order(x, metres, &layout->east_first, path, fault) ||
        !put_in_order(y, metres, &north_first, path, fault))
        return false;
    layout->south_first = !north_first;
    double t[6] = {0};
    GDALGetGeoTransform(dataset, t);
    const int columns = GDALGetRasterXSize(dataset), rows = GDALGetRasterYSize(dataset);
    layout->x = axis_of(x, (raster_axis_t){.count = columns, .origin = t[0], .spacing = t[1]});
    layout->y = axis_of(
        y, (raster_axis_t){
               .count = rows, .origin = t[3], .inset = t[5] < 0 ? rows : 0, .spacing = fabs(t[5])});
    return true;
}

// GDAL gives the whole file bands if it has one variable beside those of its coordinates. Else "".
static const char *only_variable(GDALDatasetH whole)
{
    GDALRasterBandH band = GDALGetRasterCount(whole) > 0 ? GDALGetRasterBand(whole, 1) : NULL;
    const char *name = band ? GDALGetMetadataItem(band, "NETCDF_VARNAME", NULL) : NULL;
    return name ? name : "";
}

// The one that the case names, or else the only one.
static bool choose_variable(excerpt_t *chosen, GDALDatasetH whole, const char *wanted,
                            const char *path, fault_t *fault)
{
    const char *only = only_variable(whole);
    char **names = *only ? CSLAddString(NULL, only) : NULL;
    for (CSLConstList item = (CSLConstList)GDALGetMetadata(whole, "SUBDATASETS"); item && *item;
         item++)
        if (strstr(*item, "_NAME=NETCDF:") && strstr(*item, "\":"))
            names = CSLAddString(names, strrchr(*item, '"') + 2);
    nearest_t nearest = {.name = wanted ? wanted : ""};
    const int count = CSLCount(names);
    for (int i = 0; names && i < count; i++) {
        nearest_offer(&nearest, names[i]);
        if (wanted ? strcmp(wanted, names[i]) == 0 : i == 0 && (count == 1 || *only))
            *chosen = scan_excerpt(names[i], SIZE_MAX);
    }
    if (count == 0)
        fault_input(fault, path, 0, "it has no variable on a grid");
    else if (!*chosen->text && wanted)
        fault_input(fault, path, 0, "it has no variable '%s' on a grid; %s", EXCERPT(wanted),
                    nearest_advice(&nearest));
    else if (!*chosen->text)
        fault_input(fault, path, 0,
                    "it has several variables; set variable in [input.NAME] to one of: %s",
                    nearest.list);
    CSLDestroy(names);
    return fault_clear(fault);
}

// With `as_stored`, GDAL leaves the rows in the file's order.
static GDALDatasetH open_variable(const char *name, const char *variable, bool only, bool as_stored)
{
    char *source =
        only ? alloc_format("%s", name) : alloc_format("NETCDF:\"%s\":%s", name, variable);
    CPLSetConfigOption("GDAL_NETCDF_BOTTOMUP", as_stored ? "NO" : NULL);
    GDALDatasetH dataset =
        GDALOpenEx(source, GDAL_OF_RASTER, (const char *[]){"netCDF", NULL}, NULL, NULL);
    CPLSetConfigOption("GDAL_NETCDF_BOTTOMUP", NULL);
    free(source);
    return dataset;
}

static bool has_transform_attribute(GDALDatasetH dataset)
{
    for (CSLConstList item = (CSLConstList)GDALGetMetadata(dataset, NULL); item && *item; item++)
        if (strstr(*item, "#GeoTransform="))
            return true;
    return false;
}

bool backend_open_netcdf(gis_file_t *file, GDALDatasetH whole, const char *name, const char *path,
                         const gis_request_t *request, fault_t *fault)
{
    const bool only = *only_variable(whole) &&
                      (!request->variable || strcmp(request->variable, only_variable(whole)) == 0);
    const char *variable = file->variable.text;
    if (!only && strchr(name, '"'))
        return fault_input(fault, path, 0,
                           "GDAL cannot open its variables by a path with a \" in it");
    coordinate_t found[2] = {0};
    band_layout_t layout = {0};
    GDALDatasetH dataset = NULL;
    if (choose_variable(&file->variable, whole, request->variable, path, fault) &&
        read_coordinates(found, name, variable, path, fault)) {
        bool placed = found[0].values && found[1].values;
        dataset = open_variable(name, variable, only, placed);
        if (dataset && placed && counts_pixels(&found[0]) && counts_pixels(&found[1]) &&
            !*found[0].unit.text && has_transform_attribute(dataset)) {
            GDALClose(dataset);
            dataset = open_variable(name, variable, only, placed = false);
        }
        if (!dataset || GDALGetRasterCount(dataset) == 0)
            fault_input(fault, path, 0, "%s cannot be read: %s", variable, CPLGetLastErrorMsg());
        else if (!placed && (found[0].direction == ALONG_X || found[1].direction == ALONG_Y))
            fault_input(fault, path, 0,
                        "%s is stored as (x, y), and lacks their coordinates; add them", variable);
        else if (!placed || lay_out(&layout, found, dataset, path, fault))
            backend_open_raster(file, dataset, placed ? &layout : NULL, path, request->band, fault);
    }
    if (!file->raster.file) {
        free((void *)layout.x.centres);
        free((void *)layout.y.centres);
    }
    if (dataset && !file->raster.file)
        GDALClose(dataset);
    free(found[0].values);
    free(found[1].values);
    return fault_clear(fault);
}
