// How a file was read, for its user to check: as JSON, whose "text" says it all in one line.
#pragma once

#include "io/input.h"
#include "io/json.h"

// A list, with an object for each input that the case has opened.
json_t *input_report(config_t *config);

// The same for one column of a table.
json_t *input_report_table(const table_t *table, const char *path);

// Prints the line of each object in the list.
void input_report_print(const json_t *reports, FILE *stream);
