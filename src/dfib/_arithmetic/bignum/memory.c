/* Allocation that reports failure, and that tests can make fail. */
#include "_system/system.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "internal.h"

static _Atomic int64_t countdown, live_blocks;
static _Thread_local bool frugal;

/* What stands just before each block. */
typedef struct {
    void *raw;
    size_t mapped; /* its bytes, or 0 if it is from malloc */
} header;

int64_t big_fail_allocation(int64_t nth) { return atomic_exchange(&countdown, nth); }
int64_t big_live_blocks(void) { return live_blocks; }

bool big_allocation_allowed(void) { return countdown <= 0 || --countdown > 0; }

void *big_malloc(size_t bytes) { return big_allocation_allowed() ? malloc(bytes) : NULL; }

bool big_be_frugal(bool wanted)
{
    bool was = frugal;
    frugal = wanted;
    if (wanted)
        trim_heap();
    return was;
}

void *big_allocate(size_t bytes)
{
    /* Aligned by hand: glibc's aligned allocator splits blocks and then fails to reuse them. */
    bytes += 2 * CACHE_LINE;
    size_t mapped = frugal && bytes >= MAPPED_BYTES ? bytes : 0;
    char *raw = !big_allocation_allowed() ? NULL : mapped ? map_pages(bytes) : malloc(bytes);
    if (raw == NULL)
        return NULL;
    header *block = (header *)(raw + 2 * CACHE_LINE - (uintptr_t)raw % CACHE_LINE);
    block[-1] = (header){raw, mapped};
    live_blocks++;
    return block;
}

void big_free(void *block)
{
    if (block == NULL)
        return;
    header h = ((header *)block)[-1];
    live_blocks--;
    if (h.mapped)
        unmap_pages(h.raw, h.mapped);
    else
        free(h.raw);
}
