/* Products by a complex FFT, whose rounding is watched and not proved.
 *
 * A digit is cut into low + T high as it is read, and each half is a coefficient of a polynomial
 * modulo y^length - i. A factor is real, and has at most `length` digits. So the real parts of a
 * product are its lower digits, and the imaginary parts are its upper ones.
 *
 * As in product.c, the places are laid out as a matrix, and each pass crosses main memory once:
 *
 *              <--------- row_length --------->
 *            +------+------+------+------+------+
 *    slice 0 |      | tile |      |      |      |   1. cut the digits; forward columns
 *            +------+------+------+------+------+   2. each row: forward, pointwise, inverse
 *       ...  |<-- strip -->|      |      |      |   3. inverse columns; round, watch and carry
 *            +------+------+------+------+------+
 *    slice 7 |      |      |      |      |      |   Then each strip's last carries are sewn into
 *            +------+------+------+------+------+   the first digits of the next.
 *
 * A slice is a child of the root, and can be made from the digits without the others.
 */
#include <stdatomic.h>

#include "internal.h"

typedef struct {
    big_context *context;
    fft_product product;
    fft_layout layout;
    double *buffers, *errors; /* for each thread, and for each strip */
    fft_seam *seams;
    fft_slices slices; /* of the current pass */
    const fft_factor *factors[2]; /* that it reads into those slices' matrices; or NULL */
} job;

static span strip_of(const job *j, size_t strip)
{
    const size_t width = j->layout.strip_width;
    return (span){strip * width, min_size((strip + 1) * width, j->product.plan.row_length)};
}

static void table_task(const void *given, size_t task, unsigned thread)
{
    const job *j = given;
    (void)task, (void)thread;
    j->context->kernel->fft_fill_tables(&j->product);
}

static void forward_task(const void *given, size_t strip, unsigned thread)
{
    const job *j = given;
    for (size_t i = 0; i < 2; i++)
        if (j->factors[i] != NULL)
            j->context->kernel->fft_forward_columns(&j->product, &j->slices, i, *j->factors[i],
                                                    strip_of(j, strip),
                                                    j->buffers + thread * j->layout.buffer);
}

static void row_task(const void *given, size_t row, unsigned thread)
{
    const job *j = given;
    (void)thread;
    j->context->kernel->fft_convolve_row(&j->product, &j->slices, row);
}

static void inverse_task(const void *given, size_t strip, unsigned thread)
{
    const job *j = given;
    j->errors[strip] = j->context->kernel->fft_inverse_columns(
        &j->product, strip_of(j, strip), j->buffers + thread * j->layout.buffer,
        j->seams + strip * j->layout.seams);
}

static void seam_task(const void *given, size_t strip, unsigned thread)
{
    const job *j = given;
    (void)thread;
    j->context->kernel->fft_sew(&j->product, strip_of(j, strip).end,
                                j->seams + strip * j->layout.seams);
}

static size_t length_of(const job *j, fft_slices slices)
{
    return slices.count * j->product.plan.slice_rows * j->product.plan.stride;
}

static big_status forward(job *j, fft_slices slices, const fft_factor *x, const fft_factor *y)
{
    j->slices = slices, j->factors[0] = x, j->factors[1] = y;
    const size_t length = ((size_t)(x != NULL) + (y != NULL)) * length_of(j, slices);
    return big_team_run(j->context->team, forward_task, j, j->layout.strips, length);
}

/* Transforms the numbers that are given, and multiplies. The product takes the first one's place. */
static big_status multiply(job *j, fft_slices slices, const fft_factor *x, const fft_factor *y)
{
    TRY(forward(j, slices, x, y));
    return big_team_run(j->context->team, row_task, j, slices.count * j->product.plan.slice_rows,
                        j->product.inputs * length_of(j, slices));
}

/* Two factors in one matrix. Half of the slices go first, with y's in the other half. Then y takes
 * that half for good, and its digits make way for a quarter of x's slices at a time. */
static big_status multiply_in_turns(job *j, const fft_factor *x, const fft_factor *y)
{
    double *const lower = j->product.matrices[0], *const upper = lower + j->layout.matrix / 2;
    double *spare = j->product.out[0] + x->number.size;
    spare += -(uintptr_t)spare % CACHE_LINE / sizeof *spare;
    TRY(multiply(j, (fft_slices){0, 4, {lower, upper}}, x, y));
    TRY(forward(j, (fft_slices){4, 4, {upper, NULL}}, y, NULL));
    TRY(multiply(j, (fft_slices){4, 2, {upper, spare}}, NULL, x));
    return multiply(j, (fft_slices){6, 2, {upper + j->layout.matrix / 4, spare}}, NULL, x);
}

static big_status lay_out(job *j)
{
    const unsigned threads = big_team_size(j->context->team);
    fft_product *p = &j->product;
    const fft_layout l = j->layout = fft_layout_for(&p->plan, p->inputs, p->outputs, threads);
    TRY(big_grow(j->context, &j->context->scratch, l.total));
    p->matrices[0] = j->context->scratch.values;
    p->matrices[1] = p->matrices[0] + l.matrix;
    j->buffers = p->matrices[0] + l.matrices * l.matrix;
    double *const tables = j->buffers + threads * l.buffer;
    p->tables = (fft_tables *)tables;
    j->seams = (fft_seam *)(tables + l.tables);
    j->errors = (double *)(j->seams + l.strips * l.seams);
    p->streams = p->plan.length >= FFT_STREAMED_LENGTH;
    return big_team_run(j->context->team, table_task, j, 1, 0);
}

static big_status round_and_carry(job *j)
{
    big_context *context = j->context;
    const fft_layout *l = &j->layout;
    const size_t outputs = j->product.outputs;
    TRY(big_team_run(context->team, inverse_task, j, l->strips, outputs * l->matrix));
    for (size_t strip = 0; strip < l->strips; strip++)
        if (j->errors[strip] > context->worst_rounding)
            context->worst_rounding = j->errors[strip];
    if (context->worst_rounding >= BIG_ROUNDING_LIMIT)
        return BIG_INEXACT;
    return big_team_run(context->team, seam_task, j, l->strips, outputs * l->strips * l->seams);
}

static _Atomic int planted_fault;

big_fault big_plant_fault(big_fault fault)
{
    return (big_fault)atomic_exchange(&planted_fault, (int)fault);
}

static bool is_planted(big_fault fault)
{
    int expected = (int)fault;
    return planted_fault == expected &&
           atomic_compare_exchange_strong(&planted_fault, &expected, BIG_NO_FAULT);
}

big_status fft_convolve(big_context *context, big_number *out, const big_number *numbers,
                        size_t inputs, const int (*weights)[2])
{
    const size_t first = numbers[0].size, second = numbers[inputs - 1].size;
    job j;
    fft_product *p = &j.product;
    j.context = context, p->plan = fft_plan_for(max_size(first, second));
    p->inputs = inputs, p->outputs = weights != NULL ? 2 : 1;
    p->size = (weights != NULL ? 2 * max_size(first, second) : first + second) + 1;
    p->base = (double)context->base;
    p->cutting = fft_cutting_for(context->radix, p->inputs == p->outputs);
    const fft_factor x = {numbers[0], p->cutting.cuts[0]};
    const fft_factor y = {numbers[inputs - 1], p->cutting.cuts[1]};
    for (size_t i = 0; i < p->outputs; i++) {
        p->out[i] = out[i].digits;
        for (size_t k = 0; weights != NULL && k < 2; k++)
            p->weights[i][k] = weights[i][k];
    }
    TRY(lay_out(&j));
    const fft_slices all = {0, p->plan.radix[0], {p->matrices[0], p->matrices[1]}};
    TRY(j.layout.in_turns ? multiply_in_turns(&j, &x, &y)
                          : multiply(&j, all, &x, inputs > 1 ? &y : NULL));
    if (is_planted(BIG_WRONG_COEFFICIENT))
        for (size_t i = 0; i < 2 * MAX_LANES; i++) /* both parts, however wide a vector is */
            p->matrices[0][i] += (double)p->plan.length * 0.4;
    TRY(round_and_carry(&j));
    if (is_planted(BIG_WRONG_DIGIT))
        p->out[0][0] += 1;
    for (size_t i = 0; i < p->outputs; i++) {
        out[i].size = p->size;
        trim(&out[i]);
    }
    return BIG_OK;
}
