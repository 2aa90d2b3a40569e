from gmpy2 cimport mpz

from dfib._kernel cimport Number, Workspace


cdef struct cost:
    double bits  # bounds every product
    double held  # numbers of that size held at the peak
    double transforms


cdef cost cost_of(constant, terms) except *
cdef Number numerator_in(Workspace space, constant, terms)
cpdef mpz evaluate(constant, terms, int denominator)
