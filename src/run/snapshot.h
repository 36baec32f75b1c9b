// The state at one moment, as VTK files and along the lines.
#pragma once

#include "src/run/record.h"
#include "src/run/run.h"

// Collective.
bool snapshot_write(const run_t *run, record_t *record, fault_t *fault);
