/* The bottom levels of the transform, the pointwise product and the way back, on one row.
 *
 * A table of all twiddles would be as large as the data. But w(j 2^d + i) = w(j 2^d) w(i) for
 * i < 2^d, so a node needs only its spine, the twiddles w(j 2^d) down its left edge, and the
 * small table.
 */

#define LEAF_LENGTH 8
#define BLOCK_LENGTH 2048 /* two of them stay in the L1 cache */
#define SPINE_LENGTH 32

typedef struct {
    double of[2][SPINE_LENGTH]; /* [direction][d] */
} spine;

/* The spine of node 4j + bits, if `parent` is that of node j; or of node `bits`, if NULL. */
INLINE void descend(const field *f, spine *child, const spine *parent, size_t bits, size_t length)
{
    modulus p = prime_of(f);
    size_t depth = (size_t)__builtin_ctzll(length) - 1;
    for (size_t d = 0; d < depth; d += LANES)
        UNROLLED for (direction way = FORWARD; way <= INVERSE; way++) {
            vec w = parent != NULL ? load(parent->of[way] + d + 2) : splat(1);
            const double *roots = table_of(f, way)->root + d;
            for (size_t rest = bits; rest != 0; rest &= rest - 1)
                w = reduce(mul_mod(w, load(roots + __builtin_ctzll(rest)), p), p);
            store(child->of[way] + d, w);
            store(child->of[way] + d + LANES, splat(0)); /* the next descent reads two lanes on */
        }
}

/* The twiddles of LANES nodes, from number i, among those under the spine entry `edge`. */
INLINE twiddles twiddles_below(const double *edge, const twiddle_table *table, size_t i, modulus p)
{
    return (twiddles){mul_mod(splat(edge[0]), load(table->node + i), p),
                      mul_mod(splat(edge[1]), load(table->left + i), p),
                      mul_mod(splat(edge[1]), load(table->right + i), p)};
}

typedef struct {
    const field *field;
    pointwise pointwise;
    size_t next_row; /* how far ahead to prefetch */
} row_job;

typedef struct {
    double node[BLOCK_LENGTH / 32], left[BLOCK_LENGTH / 32], right[BLOCK_LENGTH / 32];
} twiddle_store;

/* The twiddles of the `count` nodes at one depth under a spine. */
INLINE twiddle_run level_under(direction way, const field *f, const spine *s, size_t count,
                               twiddle_store *out)
{
    for (size_t i = 0; i < count; i += LANES) {
        twiddles w = twiddles_below(s->of[way] + __builtin_ctzll(count), table_of(f, way), i,
                                    prime_of(f));
        store(out->node + i, w.node);
        store(out->left + i, w.left);
        store(out->right + i, w.right);
    }
    return (twiddle_run){out->node, out->left, out->right};
}

/* Two or four levels on the `count` nodes at one depth, in each operand that needs them. */
INLINE void row_levels(direction way, size_t radix, const row_job *job, double *x, double *y,
                       size_t length, size_t count, const spine *s)
{
    modulus p = prime_of(job->field);
    twiddle_store upper, lower;
    twiddle_run nodes = level_under(way, job->field, s, count, &upper), below = nodes;
    if (radix == 16)
        below = level_under(way, job->field, s, 4 * count, &lower);
    bool both = way == FORWARD ? job->pointwise != SQUARE_FIRST : job->pointwise == SQUARE_BOTH;
    for (int operand = 0; operand <= both; operand++)
        for (size_t j = 0; j < count; j++) {
            parts n = {(operand == 0 ? x : y) + j * length, length / radix, length / radix, 0};
            if (radix == 16)
                radix16(way, n, run_from(nodes, j), run_from(below, 4 * j), p);
            else
                radix4(way, EAGER, n, twiddles_at(nodes, j), p);
        }
}

/* Loads LANES leaves, one to a lane, and splits each into four linear polynomials. */
INLINE void open_leaves(vec v[LEAF_LENGTH], const double *x, twiddles w, modulus p)
{
    UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k += LANES) {
        UNROLLED for (size_t lane = 0; lane < LANES; lane++)
            v[k + lane] = load(x + lane * LEAF_LENGTH + k);
        transpose(v + k);
    }
    butterfly4(FORWARD, EAGER, v, 2, w, p);
    butterfly4(FORWARD, EAGER, v + 1, 2, w, p);
}

INLINE void close_leaves(double *x, vec v[LEAF_LENGTH], twiddles w, modulus p)
{
    butterfly4(INVERSE, EAGER, v, 2, w, p);
    butterfly4(INVERSE, EAGER, v + 1, 2, w, p);
    UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k += LANES) {
        transpose(v + k);
        UNROLLED for (size_t lane = 0; lane < LANES; lane++)
            store(x + lane * LEAF_LENGTH + k, v[k + lane]);
    }
}

/* a = a b modulo x^2 - w.left, x^2 + w.left, x^2 - w.right and x^2 + w.right.
 * That is cheaper than one more level each way, and needs no new twiddles. */
INLINE void multiply_linear(vec a[LEAF_LENGTH], const vec b[LEAF_LENGTH], bool square, twiddles w,
                            modulus p)
{
    UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k += 2) {
        vec low = mul_mod(a[k], b[k], p);
        vec high = mul_mod(mul_mod(a[k + 1], b[k + 1], p), k < 4 ? w.left : w.right, p);
        vec cross = mul_mod(a[k], b[k + 1], p);
        a[k + 1] = reduce(cross + (square ? cross : mul_mod(a[k + 1], b[k], p)), p);
        a[k] = k % 4 == 0 ? low + high : low - high;
    }
}

FUNCTION void convolve_leaves(const row_job *job, double *x, double *y, size_t count,
                              const spine *s)
{
    const field *f = job->field;
    modulus p = prime_of(f);
    size_t depth = (size_t)__builtin_ctzll(count);
    for (size_t i = 0; i < count; i += LANES, x += LANES * LEAF_LENGTH, y += LANES * LEAF_LENGTH) {
        twiddles w = twiddles_below(s->of[FORWARD] + depth, &f->forward, i, p);
        twiddles back = twiddles_below(s->of[INVERSE] + depth, &f->inverse, i, p);
        vec a[LEAF_LENGTH], b[LEAF_LENGTH];
        UNROLLED for (size_t lane = 0; lane < LANES; lane++) {
            prefetch(x + lane * LEAF_LENGTH, job->next_row);
            prefetch(y + lane * LEAF_LENGTH, job->next_row);
        }
        if (job->pointwise == MULTIPLY_INTO_FIRST) {
            open_leaves(a, x, w, p);
            open_leaves(b, y, w, p);
            multiply_linear(a, b, false, w, p);
            close_leaves(x, a, back, p);
            continue;
        }
        for (int operand = 0; operand <= (job->pointwise == SQUARE_BOTH); operand++) {
            open_leaves(a, operand == 0 ? x : y, w, p);
            multiply_linear(a, a, true, w, p);
            close_leaves(operand == 0 ? x : y, a, back, p);
        }
    }
}

/* A block is a node of 128, 512 or 2048 doubles, taken breadth first. */
FUNCTION void convolve_block(const row_job *job, double *x, double *y, size_t length,
                             const spine *s)
{
    if (length == 2048)
        row_levels(FORWARD, 16, job, x, y, 2048, 1, s);
    else if (length == 512)
        row_levels(FORWARD, 4, job, x, y, 512, 1, s);
    row_levels(FORWARD, 16, job, x, y, 128, length / 128, s);
    convolve_leaves(job, x, y, length / LEAF_LENGTH, s);
    row_levels(INVERSE, 16, job, x, y, 128, length / 128, s);
    if (length == 2048)
        row_levels(INVERSE, 16, job, x, y, 2048, 1, s);
    else if (length == 512)
        row_levels(INVERSE, 4, job, x, y, 512, 1, s);
}

/* Above blocks, two levels at a time: 16 parts so far apart would share one set of the cache. */
FUNCTION void convolve_node(const row_job *job, double *x, double *y, size_t length,
                            const spine *s)
{
    if (length <= BLOCK_LENGTH) {
        convolve_block(job, x, y, length, s);
        return;
    }
    row_levels(FORWARD, 4, job, x, y, length, 1, s);
    for (size_t k = 0, quarter = length / 4; k < 4; k++) {
        spine child;
        descend(job->field, &child, s, k, quarter);
        convolve_node(job, x + k * quarter, y + k * quarter, quarter, &child);
    }
    row_levels(INVERSE, 4, job, x, y, length, 1, s);
}

FUNCTION void convolve_row(const field *f, const plan *shape, pointwise kind, matrix first,
                           matrix second, size_t row)
{
    spine s;
    descend(f, &s, NULL, row, shape->row_length);
    convolve_node(&(row_job){f, kind, shape->stride}, first.values + row * first.stride,
                  second.values + row * second.stride, shape->row_length, &s);
}
