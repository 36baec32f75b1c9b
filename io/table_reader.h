// What the files that read a table share.
#pragma once

#include "io/table.h"

// Until the gaps are dropped, row r of the table is row r of the sheet, and a gap's value is NaN.
typedef struct {
    table_t *table;
    sheet_t *sheet;
    const table_options_t *options;
    notes_t *notes;
    fault_t *fault;
    bool measured; // as table_parse_each reads

    int axis, value;
    int clock, zone; // the columns of times of day and of zones that go with dates, or NO_INDEX
    bool dated;      // the axis holds dates, even if they are plain digits
    unit_t axis_unit;

    marks_t marks;
    const sheet_line_t *first_comma; // the first row with a decimal comma
} table_reader_t;

#define TABLE_REFUSE(reader, line, ...)                                                            \
    fault_input((reader)->fault, (reader)->sheet->path, line, __VA_ARGS__)

static inline const title_t *table_title_of(const table_reader_t *reader, int column)
{
    return &reader->sheet->columns[column].title;
}

// table_columns.c

// Finds the axis with its clock and zone, and the values unless the table is `measured`.
bool table_choose_columns(table_reader_t *reader);

// Whether the column holds numbers, and is no part of the axis.
bool table_may_hold_values(const table_reader_t *reader, int column);

// table_units.c

// Each takes the unit from the keys, the title, or elsewhere in the file.
bool table_read_axis_unit(table_reader_t *reader);
bool table_read_value_unit(table_reader_t *reader);

// table_dates.c

// Sets the date of t = 0 if the rows have dates or count from one, and makes their times count
// from it.
bool table_read_dates(table_reader_t *reader);
