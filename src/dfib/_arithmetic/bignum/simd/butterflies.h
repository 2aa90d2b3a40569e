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
 * Forward values grow by about p/2 a level, and only long rows and leaves reduce them. Inverse ones
 * double, and stay within 1.046 p up to root.h by five reductions in every 32 butterflies.
 */

/* w(j), w(2j) and w(2j + 1), or their inverses. */
typedef struct {
    factor node, left, right;
} twiddles;

/* The same for consecutive nodes, as in a twiddle_table whose rows are `apart`. */
typedef struct {
    const double *first;
    size_t apart;
} twiddle_run;

INLINE twiddle_run run_of(const twiddle_table *table)
{
    return (twiddle_run){&table->of[0][0][0], sizeof table->of[0][0] / sizeof(double)};
}

INLINE twiddle_run run_from(twiddle_run run, size_t j)
{
    return (twiddle_run){run.first + j, run.apart};
}

INLINE factor entry_at(twiddle_run run, size_t kind, size_t j)
{
    const double *entry = run.first + 2 * kind * run.apart + j;
    return (factor){splat(entry[0]), splat(entry[run.apart])};
}

INLINE factor twiddle_at(const twiddle_table *table, size_t j)
{
    return entry_at(run_of(table), j % 2 == 0 ? LEFT : RIGHT, j / 2);
}

INLINE twiddles twiddles_at(twiddle_run run, size_t j)
{
    return (twiddles){entry_at(run, NODE, j), entry_at(run, LEFT, j), entry_at(run, RIGHT, j)};
}

typedef enum { FORWARD, INVERSE } direction;

/* What a butterfly reduces: nothing; its first value; or, in an inverse one, its first two. */
typedef enum { LAZY, EAGER, THOROUGH } reduction;

INLINE const twiddle_table *table_of(const field *f, direction way)
{
    return way == FORWARD ? &f->forward : &f->inverse;
}

INLINE vec reduce_if(bool wanted, vec a, prime p)
{
    if (wanted)
        return reduce(a, p);
    return a;
}

/* Splits (v[0], v[s], v[2s], v[3s]) into a node's four grandchildren, or joins them. */
INLINE void butterfly4(direction way, reduction when, vec *v, size_t s, twiddles w, prime p)
{
    if (way == FORWARD) {
        v[0] = reduce_if(when >= EAGER, v[0], p);
        add_and_subtract(&v[0], &v[2 * s], w.node, p);
        add_and_subtract(&v[s], &v[3 * s], w.node, p);
        add_and_subtract(&v[0], &v[s], w.left, p);
        add_and_subtract(&v[2 * s], &v[3 * s], w.right, p);
    } else {
        vec left_low = v[0] + v[s], left_high = mul_mod(v[0] - v[s], w.left, p);
        vec right_low = v[2 * s] + v[3 * s], right_high = mul_mod(v[2 * s] - v[3 * s], w.right, p);
        v[0] = reduce_if(when >= EAGER, left_low + right_low, p);
        v[s] = reduce_if(when == THOROUGH, left_high + right_high, p);
        v[2 * s] = mul_mod(left_low - right_low, w.node, p);
        v[3 * s] = mul_mod(left_high - right_high, w.node, p);
    }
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

/* The parts from i on. The compiler is kept from seeing through this, or it would give each of 16
 * parts a pointer of its own, and keep most of those on the stack. */
INLINE parts from_place(parts n, size_t i)
{
    n.x += i;
    if (!__builtin_constant_p(n.stride))
        __asm__("" : "+r"(n.x));
    return n;
}

INLINE vec load_part(parts n, size_t part, size_t i)
{
    const double *from = n.x + part * n.stride + i;
    if (n.ahead != 0)
        prefetch(from, n.ahead);
    return load(from);
}

INLINE void store_part(parts n, size_t part, size_t i, vec a)
{
    store(n.x + part * n.stride + i, a);
}

/* Two levels. A butterfly is one long chain of dependent steps, and a processor looks only so
 * far ahead. So where the registers allow, two run side by side. */
#if REGISTERS >= 32
INLINE void radix4(direction way, reduction when, parts n, twiddles w, prime p)
{
    ROLLED for (size_t i = 0; i < n.length; i += 2 * LANES) {
        vec v[8];
        UNROLLED for (size_t k = 0; k < 8; k++)
            v[k] = load_part(n, k / 2, i + k % 2 * LANES);
        butterfly4(way, when, v, 2, w, p);
        butterfly4(way, when, v + 1, 2, w, p);
        UNROLLED for (size_t k = 0; k < 8; k++)
            store_part(n, k / 2, i + k % 2 * LANES, v[k]);
    }
}
#else
#include "staggered.h"
#endif

/* Four levels, with the twiddles of the node and of its four grandchildren. */
INLINE void radix16(direction way, parts n, twiddle_run node, twiddle_run below, prime p)
{
#if REGISTERS >= 32
    for (size_t i = 0; i < n.length; i += LANES) {
        vec v[16];
        parts quarter[4];
        UNROLLED for (size_t k = 0; k < 4; k++)
            quarter[k] = from_place(four_in_a_row(n, 4 * k), i);
        UNROLLED for (size_t k = 0; k < 16; k++)
            v[k] = load_part(quarter[k / 4], k % 4, 0);
        UNROLLED for (size_t k = 0; k < 4; k++)
            if (way == FORWARD)
                butterfly4(way, LAZY, v + k, 4, twiddles_at(node, 0), p);
        UNROLLED for (size_t k = 0; k < 4; k++)
            butterfly4(way, LAZY, v + 4 * k, 1, twiddles_at(below, k), p);
        UNROLLED for (size_t k = 0; k < 4; k++)
            if (way == INVERSE)
                butterfly4(way, k == 0 ? THOROUGH : EAGER, v + k, 4, twiddles_at(node, 0), p);
        UNROLLED for (size_t k = 0; k < 16; k++)
            store(quarter[k / 4].x + k % 4 * n.stride, v[k]);
    }
#else /* sixteen values would spill, so make two passes */
    ROLLED for (size_t k = 0; way == FORWARD && k < 4; k++)
        radix4(way, LAZY, every_fourth(n, k), twiddles_at(node, 0), p);
    ROLLED for (size_t k = 0; k < 4; k++)
        radix4(way, LAZY, four_in_a_row(n, 4 * k), twiddles_at(below, k), p);
    if (way == INVERSE)
        radix4(way, THOROUGH, every_fourth(n, 0), twiddles_at(node, 0), p);
    ROLLED for (size_t k = 1; way == INVERSE && k < 4; k++)
        radix4(way, EAGER, every_fourth(n, k), twiddles_at(node, 0), p);
#endif
}

/* One level on the first `length` doubles of a node's two halves. */
INLINE void radix2(direction way, double *low, double *high, size_t length, factor w, prime p)
{
    for (size_t i = 0; i < length; i += LANES) {
        vec a = load(low + i), b = load(high + i);
        if (way == FORWARD) {
            add_and_subtract(&a, &b, w, p);
            store(low + i, a);
            store(high + i, b);
        } else {
            store(low + i, reduce(a + b, p));
            store(high + i, mul_mod(a - b, w, p));
        }
    }
}
