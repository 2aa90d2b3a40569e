/* system.h for Linux and macOS. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/mman.h>
#include <time.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

static inline int64_t monotonic_nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

typedef struct {
    void (*run)(void *argument);
    void *argument;
    pthread_t handle;
} system_thread;

static inline void *enter_thread(void *thread)
{
    ((system_thread *)thread)->run(((system_thread *)thread)->argument);
    return NULL;
}

/* Linux may queue a new thread behind its busy parent for a millisecond, while other CPUs idle. */
static inline void avoid_this_cpu(pthread_attr_t *attributes)
{
#ifdef __GLIBC__
    cpu_set_t allowed;
    int here = sched_getcpu();
    if (here < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0 || CPU_COUNT(&allowed) < 2)
        return;
    CPU_CLR((size_t)here, &allowed);
    pthread_attr_setaffinity_np(attributes, sizeof allowed, &allowed);
#else
    (void)attributes;
#endif
}

static inline bool start_thread(system_thread *thread, size_t stack_bytes)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    pthread_attr_setstacksize(&attributes, stack_bytes);
    avoid_this_cpu(&attributes);

    sigset_t all, previous; /* the thread inherits the full mask */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    bool started = pthread_create(&thread->handle, &attributes, enter_thread, thread) == 0;
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

/* A thread that has been told to stop is gone in a fifth of the time that it takes to sleep and be
 * woken, so this first asks for a while. */
static inline void join_thread(system_thread *thread)
{
#ifdef __GLIBC__
    for (int64_t end = monotonic_nanoseconds() + 30000; monotonic_nanoseconds() < end;)
        if (pthread_tryjoin_np(thread->handle, NULL) == 0)
            return;
#endif
    pthread_join(thread->handle, NULL);
}

static inline void yield_thread(void) { sched_yield(); }

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t condition;
} system_gate;

#define SYSTEM_GATE_INITIALIZER {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER}

static inline void lock_gate(system_gate *gate) { pthread_mutex_lock(&gate->lock); }
static inline void unlock_gate(system_gate *gate) { pthread_mutex_unlock(&gate->lock); }
static inline void wait_at_gate(system_gate *g) { pthread_cond_wait(&g->condition, &g->lock); }
static inline void open_gate(system_gate *gate) { pthread_cond_broadcast(&gate->condition); }

static inline void destroy_gate(system_gate *gate)
{
    pthread_cond_destroy(&gate->condition);
    pthread_mutex_destroy(&gate->lock);
}

static inline void *find_symbol(const char *path, const char *name)
{
    void *library = dlopen(path, RTLD_NOW);
    return library == NULL ? NULL : dlsym(library, name);
}

static inline void *map_pages(size_t bytes)
{
    void *block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return block == MAP_FAILED ? NULL : block;
}

static inline void unmap_pages(void *block, size_t bytes) { munmap(block, bytes); }

static inline void prefer_huge_pages(void *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    (void)madvise(block, bytes, MADV_HUGEPAGE);
#else
    (void)block, (void)bytes;
#endif
}

static inline void trim_heap(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}
