/* Faulting in fresh memory, on all threads. */
#include "_system/system.h"

#include "internal.h"

enum { SMALL_PAGE_BYTES = 4096 };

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
big_status big_prefault(big_context *context, void *block, size_t bytes)
{
    if (bytes < 2 * HUGE_PAGE_BYTES)
        return BIG_OK;
    size_t skipped = -(uintptr_t)block % HUGE_PAGE_BYTES;
    region r = {(char *)block + skipped, bytes - skipped};
    prefer_huge_pages(r.start, r.bytes - r.bytes % HUGE_PAGE_BYTES);
    return big_team_run(context->team, touch_huge_page, &r, ceil_div(r.bytes, HUGE_PAGE_BYTES),
                        bytes / sizeof(double));
}
