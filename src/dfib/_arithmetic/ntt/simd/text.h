/* From ordinary decimal digits, each below 10^13, to characters. */

/* Rounding down, for 0 <= a < 10^13: shifted so, a / divisor is never near a tie. */
INLINE division divide_down(vec a, double divisor)
{
    vec middle = splat((divisor - 1) / 2);
    division d = divide(a - middle, radix_of(divisor));
    return (division){d.quotient, d.remainder + middle};
}

/* The eight characters of each n < 10^8, first in the lowest byte. Each step halves all the fields
 * at once, dividing by a reciprocal that is exact in the field's range. */
INLINE lane_words eight_characters(vec n)
{
    division halves = divide_down(n, 10000);
    lane_words high = (lane_words)(halves.quotient + 0x1p52);
    lane_words low = (lane_words)(halves.remainder + 0x1p52);
    half_words fours = (half_words)((high & 0xffff) | low << 32);
    half_words hundreds = fours * 5243 >> 19, twos = hundreds | (fours - 100 * hundreds) << 16;
    half_words tens = twos * 103 >> 10 & 0x000f000f;
    return (lane_words)((tens | (twos - 10 * tens) << 8) + 0x30303030);
}

/* Most significant first, in `width` characters each. */
FUNCTION void print(char *text, const double *digits, size_t count, unsigned width)
{
    const ntt_number all = {(double *)digits, count};
    double padded[LANES];
    for (size_t first = round_up(count, LANES); first > 0;) {
        first -= LANES;
        division halves = divide_down(load(window(all, first, LANES, padded)), 1e8);
        lane_words heads = eight_characters(halves.quotient) >> 8 * (16 - width);
        lane_words tails = eight_characters(halves.remainder);
        for (size_t lane = min_size(count - first, LANES); lane-- > 0; text += width) {
            memcpy(text, (uint64_t[]){heads[lane]}, 8);
            memcpy(text + width - 8, (uint64_t[]){tails[lane]}, 8);
        }
    }
}
