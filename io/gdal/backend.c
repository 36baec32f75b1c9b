// Starts GDAL with the formats that hold their own data and without a network, and opens files.
#include "io/gdal/backend.h"

#include <cpl_conv.h>
#include <cpl_http.h>
#include <cpl_string.h>
#include <string.h>

#include "base/alloc.h"

// Others, VRT above all, may name further files or servers.
static const char *const drivers[] = {
    "GTiff",   "HFA",  "EHdr",  "ENVI", "AIG", "netCDF", "SRTMHGT",        "DTED", "USGSDEM",
    "GSAG",    "GSBG", "GS7BG", "SAGA", "RST", "XYZ",    "GRASSASCIIGrid", "GPKG", "ESRI Shapefile",
    "GeoJSON", NULL};

static const char *const settings[][2] = {
    {"GDAL_PYTHON_DRIVER_PATH", "disable"},
    {"CPL_VSIL_CURL_ALLOWED_FILENAME", "none"},
    {"CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO"}, // nothing is written beside the user's files
    {"GDAL_NUM_THREADS", "1"},
};

enum { BLOCK_CACHE_BYTES = 16 << 20 }; // raster.c keeps the tiles

// A GeoJSON file may link to its coordinate system, which GDAL would fetch.
static CPLHTTPResult *refuse_fetch(const char *url, CSLConstList options, GDALProgressFunc progress,
                                   void *progress_data, CPLHTTPFetchWriteFunc write,
                                   void *write_data, void *data)
{
    (void)url, (void)options, (void)progress, (void)progress_data, (void)write, (void)write_data;
    CPLHTTPResult *result = CPLCalloc(1, sizeof *result);
    result->nStatus = 1;
    result->pszErrBuf = CPLStrdup("only local files are read");
    if (data)
        *(bool *)data = true;
    return result;
}

bool backend_opens_with(const char *name, const char *text)
{
    char head[4096] = "";
    VSILFILE *file = VSIFOpenL(name, "rb");
    if (file) {
        VSIFReadL(head, 1, sizeof head - 1, file);
        VSIFCloseL(file);
    }
    return strstr(head, text) != NULL;
}

static bool is_in_format(GDALDatasetH dataset, const char *driver)
{
    return EQUAL(GDALGetDescription(GDALGetDatasetDriver(dataset)), driver);
}

static void refuse_format(const char *name, const char *path, fault_t *fault)
{
    if (!GDALGetDriverByName("netCDF") &&
        (backend_opens_with(name, "CDF") || backend_opens_with(name, "\x89HDF")))
        fault_input(fault, path, 0,
                    "this is netCDF, and GDAL is installed without that driver; add it, which in "
                    "conda is the package libgdal-netcdf, or convert the file to GeoTIFF");
    else if (backend_opens_with(name, "<VRTDataset"))
        fault_input(fault, path, 0,
                    "this is a VRT mosaic, which may name any file or server and so is not read; "
                    "merge its tiles and save it as one GeoTIFF, with gdal_translate -co TILED=YES "
                    "MOSAIC.vrt MERGED.tif");
    else if (CPLGetLastErrorType() >= CE_Failure)
        fault_input(fault, path, 0, "cannot be read: %s", CPLGetLastErrorMsg());
    else
        fault_input(fault, path, 0,
                    "this is neither a table in plain text nor a raster or polygons in a format "
                    "that is read; save it as CSV, GeoTIFF, GeoPackage, Shapefile or GeoJSON");
}

// To GDAL a name may be a connection string; an absolute path to a regular file is not.
static char *local_name(const char *path, bool gzipped)
{
    const char *slash = strrchr(path, '/');
    const char *base = slash ? slash + 1 : path;
    char *folder = alloc_format("%.*s.", (int)(base - path), path);
    char *real = realpath(folder, NULL);
    const bool zipped = EQUAL(CPLGetExtension(base), "zip");
    char *name = real && !STARTS_WITH_CI(real, "/vsi") ? alloc_format("%s%s/%s",
                                                                      gzipped  ? "/vsigzip/"
                                                                      : zipped ? "/vsizip/"
                                                                               : "",
                                                                      real, base)
                                                       : NULL;
    free(real);
    free(folder);
    return name;
}

static bool read_dataset(gis_file_t *file, GDALDatasetH dataset, const char *name, const char *path,
                         const gis_request_t *request, fault_t *fault)
{
    const bool has_bands = GDALGetRasterCount(dataset) > 0;
    const bool has_layers = GDALDatasetGetLayerCount(dataset) > 0;
    const bool wants_layer = request->layer || request->attribute;
    if (is_in_format(dataset, "netCDF") && (has_bands || request->variable || !has_layers))
        return backend_open_netcdf(file, dataset, name, path, request, fault);
    if (has_bands && has_layers && !wants_layer && request->band == 0)
        return fault_input(fault, path, 0,
                           "it holds a raster and polygons; set band or layer in [input.NAME]");
    if (has_bands && !(has_layers && wants_layer))
        return backend_open_raster(file, dataset, NULL, path, request->band, fault);
    if (!has_layers)
        return fault_input(fault, path, 0,
                           "it holds several rasters or none; take one out with gdal_translate");
    return backend_read_polygons(file, dataset, path, request, fault);
}

static bool open_file(gis_file_t *file, const char *path, const gis_request_t *request,
                      fault_t *fault)
{
    *file = (gis_file_t){0};
    char *name = local_name(path, request->gzipped);
    if (!name)
        return fault_input(fault, path, 0, "only local files are read, and not from under /vsi");
    bool asked_network = false;
    CPLErrorReset();
    CPLHTTPPushFetchCallback(refuse_fetch, &asked_network);
    GDALDatasetH dataset = GDALOpenEx(name, GDAL_OF_RASTER | GDAL_OF_VECTOR, drivers, NULL, NULL);
    CPLHTTPPopFetchCallback();
    if (asked_network)
        fault_input(fault, path, 0,
                    "it refers to a network address, and only local files are read");
    else if (!dataset)
        refuse_format(name, path, fault);
    // GeoJSON is in degrees unless it has a "crs", but many tools write metres without one.
    else if (read_dataset(file, dataset, name, path, request, fault) &&
             is_in_format(dataset, "GeoJSON") && file->crs.geographic &&
             !backend_opens_with(name, "\"crs\"")) {
        free(file->crs.text);
        file->crs = (crs_t){0};
    }
    if (dataset && (!file->raster.file || *file->variable.text)) // a variable has its own dataset
        GDALClose(dataset);
    free(name);
    return fault_clear(fault);
}

const gis_backend_t *gis_backend(void)
{
    static const gis_backend_t backend = {open_file, backend_describe, backend_same};
    if (GDALGetDriverCount() > 0)
        return &backend;
    CPLSetErrorHandler(CPLQuietErrorHandler);
    for (int i = 0; i < COUNT_OF(settings); i++)
        CPLSetConfigOption(settings[i][0], settings[i][1]);
    CPLHTTPSetFetchCallback(refuse_fetch, NULL);
    OSRSetPROJEnableNetwork(FALSE);
    GDALSetCacheMax64(BLOCK_CACHE_BYTES);
    GDALAllRegister();
    // A mask or an overview beside a file is opened with any driver that is left.
    for (int i = GDALGetDriverCount() - 1; i >= 0; i--) {
        GDALDriverH driver = GDALGetDriver(i);
        if (CSLFindString((CSLConstList)drivers, GDALGetDescription(driver)) < 0) {
            GDALDeregisterDriver(driver);
            GDALDestroyDriver(driver);
        }
    }
    return &backend;
}
