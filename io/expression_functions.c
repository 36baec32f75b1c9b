#include "io/expression_functions.h"

#include <math.h>
#include <stdbool.h>

static double sign(double a)
{
    return a == 0 || isnan(a) ? a : copysign(1, a);
}

// Has the sign of the divisor, so that mod(x, period) repeats across zero.
static double modulo(double a, double b)
{
    const double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

// Unlike fmin and fmax this passes a NaN on, so that it is reported.
static double extreme(const double *values, int count, double direction)
{
    double best = values[0];
    for (int i = 1; i < count; i++)
        if (direction * values[i] > direction * best || isnan(values[i]))
            best = values[i];
    return best;
}

static double minimum(const double *values, int count)
{
    return extreme(values, count, -1);
}

static double maximum(const double *values, int count)
{
    return extreme(values, count, 1);
}

const expression_function_t expression_functions[] = {
    {"abs", .of_one = fabs},     {"sign", .of_one = sign},
    {"sqrt", .of_one = sqrt},    {"cbrt", .of_one = cbrt},
    {"exp", .of_one = exp},      {"log", .of_one = log},
    {"ln", .of_one = log},       {"log10", .of_one = log10},
    {"log2", .of_one = log2},    {"sin", .of_one = sin},
    {"cos", .of_one = cos},      {"tan", .of_one = tan},
    {"asin", .of_one = asin},    {"acos", .of_one = acos},
    {"atan", .of_one = atan},    {"sinh", .of_one = sinh},
    {"cosh", .of_one = cosh},    {"tanh", .of_one = tanh},
    {"asinh", .of_one = asinh},  {"acosh", .of_one = acosh},
    {"atanh", .of_one = atanh},  {"erf", .of_one = erf},
    {"erfc", .of_one = erfc},    {"floor", .of_one = floor},
    {"ceil", .of_one = ceil},    {"round", .of_one = round},
    {"rint", .of_one = rint},    {"pow", .of_two = pow},
    {"atan2", .of_two = atan2},  {"hypot", .of_two = hypot},
    {"mod", .of_two = modulo},   {"min", .of_many = minimum},
    {"max", .of_many = maximum}, {0},
};

static double unchanged(double a)
{
    return a;
}

static double both(double a, double b)
{
    return a != 0 && b != 0;
}

static double either(double a, double b)
{
    return a != 0 || b != 0;
}

muParserHandle_t expression_new_parser(void)
{
    enum { OR_PRECEDENCE = 1, AND_PRECEDENCE = 2 }; // as for muparser's own
    muParserHandle_t parser = mupCreate(muBASETYPE_FLOAT);
    mupClearConst(parser);
    mupClearFun(parser);
    mupDefinePostfixOprt(parser, EXPRESSION_SHIELD, unchanged, false);
    mupDefineOprt(parser, "&", both, AND_PRECEDENCE, muOPRT_ASCT_LEFT, false);
    mupDefineOprt(parser, "|", either, OR_PRECEDENCE, muOPRT_ASCT_LEFT, false);
    return parser;
}
