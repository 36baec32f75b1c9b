#include "src/exact/water.h"
#include "tests/unit/sampling.h"

static const double g = 9.81;

static exact_water_t draw_water(uint64_t *seed)
{
    const double h = draw(seed, 0, 1) < 0.1 ? 0 : exp(draw(seed, -4, 2));
    return (exact_water_t){h, h > 0 ? draw(seed, -10, 10) : 0, draw(seed, -1, 1)};
}

static double head(exact_water_t w)
{
    return w.h + w.u * w.u / (2 * g);
}

// Between the rays `from` and `to`, the solution holds what the fluxes through them have brought.
static void assert_conserved(exact_water_t left, exact_water_t right, double from, double to,
                             exact_water_t first, exact_water_t last)
{
    enum { POINTS = 20000 };
    double mass = 0, momentum = 0, cross = 0, deepest = 0;
    for (int i = 0; i < POINTS; i++) {
        const exact_water_t w =
            exact_water_at(g, left, right, from + (to - from) * (i + 0.5) / POINTS);
        mass += w.h * (to - from) / POINTS;
        momentum += w.h * w.u * (to - from) / POINTS;
        cross += w.h * w.v * (to - from) / POINTS;
        deepest = fmax(deepest, w.h);
    }
    const double in = first.h * (first.u - from), out = last.h * (last.u - to);
    const double push = 0.5 * g * (first.h * first.h - last.h * last.h);
    const double tolerance = 1.5 * deepest * (to - from) / POINTS;
    assert_within(mass, in - out, tolerance);
    assert_within(cross, in * first.v - out * last.v, 2 * tolerance);
    assert_within(momentum, in * first.u - out * last.u + push, 20 * tolerance);
}

static void flat_solutions_conserve_mass_and_momentum(void **unused)
{
    (void)unused;
    uint64_t seed = 1;
    for (int trial = 0; trial < 150; trial++) {
        const exact_water_t left = draw_water(&seed), right = draw_water(&seed);
        assert_conserved(left, right, -30, 30, left, right);
    }
}

static void a_dry_bed_gives_ritters_solution(void **unused)
{
    (void)unused;
    const exact_water_t lake = {4, 0, 0}, dry = {0};
    const double c = sqrt(g * lake.h);
    assert_within(exact_water_at(g, lake, dry, 0).h, 4 * lake.h / 9, 1e-14);
    assert_within(exact_water_at(g, dry, lake, 0).u, -2 * c / 3, 1e-14);
    assert_true(exact_water_at(g, lake, dry, 1.999 * c).h > 0);
    assert_true(exact_water_at(g, lake, dry, 2.001 * c).h == 0);
}

static void a_bore_meets_the_jump_conditions_to_rounding(void **unused)
{
    (void)unused;
    const double depths[] = {5.9, 2, 1e-3, 1e-12};
    for (int i = 0; i < 4; i++) {
        const exact_water_t left = {6, 0, 0}, right = {depths[i], 0, 0};
        exact_water_t w = left;
        for (int step = -800; step < 1600; step++) {
            const exact_water_t next = exact_water_at(g, left, right, step * 0.01);
            w = next.h > right.h ? next : w;
        }
        assert_within(w.u + 2 * sqrt(g * w.h), 2 * sqrt(g * left.h), 1e-13);
        assert_within(w.u, (w.h - right.h) * sqrt(g * (w.h + right.h) / (2 * w.h * right.h)),
                      1e-11);
    }
}

static void the_dam_break_on_a_step_keeps_discharge_and_head(void **unused)
{
    (void)unused;
    const exact_step_t step =
        exact_water_step(g, (exact_water_t){5, 0, 0}, (exact_water_t){1, 0, 0}, 1);
    assert_within(step.left.h, 3.6113, 1e-4);
    assert_within(step.right.h, 2.2623, 1e-4);
    assert_within(step.left.h * step.left.u, 7.5948, 1e-4);
    assert_within(head(step.left), head(step.right) + 1, 1e-13);
}

static void a_choked_step_is_critical_on_top(void **unused)
{
    (void)unused;
    const exact_step_t step =
        exact_water_step(g, (exact_water_t){5, -4, 0}, (exact_water_t){1, 9, 0}, 1);
    assert_within(step.right.u, sqrt(g * step.right.h), 1e-13);
    assert_within(head(step.left), head(step.right) + 1, 1e-13);
}

static void a_lake_stays_at_rest(void **unused)
{
    (void)unused;
    for (int rise = 1; rise < 8; rise++) {
        const exact_water_t low = {5, 0, 0}, high = {fmax(5 - rise, 0), 0, 0};
        const exact_step_t step = exact_water_step(g, low, high, rise);
        assert_true(step.left.h == low.h && step.right.h == high.h);
        assert_true(step.left.u == 0 && step.right.u == 0);
    }
}

// No wave may lie on the wrong side of the step, which shows as a loss of mass or momentum.
static void every_step_has_an_admissible_solution(void **unused)
{
    (void)unused;
    uint64_t seed = 2;
    int standing_jumps = 0, ambiguous = 0;
    for (int trial = 0; trial < 100000; trial++) {
        const exact_water_t left = draw_water(&seed), right = draw_water(&seed);
        const double rise = copysign(exp(draw(&seed, -6, 1.5)), draw(&seed, -1, 1));
        const exact_step_t step = exact_water_step(g, left, right, rise);
        const double q = step.left.h * step.left.u;
        assert_within(step.right.h * step.right.u, q, 1e-9);

        const exact_water_t before = exact_water_step_at(g, left, step, right, -1e-11);
        const exact_water_t after = exact_water_step_at(g, left, step, right, 1e-11);
        assert_within(before.h, step.left.h, 1e-6);
        assert_within(after.h, step.right.h, 1e-6);
        assert_within(before.h * before.u, q, 1e-7);
        assert_within(after.h * after.u, q, 1e-7);

        const double lost = copysign(1, q) * (head(step.left) - head(step.right) - rise);
        assert_true(q == 0 || lost > -1e-9);
        standing_jumps += q != 0 && lost > 1e-6;
        ambiguous += !step.unique;
        if (trial < 50) {
            assert_conserved(left, step.left, -30, 0, left, step.left);
            assert_conserved(step.right, right, 0, 30, step.right, right);
        }
    }
    assert_true(standing_jumps > 100 && ambiguous > 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flat_solutions_conserve_mass_and_momentum),
        cmocka_unit_test(a_dry_bed_gives_ritters_solution),
        cmocka_unit_test(a_bore_meets_the_jump_conditions_to_rounding),
        cmocka_unit_test(the_dam_break_on_a_step_keeps_discharge_and_head),
        cmocka_unit_test(a_choked_step_is_critical_on_top),
        cmocka_unit_test(a_lake_stays_at_rest),
        cmocka_unit_test(every_step_has_an_admissible_solution),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
