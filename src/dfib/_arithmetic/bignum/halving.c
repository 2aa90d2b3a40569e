/* Halving the index of a coefficient of N / Q, where N and Q are polynomials of numbers.
 *
 * Q(x) Q(-x) is the next Q at x^2, and the even or odd half of N(x) Q(-x) is the next N. A few long
 * coefficients are each transformed alone. Many are packed into four numbers, half a slot apart:
 *
 *     Q_even  | q0 ...... | q2 ...... | q4 ...... |
 *     Q_odd   ......| q1 ...... | q3 ...... |          and N likewise
 *
 * Then Q_even^2 - Q_odd^2 has the next Q in its slots, with no product by x.
 */
#include <string.h>

#include "internal.h"

typedef struct {
    size_t top, bottom;
} counts;

/* The coefficients that can still reach the index, once it is halved. */
static counts kept_of(const big_series_term *term)
{
    const size_t reach = term->index / 2 + 1;
    return (counts){min_size(term->top.count, reach), min_size(term->bottom.count, reach)};
}

/* The most digits in two factors of a product in a b, up to the coefficient `last`. */
static size_t longest_product(big_polynomial a, big_polynomial b, size_t last)
{
    size_t longest = 0, partner = 0, seen = 0;
    for (size_t i = a.count; i-- > 0;) {
        for (; seen < b.count && i + seen <= last; seen++)
            partner = max_size(partner, b.at[seen].size);
        longest = max_size(longest, a.at[i].size + partner);
    }
    return longest;
}

/* Each coefficient of the next N and Q has a slot in the room. */
typedef struct {
    bool packed;
    size_t product_size, slot;
    size_t places; /* for each of the two, if they are packed */
} layout;

static layout layout_of(const big_series_term *term)
{
    const size_t size = max_size(longest_product(term->top, term->bottom, term->index),
                                 longest_product(term->bottom, term->bottom, term->index));
    if (term->bottom.count <= BIG_MAX_ORDER + 1 && size >= UNPACKED_LENGTH)
        return (layout){false, size, round_up(size + 1, BIG_SLOT_STEP), 0};
    const size_t slot = round_up(size + 1, 2), places = kept_of(term).bottom * slot + slot / 2;
    return (layout){true, size, slot, round_up(places, BIG_SLOT_STEP)};
}

size_t big_halving_room(const big_series_term *term)
{
    const layout l = layout_of(term);
    return 2 * (l.packed ? l.places : kept_of(term).bottom * l.slot);
}

static big_status halve_unpacked(big_context *context, big_series_term *term, layout l, double *room)
{
    const counts given = {term->top.count, term->bottom.count - 1};
    const counts kept = {kept_of(term).top, kept_of(term).bottom - 1};
    big_number numbers[MAX_OPERANDS];
    for (size_t i = 0; i < given.top + given.bottom; i++)
        numbers[i] = i < given.top ? term->top.at[i] : term->bottom.at[1 + i - given.top];
    const pointwise step = {HALVE, given.top + given.bottom, kept.top + kept.bottom,
                            .halving = {given.top, kept.top, term->index % 2}};
    convolution result;
    TRY(ntt_convolve(context, &result, numbers, step, l.product_size, NULL));
    for (size_t i = 0; i < step.outputs; i++)
        numbers[i].digits = room + i * l.slot;
    TRY(ntt_carry(context, &result, numbers, step.outputs, l.product_size + 1));
    for (size_t i = 0; i < step.outputs; i++)
        *(i < kept.top ? &term->top.at[i] : &term->bottom.at[1 + i - kept.top]) = numbers[i];
    return BIG_OK;
}

enum { Q_EVEN, Q_ODD, N_EVEN, N_ODD, HALVES };

typedef struct {
    big_polynomial wholes[2]; /* Q and N */
    big_number halves[HALVES];
    size_t slot, task_slots, tasks_each;
} packing;

static void pack_task(const void *argument, size_t task, unsigned thread)
{
    const packing *job = argument;
    (void)thread;
    const size_t which = task / job->tasks_each, first = task % job->tasks_each * job->task_slots;
    const big_polynomial whole = job->wholes[which];
    for (size_t i = first; i < min_size(first + job->task_slots, whole.count); i++) {
        const big_number x = whole.at[i];
        double *half = job->halves[2 * which + i % 2].digits, *to = half + i * job->slot / 2;
        if (i == 1)
            memset(half, 0, job->slot / 2 * sizeof *half);
        memcpy(to, x.digits, x.size * sizeof *to);
        memset(to + x.size, 0, (job->slot - x.size) * sizeof *to);
    }
}

static big_status pack_halves(big_context *context, packing *job)
{
    const size_t count = job->wholes[0].count, room = (count + 1) * job->slot / 2;
    TRY(big_grow(context, &context->operands, HALVES * room));
    for (size_t k = 0; k < HALVES; k++) {
        const big_polynomial whole = job->wholes[k / 2];
        job->halves[k] = (big_number){context->operands.values + k * room, 0};
        if (whole.count > k % 2) {
            const size_t last = whole.count - 1 - (whole.count - 1 + k) % 2;
            job->halves[k].size = last * job->slot / 2 + whole.at[last].size;
        }
    }
    job->task_slots = ceil_div(CHUNK_LENGTH, job->slot);
    job->tasks_each = ceil_div(count, job->task_slots);
    return big_team_run(context->team, pack_task, job, 2 * job->tasks_each, HALVES * room);
}

static void read_slots(big_number *out, size_t count, double *digits, size_t slot)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = (big_number){digits + i * slot, slot};
        trim(&out[i]);
    }
}

/* Products that no kept coefficient has may overrun their slots, but only into later ones. */
static big_status halve_packed(big_context *context, big_series_term *term, layout l, double *room)
{
    packing job = {.wholes = {term->bottom, term->top}, .slot = l.slot};
    TRY(pack_halves(context, &job));
    const bool odd = term->index % 2, has_top = term->top.count > 0;
    const big_product_sum sums[] = {
        {.count = 2, .summands = {{Q_EVEN, Q_EVEN, false, false}, {Q_ODD, Q_ODD, true, false}}},
        {.count = 2, .summands = {{odd ? N_ODD : N_EVEN, Q_EVEN, false, false},
                                  {odd ? N_EVEN : N_ODD, Q_ODD, true, false}}},
    };
    const pointwise step = {SUM_PRODUCTS, has_top ? HALVES : 2, has_top ? 2 : 1, .products = sums};
    size_t size = l.places;
    for (size_t k = 0; k < HALVES; k++)
        size = max_size(size, 2 * job.halves[k].size);
    convolution result;
    TRY(ntt_convolve(context, &result, job.halves, step, size, NULL));
    big_number out[] = {{room, 0}, {room + l.places, 0}};
    TRY(ntt_carry(context, &result, out, step.outputs, l.places));
    const counts kept = kept_of(term);
    read_slots(term->bottom.at + 1, kept.bottom - 1, out[0].digits + l.slot, l.slot);
    read_slots(term->top.at, kept.top, out[1].digits + odd * l.slot / 2, l.slot);
    return BIG_OK;
}

big_status big_halve(big_context *context, big_series_term *term, double *room)
{
    const layout l = layout_of(term);
    const size_t count = term->bottom.count;
    if ((term->top.count > 0 && count - term->top.count > 1) || count - 1 > term->index)
        return BIG_OUT_OF_RANGE;
    if (term->index < 2 || count * (l.product_size / 2 + 1) > context->limit)
        return BIG_OUT_OF_RANGE;
    TRY((l.packed ? halve_packed : halve_unpacked)(context, term, l, room));
    const counts kept = kept_of(term);
    term->top.count = kept.top, term->bottom.count = kept.bottom, term->index /= 2;
    return BIG_OK;
}
