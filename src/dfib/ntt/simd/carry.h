/* From residues, or from sums of products, back to digits.
 *
 * A carry moves up one place and stops, so a digit depends on only a few places below it. Each
 * chunk starts WARM_UP places early to rebuild those carries, and shares nothing with the rest.
 */

#define WARM_UP MAX_LANES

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
    modulus prime[2], base;
    vec unscale[2];    /* undo the inverse transform's factor; the second also divides by p0 */
    vec over_prime_0;  /* modulo p1 */
    division prime_0;  /* by B */
} remaindering;

INLINE remaindering prepare_remaindering(const recombination *r)
{
    remaindering c = {.base = radix_of(r->base), .over_prime_0 = splat(ntt_inverse_of_prime_0)};
    UNROLLED for (size_t i = 0; i < 2; i++) {
        c.prime[i] = prime_of(&ntt_fields[i]);
        c.unscale[i] = splat(ntt_fields[i].inverse_power_of_two[r->doublings]);
    }
    c.unscale[1] = mul_mod(c.unscale[1], c.over_prime_0, c.prime[1]);
    c.prime_0 = divide(c.prime[0].value, c.base);
    return c;
}

/* The next LANES digits of a product. */
INLINE vec next_digits(const remaindering *c, vec held[3], const double *const residues[2],
                       size_t i)
{
    /* The coefficient is r + p0 t, for the t of least magnitude that is right modulo p1. */
    vec r = mul_mod(load(residues[0] + i), c->unscale[0], c->prime[0]);
    vec t = reduce(mul_mod(load(residues[1] + i), c->unscale[1], c->prime[1]) -
                       mul_mod(r, c->over_prime_0, c->prime[1]),
                   c->prime[1]);

    /* With t = t1 B + t0, it spreads over three places. */
    division parts = divide(t, c->base);
    division low = divide_product(parts.remainder, c->prime[0].value, c->base);
    vec third = parts.quotient * c->prime_0.quotient;
    vec second = add_product(low.quotient, parts.quotient, c->prime_0.remainder);
    vec sum = r + low.remainder + delay(&held[1], second + delay(&held[2], third));
    return carry(&held[0], sum, c->base);
}

FUNCTION void recombine(const recombination *job, span s)
{
    const recombination r = *job;
    const remaindering c = prepare_remaindering(&r);
    vec held[2][3] = {{splat(0)}}, held_mixed[2] = {splat(0)};
    if (r.products == 1) {
        for (size_t i = warm_start(s); i < s.end; i += LANES) {
            vec digits = next_digits(&c, held[0], r.residues[0], i);
            if (i >= s.begin)
                store(r.out[0] + i, digits);
        }
        return;
    }
    for (size_t i = warm_start(s); i < s.end; i += LANES) {
        vec first = next_digits(&c, held[0], r.residues[0], i);
        vec second = next_digits(&c, held[1], r.residues[1], i);
        UNROLLED for (size_t k = 0; k < 2; k++) {
            vec sum = add_product(splat(r.weights[k][0]) * first, splat(r.weights[k][1]), second);
            vec digits = carry(&held_mixed[k], sum, c.base);
            if (i >= s.begin)
                store(r.out[k] + i, digits);
        }
    }
}

/* The digits of a term's number at places i to i + LANES - 1, with zeros off either end. */
INLINE vec load_term(const ntt_term *term, size_t i)
{
    size_t first = i - term->shift; /* wraps round below the start */
    if (first < term->number.size && first + LANES <= term->number.size)
        return load(term->number.digits + first);
    if (first >= term->number.size && first + LANES - 1 >= term->number.size + LANES)
        return splat(0);
    double padded[LANES];
    for (size_t lane = 0; lane < LANES; lane++)
        padded[lane] = first + lane < term->number.size ? term->number.digits[first + lane] : 0;
    return load(padded);
}

FUNCTION void combine(double *out, const ntt_term *terms, size_t count, double base, span s)
{
    modulus radix = radix_of(base);
    vec held_high = splat(0), held_carry = splat(0);
    for (size_t i = warm_start(s); i < s.end; i += LANES) {
        vec low = splat(0), high = splat(0);
        for (size_t k = 0; k < count; k++) {
            division d = divide_product(load_term(&terms[k], i), splat(terms[k].factor), radix);
            low += d.remainder;
            high += d.quotient;
        }
        vec digits = carry(&held_carry, low + delay(&held_high, high), radix);
        if (i >= s.begin)
            store(out + i, digits);
    }
}
