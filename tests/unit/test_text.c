// Decoding text, and finding numbers, quotes and near names in it.
#include "io/nearest.h"
#include "io/scan.h"
#include "io/text.h"
#include "tests/unit/input_files.h"

#define DECODE(literal, fault) decode(literal, sizeof(literal) - 1, fault)
#define ASSERT_DECODES(literal, expected) assert_text(DECODE(literal, &(fault_t){0}), expected)

static char *decode(const char *bytes, size_t size, fault_t *fault)
{
    return text_decode(memcpy(alloc_zeroed(size + 1, 1), bytes, size), size, "f", fault);
}

static void assert_text(char *text, const char *expected)
{
    assert_non_null(text);
    assert_string_equal(text, expected);
    free(text);
}

static void every_encoding_gives_utf8(void **state)
{
    (void)state;
    ASSERT_DECODES("né\n", "né\n");
    ASSERT_DECODES("\xEF\xBB\xBFné\r\n", "né\n");
    ASSERT_DECODES("n\xE9\r", "né\n");
    ASSERT_DECODES("\xFF\xFEn\0\xE9\0\r\0\n\0", "né\n");
    ASSERT_DECODES("\xFE\xFF\0n\0\xE9\0\n", "né\n");
    ASSERT_DECODES("n\0\xE9\0\n\0", "né\n");
    ASSERT_DECODES("\0n\0\xE9\0\n", "né\n");
    ASSERT_DECODES("\xFF\xFE\0\0n\0\0\0\xE9\0\0\0", "né");
    ASSERT_DECODES("\xFF\xFE\x3C\xD8\x0A\xDF", "\U0001F30A");
    ASSERT_DECODES("\x9Cuvre \x80 \x81", "œuvre € ?");
    ASSERT_DECODES("né \xE9 né", "né é né");
    ASSERT_DECODES("", "");
}

static void lookalikes_become_plain(void **state)
{
    (void)state;
    ASSERT_DECODES("h\u00A0=\u202F\u22121\u200B\r\r\n\x1A", "h = -1\n");
}

static void binary_and_damaged_text_is_refused(void **state)
{
    (void)state;
    fault_t fault = {0};
    assert_null(DECODE("one\r\ntwo\rth\0ree", &fault));
    assert_refused(&fault, "f:3: this is binary data");
    assert_null(DECODE("\xFF\xFEn\0o", &fault));
    assert_refused(&fault, "f: the text is damaged");
}

static void only_regular_files_within_the_limit_are_read(void **state)
{
    (void)state;
    static const refusal_t files[] = {{"absent", "absent: cannot be read: No such file"},
                                      {"case", "it is a directory"},
                                      {"pipe", "not a regular file"},
                                      {"large", "1048577 bytes; the limit is 1 MiB"}};
    write_file("large", "");
    assert_int_equal(truncate("large", (1 << 20) + 1), 0);
    assert_int_equal(mkfifo("pipe", 0600), 0);
    for (int i = 0; i < COUNT_OF(files); i++) {
        fault_t fault = {0};
        assert_null(text_load(files[i].text, 1, &fault));
        assert_refused(&fault, files[i].message);
    }
}

static void numbers_are_read_whole_or_not_at_all(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        double value;
    } good[] = {{"+5.", 5},      {"-.5", -0.5},         {"1.5D+02", 150},      {"2d-1", 0.2},
                {"-2,5E1", -25}, {"1.5-101", 1.5e-101}, {"-.2+100", -0.2e100}, {"1e-999", 0}};
    static const char *const bad[] = {"",    "-",  ".",     "1e",    "1.2.3",   "0x10",  "nan",
                                      "inf", "1,", "1e999", "1,2.3", "100-200", "1.5-2", "1.5 m"};
    marks_t marks = {0};
    double value = 0;
    for (int i = 0; i < COUNT_OF(good); i++) {
        assert_true(scan_datum(good[i].text, strlen(good[i].text), &marks, &value));
        assert_within(value, good[i].value, 0);
    }
    for (int i = 0; i < COUNT_OF(bad); i++)
        assert_false(scan_datum(bad[i], strlen(bad[i]), &marks, &value));
}

static void quotes_go_only_if_they_enclose_everything(void **state)
{
    (void)state;
    assert_string_equal(scan_unquote((char[]){" \"a \"\"b\"\"\" "}), "a \"b\"");
    assert_string_equal(scan_unquote((char[]){"\u201Cl'eau\u201D"}), "l'eau");
    assert_string_equal(scan_unquote((char[]){"'a' 'b'"}), "'a' 'b'");
    assert_string_equal(scan_unquote((char[]){"\"open"}), "\"open");
}

static void an_excerpt_ends_between_characters(void **state)
{
    (void)state;
    char *text = repeated("x", "é", 500, "");
    assert_text(repeated("x", "é", 79, "..."), EXCERPT(text));
    free(text);
}

static void the_nearest_name_is_suggested_only_if_near(void **state)
{
    (void)state;
    static const refusal_t names[] = {{"gravty", "did you mean 'gravity'?"},
                                      {"BDE", "did you mean 'bed'?"},
                                      {"manning_n", "did you mean 'manning'?"},
                                      {"w", "expected one of: gravity, bed, manning, u"}};
    for (int i = 0; i < COUNT_OF(names); i++) {
        nearest_t nearest = {.name = names[i].text};
        for (const char *const *known = (const char *[]){"gravity", "bed", "manning", "u", NULL};
             *known; known++)
            nearest_offer(&nearest, *known);
        assert_string_equal(nearest_advice(&nearest), names[i].message);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_utf8),
        cmocka_unit_test(lookalikes_become_plain),
        cmocka_unit_test(binary_and_damaged_text_is_refused),
        cmocka_unit_test(only_regular_files_within_the_limit_are_read),
        cmocka_unit_test(numbers_are_read_whole_or_not_at_all),
        cmocka_unit_test(quotes_go_only_if_they_enclose_everything),
        cmocka_unit_test(an_excerpt_ends_between_characters),
        cmocka_unit_test(the_nearest_name_is_suggested_only_if_near),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
