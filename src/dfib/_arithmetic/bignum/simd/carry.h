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

/* Where coefficient i is in a matrix. */
INLINE size_t place_of(const recombination *r, size_t i)
{
    return i + (i >> r->row_shift) * r->row_padding;
}

/* Coefficients go through each stage a stretch at a time. One loop for all the stages would have a
 * chain of steps too long for the processor to overlap. No stretch crosses the end of a row. */
enum { STRETCH = MIN_ROW_LENGTH, STRETCH_VECTORS = STRETCH / LANES };

INLINE span stretch_at(size_t i, size_t end)
{
    return (span){i, min_size(round_up(i + 1, STRETCH), end)};
}

INLINE size_t vectors_in(span s) { return ceil_div(s.end - s.begin, LANES); }

INLINE void find_garners(garner *out, const remaindering *c, const recombination *job,
                         size_t product, span s)
{
    const size_t place = place_of(job, s.begin);
    const double *first = job->residues[product][0] + place;
    const double *second = job->residues[product][1] + place;
    ROLLED for (size_t g = 0; g < vectors_in(s); g++, first += LANES, second += LANES) {
        prefetch(first, AHEAD);
        prefetch(second, AHEAD);
        vec r = halve(load(first), c->unscale[0]);
        vec difference = halve(load(second), c->unscale[1]) - r;
        out[g] = (garner){r, mul_mod(difference, c->over_prime_0, c->prime_1)};
    }
}

/* Spreads each coefficient over three places. It is r + t + t (p0 - 1), of which the last is exact,
 * and in binary is a multiple of B. */
INLINE void spread(vec *sums, const garner *found, size_t count, const remaindering *c,
                   vec held[2], bool binary)
{
    vec next = held[0], after_next = held[1];
    ROLLED for (size_t g = 0; g < count; g++) {
        const vec t = found[g].t;
        vec low = found[g].r + t, high = t * c->order_over_base;
        if (!binary) {
            high = add_product(c->shifter, t, c->order_over_base) - c->shifter;
            low += sub_product(t * c->order, high, c->base.value);
        }
        const division above = divide(high, c->base);
        sums[g] = low + delay(&next, above.remainder + delay(&after_next, above.quotient));
    }
    held[0] = next, held[1] = after_next;
}

/* The digits of sums[0]; or, if they are mixed, of its sum with sums[1] under these weights. */
INLINE void carry_stretch(double *out, vec sums[][STRETCH_VECTORS], bool mixed,
                          const double weights[2], size_t count, vec *held, modulus base)
{
    const vec first = splat(weights[0]), second = splat(weights[1]);
    vec below = *held;
    ROLLED for (size_t g = 0; g < count; g++, out += LANES) {
        const vec sum = mixed ? add_product(first * sums[0][g], second, sums[1][g]) : sums[0][g];
        prefetch(out, AHEAD);
        store(out, carry(&below, sum, base));
    }
    *held = below;
}

/* What one product's stages pass on from stretch to stretch. */
typedef struct {
    vec spread[2], early_carry, carry;
} passed_on;

FUNCTION void recombine(const recombination *job, span s)
{
    const remaindering c = prepare_remaindering(job);
    const bool binary = (uint64_t)job->base % 5 != 0;
    passed_on held[2] = {0};
    for (span part = stretch_at(warm_start(s), s.end); part.begin < s.end;
         part = stretch_at(part.end, s.end)) {
        const size_t count = vectors_in(part);
        garner found[STRETCH_VECTORS];
        vec sums[2][STRETCH_VECTORS];
        for (size_t k = 0; k < job->products; k++) {
            find_garners(found, &c, job, k, part);
            if (binary)
                spread(sums[k], found, count, &c, held[k].spread, true);
            else
                spread(sums[k], found, count, &c, held[k].spread, false);
            for (size_t g = 0; job->carried_first && g < count; g++)
                sums[k][g] = carry(&held[k].early_carry, sums[k][g], c.base);
        }
        for (size_t k = 0; k < job->products; k++) {
            double warming[WARM_UP];
            double *out = part.begin < s.begin ? warming : job->out[k] + part.begin;
            if (job->products == 2)
                carry_stretch(out, sums, true, job->weights[k], count, &held[k].carry, c.base);
            else
                carry_stretch(out, sums, false, job->weights[k], count, &held[k].carry, c.base);
        }
    }
}

/* `length` digits of x from `first`, which may have wrapped round below zero. Where they pass an
 * end of x, they are copied to `padded` with zeros. */
INLINE const double *window(big_number x, size_t first, size_t length, double *padded)
{
    if (first < x.size && first + length <= x.size)
        return x.digits + first;
    for (size_t i = 0; i < length; i++)
        padded[i] = first + i < x.size ? x.digits[first + i] : 0;
    return padded;
}

FUNCTION void combine(double *out, const big_term *terms, size_t count, double base, span s)
{
    enum { LENGTH = GROUP * LANES };
    modulus radix = radix_of(base);
    vec held_high = splat(0), held_carry = splat(0);
    for (size_t i = warm_start(s); i < s.end; i += LENGTH) {
        vec low[GROUP] = {splat(0)}, high[GROUP] = {splat(0)};
        for (const big_term *term = terms; term < terms + count; term++) {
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
FUNCTION double normalise(double *out, big_number x, double sign, double base, double borrow)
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
