// The zero of a function of one variable, between two points where its signs differ.
#pragma once

#include <math.h>

typedef double root_function_t(const void *context, double x);

// Regula falsi with the Illinois rule, to rounding. If the signs at the ends do not differ, which
// rounding can bring about, it returns the end where the function is smaller.
static inline double root_between(root_function_t *function, const void *context, double a,
                                  double b)
{
    double fa = function(context, a), fb = function(context, b);
    if ((fa < 0) == (fb < 0))
        return fabs(fa) < fabs(fb) ? a : b;
    for (int i = 0; i < 200 && fb != 0 && fabs(b - a) > 4e-16 * fabs(b); i++) {
        // Every eighth step halves the bracket, whatever the function's shape.
        const double x = b + (a - b) * (i % 8 == 7 ? 0.5 : fb / (fb - fa));
        if (x == b)
            break;
        const double fx = function(context, x);
        if ((fx < 0) != (fb < 0)) {
            a = b;
            fa = fb;
        } else {
            fa *= 0.5;
        }
        b = x;
        fb = fx;
    }
    return b;
}
