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

void big_use_fft(big_context *context, bool past_limits)
{
    for (size_t square = 0; square < 2; square++)
        context->fft_limits[square] =
            past_limits ? UINT32_MAX : big_fft_limit(context->radix, square);
}

double big_worst_rounding(const big_context *context) { return context->worst_rounding; }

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
    ntt_plan shape = ntt_plan_for(size);
    return (shape.rows + 1) * shape.stride;
}

/* The longest product of at most `size` digits that the FFT may take. */
static size_t longest_for_fft(const big_context *context, size_t size)
{
    return min_size(size, 2 * context->fft_limits[false]);
}

size_t big_room_in(const big_context *context, size_t size)
{
    return max_size(big_room(size), fft_room(longest_for_fft(context, size)));
}

size_t big_scratch_bytes(const big_context *context, size_t size, size_t operands)
{
    const unsigned threads = big_team_size(context->team);
    const size_t by_fft = longest_for_fft(context, size);
    /* The last product takes the primes in turn unless it is short. The step before takes both. */
    size_t last = max_size(matrix_room(size), 2 * matrix_room(min_size(size, ROOMY_LENGTH)));
    size_t matrices = operands * max_size(last, 2 * matrix_room(size / 2));
    size_t length = matrices + threads * ntt_tile_room(size);
    if (by_fft > 0 && operands > 0)
        length = max_size(size / 2 > context->fft_limits[true] ? length : 0,
                          fft_scratch_length(by_fft, threads));
    return length * sizeof(double);
}

big_status big_reserve_scratch(big_context *context, size_t size, size_t operands)
{
    size_t bytes = big_scratch_bytes(context, size, operands);
    return big_grow(context, &context->scratch, bytes / sizeof(double));
}
