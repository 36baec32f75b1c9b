// The scalar laws and the linear system.
#include "src/exact/linear.h"
#include "src/exact/scalar.h"
#include "tests/unit/sampling.h"

static exact_flux_t burgers(const void *a, double c)
{
    return (exact_flux_t){*(const double *)a * c * c / 2, *(const double *)a * c};
}

static exact_flux_t water_flood(const void *unused, double c)
{
    (void)unused;
    const double total = c * c + (1 - c) * (1 - c);
    return (exact_flux_t){c * c / total, 2 * c * (1 - c) / (total * total)};
}

static void the_hull_of_a_parabola_gives_burgers_waves(void **unused)
{
    (void)unused;
    uint64_t seed = 4;
    for (int trial = 0; trial < 5000; trial++) {
        const double a = draw(&seed, -2, 2), speed = draw(&seed, -3, 3);
        const double left = draw(&seed, -2, 2), right = draw(&seed, -2, 2);
        assert_within(exact_scalar_at(burgers, &a, left, right, speed),
                      exact_burgers_at(a, left, right, 0, speed), 1e-7);
    }
}

// With equal viscosities, Welge's tangent touches at c = 1/√2.
static void a_water_flood_has_welges_shock(void **unused)
{
    (void)unused;
    const double shock = (1 + sqrt(2)) / 2;
    assert_within(exact_scalar_at(water_flood, NULL, 1, 0, shock - 1e-9), sqrt(0.5), 1e-8);
    assert_true(exact_scalar_at(water_flood, NULL, 1, 0, shock + 1e-9) == 0);
    assert_within(water_flood(NULL, exact_scalar_at(water_flood, NULL, 1, 0, 0.5)).slope, 0.5,
                  1e-13);
    assert_within(exact_scalar_at(water_flood, NULL, 0, 1, shock - 1e-9), 1 - sqrt(0.5), 1e-8);
}

static void a_step_keeps_its_invariant(void **unused)
{
    (void)unused;
    assert_within(exact_advection_at(1, 6, 1, 0.1, 0.5), 6 * exp(-0.1), 1e-15);
    assert_within(exact_advection_at(-1, 1, 6, -0.1, -0.5), 6 * exp(-0.1), 1e-15);
    assert_true(exact_advection_at(1, 6, 1, 0.1, -0.1) == 6);
    assert_true(exact_advection_at(1, 6, 1, 0.1, 1.1) == 1);

    assert_true(exact_burgers_at(1, 6, 1, 1, -0.1) == 6 && exact_burgers_at(1, 6, 1, 1, 2.9) == 5);
    assert_true(exact_burgers_at(1, 6, 1, 1, 3.1) == 1);
    assert_true(exact_burgers_at(1, -1, -6, 1, -2.9) == -5);
    assert_true(exact_burgers_at(-1, 1, 6, -1, -2.9) == 5);
    assert_true(exact_burgers_at(1, 0.5, 1, 1, 0.25) == 0.25); // too weak to climb
    assert_true(isnan(exact_burgers_at(1, -0.1, 0.1, -1, 0)));
}

static void assert_decomposed(int size, const double *matrix, const double *speeds)
{
    exact_waves_t waves;
    assert_true(exact_linear_waves(&waves, size, matrix));
    for (int i = 0; i < size; i++) {
        assert_within(waves.speeds[i], speeds[i], 1e-9);
        for (int j = 0; j < size; j++) {
            double entry = 0;
            for (int k = 0; k < size; k++)
                entry += waves.speeds[k] * waves.right[k][i] * waves.left[k][j];
            assert_within(entry, matrix[i * size + j], 1e-9);
        }
    }
}

static void known_matrices_are_decomposed(void **unused)
{
    (void)unused;
    assert_decomposed(3, (double[]){6, 16, -14, 1, 3, -2, 3, 9, -7}, (double[]){-1, 1, 2});
    assert_decomposed(2, (double[]){0, 1, 1, 0}, (double[]){-1, 1});
    assert_decomposed(2, (double[]){0, 1e5, 1e-3, 0}, (double[]){-10, 10});
    assert_decomposed(2, (double[]){0, 0, 0, 0}, (double[]){0, 0});
    assert_decomposed(3, (double[]){0, 1, 1, 1, 0, 1, 1, 1, 0}, (double[]){-1, -1, 2});
    exact_waves_t waves;
    assert_false(exact_linear_waves(&waves, 2, (double[]){0, 1, -1, 0}));
    assert_false(exact_linear_waves(&waves, 2, (double[]){1, 1, 0, 1}));
    assert_false(exact_linear_waves(&waves, 2, (double[]){3, 1, -1, 1}));
}

// Shears hide a diagonal matrix, some of whose entries repeat.
static void random_matrices_are_decomposed(void **unused)
{
    (void)unused;
    uint64_t seed = 5;
    for (int trial = 0; trial < 2000; trial++) {
        const int n = 1 + trial % EXACT_LINEAR_MOST;
        double matrix[EXACT_LINEAR_MOST * EXACT_LINEAR_MOST] = {0}, speeds[EXACT_LINEAR_MOST];
        for (int i = 0; i < n; i++)
            matrix[i * n + i] = speeds[i] = (i ? speeds[i - 1] : -3) + floor(draw(&seed, 0, 3));
        for (int shear = 0; shear < 3 * n; shear++) {
            const int i = (int)draw(&seed, 0, n), j = (int)draw(&seed, 0, n);
            const double factor = i == j ? 0 : draw(&seed, -1, 1);
            for (int k = 0; k < n; k++)
                matrix[i * n + k] += factor * matrix[j * n + k];
            for (int k = 0; k < n; k++)
                matrix[k * n + j] -= factor * matrix[k * n + i];
        }
        assert_decomposed(n, matrix, speeds);
    }
}

static void a_pressure_jump_splits_into_two_waves(void **unused)
{
    (void)unused;
    exact_waves_t waves;
    assert_true(exact_linear_waves(&waves, 2, (double[]){0, 4, 1, 0}));
    const double expected[3][2] = {{1, 0}, {0.5, 0.25}, {0, 0}};
    for (int i = 0; i < 3; i++) {
        double state[2];
        exact_linear_at(&waves, expected[0], expected[2], 2.1 * (i - 1), state);
        assert_within(state[0], expected[i][0], 1e-14);
        assert_within(state[1], expected[i][1], 1e-14);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_hull_of_a_parabola_gives_burgers_waves),
        cmocka_unit_test(a_water_flood_has_welges_shock),
        cmocka_unit_test(a_step_keeps_its_invariant),
        cmocka_unit_test(known_matrices_are_decomposed),
        cmocka_unit_test(random_matrices_are_decomposed),
        cmocka_unit_test(a_pressure_jump_splits_into_two_waves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
