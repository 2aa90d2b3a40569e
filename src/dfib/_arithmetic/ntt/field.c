/* The tables of roots of unity modulo the two primes. */
#include "_system/floating.h"
#include "internal.h"

field ntt_fields[2];

static uint64_t multiply(uint64_t a, uint64_t b, uint64_t p)
{
    return (uint64_t)((uint128)a * b % p);
}

static uint64_t power(uint64_t a, uint64_t exponent, uint64_t p)
{
    uint64_t result = 1;
    for (; exponent > 0; exponent >>= 1, a = multiply(a, a, p))
        if (exponent & 1)
            result = multiply(result, a, p);
    return result;
}

static double centred(uint64_t a, uint64_t p) { return a > p / 2 ? -(double)(p - a) : (double)a; }

/* A root of order 2^TWO_ADICITY: the odd part's power of any quadratic non-residue. */
static uint64_t deepest_root(uint64_t p)
{
    uint64_t g = 2;
    while (power(g, (p - 1) / 2, p) == 1)
        g++;
    return power(g, (p - 1) >> TWO_ADICITY, p);
}

static void fill_table(twiddle_table *table, uint64_t deepest, uint64_t p)
{
    /* w(2^j) has order 2^(j + 2), and w(j) is the product of those over the bits of j. */
    uint64_t root[TWO_ADICITY - 1], w[2 * TABLE_NODES] = {1};
    for (int j = TWO_ADICITY - 2; j >= 0; j--, deepest = multiply(deepest, deepest, p)) {
        root[j] = deepest;
        table->root[j] = centred(deepest, p);
    }
    for (size_t j = 1; j < 2 * TABLE_NODES; j++)
        w[j] = multiply(w[j & (j - 1)], root[__builtin_ctzll(j)], p);
    for (size_t j = 0; j < TABLE_NODES; j++)
        for (size_t kind = NODE; kind <= RIGHT; kind++) {
            double value = centred(w[kind == NODE ? j : 2 * j + (kind == RIGHT)], p);
            table->of[kind][VALUE][j] = value;
            table->of[kind][QUOTIENT][j] = value / (double)p;
        }
}

/* Not inlined, so that none of its arithmetic moves out of the standard floating-point mode. */
static __attribute__((noinline)) void fill_field(field *f, uint64_t p)
{
    uint64_t root = deepest_root(p);
    fill_table(&f->forward, root, p);
    fill_table(&f->inverse, power(root, p - 2, p), p);
    f->prime = (double)p;
    f->reciprocal = 1 / f->prime;
}

void ntt_init(void)
{
    floating_mode callers = enter_standard_mode();
    fill_field(&ntt_fields[0], PRIME_0);
    fill_field(&ntt_fields[1], PRIME_1);
    set_floating_mode(callers);
}
