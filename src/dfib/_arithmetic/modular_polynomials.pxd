cimport cython
from gmpy2 cimport mpz

from dfib._arithmetic.kernel cimport Workspace
from dfib._arithmetic.bignum_api cimport big_summand
from dfib._arithmetic.rings cimport Residues
from dfib._arithmetic.word cimport word_modulus


@cython.final
cdef class Sum:
    cdef size_t first, length, count
    cdef big_summand summands[2]

    cdef Sum plus(self, unsigned left, unsigned right, bint negated=*, bint shifted=*)


cdef class PolynomialRing:
    cdef of(self, values)
    cdef list values(self, p)
    cdef trimmed(self, p)
    cdef negated(self, p)
    cdef interleaved(self, even, odd)
    cdef plain_sum(self, list inputs, Sum wanted)
    cdef list sums(self, list inputs, list sums)
    cdef list sums_of_halves(self, list halved, list whole, list sums)
    cdef product(self, p, q, size_t first, size_t length)
    cdef inverse(self, p, size_t length)
    cdef void rest(self) noexcept


@cython.final
cdef class LongRing(PolynomialRing):
    cdef mpz modulus
    cdef Residues residues


@cython.final
cdef class WordRing(PolynomialRing):
    cdef word_modulus m
    cdef size_t longest, kernel_length
    cdef Workspace space


cdef Sum sum_from(size_t first, size_t length)
cdef PolynomialRing ring_modulo(modulus, size_t longest)
