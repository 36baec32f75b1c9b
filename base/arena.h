// Memory that the time loop streams through, handed out in order from huge pages and freed at once.
// On small pages the loop would lose a tenth of its time to address translation.
#pragma once

#include "base/types.h"

// Starts as {0}.
typedef struct {
    int count;
    void **chunks;
    char *next;
    size_t left;
} arena_t;

// Zeroed room for `count` items of `size` bytes, starting on a cache line.
__attribute__((returns_nonnull)) void *arena_take(arena_t *arena, size_t count, size_t size);
void arena_free(arena_t *arena);
