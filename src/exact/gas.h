// The Riemann problem of the Euler equations, solved exactly. Nothing here allocates.
//
// The jump is at x = 0, u is along x and v is carried with the gas. `speed` is x/t.
#pragma once

#include <stdbool.h>

// In every case the sound speed is √(γp/ρ).
typedef struct {
    double gamma;    // 1 for an isothermal gas
    bool barotropic; // p/ρ^γ is the same everywhere, across shocks too; otherwise the gas is ideal
} exact_gas_law_t;

typedef struct {
    double rho, u, v, p;
} exact_gas_t;

// Either state may be a vacuum, and so may the middle, unless the gas is isothermal. A vacuum is
// all zeros.
exact_gas_t exact_gas_at(exact_gas_law_t law, exact_gas_t left, exact_gas_t right, double speed);
