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
    double_word reciprocal = shift > 32 ? UINT64_MAX / value : ~(double_word)0 / (value << shift);
    return (word_modulus){value, shift, (uint64_t)reciprocal};
}

static inline uint64_t word_mask(int condition) { return -(uint64_t)(condition != 0); }

static inline uint64_t word_magnitude(int64_t x) { return x < 0 ? -(uint64_t)x : (uint64_t)x; }

/* The residue of least magnitude. */
static inline int64_t word_centred(uint64_t a, uint64_t m)
{
    return (int64_t)(a - (m & word_mask(a > m / 2)));
}

/* For a modulus below 2^31. */
static inline uint64_t word_barrett(uint64_t x, word_modulus m)
{
    uint64_t rest = x - (uint64_t)((double_word)x * m.reciprocal >> 64) * m.value;
    return rest >= m.value ? rest - m.value : rest;
}

/* For a larger one, given x << m.shift, where x is below m 2^64. */
static inline uint64_t word_invariant(double_word shifted, word_modulus m)
{
    uint64_t divisor = m.value << m.shift;
    double_word estimate = (double_word)m.reciprocal * (uint64_t)(shifted >> 64) + shifted;
    uint64_t rest = (uint64_t)shifted - ((uint64_t)(estimate >> 64) + 1) * divisor;
    rest += divisor & word_mask(rest > (uint64_t)estimate);
    return (rest >= divisor ? rest - divisor : rest) >> m.shift;
}

/* a b + c d in one reduction, for a and c below m, and b + d at most 4 m and below 2^64. */
static inline uint64_t word_dot(uint64_t a, uint64_t b, uint64_t c, uint64_t d, word_modulus m)
{
    if (m.shift > 32)
        return word_barrett(a * b + c * d, m);
    return word_invariant((double_word)(a << m.shift) * b + (double_word)(c << m.shift) * d, m);
}

/* high 2^64 + low, for high below m. */
static inline uint64_t word_reduce(uint64_t high, uint64_t low, word_modulus m)
{
    if (m.shift <= 32) { /* word by word, since a shift of 128 bits is slow */
        high = high << m.shift | low >> 1 >> (63 - m.shift);
        return word_invariant((double_word)high << 64 | low << m.shift, m);
    }
    if (high != 0)
        low = word_barrett(high << 32 | low >> 32, m) << 32 | (uint32_t)low;
    return word_barrett(low, m);
}

/* Three words, lowest first, of which the top one is below m. */
static inline uint64_t word_reduce_three(const uint64_t x[3], word_modulus m)
{
    return word_reduce(x[2] != 0 || x[1] >= m.value ? word_reduce(x[2], x[1], m) : x[1], x[0], m);
}

typedef struct {
    double_word low;
    uint64_t top;
} word_sum;

static inline word_sum word_doubled(word_sum sum)
{
    return (word_sum){sum.low << 1, sum.top << 1 | (uint64_t)(sum.low >> 127)};
}

/* Adds a[0] b[0] + a[1] b[step] + ..., for `count` pairs. */
static inline word_sum word_add_products(word_sum sum, const uint64_t *a, const uint64_t *b,
                                         ptrdiff_t step, size_t count)
{
    uint64_t low = (uint64_t)sum.low, high = (uint64_t)(sum.low >> 64), top = sum.top;
    _Pragma("GCC unroll 2") for (size_t i = 0; i < count; i++) {
        double_word product = (double_word)a[i] * b[(ptrdiff_t)i * step];
#if defined(__x86_64__) /* GCC takes twice the instructions for this */
        __asm__("addq %3, %0; adcq %4, %1; adcq $0, %2"
                : "+&r"(low), "+&r"(high), "+&r"(top)
                : "r"((uint64_t)product), "r"((uint64_t)(product >> 64))
                : "cc");
#else
        top += __builtin_add_overflow((double_word)high << 64 | low, product, &product);
        low = (uint64_t)product, high = (uint64_t)(product >> 64);
#endif
    }
    return (word_sum){(double_word)high << 64 | low, top};
}

/* The same for residues. Below 2^30, sixteen products fit in a word. */
static inline word_sum word_add_residues(word_sum sum, const uint64_t *a, const uint64_t *b,
                                         ptrdiff_t step, size_t count, word_modulus m)
{
    if (m.shift < 34)
        return word_add_products(sum, a, b, step, count);
    while (count > 0) {
        const size_t run = count < 16 ? count : 16;
        uint64_t part = 0;
        for (size_t i = 0; i < run; i++)
            part += a[i] * b[(ptrdiff_t)i * step];
        sum.low += part, count -= run;
        if (count > 0)
            a += run, b += (ptrdiff_t)run * step;
    }
    return sum;
}

/* For a sum of products of residues. */
static inline uint64_t word_reduce_sum(word_sum sum, word_modulus m)
{
    return word_reduce_three((uint64_t[]){(uint64_t)sum.low, (uint64_t)(sum.low >> 64), sum.top}, m);
}

/* a[0] b[0] + a[1] b[1] + ..., for residues. */
static inline uint64_t word_inner(const uint64_t *a, const uint64_t *b, size_t count, word_modulus m)
{
    return word_reduce_sum(word_add_residues((word_sum){0, 0}, a, b, 1, count, m), m);
}

/* a[0] b[0] + a[1] b[-1] + ..., for residues. */
static inline uint64_t word_convolve(const uint64_t *a, const uint64_t *b, size_t count,
                                     word_modulus m)
{
    return word_reduce_sum(word_add_residues((word_sum){0, 0}, a, b, -1, count, m), m);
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

#endif
