from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

from dfib._algebra.records cimport Term
from dfib._arithmetic.modular_polynomials cimport PolynomialRing
from dfib._arithmetic.word cimport word_modulus


cdef denominator_of(PolynomialRing ring, signature)
cdef uint64_t halved_in_words(Term term, word_modulus m) except? 0
cdef mpz by_halving(Term term, modulus)
cdef power_of_x(PolynomialRing ring, denominator, mpz n)
