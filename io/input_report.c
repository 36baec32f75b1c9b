#include "io/input_report.h"

#include <stdarg.h>
#include <string.h>

// An object, with its line so far.
typedef struct {
    json_t *object;
    char line[4096];
} input_account_t;

PRINTF_LIKE(2) static void say(input_account_t *account, const char *format, ...)
{
    const size_t used = strlen(account->line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(account->line + used, sizeof account->line - used, format, arguments);
    va_end(arguments);
}

static void keep(const input_account_t *account, const char *key, json_t *value)
{
    json_object_set_new(account->object, key, value);
}

static json_t *text_or_null(const char *text)
{
    return text && *text ? json_text(text) : json_null();
}

static json_t *pair_of(double first, double second)
{
    return json_pack("[oo]", json_number(first), json_number(second));
}

static input_account_t open_account(const char *section, const char *path, const char *kind)
{
    input_account_t account = {.object = json_object()};
    const char *name = section ? section + strlen(INPUT_PREFIX) : NULL;
    keep(&account, "name", text_or_null(name));
    keep(&account, "file", json_text(path));
    keep(&account, "kind", json_string(kind));
    say(&account, "%s%s%s: ", name ? name : "", name ? " = " : "", path);
    return account;
}

static json_t *close_account(const input_account_t *account)
{
    keep(account, "text", json_text(account->line));
    return account->object;
}

// The unit that the file has, and the range in SI unless no value is known.
static void add_values(input_account_t *account, const title_t *title, const char *which,
                       double low, double high)
{
    const bool known = title->has == TITLE_KNOWN_UNIT;
    const excerpt_t si = known ? unit_si_name(&title->unit) : (excerpt_t){""};
    keep(account, "unit", text_or_null(known ? title->unit_text.text : NULL));
    keep(account, "si_unit", known ? json_text(si.text) : json_null());
    keep(account, "range", low <= high ? pair_of(low, high) : json_null());
    say(account, "; %s%s", known ? "in " : "no unit, so SI", known ? title->unit_text.text : "");
    if (low <= high)
        say(account, "; %s from %.6g to %.6g%s%s", which, low, high, *si.text ? " " : "", si.text);
}

static void add_column(input_account_t *account, const char *key, const char *title_key, int number,
                       const title_t *title)
{
    keep(account, key, json_integer(number));
    keep(account, title_key, text_or_null(title->text.text));
    say(account, *title->text.text ? "column %d '%s'" : "column %d", number, title->text.text);
}

// Dates are given in the zone of t = 0.
static void add_dates(input_account_t *account, const table_t *table, double first, double last)
{
    const excerpt_t start = date_write(&table->start, 0);
    const excerpt_t ends[] = {date_write(&table->start, first), date_write(&table->start, last)};
    keep(account, "zone", text_or_null(table->zone.text));
    keep(account, "start", json_text(start.text));
    keep(account, "dates", json_pack("[ss]", ends[0].text, ends[1].text));
    say(account, ", %s to %s, %s%s", ends[0].text, ends[1].text,
        *table->zone.text ? "zone " : "no zone", table->zone.text);
}

static void add_table(input_account_t *account, const table_t *table)
{
    const table_row_t *first = table->rows, *last = first + table->count - 1;
    const title_t *axis = &table->axis_title;
    const char *against = table_axis_name(table->against);
    add_column(account, "column", "title", table->column, &table->title);
    say(account, " against ");
    add_column(account, "axis_column", "axis_title", table->axis_column, axis);
    keep(account, "against", json_string(against));
    keep(account, "axis_unit",
         text_or_null(axis->has == TITLE_KNOWN_UNIT ? axis->unit_text.text : NULL));
    if (axis->has == TITLE_KNOWN_UNIT)
        say(account, " in %s", axis->unit_text.text);

    int rows = 0;
    double low = INFINITY, high = -INFINITY;
    for (const table_row_t *row = first; row <= last; row++) {
        rows += !isnan(row->value);
        low = fmin(low, row->value);
        high = fmax(high, row->value);
    }
    keep(account, "rows", json_integer(rows));
    keep(account, "gaps", json_integer(table->gap_count));
    keep(account, "span", pair_of(first->at, last->at));
    say(account, "; %d row%s", rows, rows == 1 ? "" : "s");
    if (table->gap_count > 0)
        say(account, " and %d gap%s", table->gap_count, table->gap_count == 1 ? "" : "s");
    say(account, ", %s = %.10g to %.10g %s", against, first->at, last->at,
        table->against == AXIS_T ? "s" : "m");
    if (table->dated)
        add_dates(account, table, first->at, last->at);
    keep(account, "interpolation", json_string(table->step ? "step" : "linear"));
    keep(account, "accumulated", json_boolean(table->accumulated));
    add_values(account, &table->title,
               table->accumulated ? "a running total, with rates"
               : table->step      ? "steps"
                                  : "values",
               low, high);
}

static void add_place(input_account_t *account, const input_t *input, box_t box)
{
    keep(account, "x", pair_of(box.low.x, box.high.x));
    keep(account, "y", pair_of(box.low.y, box.high.y));
    keep(account, "crs", text_or_null(input->crs.text));
    say(account, ", x = %.10g to %.10g, y = %.10g to %.10g, %s%s", box.low.x, box.high.x, box.low.y,
        box.high.y, input->crs.text ? "in " : "no coordinate system",
        input->crs.text ? input->crs.title.text : "");
}

static void add_raster(input_account_t *account, const input_t *input)
{
    const raster_axis_t *x = &input->raster->source.x, *y = &input->raster->source.y;
    const char *sampling = input->mean ? "mean" : input->raster->nearest ? "nearest" : "point";
    const bool even = !x->centres && !y->centres;
    keep(account, "variable", text_or_null(input->variable.text));
    keep(account, "size", json_pack("[ii]", x->count, y->count));
    keep(account, "pixel", even ? pair_of(x->spacing, y->spacing) : json_null());
    keep(account, "sampling", json_string(sampling));
    keep(account, "downward", json_boolean(input->downward));
    if (*input->variable.text)
        say(account, "variable %s, ", input->variable.text);
    say(account, "%d x %d %spixels", x->count, y->count, even ? "" : "uneven ");
    if (even)
        say(account, " of %.7g x %.7g", x->spacing, y->spacing);
    add_place(account, input, raster_box(input->raster));
    say(account, "; sampling %s%s", sampling, input->downward ? "; counts downward" : "");
    add_values(account, &input->title, "pixels used", input->low, input->high);
}

static void add_polygons(input_account_t *account, const input_t *input)
{
    const polygons_t *polygons = &input->polygons;
    json_t *missed = json_array();
    double low = INFINITY, high = -INFINITY;
    for (const polygon_t *polygon = polygons->list; polygon < polygons->list + polygons->count;
         polygon++) {
        low = fmin(low, unit_to_si(&input->title.unit, polygon->value));
        high = fmax(high, unit_to_si(&input->title.unit, polygon->value));
        if (input->on_cells && !polygon->marked)
            json_array_append_new(missed, json_integer(polygon->feature));
    }
    keep(account, "polygons", json_integer(polygons->count));
    say(account, "%d polygon%s", polygons->count, polygons->count == 1 ? "" : "s");
    add_place(account, input, polygons->box);
    add_values(account, &input->title, "values", low, high);
    keep(account, "outside", json_number(input->outside));
    keep(account, "missed_features", missed);
    say(account, ", and %.6g outside", input->outside);
}

json_t *input_report_table(const table_t *table, const char *path)
{
    input_account_t account = open_account(NULL, path, "table");
    add_table(&account, table);
    return close_account(&account);
}

json_t *input_report(config_t *config)
{
    static const char *const kinds[] = {
        [INPUT_TABLE] = "table", [INPUT_RASTER] = "raster", [INPUT_POLYGONS] = "polygons"};
    const input_set_t *set = input_set_of(config);
    json_t *reports = json_array();
    for (int i = 0; i < set->count; i++) {
        const input_t *input = set->list[i];
        input_account_t account = open_account(input->section, input->path, kinds[input->kind]);
        if (input->kind == INPUT_TABLE)
            add_table(&account, &input->table);
        else if (input->kind == INPUT_RASTER)
            add_raster(&account, input);
        else
            add_polygons(&account, input);
        json_array_append_new(reports, close_account(&account));
    }
    return reports;
}

void input_report_print(const json_t *reports, FILE *stream)
{
    for (size_t i = 0; i < json_array_size(reports); i++)
        fprintf(stream, "input %s\n",
                json_string_value(json_object_get(json_array_get(reports, i), "text")));
}
