// Tables: their dialects, titles, units, dates and gaps.
#include "io/table.h"
#include "tests/unit/input_files.h"

static table_t parse_with(const char *text, table_options_t options, fault_t *fault)
{
    table_t table;
    notes_t notes = {0};
    char *copy = alloc_format("%s", text);
    table_parse(&table, copy, "q", &options, &notes, fault);
    notes_free(&notes);
    free(copy);
    return table;
}

static table_t parse(const char *text, fault_t *fault)
{
    return parse_with(text, (table_options_t){.against = AXIS_FROM_TITLES}, fault);
}

// A text, and the last of the two rows that it must give.
typedef struct {
    const char *text;
    double at, value;
} sample_t;

static void assert_samples(const sample_t *samples, int count, table_options_t options)
{
    for (const sample_t *sample = samples; sample < samples + count; sample++) {
        fault_t fault = {0};
        table_t table = parse_with(sample->text, options, &fault);
        if (!fault_clear(&fault) || table.count != 2)
            fail_msg("%s: %d rows; %s", sample->text, table.count, fault.message);
        const table_row_t row = table.rows[1];
        if (fabs(row.at - sample->at) > 1e-14 * sample->at ||
            fabs(row.value - sample->value) > 1e-14 * fabs(sample->value))
            fail_msg("%s gives %.17g, %.17g", sample->text, row.at, row.value);
        table_free(&table);
    }
}

#define ASSERT_SAMPLES(samples)                                                                    \
    assert_samples(samples, COUNT_OF(samples), (table_options_t){.against = AXIS_FROM_TITLES})

static void units_in_titles_are_converted(void **state)
{
    (void)state;
    static const sample_t samples[] = {
        {"time (min),discharge (l/s)\n0,0\n2,500\n", 120, 0.5},
        {"Time [h];Rain [mm/h]\n0;0\n2;36\n", 7200, 1e-5},
        {"t_days,rain_mm_d\n0,0\n2,86.4\n", 172800, 1e-6},
        {"time_min,Q_m3s\n0,0\n2,3\n", 120, 3},
        {"hours,flow (cfs)\n0,0\n2,1\n", 7200, 0.028316846592},
        {"Time in minutes\tStage in ft\n0\t0\n2\t10\n", 120, 3.048},
        {"time (min) level (cm)\n0 0\n2 70\n", 120, 0.7},
        {"# t [h]  Q [m³ s⁻¹]\n0 0\n2 3\n", 7200, 3},
        {"time,Q\nmin,l/s\n0,0\n2,500\n", 120, 0.5},
        {"T Q(1)\ns m3/s\n0 0\n2 3\n", 2, 3},
        {"t/min,p/bar\n0,0\n2,3\n", 120, 3e5},
        {"temps (mn);cote (m NGF)\n0;0\n2;3,5\n", 120, 3.5},
        {"time (s),rain (mm/15min)\n0,0\n2,9\n", 2, 1e-5},
        {"time (h),Q (m3/h)\n0,0\n2,7200\n", 7200, 2},
        {"t_h,h_m\n0,0\n2,3\n", 7200, 3},
        {"t_s,d_cm\n0,0\n2,3\n", 2, 0.03},
        {"timeMin,Q_m3h\n0,0\n2,7200\n", 120, 2},
        {"time （min）,q (l/s)\nmin,-\n0,0\n2,500\n", 120, 0.5},
        // None of these is a unit.
        {"time,S1.h\n0,0\n2,3\n", 2, 3},
        {"time,g.h\n0,0\n2,3\n", 2, 3},
        {"time,h_G1\n0,0\n2,3\n", 2, 3},
        {"time,h_min\n0,0\n2,3\n", 2, 3},
        {"t,Q_in\n0,0\n2,3\n", 2, 3},
        {"t,h\n0,0\n2,3\n", 2, 3},
        {"t,Q(t)\n0,0\n2,3\n", 2, 3},
    };
    ASSERT_SAMPLES(samples);
}

static void dates_count_from_the_first(void **state)
{
    (void)state;
    static const sample_t samples[] = {
        {"date,q\n2024-02-28 23:00,1\n2024-03-01 00:30,3\n", 91800, 3},
        {"2024-03-12T00:00:00Z 1\n2024-03-12T00:00:01.5Z 3\n", 1.5, 3},
        {"2024-03-31T01:30+01:00,1\n2024-03-31T03:30+02:00,3\n", 3600, 3},
        {"Date;Heure;Q\n12/03/2024;23:00;1\n13/03/2024;01:00;3,5\n", 7200, 3.5},
        {"3/12/2024 11:00 PM,1\n3/13/2024 12:15 AM,3\n", 4500, 3},
        {"12.03.2024 23:00\t1\n13.03.2024 00:00\t3\n", 3600, 3},
        {"12-Mar-2024 00:00,1\n12-Mar-2024 24:00,3\n", 86400, 3},
        {"\"Mar 12, 2024\",1\n\"Apr 1, 2024\",3\n", 20 * 86400, 3},
        {"date (dd/mm/yyyy),q\n01/02/2024,1\n02/02/2024,3\n", 86400, 3},
        {"date q\n202403120000 1\n202403120130 3\n", 5400, 3},
        {"date,q\n2024-03-13,3\n2024-03-12,1\n", 86400, 3},
        {"Sun 31 Mar 2024 01:30 CET,1\nSun 31 Mar 2024 03:30 CEST,3\n", 3600, 3},
        {"31 juillet 2024 08h30;1\n1 août 2024 08h30;3\n", 86400, 3},
        {"00:00 1\n01:30 3\n", 5400, 3},
    };
    ASSERT_SAMPLES(samples);
    static const sample_t epoch[] = {{"t (hours since 1970-01-02),q\n0,1\n2,3\n", 93600, 3}};
    assert_samples(epoch, 1, (table_options_t){.start = &(date_t){0}});
    static const sample_t either_way[] = {{"01/02/2024,1\n02/02/2024,3\n", 31 * 86400, 3}};
    assert_samples(either_way, 1, (table_options_t){.date_orders = 1U << DATE_MDY});
}

static void titles_tell_the_columns_and_gaps_are_dropped(void **state)
{
    (void)state;
    static const sample_t samples[] = {
        {",time,discharge\n0,0,1\n1,900,3\n", 900, 3},
        {"\"\",\"t\",\"q\"\n\"1\",0,1\n\"2\",900,3\n", 900, 3},
        {"discharge,time\n1,0\n3,900\n", 900, 3},
        {"Q (l/s),t (min)\n1,0\n3000,15\n", 900, 3},
        {"site,date,flow,flag\nA,2024-03-12,1,ok\nA,2024-03-13,3,ok\n", 86400, 3},
        {"t,site,q\n0,A,\n1,A,1\n2,A,3\n", 2, 3},
        {"0;1\n1;\n2;3\n", 2, 3},
        {"t,q\n0,1\n1,#DIV/0!\n2,NaN\n3,-9999\n4,-999.9\n5,n/a\n6,-\n7,1e38\n8,3\n", 8, 3},
        {"t\tq\n0\t1\n1\t\n2\t3\n", 2, 3},
        {"t,q\n0,8000\n2,9999\n", 2, 9999},
    };
    ASSERT_SAMPLES(samples);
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
        table_t table = parse(dialects[i], &fault);
        assert_accepted(&fault);
        assert_int_equal(table.count, 2);
        assert_true(table.rows[0].at == 0 && table.rows[0].value == 0.5);
        assert_true(table.rows[1].at == 60 && table.rows[1].value == -1250.25);
        table_free(&table);
    }
}

static void what_is_ambiguous_is_quoted(void **state)
{
    (void)state;
    static const refusal_t refusals[] = {
        {"0 1\n5 2\n\n4 3\n", "q:4: the time goes backwards in '4 3', after 5 on line 2"},
        {"0 1\n0 2\n", "q:2: the time is repeated in '0 2'"},
        {"t,q\n0,0,1,5\n1,0,2,5\n", "q:2: '0,0,1,5' is not a row"},
        {"0 1 2\n1 2 3\n", "q:1: '0 1 2' has several columns and no titles"},
        {"t,a,b\n0,1,2\n1,2,3\n", "set column to one of these titles"},
        {"t (fortnight),q\n0,1\n1,2\n", "'fortnight' in the title 't (fortnight)' is not a known"},
        {"t,flow_gpm\n0,1\n1,2\n", "'gpm' in the title"},
        {"t (h),q\nmin,l/s\n0,1\n1,2\n", "the row of units disagree"},
        {"t,q (gal/min)\n0,1\n1,2\n", "set unit in [input.NAME]"},
        {"01/02/2024,1\n02/02/2024,3\n", "either way round in '01/02/2024,1'; set date_order"},
        {"2024-02-28,1\n2024-02-30,3\n", "q:2: '2024-02-30,3' is not a row"},
        {"chainage,bed\n0,1\n1,2\n", "set against = x or against = y"},
        {"t,q\n0,-9999\n1,\n", "every value is missing"},
        {"0 1\n2,5\n", "q:2: '2,5' is not a row"},
        {"0 1\n1 1e999\n", "q:2: '1 1e999' is not a row"},
        {"0 1\nmean 1\n", "q:2: 'mean 1' is not a row"},
        {"0\t5\n3,600\t7\n", "q:2: the comma in '3,600\t7' may mark decimals or thousands"},
        {"0;0,5\n1.200;7\n", "q:2: '1.200;7' is ambiguous"},
        {"time level\n", "q: no data found"},
        {"", "q: no data found"},
    };
    for (int i = 0; i < COUNT_OF(refusals); i++) {
        fault_t fault = {0};
        table_t table = parse(refusals[i].text, &fault);
        assert_refused(&fault, refusals[i].message);
        table_free(&table);
    }
}

static void zones_are_honoured_wherever_they_stand(void **state)
{
    (void)state;
    // Each second row is two hours after midnight of 1 January 1970 in UTC, which is the start.
    static const sample_t samples[] = {
        {"date,Q\n1970-01-01 02:00:00 +0100,4\n1970-01-01 03:00:00 +0100,12\n", 7200, 12},
        {"1970-01-01 02:00 +0100,4\n1970-01-01 03:00 +0100,12\n", 7200, 12},
        {"1970-01-01 02:00 +0100 4\n1970-01-01 03:00 +0100 12\n", 7200, 12},
        {"date,Q\n1969-12-31 15:00 -1000,4\n1969-12-31 16:00 -1000,3\n", 7200, 3},
        {"date, Q\n1969-12-31 15:00 -1000,4\n1969-12-31 16:00 -1000,3\n", 7200, 3},
        {"date,Q\n1970-01-01 02:00 +0100 CET,4\n1970-01-01 03:00 +0100 CET,3\n", 7200, 3},
        {"Date,Time (CET),Q\n1970/01/01,02:00,1\n1970/01/01,03:00,3\n", 7200, 3},
        {"\"Date Time, GMT-04:00\",Q\n1969-12-31 21:00,1\n1969-12-31 22:00,3\n", 7200, 3},
        {"time_utc+5:30,Q\n1970-01-01 07:00,1\n1970-01-01 07:30,3\n", 7200, 3},
        {"date (Europe/Paris),Q\n1970-01-01 02:00,1\n1970-01-01 03:00,3\n", 7200, 3},
        {"# Time zone: UTC+1\ndate,Q\n1970-01-01 02:00,1\n1970-01-01 03:00,3\n", 7200, 3},
        {"date,tz_cd,Q\n1969-12-31 20:00,EST,1\n1969-12-31 22:00,EDT,3\n", 7200, 3},
        {"date,Q,utc_offset\n1970-01-01 02:00,1,1\n1970-01-01 04:00,3,2\n", 7200, 3},
        {"1970-01-01;02:00;CET;1\n1970-01-01;03:00;CET;3\n", 7200, 3},
        {"1970-01-01;02:00 CET;1\n1970-01-01;04:00+02:00;3\n", 7200, 3},
        {"hours since 1970-01-01 (CET),Q\n0,1\n3,3\n", 7200, 3},
        // None of these is a zone.
        {"date,Q,flag\n1970-01-01 01:00,1,EST\n1970-01-01 02:00,3,EST\n", 7200, 3},
        {"# time of download: 2024-03-12 10:00 EDT\n1970-01-01,1\n1970-01-01 02:00,3\n", 7200, 3},
        {"1970-01-01 01:00 -1000\n1970-01-01 02:00 -1100\n", 7200, -1100},
    };
    assert_samples(samples, COUNT_OF(samples),
                   (table_options_t){.start = &(date_t){.zoned = true}});
    static const sample_t clock_changes[] = {
        {"2024-03-31 01:30,1\n2024-03-31 03:30,3\n", 3600, 3},
        {"2024-10-27 02:30,1\n2024-10-27 02:30,3\n", 3600, 3},
        {"2024-10-27 02:45,1\n2024-10-27 03:00,3\n", 4500, 3},
        {"2024-10-27 03:00,3\n2024-10-27 02:45,1\n", 900, 3},
    };
    assert_samples(clock_changes, COUNT_OF(clock_changes),
                   (table_options_t){.zone = "Europe/Paris"});
}

static void no_row_passes_for_a_caption(void **state)
{
    (void)state;
    static const sample_t samples[] = {
        {"date,remark,q\n2024-03-14,\"cleaned,\n\n\"\"reset\"\"\",1\n2024-03-15,ok,3\n", 86400, 3},
        {"\"time\n(min)\",\"flow\n(l/s)\"\n0,1\n2,3000\n", 120, 3},
        {"t,remark,q\n0,\"\nreset\",1\n2,ok,3\n", 2, 3},
        {"t,remark,q\n0,gauge #3,1\n2,#4 blocked!,3\n", 2, 3},
        {"t,q,remark\n0,1,\"\n2,3,\"\n", 2, 3},
        {"site,date,q\nA,2024-03-14,1\nA,2024-03-15,Ice\nA,2024-03-16,Ice\nA,2024-03-17,3\n",
         259200, 3},
        {"site,date,q\nA,2024-03-13,dry\n# a\nA,2024-03-14,1\nA,2024-03-15,3\n", 172800, 3},
        {"14Feb2020 2300,1\n14Feb2020 2400,3\n", 3600, 3},
        {"Date,Time,Q\n14 Feb 2020,2300,1\n15 Feb 2020,0030,3\n", 5400, 3},
        {"from;date;q\n2024-03-01;2024-03-12;1\n2024-03-01;2024-03-13;3\n", 86400, 3},
    };
    assert_samples(samples, COUNT_OF(samples), (table_options_t){.gap_word = "dry"});
}

static void a_caption_gives_its_unit_to_the_column_that_it_names(void **state)
{
    (void)state;
    static const sample_t samples[] = {
        {"# 7 00060 Discharge, cubic feet per second (Mean)\nt,7_00060\n0,0\n2,1\n", 2,
         0.028316846592},
        {"Time in minutes, discharge in litres per second\n0 0\n2 500\n", 120, 0.5},
        {"# Inflow hydrograph in litres per second\n0 0\n2 500\n", 2, 0.5},
        {"id,time,value,unit_of_measure\n05BB001,2024-03-12,0,l/s\n05BB001,2024-03-13,500,l/s\n",
         86400, 0.5},
        {"# Units: l/s\nt,G1\n0,0\n2,500\n", 2, 0.5},
        {"t,Valeur (en l/s)\n0,0\n2,500\n", 2, 0.5},
        {"T Q(2) site\nmin l/s code\n0 0 a\n2 500 a\n", 120, 0.5},
        {"T Q(2)\nmin l/s\n0 0\n2 500\n", 120, 0.5},
        // None of these is the column's.
        {"# Catchment of the flow gauge (km2)\nt,flow\n0,0\n2,3\n", 2, 3},
        {"# Peak flow 120 ft3/s\nt,flow\n0,0\n2,3\n", 2, 3},
        {"# Flow, converted from ft3/s\nt,flow\n0,0\n2,3\n", 2, 3},
        {"# Flow in cfs\nt,flow (m3/s)\n0,0\n2,3\n", 2, 3},
    };
    assert_samples(samples, COUNT_OF(samples), (table_options_t){.wanted = "m3/s"});
}

static void what_cannot_be_honoured_is_refused_by_name(void **state)
{
    (void)state;
    const table_options_t flow = {.wanted = "m3/s"}, paris = {.zone = "Europe/Paris"};
    const table_options_t in_utc = {.start = &(date_t){.zoned = true}};
    const struct {
        refusal_t refusal;
        table_options_t options;
    } cases[] = {
        {{"# River Lee (l/s)\nt,G1\n0,1\n1,2\n", "q:1: 'l/s' is in a caption"}, flow},
        {{"# Flow in gallons per minute\n0 1\n1 2\n", "'gallons' in this caption"}, flow},
        {{"site,date,q\nA,2024-03-13,dry\nA,2024-03-14,1\nA,2024-03-15,3\n", "q:2: 'A,2024"}, flow},
        {{"site,date,q\nA,2024-02-30,2\nA,2024-03-01,1\nA,2024-03-02,3\n", "q:2: 'A,2024"}, flow},
        {{"t,note,q\n0,\"a\nb\",1\n0,c,2\n", "q:4: the time is repeated"}, flow},
        {{"date (IST),q\n2024-03-12,1\n", "'IST' is not one known time zone"}, in_utc},
        {{"date,tz,q\n2024-03-12,EST,1\n2024-03-13,XDT,1\n", "q:3: the zone 'XDT'"}, flow},
        {{"2024-03-31 02:30,1\n", "q:1: the clocks of Europe/Paris skip"}, paris},
        {{"2024-03-12 02:30Z,1\n", "has a zone of its own"}, paris},
        {{"t,q,unit\n0,1,cfs\n1,1,l/s\n", "q:3: the unit changes from cfs to l/s"}, flow},
        {{"date,zone,q\n2024-03-09,AST,1\n2024-03-13,ADT,1\n", "q:3: the zone 'ADT'"}, flow},
        {{"t,Flow in thousands of cfs\n0,1\n", "'thousands of cfs' in the title"}, flow},
        {{"0,1\n", "zone has no meaning"}, paris},
        {{"0,1\n1,3\n2,0\n", "q:3: the running total falls"}, {.total = TOTAL_YES}},
        {{"z,Q\n0.5,\n1.25,\n", "expected a surface and a discharge"}, {.against = AXIS_SURFACE}},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        fault_t fault = {0};
        table_t table = parse_with(cases[i].refusal.text, cases[i].options, &fault);
        assert_refused(&fault, cases[i].refusal.message);
        table_free(&table);
    }
}

static void values_are_linear_between_rows(void **state)
{
    (void)state;
    table_t table = parse("-1 3\n0 0\n10 5\n11 0.1\n18 0.1\n", &(fault_t){0});
    static const double at[][3] = {// time, value, next row
                                   {-2, 3, -1},        {-0.5, 1.5, 0}, {0, 0, 10},
                                   {2.5, 1.25, 10},    {10, 5, 11},    {18, 0.1, INFINITY},
                                   {99, 0.1, INFINITY}};
    for (int i = 0; i < COUNT_OF(at); i++) {
        assert_within(table_at(&table, at[i][0]), at[i][1], 0);
        assert_true(table_next(&table, at[i][0]) == at[i][2]);
    }
    for (int i = 0; i < 700; i++)
        assert_within(table_at(&table, 11 + 0.01 * i), 0.1, 0);
    table_free(&table);
}

// Found by fuzzing: the difference of two values overflowed.
static void extreme_values_stay_finite(void **state)
{
    (void)state;
    table_t table = parse("0 1e308\n1e308 -1e308\n", &(fault_t){0});
    assert_within(table_at(&table, 0), 1e308, 0);
    assert_within(table_at(&table, 1e308 / 2), 0, 0);
    table_free(&table);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_dialect_gives_the_same_rows),
        cmocka_unit_test(units_in_titles_are_converted),
        cmocka_unit_test(dates_count_from_the_first),
        cmocka_unit_test(titles_tell_the_columns_and_gaps_are_dropped),
        cmocka_unit_test(what_is_ambiguous_is_quoted),
        cmocka_unit_test(zones_are_honoured_wherever_they_stand),
        cmocka_unit_test(no_row_passes_for_a_caption),
        cmocka_unit_test(a_caption_gives_its_unit_to_the_column_that_it_names),
        cmocka_unit_test(what_cannot_be_honoured_is_refused_by_name),
        cmocka_unit_test(values_are_linear_between_rows),
        cmocka_unit_test(extreme_values_stay_finite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
