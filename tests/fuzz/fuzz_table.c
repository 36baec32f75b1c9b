// Tables, with their titles, units and dates: whatever is accepted has an increasing axis,
// and is interpolated between its rows.
#include <math.h>

#include "io/table.h"
#include "tests/fuzz/text_input.h"

static void check_table(const table_t *table)
{
    require(table->count > 0, "a table has a row");
    unit_si_name(&table->title.unit);
    date_write(&table->start, table->rows->at);
    for (int i = 0; i < table->count; i++) {
        const table_row_t *row = &table->rows[i];
        require(isfinite(row->at) && isfinite(row->value), "rows are finite");
        require(table_at(table, row->at) == row->value, "a row's time gives its value");
        if (i == 0)
            continue;
        const table_row_t *before = row - 1;
        require(table_next(table, before->at) == row->at, "times increase");
        const double middle = table_at(table, before->at / 2 + row->at / 2);
        require(middle >= fmin(before->value, row->value) &&
                    middle <= fmax(before->value, row->value),
                "values lie between their rows");
    }
}

// Each is read as a case might ask for it. The size picks the way, so that a seed stays plain text.
static const date_t start = {.orders = DATE_ANY_ORDER, .days = {19794, 19794, 19794}};
static const table_options_t ways[] = {
    {.against = AXIS_FROM_TITLES, .name = "discharge", .expects_time = true, .wanted = "m3/s"},
    {.against = AXIS_FROM_TITLES, .wanted = "m/s", .total = TOTAL_IF_TITLED, .gap_word = "dry"},
    {.against = AXIS_T, .zone = "Europe/Paris", .total = TOTAL_YES},
    {.against = AXIS_T, .zone = "UTC+1", .start = &start},
    {.against = AXIS_FROM_TITLES, .name = "bed"},
    {.against = AXIS_T, .column = "2", .step = true, .start = &start, .nodata = {true, -1, false}},
    {.against = AXIS_T, .column = "q", .axis_column = "1", .time_unit = "min", .unit = "l/s"},
    {.against = AXIS_T, .date_orders = 1U << DATE_MDY, .nodata.no_guessing = true},
    {.against = AXIS_SURFACE, .name = "discharge"},
};

static void check_column(const table_t *table, const fault_t *fault, void *context)
{
    (void)context;
    for (int i = 0; fault_clear(fault) && i < table->count; i++)
        require(isfinite(table->rows[i].at) && !isinf(table->rows[i].value),
                "measurements are finite, or gaps");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = decoded(data, size);
    if (!text)
        return 0;
    fault_t fault = {0};
    table_t table;
    notes_t notes = {0};
    const table_options_t *way = &ways[size % COUNT_OF(ways)];
    char *copy = decoded(data, size);
    table_parse_each(copy, "input", way, check_column, NULL, &notes, &(fault_t){0});
    free(copy);
    const bool read = table_parse(&table, text, "input", way, &notes, &fault);
    notes_free(&notes);
    require(read == fault_clear(&fault), "a table is refused exactly when a fault says why");
    if (read)
        check_table(&table);
    table_free(&table);
    free(text);
    return 0;
}
