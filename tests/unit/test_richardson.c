// Observed orders and extrapolation, on sequences whose limits are known.
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "src/study/richardson.h"

static void a_power_law_is_recovered_on_uneven_meshes(void **state)
{
    (void)state;
    const double h[3] = {0.3, 0.17, 0.06};
    for (int halves = 1; halves <= 8; halves++) {
        double values[3];
        for (int i = 0; i < 3; i++)
            values[i] = 5 - 2 * pow(h[i], 0.5 * halves);
        const richardson_t limit = richardson_of(values, h, 1e-12);
        assert_true(fabs(limit.order - 0.5 * halves) < 1e-9);
        assert_true(fabs(limit.extrapolated - 5) < 1e-9);
        assert_true(fabs(limit.gci - 1.25 * (5 - values[2]) / values[2]) < 1e-9);
    }
}

static void no_limit_is_claimed_without_monotone_convergence(void **state)
{
    (void)state;
    const double h[3] = {4, 2, 1};
    assert_true(isnan(richardson_of((double[]){1, 2, 1.5}, h, 0).extrapolated));
    assert_true(isnan(richardson_of((double[]){1, 2, 4}, h, 0).extrapolated));
    assert_true(isnan(richardson_of((double[]){1, 2, 2.5}, (double[]){2, 2, 1}, 0).extrapolated));
    assert_true(isnan(richardson_order(0, 0, 2)) && isnan(richardson_order(2, 1, 1)));
    assert_true(isnan(richardson_error(1, -0.5, 2)));

    const richardson_t settled = richardson_of((double[]){3, 3 + 1e-15, 3}, h, 1e-12);
    assert_true(settled.extrapolated == 3 && settled.gci == 0 && isnan(settled.order));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_power_law_is_recovered_on_uneven_meshes),
        cmocka_unit_test(no_limit_is_claimed_without_monotone_convergence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
