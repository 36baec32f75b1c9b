// Index and coordinate types shared by every layer.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef int32_t lidx_t; // an index into one rank's arrays
typedef int64_t gidx_t; // an id or a count that holds across ranks

enum { NO_INDEX = -1 };
enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 }; // bytes

typedef struct {
    double x, y;
} vector_t;

// A place in the plane, with the mesh's elevation there.
typedef struct {
    double x, y, z;
} point_t;

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
