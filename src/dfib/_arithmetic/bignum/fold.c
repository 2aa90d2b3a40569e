/* Remainders of polynomials whose coefficients are numbers, one to a slot. */
#include <math.h>
#include <string.h>

#include "internal.h"

typedef struct {
    const big_context *context;
    folding folding;
    size_t places, task_places, work_length;
} fold_job;

/* Also clears its share of the rest of each slot. */
static void fold_task(const void *argument, size_t task, unsigned thread)
{
    const fold_job *job = argument;
    const big_slots out = job->folding.out;
    const size_t begin = task * job->task_places, end = begin + job->task_places;
    const span s = {begin, min_size(end, job->places)};
    job->context->kernel->fold(&job->folding, s,
                               job->context->scratch.values + thread * job->work_length);
    const size_t clear_end = end < job->places ? job->places + end : out.slot;
    for (size_t m = 0; m < job->folding.signature.order; m++)
        memset(out.digits + m * out.slot + job->places + begin, 0,
               (clear_end - job->places - begin) * sizeof(double));
}

big_status big_fold(big_context *context, big_slots out, big_slots in, size_t places,
                    big_signature signature, bool times_x)
{
    double weight = 0;
    for (size_t k = 0; k < signature.count; k++)
        weight += fabs(signature.lags[k].weight);
    if (weight > (double)BIG_MAX_FOLD_WEIGHT || context->base > INT64_C(1) << BIG_MAX_FOLD_BITS)
        return BIG_OUT_OF_RANGE;
    if ((places | in.slot) % BIG_SLOT_STEP != 0 || out.slot < 2 * places)
        return BIG_OUT_OF_RANGE;

    /* Tasks are long beside their early start, unless that would leave a thread idle. */
    const size_t threads = big_team_size(context->team);
    const size_t chunk = max_size(CHUNK_LENGTH, 8 * signature.order);
    const size_t tasks = round_up(ceil_div(places, chunk), threads);
    fold_job job = {
        .context = context,
        .folding = {out, in, signature, times_x, (double)context->base},
        .places = places,
        .task_places = round_up(ceil_div(places, tasks), BIG_SLOT_STEP),
        .work_length = signature.order * (BIG_SLOT_STEP + 2 * MAX_LANES),
    };
    TRY(big_grow(context, &context->scratch, threads * job.work_length));
    return big_team_run(context->team, fold_task, &job, ceil_div(places, job.task_places),
                        4 * signature.order * places);
}
