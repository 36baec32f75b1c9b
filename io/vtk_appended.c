#include "io/vtk_appended.h"

#include <errno.h>
#include <string.h>
#include <zlib.h>

#include "base/alloc.h"
#include "io/output_file.h"
#include "io/vtk_grid.h"

enum { BLOCK_BYTES = 3 << 14 }; // before compression
enum { BLOCK_COUNT, BLOCK_SIZE, LAST_SIZE, FIRST_SIZE };

typedef struct {
    char *bytes;
    size_t size;
} byte_list_t;

// A block is compressed by the rank that has its first byte. The bytes of a stretch that precede
// its first whole block are its head, and go to that rank.
typedef struct {
    int64_t start, total; // of this rank's stretch, and of the array
    int64_t offset;       // of the array in the appended data
    int64_t place;        // in the appended data, of what this rank writes next

    int head_rank;
    byte_list_t head, block, packed, sizes;
} appended_array_t;

struct appended {
    comm_t comm;
    bool compress;
    int array_count;
    appended_array_t *arrays;

    int descriptor, error;
    int64_t origin;
};

static int64_t blocks_in(int64_t bytes)
{
    return (bytes + BLOCK_BYTES - 1) / BLOCK_BYTES;
}

appended_t *appended_create(comm_t comm, int array_count, bool compress)
{
    appended_t *data = alloc_zeroed(1, sizeof *data);
    *data = (appended_t){.comm = comm, .compress = compress, .array_count = array_count};
    ALLOC(data->arrays, array_count);
    return data;
}

void appended_free(appended_t *data)
{
    for (int a = 0; a < data->array_count; a++) {
        free(data->arrays[a].head.bytes);
        free(data->arrays[a].block.bytes);
        free(data->arrays[a].packed.bytes);
        free(data->arrays[a].sizes.bytes);
    }
    free(data->arrays);
    free(data);
}

void appended_share(appended_t *data, int array, const int64_t *starts)
{
    appended_array_t *shared = &data->arrays[array];
    shared->start = starts[data->comm.rank];
    shared->total = starts[data->comm.size];
    shared->head_rank = data->comm.rank;
    while (starts[shared->head_rank] > shared->start - shared->start % BLOCK_BYTES)
        shared->head_rank--;
}

// Adds bytes until the list has `most`. Returns how many it took.
static size_t extend(byte_list_t *list, const void *bytes, size_t size, size_t most)
{
    const size_t taken = size < most - list->size ? size : most - list->size;
    if (taken > 0)
        memcpy(RESIZE(list->bytes, list->size + taken) + list->size, bytes, taken);
    list->size += taken;
    return taken;
}

static void pack_block(appended_array_t *array)
{
    byte_list_t *packed = &array->packed;
    uLongf size = compressBound(array->block.size);
    RESIZE(packed->bytes, packed->size + size);
    if (compress2((Bytef *)packed->bytes + packed->size, &size, (const Bytef *)array->block.bytes,
                  array->block.size, VTK_ZLIB_LEVEL) != Z_OK)
        alloc_exhausted(1, size);
    packed->size += size;
    extend(&array->sizes, &(uint64_t){size}, sizeof(uint64_t), SIZE_MAX);
    array->block.size = 0;
}

static void pack(appended_array_t *array, const char *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        done += extend(&array->block, bytes + done, size - done, BLOCK_BYTES);
        if (array->block.size == BLOCK_BYTES)
            pack_block(array);
    }
}

static void write_bytes(appended_t *data, const void *bytes, size_t size, int64_t place)
{
    if (data->error == 0 && !output_range(data->descriptor, bytes, size, data->origin + place))
        data->error = errno;
}

void appended_put(appended_t *data, int array, const void *bytes, size_t size)
{
    appended_array_t *filled = &data->arrays[array];
    if (data->compress) {
        const size_t head_size = (size_t)(blocks_in(filled->start) * BLOCK_BYTES - filled->start);
        const size_t taken = extend(&filled->head, bytes, size, head_size);
        pack(filled, (const char *)bytes + taken, size - taken);
    } else {
        write_bytes(data, bytes, size, filled->place);
        filled->place += (int64_t)size;
    }
}

// Ends this rank's last block with the heads of the next stretches. Collective.
static void finish_packing(const comm_t *comm, appended_array_t *array)
{
    lidx_t count = (lidx_t)array->head.size;
    int *ranks = alloc_resize(NULL, array->head.size, sizeof *ranks);
    for (lidx_t i = 0; i < count; i++)
        ranks[i] = array->head_rank;
    char *heads = comm_route(comm, array->head.bytes, 1, ranks, &count);
    pack(array, heads, (size_t)count);
    if (array->block.size > 0)
        pack_block(array);
    free(heads);
    free(ranks);
}

static int64_t header_bytes(const appended_t *data, const appended_array_t *array)
{
    return (data->compress ? FIRST_SIZE + blocks_in(array->total) : 1) * (int64_t)sizeof(int64_t);
}

int64_t appended_place(appended_t *data)
{
    int64_t size = 0;
    for (appended_array_t *array = data->arrays; array < data->arrays + data->array_count;
         array++) {
        int64_t start = array->start, total = array->total;
        if (data->compress) {
            finish_packing(&data->comm, array);
            total = (int64_t)array->packed.size;
            MPI_Scan(&total, &start, 1, MPI_INT64_T, MPI_SUM, data->comm.mpi);
            start -= total;
            comm_count(&data->comm, &total, 1);
        }
        array->offset = size;
        array->place = size + header_bytes(data, array) + start;
        size += header_bytes(data, array) + total;
    }
    return size;
}

int64_t appended_offset(const appended_t *data, int array)
{
    return data->arrays[array].offset;
}

static void write_packed(appended_t *data, const appended_array_t *array)
{
    const int64_t header[] = {[BLOCK_COUNT] = blocks_in(array->total),
                              [BLOCK_SIZE] = BLOCK_BYTES,
                              [LAST_SIZE] = array->total % BLOCK_BYTES};
    if (data->comm.rank == 0)
        write_bytes(data, header, sizeof header, array->offset);
    write_bytes(data, array->sizes.bytes, array->sizes.size,
                array->offset + (FIRST_SIZE + blocks_in(array->start)) * (int64_t)sizeof *header);
    write_bytes(data, array->packed.bytes, array->packed.size, array->place);
}

void appended_attach(appended_t *data, int descriptor, int64_t origin)
{
    data->descriptor = descriptor;
    data->origin = origin;
    for (appended_array_t *array = data->arrays; array < data->arrays + data->array_count; array++)
        if (data->compress)
            write_packed(data, array);
        else if (data->comm.rank == 0)
            write_bytes(data, &array->total, sizeof array->total, array->offset);
}

int appended_error(const appended_t *data)
{
    return data->error;
}
