/* From ordinary decimal digits, each below 10^13, to characters. */

/* Rounding down, for 0 <= a < 10^13: shifted so, a / divisor is never near a tie. */
INLINE division divide_down(vec a, double divisor)
{
    vec middle = splat((divisor - 1) / 2);
    division d = divide(a - middle, radix_of(divisor));
    return (division){d.quotient, d.remainder + middle};
}

/* Each n < 10^8 as two fields of four figures, the first in the low half. */
INLINE half_words two_fours(vec n)
{
    division halves = divide_down(n, 10000);
    return (half_words)(to_words(halves.quotient) | to_words(halves.remainder) << 32);
}

/* The characters of each field, first in the lowest byte. Each step halves all the fields at once,
 * dividing by a reciprocal that is exact in the field's range. */
INLINE half_words characters(half_words fours)
{
    half_words hundreds = fours * 5243 >> 19, twos = hundreds | (fours - 100 * hundreds) << 16;
    half_words tens = twos * 103 >> 10 & 0x000f000f;
    return (tens | (twos - 10 * tens) << 8) + 0x30303030;
}

/* Most significant first, in `width` characters each. It goes in three short loops over a block,
 * since the steps of one long loop would wait for each other. */
FUNCTION void print(char *text, const double *digits, size_t count, unsigned width)
{
    enum { BLOCK = 128 };
    half_words heads[BLOCK / LANES], tails[BLOCK / LANES];
    double padded[LANES];
    while (count > 0) {
        const size_t length = min_size(count, BLOCK), vectors = ceil_div(length, LANES);
        count -= length;
        const big_number block = {(double *)digits + count, length};
        for (size_t k = 0; k < vectors; k++) {
            prefetch(block.digits + k * LANES, -(size_t)(2 * BLOCK));
            division halves = divide_down(load(window(block, k * LANES, LANES, padded)), 1e8);
            heads[k] = two_fours(halves.quotient), tails[k] = two_fours(halves.remainder);
        }
        for (size_t k = 0; k < vectors; k++) {
            heads[k] = (half_words)((lane_words)characters(heads[k]) >> 8 * (16 - width));
            tails[k] = characters(tails[k]);
        }
        for (size_t i = length; i-- > 0; text += width) {
            memcpy(text, (const char *)heads + 8 * i, 8);
            memcpy(text + width - 8, (const char *)tails + 8 * i, 8);
        }
    }
}
