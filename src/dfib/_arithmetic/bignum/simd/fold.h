/* The remainder of a polynomial of numbers, modulo one with small coefficients.
 *
 * It takes a few digit places at a time through every coefficient, from the top down, so that the
 * order^2 multiples are of values in the cache. Each coefficient carries as it is finished. That
 * moves an influence up one place, so a span starts order + 1 places early to rebuild the carries.
 */

FUNCTION void fold(const folding *job, span s, double *work)
{
    enum { VECTORS = BIG_SLOT_STEP / LANES };
    const folding f = *job;
    const big_lag *const lags = f.signature.lags;
    const size_t order = f.signature.order, count = 2 * order - 1 + f.times_x;
    const modulus base = radix_of(f.base);
    double *quotient = work, *held = work + order * BIG_SLOT_STEP;
    memset(held, 0, count * LANES * sizeof *held);

    const size_t start = s.begin - min_size(s.begin, round_up(order + 1, BIG_SLOT_STEP));
    for (size_t i = start; i < s.end; i += BIG_SLOT_STEP) {
        size_t near = 0, far = 0; /* these lags reach from coefficient m into the quotient */
        for (size_t m = count; m-- > 0;) {
            far += far < f.signature.count && m + lags[far].lag < count;
            near += near < far && m + lags[near].lag < order;
            vec sum[VECTORS] = {splat(0)};
            if (i < f.in.slot && m >= f.times_x) {
                const double *from = f.in.digits + (m - f.times_x) * f.in.slot + i;
                UNROLLED for (size_t g = 0; g < VECTORS; g++) {
                    prefetch(from + g * LANES, BIG_SLOT_STEP);
                    sum[g] = load(from + g * LANES);
                }
            }
            for (size_t k = far; k-- > near;) {
                const double *from = quotient + (m + lags[k].lag - order) * BIG_SLOT_STEP;
                const vec weight = splat(lags[k].weight);
                UNROLLED for (size_t g = 0; g < VECTORS; g++)
                    sum[g] = add_product(sum[g], weight, load(from + g * LANES));
            }
            vec below = load(held + m * LANES);
            double *to = m >= order ? quotient + (m - order) * BIG_SLOT_STEP
                                    : f.out.digits + m * f.out.slot + i;
            UNROLLED for (size_t g = 0; g < VECTORS; g++) {
                vec digits = carry(&below, sum[g], base);
                if (m >= order || i >= s.begin)
                    store(to + g * LANES, digits);
            }
            store(held + m * LANES, below);
        }
    }
}
