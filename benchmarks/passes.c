/* Times each pass of the FFT in a ladder shaped as fib(n)'s. benchmarks/phases.py runs it:
 *
 *     passes KERNEL THREADS N
 *
 * It prints the rate of independent vector FMAs, and the best time of a ladder. Then, for each pass
 * of the best ladder: its seconds over all threads, its operations at 1.75 a double and level, the
 * bytes that it reads and writes once each, and its tasks in the last product.
 */
#define _DEFAULT_SOURCE
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "internal.h"

enum { FORWARD, ROWS, INVERSE, PASSES };

typedef struct {
    double seconds, operations, bytes, tasks;
} tally;

static const big_kernel *real;
static _Alignas(CACHE_LINE) tally tallies[MAX_THREADS][PASSES];
static _Atomic unsigned threads_seen;
static _Thread_local unsigned own_row;

static double now(void)
{
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static void count(int pass, double start, double operations, double doubles)
{
    own_row = own_row ? own_row : ++threads_seen;
    tally *t = &tallies[own_row % MAX_THREADS][pass];
    *t = (tally){t->seconds + now() - start, t->operations + operations, t->bytes + 8 * doubles,
                 t->tasks + 1};
}

static double levels_cost(double length, size_t points) { return 1.75 * length * log2(points); }

static void forward(const fft_product *p, const fft_slices *slices, size_t input, fft_factor x,
                    span columns, double *buffer)
{
    double start = now(), width = columns.end - columns.begin;
    double length = FFT_PLANES * width * slices->count * p->plan.slice_rows;
    real->fft_forward_columns(p, slices, input, x, columns, buffer);
    count(FORWARD, start, levels_cost(length, p->plan.rows), length + width * p->plan.rows);
}

static void rows(const fft_product *p, const fft_slices *slices, size_t row)
{
    double start = now(), each = FFT_PLANES * p->plan.row_length;
    double length = (p->inputs + p->outputs) * each;
    real->fft_convolve_row(p, slices, row);
    double products = (p->inputs > p->outputs ? 5 : 3.5) * p->outputs * each;
    count(ROWS, start, levels_cost(length, p->plan.row_length) + products, length);
}

static double inverse(const fft_product *p, span columns, double *buffer, fft_seam *seams)
{
    double start = now();
    double length = FFT_PLANES * p->outputs * (columns.end - columns.begin) * p->plan.rows;
    double worst = real->fft_inverse_columns(p, columns, buffer, seams);
    count(INVERSE, start, levels_cost(length, p->plan.rows) + 12 * length, 1.5 * length);
    return worst;
}

#define FMA_RATE(name, features, bytes)                                                      \
    __attribute__((target(features), optimize("fp-contract=fast"))) static double name(void) \
    {                                                                                        \
        typedef double vector __attribute__((vector_size(bytes)));                           \
        volatile double seed = 0.5;                                                          \
        vector x[12], factor = (vector){0} + seed;                                           \
        for (int i = 0; i < 12; i++)                                                         \
            x[i] = factor + i;                                                               \
        double start = now();                                                                \
        for (int round = 0; round < 2000000; round++)                                        \
            _Pragma("GCC unroll 12") for (int i = 0; i < 12; i++) x[i] = x[i] * factor + 1;  \
        double seconds = now() - start;                                                      \
        for (int i = 0; i < 12; i++)                                                         \
            seed += x[i][0];                                                                 \
        return 24e6 * (bytes / 8) / seconds;                                                 \
    }
FMA_RATE(avx512_rate, "avx512f", 64)
FMA_RATE(avx2_rate, "avx2,fma", 32)

static void total(tally sums[PASSES])
{
    memset(sums, 0, PASSES * sizeof *sums);
    for (int i = 0; i < MAX_THREADS * PASSES; i++) {
        tally *sum = &sums[i % PASSES], t = tallies[i / PASSES][i % PASSES];
        *sum = (tally){sum->seconds + t.seconds, sum->operations + t.operations,
                       sum->bytes + t.bytes, sum->tasks + t.tasks};
    }
}

int main(int argc, char **argv)
{
    big_init();
    if (argc != 4 || (real = big_find_kernel(argv[1])) == NULL)
        return 2;
    big_kernel timed = *real;
    timed.fft_forward_columns = forward, timed.fft_convolve_row = rows;
    timed.fft_inverse_columns = inverse;
    size_t bits = (size_t)(atof(argv[3]) * 0.694242);
    big_radix radix = big_choose_fft_radix(2, bits / 2, false);
    size_t size = bits / radix.width, half = big_room(size / 2 + 4);
    big_context *context = big_open(&timed, radix, (unsigned)atoi(argv[2]), (big_poll){0});
    if (context == NULL)
        return 1;
    big_use_fft(context, false);
    double *digits = big_allocate(8 * big_room_in(context, 2 * half)), best = INFINITY, rate = 0;
    if (!digits || big_prefault(context, digits, 16 * half) ||
        big_reserve_scratch(context, size, 2))
        return 1;

    tally kept[PASSES], before[PASSES], after[PASSES];
    for (double deadline = now() + 3, round = 0; round < 2 || now() < deadline; round++) {
        big_number pair[2] = {{digits, 0}, {digits + half, 0}};
        int steps = 0;
        while (size >> (steps + 1) > 300)
            steps++;
        pair[0].size = pair[1].size = size >> (steps + 1);
        for (size_t i = 0; i < pair[0].size; i++)
            digits[i] = digits[half + i] = floor((drand48() - 0.5) * (double)big_radix_base(radix));
        memset(tallies, 0, sizeof tallies);
        double start = now();
        for (; steps > 0; steps--) {
            for (int k = 0; k < 2; k++) {
                while (pair[k].size < size >> (steps + 1))
                    pair[k].digits[pair[k].size++] = 1;
                pair[k].size = size >> (steps + 1);
            }
            if (big_mix_squares(context, pair, (const int[2][2]){{1, 1}, {-2, 3}}) != BIG_OK)
                return 1;
        }
        double spent = now() - start;
        total(before);
        start = now();
        if (big_multiply(context, &(big_number){digits, 0}, pair[0], pair[1]) != BIG_OK)
            return 1;
        spent += now() - start;
        total(after);
        for (int pass = 0; pass < PASSES && spent < best; pass++)
            kept[pass] = after[pass], kept[pass].tasks -= before[pass].tasks;
        best = fmin(best, spent);
    }
    for (int round = 0; round < 10; round++)
        rate = fmax(rate, real == &big_avx512 ? avx512_rate() : avx2_rate());
    printf("%g %g\n", rate, best);
    for (int i = 0; i < PASSES; i++)
        printf("%g %g %g %g\n", kept[i].seconds, kept[i].operations, kept[i].bytes, kept[i].tasks);
    return 0;
}
