/* The FFT's lower levels, the pointwise product and the way back, on one row.
 *
 * The last two levels take a group of 64 places. Between them the group is turned on its side, so
 * that each lane has a node of its own and nothing else is shuffled.
 */

enum { SLABS = FFT_RADIX / LANES }; /* the vectors that eight places, or eight nodes, fill */

typedef point group_points[SLABS][FFT_RADIX];

INLINE void turn(group_points out, group_points in)
{
    UNROLLED for (size_t a = 0; a < SLABS; a++)
        UNROLLED for (size_t b = 0; b < SLABS; b++) {
            vec re[LANES], im[LANES];
            UNROLLED for (size_t i = 0; i < LANES; i++)
                re[i] = in[a][b * LANES + i].re, im[i] = in[a][b * LANES + i].im;
            transpose(re), transpose(im);
            UNROLLED for (size_t i = 0; i < LANES; i++)
                out[b][a * LANES + i] = (point){re[i], im[i]};
        }
}

/* For the low halves of a group's digits, or the high ones. */
INLINE void open_group(group_points out, const double *x, const fft_roots *upper,
                       group_points lower)
{
    group_points v, turned;
    point w[FFT_RADIX];
    UNROLLED for (size_t slab = 0; slab < SLABS; slab++) {
        UNROLLED for (size_t k = 0; k < FFT_RADIX; k++) {
            v[slab][k] = load_point(x + FFT_PLANES * (k * FFT_RADIX + slab * LANES));
            w[k] = root_number(upper, k);
        }
        complex_butterfly(FORWARD, v[slab], FFT_RADIX, w);
    }
    turn(turned, v);
    UNROLLED for (size_t slab = 0; slab < SLABS; slab++) {
        complex_butterfly(FORWARD, turned[slab], FFT_RADIX, lower[slab]);
        UNROLLED for (size_t k = 0; k < FFT_RADIX; k++)
            out[slab][k] = turned[slab][k];
    }
}

INLINE void close_group(double *x, group_points in, const fft_roots *upper, group_points lower)
{
    group_points v, turned;
    point w[FFT_RADIX];
    UNROLLED for (size_t slab = 0; slab < SLABS; slab++) {
        UNROLLED for (size_t k = 0; k < FFT_RADIX; k++)
            turned[slab][k] = in[slab][k];
        complex_butterfly(INVERSE, turned[slab], FFT_RADIX, lower[slab]);
    }
    turn(v, turned);
    UNROLLED for (size_t slab = 0; slab < SLABS; slab++) {
        UNROLLED for (size_t k = 0; k < FFT_RADIX; k++)
            w[k] = root_number(upper, k);
        complex_butterfly(INVERSE, v[slab], FFT_RADIX, w);
        UNROLLED for (size_t k = 0; k < FFT_RADIX; k++)
            store_point(x + FFT_PLANES * (k * FFT_RADIX + slab * LANES), v[slab][k]);
    }
}

INLINE point squared(point a)
{
    return (point){sub_product(a.re * a.re, a.im, a.im), (a.re + a.re) * a.im};
}

/* (a + b T)(c + d T) = a c + b d T^2 + (a d + b c) T, where T^2 is the excess times y. At a leaf,
 * y is a root of unity. The odd part of a square is left without its factor of two. */
INLINE void multiply_halves(group_points x[2], group_points y[2], bool square, group_points lower,
                            vec excess)
{
    ROLLED for (size_t slab = 0; slab < SLABS; slab++) {
        const point first = scaled(lower[slab][1], excess);
        const point roots[2] = {first, scaled(plus_i_times(first, first), splat(ROOT_HALF))};
        UNROLLED for (size_t k = 0; k < FFT_RADIX; k++) {
            const point a = x[0][slab][k], b = x[1][slab][k], c = y[0][slab][k], d = y[1][slab][k];
            const point low = square ? squared(a) : times(a, c);
            const point high = square ? squared(b) : times(b, d);
            x[0][slab][k] = plus_product(low, high, times_power_of_i(roots[k % 2], k / 2));
            x[1][slab][k] = square ? times(a, b) : plus_product(times(a, d), b, c);
        }
    }
}

typedef struct {
    const fft_product *product;
    double *x[2]; /* the inputs, and then the outputs */
    size_t ahead; /* how far to prefetch, or 0 */
    double excess; /* T^2 / B */
    angle_unit upper_unit, lower_unit;
} fft_row;

/* The groups that are the children of one node. */
FUNCTION __attribute__((noinline)) void convolve_groups(const fft_row *row, size_t start,
                                                        fft_node parent, size_t count)
{
    const fft_product *p = row->product;
    fft_roots upper[FFT_RADIX], edges[FFT_RADIX];
    ROLLED for (size_t g = 0; g < count; g++) {
        const double quarters = child_of(parent, g, count).quarters;
        find_roots(&upper[g], 0, quarters, row->upper_unit, false);
        find_roots(&edges[g], 0, quarters, row->lower_unit, true);
    }
    ROLLED for (size_t g = 0; g < count; g++, start += FFT_PLANES * FFT_GROUP) {
        group_points lower, v[2][2];
        UNROLLED for (size_t slab = 0; slab < SLABS; slab++)
            UNROLLED for (size_t k = 1; k < FFT_RADIX; k++) {
                const fft_roots *z = &p->tables->group[k];
                const point own = {load(z->re + slab * LANES), load(z->im + slab * LANES)};
                lower[slab][k] = times(own, root_number(&edges[g], k));
            }
        ROLLED for (size_t i = 0; i < 2 * p->inputs; i++) {
            const double *x = row->x[i / 2] + start;
            if (row->ahead != 0)
                UNROLLED for (size_t line = 0; line < 2 * FFT_GROUP; line += MAX_LANES)
                    prefetch(x, row->ahead + i % 2 * 2 * FFT_GROUP + line);
            open_group(v[i / 2][i % 2], x + i % 2 * 2 * LANES, &upper[g], lower);
        }
        if (p->inputs > p->outputs)
            multiply_halves(v[0], v[1], false, lower, splat(row->excess));
        else
            ROLLED for (size_t i = 0; i < p->inputs; i++)
                multiply_halves(v[i], v[i], true, lower, splat(row->excess));
        ROLLED for (size_t i = 0; i < 2 * p->outputs; i++)
            close_group(row->x[i / 2] + start + i % 2 * 2 * LANES, v[i / 2][i % 2], &upper[g],
                        lower);
    }
}

/* Depth first, so that a node stays in the smallest cache that holds it. */
FUNCTION void convolve_subtree(const fft_row *row, size_t start, size_t depth, fft_node n)
{
    const fft_product *p = row->product;
    const size_t radix = p->plan.radix[depth], part = FFT_PLANES * p->plan.part[depth];
    fft_roots w;
    find_twiddles(&w, n, radix);
    fft_level l = {.rows = 1, .length = part, .twiddles = &w};
    for (size_t i = 0; i < p->inputs; i++) {
        l.from = l.to = (strided){row->x[i] + start, part, 0};
        split_level(radix, &l);
    }
    if (depth + 1 == p->plan.levels)
        convolve_groups(row, start, n, radix);
    else
        for (size_t j = 0; j < radix; j++)
            convolve_subtree(row, start + j * part, depth + 1, child_of(n, j, radix));
    for (size_t i = 0; i < p->outputs; i++) {
        l.from = l.to = (strided){row->x[i] + start, part, 0};
        join_level(radix, &l);
    }
}

/* Node number `place`, from the left, at that depth. */
INLINE fft_node node_at(const fft_plan *plan, size_t depth, size_t place)
{
    size_t j = 0, count = 1;
    while (depth-- > 0) {
        j = j * plan->radix[depth] + place % plan->radix[depth];
        place /= plan->radix[depth], count *= plan->radix[depth];
    }
    return (fft_node){(double)(4 * j + 1), (double)count};
}

FUNCTION void fft_convolve_row(const fft_product *p, const fft_slices *slices, size_t number)
{
    const fft_plan *plan = &p->plan;
    const size_t start = number * plan->stride, depth = plan->column_levels;
    fft_row row = {
        .product = p,
        .ahead = plan->slice_rows > 1 && plan->row_length <= FFT_CACHED_ROW ? plan->stride : 0,
        .excess = p->cutting.unit * p->cutting.unit / p->base,
        .upper_unit = unit_of((double)(plan->length / FFT_RADIX)),
        .lower_unit = unit_of((double)plan->length),
    };
    for (size_t i = 0; i < p->inputs; i++)
        row.x[i] = slices->matrices[i] + start;
    const fft_node n = node_at(plan, depth, slices->first * plan->slice_rows + number);
    if (depth == plan->levels)
        convolve_groups(&row, 0, n, 1);
    else
        convolve_subtree(&row, 0, depth, n);
}
