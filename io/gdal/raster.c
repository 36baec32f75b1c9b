// One band of a GDAL dataset as the source of a raster.
#include <cpl_string.h>

#include "base/alloc.h"
#include "io/gdal/backend.h"

enum { LEAST_TILE_WIDTH = 128, MOST_TILE = 512 * 512 };

// GDAL decodes a block whole, so one of more bytes than this would defeat reading by tiles.
static const double MOST_BLOCK_BYTES = 1 << 30;

typedef struct {
    GDALDatasetH dataset;
    GDALRasterBandH band;
    GDALRasterBandH mask; // NULL if `nodata` says it all
    double nodata;        // NaN if there is none
    bool signed_bytes;    // which GDAL before 3.7 reads as unsigned
    band_layout_t layout;
    char *path;
} band_t;

static bool read_window(const band_t *band, GDALRasterBandH from, raster_window_t window,
                        void *values, GDALDataType type)
{
    const band_layout_t *layout = &band->layout;
    GSpacing across = GDALGetDataTypeSizeBytes(type), down = window.columns * across;
    if (layout->east_first) {
        window.column = layout->x.count - window.column - window.columns;
        values = (char *)values + (window.columns - 1) * across;
        across = -across;
    }
    if (layout->south_first) {
        window.row = layout->y.count - window.row - window.rows;
        values = (char *)values + (window.rows - 1) * down;
        down = -down;
    }
    if (layout->transposed)
        window = (raster_window_t){window.row, window.column, window.rows, window.columns};
    return GDALRasterIOEx(from, GF_Read, window.column, window.row, window.columns, window.rows,
                          values, window.columns, window.rows, type,
                          layout->transposed ? down : across, layout->transposed ? across : down,
                          NULL) == CE_None;
}

static bool read_tile(void *file, raster_window_t window, double *values, fault_t *fault)
{
    const band_t *band = file;
    const size_t count = (size_t)window.columns * (size_t)window.rows;
    uint8_t *valid = band->mask ? alloc_zeroed(count, 1) : NULL;
    CPLErrorReset();
    const bool read = read_window(band, band->band, window, values, GDT_Float64) &&
                      (!valid || read_window(band, band->mask, window, valid, GDT_Byte));
    for (size_t i = 0; i < count; i++) {
        const double stored = values[i];
        values[i] -= band->signed_bytes && stored > INT8_MAX ? 256 : 0;
        if (stored == band->nodata || values[i] == band->nodata || (valid && !valid[i]))
            values[i] = NAN;
    }
    free(valid);
    return read || fault_input(fault, band->path, 0, "the raster is damaged or cut short: %s",
                               CPLGetLastErrorMsg());
}

static void close_band(void *file)
{
    band_t *band = file;
    GDALClose(band->dataset);
    free((void *)band->layout.x.centres);
    free((void *)band->layout.y.centres);
    free(band->path);
    free(band);
}

static bool choose_band(GDALDatasetH dataset, const char *path, int *number, fault_t *fault)
{
    const int count = GDALGetRasterCount(dataset);
    const bool alpha =
        GDALGetRasterColorInterpretation(GDALGetRasterBand(dataset, count)) == GCI_AlphaBand;
    if (*number > count || (*number == 0 && count - alpha > 1))
        return fault_input(fault, path, 0,
                           "the raster has %d band%s; set band in [input.NAME] to one from 1 to %d",
                           count, count > 1 ? "s" : "", count);
    *number += *number == 0;
    return !GDALDataTypeIsComplex(GDALGetRasterDataType(GDALGetRasterBand(dataset, *number))) ||
           fault_input(fault, path, 0, "the raster's values are complex numbers");
}

static bool place(band_layout_t *layout, GDALDatasetH dataset, const char *path, fault_t *fault)
{
    double transform[6];
    const int columns = GDALGetRasterXSize(dataset), rows = GDALGetRasterYSize(dataset);
    if (GDALGetGeoTransform(dataset, transform) != CE_None)
        return fault_input(fault, path, 0,
                           "the raster does not say where it lies; keep its world file beside it, "
                           "or place it with gdal_translate -a_ullr");
    if (transform[2] != 0 || transform[4] != 0 || !(transform[1] > 0) || !isnormal(transform[1]) ||
        !isnormal(transform[5]) || !isfinite(transform[0] + transform[3]))
        return fault_input(fault, path, 0,
                           "the raster is rotated or mirrored; turn it north up with gdalwarp");
    const bool south_first = transform[5] > 0;
    *layout =
        (band_layout_t){.x = {.count = columns, .origin = transform[0], .spacing = transform[1]},
                        .y = {.count = rows,
                              .origin = transform[3],
                              .inset = south_first ? 0 : rows,
                              .spacing = fabs(transform[5])},
                        .south_first = south_first};
    return true;
}

// Whole blocks of the file, unless they are very large.
static bool choose_tiles(raster_source_t *source, GDALRasterBandH band, bool transposed,
                         const char *path, fault_t *fault)
{
    if (source->x.count > RASTER_MOST_PIXELS || source->y.count > RASTER_MOST_PIXELS)
        return fault_input(fault, path, 0, "a raster has at most %d pixels along a side; crop it",
                           RASTER_MOST_PIXELS);
    int width = 0, height = 0;
    GDALGetBlockSize(band, transposed ? &height : &width, transposed ? &width : &height);
    if (width < 1 || height < 1 ||
        (double)width * height * GDALGetDataTypeSizeBytes(GDALGetRasterDataType(band)) >
            MOST_BLOCK_BYTES)
        return fault_input(fault, path, 0,
                           "the raster is stored in blocks of over 1 GiB; rewrite it with "
                           "gdal_translate -co TILED=YES");
    source->tile_columns = (int)fmin(width * ceil(1.0 * LEAST_TILE_WIDTH / width), source->x.count);
    const double rows = height * ceil(1.0 * RASTER_LEAST_TILE / source->tile_columns / height);
    source->tile_rows = (int)fmax(fmin(rows, floor(1.0 * MOST_TILE / source->tile_columns)), 1);
    return true;
}

static bool says(GDALRasterBandH band, const char *domain, const char *key, const char *words)
{
    const char *value = GDALGetMetadataItem(band, key, domain);
    return value && strcasestr(value, words);
}

// What the band says that its values are.
static void describe_values(gis_file_t *file, GDALRasterBandH band)
{
    static const char *const no_units[] = {"unspecified", "unknown", "none", "classes", NULL};
    const char *unit = GDALGetRasterUnitType(band);
    if (CSLFindString((CSLConstList)no_units, unit) < 0)
        file->unit = scan_excerpt(unit, SIZE_MAX);
    file->downward =
        says(band, NULL, "positive", "down") ||
        (!says(band, NULL, "positive", "up") && says(band, NULL, "standard_name", "depth_below"));
    file->classes = GDALGetRasterCategoryNames(band) || says(band, NULL, "flag_meanings", "") ||
                    GDALGetRasterColorInterpretation(band) == GCI_PaletteIndex;
}

bool backend_open_raster(gis_file_t *file, GDALDatasetH dataset, const band_layout_t *given,
                         const char *path, int band, fault_t *fault)
{
    band_layout_t layout = given ? *given : (band_layout_t){0};
    if (!choose_band(dataset, path, &band, fault) ||
        (!given && !place(&layout, dataset, path, fault)))
        return false;
    raster_source_t source = {.x = layout.x, .y = layout.y, .read = read_tile, .close = close_band};
    GDALRasterBandH handle = GDALGetRasterBand(dataset, band);
    if (!choose_tiles(&source, handle, layout.transposed, path, fault))
        return false;
    int has_nodata = 0;
    const double nodata = GDALGetRasterNoDataValue(handle, &has_nodata);
    const bool single = GDALGetRasterDataType(handle) == GDT_Float32 && !nodata_is_extreme(nodata);
    const bool masked = !(GDALGetMaskFlags(handle) & (GMF_ALL_VALID | GMF_NODATA));
    band_t *opened = alloc_zeroed(1, sizeof *opened);
    *opened = (band_t){.dataset = dataset,
                       .band = handle,
                       .mask = masked ? GDALGetMaskBand(handle) : NULL,
                       .nodata = !has_nodata ? NAN
                                 : single    ? (float)nodata
                                             : nodata,
                       .signed_bytes = says(handle, "IMAGE_STRUCTURE", "PIXELTYPE", "SIGNEDBYTE"),
                       .layout = layout,
                       .path = alloc_format("%s", path)};
    source.file = opened;
    source.scale = GDALGetRasterScale(handle, NULL);
    source.offset = GDALGetRasterOffset(handle, NULL);
    file->raster = source;
    describe_values(file, handle);
    backend_describe_system(&file->crs, GDALGetSpatialRef(dataset));
    return true;
}
