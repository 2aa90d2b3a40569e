/* Many sequences of order two, each with its own modulus: on vector lanes where they fit. */
#include <string.h>

#include "../word_lucas.h"
#include "internal.h"

enum { BATCHES_PER_TASK = 16, STEP_WORK = 8 };

typedef struct {
    const ntt_kernel *kernel;
    uint64_t *out;
    const ntt_column *columns;
    size_t count;
} many;

static uint64_t entry(const many *job, int column, size_t i)
{
    uint64_t word;
    memcpy(&word, job->columns[column].first + (ptrdiff_t)i * job->columns[column].stride, 8);
    return word;
}

/* Of either sign, and smaller than the modulus. */
static int64_t small_entry(const many *job, int column, size_t i, uint64_t modulus)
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

static uint64_t in_words(const many *job, size_t i)
{
    uint64_t n = entry(job, NTT_INDEX, i), x[NTT_COLUMNS];
    word_modulus m = word_prepare(entry(job, NTT_MODULUS, i));
    for (int column = NTT_W0; column < NTT_COLUMNS; column++)
        x[column] = least_residue(small_entry(job, column, i, m.value), m.value);
    size_t bits = 64 - (size_t)__builtin_clzll(n | 1);
    word_pair u = word_steps((word_pair){0, m.value > 1}, &n, bits, 0, x[NTT_P], x[NTT_Q], m);
    return word_horadam(u, x[NTT_W0], x[NTT_W1], x[NTT_P], m);
}

/* False if a modulus is too long for the lanes. A short batch repeats its last element. */
static bool fill_batch(batch *b, const many *job, span s)
{
    uint64_t all_indices = 1;
    b->fibonacci = true;
    for (size_t lane = 0; lane < BATCH_LENGTH; lane++) {
        size_t i = min_size(s.begin + lane, s.end - 1);
        uint64_t m = entry(job, NTT_MODULUS, i);
        if (m >> LANE_BITS != 0)
            return false;
        all_indices |= b->index[lane] = entry(job, NTT_INDEX, i);
        b->fibonacci &= entry(job, NTT_P, i) == 1 && entry(job, NTT_Q, i) == UINT64_MAX;
        b->modulus[lane] = (double)(int64_t)m;
        b->w0[lane] = (double)small_entry(job, NTT_W0, i, m);
        b->w1[lane] = (double)small_entry(job, NTT_W1, i, m);
        b->p[lane] = (double)small_entry(job, NTT_P, i, m);
        b->q[lane] = (double)small_entry(job, NTT_Q, i, m);
    }
    b->steps = 64 - (unsigned)__builtin_clzll(all_indices);
    for (size_t lane = 0; lane < BATCH_LENGTH; lane++)
        b->index[lane] <<= 64 - b->steps;
    return true;
}

static void residues_task(const void *argument, size_t task, unsigned thread)
{
    const many *job = argument;
    (void)thread;
    for (size_t k = task * BATCHES_PER_TASK; k < (task + 1) * BATCHES_PER_TASK; k++) {
        span s = {k * BATCH_LENGTH, min_size((k + 1) * BATCH_LENGTH, job->count)};
        batch b;
        bool on_lanes = s.begin < s.end && job->kernel != NULL && fill_batch(&b, job, s);
        if (on_lanes)
            job->kernel->horadam_lanes(&b);
        for (size_t i = s.begin, lane = 0; i < s.end; i++, lane++)
            job->out[i] = !on_lanes ? in_words(job, i)
                        : least_residue((int64_t)b.value[lane], entry(job, NTT_MODULUS, i));
    }
}

ntt_status ntt_horadam_residues(ntt_context *context, uint64_t *out,
                            const ntt_column columns[NTT_COLUMNS], size_t count)
{
    many job = {context->kernel, out, columns, count};
    size_t tasks = ceil_div(count, BATCHES_PER_TASK * BATCH_LENGTH);
    return ntt_team_run(context->team, residues_task, &job, tasks, STEP_WORK * count);
}
