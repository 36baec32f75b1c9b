#include "io/hdf5/vtkhdf_file.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/alloc.h"
#include "io/output_file.h"
#include "partition/blocks.h"
#include "partition/rows.h"

enum { MOST_LINKS = 16 }; // of the group VTKHDF, all to stay in its header

static const char identity_name[] = "identity", chunk_name[] = "chunk_rows";

void vtkhdf_identify(vtkhdf_t *series)
{
    const domain_t *domain = series->domain;
    const vtk_layout_t *layout = series->layout;
    uLong hash = 2 * (uLong)layout->single + layout->compress;
    for (int a = 0; a < layout->array_count; a++)
        hash = crc32_z(hash, (const Bytef *)layout->arrays[a].name,
                       strlen(layout->arrays[a].name) + 1);
    series->identity = hash + domain->fingerprint;
    if (domain->adapts)
        return;
    double *rows = alloc_resize(NULL, (size_t)domain->owned, sizeof *rows);
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        rows[cell] = (double)series->rows[cell];
    series->identity += domain_checksum(domain, (const double *[]){rows}, 1);
    free(rows);
}

bool vtkhdf_recognise(vtkhdf_t *series, hid_t file)
{
    uint64_t found = 0;
    return hdf_get_attribute(file, identity_name, H5T_NATIVE_UINT64, &found) &&
           found == series->identity &&
           hdf_get_attribute(file, chunk_name, H5T_NATIVE_INT64, &series->chunk_rows) &&
           series->chunk_rows > 0;
}

bool vtkhdf_accept(const vtkhdf_t *series, bool fits, fault_t *fault)
{
    if (!fits)
        fault_input(
            fault, series->path, 0,
            "has another mesh, or other output.fields, precision or compress than the case, "
            "or is damaged; restore those, or move this file away");
    return comm_agree(&series->domain->comm, fault);
}

// Each rank reads one block of the ids.
bool vtkhdf_read_rows(vtkhdf_t *series, hid_t file, fault_t *fault)
{
    const domain_t *domain = series->domain;
    const gidx_t width = blocks_width(domain), first = width * domain->comm.rank;
    const lidx_t count =
        (lidx_t)(domain->total - first < width ? (domain->total > first ? domain->total - first : 0)
                                               : width);
    gidx_t *ids = alloc_zeroed((size_t)count, sizeof *ids);
    const hid_t dataset = H5Dopen2(file, "VTKHDF/CellData/cell_id", H5P_DEFAULT);
    bool fits = hdf_length(dataset) == domain->total &&
                hdf_transfer(dataset, H5T_NATIVE_INT64, (hsize_t)first, (hsize_t)count, NULL, ids);
    H5Dclose(dataset);
    for (lidx_t i = 0; i < count; i++)
        fits = fits && ids[i] >= 0 && ids[i] < domain->total;
    if (vtkhdf_accept(series, fits, fault)) {
        free(series->rows);
        series->rows = rows_as_listed(domain, ids, first, count);
        series->revision = domain->revision;
    }
    free(ids);
    return fault_clear(fault);
}

// HDF5 copes badly with a full disk, so the space is taken first. It gives back what it does not
// use.
hid_t vtkhdf_open(const vtkhdf_t *series, const char *path, int64_t bytes, fault_t *fault)
{
    struct stat status;
    if (stat(path, &status) != 0 || (bytes > 0 && !output_reserve(path, status.st_size, bytes))) {
        fault_output(fault, series->path);
        return H5I_INVALID_HID;
    }
    const hid_t access = hdf_access();
    H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110);
    const hid_t file = H5Fopen(path, H5F_ACC_RDWR, access);
    H5Pclose(access);
    if (file < 0)
        hdf_refuse(fault, series->path);
    return file;
}

void vtkhdf_close(const vtkhdf_t *series, hid_t file, bool written, fault_t *fault)
{
    if (!written || H5Fclose(file) < 0)
        hdf_refuse(fault, series->path);
}

void vtkhdf_turn_link(vtkhdf_t *series, const char *path, fault_t *fault)
{
    series->shown = !series->shown;
    const hid_t file = vtkhdf_open(series, path, 0, fault);
    vtkhdf_close(series, file, steps_show(file, series->shown), fault);
}

void vtkhdf_commit(const vtkhdf_t *series, const char *draft, fault_t *fault)
{
    if (fault_clear(fault) && rename(draft, series->path) != 0)
        fault_output(fault, series->path);
    unlink(draft);
}

// HDF5 lists a group by name, and the model's own order says which array matters most.
static bool put_order(hid_t group, const vtk_layout_t *layout)
{
    char *order = alloc_format("%s", layout->arrays[0].name);
    for (int a = 1; a < layout->array_count; a++) {
        char *longer = alloc_format("%s %s", order, layout->arrays[a].name);
        free(order);
        order = longer;
    }
    const bool done = hdf_put_text(group, "order", order);
    free(order);
    return done;
}

static hid_t create_root(hid_t file, uint64_t identity)
{
    static const char kind[] = "UnstructuredGrid";
    const hid_t properties = H5Pcreate(H5P_GROUP_CREATE);
    H5Pset_link_phase_change(properties, MOST_LINKS, MOST_LINKS - 1);
    H5Pset_est_link_info(properties, MOST_LINKS - 1, 2 * sizeof kind);
    const hid_t root = H5Gcreate2(file, "VTKHDF", H5P_DEFAULT, properties, H5P_DEFAULT);
    const bool done = hdf_put_attribute(root, "Version", H5T_NATIVE_INT, 2, (int[]){2, 0}) &&
                      hdf_put_text(root, "Type", kind) &&
                      hdf_put_attribute(file, identity_name, H5T_NATIVE_UINT64, 0, &identity);
    H5Pclose(properties);
    return done ? root : H5I_INVALID_HID;
}

static bool create_empty(const char *path)
{
    const hid_t access = hdf_access();
    H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_V110);
    const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    H5Pclose(access);
    return H5Fclose(file) >= 0;
}

hid_t vtkhdf_begin(const vtkhdf_t *series, const char *path, int64_t bytes, fault_t *fault)
{
    if (!output_reserve(path, 0, VTKHDF_METADATA_BYTES))
        fault_output(fault, series->path);
    else if (!create_empty(path))
        hdf_refuse(fault, series->path);
    if (!fault_clear(fault))
        return H5I_INVALID_HID;
    const hid_t file = vtkhdf_open(series, path, VTKHDF_METADATA_BYTES + bytes, fault);
    const hid_t root = create_root(file, series->identity),
                cell_data = hdf_create_group(root, "CellData");
    const bool done =
        put_order(cell_data, series->layout) && steps_create(file, series->layout) &&
        hdf_put_attribute(file, chunk_name, H5T_NATIVE_INT64, 0, &series->chunk_rows) &&
        H5Gclose(cell_data) >= 0 && H5Gclose(root) >= 0;
    return done ? file : H5I_INVALID_HID;
}
