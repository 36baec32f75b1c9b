// Finds, among the captions and comments above a sheet's rows, the titles and their units.
#include <string.h>

#include "base/alloc.h"
#include "io/sheet.h"

enum { SEARCHED_LINES = 8 }; // above the first row

// One line, divided into a title for each column.
typedef struct {
    const sheet_t *sheet;
    int data_width;
    excerpt_t *titles; // sheet->width of them
    int count;
    title_role_t best_role;
    unsigned roles; // a bit for each that some title has
    int units;      // titles that have a known one
} heading_t;

static int divide_at(const char *line, char mark, excerpt_t *titles, int most)
{
    int count = 0;
    line += mark == '|' && *line == '|';
    for (int c = 0; line; c++) {
        line += strspn(line, " ");
        const char *quoted = scan_quoted(line);
        const char *end = strchrnul(quoted ? quoted : line, mark);
        excerpt_t cell = scan_excerpt(line, (size_t)(end - line));
        const char *title = scan_unquote(cell.text);
        if (c < most)
            titles[c] = scan_excerpt(title, SIZE_MAX);
        count = *title ? c + 1 : count;
        line = *end ? end + 1 : NULL;
    }
    return count;
}

static void assess(heading_t *heading)
{
    heading->best_role = TITLE_OTHER;
    heading->roles = 0;
    heading->units = 0;
    for (int c = 0; c < heading->count && c < heading->sheet->width; c++) {
        const title_t title = title_read(heading->titles[c].text);
        heading->roles |= 1U << title.role;
        heading->units += title.has == TITLE_KNOWN_UNIT;
        if (title.role > heading->best_role && title.role != TITLE_INDEX)
            heading->best_role = title.role;
    }
}

// A comment or a line of words may be a caption, whose brackets hold no unit.
static bool is_credible(heading_t *heading, const char *line, bool comment)
{
    assess(heading);
    return heading->best_role != TITLE_OTHER || heading->units > 0 ||
           (!comment && !strpbrk(line, "(["));
}

// "Flow in" and "gallons per minute" are no titles, though a discharge may come before its axis.
static bool is_cut_caption(const heading_t *heading)
{
    if (heading->count != 2 || heading->sheet->width < 2 || heading->best_role != TITLE_DISCHARGE ||
        heading->roles & 1U << TITLE_LEVEL)
        return false;
    const title_t second = title_read(heading->titles[1].text);
    return title_read(heading->titles[0].text).role == TITLE_DISCHARGE &&
           strchr(second.text.text, ' ') &&
           (second.has != TITLE_KNOWN_UNIT || unit_measures(&second.unit, "m3/s"));
}

// Divides at the sheet's own separator, or else in any way that gives each column a title.
static bool read_heading(heading_t *heading, const char *line)
{
    static const char marks[] = "\t,;|";
    const char *own = sheet_separators(heading->sheet);
    const int width = heading->sheet->width;
    const bool delimited = !own[1] && !heading->sheet->compact;
    const size_t comment =
        line[0] == '#' && line[1] == *own && delimited ? 0 : strspn(line, "#!%/");
    line += comment;
    if (!line[strspn(line, "-=_+:|" BLANKS)] || strncmp(line, "sep=", 4) == 0)
        return false;
    if (delimited) {
        heading->count = divide_at(line, *own, heading->titles, width);
        const bool credible = is_credible(heading, line, comment > 0);
        if (heading->count >= heading->data_width
                ? credible || !comment
                : heading->count > 1 && heading->best_role == TITLE_TIME && !comment)
            return true;
    }
    for (int way = 0; way < (int)strlen(marks) + TITLE_DIVISIONS; way++) {
        heading->count = way < (int)strlen(marks)
                             ? divide_at(line, marks[way], heading->titles, width)
                             : title_divide(line, way - (int)strlen(marks), heading->titles, width);
        const bool fits = heading->count == heading->data_width || heading->count == width;
        if (fits && is_credible(heading, line, comment > 0 || delimited) &&
            !is_cut_caption(heading))
            return true;
    }
    return false;
}

static bool is_bracketed(const char *text)
{
    return *text && strchr("([", *text);
}

// How many of the heading's cells are units alone, as in "min,l/s" or "(h) (cm)".
static int count_units(const heading_t *heading)
{
    int count = 0;
    for (int c = 0; c < heading->count && c < heading->sheet->width; c++) {
        const char *text = heading->titles[c].text;
        count += is_bracketed(text) || (*text != '-' && unit_parse(text, &(unit_t){0}));
    }
    return count;
}

static void add_units(sheet_t *sheet, const heading_t *units)
{
    for (int c = 0; c < units->count && c < sheet->width; c++) {
        const char *unit = units->titles[c].text;
        title_t *title = &sheet->columns[c].title;
        if (!unit[strspn(unit, "-([]) ")])
            continue;
        char *whole =
            alloc_format(is_bracketed(unit) ? "%s %s" : "%s (%s)", title->text.text, unit);
        const title_t above = *title;
        *title = title_read(whole);
        if (above.has == TITLE_KNOWN_UNIT &&
            unit_to_si(&above.unit, 1) != unit_to_si(&title->unit, 1))
            title->has = TITLE_TWO_UNITS;
        free(whole);
    }
}

// The nearest line that names an axis, or else the nearest that fits.
static int choose_line(heading_t *heading)
{
    const sheet_t *sheet = heading->sheet;
    int chosen = NO_INDEX;
    for (int i = sheet->head_count - 1; i >= 0 && i >= sheet->head_count - SEARCHED_LINES; i--) {
        if (!read_heading(heading, sheet->heads[i].text))
            continue;
        const title_role_t role = heading->best_role;
        if (role == TITLE_TIME || role == TITLE_X || role == TITLE_Y)
            return i;
        if (chosen == NO_INDEX)
            chosen = i;
    }
    if (chosen <= 0 || !read_heading(heading, sheet->heads[chosen].text))
        return chosen;
    // Units alone have their titles above them. If few are known, those of a rating curve
    // tell.
    const bool units = is_bracketed(heading->titles[0].text) ||
                       (unit_parse(heading->titles[0].text, &(unit_t){0}) &&
                        2 * count_units(heading) > heading->count);
    const bool plain = heading->best_role == TITLE_OTHER;
    const unsigned curve = 1U << TITLE_LEVEL | 1U << TITLE_DISCHARGE;
    const bool titled_above = read_heading(heading, sheet->heads[chosen - 1].text) &&
                              (units || (plain && (heading->roles & curve) == curve));
    return titled_above ? chosen - 1 : chosen;
}

void sheet_find_titles(sheet_t *sheet, int data_width)
{
    heading_t heading = {.sheet = sheet, .data_width = data_width};
    ALLOC(heading.titles, sheet->width);
    const int chosen = choose_line(&heading);
    if (chosen != NO_INDEX && read_heading(&heading, sheet->heads[chosen].text)) {
        sheet->title_line = sheet->heads[chosen].number;
        for (int c = 0; c < sheet->width; c++)
            sheet->columns[c].title = title_read(c < heading.count ? heading.titles[c].text : "");
        if (chosen + 1 < sheet->head_count &&
            read_heading(&heading, sheet->heads[chosen + 1].text) && count_units(&heading) > 0) {
            sheet->unit_line = sheet->heads[chosen + 1].number;
            add_units(sheet, &heading);
        }
    }
    free(heading.titles);
}
