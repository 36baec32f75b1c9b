// What the writers of HDF5 files share.
//
// Rank 0 alone lays a file out with the library, and closes it. Every rank then writes its own
// values at the addresses that this gave, with output_range. MPI-IO is not used: on NFS, ROMIO
// makes HDF5 1.14 refuse independent writes, it takes what precedes a colon in a path for a file
// system's name, and a collective write that fails on one rank leaves the others waiting.
#pragma once

#include <hdf5.h>

#include "base/fault.h"

// File access without HDF5's own locks, which parallel file systems often lack and which a viewer
// may be holding. It also silences the library, so it comes before any other call. To be closed.
hid_t hdf_access(void);

// Opens a file to read. To be closed.
hid_t hdf_open(const char *path);

// Whether every object's header can be read, and every growing dataset's index of chunks.
bool hdf_is_whole(hid_t file);

// Makes a dataset whose space is set aside in the file and left unwritten. A slash in its name
// makes a group. `width` is 1 for a dataset of one dimension. To be closed.
hid_t hdf_create(hid_t parent, const char *name, hid_t type, hsize_t rows, hsize_t width);

// Makes an empty dataset that grows by chunks of that many rows. `layout` holds its other
// properties. To be closed.
hid_t hdf_create_growing(hid_t parent, const char *name, hid_t type, hsize_t rows, hsize_t width,
                         hid_t layout);

// Opens a growing dataset, and gives it that many rows. To be closed.
hid_t hdf_resize(hid_t parent, const char *name, int64_t rows);

// Makes a growing dataset like the one of that name in another file, with the same first `rows`.
bool hdf_copy_growing(hid_t from, hid_t to, const char *name, int64_t rows);

// Makes an empty growing dataset of one dimension, for a few numbers at a time.
bool hdf_create_column(hid_t parent, const char *name, hid_t type);

// Ends such a dataset with `count` values from row `first`.
bool hdf_put_column(hid_t parent, const char *name, hid_t type, int64_t first, int64_t count,
                    const void *values);

// To be closed.
hid_t hdf_create_group(hid_t parent, const char *name);

// Writes `from`, or else reads `into`, in a dataset of one dimension.
bool hdf_transfer(hid_t dataset, hid_t type, hsize_t first, hsize_t count, const void *from,
                  void *into);

// Negative unless the dataset exists and has one dimension.
hssize_t hdf_length(hid_t dataset);

// Creates an attribute, or overwrites it in place. A count of 0 makes a scalar.
bool hdf_put_attribute(hid_t object, const char *name, hid_t type, hsize_t count,
                       const void *values);

bool hdf_put_text(hid_t object, const char *name, const char *text);

// Fails unless the attribute holds one value.
bool hdf_get_attribute(hid_t object, const char *name, hid_t type, void *value);

// Records that the library could not write `path`, for which errno holds no reliable reason.
// Returns false.
bool hdf_refuse(fault_t *fault, const char *path);
