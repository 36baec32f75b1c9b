// What a case file or an override may look like, and what is written back.
#include "io/config_store.h"
#include "io/field.h"
#include "tests/unit/input_files.h"

static const char *text_of(config_t *config, const char *section, const char *name)
{
    return config_text(config, section, &(config_key_t){.name = name}, &(fault_t){0});
}

static void assert_not_loaded(const char *text, const char *message)
{
    fault_t fault = {0};
    write_file("b.ini", text);
    assert_null(config_load("b.ini", &fault));
    assert_refused(&fault, message);
}

static void every_layout_gives_the_same_keys(void **state)
{
    (void)state;
    static const char *const layouts[] = {
        "[boundary.Côte Est]\ntype = level\nsurface = t < 1 ? 0 : 2",
        "\uFEFF  [BOUNDARY.Côte Est]\r\n\tTYPE=level\r\n      Surface\t=\tt < 1 ? 0 : 2  \r\n",
        "# a\n[ boundary . \"C\xF4te Est\" ] ; b\n  ; c\ntype: 'level' # d\n"
        "surface = \"t < 1 ? 0 : 2\";e\n",
        "[boundary.Côte Est]\ntype = level; the sea\n[mesh]\n"
        "[boundary.Côte Est]\nsurface = t < 1 ? 0 : 2 ; 2 m\n",
    };
    for (int i = 0; i < COUNT_OF(layouts); i++) {
        config_t *config = load_case(layouts[i]);
        assert_string_equal(config_section(config, "boundary.", 0), "boundary.Côte Est");
        assert_null(config_section(config, "boundary.", 1));
        assert_string_equal(text_of(config, "boundary.Côte Est", "type"), "level");
        assert_string_equal(text_of(config, "boundary.Côte Est", "surface"), "t < 1 ? 0 : 2");
        config_free(config);
    }
}

static void long_lines_and_empty_sections_are_kept(void **state)
{
    (void)state;
    char *name = repeated("gauge.", "%d", 500, "");
    char *value = repeated("1", " + %d", 1000, "");
    char *text = alloc_format("; %s\n[%s]\nx = %s ; %s\n[gauge.empty]", value, name, value, value);
    config_t *config = load_case(text);
    assert_string_equal(text_of(config, name, "x"), value);
    assert_string_equal(config_origin(config, name, "x"), "case/a.ini:3");
    assert_string_equal(config_origin(config, "gauge.empty", "x"), "case/a.ini:4");
    assert_string_equal(config_origin(config, "mesh", NULL), "case/a.ini");
    config_free(config);
    free(text);
    free(value);
    free(name);
}

static void bad_lines_are_quoted(void **state)
{
    (void)state;
    static const refusal_t refusals[] = {
        {"[time]\nend = 1\nEND = 2\n",
         "b.ini:3: 'END' is given twice in [time], as '2' here and as '1' at b.ini:2"},
        {"[time]\nend = 1\n[Time]\nend = 1\n", "b.ini:4: 'end' is given twice"},
        {"end = 1\n", "b.ini:1: 'end = 1' stands before any section"},
        {"[time]\nend 1", "b.ini:2: 'end 1' is neither"},
        {"[time]\n= 1\n", "b.ini:2: '= 1' is neither"},
        {"[initial]\nh = 1 +\n    2\nu = 0\n", "b.ini:3: '2' is neither"},
        {"[time]\nend = ; later\n", "b.ini:2: 'end' has no value"},
        {"[time\n", "b.ini:1: '[time' is not a section header"},
        {"[time] end = 1\n", "is not a section header"},
        {"[ ]\n", "is not a section header"},
        {"[constants]\nt = 1\n", "b.ini:2: a constant cannot be called 't'"},
        {"[constants]\ndam height = 1\n", "cannot be called 'dam height'"},
    };
    for (int i = 0; i < COUNT_OF(refusals); i++)
        assert_not_loaded(refusals[i].text, refusals[i].message);
}

static void counts_are_limited(void **state)
{
    (void)state;
    char *keys = repeated("[constants]\n", "c%d = 1\n", CONFIG_MOST_KEYS + 1, "");
    char *sections = repeated("", "[%d]\n", CONFIG_MOST_SECTIONS + 1, "");
    assert_not_loaded(keys, "b.ini:1002: a section has at most 1000 keys");
    assert_not_loaded(sections, "b.ini:10001: a case has at most 10000 sections");
    free(keys);
    free(sections);
}

static void overrides_replace_add_and_remove(void **state)
{
    (void)state;
    fault_t fault = {0};
    config_t *config = load_case("[time]\nend = 1\ndt = 0.1\ncfl = 0.5\n");
    const char *before = text_of(config, "time", "end");
    assert_true(config_override(config, "Time.END=2", &fault));
    assert_true(config_override(config, "time.dt=", &fault));
    assert_true(config_override(config, "exact.h=", &fault));
    assert_true(config_override(config, "gauge.km 1.5.x = y==1.5 ; 2", &fault));
    assert_string_equal(before, "1");
    assert_string_equal(text_of(config, "time", "end"), "2");
    assert_string_equal(config_origin(config, "time", "end"), "--set time.END");
    assert_true(!config_has(config, "time", "dt") && config_has(config, "time", "cfl"));
    assert_false(config_has_section(config, "exact"));
    assert_string_equal(text_of(config, "gauge.km 1.5", "x"), "y==1.5 ; 2");

    static const char *const bad[] = {"time.end", "end=1.5", ".end=1", "time.=1", "time.end=1\n2"};
    for (int i = 0; i < COUNT_OF(bad); i++) {
        assert_false(config_override(config, bad[i], &fault));
        assert_refused(&fault, "is not section.key=value");
    }
    config_free(config);
}

static void count_file(const char *path, void *count)
{
    assert_int_equal(access(path, R_OK), 0);
    ++*(int *)count;
}

static void paths_start_from_where_they_were_given(void **state)
{
    (void)state;
    fault_t fault = {0};
    const config_key_t key = {.name = "file"};
    write_file("case/m.msh", "");
    write_file("m.msh", "");
    config_t *config = load_case("[a]\nfile = m.msh\n[b]\nfile = ..\\m.msh\n[c]\nfile = n.msh\n");
    config_override(config, "d.file=m.msh", &fault);
    assert_string_equal(config_file(config, "a", &key, &fault), "case/m.msh");
    assert_string_equal(config_file(config, "b", &key, &fault), "case/../m.msh");
    assert_string_equal(config_file(config, "d", &key, &fault), "m.msh");
    config_file(config, "c", &key, &fault);
    assert_refused(&fault, "case/a.ini:6: [c] file = n.msh: cannot read 'case/n.msh'");
    int count = 0;
    config_visit_files(config, count_file, &count);
    assert_int_equal(count, 3);
    config_free(config);
}

static void a_written_case_reads_back_from_elsewhere(void **state)
{
    (void)state;
    fault_t fault = {0};
    write_file("case/a #1.txt", "0 1\n2 5\n");
    config_t *config = load_case("[constants]\nT = 2\n[mesh]\nfile = 'a #1.txt'\n[gauge.a [m]]\n"
                                 "[model]\nrain = \"file:a #1.txt\"\nmatrix = 0 1; 1 0\n");
    config_override(config, "gauge.'\"b\"'.name='\"it''s\" ; 1'", &fault);
    config_file(config, "mesh", &(config_key_t){.name = "file"}, &fault);
    config_number(config, "time", &(config_key_t){.name = "end", .fallback = "T / 2"}, &fault);
    FILE *file = fopen("copy.ini", "w");
    config_write(config, file);
    fclose(file);
    config_free(config);

    config = config_load("copy.ini", &fault);
    assert_accepted(&fault);
    assert_int_equal(*config_file(config, "mesh", &(config_key_t){.name = "file"}, &fault), '/');
    assert_true(config_has_section(config, "gauge.a [m]"));
    assert_string_equal(text_of(config, "gauge.\"b\"", "name"), "\"it's\" ; 1");
    assert_string_equal(text_of(config, "model", "matrix"), "0 1; 1 0");
    const double end = config_number(config, "time", &(config_key_t){.name = "end"}, &fault);
    field_t *rain = field_read(config, "model", &(config_key_t){.name = "rain"}, &fault);
    assert_accepted(&fault);
    assert_within(field_at(rain, (point_t){0}, end, &fault), 3, 0);
    field_free(rain);
    config_free(config);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_layout_gives_the_same_keys),
        cmocka_unit_test(long_lines_and_empty_sections_are_kept),
        cmocka_unit_test(bad_lines_are_quoted),
        cmocka_unit_test(counts_are_limited),
        cmocka_unit_test(overrides_replace_add_and_remove),
        cmocka_unit_test(paths_start_from_where_they_were_given),
        cmocka_unit_test(a_written_case_reads_back_from_elsewhere),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
