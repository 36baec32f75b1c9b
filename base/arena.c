#include "base/arena.h"

#include "base/alloc.h"

// AddressSanitizer sees only the ends of a chunk, so there each request gets its own.
#ifdef __SANITIZE_ADDRESS__
enum { LEAST_CHUNK = 0, ALIGNMENT = CACHE_LINE };
#else
enum { LEAST_CHUNK = 16 * HUGE_PAGE, ALIGNMENT = HUGE_PAGE };
#endif

// Pages that are never touched take no memory.
static void add_chunk(arena_t *arena, size_t bytes)
{
    arena->left = bytes > LEAST_CHUNK ? bytes : LEAST_CHUNK;
    char *chunk = alloc_large(arena->left + ALIGNMENT, 1);
    arena->next = chunk + -(uintptr_t)chunk % ALIGNMENT;
    RESIZE(arena->chunks, arena->count + 1);
    arena->chunks[arena->count++] = chunk;
}

void *arena_take(arena_t *arena, size_t count, size_t size)
{
    // The odd number of lines keeps arrays of one size out of each other's cache sets.
    const size_t bytes = ((count * size + CACHE_LINE - 1) / CACHE_LINE | 1) * CACHE_LINE;
    if (bytes > arena->left)
        add_chunk(arena, bytes);
    void *start = arena->next;
    arena->next += bytes;
    arena->left -= bytes;
    return start;
}

void arena_free(arena_t *arena)
{
    for (int c = 0; c < arena->count; c++)
        free(arena->chunks[c]);
    free(arena->chunks);
    *arena = (arena_t){0};
}
