/* Allocation that reports failure, and that tests can make fail. */
#include <stdatomic.h>
#include <stdlib.h>

#include "internal.h"

static _Atomic int64_t countdown, live_blocks;

int64_t ntt_fail_allocation(int64_t nth) { return atomic_exchange(&countdown, nth); }
int64_t ntt_live_blocks(void) { return live_blocks; }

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
