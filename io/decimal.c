#include "io/decimal.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__extension__ typedef unsigned __int128 wide_t;

enum { DIGITS = 17, FRACTION_BITS = 52, EXPONENT_BIAS = 1023 };

// The number `digits` x 10^(exponent - 16), where `digits` has 17 of them.
typedef struct {
    uint64_t digits;
    int exponent;
} decimal_t;

static const uint64_t hidden_bit = UINT64_C(1) << FRACTION_BITS;
static const uint64_t ten_to_17 = UINT64_C(100000000000000000);

// For powers from 0 to 35.
static wide_t five_to(int power)
{
    static const uint64_t units[] = {1, 5, 25, 125, 625, 3125, 15625, 78125, 390625};
    static const uint64_t nines[] = {1, 1953125, 3814697265625, 7450580596923828125};
    return (wide_t)nines[power / 9] * units[power % 9];
}

// With size = m 2^e, size 10^k = m 5^k 2^(e + k). From 1e-15 to 1e14 that product fits 128 bits
// and the power of two is a division, so the digits and their remainder are exact.
static decimal_t to_decimal(double size)
{
    uint64_t bits = 0;
    memcpy(&bits, &size, sizeof bits);
    const uint64_t mantissa = (bits & (hidden_bit - 1)) | hidden_bit;
    const int binary = (int)(bits >> FRACTION_BITS) - EXPONENT_BIAS;

    // The first guess, floor(binary log10 2), is right or one too low.
    for (int exponent = (int)(binary * (M_LN2 / M_LN10) + DIGITS) - DIGITS;; exponent++) {
        const int power = DIGITS - 1 - exponent;
        const int shift = FRACTION_BITS - binary - power;
        const wide_t ulp = five_to(power);
        const wide_t exact = mantissa * ulp;
        uint64_t digits = (uint64_t)((exact + ((wide_t)1 << (shift - 1))) >> shift);
        if (digits >= ten_to_17)
            continue;

        const uint64_t brief = (digits + 50) / 100 * 100;
        const wide_t scaled = (wide_t)brief << shift;
        const bool gap_is_halved = scaled < exact && mantissa == hidden_bit;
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
    // Two short chains of divisions run side by side.
    uint32_t high = (uint32_t)(number.digits / 100000000), low = number.digits % 100000000;
    for (int i = 8; i > 0; i--, high /= 10, low /= 10) {
        digits[i] = (char)('0' + high % 10);
        digits[i + 8] = (char)('0' + low % 10);
    }
    digits[0] = (char)('0' + high);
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
