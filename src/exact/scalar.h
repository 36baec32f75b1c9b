// The Riemann problem of a scalar law c_t + f(c)_x = 0, solved exactly. Nothing here allocates.
//
// The jump is at x = 0, and `speed` is x/t.
#pragma once

#include <stdbool.h>

typedef struct {
    double value, slope; // f and f′
} exact_flux_t;

typedef exact_flux_t exact_flux_function_t(const void *context, double c);

// The entropy solution, for any smooth flux whose inflection points are more than 1/128 of the jump
// apart.
double exact_scalar_at(exact_flux_function_t *flux, const void *context, double left, double right,
                       double speed);

// Advection, c_t + a c_x = -a c z_x, where the bed z is higher by `rise` for x > 0. The step keeps
// c exp(z).
double exact_advection_at(double a, double left, double right, double rise, double speed);

// Burgers' equation, c_t + a c c_x = -a c z_x, likewise. The step keeps c + z, unless c falls to
// zero or a shock stands on it. Returns NaN if the solution depends on the step's shape, as it does
// where a step down drives two states of opposite sign apart.
double exact_burgers_at(double a, double left, double right, double rise, double speed);
