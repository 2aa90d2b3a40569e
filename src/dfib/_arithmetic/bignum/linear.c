/* Sums, and products by short factors. */
#include "internal.h"

typedef struct {
    const big_context *context;
    big_number out;
    const big_term *terms;
    size_t count;
} combination;

static void combine_task(const void *job, size_t chunk, unsigned thread)
{
    const combination *c = job;
    (void)thread;
    c->context->kernel->combine(c->out.digits, c->terms, c->count, (double)c->context->base,
                                chunk_span(chunk, c->out.size));
}

big_status big_combine(big_context *context, big_number *out, const big_term *terms, size_t count)
{
    if (count > BIG_MAX_TERMS)
        return BIG_OUT_OF_RANGE;
    size_t longest = 0;
    for (size_t i = 0; i < count; i++)
        longest = max_size(longest, terms[i].number.size + terms[i].shift);
    out->size = longest + 2; /* a digit for the factors, and one for the carry */
    combination job = {context, *out, terms, count};
    TRY(big_team_run(context->team, combine_task, &job, ceil_div(out->size, CHUNK_LENGTH),
                     out->size));
    trim(out);
    return BIG_OK;
}

void big_add_short(const big_context *context, big_number *x, big_number y)
{
    while (x->size <= y.size)
        x->digits[x->size++] = 0;
    int64_t base = context->base, carry = 0;
    for (size_t i = 0; i < y.size; i++) {
        int64_t sum = (int64_t)x->digits[i] + (int64_t)y.digits[i] + carry;
        carry = (sum > base / 2) - (sum < -base / 2);
        x->digits[i] = (double)(sum - carry * base);
    }
    x->digits[y.size] += (double)carry; /* within the slack */
    trim(x);
}
