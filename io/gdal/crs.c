// Names coordinate systems, and compares them.
#include <cpl_conv.h>
#include <cpl_string.h>
#include <string.h>

#include "base/alloc.h"
#include "io/gdal/backend.h"

// PROJ's confidence that two systems are equivalent, though their names differ.
enum { EQUIVALENT = 70 };

// "EPSG:2154" or the like, or NULL. A .prj file has no code, and is looked up.
static char *code_of(OGRSpatialReferenceH system)
{
    const char *authority = OSRGetAuthorityName(system, NULL);
    const char *code = OSRGetAuthorityCode(system, NULL);
    return authority && code ? alloc_format("%s:%s", authority, code) : NULL;
}

static char *identify(OGRSpatialReferenceH system)
{
    char *code = code_of(system);
    if (code)
        return code;
    int count = 0, *confidence = NULL;
    OGRSpatialReferenceH *matches = OSRFindMatches(system, NULL, &count, &confidence);
    if (count > 0 && confidence[0] >= EQUIVALENT && (count == 1 || confidence[1] < confidence[0]))
        code = code_of(matches[0]);
    OSRFreeSRSArray(matches);
    CPLFree(confidence);
    return code;
}

static void describe_heights(crs_t *crs, OGRSpatialReferenceH system)
{
    if (!OSRIsVertical(system))
        return;
    char *name = NULL;
    if (OSRGetTargetLinearUnits(system, "VERT_CS", &name) != 1)
        crs->height_unit = scan_excerpt(name ? name : "unnamed", SIZE_MAX);
    OGRAxisOrientation orientation = OAO_Up;
    OSRGetAxis(system, NULL, 2, &orientation);
    crs->downward = orientation == OAO_Down;
}

void backend_describe_system(crs_t *crs, OGRSpatialReferenceH system)
{
    const char *name = system ? OSRGetName(system) : NULL;
    // A GeoPackage's layer without a system is given an undefined one, in degrees.
    if (!name || STARTS_WITH_CI(name, "Undefined") ||
        (!OSRIsProjected(system) && !OSRIsGeographic(system)))
        return;
    describe_heights(crs, system);
    OGRSpatialReferenceH plane = OSRClone(system);
    OSRStripVertical(plane);
    crs->text = identify(plane);
    char *title = alloc_format(crs->text ? "%s (%s)" : "%s", OSRGetName(plane), crs->text);
    crs->title = scan_excerpt(title, SIZE_MAX);
    free(title);
    char *wkt = NULL, *unit = NULL;
    if (!crs->text && OSRExportToWkt(plane, &wkt) == OGRERR_NONE)
        crs->text = alloc_format("%s", wkt);
    CPLFree(wkt);
    crs->geographic = OSRIsGeographic(plane);
    if (!crs->geographic && OSRGetLinearUnits(plane, &unit) != 1)
        crs->unit = scan_excerpt(unit, SIZE_MAX);
    crs->web_mercator = crs->text && strcmp(crs->text, "EPSG:3857") == 0;
    OSRRelease(plane);
}

// OSRSetFromUserInput would also take the text for the name of a file or a server.
static OGRSpatialReferenceH parse(const char *text)
{
    static const char word[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_+" DIGITS;
    const char *rest = text + strspn(text, word);
    OGRSpatialReferenceH system = OSRNewSpatialReference(NULL);
    char *wkt = (char *)text;
    OGRErr error = OGRERR_FAILURE;
    if (*rest == '[')
        error = OSRImportFromWkt(system, &wkt);
    else if (STARTS_WITH(text, "+proj="))
        error = OSRImportFromProj4(system, text);
    else if (*rest == ':' && !rest[1 + strspn(rest + 1, word)])
        error = OSRSetFromUserInput(system, text);
    else if (STARTS_WITH_CI(text, "Projection")) { // an old .prj
        char **lines = CSLTokenizeString2(text, "\n", 0);
        error = OSRImportFromESRI(system, lines);
        CSLDestroy(lines);
    }
    if (error == OGRERR_NONE)
        return system;
    OSRRelease(system);
    return NULL;
}

bool backend_describe(crs_t *crs, const char *text)
{
    OGRSpatialReferenceH system = parse(text);
    *crs = (crs_t){0};
    if (!system)
        return false;
    backend_describe_system(crs, system);
    OSRRelease(system);
    return true;
}

// Systems without a code often lack their datum's name too, and are compared by their parameters.
static bool same_parameters(OGRSpatialReferenceH a, OGRSpatialReferenceH b)
{
    char *first = NULL, *second = NULL;
    const bool same = OSRExportToProj4(a, &first) == OGRERR_NONE &&
                      OSRExportToProj4(b, &second) == OGRERR_NONE && strcmp(first, second) == 0;
    CPLFree(first);
    CPLFree(second);
    return same;
}

bool backend_same(const crs_t *a, const crs_t *b)
{
    if (strcmp(a->text, b->text) == 0)
        return true;
    OGRSpatialReferenceH first = parse(a->text), second = parse(b->text);
    const char *const options[] = {"IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES", NULL};
    const bool uncoded = strchr(a->text, '[') || strchr(b->text, '[');
    const bool same =
        first && second &&
        (OSRIsSameEx(first, second, options) || (uncoded && same_parameters(first, second)));
    OSRRelease(first);
    OSRRelease(second);
    return same;
}
