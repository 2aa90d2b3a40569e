/* A polynomial's coefficients as digits, and back from residues modulo the two primes.
 *
 * A span starts on a whole vector, and the outputs have room to end on one.
 */

#define WORD_SHIFTER 0x1p52 /* plus a whole number below it, this has that number as its low bits */

INLINE void centre_words(double *digits, big_words x, size_t step, uint64_t m, span s)
{
    const vec wrap = splat((double)m), shifter = splat(WORD_SHIFTER);
    for (size_t i = s.begin; i < s.end; i += LANES) {
        lane_words words = {0};
        if (i + LANES <= s.end)
            UNROLLED for (size_t lane = 0; lane < LANES; lane++)
                words[lane] = x.at[(i + lane) * step];
        else
            for (size_t lane = 0; i + lane < s.end; lane++)
                words[lane] = x.at[(i + lane) * step];
        vec a = (vec)(words | (lane_words)shifter) - shifter;
        store(digits + i, choose((lane_bits)(a + a > wrap), a - wrap, a));
    }
}

/* The residues of least magnitude, for m below 2^MAX_BITS. */
FUNCTION void words_as_digits(double *digits, big_words x, uint64_t m, span s)
{
    if (x.step == 1)
        centre_words(digits, x, 1, m, s);
    else
        centre_words(digits, x, 2, m, s);
}

/* Each is r + p0 t. */
FUNCTION void coefficients(const recombination *job, span s, double *r, double *t)
{
    const remaindering c = prepare_remaindering(job);
    for (span part = stretch_at(s.begin, s.end); part.begin < s.end;
         part = stretch_at(part.end, s.end)) {
        garner found[STRETCH_VECTORS];
        find_garners(found, &c, job, 0, part);
        for (size_t g = 0; g < vectors_in(part); g++, r += LANES, t += LANES)
            store(r, found[g].r), store(t, found[g].t);
    }
}

/* As words from 0 to m - 1, for residues of either sign that are smaller than m. */
INLINE void store_least(uint64_t *out, vec a, vec m)
{
    a = choose((lane_bits)(a < 0), a + m, a) + WORD_SHIFTER;
    lane_words words = (lane_words)a ^ (lane_words)splat(WORD_SHIFTER);
    memcpy(out, &words, sizeof words);
}

INLINE void own_coefficients(const recombination *job, span s, uint64_t *out)
{
    const recombination r = *job;
    const halving unscale = halving_of(r.own_field, r.doublings);
    const vec m = splat(r.own_field->prime);
    for (size_t i = s.begin; i < s.end; i += LANES, out += LANES)
        store_least(out, halve(load(r.residues[0][0] + place_of(&r, i)), unscale), m);
}

/* For m below 2^MAX_BITS. No quotient passes 2^47, so each is off by under 2^-5. */
FUNCTION void coefficients_modulo(const recombination *job, span s, uint64_t m, uint64_t *out)
{
    if (job->own_field != NULL) {
        own_coefficients(job, s, out);
        return;
    }
    const remaindering c = prepare_remaindering(job);
    const modulus divisor = radix_of((double)m);
    const vec p0 = splat((double)(PRIME_0 % m));
    for (span part = stretch_at(s.begin, s.end); part.begin < s.end;
         part = stretch_at(part.end, s.end)) {
        garner found[STRETCH_VECTORS];
        find_garners(found, &c, job, 0, part);
        ROLLED for (size_t g = 0; g < vectors_in(part); g++, out += LANES) {
            const vec a = found[g].r + lane_mul(found[g].t, p0, divisor);
            store_least(out, lane_reduce(a, divisor), divisor.value);
        }
    }
}
