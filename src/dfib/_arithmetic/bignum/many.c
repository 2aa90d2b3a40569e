/* Many terms of recurrences, each with its own modulus: on vector lanes where they fit. */
#include <string.h>

#include "../word_lucas.h"
#include "../word_recurrence.h"
#include "internal.h"

enum { BATCHES_PER_TASK = 16, STEP_WORK = 8 };

typedef struct many {
    const big_kernel *kernel;
    uint64_t *out;
    const big_column *columns;
    size_t count, order;
    bool (*on_lanes)(const struct many *, span);
    uint64_t (*in_words)(const struct many *, size_t i);
} many;

static uint64_t entry(const many *job, size_t column, size_t i)
{
    uint64_t word;
    memcpy(&word, job->columns[column].first + (ptrdiff_t)i * job->columns[column].stride, 8);
    return word;
}

/* Of either sign, and smaller than the modulus. */
static int64_t small_entry(const many *job, size_t column, size_t i, uint64_t modulus)
{
    int64_t x = (int64_t)entry(job, column, i);
    if (word_magnitude(x) < modulus)
        return x;
    return (x < 0 ? -1 : 1) * (int64_t)(word_magnitude(x) % modulus);
}

static uint64_t least_residue(int64_t x, uint64_t modulus)
{
    return (uint64_t)x + (modulus & word_mask(x < 0));
}

static uint64_t horadam_in_words(const many *job, size_t i)
{
    uint64_t n = entry(job, BIG_INDEX, i), x[BIG_COLUMNS];
    word_modulus m = word_prepare(entry(job, BIG_MODULUS, i));
    for (size_t column = BIG_W0; column < BIG_COLUMNS; column++)
        x[column] = least_residue(small_entry(job, column, i, m.value), m.value);
    size_t bits = 64 - (size_t)__builtin_clzll(n | 1);
    word_pair u = word_steps((word_pair){0, m.value > 1}, &n, bits, 0, x[BIG_P], x[BIG_Q], m);
    return word_horadam(u, x[BIG_W0], x[BIG_W1], x[BIG_P], m);
}

static uint64_t recurrence_in_words(const many *job, size_t i)
{
    const size_t order = job->order;
    const uint64_t n = entry(job, BIG_INDEX, i);
    const word_modulus m = word_prepare(entry(job, BIG_MODULUS, i));
    uint64_t given[2 * BIG_MAX_ORDER], power[BIG_MAX_ORDER];
    for (size_t k = 0; k < 2 * order; k++)
        given[k] = least_residue(small_entry(job, BIG_MODULUS + 1 + k, i, m.value), m.value);
    size_t bits = word_power_start(power, order, &n, 64 - (size_t)__builtin_clzll(n | 1), m);
    word_power_steps(power, given, order, &n, bits, 0, m);
    return word_inner(power, given + order, order, m);
}

/* The columns that every batch has. False if a modulus is too long for the lanes. A short batch
 * repeats its last element. */
static bool fill_lanes(uint64_t *index, double *modulus, unsigned *steps, const many *job, span s)
{
    uint64_t all_indices = 1;
    for (size_t lane = 0; lane < BATCH_LENGTH; lane++) {
        size_t i = min_size(s.begin + lane, s.end - 1);
        uint64_t m = entry(job, BIG_MODULUS, i);
        if (m >> LANE_BITS != 0)
            return false;
        all_indices |= index[lane] = entry(job, BIG_INDEX, i);
        modulus[lane] = (double)(int64_t)m;
    }
    *steps = 64 - (unsigned)__builtin_clzll(all_indices);
    for (size_t lane = 0; lane < BATCH_LENGTH; lane++)
        index[lane] <<= 64 - *steps;
    return true;
}

static void fill_column(double *lanes, const many *job, size_t column, span s)
{
    for (size_t lane = 0; lane < BATCH_LENGTH; lane++) {
        size_t i = min_size(s.begin + lane, s.end - 1);
        lanes[lane] = (double)small_entry(job, column, i, entry(job, BIG_MODULUS, i));
    }
}

static void store_lanes(const many *job, const double *values, span s)
{
    for (size_t i = s.begin; i < s.end; i++)
        job->out[i] = least_residue((int64_t)values[i - s.begin], entry(job, BIG_MODULUS, i));
}

static bool horadam_on_lanes(const many *job, span s)
{
    batch b;
    if (!fill_lanes(b.index, b.modulus, &b.steps, job, s))
        return false;
    fill_column(b.w0, job, BIG_W0, s), fill_column(b.w1, job, BIG_W1, s);
    fill_column(b.p, job, BIG_P, s), fill_column(b.q, job, BIG_Q, s);
    b.fibonacci = true;
    for (size_t i = s.begin; i < s.end; i++)
        b.fibonacci &= entry(job, BIG_P, i) == 1 && entry(job, BIG_Q, i) == UINT64_MAX;
    job->kernel->horadam_lanes(&b);
    store_lanes(job, b.value, s);
    return true;
}

static bool recurrence_on_lanes(const many *job, span s)
{
    recurrence_batch b;
    if (!fill_lanes(b.index, b.modulus, &b.steps, job, s))
        return false;
    b.order = job->order;
    for (size_t k = 0; k < b.order; k++) {
        fill_column(b.signature[k], job, BIG_MODULUS + 1 + k, s);
        fill_column(b.initial[k], job, BIG_MODULUS + 1 + b.order + k, s);
    }
    job->kernel->recurrence_lanes(&b);
    store_lanes(job, b.value, s);
    return true;
}

static void residues_task(const void *argument, size_t task, unsigned thread)
{
    const many *job = argument;
    (void)thread;
    const size_t length = BATCHES_PER_TASK * BATCH_LENGTH;
    const size_t end = min_size((task + 1) * length, job->count);
    for (size_t begin = task * length; begin < end; begin += BATCH_LENGTH) {
        span s = {begin, min_size(begin + BATCH_LENGTH, end)};
        if (job->kernel == NULL || !job->on_lanes(job, s))
            for (size_t i = s.begin; i < s.end; i++)
                job->out[i] = job->in_words(job, i);
    }
}

static big_status run(big_context *context, many job)
{
    size_t tasks = ceil_div(job.count, BATCHES_PER_TASK * BATCH_LENGTH);
    return big_team_run(context->team, residues_task, &job, tasks, STEP_WORK * job.count);
}

big_status big_horadam_residues(big_context *context, uint64_t *out,
                                const big_column columns[BIG_COLUMNS], size_t count)
{
    many job = {context->kernel, out, columns, count, 2, horadam_on_lanes, horadam_in_words};
    return run(context, job);
}

big_status big_recurrence_residues(big_context *context, uint64_t *out, const big_column *columns,
                                   size_t order, size_t count)
{
    if (order - 1 >= BIG_MAX_ORDER)
        return BIG_OUT_OF_RANGE;
    return run(context, (many){context->kernel, out, columns, count, order, recurrence_on_lanes,
                               recurrence_in_words});
}
