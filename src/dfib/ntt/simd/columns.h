/* The top levels of the transform, on a tile of columns copied into the cache.
 *
 * They are truncated (van der Hoeven, "The truncated Fourier transform and applications", 2004):
 * only the rows that the product fills are computed, so cost follows size without cliffs.
 * Lengths here count doubles of the tile, and are multiples of its width.
 */

typedef struct {
    const field *field;
    size_t width;
} tile_shape;

/* Every level of node j, down to single rows or back up from them. */
FUNCTION void forward_whole(const tile_shape *t, double *x, size_t length, size_t j)
{
    const twiddle_table *table = &t->field->forward;
    modulus p = prime_of(t->field);
    if (length > BLOCK_LENGTH && length >= 4 * t->width) {
        radix4(FORWARD, x, length, 1, run_from(table, j), p);
        for (size_t k = 0; k < 4; k++)
            forward_whole(t, x + k * length / 4, length / 4, 4 * j + k);
        return;
    }
    size_t count = 1;
    for (; length >= 4 * t->width; length /= 4, count *= 4)
        radix4(FORWARD, x, length, count, run_from(table, j * count), p);
    if (length > t->width)
        for (size_t k = 0; k < count; k++, x += length)
            radix2(FORWARD, x, x + t->width, t->width, twiddle_at(table, j * count + k), p);
}

FUNCTION void inverse_whole(const tile_shape *t, double *x, size_t length, size_t j)
{
    const twiddle_table *table = &t->field->inverse;
    modulus p = prime_of(t->field);
    if (length > BLOCK_LENGTH && length >= 4 * t->width) {
        for (size_t k = 0; k < 4; k++)
            inverse_whole(t, x + k * length / 4, length / 4, 4 * j + k);
        radix4(INVERSE, x, length, 1, run_from(table, j), p);
        return;
    }
    size_t count = 1, part = length;
    for (; part >= 4 * t->width; part /= 4)
        count *= 4;
    if (part > t->width)
        for (size_t k = 0; k < count; k++)
            radix2(INVERSE, x + k * part, x + k * part + t->width, t->width,
                   twiddle_at(table, j * count + k), p);
    for (count /= 4; count > 0; count /= 4) {
        part *= 4;
        radix4(INVERSE, x, part, count, run_from(table, j * count), p);
    }
}

/* low = scale low + w high, with scale 1 or 2. */
INLINE void add_multiple(double *low, double scale, const double *high, vec w, size_t length,
                         modulus p)
{
    for (size_t i = 0; i < length; i += LANES)
        store(low + i, reduce(splat(scale) * load(low + i), p) + mul_mod(load(high + i), w, p));
}

/* The first `wanted` outputs of node j, whose inputs past `given` count as zero. */
FUNCTION void forward_truncated(const tile_shape *t, double *x, size_t length, size_t j,
                                size_t given, size_t wanted)
{
    size_t half = length / 2;
    if (length == t->width || (wanted == length && given > half + half / 2)) {
        memset(x + given, 0, (length - given) * sizeof *x);
        forward_whole(t, x, length, j);
        return;
    }
    modulus p = prime_of(t->field);
    double w = twiddle_at(&t->field->forward, j);
    size_t low = min_size(given, half), high = given - low;
    if (wanted <= half) {
        add_multiple(x, 1, x + half, splat(w), high, p);
    } else {
        radix2(FORWARD, x, x + half, high, w, p);
        memcpy(x + half + high, x + high, (low - high) * sizeof *x);
        forward_truncated(t, x + half, half, 2 * j + 1, low, wanted - half);
    }
    forward_truncated(t, x, half, 2 * j, low, min_size(wanted, half));
}

/* Node j holds its first `known` outputs and, after them, its remaining inputs. Finds the inputs
 * before `known`, times the node's rows as in a whole inverse. The inputs given carry a further
 * factor 2^excess, which spares halving them on the way down. */
FUNCTION void inverse_truncated(const tile_shape *t, double *x, size_t length, size_t j,
                                size_t known, unsigned excess)
{
    if (known == 0)
        return;
    modulus p = prime_of(t->field);
    size_t half = length / 2;
    double *high = x + half;
    vec w = splat(twiddle_at(&t->field->forward, j));
    vec scaled_w = mul_mod(w, splat(t->field->inverse_power_of_two[excess]), p);

    if (known < half) {
        add_multiple(x + known, 1, high + known, w, half - known, p);
        inverse_truncated(t, x, half, 2 * j, known, excess + 1);
        add_multiple(x, 2, high, -scaled_w, known, p);
        return;
    }
    /* The left child is complete; where `high` is given, it yields `low` and the right child. */
    inverse_whole(t, x, half, 2 * j);
    for (size_t i = known - half; i < half; i += LANES) {
        vec left = reduce(load(x + i), p), right = left - mul_mod(load(high + i), scaled_w, p);
        store(x + i, reduce(left + right, p));
        store(high + i, right);
    }
    inverse_truncated(t, high, half, 2 * j + 1, known - half, 0);
    radix2(INVERSE, x, high, known - half, twiddle_at(&t->field->inverse, j), p);
}

/* The same for the root, whose remaining inputs are zero and whose twiddle is 1. */
FUNCTION void inverse_root(const tile_shape *t, double *x, size_t length, size_t known)
{
    if (known == length) {
        inverse_whole(t, x, length, 0);
        return;
    }
    modulus p = prime_of(t->field);
    size_t half = length / 2;
    inverse_whole(t, x, half, 0);
    for (size_t i = known - half; i < half; i += LANES) {
        vec left = load(x + i);
        store(x + half + i, left);
        store(x + i, reduce(left + left, p));
    }
    inverse_truncated(t, x + half, half, 1, known - half, 0);
    radix2(INVERSE, x, x + half, known - half, 1, p);
}

/* Strides are too long for the hardware to prefetch; `to_matrix` says which side needs help. */
INLINE void copy_rows(double *to, const double *from, size_t rows, const plan *shape,
                      bool to_matrix)
{
    size_t width = shape->tile_width, ahead = PREFETCH_ROWS * shape->row_length;
    for (size_t row = 0; row < rows; row++) {
        if (row + PREFETCH_ROWS < rows)
            for (size_t i = 0; i < width; i += CACHE_LINE / sizeof(double))
                __builtin_prefetch((to_matrix ? to : from) + ahead + i);
        for (size_t i = 0; i < width; i += LANES)
            store(to + i, load(from + i));
        to += to_matrix ? shape->row_length : width;
        from += to_matrix ? width : shape->row_length;
    }
}

/* Digits are residues as they stand, so packing is a copy. */
FUNCTION void forward_columns(const field *f, const plan *shape, double *matrix, ntt_number x,
                              size_t column, double *tile)
{
    size_t width = shape->tile_width, rows = x.size / shape->row_length;
    size_t last_row = x.size % shape->row_length;
    if (rows > 0)
        copy_rows(tile, x.digits + column, rows, shape, false);
    if (last_row > column) {
        memset(tile + rows * width, 0, width * sizeof *tile);
        memcpy(tile + rows * width, x.digits + rows * shape->row_length + column,
               min_size(last_row - column, width) * sizeof *tile);
        rows++;
    }
    forward_truncated(&(tile_shape){f, width}, tile, shape->tree_rows * width, 0, rows * width,
                      shape->rows * width);
    copy_rows(matrix + column, tile, shape->rows, shape, true);
}

FUNCTION void inverse_columns(const field *f, const plan *shape, double *matrix, size_t column,
                              double *tile)
{
    size_t width = shape->tile_width;
    copy_rows(tile, matrix + column, shape->rows, shape, false);
    inverse_root(&(tile_shape){f, width}, tile, shape->tree_rows * width, shape->rows * width);
    copy_rows(matrix + column, tile, shape->rows, shape, true);
}
