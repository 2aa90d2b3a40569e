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
    double *matrix;
    ntt_number source;
} transform;

typedef struct {
    ntt_context *context;
    plan plan;
    size_t length;   /* of one matrix */
    double *tiles;   /* one for each thread */
    pointwise pointwise;
    const transform *transforms; /* of the pass under way */
} product;

static size_t tile_length(const plan *shape) { return shape->tree_rows * shape->tile_width; }
static size_t tiles_across(const plan *shape) { return shape->row_length / shape->tile_width; }

static void forward_task(const void *job, size_t task, unsigned thread)
{
    const product *p = job;
    const transform *t = &p->transforms[task / tiles_across(&p->plan)];
    size_t column = task % tiles_across(&p->plan) * p->plan.tile_width;
    p->context->kernel->forward_columns(t->field, &p->plan, t->matrix, t->source, column,
                                        p->tiles + thread * tile_length(&p->plan));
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

static void inverse_task(const void *job, size_t task, unsigned thread)
{
    const product *p = job;
    const transform *t = &p->transforms[task / tiles_across(&p->plan)];
    size_t column = task % tiles_across(&p->plan) * p->plan.tile_width;
    p->context->kernel->inverse_columns(t->field, &p->plan, t->matrix, column,
                                        p->tiles + thread * tile_length(&p->plan));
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
    p->length = p->plan.rows * p->plan.row_length;
    size_t tiles = ntt_team_size(context->team) * tile_length(&p->plan);
    TRY(ntt_grow_scratch(context, matrices * p->length + tiles));
    p->tiles = context->scratch + matrices * p->length;
    return NTT_OK;
}

static transform in_scratch(const product *p, size_t slot, size_t prime, ntt_number source)
{
    return (transform){&ntt_fields[prime], p->context->scratch + slot * p->length, source};
}

/* Squares one or two numbers, leaving the residues of number i modulo prime j in r. */
static ntt_status square_residues(product *p, const ntt_number *numbers, recombination *r)
{
    transform all[4];
    size_t count = 0;
    for (size_t prime = 0; prime < 2; prime++)
        for (size_t i = 0; i < r->products; i++, count++) {
            all[count] = in_scratch(p, count, prime, numbers[i]);
            r->residues[i][prime] = all[count].matrix;
        }
    TRY(run_pass(p, forward_task, all, count));
    TRY(run_pass(p, row_task, all, 2));
    return run_pass(p, inverse_task, all, count);
}

/* Takes the primes in turn and borrows `spare`, so that three matrices serve for four. */
static ntt_status product_residues(product *p, ntt_number x, ntt_number y, double *spare,
                                   recombination *r)
{
    transform first[2] = {in_scratch(p, 0, 0, x), in_scratch(p, 1, 0, y)};
    TRY(run_pass(p, forward_task, first, 2));
    TRY(run_pass(p, row_task, first, 1));

    transform second[2] = {in_scratch(p, 1, 1, y), {&ntt_fields[1], spare, x}};
    TRY(run_pass(p, forward_task, &second[0], 1)); /* y first: it may lie inside `spare` */
    TRY(run_pass(p, forward_task, &second[1], 1));
    TRY(run_pass(p, row_task, second, 1));

    transform products[2] = {first[0], second[0]};
    r->residues[0][0] = products[0].matrix;
    r->residues[0][1] = products[1].matrix;
    return run_pass(p, inverse_task, products, 2);
}

ntt_status ntt_multiply(ntt_context *context, ntt_number *out, ntt_number x, ntt_number y)
{
    bool square = x.digits == y.digits && x.size == y.size;
    size_t size = x.size + y.size;
    product p;
    recombination r = {.products = 1};
    TRY(prepare(&p, context, square ? SQUARE_FIRST : MULTIPLY_INTO_FIRST, size,
                min_size(x.size, y.size), 2));
    TRY(square ? square_residues(&p, &x, &r) : product_residues(&p, x, y, out->digits, &r));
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
    TRY(square_residues(&p, pair, &r));
    return recombine(&p, r, pair, 2 * longer);
}
