// The waves of a system c_t + A c_x = 0 with a constant matrix, and its Riemann problem. Nothing
// here allocates.
#pragma once

#include <stdbool.h>

enum { EXACT_LINEAR_MOST = 8 };

// A = Σ speeds[k] right[k] left[k]ᵀ, with the speeds in rising order.
typedef struct {
    int size;
    double speeds[EXACT_LINEAR_MOST];
    double right[EXACT_LINEAR_MOST][EXACT_LINEAR_MOST]; // right[k] is a unit eigenvector
    double left[EXACT_LINEAR_MOST][EXACT_LINEAR_MOST];  // left[j] · right[k] = δ_jk
} exact_waves_t;

// Takes the matrix row by row. Returns false if it is not hyperbolic: if an eigenvalue is complex,
// or an eigenvector is missing.
bool exact_linear_waves(exact_waves_t *waves, int size, const double *matrix);

// The solution at x/t = speed, for a jump at x = 0.
void exact_linear_at(const exact_waves_t *waves, const double *left, const double *right,
                     double speed, double *state);
