/* Choosing a kernel at run time, from the CPU's feature bits. */
#include <string.h>

#include "internal.h"

#if defined(__x86_64__)
#include <cpuid.h>

enum { AVX_STATE = 0x06, AVX512_STATE = 0xe6 }; /* the registers that the system must save */

static bool has(unsigned feature, unsigned state)
{
    unsigned a, b, c, d, saved, needed = bit_OSXSAVE | bit_FMA;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & needed) != needed)
        return false;
    __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    return (saved & state) == state && __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & feature);
}
#endif

const big_kernel *big_find_kernel(const char *name)
{
#if defined(__x86_64__)
    if (strcmp(name, "avx512") == 0 && has(bit_AVX512F, AVX512_STATE))
        return &big_avx512;
    if (strcmp(name, "avx2") == 0 && has(bit_AVX2, AVX_STATE))
        return &big_avx2;
#elif defined(__aarch64__)
    if (strcmp(name, "neon") == 0) /* part of every AArch64 CPU */
        return &big_neon;
#else
    (void)name;
#endif
    return NULL;
}
