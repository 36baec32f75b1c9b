#include "partition/owners.h"

#include <metis.h>

#include "base/alloc.h"

enum {
    SMALLEST_PIECE = 500,     // cells; a smaller one has too much halo for its work
    SMALLEST_METIS_PART = 32, // cells; METIS leaves smaller parts uneven or empty
    IMBALANCE = 5,            // thousandths by which a part may exceed the mean
    AHEAD = 16,               // cells between a prefetch and its use
};

// The cells and their common sides. Vertices are numbered along the curve, which spares METIS most
// of its cache misses.
typedef struct {
    idx_t count;
    idx_t *starts, *links;
} graph_t;

typedef struct {
    double position; // the mean place of its cells along the curve
    lidx_t size;
    int part;
} part_t;

// METIS takes no loops and no double links, and periodic joins can make both.
static void add_link(graph_t *graph, idx_t from, idx_t to)
{
    idx_t *end = &graph->starts[from + 1];
    for (idx_t i = graph->starts[from]; i < *end; i++)
        if (graph->links[i] == to)
            return;
    if (to != from)
        graph->links[(*end)++] = to;
}

static graph_t graph_of(const mesh_t *mesh, const lidx_t *order)
{
    graph_t graph = {.count = mesh->cell_count};
    lidx_t *places = NULL;
    ALLOC(places, mesh->cell_count);
    for (lidx_t i = 0; i < mesh->cell_count; i++)
        places[order[i]] = i;

    ALLOC(graph.starts, mesh->cell_count + 1);
    ALLOC(graph.links, (size_t)mesh->cell_count * MESH_SIDES);
    for (lidx_t i = 0; i < mesh->cell_count; i++) {
        if (i + AHEAD < mesh->cell_count)
            __builtin_prefetch(mesh->neighbours[order[i + AHEAD]]);
        graph.starts[i + 1] = graph.starts[i];
        for (int side = 0; side < MESH_SIDES; side++)
            if (mesh->neighbours[order[i]][side] >= 0)
                add_link(&graph, i, places[mesh->neighbours[order[i]][side]]);
    }
    free(places);
    return graph;
}

static bool cut_graph(const mesh_t *mesh, const lidx_t *order, idx_t count, idx_t *parts,
                      fault_t *fault)
{
    graph_t graph = graph_of(mesh, order);
    idx_t options[METIS_NOPTIONS], constraints = 1, cut = 0;
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_UFACTOR] = IMBALANCE;
    const int outcome =
        METIS_PartGraphKway(&graph.count, &constraints, graph.starts, graph.links, NULL, NULL, NULL,
                            &count, NULL, NULL, options, &cut, parts);
    free(graph.starts);
    free(graph.links);
    if (outcome == METIS_OK)
        return true;
    return fault_set(fault, STATUS_BAD_INPUT,
                     "METIS %s while cutting %d cells into %d parts; start from a coarser mesh and "
                     "raise mesh.refine",
                     outcome == METIS_ERROR_MEMORY ? "ran out of memory" : "failed",
                     mesh->cell_count, (int)count);
}

static int by_position(const void *first, const void *second)
{
    const part_t *a = first, *b = second;
    if (a->position != b->position)
        return a->position < b->position ? -1 : 1;
    return a->part - b->part;
}

// The rank of each part. Parts are dealt like cards, in their order along the curve.
static int *deal(const idx_t *parts, lidx_t cells, int count, int ranks)
{
    part_t *deck = NULL;
    ALLOC(deck, count);
    for (lidx_t i = 0; i < cells; i++) {
        deck[parts[i]].position += i;
        deck[parts[i]].size++;
    }
    for (int p = 0; p < count; p++) {
        deck[p].part = p;
        deck[p].position = deck[p].size ? deck[p].position / deck[p].size : cells;
    }
    qsort(deck, (size_t)count, sizeof *deck, by_position);

    int *holders = NULL;
    ALLOC(holders, count);
    for (int p = 0; p < count; p++)
        holders[deck[p].part] = p % ranks;
    free(deck);
    return holders;
}

bool owners_choose(const mesh_t *mesh, const lidx_t *order, int ranks, int pieces, int *owners,
                   fault_t *fault)
{
    const lidx_t cells = mesh->cell_count;
    const int most = cells / ranks / SMALLEST_PIECE;
    if (pieces > most)
        pieces = most;
    const int count = ranks > 1 && pieces > 1 ? ranks * pieces : ranks;

    idx_t *parts = NULL;
    ALLOC(parts, cells);
    // Equal runs of the curve are the best cut of a row, and good enough for a handful of cells.
    if (count == 1 || mesh->dimension == 1 || cells / count < SMALLEST_METIS_PART) {
        for (lidx_t i = 0; i < cells; i++)
            parts[i] = (idx_t)((gidx_t)i * count / cells);
    } else if (!cut_graph(mesh, order, count, parts, fault)) {
        free(parts);
        return false;
    }
    int *holders = deal(parts, cells, count, ranks);
    for (lidx_t i = 0; i < cells; i++)
        owners[order[i]] = holders[parts[i]];
    free(holders);
    free(parts);
    return true;
}
