/* From residues, or from sums of products, back to digits.
 *
 * A carry moves up one place and stops, so a digit depends on only a few places below it. Each
 * chunk starts WARM_UP places early to rebuild those carries, and shares nothing with the rest.
 */

#define GROUP 4 /* vectors in flight together, to overlap their long chains of dependent steps */
#define WARM_UP (GROUP * LANES)

INLINE modulus radix_of(double base) { return (modulus){splat(base), splat(1 / base)}; }

INLINE size_t warm_start(span s) { return s.begin > 0 ? s.begin - WARM_UP : 0; }

/* Moves a stream of vectors up one place; `held` remembers the vector before. */
INLINE vec delay(vec *held, vec a)
{
    vec shifted = shift_in(*held, a);
    *held = a;
    return shifted;
}

/* Sums up to 2^52 become digits up to B/2 + 2^52/B + 1. */
INLINE vec carry(vec *held, vec sum, modulus base)
{
    division d = divide(sum, base);
    return d.remainder + delay(held, d.quotient);
}

typedef struct {
    halving unscale[2]; /* undo the inverse transform's factor, modulo each prime */
    prime prime_1;
    factor over_prime_0; /* modulo p1 */
    modulus base;
    vec prime_0;
    division prime_0_digits;
} remaindering;

INLINE remaindering prepare_remaindering(const recombination *r)
{
    _Static_assert(PRIME_0 - PRIME_1 == UINT64_C(2) << TWO_ADICITY, "1 / p0 = -9/2 modulo p1");
    remaindering c = {
        .unscale[0] = halving_of(&ntt_fields[0], r->doublings),
        .unscale[1] = halving_of(&ntt_fields[1], r->doublings),
        .prime_1 = prime_of(&ntt_fields[1]),
        .base = radix_of(r->base),
        .prime_0 = splat(ntt_fields[0].prime),
    };
    c.over_prime_0 = factor_of(splat((PRIME_1 - 9) / 2), c.prime_1);
    c.prime_0_digits = divide(c.prime_0, c.base);
    return c;
}

/* The next LANES digits of a product. */
INLINE vec next_digits(const remaindering *c, vec held[3], const double *const residues[2],
                       size_t i)
{
    /* The coefficient is r + p0 t, for the t of least magnitude that is right modulo p1. */
    vec r = halve(load(residues[0] + i), c->unscale[0]);
    vec t = mul_mod(halve(load(residues[1] + i), c->unscale[1]) - r, c->over_prime_0, c->prime_1);

    /* With t = t1 B + t0, it spreads over three places. */
    division split = divide(t, c->base);
    division low = divide_product(split.remainder, c->prime_0, c->base);
    vec third = split.quotient * c->prime_0_digits.quotient;
    vec second = add_product(low.quotient, split.quotient, c->prime_0_digits.remainder);
    vec sum = r + low.remainder + delay(&held[1], second + delay(&held[2], third));
    return carry(&held[0], sum, c->base);
}

INLINE void recombine_products(const recombination *job, span s, size_t products)
{
    const recombination r = *job;
    const remaindering c = prepare_remaindering(&r);
    const size_t group = GROUP / products;
    vec held[2][3] = {{splat(0)}}, held_mixed[2] = {splat(0)};
    for (size_t i = warm_start(s); i < s.end; i += group * LANES) {
        size_t place = i + (i >> r.row_shift) * r.row_padding;
        vec digits[GROUP][2];
        UNROLLED for (size_t g = 0; g < group; g++) {
            vec plain[2];
            UNROLLED for (size_t k = 0; k < products; k++) {
                plain[k] = next_digits(&c, held[k], r.residues[k], place + g * LANES);
                digits[g][k] = plain[k];
            }
            UNROLLED for (size_t k = 0; k < products; k++)
                if (products == 2) {
                    vec first = splat(r.weights[k][0]) * plain[0];
                    vec sum = add_product(first, splat(r.weights[k][1]), plain[1]);
                    digits[g][k] = carry(&held_mixed[k], sum, c.base);
                }
        }
        if (i < s.begin)
            continue;
        UNROLLED for (size_t g = 0; g < group; g++)
            UNROLLED for (size_t k = 0; k < products; k++)
                store(r.out[k] + i + g * LANES, digits[g][k]);
    }
}

FUNCTION void recombine(const recombination *job, span s)
{
    if (job->products == 1)
        recombine_products(job, s, 1);
    else
        recombine_products(job, s, 2);
}

/* `length` digits of x from `first`, which may have wrapped round below zero. Where they pass an
 * end of x, they are copied to `padded` with zeros. */
INLINE const double *window(ntt_number x, size_t first, size_t length, double *padded)
{
    if (first < x.size && first + length <= x.size)
        return x.digits + first;
    for (size_t i = 0; i < length; i++)
        padded[i] = first + i < x.size ? x.digits[first + i] : 0;
    return padded;
}

FUNCTION void combine(double *out, const ntt_term *terms, size_t count, double base, span s)
{
    enum { LENGTH = GROUP * LANES };
    modulus radix = radix_of(base);
    vec held_high = splat(0), held_carry = splat(0);
    for (size_t i = warm_start(s); i < s.end; i += LENGTH) {
        vec low[GROUP] = {splat(0)}, high[GROUP] = {splat(0)};
        for (const ntt_term *term = terms; term < terms + count; term++) {
            if (i >= term->shift + term->number.size || i + LENGTH <= term->shift)
                continue;
            double padded[LENGTH];
            const double *from = window(term->number, i - term->shift, LENGTH, padded);
            UNROLLED for (size_t g = 0; g < GROUP; g++) {
                division d = divide_product(load(from + g * LANES), splat(term->factor), radix);
                low[g] += d.remainder;
                high[g] += d.quotient;
            }
        }
        UNROLLED for (size_t g = 0; g < GROUP; g++) {
            vec digits = carry(&held_carry, low[g] + delay(&held_high, high[g]), radix);
            if (i >= s.begin)
                store(out + i + g * LANES, digits);
        }
    }
}
