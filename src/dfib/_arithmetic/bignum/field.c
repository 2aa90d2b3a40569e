/* The tables of roots of unity modulo the two primes, and modulo others like them. */
#include <string.h>

#include "../word.h"
#include "_system/floating.h"
#include "internal.h"

field ntt_fields[2];

static uint64_t power(uint64_t a, uint64_t exponent, uint64_t p)
{
    const word_modulus m = word_prepare(p);
    uint64_t result = 1;
    for (; exponent > 0; exponent >>= 1, a = word_mul(a, a, m))
        if (exponent & 1)
            result = word_mul(result, a, m);
    return result;
}

static int two_adicity(uint64_t p) { return __builtin_ctzll(p - 1); }

/* A root of order 2^two_adicity: the odd part's power of a quadratic non-residue. Or 0, if the
 * first few numbers give none. A power of it is -1, which is all that the transform needs of p. */
static uint64_t deepest_root(uint64_t p)
{
    for (uint64_t g = 2; g < 32; g++) {
        const uint64_t euler = power(g, (p - 1) / 2, p);
        if (euler != 1)
            return euler == p - 1 ? power(g, (p - 1) >> two_adicity(p), p) : 0;
    }
    return 0;
}

static void fill_table(twiddle_table *table, uint64_t deepest, uint64_t p)
{
    /* w(2^j) has order 2^(j + 2), and w(j) is the product of those over the bits of j. */
    uint64_t root[TWO_ADICITY - 1], w[2 * TABLE_NODES] = {1};
    const word_modulus m = word_prepare(p);
    memset(table->root, 0, sizeof table->root);
    for (int j = two_adicity(p) - 2; j >= 0; j--, deepest = word_mul(deepest, deepest, m)) {
        root[j] = deepest;
        table->root[j] = (double)word_centred(deepest, p);
    }
    for (size_t j = 1; j < 2 * TABLE_NODES; j++)
        w[j] = word_mul(w[j & (j - 1)], root[__builtin_ctzll(j)], m);
    for (size_t j = 0; j < TABLE_NODES; j++)
        for (size_t kind = NODE; kind <= RIGHT; kind++) {
            double value = (double)word_centred(w[kind == NODE ? j : 2 * j + (kind == RIGHT)], p);
            table->of[kind][VALUE][j] = value;
            table->of[kind][QUOTIENT][j] = value / (double)p;
        }
}

/* Not inlined, so that none of its arithmetic moves out of the standard floating-point mode. */
static __attribute__((noinline)) void fill_tables(field *f, uint64_t root, uint64_t p)
{
    fill_table(&f->forward, root, p);
    fill_table(&f->inverse, power(root, (UINT64_C(1) << two_adicity(p)) - 1, p), p);
    f->prime = (double)p;
    f->reciprocal = 1 / f->prime;
}

bool ntt_fill_field(field *f, uint64_t p)
{
    const uint64_t root = deepest_root(p);
    if (root != 0) {
        floating_mode callers = enter_standard_mode();
        fill_tables(f, root, p);
        set_floating_mode(callers);
    }
    return root != 0;
}

bool ntt_has_roots_for(uint64_t m, size_t size)
{
    if (m < 3 || m >> MAX_BITS != 0 || two_adicity(m) < LEAST_TWO_ADICITY)
        return false;
    const ntt_plan shape = ntt_plan_for(size);
    return (uint128)m * (m >> two_adicity(m)) >> FIELD_PRODUCT_BITS == 0 &&
           log_2(shape.tree_rows * shape.row_length) <= (size_t)two_adicity(m) + 1;
}

void big_init(void)
{
    ntt_fill_field(&ntt_fields[0], PRIME_0);
    ntt_fill_field(&ntt_fields[1], PRIME_1);
}
