// The tokens of a .geo script. Each function reads from `at` and stops at `end`.
#pragma once

#include <ctype.h>
#include <string.h>

#include "base/types.h"

static inline bool token_starts_with(const char *at, const char *end, const char *text)
{
    return (size_t)(end - at) >= strlen(text) && memcmp(at, text, strlen(text)) == 0;
}

static inline bool token_is_in_name(char byte)
{
    return isalnum((unsigned char)byte) || byte == '_';
}

// The end of the comment, string, name or single character at `at`. Gmsh's strings have no escapes.
static inline const char *token_end(const char *at, const char *end)
{
    static const char *const brackets[][2] = {{"//", "\n"}, {"/*", "*/"}, {"\"", "\""}, {"'", "'"}};
    for (int i = 0; i < COUNT_OF(brackets); i++) {
        if (!token_starts_with(at, end, brackets[i][0]))
            continue;
        at += strlen(brackets[i][0]);
        const char *closing =
            memmem(at, (size_t)(end - at), brackets[i][1], strlen(brackets[i][1]));
        return closing ? closing + strlen(brackets[i][1]) : end;
    }
    if (at < end && !token_is_in_name(*at))
        return at + 1;
    while (at < end && token_is_in_name(*at))
        at++;
    return at;
}

static inline bool token_is(const char *at, const char *end, const char *word)
{
    return token_starts_with(at, end, word) && token_end(at, end) == at + strlen(word);
}

// The token after the one at `at`, past spaces and comments.
static inline const char *token_next(const char *at, const char *end)
{
    do
        at = token_end(at, end);
    while (at < end && (isspace((unsigned char)*at) || token_starts_with(at, end, "//") ||
                        token_starts_with(at, end, "/*")));
    return at;
}
