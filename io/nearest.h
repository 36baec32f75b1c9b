// Advice for a name that is not known: the nearest one that is, or else the list.
#pragma once

#include "base/types.h"

// Starts as {.name = ...}, and is then offered each known name. Those must outlive it.
typedef struct {
    const char *name;
    const char *best; // NULL while no name is near enough
    int distance;
    char list[600];
    char advice[700];
} nearest_t;

void nearest_offer(nearest_t *nearest, const char *known);

// "did you mean 'gravity'?", or "expected one of: a, b, c".
const char *nearest_advice(nearest_t *nearest);
