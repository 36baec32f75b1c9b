// The polygons of one layer of a GDAL dataset.
#include <ogr_api.h>
#include <string.h>

#include "base/alloc.h"
#include "io/gdal/backend.h"
#include "io/nearest.h"

typedef struct {
    polygons_t *polygons;
    const char *path;
    fault_t *fault;
    polygon_t polygon; // of the feature being read
} layer_reader_t;

static OGRLayerH choose_layer(GDALDatasetH dataset, const char *path, const char *name,
                              fault_t *fault)
{
    nearest_t nearest = {.name = name ? name : ""};
    OGRLayerH chosen = NULL;
    int count = 0;
    for (int i = 0; i < GDALDatasetGetLayerCount(dataset); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(dataset, i);
        if (!layer || OGR_L_GetGeomType(layer) == wkbNone) // such as a table of styles
            continue;
        nearest_offer(&nearest, OGR_L_GetName(layer));
        if (!name || EQUAL(name, OGR_L_GetName(layer))) {
            chosen = layer;
            count++;
        }
    }
    if (count == 1)
        return chosen;
    if (name)
        fault_input(fault, path, 0, "it has no layer '%s'; %s", EXCERPT(name),
                    nearest_advice(&nearest));
    else
        fault_input(fault, path, 0, "it has %d layers of shapes; set layer in [input.NAME]; %s",
                    count, nearest_advice(&nearest));
    return NULL;
}

static int find_attribute(OGRLayerH layer, const char *path, const char *name, fault_t *fault)
{
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(layer);
    const int index = OGR_FD_GetFieldIndex(fields, name);
    if (index >= 0)
        return index;
    nearest_t nearest = {.name = name};
    for (int i = 0; i < OGR_FD_GetFieldCount(fields); i++)
        nearest_offer(&nearest, OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(fields, i)));
    fault_input(fault, path, 0, "the polygons have no attribute '%s'; %s", EXCERPT(name),
                *nearest.list ? nearest_advice(&nearest) : "they have none at all");
    return NO_INDEX;
}

// GDAL would give 0 for an empty attribute, and for text.
static double attribute_of(OGRFeatureH feature, int index)
{
    if (!OGR_F_IsFieldSetAndNotNull(feature, index))
        return NAN;
    const OGRFieldType type = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, index));
    if (type == OFTReal || type == OFTInteger || type == OFTInteger64)
        return OGR_F_GetFieldAsDouble(feature, index);
    excerpt_t copy = scan_excerpt(OGR_F_GetFieldAsString(feature, index), SIZE_MAX);
    const char *text = scan_trim(copy.text);
    marks_t marks = {0};
    double value = 0;
    return scan_datum(text, strlen(text), &marks, &value) && marks.comma == marks.certain_comma
               ? value
               : NAN;
}

static bool add_ring(const layer_reader_t *reader, OGRGeometryH ring)
{
    const int count = OGR_G_GetPointCount(ring);
    vector_t *points = alloc_zeroed((size_t)count + 1, sizeof *points);
    OGR_G_GetPoints(ring, &points->x, sizeof *points, &points->y, sizeof *points, NULL, 0);
    const bool added = polygons_add_ring(reader->polygons, points, count);
    free(points);
    return added || fault_input(reader->fault, reader->path, 0,
                                "feature %lld has a coordinate that is no number, or is past the "
                                "limit of %d edges",
                                (long long)reader->polygon.feature, POLYGONS_MOST_EDGES);
}

// Drawings give outlines as lines that end where they start.
static bool is_closed(OGRGeometryH line)
{
    const int last = OGR_G_GetPointCount(line) - 1;
    return last > 2 && OGR_G_GetX(line, 0) == OGR_G_GetX(line, last) &&
           OGR_G_GetY(line, 0) == OGR_G_GetY(line, last);
}

static bool add_geometry(const layer_reader_t *reader, OGRGeometryH geometry)
{
    if (OGR_G_IsEmpty(geometry))
        return true;
    const OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    const bool outline = type == wkbLineString && is_closed(geometry);
    if (!outline && type != wkbPolygon && !OGR_GT_IsSubClassOf(type, wkbGeometryCollection))
        return fault_input(reader->fault, reader->path, 0,
                           "feature %lld is a %s, which encloses nothing; give polygons, for "
                           "instance by buffering it",
                           (long long)reader->polygon.feature, OGRGeometryTypeToName(type));
    if (outline || type == wkbPolygon)
        polygons_add(reader->polygons, reader->polygon);
    if (outline)
        return add_ring(reader, geometry);
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++) {
        OGRGeometryH part = OGR_G_GetGeometryRef(geometry, i);
        if (!(type == wkbPolygon ? add_ring(reader, part) : add_geometry(reader, part)))
            return false;
    }
    return true;
}

bool backend_read_polygons(gis_file_t *file, GDALDatasetH dataset, const char *path,
                           const gis_request_t *request, fault_t *fault)
{
    OGRLayerH layer = choose_layer(dataset, path, request->layer, fault);
    const int attribute = layer && request->attribute
                              ? find_attribute(layer, path, request->attribute, fault)
                              : NO_INDEX;
    if (!fault_clear(fault))
        return false;
    layer_reader_t reader = {.polygons = &file->polygons, .path = path, .fault = fault};
    for (OGRFeatureH feature = NULL;
         fault_clear(fault) && (feature = OGR_L_GetNextFeature(layer));) {
        reader.polygon =
            (polygon_t){.value = attribute == NO_INDEX ? 1 : attribute_of(feature, attribute),
                        .feature = OGR_F_GetFID(feature)};
        OGRGeometryH shape = OGR_F_GetGeometryRef(feature);
        OGRGeometryH straight = shape ? OGR_G_GetLinearGeometry(shape, 0, NULL) : NULL;
        if (straight)
            add_geometry(&reader, straight);
        OGR_G_DestroyGeometry(straight);
        OGR_F_Destroy(feature);
    }
    if (CPLGetLastErrorType() >= CE_Failure)
        return fault_input(fault, path, 0, "it is damaged or cut short: %s", CPLGetLastErrorMsg());
    if (file->polygons.edge_count == 0)
        return fault_input(fault, path, 0, "it holds no polygon");
    polygons_index(&file->polygons);
    backend_describe_system(&file->crs, OGR_L_GetSpatialRef(layer));
    return fault_clear(fault);
}
