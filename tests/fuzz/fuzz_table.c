// Time tables: whatever is accepted has increasing times, and is interpolated between its rows.
#include <math.h>

#include "io/time_table.h"
#include "tests/fuzz/text_input.h"

static void check_table(const time_table_t *table)
{
    require(table->count > 0, "a table has a row");
    for (int i = 0; i < table->count; i++) {
        const time_row_t *row = &table->rows[i];
        require(isfinite(row->time) && isfinite(row->value), "rows are finite");
        require(time_table_at(table, row->time) == row->value, "a row's time gives its value");
        if (i == 0)
            continue;
        const time_row_t *before = row - 1;
        require(time_table_next(table, before->time) == row->time, "times increase");
        const double middle = time_table_at(table, before->time / 2 + row->time / 2);
        require(middle >= fmin(before->value, row->value) &&
                    middle <= fmax(before->value, row->value),
                "values lie between their rows");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = decoded(data, size);
    if (!text)
        return 0;
    fault_t fault = {0};
    time_table_t table;
    const bool read = time_table_parse(&table, text, "input", &fault);
    require(read == fault_clear(&fault), "a table is refused exactly when a fault says why");
    if (read)
        check_table(&table);
    time_table_free(&table);
    free(text);
    return 0;
}
