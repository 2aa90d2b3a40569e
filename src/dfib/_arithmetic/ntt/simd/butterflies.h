/* One, two or four levels of the transform.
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
 * With twiddles up to 0.54 p, forward values stay within 2.08 p between passes, and inverse ones
 * within 1.6 p. That takes a reduction for every eight butterflies forward, and every four back.
 */

/* w(j), w(2j) and w(2j + 1), or their inverses. */
typedef struct {
    vec node, left, right;
} twiddles;

/* The same for consecutive nodes. */
typedef struct {
    const double *node, *left, *right;
} twiddle_run;

INLINE twiddle_run run_of(const twiddle_table *table)
{
    return (twiddle_run){table->node, table->left, table->right};
}

INLINE twiddle_run run_from(twiddle_run run, size_t j)
{
    return (twiddle_run){run.node + j, run.left + j, run.right + j};
}

INLINE double twiddle_at(const twiddle_table *table, size_t j)
{
    return (j % 2 == 0 ? table->left : table->right)[j / 2];
}

typedef enum { FORWARD, INVERSE } direction;

/* A forward butterfly may skip its reduction if the next one does not. An inverse never does. */
typedef enum { EAGER, LAZY } reduction;

INLINE const twiddle_table *table_of(const field *f, direction way)
{
    return way == FORWARD ? &f->forward : &f->inverse;
}

/* Splits (v[0], v[s], v[2s], v[3s]) into a node's four grandchildren, or joins them. */
INLINE void butterfly4(direction way, reduction when, vec *v, size_t s, twiddles w, modulus p)
{
    if (way == FORWARD) {
        vec a = when == LAZY ? v[0] : reduce(v[0], p), b = v[s];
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

INLINE twiddles twiddles_at(twiddle_run run, size_t j)
{
    return (twiddles){splat(run.node[j]), splat(run.left[j]), splat(run.right[j])};
}

/* A stretch of each of a node's equal parts: `length` doubles at x, x + stride, and so on. */
typedef struct {
    double *x;
    size_t stride, length;
    size_t ahead; /* if nonzero, prefetch this far past each load */
} parts;

INLINE parts every_fourth(parts n, size_t first)
{
    return (parts){n.x + first * n.stride, 4 * n.stride, n.length, 0};
}

INLINE parts four_in_a_row(parts n, size_t first)
{
    return (parts){n.x + first * n.stride, n.stride, n.length, n.ahead};
}

INLINE vec load_part(parts n, size_t part, size_t i)
{
    const double *from = n.x + part * n.stride + i;
    if (n.ahead != 0)
        prefetch(from, n.ahead);
    return load(from);
}

/* Two levels. A butterfly is one long chain of dependent steps, so run two side by side. */
INLINE void radix4(direction way, reduction when, parts n, twiddles w, modulus p)
{
    for (size_t i = 0; i < n.length; i += 2 * LANES) {
        vec v[8];
        UNROLLED for (size_t k = 0; k < 8; k++)
            v[k] = load_part(n, k / 2, i + k % 2 * LANES);
        butterfly4(way, when, v, 2, w, p);
        butterfly4(way, when, v + 1, 2, w, p);
        UNROLLED for (size_t k = 0; k < 8; k++)
            store(n.x + k / 2 * n.stride + i + k % 2 * LANES, v[k]);
    }
}

/* Four levels, with the twiddles of the node and of its four grandchildren. */
INLINE void radix16(direction way, parts n, twiddle_run node, twiddle_run below, modulus p)
{
#if REGISTERS >= 32
    for (size_t i = 0; i < n.length; i += LANES) {
        vec v[16];
        UNROLLED for (size_t k = 0; k < 16; k++)
            v[k] = load_part(n, k, i);
        UNROLLED for (size_t k = 0; k < 4; k++)
            if (way == FORWARD)
                butterfly4(way, LAZY, v + k, 4, twiddles_at(node, 0), p);
        UNROLLED for (size_t k = 0; k < 4; k++)
            butterfly4(way, EAGER, v + 4 * k, 1, twiddles_at(below, k), p);
        UNROLLED for (size_t k = 0; k < 4; k++)
            if (way == INVERSE)
                butterfly4(way, LAZY, v + k, 4, twiddles_at(node, 0), p);
        UNROLLED for (size_t k = 0; k < 16; k++)
            store(n.x + k * n.stride + i, v[k]);
    }
#else /* sixteen values would spill, so make two passes */
    for (size_t k = 0; way == FORWARD && k < 4; k++)
        radix4(way, LAZY, every_fourth(n, k), twiddles_at(node, 0), p);
    for (size_t k = 0; k < 4; k++)
        radix4(way, EAGER, four_in_a_row(n, 4 * k), twiddles_at(below, k), p);
    for (size_t k = 0; way == INVERSE && k < 4; k++)
        radix4(way, LAZY, every_fourth(n, k), twiddles_at(node, 0), p);
#endif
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
