// Observed orders, Richardson extrapolation and the grid convergence index (GCI). A result that the
// data do not support is NAN.
#pragma once

// The order p of errors that go as h^p.
double richardson_order(double coarse_error, double fine_error, double ratio);

// The error left on the finer of two meshes whose solutions differ by `difference`.
double richardson_error(double difference, double order, double ratio);

// An error band, as a fraction of `size`.
double richardson_gci(double error, double size);

typedef struct {
    double order, extrapolated, gci;
} richardson_t;

// From one quantity on three meshes of sizes `h`, coarsest first. The two ratios may differ. A
// change of less than `noise` counts as none.
richardson_t richardson_of(const double values[3], const double h[3], double noise);
