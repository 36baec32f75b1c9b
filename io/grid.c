#include "io/grid.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/alloc.h"
#include "io/nearest.h"
#include "io/scan.h"

#define REFUSE(reader, ...)                                                                        \
    fault_input((reader)->fault, (reader)->path, (reader)->line, __VA_ARGS__)

// How far beyond a cell's side, in cells, a point still counts as on it.
static const double SLACK = 1e-6;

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
} reader_t;

// Moves to the next word, past blanks and comments. A comma separates unless it is between digits.
static void advance(reader_t *reader)
{
    const char *next = reader->word + reader->length;
    while (*next && strchr(" \t\n;,#", *next)) {
        reader->line += *next == '\n';
        next += *next == '#' ? strcspn(next, "\n") : 1;
    }
    reader->word = next;
    reader->length = strcspn(next, " \t\n;#");
    while (reader->length > 0 && next[reader->length - 1] == ',')
        reader->length--;
}

static excerpt_t current(const reader_t *reader)
{
    return scan_excerpt(reader->word, reader->length);
}

static bool word_is(const reader_t *reader, const char *name)
{
    return reader->length == strlen(name) && strncasecmp(reader->word, name, reader->length) == 0;
}

static const keyword_t *find_keyword(const reader_t *reader)
{
    for (int i = 0; i < COUNT_OF(keywords); i++)
        if (word_is(reader, keywords[i].name))
            return &keywords[i];
    return NULL;
}

static bool read_number(const reader_t *reader, marks_t *marks, double *value)
{
    if (scan_datum(reader->word, reader->length, marks, value))
        return true;
    *value = NAN;
    return word_is(reader, "nan") || word_is(reader, "-nan");
}

bool grid_recognise(const char *text)
{
    reader_t reader = {.word = text};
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

static bool read_item(reader_t *reader, const keyword_t *keyword)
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

static bool refuse_keyword(const reader_t *reader)
{
    const excerpt_t word = current(reader);
    nearest_t nearest = {.name = word.text};
    for (int i = 0; i < COUNT_OF(keywords); i++)
        nearest_offer(&nearest, keywords[i].name);
    return REFUSE(reader, "'%s' is not part of a grid's header; %s", word.text,
                  nearest_advice(&nearest));
}

static bool read_header(reader_t *reader)
{
    advance(reader);
    for (const keyword_t *keyword = find_keyword(reader); keyword; keyword = find_keyword(reader))
        if (!read_item(reader, keyword))
            return false;
    if (*reader->word >= 'A' && !word_is(reader, "nan"))
        return refuse_keyword(reader);
    for (int i = 0; i < COUNT_OF(keywords); i++)
        if (keywords[i].first != NO_DATA && !reader->set_by[keywords[i].last])
            return REFUSE(reader, "the grid's header lacks %s",
                          keywords[i].last == DY && reader->set_by[DX] ? "dy" : keywords[i].name);
    return true;
}

// Refuses a header that promises more than the limit, the file or the machine can hold.
static bool check_size(const reader_t *reader)
{
    const double columns = reader->header[COLUMNS];
    const double rows = reader->header[ROWS];
    const double count = columns * rows;
    const size_t bytes = strlen(reader->word);
    if (2 * count - 1 > (double)bytes)
        return REFUSE(reader,
                      "the header promises %.15g x %.15g values, but only %zu bytes "
                      "follow; check ncols and nrows, and that the file is whole",
                      columns, rows, bytes);
    if (count > GRID_MOST_VALUES)
        return REFUSE(reader, "a grid has at most %d values; crop or coarsen it", GRID_MOST_VALUES);
    if (count > 1e6 && count * sizeof(double) + (double)bytes > alloc_machine_bytes())
        return REFUSE(reader,
                      "%.0f x %.0f values do not fit in this machine's memory; crop or "
                      "coarsen the grid",
                      columns, rows);
    return true;
}

// The extreme floats are a common NODATA, often undeclared or printed to fewer digits.
static bool is_no_data(double value, double no_data)
{
    return value == no_data || fabs(value) > 1e37;
}

static bool read_values(reader_t *reader, grid_t *grid)
{
    const int count = grid->x.count * grid->y.count;
    marks_t marks = {0};
    for (int i = 0; i < count; i++) {
        double value = 0;
        if (!*reader->word)
            return fault_input(reader->fault, reader->path, 0,
                               "the grid ends after %d values; its header promises %d x %d", i,
                               grid->x.count, grid->y.count);
        if (!read_number(reader, &marks, &value))
            return REFUSE(reader, "'%s' is not a number; expected values with blanks between them",
                          current(reader).text);
        if (marks.point && marks.comma)
            return REFUSE(reader,
                          "'%s' is ambiguous, since the grid's values have both points "
                          "and commas; use one decimal mark",
                          current(reader).text);
        grid->values[i] = is_no_data(value, reader->header[NO_DATA]) ? NAN : value;
        advance(reader);
    }
    return !*reader->word || REFUSE(reader,
                                    "'%s' is beyond the header's %d x %d values; check "
                                    "ncols and nrows",
                                    current(reader).text, grid->x.count, grid->y.count);
}

static grid_axis_t axis_of(const reader_t *reader, item_t count, item_t origin, item_t spacing)
{
    return (grid_axis_t){(int)reader->header[count], reader->header[origin],
                         reader->set_by[origin]->centred ? 0.5 : 0, reader->header[spacing]};
}

bool grid_parse(grid_t *grid, const char *text, const char *path, fault_t *fault)
{
    *grid = (grid_t){0};
    reader_t reader = {
        .path = path, .fault = fault, .word = text, .line = 1, .header[NO_DATA] = -9999};
    if (!read_header(&reader) || !check_size(&reader))
        return false;
    grid->x = axis_of(&reader, COLUMNS, WEST, DX);
    grid->y = axis_of(&reader, ROWS, SOUTH, DY);
    ALLOC(grid->values, grid->x.count * grid->y.count);
    return read_values(&reader, grid);
}

void grid_free(grid_t *grid)
{
    free(grid->values);
    *grid = (grid_t){0};
}

// The two centres on either side of a point along one axis, and their weights.
typedef struct {
    int index[2];
    double weight[2];
} bracket_t;

static bool find_bracket(const grid_axis_t *axis, double coordinate, bracket_t *bracket)
{
    // Subtracting the origin first is exact for nearby coordinates, however large they are.
    const double position = (coordinate - axis->origin) / axis->spacing + axis->inset;
    const int count = axis->count;
    if (!(position >= -SLACK && position <= count + SLACK))
        return false;
    const double centres = fmin(fmax(position - 0.5, 0), count - 1);
    const int low = (int)centres;
    const double beyond = centres - low;
    *bracket = (bracket_t){{low, low + 1 < count ? low + 1 : low}, {1 - beyond, beyond}};
    return true;
}

grid_result_t grid_sample(const grid_t *grid, vector_t point, double *value)
{
    bracket_t x;
    bracket_t y;
    if (!find_bracket(&grid->x, point.x, &x) || !find_bracket(&grid->y, point.y, &y))
        return GRID_OUTSIDE;

    bool on_data = false;
    double sum = 0;
    double total_weight = 0;
    double low = INFINITY;
    double high = -INFINITY;
    for (int k = 0; k < 4; k++) {
        const int row = grid->y.count - 1 - y.index[k / 2];
        const double centre = grid->values[row * grid->x.count + x.index[k % 2]];
        if (isnan(centre))
            continue;
        const double weight = x.weight[k % 2] * y.weight[k / 2];
        on_data |= fmin(x.weight[k % 2], y.weight[k / 2]) >= 0.5 - SLACK;
        sum += weight * centre;
        total_weight += weight;
        low = fmin(low, centre);
        high = fmax(high, centre);
    }
    if (!on_data)
        return GRID_NO_DATA;
    *value = fmin(fmax(sum / total_weight, low), high); // so that level ground is exactly level
    return GRID_FOUND;
}
