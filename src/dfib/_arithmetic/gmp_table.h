/* The GMP functions that dfib calls, found at run time in the copy that gmpy2 has loaded.
 *
 * Linking to that copy is not possible, since its file name changes with each gmpy2 release, and
 * a second copy would free the first one's limbs. gmp.h supplies only the types and the names.
 */
#ifndef DFIB_GMP_TABLE_H
#define DFIB_GMP_TABLE_H

#include "_system/system.h"

#include <gmp.h>
#include <limits.h>

_Static_assert(GMP_NUMB_BITS == 64 && sizeof(size_t) == 8, "dfib needs a 64-bit platform");

/* GMP counts an integer's limbs in an int, and its bits in an mp_bitcnt_t, which on Windows has 32
 * bits. A few limbs are kept back there, for the room that it takes beyond a result. */
#define DFIB_MOST_LIMBS ((size_t)(sizeof(mp_bitcnt_t) == 8 ? INT_MAX : UINT_MAX / 64 - 64))

#define DFIB_GMP_FUNCTIONS(X)                                                                    \
    X(mp_get_memory_functions) X(mpn_add_1) X(mpn_add_n) X(mpn_addmul_1) X(mpn_cmp) X(mpn_com)   \
    X(mpn_lshift) X(mpn_mod_1) X(mpn_mul_1) X(mpn_mul_n) X(mpn_sqr) X(mpn_sub_1) X(mpn_sub_n)    \
    X(mpn_tdiv_qr) X(mpz_add) X(mpz_addmul) X(mpz_divexact) X(mpz_divexact_ui) X(mpz_invert)     \
    X(mpz_lcm) X(mpz_limbs_write) X(mpz_mod) X(mpz_mul) X(mpz_mul_2exp) X(mpz_sub) X(mpz_swap)

/* gmp.h defines each name as a macro for its symbol, which is the spelling to look up. */
#define DFIB_SPELLING(symbol) #symbol
#define DFIB_MEMBER(name) __typeof__(name) *name;
#define DFIB_LOOK_UP(name)                                                                       \
    if ((table->name = (__typeof__(name) *)find_symbol(library, DFIB_SPELLING(name))) == NULL)   \
        return DFIB_SPELLING(name);

typedef struct {
    DFIB_GMP_FUNCTIONS(DFIB_MEMBER)
} gmp_table;

/* Returns NULL, or the first symbol that the library lacks. */
static inline const char *fill_gmp_table(gmp_table *table, const char *library)
{
    DFIB_GMP_FUNCTIONS(DFIB_LOOK_UP)
    return NULL;
}

#endif
