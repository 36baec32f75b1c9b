// Arithmetic in x, y, z, t, named constants and named inputs, evaluated by muparser.
#pragma once

#include "base/fault.h"
#include "io/expression_bounds.h"

enum {
    EXPRESSION_MOST_LENGTH = 12000, // not counting blanks; muparser stops at 20,000
    EXPRESSION_MOST_DEPTH = 100,    // of parentheses
};

typedef struct expression expression_t;

typedef struct {
    const char *name;
    double value;
} constant_t;

// The names that an expression may use, besides pi and the functions.
typedef struct {
    const constant_t *constants;
    int count;
    bool variables; // x, y, z, t and the inputs
    const char *const *inputs;
    int input_count;
} scope_t;

// Returns NULL on failure. The fault then says what is wrong with the text, but not where that is.
expression_t *expression_compile(const char *text, const scope_t *scope, fault_t *fault);
void expression_free(expression_t *expression);

bool expression_uses_space(const expression_t *expression);
bool expression_uses_time(const expression_t *expression);

// Where to put the value of one of the scope's inputs, or NULL if the expression does not use it.
double *expression_input(expression_t *expression, int index);

// Whether that input stands on either side of == or !=.
bool expression_tests_equality(const expression_t *expression, int index);

double expression_at(expression_t *expression, point_t point, double time);

// Whether the expression surely keeps `value` while those variables range, and the others stay as
// the last expression_at had them. A variable is named by expression_input or expression_time.
bool expression_is_constant(const expression_t *expression, const ranging_t *ranging, int count,
                            double value);
const double *expression_time(const expression_t *expression);

// Whether a constant or an input may have this name.
bool expression_allows_name(const char *name);
