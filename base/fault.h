// How library code reports what went wrong. Only the command layer prints a fault or exits.
//
// A fault keeps the first thing recorded in it. A caller may therefore make a series of calls that
// take the same fault and test it once at the end.
#pragma once

#include "base/types.h"

// The values are the program's exit statuses.
typedef enum {
    STATUS_DONE = 0,
    STATUS_BAD_INPUT = 2,
    STATUS_NUMERICAL = 3,
    STATUS_OUTPUT = 4,
    STATUS_STOPPED = 75,
} status_t;

typedef struct {
    status_t status;
    gidx_t precedence; // among the faults of several ranks, the lowest is reported
    char message[2048];
} fault_t;

static inline bool fault_clear(const fault_t *fault)
{
    return fault->status == STATUS_DONE;
}

// Records a fault. Returns false, so that `return fault_set(...)` ends a failing function.
PRINTF_LIKE(3) bool fault_set(fault_t *fault, status_t status, const char *format, ...);

// Records bad input as "file:line: message", or "file: message" when `line` is 0. Returns false.
PRINTF_LIKE(4)
bool fault_input(fault_t *fault, const char *file, long line, const char *format, ...);

// Copies `found` with that precedence, unless `fault` already holds one that goes before it.
void fault_keep_lowest(fault_t *fault, const fault_t *found, gidx_t precedence);

// Records that `path` could not be written, with the reason in errno. Returns false.
bool fault_output(fault_t *fault, const char *path);
