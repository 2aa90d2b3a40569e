/* The kernel on its own, for the sanitizers and for emulated CPUs, where there is no Python.
 *
 * Every result is compared with the same sum or product modulo two 62-bit primes, and every
 * buffer has exactly the size that bignum.h asks for.
 */
#include <fenv.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "bignum.h"

__extension__ typedef __int128 wide;

static const int64_t primes[] = {(INT64_C(1) << 62) - 57, (INT64_C(1) << 62) - 87};
static const big_poll never;
static long passed, failed;

#define EXPECT(condition)                                               \
    do {                                                                \
        if (condition) {                                                \
            passed++;                                                   \
        } else {                                                        \
            failed++;                                                   \
            fprintf(stderr, "line %d: %s\n", __LINE__, #condition);     \
        }                                                               \
    } while (0)

typedef struct {
    big_context *context;
    big_radix radix;
    int64_t base;
} bench;

/* The extremes put every digit at the bound, and so a coefficient at its own. */
typedef enum { RANDOM, LARGEST, SMALLEST, ALTERNATING, SPARSE, PATTERNS } pattern;

static uint64_t random_word(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state ^ state >> 29;
}

static int64_t digit_bound(const bench *b) { return b->base / 2 + (b->base >> 12); }

static big_number room_for(size_t digits)
{
    return (big_number){malloc(digits * sizeof(double)), 0};
}

static void fill(const bench *b, big_number *x, size_t size, pattern kind)
{
    int64_t bound = digit_bound(b);
    for (size_t i = 0; i < size; i++) {
        int64_t any = (int64_t)(random_word() % (uint64_t)(2 * bound)) - bound;
        int64_t choices[] = {any, bound, -bound, i % 2 ? bound : -bound, i % 9001 ? 0 : any};
        x->digits[i] = (double)choices[kind];
    }
    if (size > 0 && x->digits[size - 1] == 0)
        x->digits[size - 1] = 1;
    x->size = size;
}

static big_number make(const bench *b, size_t size, size_t room, pattern kind)
{
    big_number x = room_for(room);
    fill(b, &x, size, kind);
    return x;
}

static wide residue(const bench *b, big_number x, int64_t p)
{
    wide r = 0;
    for (size_t i = x.size; i-- > 0;)
        r = (r * b->base + (int64_t)x.digits[i]) % p;
    return r;
}

static bool well_formed(const bench *b, big_number x)
{
    for (size_t i = 0; i < x.size; i++)
        if (fabs(x.digits[i]) > (double)digit_bound(b) || x.digits[i] != rint(x.digits[i]))
            return false;
    return x.size == 0 || x.digits[x.size - 1] != 0;
}

static void expect_value(const bench *b, big_number x, const wide expected[2])
{
    EXPECT(well_formed(b, x));
    for (size_t k = 0; k < 2; k++)
        EXPECT((residue(b, x, primes[k]) - expected[k]) % primes[k] == 0);
}

static void check_product(const bench *b, size_t x_size, size_t y_size, pattern kind)
{
    /* The factors lie inside the output, as they do in the last step of a ladder. */
    big_number out = room_for(big_room_in(b->context, x_size + y_size));
    big_number x = out, y = {out.digits + x_size, 0};
    fill(b, &x, x_size, kind);
    fill(b, &y, y_size, kind == SMALLEST ? LARGEST : kind);
    wide expected[2];
    for (size_t k = 0; k < 2; k++)
        expected[k] = residue(b, x, primes[k]) * residue(b, y, primes[k]);
    EXPECT(big_multiply(b->context, &out, x, y) == BIG_OK);
    expect_value(b, out, expected);
    free(out.digits);
}

static void check_mixed_squares(const bench *b, size_t size, int weight, pattern kind)
{
    const int weights[2][2] = {{weight - 3, 3}, {-1, 4}};
    size_t room = big_room_in(b->context, 2 * size);
    big_number pair[2] = {make(b, size, room, kind), make(b, size - size / 7, room, kind)};
    big_number square = room_for(room);
    wide first[2], mixed[2][2];
    for (size_t k = 0; k < 2; k++) {
        wide x = residue(b, pair[0], primes[k]), y = residue(b, pair[1], primes[k]);
        first[k] = x * x % primes[k];
        for (size_t i = 0; i < 2; i++)
            mixed[i][k] = weights[i][0] * first[k] + weights[i][1] * (y * y % primes[k]);
    }
    EXPECT(big_multiply(b->context, &square, pair[0], pair[0]) == BIG_OK);
    expect_value(b, square, first);
    EXPECT(big_mix_squares(b->context, pair, weights) == BIG_OK);
    for (size_t i = 0; i < 2; i++) {
        expect_value(b, pair[i], mixed[i]);
        free(pair[i].digits);
    }
    free(square.digits);
}

static void check_squares(const bench *b, size_t size, pattern kind)
{
    check_mixed_squares(b, size, BIG_UNCARRIED_WEIGHT, kind);
    check_mixed_squares(b, size, BIG_MAX_WEIGHT, kind);
}

/* With weights that are all positive and make up `load`, so that the extremes reach the bound. */
static void check_square_sums(const bench *b, size_t size, size_t order, size_t count, size_t load,
                              pattern kind)
{
    big_square_sums sums = {order, count, {{0}}};
    big_number x[BIG_MAX_SUMS];
    wide residues[BIG_MAX_ORDER][2], expected[BIG_MAX_SUMS][2] = {{0}};
    for (size_t i = 0; i < order || i < count; i++)
        x[i] = make(b, i < order ? size : 0, big_room(2 * size), kind);
    for (size_t i = 0; i < 2 * order; i++)
        residues[i / 2][i % 2] = residue(b, x[i / 2], primes[i % 2]);
    for (size_t sum = 0; sum < count; sum++) {
        for (size_t m = 0; m < 2 * order - 1; m++)
            sums.weights[sum][m] = (double)(load / (order * order));
        sums.weights[sum][sum % (2 * order - 1)] *= sum == 0 ? 1 : -1;
        for (size_t k = 0; k < 2; k++)
            for (size_t i = 0; i < order * order; i++)
                expected[sum][k] += residues[i / order][k] * residues[i % order][k] % primes[k] *
                                    (int64_t)sums.weights[sum][i / order + i % order];
    }
    EXPECT(big_sum_square(b->context, x, x, &sums) == BIG_OK);
    for (size_t i = 0; i < order || i < count; i++) {
        if (i < count)
            expect_value(b, x[i], expected[i]);
        free(x[i].digits);
    }
}

static void check_sums(const bench *b, size_t size, size_t count, pattern kind)
{
    big_number x = make(b, size, size, kind), factors = make(b, count, count, kind);
    big_number out = room_for(big_room(size + count));
    big_term terms[BIG_MAX_TERMS];
    for (size_t i = 0; i < count; i++)
        terms[i] = (big_term){factors.digits[i], x, i};
    wide product[2], sum[2];
    for (size_t k = 0; k < 2; k++) {
        product[k] = residue(b, x, primes[k]) * residue(b, factors, primes[k]);
        sum[k] = product[k] + residue(b, factors, primes[k]);
    }
    EXPECT(big_combine(b->context, &out, terms, count) == BIG_OK);
    expect_value(b, out, product);
    big_add_short(b->context, &out, factors);
    expect_value(b, out, sum);
    free(x.digits);
    free(factors.digits);
    free(out.digits);
}

/* Out to limbs or text, and back again. */
static void check_conversions(const bench *b, size_t size, pattern kind)
{
    big_number x = make(b, size, size, kind), back;
    bool negative = x.digits[size - 1] < 0;
    size_t width = b->radix.width;
    wide expected[2] = {residue(b, x, primes[0]), residue(b, x, primes[1])};
    uint64_t found;
    EXPECT(big_residue(b->context, x, &found) == BIG_OK && found < BIG_CHECK_PRIME);
    EXPECT((residue(b, x, (int64_t)BIG_CHECK_PRIME) - found) % BIG_CHECK_PRIME == 0);
    if (b->radix.symbol == 2) {
        size_t count = (size * width + 63) / 64;
        uint64_t *limbs = malloc(count * sizeof *limbs);
        back = room_for(big_room(64 * count / width + 2));
        EXPECT(big_to_limbs(b->context, limbs, x) == BIG_OK);
        EXPECT(big_from_limbs(b->context, &back, limbs, count, negative) == BIG_OK);
        uint64_t whole, fifth, spill = 0;
        EXPECT(big_limbs_residue(b->context, limbs, count, &whole) == BIG_OK);
        EXPECT((negative ? whole + found : whole - found) % BIG_CHECK_PRIME == 0);
        for (size_t i = 0; i < count; i++)
            spill += limbs[i] % 5;
        limbs[0] += (limbs[0] < 5 ? 5 : 0) - spill % 5;
        EXPECT(big_limbs_residue(b->context, limbs, count, &whole) == BIG_OK);
        EXPECT(big_divide_by_five(b->context, limbs, count) == BIG_OK);
        EXPECT(big_limbs_residue(b->context, limbs, count, &fifth) == BIG_OK);
        EXPECT(5 * fifth % BIG_CHECK_PRIME == whole);
        free(limbs);
    } else {
        EXPECT(big_normalise(b->context, &x) == BIG_OK);
        char *text = malloc(x.size * width);
        back = room_for(x.size + 2);
        EXPECT(big_to_text(b->context, text, x) == BIG_OK);
        big_from_text(b->context, &back, text, x.size * width, negative);
        free(text);
    }
    expect_value(b, back, expected);
    free(x.digits);
    free(back.digits);
}

static bench open_bench(const big_kernel *kernel, big_radix radix, unsigned threads, big_poll poll)
{
    return (bench){big_open(kernel, radix, threads, poll), radix, (int64_t)big_radix_base(radix)};
}

static void check_sizes(const big_kernel *kernel, unsigned symbol, unsigned threads, size_t largest)
{
    pattern kind = RANDOM;
    for (size_t size = 1; size <= largest; size += 1 + size / 4, kind = (kind + 1) % PATTERNS) {
        big_radix radix = big_choose_radix(symbol, size * (symbol == 2 ? 43 : 13));
        bench b = open_bench(kernel, radix, threads, never);
        check_product(&b, size, size, kind);
        check_product(&b, size, 1 + size / 9, kind);
        check_squares(&b, size, kind);
        check_sums(&b, size, size < 5000 ? BIG_MAX_TERMS : 3, kind);
        check_conversions(&b, size, kind);
        big_close(b.context);
    }
}

/* The narrowest bases have the least slack for a carry. */
static void check_narrow_bases(const big_kernel *kernel)
{
    const big_radix radices[] = {{2, 31}, {2, BIG_UNCARRIED_BITS}, {10, 9}, {10, 10}};
    for (size_t i = 0; i < 4; i++) {
        bench b = open_bench(kernel, radices[i], 1, never);
        for (pattern kind = RANDOM; kind < PATTERNS; kind++)
            check_squares(&b, 5000, kind);
        big_close(b.context);
    }
}

/* At four times the limit, with digits near half the bound, a product just fits or just fails. */
static void check_measured(const bench *b, size_t size)
{
    for (size_t trial = 0; trial < 4; trial++) {
        const bool square = trial % 2, fits = trial < 2;
        const double digit = floor((double)digit_bound(b) * (fits ? 0.4995 : 0.5005));
        big_number x = room_for(size), y = square ? x : room_for(size);
        big_number out = room_for(big_room(2 * size));
        for (x.size = y.size = 0; x.size < size; x.size++, y.size++)
            y.digits[y.size] = -digit, x.digits[x.size] = digit;
        EXPECT(big_multiply(b->context, &out, x, y) == (fits ? BIG_OK : BIG_OUT_OF_RANGE));
        wide expected[2];
        for (size_t k = 0; k < 2; k++)
            expected[k] = residue(b, x, primes[k]) * residue(b, y, primes[k]);
        if (fits)
            expect_value(b, out, expected);
        free(out.digits), free(x.digits), free(square ? NULL : y.digits);
    }
}

/* At the most digits that a radix allows, one past it, and with smaller digits further still. */
static void check_limits(const big_kernel *kernel, unsigned symbol, size_t largest)
{
    for (big_radix radix = big_choose_radix(symbol, 1); big_radix_limit(radix) <= largest;
         radix.width--) {
        size_t limit = big_radix_limit(radix);
        bench b = open_bench(kernel, radix, 2, never);
        for (pattern kind = LARGEST; kind <= ALTERNATING; kind++) {
            check_product(&b, limit, limit, kind);
            check_squares(&b, limit, kind);
        }
        big_number x = make(&b, limit + 1, big_room(2 * limit + 2), LARGEST);
        EXPECT(big_multiply(b.context, &x, x, x) == BIG_OUT_OF_RANGE);
        free(x.digits);
        if (4 * limit <= largest) {
            check_product(&b, 2 * limit, 2 * limit, RANDOM);
            check_squares(&b, 2 * limit, RANDOM);
            check_measured(&b, 4 * limit);
        }
        big_close(b.context);
    }
}

static void check_polynomials(const big_kernel *kernel, size_t largest)
{
    bench b = open_bench(kernel, (big_radix){2, 31}, 2, never);
    size_t limit = big_radix_limit(b.radix);
    for (size_t order = 1; order <= BIG_MAX_ORDER; order++) {
        pattern kind = (pattern)(order % PATTERNS);
        check_square_sums(&b, 70 * order, order, 2 * order - 1, BIG_MAX_LOAD, kind);
        check_square_sums(&b, 300, order, order, 2 * order * order, kind);
        check_square_sums(&b, 300, order, 1, 2 * order * order, kind);
        check_square_sums(&b, limit / BIG_MAX_LOAD, order, 1, BIG_MAX_LOAD, LARGEST);
    }
    check_square_sums(&b, largest, 3, 1, limit / largest % BIG_MAX_LOAD, RANDOM);
    size_t too_long = limit / BIG_MAX_LOAD + 1;
    big_number x = make(&b, too_long, big_room(2 * too_long), RANDOM);
    big_square_sums heavy = {1, 1, {{BIG_MAX_LOAD}}};
    EXPECT(big_sum_square(b.context, &x, &x, &heavy) == BIG_OUT_OF_RANGE);
    free(x.digits);
    big_close(b.context);
}

/* The coefficients are all a, so the sum a^2 (n + 1) - a^2 n is a^2 as far as the inputs go. Since
 * they are centred, m / 2 and m / 2 + 1 are the extremes. */
static void check_word_sums(const bench *b, uint64_t m, uint64_t a, size_t length)
{
    uint64_t *x = malloc((2 * length - 1) * sizeof *x), *out = malloc(3 * length * sizeof *out);
    for (size_t i = 0; i < 2 * length - 1; i++)
        x[i] = a;
    const big_words inputs[] = {{x, length, 1}, {x, length, 2}};
    const big_product_sum sums[] = {
        {out, 0, length, 2, {{0, 0, false, false}, {0, 1, true, true}}},
        {out + length, 1, 2 * length - 1, 2, {{0, 1, false, false}, {1, 1, false, false}}},
    };
    EXPECT(big_polynomial_sums(b->context, m, inputs, 2, sums, 2) == BIG_OK);
    __extension__ const unsigned __int128 square = (unsigned __int128)a * a % m;
    bool right = true;
    for (size_t i = 0; i < length; i++)
        right &= out[i] == square;
    for (size_t n = 1; n < 2 * length; n++)
        right &= out[length + n - 1] == square * 2 * (n < length ? n + 1 : 2 * length - 1 - n) % m;
    EXPECT(right);
    free(x);
    free(out);
}

/* The middle of a product of 2 `length` by `length` + 1 coefficients, whose top may wrap round. */
static void check_middle_product(const bench *b, uint64_t m, size_t length)
{
    uint64_t *x = malloc(2 * length * sizeof *x), *out = malloc(length * sizeof *out);
    for (size_t i = 0; i < 2 * length; i++)
        x[i] = random_word() % m;
    const big_words inputs[] = {{x, 2 * length, 1}, {x, length + 1, 1}};
    const big_product_sum middle = {out, length, length, 1, {{0, 1, false, false}}};
    EXPECT(big_polynomial_sums(b->context, m, inputs, 2, &middle, 1) == BIG_OK);
    for (size_t k = 0; k < length; k += length - 1) {
        __extension__ unsigned __int128 total = 0, factor;
        for (size_t i = 0; i <= length; i++)
            factor = x[i], total += factor * x[length + k - i] % m;
        EXPECT(out[k] == total % m);
    }
    free(x);
    free(out);
}

/* The remainder and the polynomial agree at x = 1, which is a root of this rule. */
static void check_fold(const bench *b, size_t order, size_t size, bool times_x, pattern kind)
{
    const big_lag lags[] = {{1, BIG_MAX_FOLD_WEIGHT / 2}, {order, 1 - BIG_MAX_FOLD_WEIGHT / 2}};
    const size_t slot = (size / BIG_SLOT_STEP + 1) * BIG_SLOT_STEP, count = 2 * order - 1;
    const size_t places = slot + (order / BIG_SLOT_STEP + 1) * BIG_SLOT_STEP;
    double *in = calloc(count * slot, sizeof *in), *out = malloc(order * 2 * places * sizeof *out);
    wide difference = 0;
    for (size_t m = 0; m < count; m++) {
        big_number x = {in + m * slot, 0};
        fill(b, &x, size, kind);
        difference += residue(b, x, primes[0]);
    }
    EXPECT(big_fold(b->context, (big_slots){out, 2 * places}, (big_slots){in, slot}, places,
                    (big_signature){order, 2, lags}, times_x) == BIG_OK);
    for (size_t m = 0; m < order; m++) {
        big_number x = {out + m * 2 * places, 2 * places};
        while (x.size > 0 && x.digits[x.size - 1] == 0)
            x.size--;
        EXPECT(well_formed(b, x));
        difference -= residue(b, x, primes[0]);
    }
    EXPECT(difference % primes[0] == 0);
    free(in);
    free(out);
}

static size_t lesser(size_t a, size_t b) { return a < b ? a : b; }

/* Coefficient m of p(x) q(-x), modulo a prime. */
static wide mirrored_product(const bench *b, big_polynomial p, big_polynomial q, size_t m,
                             int64_t prime)
{
    wide total = 0;
    for (size_t i = 0; i <= m && i < q.count; i++)
        if (m - i < p.count) {
            wide product = residue(b, p.at[m - i], prime) * residue(b, q.at[i], prime) % prime;
            total += i % 2 ? -product : product;
        }
    return total;
}

/* With the ALTERNATING pattern the coefficients grow along the polynomials, as they do when many
 * roots are large. With LARGEST their signs alternate, so that the products in N(x) Q(-x) add up. */
static void check_halving(const bench *b, size_t order, size_t size, uint64_t index, pattern kind)
{
    enum { MOST = 41 };
    big_number given[2][MOST], at[2][MOST];
    const size_t counts[] = {lesser(order, index + 1), lesser(order, index) + 1};
    for (size_t k = 0; k < 2; k++)
        for (size_t i = 0; i < counts[k]; i++) {
            size_t length = kind == ALTERNATING ? size * i / order
                          : kind == SPARSE && i % 2 ? 0 : size;
            pattern own = kind == LARGEST && k == 1 && i % 2 ? SMALLEST : kind;
            given[k][i] = make(b, length, length + 1, own);
        }
    given[1][0].digits[0] = 1, given[1][0].size = 1;
    memcpy(at, given, sizeof at);
    big_series_term term = {{at[0], counts[0]}, {at[1], counts[1]}, index};
    big_number room = room_for(big_halving_room(&term));
    EXPECT(big_halve(b->context, &term, room.digits) == BIG_OK && term.index == index / 2);
    for (size_t k = 0; k < 2; k++) {
        const big_polynomial found = k == 0 ? term.top : term.bottom;
        const big_polynomial p = {given[k], counts[k]}, q = {given[1], counts[1]};
        EXPECT(found.count == lesser(counts[k], index / 2 + 1));
        for (size_t j = 0; j < found.count; j++) {
            const size_t m = 2 * j + (k == 0 && index % 2);
            expect_value(b, found.at[j], (wide[]){mirrored_product(b, p, q, m, primes[0]),
                                                  mirrored_product(b, p, q, m, primes[1])});
        }
    }
    for (size_t k = 0; k < 2; k++)
        for (size_t i = 0; i < counts[k]; i++)
            free(given[k][i].digits);
    free(room.digits);
}

/* At the longest coefficients that the radix allows, packed and not; and at every count. */
static void check_halvings(const big_kernel *kernel, big_radix radix, unsigned threads)
{
    bench b = open_bench(kernel, radix, threads, never);
    const size_t limit = big_radix_limit(radix);
    for (size_t order = 1; order <= 40; order += order < 18 ? 1 : 11) {
        const size_t longest = limit / (order + 1) - 1;
        const uint64_t indices[] = {2, 3, order + 2, order + 3, 2 * order + 1, 100};
        for (size_t k = 0; k < 6; k++) {
            const size_t size = lesser(k % 2 ? 130 : 1 + k, longest);
            check_halving(&b, order, size, indices[k], (order + k) % PATTERNS);
        }
        if (order % 4 == 0 || order == 17)
            check_halving(&b, order, longest, 100 + order % 8 / 4, LARGEST);
    }
    big_number one = {(double[]){1}, 1}, x = make(&b, limit / 2, limit / 2, RANDOM);
    big_series_term too_long = {{(big_number[]){x}, 1}, {(big_number[]){one, x}, 2}, 9};
    EXPECT(big_halve(b.context, &too_long, x.digits) == BIG_OUT_OF_RANGE);
    free(x.digits);
    big_close(b.context);
}

/* Moduli with roots of their own, at the extremes of that form, and some that only look so. Each has
 * a context to itself, and the shortest ones run out of roots on the way. */
static void check_own_fields(const big_kernel *kernel, size_t largest)
{
    const uint64_t moduli[] = {12289, 65537, 998244353, 1073692673, 6597069766657, 4097, 4294967297};
    for (size_t k = 0; k < sizeof moduli / sizeof *moduli; k++) {
        bench b = open_bench(kernel, (big_radix){2, 31}, 2, never);
        for (size_t length = 600; length < largest / 2; length += length - 151)
            check_word_sums(&b, moduli[k], moduli[k] / 2 + length % 2, length);
        check_word_sums(&b, moduli[k], moduli[k] / 2, 4096);
        check_word_sums(&b, moduli[k], moduli[k] / 2, 5);
        big_close(b.context);
    }
}

static void check_long_recurrences(const big_kernel *kernel, size_t largest)
{
    const uint64_t moduli[] = {1, 2, 998244353, UINT64_C(1) << 40, (UINT64_C(1) << 43) - 1, UINT64_MAX};
    const big_radix radices[] = {{2, BIG_MAX_FOLD_BITS}, {2, 31}, {10, 9}, {10, 12}};
    for (size_t i = 0; i < 4; i++) {
        bench b = open_bench(kernel, radices[i], 1 + (unsigned)i % 3, never);
        for (size_t length = 1; length < largest / 4; length += 1 + length * (i + 1))
            for (size_t k = 0; k < 6; k++)
                check_word_sums(&b, moduli[k], (moduli[k] / 2 + length % 2) % moduli[k], length);
        for (size_t whole = 128; whole <= 16384; whole *= 2)
            for (size_t extra = 0; extra < 2; extra++) {
                check_middle_product(&b, moduli[2 + i % 2], whole / 2 + extra);
                check_middle_product(&b, UINT64_MAX, whole / 6 + extra);
            }
        for (pattern kind = RANDOM; kind < PATTERNS; kind++)
            check_fold(&b, 2 + 17 * kind, 9000 / (1 + kind * kind * kind), kind % 2, kind);
        big_close(b.context);
    }
}

/* Every shape of the FFT's top levels, with the factors inside an output of just the room asked. */
static void check_fft(const big_kernel *kernel, unsigned symbol, unsigned threads, size_t largest)
{
    for (size_t size = 1; size <= largest; size += 1 + size / (size < 9000 ? 16 : 3)) {
        const uint64_t length = size * (symbol == 2 ? 43 : 12);
        big_radix radix = big_choose_fft_radix(symbol, length, true);
        radix.width -= (unsigned)(size % 2);
        bench b = open_bench(kernel, radix, threads, never);
        big_use_fft(b.context, false);
        check_product(&b, size, size - lesser(size % 5, size / 5), RANDOM);
        check_mixed_squares(&b, size, size % 3 ? BIG_MAX_WEIGHT : 5, RANDOM);
        check_product(&b, size, size, SPARSE);
        EXPECT(big_worst_rounding(b.context) < 0.2);
        EXPECT(size < 9 || big_worst_rounding(b.context) > 0);
        big_close(b.context);
    }
}

static big_status square_by_fft(const big_kernel *kernel, size_t size, pattern kind)
{
    bench b = open_bench(kernel, (big_radix){2, 42}, 2, never);
    big_use_fft(b.context, true);
    big_number x = make(&b, size, big_room_in(b.context, 2 * size), kind);
    const big_status status = big_multiply(b.context, &x, x, x);
    free(x.digits);
    big_close(b.context);
    return status;
}

static void check_fft_guards(const big_kernel *kernel)
{
    EXPECT(square_by_fft(kernel, 4096, RANDOM) == BIG_OK);
    EXPECT(square_by_fft(kernel, 70000, RANDOM) == BIG_INEXACT);
    for (pattern kind = LARGEST; kind <= ALTERNATING; kind++)
        EXPECT(square_by_fft(kernel, 4096, kind) == BIG_INEXACT);
    big_plant_fault(BIG_WRONG_COEFFICIENT);
    EXPECT(square_by_fft(kernel, 4096, RANDOM) == BIG_INEXACT);
}

static int always_cancel(void *argument, double work) { return argument == NULL && work >= 0; }

static big_status try_square(const big_kernel *kernel, big_poll poll)
{
    enum { SIZE = 20000 };
    bench b = open_bench(kernel, (big_radix){2, 38}, 3, poll);
    if (b.context == NULL)
        return BIG_NO_MEMORY;
    big_number x = make(&b, SIZE, big_room(2 * SIZE), RANDOM);
    big_status status = big_multiply(b.context, &x, x, x);
    free(x.digits);
    big_close(b.context);
    return status;
}

static void check_failures(const big_kernel *kernel)
{
    /* The context, the team, two workers and the scratch; then none. */
    const big_status expected[] = {BIG_NO_MEMORY, BIG_NO_MEMORY, BIG_OK,
                                   BIG_OK,        BIG_NO_MEMORY, BIG_OK};
    for (long nth = 1; nth <= 6; nth++) {
        big_fail_allocation(nth);
        EXPECT(try_square(kernel, never) == expected[nth - 1]);
    }
    EXPECT(big_fail_allocation(0) == 1);
    EXPECT(try_square(kernel, (big_poll){always_cancel, NULL}) == BIG_CANCELLED);
    EXPECT(big_live_blocks() == 0);
}

static void check_rounding_mode(const big_kernel *kernel)
{
    fesetround(FE_UPWARD);
    check_sizes(kernel, 10, 2, 10000);
    check_fft(kernel, 2, 2, 1000);
    volatile double tiny = 0x1p-80;
    EXPECT(1 + tiny > 1);
    fesetround(FE_TONEAREST);
}

int main(int argc, char **argv)
{
    const char *names[] = {"avx512", "avx2", "neon"};
    const unsigned thread_counts[] = {1, 2, 5};
    size_t largest = argc > 1 ? strtoull(argv[1], NULL, 10) : 300000;
    big_init();
    for (size_t i = 0; i < 3; i++) {
        const big_kernel *kernel = big_find_kernel(names[i]);
        if (kernel == NULL)
            continue;
        printf("checking %s, with factors of up to %zu digits\n", names[i], largest);
        for (unsigned symbol = 2; symbol <= 10; symbol += 8) {
            for (size_t t = 0; t < 3; t++)
                check_sizes(kernel, symbol, thread_counts[t], largest);
            check_limits(kernel, symbol, largest);
            check_fft(kernel, symbol, symbol == 2 ? 3 : 1, largest);
        }
        check_narrow_bases(kernel);
        check_polynomials(kernel, largest);
        check_long_recurrences(kernel, largest);
        check_own_fields(kernel, largest);
        check_halvings(kernel, (big_radix){2, 40}, 1);
        check_halvings(kernel, (big_radix){10, 12}, 3);
        check_fft_guards(kernel);
        check_failures(kernel);
        check_rounding_mode(kernel);
    }
    printf("%ld passed, %ld failed\n", passed, failed);
    return failed > 0 || passed == 0;
}
