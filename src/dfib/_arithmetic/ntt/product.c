/* Products, as four passes of independent tasks.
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
#include <stdlib.h>

#include "internal.h"

/* One matrix, with the number that it is made from. */
typedef struct {
    const field *field;
    matrix matrix;
    ntt_number source;
} transform;

typedef struct {
    ntt_context *context;
    plan plan;
    size_t length;  /* of one matrix */
    double *spills; /* a tile for each thread */
    pointwise pointwise;
    const transform *transforms; /* of the pass under way */
} product;

static size_t tile_length(const plan *shape) { return shape->tree_rows * shape->tile_width; }
static size_t tiles_across(const plan *shape) { return shape->row_length / shape->tile_width; }

static void column_task(const product *p, size_t task, unsigned thread, bool forward)
{
    const ntt_kernel *kernel = p->context->kernel;
    const transform *t = &p->transforms[task / tiles_across(&p->plan)];
    size_t column = task % tiles_across(&p->plan) * p->plan.tile_width;
    double *spill = p->spills + thread * tile_length(&p->plan);
    if (forward)
        kernel->forward_columns(t->field, &p->plan, t->matrix, t->source, column, spill);
    else
        kernel->inverse_columns(t->field, &p->plan, t->matrix, column, spill);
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
    const product *p = job;
    (void)thread;
    size_t operands = p->pointwise == SQUARE_FIRST ? 1 : 2;
    const transform *t = &p->transforms[task / p->plan.rows * operands];
    p->context->kernel->convolve_row(t->field, &p->plan, p->pointwise, t[0].matrix,
                                     t[operands - 1].matrix, task % p->plan.rows);
}

static ntt_status run_pass(product *p, task_function task, const transform *transforms,
                           size_t count)
{
    size_t tasks = count * (task == row_task ? p->plan.rows : tiles_across(&p->plan));
    p->transforms = transforms;
    return ntt_team_run(p->context->team, task, p, tasks, count * p->length);
}

typedef struct {
    const ntt_kernel *kernel;
    recombination recombination;
    size_t size;
} carry_job;

static void carry_task(const void *job, size_t chunk, unsigned thread)
{
    const carry_job *c = job;
    (void)thread;
    c->kernel->recombine(&c->recombination, chunk_span(chunk, c->size));
}

static ntt_status recombine(const product *p, recombination r, ntt_number *out, size_t size)
{
    /* The transform stops at polynomials of two coefficients, one level short. */
    r.doublings = (unsigned)__builtin_ctzll(p->plan.tree_rows * p->plan.row_length) - 1;
    r.row_shift = (size_t)__builtin_ctzll(p->plan.row_length);
    r.row_padding = p->plan.stride - p->plan.row_length;
    r.base = (double)p->context->base;
    for (size_t i = 0; i < r.products; i++)
        r.out[i] = out[i].digits;
    carry_job job = {p->context->kernel, r, size + 1};
    TRY(ntt_team_run(p->context->team, carry_task, &job, ceil_div(job.size, CHUNK_LENGTH),
                     2 * r.products * p->length));
    for (size_t i = 0; i < r.products; i++) {
        out[i].size = job.size;
        trim(&out[i]);
    }
    return NTT_OK;
}

/* Plans a product of `size` digits, with `matrices` matrices at the start of the scratch. */
static ntt_status prepare(product *p, ntt_context *context, pointwise kind, size_t size,
                          size_t shorter, size_t matrices)
{
    if (shorter > ntt_radix_limit(context->radix) || size >> (TWO_ADICITY - 1) != 0)
        return NTT_OUT_OF_RANGE;
    *p = (product){.context = context, .plan = ntt_plan(size), .pointwise = kind};
    p->length = p->plan.rows * p->plan.stride;
    size_t tiles = ntt_team_size(context->team) * tile_length(&p->plan);
    TRY(ntt_grow_scratch(context, matrices * p->length + tiles));
    p->spills = context->scratch + matrices * p->length;
    return NTT_OK;
}

static transform in_scratch(const product *p, size_t slot, size_t prime, ntt_number source)
{
    matrix m = {p->context->scratch + slot * p->length, p->plan.stride};
    return (transform){&ntt_fields[prime], m, source};
}

/* Finds the residues for r, with a matrix for each of `count` numbers and each prime. */
static ntt_status both_primes(product *p, const ntt_number *numbers, size_t count, recombination *r)
{
    transform operands[4], products[4];
    for (size_t prime = 0; prime < 2; prime++) {
        for (size_t i = 0; i < count; i++)
            operands[prime * count + i] = in_scratch(p, prime * count + i, prime, numbers[i]);
        for (size_t i = 0; i < r->products; i++) {
            products[prime * r->products + i] = operands[prime * count + i];
            r->residues[i][prime] = operands[prime * count + i].matrix.values;
        }
    }
    TRY(run_pass(p, forward_task, operands, 2 * count));
    TRY(run_pass(p, row_task, operands, 2));
    return run_pass(p, inverse_task, products, 2 * r->products);
}

/* Takes the primes in turn and borrows `spare`, so that three matrices serve for four. */
static ntt_status prime_by_prime(product *p, ntt_number x, ntt_number y, double *spare,
                                 recombination *r)
{
    transform first[2] = {in_scratch(p, 0, 0, x), in_scratch(p, 1, 0, y)};
    TRY(run_pass(p, forward_task, first, 2));
    TRY(run_pass(p, row_task, first, 1));

    matrix unpadded = {spare, p->plan.row_length};
    transform second[2] = {in_scratch(p, 1, 1, y), {&ntt_fields[1], unpadded, x}};
    TRY(run_pass(p, forward_task, &second[0], 1)); /* y first: it may lie inside `spare` */
    TRY(run_pass(p, forward_task, &second[1], 1));
    TRY(run_pass(p, row_task, second, 1));

    transform products[2] = {first[0], second[0]};
    r->residues[0][0] = products[0].matrix.values;
    r->residues[0][1] = products[1].matrix.values;
    return run_pass(p, inverse_task, products, 2);
}

ntt_status ntt_multiply(ntt_context *context, ntt_number *out, ntt_number x, ntt_number y)
{
    bool square = x.digits == y.digits && x.size == y.size;
    size_t size = x.size + y.size;
    product p;
    recombination r = {.products = 1};
    bool roomy = !square && size <= ROOMY_LENGTH;
    TRY(prepare(&p, context, square ? SQUARE_FIRST : MULTIPLY_INTO_FIRST, size,
                min_size(x.size, y.size), roomy ? 4 : 2));
    if (square || roomy)
        TRY(both_primes(&p, (ntt_number[]){x, y}, square ? 1 : 2, &r));
    else
        TRY(prime_by_prime(&p, x, y, out->digits, &r));
    return recombine(&p, r, out, size);
}

ntt_status ntt_mix_squares(ntt_context *context, ntt_number pair[2], const int weights[2][2])
{
    size_t longer = max_size(pair[0].size, pair[1].size);
    product p;
    recombination r = {.products = 2};
    for (size_t i = 0; i < 2; i++) {
        if (llabs(weights[i][0]) + llabs(weights[i][1]) > NTT_MAX_WEIGHT)
            return NTT_OUT_OF_RANGE;
        r.weights[i][0] = weights[i][0];
        r.weights[i][1] = weights[i][1];
    }
    TRY(prepare(&p, context, SQUARE_BOTH, 2 * longer, longer, 4));
    TRY(both_primes(&p, pair, 2, &r));
    return recombine(&p, r, pair, 2 * longer);
}
