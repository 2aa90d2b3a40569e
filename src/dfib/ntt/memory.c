/* Allocation that reports failure, and that tests can make fail. */
#define _DEFAULT_SOURCE
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "internal.h"

enum { SMALL_PAGE_BYTES = 4096 };

static atomic_long countdown, live_blocks;

long ntt_fail_allocation(long nth) { return atomic_exchange(&countdown, nth); }
long ntt_live_blocks(void) { return live_blocks; }

bool ntt_allocation_allowed(void) { return countdown <= 0 || --countdown > 0; }

void *ntt_malloc(size_t bytes) { return ntt_allocation_allowed() ? malloc(bytes) : NULL; }

void *ntt_allocate(size_t bytes)
{
    /* Aligned by hand: glibc's aligned allocator splits blocks and then fails to reuse them. */
    char *raw = ntt_malloc(bytes + CACHE_LINE);
    if (raw == NULL)
        return NULL;
    void **block = (void **)(raw + CACHE_LINE - (uintptr_t)raw % CACHE_LINE);
    block[-1] = raw;
    live_blocks++;
    return block;
}

void ntt_free(void *block)
{
    if (block != NULL) {
        live_blocks--;
        free(((void **)block)[-1]);
    }
}

typedef struct {
    char *start;
    size_t bytes;
} region;

static void touch_huge_page(const void *job, size_t page, unsigned thread)
{
    const region *r = job;
    (void)thread;
    size_t end = min_size((page + 1) * HUGE_PAGE_BYTES, r->bytes);
    for (size_t i = page * HUGE_PAGE_BYTES; i < end; i += SMALL_PAGE_BYTES)
        r->start[i] = 0;
}

/* Left alone, the first tile of columns would fault in a whole matrix: one long task, with the
 * other threads zeroing the same pages beside it. */
ntt_status ntt_prefault(ntt_context *context, void *block, size_t bytes)
{
    if (bytes < 2 * HUGE_PAGE_BYTES)
        return NTT_OK;
    size_t skipped = -(uintptr_t)block % HUGE_PAGE_BYTES;
    region r = {(char *)block + skipped, bytes - skipped};
#ifdef MADV_HUGEPAGE
    (void)madvise(r.start, r.bytes - r.bytes % HUGE_PAGE_BYTES, MADV_HUGEPAGE); /* only a hint */
#endif
    return ntt_team_run(context->team, touch_huge_page, &r, ceil_div(r.bytes, HUGE_PAGE_BYTES),
                        bytes / sizeof(double));
}
