/* Doubling with an index and a modulus of its own in each lane: first a Lucas sequence, as in
 * word_lucas.h, and then any recurrence.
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

/* For any order d: x^j modulo P becomes x^(2j + bit). Reduced factors leave products within 0.52 m,
 * and no sum has more than 2d of those, so it is below 2^53. */
INLINE void recurrence_step(vec *power, const vec *signature, size_t order, lane_bits bit, modulus m)
{
    vec square[2 * BIG_MAX_ORDER], before = splat(0);
    for (size_t k = 0; k < 2 * order; k++) {
        vec sum = splat(0);
        for (size_t i = k < order ? 0 : k + 1 - order; 2 * i < k; i++)
            sum += lane_mul(power[i], power[k - i], m);
        sum += sum;
        if (k % 2 == 0)
            sum += lane_mul(power[k / 2], power[k / 2], m);
        square[k] = choose(bit, before, sum);
        before = sum;
    }
    for (size_t k = 2 * order; k-- > order;) {
        vec top = lane_reduce(square[k], m);
        for (size_t lag = 1; lag <= order; lag++)
            square[k - lag] += lane_mul(top, signature[lag - 1], m);
    }
    for (size_t k = 0; k < order; k++)
        power[k] = lane_reduce(square[k], m);
}

INLINE void climb_recurrences(recurrence_batch *job, size_t order)
{
    enum { VECTORS = BATCH_LENGTH / LANES };
    vec power[VECTORS][BIG_MAX_ORDER], signature[VECTORS][BIG_MAX_ORDER];
    modulus m[VECTORS];
    for (size_t g = 0; g < VECTORS; g++) {
        m[g].value = load(job->modulus + g * LANES), m[g].reciprocal = 1 / m[g].value;
        for (size_t k = 0; k < order; k++) {
            power[g][k] = lane_reduce(splat(k == 0), m[g]);
            signature[g][k] = lane_reduce(load(job->signature[k] + g * LANES), m[g]);
        }
    }
    for (unsigned step = 0; step < job->steps; step++)
        ROLLED for (size_t g = 0; g < VECTORS; g++) { /* independent, so their chains overlap */
            lane_words index;
            memcpy(&index, job->index + g * LANES, sizeof index);
            recurrence_step(power[g], signature[g], order, (lane_bits)(index << step) >> 63, m[g]);
        }
    for (size_t g = 0; g < VECTORS; g++) {
        vec value = splat(0);
        for (size_t k = 0; k < order; k++)
            value += lane_mul(power[g][k], load(job->initial[k] + g * LANES), m[g]);
        store(job->value + g * LANES, lane_reduce(value, m[g]));
    }
}

FUNCTION void recurrence_lanes(recurrence_batch *job)
{
    if (job->order == 3) /* the commonest gets code of its own */
        climb_recurrences(job, 3);
    else
        climb_recurrences(job, job->order);
}
