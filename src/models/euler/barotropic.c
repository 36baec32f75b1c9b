// The Euler equations of an isothermal or an isentropic gas, which has no equation for its energy.
#define IDEAL 0
#define GAS barotropic_gas
#include "src/models/euler/gas.h"
