/* From residues, or from sums of products, back to digits.
 *
 * A carry moves up one place and stops, so a digit depends on only a few places below it. Each
 * chunk starts WARM_UP places early to rebuild those carries, and shares nothing with the rest.
 */

#define GROUP 4 /* vectors in flight together, to overlap their long chains of dependent steps */
#define WARM_UP (GROUP * LANES)
#define AHEAD 256 /* places to prefetch, since the processor's own guesses stop at each page */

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
    vec order, order_over_base; /* p0 - 1, and that over B */
    vec shifter; /* rounds t (p0 - 1) / B, which is below 2^92 / B, to a coarse enough integer */
} remaindering;

INLINE remaindering prepare_remaindering(const recombination *r)
{
    _Static_assert(PRIME_0 - PRIME_1 == UINT64_C(2) << TWO_ADICITY, "1 / p0 = -9/2 modulo p1");
    double grain = 1;
    while (grain * r->base < 0x1p41)
        grain *= 2;
    remaindering c = {
        .unscale[0] = halving_of(&ntt_fields[0], r->doublings),
        .unscale[1] = halving_of(&ntt_fields[1], r->doublings),
        .prime_1 = prime_of(&ntt_fields[1]),
        .base = radix_of(r->base),
        .order = splat(PRIME_0 - 1),
        .order_over_base = splat((PRIME_0 - 1) / r->base),
        .shifter = splat(SHIFTER * grain),
    };
    c.over_prime_0 = factor_of(splat((PRIME_1 - 9) / 2), c.prime_1);
    return c;
}

/* Garner's form of a coefficient: r + p0 t, for the t of least magnitude that is right modulo p1. */
typedef struct {
    vec r, t;
} garner;

INLINE garner garner_at(const remaindering *c, const double *const residues[2], size_t i)
{
    prefetch(residues[0] + i, AHEAD);
    prefetch(residues[1] + i, AHEAD);
    vec r = halve(load(residues[0] + i), c->unscale[0]);
    vec difference = halve(load(residues[1] + i), c->unscale[1]) - r;
    return (garner){r, mul_mod(difference, c->over_prime_0, c->prime_1)};
}

/* Where coefficient i is in a matrix. */
INLINE size_t place_of(const recombination *r, size_t i)
{
    return i + (i >> r->row_shift) * r->row_padding;
}

/* The next LANES digits of a product. */
INLINE vec next_digits(const remaindering *c, vec held[3], const double *const residues[2],
                       size_t i, bool binary)
{
    const garner found = garner_at(c, residues, i);
    const vec r = found.r, t = found.t;

    /* The coefficient is r + t + t (p0 - 1). The last is exact, and in binary is a multiple of B. */
    vec low = r + t, high = t * c->order_over_base;
    if (!binary) {
        high = add_product(c->shifter, t, c->order_over_base) - c->shifter;
        low += sub_product(t * c->order, high, c->base.value);
    }
    division above = divide(high, c->base);
    vec sum = low + delay(&held[1], above.remainder + delay(&held[2], above.quotient));
    return carry(&held[0], sum, c->base);
}

INLINE void recombine_products(const recombination *job, span s, size_t products, bool binary)
{
    const recombination r = *job;
    const remaindering c = prepare_remaindering(&r);
    const size_t group = GROUP / products;
    vec held[2][3] = {{splat(0)}}, held_mixed[2] = {splat(0)};
    for (size_t i = warm_start(s); i < s.end; i += group * LANES) {
        size_t place = place_of(&r, i);
        vec digits[GROUP][2];
        UNROLLED for (size_t g = 0; g < group; g++) {
            vec plain[2];
            UNROLLED for (size_t k = 0; k < products; k++) {
                plain[k] = next_digits(&c, held[k], r.residues[k], place + g * LANES, binary);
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
            UNROLLED for (size_t k = 0; k < products; k++) {
                prefetch(r.out[k] + i + g * LANES, AHEAD);
                store(r.out[k] + i + g * LANES, digits[g][k]);
            }
    }
}

FUNCTION void recombine(const recombination *job, span s)
{
    const bool binary = (uint64_t)job->base % 5 != 0;
    if (job->products == 1 && binary)
        recombine_products(job, s, 1, true);
    else if (job->products == 1)
        recombine_products(job, s, 1, false);
    else if (binary)
        recombine_products(job, s, 2, true);
    else
        recombine_products(job, s, 2, false);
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

INLINE double with_borrow(double digit, double *borrow, double base)
{
    digit += *borrow;
    *borrow = -(digit < 0);
    return digit - *borrow * base;
}

/* The digits, from 0 to B - 1, of sign x plus a borrow of 0 or -1. Returns the next borrow.
 * Negative digits borrow. A zero passes a borrow on, which is rare enough to mend afterwards. */
FUNCTION double normalise(double *out, ntt_number x, double sign, double base, double borrow)
{
    const size_t whole = x.size - x.size % LANES;
    vec held = splat(borrow);
    lane_bits below_zero = {0};
    for (size_t i = 0; i < whole; i += LANES) {
        vec a = sign * load(x.digits + i);
        vec borrows = (vec)((lane_bits)(a < 0) & (lane_bits)splat(-1));
        a = sub_product(a + delay(&held, borrows), borrows, splat(base));
        below_zero |= (lane_bits)(a < 0);
        store(out + i, a);
    }
    bool to_mend = false;
    for (size_t lane = 0; lane < LANES; lane++)
        to_mend |= below_zero[lane] != 0;
    borrow = 0;
    for (size_t i = 0; to_mend && i < whole; i++)
        out[i] = with_borrow(out[i], &borrow, base);
    borrow += held[LANES - 1];
    for (size_t i = whole; i < x.size; i++)
        out[i] = with_borrow(sign * x.digits[i], &borrow, base);
    return borrow;
}
