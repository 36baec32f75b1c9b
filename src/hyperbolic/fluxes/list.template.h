// Every numerical flux, with the trait that a model needs to have it. A flux's file is included on
// the first reading, and does nothing on the next.
#include "src/hyperbolic/fluxes/srnhr.template.h"
LISTED(srnhr, true)
#include "src/hyperbolic/fluxes/rusanov.template.h"
LISTED(rusanov, true)
#include "src/hyperbolic/fluxes/hll.template.h"
LISTED(hll, true)
#include "src/hyperbolic/fluxes/srnhs.template.h"
LISTED(srnhs, traits.waves)
#include "src/hyperbolic/fluxes/roe.template.h"
LISTED(roe, traits.waves)
#include "src/hyperbolic/fluxes/vfroe.template.h"
LISTED(vfroe, traits.waves)
#include "src/hyperbolic/fluxes/vffc.template.h"
LISTED(vffc, traits.waves)
#include "src/hyperbolic/fluxes/lax_friedrichs.template.h"
LISTED(lax_friedrichs, traits.waves)
#include "src/hyperbolic/fluxes/lax_wendroff.template.h"
LISTED(lax_wendroff, traits.waves)
#include "src/hyperbolic/fluxes/steger_warming.template.h"
LISTED(steger_warming, traits.splitting)
#include "src/hyperbolic/fluxes/centred.template.h"
LISTED(centred, traits.energy)
#include "src/hyperbolic/fluxes/srnhr_weighted.template.h"
LISTED(srnhr_weighted, CONSERVED == 1)
#include "src/hyperbolic/fluxes/srnhr_implicit.template.h"
LISTED(srnhr_implicit, traits.implicit_source)

// An exact solver iterates, so `make vectorised` leaves it out.
#ifndef VECTOR_REPORT
#include "src/hyperbolic/fluxes/godunov.template.h"
LISTED(godunov, traits.riemann)
#endif
