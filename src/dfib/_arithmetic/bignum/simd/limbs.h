/* Between digits in base 2^width and the bytes of a number. A digit's bits lie within the eight
 * bytes from its first, and where they start in that byte repeats with a PERIOD. */

#define EXPONENT_BITS UINT64_C(0x4330000000000000) /* of 2^52, whose other bits are its excess */

INLINE vec from_words(lane_words a) { return (vec)(a | EXPONENT_BITS) - 0x1p52; }
INLINE lane_words to_words(vec a) { return (lane_words)(a + 0x1p52) ^ EXPONENT_BITS; }

INLINE void find_shifts(lane_words shifts[PERIOD / LANES], size_t width)
{
    for (size_t k = 0; k < PERIOD; k++)
        shifts[k / LANES][k % LANES] = k * width % 8;
}

/* Writes whole periods, so the digits need that much room. */
FUNCTION void unpack(double *digits, const char *bytes, size_t length, size_t width, double sign,
                     span s)
{
    const modulus base = radix_of((double)(UINT64_C(1) << width));
    lane_words shifts[PERIOD / LANES];
    find_shifts(shifts, width);
    vec held = splat(0);
    for (size_t i = s.begin - min_size(s.begin, PERIOD); i < s.end; i += PERIOD) {
        const size_t start = min_size(i / PERIOD * width, length);
        const char *from = bytes + start;
        char padded[MAX_BITS + 8];
        if (length - start < sizeof padded)
            from = memcpy(memset(padded, 0, sizeof padded), from, length - start);
        UNROLLED for (size_t k = 0; k < PERIOD; k += LANES) {
            lane_words fields = {0};
            UNROLLED for (size_t lane = 0; lane < LANES; lane++) {
                uint64_t word;
                memcpy(&word, from + (k + lane) * width / 8, sizeof word);
                fields[lane] = word;
            }
            fields = fields >> shifts[k / LANES] & ((UINT64_C(1) << width) - 1);
            vec signed_digits = sign * carry(&held, from_words(fields), base);
            if (i >= s.begin)
                store(digits + i + k, signed_digits);
        }
    }
}

/* The bytes of sign times the digits, less a borrow, to the end of a period; and up to seven more.
 * Each digit's word takes in the top bits of the one before, and overwrites its zeros.
 * Returns the next borrow. */
FUNCTION double pack(char *bytes, big_number x, size_t width, double sign, double borrow)
{
    enum { BLOCK = 256 };
    lane_words shifts[PERIOD / LANES], words[BLOCK / LANES];
    find_shifts(shifts, width);
    for (size_t first = 0; first < x.size; first += BLOCK) {
        const size_t length = min_size(x.size - first, BLOCK), whole = round_up(length, PERIOD);
        _Alignas(vec) double plain[BLOCK];
        borrow = normalise(plain, (big_number){x.digits + first, length}, sign,
                           (double)(UINT64_C(1) << width), borrow);
        memset(plain + length, 0, (whole - length) * sizeof *plain);
        vec held = splat(0);
        for (size_t k = 0; k < whole / LANES; k++) {
            lane_words own = to_words(load(plain + k * LANES));
            lane_words shift = shifts[k % (PERIOD / LANES)];
            words[k] = own << shift | (lane_words)delay(&held, (vec)own) >> (width - shift);
        }
        for (size_t i = 0; i < whole; i += PERIOD, bytes += width) {
            prefetch(x.digits + first + i, 2 * BLOCK);
            UNROLLED for (size_t k = 0; k < PERIOD; k++)
                memcpy(bytes + k * width / 8, (const char *)words + 8 * (i + k), 8);
        }
    }
    return borrow;
}
