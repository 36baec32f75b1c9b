// Finds the units of a table's columns, in the keys, the titles, a column of units and the
// captions.
#include <string.h>

#include "io/table_reader.h"

#define REFUSE(reader, ...) TABLE_REFUSE(reader, (reader)->sheet->title_line, __VA_ARGS__)

// How surely a unit in a caption is that of a column.
typedef enum {
    TIE_NONE,
    TIE_STRAY, // of another dimension than the column's, or of a number in the caption
    TIE_LOOSE, // nothing but the dimension says so
    TIE_KIND,  // the caption speaks of units, or of that kind of column
    TIE_TITLE, // it repeats the column's title
} caption_tie_t;

static bool repeats_title(const char *caption, const char *name)
{
    int words = 0;
    for (const char *word = name; *(word += strspn(word, " _.")); words++) {
        const size_t length = strcspn(word, " _.");
        if (!title_has_word(caption, word, length))
            return false;
        word += length;
    }
    return words > 0;
}

// Whether a key in `wanted` takes the unit as it is, as a total over time or as a mass of water.
static bool could_serve(unit_t unit, const char *wanted)
{
    if (unit_measures(&unit, wanted) ||
        (strcmp(wanted, "m/s") == 0 && unit_measures(&unit, "kg/m2/s")))
        return true;
    unit.powers[UNIT_TIME]--;
    return unit_measures(&unit, wanted);
}

// `wanted` is the column's SI unit, or NULL if that is not known.
static caption_tie_t tie_of(const table_reader_t *reader, const title_t *title, const char *wanted,
                            const title_t *mention, bool amount)
{
    const char *said = mention->text.text, *name = reader->options->name;
    const bool known = mention->has == TITLE_KNOWN_UNIT,
               of_time = wanted && strcmp(wanted, "s") == 0;
    if (known ? unit_measures(&mention->unit, "s") != of_time
              : of_time != (strncmp(mention->unit_text.text, "month", 5) == 0))
        return TIE_NONE;
    if (amount || (known && wanted && !could_serve(mention->unit, wanted)))
        return TIE_STRAY;
    if (repeats_title(said, title->name.text))
        return TIE_TITLE;
    const bool measures = known && wanted && unit_measures(&mention->unit, wanted);
    const bool flow = title->role == TITLE_DISCHARGE || (wanted && strcmp(wanted, "m3/s") == 0);
    const bool kind =
        of_time ? title_has_role(said, TITLE_TIME)
                : (name && repeats_title(said, name)) || (flow && (measures || !wanted || !known) &&
                                                          title_has_role(said, TITLE_DISCHARGE));
    if (kind || ((measures || (reader->measured && !wanted)) &&
                 (repeats_title(said, "unit") || repeats_title(said, "units"))))
        return TIE_KIND;
    return measures && !of_time ? TIE_LOOSE : TIE_STRAY;
}

// The unit in the captions that is most surely the column's.
typedef struct {
    title_t mention;
    caption_tie_t tie;
    long line;
    bool disputed; // by another unit that is as sure
} caption_t;

static caption_t search_captions(const table_reader_t *reader, const title_t *title,
                                 const char *wanted)
{
    const sheet_t *sheet = reader->sheet;
    caption_t best = {0};
    for (const sheet_line_t *line = sheet->heads; line < sheet->rows; line++) {
        const bool heading = line->number == sheet->title_line || line->number == sheet->unit_line;
        title_t mention;
        bool amount = false;
        for (const char *next = line->text;
             !heading && title_next_mention(&next, &mention, &amount);) {
            const caption_tie_t tie = tie_of(reader, title, wanted, &mention, amount);
            if (tie <= TIE_LOOSE && mention.has == TITLE_KNOWN_UNIT && unit_is_si(&mention.unit))
                continue;
            if (tie > best.tie)
                best = (caption_t){mention, tie, line->number, false};
            else if (tie == best.tie)
                best.disputed |= unit_to_si(&mention.unit, 1) != unit_to_si(&best.mention.unit, 1);
        }
    }
    return best;
}

// Gives a title that has no unit the one that a caption gives to its column.
static bool heed_captions(const table_reader_t *reader, title_t *title, const char *wanted,
                          const char *key)
{
    const caption_t caption = search_captions(reader, title, wanted);
    const char *path = reader->sheet->path, *unit = caption.mention.unit_text.text;
    if (caption.tie == TIE_STRAY)
        notes_add(reader->notes,
                  "%s:%ld: '%s' is in no column's title, so the table is read as SI; if it is a "
                  "column's unit, set %s in [input.NAME]",
                  path, caption.line, unit, key);
    if (caption.tie <= TIE_STRAY)
        return true;
    if (caption.mention.has != TITLE_KNOWN_UNIT)
        return TABLE_REFUSE(reader, caption.line,
                            "'%s' in this caption is not a known unit; set %s in [input.NAME]",
                            unit, key);
    if (caption.tie == TIE_LOOSE || caption.disputed)
        return TABLE_REFUSE(reader, caption.line,
                            "'%s' is in a caption, which leaves in doubt whether it is the table's "
                            "unit; put the unit in the column's title, or set %s in [input.NAME]",
                            unit, key);
    title->has = TITLE_KNOWN_UNIT;
    title->unit = caption.mention.unit;
    title->unit_text = caption.mention.unit_text;
    if (!unit_is_si(&title->unit))
        notes_add(reader->notes,
                  "%s:%ld: the table is read in %s, as this caption says; %s in [input.NAME] "
                  "settles it",
                  path, caption.line, unit, key);
    return true;
}

// The key's unit if there is one, or else the title's.
static bool settle_unit(const table_reader_t *reader, title_t *title, const char *key,
                        const char *given)
{
    unit_t unit;
    if (!given && title->has == TITLE_TWO_UNITS)
        return REFUSE(reader, "the title '%s' and the row of units disagree; correct one",
                      title->text.text);
    if (!given || !unit_parse(given, &unit))
        return title->has != TITLE_UNKNOWN_UNIT ||
               REFUSE(reader, "'%s' in the title '%s' is not a known unit; correct the title%s%s%s",
                      title->unit_text.text, title->text.text, key ? ", or set " : "",
                      key ? key : "", key ? " in [input.NAME]" : "");
    if (title->has == TITLE_KNOWN_UNIT && unit_to_si(&title->unit, 1) != unit_to_si(&unit, 1))
        notes_add(reader->notes, "%s:%ld: %s = %s replaces the unit of the title '%s'",
                  reader->sheet->path, reader->sheet->title_line, key, given, title->text.text);
    title->unit = unit;
    title->unit_text = scan_excerpt(given, SIZE_MAX);
    title->has = strcmp(given, "1") == 0 ? TITLE_NO_UNIT : TITLE_KNOWN_UNIT;
    return true;
}

// Of 12:30, only the title or time_unit can say that it is minutes and seconds.
static unit_t clock_unit(const table_reader_t *reader, const title_t *title)
{
    const char *given = reader->options->time_unit;
    sheet_split(reader->sheet, reader->sheet->rows->text);
    const sheet_cell_t *first = sheet_cell(reader->sheet, reader->axis);
    const char *colon = memchr(first->text, ':', first->length);
    const bool short_form =
        colon && !memchr(colon + 1, ':', first->length - (size_t)(colon + 1 - first->text));
    const bool minutes = given ? strcmp(given, "min") == 0
                               : strcasestr(title->text.text, "m:s") || title->unit.times == 60;
    return (unit_t){.times = 1, .over = short_form && minutes ? 60 : 1};
}

bool table_read_axis_unit(table_reader_t *reader)
{
    table_t *table = reader->table;
    const char *given = reader->options->time_unit;
    const bool in_time = table->against == AXIS_T;
    title_t *title = &table->axis_title;
    *title = *table_title_of(reader, reader->axis);
    reader->axis_unit = UNIT_ONE;
    if (given && (reader->dated || !in_time))
        return REFUSE(reader, "the table is against %s, so time_unit has no meaning; remove it",
                      in_time ? "dates" : table_axis_name(table->against));
    if (reader->options->date_orders && !reader->dated)
        return REFUSE(reader, "the table has no dates, so date_order has no meaning; remove it");
    if (reader->dated || reader->sheet->columns[reader->axis].kind == CELL_CLOCK) {
        reader->axis_unit = reader->dated ? UNIT_ONE : clock_unit(reader, title);
        title->has = TITLE_NO_UNIT;
        return true;
    }
    if (!settle_unit(reader, title, in_time ? "time_unit" : NULL, given) ||
        (in_time && title->has == TITLE_NO_UNIT && !heed_captions(reader, title, "s", "time_unit")))
        return false;
    reader->axis_unit = title->unit;
    table->assumed_seconds = in_time && title->has == TITLE_NO_UNIT;
    unit_t unit;
    const bool terse =
        table->assumed_seconds && unit_parse(title->text.text, &unit) && !unit_is_si(&unit);
    if (terse ||
        (title->has == TITLE_KNOWN_UNIT && !unit_measures(&title->unit, in_time ? "s" : "m")))
        return REFUSE(reader,
                      "the column '%s' is taken for %s, but its title gives no unit of %s; set "
                      "%saxis_column in [input.NAME]",
                      title->text.text, table_axis_name(table->against),
                      in_time ? "time" : "length", in_time ? "time_unit, against or " : "");
    return true;
}

// The column of text titled as units that follows the values, or else the first. NO_INDEX if none.
static int find_unit_column(const table_reader_t *reader)
{
    int found = NO_INDEX;
    for (int c = 0; c < reader->sheet->width; c++) {
        const char *name = table_title_of(reader, c)->name.text;
        const bool titled = repeats_title(name, "unit") || repeats_title(name, "units") ||
                            repeats_title(name, "unit\u00E9");
        if (titled && reader->sheet->columns[c].kind == CELL_GAP &&
            (found == NO_INDEX || c == reader->value + 1))
            found = c;
    }
    return found;
}

// Gives a title that has no unit the one that every row has in a column of its own.
static bool heed_unit_column(const table_reader_t *reader, title_t *title)
{
    sheet_t *sheet = reader->sheet;
    const int column = find_unit_column(reader);
    excerpt_t first = {""};
    bool known = false;
    for (int r = 0; column != NO_INDEX && r < sheet->row_count; r++) {
        sheet_split(sheet, sheet->rows[r].text);
        const excerpt_t text = sheet_text(sheet, column);
        if (sheet_cell(sheet, column)->kind == CELL_GAP)
            continue;
        if (!*first.text) {
            first = text;
            known = unit_parse(text.text, &(unit_t){0});
        } else if (known && strcmp(text.text, first.text) != 0) {
            return TABLE_REFUSE(reader, sheet->rows[r].number,
                                "the unit changes from %s to %s; keep the rows of one unit",
                                first.text, text.text);
        }
    }
    if (known) {
        unit_parse(first.text, &title->unit);
        title->unit_text = first;
        title->has = TITLE_KNOWN_UNIT;
    } else if (*first.text) {
        notes_add(reader->notes,
                  "%s: '%s' in column %d is not a known unit, so the table is read as SI; unit in "
                  "[input.NAME] settles it",
                  sheet->path, first.text, column + 1);
    }
    return true;
}

bool table_read_value_unit(table_reader_t *reader)
{
    const table_options_t *options = reader->options;
    title_t *title = &reader->table->title;
    *title = *table_title_of(reader, reader->value);
    if (!settle_unit(reader, title, "unit", options->unit))
        return false;
    if (options->unit || title->has != TITLE_NO_UNIT)
        return true;
    return heed_unit_column(reader, title) &&
           (title->has != TITLE_NO_UNIT || heed_captions(reader, title, options->wanted, "unit"));
}
