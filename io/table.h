// One column of a table against another, in SI: a time series, a profile or a rating curve.
#pragma once

#include "base/notes.h"
#include "io/nodata.h"
#include "io/sheet.h"

typedef enum { AXIS_T, AXIS_X, AXIS_Y, AXIS_SURFACE, AXIS_FROM_TITLES } table_axis_t;

// Whether the values are a running total, which stands for its rate. The title is heeded only where
// `wanted` is that rate's unit.
typedef enum { TOTAL_NO, TOTAL_YES, TOTAL_IF_TITLED } table_total_t;

// What a case says of a table. What is NULL or 0 is left to the titles.
typedef struct {
    const char *column, *axis_column; // a title, or a number from 1
    const char *unit, *time_unit;
    const char *zone;     // of the dates
    const char *gap_word; // such as a gauge's code
    const char *wanted;   // the unit of the key that uses the table
    const char *name;     // the title to take if there are several columns
    const date_t *start;  // the date of t = 0; else the first row's
    nodata_t nodata;
    table_axis_t against;
    unsigned date_orders;
    table_total_t total;
    bool step;
    bool expects_time; // so that the titles x and y alone make no profile
} table_options_t;

typedef struct {
    double at, value;
    long line;
    long gap_line; // of the first gap between the row before and this one, or 0
} table_row_t;

typedef struct {
    table_axis_t against;
    bool assumed_time;    // nothing says what the axis is
    bool assumed_seconds; // nor its unit
    bool step;
    bool accumulated; // the rows hold the rate of the file's running total
    long gap_line;    // of the first gap after the last row, or 0
    bool dated;
    date_t start;              // of t = 0, if it is dated
    excerpt_t zone;            // of the dates, or "" if nothing gives one
    title_t axis_title, title; // the latter of the values; each with the unit that it had
    int axis_column, column;   // from 1
    int gap_count;
    int count;
    table_row_t *rows; // in increasing order; at least one
} table_t;

// Reads decoded text, which it overwrites. `path` is for messages. The table is to be freed whether
// or not this succeeds.
bool table_parse(table_t *table, char *text, const char *path, const table_options_t *options,
                 notes_t *notes, fault_t *fault);
void table_free(table_t *table);

// Reads each column of values in the same way, and hands it to `visit` with its own fault. These
// are measurements, and so their rows keep their order, may repeat a place, and have NaN for a gap.
// A table that starts with a distance is against x. False if the fault is the whole table's.
typedef void table_visitor_t(const table_t *table, const fault_t *fault, void *context);
bool table_parse_each(char *text, const char *path, const table_options_t *options,
                      table_visitor_t *visit, void *context, notes_t *notes, fault_t *fault);

// Linear between rows, or in steps that hold from a row up to the next. Before the first row and
// after the last, that row's value.
double table_at(const table_t *table, double at);

// Whether the value at `at` holds up to the next row.
bool table_is_level(const table_t *table, double at);

// How far it reaches: its last row, or for steps as far again as the step before.
double table_end(const table_t *table);

// The place of the first row after `at`, or INFINITY.
double table_next(const table_t *table, double at);

// "t", "x", "y" or "surface".
const char *table_axis_name(table_axis_t axis);
