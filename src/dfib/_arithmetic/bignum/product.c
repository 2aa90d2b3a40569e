/* Products by the proved transform, as four passes of independent tasks.
 *
 * For each prime the digits are laid out as a matrix, row after row:
 *
 *              <--------- row_length --------->
 *            +------+------+------+------+------+
 *     digits |      | tile |      |      |      |   1. forward columns, a tile at a time
 *            |......|......|......|......|......|   2. each row: forward, pointwise, inverse
 *      zeros |      |      |      |      |      |   3. inverse columns, a tile at a time
 *            +------+------+------+------+------+   4. recombine the primes, and carry
 *            : rows up to a power of two, which :
 *            : are never stored or computed     :
 *
 * A tile or a row fits in the cache, so each pass crosses main memory once.
 */
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "internal.h"

typedef struct {
    big_context *context;
    ntt_plan plan;
    size_t length;  /* of one matrix */
    double *spills; /* a tile for each thread */
    pointwise pointwise;
    span primes;
    const field *fields;
    const big_number *numbers;
    matrix inputs[2][MAX_OPERANDS], outputs[2][MAX_OPERANDS]; /* [prime] */
    _Atomic uint64_t *energies; /* of each number, if they are measured */
} product;

/* The primes and the matrices that one pass covers. */
typedef struct {
    const product *product;
    span primes, matrices;
} pass;

static size_t length_of(span s) { return s.end - s.begin; }
static size_t tile_length(const ntt_plan *shape) { return shape->tree_rows * shape->tile_width; }

/* Each prime has `count` of a pass's items. Leaves the item's number among those of its own. */
static size_t take_prime(const pass *job, size_t *item, size_t count)
{
    bool second = *item >= count;
    *item -= second * count;
    return job->primes.begin + second;
}

/* The squares of a number's digits sum to at most its energy, in 1024ths of the largest square. */
enum { LARGEST_ENERGY = 1024 };

static uint64_t energy_of(double squares, int64_t base)
{
    /* A tile has at most 2^17 digits, so the rounding errors here total under 2^-8. */
    double largest = (double)largest_digit((uint64_t)base);
    return (uint64_t)((double)LARGEST_ENERGY * squares / (largest * largest)) + 2;
}

/* By Cauchy and Schwarz, no coefficient passes the mean of its factors' energies. */
static bool in_range(const product *p)
{
    uint64_t first = p->energies[0], second = p->energies[1];
    uint64_t bound = p->pointwise.kind == MULTIPLY ? ceil_div(first + second, 2)
                                                   : max_size(first, second);
    return bound <= LARGEST_ENERGY * p->context->limit;
}

static void column_task(const pass *job, size_t task, unsigned thread, bool forward)
{
    const product *p = job->product;
    const big_kernel *kernel = p->context->kernel;
    size_t place = task * p->plan.tile_width, column = place & (p->plan.row_length - 1);
    size_t which = place >> log_2(p->plan.row_length);
    size_t prime = take_prime(job, &which, length_of(job->matrices));
    size_t i = job->matrices.begin + which;
    double *spill = p->spills + thread * tile_length(&p->plan);
    const field *f = &p->fields[prime];
    if (!forward) {
        kernel->inverse_columns(f, &p->plan, p->outputs[prime][i], column, spill);
        return;
    }
    double sum = 0, *squares = p->pointwise.measured && prime == 0 ? &sum : NULL;
    matrix input = p->inputs[prime][i];
    kernel->forward_columns(f, &p->plan, input, p->numbers[i], column, spill, squares);
    if (squares != NULL)
        p->energies[i] += energy_of(sum, p->context->base);
}

static void forward_task(const void *job, size_t task, unsigned thread)
{
    column_task(job, task, thread, true);
}

static void inverse_task(const void *job, size_t task, unsigned thread)
{
    column_task(job, task, thread, false);
}

static void row_task(const void *job, size_t task, unsigned thread)
{
    const product *p = ((const pass *)job)->product;
    (void)thread;
    size_t prime = take_prime(job, &task, p->plan.rows);
    pointwise step = p->pointwise;
    size_t turns = 1;
    if (step.kind == SQUARE_EACH && p->plan.row_length >= CACHED_ROW_LENGTH)
        turns = step.inputs, step.inputs = step.outputs = 1; /* together they share twiddles */
    for (size_t i = 0; i < turns; i++)
        p->context->kernel->convolve_row(&p->fields[prime], &p->plan, &step, p->inputs[prime] + i,
                                         p->outputs[prime] + i, task);
}

static big_status run_pass(const product *p, task_function task, span primes, span matrices)
{
    size_t count = length_of(primes) * length_of(matrices);
    size_t tasks = task == row_task ? length_of(primes) * p->plan.rows
                                    : count * p->plan.row_length >> log_2(p->plan.tile_width);
    pass job = {p, primes, matrices};
    return big_team_run(p->context->team, task, &job, tasks, count * p->length);
}

/* Makes room for `matrices` matrices at the start of the scratch, and the tiles after them. */
static big_status reserve(product *p, size_t matrices)
{
    size_t tiles = big_team_size(p->context->team) * tile_length(&p->plan);
    TRY(big_grow(p->context, &p->context->scratch, matrices * p->length + tiles));
    p->spills = p->context->scratch.values + matrices * p->length;
    return BIG_OK;
}

static matrix in_scratch(const product *p, size_t slot)
{
    return (matrix){p->context->scratch.values + slot * p->length, p->plan.stride};
}

/* With a matrix for each number and each prime. */
static big_status primes_together(product *p)
{
    size_t count = max_size(p->pointwise.inputs, p->pointwise.outputs);
    TRY(reserve(p, p->primes.end * count));
    for (size_t prime = 0; prime < p->primes.end; prime++)
        for (size_t i = 0; i < count; i++)
            p->inputs[prime][i] = p->outputs[prime][i] = in_scratch(p, prime * count + i);
    TRY(run_pass(p, forward_task, p->primes, (span){0, p->pointwise.inputs}));
    return run_pass(p, row_task, p->primes, (span){0, p->pointwise.inputs});
}

/* For one output: takes the primes in turn, and borrows `spare`, so half the matrices serve. */
static big_status prime_by_prime(product *p, double *spare)
{
    const span all = {0, p->pointwise.inputs}, first = {0, 1}, second = {1, 2};
    TRY(reserve(p, all.end));
    for (size_t i = 0; i < all.end; i++)
        p->inputs[0][i] = p->inputs[1][i] = in_scratch(p, i);
    p->inputs[1][0] = (matrix){spare, p->plan.row_length};
    p->outputs[0][0] = in_scratch(p, 0);
    p->outputs[1][0] = in_scratch(p, 1);

    TRY(run_pass(p, forward_task, first, all));
    TRY(run_pass(p, row_task, first, all));
    TRY(run_pass(p, forward_task, second, (span){1, all.end})); /* these may lie inside `spare` */
    TRY(run_pass(p, forward_task, second, first));
    return run_pass(p, row_task, second, all);
}

big_status ntt_convolve(big_context *context, convolution *out, const big_number *numbers,
                        pointwise step, size_t size, double *spare)
{
    if (size >> (TWO_ADICITY - 1) != 0)
        return BIG_OUT_OF_RANGE;
    product p;
    p.context = context, p.plan = ntt_plan_for(size), p.pointwise = step, p.numbers = numbers;
    p.primes = (span){0, step.own_field != NULL ? 1 : 2};
    p.fields = step.own_field != NULL ? step.own_field : ntt_fields;
    p.length = p.plan.rows * p.plan.stride;
    p.energies = (_Atomic uint64_t[2]){0, 0};
    if (spare != NULL && step.outputs == 1 && step.inputs > 1 && size > ROOMY_LENGTH)
        TRY(prime_by_prime(&p, spare));
    else
        TRY(primes_together(&p));
    if (step.measured && !in_range(&p))
        return BIG_OUT_OF_RANGE;
    out->length = p.length;
    out->shared = (recombination){
        .products = 1,
        .row_shift = log_2(p.plan.row_length),
        .row_padding = p.plan.stride - p.plan.row_length,
        .own_field = step.own_field,
        /* The transform stops at polynomials of two coefficients, one level short. */
        .doublings = (unsigned)log_2(p.plan.tree_rows * p.plan.row_length) - 1,
        .base = (double)context->base,
    };
    for (size_t i = 0; i < step.outputs; i++)
        for (size_t prime = 0; prime < 2; prime++)
            out->residues[i][prime] = prime < p.primes.end ? p.outputs[prime][i].values : NULL;
    if (p.plan.rows == 1)
        return BIG_OK;
    return run_pass(&p, inverse_task, p.primes, (span){0, step.outputs});
}

typedef struct {
    const big_kernel *kernel;
    const convolution *source;
    const big_number *out;
    size_t size;
} carry_job;

static void carry_task(const void *job, size_t task, unsigned thread)
{
    const carry_job *c = job;
    (void)thread;
    recombination r = c->source->shared;
    size_t chunks = ceil_div(c->size, CHUNK_LENGTH), first = task / chunks * r.products;
    for (size_t i = 0; i < r.products; i++) {
        r.residues[i][0] = c->source->residues[first + i][0];
        r.residues[i][1] = c->source->residues[first + i][1];
        r.out[i] = c->out[first + i].digits;
    }
    c->kernel->recombine(&r, chunk_span(task % chunks, c->size));
}

big_status ntt_carry(big_context *context, const convolution *source, big_number *out, size_t count,
                     size_t size)
{
    const carry_job job = {context->kernel, source, out, size};
    const size_t tasks = count / source->shared.products * ceil_div(size, CHUNK_LENGTH);
    TRY(big_team_run(context->team, carry_task, &job, tasks, 2 * count * source->length));
    for (size_t i = 0; i < count; i++) {
        out[i].size = size;
        trim(&out[i]);
    }
    return BIG_OK;
}

static int64_t magnitude_of(const int weights[2]) { return llabs(weights[0]) + llabs(weights[1]); }

/* Numbers of `size` digits, each a sum of up to `summands` products of digits. If there are
 * weights, there are two outputs, and they are mixed. */
static big_status convolve(big_context *context, big_number *out, const big_number *numbers,
                           pointwise step, const int (*weights)[2], size_t size, size_t summands)
{
    step.measured = summands > context->limit;
    if (step.measured && step.kind == SUM_SQUARE)
        return BIG_OUT_OF_RANGE;
    convolution source;
    TRY(ntt_convolve(context, &source, numbers, step, size, out->digits));
    source.shared.products = weights != NULL ? 2 : 1;
    for (size_t i = 0; weights != NULL && i < 2; i++) {
        source.shared.weights[i][0] = weights[i][0], source.shared.weights[i][1] = weights[i][1];
        if (magnitude_of(weights[i]) > BIG_UNCARRIED_WEIGHT ||
            context->base >> BIG_UNCARRIED_BITS == 0)
            source.shared.carried_first = true;
    }
    return ntt_carry(context, &source, out, step.outputs, size + 1);
}

static bool is_for_fft(const big_context *context, big_number x, big_number y, bool square)
{
    const size_t longer = max_size(x.size, y.size);
    return longer <= context->fft_limits[square] && fft_suits(min_size(x.size, y.size), longer);
}

big_status big_multiply(big_context *context, big_number *out, big_number x, big_number y)
{
    bool square = x.digits == y.digits && x.size == y.size;
    if (is_for_fft(context, x, y, square))
        return fft_convolve(context, out, (big_number[]){x, y}, square ? 1 : 2, NULL);
    pointwise step = {square ? SQUARE_EACH : MULTIPLY, .inputs = square ? 1 : 2, .outputs = 1};
    return convolve(context, out, (big_number[]){x, y}, step, NULL, x.size + y.size,
                    min_size(x.size, y.size));
}

big_status big_mix_squares(big_context *context, big_number pair[2], const int weights[2][2])
{
    for (size_t i = 0; i < 2; i++)
        if (magnitude_of(weights[i]) > BIG_MAX_WEIGHT)
            return BIG_OUT_OF_RANGE;
    if (is_for_fft(context, pair[0], pair[1], true))
        return fft_convolve(context, pair, pair, 2, weights);
    size_t longer = max_size(pair[0].size, pair[1].size);
    pointwise step = {SQUARE_EACH, .inputs = 2, .outputs = 2};
    return convolve(context, pair, pair, step, weights, 2 * longer, longer);
}

/* Of the heaviest sum: with each weight counted for every product that it covers, or just once. */
static double heaviest(const big_square_sums *s, bool by_product)
{
    double most = 0;
    for (size_t sum = 0; sum < s->sums; sum++) {
        double total = 0;
        for (size_t m = 0; m < 2 * s->order - 1; m++) {
            size_t products = by_product ? min_size(m + 1, 2 * s->order - 1 - m) : 1;
            total += fabs(s->weights[sum][m]) * (double)products;
        }
        most = total > most ? total : most;
    }
    return most;
}

big_status big_sum_square(big_context *context, big_number *out, const big_number *x,
                          const big_square_sums *sums)
{
    if (sums->order - 1 >= BIG_MAX_ORDER || sums->sums - 1 >= BIG_MAX_SUMS)
        return BIG_OUT_OF_RANGE;
    double load = heaviest(sums, true);
    if (load > BIG_MAX_LOAD)
        return BIG_OUT_OF_RANGE;
    size_t longest = 0;
    for (size_t i = 0; i < sums->order; i++)
        longest = max_size(longest, x[i].size);
    weighing how = load <= (double)LIGHT_LOAD                      ? LIGHT
                 : heaviest(sums, false) <= (double)MODERATE_WEIGHT ? MODERATE
                                                                    : HEAVY;
    uint32_t used[BIG_MAX_SUMS / SUMS_ABREAST + 1] = {0};
    for (size_t sum = 0; sum < sums->sums; sum++)
        for (size_t m = 0; m < 2 * sums->order - 1; m++)
            used[sum / SUMS_ABREAST] |= (uint32_t)(sums->weights[sum][m] != 0) << m;
    pointwise step = {SUM_SQUARE, sums->order, sums->sums, sums, how, .used = used};
    return convolve(context, out, x, step, NULL, 2 * longest, longest * (size_t)load);
}
