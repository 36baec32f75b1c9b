// Only a node on the outline of a rank's own cells can have a twin. Twins meet on the rank that a
// hash of their place names.
#include "partition/points.h"

#include <string.h>

#include "base/alloc.h"
#include "base/golden.h"
#include "partition/blocks.h"
#include "partition/rows.h"

static const gidx_t unknown = INT64_MAX;

typedef struct {
    vector_t at;
    gidx_t value;
    lidx_t node;
    int rank;
} twin_t;

typedef struct {
    lidx_t count;
    lidx_t *nodes;
} outline_nodes_t;

static outline_nodes_t find_outline(const domain_t *domain)
{
    const mesh_t *mesh = &domain->mesh;
    bool *marked = alloc_zeroed((size_t)mesh->node_count, sizeof *marked);
    for (lidx_t cell = 0; cell < domain->owned; cell++) {
        const int count = mesh_corner_count(mesh, cell);
        for (int k = 0; k < count; k++)
            if (mesh->neighbours[cell][k] < 0 || mesh->neighbours[cell][k] >= domain->owned)
                marked[mesh->corners[cell][k]] = marked[mesh->corners[cell][(k + 1) % count]] =
                    true;
    }
    outline_nodes_t outline = {0, alloc_resize(NULL, (size_t)mesh->node_count, sizeof(lidx_t))};
    for (lidx_t node = 0; node < mesh->node_count; node++)
        if (marked[node])
            outline.nodes[outline.count++] = node;
    free(marked);
    return outline;
}

static int meeting_rank(vector_t at, int ranks)
{
    uint64_t hash = 0, bits[2];
    memcpy(bits, (double[]){at.x + 0.0, at.y + 0.0}, sizeof bits); // the sum has no negative zero
    for (int axis = 0; axis < COUNT_OF(bits); axis++)
        hash = (hash ^ bits[axis] ^ bits[axis] >> 32) * GOLDEN;
    return (int)((hash >> 32) % (uint64_t)ranks);
}

static int by_place_and_value(const void *first, const void *second)
{
    const twin_t *a = first, *b = second;
    if (a->at.x != b->at.x)
        return a->at.x < b->at.x ? -1 : 1;
    if (a->at.y != b->at.y)
        return a->at.y < b->at.y ? -1 : 1;
    return (a->value > b->value) - (a->value < b->value);
}

// Gives each node of the outline the least value that any node at its place has.
static void share_least(const domain_t *domain, outline_nodes_t outline, gidx_t *values)
{
    const comm_t *comm = &domain->comm;
    lidx_t count = outline.count;
    twin_t *own = alloc_resize(NULL, (size_t)count, sizeof *own);
    int *ranks = alloc_resize(NULL, (size_t)count, sizeof *ranks);
    for (lidx_t i = 0; i < count; i++) {
        const lidx_t node = outline.nodes[i];
        const point_t at = domain->mesh.nodes[node];
        own[i] = (twin_t){{at.x, at.y}, values[node], node, comm->rank};
        ranks[i] = meeting_rank(own[i].at, comm->size);
    }
    twin_t *met = comm_route(comm, own, sizeof *own, ranks, &count);
    free(own);
    qsort(met, (size_t)count, sizeof *met, by_place_and_value);
    RESIZE(ranks, count);
    for (lidx_t i = 0; i < count; i++) {
        if (i > 0 && met[i].at.x == met[i - 1].at.x && met[i].at.y == met[i - 1].at.y)
            met[i].value = met[i - 1].value;
        ranks[i] = met[i].rank;
    }
    own = comm_route(comm, met, sizeof *met, ranks, &count);
    for (lidx_t i = 0; i < count; i++)
        values[own[i].node] = own[i].value;
    free(own);
    free(met);
    free(ranks);
}

static gidx_t *unknown_by_node(const mesh_t *mesh)
{
    gidx_t *values = alloc_resize(NULL, (size_t)mesh->node_count, sizeof *values);
    for (lidx_t node = 0; node < mesh->node_count; node++)
        values[node] = unknown;
    return values;
}

// By owned cell, a bit for each corner that is the first use of its point. To be freed.
static uint8_t *mark_first_uses(const domain_t *domain, const gidx_t *rows, outline_nodes_t outline)
{
    const mesh_t *mesh = &domain->mesh;
    gidx_t *first = unknown_by_node(mesh);
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        for (int k = 0; k < mesh_corner_count(mesh, cell); k++)
            if (rows[cell] < first[mesh->corners[cell][k]])
                first[mesh->corners[cell][k]] = rows[cell];
    share_least(domain, outline, first);
    uint8_t *marks = alloc_zeroed((size_t)domain->owned, sizeof *marks);
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        for (int k = 0; k < mesh_corner_count(mesh, cell); k++)
            marks[cell] |= (uint8_t)((first[mesh->corners[cell][k]] == rows[cell]) << k);
    free(first);
    return marks;
}

// Replaces each owned cell's count by the sum over the earlier rows. Returns the sum over the rows
// before this rank's block.
static gidx_t sum_earlier_rows(const domain_t *domain, const gidx_t *rows, double *counts)
{
    const gidx_t width = blocks_width(domain);
    double *block = alloc_zeroed((size_t)width, sizeof *block), own = 0, sum = 0;
    rows_gather(domain, rows, domain->owned, counts, block);
    for (gidx_t i = 0; i < width; i++)
        own += block[i];
    MPI_Scan(&own, &sum, 1, MPI_DOUBLE, MPI_SUM, domain->comm.mpi);
    for (gidx_t i = width - 1; i >= 0; i--)
        block[i] = sum -= block[i];
    rows_scatter(domain, rows, domain->owned, block, counts);
    free(block);
    return (gidx_t)sum;
}

point_numbers_t points_number(const domain_t *domain, const gidx_t *rows)
{
    const mesh_t *mesh = &domain->mesh;
    const outline_nodes_t outline = find_outline(domain);
    uint8_t *marks = mark_first_uses(domain, rows, outline);
    double *next = alloc_resize(NULL, (size_t)domain->owned, sizeof *next);
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        next[cell] = __builtin_popcount(marks[cell]);
    point_numbers_t points = {.first = sum_earlier_rows(domain, rows, next)};
    points.of_node = unknown_by_node(mesh);
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        for (int k = 0; k < MESH_SIDES; k++)
            if (marks[cell] >> k & 1)
                points.of_node[mesh->corners[cell][k]] = (gidx_t)next[cell]++;
    share_least(domain, outline, points.of_node);
    free(next);
    free(marks);
    free(outline.nodes);
    return points;
}
