/* Choosing a kernel at run time, from the CPU's feature bits. */
#include <string.h>

#include "internal.h"

const ntt_kernel *ntt_find_kernel(const char *name)
{
#if defined(__x86_64__)
    /* The builtin also checks that the operating system saves the wide registers. */
    __builtin_cpu_init();
    if (strcmp(name, "avx512") == 0 && __builtin_cpu_supports("avx512f"))
        return &ntt_avx512;
    if (strcmp(name, "avx2") == 0 && __builtin_cpu_supports("avx2") &&
        __builtin_cpu_supports("fma"))
        return &ntt_avx2;
#elif defined(__aarch64__)
    if (strcmp(name, "neon") == 0) /* part of every AArch64 CPU */
        return &ntt_neon;
#else
    (void)name;
#endif
    return NULL;
}
