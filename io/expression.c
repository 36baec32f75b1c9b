// The text is gone through once before muparser sees it. That pass binds the names, and refuses
// what muparser would take in a sense that nobody means: "9,81", "x = 1", "0 < x < 1".
#include "io/expression.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/alloc.h"
#include "io/nearest.h"
#include "io/scan.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
#define REFUSE(pass, ...) fault_set((pass)->fault, STATUS_BAD_INPUT, __VA_ARGS__)

enum { X, Y, Z, T, VARIABLES };
enum { LONGEST_NAME = 99 }; // muparser's limit

static const char *const variable_names[VARIABLES] = {"x", "y", "z", "t"};

struct expression {
    muParserHandle_t parser;
    double variables[VARIABLES];
    bool uses[VARIABLES];
    int token_count;
    expression_token_t *tokens;
    struct {
        double value;
        bool used, equated;
        size_t last_use; // in the text that muparser gets
    } inputs[];
};

// The whole text, or the inside of a pair of parentheses.
typedef struct {
    const expression_function_t *function; // whose arguments these are, if any
    int commas;
    int open_conditions; // each ? still without its :
    bool compared;       // since the last operator that binds less tightly
    bool equates;        // that comparison is == or !=
    size_t operand;      // where its left side starts, in the text that muparser gets
} nesting_t;

typedef struct {
    expression_t *expression;
    const scope_t *scope;
    fault_t *fault;
    const char *next;
    bool after_value; // so that an operator is due
    bool after_variable;
    int depth;
    nesting_t levels[EXPRESSION_MOST_DEPTH + 1];
    size_t length;
    char plain[EXPRESSION_MOST_LENGTH * 3 / 2 + 2]; // what muparser gets, with shields added
} pass_t;

// Moves on by `consumed` characters, which muparser is to read as `text`. Always returns true.
static bool emit(pass_t *pass, size_t consumed, const char *text, size_t length)
{
    memcpy(pass->plain + pass->length, text, length);
    pass->length += length;
    pass->next += consumed;
    return true;
}

static void add_token(const pass_t *pass, expression_token_t token)
{
    expression_t *expression = pass->expression;
    RESIZE(expression->tokens, expression->token_count + 1);
    expression->tokens[expression->token_count++] = token;
}

// As `emit`, for an operator or a parenthesis.
static bool emit_symbol(pass_t *pass, size_t consumed, const char *text, size_t length)
{
    expression_token_t token = {.kind = TOKEN_SYMBOL};
    memcpy(token.symbol, text, length);
    if (length > 0)
        add_token(pass, token);
    return emit(pass, consumed, text, length);
}

static void define_constant(const pass_t *pass, const char *name, double value)
{
    mupDefineConst(pass->expression->parser, name, value);
    add_token(pass, (expression_token_t){TOKEN_NUMBER, .number = value});
}

static void define_variable(pass_t *pass, const char *name, double *variable)
{
    mupDefineVar(pass->expression->parser, name, variable);
    add_token(pass, (expression_token_t){TOKEN_VARIABLE, .variable = variable});
    pass->after_variable = true;
}

static bool refuse_here(const pass_t *pass, const char *missing)
{
    if (!*pass->next)
        return REFUSE(pass, "%s is missing at the end", missing);
    return REFUSE(pass, "%s is missing before '%s'", missing, EXCERPT(pass->next));
}

static bool take_number(pass_t *pass, size_t length)
{
    double value = 0;
    if (!scan_number(pass->next, length, '.', &value))
        return REFUSE(pass, "the number %s is too large", scan_excerpt(pass->next, length).text);
    add_token(pass, (expression_token_t){TOKEN_NUMBER, .number = value});
    char *copy = pass->plain + pass->length;
    emit(pass, length, pass->next, length);
    char *fortran = strpbrk(copy, "dD");
    if (fortran)
        *fortran = 'e';
    pass->after_value = true;
    return true;
}

static bool open_level(pass_t *pass, const expression_function_t *function)
{
    if (pass->depth == EXPRESSION_MOST_DEPTH)
        return REFUSE(pass, "parentheses nest at most %d deep", EXPRESSION_MOST_DEPTH);
    pass->levels[++pass->depth] = (nesting_t){.function = function, .operand = pass->length};
    return emit_symbol(pass, strspn(pass->next, BLANKS) + 1, "(", 1);
}

static bool take_function(pass_t *pass, const char *name)
{
    muParserHandle_t parser = pass->expression->parser;
    nearest_t nearest = {.name = name};
    const expression_function_t *function = expression_functions;
    while (function->name && strcasecmp(function->name, name) != 0)
        function++;
    if (!function->name) {
        for (function = expression_functions; function->name; function++)
            nearest_offer(&nearest, function->name);
        return REFUSE(pass, "unknown function '%s'; %s", name, nearest_advice(&nearest));
    }
    if (function->of_one)
        mupDefineFun1(parser, function->name, function->of_one, true);
    else if (function->of_two)
        mupDefineFun2(parser, function->name, function->of_two, true);
    else
        mupDefineMultFun(parser, function->name, function->of_many, true);
    add_token(pass, (expression_token_t){TOKEN_FUNCTION, .function = function});
    return emit(pass, strlen(name), function->name, strlen(name)) && open_level(pass, function);
}

// Defines `name` as the constant or variable that `compare` finds equal to it, if there is one.
static bool bind(pass_t *pass, const char *name, int (*compare)(const char *, const char *))
{
    expression_t *expression = pass->expression;
    for (int i = 0; i < pass->scope->count; i++) {
        const constant_t *constant = &pass->scope->constants[i];
        if (compare(name, constant->name) == 0) {
            define_constant(pass, name, constant->value);
            return true;
        }
    }
    for (int i = 0; i < VARIABLES; i++) {
        if (compare(name, variable_names[i]) == 0) {
            define_variable(pass, name, &expression->variables[i]);
            expression->uses[i] = true;
            return true;
        }
    }
    for (int i = 0; i < pass->scope->input_count; i++) {
        if (compare(name, pass->scope->inputs[i]) == 0) {
            define_variable(pass, name, &expression->inputs[i].value);
            expression->inputs[i].used = true;
            expression->inputs[i].last_use = pass->length;
            for (int depth = 0; depth <= pass->depth; depth++)
                expression->inputs[i].equated |= pass->levels[depth].equates;
            return true;
        }
    }
    return false;
}

static bool refuse_name(const pass_t *pass, const char *name)
{
    for (const expression_function_t *function = expression_functions; function->name; function++)
        if (strcasecmp(name, function->name) == 0)
            return REFUSE(pass, "%s is a function; write %s(...)", name, name);
    nearest_t nearest = {.name = name};
    for (int i = 0; i < VARIABLES && pass->scope->variables; i++)
        nearest_offer(&nearest, variable_names[i]);
    nearest_offer(&nearest, "pi");
    for (int i = 0; i < pass->scope->count; i++)
        nearest_offer(&nearest, pass->scope->constants[i].name);
    for (int i = 0; i < pass->scope->input_count && pass->scope->variables; i++)
        nearest_offer(&nearest, pass->scope->inputs[i]);
    return REFUSE(pass, "'%s' is neither a number nor a name defined in [constants]%s; %s", name,
                  pass->scope->variables ? " or as [input.NAME]" : "", nearest_advice(&nearest));
}

static bool take_name(pass_t *pass)
{
    const size_t length = strspn(pass->next, LETTERS DIGITS);
    if (length > LONGEST_NAME)
        return REFUSE(pass, "a name has at most %d characters", LONGEST_NAME);
    char name[LONGEST_NAME + 1] = "";
    memcpy(name, pass->next, length);
    const char *rest = pass->next + length;
    if (rest[strspn(rest, BLANKS)] == '(')
        return take_function(pass, name);
    pass->after_variable = false;
    // The exact spelling comes first, so that a period T can stand beside the time t.
    if (!bind(pass, name, strcmp) && !bind(pass, name, strcasecmp)) {
        if (strcasecmp(name, "pi") != 0 && strcmp(name, "_pi") != 0)
            return refuse_name(pass, name);
        define_constant(pass, name, M_PI);
    }
    if (pass->after_variable && !pass->scope->variables)
        return REFUSE(pass, "this is one number, and cannot depend on %s", name);
    pass->after_value = true;
    return emit(pass, length, name, length) &&
           emit(pass, 0, EXPRESSION_SHIELD, pass->after_variable);
}

// A number, a name, an opening parenthesis, or the signs before one.
static bool take_value(pass_t *pass)
{
    const size_t signs = strspn(pass->next, "+-" BLANKS);
    bool negative = false;
    for (size_t i = 0; i < signs; i++)
        negative ^= pass->next[i] == '-';
    emit_symbol(pass, signs, "-", negative);
    const size_t digits = scan_number_length(pass->next, '.');
    if (digits > 0)
        return take_number(pass, digits);
    if (*pass->next == '(')
        return open_level(pass, NULL);
    if (strspn(pass->next, LETTERS) > 0)
        return take_name(pass);
    return refuse_here(pass, "a number or a name");
}

static bool close_level(pass_t *pass)
{
    const nesting_t *level = &pass->levels[pass->depth];
    const expression_function_t *function = level->function;
    if (pass->depth == 0)
        return REFUSE(pass, "a ')' has no '(' before it");
    if (function && !function->of_many && level->commas != (function->of_two ? 1 : 0))
        return REFUSE(pass, "%s takes %s, not %d", function->name,
                      function->of_two ? "two arguments" : "one argument", level->commas + 1);
    pass->depth--;
    pass->after_value = true;
    return emit_symbol(pass, 1, ")", 1);
}

static bool take_comparison(pass_t *pass, nesting_t *level)
{
    if (level->compared)
        return REFUSE(pass, "comparisons do not chain; write a < x && x < b");
    level->compared = true;
    level->equates = *pass->next == '=' || *pass->next == '!';
    for (int i = 0; level->equates && i < pass->scope->input_count; i++)
        pass->expression->inputs[i].equated |=
            pass->expression->inputs[i].used &&
            pass->expression->inputs[i].last_use >= level->operand;
    const size_t length = pass->next[1] == '=' ? 2 : 1;
    return emit_symbol(pass, length, pass->next, length);
}

static bool refuse_operator(const pass_t *pass)
{
    const char *next = pass->next;
    if (*next == ',')
        return REFUSE(pass, "a comma is ambiguous here; write decimals with a point, and "
                            "thousands without a separator");
    if (*next == '=')
        return REFUSE(pass, "'=' would assign; write == to compare");
    if (*next == ';' || *next == '#')
        return REFUSE(pass, "put a blank before '%c' if it starts a comment", *next);
    if (*next == '&' || *next == '|' || strncasecmp(next, "and ", 4) == 0 ||
        strncasecmp(next, "or ", 3) == 0)
        return REFUSE(pass, "write && for 'and', and || for 'or'");
    return REFUSE(pass,
                  "'%s' is not expected; write an operator such as * before it, or leave "
                  "it out if it is a unit",
                  EXCERPT(next));
}

static bool take_operator(pass_t *pass)
{
    nesting_t *level = &pass->levels[pass->depth];
    const char first = pass->next[0];
    const char second = pass->next[1];
    pass->after_value = false;
    if (first == '*' && second == '*')
        return emit_symbol(pass, 2, "^", 1);
    if (strchr("+-*/^", first))
        return emit_symbol(pass, 1, &first, 1);
    if (strchr("<>", first) || (strchr("=!", first) && second == '='))
        return take_comparison(pass, level);
    level->compared = level->equates = false;
    level->operand = pass->length;
    if (strchr("&|", first) && second == first)
        return emit_symbol(pass, 2, &first, 1);
    if (first == '?' || first == ':') {
        level->open_conditions += first == '?' ? 1 : -1;
        return level->open_conditions >= 0 ? emit_symbol(pass, 1, &first, 1)
                                           : REFUSE(pass, "a ':' has no '?' before it");
    }
    if (first != ')' && !(first == ',' && level->function))
        return refuse_operator(pass);
    if (level->open_conditions > 0)
        return refuse_here(pass, "the ':' of a '?'");
    if (first == ')')
        return close_level(pass);
    level->commas++;
    return emit_symbol(pass, 1, ",", 1);
}

static bool take_all(pass_t *pass)
{
    size_t length = 0;
    for (const char *c = pass->next; *c; c++)
        length += !isblank((unsigned char)*c);
    if (length > EXPRESSION_MOST_LENGTH)
        return REFUSE(pass, "an expression has at most %d characters; use a grid or a table",
                      EXPRESSION_MOST_LENGTH);
    while (*pass->next || !pass->after_value) {
        if (!(pass->after_value ? take_operator(pass) : take_value(pass)))
            return false;
        pass->next += strspn(pass->next, BLANKS);
    }
    if (pass->depth > 0)
        return refuse_here(pass, "a ')'");
    return pass->levels[0].open_conditions == 0 || refuse_here(pass, "the ':' of a '?'");
}

static bool hand_over(const pass_t *pass)
{
    muParserHandle_t parser = pass->expression->parser;
    mupSetExpr(parser, pass->plain);
    mupEval(parser); // the first evaluation compiles
    return !mupError(parser) ||
           REFUSE(pass, "the expression cannot be evaluated (muparser's error %d)",
                  mupGetErrorCode(parser));
}

expression_t *expression_compile(const char *text, const scope_t *scope, fault_t *fault)
{
    expression_t *expression =
        alloc_zeroed(1, sizeof *expression + scope->input_count * sizeof *expression->inputs);
    expression->parser = expression_new_parser();
    pass_t pass = {.expression = expression, .scope = scope, .fault = fault, .next = text};
    if (take_all(&pass) && hand_over(&pass)) {
        add_token(&pass, (expression_token_t){.kind = TOKEN_SYMBOL});
        return expression;
    }
    expression_free(expression);
    return NULL;
}

void expression_free(expression_t *expression)
{
    if (!expression)
        return;
    mupRelease(expression->parser);
    free(expression->tokens);
    free(expression);
}

bool expression_uses_space(const expression_t *expression)
{
    return expression->uses[X] || expression->uses[Y] || expression->uses[Z];
}

bool expression_uses_time(const expression_t *expression)
{
    return expression->uses[T];
}

double *expression_input(expression_t *expression, int index)
{
    return expression->inputs[index].used ? &expression->inputs[index].value : NULL;
}

bool expression_tests_equality(const expression_t *expression, int index)
{
    return expression->inputs[index].equated;
}

double expression_at(expression_t *expression, point_t point, double time)
{
    expression->variables[X] = point.x;
    expression->variables[Y] = point.y;
    expression->variables[Z] = point.z;
    expression->variables[T] = time;
    return mupEval(expression->parser);
}

const double *expression_time(const expression_t *expression)
{
    return &expression->variables[T];
}

bool expression_is_constant(const expression_t *expression, const ranging_t *ranging, int count,
                            double value)
{
    const bounds_t bounds = bounds_of_tokens(expression->tokens, ranging, count);
    return bounds.low == value && bounds.high == value;
}

bool expression_allows_name(const char *name)
{
    for (int i = 0; i < VARIABLES; i++)
        if (strcmp(name, variable_names[i]) == 0)
            return false;
    const size_t length = strspn(name, LETTERS DIGITS);
    return length > 0 && length <= LONGEST_NAME && !name[length] && !isdigit((unsigned char)*name);
}
