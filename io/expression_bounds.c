#include "io/expression_bounds.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

static const bounds_t ANY = {-INFINITY, INFINITY};

typedef struct {
    const expression_token_t *next;
    const ranging_t *ranging;
    int count;
} token_reader_t;

// From the loosest binding to the tightest. A minus sign before a value binds as a product does.
enum { NO_OPERATOR, EITHER, BOTH, COMPARISON, SUM, PRODUCT, POWER };

static bounds_t exactly(double value)
{
    return isnan(value) ? ANY : (bounds_t){value, value};
}

static bool is_exact(bounds_t a)
{
    return a.low == a.high;
}

static bool is_zero(bounds_t a)
{
    return a.low == 0 && a.high == 0;
}

static bool is_nonzero(bounds_t a)
{
    return a.low > 0 || a.high < 0;
}

static bounds_t truth(bool surely, bool surely_not)
{
    return (bounds_t){surely, !surely_not};
}

static bounds_t hull(bounds_t a, bounds_t b)
{
    return (bounds_t){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static bounds_t between(double a, double b)
{
    return hull(exactly(a), exactly(b));
}

// Zero times any value is zero, which is how a mask confines a term to its own cells.
static bounds_t product(bounds_t a, bounds_t b)
{
    if (is_zero(a) || is_zero(b))
        return exactly(0);
    return hull(between(a.low * b.low, a.low * b.high), between(a.high * b.low, a.high * b.high));
}

static bounds_t quotient(bounds_t a, bounds_t b)
{
    if (is_zero(a) && !is_zero(b))
        return exactly(0);
    if (!is_nonzero(b))
        return ANY;
    return hull(between(a.low / b.low, a.low / b.high), between(a.high / b.low, a.high / b.high));
}

static bounds_t less_than(bounds_t a, bounds_t b, bool or_equal)
{
    return or_equal ? truth(a.high <= b.low, a.low > b.high)
                    : truth(a.high < b.low, a.low >= b.high);
}

static bounds_t apply_operator(const char *symbol, bounds_t a, bounds_t b)
{
    const bool equal = is_exact(a) && is_exact(b) && a.low == b.low;
    const bool apart = a.high < b.low || b.high < a.low;
    switch (symbol[0]) {
    case '|':
        return truth(is_nonzero(a) || is_nonzero(b), is_zero(a) && is_zero(b));
    case '&':
        return truth(is_nonzero(a) && is_nonzero(b), is_zero(a) || is_zero(b));
    case '<':
        return less_than(a, b, symbol[1] == '=');
    case '>':
        return less_than(b, a, symbol[1] == '=');
    case '=':
        return truth(equal, apart);
    case '!':
        return truth(apart, equal);
    case '+':
        return between(a.low + b.low, a.high + b.high);
    case '-':
        return between(a.low - b.high, a.high - b.low);
    case '*':
        return product(a, b);
    case '/':
        return quotient(a, b);
    default:
        return is_exact(a) && is_exact(b) ? exactly(pow(a.low, b.low)) : ANY;
    }
}

static int binding_of(const expression_token_t *token)
{
    static const char *const operators[] = {
        [EITHER] = "|", [BOTH] = "&",     [COMPARISON] = "<>=!",
        [SUM] = "+-",   [PRODUCT] = "*/", [POWER] = "^",
    };
    for (int binding = EITHER; token->symbol[0] && binding <= POWER; binding++)
        if (strchr(operators[binding], token->symbol[0]))
            return binding;
    return NO_OPERATOR;
}

// Moves past the next token if it is this symbol.
static bool take(token_reader_t *reader, char symbol)
{
    const bool found = reader->next->symbol[0] == symbol;
    reader->next += found;
    return found;
}

// NOLINTBEGIN(misc-no-recursion): an expression's length and depth are limited

static bounds_t read_conditional(token_reader_t *reader);
static bounds_t read_operations(token_reader_t *reader, int least_binding);

// min and max rise with each argument. Any other function is known only at exact arguments.
static bounds_t read_call(token_reader_t *reader, const expression_function_t *function)
{
    take(reader, '(');
    bounds_t a = read_conditional(reader);
    if (function->of_one)
        a = is_exact(a) ? exactly(function->of_one(a.low)) : ANY;
    while (take(reader, ',')) {
        const bounds_t b = read_conditional(reader);
        if (function->of_many)
            a = between(function->of_many((double[]){a.low, b.low}, 2),
                        function->of_many((double[]){a.high, b.high}, 2));
        else
            a = is_exact(a) && is_exact(b) ? exactly(function->of_two(a.low, b.low)) : ANY;
    }
    take(reader, ')');
    return a;
}

static bounds_t read_value(token_reader_t *reader)
{
    const expression_token_t *token = reader->next++;
    if (token->kind == TOKEN_NUMBER)
        return exactly(token->number);
    if (token->kind == TOKEN_FUNCTION)
        return read_call(reader, token->function);
    if (token->kind == TOKEN_VARIABLE) {
        for (int i = 0; i < reader->count; i++)
            if (reader->ranging[i].variable == token->variable)
                return reader->ranging[i].bounds;
        return exactly(*token->variable);
    }
    if (token->symbol[0] == '-') {
        const bounds_t a = read_operations(reader, POWER);
        return (bounds_t){-a.high, -a.low};
    }
    const bounds_t inside = read_conditional(reader);
    take(reader, ')');
    return inside;
}

// Powers group from the right, and all else from the left.
static bounds_t read_operations(token_reader_t *reader, int least_binding)
{
    bounds_t a = read_value(reader);
    for (int binding = 0; (binding = binding_of(reader->next)) >= least_binding;) {
        const char *symbol = reader->next++->symbol;
        a = apply_operator(symbol, a, read_operations(reader, binding + (binding < POWER)));
    }
    return a;
}

static bounds_t read_conditional(token_reader_t *reader)
{
    const bounds_t condition = read_operations(reader, EITHER);
    if (!take(reader, '?'))
        return condition;
    const bounds_t then = read_conditional(reader);
    take(reader, ':');
    const bounds_t otherwise = read_conditional(reader);
    return is_nonzero(condition) ? then : is_zero(condition) ? otherwise : hull(then, otherwise);
}

// NOLINTEND(misc-no-recursion)

bounds_t bounds_of_tokens(const expression_token_t *tokens, const ranging_t *ranging, int count)
{
    return read_conditional(&(token_reader_t){tokens, ranging, count});
}
