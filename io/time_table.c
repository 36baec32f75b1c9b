#include "io/time_table.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/alloc.h"
#include "io/scan.h"

#define COMMENT "#!"

// Tried in this order on each line until one gives two numbers; that one then holds for the file.
// The comma is last because it may be a decimal mark.
static const struct {
    const char *cell_ends, *name;
} separators[] = {
    {";" COMMENT, "a semicolon"},
    {BLANKS COMMENT, "blanks"},
    {"|" COMMENT, "a bar"},
    {"," COMMENT, "a comma"},
};

enum { SEMICOLON = 0, UNDECIDED = -1 };

typedef struct {
    const char *text;
    long number;
} line_t;

typedef struct {
    time_table_t *table;
    const char *path;
    fault_t *fault;
    int capacity;
    int separator;
    marks_t marks;
    line_t suspect;     // the first title that starts as a row would
    line_t first_comma; // the first row with a decimal comma
} reader_t;

// Closes up "1 250,5", as spreadsheets that separate with semicolons show it.
static void drop_group_blanks(char *number)
{
    for (char *blank = strchr(number, ' '); blank; blank = strchr(blank + 1, ' '))
        if (isdigit((unsigned char)blank[-1]) && strspn(blank + 1, DIGITS) == 3)
            memmove(blank, blank + 1, strlen(blank));
}

static bool read_cell(const char *cell, size_t length, int separator, marks_t *marks, double *value)
{
    char copy[512];
    if (length >= sizeof copy)
        return false;
    memcpy(copy, cell, length);
    copy[length] = '\0';
    char *number = scan_unquote(copy);
    if (separator == SEMICOLON)
        drop_group_blanks(number);
    return scan_datum(number, strlen(number), marks, value);
}

static bool starts_as_number(const char *text)
{
    return scan_number_length(text + strspn(text, "\"';+-"), '.') > 0;
}

// Whether the line is two numbers. Empty cells, which spreadsheets leave around a table, do not
// count, nor do remarks after the numbers. A third number does, since it may be the one meant.
static bool read_row(const char *line, int separator, marks_t *marks, time_row_t *row)
{
    double *const numbers[] = {&row->time, &row->value};
    marks_t seen = *marks;
    int count = 0;
    while (!strchr(COMMENT, *line)) { // which finds the end of the line too
        line += strspn(line, BLANKS);
        const char *end = scan_quoted(line);
        end = end ? end : line;
        end += strcspn(end, separators[separator].cell_ends);
        const size_t length = (size_t)(end - line);
        const bool empty = length == 0 || (length == 2 && strncmp(line, "\"\"", 2) == 0);
        if (!empty && (count < COUNT_OF(numbers)
                           ? !read_cell(line, length, separator, &seen, numbers[count++])
                           : starts_as_number(scan_excerpt(line, length).text)))
            return false;
        line = strchr(COMMENT, *end) ? end : end + 1;
    }
    if (count == COUNT_OF(numbers))
        *marks = seen;
    return count == COUNT_OF(numbers);
}

static bool refuse_row(const reader_t *reader, line_t line)
{
    const bool decided = reader->separator != UNDECIDED;
    return fault_input(reader->fault, reader->path, line.number,
                       "'%s' is not a row of the table; expected just two numbers without "
                       "thousands marks, a time in seconds and a value%s%s",
                       EXCERPT(line.text), decided ? ", separated by " : "",
                       decided ? separators[reader->separator].name : "");
}

static bool add_row(reader_t *reader, time_row_t row, line_t line)
{
    time_table_t *table = reader->table;
    if (reader->marks.comma && reader->marks.point)
        return fault_input(reader->fault, reader->path, line.number,
                           "'%s' is ambiguous, since the table's numbers have both points and "
                           "commas; use one decimal mark, and none for thousands",
                           EXCERPT(line.text));
    if (reader->marks.comma && !reader->first_comma.text)
        reader->first_comma = line;
    const time_row_t *last = table->count > 0 ? &table->rows[table->count - 1] : NULL;
    if (table->count > 0 && row.time <= last->time)
        return fault_input(reader->fault, reader->path, line.number,
                           "the time %s in '%s', after %.15g on line %ld; the first column holds "
                           "the times, which must increase",
                           row.time < last->time ? "goes backwards" : "is repeated",
                           EXCERPT(line.text), last->time, last->line);
    if (table->count == TIME_TABLE_MOST_ROWS)
        return fault_input(reader->fault, reader->path, line.number, "a table has at most %d rows",
                           TIME_TABLE_MOST_ROWS);
    if (table->count == reader->capacity) {
        reader->capacity = 2 * reader->capacity + 64;
        RESIZE(table->rows, reader->capacity);
    }
    table->rows[table->count++] = row;
    return true;
}

static bool take_line(reader_t *reader, line_t line)
{
    time_row_t row = {.line = line.number};
    for (int i = 0; i < COUNT_OF(separators); i++) {
        if ((reader->separator == UNDECIDED || reader->separator == i) &&
            read_row(line.text, i, &reader->marks, &row)) {
            reader->separator = i;
            return add_row(reader, row, line);
        }
    }
    const bool numeric = starts_as_number(line.text);
    if (reader->separator != UNDECIDED)
        return (*line.text == ';' && !numeric) || refuse_row(reader, line);
    if (numeric && !reader->suspect.text)
        reader->suspect = line;
    return true;
}

// Whether the line is a comment, or has only empty cells.
static bool holds_nothing(const char *line)
{
    return !line[strspn(line, ",;|\"" BLANKS)] || strchr(COMMENT "%", *line) ||
           strncmp(line, "//", 2) == 0;
}

static bool check_whole(const reader_t *reader)
{
    const time_table_t *table = reader->table;
    // A title may start with a number, but not if it stands where the row for time 0 is missing.
    if (reader->suspect.text && (table->count == 0 || table->rows[0].time > 0))
        return refuse_row(reader, reader->suspect);
    if (table->count == 0)
        return fault_input(reader->fault, reader->path, 0,
                           "no data found; expected rows of a time and a value, or an ESRI ASCII "
                           "grid, which starts with ncols");
    if (reader->marks.comma && !reader->marks.certain_comma && reader->separator != SEMICOLON)
        return fault_input(reader->fault, reader->path, reader->first_comma.number,
                           "the comma in '%s' may mark decimals or thousands; write decimals with "
                           "a point, and thousands without a separator",
                           EXCERPT(reader->first_comma.text));
    return true;
}

bool time_table_parse(time_table_t *table, char *text, const char *path, fault_t *fault)
{
    *table = (time_table_t){0};
    reader_t reader = {.table = table, .path = path, .fault = fault, .separator = UNDECIDED};
    for (long number = 1; text; number++) {
        const line_t line = {scan_trim(strsep(&text, "\n")), number};
        if (!holds_nothing(line.text) && !take_line(&reader, line))
            return false;
    }
    return check_whole(&reader);
}

void time_table_free(time_table_t *table)
{
    free(table->rows);
    *table = (time_table_t){0};
}

// The index of the first row after `time`, or the count.
static int row_after(const time_table_t *table, double time)
{
    int low = 0;
    int high = table->count;
    while (low < high) {
        const int middle = low + (high - low) / 2;
        if (table->rows[middle].time > time)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

double time_table_at(const time_table_t *table, double time)
{
    const int after = row_after(table, time);
    if (after == 0)
        return table->rows[0].value;
    const time_row_t *a = &table->rows[after - 1];
    if (after == table->count)
        return a->value;
    const time_row_t *b = a + 1;
    const double part = (time - a->time) / (b->time - a->time);
    const double value = (1 - part) * a->value + part * b->value;
    // Rounding must not carry the value out of the rows' range, nor make a plateau waver.
    return fmin(fmax(value, fmin(a->value, b->value)), fmax(a->value, b->value));
}

double time_table_next(const time_table_t *table, double time)
{
    const int after = row_after(table, time);
    return after < table->count ? table->rows[after].time : INFINITY;
}
