/* The two passes over columns: from a number's digits into a tile, and back up from it. */

/* A matrix whose rows are a power of two apart would crowd into a few sets of the cache. Such a
 * tile is worked on wholly in `spill`. */
INLINE tile tile_at(const field *f, const plan *shape, matrix m, size_t column, double *spill)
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

INLINE void set_source(source *s, ntt_number x, size_t column, size_t stride, size_t width)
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

/* The top levels of both of the root's children, on the same `radix` values. w(0) is 1. */
INLINE void split_both_children(vec v[8], size_t radix, const twiddles *w, prime p)
{
    UNROLLED for (size_t k = 0; k < radix; k++)
        v[radix + k] = v[k];
    if (radix == 2) {
        v[0] = v[2] + v[3], v[1] = v[2] - v[3];
        add_and_subtract(&v[2], &v[3], w->node, p);
        return;
    }
    vec low = v[4] + v[6], high = v[5] + v[7];
    v[0] = low + high, v[1] = low - high, v[2] = v[4] - v[6], v[3] = v[5] - v[7];
    add_and_subtract(&v[2], &v[3], w->node, p);
    butterfly4(FORWARD, LAZY, v + 4, 1, *w, p);
}

/* Where the upper half of the rows is zero, both children start from the lower half. So their top
 * levels read the digits, and nothing is copied. That leaves nodes of `part` rows. */
INLINE void open_tile(const tile *t, const source *s, size_t radix, size_t part, size_t wanted)
{
    const prime p = prime_of(t->field);
    const twiddles w = twiddles_at(run_of(&t->field->forward), 1);
    for (size_t row = 0; row < part; row++) {
        const double *from[4];
        double *to[8];
        UNROLLED for (size_t k = 0; k < radix; k++)
            from[k] = source_row(s, row + k * part);
        UNROLLED for (size_t k = 0; k < 2 * radix; k++) /* an unwanted node shares one row */
            to[k] = row_of(t, k * part + (k * part < wanted ? row : 0));
        for (size_t i = 0, width = t->width; i < width; i += LANES) {
            vec v[8];
            UNROLLED for (size_t k = 0; k < radix; k++) {
                prefetch(from[k] + i, width);
                v[k] = load(from[k] + i);
            }
            split_both_children(v, radix, &w, p);
            UNROLLED for (size_t k = 0; k < 2 * radix; k++)
                store(to[k] + i, v[k]);
        }
    }
}

FUNCTION void forward_columns(const field *f, const plan *shape, matrix m, ntt_number x,
                              size_t column, double *spill)
{
    const tile t = tile_at(f, shape, m, column, spill);
    const size_t count = shape->tree_rows, wanted = shape->rows;
    source s;
    set_source(&s, x, column, shape->row_length, t.width);
    if (2 * s.rows > count || count < 4) {
        for (size_t row = 0; row < s.rows; row++)
            copy_row(row_of(&t, row), source_row(&s, row), t.width);
        forward_truncated(&t, 0, count, 0, s.rows, wanted);
    } else {
        size_t part = count / (__builtin_ctzll(count) % 2 == 0 ? 4 : 8); /* a power of four */
        if (4 * part == count)
            open_tile(&t, &s, 2, part, wanted);
        else
            open_tile(&t, &s, 4, part, wanted);
        for (size_t first = 0; first < wanted; first += part)
            forward_truncated(&t, first, part, first / part, part, min_size(part, wanted - first));
    }
    for (size_t row = t.stored_rows; row < wanted; row++)
        copy_row(t.stored + row * t.stride, row_of(&t, row), t.width);
}

FUNCTION void inverse_columns(const field *f, const plan *shape, matrix m, size_t column,
                              double *spill)
{
    const tile t = tile_at(f, shape, m, column, spill);
    size_t half = shape->tree_rows / 2;
    if (shape->rows == shape->tree_rows) {
        inverse_whole(&t, 0, shape->rows, 0);
        return;
    }
    /* As in inverse_truncated, but at the root the high inputs given are all zero. */
    prime p = prime_of(f);
    inverse_whole(&t, 0, half, 0);
    for (size_t row = shape->rows - half; row < half; row++) {
        double *low = row_of(&t, row), *high = row_of(&t, row + half);
        for (size_t i = 0; i < t.width; i += LANES) {
            vec left = load(low + i);
            store(high + i, left);
            store(low + i, reduce(left + left, p));
        }
    }
    inverse_truncated(&t, half, half, 1, shape->rows - half, 0);
    pair_rows(INVERSE, &t, 0, shape->rows - half, half, 0);
}
