// The range of an expression while some of its variables range, by interval arithmetic.
//
// Each operation is the one that muparser does, and rounds alike. So a range of one value says that
// the expression has exactly that value throughout.
#pragma once

#include "io/expression_functions.h"

typedef struct {
    double low, high;
} bounds_t;

// One word of an expression whose syntax has been checked.
typedef struct {
    enum { TOKEN_NUMBER, TOKEN_VARIABLE, TOKEN_FUNCTION, TOKEN_SYMBOL } kind;
    char symbol[3]; // an operator or a parenthesis; empty in the token that ends the list
    union {
        double number;
        const double *variable;
        const expression_function_t *function;
    };
} expression_token_t;

// A variable that takes any value within its bounds. The others keep their present values.
typedef struct {
    const double *variable;
    bounds_t bounds;
} ranging_t;

// The bounds may be wider than the true range. They are infinite where nothing is known.
bounds_t bounds_of_tokens(const expression_token_t *tokens, const ranging_t *ranging, int count);
