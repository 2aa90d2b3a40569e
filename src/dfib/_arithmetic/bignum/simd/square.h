/* The pointwise step of big_sum_square: weighted sums of products of linear polynomials a + b x,
 * modulo x^2 - w.
 *
 * Products are Karatsuba's, and are summed part by part before they are put together. A number
 * that takes heavy weights is first cut in two, so that a weight costs two operations and no
 * reduction.
 */

typedef struct {
    vec low, high, both; /* a, b and a + b; or the products of those */
} linear;

typedef struct {
    factor low, high, both;
} linear_factor;

typedef struct {
    division low, high;
} cut_linear;

INLINE linear linear_of(vec low, vec high) { return (linear){low, high, low + high}; }
INLINE modulus cut_point(void) { return (modulus){splat(0x1p24), splat(0x1p-24)}; }

INLINE cut_linear cut(linear x, bool heavy)
{
    if (!heavy)
        return (cut_linear){.low.remainder = x.low, .high.remainder = x.high};
    return (cut_linear){divide(x.low, cut_point()), divide(x.high, cut_point())};
}

INLINE void add_multiple(cut_linear *sum, double weight, const cut_linear *x, bool heavy)
{
    vec w = splat(weight);
    sum->low.remainder = add_product(sum->low.remainder, w, x->low.remainder);
    sum->high.remainder = add_product(sum->high.remainder, w, x->high.remainder);
    if (heavy) {
        sum->low.quotient = add_product(sum->low.quotient, w, x->low.quotient);
        sum->high.quotient = add_product(sum->high.quotient, w, x->high.quotient);
    }
}

INLINE linear joined(cut_linear x, bool heavy, prime p)
{
    if (!heavy)
        return linear_of(reduce(x.low.remainder, p), reduce(x.high.remainder, p));
    factor scale = factor_of(cut_point().value, p);
    return linear_of(mul_mod(x.low.quotient, scale, p) + x.low.remainder,
                     mul_mod(x.high.quotient, scale, p) + x.high.remainder);
}

INLINE linear_factor factors_of(linear x, prime p)
{
    return (linear_factor){factor_of(x.low, p), factor_of(x.high, p), factor_of(x.both, p)};
}

INLINE void add_parts(linear *sum, const linear *x, const linear_factor *y, prime p)
{
    sum->low += mul_mod(x->low, y->low, p);
    sum->high += mul_mod(x->high, y->high, p);
    sum->both += mul_mod(x->both, y->both, p);
}

INLINE linear from_parts(linear products, factor w, prime p)
{
    vec low = products.low + mul_mod(products.high, w, p);
    return linear_of(low, products.both - products.low - products.high);
}

INLINE void put_linear(vec *place, linear x, prime p)
{
    place[0] = reduce(x.low, p), place[1] = reduce(x.high, p);
}

/* One sum is a quadratic form, and takes a product for each x[i]. */
INLINE linear one_sum(const linear *x, size_t order, const double *weights, bool heavy, factor w,
                      prime p)
{
    cut_linear pieces[BIG_MAX_ORDER];
    linear products = {0};
    for (size_t i = 0; i < order; i++) {
        cut_linear partner = {0};
        pieces[i] = cut(x[i], heavy);
        for (size_t j = 0; j < i; j++)
            add_multiple(&partner, 2 * weights[i + j], &pieces[j], heavy);
        add_multiple(&partner, weights[2 * i], &pieces[i], heavy);
        add_parts(&products, &x[i], (linear_factor[]){factors_of(joined(partner, heavy, p), p)}, p);
    }
    return from_parts(products, w, p);
}

/* Coefficient m of the square of x[0] + x[1] t + ..., ready to be weighed. */
INLINE cut_linear square_coefficient(const linear *x, const linear_factor *y, size_t order, size_t m,
                                     weighing how, factor w, prime p)
{
    linear products = {0};
    for (size_t i = m < order ? 0 : m + 1 - order; 2 * i < m; i++)
        add_parts(&products, &x[i], &y[m - i], p);
    products = (linear){2 * products.low, 2 * products.high, 2 * products.both};
    if (m % 2 == 0)
        add_parts(&products, &x[m / 2], &y[m / 2], p);
    linear c = from_parts(products, w, p);
    c.low = reduce_if(how == MODERATE, c.low, p), c.high = reduce_if(how == MODERATE, c.high, p);
    return cut(c, how == HEAVY);
}

/* Several sums at once, since each is one long chain. A short block repeats its last sum. */
INLINE void weigh_in_blocks(leaf *v, size_t k, const cut_linear *square,
                            const pointwise *step, bool heavy, prime p)
{
    const size_t count = step->sums->sums;
    for (size_t first = 0; first < count; first += SUMS_ABREAST) {
        cut_linear pieces[SUMS_ABREAST] = {0};
        const double *weights[SUMS_ABREAST];
        UNROLLED for (size_t i = 0; i < SUMS_ABREAST; i++)
            weights[i] = step->sums->weights[min_size(first + i, count - 1)];
        for (uint32_t used = step->used[first / SUMS_ABREAST]; used != 0; used &= used - 1) {
            const int m = __builtin_ctz(used);
            UNROLLED for (size_t i = 0; i < SUMS_ABREAST; i++)
                add_multiple(&pieces[i], weights[i][m], &square[m], heavy);
        }
        UNROLLED for (size_t i = 0; i < SUMS_ABREAST; i++)
            if (first + i < count) {
                linear total = joined(pieces[i], heavy, p);
                v[first + i][k] = total.low, v[first + i][k + 1] = total.high;
            }
    }
}

/* On the polynomials at places k and k + 1 of the leaves. */
INLINE void sum_square_linear(leaf *v, size_t k, size_t order,
                              const pointwise *step, weighing how, factor w, prime p)
{
    const big_square_sums *sums = step->sums;
    const bool heavy = how == HEAVY;
    linear x[BIG_MAX_ORDER];
    for (size_t i = 0; i < order; i++)
        x[i] = linear_of(reduce(v[i][k], p), reduce(v[i][k + 1], p));
    if (sums->sums == 1) {
        put_linear(v[0] + k, one_sum(x, order, sums->weights[0], heavy, w, p), p);
        return;
    }
    linear_factor y[BIG_MAX_ORDER];
    cut_linear square[BIG_MAX_SUMS];
    for (size_t i = 0; i < order; i++)
        y[i] = factors_of(x[i], p);
    if (!__builtin_constant_p(order)) { /* it has no code of its own */
        for (size_t m = 0; m < 2 * order - 1; m++)
            square[m] = square_coefficient(x, y, order, m, how, w, p);
        weigh_in_blocks(v, k, square, step, heavy, p);
        return;
    }
    UNROLLED for (size_t m = 0; m < 2 * order - 1; m++)
        square[m] = square_coefficient(x, y, order, m, how, w, p);
    for (size_t sum = 0; sum < sums->sums; sum++) {
        cut_linear pieces = {0};
        UNROLLED for (size_t m = 0; m < 2 * order - 1; m++)
            if (m >= order || sums->weights[sum][m] != 0) /* folding leaves low terms in place */
                add_multiple(&pieces, sums->weights[sum][m], &square[m], heavy);
        linear total = joined(pieces, heavy, p);
        v[sum][k] = total.low, v[sum][k + 1] = total.high;
    }
}

INLINE void sum_square_of_order(leaf *v, size_t order, const pointwise *step,
                                weighing how, const twiddles *w, prime p)
{
    ROLLED for (size_t k = 0; k < LEAF_LENGTH; k += 2)
        sum_square_linear(v, k, order, step, how, root_at(w, k), p);
}

/* The commonest orders get code of their own, which keeps everything in registers. */
INLINE void sum_square(leaf *v, const pointwise *step, const twiddles *w, prime p)
{
    const big_square_sums *sums = step->sums;
    if (sums->order == 2 && step->weighing == LIGHT)
        sum_square_of_order(v, 2, step, LIGHT, w, p);
    else if (sums->order == 3 && step->weighing == LIGHT)
        sum_square_of_order(v, 3, step, LIGHT, w, p);
    else if (sums->order == 2)
        sum_square_of_order(v, 2, step, HEAVY, w, p);
    else if (sums->order == 3)
        sum_square_of_order(v, 3, step, HEAVY, w, p);
    else if (step->weighing != HEAVY)
        sum_square_of_order(v, sums->order, step, MODERATE, w, p);
    else
        sum_square_of_order(v, sums->order, step, HEAVY, w, p);
}
