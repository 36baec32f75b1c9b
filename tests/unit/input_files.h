// Scratch files and checks of messages, for the tests of the input layer.
#pragma once

#include <ftw.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

#include "base/alloc.h"
#include "io/config.h"

// An input, and a part of the message that must refuse it.
typedef struct {
    const char *text, *message;
} refusal_t;

// A group's set-up: works in a new folder, with a subfolder "case".
static inline int enter_scratch(void **state)
{
    const char *base = getenv("TMPDIR");
    char *folder = alloc_format("%s/ressac-XXXXXX", base ? base : "/tmp");
    *state = folder;
    return mkdtemp(folder) && chdir(folder) == 0 ? mkdir("case", 0700) : -1;
}

static inline int remove_one(const char *path, const struct stat *status, int kind, struct FTW *at)
{
    (void)status, (void)kind, (void)at;
    return remove(path);
}

static inline int leave_scratch(void **state)
{
    const int result = chdir("/") || nftw(*state, remove_one, 4, FTW_DEPTH | FTW_PHYS);
    free(*state);
    return result;
}

static inline void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    fputs(text, file);
    fclose(file);
}

static inline void assert_accepted(const fault_t *fault)
{
    if (!fault_clear(fault))
        fail_msg("refused: %s", fault->message);
}

// Also clears the fault for the next check.
static inline void assert_refused(fault_t *fault, const char *part)
{
    if (fault->status != STATUS_BAD_INPUT || !strstr(fault->message, part))
        fail_msg("expected \"%s\", not \"%s\"", part, fault->message);
    *fault = (fault_t){0};
}

static inline void assert_within(double value, double expected, double tolerance)
{
    if (!(fabs(value - expected) <= tolerance))
        fail_msg("expected %.17g, not %.17g", expected, value);
}

// Loads the text as case/a.ini.
static inline config_t *load_case(const char *text)
{
    fault_t fault = {0};
    write_file("case/a.ini", text);
    config_t *config = config_load("case/a.ini", &fault);
    assert_accepted(&fault);
    return config;
}

// `before`, then `format` for each number from 0 up to `count`, then `after`.
static inline char *repeated(const char *before, const char *format, int count, const char *after)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    fputs(before, file);
    for (int i = 0; i < count; i++)
        fprintf(file, format, i);
    fputs(after, file);
    fclose(file);
    return text;
}
