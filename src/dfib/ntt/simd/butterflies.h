/* One or two levels of the transform.
 *
 * The transform is a tree of remainders. Node j holds a polynomial modulo x^2h - w(j)^2, and a
 * butterfly splits it in two:
 *
 *                      node j:  low + x^h high
 *                     /                       \
 *     node 2j:  low + w(j) high        node 2j + 1:  low - w(j) high
 *          modulo x^h - w(j)                modulo x^h + w(j)
 *
 * So w(0) = 1, w(2j)^2 = w(j) and w(2j + 1)^2 = -w(j), at every depth alike. The inverse joins
 * two children into twice their parent.
 *
 * With twiddles up to 0.54 p, forward values stay within 1.85 p and inverse ones within 1.6 p,
 * at the cost of one reduction for every four butterflies.
 */

/* w(j), w(2j) and w(2j + 1), or their inverses. */
typedef struct {
    vec node, left, right;
} twiddles;

/* The same for consecutive nodes. */
typedef struct {
    const double *node, *left, *right;
} twiddle_run;

INLINE twiddle_run run_from(const twiddle_table *table, size_t j)
{
    return (twiddle_run){table->node + j, table->left + j, table->right + j};
}

INLINE double twiddle_at(const twiddle_table *table, size_t j)
{
    return (j % 2 == 0 ? table->left : table->right)[j / 2];
}

typedef enum { FORWARD, INVERSE } direction;

/* Splits (v[0], v[s], v[2s], v[3s]) into a node's four grandchildren, or joins them. */
INLINE void butterfly4(direction way, vec *v, size_t s, twiddles w, modulus p)
{
    if (way == FORWARD) {
        vec a = reduce(v[0], p), b = v[s];
        vec c = mul_mod(v[2 * s], w.node, p), d = mul_mod(v[3 * s], w.node, p);
        vec left_low = a + c, left_high = mul_mod(b + d, w.left, p);
        vec right_low = a - c, right_high = mul_mod(b - d, w.right, p);
        v[0] = left_low + left_high;
        v[s] = left_low - left_high;
        v[2 * s] = right_low + right_high;
        v[3 * s] = right_low - right_high;
    } else {
        vec left_low = v[0] + v[s], left_high = mul_mod(v[0] - v[s], w.left, p);
        vec right_low = v[2 * s] + v[3 * s], right_high = mul_mod(v[2 * s] - v[3 * s], w.right, p);
        v[0] = reduce(left_low + right_low, p);
        v[s] = left_high + right_high;
        v[2 * s] = mul_mod(left_low - right_low, w.node, p);
        v[3 * s] = mul_mod(left_high - right_high, w.node, p);
    }
}

/* Two levels on `count` consecutive nodes of `length` doubles each. */
INLINE void radix4(direction way, double *x, size_t length, size_t count, twiddle_run run,
                   modulus p)
{
    size_t quarter = length / 4;
    for (size_t j = 0; j < count; j++, x += length) {
        twiddles w = {splat(run.node[j]), splat(run.left[j]), splat(run.right[j])};
        for (size_t i = 0; i < quarter; i += LANES) {
            vec v[4];
            UNROLLED for (size_t k = 0; k < 4; k++)
                v[k] = load(x + i + k * quarter);
            butterfly4(way, v, 1, w, p);
            UNROLLED for (size_t k = 0; k < 4; k++)
                store(x + i + k * quarter, v[k]);
        }
    }
}

/* One level on the first `length` doubles of a node's two halves. */
INLINE void radix2(direction way, double *low, double *high, size_t length, double twiddle,
                   modulus p)
{
    vec w = splat(twiddle);
    for (size_t i = 0; i < length; i += LANES) {
        vec a = load(low + i), b = load(high + i);
        if (way == FORWARD) {
            a = reduce(a, p);
            b = mul_mod(b, w, p);
            store(low + i, a + b);
            store(high + i, a - b);
        } else {
            store(low + i, reduce(a + b, p));
            store(high + i, mul_mod(a - b, w, p));
        }
    }
}
