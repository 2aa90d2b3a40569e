/* Residues modulo the prime that results are checked with. It has no part in the transform. */
#ifndef BIG_CHECK_H
#define BIG_CHECK_H

#include <stddef.h>
#include <stdint.h>

#define BIG_CHECK_PRIME ((UINT64_C(1) << 61) - 31)

__extension__ typedef unsigned __int128 big_check_sum;

/* Congruent to x, and below 2^62 if x is below 2^116. */
static inline uint64_t big_check_fold(big_check_sum x)
{
    return ((uint64_t)x & ((UINT64_C(1) << 61) - 1)) + (uint64_t)(x >> 61) * 31;
}

/* The residue of above 2^(64 count) + limbs. Since 2^64 = 248, six limbs go in at a time. */
static inline uint64_t big_check_limbs(uint64_t above, const uint64_t *limbs, size_t count)
{
    for (; count % 6 != 0; count--)
        above = big_check_fold((big_check_sum)above * 248 + limbs[count - 1]);
    for (; count > 0; count -= 6) {
        big_check_sum sum = 0;
        uint64_t weight = 1;
        for (size_t i = 0; i < 6; i++, weight *= 248)
            sum += (big_check_sum)limbs[count - 6 + i] * weight;
        above = big_check_fold(sum + (big_check_sum)above * weight);
    }
    return above % BIG_CHECK_PRIME;
}

#endif
