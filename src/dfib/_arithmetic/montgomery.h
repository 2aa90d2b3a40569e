/* Residues of up to some dozens of limbs, in Montgomery's form: x is held as x R modulo m, where
 * R = 2^(64 size), so that a product is reduced without division.
 *
 * m must be odd. Or it is R itself, which is held as zero: then x is held as it is, and wraps.
 * Each function takes the size apart, so that the compiler can unroll it for short moduli.
 */
#ifndef DFIB_MONTGOMERY_H
#define DFIB_MONTGOMERY_H

#include <stdbool.h>
#include <string.h>

#include "gmp_table.h"
#include "word.h"

enum { UNROLLED_LIMBS = 4 }; /* up to here, code in line beats calls of GMP */

typedef struct {
    const gmp_table *gmp;
    const mp_limb_t *modulus;
    uint64_t inverse;   /* -1/m modulo 2^64 */
    mp_limb_t *scratch; /* 2 size */
} montgomery;

#define MONTGOMERY static inline __attribute__((always_inline))
#define EACH_LIMB(i) _Pragma("GCC unroll 4") for (size_t i = 0; i < size; i++)

MONTGOMERY bool wraps(const montgomery *r) { return r->modulus[0] == 0; }

/* out = a + (b & mask), or a - b. Returns the carry or the borrow. */
MONTGOMERY uint64_t short_add(size_t size, mp_limb_t *out, const mp_limb_t *a, const mp_limb_t *b,
                              uint64_t mask)
{
    uint64_t carry = 0;
    EACH_LIMB(i) {
        uint64_t sum, over = __builtin_add_overflow(a[i], b[i] & mask, &sum);
        carry = over + __builtin_add_overflow(sum, carry, &out[i]);
    }
    return carry;
}

MONTGOMERY uint64_t short_sub(size_t size, mp_limb_t *out, const mp_limb_t *a, const mp_limb_t *b)
{
    uint64_t borrow = 0;
    EACH_LIMB(i) {
        uint64_t rest, under = __builtin_sub_overflow(a[i], b[i], &rest);
        borrow = under + __builtin_sub_overflow(rest, borrow, &out[i]);
    }
    return borrow;
}

MONTGOMERY uint64_t short_addmul(size_t size, mp_limb_t *out, const mp_limb_t *a, uint64_t factor)
{
    uint64_t carry = 0;
    EACH_LIMB(i) {
        double_word product = (double_word)a[i] * factor;
        uint64_t low = (uint64_t)product, high = (uint64_t)(product >> 64);
        high += __builtin_add_overflow(low, out[i], &low);
        high += __builtin_add_overflow(low, carry, &low);
        out[i] = low, carry = high;
    }
    return carry;
}

MONTGOMERY void montgomery_sub(const montgomery *r, size_t size, mp_limb_t *out, const mp_limb_t *a,
                               const mp_limb_t *b)
{
    if (size <= UNROLLED_LIMBS)
        short_add(size, out, out, r->modulus, -short_sub(size, out, a, b));
    else if (r->gmp->mpn_sub_n(out, a, b, (mp_size_t)size))
        r->gmp->mpn_add_n(out, out, r->modulus, (mp_size_t)size);
}

/* out = t / R, for t below m R, which is used up. A multiple of m clears its low half. */
MONTGOMERY void montgomery_reduce(const montgomery *r, size_t size, mp_limb_t *out, mp_limb_t *t)
{
    const gmp_table *gmp = r->gmp;
    const mp_size_t n = (mp_size_t)size;
    if (wraps(r)) {
        memcpy(out, t, size * sizeof *t);
    } else if (size > UNROLLED_LIMBS) {
        for (size_t i = 0; i < size; i++) /* each carry waits in the limb that it has cleared */
            t[i] = gmp->mpn_addmul_1(t + i, r->modulus, n, t[i] * r->inverse);
        if (gmp->mpn_add_n(out, t + size, t, n) || gmp->mpn_cmp(out, r->modulus, n) >= 0)
            gmp->mpn_sub_n(out, out, r->modulus, n);
    } else {
        EACH_LIMB(i) t[i] = short_addmul(size, t + i, r->modulus, t[i] * r->inverse);
        uint64_t top = short_add(size, t, t, t + size, UINT64_MAX);
        top -= short_sub(size, t, t, r->modulus);
        short_add(size, out, t, r->modulus, top);
    }
}

MONTGOMERY void montgomery_mul(const montgomery *r, size_t size, mp_limb_t *out, const mp_limb_t *a,
                               const mp_limb_t *b)
{
    if (size <= UNROLLED_LIMBS) {
        mp_limb_t t[2 * UNROLLED_LIMBS] = {0};
        EACH_LIMB(i) t[size + i] = short_addmul(size, t + i, a, b[i]);
        montgomery_reduce(r, size, out, t);
        return;
    }
    if (a == b)
        r->gmp->mpn_sqr(r->scratch, a, (mp_size_t)size);
    else
        r->gmp->mpn_mul_n(r->scratch, a, b, (mp_size_t)size);
    montgomery_reduce(r, size, out, r->scratch);
}

/* A modulus of two limbs that is below R/16 leaves room to skip every comparison. */
MONTGOMERY bool is_loose(const montgomery *r, size_t size)
{
    return size == 2 && !wraps(r) && r->modulus[1] >> 60 == 0;
}

MONTGOMERY double_word two_limbs(const mp_limb_t *x) { return (double_word)x[1] << 64 | x[0]; }

/* (t + a multiple of m) / 2^64 */
MONTGOMERY double_word loose_shift(const montgomery *r, double_word t)
{
    double_word k = (uint64_t)t * r->inverse;
    return (t >> 64) + ((k * r->modulus[0] + (uint64_t)t) >> 64) + k * r->modulus[1];
}

/* a b + c, which is below 3m if a and b are, and c is at most m. */
MONTGOMERY double_word loose_mul_add(const montgomery *r, double_word a, double_word b,
                                     double_word c)
{
    double_word a0 = (uint64_t)a, a1 = a >> 64, b0 = (uint64_t)b, b1 = b >> 64;
    return loose_shift(r, loose_shift(r, a0 * b0) + a0 * b1 + a1 * b0) + a1 * b1 + c;
}

/* A constant, and its plain value if that is a word: then a product by it is only a pass or two. */
typedef struct {
    const mp_limb_t *residue;
    int64_t word; /* or 0 */
} montgomery_constant;

MONTGOMERY void montgomery_scale(const montgomery *r, size_t size, mp_limb_t *out,
                                 const mp_limb_t *a, montgomery_constant c)
{
    if (size <= UNROLLED_LIMBS || c.word == 0 || wraps(r)) {
        montgomery_mul(r, size, out, a, c.residue);
        return;
    }
    const mp_size_t n = (mp_size_t)size;
    mp_limb_t *t = r->scratch, quotient[2];
    if (c.word < 0)
        r->gmp->mpn_sub_n(t, r->modulus, a, n);
    t[size] = r->gmp->mpn_mul_1(t, c.word < 0 ? t : a, n, word_magnitude(c.word));
    r->gmp->mpn_tdiv_qr(quotient, out, 0, t, n + 1, r->modulus, n);
}

#endif
