// The appended data of a .vtu file, which the ranks write side by side.
//
// The layout is that of "XML File Formats" in the VTK documentation, with raw encoding: each array
// is its size in bytes, as a 64-bit integer, followed by its values. A compressed array is a header
// of such integers (the number of blocks, the size of a block and of the last one, and each block's
// compressed size), followed by the blocks.
#pragma once

#include "partition/comm.h"

typedef struct appended appended_t;

// The ranks of `comm` share the file.
appended_t *appended_create(comm_t comm, int array_count, bool compress);
void appended_free(appended_t *data);

// Says where in an array each rank's stretch starts, in bytes, and where the last one ends.
void appended_share(appended_t *data, int array, const int64_t *starts);

// Takes the next bytes of this rank's stretch. Plain data go straight to the file, and so follow
// appended_attach. Compressed data wait in memory, and precede appended_place.
void appended_put(appended_t *data, int array, const void *bytes, size_t size);

// Finds each array's offset. Returns the size of all. Collective.
int64_t appended_place(appended_t *data);
int64_t appended_offset(const appended_t *data, int array);

// Writes all that is known so far to an open file, in which the data start at `origin`.
void appended_attach(appended_t *data, int descriptor, int64_t origin);

// The errno of this rank's first write that failed, or 0.
int appended_error(const appended_t *data);
