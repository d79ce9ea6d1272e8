/* Fixed-point functions that every runtime computes to the same bits. */
#include "actiserv_internal.h"

/* The logarithm in Q8 of a value in [1, 2^47): a chord between powers of two, and a bow on it. */
int32_t actiserv_log2(uint64_t value) {
    int whole = 0;
    for (int step = 32; step > 0; step >>= 1) {
        if (value >> (whole + step)) whole += step;
    }
    int32_t fraction = (int32_t)((value << 15) >> whole) - ONE;
    int32_t bow = (fraction * (ONE - fraction) >> 15) * 89 >> 8;
    return (whole << 8) + ((fraction + bow) >> 7);
}

/* 2^bits in Q15, for Q8 bits of zero or less. */
int32_t actiserv_exp2(int32_t bits) {
    if (bits <= -16 * ONE_BIT) return 0;
    int32_t fraction = bits & 255;
    int32_t mantissa = ONE + (fraction << 7) - (fraction * (256 - fraction) * 44 >> 8);
    return mantissa >> -(bits >> 8);
}

/* The square root of a value below 2^34, rounded down. */
int32_t actiserv_root(uint64_t value) {
#if ACTISERV_BIG_PROCESSOR
    return (int32_t)__builtin_sqrt((double)(int64_t)value);
#else
    /* All but the last bit come from a quarter of the value, in 32-bit arithmetic. */
    uint32_t quarter = (uint32_t)(value >> 2), half = 0;
    for (uint32_t bit = 1u << 15; bit > 0; bit >>= 1) {
        uint32_t trial = half | bit;
        half = trial * trial <= quarter ? trial : half;
    }
    uint32_t odd = 2 * half + 1;
    return (int32_t)((uint64_t)odd * odd <= value ? odd : odd - 1);
#endif
}

/* Division by a positive number that rounds down, where C's own rounds towards zero. */
int32_t actiserv_divide(int32_t value, int32_t divisor) {
    return (value < 0 ? value - divisor + 1 : value) / divisor;
}

/* A weighted sum. It stands apart from its caller so that a small chip has registers enough. */
int32_t actiserv_weigh(const int8_t *weights, const int16_t *values, int count) {
    int32_t sum = 0;
    for (int at = 0; at != count; at++) sum += weights[at] * values[at];
    return sum;
}
