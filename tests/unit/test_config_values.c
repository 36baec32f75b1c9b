// The getters, and the checks of names.
#include "tests/unit/input_files.h"

static const config_key_t key = {.name = "k"};

static config_t *with_value(const char *value)
{
    char *text = alloc_format("[s]\nk = %s\n[constants]\nL = 6\nhalf = L / 2\n", value);
    config_t *config = load_case(text);
    free(text);
    return config;
}

static void constants_follow_overrides(void **state)
{
    (void)state;
    fault_t fault = {0};
    config_t *config = with_value("half + 1");
    assert_within(config_number(config, "s", &key, &fault), 4, 0);
    config_override(config, "constants.l=10", &fault);
    assert_within(config_number(config, "s", &key, &fault), 6, 0);
    config_override(config, "constants.hlaf=1", &fault);
    notes_t notes = {0};
    config_note_unused(config, &notes);
    assert_int_equal(notes.count, 1);
    assert_non_null(strstr(notes.lines[0], "hlaf has no effect"));
    notes_free(&notes);
    config_override(config, "constants.L=half", &fault);
    config_number(config, "s", &key, &fault);
    assert_refused(&fault, "--set constants.L: [constants] L = half: 'half' is neither");
    config_free(config);
}

static void numbers_keep_to_their_range(void **state)
{
    (void)state;
    static const struct {
        range_t range;
        const char *inside, *outside, *message;
    } ranges[] = {
        {RANGE_ANY, "-1e300", "0/0", "the value is nan; it must be a finite number"},
        {RANGE_ANY, "9.81", "9,81", "case/a.ini:2: [s] k = 9,81: a comma is ambiguous"},
        {RANGE_ANY, "L", "2 * t", "cannot depend on t"},
        {RANGE_ANY, "1d3", "file:q.csv", "not a file"},
        {RANGE_POSITIVE, "1e-300", "0", "it must be above 0"},
        {RANGE_NON_NEGATIVE, "0", "-1e-300", "it must be 0 or more"},
        {RANGE_FRACTION, "1", "1.001", "it must be from 0 to 1"},
        {RANGE_OPEN_FRACTION, "0.999", "1", "strictly between 0 and 1"},
        {RANGE_ABOVE_ONE, "1.001", "1", "it must be above 1"},
    };
    for (int i = 0; i < COUNT_OF(ranges); i++) {
        fault_t fault = {0};
        const config_key_t ranged = {"k", ranges[i].inside, NULL, ranges[i].range};
        config_t *config = with_value(ranges[i].outside);
        config_number(config, "absent", &ranged, &fault);
        assert_accepted(&fault);
        assert_true(isfinite(config_number(config, "s", &ranged, &fault)));
        assert_refused(&fault, ranges[i].message);
        config_free(config);
    }
}

static void integers_are_whole_and_bounded(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        gidx_t value; // 0 if refused
    } integers[] = {{"1e10", 10000000000},
                    {"0.3 / 0.1", 3},
                    {"2^63", INT64_MAX},
                    {"2.5", 0},
                    {"-1", 0},
                    {"1e19", 0}};
    for (int i = 0; i < COUNT_OF(integers); i++) {
        fault_t fault = {0};
        config_t *config = with_value(integers[i].text);
        assert_int_equal(config_integer(config, "s", &key, 0, INT64_MAX, &fault),
                         integers[i].value);
        if (integers[i].value == 0)
            assert_refused(&fault, "it must be a whole number from 0 to");
        assert_accepted(&fault);
        config_free(config);
    }
}

static void lists_take_blanks_commas_and_rows(void **state)
{
    (void)state;
    static const refusal_t lists[] = {
        {"1 -3 6", NULL},
        {"1, -half, L", NULL},
        {"max(0, 1) (0 - 3); 2*3", NULL},
        {"1", "2 to 3 numbers"},
        {"1 2 3 4", "2 to 3 numbers"},
        {"0 L - 1", "in parentheses"},
        {"0,5 1", "a comma is ambiguous"},
    };
    for (int i = 0; i < COUNT_OF(lists); i++) {
        fault_t fault = {0};
        double values[3];
        config_t *config = with_value(lists[i].text);
        const int count = config_numbers(config, "s", &key, values, 2, 3, &fault);
        if (lists[i].message)
            assert_refused(&fault, lists[i].message);
        else
            assert_true(count == 3 && values[0] == 1 && values[1] == -3 && values[2] == 6);
        config_free(config);
    }
}

static void choices_and_flags_ignore_letter_case(void **state)
{
    (void)state;
    static const char *const fluxes[] = {"srnhr", "rusanov", NULL};
    fault_t fault = {0};
    config_t *config = load_case("[a]\nk = Rusanov\n[b]\nk = rusanof\n[c]\nk = OFF\n[d]\nk = Yes");
    assert_int_equal(config_choice(config, "a", &key, fluxes, &fault), 1);
    assert_false(config_flag(config, "c", &key, &fault));
    assert_true(config_flag(config, "d", &key, &fault));
    assert_accepted(&fault);
    config_choice(config, "b", &key, fluxes, &fault);
    assert_refused(&fault, "a.ini:4: [b] k = rusanof: unknown choice; did you mean 'rusanov'?");
    config_choice(config, "e", &key, fluxes, &fault);
    assert_refused(&fault, "[e] lacks 'k'; expected one of: srnhr, rusanov");
    config_flag(config, "a", &key, &fault);
    assert_refused(&fault, "yes or no");
    config_free(config);
}

static void unknown_names_get_the_nearest_known(void **state)
{
    (void)state;
    static const char *const sections[] = {"model", "boundary.", NULL};
    static const config_key_t common[] = {{.name = "name"}, {0}};
    static const config_key_t water[] = {{.name = "gravity"}, {.name = "bed"}, {0}};
    static const refusal_t refusals[] = {
        {"[modle]", "a.ini:1: unknown section [modle]; did you mean [model]?"},
        {"[model.a]", "did you mean [model]?"},
        {"[boundry.Left]", "did you mean [boundary.Left]?"},
        {"[boundary left]", "did you mean [boundary.left]?"},
        {"[boundary.]", "did you mean [boundary.NAME]?"},
        {"[physics]", "expected one of: model, boundary."},
        {"[boundary.a]\n[model]\nbed = 0\ngravty = 1",
         "a.ini:4: unknown key 'gravty' in [model]; did you mean 'gravity'?"},
        {"[model]\nq = 1", "expected one of: name, gravity, bed"},
    };
    for (int i = 0; i < COUNT_OF(refusals); i++) {
        fault_t fault = {0};
        config_t *config = load_case(refusals[i].text);
        assert_false(config_expect_sections(config, sections, &fault) &&
                     CONFIG_EXPECT(config, "model", &fault, common, water));
        assert_refused(&fault, refusals[i].message);
        config_free(config);
    }
}

static void a_default_is_not_the_users(void **state)
{
    (void)state;
    fault_t fault = {0};
    notes_t notes = {0};
    config_t *config = with_value("1");
    assert_string_equal(config_text(config, "time", &(config_key_t){"k", "a", "s", 0}, &fault),
                        "a");
    assert_false(config_has(config, "time", "k") || config_has_section(config, "time"));
    config_text(config, "time", &key, &fault);
    assert_refused(&fault, "case/a.ini: [time] lacks 'k'");

    config_note_unused(config, &notes);
    config_text(config, "s", &key, &fault);
    config_note_unused(config, &notes);
    assert_int_equal(notes.count, 1);
    assert_string_equal(notes.lines[0], "case/a.ini:2: [s] k has no effect in this case");
    notes_free(&notes);
    config_free(config);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(constants_follow_overrides),
        cmocka_unit_test(numbers_keep_to_their_range),
        cmocka_unit_test(integers_are_whole_and_bounded),
        cmocka_unit_test(lists_take_blanks_commas_and_rows),
        cmocka_unit_test(choices_and_flags_ignore_letter_case),
        cmocka_unit_test(unknown_names_get_the_nearest_known),
        cmocka_unit_test(a_default_is_not_the_users),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
