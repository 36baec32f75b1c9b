#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "io/decimal.h"

static void assert_reads_back(double value)
{
    char text[DECIMAL_SIZE];
    const char *end = decimal_write(text, value);
    assert_int_equal(end - text, strlen(text));
    const double read = strtod(text, NULL);
    if (read != value || signbit(read) != signbit(value))
        fail_msg("%a was written as %s", value, text);
}

static void assert_written_as(double value, const char *expected)
{
    char text[DECIMAL_SIZE];
    decimal_write(text, value);
    assert_string_equal(text, expected);
}

static void test_round_numbers_stay_short(void **state)
{
    (void)state;
    assert_written_as(0, "0");
    assert_written_as(-0.0, "-0");
    assert_written_as(0.1, "0.1");
    assert_written_as(0.3, "0.3");
    assert_written_as(0.1 + 0.2, "0.30000000000000004");
    assert_written_as(-1200, "-1200");
    assert_written_as(12.5, "12.5");
    assert_written_as(1e-4, "0.0001");
    assert_written_as(1e-5, "1e-05");
    assert_written_as(2.5e-12, "2.5e-12");
    assert_written_as(1e300, "1e+300");
    assert_written_as(NAN, "nan");
}

static void assert_neighbours_read_back(double value)
{
    assert_reads_back(nextafter(value, 0));
    assert_reads_back(value);
    assert_reads_back(nextafter(value, INFINITY));
}

static void test_powers_read_back(void **state)
{
    (void)state;
    for (int power = -1074; power < DBL_MAX_EXP; power++)
        assert_neighbours_read_back(ldexp(1, power));
    for (int power = -20; power <= 20; power++)
        assert_neighbours_read_back(pow(10, power));
}

static void test_random_numbers_read_back(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < 300000; i++) {
        const double fraction = erand48(seed) + 0x1p-48 * erand48(seed) - 0.5;
        assert_reads_back(ldexp(fraction, i % 120 - 60));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_round_numbers_stay_short),
        cmocka_unit_test(test_powers_read_back),
        cmocka_unit_test(test_random_numbers_read_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
