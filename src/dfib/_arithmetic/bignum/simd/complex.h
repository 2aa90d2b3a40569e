/* Complex numbers in vectors, their roots of unity, and one level of the FFT.
 *
 * The FFT is a tree of remainders. Write e(t) for exp(2 pi i t). A node holds a polynomial modulo
 * y^m - e(t), and a level of radix r splits it into r children modulo y^(m/r) - e((t + j) / r).
 * That takes part k times the twiddle e(k t / r), and then a transform of length r. The inverse
 * joins the children into r times their parent.
 */

typedef struct {
    vec re, im;
} point;

INLINE point load_point(const double *from) { return (point){load(from), load(from + LANES)}; }
INLINE void store_point(double *to, point a) { store(to, a.re), store(to + LANES, a.im); }
INLINE void stream_point(double *to, point a) { stream(to, a.re), stream(to + LANES, a.im); }

INLINE point plus(point a, point b) { return (point){a.re + b.re, a.im + b.im}; }
INLINE point minus(point a, point b) { return (point){a.re - b.re, a.im - b.im}; }
INLINE point plus_i_times(point a, point b) { return (point){a.re - b.im, a.im + b.re}; }
INLINE point minus_i_times(point a, point b) { return (point){a.re + b.im, a.im - b.re}; }
INLINE point scaled(point a, vec c) { return (point){a.re * c, a.im * c}; }

INLINE point plus_scaled(point a, point b, vec c)
{
    return (point){add_product(a.re, b.re, c), add_product(a.im, b.im, c)};
}

INLINE point minus_scaled(point a, point b, vec c)
{
    return (point){sub_product(a.re, b.re, c), sub_product(a.im, b.im, c)};
}

INLINE point times(point a, point b)
{
    return (point){sub_product(a.re * b.re, a.im, b.im), add_product(a.im * b.re, a.re, b.im)};
}

INLINE point times_conjugate(point a, point b)
{
    return (point){add_product(a.re * b.re, a.im, b.im), sub_product(a.im * b.re, a.re, b.im)};
}

INLINE point plus_product(point c, point a, point b)
{
    return (point){sub_product(add_product(c.re, a.re, b.re), a.im, b.im),
                   add_product(add_product(c.im, a.im, b.re), a.re, b.im)};
}

INLINE point times_power_of_i(point a, size_t k)
{
    a = k & 1 ? (point){-a.im, a.re} : a;
    return k & 2 ? (point){-a.re, -a.im} : a;
}

/* ---- Roots of unity. They cost so little that no table of them outlives a product. ---- */

#define ROOT_HALF 0x1.6a09e667f3bcdp-1

/* A quarter of a turn over `count`, to twice a double's precision. */
typedef struct {
    double count, high, low;
} angle_unit;

INLINE angle_unit unit_of(double count)
{
    const double quarter = 0x1.921fb54442d18p0, rest = 0x1.1a62633145c07p-54, high = quarter / count;
    return (angle_unit){count, high, (__builtin_fma(-high, count, quarter) + rest) / count};
}

/* The root at so many units, for at most an eighth of a turn. Taylor's series are then within
 * 2^-58, so the error is that of the angle's rounding and of the last one. */
INLINE point small_root(vec units, angle_unit unit)
{
    static const double sine[] = {1 / 355687428096000.0, -1 / 1307674368000.0, 1 / 6227020800.0,
                                  -1 / 39916800.0, 1 / 362880.0, -1 / 5040.0, 1 / 120.0, -1 / 6.0};
    static const double cosine[] = {1 / 20922789888000.0, -1 / 87178291200.0, 1 / 479001600.0,
                                    -1 / 3628800.0, 1 / 40320.0, -1 / 720.0, 1 / 24.0, -1 / 2.0};
    const vec x = add_product(units * unit.low, units, splat(unit.high)), square = x * x;
    vec s = splat(sine[0]), c = splat(cosine[0]);
    UNROLLED for (size_t i = 1; i < 8; i++) {
        s = add_product(splat(sine[i]), s, square);
        c = add_product(splat(cosine[i]), c, square);
    }
    return (point){add_product(splat(1), c, square), add_product(x, s, square * x)};
}

/* The same for any whole number of units. The nearest quarter turn is taken out exactly. */
INLINE point any_root(vec units, angle_unit unit)
{
    const vec shifted = add_product(splat(SHIFTER), units, splat(1 / unit.count));
    const point z = small_root(sub_product(units, shifted - SHIFTER, splat(unit.count)), unit);
    const lane_words quarters = (lane_words)shifted, sign = (lane_words)splat(-0.0);
    const lane_words swap = ((lane_words)z.re ^ (lane_words)z.im) & -(quarters & 1);
    return (point){(vec)((lane_words)z.re ^ swap ^ ((quarters + 1) << 62 & sign)),
                   (vec)((lane_words)z.im ^ swap ^ (quarters << 62 & sign))};
}

static const double COUNTING[FFT_RADIX] = {0, 1, 2, 3, 4, 5, 6, 7};

/* The roots at first, first + step, and so on. */
INLINE void find_roots(fft_roots *out, double first, double step, angle_unit unit, bool are_small)
{
    UNROLLED for (size_t k = 0; k < FFT_RADIX; k += LANES) {
        const vec units = add_product(splat(first), load(COUNTING + k), splat(step));
        const point z = are_small ? small_root(units, unit) : any_root(units, unit);
        store(out->re + k, z.re), store(out->im + k, z.im);
    }
}

INLINE point root_number(const fft_roots *w, size_t k)
{
    return (point){splat(w->re[k]), splat(w->im[k])};
}

/* One of `count` nodes at its depth. Its t is `quarters` / (4 count), so the root is {1, 1}. */
typedef struct {
    double quarters, count;
} fft_node;

INLINE fft_node child_of(fft_node parent, size_t j, size_t radix)
{
    return (fft_node){parent.quarters + 4 * parent.count * (double)j, parent.count * (double)radix};
}

INLINE void find_twiddles(fft_roots *out, fft_node n, size_t radix)
{
    find_roots(out, 0, n.quarters, unit_of(n.count * (double)radix), false);
}

/* ---- Short transforms, in place: v[j] becomes the sum of v[k] e(j k / radix) ---- */

INLINE void transform_4(point *v, size_t s)
{
    const point a = plus(v[0], v[2 * s]), b = minus(v[0], v[2 * s]);
    const point c = plus(v[s], v[3 * s]), d = minus(v[s], v[3 * s]);
    v[0] = plus(a, c), v[s] = plus_i_times(b, d), v[2 * s] = minus(a, c);
    v[3 * s] = minus_i_times(b, d);
}

INLINE void transform_8(point *v)
{
    transform_4(v, 2), transform_4(v + 1, 2);
    const vec h = splat(ROOT_HALF);
    const point e0 = v[0], e1 = v[2], e2 = v[4], e3 = v[6], o0 = v[1], o2 = v[5];
    const point o1 = plus_i_times(v[3], v[3]), o3 = minus_i_times(v[7], v[7]);
    v[0] = plus(e0, o0), v[4] = minus(e0, o0);
    v[1] = plus_scaled(e1, o1, h), v[5] = minus_scaled(e1, o1, h);
    v[2] = plus_i_times(e2, o2), v[6] = minus_i_times(e2, o2);
    v[3] = minus_scaled(e3, o3, h), v[7] = plus_scaled(e3, o3, h);
}

/* For 3, 5 or 7. Inputs k and -k share their cosines, and so do outputs j and -j. */
INLINE void transform_odd(point *v, size_t radix)
{
    static const double circle[3][3][2] = {
        {{-0.5, 0.86602540378443864676}},
        {{0.30901699437494742410, 0.95105651629515357212},
         {-0.80901699437494742410, 0.58778525229247312917}},
        {{0.62348980185873353053, 0.78183148246802980871},
         {-0.22252093395631440429, 0.97492791218182360702},
         {-0.90096886790241912624, 0.43388373911755812048}},
    };
    const size_t half = radix / 2;
    const point first = v[0];
    point sums[3], differences[3];
    UNROLLED for (size_t k = 1; k <= half; k++) {
        sums[k - 1] = plus(v[k], v[radix - k]), differences[k - 1] = minus(v[k], v[radix - k]);
        v[0] = plus(v[0], sums[k - 1]);
    }
    UNROLLED for (size_t j = 1; j <= half; j++) {
        point even = first, odd = first;
        UNROLLED for (size_t k = 1; k <= half; k++) {
            const size_t turn = j * k % radix;
            const double *z = circle[half - 1][min_size(turn, radix - turn) - 1];
            const vec sine = splat(turn <= half ? z[1] : -z[1]);
            even = plus_scaled(even, sums[k - 1], splat(z[0]));
            odd = k == 1 ? scaled(differences[0], sine) : plus_scaled(odd, differences[k - 1], sine);
        }
        v[j] = plus_i_times(even, odd), v[radix - j] = minus_i_times(even, odd);
    }
}

/* Since 2 and 3 are coprime, no twiddles come between them. */
INLINE void transform_6(point *v)
{
    point sums[3], differences[3];
    UNROLLED for (size_t k = 0; k < 3; k++) {
        sums[k] = plus(v[2 * k], v[(2 * k + 3) % 6]);
        differences[k] = minus(v[2 * k], v[(2 * k + 3) % 6]);
    }
    transform_odd(sums, 3), transform_odd(differences, 3);
    UNROLLED for (size_t j = 0; j < 6; j++)
        v[j] = j % 2 ? differences[j % 3] : sums[j % 3];
}

INLINE void short_transform(point *v, size_t radix)
{
    if (radix == 8) {
        transform_8(v);
    } else if (radix == 6) {
        transform_6(v);
    } else if (radix == 4) {
        transform_4(v, 1);
    } else if (radix == 2) {
        const point first = v[0];
        v[0] = plus(first, v[1]), v[1] = minus(first, v[1]);
    } else if (radix > 1) {
        transform_odd(v, radix);
    }
}

/* Splits one point from each of a node's parts, or joins them. */
INLINE void complex_butterfly(direction way, point *v, size_t radix, const point *w)
{
    point u[FFT_RADIX];
    UNROLLED for (size_t k = 0; k < radix; k++)
        u[k] = way == FORWARD && k > 0 ? times(v[k], w[k]) : v[k];
    short_transform(u, radix);
    UNROLLED for (size_t k = 0; k < radix; k++)
        v[k] = way == INVERSE && k > 0 ? times_conjugate(u[radix - k], w[k]) : u[k];
}

/* ---- One level ---- */

/* The parts of a node: `stride` doubles apart, each of some rows that are `pitch` apart. */
typedef struct {
    double *x;
    size_t stride, pitch;
} strided;

typedef struct {
    strided from, to;
    size_t rows, length; /* of each part; the length counts doubles */
    const fft_roots *twiddles;
} fft_level;

INLINE void level_of_radix(direction way, size_t radix, const fft_level *given, bool streams)
{
    const fft_level l = *given;
    point w[FFT_RADIX];
    UNROLLED for (size_t k = 1; k < radix; k++)
        w[k] = root_number(l.twiddles, k);
    for (size_t row = 0; row < l.rows; row++)
        ROLLED for (size_t i = 0; i < l.length; i += 2 * LANES) {
            const double *from = l.from.x + row * l.from.pitch + i;
            double *to = l.to.x + row * l.to.pitch + i;
            __asm__("" : "+r"(from), "+r"(to)); /* or each part gets a pointer, on the stack */
            point v[FFT_RADIX];
            UNROLLED for (size_t k = 0; k < radix; k++)
                v[k] = load_point(from + k * l.from.stride);
            complex_butterfly(way, v, radix, w);
            UNROLLED for (size_t k = 0; k < radix; k++)
                if (streams)
                    stream_point(to + k * l.to.stride, v[k]);
                else
                    store_point(to + k * l.to.stride, v[k]);
        }
}

/* Runs the statement with RADIX as a constant. */
#define WITH_RADIX(radix, statement) \
    case radix: {                    \
        enum { RADIX = radix };      \
        statement;                   \
    } break;
#define FOR_RADIX(radix, statement)                                                \
    switch (radix) {                                                               \
        WITH_RADIX(1, statement) WITH_RADIX(2, statement) WITH_RADIX(3, statement) \
        WITH_RADIX(4, statement) WITH_RADIX(5, statement) WITH_RADIX(6, statement) \
        WITH_RADIX(7, statement) WITH_RADIX(8, statement)                          \
    }

FUNCTION __attribute__((noinline)) void split_level(size_t radix, const fft_level *l)
{
    FOR_RADIX(radix, level_of_radix(FORWARD, RADIX, l, false))
}

FUNCTION __attribute__((noinline)) void split_and_stream(size_t radix, const fft_level *l)
{
    FOR_RADIX(radix, level_of_radix(FORWARD, RADIX, l, true))
}

FUNCTION __attribute__((noinline)) void join_level(size_t radix, const fft_level *l)
{
    FOR_RADIX(radix, level_of_radix(INVERSE, RADIX, l, false))
}
