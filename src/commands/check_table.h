// `ressac check --table`, through which `ressac plot` reads its measurements too.
#pragma once

#include "src/run/run.h"

// Prints how each column of the table at `case_path` is read, with its rows if `as_json`.
void check_table(comm_t comm, const run_request_t *request, bool as_json, fault_t *fault);
