// Units as the titles of tables spell them, and their conversion to SI.
#pragma once

#include "io/scan.h"

enum { UNIT_LENGTH, UNIT_TIME, UNIT_MASS, UNIT_TEMPERATURE, UNIT_DIMENSIONS };

// SI = value * times / over + plus. The two factors stay apart so that 70 cm is exactly 0.7 m.
typedef struct {
    double times, over, plus;
    double powers[UNIT_DIMENSIONS];
} unit_t;

#define UNIT_ONE ((unit_t){.times = 1, .over = 1})

// Reads all of "m3/s", "mm h-1", "ft^3 per s", "m AOD" and the like. False if it is not known.
bool unit_parse(const char *text, unit_t *unit);

bool unit_is_si(const unit_t *unit);

// Whether it has the dimension of `other`, which must be known.
bool unit_measures(const unit_t *unit, const char *other);

// The SI unit of the same dimension, as "m3/s", "Pa" or "kg/m2/s", or "" for a plain number.
excerpt_t unit_si_name(const unit_t *unit);

static inline double unit_to_si(const unit_t *unit, double value)
{
    const double scaled = value * unit->times / unit->over;
    return unit->plus == 0 ? scaled : scaled + unit->plus;
}
