from gmpy2 cimport mpz

from dfib._algebra.records cimport Term
from dfib._arithmetic.kernel cimport Number, Workspace
from dfib._arithmetic.quotient_ring cimport QuotientRing
from dfib._ladders.ladder cimport Ladder
from dfib._ladders.stepping cimport Shape


cdef class Climb(Ladder):
    cdef QuotientRing ring
    cdef mpz n
    cdef list power, terms, folds
    cdef size_t steps
    cdef bint light_folds, light_finish

    cdef int start(self) except -1
    cdef bint cancels(self) except -1
    cdef bint fits_kernel(self) except -1
    cdef bint is_large(self) except -1
    cpdef mpz value(self)
    cdef mpz by_gmp(self)
    cdef int centre(self) except -1
    cdef Workspace workspace(self, unsigned symbol)
    cdef list heavy_step(self, Workspace space, list x_to_j, bint bit)
    cdef Number heavy_finish(self, Workspace space, list x_to_j)
    cdef Number in_workspace(self, Workspace space)


cdef double climb_work(Term term, Shape shape, double gained) except -1
cdef double climb_peak(size_t order, double bits) noexcept
cdef int require_climb_fits(size_t order, bits) except -1
cdef bint climbs_in_slots(tuple signature) except -1
cdef mpz horadam_by_gmp(Term term)
