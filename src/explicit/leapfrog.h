// Leap-frog at a fixed step, for the centred flux (INRIA research report 4506, sections 4 and 5):
//
//     w(n + 1) = w(n - 1) - 2 dt (net outflow of w(n)) / area.
//
// In a uniform medium with no open boundary it conserves the discrete energy, the sum over the
// cells of area (e(w(n), w(n)) + e(w(n + 1), w(n - 1))) / 2, where e is model_t's `energy`.
#pragma once

#include "src/solver.h"

typedef struct engine engine_t;
typedef struct leapfrog leapfrog_t;

// Gives the engine its older levels, if the flux leaps. The fault is the same on every rank.
bool leapfrog_attach(engine_t *engine, fault_t *fault);
void leapfrog_free(leapfrog_t *leapfrog); // takes NULL

// Takes the place of engine_advance.
bool leapfrog_advance(engine_t *engine, double until, bool *stop, fault_t *fault);

// Each adds its part to what the engine saves or reports. The second is collective.
void leapfrog_saved(engine_t *engine, saved_t *saved);
void leapfrog_report(const engine_t *engine, json_t *summary);
