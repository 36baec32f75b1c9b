// A counting sort files each side under the lower of its two nodes. The few sides under one node
// are then sorted by their other node, which brings the two sides of an edge together.
#include "mesh/connect.h"

#include "base/alloc.h"

// From the highest bit down: the higher node, whether the side runs towards the lower one, and in
// 32 bits the side's number, 4 cell + side.
typedef uint64_t entry_t;

enum { SHORT_BUCKET = 32, BATCH = 256, AHEAD = 32 };

static uint64_t higher_node(entry_t entry)
{
    return entry >> 33;
}

static bool descends(entry_t entry)
{
    return entry >> 32 & 1;
}

static mesh_side_t side_of(entry_t entry)
{
    return (mesh_side_t){(lidx_t)((uint32_t)entry / MESH_SIDES), (int)(entry % MESH_SIDES)};
}

static inline lidx_t lower_node(const mesh_t *mesh, mesh_side_t side)
{
    const lidx_t from = mesh_side_node(mesh, side, 0), to = mesh_side_node(mesh, side, 1);
    return from < to ? from : to;
}

static inline entry_t entry_of(const mesh_t *mesh, mesh_side_t side)
{
    const lidx_t from = mesh_side_node(mesh, side, 0), to = mesh_side_node(mesh, side, 1);
    return (entry_t)(from < to ? to : from) << 33 | (entry_t)(from > to) << 32 |
           ((entry_t)side.cell * MESH_SIDES + (entry_t)side.side);
}

// Where each node's bucket starts, and last the number of sides.
static uint32_t *bucket_starts(const mesh_t *mesh)
{
    uint32_t *starts = NULL;
    ALLOC_LARGE(starts, (size_t)mesh->node_count + 1);
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++) {
        MESH_PREFETCH(mesh, cell, starts);
        for (int k = 0; k < mesh_corner_count(mesh, cell); k++)
            starts[lower_node(mesh, (mesh_side_t){cell, k}) + 1]++;
    }
    for (lidx_t node = 0; node < mesh->node_count; node++)
        starts[node + 1] += starts[node];
    return starts;
}

// Moves each bucket's cursor from its start to its end. The places of a batch of entries are
// fetched together, before any is written.
static void fill_buckets(const mesh_t *mesh, uint32_t *restrict cursors, entry_t *restrict entries)
{
    for (lidx_t cell = 0; cell < mesh->cell_count;) {
        entry_t batch[BATCH + MESH_SIDES], *places[BATCH + MESH_SIDES];
        int count = 0;
        for (; count < BATCH && cell < mesh->cell_count; cell++) {
            MESH_PREFETCH(mesh, cell, cursors);
            for (int k = 0; k < mesh_corner_count(mesh, cell); k++, count++) {
                batch[count] = entry_of(mesh, (mesh_side_t){cell, k});
                places[count] = &entries[cursors[lower_node(mesh, (mesh_side_t){cell, k})]++];
                __builtin_prefetch(places[count], 1);
            }
        }
        for (int i = 0; i < count; i++)
            *places[i] = batch[i];
    }
}

static int compare_entries(const void *left, const void *right)
{
    const entry_t a = *(const entry_t *)left, b = *(const entry_t *)right;
    return (a > b) - (a < b);
}

static void sort_bucket(entry_t *bucket, uint32_t count)
{
    if (count > SHORT_BUCKET) {
        qsort(bucket, count, sizeof *bucket, compare_entries);
        return;
    }
    // An insertion sort that never stops early, and so has no branch to mispredict.
    for (uint32_t i = 1; i < count; i++) {
        entry_t moving = bucket[i];
        for (uint32_t j = i; j > 0; j--) {
            const entry_t other = bucket[j - 1];
            bucket[j] = other > moving ? other : moving;
            moving = other > moving ? moving : other;
        }
        bucket[0] = moving;
    }
}

static bool match_bucket(mesh_t *mesh, const entry_t *bucket, uint32_t count,
                         connect_clash_t *clash)
{
    for (uint32_t i = 0, run = 0; i < count; i += run) {
        const entry_t *edge = bucket + i;
        for (run = 1; run < 3 && i + run < count && higher_node(edge[run]) == higher_node(*edge);)
            run++;
        if (run == 3 || (run == 2 && descends(edge[0]) == descends(edge[1]))) {
            for (uint32_t k = 0; k < run; k++)
                clash->sides[clash->count++] = side_of(edge[k]);
            return false;
        }
        if (run == 2)
            connect_sides(mesh, side_of(edge[0]), side_of(edge[1]));
    }
    return true;
}

connect_clash_t connect_cells(mesh_t *mesh)
{
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k < MESH_SIDES; k++) {
            mesh->neighbours[cell][k] =
                mesh->corners[cell][k] == NO_INDEX ? MESH_NO_SIDE : MESH_BOUNDARY;
            mesh->facing[cell][k] = 0;
        }
    uint32_t *cursors = bucket_starts(mesh);
    entry_t *entries = NULL;
    ALLOC_LARGE(entries, (size_t)cursors[mesh->node_count] + AHEAD);
    fill_buckets(mesh, cursors, entries);

    connect_clash_t clash = {0};
    uint32_t start = 0;
    for (lidx_t node = 0; node < mesh->node_count; start = cursors[node++]) {
        for (uint32_t i = start + AHEAD; i < cursors[node] + AHEAD; i++) {
            __builtin_prefetch(mesh->neighbours + side_of(entries[i]).cell, 1);
            __builtin_prefetch(mesh->facing + side_of(entries[i]).cell, 1);
        }
        sort_bucket(entries + start, cursors[node] - start);
        if (!match_bucket(mesh, entries + start, cursors[node] - start, &clash))
            break;
    }
    free(entries);
    free(cursors);
    return clash;
}

mesh_side_t *connect_boundary(const mesh_t *mesh, lidx_t *count)
{
    size_t room = 64;
    mesh_side_t *sides = NULL;
    ALLOC(sides, room);
    *count = 0;
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k < MESH_SIDES; k++) {
            if (!mesh_is_boundary(mesh->neighbours[cell][k]))
                continue;
            if ((size_t)*count == room)
                RESIZE(sides, room *= 2);
            sides[(*count)++] = (mesh_side_t){cell, k};
        }
    return sides;
}
