#include "io/field.h"

#include <float.h>
#include <string.h>

#include "base/alloc.h"
#include "io/config_store.h"
#include "io/expression.h"
#include "io/input.h"
#include "io/text.h"

static const double WATER_DENSITY = 1000; // kg/m3, as meteorologists count rain

typedef struct {
    input_t *input;
    double *variable; // in the expression
    double divisor;   // from what the input measures to what the key does
} term_t;

// A constant has neither an expression nor terms, and file:PATH has one term alone.
struct field {
    range_t range;
    bool in_space, in_time;
    double constant;
    expression_t *expression;
    int term_count;
    term_t *terms;
    int ranging_count;
    ranging_t *ranging; // t, then each table in time; NULL until field_is_settled needs them
    int variable_count;
    double **variables; // in the expression; NULL for one that it does not use
    char *label;        // "origin: [section] key = value", which starts each message
};

typedef struct {
    field_t *field;
    config_t *config;
    const char *section;
    const config_key_t *key;
    config_entry_t *entry;
    const char *const *variables;
    fault_t *fault;
} field_reader_t;

static bool key_is_among(const field_reader_t *reader, const char *const *names)
{
    while (*names && strcmp(reader->key->name, *names) != 0)
        names++;
    return *names != NULL;
}

#define KEY_IS(reader, ...) key_is_among(reader, (const char *const[]){__VA_ARGS__, NULL})

// Whether a table without titles is more likely a profile than a time series.
static bool is_usually_steady(const field_reader_t *reader)
{
    return KEY_IS(reader, "bed", "manning", "porosity", "section") ||
           strcmp(reader->section, "initial") == 0;
}

// Between two rows in range every value is, so a run need not start to find a bad one.
static bool check_rows(const field_reader_t *reader, const input_t *input)
{
    const range_t range = reader->field->range;
    for (int i = 0; i < input->table.count; i++) {
        const table_row_t *row = &input->table.rows[i];
        if (!config_in_range(range, row->value))
            return fault_input(reader->fault, input->path, row->line,
                               "[%s] %s is %.15g at %s = %.15g; it must be %s",
                               EXCERPT(reader->section), reader->entry->name, row->value,
                               table_axis_name(input->table.against), row->at,
                               config_range_need(range, row->value));
    }
    return true;
}

// `alone` says that the input is the whole field, and so must measure what the key does. An
// expression may well change the dimension, but its author may not know of the conversion to SI.
static bool check_unit(const field_reader_t *reader, term_t *term, bool alone)
{
    const input_t *input = term->input;
    const title_t *title = &input->title;
    const char *wanted = reader->key->unit, *label = reader->field->label;
    notes_t *notes = &input_set_of(reader->config)->notes;
    const bool comparable = wanted && unit_parse(wanted, &(unit_t){0});
    if (title->has != TITLE_KNOWN_UNIT || (comparable && unit_measures(&title->unit, wanted)))
        return true;
    const bool converted = !unit_is_si(&title->unit);
    const bool water = KEY_IS(reader, "rain") && unit_measures(&title->unit, "kg/m2/s");
    unit_t rate = title->unit;
    rate.powers[UNIT_TIME]--;
    if (water && alone)
        term->divisor = WATER_DENSITY;
    else if (water)
        notes_add(notes,
                  "%s: %s is in %s, which an expression takes as kg/m2/s; divide it by %g "
                  "for m/s of water",
                  label, input->path, title->unit_text.text, WATER_DENSITY);
    else if (alone && comparable && (converted || !unit_measures(&title->unit, "1")))
        return fault_input(reader->fault, label, 0,
                           "%s is in %s%s, which cannot be converted to %s; %s in [input.NAME], or "
                           "use it in an expression",
                           input->path, title->unit_text.text,
                           input->table.accumulated ? " per second" : "", wanted,
                           input_varies_in_time(input) && unit_measures(&rate, wanted)
                               ? "if it is a running total, set accumulated = yes, or else unit as "
                                 "in mm/15min,"
                               : "set unit or column");
    else if (converted)
        notes_add(notes, "%s: %s is in %s, and is converted to SI, where 1 becomes %.10g", label,
                  input->path, title->unit_text.text, unit_to_si(&title->unit, 1));
    return true;
}

// Depths change their sign for a key that is an elevation. An expression may do that itself.
static void check_direction(const field_reader_t *reader, term_t *term, bool alone)
{
    if (!term->input->downward || !KEY_IS(reader, "bed", "surface", "crest", "floor", "head"))
        return;
    term->divisor = alone ? -1 : 1;
    notes_add(&input_set_of(reader->config)->notes,
              alone ? "%s: %s counts downward, so its depths are made negative"
                    : "%s: %s counts downward, and an expression takes its depths as they are; an "
                      "elevation needs a minus sign before them",
              reader->field->label, term->input->path);
}

static bool add_term(const field_reader_t *reader, input_t *input, double *variable, bool alone)
{
    field_t *field = reader->field;
    if (!input)
        return false;
    if (input->kind == INPUT_TABLE && input->table.against == AXIS_SURFACE)
        return fault_input(reader->fault, field->label, 0, "%s is a rating curve, not a field",
                           input->path);
    RESIZE(field->terms, field->term_count + 1);
    term_t *term = &field->terms[field->term_count++];
    *term = (term_t){input, variable, 1};
    field->in_time |= input_varies_in_time(input);
    field->in_space |= !input_varies_in_time(input);
    input->on_cells |= strncmp(reader->section, "integral.", strlen("integral.")) == 0;
    input->is_length |= reader->key->unit && strcmp(reader->key->unit, "m") == 0;
    if (input->table.assumed_time && is_usually_steady(reader))
        notes_add(&input_set_of(reader->config)->notes,
                  "%s: no title says what %s is against, so it is read against time; set against "
                  "= t, x or y in [input.NAME]",
                  field->label, input->path);
    check_direction(reader, term, alone);
    return check_unit(reader, term, alone) && (!alone || check_rows(reader, input));
}

static table_options_t hints_of(const field_reader_t *reader, bool alone)
{
    return (table_options_t){.against = AXIS_FROM_TITLES,
                             .name = reader->key->name,
                             .wanted = reader->key->unit,
                             .total = alone ? TOTAL_IF_TITLED : TOTAL_NO,
                             .expects_time = strstr(reader->section, "boundary.") ||
                                             strstr(reader->section, "well.") ||
                                             strstr(reader->section, "source.")};
}

static bool read_expression(const field_reader_t *reader)
{
    field_t *field = reader->field;
    config_t *config = reader->config;
    const config_entry_t *entry = reader->entry;
    fault_t reason = {0};
    field->expression = config_compile(config, reader->section, entry, reader->variables, &reason);
    if (!field->expression) {
        char *path = config_resolve(config, entry, entry->value);
        if (!text_unreadable(path))
            config_refuse_value(reader->section, entry, reader->fault,
                                "to read this file, write file:%s", EXCERPT(entry->value));
        free(path);
        return fault_set(reader->fault, reason.status, "%s", reason.message);
    }
    field->in_space = expression_uses_space(field->expression);
    field->in_time = expression_uses_time(field->expression);
    const bool alone = expression_allows_name(entry->value);
    const char *section = NULL;
    int i = 0;
    for (; (section = config_section(config, INPUT_PREFIX, i)); i++) {
        double *variable = expression_input(field->expression, i);
        if (!variable)
            continue;
        input_t *input = input_named(config, section, hints_of(reader, alone), reader->fault);
        if (!add_term(reader, input, variable, alone))
            return false;
        if (input->raster && !input->raster->nearest &&
            expression_tests_equality(field->expression, i))
            notes_add(
                &input_set_of(config)->notes,
                "%s: %s is tested for equality, but its pixels are interpolated, which blends "
                "the codes of classes; set sampling = nearest in [%s]",
                field->label, input->path, section);
    }
    for (; reader->variables[field->variable_count]; field->variable_count++) {
        double *variable = expression_input(field->expression, i + field->variable_count);
        field->variables =
            alloc_resize(field->variables, (size_t)field->variable_count + 1, sizeof variable);
        field->variables[field->variable_count] = variable;
        field->in_space |= variable != NULL;
    }
    if (field->in_space || field->in_time)
        return true;
    field->constant = expression_at(field->expression, (point_t){0}, 0);
    return config_check_range(reader->section, entry, field->range, field->constant, reader->fault);
}

field_t *field_read(config_t *config, const char *section, const config_key_t *key, fault_t *fault)
{
    return field_read_over(config, section, key, (const char *const[]){NULL}, fault);
}

field_t *field_read_over(config_t *config, const char *section, const config_key_t *key,
                         const char *const *variables, fault_t *fault)
{
    config_entry_t *entry = config_take(config, section, key, fault);
    if (!entry)
        return NULL;
    field_t *field = alloc_zeroed(1, sizeof *field);
    field->range = key->range;
    field->label = alloc_format("%s: [%s] %s = %s", entry->origin, EXCERPT(section), entry->name,
                                EXCERPT(entry->value));
    // Reading an input may add defaults to the config, which would move the entry.
    const char *written = config_after_file_prefix(entry->value);
    const bool located = !written || config_locate(config, section, entry, written, fault);
    config_entry_t copy = *entry;
    const field_reader_t reader = {field, config, section, key, &copy, variables, fault};
    if (located &&
        (written
             ? add_term(&reader, input_of_path(config, copy.path, hints_of(&reader, true), fault),
                        NULL, true)
             : read_expression(&reader)))
        return field;
    field_free(field);
    return NULL;
}

void field_free(field_t *field)
{
    if (!field)
        return;
    expression_free(field->expression);
    free(field->terms);
    free(field->ranging);
    free(field->variables);
    free(field->label);
    free(field);
}

void field_set_variables(field_t *field, const double *values)
{
    for (int v = 0; v < field->variable_count; v++)
        if (field->variables[v])
            *field->variables[v] = values[v];
}

bool field_uses_variables(const field_t *field)
{
    for (int v = 0; v < field->variable_count; v++)
        if (field->variables[v])
            return true;
    return false;
}

bool field_is_of_variables(const field_t *field)
{
    return field->term_count == 0 && !field->in_time && !expression_uses_space(field->expression);
}

double field_of_variables(field_t *field, const double *values)
{
    field_set_variables(field, values);
    return expression_at(field->expression, (point_t){0}, 0);
}

bool field_varies_in_space(const field_t *field)
{
    return field->in_space;
}

bool field_varies_in_time(const field_t *field)
{
    return field->in_time;
}

bool field_uses_t(const field_t *field)
{
    return field->expression && expression_uses_time(field->expression);
}

bool field_covers(const field_t *field, double end, fault_t *fault)
{
    for (int i = 0; i < field->term_count; i++)
        if (!input_covers(field->terms[i].input, end, field->label, fault))
            return false;
    return true;
}

double field_next_time(const field_t *field, double time)
{
    double next = INFINITY;
    for (int i = 0; i < field->term_count; i++)
        if (input_varies_in_time(field->terms[i].input))
            next = fmin(next, table_next(&field->terms[i].input->table, time));
    return next;
}

double field_steady_until(const field_t *field, double time)
{
    bool steady = !field_uses_t(field);
    for (int i = 0; i < field->term_count; i++)
        if (input_varies_in_time(field->terms[i].input))
            steady &= table_is_level(&field->terms[i].input->table, time);
    return steady ? field_next_time(field, time) : time;
}

// Kept out of line, so that a constant field pays for none of it.
__attribute__((noinline)) static double varying_at(field_t *field, const input_place_t *place,
                                                   double time, fault_t *fault)
{
    double value = 0;
    for (const term_t *term = field->terms; term < field->terms + field->term_count; term++) {
        value = input_at(term->input, place, time, field->label, fault) / term->divisor;
        if (isnan(value))
            return 0;
        if (term->variable)
            *term->variable = value;
    }
    if (field->expression)
        value = expression_at(field->expression, place->point, time);
    if (config_in_range(field->range, value))
        return value;
    fault_input(fault, field->label, 0,
                "the value is %.10g at x = %.10g, y = %.10g, t = %.10g; it must be %s",
                isnan(value) ? NAN : value, place->point.x, place->point.y, time,
                config_range_need(field->range, value));
    return 0;
}

double field_in_cell(field_t *field, const mesh_t *mesh, lidx_t cell, point_t point, double time,
                     fault_t *fault)
{
    return field->in_space || field->in_time
               ? varying_at(field, &(input_place_t){point, mesh, cell}, time, fault)
               : field->constant;
}

double field_at(field_t *field, point_t point, double time, fault_t *fault)
{
    return field_in_cell(field, NULL, NO_INDEX, point, time, fault);
}

static void list_ranging(field_t *field)
{
    ALLOC(field->ranging, field->term_count + 1);
    field->ranging[field->ranging_count++].variable = expression_time(field->expression);
    for (const term_t *term = field->terms; term < field->terms + field->term_count; term++) {
        if (!input_varies_in_time(term->input))
            continue;
        const table_t *table = &term->input->table;
        bounds_t bounds = {INFINITY, -INFINITY};
        for (const table_row_t *row = table->rows; row < table->rows + table->count; row++)
            bounds = (bounds_t){fmin(bounds.low, row->value), fmax(bounds.high, row->value)};
        // A value between two rows may be rounded past either.
        const double slack = 4 * DBL_EPSILON * fmax(-bounds.low, bounds.high);
        field->ranging[field->ranging_count++] =
            (ranging_t){term->variable, {bounds.low - slack, bounds.high + slack}};
    }
}

bool field_is_settled(field_t *field, const mesh_t *mesh, lidx_t cell, point_t point, double time)
{
    if (!field->in_time || !field->expression)
        return !field->in_time;
    fault_t fault; // clearing its message would cost more than most fields
    fault.status = STATUS_DONE;
    const double value = field_in_cell(field, mesh, cell, point, time, &fault);
    if (!field->ranging)
        list_ranging(field);
    field->ranging[0].bounds = (bounds_t){time, DBL_MAX};
    return fault_clear(&fault) &&
           expression_is_constant(field->expression, field->ranging, field->ranging_count, value);
}
