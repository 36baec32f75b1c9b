// Still water over a bed, and its shores.
//
// Finer ground on a shore holds another volume under the same level, so a transfer there can keep
// the level or the volume, but not both. The shores of still water therefore take the finest level
// before the first step, and keep it until the water moves.
#pragma once

#include "src/adapt/adapt.h"

// Rounding, relative to a level.
#define LEVEL_ROUNDING 1e-13

// Whether any of these local cells is wet, all the wet ones are still and level, and no dry one is
// lower. If so, sets that level. `speed` is that of the waves there.
bool shores_find_lake(const operator_t *op, const lidx_t *cells, int count, double speed,
                      double *level);

// Raises the level that each owned cell on such a shore wants. Before the first step, that includes
// a cell whose finest cells would show a shore, such as an islet. Collective, but the fault is this
// rank's.
void shores_flag(const adapt_t *adapt, const outlook_t *outlook, double *levels, fault_t *fault);
