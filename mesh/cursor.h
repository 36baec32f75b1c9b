// A cursor over a mesh file, which reads the same fields from text and from binary.
//
// After a fault the cursor stays at the end and every field reads as 0, so that a caller needs to
// test only once for each record. `what` names a field for messages: "a node tag".
#pragma once

#include "mesh/decimal.h"
#include "mesh/raw_mesh.h"

typedef struct {
    const raw_mesh_t *raw;
    const char *at, *end;
    bool failed;
    bool binary;      // in the section being read
    bool swapped;     // the bytes are in the other order than this machine's
    bool within_line; // `end` is that of a line, not of the file
    int size_width;   // of a binary size, in bytes
} cursor_t;

typedef struct {
    const char *start;
    size_t length;
} cursor_word_t;

// Records bad input at the line of `at`, which may be NULL. Returns false.
PRINTF_LIKE(3) bool cursor_fail(cursor_t *cursor, const char *at, const char *format, ...);

// Records that `what` should have stood at the cursor, and quotes what does. Returns false.
bool cursor_expected(cursor_t *cursor, const char *what);

static inline bool cursor_is_space(char byte)
{
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

// Moves to the next field, and returns where it is.
static inline const char *cursor_field(cursor_t *cursor)
{
    const char *at = cursor->at;
    while (!cursor->binary && at < cursor->end && cursor_is_space(*at))
        at++;
    return cursor->at = at;
}

int64_t cursor_unusual_integer(cursor_t *cursor, int width, const char *what);

// An integer, of `width` bytes if binary. Most of a large file is read by these few lines.
__attribute__((always_inline)) static inline int64_t cursor_integer(cursor_t *cursor, int width,
                                                                    const char *what)
{
    if (!cursor->binary) {
        uint64_t value = 0;
        const char *start = cursor_field(cursor),
                   *after = decimal_digits(start, cursor->end, &value);
        if (after < cursor->end && after - start <= 18 && cursor_is_space(*after)) {
            cursor->at = after;
            return (int64_t)value;
        }
    }
    return cursor_unusual_integer(cursor, width, what);
}

int cursor_int(cursor_t *cursor, const char *what);
double cursor_real(cursor_t *cursor, const char *what);

// As cursor_real, but text may also have "nan".
double cursor_real_or_gap(cursor_t *cursor, const char *what);

// Passes over `count` reals, whatever they are.
void cursor_skip_reals(cursor_t *cursor, int count, const char *what);

// How many `items` follow. It is refused unless the rest of the file could hold that many, with
// `fields` numbers in each.
lidx_t cursor_count(cursor_t *cursor, int width, int fields, const char *items);

// The text up to the next space; empty at the end of the file.
cursor_word_t cursor_word(cursor_t *cursor);
bool cursor_word_is(cursor_word_t word, const char *text);

// The rest of the line without the spaces around it. The cursor moves to the next line.
cursor_word_t cursor_line(cursor_t *cursor);

// In text, whether only spaces are left on the line. True in binary.
static inline bool cursor_at_line_end(const cursor_t *cursor)
{
    for (const char *at = cursor->at; !cursor->binary && at < cursor->end; at++) {
        if (*at == '\n' || *at == '\r')
            return true;
        if (!cursor_is_space(*at))
            return false;
    }
    return true;
}

// The start of a word, in printable ASCII.
typedef struct {
    char text[48];
} cursor_quote_t;

cursor_quote_t cursor_quote(cursor_word_t word);

// The word without the double quotes around it, if it has them.
cursor_word_t cursor_unquote(cursor_word_t word);

// A group's name, in UTF-8 and without its quotes.
void cursor_name(cursor_t *cursor, cursor_word_t word, char name[MESH_NAME_SIZE]);

// A node's x, y and z, each checked as by cursor_coordinate, which refuses a value out of range.
point_t cursor_point(cursor_t *cursor, int64_t node);
double cursor_coordinate(cursor_t *cursor, int64_t node, double value);

// About what it takes to read and assemble a mesh.
enum { CURSOR_BYTES_PER_NODE = 48, CURSOR_BYTES_PER_ELEMENT = 100 };

// Refuses more items, of that many bytes each, than the limit or the machine allows.
bool cursor_has_memory(cursor_t *cursor, int64_t count, int bytes, const char *items);
