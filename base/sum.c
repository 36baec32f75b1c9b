#include "base/sum.h"

#include <math.h>
#include <string.h>

enum {
    DIGIT_BITS = 32,
    MANTISSA_BITS = 52,
    EXPONENT_MASK = 0x7ff,
    LOWEST_EXPONENT = -1074, // the weight of the lowest bit of digit 0
    MOST_PENDING = 1 << 28,
};
static const uint64_t digit_mask = 0xffffffffU;

void sum_add(sum_t *sum, double term)
{
    uint64_t bits = 0;
    memcpy(&bits, &term, sizeof bits);
    const int exponent = (int)(bits >> MANTISSA_BITS) & EXPONENT_MASK;
    if (exponent == EXPONENT_MASK) {
        sum->not_finite++;
        return;
    }
    const uint64_t hidden = UINT64_C(1) << MANTISSA_BITS;
    const uint64_t mantissa = (bits & (hidden - 1)) | (exponent > 0 ? hidden : 0);
    const int position = exponent > 0 ? exponent - 1 : 0;
    const int shift = position % DIGIT_BITS;
    const int64_t sign = bits >> 63 ? -1 : 1;
    const uint64_t upper = mantissa >> (DIGIT_BITS - shift);

    int64_t *digit = &sum->digits[position / DIGIT_BITS];
    digit[0] += sign * (int64_t)((mantissa << shift) & digit_mask);
    digit[1] += sign * (int64_t)(upper & digit_mask);
    digit[2] += sign * (int64_t)(upper >> DIGIT_BITS);
    if (++sum->pending >= MOST_PENDING)
        sum_carry(sum);
}

void sum_merge(sum_t *sum, const sum_t *other)
{
    for (int i = 0; i < SUM_DIGITS; i++)
        sum->digits[i] += other->digits[i];
    sum->not_finite += other->not_finite;
    sum->pending += other->pending + 1;
    if (sum->pending >= MOST_PENDING)
        sum_carry(sum);
}

void sum_carry(sum_t *sum)
{
    for (int i = 0; i + 1 < SUM_DIGITS; i++) {
        sum->digits[i + 1] += sum->digits[i] >> DIGIT_BITS;
        sum->digits[i] &= (int64_t)digit_mask;
    }
    sum->pending = 0;
}

double sum_value(const sum_t *sum)
{
    if (sum->not_finite > 0)
        return NAN;
    sum_t size = *sum;
    sum_carry(&size);
    const bool negative = size.digits[SUM_DIGITS - 1] < 0;
    if (negative) {
        for (int i = 0; i < SUM_DIGITS; i++)
            size.digits[i] = -size.digits[i];
        sum_carry(&size);
    }
    double value = 0;
    for (int i = 0; i < SUM_DIGITS; i++)
        if (size.digits[i] != 0)
            value += ldexp((double)size.digits[i], LOWEST_EXPONENT + DIGIT_BITS * i);
    return negative ? -value : value;
}
