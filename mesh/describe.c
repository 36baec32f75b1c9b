#include "mesh/describe.h"

#include "base/alloc.h"
#include "base/sum.h"
#include "mesh/geometry.h"
#include "mesh/side_tree.h"

// The cell that sets the time step is noted when the median span is this many times its own; or,
// if it is also this misshapen, that many.
static const double tiny_ratio = 100, sliver_aspect = 5, sliver_ratio = 4;

typedef struct {
    gidx_t count;
    double measure;
} tally_t;

static void widen(mesh_range_t *range, double value)
{
    range->min = value < range->min ? value : range->min;
    range->max = value > range->max ? value : range->max;
}

static int compare_doubles(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

// The longest side over the radius 2 area / perimeter, as a multiple of the regular polygon's.
static double aspect_ratio(const cell_shape_t *shape, int sides)
{
    double longest = 0, perimeter = 0;
    for (int k = 0; k < sides; k++) {
        longest = fmax(longest, shape->sides[k].length);
        perimeter += shape->sides[k].length;
    }
    return longest * perimeter / (4 * shape->area * (sides == 3 ? sqrt(3) : 1));
}

static void measure_shape(mesh_quality_t *quality, const cell_shape_t *shape, int sides)
{
    widen(&quality->area, shape->area);
    quality->max_aspect_ratio = fmax(quality->max_aspect_ratio, aspect_ratio(shape, sides));
    for (int k = 0; k < sides; k++) {
        const vector_t a = shape->sides[k].normal, b = shape->sides[(k + 1) % sides].normal;
        const double turn = atan2(a.x * b.y - a.y * b.x, a.x * b.x + a.y * b.y);
        widen(&quality->angle, 180 - turn * (180 / M_PI));
        widen(&quality->edge, shape->sides[k].length);
    }
}

// Fills in the tallies, by label. Returns the cell with the least span.
static lidx_t measure_cells(const mesh_t *mesh, mesh_description_t *description, tally_t *tallies)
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
    qsort(spans, (size_t)mesh->cell_count, sizeof *spans, compare_doubles);
    quality->median_span = spans[mesh->cell_count / 2];
    quality->tightest = geometry_centroid(mesh, tightest);
    description->area = sum_value(&area);
    free(spans);
    return tightest;
}

static void measure_nodes(const mesh_t *mesh, mesh_description_t *description)
{
    point_t low = mesh->nodes[0], high = low;
    for (lidx_t node = 1; node < mesh->node_count; node++) {
        const point_t at = mesh->nodes[node];
        low = (point_t){fmin(low.x, at.x), fmin(low.y, at.y), fmin(low.z, at.z)};
        high = (point_t){fmax(high.x, at.x), fmax(high.y, at.y), fmax(high.z, at.z)};
    }
    description->low = low;
    description->high = high;
}

typedef struct {
    const mesh_t *mesh;
    lidx_t node;
    double tolerance;
} twin_search_t;

static bool starts_at_twin(void *context, mesh_side_t side)
{
    const twin_search_t *search = context;
    const point_t *nodes = search->mesh->nodes;
    const lidx_t other = mesh_side_node(search->mesh, side, 0);
    return other < search->node &&
           point_distance(nodes[other], nodes[search->node]) <= search->tolerance;
}

// Cells do not overlap, so two nodes at one place are both on the boundary.
static gidx_t count_duplicates(const mesh_t *mesh, const mesh_side_t *sides, lidx_t count,
                               point_t *first)
{
    side_tree_t tree = side_tree_create(mesh, sides, count);
    bool *counted = NULL;
    ALLOC(counted, mesh->node_count);
    gidx_t duplicates = 0;
    for (lidx_t s = 0; s < count; s++) {
        const lidx_t node = mesh_side_node(mesh, sides[s], 0);
        const point_t at = mesh->nodes[node];
        const cell_shape_t shape = geometry_shape(mesh, sides[s].cell);
        twin_search_t twin = {
            mesh, node, 1e-6 * geometry_span(mesh, sides[s].cell, &shape) + point_rounding(at)};
        const side_search_t search = {.box = box_at(at), .visit = starts_at_twin, .context = &twin};
        if (counted[node] || !side_tree_search(&tree, &search))
            continue;
        counted[node] = true;
        if (duplicates++ == 0)
            *first = at;
    }
    free(counted);
    side_tree_free(&tree);
    return duplicates;
}

static void measure_boundary(const mesh_t *mesh, mesh_description_t *description, tally_t *tallies,
                             const char *name, notes_t *notes)
{
    lidx_t count = 0;
    mesh_side_t *sides = connect_boundary(mesh, &count);
    for (lidx_t s = 0; s < count; s++) {
        tally_t *tally =
            &tallies[mesh_boundary_label(mesh->neighbours[sides[s].cell][sides[s].side])];
        tally->count++;
        tally->measure +=
            point_distance(mesh_side_point(mesh, sides[s], 0), mesh_side_point(mesh, sides[s], 1));
    }
    description->boundary_edges = count;
    description->untagged_edges = tallies[0].count;
    point_t first = {0};
    description->quality.duplicate_nodes = count_duplicates(mesh, sides, count, &first);
    if (description->quality.duplicate_nodes > 0)
        notes_add(notes,
                  "%s: duplicate nodes: %lld, the first at (%.9g, %.9g); cells that meet there are "
                  "not joined, and their sides count as boundary (in Gmsh, Coherence Mesh merges "
                  "them)",
                  name, (long long)description->quality.duplicate_nodes, first.x, first.y);
    free(sides);
}

static mesh_part_t *list_parts(const mesh_labels_t *labels, int dimension, const tally_t *tallies,
                               int *count)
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

static void note_sliver(const mesh_t *mesh, lidx_t cell, const mesh_quality_t *quality,
                        const char *name, notes_t *notes)
{
    const cell_shape_t shape = geometry_shape(mesh, cell);
    const double ratio = quality->median_span / quality->span.min;
    const bool sliver = aspect_ratio(&shape, mesh_corner_count(mesh, cell)) >= sliver_aspect;
    if (ratio >= (sliver ? sliver_ratio : tiny_ratio))
        notes_add(notes,
                  "%s: the %s at (%.9g, %.9g), cell_id %lld, is %.0f times thinner than the median "
                  "cell, and will set the time step; mesh that part again to run faster",
                  name, sliver ? "sliver" : "tiny cell", quality->tightest.x, quality->tightest.y,
                  (long long)mesh->ids[cell], ratio);
}

mesh_description_t mesh_describe(const mesh_t *mesh, const char *name, notes_t *notes)
{
    mesh_description_t description = {
        .dimension = mesh->dimension, .nodes = mesh->node_count, .cells = mesh->cell_count};
    if (mesh->cell_count == 0)
        return description;
    tally_t *cells = NULL, *edges = NULL;
    ALLOC(cells, mesh->labels.label_count);
    ALLOC(edges, mesh->labels.label_count);
    measure_nodes(mesh, &description);
    const lidx_t tightest = measure_cells(mesh, &description, cells);
    measure_boundary(mesh, &description, edges, name, notes);
    note_sliver(mesh, tightest, &description.quality, name, notes);
    description.boundaries = list_parts(&mesh->labels, 1, edges, &description.boundary_count);
    description.regions = list_parts(&mesh->labels, 2, cells, &description.region_count);
    free(cells);
    free(edges);
    return description;
}

void mesh_description_free(mesh_description_t *description)
{
    free(description->boundaries);
    free(description->regions);
    *description = (mesh_description_t){0};
}
