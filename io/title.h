// What the title of a table's column says: a name, a unit, and what kind of column it heads.
#pragma once

#include "io/scan.h"
#include "io/unit.h"

typedef enum { TITLE_NO_UNIT, TITLE_KNOWN_UNIT, TITLE_UNKNOWN_UNIT, TITLE_TWO_UNITS } title_unit_t;

typedef enum {
    TITLE_OTHER,
    TITLE_INDEX, // of the rows
    TITLE_LEVEL, // of water
    TITLE_DISCHARGE,
    TITLE_DISTANCE,
    TITLE_X,
    TITLE_Y,
    TITLE_LIKELY_TIME, // by its unit, or by a word after its first
    TITLE_TIME,
} title_role_t;

typedef struct {
    excerpt_t text; // as written
    excerpt_t name; // without the unit
    excerpt_t unit_text;
    title_unit_t has;
    unit_t unit; // 1 unless it is known
    title_role_t role;
} title_t;

// A unit stands in brackets, or ends the title: "Q (l/s)", "Q in l/s", "rain_mm_h", "t/min".
title_t title_read(const char *text);

// The titles in a line that blanks alone divide, where a title may hold blanks too. Each of the
// TITLE_DIVISIONS ways is a guess, and the caller keeps one that gives as many as it has columns.
// Returns the count, of which the first `most` are stored.
enum { TITLE_DIVISIONS = 6 };
int title_divide(const char *line, int way, excerpt_t *titles, int most);

// Whether the title says that the column is a running total.
bool title_is_of_total(const title_t *title);

// Whether the text has that word, in any letter case.
bool title_has_word(const char *text, const char *word, size_t length);

// Whether some word of the text is one for that kind of column.
bool title_has_role(const char *text, title_role_t role);

// Finds the next unit in a caption or a comment, and moves `next` past it. The title's `text` is
// what came before the unit. `amount` says that it is the unit of a number in the caption.
bool title_next_mention(const char **next, title_t *mention, bool *amount);
