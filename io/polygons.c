#include "io/polygons.h"

#include "base/alloc.h"

static const double FARTHEST = 1e100; // so that products of coordinates stay finite

// Makes room for one more item. Capacities are powers of two, so none need be stored.
static void *grow(void *items, int count, size_t size)
{
    return (count & (count - 1)) == 0 ? alloc_resize(items, 2 * (size_t)count + 1, size) : items;
}

void polygons_add(polygons_t *polygons, polygon_t polygon)
{
    if (polygons->count == 0)
        polygons->box = box_empty();
    polygons->list = grow(polygons->list, polygons->count, sizeof *polygons->list);
    polygon.box = box_empty();
    polygons->list[polygons->count++] = polygon;
}

bool polygons_add_ring(polygons_t *polygons, const vector_t *points, int count)
{
    if (count > POLYGONS_MOST_EDGES - polygons->edge_count)
        return false;
    for (int k = 0; k < count; k++) {
        const vector_t a = points[k], b = points[(k + 1) % count];
        if (!(fabs(a.x) < FARTHEST && fabs(a.y) < FARTHEST))
            return false;
        polygons->box = box_union(polygons->box, (box_t){a, a});
        box_t *own = &polygons->list[polygons->count - 1].box;
        *own = box_union(*own, (box_t){a, a});
        if (a.y == b.y)
            continue;
        polygons->edges = grow(polygons->edges, polygons->edge_count, sizeof *polygons->edges);
        polygons->edges[polygons->edge_count++] =
            (polygon_edge_t){a.y < b.y ? a : b, a.y < b.y ? b : a, polygons->count - 1};
    }
    return true;
}

static int slab_of(const polygons_t *polygons, double y)
{
    const double share = (y - polygons->box.low.y) / (polygons->box.high.y - polygons->box.low.y);
    return (int)fmin(fmax(share * polygons->slab_count, 0), polygons->slab_count - 1);
}

// Slabs are half as high as the mean edge, which then lies in about three.
void polygons_index(polygons_t *polygons)
{
    const polygon_edge_t *edges = polygons->edges;
    const int count = polygons->edge_count;
    double heights = 0;
    for (int e = 0; e < count; e++)
        heights +=
            (edges[e].high.y - edges[e].low.y) / (polygons->box.high.y - polygons->box.low.y);
    polygons->slab_count = (int)fmax(fmin(2.0 * count / heights, count), 1);
    size_t *starts = ALLOC(polygons->slab_starts, polygons->slab_count + 1);
    for (int e = 0; e < count; e++)
        for (int s = slab_of(polygons, edges[e].low.y); s <= slab_of(polygons, edges[e].high.y);
             s++)
            starts[s]++;
    for (int s = 0; s < polygons->slab_count; s++)
        starts[s + 1] += starts[s];
    // Filled from each slab's end, so that the last polygon comes first.
    ALLOC(polygons->slab_edges, starts[polygons->slab_count]);
    for (int e = 0; e < count; e++)
        for (int s = slab_of(polygons, edges[e].low.y); s <= slab_of(polygons, edges[e].high.y);
             s++)
            polygons->slab_edges[--starts[s]] = e;
}

void polygons_free(polygons_t *polygons)
{
    free(polygons->list);
    free(polygons->edges);
    free(polygons->slab_starts);
    free(polygons->slab_edges);
    *polygons = (polygons_t){0};
}

// The last polygon before `limit` that holds the point, or NO_INDEX. Counts the edges that a ray
// towards +x crosses.
static int find_before(const polygons_t *polygons, vector_t point, int limit)
{
    if (polygons->edge_count == 0 || !box_meets(polygons->box, (box_t){point, point}))
        return NO_INDEX;
    const size_t *slab = &polygons->slab_starts[slab_of(polygons, point.y)];
    int polygon = NO_INDEX;
    bool inside = false;
    for (size_t i = slab[0]; i < slab[1]; i++) {
        const polygon_edge_t *edge = &polygons->edges[polygons->slab_edges[i]];
        if (inside && edge->polygon != polygon)
            break;
        polygon = edge->polygon;
        const vector_t a = edge->low, b = edge->high;
        inside ^= polygon < limit && a.y <= point.y && point.y < b.y &&
                  (point.x - a.x) * (b.y - a.y) < (point.y - a.y) * (b.x - a.x);
    }
    return inside ? polygon : NO_INDEX;
}

const polygon_t *polygons_find(const polygons_t *polygons, vector_t point)
{
    const int found = find_before(polygons, point, polygons->count);
    return found == NO_INDEX ? NULL : &polygons->list[found];
}

void polygons_mark(polygons_t *polygons, vector_t point)
{
    for (int p = polygons->count; (p = find_before(polygons, point, p)) != NO_INDEX;)
        polygons->list[p].marked = true;
}
