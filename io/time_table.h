// Two columns, a time and a value, joined by straight lines.
#pragma once

#include "base/fault.h"

enum { TIME_TABLE_MOST_ROWS = 10000000 };

typedef struct {
    double time, value;
    long line;
} time_row_t;

typedef struct {
    int count;
    time_row_t *rows; // in increasing time; at least one
} time_table_t;

// Reads decoded text, which it overwrites. `path` is for messages. The table is to be freed whether
// or not this succeeds.
bool time_table_parse(time_table_t *table, char *text, const char *path, fault_t *fault);
void time_table_free(time_table_t *table);

// Before the first row and after the last, that row's value.
double time_table_at(const time_table_t *table, double time);

// The time of the first row after `time`, or INFINITY.
double time_table_next(const time_table_t *table, double time);
