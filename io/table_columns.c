// Finds which columns of a sheet a table is made of.
#include <string.h>
#include <strings.h>

#include "io/nearest.h"
#include "io/table_reader.h"
#include "io/table_zones.h"

#define REFUSE(reader, ...) TABLE_REFUSE(reader, (reader)->sheet->title_line, __VA_ARGS__)

static bool has_data(const table_reader_t *reader, int column)
{
    return reader->sheet->columns[column].kind != CELL_GAP;
}

static bool is_free(const table_reader_t *reader, int column)
{
    return column != reader->axis && column != reader->value && column != reader->clock &&
           column != reader->zone;
}

bool table_may_hold_values(const table_reader_t *reader, int column)
{
    return reader->sheet->columns[column].kind == CELL_NUMBER && is_free(reader, column);
}

// From the strictest sense to the loosest: the whole title, its name, or all before its last
// bracket, as Q(1) is of "Q(1) (l/s)"; and then the same in any letter case.
enum { TITLE_SENSES = 6 };
static bool is_titled(const title_t *title, const char *wanted, int sense)
{
    excerpt_t text = sense % 3 == 1 ? title->name : title->text;
    char *bracket = strrchr(text.text, '(');
    if (sense % 3 == 2 && bracket)
        *bracket = '\0';
    return (sense < 3 ? strcmp : strcasecmp)(scan_trim(text.text), wanted) == 0;
}

// How many columns have that title, in the strictest sense in which any has. Sets the first.
static int count_titled(const table_reader_t *reader, const char *wanted, int *first)
{
    int count = 0;
    for (int sense = 0; sense < TITLE_SENSES && count == 0; sense++) {
        for (int c = reader->sheet->width - 1; c >= 0; c--) {
            if (is_titled(table_title_of(reader, c), wanted, sense)) {
                *first = c;
                count++;
            }
        }
    }
    return count;
}

static void offer_titles(const table_reader_t *reader, nearest_t *nearest)
{
    for (int c = 0; c < reader->sheet->width; c++)
        if (*table_title_of(reader, c)->text.text)
            nearest_offer(nearest, table_title_of(reader, c)->text.text);
}

static bool find_named(const table_reader_t *reader, const char *key, const char *wanted,
                       int *column)
{
    const int width = reader->sheet->width;
    double number = 0;
    const bool numbered =
        !wanted[strspn(wanted, DIGITS)] && scan_number(wanted, strlen(wanted), '.', &number);
    if (numbered && number >= 1 && number <= width) {
        *column = (int)number - 1;
    } else {
        const int count = count_titled(reader, wanted, column);
        nearest_t nearest = {.name = wanted};
        offer_titles(reader, &nearest);
        if (count > 1)
            return REFUSE(reader, "%s = %s fits %d columns; give its number", key, wanted, count);
        if (count == 0 && (numbered || !reader->sheet->title_line))
            return REFUSE(reader, "%s = %s is not in the table; give a number from 1 to %d", key,
                          EXCERPT(wanted), width);
        if (count == 0)
            return REFUSE(reader, "%s = %s is no column's title; %s", key, EXCERPT(wanted),
                          nearest_advice(&nearest));
    }
    return has_data(reader, *column) ||
           REFUSE(reader, "%s = %s holds no numbers", key, EXCERPT(wanted));
}

// Whether a column of dates, with the clock that may follow it, differs in the first and last rows.
// Downloads repeat the dates of the whole record in each row.
static bool dates_change(const table_reader_t *reader, int column)
{
    sheet_t *sheet = reader->sheet;
    const bool clocked = column + 1 < sheet->width && sheet->columns[column + 1].kind == CELL_CLOCK;
    excerpt_t ends[2][2];
    for (int end = 0; end < 2; end++) {
        sheet_split(sheet, sheet->rows[end ? sheet->row_count - 1 : 0].text);
        ends[end][0] = sheet_text(sheet, column);
        ends[end][1] = sheet_text(sheet, column + clocked);
    }
    return strcmp(ends[0][0].text, ends[1][0].text) != 0 ||
           strcmp(ends[0][1].text, ends[1][1].text) != 0;
}

// How surely the column is that axis; 0 if nothing says so.
static int fitness(const table_reader_t *reader, int column, table_axis_t axis)
{
    const sheet_kind_t kind = reader->sheet->columns[column].kind;
    const title_t *title = table_title_of(reader, column);
    if (axis == AXIS_T)
        return kind == CELL_DATE                  ? 4 + dates_change(reader, column)
               : kind == CELL_CLOCK               ? 3
               : title->role >= TITLE_LIKELY_TIME ? 1 + (title->role == TITLE_TIME)
                                                  : 0;
    const bool length = title->has == TITLE_KNOWN_UNIT && unit_measures(&title->unit, "m");
    if (axis == AXIS_SURFACE)
        return title->role == TITLE_LEVEL ? 2 : length;
    return title->role == (axis == AXIS_X ? TITLE_X : TITLE_Y) ? 2 : title->role == TITLE_DISTANCE;
}

static int fittest(const table_reader_t *reader, table_axis_t axis, int least)
{
    int best = NO_INDEX;
    for (int c = 0; c < reader->sheet->width; c++) {
        const bool allowed = reader->axis == NO_INDEX ? is_free(reader, c) : c == reader->axis;
        if (allowed && has_data(reader, c) && fitness(reader, c, axis) >= least) {
            best = c;
            least = fitness(reader, c, axis) + 1;
        }
    }
    return best;
}

static int count_data(const table_reader_t *reader)
{
    int count = 0;
    for (int c = 0; c < reader->sheet->width; c++)
        count += has_data(reader, c);
    return count;
}

static bool is_index(const table_reader_t *reader, int column)
{
    return table_title_of(reader, column)->role == TITLE_INDEX && count_data(reader) > 2;
}

static bool choose_against(table_reader_t *reader)
{
    const title_t *first = table_title_of(reader, 0);
    const bool along = first->role == TITLE_X || first->role == TITLE_Y ||
                       strcasecmp(first->name.text, "distance") == 0;
    if (reader->measured && along && reader->axis == NO_INDEX && has_data(reader, 0)) {
        reader->table->against = first->role == TITLE_Y ? AXIS_Y : AXIS_X;
        reader->axis = 0;
        return true;
    }
    reader->table->against = AXIS_T;
    if (fittest(reader, AXIS_T, 1) != NO_INDEX)
        return true;
    const int x = fittest(reader, AXIS_X, 2), y = fittest(reader, AXIS_Y, 2);
    const int distance = fittest(reader, AXIS_X, 1);
    const bool both = x != NO_INDEX && y != NO_INDEX;
    if (both && count_data(reader) > 2)
        return REFUSE(reader, "the table has both x and y; set against = x or against = y in "
                              "[input.NAME] for a profile, or make a raster of scattered points");
    if (x == NO_INDEX && y == NO_INDEX && distance != NO_INDEX)
        return REFUSE(reader,
                      "'%s' is a distance, not a time; set against = x or against = y in "
                      "[input.NAME] for a profile",
                      table_title_of(reader, distance)->text.text);
    // A y that follows another column is that one's ordinate.
    if (both
            ? reader->options->expects_time && table_title_of(reader, x)->has == TITLE_NO_UNIT
            : x == NO_INDEX && (y == NO_INDEX || (y > 0 && reader->axis == NO_INDEX &&
                                                  table_title_of(reader, y)->has == TITLE_NO_UNIT)))
        reader->table->assumed_time = true;
    else
        reader->table->against = x != NO_INDEX ? AXIS_X : AXIS_Y;
    return true;
}

// A swapped pair may be told by its other title.
static bool is_the_value(const table_reader_t *reader, int column)
{
    const title_t *title = table_title_of(reader, column);
    const char *name = reader->options->name;
    return title->role == TITLE_DISCHARGE || (name && strcasecmp(title->name.text, name) == 0) ||
           (title->has == TITLE_KNOWN_UNIT && unit_measures(&title->unit, "m3/s"));
}

// The first column that is left. A rating curve is the surface against the discharge, and so has
// its surface last, unless that column alone starts from 0, as a discharge does.
static int guess_axis(const table_reader_t *reader)
{
    sheet_t *sheet = reader->sheet;
    int axis = NO_INDEX, count = 0;
    sheet_split(sheet, sheet->rows[0].text);
    for (int c = 0; c < sheet->width; c++) {
        if (!has_data(reader, c) || !is_free(reader, c) || is_index(reader, c) ||
            is_the_value(reader, c))
            continue;
        if (count++ == 0 ||
            (reader->table->against == AXIS_SURFACE &&
             (sheet_cell(sheet, c)->value != 0 || sheet_cell(sheet, axis)->value == 0)))
            axis = c;
    }
    if (count > 1 && reader->table->against == AXIS_SURFACE)
        notes_add(reader->notes,
                  "%s: no title says which column is the surface, so column %d is taken; title it "
                  "surface, or set axis_column in [input.NAME]",
                  sheet->path, axis + 1);
    return axis;
}

// Whether every cell of the column is a gap or passes the test, and some does the latter.
static bool holds_only(const table_reader_t *reader, int column, bool (*test)(const char *text))
{
    sheet_t *sheet = reader->sheet;
    bool some = false;
    for (int r = 0; r < sheet->row_count; r++) {
        sheet_split(sheet, sheet->rows[r].text);
        const bool gap = sheet_cell(sheet, column)->kind == CELL_GAP;
        if (!gap && !test(sheet_text(sheet, column).text))
            return false;
        some |= !gap;
    }
    return some;
}

static bool is_hhmm(const char *text)
{
    return date_scan_hhmm(text, &(double){0}) == strlen(text);
}

// Known or not.
static bool is_zone(const char *text)
{
    time_zone_t zone;
    return zone_read(text, &zone) ||
           (zone_search(text, false, &zone) == ZONE_UNKNOWN && strcmp(zone.name.text, text) == 0);
}

static bool holds_clocks(const table_reader_t *reader, int column)
{
    const title_t *title = table_title_of(reader, column);
    return reader->sheet->columns[column].kind == CELL_CLOCK ||
           (title->role == TITLE_TIME && title->has != TITLE_KNOWN_UNIT &&
            holds_only(reader, column, is_hhmm));
}

// Far from the times and without a title that says so, EST may as well flag an estimate.
static bool holds_zones(const table_reader_t *reader, int column)
{
    static const char *const titles[] = {"tz",         "timezone",   "time zone", "time_zone",
                                         "utc_offset", "utc offset", "fuseau"};
    const char *title = table_title_of(reader, column)->text.text;
    for (int i = 0; i < COUNT_OF(titles); i++)
        if (strncasecmp(title, titles[i], strlen(titles[i])) == 0)
            return true;
    const bool follows =
        column - 1 == (reader->clock > reader->axis ? reader->clock : reader->axis);
    return ((follows && !has_data(reader, column)) || strcasestr(title, "zone")) &&
           holds_only(reader, column, is_zone);
}

static void choose_clock_and_zone(table_reader_t *reader)
{
    const int width = reader->sheet->width;
    for (int c = reader->axis - 1; c <= reader->axis + 1; c += 2)
        if (c >= 0 && c < width && is_free(reader, c) && holds_clocks(reader, c))
            reader->clock = c;
    for (int c = 0; c < width && reader->zone == NO_INDEX; c++)
        if (is_free(reader, c) && holds_zones(reader, c))
            reader->zone = c;
}

static bool choose_axis(table_reader_t *reader)
{
    const sheet_t *sheet = reader->sheet;
    if (reader->table->against == AXIS_FROM_TITLES && !choose_against(reader))
        return false;
    if (reader->axis == NO_INDEX)
        reader->axis = fittest(reader, reader->table->against, 1);
    if (reader->axis == NO_INDEX)
        reader->axis = guess_axis(reader);
    if (reader->axis == NO_INDEX || reader->axis == reader->value)
        return REFUSE(reader, "no other column holds %s; set axis_column in [input.NAME]",
                      table_axis_name(reader->table->against));
    const sheet_kind_t kind = sheet->columns[reader->axis].kind;
    if (kind != CELL_NUMBER && reader->table->against != AXIS_T)
        return REFUSE(reader, "column %d holds times, not %s; set axis_column in [input.NAME]",
                      reader->axis + 1, table_axis_name(reader->table->against));
    sheet_split(reader->sheet, sheet->rows[0].text);
    const sheet_cell_t *first = sheet_cell(sheet, reader->axis);
    reader->dated = kind == CELL_DATE ||
                    (reader->table->against == AXIS_T &&
                     (first->length > 8 ||
                      strcasestr(table_title_of(reader, reader->axis)->text.text, "date")) &&
                     table_title_of(reader, reader->axis)->has != TITLE_KNOWN_UNIT &&
                     date_from_digits(first->text, first->length, &(date_t){0}));
    if (reader->dated)
        choose_clock_and_zone(reader);
    return true;
}

static bool choose_value(table_reader_t *reader)
{
    const char *name = reader->options->name;
    int named = NO_INDEX;
    if (name && count_titled(reader, name, &named) == 1 && is_free(reader, named))
        return find_named(reader, "column", name, &reader->value);
    // Columns of row numbers or of other times count only if there are no others.
    int count = 0, found = NO_INDEX;
    for (int lenient = 0; lenient < 2 && count == 0; lenient++) {
        for (int c = 0; c < reader->sheet->width; c++) {
            const bool aside = is_index(reader, c) || table_title_of(reader, c)->role == TITLE_TIME;
            if (table_may_hold_values(reader, c) && (lenient || !aside)) {
                found = c;
                count++;
            }
        }
    }
    reader->value = found;
    if (count == 0)
        return REFUSE(reader, "the table has no column of values");
    nearest_t titles = {.name = ""};
    offer_titles(reader, &titles);
    if (count > 1 && *titles.list)
        return REFUSE(reader,
                      "several columns may hold the values (%s); name the file in [input.NAME], "
                      "and set column to one of these titles",
                      titles.list);
    return count == 1 ||
           fault_input(reader->fault, reader->sheet->path, reader->sheet->rows[0].number,
                       "'%s' has several columns and no titles; name the file in [input.NAME], and "
                       "set column and axis_column to their numbers",
                       EXCERPT(reader->sheet->rows[0].text));
}

bool table_choose_columns(table_reader_t *reader)
{
    const table_options_t *options = reader->options;
    reader->axis = reader->value = reader->clock = reader->zone = NO_INDEX;
    reader->table->against = options->against;
    return (!options->column || find_named(reader, "column", options->column, &reader->value)) &&
           (!options->axis_column ||
            find_named(reader, "axis_column", options->axis_column, &reader->axis)) &&
           choose_axis(reader) &&
           (reader->value != NO_INDEX || reader->measured || choose_value(reader));
}
