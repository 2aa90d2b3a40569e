/* The two passes over columns: from a number's digits into a tile, and back up from it. */

/* A matrix whose rows are a power of two apart would crowd into a few sets of the cache. Such a
 * tile is worked on wholly in `spill`. */
INLINE tile tile_at(const field *f, const ntt_plan *shape, matrix m, size_t column, double *spill)
{
    size_t in_place = m.stride == shape->row_length ? 0 : shape->rows;
    return (tile){f, shape->tile_width, m.values + column, spill, in_place, m.stride};
}

/* A tile's columns of a number. Digits are residues as they stand. */
typedef struct {
    const double *digits;
    size_t stride, whole_rows, rows;
    double last[MAX_TILE_WIDTH]; /* a row that the number ends in, padded with zeros */
} source;

INLINE void set_source(source *s, big_number x, size_t column, size_t stride, size_t width)
{
    size_t left = x.size - min_size(x.size, column);
    s->digits = x.digits + column, s->stride = stride;
    s->rows = ceil_div(left, stride), s->whole_rows = (left + stride - width) / stride;
    if (s->rows > s->whole_rows) {
        size_t start = s->whole_rows * stride;
        memset(s->last, 0, width * sizeof(double));
        memcpy(s->last, s->digits + start, (left - start) * sizeof(double));
    }
}

INLINE const double *source_row(const source *s, size_t row)
{
    static const double zeros[MAX_TILE_WIDTH];
    return row < s->whole_rows ? s->digits + row * s->stride : row < s->rows ? s->last : zeros;
}

INLINE double sum_of_squares(const double *const *rows, size_t count, size_t width)
{
    vec sums[GROUP] = {splat(0)};
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < width; i += GROUP * LANES)
            UNROLLED for (size_t g = 0; g < GROUP; g++) {
                vec a = load(rows[k] + i + g * LANES);
                sums[g] = add_product(sums[g], a, a);
            }
    UNROLLED for (size_t g = 1; g < GROUP; g++)
        sums[0] += sums[g];
    double total = 0;
    for (size_t lane = 0; lane < LANES; lane++)
        total += sums[0][lane];
    return total;
}

/* The root cuts a tile into groups, whose number leaves each a power of four rows. */
INLINE size_t groups_in(size_t count)
{
    if (count <= MOST_GROUPS)
        return count;
    return log_2(count / MOST_GROUPS) % 2 == 0 ? MOST_GROUPS : MOST_GROUPS / 2;
}

/* Where the upper half of the rows is zero, both of the root's children start from the lower half.
 * So their levels read the digits, and nothing is copied. */
INLINE void open_tile(const tile *t, const source *s, size_t groups, size_t part, size_t wanted,
                      double *squares)
{
    const field *f = t->field;
    const prime p = prime_of(f);
    const size_t quarter = groups / 4;
    for (size_t row = 0; row < part; row++) {
        const double *from[MOST_GROUPS / 2];
        double *to[MOST_GROUPS];
        UNROLLED for (size_t k = 0; k < groups / 2; k++)
            from[k] = source_row(s, row + k * part);
        UNROLLED for (size_t k = 0; k < groups; k++) /* an unwanted group shares one row */
            to[k] = row_of(t, k * part + (k * part < wanted ? row : 0));
        /* A number's rows share a few sets of the cache, so only the next ones can wait there. */
        const size_t ahead = row + 1 < part ? s->stride : t->width - row * s->stride;
        for (size_t i = 0, width = t->width; i < width; i += LANES) {
            vec v[MOST_GROUPS];
            UNROLLED for (size_t k = 0; k < groups / 2; k++) {
                prefetch(from[k] + i, ahead);
                v[k] = v[k + groups / 2] = load(from[k] + i);
            }
            root_level(FORWARD, v, 0, groups / 2, quarter, f, p);
            UNROLLED for (size_t q = 0; q < 4; q++)
                if (q < 3 || 3 * quarter * part < wanted) {
                    root_whole(FORWARD, v, q * quarter, quarter, f, p);
                    UNROLLED for (size_t k = 0; k < quarter; k++)
                        store(to[q * quarter + k] + i, v[q * quarter + k]);
                }
        }
        if (squares != NULL) /* while these rows are in the L1 cache */
            *squares += sum_of_squares(from, groups / 2, t->width);
    }
}

/* Moves finished rows to the matrix, if they were not worked on there. */
INLINE void put_back(const tile *t, size_t first, size_t end)
{
    for (size_t row = max_size(first, t->stored_rows); row < end; row++) {
        const double *from = row_of(t, row);
        double *to = t->stored + row * t->stride;
        for (size_t i = 0, width = t->width; i < width; i += LANES) {
            prefetch(to + i, 4 * t->stride);
            store(to + i, load(from + i));
        }
    }
}

FUNCTION void forward_columns(const field *f, const ntt_plan *shape, matrix m, big_number x,
                              size_t column, double *spill, double *squares)
{
    const tile t = tile_at(f, shape, m, column, spill);
    const size_t count = shape->tree_rows, wanted = shape->rows;
    if (count == 1) { /* no levels */
        const size_t given = min_size(x.size - min_size(x.size, column), t.width);
        memmove(t.stored, x.digits + column, given * sizeof(double));
        memset(t.stored + given, 0, (t.width - given) * sizeof(double));
        if (squares != NULL)
            *squares += sum_of_squares((const double *[]){t.stored}, 1, t.width);
        return;
    }
    source s;
    set_source(&s, x, column, shape->row_length, t.width);
    if (2 * s.rows > count || count < 4) {
        for (size_t row = 0; row < s.rows; row++) {
            const double *from = source_row(&s, row);
            copy_row(row_of(&t, row), from, t.width);
            if (squares != NULL)
                *squares += sum_of_squares(&from, 1, t.width);
        }
        forward_truncated(&t, 0, count, 0, s.rows, wanted);
        put_back(&t, 0, wanted);
        return;
    }
    const size_t groups = groups_in(count), part = count / groups;
    if (groups == 4)
        open_tile(&t, &s, 4, part, wanted, squares);
    else if (groups < MOST_GROUPS)
        open_tile(&t, &s, MOST_GROUPS / 2, part, wanted, squares);
    else
        open_tile(&t, &s, MOST_GROUPS, part, wanted, squares);
    for (size_t first = 0; first < wanted; first += part) {
        size_t end = min_size(first + part, wanted);
        if (part > 1)
            forward_truncated(&t, first, part, first / part, part, end - first);
        put_back(&t, first, end);
    }
}

/* The root's inverse on some rows of each of the first `known` groups. */
INLINE void close_rows_of(const tile *t, size_t groups, size_t known, size_t part, span rows,
                          bool wants_next)
{
    const field *f = t->field;
    const prime p = prime_of(f);
    factor scaled[4];
    UNROLLED for (int level = 0; level < __builtin_ctzll(groups) - 1; level++)
        if (known < groups)
            scaled[level] = scaled_twiddle(f, frontier_at(level, known).j);
    for (size_t row = rows.begin; row < rows.end; row++) {
        const parts n = {row_of(t, row), part * t->stride, t->width, 0};
        double *next = wants_next ? row_of(t, known * part + row) : NULL;
        for (size_t i = 0; i < n.length; i += LANES) {
            vec v[MOST_GROUPS];
            parts quarter[MOST_GROUPS / 4];
            UNROLLED for (size_t k = 0; k < known; k += 4)
                quarter[k / 4] = from_place(four_in_a_row(n, k), i);
            UNROLLED for (size_t k = 0; k < known; k++)
                v[k] = load_part(quarter[k / 4], k % 4, 0);
            inverse_root(v, groups, known, scaled, f, p);
            UNROLLED for (size_t k = 0; k < known; k++)
                store(quarter[k / 4].x + k % 4 * n.stride, v[k]);
            if (known < groups && wants_next)
                store(next + i, reduce(v[known], p));
        }
    }
}

FUNCTION void close_rows(const tile *t, size_t groups, size_t known, size_t part, span rows,
                         bool wants_next)
{
#define CASE(GROUPS, KNOWN)                 \
    if (groups == GROUPS && known == KNOWN) \
        close_rows_of(t, GROUPS, KNOWN, part, rows, wants_next);
    CASE(2, 2) CASE(4, 3) CASE(4, 4)
    CASE(8, 4) CASE(8, 5) CASE(8, 6) CASE(8, 7) CASE(8, 8)
    CASE(16, 8) CASE(16, 9) CASE(16, 10) CASE(16, 11) CASE(16, 12)
    CASE(16, 13) CASE(16, 14) CASE(16, 15) CASE(16, 16)
#undef CASE
}

/* The last group may have only its first `rest` rows. The other groups' later rows then give its
 * remaining inputs, and with those it can be completed. */
FUNCTION void inverse_columns(const field *f, const ntt_plan *shape, matrix m, size_t column,
                              double *spill)
{
    const tile t = tile_at(f, shape, m, column, spill);
    const size_t groups = groups_in(shape->tree_rows), part = shape->tree_rows / groups;
    const size_t whole = shape->rows / part, rest = shape->rows % part;
    for (size_t j = 0; part > 1 && j < whole; j++)
        inverse_whole(&t, j * part, part, j);
    close_rows(&t, groups, whole, part, (span){rest, part}, rest > 0);
    if (rest > 0) {
        inverse_truncated(&t, whole * part, part, whole, rest);
        close_rows(&t, groups, whole + 1, part, (span){0, rest}, false);
    }
}
