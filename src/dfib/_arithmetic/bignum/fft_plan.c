/* The FFT's lengths, its digit widths, and the shape of its matrix and scratch. */
#include "internal.h"

/* A length is FFT_GROUP times a power of two, times up to three of 3, 5 and 7. */
typedef struct {
    uint8_t threes, fives, sevens;
    uint16_t product;
} odd_part;

static const odd_part odd_parts[] = {
    {0, 0, 0, 1},  {1, 0, 0, 3},   {0, 1, 0, 5},   {0, 0, 1, 7},   {2, 0, 0, 9},
    {1, 1, 0, 15}, {1, 0, 1, 21},  {0, 2, 0, 25},  {3, 0, 0, 27},  {0, 1, 1, 35},
    {2, 1, 0, 45}, {0, 0, 2, 49},  {2, 0, 1, 63},  {1, 2, 0, 75},  {1, 1, 1, 105},
    {0, 3, 0, 125}, {1, 0, 2, 147}, {0, 2, 1, 175}, {0, 1, 2, 245}, {0, 0, 3, 343},
};

/* The time for each place, in tenths of a level of radix 8: outside the levels, and beyond one
 * such level for each odd radix. */
enum { FIXED_COST = 100, LEVEL_COST = 10, FIVE_COST = 1, SEVEN_COST = 4 };

typedef struct {
    odd_part odd;
    size_t twos;
    size_t sixes; /* threes that each take a two, so that the other twos make eights */
} factorisation;

static size_t bit_length(size_t n) { return 64 - (size_t)__builtin_clzll(n); }

static size_t levels_of(factorisation f)
{
    return (size_t)f.odd.threes + f.odd.fives + f.odd.sevens + (f.twos - f.sixes + 2) / 3;
}

/* The quickest length of at least so many groups. A long one has eight slices. */
static factorisation quickest(size_t groups)
{
    factorisation best = {odd_parts[0], 0, 0};
    size_t least = SIZE_MAX;
    for (size_t i = 0; i < sizeof odd_parts / sizeof *odd_parts; i++) {
        factorisation f = {odd_parts[i], 0, 0};
        const size_t product = f.odd.product;
        if (product > 2 * groups)
            break;
        f.twos = bit_length(groups) - min_size(bit_length(groups), bit_length(product));
        f.twos += product << f.twos < groups;
        if (product << f.twos > FFT_GROUP)
            f.twos = max_size(f.twos, 3);
        f.sixes = f.twos % 3 <= f.odd.threes ? f.twos % 3 : 0;
        const size_t odd_cost = FIVE_COST * (size_t)f.odd.fives + SEVEN_COST * (size_t)f.odd.sevens;
        const size_t cost = (FIXED_COST + LEVEL_COST * levels_of(f) + odd_cost) * product << f.twos;
        if (cost < least)
            least = cost, best = f;
    }
    return best;
}

static void add_levels(fft_plan *plan, size_t radix, size_t count)
{
    while (count-- > 0)
        plan->radix[plan->levels++] = radix;
}

fft_plan fft_plan_for(size_t digits)
{
    const factorisation f = quickest(ceil_div(max_size(digits, 1), FFT_GROUP));
    const size_t eights = (f.twos - f.sixes) / 3, rest = (f.twos - f.sixes) % 3;
    fft_plan plan;
    plan.levels = 0;
    add_levels(&plan, 8, eights > 0);
    add_levels(&plan, 7, f.odd.sevens);
    add_levels(&plan, 6, f.sixes);
    add_levels(&plan, 5, f.odd.fives);
    add_levels(&plan, 4, rest == 2);
    add_levels(&plan, 3, f.odd.threes - f.sixes);
    add_levels(&plan, 2, rest == 1);
    add_levels(&plan, 8, eights - (eights > 0));
    add_levels(&plan, 1, plan.levels == 0);
    plan.length = FFT_GROUP;
    for (size_t depth = plan.levels; depth-- > 0; plan.length *= plan.radix[depth])
        plan.part[depth] = plan.length;

    plan.rows = plan.radix[0];
    for (plan.column_levels = 1; plan.column_levels < plan.levels; plan.column_levels++) {
        const size_t more = plan.rows * plan.radix[plan.column_levels];
        const size_t longest = more > FFT_FEW_ROWS ? FFT_LONGEST_ROW : FFT_CACHED_ROW;
        if (plan.part[plan.column_levels - 1] <= longest || more > FFT_MOST_ROWS)
            break;
        plan.rows = more;
    }
    plan.slice_rows = plan.rows / plan.radix[0];
    plan.row_length = plan.part[plan.column_levels - 1];
    plan.stride = FFT_PLANES * plan.row_length + MAX_LANES;
    plan.tile_width = plan.rows * FFT_GROUP <= FFT_TILE_PLACES ? FFT_GROUP : FFT_STRETCH;
    plan.tile_pitch = FFT_PLANES * plan.tile_width + MAX_LANES;
    plan.tile_slice = plan.slice_rows * plan.tile_pitch + MAX_LANES;
    return plan;
}

fft_cutting fft_cutting_for(big_radix radix, bool square)
{
    /* 10^11 has no divisor near its root that serves both factors, but 5 and 2 can share it. */
    if (radix.symbol == 10 && radix.width == 11 && !square)
        return (fft_cutting){1e5, {5e5, 2e5}};
    const double cut = (double)big_radix_base((big_radix){radix.symbol, (radix.width + 1) / 2});
    return (fft_cutting){cut, {cut, cut}};
}

/* At these sizes, the worst rounding on even digits is about 0.16. It doubles with each bit of T^2,
 * and grows as the size to the power 0.59. benchmarks/rounding.py measures it. */
size_t big_fft_limit(big_radix radix, bool square)
{
    static const size_t binary[] = {
        /* from MIN_BITS */ 1400000000, 1400000000, 140000000, 140000000, 13600000, 13600000,
        1290000, 1290000, 123000, 123000, 11700, 11700, 1100,
    };
    static const size_t decimal[] = {/* from MIN_DECIMALS */ 360000000, 360000000, 144000, 144000, 0};
    const size_t limit =
        radix.symbol == 2 ? binary[radix.width - MIN_BITS] : decimal[radix.width - MIN_DECIMALS];
    if (square) /* its two factors have the same errors, which add up */
        return limit;
    return radix.symbol == 10 && radix.width == 11 ? 1400000 : limit * 9 / 5;
}

big_radix big_choose_fft_radix(unsigned symbol, uint64_t length, bool square)
{
    const unsigned narrowest = symbol == 2 ? MIN_BITS : MIN_DECIMALS;
    big_radix radix = {symbol, symbol == 2 ? MAX_BITS : MAX_DECIMALS};
    for (; radix.width > narrowest; radix.width--)
        if (length / radix.width + SPARE_DIGITS <= big_fft_limit(radix, square))
            break;
    return radix;
}

/* Two long factors take turns, which needs them to be of one size, to within this many digits. */
enum { UNEVENNESS = 16 };

static bool takes_turns(size_t length) { return 2 * length > ROOMY_LENGTH; }

bool fft_suits(size_t shorter, size_t longer)
{
    const bool is_roomy = 4 * longer < ROOMY_LENGTH;
    return shorter > 0 && longer - shorter <= (is_roomy ? longer / 4 : UNEVENNESS);
}

fft_layout fft_layout_for(const fft_plan *plan, size_t inputs, size_t outputs, unsigned threads)
{
    const size_t tiles = plan->row_length / plan->tile_width;
    const size_t tile = plan->slice_rows > 1 ? plan->radix[0] * plan->tile_slice : 0;
    fft_layout l = {
        .tables = (sizeof(fft_tables) + plan->rows * sizeof(fft_roots)) / sizeof(double),
        .matrix = plan->rows * plan->stride,
        .buffer = outputs * (FFT_RADIX * FFT_STRETCH_PITCH + tile),
        .seams = 2 * plan->rows,
        .in_turns = inputs > outputs && takes_turns(plan->length),
    };
    const size_t most = max_size(FFT_STRIPS * threads, plan->length / FFT_TASK_PLACES);
    const size_t wanted = threads > 1 || plan->slice_rows > 1 ? most : 1;
    l.strip_width = ceil_div(tiles, wanted) * plan->tile_width;
    l.strips = ceil_div(plan->row_length, l.strip_width);
    l.matrices = l.in_turns ? 1 : inputs;
    l.total = l.tables + l.matrices * l.matrix + threads * l.buffer + l.strips * (2 * l.seams + 1);
    return l;
}

size_t fft_room(size_t size)
{
    const size_t longer = (size + UNEVENNESS) / 2;
    if (4 * longer < ROOMY_LENGTH)
        return 0;
    /* One factor, and then a quarter of a matrix. */
    const size_t length = fft_plan_for(longer).length;
    return round_up(longer, MAX_LANES) + length + (FFT_MOST_ROWS / 4 + 1) * MAX_LANES;
}

size_t fft_scratch_length(size_t size, unsigned threads)
{
    const fft_plan last = fft_plan_for(size / 2 + 1), before = fft_plan_for(size / 4 + 1);
    return max_size(fft_layout_for(&last, 2, 1, threads).total,
                    fft_layout_for(&before, 2, 2, threads).total);
}
