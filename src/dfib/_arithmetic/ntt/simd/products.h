/* The pointwise step of ntt_polynomial_sums: signed sums of products of leaves. */

/* a = x^shift a, where x^2 is w.left, -w.left, w.right or -w.right. */
INLINE void shift_linear(vec a[LEAF_LENGTH], size_t shift, twiddles w, prime p)
{
    for (size_t place = 0; place < shift; place++)
        UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k += 2) {
            vec wrapped = mul_mod(a[k + 1], k < 4 ? w.left : w.right, p);
            a[k + 1] = a[k];
            a[k] = k % 4 == 0 ? wrapped : -wrapped;
        }
}

/* Two products are at most 2.4 p, which the leaves' inverse can take. */
INLINE void sum_products(vec total[LEAF_LENGTH], const ntt_product_sum *sum, size_t shift,
                         vec leaves[][LEAF_LENGTH], twiddles w, prime p)
{
    UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k++)
        total[k] = splat(0);
    for (const ntt_summand *each = sum->summands; each < sum->summands + sum->count; each++) {
        vec product[LEAF_LENGTH], sign = splat(each->negated ? -1 : 1);
        UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k++)
            product[k] = leaves[each->left][k];
        if (each->left == each->right)
            multiply_linear(product, product, true, w, p);
        else
            multiply_linear(product, leaves[each->right], false, w, p);
        if (each->shifted)
            shift_linear(product, shift, w, p);
        UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k++)
            total[k] = add_product(total[k], sign, product[k]);
    }
}
