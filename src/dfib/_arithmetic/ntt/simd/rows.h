/* The bottom levels of the transform, the pointwise product and the way back, on one row.
 *
 * A table of all twiddles would be as large as the data. But w(j 2^d + i) = w(j 2^d) w(i) for
 * i < 2^d, so a node needs only its spine, the twiddles w(j 2^d) down its left edge, and the
 * small table.
 */

#define BLOCK_LENGTH 2048 /* two of them stay in the L1 cache */
#define SPINE_LENGTH 32

typedef struct {
    double of[2][SPINE_LENGTH]; /* [direction][d] */
} spine;

/* The spine of node 4j + bits, if `parent` is that of node j; or of node `bits`, if NULL. */
INLINE void descend(const field *f, spine *child, const spine *parent, size_t bits, size_t length)
{
    prime p = prime_of(f);
    size_t depth = log_2(length) - 1;
    for (size_t d = 0; d < depth; d += LANES)
        UNROLLED for (direction way = FORWARD; way <= INVERSE; way++) {
            vec w = parent != NULL ? load(parent->of[way] + d + 2) : splat(1);
            const double *roots = table_of(f, way)->root + d;
            for (size_t rest = bits; rest != 0; rest &= rest - 1)
                w = mul_mod(w, factor_of(load(roots + __builtin_ctzll(rest)), p), p);
            store(child->of[way] + d, w);
            store(child->of[way] + d + LANES, splat(0)); /* the next descent reads two lanes on */
        }
}

/* One kind of twiddle for LANES nodes, from number i, among those under the spine entry `edge`. */
INLINE factor entry_below(const double *edge, const twiddle_table *table, size_t kind, size_t i,
                          prime p)
{
    factor w = {load(table->of[kind][VALUE] + i), load(table->of[kind][QUOTIENT] + i)};
    return factor_of(mul_mod(splat(edge[kind != NODE]), w, p), p);
}

INLINE twiddles twiddles_below(const double *edge, const twiddle_table *table, size_t i, prime p)
{
    return (twiddles){entry_below(edge, table, NODE, i, p), entry_below(edge, table, LEFT, i, p),
                      entry_below(edge, table, RIGHT, i, p)};
}

typedef struct {
    const field *field;
    pointwise pointwise;
    size_t next_row;               /* how far ahead to prefetch */
    double *rows[2][MAX_OPERANDS]; /* [direction]: the inputs, and the outputs */
} row_job;

typedef struct {
    _Alignas(CACHE_LINE) double of[3][2][BLOCK_LENGTH / 32];
} twiddle_store;

/* The twiddles of the `count` nodes at one depth under a spine. */
INLINE twiddle_run level_under(direction way, const field *f, const spine *s, size_t count,
                               twiddle_store *out)
{
    const double *edge = s->of[way] + __builtin_ctzll(count);
    for (size_t i = 0; i < count; i += LANES)
        UNROLLED for (size_t kind = NODE; kind <= RIGHT; kind++) {
            factor w = entry_below(edge, table_of(f, way), kind, i, prime_of(f));
            store(out->of[kind][VALUE] + i, w.value);
            store(out->of[kind][QUOTIENT] + i, w.quotient);
        }
    return (twiddle_run){&out->of[0][0][0], BLOCK_LENGTH / 32};
}

/* Two or four levels on the `count` nodes at one depth, from `start` in each row. */
INLINE void row_levels(direction way, size_t radix, const row_job *job, size_t start,
                       size_t length, size_t count, const spine *s)
{
    prime p = prime_of(job->field);
    twiddle_store upper, lower;
    twiddle_run nodes = level_under(way, job->field, s, count, &upper), below = nodes;
    if (radix == 16)
        below = level_under(way, job->field, s, 4 * count, &lower);
    size_t operands = way == FORWARD ? job->pointwise.inputs : job->pointwise.outputs;
    for (size_t operand = 0; operand < operands; operand++) {
        double *x = job->rows[way][operand] + start;
        for (size_t j = 0; j < count; j++) {
            parts n = {x + j * length, length / radix, length / radix, 0};
            if (radix == 16)
                radix16(way, n, run_from(nodes, j), run_from(below, 4 * j), p);
            else
                radix4(way, way == FORWARD && length <= BLOCK_LENGTH ? LAZY : EAGER, n,
                       twiddles_at(nodes, j), p);
        }
    }
}

INLINE void open_input(vec v[LEAF_LENGTH], const row_job *job, size_t input, size_t start,
                       twiddles w, prime p)
{
    const double *x = job->rows[FORWARD][input] + start;
    UNROLLED for (size_t lane = 0; lane < LANES; lane++)
        prefetch(x + lane * LEAF_LENGTH, job->next_row);
    open_leaves(v, x, w, p);
}

FUNCTION __attribute__((noinline)) void polynomial_leaves(const row_job *job, size_t start,
                                                          const twiddles *w, const twiddles *back)
{
    prime p = prime_of(job->field);
    vec v[MAX_OPERANDS][LEAF_LENGTH];
    for (size_t i = 0; i < job->pointwise.inputs; i++)
        open_input(v[i], job, i, start, *w, p);
    if (job->pointwise.kind == HALVE)
        halve_series(v, &job->pointwise, w, p);
    else
        sum_square(v, &job->pointwise, w, p);
    for (size_t i = 0; i < job->pointwise.outputs; i++)
        close_leaves(job->rows[INVERSE][i] + start, v[i], *back, p);
}

FUNCTION __attribute__((noinline)) void sum_products_leaves(const row_job *job, size_t start,
                                                            const twiddles *w, const twiddles *back)
{
    prime p = prime_of(job->field);
    vec v[NTT_MAX_FACTORS][LEAF_LENGTH], total[LEAF_LENGTH];
    for (size_t i = 0; i < job->pointwise.inputs; i++)
        open_input(v[i], job, i, start, *w, p);
    for (size_t i = 0; i < job->pointwise.outputs; i++) {
        sum_products(total, &job->pointwise.products[i], job->pointwise.shift, v, *w, p);
        close_leaves(job->rows[INVERSE][i] + start, total, *back, p);
    }
}

FUNCTION void convolve_leaves(const row_job *job, size_t start, size_t count, const spine *s)
{
    const field *f = job->field;
    prime p = prime_of(f);
    size_t depth = log_2(count);
    for (size_t i = 0; i < count; i += LANES, start += LANES * LEAF_LENGTH) {
        twiddles w = twiddles_below(s->of[FORWARD] + depth, &f->forward, i, p);
        twiddles back = twiddles_below(s->of[INVERSE] + depth, &f->inverse, i, p);
        vec a[LEAF_LENGTH], b[LEAF_LENGTH];
        if (job->pointwise.kind == SUM_SQUARE || job->pointwise.kind == HALVE) {
            polynomial_leaves(job, start, (twiddles[]){w}, (twiddles[]){back});
        } else if (job->pointwise.kind == SUM_PRODUCTS) {
            sum_products_leaves(job, start, (twiddles[]){w}, (twiddles[]){back});
        } else if (job->pointwise.kind == MULTIPLY) {
            open_input(a, job, 0, start, w, p);
            open_input(b, job, 1, start, w, p);
            multiply_linear(a, b, false, w, p);
            close_leaves(job->rows[INVERSE][0] + start, a, back, p);
        } else {
            for (size_t k = 0; k < job->pointwise.inputs; k++) {
                open_input(a, job, k, start, w, p);
                multiply_linear(a, a, true, w, p);
                close_leaves(job->rows[INVERSE][k] + start, a, back, p);
            }
        }
    }
}

/* A block is a node of 128, 512 or 2048 doubles, taken breadth first. */
FUNCTION void convolve_block(const row_job *job, size_t start, size_t length, const spine *s)
{
    if (length == 2048)
        row_levels(FORWARD, 16, job, start, 2048, 1, s);
    else if (length == 512)
        row_levels(FORWARD, 4, job, start, 512, 1, s);
    row_levels(FORWARD, 16, job, start, 128, length / 128, s);
    convolve_leaves(job, start, length / LEAF_LENGTH, s);
    row_levels(INVERSE, 16, job, start, 128, length / 128, s);
    if (length == 2048)
        row_levels(INVERSE, 16, job, start, 2048, 1, s);
    else if (length == 512)
        row_levels(INVERSE, 4, job, start, 512, 1, s);
}

/* Above blocks, two levels at a time: 16 parts so far apart would share one set of the cache. */
FUNCTION void convolve_node(const row_job *job, size_t start, size_t length, const spine *s)
{
    if (length <= BLOCK_LENGTH) {
        convolve_block(job, start, length, s);
        return;
    }
    row_levels(FORWARD, 4, job, start, length, 1, s);
    for (size_t k = 0, quarter = length / 4; k < 4; k++) {
        spine child;
        descend(job->field, &child, s, k, quarter);
        convolve_node(job, start + k * quarter, quarter, &child);
    }
    row_levels(INVERSE, 4, job, start, length, 1, s);
}

FUNCTION void convolve_row(const field *f, const plan *shape, const pointwise *step,
                           const matrix *inputs, const matrix *outputs, size_t row)
{
    row_job job;
    job.field = f, job.pointwise = *step;
    job.next_row = shape->row_length > CACHED_ROW_LENGTH ? CACHED_ROW_LENGTH : shape->stride;
    for (size_t i = 0; i < step->inputs; i++)
        job.rows[FORWARD][i] = inputs[i].values + row * inputs[i].stride;
    for (size_t i = 0; i < step->outputs; i++)
        job.rows[INVERSE][i] = outputs[i].values + row * outputs[i].stride;
    spine s;
    descend(f, &s, NULL, row, shape->row_length);
    convolve_node(&job, 0, shape->row_length, &s);
}
