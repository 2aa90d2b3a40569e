/* The steps of a short recurrence's ladders, by the schoolbook, on residues modulo a word. */
#ifndef DFIB_WORD_RECURRENCE_H
#define DFIB_WORD_RECURRENCE_H

#include <stdbool.h>
#include <string.h>

#include "word.h"

enum { WORD_ORDER = 16, WORD_HALVED_LENGTH = 192 }; /* the most for each of the two ladders */

/* Fiduccia's steps on x^j: they take the bits of n from before `top` down to `bottom`. Each
 * coefficient of a square is folded as it is made, from the top down, so it takes one reduction. */
static inline void power_steps(uint64_t *power, const uint64_t *signature, size_t order,
                               const uint64_t *n, size_t top, size_t bottom, word_modulus m)
{
    uint64_t next[2 * WORD_ORDER];
    while (top-- > bottom) {
        const size_t bit = n[top / 64] >> top % 64 & 1, last = 2 * order - 2 + bit;
        for (size_t k = last + 1; k-- > 0;) {
            word_sum sum = {0, 0};
            if (k >= bit) { /* each product but the middle one comes twice */
                const size_t s = k - bit, low = s < order ? 0 : s + 1 - order;
                sum = word_add_residues(sum, power + low, power + s - low, -1, (s + 1) / 2 - low, m);
                sum = word_doubled(sum);
                sum = word_add_products(sum, power + s / 2, power + s / 2, 1, s % 2 == 0);
            }
            const size_t near = k < order ? order - k : 1, far = last - k < order ? last - k : order;
            const size_t count = far + 1 - near;
            sum = word_add_residues(sum, signature + near - 1, next + k + near, 1, count, m);
            next[k] = word_reduce_sum(sum, m);
        }
        memcpy(power, next, order * sizeof *power);
    }
}

/* With a copy for long moduli, whose inner loops then have no tests of the modulus's length. */
__attribute__((flatten)) static inline void word_power_steps(
    uint64_t *power, const uint64_t *signature, size_t order, const uint64_t *n, size_t top,
    size_t bottom, word_modulus m)
{
    if (m.shift <= 32)
        power_steps(power, signature, order, n, top, bottom, m);
    else
        power_steps(power, signature, order, n, top, bottom, m);
}

/* Sets x^j for the top bits j of n, as many as keep it below the order. Returns the bits left. */
static inline size_t word_power_start(uint64_t *power, size_t order, const uint64_t *n, size_t bits,
                                      word_modulus m)
{
    size_t j = 0;
    while (bits > 0 && 2 * j + 1 < order)
        bits--, j = 2 * j + (n[bits / 64] >> bits % 64 & 1);
    memset(power, 0, order * sizeof *power);
    power[j] = m.value > 1;
    return bits;
}

/* If one factor of each product was shifted, the sum is ready for the division as it stands. */
static inline uint64_t reduce_products(word_sum sum, bool shifted, word_modulus m)
{
    return shifted ? word_invariant(sum.low, m) : word_reduce_sum(sum, m);
}

/* Bostan and Mori's step, in place: N(x) Q(-x) and Q(x) Q(-x), at every other power. Q has `count`
 * coefficients and keeps `length` of them. N has as many as it keeps, or more. */
static inline void halving_step(uint64_t *top, size_t top_count, uint64_t *bottom, size_t count,
                                size_t length, size_t odd, bool shifted, word_modulus m)
{
    uint64_t mirrored[WORD_HALVED_LENGTH], next[WORD_HALVED_LENGTH];
    for (size_t i = 0; i < count; i++)
        mirrored[i] = (i % 2 ? word_sub(0, bottom[i], m) : bottom[i]) << (shifted ? m.shift : 0);
    const size_t top_length = length < top_count ? length : top_count;
    for (size_t i = 0, k = odd; i < top_length; i++, k += 2) {
        const size_t low = k < count ? 0 : k + 1 - count, end = k < top_count ? k + 1 : top_count;
        word_sum sum = {0, 0};
        sum = word_add_residues(sum, top + low, mirrored + k - low, -1, end > low ? end - low : 0, m);
        next[i] = reduce_products(sum, shifted, m);
    }
    memcpy(top, next, top_length * sizeof *top);
    for (size_t i = 0; i < length; i++) { /* each product but the middle one comes twice */
        const size_t low = 2 * i < count ? 0 : 2 * i + 1 - count;
        word_sum sum = {0, 0};
        sum = word_add_residues(sum, bottom + low, mirrored + 2 * i - low, -1, i - low, m);
        sum = word_add_products(word_doubled(sum), bottom + i, mirrored + i, 1, 1);
        next[i] = reduce_products(sum, shifted, m);
    }
    memcpy(bottom, next, length * sizeof *bottom);
}

/* With a copy for each kind of modulus. Shifting needs `count` times the modulus to fit a word. */
__attribute__((flatten)) static inline void word_halve(uint64_t *top, size_t top_count,
                                                       uint64_t *bottom, size_t count,
                                                       size_t length, size_t odd, word_modulus m)
{
    if (m.shift > 32)
        halving_step(top, top_count, bottom, count, length, odd, false, m);
    else if (count >> m.shift == 0)
        halving_step(top, top_count, bottom, count, length, odd, true, m);
    else
        halving_step(top, top_count, bottom, count, length, odd, false, m);
}

#endif
