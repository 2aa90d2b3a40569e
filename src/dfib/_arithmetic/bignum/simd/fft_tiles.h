/* The FFT's two passes over columns: from digits into a matrix, and from one back to digits.
 *
 * Between its levels a tile stays in a buffer of the thread's own, so the matrix is only written on
 * the way in, and only read on the way out.
 */

FUNCTION void fft_fill_tables(const fft_product *p)
{
    const fft_plan *plan = &p->plan;
    for (size_t k = 1; k < FFT_RADIX; k++)
        find_roots(&p->tables->group[k], 0, (double)k, unit_of(FFT_GROUP / 4), false);
    const double slices = (double)plan->radix[0];
    const angle_unit unit = unit_of(2 * slices);
    for (size_t j = 0; j < plan->radix[0]; j++)
        find_roots(&p->tables->top[j], slices, (double)(8 * j + 2), unit, false);
    fft_roots *next = p->tables->columns;
    for (size_t depth = 0, count = 1; depth < plan->column_levels; count *= plan->radix[depth++])
        for (size_t place = 0; place < count; place++)
            find_twiddles(next++, node_at(plan, depth, place), plan->radix[depth]);
}

/* A node within a tile. */
typedef struct {
    double *buffered, *stored; /* its first row, in the buffer and in the matrix */
    size_t depth, rows;
    size_t place, count;       /* among the nodes at its depth */
    const fft_roots *twiddles; /* of those nodes */
} tile_node;

/* The levels from a node down to single rows, or back up from them. */
FUNCTION void tile_levels(direction way, const fft_product *p, const tile_node *n)
{
    const fft_plan *plan = &p->plan;
    const size_t radix = plan->radix[n->depth], rows = n->rows / radix, pitch = plan->tile_pitch;
    const strided buffered = {n->buffered, rows * pitch, pitch};
    fft_level l = {buffered, buffered, rows, FFT_PLANES * plan->tile_width, n->twiddles + n->place};
    if (rows == 1)
        *(way == FORWARD ? &l.to : &l.from) = (strided){n->stored, plan->stride, 0};
    if (way == FORWARD)
        (rows == 1 && p->streams ? split_and_stream : split_level)(radix, &l);
    for (size_t j = 0; rows > 1 && j < radix; j++) {
        const tile_node child = {
            n->buffered + j * rows * pitch, n->stored + j * rows * plan->stride,
            n->depth + 1,                   rows,
            n->place * radix + j,           n->count * radix,
            n->twiddles + n->count,
        };
        tile_levels(way, p, &child);
    }
    if (way == INVERSE)
        join_level(radix, &l);
}

/* Every level of a tile but the top one, on `count` slices from the first. */
INLINE void slice_levels(direction way, const fft_product *p, double *buffered, double *stored,
                         size_t first, size_t count)
{
    const fft_plan *plan = &p->plan;
    for (size_t j = 0; plan->slice_rows > 1 && j < count; j++) {
        const tile_node n = {
            buffered + j * plan->tile_slice, stored + j * plan->slice_rows * plan->stride,
            1,                               plan->slice_rows,
            first + j,                       plan->radix[0],
            p->tables->columns + 1,
        };
        tile_levels(way, p, &n);
    }
}

/* Where the top level has one row of each slice. With no levels below it, there is no buffer. */
INLINE strided top_rows(const fft_plan *plan, double *buffered, double *stored, size_t row)
{
    return plan->slice_rows == 1 ? (strided){stored, plan->stride, 0}
                                 : (strided){buffered + row * plan->tile_pitch, plan->tile_slice, 0};
}

/* The top level, whose input is real. With z^radix = i, parts k and radix - k share their products:
 *
 *     e(1/8) (a z^k + b z^(radix - k)) = (a - b) Re w + i (a + b) Im w,    where w = e(1/8) z^k.
 *
 * Both factors keep that e(1/8), so their product is i times too large.
 */
INLINE void open_row(size_t radix, const fft_product *p, const source *s, double cut_at,
                     size_t row, const fft_slices *slices, strided to)
{
    const size_t width = p->plan.tile_width, count = slices->count;
    const modulus cut = radix_of(cut_at);
    const vec units = splat(cut_at / p->cutting.unit);
    const fft_roots *top = p->tables->top + slices->first;
    const double *from[FFT_RADIX];
    UNROLLED for (size_t k = 0; k < radix; k++)
        from[k] = source_row(s, row + k * p->plan.slice_rows);
    ROLLED for (size_t i = 0; i < width; i += LANES) {
        vec halves[2][FFT_RADIX];
        UNROLLED for (size_t k = 0; k < radix; k++) {
            prefetch(from[k] + i, width);
            const division d = divide(load(from[k] + i), cut);
            halves[0][k] = d.remainder, halves[1][k] = d.quotient * units;
        }
        UNROLLED for (size_t h = 0; h < 2; h++) {
            vec *v = halves[h];
            v[0] *= ROOT_HALF;
            UNROLLED for (size_t k = 1; 2 * k < radix; k++) {
                const vec a = v[k], b = v[radix - k];
                v[k] = a - b, v[radix - k] = a + b;
            }
        }
        double *out = to.x + FFT_PLANES * i;
        ROLLED for (size_t j = 0; j < count; j++, out += to.stride)
            UNROLLED for (size_t h = 0; h < 2; h++) {
                const vec *v = halves[h];
                point sum = {v[0], v[0]};
                UNROLLED for (size_t k = 1; 2 * k <= radix; k++) {
                    if (2 * k < radix) /* the middle part's w is imaginary */
                        sum.re = add_product(sum.re, v[k], splat(top[j].re[k]));
                    sum.im = add_product(sum.im, v[radix - k], splat(top[j].im[k]));
                }
                store_point(out + h * 2 * LANES, sum);
            }
    }
}

FUNCTION void fft_forward_columns(const fft_product *p, const fft_slices *slices, size_t input,
                                  fft_factor x, span columns, double *buffered)
{
    const fft_plan *plan = &p->plan;
    for (size_t column = columns.begin; column < columns.end; column += plan->tile_width) {
        double *stored = slices->matrices[input] + FFT_PLANES * column;
        source s;
        set_source(&s, x.number, column, plan->row_length, plan->tile_width);
        for (size_t row = 0; row < plan->slice_rows; row++) {
            const strided to = top_rows(plan, buffered, stored, row);
            FOR_RADIX(plan->radix[0], open_row(RADIX, p, &s, x.cut, row, slices, to))
        }
        slice_levels(FORWARD, p, buffered, stored, slices->first, slices->count);
    }
    if (p->streams)
        end_streaming();
}

/* Returns the worst rounding. The top level goes a stretch at a time, through the L1 cache. */
FUNCTION double fft_inverse_columns(const fft_product *p, span columns, double *buffers,
                                    fft_seam *seams)
{
    const fft_plan *plan = &p->plan;
    const size_t radix = plan->radix[0], length = radix * plan->tile_slice;
    double *const joined = buffers, *const tiles = buffers + p->outputs * FFT_JOINED;
    watch seen = {splat(0), {0}};
    memset(seams, 0, 2 * plan->rows * sizeof *seams);
    for (size_t column = columns.begin; column < columns.end; column += plan->tile_width) {
        for (size_t i = 0; i < p->outputs; i++)
            slice_levels(INVERSE, p, tiles + i * length, p->matrices[i] + FFT_PLANES * column, 0,
                         radix);
        for (size_t row = 0; row < plan->slice_rows; row++)
            for (size_t start = 0; start < plan->tile_width; start += FFT_STRETCH) {
                for (size_t i = 0; i < p->outputs; i++) {
                    double *stored = p->matrices[i] + FFT_PLANES * column;
                    fft_level l = {
                        top_rows(plan, tiles + i * length, stored, row),
                        {joined + i * FFT_JOINED, FFT_STRETCH_PITCH, 0},
                        1, FFT_PLANES * FFT_STRETCH, p->tables->columns,
                    };
                    l.from.x += FFT_PLANES * start;
                    join_level(radix, &l);
                }
                carry_rows(p, joined, row, column + start, seams, &seen);
            }
    }
    if (p->streams)
        end_streaming();
    return worst_of(seen);
}
