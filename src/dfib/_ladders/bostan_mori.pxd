from gmpy2 cimport mpz

from dfib._algebra.records cimport Term
from dfib._arithmetic.modular_polynomials cimport PolynomialRing


cdef denominator_of(PolynomialRing ring, signature)
cdef mpz by_halving(Term term, modulus)
cdef power_of_x(PolynomialRing ring, denominator, mpz n)
