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
        ntt_free(context->scratch);
        ntt_free(context);
    }
}

void ntt_release_scratch(ntt_context *context)
{
    ntt_free(context->scratch);
    context->scratch = NULL;
    context->scratch_length = 0;
}

ntt_status ntt_grow_scratch(ntt_context *context, size_t length)
{
    if (length <= context->scratch_length)
        return NTT_OK;
    ntt_release_scratch(context);
    context->scratch = ntt_allocate(length * sizeof(double));
    if (context->scratch == NULL)
        return NTT_NO_MEMORY;
    context->scratch_length = length;
    return ntt_prefault(context, context->scratch, length * sizeof(double));
}

size_t ntt_scratch_bytes(size_t size, unsigned threads)
{
    /* Four matrices of half the size: enough for ntt_mix_squares to make the factors too. */
    return (4 * ntt_room(size / 2 + MAX_LANES) + 2 * ntt_plan(size).row_length +
            threads * ntt_tile_room(size)) * sizeof(double);
}

ntt_status ntt_reserve_scratch(ntt_context *context, size_t size)
{
    size_t bytes = ntt_scratch_bytes(size, ntt_team_size(context->team));
    return ntt_grow_scratch(context, bytes / sizeof(double));
}
