/* Base 10^k, to and from text. */
#include "borrow.h"

void big_from_text(const big_context *context, big_number *out, const char *text, size_t length,
                   bool negative)
{
    int64_t sign = negative ? -1 : 1, carry = 0;
    for (out->size = 0; length > 0 || carry != 0;) {
        size_t taken = min_size(length, context->radix.width);
        length -= taken;
        int64_t digit = 0;
        for (size_t i = 0; i < taken; i++)
            digit = 10 * digit + (text[length + i] - '0');
        digit += carry;
        carry = digit > context->base / 2;
        out->digits[out->size++] = (double)(sign * (digit - carry * context->base));
    }
    trim(out);
}

typedef struct {
    const big_kernel *kernel;
    big_number x;
    double base, sign;
    const double *borrows;
} normalising;

static void normalise_task(const void *job, size_t chunk, unsigned thread)
{
    const normalising *n = job;
    (void)thread;
    big_number part = chunk_of(n->x, chunk);
    n->kernel->normalise(part.digits, part, n->sign, n->base, n->borrows[chunk]);
}

big_status big_normalise(big_context *context, big_number *x)
{
    size_t chunks = ceil_div(x->size, CHUNK_LENGTH);
    double *borrows = big_allocate(chunks * sizeof *borrows);
    if (borrows == NULL)
        return BIG_NO_MEMORY;
    find_borrows(borrows, *x);
    normalising job = {context->kernel, *x, (double)context->base, sign_of(*x), borrows};
    big_status status = big_team_run(context->team, normalise_task, &job, chunks, x->size);
    big_free(borrows);
    trim(x);
    return status;
}

typedef struct {
    const big_kernel *kernel;
    char *text;
    big_number x;
    unsigned width;
} printing;

static void print_task(const void *job, size_t chunk, unsigned thread)
{
    const printing *p = job;
    (void)thread;
    span s = chunk_span(chunk, p->x.size);
    char *text = p->text + (p->x.size - s.end) * p->width;
    p->kernel->print(text, p->x.digits + s.begin, s.end - s.begin, p->width);
}

big_status big_to_text(big_context *context, char *text, big_number x)
{
    printing job = {context->kernel, text, x, context->radix.width};
    return big_team_run(context->team, print_task, &job, ceil_div(x.size, CHUNK_LENGTH), x.size);
}
