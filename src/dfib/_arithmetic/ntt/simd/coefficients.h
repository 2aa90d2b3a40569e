/* From residues modulo the two primes to a polynomial's coefficients, with no carries.
 *
 * A span starts on a whole vector, and the outputs have room to end on one.
 */

/* Each is r + p0 t. */
FUNCTION void coefficients(const recombination *job, span s, double *r, double *t)
{
    const remaindering c = prepare_remaindering(job);
    for (size_t i = s.begin; i < s.end; i += LANES) {
        garner found = garner_at(&c, job->residues[0], place_of(job, i));
        store(r + i - s.begin, found.r);
        store(t + i - s.begin, found.t);
    }
}

/* From 0 to m - 1, for m below 2^MAX_BITS. No quotient passes 2^47, so each is off by under 2^-5. */
FUNCTION void coefficients_modulo(const recombination *job, span s, uint64_t m, double *out)
{
    const remaindering c = prepare_remaindering(job);
    const modulus divisor = radix_of((double)m);
    const vec p0 = splat((double)(PRIME_0 % m));
    for (size_t i = s.begin; i < s.end; i += LANES) {
        garner found = garner_at(&c, job->residues[0], place_of(job, i));
        vec a = lane_reduce(found.r + lane_mul(found.t, p0, divisor), divisor);
        store(out + i - s.begin, choose((lane_bits)(a < 0), a + divisor.value, a));
    }
}
