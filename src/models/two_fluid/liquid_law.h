// Notices where the liquid's default law stops being water's. Its bulk modulus is P / a, so its
// speed of sound is water's at 1 bar, and grows as the root of the pressure.
#pragma once

#include "base/notes.h"
#include "src/models/two_fluid/mixture.h"

// Water's is within 5 % of this, in Pa, up to 20 MPa.
#define WATER_BULK_MODULUS 2.25e9

// The default law is out of its range where it is this many times too stiff or too soft. Sound is
// then off by a factor of 1.4: in pure liquid, over 2 bar and under 0.5 bar.
#define MAX_MODULUS_RATIO 2

// Whether the default law spoils the mixture's bulk modulus. A little vapour hides the liquid's.
static inline bool liquid_law_strays(const mixture_t *mix, double pressure, double void_fraction)
{
    const double vapour = void_fraction / mix->gamma, liquid = 1 - void_fraction;
    const double by_law = vapour + liquid * mix->a;
    const double in_water = vapour + liquid * pressure / WATER_BULK_MODULUS;
    return mix->default_liquid != 0 &&
           greater(by_law, in_water) > MAX_MODULUS_RATIO * lesser(by_law, in_water);
}

static inline void note_liquid_law(notes_t *notes)
{
    notes_add(
        notes,
        "the liquid's pressure strays far from 1 bar, the only one at which the default "
        "model.liquid_law = power has water's speed of sound: sound and water hammer are "
        "wrong. For water, set model.liquid_law = linear and model.liquid_sound_speed = 1500");
}
