#include "src/exact/gas.h"
#include "tests/unit/sampling.h"

static const exact_gas_law_t air = {1.4, false};

// Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, tables 4.1 and 4.3.
static void the_star_states_are_toros(void **unused)
{
    (void)unused;
    const struct {
        exact_gas_t left, right;
        double p, u, rho_left, rho_right;
    } tubes[] = {
        {{1, 0, 0, 1}, {0.125, 0, 0, 0.1}, 0.30313, 0.92745, 0.42632, 0.26557},
        {{1, -2, 0, 0.4}, {1, 2, 0, 0.4}, 0.00189, 0, 0.02185, 0.02185},
        {{1, 0, 0, 1000}, {1, 0, 0, 0.01}, 460.894, 19.5975, 0.57506, 5.99924},
        {{1, 0, 0, 0.01}, {1, 0, 0, 100}, 46.0950, -6.19633, 5.99242, 0.57511},
        {{5.99924, 19.5975, 0, 460.894},
         {5.99242, -6.19633, 0, 46.0950},
         1691.64,
         8.68975,
         14.2823,
         31.0426},
    };
    for (int i = 0; i < 5; i++) {
        const exact_gas_t a = exact_gas_at(air, tubes[i].left, tubes[i].right, tubes[i].u - 0.01);
        const exact_gas_t b = exact_gas_at(air, tubes[i].left, tubes[i].right, tubes[i].u + 0.01);
        assert_within(a.p, tubes[i].p, 1e-5 * (1 + a.p));
        assert_within(b.u, tubes[i].u, 1e-5 * (1 + fabs(b.u)));
        assert_within(a.rho, tubes[i].rho_left, 1e-5 * (1 + a.rho));
        assert_within(b.rho, tubes[i].rho_right, 1e-5 * (1 + b.rho));
    }
}

static exact_gas_t draw_gas(uint64_t *seed, exact_gas_law_t law)
{
    if (law.gamma > 1 && draw(seed, 0, 1) < 0.1)
        return (exact_gas_t){0};
    const double rho = exp(draw(seed, -2, 1));
    const double p = law.barotropic ? 0.7 * pow(rho, law.gamma) : rho * exp(draw(seed, -3, 0));
    return (exact_gas_t){rho, draw(seed, -4, 4), draw(seed, -1, 1), p};
}

// Adds `weight` times the conserved quantities, and `through` times their fluxes.
static void add(double *sums, exact_gas_law_t law, exact_gas_t gas, double weight, double through)
{
    const double energy =
        law.barotropic ? 0
                       : gas.p / (law.gamma - 1) + 0.5 * gas.rho * (gas.u * gas.u + gas.v * gas.v);
    const double carried = weight + through * gas.u;
    sums[0] += gas.rho * carried;
    sums[1] += gas.rho * gas.u * carried + through * gas.p;
    sums[2] += gas.rho * gas.v * carried;
    sums[3] += law.barotropic ? 0 : energy * carried + through * gas.p * gas.u;
}

static void every_law_conserves_what_it_should(void **unused)
{
    (void)unused;
    enum { POINTS = 10000 };
    const exact_gas_law_t laws[] = {air, {5.0 / 3, false}, {1, true}, {1.4, true}, {3, true}};
    const double reach = 16, width = 2 * reach / POINTS;
    uint64_t seed = 3;
    int vacuums = 0;
    for (int trial = 0; trial < 100; trial++) {
        const exact_gas_law_t law = laws[trial % 5];
        const exact_gas_t left = draw_gas(&seed, law), right = draw_gas(&seed, law);
        double sums[4] = {0}, largest[4] = {0};
        add(sums, law, left, -reach, -1);
        add(sums, law, right, -reach, 1);
        for (int i = 0; i < POINTS; i++) {
            const exact_gas_t gas = exact_gas_at(law, left, right, (i + 0.5) * width - reach);
            double here[4] = {0};
            add(here, law, gas, width, 0);
            for (int k = 0; k < 4; k++) {
                sums[k] += here[k];
                largest[k] = fmax(largest[k], fabs(here[k]));
            }
            vacuums += gas.rho == 0 && left.rho > 0 && right.rho > 0;
            if (law.barotropic)
                assert_within(gas.p, 0.7 * pow(gas.rho, law.gamma), 1e-12 * (1 + gas.p));
        }
        for (int k = 0; k < 4; k++)
            assert_within(sums[k], 0, 2 * largest[k]);
    }
    assert_true(vacuums > 0);
}

static void a_faint_jump_is_a_sound_wave(void **unused)
{
    (void)unused;
    for (int digits = 6; digits < 17; digits++) {
        const double jump = pow(10, -digits);
        const exact_gas_t left = {1.4, 0, 0, 1 + jump}, right = {1.4, 0, 0, 1};
        assert_within(exact_gas_at(air, left, right, 0.99).u, jump / 2.8, 1e-5 * jump + 1e-15);
        assert_true(exact_gas_at(air, left, right, 1.01).u == 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_star_states_are_toros),
        cmocka_unit_test(every_law_conserves_what_it_should),
        cmocka_unit_test(a_faint_jump_is_a_sound_wave),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
