/* Exact division with remainder, on integers held in doubles.
 *
 * Remainders are signed, and small rather than least. For a prime p < 9 * 2^46:
 *     |reduce(a)|     <= p/2 + 1
 *     |mul_mod(a, b)| <= p/2 + (9/64) |a b| / p,   provided |a b| <= (32/9) p^2
 */

typedef struct {
    vec value, reciprocal;
} modulus;

typedef struct {
    vec quotient, remainder;
} division;

INLINE modulus prime_of(const field *f) { return (modulus){splat(f->prime), splat(f->reciprocal)}; }

/* For |a b| < 2^51: adding 3 * 2^51 pushes its fraction out of the mantissa. */
INLINE vec nearest_product(vec a, vec b)
{
    const vec shifter = splat(0x3p51);
    return add_product(shifter, a, b) - shifter;
}

INLINE division divide(vec a, modulus m)
{
    vec quotient = nearest_product(a, m.reciprocal);
    return (division){quotient, sub_product(a, quotient, m.value)};
}

INLINE division divide_product(vec a, vec b, modulus m)
{
    vec rounded = a * b;
    vec excess = sub_product(rounded, a, b); /* exactly the rounding error */
    division d = divide(rounded, m);
    return (division){d.quotient, d.remainder - excess};
}

INLINE vec reduce(vec a, modulus m) { return divide(a, m).remainder; }
INLINE vec mul_mod(vec a, vec b, modulus m) { return divide_product(a, b, m).remainder; }

/* Division by 2^k modulo a prime p, for k <= TWO_ADICITY. */
typedef struct {
    vec scale, order; /* 2^-k and p - 1 */
} halving;

INLINE halving halving_of(const field *f, unsigned k)
{
    return (halving){splat(1 / (double)(UINT64_C(1) << k)), splat(f->prime - 1)};
}

/* If a / 2^k = whole - fraction, this is whole + fraction (p - 1), at most p/2 + |a| / 2^k. */
INLINE vec halve(vec a, halving h)
{
    vec whole = nearest_product(a, h.scale);
    return add_product(whole, sub_product(whole, a, h.scale), h.order);
}
