// The subcommands that are written in Python, as the package scripts/ressac.
#pragma once

#include "base/fault.h"

// Replaces this process by Python. `words` start with the subcommand's name and end with NULL.
// Returns only with a fault.
void script_execute(char *const *words, fault_t *fault);
