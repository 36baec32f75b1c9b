// Files that appear whole or not at all: written under a temporary name, then renamed. No MPI.
#pragma once

#include <stdio.h>

#include "base/fault.h"

typedef struct {
    FILE *stream;
    char *path, *draft;
} output_file_t;

// If this succeeds, output_commit must follow.
bool output_open(output_file_t *file, const char *folder, const char *name, fault_t *fault);

// Puts the file in place. If any write failed, the previous file stays.
bool output_commit(output_file_t *file, fault_t *fault);

// The temporary name that goes with a path. To be freed.
char *output_draft(const char *path);

// Creates a folder and its parents, unless they exist.
bool output_folder(const char *path, fault_t *fault);

// Writes all the bytes at an offset of an open file. On failure errno says why.
bool output_at(int descriptor, const void *bytes, size_t size, int64_t offset);

bool output_exists(const char *folder, const char *name);
void output_remove(const char *folder, const char *name);
