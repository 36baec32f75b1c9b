#include "io/decimal.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__extension__ typedef unsigned __int128 wide_t;

enum { DIGITS = 17, MANTISSA_BITS = 53 };

// The number `digits` x 10^(exponent - 16), where `digits` has 17 of them.
typedef struct {
    uint64_t digits;
    int exponent;
} decimal_t;

static const uint64_t ten_to_17 = UINT64_C(100000000000000000);

static wide_t five_to(int power)
{
    wide_t result = 1;
    for (wide_t square = 5; power > 0; power /= 2, square *= square)
        if (power % 2)
            result *= square;
    return result;
}

// With size = m 2^e, size 10^k = m 5^k 2^(e + k). From 1e-15 to 1e14 that product fits 128 bits
// and the power of two is a division, so the digits and their remainder are exact.
static decimal_t to_decimal(double size)
{
    int binary = 0;
    const uint64_t mantissa = (uint64_t)(frexp(size, &binary) * 0x1p53);
    for (int exponent = (int)floor((binary - 1) * M_LN2 / M_LN10);; exponent++) {
        const int power = DIGITS - 1 - exponent;
        const int shift = MANTISSA_BITS - binary - power;
        const wide_t ulp = five_to(power);
        const wide_t exact = mantissa * ulp;
        uint64_t digits = (uint64_t)((exact + ((wide_t)1 << (shift - 1))) >> shift);
        if (digits >= ten_to_17)
            continue;

        const uint64_t brief = (digits + 50) / 100 * 100;
        const wide_t scaled = (wide_t)brief << shift;
        const bool gap_is_halved = scaled < exact && mantissa == UINT64_C(1) << (MANTISSA_BITS - 1);
        const wide_t miss = scaled > exact ? scaled - exact : exact - scaled;
        if (miss * (gap_is_halved ? 4 : 2) < ulp)
            digits = brief;
        return digits == ten_to_17 ? (decimal_t){digits / 10, exponent + 1}
                                   : (decimal_t){digits, exponent};
    }
}

static char *append(char *text, const char *from, int count)
{
    memcpy(text, from, (size_t)count);
    return text + count;
}

// As %g lays it out.
static char *lay_out(char *text, decimal_t number)
{
    char digits[DIGITS];
    for (int i = DIGITS - 1; i >= 0; i--, number.digits /= 10)
        digits[i] = (char)('0' + number.digits % 10);
    int count = DIGITS;
    while (count > 1 && digits[count - 1] == '0')
        count--;

    const bool scientific = number.exponent < -4;
    if (number.exponent < 0 && !scientific)
        return append(append(text, "0.000", 1 - number.exponent), digits, count);
    const int whole = scientific ? 1 : number.exponent + 1;
    text = append(text, digits, whole);
    if (count > whole)
        text = append(append(text, ".", 1), digits + whole, count - whole);
    if (scientific) {
        text = append(text, "e-", 2);
        *text++ = (char)('0' - number.exponent / 10);
        *text++ = (char)('0' - number.exponent % 10);
    }
    return text;
}

char *decimal_write(char *text, double value)
{
    const double size = fabs(value);
    if (size != 0 && !(size >= 1e-15 && size < 1e14)) {
        int length = snprintf(text, DECIMAL_SIZE, "%.15g", value);
        if (strtod(text, NULL) != value)
            length = snprintf(text, DECIMAL_SIZE, "%.17g", value);
        return text + length;
    }
    if (signbit(value))
        *text++ = '-';
    text = size == 0 ? append(text, "0", 1) : lay_out(text, to_decimal(size));
    *text = '\0';
    return text;
}
