/* Arithmetic on machine words and their 128-bit products, which Cython cannot spell. */
#ifndef DFIB_WORD_H
#define DFIB_WORD_H

#include <stddef.h>
#include <stdint.h>

__extension__ typedef unsigned __int128 double_word;

/* Any modulus from 1 to 2^64 - 1, prepared for division by multiplication. Below 2^31 a product
 * fits one word and takes Barrett's method. Above, it takes Moller and Granlund's ("Improved
 * division by invariant integers", 2011). */
typedef struct {
    uint64_t value;
    unsigned shift;      /* brings the top bit of the value to bit 63 */
    uint64_t reciprocal; /* (2^64 - 1) / value, or (2^128 - 1) / (value << shift) - 2^64 */
} word_modulus;

static inline word_modulus word_prepare(uint64_t value)
{
    unsigned shift = (unsigned)__builtin_clzll(value);
    uint64_t reciprocal = shift > 32 ? UINT64_MAX / value : ~(double_word)0 / (value << shift);
    return (word_modulus){value, shift, reciprocal};
}

static inline uint64_t word_mask(int condition) { return -(uint64_t)(condition != 0); }

/* a b + c d in one reduction, for a and c below m, and b + d at most 4 m and below 2^64. */
static inline uint64_t word_dot(uint64_t a, uint64_t b, uint64_t c, uint64_t d, word_modulus m)
{
    if (m.shift > 32) {
        uint64_t sum = a * b + c * d;
        uint64_t rest = sum - (uint64_t)((double_word)sum * m.reciprocal >> 64) * m.value;
        return rest >= m.value ? rest - m.value : rest;
    }
    uint64_t divisor = m.value << m.shift;
    double_word sum = (double_word)(a << m.shift) * b + (double_word)(c << m.shift) * d;
    double_word estimate = (double_word)m.reciprocal * (uint64_t)(sum >> 64) + sum;
    uint64_t rest = (uint64_t)sum - ((uint64_t)(estimate >> 64) + 1) * divisor;
    rest += divisor & word_mask(rest > (uint64_t)estimate);
    return (rest >= divisor ? rest - divisor : rest) >> m.shift;
}

static inline uint64_t word_mul(uint64_t a, uint64_t b, word_modulus m)
{
    return word_dot(a, b, 0, 0, m);
}

static inline uint64_t word_sub(uint64_t a, uint64_t b, word_modulus m)
{
    return a - b + (m.value & word_mask(a < b));
}

static inline uint64_t word_add(uint64_t a, uint64_t b, word_modulus m)
{
    return word_sub(a, m.value - b, m);
}

/* Divides a multiple of 5 by 5, a run of limbs at a time; `state` starts at zero.
 * With w = 2^64, x (w - 1)/5 = q (w - 1), so each limb of q follows from the one below. */
static inline uint64_t word_divide_by_five(unsigned long *limbs, size_t count, uint64_t state)
{
    for (size_t i = 0; i < count; i++) {
        double_word product = (double_word)limbs[i] * (UINT64_MAX / 5);
        uint64_t borrow = state < (uint64_t)product;
        limbs[i] = state - (uint64_t)product;
        state = limbs[i] - (uint64_t)(product >> 64) - borrow;
    }
    return state;
}

#endif
