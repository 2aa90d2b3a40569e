/* The GMP functions that dfib calls, found at run time in the copy that gmpy2 has loaded.
 *
 * Linking to that copy is not possible, since its file name changes with each gmpy2 release, and
 * a second copy would free the first one's limbs. gmp.h supplies only the types and the names.
 */
#ifndef DFIB_GMP_TABLE_H
#define DFIB_GMP_TABLE_H

#include <dlfcn.h>
#include <gmp.h>

_Static_assert(GMP_NUMB_BITS == 64 && sizeof(long) == 8, "dfib needs a 64-bit Unix-like platform");

#define DFIB_GMP_FUNCTIONS(X)                                                                    \
    X(mp_get_memory_functions) X(mpn_add_1) X(mpn_add_n) X(mpn_addmul_1) X(mpn_cmp) X(mpn_com)   \
    X(mpn_lshift) X(mpn_mul_1) X(mpn_mul_n) X(mpn_sqr) X(mpn_sub_1) X(mpn_sub_n) X(mpn_tdiv_qr)  \
    X(mpz_add) X(mpz_addmul) X(mpz_divexact_ui) X(mpz_fdiv_ui) X(mpz_invert) X(mpz_lcm)          \
    X(mpz_mod) X(mpz_mul) X(mpz_mul_2exp) X(mpz_realloc2) X(mpz_set_si) X(mpz_set_ui) X(mpz_sub) \
    X(mpz_divexact) X(mpz_swap)

/* gmp.h defines each name as a macro for its symbol, which is the spelling that dlsym needs. */
#define DFIB_SPELLING(symbol) #symbol
#define DFIB_MEMBER(name) __typeof__(name) *name;
#define DFIB_LOOK_UP(name)                                                                       \
    if ((table->name = (__typeof__(name) *)dlsym(library, DFIB_SPELLING(name))) == NULL)         \
        return DFIB_SPELLING(name);

typedef struct {
    DFIB_GMP_FUNCTIONS(DFIB_MEMBER)
} gmp_table;

/* Returns NULL, or the first symbol that the library lacks. */
static inline const char *fill_gmp_table(gmp_table *table, void *library)
{
    DFIB_GMP_FUNCTIONS(DFIB_LOOK_UP)
    return NULL;
}

#endif
