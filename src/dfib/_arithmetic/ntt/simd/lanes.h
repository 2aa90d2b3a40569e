/* Doubling a Lucas sequence with its own index and modulus in each lane, as in word_lucas.h.
 *
 * For m < 2^48, |lane_mul(a, b)| <= m/2 + |a b| / 16m, provided |a b| <= 8 m^2. So a sum of two
 * products stays within 1.2 m from step to step, and no product passes 4 m^2.
 */

typedef struct {
    vec a, b, sign; /* U(k), U(k+1) and (-1)^k */
    lane_words index;
    modulus m;
} lane_state;

INLINE vec lane_mul(vec a, vec b, modulus m) { return divide_product(a, b, m).remainder; }
INLINE vec lane_reduce(vec a, modulus m) { return divide(a, m).remainder; }

INLINE vec choose(lane_bits mask, vec set, vec clear)
{
    return (vec)((mask & (lane_bits)set) | (~mask & (lane_bits)clear));
}

/* Two squarings, since F(2k) + a^2 = F(2k+2) - b^2 = 2 (b^2 - a^2 - (-1)^k). */
INLINE void fibonacci_step(lane_state *s, lane_bits bit)
{
    vec aa = lane_mul(s->a, s->a, s->m), bb = lane_mul(s->b, s->b, s->m), odd = aa + bb;
    vec even = lane_reduce(add_product(choose(bit, bb, -aa), splat(2), bb - aa - s->sign), s->m);
    s->a = choose(bit, odd, even);
    s->b = choose(bit, even, odd);
    s->sign = choose(bit, splat(-1), splat(1));
}

INLINE void lucas_step(lane_state *s, lane_bits bit, vec p, vec q)
{
    vec even = lane_mul(s->a, s->b + s->b - lane_mul(p, s->a, s->m), s->m);
    vec odd = lane_mul(s->b, s->b, s->m) - lane_mul(q, lane_mul(s->a, s->a, s->m), s->m);
    s->a = choose(bit, odd, even);
    s->b = choose(bit, lane_mul(p, odd, s->m) - lane_mul(q, even, s->m), odd);
}

/* GROUP vectors from `first`, together, since each step is one long chain. */
INLINE void climb_lanes(batch *job, size_t first, bool fibonacci)
{
    lane_state s[GROUP];
    UNROLLED for (size_t g = 0; g < GROUP; g++) {
        vec m = load(job->modulus + first + g * LANES);
        s[g] = (lane_state){splat(0), splat(1), splat(1), {0}, {m, 1 / m}};
        memcpy(&s[g].index, job->index + first + g * LANES, sizeof(vec));
    }
    for (unsigned step = 0; step < job->steps; step++)
        UNROLLED for (size_t g = 0; g < GROUP; g++) {
            lane_bits bit = (lane_bits)s[g].index >> 63;
            s[g].index += s[g].index;
            size_t i = first + g * LANES;
            if (fibonacci)
                fibonacci_step(&s[g], bit);
            else
                lucas_step(&s[g], bit, load(job->p + i), load(job->q + i));
        }
    UNROLLED for (size_t g = 0; g < GROUP; g++) {
        size_t i = first + g * LANES;
        vec w0 = load(job->w0 + i);
        vec rest = load(job->w1 + i) - lane_mul(load(job->p + i), w0, s[g].m);
        vec value = lane_mul(w0, s[g].b, s[g].m) + lane_mul(rest, s[g].a, s[g].m);
        store(job->value + i, lane_reduce(value, s[g].m));
    }
}

FUNCTION void horadam_lanes(batch *job)
{
    for (size_t first = 0; first < BATCH_LENGTH; first += GROUP * LANES)
        if (job->fibonacci)
            climb_lanes(job, first, true);
        else
            climb_lanes(job, first, false);
}
