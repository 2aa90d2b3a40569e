from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

from dfib._arithmetic.word cimport word_modulus
from dfib._arithmetic.words cimport Words


cdef class Cascade:
    cdef list rules, windows, orders
    cdef size_t work

    cdef int start(self, factors, list first) except -1
    cdef apply_rule(self, list rule, list terms, size_t end, extra)
    cdef next_term(self)


cdef class WordRun:
    cdef word_modulus m
    cdef Words rule, terms
    cdef size_t end, work

    cdef uint64_t next_term(self) except? 0
