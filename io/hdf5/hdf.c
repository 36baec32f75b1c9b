#include "io/hdf5/hdf.h"

#include <string.h>

#include "base/alloc.h"

hid_t hdf_access(void)
{
    // A file that could not be written is abandoned, and the library may crash in closing it.
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 10, 7) && !(H5_VERS_MINOR == 12 && H5_VERS_RELEASE == 0)
    H5Pset_file_locking(access, false, true);
#endif
    return access;
}

hid_t hdf_open(const char *path)
{
    const hid_t access = hdf_access(), file = H5Fopen(path, H5F_ACC_RDONLY, access);
    H5Pclose(access);
    return file;
}

static bool has_whole_index(hid_t dataset)
{
    const hid_t space = H5Dget_space(dataset);
    hsize_t chunks = 0;
    const bool is_whole = H5Dget_num_chunks(dataset, space, &chunks) >= 0;
    H5Sclose(space);
    return is_whole;
}

static herr_t open_object(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    (void)link, (void)context;
    const hid_t object = H5Oopen(group, name, H5P_DEFAULT);
    const bool is_whole = H5Iget_type(object) != H5I_DATASET || has_whole_index(object);
    return H5Oclose(object) >= 0 && is_whole ? 0 : -1;
}

bool hdf_is_whole(hid_t file)
{
    return H5Lvisit(file, H5_INDEX_NAME, H5_ITER_NATIVE, open_object, NULL) >= 0;
}

hid_t hdf_create(hid_t parent, const char *name, hid_t type, hsize_t rows, hsize_t width)
{
    const hid_t links = H5Pcreate(H5P_LINK_CREATE), layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_create_intermediate_group(links, 1);
    H5Pset_alloc_time(layout, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER);
    const hid_t space = H5Screate_simple(width > 1 ? 2 : 1, (hsize_t[]){rows, width}, NULL);
    const hid_t dataset = H5Dcreate2(parent, name, type, space, links, layout, H5P_DEFAULT);
    H5Sclose(space);
    H5Pclose(layout);
    H5Pclose(links);
    return dataset;
}

hid_t hdf_create_growing(hid_t parent, const char *name, hid_t type, hsize_t rows, hsize_t width,
                         hid_t layout)
{
    const int dimensions = width > 1 ? 2 : 1;
    H5Pset_chunk(layout, dimensions, (hsize_t[]){rows, width});
    const hid_t space =
        H5Screate_simple(dimensions, (hsize_t[]){0, width}, (hsize_t[]){H5S_UNLIMITED, width});
    const hid_t dataset = H5Dcreate2(parent, name, type, space, H5P_DEFAULT, layout, H5P_DEFAULT);
    H5Sclose(space);
    return dataset;
}

hid_t hdf_resize(hid_t parent, const char *name, int64_t rows)
{
    const hid_t dataset = H5Dopen2(parent, name, H5P_DEFAULT), space = H5Dget_space(dataset);
    hsize_t size[H5S_MAX_RANK] = {0};
    H5Sget_simple_extent_dims(space, size, NULL);
    H5Sclose(space);
    size[0] = (hsize_t)rows;
    return H5Dset_extent(dataset, size) >= 0 ? dataset : H5I_INVALID_HID;
}

static bool copy_rows(hid_t source, hid_t target, hid_t type, const hsize_t size[2], hsize_t step)
{
    void *values = alloc_resize(NULL, step * size[1], H5Tget_size(type));
    const hid_t from = H5Dget_space(source), to = H5Dget_space(target);
    bool done = true;
    for (hsize_t first = 0; done && first < size[0]; first += step) {
        const hsize_t start[] = {first, 0},
                      count[] = {size[0] - first < step ? size[0] - first : step, size[1]};
        const hid_t memory = H5Screate_simple(size[1] > 1 ? 2 : 1, count, NULL);
        done = H5Sselect_hyperslab(from, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
               H5Sselect_hyperslab(to, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
               H5Dread(source, type, memory, from, H5P_DEFAULT, values) >= 0 &&
               H5Dwrite(target, type, memory, to, H5P_DEFAULT, values) >= 0;
        H5Sclose(memory);
    }
    H5Sclose(to);
    H5Sclose(from);
    free(values);
    return done;
}

bool hdf_copy_growing(hid_t from, hid_t to, const char *name, int64_t rows)
{
    enum { MOST_ROWS = 1 << 17 }; // in memory at once
    const hid_t source = H5Dopen2(from, name, H5P_DEFAULT), type = H5Dget_type(source);
    const hid_t layout = H5Dget_create_plist(source);
    hsize_t chunk[] = {1, 1};
    bool done = H5Pget_chunk(layout, COUNT_OF(chunk), chunk) > 0 &&
                H5Dclose(hdf_create_growing(to, name, type, chunk[0], chunk[1], layout)) >= 0;
    const hid_t target = hdf_resize(to, name, rows);
    done = done && copy_rows(source, target, type, (hsize_t[]){(hsize_t)rows, chunk[1]},
                             chunk[0] < MOST_ROWS ? chunk[0] : MOST_ROWS);
    H5Pclose(layout);
    H5Tclose(type);
    H5Dclose(source);
    return H5Dclose(target) >= 0 && done;
}

bool hdf_create_column(hid_t parent, const char *name, hid_t type)
{
    enum { CHUNK_ROWS = 128 };
    const hid_t layout = H5Pcreate(H5P_DATASET_CREATE);
    const hid_t dataset = hdf_create_growing(parent, name, type, CHUNK_ROWS, 1, layout);
    H5Pclose(layout);
    return H5Dclose(dataset) >= 0;
}

bool hdf_put_column(hid_t parent, const char *name, hid_t type, int64_t first, int64_t count,
                    const void *values)
{
    const hid_t dataset = hdf_resize(parent, name, first + count);
    const bool done = hdf_transfer(dataset, type, (hsize_t)first, (hsize_t)count, values, NULL);
    return H5Dclose(dataset) >= 0 && done;
}

hid_t hdf_create_group(hid_t parent, const char *name)
{
    return H5Gcreate2(parent, name, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
}

bool hdf_transfer(hid_t dataset, hid_t type, hsize_t first, hsize_t count, const void *from,
                  void *into)
{
    if (count == 0)
        return true;
    const hid_t memory = H5Screate_simple(1, &count, NULL);
    const hid_t space = H5Dget_space(dataset);
    const bool done = H5Sselect_hyperslab(space, H5S_SELECT_SET, &first, NULL, &count, NULL) >= 0 &&
                      (from ? H5Dwrite(dataset, type, memory, space, H5P_DEFAULT, from)
                            : H5Dread(dataset, type, memory, space, H5P_DEFAULT, into)) >= 0;
    H5Sclose(space);
    H5Sclose(memory);
    return done;
}

hssize_t hdf_length(hid_t dataset)
{
    const hid_t space = H5Dget_space(dataset);
    const hssize_t length =
        H5Sget_simple_extent_ndims(space) == 1 ? H5Sget_simple_extent_npoints(space) : -1;
    H5Sclose(space);
    return length;
}

bool hdf_put_attribute(hid_t object, const char *name, hid_t type, hsize_t count,
                       const void *values)
{
    const hid_t space = count > 0 ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Aexists(object, name) > 0
                                ? H5Aopen(object, name, H5P_DEFAULT)
                                : H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool done = H5Awrite(attribute, type, values) >= 0;
    H5Aclose(attribute);
    H5Sclose(space);
    return done;
}

bool hdf_put_text(hid_t object, const char *name, const char *text)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, strlen(text));
    H5Tset_strpad(type, H5T_STR_NULLPAD);
    const bool done = hdf_put_attribute(object, name, type, 0, text);
    H5Tclose(type);
    return done;
}

bool hdf_get_attribute(hid_t object, const char *name, hid_t type, void *value)
{
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const bool done =
        H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    return done;
}

bool hdf_refuse(fault_t *fault, const char *path)
{
    return fault_set(fault, STATUS_OUTPUT,
                     "%s: cannot be written; look at the disk's free space and your quota", path);
}
