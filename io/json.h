// JSON values that always exist, where Jansson's own constructors may return NULL.
#pragma once

#include <jansson.h>

#include "base/fault.h"

// null if it is not finite.
json_t *json_number(double value);

// Text that is not UTF-8 is taken as Latin-1.
json_t *json_text(const char *text);

// Writes a file that appears whole or not at all.
bool json_save(const json_t *value, const char *folder, const char *name, fault_t *fault);
