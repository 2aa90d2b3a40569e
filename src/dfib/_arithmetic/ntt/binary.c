/* Base 2^k, to and from 64-bit limbs. */
#include <string.h>

#include "borrow.h"

typedef struct {
    ntt_number out;
    const uint64_t *limbs;
    size_t count;
    unsigned width;
    int64_t sign;
} unpacking;

/* A digit's bits lie within the eight bytes from its first. */
static inline uint64_t bit_field(const unpacking *u, size_t bit)
{
    uint64_t window = 0;
    size_t left = 8 * u->count - min_size(bit / 8, 8 * u->count);
    if (left >= sizeof window)
        memcpy(&window, (const char *)u->limbs + bit / 8, sizeof window);
    else if (left > 0)
        window = u->limbs[u->count - 1] >> 8 * (sizeof window - left);
    return window >> bit % 8 & ((UINT64_C(1) << u->width) - 1);
}

static void unpack_task(const void *job, size_t chunk, unsigned thread)
{
    /* A field with its top bit set gives up B, and the next field gains 1. */
    const unpacking u = *(const unpacking *)job;
    (void)thread;
    span s = chunk_span(chunk, u.out.size);
    const uint64_t half = UINT64_C(1) << (u.width - 1);
    uint64_t carry = s.begin > 0 && bit_field(&u, (s.begin - 1) * u.width) >= half;
    for (size_t i = s.begin, bit = s.begin * u.width; i < s.end; i++, bit += u.width) {
        uint64_t bits = bit_field(&u, bit);
        u.out.digits[i] = (double)(u.sign * (int64_t)((bits ^ half) - half + carry));
        carry = bits >= half;
    }
}

ntt_status ntt_from_limbs(ntt_context *context, ntt_number *out, const uint64_t *limbs,
                          size_t count, bool negative)
{
    out->size = 64 * count / context->radix.width + 2;
    unpacking job = {*out, limbs, count, context->radix.width, negative ? -1 : 1};
    TRY(ntt_team_run(context->team, unpack_task, &job, ceil_div(out->size, CHUNK_LENGTH),
                     out->size));
    trim(out);
    return NTT_OK;
}

typedef struct {
    uint64_t *limbs;
    ntt_number x;
    const int64_t *borrows;
    unsigned width;
} packing;

/* Adds each digit into a window, stores the window, and slides it past the bytes now complete.
 * The arithmetic shift passes borrows on, and the pattern of shifts repeats every eight digits. */
static void pack_task(const void *job, size_t chunk, unsigned thread)
{
    const packing *p = job;
    (void)thread;
    span s = chunk_span(chunk, p->x.size);
    const size_t width = p->width;
    int64_t scale[8];
    size_t advance[8];
    for (size_t k = 0; k < 8; k++) {
        scale[k] = sign_of(p->x) * (INT64_C(1) << k * width % 8);
        advance[k] = (k * width % 8 + width) / 8;
    }

    /* The stores overrun the chunk's end, so they go to a copy. */
    unsigned char bytes[CHUNK_LENGTH * MAX_BITS / 8 + 2 * sizeof(int64_t)], *next = bytes;
    int64_t window = p->borrows[chunk];
    for (size_t i = s.begin; i < s.end; i += 8) {
        size_t count = min_size(8, s.end - i);
        const double *digits = p->x.digits + i;
#pragma GCC unroll 8
        for (size_t k = 0; k < count; k++) {
            window += (int64_t)digits[k] * scale[k];
            memcpy(next, &window, sizeof window);
            next += advance[k];
            window >>= 8 * advance[k];
        }
    }
    memcpy(next, &window, sizeof window);
    memcpy(p->limbs + s.begin / 64 * width, bytes, 8 * ceil_div((s.end - s.begin) * width, 64));
}

ntt_status ntt_to_limbs(ntt_context *context, uint64_t *limbs, ntt_number x)
{
    size_t chunks = ceil_div(x.size, CHUNK_LENGTH);
    int64_t *borrows = ntt_allocate(chunks * sizeof *borrows);
    if (borrows == NULL)
        return NTT_NO_MEMORY;
    find_borrows(borrows, x);
    packing job = {limbs, x, borrows, context->radix.width};
    ntt_status status = ntt_team_run(context->team, pack_task, &job, chunks, x.size);
    ntt_free(borrows);
    return status;
}
