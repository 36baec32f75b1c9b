// Finds the keys in which two cases differ. No MPI.
#pragma once

#include "io/config.h"

// What config_write writes. To be freed.
char *config_as_text(const config_t *config);

// Reads such a text back. NULL if it is not a case.
config_t *config_of_text(const char *text);

// One key of either case, which both have as config_write gave it.
typedef struct {
    const char *section, *name;
    const char *values[2]; // the earlier and the present; NULL where the case lacks the key
    const char *paths[2];  // of the file or folder that each value names, or NULL
    bool differs;          // as numbers if both are, or else in the text or in a constant of it
} config_pair_t;

enum { EARLIER, PRESENT };

// Visits every key outside [constants].
void config_compare(config_t *earlier, config_t *present,
                    void (*visit)(const config_pair_t *pair, void *context), void *context);
