// Seeded random numbers and a comparison of doubles, for the tests of pointwise formulas.
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

// Uniform between `low` and `high`, from Knuth's linear congruential generator.
static inline double draw(uint64_t *seed, double low, double high)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * ldexp((double)(*seed >> 11), -53);
}

#define assert_within(value, expected, tolerance)                                                  \
    do {                                                                                           \
        const double got_ = (value), expected_ = (expected);                                       \
        if (!(fabs(got_ - expected_) <= (tolerance)))                                              \
            fail_msg("%s is %.17g, not %.17g", #value, got_, expected_);                           \
    } while (0)
