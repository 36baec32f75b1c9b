// Every numerical flux, under the condition that a model must meet to have it. A flux's file is
// included on the first reading, and does nothing on the next.

#include "src/explicit/fluxes/srnhr.h"
LISTED(srnhr)

#include "src/explicit/fluxes/rusanov.h"
LISTED(rusanov)

#include "src/explicit/fluxes/hll.h"
LISTED(hll)

#ifdef HAS_WAVES
#include "src/explicit/fluxes/srnhs.h"
LISTED(srnhs)

#include "src/explicit/fluxes/roe.h"
LISTED(roe)

#include "src/explicit/fluxes/vfroe.h"
LISTED(vfroe)

#include "src/explicit/fluxes/vffc.h"
LISTED(vffc)

#include "src/explicit/fluxes/lax_friedrichs.h"
LISTED(lax_friedrichs)

#include "src/explicit/fluxes/lax_wendroff.h"
LISTED(lax_wendroff)
#endif

#ifdef HAS_SPLITTING
#include "src/explicit/fluxes/steger_warming.h"
LISTED(steger_warming)
#endif

#ifdef HAS_ENERGY
#include "src/explicit/fluxes/centred.h"
LISTED(centred)
#endif

// An exact solver iterates, so `make vectorised` leaves it out.
#if defined HAS_RIEMANN && !defined VECTOR_REPORT
#include "src/explicit/fluxes/godunov.h"
LISTED(godunov)
#endif
