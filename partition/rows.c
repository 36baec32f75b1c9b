#include "partition/rows.h"

#include <string.h>

#include "base/alloc.h"
#include "partition/blocks.h"
#include "partition/hilbert.h"

enum {
    SAMPLES_PER_RANK = 32, // which share out the keys to about a fifth
    TURNS = 8,
    LEAST_BATCH_ROWS = 1 << 13,
    MOST_BATCHES = 64, // each is an exchange between all the ranks
};

static box_t whole_box(const domain_t *domain)
{
    const mesh_t *mesh = &domain->mesh;
    box_t box = box_empty();
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        for (int k = 0; k < mesh_corner_count(mesh, cell); k++)
            box = box_union(box, box_at(mesh->nodes[mesh->corners[cell][k]]));
    double ends[] = {box.low.x, box.low.y, -box.high.x, -box.high.y};
    comm_min(&domain->comm, ends, COUNT_OF(ends));
    return (box_t){{ends[0], ends[1]}, {-ends[2], -ends[3]}};
}

// A key has a cell's id in its low bits, and above them the cell's place along the curve.
static uint64_t id_mask(const domain_t *domain)
{
    uint64_t mask = UINT32_MAX;
    while (mask < (uint64_t)domain->total)
        mask = 2 * mask + 1;
    return mask;
}

static uint64_t *make_keys(const domain_t *domain)
{
    const uint64_t mask = domain->mesh.dimension == 1 ? UINT64_MAX : id_mask(domain);
    uint32_t *places = hilbert_places(&domain->mesh, domain->owned, whole_box(domain));
    uint64_t *keys = alloc_resize(NULL, (size_t)domain->owned, sizeof *keys);
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        keys[cell] = ((uint64_t)places[cell] << 32 & ~mask) | (uint64_t)domain->mesh.ids[cell];
    free(places);
    return keys;
}

static int compare_keys(const void *first, const void *second)
{
    const uint64_t a = *(const uint64_t *)first, b = *(const uint64_t *)second;
    return (a > b) - (a < b);
}

// Every rank gets the same sorted sample of all the keys. To be freed.
static uint64_t *sample_keys(const domain_t *domain, const uint64_t *keys, int *count)
{
    const comm_t *comm = &domain->comm;
    const gidx_t stride = blocks_width(domain) / SAMPLES_PER_RANK + 1;
    const int own = (int)((domain->owned + stride - 1) / stride);
    int *counts = alloc_zeroed((size_t)comm->size, sizeof *counts);
    int *starts = alloc_zeroed((size_t)comm->size + 1, sizeof *starts);
    MPI_Allgather(&own, 1, MPI_INT, counts, 1, MPI_INT, comm->mpi);
    for (int rank = 0; rank < comm->size; rank++)
        starts[rank + 1] = starts[rank] + counts[rank];
    *count = starts[comm->size];
    uint64_t *taken = alloc_zeroed((size_t)own, sizeof *taken);
    uint64_t *sample = alloc_zeroed((size_t)*count, sizeof *sample);
    for (int i = 0; i < own; i++)
        taken[i] = keys[i * stride];
    MPI_Allgatherv(taken, own, MPI_UINT64_T, sample, counts, starts, MPI_UINT64_T, comm->mpi);
    qsort(sample, (size_t)*count, sizeof *sample, compare_keys);
    free(taken);
    free(starts);
    free(counts);
    return sample;
}

// A sample sort: each rank gets one run of the sorted keys of all. To be freed.
static uint64_t *sort_keys(const domain_t *domain, lidx_t *count)
{
    const comm_t *comm = &domain->comm;
    uint64_t *keys = make_keys(domain);
    int sampled = 0;
    uint64_t *sample = sample_keys(domain, keys, &sampled);
    int *ranks = alloc_zeroed((size_t)domain->owned, sizeof *ranks);
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        for (int above = comm->size; above - ranks[cell] > 1;) {
            const int middle = (ranks[cell] + above) / 2;
            if (sample[(int64_t)middle * sampled / comm->size] <= keys[cell])
                ranks[cell] = middle;
            else
                above = middle;
        }
    *count = domain->owned;
    uint64_t *run = comm_route(comm, keys, sizeof *keys, ranks, count);
    free(ranks);
    free(sample);
    free(keys);
    qsort(run, (size_t)*count, sizeof *run, compare_keys);
    return run;
}

gidx_t *rows_along_curve(const domain_t *domain)
{
    lidx_t count = 0;
    uint64_t *run = sort_keys(domain, &count);
    const uint64_t mask = id_mask(domain);
    for (lidx_t i = 0; i < count; i++)
        run[i] &= mask;
    gidx_t end = 0;
    MPI_Scan(&(gidx_t){count}, &end, 1, MPI_INT64_T, MPI_SUM, domain->comm.mpi);
    gidx_t *rows = rows_as_listed(domain, (const gidx_t *)run, end - count, count);
    free(run);
    return rows;
}

static blocks_t blocks_of_turn(const domain_t *domain, const gidx_t *keys, gidx_t count, int turn)
{
    const gidx_t first = count * turn / TURNS, end = count * (turn + 1) / TURNS;
    return blocks_create_by(&domain->comm, keys + first, (lidx_t)(end - first),
                            blocks_width(domain));
}

void rows_gather(const domain_t *domain, const gidx_t *keys, lidx_t count, const double *values,
                 double *block)
{
    for (int turn = 0; turn < TURNS; turn++) {
        blocks_t blocks = blocks_of_turn(domain, keys, count, turn);
        blocks_gather(&blocks, values, block);
        values += blocks.owned;
        blocks_free(&blocks);
    }
}

void rows_scatter(const domain_t *domain, const gidx_t *keys, lidx_t count, const double *block,
                  double *values)
{
    for (int turn = 0; turn < TURNS; turn++) {
        blocks_t blocks = blocks_of_turn(domain, keys, count, turn);
        blocks_scatter(&blocks, block, values);
        values += blocks.owned;
        blocks_free(&blocks);
    }
}

// The list and the owners meet in blocks of consecutive ids.
gidx_t *rows_as_listed(const domain_t *domain, const gidx_t *ids, gidx_t first, lidx_t count)
{
    double *values = alloc_resize(NULL, (size_t)count, sizeof *values);
    double *by_id = alloc_zeroed((size_t)blocks_width(domain), sizeof *by_id);
    for (lidx_t i = 0; i < count; i++)
        values[i] = (double)(first + i);
    rows_gather(domain, ids, count, values, by_id);
    rows_scatter(domain, domain->mesh.ids, domain->owned, by_id, RESIZE(values, domain->owned));
    free(by_id);
    gidx_t *rows = alloc_resize(NULL, (size_t)domain->owned, sizeof *rows);
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        rows[cell] = (gidx_t)values[cell];
    free(values);
    return rows;
}

// A parcel is a cell's place in its batch, and then its record.
static void deliver_batch(const delivery_t *delivery, const lidx_t *cells, lidx_t count,
                          gidx_t first)
{
    const size_t size = sizeof(gidx_t) + delivery->record_size;
    char *parcels = alloc_resize(NULL, (size_t)count, size);
    int *ranks = alloc_resize(NULL, (size_t)count, sizeof *ranks);
    for (lidx_t i = 0; i < count; i++) {
        const gidx_t row = delivery->rows[cells[i]], place = row % delivery->block_rows - first;
        ranks[i] = (int)(row / delivery->block_rows);
        delivery->fill(delivery->context, cells[i],
                       mempcpy(parcels + size * i, &place, sizeof place));
    }
    char *received = comm_route(&delivery->domain->comm, parcels, size, ranks, &count);
    free(ranks);
    free(parcels);
    const void **records = alloc_resize(NULL, (size_t)count, sizeof *records);
    for (lidx_t i = 0; i < count; i++) {
        gidx_t place = 0;
        memcpy(&place, received + size * i, sizeof place);
        records[place] = received + size * i + sizeof place;
    }
    delivery->take(delivery->context, records, count);
    free(records);
    free(received);
}

void rows_deliver(const delivery_t *delivery)
{
    const lidx_t owned = delivery->domain->owned;
    const gidx_t width = delivery->block_rows, share = width / MOST_BATCHES + 1;
    const gidx_t batch = delivery->batch_rows > 0   ? delivery->batch_rows
                         : share > LEAST_BATCH_ROWS ? share
                                                    : LEAST_BATCH_ROWS;
    const gidx_t batches = (width + batch - 1) / batch;

    // Filling from the back turns the ends of the batches into their starts.
    lidx_t *starts = alloc_zeroed((size_t)batches + 1, sizeof *starts);
    lidx_t *cells = alloc_resize(NULL, (size_t)owned, sizeof *cells);
    for (lidx_t cell = 0; cell < owned; cell++)
        starts[delivery->rows[cell] % width / batch]++;
    for (gidx_t b = 0; b < batches; b++)
        starts[b + 1] += starts[b];
    for (lidx_t cell = owned - 1; cell >= 0; cell--)
        cells[--starts[delivery->rows[cell] % width / batch]] = cell;
    for (gidx_t b = 0; b < batches; b++)
        deliver_batch(delivery, cells + starts[b], starts[b + 1] - starts[b], b * batch);
    free(cells);
    free(starts);
}
