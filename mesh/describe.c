#include "mesh/describe.h"

#include "base/alloc.h"
#include "base/sum.h"
#include "mesh/box.h"
#include "mesh/connect.h"
#include "mesh/geometry.h"

typedef struct {
    gidx_t count;
    double measure;
} group_size_t;

static void widen(mesh_range_t *range, double value)
{
    range->min = value < range->min ? value : range->min;
    range->max = value > range->max ? value : range->max;
}

static void measure_shape(mesh_quality_t *quality, const cell_shape_t *shape, int sides)
{
    widen(&quality->area, shape->area);
    quality->max_aspect_ratio =
        fmax(quality->max_aspect_ratio, geometry_aspect_ratio(shape, sides));
    for (int k = 0; k < sides; k++) {
        const vector_t a = shape->sides[k].normal, b = shape->sides[(k + 1) % sides].normal;
        const double turn = atan2(a.x * b.y - a.y * b.x, a.x * b.x + a.y * b.y);
        widen(&quality->angle, 180 - turn * (180 / M_PI));
        widen(&quality->edge, shape->sides[k].length);
    }
}

// Fills in the tallies, by label.
static void measure_cells(const mesh_t *mesh, mesh_description_t *description,
                          group_size_t *tallies)
{
    const mesh_range_t none = {INFINITY, -INFINITY};
    mesh_quality_t *quality = &description->quality;
    *quality = (mesh_quality_t){.angle = none, .area = none, .edge = none, .span = none};
    double *spans = NULL;
    ALLOC(spans, mesh->cell_count);
    sum_t area = {0};
    lidx_t tightest = 0;
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++) {
        const cell_shape_t shape = geometry_shape(mesh, cell);
        const int sides = mesh_corner_count(mesh, cell);
        description->triangles += sides == 3;
        description->quads += sides == 4;
        sum_add(&area, shape.area);
        tallies[mesh->cell_labels[cell]].count++;
        tallies[mesh->cell_labels[cell]].measure += shape.area;
        measure_shape(quality, &shape, sides);
        spans[cell] = geometry_span(mesh, cell, &shape);
        widen(&quality->span, spans[cell]);
        if (spans[cell] < spans[tightest])
            tightest = cell;
    }
    quality->median_span = mesh_median(spans, mesh->cell_count);
    quality->tightest = geometry_centroid(mesh, tightest);
    description->area = sum_value(&area);
    free(spans);
}

static void measure_nodes(const mesh_t *mesh, mesh_description_t *description)
{
    point_t low = mesh->nodes[0], high = low;
    for (lidx_t node = 1; node < mesh->node_count; node++) {
        const point_t at = mesh->nodes[node];
        low = (point_t){fmin(low.x, at.x), fmin(low.y, at.y), fmin(low.z, at.z)};
        high = (point_t){fmax(high.x, at.x), fmax(high.y, at.y), fmax(high.z, at.z)};
    }
    if (mesh->labels.elevations) {
        mesh_range_t z = {INFINITY, -INFINITY};
        for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
            widen(&z, mesh->labels.elevations[mesh->cell_labels[cell]]);
        low.z = z.min;
        high.z = z.max;
    }
    description->low = low;
    description->high = high;
}

static void measure_boundary(const mesh_t *mesh, mesh_description_t *description,
                             group_size_t *tallies)
{
    lidx_t count = 0;
    mesh_side_t *sides = connect_boundary(mesh, &count);
    for (lidx_t s = 0; s < count; s++) {
        group_size_t *tally =
            &tallies[mesh_boundary_label(mesh->neighbours[sides[s].cell][sides[s].side])];
        tally->count++;
        tally->measure +=
            point_distance(mesh_side_point(mesh, sides[s], 0), mesh_side_point(mesh, sides[s], 1));
    }
    description->boundary_edges = count;
    description->untagged_edges = tallies[0].count;
    free(sides);
}

static mesh_part_t *list_parts(const mesh_labels_t *labels, int dimension,
                               const group_size_t *tallies, int *count)
{
    mesh_part_t *parts = NULL;
    ALLOC(parts, labels->group_count);
    for (int m = 0; m < labels->membership_count; m++) {
        const mesh_membership_t member = labels->memberships[m];
        parts[member.group].count += tallies[member.label].count;
        parts[member.group].measure += tallies[member.label].measure;
    }
    *count = 0;
    for (int g = 0; g < labels->group_count; g++)
        if (labels->groups[g].dimension == dimension)
            parts[(*count)++] = (mesh_part_t){labels->groups[g], parts[g].count, parts[g].measure};
    return parts;
}

mesh_description_t mesh_describe(const mesh_t *mesh, const char *name, notes_t *notes)
{
    mesh_description_t description = {
        .dimension = mesh->dimension, .nodes = mesh->node_count, .cells = mesh->cell_count};
    if (mesh->cell_count == 0)
        return description;
    group_size_t *cells = NULL, *edges = NULL;
    ALLOC(cells, mesh->labels.label_count);
    ALLOC(edges, mesh->labels.label_count);
    measure_nodes(mesh, &description);
    measure_cells(mesh, &description, cells);
    measure_boundary(mesh, &description, edges);
    description.quality.duplicate_nodes = mesh_note_flaws(mesh, name, notes);
    description.boundaries = list_parts(&mesh->labels, 1, edges, &description.boundary_count);
    description.regions = list_parts(&mesh->labels, 2, cells, &description.region_count);
    for (int i = 0; i < mesh->reading.count; i++)
        notes_add(&description.reading, "%s", mesh->reading.lines[i]);
    free(cells);
    free(edges);
    return description;
}

void mesh_description_free(mesh_description_t *description)
{
    free(description->boundaries);
    free(description->regions);
    notes_free(&description->reading);
    *description = (mesh_description_t){0};
}
