/* Dividing a multiple of 5 by 5, on limbs, in independent chunks.
 *
 * With w = 2^64, x (w - 1)/5 = q (w - 1), so each limb of q follows from the one below. What comes
 * into a chunk depends only on the limbs below it modulo 5, which is their sum, since w = 1.
 */
#include "internal.h"

#define FIFTH (UINT64_MAX / 5)

typedef struct {
    uint64_t *limbs;
    size_t count;
    uint64_t *per_chunk; /* its sum modulo 5, and then what it owes to the chunks below */
} dividing;

static void sum_task(const void *job, size_t chunk, unsigned thread)
{
    const dividing *d = job;
    (void)thread;
    span s = chunk_span(chunk, d->count);
    uint64_t sum = 0;
    for (size_t i = s.begin; i < s.end; i++)
        sum += (d->limbs[i] >> 32) + (uint32_t)d->limbs[i];
    d->per_chunk[chunk] = sum % 5;
}

static void divide_task(const void *job, size_t chunk, unsigned thread)
{
    const dividing *d = job;
    (void)thread;
    span s = chunk_span(chunk, d->count);
    uint64_t *limbs = d->limbs, state = d->per_chunk[chunk] * FIFTH;
    for (size_t i = s.begin; i < s.end; i++) {
        uint128 product = (uint128)limbs[i] * FIFTH;
        uint64_t borrow = state < (uint64_t)product;
        limbs[i] = state - (uint64_t)product;
        state = limbs[i] - (uint64_t)(product >> 64) - borrow;
    }
}

big_status big_divide_by_five(big_context *context, uint64_t *limbs, size_t count)
{
    size_t chunks = ceil_div(count, CHUNK_LENGTH);
    dividing job = {limbs, count, big_allocate(chunks * sizeof(uint64_t))};
    if (job.per_chunk == NULL)
        return BIG_NO_MEMORY;
    big_status status = big_team_run(context->team, sum_task, &job, chunks, count);
    for (uint64_t chunk = 0, below = 0; status == BIG_OK && chunk < chunks; chunk++) {
        uint64_t own = job.per_chunk[chunk];
        job.per_chunk[chunk] = (5 - below) % 5;
        below = (below + own) % 5;
    }
    if (status == BIG_OK)
        status = big_team_run(context->team, divide_task, &job, chunks, count);
    big_free(job.per_chunk);
    return status;
}
