// Every numerical flux, under the condition that a model must meet to have it. A flux's file is
// included on the first reading, and does nothing on the next.

#include "src/explicit/fluxes/srnhr.h"
LISTED(srnhr)

#include "src/explicit/fluxes/rusanov.h"
LISTED(rusanov)

#include "src/explicit/fluxes/hll.h"
LISTED(hll)
