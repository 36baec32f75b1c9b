#include "io/hdf5/stretch.h"

#include <errno.h>

#include "base/alloc.h"
#include "io/output_file.h"

static int64_t divided_up(int64_t count, int64_t divisor)
{
    return (count + divisor - 1) / divisor;
}

static int64_t first_chunk(const stretch_t *stretch)
{
    return stretch->first / stretch->chunk_rows;
}

static int64_t end_chunk(const stretch_t *stretch)
{
    return divided_up(stretch->first + stretch->count, stretch->chunk_rows);
}

int64_t stretch_fit(int64_t rows, int64_t most)
{
    return divided_up(rows, divided_up(rows, most));
}

stretch_t stretch_create(int64_t first, int64_t count, int64_t chunk_rows, size_t row_bytes)
{
    stretch_t stretch = {first, count, chunk_rows, (int64_t)row_bytes, NULL, first};
    ALLOC(stretch.addresses, end_chunk(&stretch) - first_chunk(&stretch));
    return stretch;
}

void stretch_free(stretch_t *stretch)
{
    free(stretch->addresses);
}

int64_t stretch_bytes(const stretch_t *stretch)
{
    const int64_t chunks = end_chunk(stretch) - divided_up(stretch->first, stretch->chunk_rows);
    return chunks * (stretch->chunk_rows * stretch->row_bytes + (int64_t)sizeof(haddr_t[2]));
}

bool stretch_create_dataset(hid_t parent, const char *name, hid_t type, int64_t chunk_rows,
                            hsize_t width)
{
    const hid_t layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_alloc_time(layout, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER);
    const hid_t dataset =
        hdf_create_growing(parent, name, type, (hsize_t)chunk_rows, width, layout);
    H5Pclose(layout);
    return H5Dclose(dataset) >= 0;
}

bool stretch_place(stretch_t *stretch, hid_t parent, const char *name)
{
    const hid_t dataset = hdf_resize(parent, name, stretch->first + stretch->count);
    bool done = true;
    for (int64_t chunk = first_chunk(stretch); done && chunk < end_chunk(stretch); chunk++) {
        haddr_t address = HADDR_UNDEF;
        unsigned filters = 0;
        hsize_t size = 0;
        const hsize_t corner[] = {(hsize_t)(chunk * stretch->chunk_rows), 0};
        done = H5Dget_chunk_info_by_coord(dataset, corner, &filters, &address, &size) >= 0 &&
               address != HADDR_UNDEF;
        stretch->addresses[chunk - first_chunk(stretch)] = (int64_t)address;
    }
    return H5Dclose(dataset) >= 0 && done;
}

void stretch_share(stretch_t *stretch, const comm_t *comm, int64_t first)
{
    MPI_Bcast(stretch->addresses, (int)(end_chunk(stretch) - first_chunk(stretch)), MPI_INT64_T, 0,
              comm->mpi);
    stretch->next = stretch->first + first;
}

void stretch_write(void *writer, int index, const void *bytes, size_t size)
{
    stretch_writer_t *file = writer;
    stretch_t *stretch = &file->stretches[index];
    const int64_t row_bytes = stretch->row_bytes, chunk_rows = stretch->chunk_rows;
    const int64_t count = (int64_t)size / row_bytes;
    for (int64_t done = 0, rows = 0; file->error == 0 && done < count; done += rows) {
        const int64_t inside = stretch->next % chunk_rows;
        const int64_t address =
            stretch->addresses[stretch->next / chunk_rows - first_chunk(stretch)];
        rows = count - done < chunk_rows - inside ? count - done : chunk_rows - inside;
        if (!output_range(file->descriptor, (const char *)bytes + done * row_bytes,
                          (size_t)(rows * row_bytes), address + inside * row_bytes))
            file->error = errno;
        stretch->next += rows;
    }
}
