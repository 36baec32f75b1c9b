// Lines, quotes and numbers in decoded text.
#pragma once

#include "base/types.h"

#define BLANKS " \t"
#define DIGITS "0123456789"

// Cuts the blanks from both ends, in place.
char *scan_trim(char *text);

void scan_lower_case(char *text, size_t length);

// If `text` starts with a quoted string, returns what follows it; otherwise NULL. Quotes are
// single, double or typographic, and a doubled one stands for itself.
const char *scan_quoted(const char *text);

// Trims, and removes the quotes if they enclose everything, in place.
char *scan_unquote(char *text);

// The length of the unsigned decimal number that starts `text`, or 0. `mark` is '.' or ','. The
// exponent may have Fortran's D.
size_t scan_number_length(const char *text, char mark);

// Reads exactly `length` characters as a finite number with an optional sign.
bool scan_number(const char *text, size_t length, char mark, double *value);

// The decimal marks met in the numbers of one file. Starts as {0}.
typedef struct {
    bool point;
    bool comma;
    bool certain_comma; // one that cannot group thousands, as in 0,125 or 2,5
} marks_t;

// Reads a number of a data file, which may have a decimal comma, or an exponent without a letter
// as Fortran prints it past 99 (1.5-101).
bool scan_datum(const char *text, size_t length, marks_t *marks, double *value);

// Text to quote in a message, shortened between characters if it is long.
typedef struct {
    char text[164];
} excerpt_t;

excerpt_t scan_excerpt(const char *text, size_t length);
#define EXCERPT(string) (scan_excerpt(string, SIZE_MAX).text)
