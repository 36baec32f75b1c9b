#include "io/gis.h"

#include <ctype.h>
#include <dlfcn.h>
#include <string.h>
#include <strings.h>
#include <zlib.h>

#include "base/alloc.h"
#include "io/grid.h"
#include "io/module.h"

const gis_backend_t *gis_load(excerpt_t *why_not)
{
    // Its symbols stay local: GDAL brings a serial HDF5 and a JSON library of its own.
    const gis_backend_t *(*start)(void) = (const gis_backend_t *(*)(void))module_symbol(
        "ressac-gdal.so", "gis_backend", RTLD_LAZY | RTLD_LOCAL);
    if (start)
        return start();
    const char *reason = dlerror();
    *why_not = scan_excerpt(reason ? reason : "", SIZE_MAX);
    return NULL;
}

// From the words of a .prj file, for want of GDAL, or in the old form whose Zunits GDAL passes
// over.
static void read_height_unit(crs_t *crs, const char *text)
{
    const char *old = strcasestr(text, "Zunits");
    const char *vertical = old ? old : strstr(text, "VERT");
    if (!vertical || *crs->height_unit.text)
        return;
    const char *unit = old ? old : strstr(vertical, "UNIT[");
    const excerpt_t name = scan_excerpt(unit ? unit : "", unit ? strcspn(unit, ",\n") : 0);
    if (strcasestr(name.text, "foot") || strcasestr(name.text, "feet"))
        crs->height_unit = scan_excerpt(strstr(name.text, "US") ? "ftUS" : "ft", SIZE_MAX);
}

static void describe_as_written(crs_t *crs, const char *text)
{
    *crs = (crs_t){.text = alloc_format("%s", text),
                   .title = scan_excerpt(text, strcspn(text, ",")),
                   .geographic = strncasecmp(text, "GEOGC", strlen("GEOGC")) == 0 ||
                                 strcasecmp(text, "EPSG:4326") == 0};
}

bool gis_describe(crs_t *crs, const char *text)
{
    const gis_backend_t *gis = gis_load(&(excerpt_t){0});
    if (!gis)
        describe_as_written(crs, text);
    else if (!gis->describe(crs, text))
        return false;
    read_height_unit(crs, text);
    return true;
}

bool gis_same(const crs_t *a, const crs_t *b)
{
    const gis_backend_t *gis = gis_load(&(excerpt_t){0});
    return !gis || gis->same(a, b);
}

// The length of the path without ".gz", and in `stem` without the extension before that either.
static size_t name_length(const char *path, size_t *stem)
{
    size_t length = strlen(path);
    if (length > 3 && strcasecmp(path + length - 3, ".gz") == 0)
        length -= 3;
    const char *dot = memrchr(path, '.', length);
    *stem = dot && !strchr(dot, '/') ? (size_t)(dot - path) : length;
    return length;
}

char *gis_sidecar(const char *path, const char *extension)
{
    size_t stem = 0;
    name_length(path, &stem);
    char *sidecar = alloc_format("%.*s%s", (int)stem, path, extension);
    if (text_unreadable(sidecar))
        for (char *letter = sidecar + stem; *letter; letter++)
            *letter = (char)toupper((unsigned char)*letter);
    if (!text_unreadable(sidecar))
        return sidecar;
    free(sidecar);
    return NULL;
}

void gis_visit_sidecars(const char *path, void (*visit)(const char *path, void *context),
                        void *context)
{
    static const char *const extensions[] = {".dbf", ".shx", ".prj", ".hdr",
                                             ".tfw", ".rdc", ".sgrd"};
    for (int i = 0; i < COUNT_OF(extensions); i++) {
        char *sidecar = gis_sidecar(path, extensions[i]);
        if (sidecar)
            visit(sidecar, context);
        free(sidecar);
    }
}

// Formats that have no signature, and whose content may pass for a table.
static bool has_raster_extension(const char *path)
{
    static const char *const extensions[] = {".bil", ".bip",  ".bsq", ".flt", ".hgt",
                                             ".rst", ".sdat", ".xyz", ".dem"};
    size_t stem = 0;
    const size_t length = name_length(path, &stem) - stem;
    for (int i = 0; i < COUNT_OF(extensions); i++)
        if (length == strlen(extensions[i]) && strncasecmp(path + stem, extensions[i], length) == 0)
            return true;
    return false;
}

bool gis_recognise(const char *path, bool *gzipped)
{
    enum { HEAD = 1024 };
    static const char *const signatures[] = {"{", "<?xml", "<VRT", "DSAA", "north:"};
    gzFile file = gzopen(path, "rb");
    if (!file)
        return false;
    char *bytes = alloc_zeroed(HEAD + 1, 1);
    const int size = gzread(file, bytes, HEAD);
    *gzipped = !gzdirect(file);
    gzclose(file);
    const bool marked =
        (bytes[0] == '\xFF' && bytes[1] == '\xFE') || (bytes[0] == '\xFE' && bytes[1] == '\xFF');
    char *text = text_decode(bytes, size > 0 ? (size_t)size : 0, path, &(fault_t){0});
    bool found = text ? has_raster_extension(path) && !grid_recognise(text) : !marked;
    for (int i = 0; text && i < COUNT_OF(signatures); i++)
        found |=
            strncmp(text + strspn(text, BLANKS "\n"), signatures[i], strlen(signatures[i])) == 0;
    free(text);
    return found;
}
