/* The bottom levels of the transform, the pointwise product and the way back, on one row.
 *
 * A table of all twiddles would be as large as the data. But w(j 2^d + i) = w(j 2^d) w(i) for
 * i < 2^d, so a node needs only its spine, the twiddles w(j 2^d) down its left edge, and the
 * small table.
 */

#define LEAF_LENGTH 8
#define SPINE_LENGTH 32

typedef struct {
    double of[2][SPINE_LENGTH]; /* [direction][d] */
} spine;

INLINE const twiddle_table *table_of(const field *f, direction way)
{
    return way == FORWARD ? &f->forward : &f->inverse;
}

/* The spine of node 4j + bits, if `parent` is that of node j; or of node `bits`, if NULL. */
INLINE void descend(const field *f, spine *child, const spine *parent, size_t bits, size_t length)
{
    modulus p = prime_of(f);
    size_t depth = (size_t)__builtin_ctzll(length) - 1;
    for (size_t d = 0; d < depth; d += LANES)
        UNROLLED for (direction way = FORWARD; way <= INVERSE; way++) {
            vec w = parent != NULL ? load(parent->of[way] + d + 2) : splat(1);
            for (size_t rest = bits; rest != 0; rest &= rest - 1)
                w = reduce(mul_mod(w, load(table_of(f, way)->root + d + __builtin_ctzll(rest)), p), p);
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
} row_job;

/* Two levels on the `count` nodes at one depth of a block, in each operand that needs them. */
INLINE void row_level(direction way, const row_job *job, double *x, double *y, size_t length,
                      size_t count, const spine *s)
{
    modulus p = prime_of(job->field);
    double node[BLOCK_LENGTH / 32], left[BLOCK_LENGTH / 32], right[BLOCK_LENGTH / 32];
    const double *edge = s->of[way] + __builtin_ctzll(count);
    for (size_t i = 0; i < count; i += LANES) {
        twiddles w = twiddles_below(edge, table_of(job->field, way), i, p);
        store(node + i, w.node);
        store(left + i, w.left);
        store(right + i, w.right);
    }
    bool both = way == FORWARD ? job->pointwise != SQUARE_FIRST : job->pointwise == SQUARE_BOTH;
    for (int operand = 0; operand <= both; operand++)
        radix4(way, operand == 0 ? x : y, length, count, (twiddle_run){node, left, right}, p);
}

/* Loads LANES leaves, one to a lane, and splits each into four linear polynomials. */
INLINE void open_leaves(vec v[LEAF_LENGTH], const double *x, twiddles w, modulus p)
{
    UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k += LANES) {
        UNROLLED for (size_t lane = 0; lane < LANES; lane++)
            v[k + lane] = load(x + lane * LEAF_LENGTH + k);
        transpose(v + k);
    }
    butterfly4(FORWARD, v, 2, w, p);
    butterfly4(FORWARD, v + 1, 2, w, p);
}

INLINE void close_leaves(double *x, vec v[LEAF_LENGTH], twiddles w, modulus p)
{
    butterfly4(INVERSE, v, 2, w, p);
    butterfly4(INVERSE, v + 1, 2, w, p);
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

FUNCTION void convolve_node(const row_job *job, double *x, double *y, size_t length,
                            const spine *s)
{
    if (length > BLOCK_LENGTH) {
        row_level(FORWARD, job, x, y, length, 1, s);
        for (size_t k = 0, quarter = length / 4; k < 4; k++) {
            spine child;
            descend(job->field, &child, s, k, quarter);
            convolve_node(job, x + k * quarter, y + k * quarter, quarter, &child);
        }
        row_level(INVERSE, job, x, y, length, 1, s);
        return;
    }
    size_t count = 1;
    for (; length > LEAF_LENGTH; length /= 4, count *= 4)
        row_level(FORWARD, job, x, y, length, count, s);
    convolve_leaves(job, x, y, count, s);
    for (count /= 4; count > 0; count /= 4) {
        length *= 4;
        row_level(INVERSE, job, x, y, length, count, s);
    }
}

FUNCTION void convolve_row(const field *f, const plan *shape, pointwise kind, double *first,
                           double *second, size_t row)
{
    size_t length = shape->row_length;
    spine s;
    descend(f, &s, NULL, row, length);
    convolve_node(&(row_job){f, kind}, first + row * length, second + row * length, length, &s);
}
