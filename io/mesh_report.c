#include "io/mesh_report.h"

#include <stdlib.h>

static json_t *parts_json(const mesh_part_t *parts, int count, const char *items,
                          const char *measure)
{
    json_t *list = json_array();
    for (int i = 0; i < count; i++) {
        char *title = mesh_group_title(&parts[i].group);
        json_array_append_new(list, json_pack("{ss si sI sf}", "name", title, "tag",
                                              parts[i].group.tag, items, (json_int_t)parts[i].count,
                                              measure, parts[i].measure));
        free(title);
    }
    return list;
}

static void set_range(json_t *object, const char *name, mesh_range_t range)
{
    char key[32];
    snprintf(key, sizeof key, "min_%s", name);
    json_object_set_new(object, key, json_real(range.min));
    snprintf(key, sizeof key, "max_%s", name);
    json_object_set_new(object, key, json_real(range.max));
}

static json_t *quality_json(const mesh_quality_t *quality)
{
    json_t *object = json_object();
    set_range(object, "angle", quality->angle);
    set_range(object, "area", quality->area);
    set_range(object, "edge", quality->edge);
    set_range(object, "span", quality->span);
    json_object_set_new(object, "median_span", json_real(quality->median_span));
    json_object_set_new(object, "min_span_at",
                        json_pack("[ff]", quality->tightest.x, quality->tightest.y));
    json_object_set_new(object, "max_aspect_ratio", json_real(quality->max_aspect_ratio));
    json_object_set_new(object, "duplicate_nodes", json_integer(quality->duplicate_nodes));
    return object;
}

json_t *mesh_report_json(const mesh_description_t *description)
{
    const point_t low = description->low, high = description->high;
    json_t *object = json_object();
    json_object_set_new(object, "dimension", json_integer(description->dimension));
    json_object_set_new(object, "nodes", json_integer(description->nodes));
    json_object_set_new(object, "cells", json_integer(description->cells));
    json_object_set_new(object, "triangles", json_integer(description->triangles));
    json_object_set_new(object, "quads", json_integer(description->quads));
    json_object_set_new(object, "area", json_real(description->area));
    json_object_set_new(object, "bounds",
                        json_pack("{s[ff] s[ff] s[ff]}", "x", low.x, high.x, "y", low.y, high.y,
                                  "z", low.z, high.z));
    json_object_set_new(object, "boundary_edges", json_integer(description->boundary_edges));
    json_object_set_new(object, "untagged_edges", json_integer(description->untagged_edges));
    json_object_set_new(
        object, "boundaries",
        parts_json(description->boundaries, description->boundary_count, "edges", "length"));
    json_object_set_new(
        object, "regions",
        parts_json(description->regions, description->region_count, "cells", "area"));
    json_object_set_new(object, "quality", quality_json(&description->quality));
    char *reading = mesh_join_clauses(&description->reading, "; ");
    if (reading[0])
        json_object_set_new(object, "read_as", json_string(reading));
    free(reading);
    return object;
}

static void print_parts(const mesh_part_t *parts, int count, const char *const headings[3],
                        FILE *stream)
{
    if (count > 0)
        fprintf(stream, "\n  %6s %10s %12s  %s\n", "tag", headings[0], headings[1], headings[2]);
    for (int i = 0; i < count; i++)
        fprintf(stream, "  %6d %10lld %12.6g  %s\n", parts[i].group.tag, (long long)parts[i].count,
                parts[i].measure, parts[i].group.name[0] ? parts[i].group.name : "(no name)");
}

static void print_quality(const mesh_quality_t *quality, FILE *stream)
{
    fprintf(stream, "  angles          %.1f to %.1f degrees\n", quality->angle.min,
            quality->angle.max);
    fprintf(stream, "  aspect ratio    up to %.3g\n", quality->max_aspect_ratio);
    fprintf(stream, "  edge lengths    %.4g to %.4g\n", quality->edge.min, quality->edge.max);
    fprintf(stream, "  cell areas      %.4g to %.4g\n", quality->area.min, quality->area.max);
    fprintf(stream, "  cell spans      %.4g to %.4g, median %.4g, least at (%.9g, %.9g)\n",
            quality->span.min, quality->span.max, quality->median_span, quality->tightest.x,
            quality->tightest.y);
}

void mesh_report_print(const mesh_description_t *description, FILE *stream)
{
    const point_t low = description->low, high = description->high;
    for (int i = 0; i < description->reading.count; i++)
        fprintf(stream, "  %-15s %s\n", i ? "" : "read as", description->reading.lines[i]);
    fprintf(stream, "  cells           %lld", (long long)description->cells);
    if (description->dimension == 1)
        fprintf(stream, " in a 1D grid\n");
    else
        fprintf(stream, " (%lld triangles, %lld quads) on %lld nodes\n",
                (long long)description->triangles, (long long)description->quads,
                (long long)description->nodes);
    fprintf(stream, "  extent          x %.9g to %.9g, y %.9g to %.9g", low.x, high.x, low.y,
            high.y);
    if (low.z != 0 || high.z != 0)
        fprintf(stream, ", z %.9g to %.9g", low.z, high.z);
    fprintf(stream, "\n  area            %.12g\n", description->area);
    fprintf(stream, "  boundary edges  %lld", (long long)description->boundary_edges);
    if (description->untagged_edges > 0)
        fprintf(stream, " (%lld in no group, which take [boundary.default])",
                (long long)description->untagged_edges);
    fputc('\n', stream);
    if (description->dimension == 2)
        print_quality(&description->quality, stream);
    print_parts(description->boundaries, description->boundary_count,
                (const char *const[]){"edges", "length", "boundary"}, stream);
    print_parts(description->regions, description->region_count,
                (const char *const[]){"cells", "area", "region"}, stream);
}
