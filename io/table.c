#include "io/table.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/alloc.h"
#include "io/table_reader.h"

#define REFUSE(reader, line, ...) TABLE_REFUSE(reader, (line)->number, __VA_ARGS__)

const char *table_axis_name(table_axis_t axis)
{
    return (const char *const[]){"t", "x", "y", "surface", "t"}[axis];
}

static bool add_marks(table_reader_t *reader, const sheet_cell_t *cell, const sheet_line_t *line)
{
    marks_t *marks = &reader->marks;
    marks->point |= cell->marks.point;
    marks->comma |= cell->marks.comma;
    marks->certain_comma |= cell->marks.certain_comma;
    if (marks->comma && !reader->first_comma)
        reader->first_comma = line;
    return !marks->comma || !marks->point ||
           REFUSE(reader, line,
                  "'%s' is ambiguous, since the table's numbers have both points and commas; use "
                  "one decimal mark, and none for thousands",
                  EXCERPT(line->text));
}

static bool is_gap(const table_reader_t *reader)
{
    const char *word = reader->options->gap_word;
    return sheet_cell(reader->sheet, reader->value)->kind == CELL_GAP ||
           (word && strcasecmp(sheet_text(reader->sheet, reader->value).text, word) == 0);
}

// The row holds the time of its date, or of the date that the times count from.
static bool read_row(table_reader_t *reader, const sheet_line_t *line, table_row_t *row)
{
    sheet_t *sheet = reader->sheet;
    sheet_split(sheet, line->text);
    const sheet_cell_t *at = sheet_cell(sheet, reader->axis);
    const sheet_cell_t *value = sheet_cell(sheet, reader->value);
    const bool bad_axis = at->kind != sheet->columns[reader->axis].kind;
    if (bad_axis || (value->kind != CELL_NUMBER && !is_gap(reader))) {
        const bool word =
            !bad_axis && isalpha((unsigned char)*sheet_text(sheet, reader->value).text);
        char expected[128];
        snprintf(expected, sizeof expected, "%s in column %d",
                 bad_axis && sheet->columns[reader->axis].kind != CELL_NUMBER
                     ? "a time as in the other rows"
                 : word ? "a number, or the word that nodata in [input.NAME] gives for a gap,"
                        : "a number without unit or thousands marks",
                 1 + (bad_axis ? reader->axis : reader->value));
        return sheet_refuse_row(sheet, line, expected, reader->fault);
    }
    if (at->kind == CELL_CLOCK && at->date.zoned)
        return REFUSE(reader, line, "'%s' has a zone but no date; add a column of dates",
                      EXCERPT(line->text));
    row->at += reader->dated ? 0 : unit_to_si(&reader->axis_unit, at->value);
    row->value = value->kind == CELL_NUMBER ? value->value : NAN;
    row->line = line->number;
    if (!isfinite(row->at) || isinf(unit_to_si(&reader->table->title.unit, row->value)))
        return REFUSE(reader, line, "'%s' is too large in SI units", EXCERPT(line->text));
    return add_marks(reader, at, line) && add_marks(reader, value, line);
}

// Records that start with the newest, and profiles that run backwards, are turned round.
static bool put_in_order(table_reader_t *reader)
{
    table_t *table = reader->table;
    table_row_t *rows = table->rows;
    const int last = table->count - 1;
    const bool may_fall = table->dated || !table->assumed_time;
    const bool falls =
        may_fall && last > 0 && rows[1].at < rows[0].at && rows[last].at < rows[0].at;
    for (int r = 1; r <= last; r++)
        if (falls ? rows[r].at >= rows[r - 1].at : rows[r].at <= rows[r - 1].at)
            return REFUSE(
                reader, &reader->sheet->rows[r],
                "%s %s in '%s', after %.15g on line %ld; it is read from column %d, which "
                "must increase; %s",
                table->against == AXIS_T ? "the time" : table_axis_name(table->against),
                rows[r].at == rows[r - 1].at ? "is repeated" : "goes backwards",
                EXCERPT(reader->sheet->rows[r].text), rows[r - 1].at, rows[r - 1].line,
                reader->axis + 1,
                reader->dated && !*table->zone.text
                    ? "if the clocks change there, set zone in [input.NAME] to a region such as "
                      "Europe/Paris; axis_column picks another column"
                    : "axis_column in [input.NAME] picks another");
    for (int r = 0; falls && r < last - r; r++) {
        const table_row_t row = rows[r];
        rows[r] = rows[last - r];
        rows[last - r] = row;
    }
    return true;
}

static void mark_gaps(const table_reader_t *reader)
{
    const table_t *table = reader->table;
    const nodata_t *nodata = &reader->options->nodata;
    double low = NAN, high = NAN;
    for (table_row_t *row = table->rows; row < table->rows + table->count; row++) {
        if (nodata->given && row->value == nodata->value)
            row->value = NAN;
        if (!nodata_is_customary(row->value) && !nodata_is_extreme(row->value)) {
            low = fmin(low, row->value);
            high = fmax(high, row->value);
        }
    }
    for (table_row_t *row = table->rows; row < table->rows + table->count; row++) {
        const double value = row->value;
        const bool vouched = isnan(low) || nodata_is_vouched_for(value, value < 0 ? low : high);
        const bool suspect = nodata_is_customary(value) || nodata_is_extreme(value);
        if (!nodata->no_guessing && (value == -9999 || (suspect && !vouched)))
            row->value = NAN;
    }
}

static bool drop_gaps(const table_reader_t *reader)
{
    table_t *table = reader->table;
    int count = 0;
    for (int r = 0; r < table->count; r++) {
        table_row_t row = table->rows[r];
        row.gap_line = table->gap_line;
        table->gap_line = !isnan(row.value) ? 0 : row.gap_line ? row.gap_line : row.line;
        if (!isnan(row.value))
            table->rows[count++] = row;
    }
    table->count = count;
    return count > 0 || REFUSE(reader, reader->sheet->rows,
                               "every value is missing, or a marker of gaps such as -9999; if they "
                               "are values, set nodata = none in [input.NAME]");
}

// The rate holds from each row to the next, and the last row only ends the table.
static bool differentiate(const table_reader_t *reader)
{
    table_t *table = reader->table;
    if (table->against != AXIS_T || table->count < 2)
        return REFUSE(reader, reader->sheet->rows,
                      "a running total needs two rows or more, against time");
    table_row_t *last = &table->rows[table->count - 1];
    for (table_row_t *row = table->rows; row < last; row++) {
        row->value = (row[1].value - row->value) / (row[1].at - row->at);
        if (!(row->value >= 0) || isinf(row->value))
            return TABLE_REFUSE(reader, row[1].line,
                                "the running total %s; if the gauge was emptied there, add what it "
                                "held to the later rows",
                                row->value < 0 ? "falls" : "rises too fast");
    }
    last->value = last[-1].value;
    table->title.unit.powers[UNIT_TIME]--;
    table->step = table->accumulated = true;
    return true;
}

static bool is_total(const table_reader_t *reader)
{
    const table_options_t *options = reader->options;
    const title_t *title = &reader->table->title;
    unit_t rate = title->unit;
    rate.powers[UNIT_TIME]--;
    if (options->total != TOTAL_IF_TITLED || !options->wanted || !strstr(options->wanted, "/s") ||
        !title_is_of_total(title))
        return options->total == TOTAL_YES;
    if (title->has == TITLE_NO_UNIT)
        notes_add(reader->notes,
                  "%s: '%s' is read as it stands; if it is a running total of %s, set accumulated "
                  "= yes in [input.NAME], or else no",
                  reader->sheet->path, title->text.text, options->wanted);
    return title->has == TITLE_KNOWN_UNIT &&
           (unit_measures(&rate, options->wanted) || unit_measures(&rate, "kg/m2/s"));
}

static const char *row_description(const table_options_t *options)
{
    return options->against == AXIS_SURFACE ? "a surface and a discharge"
           : options->against == AXIS_X || options->against == AXIS_Y
               ? "a position, then a number without thousands marks"
               : "a time or a date such as 2024-03-12 08:30, then a number without thousands marks";
}

// A line between the titles and the rows may be a broken row, or a caption such as "Station,1204".
static bool check_line_under_titles(const table_reader_t *reader, const sheet_line_t *line)
{
    enum { SHORTEST_DATE = 6 };
    sheet_t *sheet = reader->sheet;
    sheet_split(sheet, line->text);
    const excerpt_t at = sheet_text(sheet, reader->axis);
    const bool valued = sheet_cell(sheet, reader->value)->kind == CELL_NUMBER;
    const bool timed = isdigit((unsigned char)*at.text) &&
                       (reader->dated ? strlen(at.text) >= SHORTEST_DATE : valued);
    // Nothing else would show that a rating curve has lost its first row.
    const bool rated = reader->table->against == AXIS_SURFACE && line + 1 == sheet->rows &&
                       strpbrk(line->text, DIGITS);
    if (timed || rated)
        return sheet_refuse_row(sheet, line, row_description(reader->options), reader->fault);
    if (valued)
        notes_add(
            reader->notes,
            "%s:%ld: '%s' has a value but no %s, and is taken for a caption; mend it if it is "
            "a row, or else start it with #",
            sheet->path, line->number, EXCERPT(line->text),
            reader->table->against == AXIS_T ? "time" : "position");
    return true;
}

static bool check_whole(const table_reader_t *reader)
{
    const table_t *table = reader->table;
    const sheet_t *sheet = reader->sheet;
    // A caption may start with a number, but not if it stands where the first row is missing.
    const sheet_line_t *suspect = sheet_suspect(sheet);
    if (suspect &&
        (table->dated ? suspect + 1 == sheet->rows && sheet->title_line < suspect->number &&
                            strpbrk(suspect->text, "-/:")
                      : table->against == AXIS_T && table->rows[0].at > 0 &&
                            sheet->title_line < suspect->number))
        return sheet_refuse_row(sheet, suspect, row_description(reader->options), reader->fault);
    for (const sheet_line_t *line = sheet->heads; sheet->title_line && line < sheet->rows; line++)
        if (line->number > sheet->title_line && line->number != sheet->unit_line &&
            !sheet_holds_nothing(line->text) && !check_line_under_titles(reader, line))
            return false;
    if (reader->first_comma && !reader->marks.certain_comma && !sheet_has_semicolons(sheet))
        return REFUSE(reader, reader->first_comma,
                      "the comma in '%s' may mark decimals or thousands; write decimals with a "
                      "point, and thousands without a separator",
                      EXCERPT(reader->first_comma->text));
    return true;
}

// Chooses the columns, and gives each row the time of its date.
static bool read_axis(table_reader_t *reader, char *text, const char *path)
{
    table_t *table = reader->table;
    *table = (table_t){.step = reader->options->step};
    if (!sheet_parse(reader->sheet, text, path, row_description(reader->options), reader->fault) ||
        !table_choose_columns(reader) || !table_read_axis_unit(reader))
        return false;
    table->axis_column = reader->axis + 1;
    table->count = reader->sheet->row_count;
    ALLOC(table->rows, table->count);
    return table_read_dates(reader);
}

static bool read_values(table_reader_t *reader)
{
    table_t *table = reader->table;
    table->column = reader->value + 1;
    if (!table_read_value_unit(reader))
        return false;
    for (int r = 0; r < table->count; r++)
        if (!read_row(reader, &reader->sheet->rows[r], &table->rows[r]))
            return false;
    if ((!reader->measured && !put_in_order(reader)) || !check_whole(reader))
        return false;
    mark_gaps(reader);
    for (table_row_t *row = table->rows; row < table->rows + table->count; row++) {
        row->value = unit_to_si(&table->title.unit, row->value);
        table->gap_count += isnan(row->value) != 0;
    }
    return true;
}

bool table_parse(table_t *table, char *text, const char *path, const table_options_t *options,
                 notes_t *notes, fault_t *fault)
{
    sheet_t sheet;
    table_reader_t reader = {
        .table = table, .sheet = &sheet, .options = options, .notes = notes, .fault = fault};
    const bool read = read_axis(&reader, text, path) && read_values(&reader) &&
                      drop_gaps(&reader) && (!is_total(&reader) || differentiate(&reader));
    sheet_free(&sheet);
    return read;
}

bool table_parse_each(char *text, const char *path, const table_options_t *options,
                      table_visitor_t *visit, void *context, notes_t *notes, fault_t *fault)
{
    sheet_t sheet;
    table_t axis;
    table_reader_t first = {.table = &axis,
                            .sheet = &sheet,
                            .options = options,
                            .notes = notes,
                            .fault = fault,
                            .measured = true};
    const bool read = read_axis(&first, text, path);
    for (int c = 0; read && c < sheet.width; c++) {
        if (first.value == NO_INDEX ? !table_may_hold_values(&first, c) : c != first.value)
            continue;
        fault_t own = {0};
        table_t table = axis;
        memcpy(ALLOC(table.rows, axis.count), axis.rows, (size_t)axis.count * sizeof *axis.rows);
        table_reader_t reader = first;
        reader.table = &table;
        reader.fault = &own;
        reader.value = c;
        read_values(&reader);
        visit(&table, &own, context);
        table_free(&table);
    }
    table_free(&axis);
    sheet_free(&sheet);
    return read;
}

void table_free(table_t *table)
{
    free(table->rows);
    *table = (table_t){0};
}

// The index of the first row after `at`, or the count.
static int row_after(const table_t *table, double at)
{
    int low = 0;
    int high = table->count;
    while (low < high) {
        const int middle = low + (high - low) / 2;
        if (table->rows[middle].at > at)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

double table_at(const table_t *table, double at)
{
    const int after = row_after(table, at);
    if (after == 0)
        return table->rows[0].value;
    const table_row_t *a = &table->rows[after - 1];
    if (after == table->count || table->step)
        return a->value;
    const table_row_t *b = a + 1;
    const double part = (at - a->at) / (b->at - a->at);
    const double value = (1 - part) * a->value + part * b->value;
    // Rounding must not carry the value out of the rows' range, nor make a plateau waver.
    return fmin(fmax(value, fmin(a->value, b->value)), fmax(a->value, b->value));
}

bool table_is_level(const table_t *table, double at)
{
    const int after = row_after(table, at);
    return table->step || after == 0 || after == table->count ||
           table->rows[after - 1].value == table->rows[after].value;
}

double table_end(const table_t *table)
{
    const table_row_t *last = &table->rows[table->count - 1];
    return table->step && !table->accumulated && table->count > 1 && !table->gap_line
               ? last->at + (last->at - last[-1].at)
               : last->at;
}

double table_next(const table_t *table, double at)
{
    const int after = row_after(table, at);
    return after < table->count ? table->rows[after].at : INFINITY;
}
