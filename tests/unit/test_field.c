// Fields of each kind, as a case gives them.
#include "io/field.h"
#include "io/rating.h"
#include "tests/unit/input_files.h"

static const point_t origin = {0};

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables)
static config_t *config; // of the latest field

static field_t *depth(const char *value, fault_t *fault)
{
    write_file("case/q.csv", "t,h\n0,1\n10,3\n");
    write_file("case/late.csv", "t,h\n5,1\n10,3\n");
    write_file("case/low.csv", "t,h\n0,1\n10,-3\n");
    write_file("case/z.asc",
               "ncols 4 nrows 1 xllcorner 0 yllcorner 0 cellsize 1\n2 -2 -9999 -9999\n");
    write_file("case/steps.csv", "t,h\n0,1\n4,3\n7,0\n");
    write_file("case/profile.csv", "x,h\n0,1\n1,5\n");
    char *text = alloc_format("[constants]\nL = 4\n[initial]\nh = %s\n"
                              "[input.q]\nfile = q.csv\n[input.ground]\nfile = z.asc\n"
                              "[input.steps]\nfile = steps.csv\ninterpolation = step\n",
                              value);
    config_free(config);
    config = load_case(text);
    field_t *field = field_read(config, "initial",
                                &(config_key_t){.name = "h", .range = RANGE_NON_NEGATIVE}, fault);
    free(text);
    return field;
}

static void each_kind_knows_how_it_varies(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        bool in_space, in_time;
        double value, next_time;
    } kinds[] = {
        {"2.5", false, false, 2.5, INFINITY},
        {"sqrt(L)", false, false, 2, INFINITY},
        {"z * L", true, false, 28, INFINITY},
        {"t / L", false, true, 1.25, INFINITY},
        {"x + y * t", true, true, 5.75, INFINITY},
        {"file:q.csv", false, true, 2, 10},
        {"FILE: 'z.asc'", true, false, 1, INFINITY},
        {"file:profile.csv", true, false, 4, INFINITY},
        {"q * steps", false, true, 6, 7},
        {"ground + L * Q", true, true, 9, 10},
    };
    for (int i = 0; i < COUNT_OF(kinds); i++) {
        fault_t fault = {0};
        field_t *field = depth(kinds[i].text, &fault);
        assert_accepted(&fault);
        assert_int_equal(field_varies_in_space(field), kinds[i].in_space);
        assert_int_equal(field_varies_in_time(field), kinds[i].in_time);
        assert_within(field_at(field, (point_t){0.75, 1, 7}, 5, &fault), kinds[i].value, 0);
        assert_true(field_next_time(field, 5) == kinds[i].next_time);
        assert_true(field_covers(field, 10, &fault));
        field_free(field);
    }
}

static void what_can_be_refused_on_reading_is(void **state)
{
    (void)state;
    static const refusal_t refusals[] = {
        {"1 - L", "case/a.ini:4: [initial] h = 1 - L: the value is -3; it must be 0 or more"},
        {"1/0", "it must be a finite number"},
        {"file:low.csv", "case/low.csv:3: [initial] h is -3 at t = 10"},
        {"file:absent.csv", "case/a.ini:4: [initial] h = file:absent.csv: cannot read"},
        {"2 * grond", "did you mean 'ground'?"},
        {"q.csv", "write file:q.csv"},
    };
    fault_t fault = {0};
    for (int i = 0; i < COUNT_OF(refusals); i++) {
        assert_null(depth(refusals[i].text, &fault));
        assert_refused(&fault, refusals[i].message);
    }
}

static void a_bad_value_is_refused_with_its_position(void **state)
{
    (void)state;
    static const struct {
        refusal_t refusal;
        double x;
    } points[] = {
        {{"sqrt(-x)", "a.ini:4: [initial] h = sqrt(-x): the value is nan at x = 2, y = 0.5"}, 2},
        {{"1 - x", "the value is -1 at x = 2, y = 0.5, t = 0; it must be 0 or more"}, 2},
        {{"file:z.asc", "the value is -2 at x = 1.5, y = 0.5"}, 1.5},
        {{"file:z.asc", "[initial] h = file:z.asc: the grid has NODATA at x = 3.5, y = 0.5"}, 3.5},
        {{"file:profile.csv", "x = 2 is outside the profile case/profile.csv"}, 2},
        {{"file:z.asc", "x = 4512345.25, y = 0.5 is outside the grid, which spans x from 0 to 4"},
         4512345.25},
    };
    for (int i = 0; i < COUNT_OF(points); i++) {
        fault_t fault = {0};
        field_t *field = depth(points[i].refusal.text, &fault);
        assert_within(field_at(field, (point_t){points[i].x, 0.5, 0}, 0, &fault), 0, 0);
        assert_refused(&fault, points[i].refusal.message);
        field_free(field);
    }
}

static void a_table_must_span_the_run(void **state)
{
    (void)state;
    fault_t fault = {0};
    field_t *field = depth("file:q.csv", &fault);
    assert_true(field_covers(field, nextafter(10, 11), &fault));
    assert_within(field_at(field, origin, nextafter(10, 11), &fault), 3, 0);
    assert_false(field_covers(field, 10.5, &fault));
    assert_refused(
        &fault, "the table ends at t = 10 s, on line 3 of case/q.csv, before the run does at 10.5");
    field_free(field);

    field = depth("file:late.csv", &fault);
    assert_false(field_covers(field, 10, &fault));
    assert_refused(&fault, "the table starts at t = 5 s");
    field_free(field);
}

static const table_t *curve_of(const char *text, fault_t *fault)
{
    write_file("case/curve.csv", text);
    config_free(config);
    config = load_case("[boundary.out]\ncurve = file:curve.csv\n");
    return rating_read(config, "boundary.out", &(config_key_t){.name = "curve"}, fault);
}

static void a_rating_curve_is_read_either_way_round(void **state)
{
    (void)state;
    static const char *const curves[] = {"surface,discharge\n1,0\n2,0\n4,10\n",
                                         "Q (l/s);stage (cm)\n0;100\n0;200\n10000;400\n",
                                         "0 1\n0 2\n10 4\n",
                                         "1 0\n2 0\n4 10\n",
                                         "stage,flow\nm,-\n1,0\n2,0\n4,10\n",
                                         "stage,flow\ncm,l/s\n100,0\n200,0\n400,10000\n",
                                         "gauge,flow\n4,10\n2,0\n1,0\n"};
    fault_t fault = {0};
    for (int i = 0; i < COUNT_OF(curves); i++) {
        const table_t *curve = curve_of(curves[i], &fault);
        assert_accepted(&fault);
        assert_within(rating_discharge(curve, 0, 3), 5, 0);
        assert_within(rating_discharge(curve, 0, 5), 15, 0);
    }
    assert_within(rating_discharge(curve_of("surface,discharge\n2,4\n3,9\n", &fault), 1, 1.5), 2,
                  0);
    assert_null(curve_of("surface,discharge\nabout 1,0\n2,1\n3,5\n", &fault));
    assert_refused(&fault, "curve.csv:2: 'about 1,0' is not a row");
    assert_null(curve_of("surface,discharge\n1,-1\n2,5\n", &fault));
    assert_refused(&fault, "curve.csv:2: the discharge is -1");
    assert_null(curve_of("surface,discharge\n1,0\n2,5\n4,3\n", &fault));
    assert_refused(&fault, "curve.csv:4: the discharge falls from 5 to 3");
    assert_null(curve_of("surface,discharge\n1,2\n2,2\n", &fault));
    assert_refused(&fault, "two different discharges");
}

static void a_field_settles_where_time_cannot_reach_it(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        bool is_settled; // at x = 0.75, from t = 5 on; q runs from 1 to 3
    } kinds[] = {
        {"x > 1 ? q : 2", true},      {"x < 1 ? q : 2", false},   {"2 + (x > 1) * q", true},
        {"max(4 + x, q)", true},      {"max(1 + x, q)", false},   {"x * min(t / 2, 1)", true},
        {"x * min(t / 6, 1)", false}, {"t > 1e9 ? 0 : x", false}, {"file:q.csv", false},
        {"(x > 1) * sin(t)^2", true}, {"x^2 / -2^x + 9", true},
    };
    for (int i = 0; i < COUNT_OF(kinds); i++) {
        fault_t fault = {0};
        field_t *field = depth(kinds[i].text, &fault);
        assert_accepted(&fault);
        if (field_is_settled(field, NULL, NO_INDEX, (point_t){0.75, 1, 7}, 5) !=
            kinds[i].is_settled)
            fail_msg("%s", kinds[i].text);
        field_free(field);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_knows_how_it_varies),
        cmocka_unit_test(a_field_settles_where_time_cannot_reach_it),
        cmocka_unit_test(what_can_be_refused_on_reading_is),
        cmocka_unit_test(a_bad_value_is_refused_with_its_position),
        cmocka_unit_test(a_table_must_span_the_run),
        cmocka_unit_test(a_rating_curve_is_read_either_way_round),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
