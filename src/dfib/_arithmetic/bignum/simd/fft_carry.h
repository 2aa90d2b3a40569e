/* From the FFT's coefficients to digits: rounding, watching the rounding, and carrying.
 *
 * A place holds even + T odd. That is split into low + B high, where |low| is about B/2 at most and
 * high is below 2^52 T / B. So after any mixing and one carry, a digit is within the slack.
 */

enum { FFT_JOINED = FFT_RADIX * FFT_STRETCH_PITCH }; /* a stretch of each slice of one output */

typedef struct {
    vec error;      /* the furthest that a coefficient was from an integer */
    lane_bits bits; /* in which any differed from the shifter, once added to it */
} watch;

INLINE vec watched_integer(vec a, vec scale, watch *w)
{
    const vec shifted = add_product(splat(SHIFTER), a, scale), whole = shifted - SHIFTER;
    w->bits |= (lane_bits)shifted ^ (lane_bits)splat(SHIFTER);
    w->error = larger_magnitude(w->error, sub_product(whole, a, scale));
    return whole;
}

/* A coefficient of 2^51 or more could hide its error. It changes the shifter's exponent, as does
 * one that is not a number, and then counts as wholly wrong. */
INLINE double worst_of(watch w)
{
    double worst = 0;
    for (size_t lane = 0; lane < LANES; lane++) {
        const double error = w.bits[lane] >> 52 != 0 ? 1 : w.error[lane];
        worst = error > worst ? error : worst;
    }
    return worst;
}

/* One row of each slice, after the top level, makes two lines of digits from each. The product is
 * i times too large, so its imaginary parts are the lower lines and its real parts are minus the
 * upper ones. A line's seam comes in at its first place, and is left with what goes out. */
INLINE void carry_lines(const fft_product *p, size_t outputs, bool streams, const double *joined,
                        size_t row, size_t column, fft_seam *seams, watch *seen)
{
    const fft_plan *plan = &p->plan;
    const size_t radix = plan->radix[0], slice_rows = plan->slice_rows, size = p->size;
    const size_t ahead = slice_rows > 1 ? plan->row_length : FFT_STRETCH;
    const double scale = 1 / (double)plan->length, twice_if_square = p->inputs > outputs ? 1 : 2;
    const modulus base = radix_of(p->base), cut = radix_of(p->cutting.unit);
    const modulus rest = radix_of(p->base / p->cutting.unit);
    watch w = *seen;
    ROLLED for (size_t k = 0; k < 2 * radix; k++) {
        const size_t line = k * slice_rows + row, place = line * plan->row_length + column;
        if (place >= size)
            break;
        const double *x = joined + (k < radix ? k * FFT_STRETCH_PITCH + LANES
                                              : (k - radix) * FFT_STRETCH_PITCH);
        const vec even_scale = splat(k < radix ? scale : -scale);
        const vec odd_scale = even_scale * twice_if_square;
        /* This pass waits for arithmetic, so it fetches the next tile meanwhile. */
        const size_t next = (k / 2 * slice_rows + row) * plan->stride +
                            FFT_PLANES * (column + plan->tile_width) + k % 2 * 2 * FFT_STRETCH;
        vec held_high[2], held_carry[2];
        double *out[2];
        const double *fetched[2];
        UNROLLED for (size_t n = 0; n < outputs; n++) {
            held_high[n] = splat(seams[line][n]), held_carry[n] = splat(0);
            out[n] = p->out[n] + place, fetched[n] = p->matrices[n];
        }
        ROLLED for (size_t i = 0; i < FFT_STRETCH; i += LANES, x += FFT_PLANES * LANES) {
            vec low[2], high[2];
            UNROLLED for (size_t n = 0; n < outputs; n++) {
                UNROLLED for (size_t part = 0; part < 2 * LANES; part += MAX_LANES)
                    prefetch(fetched[n], next + 2 * i + part);
                const vec even = watched_integer(load(x + n * FFT_JOINED), even_scale, &w);
                const vec odd = watched_integer(load(x + n * FFT_JOINED + 2 * LANES), odd_scale, &w);
                high[n] = nearest_product(add_product(odd, even, cut.reciprocal), rest.reciprocal);
                low[n] = add_product(even, sub_product(odd, high[n], rest.value), cut.value);
            }
            UNROLLED for (size_t n = 0; n < outputs; n++) {
                vec here = low[0], above = high[0];
                if (outputs == 2) {
                    const vec first = splat(p->weights[n][0]), second = splat(p->weights[n][1]);
                    here = add_product(first * here, second, low[1]);
                    above = add_product(first * above, second, high[1]);
                }
                const vec digits = carry(&held_carry[n], here + delay(&held_high[n], above), base);
                if (streams)
                    stream(out[n] + i, digits);
                else
                    prefetch(out[n] + i, ahead), store(out[n] + i, digits);
            }
        }
        UNROLLED for (size_t n = 0; n < outputs; n++)
            seams[line][n] = (held_high[n] + held_carry[n])[LANES - 1];
    }
    *seen = w;
}

FUNCTION __attribute__((noinline)) void carry_rows(const fft_product *p, const double *joined,
                                                   size_t row, size_t column, fft_seam *seams,
                                                   watch *seen)
{
    const uintptr_t addresses = (uintptr_t)p->out[0] | (uintptr_t)p->out[p->outputs - 1];
    const bool streams = p->streams && addresses % CACHE_LINE == 0;
#define CASE(OUTPUTS, STREAMS)                       \
    if (p->outputs == OUTPUTS && streams == STREAMS) \
        carry_lines(p, OUTPUTS, STREAMS, joined, row, column, seams, seen);
    CASE(1, false) CASE(1, true) CASE(2, false) CASE(2, true)
#undef CASE
}

/* Adds a strip's seams to the digits that follow its lines, and carries them one place. */
FUNCTION void fft_sew(const fft_product *p, size_t column, fft_seam *seams)
{
    const double base = p->base, reciprocal = 1 / base;
    const size_t pitch = p->plan.row_length, end = 2 * p->plan.length;
    for (size_t n = 0; n < p->outputs; n++)
        for (size_t line = 0, place = column; place < p->size; line++, place += pitch) {
            double *digit = p->out[n] + place;
            if (place == end) /* no line has these */
                digit[0] = digit[1] = 0;
            const double sum = digit[0] + seams[line][n];
            const double above = sum * reciprocal + SHIFTER - SHIFTER;
            digit[0] = sum - above * base, digit[1] += above;
        }
}
