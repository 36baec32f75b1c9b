#include "mesh/cursor.h"

#include <iconv.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/alloc.h"
#include "mesh/limits.h"

bool cursor_fail(cursor_t *cursor, const char *at, const char *format, ...)
{
    if (cursor->failed)
        return false;
    char what[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    cursor->failed = true;
    cursor->at = cursor->end;
    const mesh_source_t *source = &cursor->raw->source;
    return fault_input(source->fault, source->path, raw_mesh_line_of(cursor->raw, at), "%s", what);
}

static bool fail_at_end(cursor_t *cursor, const char *what)
{
    if (cursor->within_line)
        return cursor_fail(cursor, cursor->end, "the line ends where %s should be", what);
    return cursor_fail(
        cursor, cursor->end - 1,
        "the file ends where %s should be; it is truncated, so copy or save it again", what);
}

bool cursor_expected(cursor_t *cursor, const char *what)
{
    const cursor_word_t word = cursor_word(cursor);
    if (word.length == 0)
        return fail_at_end(cursor, what);
    return cursor_fail(cursor, word.start, "found '%s' where %s should be%s",
                       cursor_quote(word).text, what,
                       *word.start == '$' ? "; the section holds less than its header says" : "");
}

static uint64_t read_bits(cursor_t *cursor, int width, const char *what)
{
    if (cursor->end - cursor->at < width) {
        fail_at_end(cursor, what);
        return 0;
    }
    const char *bytes = cursor->at;
    cursor->at += width;
    if (width == 4) {
        uint32_t narrow = 0;
        memcpy(&narrow, bytes, sizeof narrow);
        return (uint64_t)(int32_t)(cursor->swapped ? __builtin_bswap32(narrow) : narrow);
    }
    uint64_t wide = 0;
    memcpy(&wide, bytes, sizeof wide);
    return cursor->swapped ? __builtin_bswap64(wide) : wide;
}

static bool ends_field(const cursor_t *cursor, const char *at)
{
    return at == cursor->end || cursor_is_space(*at);
}

int64_t cursor_unusual_integer(cursor_t *cursor, int width, const char *what)
{
    if (cursor->binary)
        return (int64_t)read_bits(cursor, width, what);
    const char *start = cursor->at;
    const char *first = start + (start < cursor->end && (*start == '-' || *start == '+'));
    uint64_t value = 0;
    const char *after = decimal_digits(first, cursor->end, &value);
    if (after == first || !ends_field(cursor, after))
        return cursor_expected(cursor, what);
    if (after - first > 18)
        return cursor_fail(cursor, start, "'%s' is too large for %s; the limit is 18 digits",
                           cursor_quote(cursor_word(cursor)).text, what);
    cursor->at = after;
    return *start == '-' ? -(int64_t)value : (int64_t)value;
}

int cursor_int(cursor_t *cursor, const char *what)
{
    const int64_t value = cursor_integer(cursor, 4, what);
    if (value < -INT_MAX || value > INT_MAX)
        return cursor_fail(cursor, cursor->at, "%lld is too large for %s; the limit is %d",
                           (long long)value, what, INT_MAX);
    return (int)value;
}

double cursor_real(cursor_t *cursor, const char *what)
{
    double value = 0;
    if (cursor->binary) {
        const uint64_t bits = read_bits(cursor, sizeof bits, what);
        memcpy(&value, &bits, sizeof value);
        return value;
    }
    const char *after = decimal_real(cursor_field(cursor), cursor->end, &value);
    if (!after || !ends_field(cursor, after))
        return cursor_expected(cursor, what);
    cursor->at = after;
    return value;
}

double cursor_real_or_gap(cursor_t *cursor, const char *what)
{
    const char *at = cursor_field(cursor);
    at += at < cursor->end && *at == '-';
    if (cursor->binary || cursor->end - at < 3 || strncasecmp(at, "nan", 3) != 0)
        return cursor_real(cursor, what);
    cursor_word(cursor);
    return NAN;
}

void cursor_skip_reals(cursor_t *cursor, int count, const char *what)
{
    for (int i = 0; i < count; i++)
        if (cursor->binary)
            read_bits(cursor, sizeof(double), what);
        else if (cursor_field(cursor) == cursor->end || *cursor->at == '$')
            cursor_expected(cursor, what);
        else
            cursor_word(cursor);
}

lidx_t cursor_count(cursor_t *cursor, int width, int fields, const char *items)
{
    char what[64];
    snprintf(what, sizeof what, "the number of %s", items);
    const int64_t count = cursor_integer(cursor, width, what);
    const int64_t left = cursor->end - cursor->at, least_bytes = cursor->binary ? 4 : 2;
    if (count < 0)
        return cursor_fail(cursor, cursor->at, "%s is %lld; it cannot be negative", what,
                           (long long)count);
    if (count > left / (fields * least_bytes))
        return cursor_fail(cursor, cursor->at,
                           "the header claims %lld %s, but only %lld bytes follow; the file is "
                           "truncated or damaged, so copy or save it again",
                           (long long)count, items, (long long)left);
    return cursor_has_memory(cursor, count, 0, items) ? (lidx_t)count : 0;
}

cursor_word_t cursor_word(cursor_t *cursor)
{
    while (cursor->at < cursor->end && cursor_is_space(*cursor->at))
        cursor->at++;
    const char *start = cursor->at;
    while (!ends_field(cursor, cursor->at))
        cursor->at++;
    return (cursor_word_t){start, (size_t)(cursor->at - start)};
}

bool cursor_word_is(cursor_word_t word, const char *text)
{
    return word.length == strlen(text) && memcmp(word.start, text, word.length) == 0;
}

cursor_word_t cursor_line(cursor_t *cursor)
{
    const char *first = cursor->at, *last = memchr(first, '\n', (size_t)(cursor->end - first));
    last = cursor->at = last ? last + 1 : cursor->end;
    while (first < last && cursor_is_space(*first))
        first++;
    while (first < last && cursor_is_space(last[-1]))
        last--;
    return (cursor_word_t){first, (size_t)(last - first)};
}

cursor_quote_t cursor_quote(cursor_word_t word)
{
    cursor_quote_t quote = {{0}};
    for (size_t i = 0; i < word.length && i + 1 < sizeof quote.text; i++)
        quote.text[i] = (char)(word.start[i] >= ' ' && word.start[i] <= '~' ? word.start[i] : '?');
    return quote;
}

// Whether the word is valid in that encoding, and fits once converted.
static bool convert(cursor_word_t word, const char *from, const char *to, char *text, size_t room)
{
    iconv_t converter = iconv_open(to, from);
    if ((intptr_t)converter == -1)
        return false;
    char *unread = (char *)word.start;
    memset(text, 0, room--);
    const bool done = iconv(converter, &unread, &word.length, &text, &room) != (size_t)-1;
    iconv_close(converter);
    return done;
}

// A name that is not UTF-8 is taken for Windows-1252 or Latin-1, and its control characters become
// spaces. Returns false if it is too long.
static bool decode_name(cursor_word_t word, char name[MESH_NAME_SIZE])
{
    // Only the way through UTF-16 refuses sequences that lie beyond Unicode.
    char wide[2 * MESH_NAME_SIZE];
    if (word.length >= MESH_NAME_SIZE)
        return false;
    char plain[MESH_NAME_SIZE] = {0};
    for (size_t i = 0; i < word.length; i++)
        plain[i] = (char)((unsigned char)word.start[i] < ' ' ? ' ' : word.start[i]);
    word.start = plain;
    memcpy(name, plain, sizeof plain);
    return convert(word, "UTF-8", "UTF-16LE", wide, sizeof wide) ||
           convert(word, "CP1252", "UTF-8", name, MESH_NAME_SIZE) ||
           convert(word, "ISO-8859-1", "UTF-8", name, MESH_NAME_SIZE);
}

cursor_word_t cursor_unquote(cursor_word_t word)
{
    if (word.length >= 2 && word.start[0] == '"' && word.start[word.length - 1] == '"')
        return (cursor_word_t){word.start + 1, word.length - 2};
    return word;
}

void cursor_name(cursor_t *cursor, cursor_word_t word, char name[MESH_NAME_SIZE])
{
    word = cursor_unquote(word);
    if (decode_name(word, name))
        return;
    name[0] = '\0';
    cursor_fail(cursor, word.start, "the name '%s...' is too long; the limit is %d bytes",
                cursor_quote(word).text, MESH_NAME_SIZE - 1);
}

point_t cursor_point(cursor_t *cursor, int64_t node)
{
    double at[3];
    for (int axis = 0; axis < 3; axis++)
        at[axis] = cursor_coordinate(cursor, node, cursor_real(cursor, "a node's coordinate"));
    return (point_t){at[0], at[1], at[2]};
}

double cursor_coordinate(cursor_t *cursor, int64_t node, double value)
{
    if (!(fabs(value) <= MESH_LARGEST_COORDINATE))
        cursor_fail(cursor, cursor->at,
                    "node %lld has a coordinate of %g; it must be within %g of 0", (long long)node,
                    value, MESH_LARGEST_COORDINATE);
    return value;
}

bool cursor_has_memory(cursor_t *cursor, int64_t count, int bytes, const char *items)
{
    // Asking the system for its memory is not worth it for what fits anywhere.
    const double needed = (double)count * bytes;
    if (count > MESH_MOST_ITEMS)
        cursor_fail(cursor, cursor->at,
                    "the number of %s is %lld, over the limit of %d; use a coarser mesh with "
                    "mesh.refine",
                    items, (long long)count, MESH_MOST_ITEMS);
    else if (needed > 1e7 && needed > alloc_machine_bytes())
        cursor_fail(cursor, cursor->at,
                    "%lld %s need %.3g GB of memory to read, and there are %.3g GB; use a coarser "
                    "mesh with mesh.refine",
                    (long long)count, items, needed / 1e9, alloc_machine_bytes() / 1e9);
    return !cursor->failed;
}
