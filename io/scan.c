#include "io/scan.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400 }; // the largest double has 309 digits when written out

typedef struct {
    const char *open, *close;
} quotes_t;

static const quotes_t quotes[] = {
    {"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}};

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

char *scan_trim(char *text)
{
    text += strspn(text, BLANKS);
    size_t length = strlen(text);
    while (length > 0 && strchr(BLANKS, text[length - 1]))
        length--;
    text[length] = '\0';
    return text;
}

void scan_lower_case(char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        text[i] = (char)tolower((unsigned char)text[i]);
}

static const quotes_t *opening_quote(const char *text)
{
    for (int i = 0; i < COUNT_OF(quotes); i++)
        if (starts_with(text, quotes[i].open))
            return &quotes[i];
    return NULL;
}

const char *scan_quoted(const char *text)
{
    const quotes_t *pair = opening_quote(text);
    if (!pair)
        return NULL;
    const size_t width = strlen(pair->close);
    const char *close = strstr(text + width, pair->close);
    while (close && starts_with(close + width, pair->close))
        close = strstr(close + 2 * width, pair->close);
    return close ? close + width : NULL;
}

char *scan_unquote(char *text)
{
    text = scan_trim(text);
    const char *end = scan_quoted(text);
    if (!end || *end)
        return text;
    const char *close = opening_quote(text)->close;
    const size_t width = strlen(close);
    char *to = text;
    for (const char *from = text + width; from < end - width;) {
        if (starts_with(from, close))
            from += width;
        *to++ = *from++;
    }
    *to = '\0';
    return scan_trim(text);
}

static size_t sign_length(const char *text)
{
    return *text == '+' || *text == '-';
}

static size_t count_digits(const char *text)
{
    size_t count = 0;
    while (text[count] >= '0' && text[count] <= '9')
        count++;
    return count;
}

size_t scan_number_length(const char *text, char mark)
{
    const size_t whole = count_digits(text);
    size_t length = whole;
    if (text[length] == mark) {
        const size_t fraction = count_digits(text + length + 1);
        // "5." and ".5" are numbers, but the comma of "5," and ",5" separates.
        if (mark == '.' ? whole + fraction > 0 : whole > 0 && fraction > 0)
            length += 1 + fraction;
    }
    if (length == 0 || !text[length] || !strchr("eEdD", text[length]))
        return length;
    const size_t lead = 1 + sign_length(text + length + 1);
    const size_t exponent = count_digits(text + length + lead);
    return exponent > 0 ? length + lead + exponent : length;
}

bool scan_number(const char *text, size_t length, char mark, double *value)
{
    const size_t sign = sign_length(text);
    if (length <= sign || length > LONGEST_NUMBER ||
        sign + scan_number_length(text + sign, mark) != length)
        return false;
    char plain[LONGEST_NUMBER + 1];
    for (size_t i = 0; i < length; i++) {
        plain[i] = text[i];
        if (text[i] == mark)
            plain[i] = '.';
        else if (text[i] > '9')
            plain[i] = 'e';
    }
    plain[length] = '\0';
    *value = strtod(plain, NULL);
    return isfinite(*value);
}

static bool scan_bare_exponent(const char *text, size_t length, double *value)
{
    enum { EXPONENT = 4 }; // a sign and three digits
    if (length <= EXPONENT || length >= LONGEST_NUMBER || !memchr(text, '.', length))
        return false;
    const char *exponent = text + length - EXPONENT;
    char lettered[LONGEST_NUMBER + 1];
    snprintf(lettered, sizeof lettered, "%.*se%.4s", (int)(length - EXPONENT), text, exponent);
    return sign_length(exponent) && scan_number(lettered, length + 1, '.', value);
}

bool scan_datum(const char *text, size_t length, marks_t *marks, double *value)
{
    const char *comma = memchr(text, ',', length);
    if (!comma) {
        if (!scan_number(text, length, '.', value) && !scan_bare_exponent(text, length, value))
            return false;
        marks->point |= memchr(text, '.', length) != NULL;
        return true;
    }
    if (!scan_number(text, length, ',', value))
        return false;
    const char *first = text + sign_length(text);
    marks->comma = true;
    marks->certain_comma |= *first == '0' || comma - first > 3 || count_digits(comma + 1) != 3 ||
                            text + length != comma + 4;
    return true;
}

excerpt_t scan_excerpt(const char *text, size_t length)
{
    excerpt_t excerpt;
    const size_t room = sizeof excerpt.text - sizeof "...";
    length = strnlen(text, length <= room ? length : room + 1);
    const bool cut = length > room;
    if (cut) {
        length = room;
        while (length > 0 && (text[length] & 0xC0) == 0x80) // inside a UTF-8 character
            length--;
    }
    snprintf(excerpt.text, sizeof excerpt.text, "%.*s%s", (int)length, text, cut ? "..." : "");
    return excerpt;
}
