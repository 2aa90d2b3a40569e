from gmpy2 cimport mpz

from dfib._algebra.records cimport Term
from dfib._ladders.ladder cimport Ladder


cdef class Shape:
    cdef readonly double order, lags, limbs, later, start, slope

    cdef double most_bits(self) noexcept
    cdef double carrying_work(self, double count) noexcept
    cdef double stepping_work(self, double count, double gained) noexcept
    cdef double stepping_peak(self, double count, double gained) noexcept


cdef class Stepping(Ladder):
    cdef mpz found
