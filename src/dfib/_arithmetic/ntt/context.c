/* A context's lifetime and its scratch memory. */
#include "internal.h"

ntt_context *ntt_open(const ntt_kernel *kernel, ntt_radix radix, unsigned threads, ntt_poll poll)
{
    ntt_context *context = ntt_allocate(sizeof *context);
    if (context == NULL)
        return NULL;
    *context = (ntt_context){
        .kernel = kernel,
        .radix = radix,
        .base = (int64_t)ntt_radix_base(radix),
        .limit = ntt_radix_limit(radix),
        .team = ntt_team_start(threads, poll),
    };
    if (context->team == NULL) {
        ntt_free(context);
        return NULL;
    }
    return context;
}

void ntt_close(ntt_context *context)
{
    if (context != NULL) {
        ntt_team_stop(context->team);
        ntt_release_scratch(context);
        ntt_free(context->own_field);
        ntt_free(context);
    }
}

static void release(buffer *b)
{
    ntt_free(b->values);
    *b = (buffer){NULL, 0};
}

void ntt_release_scratch(ntt_context *context)
{
    release(&context->scratch);
    release(&context->operands);
}

ntt_status ntt_grow(ntt_context *context, buffer *b, size_t length)
{
    if (length <= b->length)
        return NTT_OK;
    release(b);
    b->values = ntt_allocate(length * sizeof(double));
    if (b->values == NULL)
        return NTT_NO_MEMORY;
    b->length = length;
    return ntt_prefault(context, b->values, length * sizeof(double));
}

static size_t matrix_room(size_t size)
{
    plan shape = ntt_plan(size);
    return (shape.rows + 1) * shape.stride;
}

size_t ntt_scratch_bytes(size_t size, size_t operands, unsigned threads)
{
    /* The last product takes the primes in turn unless it is short. The step before takes both. */
    size_t last = max_size(matrix_room(size), 2 * matrix_room(min_size(size, ROOMY_LENGTH)));
    size_t matrices = operands * max_size(last, 2 * matrix_room(size / 2));
    return (matrices + threads * ntt_tile_room(size)) * sizeof(double);
}

ntt_status ntt_reserve_scratch(ntt_context *context, size_t size, size_t operands)
{
    size_t bytes = ntt_scratch_bytes(size, operands, ntt_team_size(context->team));
    return ntt_grow(context, &context->scratch, bytes / sizeof(double));
}
