// summary.json. Both functions are collective.
#pragma once

#include "src/run/record.h"
#include "src/run/run.h"

#define SUMMARY_FILE "summary.json"

// What the whole domain now holds of each conserved quantity.
void summary_contents(const run_t *run, double *contents);

// `outcome` is how the run ended.
json_t *summary_create(const run_t *run, const record_t *record, const fault_t *outcome);
