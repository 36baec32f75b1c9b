#include "io/rating.h"

#include <string.h>

#include "base/alloc.h"

static const input_t *find_curve(config_t *config, const char *section, const config_key_t *key,
                                 fault_t *fault)
{
    const table_options_t hints = {.against = AXIS_SURFACE, .name = "discharge", .wanted = "m3/s"};
    const char *name = config_text(config, section, key, fault), *input = NULL;
    for (int i = 0; (input = config_section(config, INPUT_PREFIX, i)); i++)
        if (strcmp(input + strlen(INPUT_PREFIX), name) == 0)
            return input_named(config, input, hints, fault);
    const char *path = config_file(config, section, key, fault);
    return *path ? input_of_path(config, path, hints, fault) : NULL;
}

static bool check_curve(const input_t *input, fault_t *fault)
{
    const table_t *curve = &input->table;
    if (input->kind != INPUT_TABLE || curve->against != AXIS_SURFACE || curve->step)
        return fault_input(fault, input->path, 0,
                           "a rating curve is a table of surfaces and discharges, which takes "
                           "neither against nor interpolation = step, and is no field's input");
    if (input->title.has == TITLE_KNOWN_UNIT && !unit_measures(&input->title.unit, "m3/s"))
        return fault_input(
            fault, input->path, 0,
            "the column '%s' is taken for the discharge, but is in %s; set column or "
            "unit in [input.NAME]",
            input->title.text.text, input->title.unit_text.text);
    if (curve->rows->value < 0)
        return fault_input(fault, input->path, curve->rows->line,
                           "the discharge is %.10g m3/s; a rating curve gives what leaves, which "
                           "is 0 or more",
                           curve->rows->value);
    const table_row_t *last = &curve->rows[curve->count - 1];
    for (const table_row_t *row = curve->rows + 1; row <= last; row++)
        if (row->value < row[-1].value)
            return fault_input(fault, input->path, row->line,
                               "the discharge falls from %.10g to %.10g m3/s as the surface rises "
                               "from %.10g to %.10g m; a rating curve must be monotone",
                               row[-1].value, row->value, row[-1].at, row->at);
    return last->value > curve->rows->value ||
           fault_input(fault, input->path, 0, "a rating curve needs two different discharges");
}

const table_t *rating_read(config_t *config, const char *section, const config_key_t *key,
                           fault_t *fault)
{
    const input_t *input = find_curve(config, section, key, fault);
    return input && check_curve(input, fault) ? &input->table : NULL;
}

double rating_discharge(const table_t *curve, double bed, double surface)
{
    const table_row_t *first = curve->rows, *last = first + curve->count - 1;
    if (surface < first->at)
        return surface > bed ? first->value * ((surface - bed) / (first->at - bed)) : 0;
    if (surface <= last->at)
        return table_at(curve, surface);
    const double slope = (last->value - last[-1].value) / (last->at - last[-1].at);
    return last->value + slope * (surface - last->at);
}
