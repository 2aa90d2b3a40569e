/* Exact division with remainder, on integers held in doubles.
 *
 * Remainders are signed, and small rather than least. For either prime p, and |w| <= 0.506 p:
 *     |reduce(a)|     <= p/2 + 1
 *     |mul_mod(a, w)| <= p/2 + 0.011 |a|,   provided |a w| <= 8.46 p^2
 */

#define SHIFTER 0x3p51 /* adding this to a number below 2^51 pushes out its fraction */

typedef struct {
    vec value, reciprocal;
} modulus;

typedef struct {
    vec quotient, remainder;
} division;

INLINE vec nearest_product(vec a, vec b) { return add_product(splat(SHIFTER), a, b) - SHIFTER; }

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

typedef struct {
    modulus modulus;
    vec order, offset; /* p - 1, and SHIFTER p */
} prime;

INLINE prime prime_of(const field *f)
{
    modulus m = {splat(f->prime), splat(f->reciprocal)};
    return (prime){m, splat(f->prime - 1), splat(SHIFTER * f->prime)};
}

typedef struct {
    vec value, quotient; /* w, and about w / p */
} factor;

INLINE factor factor_of(vec w, prime p) { return (factor){w, w * p.modulus.reciprocal}; }
INLINE vec reduce(vec a, prime p) { return divide(a, p.modulus).remainder; }

/* a w - q p in four operations, as a w - q (p - 1) - q. The shifter stays on q: the second
 * operation leaves another in the multiple, and the last cancels the two. */
INLINE vec mul_mod(vec a, factor w, prime p)
{
    vec shifted = add_product(splat(SHIFTER), a, w.quotient); /* q + SHIFTER */
    vec multiple = sub_product(p.offset, shifted, p.order);   /* SHIFTER - q (p - 1), exactly */
    return add_product(multiple, a, w.value) - shifted;
}

/* x + a w and x - a w. In this order, each fused operation but the first can overwrite a value
 * that is no longer needed. That spares a copy, which can cost as much as an operation. */
INLINE void add_and_subtract(vec *x, vec *a, factor w, prime p)
{
    vec shifted = add_product(splat(SHIFTER), *a, w.quotient), rest = *x - shifted;
    shifted = only_after(rest, shifted);
    vec sum = add_product(sub_product(p.offset, shifted, p.order), *a, w.value) + rest;
    *a = add_product(-sum, *x, splat(2));
    *x = sum;
}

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
