/* Arithmetic on machine words and their 128-bit products, which Cython cannot spell. */
#ifndef DFIB_WORD_H
#define DFIB_WORD_H

#include <stddef.h>
#include <stdint.h>

__extension__ typedef unsigned __int128 double_word;

/* Any modulus from 1 to 2^64 - 1, prepared for division by multiplication (Moller and Granlund,
 * "Improved division by invariant integers", 2011). */
typedef struct {
    uint64_t value;
    unsigned shift;      /* brings the top bit of the value to bit 63 */
    uint64_t reciprocal; /* floor((2^128 - 1) / (value << shift)) - 2^64 */
} word_modulus;

static inline word_modulus word_prepare(uint64_t value)
{
    unsigned shift = (unsigned)__builtin_clzll(value);
    return (word_modulus){value, shift, (uint64_t)(~(double_word)0 / (value << shift))};
}

static inline uint64_t word_mask(int condition) { return -(uint64_t)(condition != 0); }

/* x mod m, given x << shift, for x below m 2^64. */
static inline uint64_t word_reduce(double_word shifted, word_modulus m)
{
    uint64_t divisor = m.value << m.shift;
    double_word estimate = (double_word)m.reciprocal * (uint64_t)(shifted >> 64) + shifted;
    uint64_t rest = (uint64_t)shifted - ((uint64_t)(estimate >> 64) + 1) * divisor;
    rest += divisor & word_mask(rest > (uint64_t)estimate);
    return (rest >= divisor ? rest - divisor : rest) >> m.shift;
}

static inline uint64_t word_mul(uint64_t a, uint64_t b, word_modulus m)
{
    return word_reduce((double_word)(a << m.shift) * b, m);
}

static inline uint64_t word_sub(uint64_t a, uint64_t b, word_modulus m)
{
    return a - b + (m.value & word_mask(a < b));
}

static inline uint64_t word_add(uint64_t a, uint64_t b, word_modulus m)
{
    return word_sub(a, m.value - b, m);
}

/* a b + c d, in one reduction, for a and c below m and b + d below 2^64. */
static inline uint64_t word_dot(uint64_t a, uint64_t b, uint64_t c, uint64_t d, word_modulus m)
{
    return word_reduce((double_word)(a << m.shift) * b + (double_word)(c << m.shift) * d, m);
}

/* Divides a multiple of 5 by 5, a run of limbs at a time; `state` starts at zero.
 * With w = 2^64, x (w - 1)/5 = q (w - 1), so each limb of q follows from the one below. */
static inline uint64_t word_divide_by_five(void *run, size_t count, uint64_t state)
{
    uint64_t *limbs = run;
    for (size_t i = 0; i < count; i++) {
        double_word product = (double_word)limbs[i] * (UINT64_MAX / 5);
        uint64_t borrow = state < (uint64_t)product;
        limbs[i] = state - (uint64_t)product;
        state = limbs[i] - (uint64_t)(product >> 64) - borrow;
    }
    return state;
}

#endif
