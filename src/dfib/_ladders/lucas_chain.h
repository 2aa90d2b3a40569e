/* The Lucas sequence V of x^2 - p x + q, in Montgomery's form. From V(k) and V(k+1),
 *
 *     V(2k) = V(k)^2 - 2 q^k,    V(2k+1) = V(k) V(k+1) - p q^k,    V(2k+2) = V(k+1)^2 - 2 q^(k+1).
 *
 * A step needs two of these. If q is 1 or -1, that is two products and nothing more.
 * If V(n) is wanted alone, a tail of zeros in n needs only the first, as in Lucas's prime tests.
 */
#ifndef DFIB_LUCAS_CHAIN_H
#define DFIB_LUCAS_CHAIN_H

#include "_arithmetic/montgomery.h"

typedef struct {
    montgomery ring;
    size_t size;
    montgomery_constant p, q;
    mp_limb_t *v[2];           /* V(k) and V(k+1) */
    mp_limb_t *two[2], *ps[2]; /* 2 and p, and their negatives, if q is 1 or -1 */
    mp_limb_t *power;          /* then NULL; otherwise q^k, and those four are spare */
    bool odd;                  /* whether k is */
    size_t tail;               /* over so many low zeros of n, V(k+1) may be left behind */
} chain;

MONTGOMERY void chain_steps_of_size(chain *state, size_t size, const mp_limb_t *n, size_t top,
                                    size_t bottom)
{
    const chain c = *state;
    const montgomery *r = &c.ring;
    const bool unit = c.power == NULL, alternates = c.q.word == -1;
    bool odd = c.odd;
    while (top-- > bottom) {
        bool bit = n[top / 64] >> top % 64 & 1;
        mp_limb_t *squared = c.v[bit], *mixed = c.v[!bit];
        if (top >= c.tail) {
            montgomery_mul(r, size, mixed, mixed, squared);
            if (!unit)
                montgomery_scale(r, size, c.ps[0], c.power, c.p);
            montgomery_sub(r, size, mixed, mixed, c.ps[odd & alternates]);
        }
        montgomery_mul(r, size, squared, squared, squared);
        if (unit) {
            montgomery_sub(r, size, squared, squared, c.two[(odd ^ bit) & alternates]);
        } else {
            mp_limb_t *power = bit ? c.two[0] : c.power;
            if (bit)
                montgomery_scale(r, size, power, c.power, c.q);
            montgomery_sub(r, size, squared, squared, power);
            montgomery_sub(r, size, squared, squared, power);
            montgomery_mul(r, size, c.power, c.power, power);
        }
        odd = bit;
    }
    state->odd = odd;
}

/* The same for a loose modulus and q = 1 or -1, in registers. `last` is the latest square. */
static void loose_chain_steps(chain *state, const mp_limb_t *n, size_t top, size_t bottom)
{
    const chain c = *state;
    const bool alternates = c.q.word == -1;
    bool odd = c.odd;
    double_word last = two_limbs(c.v[odd]), other = two_limbs(c.v[!odd]);
    while (top-- > bottom) {
        bool bit = n[top / 64] >> top % 64 & 1;
        double_word squared = last ^ ((last ^ other) & -(double_word)(odd ^ bit));
        other = loose_mul_add(&c.ring, last, other, two_limbs(c.ps[!(odd & alternates)]));
        last = loose_mul_add(&c.ring, squared, squared,
                             two_limbs(c.two[!((odd ^ bit) & alternates)]));
        odd = bit;
    }
    c.v[odd][0] = (uint64_t)last, c.v[odd][1] = (uint64_t)(last >> 64);
    c.v[!odd][0] = (uint64_t)other, c.v[!odd][1] = (uint64_t)(other >> 64);
    state->odd = odd;
}

/* Takes in the bits of n from below `top` down to `bottom`. */
static void chain_steps(chain *c, const mp_limb_t *n, size_t top, size_t bottom)
{
    if (c->power == NULL && is_loose(&c->ring, c->size)) {
        loose_chain_steps(c, n, top, bottom);
        return;
    }
    switch (c->size) {
    case 1: chain_steps_of_size(c, 1, n, top, bottom); break;
    case 2: chain_steps_of_size(c, 2, n, top, bottom); break;
    case 3: chain_steps_of_size(c, 3, n, top, bottom); break;
    case 4: chain_steps_of_size(c, 4, n, top, bottom); break;
    default:
        if (c->size > UNROLLED_LIMBS)
            chain_steps_of_size(c, c->size, n, top, bottom);
    }
}

/* Writes V(k + which) in its plain form. */
static void chain_result(const chain *c, mp_limb_t *out, int which)
{
    memcpy(c->ring.scratch, c->v[which], c->size * sizeof *out);
    memset(c->ring.scratch + c->size, 0, c->size * sizeof *out);
    montgomery_reduce(&c->ring, c->size, out, c->ring.scratch);
}

#endif
