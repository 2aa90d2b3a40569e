/* The pointwise step of big_halve: the even or odd half of N(t) Q(-t), and the even half of
 * Q(t) Q(-t). Products are summed as in square.h. Q's first coefficient is 1, and is not stored.
 */

/* The products of p[m - i] and mirrored[i], for the i from 1 to `last` that p has. */
INLINE linear mirrored_parts(const linear *p, size_t count, const linear_factor *mirrored,
                             size_t m, size_t last, prime field_prime)
{
    linear products = {0};
    for (size_t i = m < count ? 1 : m + 1 - count; i <= last; i++)
        add_parts(&products, &p[m - i], &mirrored[i], field_prime);
    return products;
}

/* On the polynomials at places k and k + 1 of the leaves. */
INLINE void halve_linear(leaf *v, size_t k, const pointwise *step, factor w, prime p)
{
    const halving_shape shape = step->halving;
    const size_t degree = step->inputs - shape.top_inputs;
    linear top[BIG_MAX_ORDER + 1], bottom[BIG_MAX_ORDER + 1];
    linear_factor mirrored[BIG_MAX_ORDER + 1];
    for (size_t i = 0; i < shape.top_inputs; i++)
        top[i] = linear_of(v[i][k], v[i][k + 1]);
    for (size_t i = 1; i <= degree; i++) {
        const vec *given = v[shape.top_inputs + i - 1] + k, sign = splat(i % 2 ? -1 : 1);
        bottom[i] = linear_of(reduce(given[0], p), reduce(given[1], p));
        mirrored[i] = factors_of(linear_of(sign * bottom[i].low, sign * bottom[i].high), p);
    }
    for (size_t j = 0; j < shape.top_outputs; j++) {
        const size_t m = 2 * j + shape.odd;
        linear products = mirrored_parts(top, shape.top_inputs, mirrored, m, min_size(m, degree), p);
        linear total = from_parts(products, w, p);
        if (m < shape.top_inputs)
            total.low += top[m].low, total.high += top[m].high;
        put_linear(v[j] + k, total, p);
    }
    for (size_t j = 1; j <= step->outputs - shape.top_outputs; j++) {
        linear products = mirrored_parts(bottom, degree + 1, mirrored, 2 * j, j - 1, p);
        products = (linear){2 * products.low, 2 * products.high, 2 * products.both};
        add_parts(&products, &bottom[j], &mirrored[j], p);
        linear total = from_parts(products, w, p);
        if (2 * j <= degree)
            total.low += 2 * bottom[2 * j].low, total.high += 2 * bottom[2 * j].high;
        put_linear(v[shape.top_outputs + j - 1] + k, total, p);
    }
}

INLINE void halve_series(leaf *v, const pointwise *step, const twiddles *w, prime p)
{
    ROLLED for (size_t k = 0; k < LEAF_LENGTH; k += 2)
        halve_linear(v, k, step, root_at(w, k), p);
}
