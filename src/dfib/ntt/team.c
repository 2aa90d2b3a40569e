/* The threads of one computation.
 *
 * They start with the context and are joined when it closes, so there is no pool for fork to
 * break. The caller works too, and waits only for tasks that a worker has begun: a worker that
 * is descheduled, or never started, costs nothing.
 */
#define _DEFAULT_SOURCE
#include <fenv.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

#include "internal.h"

enum { STACK_BYTES = 512 << 10 };

typedef struct {
    team *team;
    unsigned number;
    pthread_t thread;
} worker;

struct team {
    /* The unclaimed tasks, first << 32 | end. The caller takes from the front and the workers
     * from the back, so that from pass to pass each side meets the data in its own cache. */
    _Atomic uint64_t unclaimed;
    atomic_size_t unfinished;
    task_function function; /* these two change only while `unfinished` is zero */
    const void *job;

    atomic_bool stopping;
    atomic_uint sleepers;
    pthread_mutex_t lock;
    pthread_cond_t wake;

    ntt_poll poll;
    int64_t next_poll;
    double work; /* of the passes finished */
    unsigned size;
    worker workers[];
};

static int64_t nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static size_t count_of(uint64_t range) { return (uint32_t)range - (range >> 32); }

static bool run_one_task(team *t, unsigned thread)
{
    uint64_t range = t->unclaimed, rest;
    do {
        if (count_of(range) == 0)
            return false;
        rest = thread == 0 ? range + (UINT64_C(1) << 32) : range - 1;
    } while (!atomic_compare_exchange_weak(&t->unclaimed, &range, rest));
    t->function(t->job, thread == 0 ? range >> 32 : (uint32_t)rest, thread);
    t->unfinished--;
    return true;
}

static bool idle(team *t) { return count_of(t->unclaimed) == 0 && !t->stopping; }

static void wait_for_work(team *t)
{
    int64_t deadline = nanoseconds() + SPIN_NANOSECONDS;
    while (idle(t) && nanoseconds() < deadline)
        sched_yield();
    if (!idle(t))
        return;
    pthread_mutex_lock(&t->lock);
    t->sleepers++;
    while (idle(t))
        pthread_cond_wait(&t->wake, &t->lock);
    t->sleepers--;
    pthread_mutex_unlock(&t->lock);
}

static void wake_sleepers(team *t)
{
    if (t->sleepers > 0) {
        pthread_mutex_lock(&t->lock);
        pthread_cond_broadcast(&t->wake);
        pthread_mutex_unlock(&t->lock);
    }
}

static void *work(void *argument)
{
    worker *self = argument;
    fesetround(FE_TONEAREST);
    while (!self->team->stopping)
        if (!run_one_task(self->team, self->number))
            wait_for_work(self->team);
    return NULL;
}

static void start_workers(team *t, unsigned threads)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return;
    pthread_attr_setstacksize(&attributes, STACK_BYTES);

    /* Workers inherit a full mask, so signals keep going to the application's threads. */
    sigset_t all, previous;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    for (; t->size < threads; t->size++) {
        worker *w = &t->workers[t->size];
        *w = (worker){.team = t, .number = t->size};
        if (!ntt_allocation_allowed() || pthread_create(&w->thread, &attributes, work, w) != 0)
            break;
    }
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    pthread_attr_destroy(&attributes);
}

team *ntt_team_start(unsigned threads, ntt_poll poll)
{
    team *t = ntt_allocate(sizeof *t + threads * sizeof(worker));
    if (t == NULL)
        return NULL;
    *t = (team){
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .wake = PTHREAD_COND_INITIALIZER,
        .poll = poll,
        .size = 1,
    };
    if (threads > 1)
        start_workers(t, threads);
    return t;
}

void ntt_team_stop(team *t)
{
    t->stopping = true;
    wake_sleepers(t);
    for (unsigned i = 1; i < t->size; i++)
        pthread_join(t->workers[i].thread, NULL);
    pthread_cond_destroy(&t->wake);
    pthread_mutex_destroy(&t->lock);
    ntt_free(t);
}

unsigned ntt_team_size(const team *t) { return t->size; }

static bool cancelled(team *t, double work_in_pass)
{
    if (t->poll.function == NULL || nanoseconds() < t->next_poll)
        return false;
    bool stop = t->poll.function(t->poll.argument, t->work + work_in_pass) != 0;
    t->next_poll = nanoseconds() + POLL_NANOSECONDS;
    return stop;
}

static ntt_status share_tasks(team *t, task_function function, const void *job, size_t count,
                              size_t length)
{
    ntt_status status = NTT_OK;
    t->function = function;
    t->job = job;
    t->unfinished = count;
    t->unclaimed = count;
    wake_sleepers(t);
    while (run_one_task(t, 0))
        if (cancelled(t, (double)length * (1 - (double)t->unfinished / (double)count))) {
            t->unfinished -= count_of(atomic_exchange(&t->unclaimed, 0));
            status = NTT_CANCELLED;
        }
    while (t->unfinished > 0)
        sched_yield();
    return status;
}

ntt_status ntt_team_run(team *t, task_function function, const void *job, size_t count,
                        size_t length)
{
    ntt_status status = NTT_OK;
    int rounding = fegetround(); /* the bounds assume rounding to nearest */
    if (rounding != FE_TONEAREST)
        fesetround(FE_TONEAREST);
    if (length >= MIN_SHARED_LENGTH)
        status = share_tasks(t, function, job, count, length);
    else
        for (size_t task = 0; task < count; task++)
            function(job, task, 0);
    if (rounding != FE_TONEAREST)
        fesetround(rounding);
    t->work += (double)length;
    return status;
}
