// What stored.c needs of a format: rows of the arrays of a snapshot's parts, as its file has them.
#pragma once

#include "io/stored.h"

typedef struct {
    double cells, points;
} part_size_t;

typedef struct stored_parts stored_parts_t;
struct stored_parts {
    char *path; // for messages
    double time;
    int count;

    // How many cells and points a part has. It may set the fault.
    part_size_t (*measure)(stored_parts_t *parts, int part, fault_t *fault);

    // `values` is NULL if there is no such array, or if that sets the fault.
    stored_array_t (*read)(stored_parts_t *parts, int part, const char *name, size_t first,
                           size_t count, fault_t *fault);
    void (*close)(stored_parts_t *parts);
};

// Takes the parts over, as pieces. If there are none, it closes and refuses them, and returns NULL.
stored_t *stored_cut(stored_parts_t *parts, fault_t *fault);
