/* The top levels of the transform, up to four, on one vector from each of `count` groups of rows.
 *
 * This is the truncated transform of columns.h again, but with every size a constant, so that it
 * unrolls into registers: one pass and no reductions, where the general way takes several of each.
 */

#define MOST_GROUPS 16

/* One level on the first `pairs` pairs from `first`, in nodes of 2 `half` values. */
INLINE void root_level(direction way, vec *v, size_t first, size_t pairs, size_t half,
                       const field *f, prime p)
{
    UNROLLED for (size_t pair = 0; pair < pairs; pair++) {
        size_t j = first / (2 * half) + pair / half;
        vec *low = v + 2 * half * j + pair % half, *high = low + half, difference = *low - *high;
        factor w = twiddle_at(table_of(f, way), j);
        if (j == 0) /* w(0) = 1 */
            *low += *high, *high = difference;
        else if (way == FORWARD)
            add_and_subtract(low, high, w, p);
        else
            *low += *high, *high = mul_mod(difference, w, p);
    }
}

INLINE void root_whole(direction way, vec *v, size_t first, size_t count, const field *f, prime p)
{
    UNROLLED for (size_t level = 0; level < log_2(count); level++) {
        size_t half = way == FORWARD ? count / 2 >> level : (size_t)1 << level;
        root_level(way, v, first, count / 2, half, f, p);
    }
}

/* The node of 2 `half` values that holds number `known`, and how many of them come before it. */
typedef struct {
    size_t half, first, known, j;
} frontier;

INLINE frontier frontier_at(int level, size_t known)
{
    size_t half = (size_t)1 << level;
    return (frontier){half, known - known % (2 * half), known % (2 * half), known / (2 * half)};
}

/* From the first `known` outputs, at least half, to as many inputs, where the rest are zero.
 * Leaves the next output, if there is one, in v[known]. `scaled` is as in inverse_truncated. */
INLINE void inverse_root(vec *v, size_t count, size_t known, const factor *scaled, const field *f,
                         prime p)
{
    if (known == count) {
        root_whole(INVERSE, v, 0, count, f, p);
        return;
    }
    const int levels = __builtin_ctzll(count);
    UNROLLED for (int level = levels - 1; level >= 0; level--) {
        const frontier n = frontier_at(level, known);
        vec *low = v + n.first, *high = low + n.half;
        if (n.known >= n.half)
            root_whole(INVERSE, v, n.first, n.half, f, p);
        UNROLLED for (size_t k = n.known % n.half; k < n.half; k++)
            if (n.known < n.half) {
                low[k] += mul_mod(high[k], twiddle_at(&f->forward, n.j), p);
            } else if (n.j == 0) { /* the root's high inputs are zero */
                high[k] = low[k];
                low[k] += low[k];
            } else {
                high[k] = low[k] - mul_mod(high[k], scaled[level], p);
                low[k] += high[k];
            }
    }
    UNROLLED for (int level = 0; level < levels; level++) {
        const frontier n = frontier_at(level, known);
        vec *low = v + n.first, *high = low + n.half;
        if (n.known >= n.half)
            root_level(INVERSE, v, n.first, n.known - n.half, n.half, f, p);
        else
            UNROLLED for (size_t k = 0; k < n.known; k++)
                low[k] = add_product(-mul_mod(high[k], scaled[level], p), low[k], splat(2));
    }
}
