// MSH 2 lists a cell once for each group that it is in.
#include <string.h>

#include "base/alloc.h"
#include "mesh/raw_mesh.h"

// A cell's corners from the lowest on, which is the same for all its copies once they are oriented.
typedef struct {
    lidx_t corners[MESH_SIDES];
} cycle_t;

static cycle_t cycle_of(const mesh_t *mesh, lidx_t cell)
{
    const lidx_t *corners = mesh->corners[cell];
    const int count = mesh_corner_count(mesh, cell);
    int lowest = 0;
    for (int k = 1; k < count; k++)
        if (corners[k] < corners[lowest])
            lowest = k;
    cycle_t cycle = {{[3] = NO_INDEX}};
    for (int k = 0; k < count; k++)
        cycle.corners[k] = corners[(lowest + k) % count];
    return cycle;
}

// The earlier cell with the same corners, or else `place`, where this one is about to be kept.
// In a valid mesh one side, with its direction, belongs to one cell.
static lidx_t first_copy(const mesh_t *mesh, index_map_t *by_side, lidx_t cell, lidx_t place)
{
    const cycle_t own = cycle_of(mesh, cell);
    const lidx_t first = index_map_add(by_side, index_pair(own.corners[0], own.corners[1]), place);
    const cycle_t other = cycle_of(mesh, first);
    return memcmp(&own, &other, sizeof own) == 0 ? first : place;
}

bool raw_mesh_merge_repeats(raw_mesh_t *raw)
{
    mesh_t *mesh = &raw->mesh;
    index_map_t by_side = {0};
    lidx_t kept = 0, needless = 0, first_needless = NO_INDEX;
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++) {
        const lidx_t first = first_copy(mesh, &by_side, cell, kept);
        if (first == kept) {
            memmove(mesh->corners[kept], mesh->corners[cell], sizeof *mesh->corners);
            mesh->cell_labels[kept] = mesh->cell_labels[cell];
            if (raw->cell_elevations)
                raw->cell_elevations[kept] = raw->cell_elevations[cell];
            raw->origins[kept++] = raw->origins[cell];
            continue;
        }
        const int label = mesh->cell_labels[first];
        mesh->cell_labels[first] = groups_union(&raw->groups, label, mesh->cell_labels[cell]);
        if (mesh->cell_labels[first] == label && needless++ == 0)
            first_needless = first;
    }
    index_map_free(&by_side);
    if (needless > 0)
        notes_add(raw->source.notes,
                  "%s: duplicate elements: %d, the first being a copy of %s; each cell counts once",
                  raw->source.path, needless, raw_mesh_title(raw, first_needless).text);
    const bool merged = kept < mesh->cell_count;
    mesh->cell_count = kept;
    return merged;
}
