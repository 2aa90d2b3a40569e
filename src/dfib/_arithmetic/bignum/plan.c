/* Choosing the radix, and the shape of a product's matrix. */
#include <math.h>

#include "internal.h"

uint64_t big_radix_base(big_radix radix)
{
    uint64_t base = 1;
    for (uint64_t square = radix.symbol; radix.width > 0; radix.width /= 2, square *= square)
        base *= radix.width % 2 ? square : 1;
    return base;
}

/* A coefficient is a sum of products of digits; it must stay clear of p0 p1 / 2. */
#define HALF_RANGE ((uint128)PRIME_0 * PRIME_1 / 2)
#define LARGEST_COEFFICIENT (HALF_RANGE - (HALF_RANGE >> 5))

static uint128 largest_product(big_radix radix)
{
    uint64_t digit = largest_digit(big_radix_base(radix));
    return (uint128)digit * digit;
}

size_t ntt_most_summands(uint64_t digit)
{
    uint128 most = LARGEST_COEFFICIENT / ((uint128)digit * digit + (digit == 0));
    return most < SIZE_MAX ? (size_t)most : SIZE_MAX;
}

size_t big_radix_limit(big_radix radix)
{
    return (size_t)(LARGEST_COEFFICIENT / largest_product(radix));
}

big_radix big_choose_radix(unsigned symbol, uint64_t length)
{
    unsigned narrowest = symbol == 2 ? MIN_BITS : MIN_DECIMALS;
    big_radix radix = {symbol, symbol == 2 ? MAX_BITS : MAX_DECIMALS};
    for (; radix.width > narrowest; radix.width--) {
        uint64_t digits = length / radix.width + SPARE_DIGITS;
        if (digits >> 40 == 0 && digits * largest_product(radix) <= LARGEST_COEFFICIENT)
            break;
    }
    return radix;
}

uint64_t big_even_length(uint64_t length)
{
    /* The squares of s such digits total s/3 of the largest, with a deviation of 0.3 sqrt(s). */
    double digits = (double)length / (double)MAX_BITS + 1;
    return (uint64_t)((double)length * fmin(1, 1.0 / 3 + 3 / sqrt(digits)));
}

static const size_t most_rows[] = {MOST_ROWS, MAX_ROWS};

ntt_plan ntt_plan_for(size_t size)
{
    size_t length = size + 1; /* a digit for the last carry */
    ntt_plan shape = {.row_length = MIN_ROW_LENGTH, .tree_rows = 1};
    for (size_t i = 0; length > shape.row_length * most_rows[i]; i += most_rows[i] < MAX_ROWS)
        shape.row_length *= 4;
    shape.rows = ceil_div(length, shape.row_length);
    while (shape.tree_rows < shape.rows)
        shape.tree_rows *= 2;
    size_t widest = min_size(shape.row_length, MAX_TILE_WIDTH);
    shape.tile_width = min_size(max_size(TILE_LENGTH / shape.tree_rows, MIN_TILE_WIDTH), widest);
    shape.stride = shape.row_length + (min_size(shape.row_length / 16, MAX_PADDING) | MAX_LANES);
    return shape;
}

/* Never falls as the size grows, so room for a product is room for any smaller one. */
size_t big_room(size_t size) { return round_up(size + ntt_plan_for(size).row_length, MAX_LANES); }

size_t ntt_tile_room(size_t size)
{
    size_t largest = max_size(TILE_LENGTH, ntt_plan_for(size).tree_rows * MIN_TILE_WIDTH);
    return min_size(2 * big_room(size), largest);
}

unsigned big_useful_threads(size_t size)
{
    unsigned useful = 1;
    while (useful < MAX_THREADS && (useful + 1) * (useful + 1) <= size / THREAD_LENGTH)
        useful++;
    return useful;
}
