from dfib._algebra.records cimport Term
from dfib._arithmetic.kernel cimport Number, Workspace
from dfib._ladders.ladder cimport Ladder


cdef struct forecast:  # upper bounds, in bits
    double result
    double work  # in all the transforms
    double row  # in one step's products, one for each coefficient of Q
    double scratch, outputs  # of one step


cdef class Halving(Ladder):
    cdef list initial, denominator
    cdef forecast cost

    cdef double held_bits(self) noexcept
    cdef Workspace workspace(self, unsigned symbol)
    cdef Number in_workspace(self, Workspace space)


cdef Halving halving_if_better(Term term, bits)
