// A CSV file that grows with a run. Its first column is the time, and each of the other numbers
// comes from one rank. Rows wait in memory, so that most cost no message.
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "partition/comm.h"

typedef struct history history_t;

// `names` are those of the columns after the time. Touches no file. Not collective.
history_t *history_create(comm_t comm, const char *folder, const char *file_name,
                          const char *const *names, int count);
void history_free(history_t *history);

// Makes the ranks' rows `width` numbers long, after the time. Rank 0 then calls `combine` on each
// whole row, for the file's columns. No row may be waiting.
typedef void history_combine_t(const void *context, const double *raw, double *columns);
void history_gather_raw(history_t *history, int width, history_combine_t *combine,
                        const void *context);

// Refuses an existing file that has other columns. Collective.
bool history_continues(const history_t *history, fault_t *fault);

// Refuses a file with rows up to `time`, which later rows would not continue. `what` is the part of
// the case that has changed. Collective.
bool history_starts_after(const history_t *history, double time, const char *what, fault_t *fault);

// Opens the file and drops its rows after `time`, with any row that was cut short. Collective.
bool history_start(history_t *history, double time, fault_t *fault);

// Every rank adds the same rows, and sets its own numbers among the zeros that come back. A full
// history must be flushed first.
double *history_add(history_t *history, double time);
bool history_full(const history_t *history);

// Writes the waiting rows; if `durable`, through to the disk. Collective.
bool history_flush(history_t *history, bool durable, fault_t *fault);

// Reads the file back: each column's `final`, `min` and `max`, by its name. Not collective.
json_t *history_extremes(const history_t *history);

// Writes a comma and a column's name, quoted as in RFC 4180. A spreadsheet would run a name that
// starts like a formula, so such a name gets an apostrophe.
void history_put_name(FILE *stream, const char *name);
