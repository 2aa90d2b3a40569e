/* A context's lifetime and its scratch memory. */
#include "internal.h"

big_context *big_open(const big_kernel *kernel, big_radix radix, unsigned threads, big_poll poll)
{
    big_context *context = big_allocate(sizeof *context);
    if (context == NULL)
        return NULL;
    *context = (big_context){
        .kernel = kernel,
        .radix = radix,
        .base = (int64_t)big_radix_base(radix),
        .limit = big_radix_limit(radix),
        .team = big_team_start(threads, poll),
    };
    if (context->team == NULL) {
        big_free(context);
        return NULL;
    }
    return context;
}

void big_close(big_context *context)
{
    if (context != NULL) {
        big_team_stop(context->team);
        big_release_scratch(context);
        big_free(context->own_field);
        big_free(context);
    }
}

static void release(buffer *b)
{
    big_free(b->values);
    *b = (buffer){NULL, 0};
}

void big_release_scratch(big_context *context)
{
    release(&context->scratch);
    release(&context->operands);
}

big_status big_grow(big_context *context, buffer *b, size_t length)
{
    if (length <= b->length)
        return BIG_OK;
    release(b);
    b->values = big_allocate(length * sizeof(double));
    if (b->values == NULL)
        return BIG_NO_MEMORY;
    b->length = length;
    return big_prefault(context, b->values, length * sizeof(double));
}

static size_t matrix_room(size_t size)
{
    plan shape = ntt_plan(size);
    return (shape.rows + 1) * shape.stride;
}

size_t big_scratch_bytes(size_t size, size_t operands, unsigned threads)
{
    /* The last product takes the primes in turn unless it is short. The step before takes both. */
    size_t last = max_size(matrix_room(size), 2 * matrix_room(min_size(size, ROOMY_LENGTH)));
    size_t matrices = operands * max_size(last, 2 * matrix_room(size / 2));
    return (matrices + threads * ntt_tile_room(size)) * sizeof(double);
}

big_status big_reserve_scratch(big_context *context, size_t size, size_t operands)
{
    size_t bytes = big_scratch_bytes(size, operands, big_team_size(context->team));
    return big_grow(context, &context->scratch, bytes / sizeof(double));
}
