#include "io/grid.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/alloc.h"
#include "io/nearest.h"
#include "io/scan.h"

#define REFUSE(reader, ...)                                                                        \
    fault_input((reader)->fault, (reader)->path, (reader)->line, __VA_ARGS__)

typedef enum { COLUMNS, ROWS, WEST, SOUTH, DX, DY, NO_DATA, ITEMS } item_t;

// A keyword sets the items from `first` to `last`.
typedef struct {
    const char *name;
    item_t first, last;
    bool centred;
} keyword_t;

static const keyword_t keywords[] = {
    {"ncols", COLUMNS, COLUMNS, false},
    {"nrows", ROWS, ROWS, false},
    {"xllcorner", WEST, WEST, false},
    {"yllcorner", SOUTH, SOUTH, false},
    {"xllcenter", WEST, WEST, true},
    {"yllcenter", SOUTH, SOUTH, true},
    {"xllcentre", WEST, WEST, true},
    {"yllcentre", SOUTH, SOUTH, true},
    {"cellsize", DX, DY, false},
    {"dx", DX, DX, false},
    {"dy", DY, DY, false},
    {"xdim", DX, DX, false},
    {"ydim", DY, DY, false},
    {"NODATA_value", NO_DATA, NO_DATA, false},
    {"nodata", NO_DATA, NO_DATA, false},
};

typedef struct {
    const char *path;
    fault_t *fault;
    const char *word; // the current one; empty at the end
    size_t length;
    long line;
    const keyword_t *set_by[ITEMS];
    double header[ITEMS];
} grid_reader_t;

static bool ends_word(char c)
{
    return (unsigned char)c <= ' ' || c == ';' || c == '#';
}

// Moves to the next word, past blanks and comments. A comma separates unless it is between digits.
static void advance(grid_reader_t *reader)
{
    const char *next = reader->word + reader->length;
    while (*next && (ends_word(*next) || *next == ',')) {
        reader->line += *next == '\n';
        next += *next == '#' ? strcspn(next, "\n") : 1;
    }
    size_t length = 0;
    while (!ends_word(next[length]))
        length++;
    while (length > 0 && next[length - 1] == ',')
        length--;
    reader->word = next;
    reader->length = length;
}

static excerpt_t current(const grid_reader_t *reader)
{
    return scan_excerpt(reader->word, reader->length);
}

static bool word_is(const grid_reader_t *reader, const char *name)
{
    return reader->length == strlen(name) && strncasecmp(reader->word, name, reader->length) == 0;
}

static const keyword_t *find_keyword(const grid_reader_t *reader)
{
    for (int i = 0; i < COUNT_OF(keywords); i++)
        if (word_is(reader, keywords[i].name))
            return &keywords[i];
    return NULL;
}

// As C and Python print what is not finite.
static bool is_gap_word(const grid_reader_t *reader)
{
    const size_t sign = *reader->word == '-' || *reader->word == '+';
    const grid_reader_t rest = {.word = reader->word + sign, .length = reader->length - sign};
    return word_is(&rest, "nan") || word_is(&rest, "inf") || word_is(&rest, "infinity");
}

static bool read_number(const grid_reader_t *reader, marks_t *marks, double *value)
{
    if (scan_datum(reader->word, reader->length, marks, value))
        return true;
    *value = NAN;
    return is_gap_word(reader);
}

bool grid_recognise(const char *text)
{
    grid_reader_t reader = {.word = text};
    advance(&reader);
    const keyword_t *keyword = find_keyword(&reader);
    return keyword && keyword->first <= SOUTH;
}

// What an item must be, if `value` is not that.
static const char *unmet_need(item_t item, double value)
{
    if (item == COLUMNS || item == ROWS)
        return value >= 1 && value == floor(value) ? NULL : "a whole number above 0";
    if (item == DX || item == DY)
        return value > 0 ? NULL : "a number above 0";
    return item == NO_DATA || isfinite(value) ? NULL : "a number";
}

static bool read_item(grid_reader_t *reader, const keyword_t *keyword)
{
    marks_t marks = {0};
    double value = 0;
    advance(reader);
    const char *need =
        read_number(reader, &marks, &value) ? unmet_need(keyword->first, value) : "a number";
    if (need)
        return REFUSE(reader, "%s is '%s'; it must be %s", keyword->name, current(reader).text,
                      need);
    for (item_t item = keyword->first; item <= keyword->last; item++) {
        if (reader->set_by[item])
            return REFUSE(reader, "%s repeats the %s above; keep one", keyword->name,
                          reader->set_by[item]->name);
        reader->set_by[item] = keyword;
        reader->header[item] = value;
    }
    advance(reader);
    return true;
}

static bool refuse_keyword(const grid_reader_t *reader)
{
    const excerpt_t word = current(reader);
    nearest_t nearest = {.name = word.text};
    for (int i = 0; i < COUNT_OF(keywords); i++)
        nearest_offer(&nearest, keywords[i].name);
    return REFUSE(reader, "'%s' is not part of a grid's header; %s", word.text,
                  nearest_advice(&nearest));
}

static bool read_header(grid_reader_t *reader)
{
    advance(reader);
    for (const keyword_t *keyword = find_keyword(reader); keyword; keyword = find_keyword(reader))
        if (!read_item(reader, keyword))
            return false;
    if (*reader->word >= 'A' && !is_gap_word(reader))
        return refuse_keyword(reader);
    for (int i = 0; i < COUNT_OF(keywords); i++)
        if (keywords[i].first != NO_DATA && !reader->set_by[keywords[i].last])
            return REFUSE(reader, "the grid's header lacks %s",
                          keywords[i].last == DY && reader->set_by[DX] ? "dy" : keywords[i].name);
    return true;
}

// A tile is some whole rows.
typedef struct {
    text_file_t text;
    double no_data;
    int tile_rows;
    const char **tile_starts;
} grid_t;

// Refuses a header that promises more than the limit or the file can hold.
static bool check_size(const grid_reader_t *reader, const text_file_t *text)
{
    const double columns = reader->header[COLUMNS];
    const double rows = reader->header[ROWS];
    const size_t bytes = text->size - (size_t)(reader->word - text->text);
    if (2 * columns * rows - 1 > (double)bytes)
        return REFUSE(reader,
                      "the header promises %.15g x %.15g values, but only %zu bytes "
                      "follow; check ncols and nrows, and that the file is whole",
                      columns, rows, bytes);
    return fmax(columns, rows) <= RASTER_MOST_PIXELS ||
           REFUSE(reader, "a raster has at most %d pixels along a side; crop or coarsen it",
                  RASTER_MOST_PIXELS);
}

// Most words are plain decimals, which need no converting to be found valid.
static bool is_number(const grid_reader_t *reader, marks_t *marks)
{
    enum { SURELY_FINITE = 300 }; // digits
    size_t digits = 0, points = 0;
    for (size_t i = 0; i < reader->length; i++) {
        digits += reader->word[i] >= '0' && reader->word[i] <= '9';
        points += reader->word[i] == '.';
    }
    if (digits == 0 || digits > SURELY_FINITE || points > 1 ||
        digits + points + (*reader->word == '-') != reader->length)
        return read_number(reader, marks, &(double){0});
    marks->point |= points > 0;
    return true;
}

static bool check_row(grid_reader_t *reader, const raster_source_t *source, int row, marks_t *marks)
{
    const int columns = source->x.count;
    for (int column = 0; column < columns; column++, advance(reader)) {
        if (!*reader->word)
            return fault_input(reader->fault, reader->path, 0,
                               "the grid ends after %.0f values; its header promises %d x %d",
                               (double)row * columns + column, columns, source->y.count);
        if (!is_number(reader, marks))
            return REFUSE(reader, "'%s' is not a number; expected values with blanks between them",
                          current(reader).text);
        if (marks->point && marks->comma)
            return REFUSE(reader,
                          "'%s' is ambiguous, since the grid's values have both points "
                          "and commas; use one decimal mark",
                          current(reader).text);
    }
    return true;
}

static bool index_rows(grid_reader_t *reader, const raster_source_t *source, grid_t *grid)
{
    marks_t marks = {0};
    ALLOC(grid->tile_starts, source->y.count / grid->tile_rows + 1);
    for (int row = 0; row < source->y.count; row++) {
        if (row % grid->tile_rows == 0) {
            grid->tile_starts[row / grid->tile_rows] = reader->word;
            text_release(&grid->text);
        }
        if (!check_row(reader, source, row, &marks))
            return false;
    }
    return !*reader->word || REFUSE(reader,
                                    "'%s' is beyond the header's %d x %d values; check "
                                    "ncols and nrows",
                                    current(reader).text, source->x.count, source->y.count);
}

static bool read_tile(void *file, raster_window_t window, double *values, fault_t *fault)
{
    const grid_t *grid = file;
    grid_reader_t reader = {.word = grid->tile_starts[window.row / grid->tile_rows]};
    for (int i = 0; i < window.columns * window.rows; i++) {
        advance(&reader);
        if (!read_number(&reader, &(marks_t){0}, &values[i]))
            return fault_set(fault, STATUS_BAD_INPUT, "a grid changed while it was being read");
        if (values[i] == grid->no_data)
            values[i] = NAN;
    }
    text_release(&grid->text);
    return true;
}

static void close_grid(void *file)
{
    grid_t *grid = file;
    text_close(&grid->text);
    free(grid->tile_starts);
    free(grid);
}

static raster_axis_t axis_of(const grid_reader_t *reader, item_t count, item_t origin,
                             item_t spacing)
{
    return (raster_axis_t){.count = (int)reader->header[count],
                           .origin = reader->header[origin],
                           .inset = reader->set_by[origin]->centred ? 0.5 : 0,
                           .spacing = reader->header[spacing]};
}

bool grid_open(raster_source_t *source, text_file_t text, const char *path, bool default_nodata,
               fault_t *fault)
{
    grid_t *grid = alloc_zeroed(1, sizeof *grid);
    grid->text = text;
    grid_reader_t reader = {.path = path,
                            .fault = fault,
                            .word = text.text,
                            .line = 1,
                            .header[NO_DATA] = default_nodata ? -9999 : NAN};
    if (read_header(&reader) && check_size(&reader, &text)) {
        const raster_axis_t x = axis_of(&reader, COLUMNS, WEST, DX);
        grid->no_data = reader.header[NO_DATA];
        grid->tile_rows = (RASTER_LEAST_TILE - 1) / x.count + 1;
        *source = (raster_source_t){.x = x,
                                    .y = axis_of(&reader, ROWS, SOUTH, DY),
                                    .tile_columns = x.count,
                                    .tile_rows = grid->tile_rows,
                                    .scale = 1,
                                    .file = grid,
                                    .read = read_tile,
                                    .close = close_grid};
        if (index_rows(&reader, source, grid))
            return true;
    }
    close_grid(grid);
    *source = (raster_source_t){0};
    return false;
}
