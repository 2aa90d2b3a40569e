from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

from dfib._arithmetic.word cimport word_modulus
from dfib._arithmetic.words cimport Words


cdef class Cascade:
    cdef list sparse_factors, windows, orders
    cdef size_t work

    cdef int start(self, factors, list first) except -1
    cdef combination(self, list lags, list terms, size_t end, extra)
    cdef next_term(self)


cdef class WordRun:
    cdef word_modulus m
    cdef Words signature, terms
    cdef size_t end, work

    cdef uint64_t next_term(self) except? 0
