// Taking over the output folder.
#pragma once

#include "src/run/lock.h"
#include "src/run/record.h"
#include "src/run/run.h"

// Makes sure that no other run is using the folder or has left a checkpoint there, or for a
// restart that one has. It changes no result. `lock` is to be given to lock_release, also after
// a failure. Collective.
bool folder_claim(const run_t *run, lock_t **lock, fault_t *fault);

// What the case as it runs is called in the folder. Not collective.
const char *folder_case_name(const run_t *run);

// Refuses to continue a table that the case has changed. Then removes the results that the record
// does not account for, writes case.ini and the mesh of a .geo, and opens the files of the gauges
// and lines. Collective.
bool folder_prepare(run_t *run, record_t *record, fault_t *fault);

// Writes out what the gauges and lines hold; if `durable`, through to the disk, with the kept
// mesh. Collective.
bool folder_flush(const run_t *run, bool durable, fault_t *fault);
