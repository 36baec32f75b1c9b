// Open sides that know the state beyond them. The normal points out of the domain.
//
// A wave that runs into that state at an angle a to the normal changes the normal velocity by
// cos a times the `kick` that goes with its change of pressure. Holding the side to this relation
// lets energy out and none in, for any cosine from 0 to 1. The angle is that of the change in
// velocity, as in van Dongeren and Svendsen (1997).
#pragma once

#include "src/explicit/pointwise.h"

// From the state beyond to the one inside, all in m/s.
typedef struct {
    double normal, along; // the change in velocity
    double kick;          // its size if one outgoing wave made the change in pressure
    double celerity;      // inside
} departure_t;

// Within 0.06 of the cosine up to 60 degrees, but flat at 90, so that noise opens no leak beside a
// wave that runs along the side. A pressure that has risen with no flow, as under rain, is no wave.
static inline double radiation_cosine(departure_t d)
{
    const double stir = 0.02 * lesser(fabs(d.kick), d.celerity);
    return square(d.normal) / (square(d.normal) + 0.4 * square(d.along) + square(stir) + TINY);
}

// The velocity that an incoming wave must take off for the relation to hold. `stiffness` is the
// kick that its pressure adds, for each unit of that velocity.
static inline double radiation_answer(departure_t d, double stiffness)
{
    const double cosine = radiation_cosine(d);
    return (d.normal - cosine * d.kick) / (1 + cosine * stiffness);
}

// Whether the state beyond sweeps all waves in, and so holds as it is. `fastest` is the speed of
// its most outward one. A shock that runs along the side must still get by.
static inline bool radiation_is_swept(departure_t d, double fastest)
{
    return fastest < 0 && fabs(d.along) < 0.1 * d.celerity;
}

// What flows in keeps this much of the change along the side: no more than a wave accounts for.
static inline double radiation_along(departure_t d)
{
    const double most = 2 * (1 - radiation_cosine(d)) * fabs(d.kick);
    return greater(lesser(d.along, most), -most);
}
