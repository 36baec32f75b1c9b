// The steady isentropic flow of an ideal gas along a nozzle (INRIA research report 4506, 5.3.1). It
// keeps rho u S, p / rho^gamma and c^2 / (gamma - 1) + u^2 / 2, where S is the section.
#pragma once

#include "src/exact/gas.h"

// Takes the gas to where the section is `widening` times as large, on the same side of the speed of
// sound. Returns false if the flow cannot pass there.
bool exact_nozzle(double gamma, double widening, exact_gas_t *gas);
