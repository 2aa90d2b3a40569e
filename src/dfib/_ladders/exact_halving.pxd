from libc.stdint cimport uint64_t

from dfib._algebra.records cimport Term
from dfib._arithmetic.kernel cimport Number, Workspace
from dfib._ladders.ladder cimport Ladder
from dfib._ladders.stepping cimport Shape

cdef enum:
    STARTING_WORK = 1 << 20  # the cost of the forecast and the short steps, as bits transformed


cdef struct forecast:  # upper bounds, in bits
    double result
    double work  # in all the transforms
    double row  # in one step's products, one for each coefficient of Q
    double scratch, outputs  # of one step


cdef class Halving(Ladder):
    cdef list initial, denominator
    cdef uint64_t index
    cdef forecast cost

    cdef double held_bits(self) noexcept
    cdef double peak(self) noexcept
    cdef Workspace workspace(self, unsigned symbol)
    cdef Number in_workspace(self, Workspace space)


cdef bint can_halve(Term term) except -1
cdef double least_halving_work(Shape shape, double gained) noexcept
