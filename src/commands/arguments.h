// The command line of a subcommand that takes one file.
#pragma once

#include "src/run/run.h"

// "--name" sets `flag`; "--name VALUE" or "--name=VALUE" sets `value`. Lists end with {0}.
typedef struct {
    const char *name; // with its dashes
    bool *flag;
    const char **value;
} option_t;

// Puts the file, each --set and the words after "--" into the request, and reads the command's own
// options. Not collective.
bool arguments_parse(const char *command, char *const *words, const option_t *options,
                     run_request_t *request, fault_t *fault);

// Follows arguments_parse, whether or not that succeeded.
void arguments_free(run_request_t *request);
