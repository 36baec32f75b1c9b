// Consecutive rows at the end of a growing dataset, which the ranks write side by side: see hdf.h.
#pragma once

#include "io/hdf5/hdf.h"
#include "partition/comm.h"

enum { STRETCH_MOST_CHUNK_ROWS = 1 << 26 }; // a chunk must stay under 4 GB

typedef struct {
    int64_t first, count, chunk_rows, row_bytes;
    int64_t *addresses; // of the chunks that it lies in
    int64_t next;       // the row of the dataset that this rank writes next
} stretch_t;

// The size of the fewest equal chunks that hold those rows, with at most `most` in each.
int64_t stretch_fit(int64_t rows, int64_t most);

stretch_t stretch_create(int64_t first, int64_t count, int64_t chunk_rows, size_t row_bytes);
void stretch_free(stretch_t *stretch);

// Of the chunks that it adds to the file.
int64_t stretch_bytes(const stretch_t *stretch);

// Makes an empty dataset whose chunks are set aside as it grows, and left unwritten.
bool stretch_create_dataset(hid_t parent, const char *name, hid_t type, int64_t chunk_rows,
                            hsize_t width);

// Ends the dataset with the stretch, and finds its chunks. On rank 0.
bool stretch_place(stretch_t *stretch, hid_t parent, const char *name);

// Tells every rank where the chunks are. This rank's rows begin at `first`, counted from the
// stretch's own. Collective.
void stretch_share(stretch_t *stretch, const comm_t *comm, int64_t first);

// Stretches that this rank is filling.
typedef struct {
    stretch_t *stretches;
    int descriptor;
    int error; // errno of the first write that failed
} stretch_writer_t;

// Writes this rank's next rows of one of a stretch_writer_t's stretches.
void stretch_write(void *writer, int index, const void *bytes, size_t size);
