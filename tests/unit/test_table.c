// Time tables.
#include "io/time_table.h"
#include "tests/unit/input_files.h"

static time_table_t parse(const char *text, fault_t *fault)
{
    time_table_t table;
    char *copy = alloc_format("%s", text);
    time_table_parse(&table, copy, "q", fault);
    free(copy);
    return table;
}

static void every_dialect_gives_the_same_rows(void **state)
{
    (void)state;
    static const char *const dialects[] = {
        "0 0.5\n60 -1250.25",
        "time\tlevel\n  0\t 0.5\t\n\n60   -1250.25\n\n",
        "t,q\n0,0.5,\n,,\n60, -1250.25,peak of 1995\n",
        "sep=;\nCrue de 1995\ntemps;débit\n;0;0,5\n;;\n;60,0;-1 250,25\n",
        "0\t0,5\n60\t-1250,25\n",
        "0 , 0.5\n60 ,-1250.25\n",
        "\"t\",\"q\"\n\"0\",\"0,5\"\n\"60\",\"-1250,25\",\"\"\n",
        "1995 flood\n2\n0.0D+00 5.0d-1\n0.6E+02 -0.125025D+04\n",
        "# a\n% b\n0 .5 # 1 2\n! c\n; d\n// e\n+60. -1250.25! 3\n",
        "| t | q |\n|---|---|\n| 0 | 0.5 |\n| 60 | -1250.25 |\n",
    };
    for (int i = 0; i < COUNT_OF(dialects); i++) {
        fault_t fault = {0};
        time_table_t table = parse(dialects[i], &fault);
        assert_accepted(&fault);
        assert_int_equal(table.count, 2);
        assert_true(table.rows[0].time == 0 && table.rows[0].value == 0.5);
        assert_true(table.rows[1].time == 60 && table.rows[1].value == -1250.25);
        time_table_free(&table);
    }
}

static void what_is_ambiguous_is_quoted(void **state)
{
    (void)state;
    static const refusal_t refusals[] = {
        {"0 1\n5 2\n\n4 3\n", "q:4: the time goes backwards in '4 3', after 5 on line 2"},
        {"0 1\n0 2\n", "q:2: the time is repeated in '0 2'"},
        {"t,q\n0,0,1,5\n1,0,2,5\n", "q:2: '0,0,1,5' is not a row"},
        {"0 1 2\n1 2 3\n", "q:1: '0 1 2' is not a row"},
        {"0 1\n2,5\n", "q:2: '2,5' is not a row"},
        {"0;1\n1;\n2;3\n", "q:2: '1;' is not a row"},
        {"0,1\n1,#DIV/0!\n", "q:2: '1,#DIV/0!' is not a row"},
        {"t q\n0 NaN\n1 2\n", "q:2: '0 NaN' is not a row"},
        {"0 1\n1 1e999\n", "q:2: '1 1e999' is not a row"},
        {"0 1\nmean 1\n", "q:2: 'mean 1' is not a row"},
        {"00:00 1\n01:00 2\n", "a time in seconds"},
        {"0\t5\n3,600\t7\n", "q:2: the comma in '3,600\t7' may mark decimals or thousands"},
        {"0;0,5\n1.200;7\n", "q:2: '1.200;7' is ambiguous"},
        {"time level\n", "q: no data found"},
        {"", "q: no data found"},
    };
    for (int i = 0; i < COUNT_OF(refusals); i++) {
        fault_t fault = {0};
        time_table_t table = parse(refusals[i].text, &fault);
        assert_refused(&fault, refusals[i].message);
        time_table_free(&table);
    }
}

static void values_are_linear_between_rows(void **state)
{
    (void)state;
    time_table_t table = parse("-1 3\n0 0\n10 5\n11 0.1\n18 0.1\n", &(fault_t){0});
    static const double at[][3] = {// time, value, next row
                                   {-2, 3, -1},        {-0.5, 1.5, 0}, {0, 0, 10},
                                   {2.5, 1.25, 10},    {10, 5, 11},    {18, 0.1, INFINITY},
                                   {99, 0.1, INFINITY}};
    for (int i = 0; i < COUNT_OF(at); i++) {
        assert_within(time_table_at(&table, at[i][0]), at[i][1], 0);
        assert_true(time_table_next(&table, at[i][0]) == at[i][2]);
    }
    for (int i = 0; i < 700; i++)
        assert_within(time_table_at(&table, 11 + 0.01 * i), 0.1, 0);
    time_table_free(&table);
}

// Found by fuzzing: the difference of two values overflowed.
static void extreme_values_stay_finite(void **state)
{
    (void)state;
    time_table_t table = parse("0 1e308\n1e308 -1e308\n", &(fault_t){0});
    assert_within(time_table_at(&table, 0), 1e308, 0);
    assert_within(time_table_at(&table, 1e308 / 2), 0, 0);
    time_table_free(&table);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_dialect_gives_the_same_rows),
        cmocka_unit_test(what_is_ambiguous_is_quoted),
        cmocka_unit_test(values_are_linear_between_rows),
        cmocka_unit_test(extreme_values_stay_finite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
