/* Base 2^k, to and from 64-bit limbs. */
#include <string.h>

#include "borrow.h"

typedef struct {
    const big_context *context;
    big_number out;
    const uint64_t *limbs;
    size_t count;
    double sign;
} unpacking;

static void unpack_task(const void *job, size_t chunk, unsigned thread)
{
    const unpacking *u = job;
    (void)thread;
    u->context->kernel->unpack(u->out.digits, (const char *)u->limbs, 8 * u->count,
                               u->context->radix.width, u->sign, chunk_span(chunk, u->out.size));
}

big_status big_from_limbs(big_context *context, big_number *out, const uint64_t *limbs,
                          size_t count, bool negative)
{
    out->size = 64 * count / context->radix.width + 2;
    unpacking job = {context, *out, limbs, count, negative ? -1 : 1};
    TRY(big_team_run(context->team, unpack_task, &job, ceil_div(out->size, CHUNK_LENGTH),
                     out->size));
    trim(out);
    return BIG_OK;
}

typedef struct {
    const big_context *context;
    uint64_t *limbs;
    big_number x;
    const double *borrows;
} packing;

static void pack_task(const void *job, size_t chunk, unsigned thread)
{
    const packing *p = job;
    (void)thread;
    const big_kernel *kernel = p->context->kernel;
    const size_t width = p->context->radix.width;
    const big_number part = chunk_of(p->x, chunk);
    char *bytes = (char *)p->limbs + chunk * CHUNK_LENGTH / PERIOD * width;

    /* The stores overrun, so the last of them go to a copy. */
    const size_t periods = max_size(part.size / PERIOD, 1) - 1;
    const size_t most = periods * PERIOD, done = periods * width;
    const big_number head = {part.digits, most}, tail = {part.digits + most, part.size - most};
    char last[2 * MAX_BITS + sizeof *p->limbs] = {0};
    double borrow = kernel->pack(bytes, head, width, sign_of(p->x), p->borrows[chunk]);
    kernel->pack(last, tail, width, sign_of(p->x), borrow);
    memcpy(bytes + done, last, 8 * ceil_div(part.size * width, 64) - done);
}

big_status big_to_limbs(big_context *context, uint64_t *limbs, big_number x)
{
    size_t chunks = ceil_div(x.size, CHUNK_LENGTH);
    double *borrows = big_allocate(chunks * sizeof *borrows);
    if (borrows == NULL)
        return BIG_NO_MEMORY;
    find_borrows(borrows, x);
    packing job = {context, limbs, x, borrows};
    big_status status = big_team_run(context->team, pack_task, &job, chunks, x.size);
    big_free(borrows);
    return status;
}
