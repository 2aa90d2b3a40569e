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

/* Four levels on `count` nodes that lie end to end. With few registers that is two passes, and each
 * is quicker for crossing every node. The inverse reduces as radix16 does. */
INLINE void four_levels(direction way, double *x, size_t length, size_t count, twiddle_run nodes,
                        twiddle_run below, prime p)
{
    const size_t quarter = length / 4, part = length / 16;
#if REGISTERS >= 32
    for (size_t j = 0; j < count; j++)
        radix16(way, (parts){x + 4 * j * quarter, part, part, 0}, run_from(nodes, j),
                run_from(below, 4 * j), p);
#else
    ROLLED for (size_t j = 0; way == FORWARD && j < count; j++)
        radix4(way, LAZY, (parts){x + j * length, quarter, quarter, 0}, twiddles_at(nodes, j), p);
    ROLLED for (size_t j = 0; j < 4 * count; j++)
        radix4(way, LAZY, (parts){x + j * quarter, part, part, 0}, twiddles_at(below, j), p);
    ROLLED for (size_t j = 0; way == INVERSE && j < count; j++, x += length) {
        radix4(way, THOROUGH, (parts){x, quarter, part, 0}, twiddles_at(nodes, j), p);
        radix4(way, EAGER, (parts){x + part, quarter, 3 * part, 0}, twiddles_at(nodes, j), p);
    }
#endif
}

/* Two levels on one node, or four on the `count` nodes at one depth, from `start` in each row. */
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
        if (radix == 16)
            four_levels(way, x, length, count, nodes, below, p);
        else
            radix4(way, way == FORWARD && length <= BLOCK_LENGTH ? LAZY : EAGER,
                   (parts){x, length / 4, length / 4, 0}, twiddles_at(nodes, 0), p);
    }
}

INLINE void open_batch(leaf_batch *b, const row_job *job, prime p)
{
    const size_t groups = b->groups, width = b->width, ahead = job->next_row;
    for (size_t i = 0, inputs = job->pointwise.inputs; i < inputs; i++) {
        const double *x = job->rows[FORWARD][i] + b->start;
        ROLLED for (size_t g = 0; g < groups; g++, x += LANES * LEAF_LENGTH) {
            UNROLLED for (size_t lane = 0; lane < LANES; lane++)
                prefetch(x + lane * LEAF_LENGTH, ahead);
            open_leaves(b->v[g * width + i], x, &b->w[FORWARD][g], p);
        }
    }
}

INLINE void close_batch(leaf_batch *b, const row_job *job, size_t first, prime p)
{
    const size_t groups = b->groups, width = b->width;
    for (size_t i = 0, outputs = job->pointwise.outputs; i < outputs; i++) {
        double *x = job->rows[INVERSE][i] + b->start;
        ROLLED for (size_t g = 0; g < groups; g++, x += LANES * LEAF_LENGTH)
            close_leaves(x, b->v[g * width + first + i], &b->w[INVERSE][g], p);
    }
}

FUNCTION __attribute__((noinline)) void multiply_batch(leaf_batch *b, const row_job *job)
{
    const prime p = prime_of(job->field);
    const pointwise *step = &job->pointwise;
    switch (step->kind) {
    case MULTIPLY:
        multiply_groups(b, (leaf_product){.out = 0, .left = 0, .right = 1}, false, false, 0, p);
        break;
    case SQUARE_EACH:
        for (size_t i = 0; i < step->inputs; i++)
            multiply_groups(b, (leaf_product){.out = i, .left = i, .right = i}, true, false, 0, p);
        break;
    case SUM_PRODUCTS:
        sum_products(b, step, job->field);
        break;
    case SUM_SQUARE:
        for (size_t g = 0; g < b->groups; g++)
            sum_square(b->v + g * b->width, step, &b->w[FORWARD][g], p);
        break;
    case HALVE:
        for (size_t g = 0; g < b->groups; g++)
            halve_series(b->v + g * b->width, step, &b->w[FORWARD][g], p);
    }
}

FUNCTION void convolve_leaves(const row_job *job, size_t start, size_t count, const spine *s)
{
    const field *f = job->field;
    const prime p = prime_of(f);
    const pointwise *step = &job->pointwise;
    const size_t depth = log_2(count), first_output = step->kind == SUM_PRODUCTS ? step->inputs : 0;
    leaf_batch b;
    b.width = max_size(step->inputs, first_output + step->outputs);
    b.groups = min_size(count / LANES, MOST_BATCH_GROUPS);
    while (b.groups * b.width > BATCH_LEAVES)
        b.groups /= 2;
    for (size_t i = 0; i < count; i += b.groups * LANES) {
        b.start = start + i * LEAF_LENGTH;
        ROLLED for (size_t g = 0; g < b.groups; g++)
            UNROLLED for (direction way = FORWARD; way <= INVERSE; way++)
                b.w[way][g] = twiddles_below(s->of[way] + depth, table_of(f, way), i + g * LANES, p);
        open_batch(&b, job, p);
        multiply_batch(&b, job);
        close_batch(&b, job, first_output, p);
    }
}

/* A block is a node of 128, 512 or 2048 doubles, taken breadth first. Its large frame stays out of
 * the recursion. */
FUNCTION __attribute__((noinline)) void convolve_block(const row_job *job, size_t start,
                                                       size_t length, const spine *s)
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

FUNCTION void convolve_row(const field *f, const ntt_plan *shape, const pointwise *step,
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
