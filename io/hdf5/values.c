#include "io/hdf5/values.h"

#include <errno.h>
#include <zlib.h>

#include "base/alloc.h"

enum { CHUNK_TAG = 3 };

// To be freed.
static char *array_name(const vtkhdf_t *series, int index)
{
    return alloc_format("/VTKHDF/CellData/%s", series->layout->arrays[index].name);
}

hdf_values_t hdf_values_create(const vtkhdf_t *series, const vtk_content_t *content,
                               hdf_step_t *step)
{
    const vtk_layout_t *layout = series->layout;
    const int64_t unit = layout->compress ? series->chunk_rows : 1; // a chunk is compressed once
    step->first[STEP_ROWS] = step_end(step, STEP_ROWS);
    step->count[STEP_ROWS] = (series->domain->total + unit - 1) / unit * unit;
    hdf_values_t values = {series, content, NULL};
    ALLOC(values.stretches, layout->array_count);
    for (int a = 0; a < layout->array_count; a++)
        values.stretches[a] = stretch_create(step->first[STEP_ROWS], step->count[STEP_ROWS],
                                             series->chunk_rows, vtk_row_bytes(layout, a));
    return values;
}

void hdf_values_free(hdf_values_t *values)
{
    for (int a = 0; a < values->series->layout->array_count; a++)
        stretch_free(&values->stretches[a]);
    free(values->stretches);
}

int64_t hdf_values_bytes(const hdf_values_t *values)
{
    int64_t bytes = 0;
    for (int a = 0; a < values->series->layout->array_count; a++)
        bytes += (int64_t)compressBound((uLong)stretch_bytes(&values->stretches[a]));
    return bytes;
}

static bool create_array(const vtkhdf_t *series, hid_t file, const char *name, hsize_t width)
{
    const hid_t type = series->layout->single ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
    if (!series->layout->compress)
        return stretch_create_dataset(file, name, type, series->chunk_rows, width);
    const hid_t layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_shuffle(layout);
    H5Pset_deflate(layout, VTK_ZLIB_LEVEL);
    const hid_t dataset =
        hdf_create_growing(file, name, type, (hsize_t)series->chunk_rows, width, layout);
    H5Pclose(layout);
    return H5Dclose(dataset) >= 0;
}

bool hdf_values_lay_out(const vtkhdf_t *series, hid_t file)
{
    bool done = true;
    for (int a = 0; done && a < series->layout->array_count; a++) {
        char *name = array_name(series, a);
        done =
            create_array(series, file, name, (hsize_t)vtk_components(&series->layout->arrays[a]));
        free(name);
    }
    return done;
}

bool hdf_values_mark_first(const vtkhdf_t *series, hid_t file)
{
    char *name = array_name(series, 0);
    const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT);
    const bool done = hdf_put_text(dataset, "Attribute", "Scalars");
    free(name);
    return H5Dclose(dataset) >= 0 && done;
}

// Only the library can find room for a chunk of its own size, so the ranks compress theirs side by
// side and rank 0 stores them.
typedef struct {
    const hdf_values_t *values;
    hid_t *datasets; // by array, on rank 0
    int64_t *turns;  // by array: how many chunks of its block each rank has given
    bool done;
} chunk_writer_t;

// As HDF5's filters would: the numbers' first bytes, then their second bytes, and so on, deflated.
// Zeros fill the chunk, of `chunk_size` bytes.
static int pack_chunk(const Bytef *bytes, size_t size, size_t number_size, size_t chunk_size,
                      Bytef *packed)
{
    const size_t count = size / number_size, room = chunk_size / number_size;
    Bytef *shuffled = alloc_zeroed(chunk_size, 1);
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < number_size; k++)
            shuffled[k * room + i] = bytes[i * number_size + k];
    uLongf length = compressBound(chunk_size);
    if (compress2(packed, &length, shuffled, chunk_size, VTK_ZLIB_LEVEL) != Z_OK)
        alloc_exhausted(1, chunk_size);
    free(shuffled);
    return (int)length;
}

static void put_chunks(void *context, int array, const void *bytes, size_t size)
{
    chunk_writer_t *writer = context;
    const vtkhdf_t *series = writer->values->series;
    const comm_t *comm = &series->domain->comm;
    const stretch_t *stretch = &writer->values->stretches[array];
    const size_t chunk_size = (size_t)(stretch->chunk_rows * stretch->row_bytes);
    const size_t number_size = series->layout->single ? sizeof(float) : sizeof(double);
    const uLong room = compressBound(chunk_size);
    Bytef *packed = alloc_resize(NULL, room, 1);
    int length = size > 0 ? pack_chunk(bytes, size, number_size, chunk_size, packed) : 0;
    if (comm->rank > 0 && size > 0)
        MPI_Send(packed, length, MPI_BYTE, 0, CHUNK_TAG, comm->mpi);

    const gidx_t block_rows = vtk_block_rows(series->domain, (lidx_t)stretch->chunk_rows);
    int64_t row = writer->turns[array]++ * stretch->chunk_rows;
    for (int holder = 0; comm->rank == 0 && row < stretch->count; holder++, row += block_rows) {
        if (holder > 0) {
            MPI_Status status;
            MPI_Recv(packed, (int)room, MPI_BYTE, holder, CHUNK_TAG, comm->mpi, &status);
            MPI_Get_count(&status, MPI_BYTE, &length);
        }
        const hsize_t corner[] = {(hsize_t)(stretch->first + row), 0};
        writer->done = writer->done && H5Dwrite_chunk(writer->datasets[array], H5P_DEFAULT, 0,
                                                      corner, (size_t)length, packed) >= 0;
    }
    free(packed);
}

static bool write_packed(const hdf_values_t *values, hid_t file)
{
    const vtkhdf_t *series = values->series;
    const int count = series->layout->array_count;
    const bool root = series->domain->comm.rank == 0;
    chunk_writer_t writer = {.values = values, .done = true};
    ALLOC(writer.datasets, count);
    ALLOC(writer.turns, count);
    for (int a = 0; root && a < count; a++) {
        char *name = array_name(series, a);
        writer.datasets[a] =
            hdf_resize(file, name, values->stretches[a].first + values->stretches[a].count);
        free(name);
    }
    vtk_put_values(series->domain, series->rows, series->layout, values->content,
                   (lidx_t)series->chunk_rows, (vtk_sink_t){put_chunks, &writer});
    for (int a = 0; root && a < count; a++)
        writer.done = writer.done && H5Dclose(writer.datasets[a]) >= 0;
    free(writer.turns);
    free(writer.datasets);
    return writer.done;
}

bool hdf_values_place(hdf_values_t *values, hid_t file)
{
    const vtkhdf_t *series = values->series;
    if (series->layout->compress)
        return write_packed(values, file);
    bool done = true;
    for (int a = 0; done && series->domain->comm.rank == 0 && a < series->layout->array_count;
         a++) {
        char *name = array_name(series, a);
        done = stretch_place(&values->stretches[a], file, name);
        free(name);
    }
    return done;
}

bool hdf_values_write(hdf_values_t *values, int descriptor)
{
    const vtkhdf_t *series = values->series;
    const domain_t *domain = series->domain;
    if (series->layout->compress)
        return true;
    stretch_writer_t writer = {values->stretches, descriptor, 0};
    for (int a = 0; a < series->layout->array_count; a++)
        stretch_share(&values->stretches[a], &domain->comm,
                      domain->comm.rank * vtk_block_rows(domain, 0));
    vtk_put_values(domain, series->rows, series->layout, values->content, 0,
                   (vtk_sink_t){stretch_write, &writer});
    errno = writer.error;
    return writer.error == 0;
}

bool hdf_values_visit(const vtkhdf_t *series, dataset_visitor_t *visit, void *context)
{
    bool done = true;
    for (int a = 0; done && a < series->layout->array_count; a++) {
        char *name = array_name(series, a);
        done = visit(context, name, step_end(&series->last, STEP_ROWS));
        free(name);
    }
    return done;
}
