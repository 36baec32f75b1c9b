// Delimited text as spreadsheets, loggers and scripts write it: finds the separator, the rows and
// the titles, and tells what each cell holds. table.h gives the columns their meaning.
#pragma once

#include "base/fault.h"
#include "io/date.h"
#include "io/title.h"

enum { SHEET_MOST_ROWS = 10000000, SHEET_MOST_COLUMNS = 100000 };

// A gap is an empty cell, or a word such as NaN or #N/A. The last three kinds are data.
typedef enum { CELL_GAP, CELL_TEXT, CELL_NUMBER, CELL_DATE, CELL_CLOCK } sheet_kind_t;

typedef struct {
    const char *text;
    size_t length;
    sheet_kind_t kind;
    double value; // of a number, or a clock's seconds
    date_t date;  // or a clock's seconds and zone
    marks_t marks;
} sheet_cell_t;

typedef struct {
    const char *text;
    long number;
} sheet_line_t;

typedef struct {
    sheet_kind_t kind; // of its first datum; CELL_GAP if it has none
    title_t title;
} sheet_column_t;

typedef struct {
    const char *path;
    int separator;
    bool compact; // the empty cells around two columns do not count

    int head_count, row_count;
    sheet_line_t *heads; // the lines above the first row; the rows follow in the same array
    sheet_line_t *rows;

    int width;
    sheet_column_t *columns;
    long title_line, unit_line; // 0 if there is none

    int cell_count, cell_capacity;
    sheet_cell_t *cells; // of the line that was split last
} sheet_t;

// Reads decoded text, which it overwrites and then points into. `path` is for messages, as is
// `row`, which says what a row should hold. The sheet is to be freed whether or not this succeeds.
bool sheet_parse(sheet_t *sheet, char *text, const char *path, const char *row, fault_t *fault);
void sheet_free(sheet_t *sheet);

// Splits a row into `cells`.
void sheet_split(sheet_t *sheet, const char *line);

// A cell of that row. Those beyond its end are gaps.
const sheet_cell_t *sheet_cell(const sheet_t *sheet, int column);

// That cell's text, without its quotes.
excerpt_t sheet_text(const sheet_t *sheet, int column);

// Whether the line is a comment, or has only empty cells.
bool sheet_holds_nothing(const char *line);

// Whether commas in numbers can only be decimal marks.
bool sheet_has_semicolons(const sheet_t *sheet);

// The last line above the rows that starts as a row would, or NULL.
const sheet_line_t *sheet_suspect(const sheet_t *sheet);

// Records that the line is no row, since `expected` is not met. Returns false.
bool sheet_refuse_row(const sheet_t *sheet, const sheet_line_t *line, const char *expected,
                      fault_t *fault);

// sheet_titles.c

// Gives the columns their titles. `data_width` counts the columns up to the last that has data.
void sheet_find_titles(sheet_t *sheet, int data_width);

// The characters that divide the cells.
const char *sheet_separators(const sheet_t *sheet);
