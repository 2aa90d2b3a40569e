/* The Lucas sequence U of x^2 - p x + q, modulo a word. With a = U(k) and b = U(k+1),
 *
 *     U(2k) = a (2b - p a),    U(2k+1) = b^2 - q a^2.
 */
#ifndef DFIB_WORD_LUCAS_H
#define DFIB_WORD_LUCAS_H

#include <stdbool.h>

#include "word.h"

typedef struct {
    uint64_t a, b;
} word_pair;

/* One reduction for each number, which needs m < 2^62, and no branch on the bit. */
static inline word_pair word_fibonacci_step(word_pair f, bool bit, word_modulus m)
{
    uint64_t mask = word_mask(bit), odd = word_dot(f.a, f.a, f.b, f.b, m);
    uint64_t cofactor = ((2 * f.a + f.b) & mask) | ((2 * f.b + m.value - f.a) & ~mask);
    uint64_t even = word_mul((f.b & mask) | (f.a & ~mask), cofactor, m); /* F(2k+2), or F(2k) */
    uint64_t swap = (odd ^ even) & mask;
    return (word_pair){even ^ swap, odd ^ swap};
}

static inline word_pair word_lucas_step(word_pair u, bool bit, uint64_t p, uint64_t q,
                                        word_modulus m)
{
    uint64_t a = word_mul(u.a, word_sub(word_add(u.b, u.b, m), word_mul(p, u.a, m), m), m);
    uint64_t b = word_sub(word_mul(u.b, u.b, m), word_mul(q, word_mul(u.a, u.a, m), m), m);
    if (bit)
        return (word_pair){b, word_sub(word_mul(p, b, m), word_mul(q, a, m), m)};
    return (word_pair){a, b};
}

/* Takes in the bits of n from below `top` down to `bottom`. */
static inline word_pair word_steps(word_pair u, const uint64_t *n, size_t top, size_t bottom,
                                   uint64_t p, uint64_t q, word_modulus m)
{
    if (p == 1 && q == m.value - 1 && m.value >> 62 == 0)
        while (top-- > bottom)
            u = word_fibonacci_step(u, n[top / 64] >> top % 64 & 1, m);
    else
        while (top-- > bottom)
            u = word_lucas_step(u, n[top / 64] >> top % 64 & 1, p, q, m);
    return u;
}

/* W(n) = w0 U(n+1) + (w1 - p w0) U(n). */
static inline uint64_t word_horadam(word_pair u, uint64_t w0, uint64_t w1, uint64_t p,
                                    word_modulus m)
{
    return word_add(word_mul(w0, u.b, m), word_mul(word_sub(w1, word_mul(p, w0, m), m), u.a, m), m);
}

#endif
