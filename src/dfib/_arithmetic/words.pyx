# cython: cdivision=True
"""Lists of residues modulo a number below 2^64, and their products off the kernel."""

cimport cython
from cpython.slice cimport PySlice_GetIndicesEx
from gmpy2 cimport mpz
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from dfib._arithmetic.gmp cimport limb_count, limbs_of, mpz_with_room, set_limb_count, word_of
from dfib._arithmetic.integers cimport multiply
from dfib._arithmetic.word cimport leading_zeros, word_convolve, word_modulus, word_reduce_three

from dfib._system import errors

cdef enum:
    PACKED_LENGTH = 96  # from here one product of packed integers beats the schoolbook


@cython.final
cdef class Words:
    """They are sliced and joined as a list is, and `count` may be lowered."""

    def __dealloc__(self):
        free(self.at)

    def __len__(self):
        return self.count

    def __getitem__(self, place):
        cdef Py_ssize_t start, end, step, count, i
        if type(place) is not slice:
            return self.at[<size_t>range(self.count)[place]]
        PySlice_GetIndicesEx(place, self.count, &start, &end, &step, &count)
        cdef Words out = new_words(count)
        for i in range(count):
            out.at[i] = self.at[start + i * step]
        return out

    def __add__(self, Words other):
        cdef Words out = new_words(self.count + other.count)
        memcpy(out.at, self.at, sizeof(uint64_t) * self.count)
        memcpy(out.at + self.count, other.at, sizeof(uint64_t) * other.count)
        return out


cdef Words new_words(size_t count):
    """Not yet set."""
    cdef Words words = Words.__new__(Words)
    words.at, words.count = <uint64_t *>malloc((count + 1) * sizeof(uint64_t)), count
    if words.at == NULL:
        raise errors.allocation_failed(sizeof(uint64_t) * count)
    return words


cdef Words zero_words(size_t count):
    cdef Words words = new_words(count)
    memset(words.at, 0, count * sizeof(uint64_t))
    return words


cdef Words words_of(values, word_modulus m):
    cdef Words out = new_words(len(values))
    cdef size_t i
    for i, value in enumerate(values):
        out.at[i] = word_of(value, m)
    return out


cdef mpz packed(Words a, size_t slot):
    """The value at 256^slot."""
    cdef size_t count = a.count * slot // 8 + 2, i
    cdef mpz x = mpz_with_room(count, malloc)
    memset(limbs_of(x), 0, 8 * count)
    for i in range(a.count):
        memcpy(<char *>limbs_of(x) + i * slot, a.at + i, 8)
    set_limb_count(x, count, False)
    return x


cdef int set_product(Words out, Words a, Words b, size_t first, word_modulus m) except -1:
    """Fills `out` with the coefficients of a b from `first`."""
    cdef size_t shorter = min(a.count, b.count), i, k, low, end
    if shorter < PACKED_LENGTH:
        for i in range(out.count):
            k = first + i
            low, end = k + 1 - min(k + 1, b.count), min(k + 1, a.count)
            out.at[i] = word_convolve(a.at + low, b.at + k - low, end - low, m) if low < end else 0
        return 0

    cdef size_t slot = (192 - 2 * leading_zeros(m.value) - leading_zeros(shorter) + 7) // 8
    cdef mpz whole = multiply(packed(a, slot), packed(b, slot))
    cdef uint64_t coefficient[3]
    end = 8 * limb_count(whole)
    for i in range(out.count):
        low = min((first + i) * slot, end)
        memset(coefficient, 0, sizeof(coefficient))
        memcpy(coefficient, <char *>limbs_of(whole) + low, min(slot, end - low))
        out.at[i] = word_reduce_three(coefficient, m)
    return 0
