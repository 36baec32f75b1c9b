// Data that coarse cells pass over, and so never show to the indicator: a drop between their
// centroids, or a narrow inlet between the midpoints of their boundary faces.
#pragma once

#include "src/adapt/adapt.h"

// Raises the level that an owned cell wants if finer cells would see more of a boundary value or,
// before the first step, of an initial value. A fault is left for those cells to find. Collective.
void unseen_flag(const adapt_t *adapt, const outlook_t *outlook, double *levels);
