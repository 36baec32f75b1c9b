#include "io/sheet.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/alloc.h"

#define COMMENT "#!"

// Tried in this order on each line until one gives a row; that one then holds for the file. The
// comma is last because it may be a decimal mark.
enum { SEMICOLON, TAB, BLANK, BAR, COMMA };
static const struct {
    const char *marks, *name;
} separators[] = {
    [SEMICOLON] = {";", "semicolons"}, [TAB] = {"\t", "tabs"},
    [BLANK] = {BLANKS, "blanks"},      [BAR] = {"|", "bars"},
    [COMMA] = {",", "commas"},
};

// Of those that start alike, the longer comes first. The last five are codes of the USGS.
static const char *const gap_words[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!",  "#NAME?",
                                        "NaN",  "-NaN",    "NA",      "N/A",   "NaT",    "null",
                                        "None", "nodata",  "missing", "?",     "\u2013", "\u2014",
                                        "Ice",  "Eqp",     "Ssn",     "Bkw",   "Mnt"};

const char *sheet_separators(const sheet_t *sheet)
{
    return separators[sheet->separator].marks;
}

bool sheet_has_semicolons(const sheet_t *sheet)
{
    return sheet->separator == SEMICOLON;
}

// Closes up "1 250,5", as spreadsheets that separate with semicolons show it.
static void drop_group_blanks(char *number)
{
    for (char *blank = strchr(number, ' '); blank; blank = strchr(blank + 1, ' '))
        if (blank > number && isdigit((unsigned char)blank[-1]) && strspn(blank + 1, DIGITS) == 3)
            memmove(blank, blank + 1, strlen(blank));
}

static sheet_kind_t classify(sheet_cell_t *cell, int separator)
{
    char copy[512];
    if (cell->length >= sizeof copy)
        return CELL_TEXT;
    memcpy(copy, cell->text, cell->length);
    copy[cell->length] = '\0';
    char *text = scan_unquote(copy);
    if (!text[strspn(text, "-*.")])
        return CELL_GAP;
    if (separator == SEMICOLON)
        drop_group_blanks(text);
    const size_t length = strlen(text);
    if (scan_datum(text, length, &cell->marks, &cell->value))
        return CELL_NUMBER;
    if (date_read(text, &cell->date))
        return CELL_DATE;
    if (date_read_clock(text, &cell->date)) {
        cell->value = cell->date.seconds;
        return CELL_CLOCK;
    }
    for (int i = 0; i < COUNT_OF(gap_words); i++)
        if (strcasecmp(text, gap_words[i]) == 0)
            return CELL_GAP;
    return CELL_TEXT;
}

// The length of what starts a cell and is not to be cut, though it may hold separators or COMMENT.
static size_t unbroken_length(const char *text)
{
    const char *quoted = scan_quoted(text);
    if (quoted)
        return (size_t)(quoted - text);
    for (int i = 0; *text == '#' && i < COUNT_OF(gap_words); i++)
        if (strncmp(text, gap_words[i], strlen(gap_words[i])) == 0)
            return strlen(gap_words[i]);
    const size_t date = date_scan(text, &(date_t){0});
    return date > 0 ? date : date_scan_clock(text, &(double){0});
}

// Between separators, the # of "gauge #3" and the ! of "check!" are text, with more cells after.
static bool starts_comment(const sheet_t *sheet, const char *cell, const char *mark)
{
    if (sheet->separator == BLANK || !strpbrk(mark, sheet_separators(sheet)))
        return true;
    if (mark == cell)
        return sheet->cell_count == 0 || mark[1] == ' ';
    sheet_cell_t before = {.text = cell, .length = (size_t)(mark - cell)};
    return classify(&before, sheet->separator) != CELL_TEXT;
}

void sheet_split(sheet_t *sheet, const char *line)
{
    const char *marks = sheet_separators(sheet);
    const char *padding = sheet->separator == TAB ? " " : BLANKS;
    const bool keeps_empty = sheet->separator != BLANK && !sheet->compact;
    line += sheet->separator == BAR && *line == '|';
    sheet->cell_count = 0;
    for (bool more = true; more && sheet->cell_count <= SHEET_MOST_COLUMNS;) {
        line += strspn(line, padding);
        const char *end = line + unbroken_length(line);
        while (!strchr(marks, *end) && // which finds the line's end too
               !(strchr(COMMENT, *end) && starts_comment(sheet, line, end)))
            end++;
        if (end > line || keeps_empty) {
            if (sheet->cell_count == sheet->cell_capacity)
                RESIZE(sheet->cells, sheet->cell_capacity = 2 * sheet->cell_capacity + 8);
            sheet_cell_t *cell = &sheet->cells[sheet->cell_count++];
            *cell = (sheet_cell_t){.text = line, .length = (size_t)(end - line)};
            cell->kind = classify(cell, sheet->separator);
        }
        more = !strchr(COMMENT, *end);
        line = end + more;
    }
}

const sheet_cell_t *sheet_cell(const sheet_t *sheet, int column)
{
    static const sheet_cell_t beyond = {.text = "", .kind = CELL_GAP};
    return column < sheet->cell_count ? &sheet->cells[column] : &beyond;
}

excerpt_t sheet_text(const sheet_t *sheet, int column)
{
    const sheet_cell_t *cell = sheet_cell(sheet, column);
    excerpt_t quoted = scan_excerpt(cell->text, cell->length);
    return scan_excerpt(scan_unquote(quoted.text), SIZE_MAX);
}

static bool starts_as_number(const char *text)
{
    return scan_number_length(text + strspn(text, "\"';+-" BLANKS), '.') > 0;
}

// What the line that was split last holds.
typedef struct {
    int data, leading_data; // cells; the latter before any text
    bool text, numeric_text;
    bool dated, comma; // the latter in a number
    // Hashes of the place and kind of all the data and of the first, and of the places of text.
    uint64_t pattern, first, texts;
} census_t;

static census_t census_of(sheet_t *sheet, const char *line)
{
    census_t census = {0};
    sheet_split(sheet, line);
    for (int c = 0; c < sheet->cell_count; c++) {
        const sheet_cell_t *cell = &sheet->cells[c];
        if (cell->kind == CELL_TEXT)
            census.texts = 1000003 * census.texts + (uint64_t)c + 1;
        census.text |= cell->kind == CELL_TEXT;
        census.numeric_text |= cell->kind == CELL_TEXT && starts_as_number(cell->text);
        census.comma |= cell->kind == CELL_NUMBER && cell->marks.comma;
        census.dated |= cell->kind == CELL_DATE;
        if (cell->kind >= CELL_NUMBER) {
            census.data++;
            census.leading_data += !census.text;
            census.pattern = 1000003 * census.pattern + 8 * (uint64_t)c + cell->kind;
            census.first = census.data == 1 ? census.pattern : census.first;
        }
    }
    return census;
}

bool sheet_holds_nothing(const char *line)
{
    line += strspn(line, BLANKS);
    return !line[strspn(line, ",;|\"" BLANKS)] || strchr(COMMENT "%", *line) ||
           strncmp(line, "//", 2) == 0;
}

// A row starts with two data. After text, such as a station's name, they might be a caption's
// numbers, so the next line without gaps must then have its data in the same places.
static bool is_first_row(sheet_t *sheet, const sheet_line_t *line, const sheet_line_t *end)
{
    const census_t census = census_of(sheet, line->text);
    if (census.leading_data >= 2)
        return true;
    if (census.data < 2 || *line->text == ';' ||
        (sheet->separator == BLANK ? census.numeric_text || !census.dated
                                   : census.numeric_text && !census.dated))
        return false;
    while (++line < end && !sheet_holds_nothing(line->text)) {
        const census_t next = census_of(sheet, line->text);
        if (next.first != census.first || next.data >= census.data)
            return next.pattern == census.pattern;
    }
    return false;
}

// Whether the line is the row below it but for gaps or words, which made it pass for a caption. Of
// two cells without a date, as in "1995 flood", a word may well be a caption's.
static bool is_row_with_gaps(sheet_t *sheet, const sheet_line_t *line, const sheet_line_t *row)
{
    const census_t below = census_of(sheet, row->text);
    const int cells = sheet->cell_count;
    const census_t census = census_of(sheet, line->text);
    const bool aligned = sheet->separator != BLANK || census.dated;
    return census.data > 0 && sheet->cell_count > 1 && census.first == below.first &&
           (!census.text || (aligned && census.texts == below.texts) ||
            (aligned && sheet->cell_count == cells && (census.dated || cells > 2)));
}

// Whether a row that blanks would divide, with a decimal comma, has titles that commas divide into
// as many cells as they do the row: "date,Q" over "2024-03-12 08,4".
static bool is_titled_by_commas(sheet_t *sheet, const sheet_line_t *line)
{
    const char *comma = line > sheet->heads ? strchr(line[-1].text, ',') : NULL;
    const census_t census = census_of(sheet, line->text);
    if (!comma || !census.comma || (comma[1] == ' ' && !census.dated)) // as in "Time, s  Flow"
        return false;
    sheet->separator = COMMA;
    const bool titles = census_of(sheet, line[-1].text).data == 0;
    const int count = sheet->cell_count;
    sheet_split(sheet, line->text);
    sheet->separator = BLANK;
    return titles && count > 1 && sheet->cell_count == count;
}

// Sets the separator, and returns the index of the first row or else the count.
static int find_first_row(sheet_t *sheet, int count)
{
    const sheet_line_t *lines = sheet->heads;
    for (int i = 0; i < count; i++) {
        for (int s = 0; s < COUNT_OF(separators) && !sheet_holds_nothing(lines[i].text); s++) {
            sheet->separator = s;
            if (!is_first_row(sheet, &lines[i], lines + count))
                continue;
            if (s == BLANK && is_titled_by_commas(sheet, &lines[i]))
                sheet->separator = COMMA;
            int first = i;
            for (int above = i - 1; above >= 0; above--) {
                if (sheet_holds_nothing(lines[above].text))
                    continue;
                if (!is_row_with_gaps(sheet, &lines[above], &lines[i]))
                    break;
                first = above;
            }
            return first;
        }
    }
    return count;
}

static void keep_rows(sheet_t *sheet, int count)
{
    sheet->rows = sheet->heads + sheet->head_count;
    for (int i = sheet->head_count; i < count; i++) {
        const char *text = sheet->heads[i].text;
        const bool remark = *text == ';' && !starts_as_number(text) &&
                            (sheet->separator != SEMICOLON || census_of(sheet, text).data < 2);
        if (!sheet_holds_nothing(text) && !remark)
            sheet->rows[sheet->row_count++] = sheet->heads[i];
    }
}

// Tabs may be cell ends, which keep a gap in its column, or merely align what blanks divide.
static bool tabs_end_cells(sheet_t *sheet)
{
    int first_count = 0;
    for (int r = 0; r < sheet->row_count; r++) {
        const census_t census = census_of(sheet, sheet->rows[r].text);
        first_count = r == 0 ? sheet->cell_count : first_count;
        if (sheet->cell_count != first_count || (census.numeric_text && census.data < 2))
            return false;
    }
    return true;
}

// Finds what each column holds. Returns the most data in one row.
static int survey_columns(sheet_t *sheet)
{
    int most = 0;
    sheet->width = 0;
    for (int r = 0; r < sheet->row_count && sheet->width <= SHEET_MOST_COLUMNS; r++) {
        const census_t census = census_of(sheet, sheet->rows[r].text);
        most = census.data > most ? census.data : most;
        if (sheet->cell_count > sheet->width)
            RESIZE(sheet->columns, sheet->cell_count);
        while (sheet->width < sheet->cell_count)
            sheet->columns[sheet->width++] = (sheet_column_t){.title.unit = UNIT_ONE};
        for (int c = 0; c < sheet->cell_count; c++)
            if (sheet->columns[c].kind == CELL_GAP && sheet->cells[c].kind >= CELL_NUMBER)
                sheet->columns[c].kind = sheet->cells[c].kind;
    }
    return most;
}

static int data_width(const sheet_t *sheet)
{
    int width = sheet->width;
    while (width > 0 && sheet->columns[width - 1].kind == CELL_GAP)
        width--;
    return width;
}

static int data_columns(const sheet_t *sheet)
{
    int count = 0;
    for (int c = 0; c < sheet->width; c++)
        count += sheet->columns[c].kind != CELL_GAP;
    return count;
}

bool sheet_refuse_row(const sheet_t *sheet, const sheet_line_t *line, const char *expected,
                      fault_t *fault)
{
    const bool decided = sheet->row_count > 0;
    return fault_input(
        fault, sheet->path, line->number, "'%s' is not a row of the table; expected %s%s%s%s",
        EXCERPT(line->text), expected, decided ? ", with " : "",
        decided ? separators[sheet->separator].name : "", decided ? " between the cells" : "");
}

// A comma that was meant as a decimal mark, or a blank that groups thousands, adds a cell, and
// between blanks an empty cell is lost. Either would move values into another column.
static bool check_cell_counts(sheet_t *sheet, fault_t *fault)
{
    int titled = 0;
    for (int c = 0; sheet->title_line && c < sheet->width; c++)
        titled = *sheet->columns[c].title.text.text ? c + 1 : titled;
    sheet_split(sheet, sheet->rows[0].text);
    const int expected = titled > 1 ? titled : sheet->cell_count;
    const int needed = sheet->separator == BLANK && data_columns(sheet) > 2 ? data_width(sheet) : 0;
    for (int r = 0; r < sheet->row_count; r++) {
        const census_t census = census_of(sheet, sheet->rows[r].text);
        bool extra = sheet->cell_count == 1 && sheet->cells->marks.comma; // two cells, perhaps
        for (int c = expected; c < sheet->cell_count; c++)
            extra |= sheet->cells[c].kind >= CELL_NUMBER;
        if (!extra && (census.data < 2 || sheet->cell_count >= needed || needed > expected))
            continue;
        char what[128];
        snprintf(what, sizeof what, "%d cells as on line %ld, and no thousands marks", expected,
                 titled > 1 ? sheet->title_line : sheet->rows[0].number);
        return sheet_refuse_row(sheet, &sheet->rows[r], what, fault);
    }
    return true;
}

const sheet_line_t *sheet_suspect(const sheet_t *sheet)
{
    for (int i = sheet->head_count - 1; i >= 0; i--)
        if (starts_as_number(sheet->heads[i].text) && sheet->heads[i].number != sheet->title_line)
            return &sheet->heads[i];
    return NULL;
}

// The quote that closes a cell, as in RFC 4180, or NULL if the one at `open` is stray or a ditto.
static char *closing_quote(char *open)
{
    char *close = strchr(open + 1, '"');
    while (close && close[1] == '"')
        close = strchr(close + 2, '"');
    if (!close || (open[1] == '\n' && strchr(",;|\t ", close[-1])))
        return NULL;
    return strchr(",;|\t\n", close[1 + strspn(close + 1, " ")]) ? close : NULL;
}

// Ends the row that starts `text`, and returns what follows or NULL. The line breaks in its quoted
// cells become blanks, and are counted in `number`.
static char *cut_row(char *text, long *number)
{
    const bool comment = strchr(COMMENT "%", text[strspn(text, BLANKS)]);
    char *next = text + strcspn(text, comment ? "\n" : "\"\n");
    for (; *next == '"'; next += 1 + strcspn(next + 1, "\"\n")) {
        const char *before = next - (next > text && next[-1] == ' ');
        char *close = before == text || strchr(",;|\t", before[-1]) ? closing_quote(next) : NULL;
        for (; close && next < close; next++) {
            *number += *next == '\n';
            *next = (char)(*next == '\n' ? ' ' : *next);
        }
    }
    const bool more = *next != '\0';
    *next = '\0';
    return more ? next + 1 : NULL;
}

// Lists the lines that are not empty. Returns their count, or NO_INDEX if they are too many.
static int list_lines(sheet_t *sheet, char *text)
{
    enum { MOST_LINES = 2 * SHEET_MOST_ROWS };
    int count = 0, capacity = 0;
    for (long number = 1; text; number++) {
        const long first = number;
        const char *line = text + strspn(text, " ");
        text = cut_row(text, &number);
        if (!line[strspn(line, BLANKS)])
            continue;
        if (count == MOST_LINES)
            return NO_INDEX;
        if (count == capacity)
            RESIZE(sheet->heads, capacity = 2 * capacity + 64);
        sheet->heads[count++] = (sheet_line_t){line, first};
    }
    return count;
}

static bool refuse_empty(const sheet_t *sheet, const char *row, fault_t *fault)
{
    for (int i = 0; i < sheet->head_count; i++)
        if (starts_as_number(sheet->heads[i].text))
            return sheet_refuse_row(sheet, &sheet->heads[i], row, fault);
    return fault_input(
        fault, sheet->path, 0,
        "no data found; expected an ESRI ASCII grid, which starts with ncols, or rows of %s", row);
}

bool sheet_parse(sheet_t *sheet, char *text, const char *path, const char *row, fault_t *fault)
{
    *sheet = (sheet_t){.path = path};
    const int count = list_lines(sheet, text);
    if (count > 0) {
        sheet->head_count = find_first_row(sheet, count);
        keep_rows(sheet, count);
    }
    if (count == NO_INDEX || sheet->row_count > SHEET_MOST_ROWS)
        return fault_input(fault, path, 0, "a table has at most %d rows", SHEET_MOST_ROWS);
    if (sheet->row_count == 0)
        return refuse_empty(sheet, row, fault);
    if (sheet->separator == TAB && !tabs_end_cells(sheet))
        sheet->separator = BLANK;
    const int most_data = survey_columns(sheet);
    if (sheet->width > SHEET_MOST_COLUMNS)
        return fault_input(fault, path, 0, "a table has at most %d columns", SHEET_MOST_COLUMNS);
    sheet_find_titles(sheet, data_width(sheet));
    const bool ragged = !sheet->title_line && data_columns(sheet) > 2;
    const bool indented = sheet->columns->kind == CELL_GAP && data_columns(sheet) == 2 &&
                          *sheet->columns->title.text.text &&
                          !*sheet->columns[data_width(sheet) - 1].title.text.text;
    if (most_data == 2 && (ragged || indented)) {
        sheet->compact = true;
        sheet->title_line = sheet->unit_line = 0;
        survey_columns(sheet);
        sheet_find_titles(sheet, data_width(sheet));
    }
    return check_cell_counts(sheet, fault);
}

void sheet_free(sheet_t *sheet)
{
    free(sheet->heads);
    free(sheet->columns);
    free(sheet->cells);
    *sheet = (sheet_t){0};
}
