/* Products of the linear polynomials in leaves, modulo x^2 - w.left, x^2 + w.left, x^2 - w.right and
 * x^2 + w.right. That is cheaper than one more level each way, and needs no new twiddles.
 */

/* In each group of a batch, leaf `out` becomes a product of two leaves, or has it added. */
typedef struct {
    size_t out, left, right;
    double sign;  /* of what is added; or 0, to replace the leaf */
    size_t shift; /* what is added is also times x^shift: 0, 1 or 3 */
} leaf_product;

/* On two linear polynomials, modulo x^2 - root and x^2 + root. */
INLINE void multiply_half(vec *out, const vec *x, const vec *y, factor root, bool square, bool adds,
                          vec sign, size_t shift, prime p)
{
    UNROLLED for (size_t k = 0; k < 4; k += 2) {
        const vec x0 = x[k], x1 = x[k + 1];
        const factor y0 = factor_of(square ? x0 : y[k], p);
        const factor y1 = factor_of(square ? x1 : y[k + 1], p);
        const vec low = mul_mod(x0, y0, p), cross = mul_mod(x0, y1, p);
        const vec high = mul_mod(mul_mod(x1, y1, p), root, p);
        vec slope = cross + (square ? cross : mul_mod(x1, y0, p));
        vec constant = k == 0 ? low + high : low - high;
        UNROLLED for (size_t t = 0; t < shift; t++) {
            const vec wrapped = mul_mod(k == 0 ? slope : -slope, root, p);
            slope = constant, constant = wrapped;
        }
        out[k] = adds ? add_product(out[k], sign, constant) : constant;
        out[k + 1] = adds ? add_product(out[k + 1], sign, slope) : slope;
    }
}

INLINE void multiply_groups(leaf_batch *b, leaf_product how, bool square, bool adds, size_t shift,
                            prime p)
{
    const twiddles *w = b->w[FORWARD];
    const size_t width = b->width;
    ROLLED for (leaf *v = b->v, *end = v + b->groups * width; v < end; v += width, w++)
        ROLLED for (size_t k = 0; k < LEAF_LENGTH; k += 4)
            multiply_half(v[how.out] + k, v[how.left] + k, v[how.right] + k,
                          *(k == 0 ? &w->left : &w->right), square, adds, splat(how.sign), shift, p);
}

FUNCTION void multiply_leaves(leaf_batch *b, leaf_product how, const field *f)
{
#define CASE(SQUARE, ADDS, SHIFT)                                                          \
    if ((how.left == how.right) == SQUARE && (how.sign != 0) == ADDS && how.shift == SHIFT) \
        multiply_groups(b, how, SQUARE, ADDS, SHIFT, prime_of(f));
    CASE(false, false, 0) CASE(false, true, 0) CASE(false, true, 1) CASE(false, true, 3)
    CASE(true, false, 0) CASE(true, true, 0) CASE(true, true, 1) CASE(true, true, 3)
#undef CASE
}

/* The outputs follow the inputs. No sum passes 2.4 p, which the leaves' inverse can take. */
INLINE void sum_products(leaf_batch *b, const pointwise *step, const field *f)
{
    for (size_t i = 0; i < step->outputs; i++)
        for (size_t j = 0; j < step->products[i].count; j++) {
            const big_summand each = step->products[i].summands[j];
            leaf_product how = {step->inputs + i, each.left, each.right, each.negated ? -1 : 1,
                                each.shifted ? step->shift : 0};
            if (j == 0 && !each.negated && !each.shifted)
                how.sign = 0;
            for (size_t g = 0; j == 0 && how.sign != 0 && g < b->groups; g++)
                memset(b->v[g * b->width + how.out], 0, sizeof(leaf));
            multiply_leaves(b, how, f);
        }
}
