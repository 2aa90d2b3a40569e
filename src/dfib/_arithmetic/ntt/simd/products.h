/* The pointwise step of ntt_polynomial_sums: signed sums of products of leaves. */

/* A product of linear polynomials, before x^2 is replaced: low + middle x + high x^2. */
typedef struct {
    vec low, middle, high;
} quadratic;

INLINE quadratic product_at(const vec *a, const vec *b, prime p)
{
    factor b0 = factor_of(b[0], p), b1 = factor_of(b[1], p);
    vec cross = mul_mod(a[0], b1, p);
    vec middle = cross + (a == b ? cross : mul_mod(a[1], b0, p));
    return (quadratic){mul_mod(a[0], b0, p), middle, mul_mod(a[1], b1, p)};
}

/* At places k and k + 1, where x^2 = root. A shift is by x or x^3. No sum passes 2.4 p, which the
 * leaves' inverse can take. */
INLINE void add_summand(vec *total, const vec *a, const vec *b, ntt_summand how, size_t shift,
                        factor root, prime p)
{
    const quadratic q = product_at(a, b, p);
    vec constant = q.low + mul_mod(q.high, root, p), slope = q.middle;
    if (how.shifted) {
        vec wrapped = mul_mod(slope, root, p);
        slope = constant, constant = wrapped;
        if (shift > 1)
            slope = mul_mod(slope, root, p), constant = mul_mod(constant, root, p);
    }
    total[0] = how.negated ? total[0] - constant : total[0] + constant;
    total[1] = how.negated ? total[1] - slope : total[1] + slope;
}

INLINE void sum_products(vec total[LEAF_LENGTH], const ntt_product_sum *sum, size_t shift,
                         vec leaves[][LEAF_LENGTH], twiddles w, prime p)
{
    UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k++)
        total[k] = splat(0);
    for (const ntt_summand *each = sum->summands; each < sum->summands + sum->count; each++) {
        const ntt_summand how = *each;
        UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k += 2)
            add_summand(total + k, leaves[how.left] + k, leaves[how.right] + k, how, shift,
                        root_at(&w, k), p);
    }
}
