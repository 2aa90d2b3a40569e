/* The threads of one computation.
 *
 * They start with the context and are joined when it closes, so there is no pool for fork to
 * break. The caller works too, and waits only for tasks that a worker has begun: a worker that
 * is descheduled, or never started, costs nothing.
 */
#include "_system/system.h"

#include <stdatomic.h>

#include "_system/floating.h"
#include "internal.h"

enum { STACK_BYTES = 512 << 10 };

typedef struct {
    /* This thread's share of the tasks, as first << 32 | end. It works from the front, and when
     * done takes from the back of the others'. So from pass to pass a thread meets the same data,
     * in the order in which it was prefetched. */
    _Alignas(CACHE_LINE) _Atomic uint64_t share;
    team *team;
    unsigned number;
    system_thread thread;
} worker;

struct team {
    atomic_uint passes; /* begun so far */
    atomic_size_t unfinished;
    task_function function; /* these two change only while `unfinished` is zero */
    const void *job;

    atomic_bool stopping;
    atomic_uint sleepers;
    system_gate gate;

    floating_mode callers_mode; /* set aside during a pass, since the bounds assume the standard */
    big_poll poll;
    int64_t next_poll;
    double work;             /* of the passes finished */
    unsigned capacity, size; /* the threads asked for, and those running */
    worker workers[];        /* number 0 is the caller */
};

static size_t count_of(uint64_t range) { return (uint32_t)range - (range >> 32); }

static bool claim(_Atomic uint64_t *share, bool from_front, size_t *task)
{
    uint64_t range = *share, rest;
    do {
        if (count_of(range) == 0)
            return false;
        rest = from_front ? range + (UINT64_C(1) << 32) : range - 1;
    } while (!atomic_compare_exchange_weak(share, &range, rest));
    *task = from_front ? range >> 32 : (uint32_t)rest;
    return true;
}

static bool run_one_task(team *t, unsigned thread)
{
    size_t task;
    for (unsigned i = 0; i < t->capacity; i++) {
        unsigned owner = thread + i < t->capacity ? thread + i : thread + i - t->capacity;
        if (claim(&t->workers[owner].share, i == 0, &task)) {
            t->function(t->job, task, thread);
            t->unfinished--;
            return true;
        }
    }
    return false;
}

static bool idle(team *t, unsigned seen) { return t->passes == seen && !t->stopping; }

static void wait_for_next_pass(team *t, unsigned seen)
{
    int64_t deadline = monotonic_nanoseconds() + SPIN_NANOSECONDS;
    while (idle(t, seen) && monotonic_nanoseconds() < deadline)
        yield_thread();
    if (!idle(t, seen))
        return;
    lock_gate(&t->gate);
    t->sleepers++;
    while (idle(t, seen))
        wait_at_gate(&t->gate);
    t->sleepers--;
    unlock_gate(&t->gate);
}

static void wake_sleepers(team *t)
{
    if (t->sleepers > 0) {
        lock_gate(&t->gate);
        open_gate(&t->gate);
        unlock_gate(&t->gate);
    }
}

static void work(void *argument)
{
    worker *self = argument;
    enter_standard_mode();
    while (!self->team->stopping) {
        unsigned seen = self->team->passes;
        while (run_one_task(self->team, self->number))
            continue;
        wait_for_next_pass(self->team, seen);
    }
}

static void start_workers(team *t)
{
    for (; t->size < t->capacity; t->size++)
        if (!big_allocation_allowed() || !start_thread(&t->workers[t->size].thread, STACK_BYTES))
            break;
}

team *big_team_start(unsigned threads, big_poll poll)
{
    team *t = big_allocate(sizeof *t + threads * sizeof(worker));
    if (t == NULL)
        return NULL;
    *t = (team){
        .gate = SYSTEM_GATE_INITIALIZER,
        .poll = poll,
        .capacity = threads,
        .size = 1,
    };
    for (unsigned i = 0; i < threads; i++)
        t->workers[i] = (worker){
            .team = t, .number = i, .thread = {.run = work, .argument = &t->workers[i]}};
    start_workers(t);
    return t;
}

void big_team_stop(team *t)
{
    t->stopping = true;
    wake_sleepers(t);
    for (unsigned i = 1; i < t->size; i++)
        join_thread(&t->workers[i].thread);
    destroy_gate(&t->gate);
    big_free(t);
}

unsigned big_team_size(const team *t) { return t->size; }

static bool cancelled(team *t, double work_in_pass)
{
    if (t->poll.function == NULL || monotonic_nanoseconds() < t->next_poll)
        return false;
    set_floating_mode(t->callers_mode);
    bool stop = t->poll.function(t->poll.argument, t->work + work_in_pass) != 0;
    t->callers_mode = enter_standard_mode();
    t->next_poll = monotonic_nanoseconds() + POLL_NANOSECONDS;
    return stop;
}

static big_status share_tasks(team *t, task_function function, const void *job, size_t count,
                              size_t length)
{
    big_status status = BIG_OK;
    t->function = function;
    t->job = job;
    t->unfinished = count;
    for (unsigned i = 0; i < t->size; i++)
        t->workers[i].share =
            ceil_div(count * i, t->size) << 32 | ceil_div(count * (i + 1), t->size);
    t->passes++;
    wake_sleepers(t);
    while (run_one_task(t, 0))
        if (cancelled(t, (double)length * (1 - (double)t->unfinished / (double)count))) {
            for (unsigned i = 0; i < t->size; i++)
                t->unfinished -= count_of(atomic_exchange(&t->workers[i].share, 0));
            status = BIG_CANCELLED;
        }
    while (t->unfinished > 0)
        yield_thread();
    return status;
}

big_status big_team_run(team *t, task_function function, const void *job, size_t count,
                        size_t length)
{
    big_status status = BIG_OK;
    t->callers_mode = enter_standard_mode();
    if (length >= MIN_SHARED_LENGTH && (t->size > 1 || t->poll.function != NULL))
        status = share_tasks(t, function, job, count, length);
    else
        for (size_t task = 0; task < count; task++)
            function(job, task, 0);
    t->work += (double)length;
    set_floating_mode(t->callers_mode);
    return status;
}
