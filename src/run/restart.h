// What goes into checkpoint.h5, and how a run continues from it. Every function is collective.
#pragma once

#include "src/run/record.h"
#include "src/run/run.h"

#define RESTART_FILE "checkpoint.h5"

bool restart_save(const run_t *run, const record_t *record, fault_t *fault);

// Writes a checkpoint and removes it, to learn early whether that can be done.
bool restart_try(const run_t *run, const record_t *record, fault_t *fault);

// Takes from the checkpoint what the solver's set-up depends on: its time, the date of t = 0 and an
// inherited far field. A missing checkpoint is left for folder_claim to refuse.
bool restart_prepare(run_t *run, fault_t *fault);

// Puts the solver in the saved state, and in the record the snapshots' times, the initial contents
// and what the case has changed. It changes no file.
bool restart_load(run_t *run, record_t *record, fault_t *fault);
