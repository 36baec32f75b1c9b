#include "src/study/richardson.h"

#include <math.h>

// Roache's factor of safety for an order that was observed on three meshes.
static const double safety = 1.25;

static const double lowest_order = 0.01, highest_order = 16;

double richardson_order(double coarse_error, double fine_error, double ratio)
{
    const double order = log(coarse_error / fine_error) / log(ratio);
    return isfinite(order) ? order : NAN;
}

double richardson_error(double difference, double order, double ratio)
{
    return order >= lowest_order ? difference / (pow(ratio, order) - 1) : NAN;
}

double richardson_gci(double error, double size)
{
    return error == 0 ? 0 : safety * fabs(error / size);
}

// The first change over the second, if f = f0 + C h^p. It grows with p.
static double change_ratio(const double h[3], double order)
{
    return (pow(h[0] / h[1], order) - 1) / (1 - pow(h[2] / h[1], order));
}

richardson_t richardson_of(const double values[3], const double h[3], double noise)
{
    const double first = values[1] - values[0], second = values[2] - values[1];
    if (fabs(first) <= noise && fabs(second) <= noise)
        return (richardson_t){NAN, values[2], 0};

    double low = lowest_order, high = highest_order;
    const double seen = first / second;
    if (!(h[0] > h[1] && h[1] > h[2] && seen > change_ratio(h, low) &&
          seen < change_ratio(h, high)))
        return (richardson_t){NAN, NAN, NAN}; // it oscillates, or does not settle
    for (int halving = 0; halving < 60; halving++) {
        const double middle = 0.5 * (low + high);
        if (change_ratio(h, middle) < seen)
            low = middle;
        else
            high = middle;
    }
    const double error = richardson_error(second, low, h[1] / h[2]);
    return (richardson_t){low, values[2] + error, richardson_gci(error, values[2])};
}
