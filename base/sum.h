// Sums without rounding, so that the order of the terms cannot show in the result.
//
// A sum is one long fixed-point number that spans the whole range of a double (Kulisch's
// accumulator). Two sums are merged by adding their words, which MPI can do.
#pragma once

#include "base/types.h"

enum { SUM_DIGITS = 68 };

// Starts as {0}. Every member is an int64_t.
typedef struct {
    int64_t digits[SUM_DIGITS]; // base 2^32, lowest first; the rest of each word holds carries
    int64_t not_finite;         // how many terms were NaN or infinite
    int64_t pending;            // additions since the carries were last passed on
} sum_t;

void sum_add(sum_t *sum, double term);
void sum_merge(sum_t *sum, const sum_t *other);

// Passes the carries on. The value stays the same, and the words have room to be added again.
void sum_carry(sum_t *sum);

// The value to within an ulp, or NaN if a term was not finite.
double sum_value(const sum_t *sum);
