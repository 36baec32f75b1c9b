// The Euler equations of an ideal gas.
#define IDEAL 1
#define GAS ideal_gas
#include "src/models/euler/gas.h"
