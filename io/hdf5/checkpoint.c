#include "io/checkpoint.h"

#include <fcntl.h>
#include <libgen.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "base/alloc.h"
#include "io/hdf5/hdf.h"
#include "io/output_file.h"
#include "partition/blocks.h"

enum { METADATA_BYTES = 1 << 17, LONGEST_LIST = 1 << 28 };

static const char checksum_name[] = "checksum";

// A cell array that has its place in the file, and is yet to be written.
typedef struct {
    const double *values;
    int64_t address; // on rank 0
} pending_t;

struct checkpoint {
    const domain_t *domain;
    fault_t *fault;
    char *path;
    char *draft; // NULL when reading
    hid_t file;  // on rank 0 alone when writing
    blocks_t blocks;
    double *block;
    int pending_count;
    pending_t *pending;
};

// The stretch of a one-dimensional dataset that this rank reads.
typedef struct {
    const char *name;
    hid_t type;
    hsize_t total, first, count;
} slab_t;

const char *checkpoint_library(void)
{
    return H5_PACKAGE_VERSION;
}

static checkpoint_t *begin(const domain_t *domain, const char *path, fault_t *fault)
{
    checkpoint_t *checkpoint = alloc_zeroed(1, sizeof *checkpoint);
    *checkpoint = (checkpoint_t){.domain = domain,
                                 .fault = fault,
                                 .path = alloc_format("%s", path),
                                 .file = H5I_INVALID_HID,
                                 .blocks = blocks_create(domain)};
    ALLOC(checkpoint->block, checkpoint->blocks.count);
    return checkpoint;
}

void checkpoint_close(checkpoint_t *checkpoint)
{
    if (checkpoint->file >= 0)
        H5Fclose(checkpoint->file);
    blocks_free(&checkpoint->blocks);
    free(checkpoint->block);
    free(checkpoint->pending);
    free(checkpoint->path);
    free(checkpoint->draft);
    free(checkpoint);
}

// Whether every rank got on well, with errno as the reason why this one did not.
static bool all_wrote(checkpoint_t *checkpoint, bool wrote)
{
    if (!wrote)
        fault_output(checkpoint->fault, checkpoint->path);
    return comm_agree(&checkpoint->domain->comm, checkpoint->fault);
}

static bool all_read(checkpoint_t *checkpoint, const char *name, bool read)
{
    if (!read)
        fault_input(checkpoint->fault, checkpoint->path, 0,
                    "this is not an intact checkpoint: %s cannot be read; restore a copy, or "
                    "remove it and run without --restart",
                    name);
    return comm_agree(&checkpoint->domain->comm, checkpoint->fault);
}

// HDF5 copes badly with a full disk, so the space is tried before it opens the file, and taken
// again after it has emptied it.
static bool create_file(checkpoint_t *checkpoint, int64_t bytes)
{
    if (!output_reserve(checkpoint->draft, 0, bytes))
        return false;
    const hid_t access = hdf_access();
    H5Pset_meta_block_size(access, METADATA_BYTES / 4);
    checkpoint->file = H5Fcreate(checkpoint->draft, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    H5Pclose(access);
    return checkpoint->file < 0 ? hdf_refuse(checkpoint->fault, checkpoint->path)
                                : output_reserve(checkpoint->draft, 0, bytes);
}

checkpoint_t *checkpoint_create(const domain_t *domain, const char *path, int arrays,
                                size_t entries, fault_t *fault)
{
    checkpoint_t *checkpoint = begin(domain, path, fault);
    checkpoint->draft = output_draft(path);
    const int64_t bytes =
        METADATA_BYTES + (int64_t)sizeof(double) * (arrays * domain->total + (int64_t)entries);
    all_wrote(checkpoint, domain->comm.rank != 0 || create_file(checkpoint, bytes));
    return checkpoint;
}

// Rank 0 makes the dataset, and fills it if there are `values`. Returns its address there.
static int64_t add_dataset(checkpoint_t *checkpoint, slab_t slab, const void *values,
                           uint64_t checksum)
{
    if (checkpoint->file < 0 || !fault_clear(checkpoint->fault))
        return 0;
    const hid_t dataset = hdf_create(checkpoint->file, slab.name, slab.type, slab.total, 1);
    const bool done = hdf_put_attribute(dataset, checksum_name, H5T_NATIVE_UINT64, 0, &checksum) &&
                      (!values || hdf_transfer(dataset, slab.type, 0, slab.total, values, NULL));
    const int64_t address = (int64_t)H5Dget_offset(dataset);
    if (H5Dclose(dataset) < 0 || !done)
        hdf_refuse(checkpoint->fault, checkpoint->path);
    return address;
}

static hid_t native_type(checkpoint_type_t type)
{
    return type == CHECKPOINT_REAL ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64;
}

static uint64_t list_checksum(slab_t slab, const void *values)
{
    return crc32_z(0, values, slab.total * H5Tget_size(slab.type));
}

static slab_t cell_slab(const checkpoint_t *checkpoint, const char *name)
{
    return (slab_t){name, H5T_NATIVE_DOUBLE, (hsize_t)checkpoint->domain->total,
                    (hsize_t)checkpoint->blocks.first, (hsize_t)checkpoint->blocks.count};
}

static void write_list(checkpoint_t *checkpoint, const char *name, hid_t type, const void *values,
                       size_t count)
{
    const slab_t slab = {name, type, count, 0, count};
    add_dataset(checkpoint, slab, values, list_checksum(slab, values));
}

void checkpoint_put(checkpoint_t *checkpoint, const char *name, checkpoint_type_t type,
                    const void *values, int count)
{
    write_list(checkpoint, name, native_type(type), values, (size_t)count);
}

void checkpoint_put_text(checkpoint_t *checkpoint, const char *name, const char *text)
{
    write_list(checkpoint, name, H5T_NATIVE_UCHAR, text, strlen(text));
}

void checkpoint_put_cells(checkpoint_t *checkpoint, const char *name, const double *values)
{
    const uint64_t checksum = domain_checksum(checkpoint->domain, &values, 1);
    RESIZE(checkpoint->pending, checkpoint->pending_count + 1);
    checkpoint->pending[checkpoint->pending_count++] =
        (pending_t){values, add_dataset(checkpoint, cell_slab(checkpoint, name), NULL, checksum)};
}

// Gives back the space that was reserved and not used.
static bool close_layout(const checkpoint_t *checkpoint)
{
    hsize_t size = 0;
    return H5Fget_filesize(checkpoint->file, &size) >= 0 && H5Fclose(checkpoint->file) >= 0 &&
           truncate(checkpoint->draft, (off_t)size) == 0;
}

static void write_cells(checkpoint_t *checkpoint)
{
    const blocks_t *blocks = &checkpoint->blocks;
    const int descriptor = open(checkpoint->draft, O_WRONLY | O_CLOEXEC);
    if (descriptor < 0)
        fault_output(checkpoint->fault, checkpoint->path);
    for (int i = 0; i < checkpoint->pending_count; i++) {
        pending_t *array = &checkpoint->pending[i];
        MPI_Bcast(&array->address, 1, MPI_INT64_T, 0, checkpoint->domain->comm.mpi);
        blocks_gather(blocks, array->values, checkpoint->block);
        if (!output_range(descriptor, checkpoint->block, (size_t)blocks->count * sizeof(double),
                          array->address + blocks->first * (int64_t)sizeof(double)))
            fault_output(checkpoint->fault, checkpoint->path);
    }
    all_wrote(checkpoint, descriptor >= 0 && fsync(descriptor) == 0);
    if (descriptor >= 0)
        close(descriptor);
}

static bool put_in_place(const checkpoint_t *checkpoint)
{
    if (rename(checkpoint->draft, checkpoint->path) != 0)
        return false;
    char *copy = alloc_format("%s", checkpoint->path);
    output_sync(dirname(copy)); // the file is in place either way
    free(copy);
    return true;
}

static bool finish(checkpoint_t *checkpoint, bool keep)
{
    const comm_t *comm = &checkpoint->domain->comm;
    fault_t *fault = checkpoint->fault;
    // After a failed write the file is abandoned, because HDF5 may crash in closing it.
    if (comm->rank == 0 && fault_clear(fault) && !close_layout(checkpoint))
        hdf_refuse(fault, checkpoint->path);
    checkpoint->file = H5I_INVALID_HID;
    if (comm_agree(comm, fault))
        write_cells(checkpoint);
    if (keep && fault_clear(fault))
        all_wrote(checkpoint, comm->rank != 0 || put_in_place(checkpoint));
    if (comm->rank == 0)
        unlink(checkpoint->draft);
    checkpoint_close(checkpoint);
    return fault_clear(fault);
}

bool checkpoint_commit(checkpoint_t *checkpoint)
{
    return finish(checkpoint, true);
}

bool checkpoint_try(checkpoint_t *checkpoint)
{
    return finish(checkpoint, false);
}

checkpoint_t *checkpoint_open(const domain_t *domain, const char *path, fault_t *fault)
{
    checkpoint_t *checkpoint = begin(domain, path, fault);
    const hid_t access = hdf_access();
    checkpoint->file = H5Fopen(path, H5F_ACC_RDONLY, access);
    H5Pclose(access);
    all_read(checkpoint, "the file", checkpoint->file >= 0);
    return checkpoint;
}

bool checkpoint_has(checkpoint_t *checkpoint, const char *name)
{
    double found =
        fault_clear(checkpoint->fault) && H5Lexists(checkpoint->file, name, H5P_DEFAULT) > 0;
    comm_min(&checkpoint->domain->comm, &found, 1);
    return found != 0;
}

int checkpoint_count(checkpoint_t *checkpoint, const char *name)
{
    const hid_t dataset = H5Dopen2(checkpoint->file, name, H5P_DEFAULT);
    const hssize_t length = hdf_length(dataset);
    H5Dclose(dataset);
    return all_read(checkpoint, name, length >= 0 && length <= LONGEST_LIST) ? (int)length : 0;
}

static bool read_slab(checkpoint_t *checkpoint, slab_t slab, void *values, uint64_t *checksum)
{
    if (!fault_clear(checkpoint->fault))
        return false;
    const hid_t dataset = H5Dopen2(checkpoint->file, slab.name, H5P_DEFAULT);
    const bool done = hdf_length(dataset) == (hssize_t)slab.total &&
                      hdf_get_attribute(dataset, checksum_name, H5T_NATIVE_UINT64, checksum) &&
                      hdf_transfer(dataset, slab.type, slab.first, slab.count, NULL, values);
    H5Dclose(dataset);
    return all_read(checkpoint, slab.name, done);
}

static void read_list(checkpoint_t *checkpoint, const char *name, hid_t type, void *values,
                      int count)
{
    const slab_t slab = {name, type, (hsize_t)count, 0, (hsize_t)count};
    uint64_t checksum = 0;
    if (read_slab(checkpoint, slab, values, &checksum))
        all_read(checkpoint, name, checksum == list_checksum(slab, values));
}

void checkpoint_get(checkpoint_t *checkpoint, const char *name, checkpoint_type_t type,
                    void *values, int count)
{
    read_list(checkpoint, name, native_type(type), values, count);
}

char *checkpoint_get_text(checkpoint_t *checkpoint, const char *name)
{
    const int length = checkpoint_count(checkpoint, name);
    char *text = alloc_zeroed((size_t)length + 1, 1);
    read_list(checkpoint, name, H5T_NATIVE_UCHAR, text, length);
    if (!fault_clear(checkpoint->fault))
        text[0] = '\0';
    return text;
}

void checkpoint_get_cells(checkpoint_t *checkpoint, const char *name, double *values)
{
    uint64_t checksum = 0;
    if (!read_slab(checkpoint, cell_slab(checkpoint, name), checkpoint->block, &checksum))
        return;
    blocks_scatter(&checkpoint->blocks, checkpoint->block, values);
    const double *const arrays[] = {values};
    all_read(checkpoint, name, checksum == domain_checksum(checkpoint->domain, arrays, 1));
}
