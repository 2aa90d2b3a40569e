from libc.stdint cimport uint64_t

from dfib._arithmetic.word cimport word_modulus


cdef class Words:
    cdef uint64_t *at
    cdef size_t count


cdef Words words_of(values, word_modulus m, size_t zeros=*)
cdef int set_product(Words out, Words a, Words b, size_t first, size_t step,
                     word_modulus m) except -1
