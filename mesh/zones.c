#include "mesh/zones.h"

#include "base/alloc.h"

enum { CELLS_PER_ZONE = 32 };

static int clamp(double value, int least, int most)
{
    return value < least ? least : value > most ? most : (int)value;
}

static bool any_side(void *context, mesh_side_t side)
{
    (void)context;
    (void)side;
    return true;
}

zones_t zones_create(const mesh_t *mesh, const side_tree_t *boundary)
{
    box_t bounds = box_empty();
    for (lidx_t s = 0; s < boundary->count; s++)
        bounds = box_union(bounds, boundary->leaves[s].box);
    const vector_t low = bounds.low, extent = {bounds.high.x - low.x, bounds.high.y - low.y};
    const int count = mesh->cell_count / CELLS_PER_ZONE + 1;
    const int most = count < UINT16_MAX ? count : UINT16_MAX;
    zones_t zones = {.columns = clamp(sqrt(count * extent.x / extent.y), 1, most)};
    zones.rows = clamp((double)count / zones.columns, 1, most);
    const vector_t size = {extent.x / zones.columns, extent.y / zones.rows};

    ALLOC_LARGE(zones.of_node, mesh->node_count);
    for (lidx_t node = 0; node < mesh->node_count; node++) {
        const point_t at = mesh->nodes[node];
        zones.of_node[node] = (zone_t){clamp((at.x - low.x) / size.x, 0, zones.columns - 1),
                                       clamp((at.y - low.y) / size.y, 0, zones.rows - 1)};
    }
    ALLOC(zones.busy, zones.columns * zones.rows);
    for (int j = 0; j < zones.rows; j++)
        for (int i = 0; i < zones.columns; i++) {
            const side_search_t search = {
                .box = {{low.x + (i - 0.01) * size.x, low.y + (j - 0.01) * size.y},
                        {low.x + (i + 2.01) * size.x, low.y + (j + 2.01) * size.y}},
                .visit = any_side};
            zones.busy[j * zones.columns + i] = side_tree_search(boundary, &search);
        }
    return zones;
}

void zones_free(zones_t *zones)
{
    free(zones->of_node);
    free(zones->busy);
    *zones = (zones_t){0};
}
