/* Base 10^k, to and from text. */
#include <string.h>

#include "borrow.h"

void ntt_from_text(const ntt_context *context, ntt_number *out, const char *text, size_t length,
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
    ntt_number x;
    int64_t base, sign;
    const int64_t *borrows;
} normalising;

static void normalise_task(const void *job, size_t chunk, unsigned thread)
{
    const normalising *n = job;
    (void)thread;
    span s = chunk_span(chunk, n->x.size);
    double *digits = n->x.digits;
    const int64_t base = n->base, sign = n->sign;
    int64_t borrow = n->borrows[chunk];
    for (size_t i = s.begin; i < s.end; i++) {
        int64_t digit = sign * (int64_t)digits[i] + borrow;
        borrow = digit >> 63;
        digits[i] = (double)(digit + (borrow & base));
    }
}

ntt_status ntt_normalise(ntt_context *context, ntt_number *x)
{
    size_t chunks = ceil_div(x->size, CHUNK_LENGTH);
    int64_t *borrows = ntt_allocate(chunks * sizeof *borrows);
    if (borrows == NULL)
        return NTT_NO_MEMORY;
    find_borrows(borrows, *x);
    normalising job = {*x, context->base, sign_of(*x), borrows};
    ntt_status status = ntt_team_run(context->team, normalise_task, &job, chunks, x->size);
    ntt_free(borrows);
    trim(x);
    return status;
}

/* The eight characters of n < 10^8, first in the lowest byte. Each step halves all the fields at
 * once, dividing by a reciprocal that is exact in the field's range. */
static uint64_t eight_characters(uint64_t n)
{
    uint64_t fours = n / 10000 | n % 10000 << 32;
    uint64_t hundreds = fours * 5243 >> 19 & 0x0000007f0000007f;
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = twos * 103 >> 10 & 0x000f000f000f000f;
    return (tens | (twos - 10 * tens) << 8) + 0x3030303030303030;
}

typedef struct {
    char *text;
    ntt_number x;
    unsigned width;
} printing;

static void print_task(const void *job, size_t chunk, unsigned thread)
{
    const printing *p = job;
    (void)thread;
    span s = chunk_span(chunk, p->x.size);
    const double *digits = p->x.digits;
    const unsigned width = p->width;
    char *text = p->text + (p->x.size - s.end) * width;
    for (size_t i = s.end; i-- > s.begin; text += width) {
        uint64_t digit = (uint64_t)(int64_t)digits[i];
        uint64_t head = eight_characters(digit / 100000000) >> 8 * (16 - width);
        uint64_t tail = eight_characters(digit % 100000000);
        memcpy(text, &head, 8);
        memcpy(text + width - 8, &tail, 8);
    }
}

ntt_status ntt_to_text(ntt_context *context, char *text, ntt_number x)
{
    printing job = {text, x, context->radix.width};
    return ntt_team_run(context->team, print_task, &job, ceil_div(x.size, CHUNK_LENGTH), x.size);
}
