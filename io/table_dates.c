// Turns a table's dates into times: the order of day and month, the zone, and the date of t = 0.
#include <string.h>

#include "base/alloc.h"
#include "io/table_reader.h"
#include "io/table_zones.h"

#define REFUSE(reader, line, ...) TABLE_REFUSE(reader, (line)->number, __VA_ARGS__)

// Of the row that was split last. Takes hours without a sign too, as a column of offsets has them.
static bool read_zone_cell(const table_reader_t *reader, date_t *date)
{
    const sheet_cell_t *cell = sheet_cell(reader->sheet, reader->zone);
    const excerpt_t text = sheet_text(reader->sheet, reader->zone);
    date_t zone = {0};
    if (cell->kind == CELL_NUMBER && fabs(cell->value) <= 14)
        zone.offset = (int)(3600 * cell->value);
    else if (cell->kind == CELL_GAP || date_scan_zone(text.text, &zone) != strlen(text.text))
        return false;
    date->offset = date->zoned ? date->offset : zone.offset;
    return date->zoned = true;
}

// The date of the row that was split last, still in all its readings.
static bool row_date(const table_reader_t *reader, date_t *date)
{
    const sheet_cell_t *cell = sheet_cell(reader->sheet, reader->axis);
    *date = cell->date;
    if (cell->kind != CELL_DATE && !date_from_digits(cell->text, cell->length, date))
        return false;
    if (reader->clock == NO_INDEX)
        return true;
    const sheet_cell_t *clock = sheet_cell(reader->sheet, reader->clock);
    if (clock->kind != CELL_CLOCK)
        return date_scan_hhmm(sheet_text(reader->sheet, reader->clock).text, &date->seconds) > 0;
    date->seconds = clock->value;
    date->offset = clock->date.zoned ? clock->date.offset : date->offset;
    date->zoned |= clock->date.zoned;
    return true;
}

static unsigned orders_allowed(const table_reader_t *reader)
{
    const char *title = table_title_of(reader, reader->axis)->text.text;
    const char *day = strcasestr(title, "dd"), *month = strcasestr(title, "mm");
    const char *year = strcasestr(title, "yy");
    if (reader->options->date_orders)
        return reader->options->date_orders;
    if (day && month)
        return 1U << (year && year < day ? DATE_YMD : day < month ? DATE_DMY : DATE_MDY);
    // Only with hyphens does a year of two digits commonly come first.
    const sheet_cell_t *first = sheet_cell(reader->sheet, reader->axis);
    return memchr(first->text, '-', first->length) ? DATE_ANY_ORDER
                                                   : 1U << DATE_DMY | 1U << DATE_MDY;
}

// Settles the dates in the one order of day and month among `orders`.
static bool settle_order(const table_reader_t *reader, date_t *dates, unsigned orders)
{
    const sheet_t *sheet = reader->sheet;
    bool one_day = true;
    for (int r = 0; r < sheet->row_count; r++)
        one_day &= memcmp(dates[r].days, dates->days, sizeof dates->days) == 0;
    if (date_is_ambiguous(dates, orders) ||
        date_is_ambiguous(&dates[sheet->row_count - 1], orders)) {
        const date_t *start = reader->options->start;
        if (!one_day || (start && start->days[0] != dates->days[__builtin_ctz(orders)]))
            return REFUSE(reader, sheet->rows,
                          "day and month could be either way round in '%s'; set date_order = dmy, "
                          "mdy or ymd in [input.NAME], or write dates as 2024-03-12",
                          EXCERPT(sheet->rows->text));
        notes_add(reader->notes,
                  "%s:%ld: day and month could be either way round, which changes nothing while "
                  "all rows are on one day; date_order in [input.NAME] settles it",
                  sheet->path, sheet->rows->number);
    }
    for (int r = 0; r < sheet->row_count; r++)
        date_settle(&dates[r], orders);
    return true;
}

// A cell of zones that gives no offset must be the same in each row, and is then put in `unread`.
static bool read_rows(const table_reader_t *reader, date_t *dates, excerpt_t *unread)
{
    sheet_t *sheet = reader->sheet;
    sheet_split(sheet, sheet->rows->text);
    unsigned orders = orders_allowed(reader);
    for (int r = 0; r < sheet->row_count; r++) {
        const sheet_line_t *line = &sheet->rows[r];
        sheet_split(sheet, line->text);
        if (!row_date(reader, &dates[r]))
            return sheet_refuse_row(sheet, line, "a valid date such as 2024-03-12 08:30",
                                    reader->fault);
        orders &= dates[r].orders;
        if (!orders)
            return REFUSE(reader, line,
                          "the date in '%s' does not fit the order of day and month that the rows "
                          "above, the title or date_order give",
                          EXCERPT(line->text));
        if (reader->zone == NO_INDEX || read_zone_cell(reader, &dates[r]) || dates[r].zoned ||
            sheet_cell(sheet, reader->zone)->kind == CELL_GAP || reader->options->zone)
            continue;
        const excerpt_t zone = sheet_text(sheet, reader->zone);
        if (r > 0 && strcmp(zone.text, unread->text) != 0)
            return REFUSE(reader, line,
                          "the zone '%s' is not known; write it as +01:00, or set zone in "
                          "[input.NAME]",
                          zone.text);
        *unread = zone;
    }
    return settle_order(reader, dates, orders);
}

// A caption with a date of its own, such as that of the download, says nothing of the rows' zone.
static bool speaks_of_times(const char *caption)
{
    for (const char *next = caption; *next; next++)
        if (date_scan(next, &(date_t){0}) || date_scan_clock(next, &(double){0}) > 5)
            return false;
    return title_has_role(caption, TITLE_TIME) || strcasestr(caption, "zone") ||
           strcasestr(caption, "heure") || title_has_word(caption, "tz", 2);
}

// The zone that the file gives to all its dates. Sets `caption` if it is in one.
static zone_search_t find_zone(const table_reader_t *reader, const char *unread, time_zone_t *zone,
                               long *caption)
{
    const sheet_t *sheet = reader->sheet;
    if (*unread)
        return zone_read(unread, zone) ? ZONE_FOUND : ZONE_UNKNOWN;
    zone_search_t result = ZONE_NONE;
    if (reader->clock != NO_INDEX)
        result = zone_search(table_title_of(reader, reader->clock)->text.text, false, zone);
    if (result == ZONE_NONE)
        result = zone_search(table_title_of(reader, reader->axis)->text.text, false, zone);
    for (const sheet_line_t *line = sheet->heads; line < sheet->rows && !result; line++) {
        if (line->number != sheet->title_line && speaks_of_times(line->text))
            result = zone_search(line->text, true, zone);
        *caption = result ? line->number : 0;
    }
    return result;
}

// The key must agree with every row that has a zone of its own.
static bool check_zone_key(const table_reader_t *reader, const time_zone_t *zone,
                           const date_t *dates, int count)
{
    date_t *placed = alloc_zeroed((size_t)count, sizeof *placed);
    for (int r = 0; r < count; r++) {
        placed[r] = dates[r];
        placed[r].zoned = false;
    }
    zone_apply(zone, placed, count);
    int r = 0;
    while (r < count && (!dates[r].zoned || dates[r].offset == placed[r].offset))
        r++;
    free(placed);
    return r == count ||
           TABLE_REFUSE(reader,
                        reader->dated ? reader->sheet->rows[r].number : reader->sheet->title_line,
                        "the date %s has a zone of its own, which is not zone = %s; remove the key",
                        date_write(&dates[r], 0).text, zone->name.text);
}

// Gives the dates without a zone that of the key, or else the one that the file gives to all.
static bool settle_zone(const table_reader_t *reader, date_t *dates, int count, const char *unread,
                        time_zone_t *zone)
{
    const sheet_t *sheet = reader->sheet;
    const table_options_t *options = reader->options;
    long caption = 0;
    time_zone_t own = {0};
    int zoned = 0;
    for (int r = 0; r < count; r++)
        zoned += dates[r].zoned;
    const zone_search_t found =
        zoned < count ? find_zone(reader, unread, &own, &caption) : ZONE_NONE;
    *zone = found == ZONE_FOUND ? own : (time_zone_t){0};
    if (options->zone) {
        zone_read(options->zone, zone);
        if (found == ZONE_FOUND &&
            (own.regional || zone->regional ? strcmp(own.name.text, zone->name.text) != 0
                                            : own.offset != zone->offset))
            notes_add(reader->notes, "%s: zone = %s replaces the file's own, %s", sheet->path,
                      zone->name.text, own.name.text);
        if (!check_zone_key(reader, zone, dates, count))
            return false;
    } else if (found == ZONE_UNKNOWN && options->start && options->start->zoned) {
        return TABLE_REFUSE(reader, caption ? caption : sheet->title_line,
                            "'%s' is not one known time zone; set zone in [input.NAME], as +01:00 "
                            "or Europe/Paris",
                            own.name.text);
    }
    reader->table->zone = zone->name;
    if (!*zone->name.text) {
        if (zoned > 0)
            reader->table->zone = (excerpt_t){"given with the dates"};
        return true;
    }
    const int skipped = zone_apply(zone, dates, count);
    return skipped == NO_INDEX ||
           TABLE_REFUSE(reader, reader->dated ? sheet->rows[skipped].number : sheet->title_line,
                        "the clocks of %s skip %s; if the table keeps one offset all year, set "
                        "zone in [input.NAME] to that, as +01:00",
                        zone->name.text, date_write(&dates[skipped], 0).text);
}

// A start without a zone is in the table's, as it is at that date.
static date_t choose_start(const table_reader_t *reader, const date_t *dates, int count,
                           const time_zone_t *zone)
{
    const date_t *earliest = dates;
    for (const date_t *date = dates; date < dates + count; date++)
        earliest = date_between(earliest, date) < 0 ? date : earliest;
    date_t start = reader->options->start ? *reader->options->start : *earliest;
    if (start.zoned || (*zone->name.text && zone_apply(zone, &start, 1) == NO_INDEX))
        return start;
    const date_t *latest = earliest; // of those up to the start
    for (const date_t *date = dates; date < dates + count; date++)
        if (date->zoned && date_between(date, &start) >= 0 &&
            (!latest->zoned || date_between(latest, date) > 0))
            latest = date;
    start.zoned = latest->zoned;
    start.offset = latest->offset;
    return start;
}

// "hours since 2024-03-12", as netCDF files have it.
static bool read_epoch(const table_reader_t *reader, date_t *epoch)
{
    static const char since[] = "since ";
    const char *text = strcasestr(table_title_of(reader, reader->axis)->text.text, since);
    if (reader->table->against != AXIS_T || !text || !date_scan(text + strlen(since), epoch) ||
        date_is_ambiguous(epoch, epoch->orders))
        return false;
    date_settle(epoch, epoch->orders);
    return true;
}

bool table_read_dates(table_reader_t *reader)
{
    table_t *table = reader->table;
    const int count = reader->dated ? table->count : 1;
    date_t *dates = alloc_zeroed((size_t)count, sizeof *dates);
    excerpt_t unread = {""};
    time_zone_t zone;
    table->dated = reader->dated ? read_rows(reader, dates, &unread) : read_epoch(reader, dates);
    if (table->dated && settle_zone(reader, dates, count, unread.text, &zone)) {
        table->start = choose_start(reader, dates, count, &zone);
        for (int r = 0; r < table->count; r++)
            table->rows[r].at = date_between(&table->start, &dates[reader->dated ? r : 0]);
    } else if (reader->options->zone && fault_clear(reader->fault)) {
        TABLE_REFUSE(reader, reader->sheet->title_line,
                     "the table has no dates, so zone has no meaning; remove it");
    }
    free(dates);
    return fault_clear(reader->fault);
}
