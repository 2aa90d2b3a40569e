/* The levels of the transform that work on a tile of columns, for a node of any size.
 *
 * They are truncated (van der Hoeven, "The truncated Fourier transform and applications", 2004):
 * only the rows that the product fills are computed, so cost follows size without cliffs.
 * A node is `count` rows from row `first`, and its number j is as in butterflies.h.
 */

/* The rows that the matrix has are used in place. The rest, which truncation needs only in
 * passing, are in `spill`. */
typedef struct {
    const field *field;
    size_t width;
    double *stored, *spill;
    size_t stored_rows, stride;
} tile;

INLINE double *row_of(const tile *t, size_t row)
{
    return row < t->stored_rows ? t->stored + row * t->stride : t->spill + row * t->width;
}

/* The top levels of a node: four if that leaves a power of 16, and otherwise one or two. */
INLINE size_t top_radix(size_t count)
{
    int levels = __builtin_ctzll(count);
    return levels % 4 == 0 ? 16 : levels % 4 == 1 ? 2 : 4;
}

INLINE void top_levels(direction way, const tile *t, size_t first, size_t count, size_t j)
{
    const twiddle_table *table = table_of(t->field, way);
    const twiddle_run run = run_of(table);
    prime p = prime_of(t->field);
    size_t radix = top_radix(count), part = count / radix;
    size_t stride = (size_t)(row_of(t, first + part) - row_of(t, first));
    for (size_t row = first; row < first + part; row++) {
        parts n = {row_of(t, row), stride, t->width, 0};
        if (count == 16) /* each row passes here once: fetch its share of the next tile */
            radix16(way, (parts){n.x, stride, t->width, t->width}, run_from(run, j),
                    run_from(run, 4 * j), p);
        else if (radix == 16)
            radix16(way, n, run_from(run, j), run_from(run, 4 * j), p);
        else if (radix == 4)
            radix4(way, way == FORWARD ? LAZY : EAGER, n, twiddles_at(run, j), p);
        else
            radix2(way, n.x, n.x + stride, t->width, twiddle_at(table, j), p);
    }
}

/* Every level of a node, down to single rows or back up from them. */
FUNCTION void forward_whole(const tile *t, size_t first, size_t count, size_t j)
{
    size_t radix = top_radix(count), part = count / radix;
    if (count > 1)
        top_levels(FORWARD, t, first, count, j);
    for (size_t k = 0; part > 1 && k < radix; k++)
        forward_whole(t, first + k * part, part, radix * j + k);
}

FUNCTION void inverse_whole(const tile *t, size_t first, size_t count, size_t j)
{
    size_t radix = top_radix(count), part = count / radix;
    for (size_t k = 0; part > 1 && k < radix; k++)
        inverse_whole(t, first + k * part, part, radix * j + k);
    if (count > 1)
        top_levels(INVERSE, t, first, count, j);
}

INLINE void copy_row(double *to, const double *from, size_t width)
{
    for (size_t i = 0; i < width; i += MAX_LANES)
        memcpy(to + i, from + i, MAX_LANES * sizeof *to);
}

/* row = scale row + w other, for `count` rows and those `apart` from them; scale is 1 or 2. */
INLINE void add_multiples(const tile *t, size_t first, size_t count, size_t apart, double scale,
                          factor w)
{
    prime p = prime_of(t->field);
    for (size_t row = first; row < first + count; row++) {
        double *x = row_of(t, row), *y = row_of(t, row + apart);
        for (size_t i = 0, width = t->width; i < width; i += LANES)
            store(x + i, reduce(splat(scale) * load(x + i), p) + mul_mod(load(y + i), w, p));
    }
}

/* One level on the first `count` rows of each half of a node. */
INLINE void pair_rows(direction way, const tile *t, size_t first, size_t count, size_t half,
                      size_t j)
{
    for (size_t row = first; row < first + count; row++)
        radix2(way, row_of(t, row), row_of(t, row + half), t->width,
               twiddle_at(table_of(t->field, way), j), prime_of(t->field));
}

/* The first `wanted` outputs of a node whose inputs past `given` count as zero. */
FUNCTION void forward_truncated(const tile *t, size_t first, size_t count, size_t j, size_t given,
                                size_t wanted)
{
    size_t half = count / 2;
    if (count == 1 || (wanted == count && given > half + half / 2)) {
        for (size_t row = given; row < count; row++)
            memset(row_of(t, first + row), 0, t->width * sizeof(double));
        forward_whole(t, first, count, j);
        return;
    }
    size_t low = min_size(given, half), high = given - low;
    if (wanted <= half) {
        add_multiples(t, first, high, half, 1, twiddle_at(&t->field->forward, j));
    } else {
        pair_rows(FORWARD, t, first, high, half, j);
        for (size_t row = first + high; row < first + low; row++)
            copy_row(row_of(t, row + half), row_of(t, row), t->width);
        forward_truncated(t, first + half, half, 2 * j + 1, low, wanted - half);
    }
    forward_truncated(t, first, half, 2 * j, low, min_size(wanted, half));
}

/* w(j), halved once for each trailing zero bit of j. */
INLINE factor scaled_twiddle(const field *f, size_t j)
{
    prime p = prime_of(f);
    halving h = halving_of(f, (unsigned)__builtin_ctzll(j));
    return factor_of(reduce(halve(twiddle_at(&f->forward, j).value, h), p), p);
}

/* A node holds its first `known` outputs and, after them, its remaining inputs. Finds the inputs
 * before `known`, times `count` as in a whole inverse. The inputs given carry a further factor of
 * two for each trailing zero bit of j, which spares halving them on the way down. */
FUNCTION void inverse_truncated(const tile *t, size_t first, size_t count, size_t j, size_t known)
{
    if (known == 0)
        return;
    prime p = prime_of(t->field);
    size_t half = count / 2;
    factor w = twiddle_at(&t->field->forward, j), scaled_w = scaled_twiddle(t->field, j);

    if (known < half) {
        add_multiples(t, first + known, half - known, half, 1, w);
        inverse_truncated(t, first, half, 2 * j, known);
        add_multiples(t, first, known, half, 2, (factor){-scaled_w.value, -scaled_w.quotient});
        return;
    }
    /* The left child is complete. Where a high input is given, the two yield the low input, and
     * an input of the right child. */
    inverse_whole(t, first, half, 2 * j);
    for (size_t row = first + known - half; row < first + half; row++) {
        double *low = row_of(t, row), *high = row_of(t, row + half);
        for (size_t i = 0, width = t->width; i < width; i += LANES) {
            vec left = load(low + i), right = left - mul_mod(load(high + i), scaled_w, p);
            store(low + i, reduce(left + right, p));
            store(high + i, reduce(right, p));
        }
    }
    inverse_truncated(t, first + half, half, 2 * j + 1, known - half);
    pair_rows(INVERSE, t, first, known - half, half, j);
}
