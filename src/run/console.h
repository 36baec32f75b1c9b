// What rank 0 tells the user during a run. Results go to standard output, notices to standard
// error.
#pragma once

#include "src/run/record.h"
#include "src/run/run.h"

typedef struct {
    const run_t *run;
    const record_t *record;
    bool terminal;
    bool line_open; // the progress line, which the next one overwrites
    int notes_shown;
    double started; // by timer_now
    double due;     // when console_progress is next to be called
} console_t;

// Prints the notices so far, and what is about to run.
console_t console_open(const run_t *run, const record_t *record);
void console_progress(console_t *console, double now);

// Prints the remaining notices, and the main points of the run's summary.
void console_close(console_t *console, const fault_t *outcome);

// Prints the notes from `first` on.
void console_notes(const notes_t *notes, int first);
