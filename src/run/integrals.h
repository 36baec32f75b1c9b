// integrals.csv: what the domain stores, what crosses its boundaries, cross sections and wells, and
// the [integral.NAME] sections. A NULL integrals_t stands for a run without the file. Every
// function but integrals_history is collective.
#pragma once

#include "io/checkpoint.h"
#include "io/history.h"
#include "src/run/schedule.h"

#define INTEGRALS_FILE "integrals.csv"

typedef struct integrals integrals_t;

// Returns NULL if the case asks for none, or if that sets the fault. Touches no file.
integrals_t *integrals_create(const problem_t *problem, solver_t *solver,
                              const schedule_t *schedule, const char *folder, fault_t *fault);
void integrals_free(integrals_t *integrals);

history_t *integrals_history(const integrals_t *integrals);

// Takes the solver's state as the one before the next step.
bool integrals_start(integrals_t *integrals, fault_t *fault);

// Follows every step. Adds the rows that the step has passed; the row of time 0 has waited for the
// first step's rates.
bool integrals_record(integrals_t *integrals, fault_t *fault);

// For a run that ends without a step: adds the row of time 0, with no rates.
void integrals_finish(integrals_t *integrals);

// How many numbers integrals_save writes.
size_t integrals_entries(const integrals_t *integrals);
void integrals_save(const integrals_t *integrals, checkpoint_t *file);
void integrals_load(integrals_t *integrals, checkpoint_t *file);

// Counts the totals of the cross section in `section` from now on. Any other section is ignored.
void integrals_forget(integrals_t *integrals, const char *section);

// Finds the sides of its boundaries and cross sections again, between two steps. Collective.
bool integrals_relocate(integrals_t *integrals, fault_t *fault);
