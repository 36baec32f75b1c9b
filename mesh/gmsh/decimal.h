// Numbers from text that need not end with a zero byte, several times faster than by strtod.
#pragma once

#include "base/types.h"

// Appends the digits at `at` to `*value`, modulo 2^64. Returns where they end.
static inline const char *decimal_digits(const char *at, const char *end, uint64_t *value)
{
    uint64_t sum = *value;
    for (unsigned digit = 0; at < end && (digit = (unsigned char)*at - (unsigned)'0') < 10; at++)
        sum = 10 * sum + digit;
    *value = sum;
    return at;
}

// Reads the nearest double, as strtod would; the exponent may also follow Fortran's D. Returns
// where the number ends, or NULL if none starts at `at`.
const char *decimal_real(const char *at, const char *end, double *value);
