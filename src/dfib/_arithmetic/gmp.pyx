"""The binding to gmpy2's GMP: making integers, and keeping GMP from aborting."""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from gmpy2 cimport GMPy_MPZ_New, import_gmpy2, mpz
from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free, malloc

from dfib._arithmetic.word cimport word_magnitude

import os
import sys

from dfib._system import environment, errors
from dfib._system.lazy import LazyModule

memory = LazyModule("dfib._system.memory", globals())

cdef enum:
    UNCHECKED_BYTES = 1 << 24  # reading the limits would cost more than 1% of such a computation
    UNPROBED_BYTES = 1 << 16  # the most that small requests may come to between two probes
    LAST_BYTES = 1 << 11  # the same, when memory is nearly gone
    SMALL_MPZ_BYTES = 64  # what malloc takes for a few limbs

cdef void *default_allocator
cdef double unprobed_bytes = 0  # threads may lose each other's additions, which the margin covers
cdef object unchecked_bytes = float(min(UNCHECKED_BYTES, environment.memory or UNCHECKED_BYTES))


cdef int bind() except -1:
    global default_allocator
    import_gmpy2()
    path = sys.modules["gmpy2.gmpy2"].__file__
    library = os.fsencode(path)
    cdef const char *missing = fill_gmp_table(&gmp, library)
    if missing != NULL:
        raise ImportError(
            f"dfib calls the GMP that gmpy2 has loaded, but {path} does not export "
            f"{missing.decode()}; install a gmpy2 that links GMP dynamically, as its wheels do"
        )
    default_allocator = find_symbol(library, "__gmp_default_allocate")
    return 0


bind()


cdef inline void count_taken(double size) noexcept:
    """What we take with malloc comes out of the last probe's margin too."""
    global unprobed_bytes
    unprobed_bytes += size


cdef inline bint is_covered(double size) noexcept:
    """Takes a small request out of that margin, if it is there."""
    if unprobed_bytes + size > UNPROBED_BYTES:
        return False
    count_taken(size)
    return True


cdef mpz new_mpz():
    if not is_covered(SMALL_MPZ_BYTES):
        secure_for_gmp(SMALL_MPZ_BYTES)
    return GMPy_MPZ_New(NULL)


cdef mpz mpz_with_room(size_t count, void *(*allocate)(size_t) noexcept nogil):
    """Zero, with room for `count` limbs. `allocate` is malloc, or stands in for it."""
    cdef mpz x = new_mpz()
    cdef void *(*gmp_allocator)(size_t) noexcept
    cdef void *block
    if count <= <size_t>x.z._mp_alloc:
        return x
    require_holdable_limbs(count)
    gmp.mp_get_memory_functions(&gmp_allocator, NULL, NULL)
    if <void *>gmp_allocator != default_allocator:
        secure_for_gmp(8.0 * count)
        gmp.mpz_limbs_write(x.z, count)
        return x
    # GMP would call malloc and abort on failure, so call it here and hand over the block.
    block = allocate(8 * count)
    if block == NULL:
        raise errors.allocation_failed(8 * count)
    count_taken(8.0 * count)
    if x.z._mp_alloc > 0:
        free(x.z._mp_d)
    (<void **>&x.z._mp_d)[0] = block
    x.z._mp_alloc = <int>count
    return x


cdef mpz mpz_of_word(uint64_t word):
    cdef mpz x = new_mpz()
    set_word(x, word, False)
    return x


cdef mpz as_mpz(value):
    """An int or an mpz, as an mpz."""
    if type(value) is mpz:
        return <mpz>value
    cdef int overflow
    cdef int64_t word = PyLong_AsLongLongAndOverflow(value, &overflow)
    if overflow:
        require_holdable(value.bit_length())
        secure_for_gmp(value.bit_length() / 8)
        return mpz(value)
    cdef mpz x = new_mpz()
    set_word(x, word_magnitude(word), word < 0)
    return x


cdef int require_holdable_limbs(size_t count) except -1:
    return require_holdable(64 * <object>count) if count > DFIB_MOST_LIMBS else 0


cpdef int require_holdable(bits, bint as_mpz=True) except -1:
    """Refuses a number that is too long for any mpz. Decimal digits never pass through an mpz, so
    they have the same limit on every platform."""
    cdef uint64_t limbs = DFIB_MOST_LIMBS if as_mpz else <uint64_t>INT_MAX
    if bits > 64 * limbs:
        raise errors.too_large(bits // 8, 8 * limbs)
    return 0


cpdef int require_memory(needed) except -1:
    """Refuses work for which the limits leave too few bytes. `needed` may be of any size."""
    if needed > unchecked_bytes:
        memory.require_available(int(needed))
    return 0


cdef bint can_allocate(size_t size) noexcept:
    # Volatile, or the compiler drops the pair of calls.
    cdef volatile size_t block = <size_t>malloc(size)
    free(<void *>block)
    return block != 0


cpdef int secure_for_gmp(double needed) except -1:
    """Shows that GMP can have `needed` bytes, by taking them and giving them back. Small requests
    are added up, and each probe takes enough more for those that come before the next."""
    global unprobed_bytes
    if is_covered(needed):
        return 0
    require_memory(needed)
    if can_allocate(<size_t>needed + 4 * UNPROBED_BYTES):
        unprobed_bytes = 0
    elif needed <= LAST_BYTES and can_allocate(4 * LAST_BYTES):  # so that small calls still work
        unprobed_bytes = UNPROBED_BYTES - LAST_BYTES
    else:
        raise errors.allocation_failed(int(needed) + 4 * UNPROBED_BYTES)
    return 0


cpdef int secure_copies(int copies, values) except -1:
    """Makes sure of the memory for that many copies of the longest of the values."""
    cdef size_t longest = 0
    for value in values:
        if type(value) is mpz:
            longest = max(longest, limb_count(value))
    return secure_for_gmp(8.0 * copies * longest)
