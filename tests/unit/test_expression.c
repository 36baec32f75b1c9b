// Expressions, against the same arithmetic in C.
#include "io/expression.h"
#include "tests/unit/input_files.h"

static const constant_t constants[] = {{"h0", 2}, {"T", 8}, {"max", 100}};
static const scope_t scope = {constants, COUNT_OF(constants), true, NULL, 0};
static const point_t place = {5, 0.3, -1.5};

typedef struct {
    const char *text;
    double value;
} sample_t;

static double value_of(const char *text)
{
    fault_t fault = {0};
    expression_t *expression = expression_compile(text, &scope, &fault);
    assert_accepted(&fault);
    const double value = expression_at(expression, place, 4);
    expression_free(expression);
    return value;
}

static void assert_samples(const sample_t *samples, int count, double tolerance)
{
    for (int i = 0; i < count; i++)
        if (!(fabs(value_of(samples[i].text) - samples[i].value) <= tolerance))
            fail_msg("%s gives %.17g", samples[i].text, value_of(samples[i].text));
}

static void assert_not_compiled(const char *text, const char *message)
{
    fault_t fault = {0};
    assert_null(expression_compile(text, &scope, &fault));
    assert_refused(&fault, message);
}

static void operators_bind_as_in_mathematics(void **state)
{
    (void)state;
    static const sample_t samples[] = {
        {"1 + 2 * 3 - 4 / 8", 6.5},
        {"-x^2", -25},
        {"2^3^2", 512},
        {"2 ** -1", 0.5},
        {"1 - -+-x", -4},
        {"1/2", 0.5},
        {"1.5d1 + 2E-1 * 5", 16},
        {"x > 4 && y > 1 || z < 0", 1},
        {"1 || 0 && 0", 1},
        {"0.5 && 0.1", 1},
        {"(x == 5) + (x != 5) + (x <= 5) + (x >= 6)", 2},
        {"x < 1 ? 10 : x < 6 ? 20 : 30", 20},
        {"x > 1 ? y > 1 ? 1 : 2 : 3", 2},
    };
    assert_samples(samples, COUNT_OF(samples), 0);
}

static void arithmetic_is_done_as_written(void **state)
{
    (void)state;
    static const sample_t samples[] = {{"(x - 5) / 3", 0},
                                       {"(y - 0.3) * 7 / 0.1", 0},
                                       {"z - 1e17 + 1e17", 0},
                                       {"0.1 + y - y * 3", 0.1 + 0.3 - 0.3 * 3}};
    assert_samples(samples, COUNT_OF(samples), 0);
}

static void functions_have_their_known_values(void **state)
{
    (void)state;
    static const sample_t samples[] = {
        {"pi", M_PI},
        {"sin(pi / 6) + cos(pi / 3) + tan(pi / 4)", 2},
        {"asin(1) + acos(0) - 4 * atan(1)", 0},
        {"atan2(1, -1)", 0.75 * M_PI},
        {"log(exp(2)) + ln(1) + log10(1000) + log2(8)", 8},
        {"asinh(sinh(1)) + acosh(cosh(2)) + atanh(tanh(0.5))", 3.5},
        {"erf(1)", 0.8427007929497149},
        {"erfc(1)", 0.1572992070502851},
        {"pow(2, x) + sqrt(16) + cbrt(-27) + hypot(3, 4)", 38},
        {"floor(z) * 10 + ceil(z)", -21},
        {"round(2.5) + rint(2.5)", 5},
        {"abs(z) * sign(z) + sign(0)", -1.5},
        {"min(x, y, 1) + max(z)", -1.2},
        {"mod(7, 3)", 1},
        {"mod(z, 1.25)", 1},
        {"mod(-6, 3)", 0},
    };
    assert_samples(samples, COUNT_OF(samples), 1e-14);
    assert_true(isnan(value_of("max(0, sqrt(z), 1)")));
}

static void the_exact_spelling_of_a_name_comes_first(void **state)
{
    (void)state;
    static const sample_t samples[] = {
        {"t / T", 0.5}, {"H0 * X", 10}, {"MAX (max, 1)", 100}, {"PI", M_PI}};
    assert_samples(samples, COUNT_OF(samples), 0);
}

static void bad_syntax_is_explained(void **state)
{
    (void)state;
    static const refusal_t refusals[] = {
        {"9,81", "a comma is ambiguous"},
        {"2 * (9,81)", "a comma is ambiguous"},
        {"x = 1", "write == to compare"},
        {"x = 1 ? 2 : 3", "write == to compare"},
        {"0 < x < 1", "do not chain"},
        {"x > 0 and y > 0", "write && for"},
        {"9.81 m/s2", "'m/s2' is not expected"},
        {"2x", "'x' is not expected"},
        {"1 000", "'000' is not expected"},
        {"sqr(x)", "did you mean 'sqrt'?"},
        {"ho", "did you mean 'h0'?"},
        {"nan", "'nan' is neither a number"},
        {"sin", "write sin(...)"},
        {"sin(1,5)", "sin takes one argument, not 2"},
        {"pow(2)", "pow takes two arguments, not 1"},
        {"min()", "missing before ')'"},
        {"(x", "')' is missing at the end"},
        {"x)", "has no '('"},
        {"x *", "missing at the end"},
        {"", "missing at the end"},
        {"x ? 1", "the ':' of a '?'"},
        {"(x ? 1) : 2", "the ':' of"},
        {"x : 1", "has no '?'"},
        {"1e999", "too large"},
        {"1#c", "put a blank before '#'"},
    };
    for (int i = 0; i < COUNT_OF(refusals); i++)
        assert_not_compiled(refusals[i].text, refusals[i].message);
}

static char *nested(int depth)
{
    char *inner = repeated("", "(", depth, "x");
    char *text = repeated(inner, ")", depth, "");
    free(inner);
    return text;
}

static void the_limits_are_exact(void **state)
{
    (void)state;
    enum { TERMS = EXPRESSION_MOST_LENGTH / 2 - 1 };
    char *texts[] = {repeated("-x", " + x", TERMS, ""), repeated("-x", " + x", TERMS, "0"),
                     nested(EXPRESSION_MOST_DEPTH), nested(EXPRESSION_MOST_DEPTH + 1),
                     repeated("", "a", 100, "")};
    assert_within(value_of(texts[0]), 5 * (TERMS - 1), 0);
    assert_not_compiled(texts[1], "at most 12000 characters");
    assert_within(value_of(texts[2]), 5, 0);
    assert_not_compiled(texts[3], "at most 100 deep");
    assert_not_compiled(texts[4], "at most 99 characters");
    for (int i = 0; i < COUNT_OF(texts); i++)
        free(texts[i]);
}

// From 0 to before `count`, by Knuth's linear congruential generator.
static int pick(uint64_t *seed, int count)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (int)((*seed >> 33) % (uint64_t)count);
}

// Appends a random expression in x and t to `text`.
// NOLINTNEXTLINE(misc-no-recursion)
static void append_random(char *text, uint64_t *seed, int depth)
{
    static const char *const values[] = {"x", "t", "t", "0", "1", "2.5", "h0", "-x", "-t", "-3"};
    static const char *const forms[] = {
        "#+#",     "#-#",         "#*#",      "#/#",        "#^#",    "-(#)",
        "(#)",     "(#<#)",       "(#>=#)",   "(#==#)",     "(#!=#)", "(#&&#||#)",
        "(#?#:#)", "(#?#:#?#:#)", "min(#,#)", "max(#,#,#)", "abs(#)", "hypot(#,#)",
    };
    const char *form =
        depth > 0 ? forms[pick(seed, COUNT_OF(forms))] : values[pick(seed, COUNT_OF(values))];
    for (; *form; form++)
        if (*form == '#')
            append_random(text, seed, pick(seed, depth));
        else
            strncat(text, form, 1);
}

static void interval_arithmetic_agrees_with_the_values(void **state)
{
    (void)state;
    uint64_t seed = 1;
    int settled = 0;
    for (int trial = 0; trial < 3000; trial++) {
        char text[EXPRESSION_MOST_LENGTH] = "";
        append_random(text, &seed, 4);
        fault_t fault = {0};
        expression_t *expression = expression_compile(text, &scope, &fault);
        assert_accepted(&fault);
        const double value = expression_at(expression, place, 4);
        if (!isnan(value) && !strchr(text, '/') && !strchr(text, '^') &&
            !expression_is_constant(expression, NULL, 0, value))
            fail_msg("%s is not bound to its own value", text);
        const ranging_t later = {expression_time(expression), {4, 100}};
        const bool is_settled = expression_is_constant(expression, &later, 1, value);
        settled += is_settled && expression_uses_time(expression);
        for (int t = 4; is_settled && t <= 100; t++) {
            const double then = expression_at(expression, place, t);
            if (then != value && !isnan(then))
                fail_msg("%s is taken for settled, and changes at t = %d", text, t);
        }
        expression_free(expression);
    }
    assert_true(settled > 300);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_bind_as_in_mathematics),
        cmocka_unit_test(arithmetic_is_done_as_written),
        cmocka_unit_test(functions_have_their_known_values),
        cmocka_unit_test(the_exact_spelling_of_a_name_comes_first),
        cmocka_unit_test(bad_syntax_is_explained),
        cmocka_unit_test(the_limits_are_exact),
        cmocka_unit_test(interval_arithmetic_agrees_with_the_values),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
