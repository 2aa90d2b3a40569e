cimport cython
from libc.stdint cimport uint64_t

from dfib._arithmetic.word cimport word_modulus


@cython.final
cdef class Words:
    cdef uint64_t *at
    cdef size_t count


cdef Words new_words(size_t count)
cdef Words zero_words(size_t count)
cdef Words words_of(values, word_modulus m)
cdef int set_product(Words out, Words a, Words b, size_t first, word_modulus m) except -1
