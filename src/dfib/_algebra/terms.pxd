from dfib._algebra.records cimport Term

cdef enum:
    MOST_POWER_SUMS = 128


cpdef Term counted_from(offset, Term term, modulus)
cpdef Term pruned(Term term, modulus)
cdef Term order_two_without_cancellation(Term term)
cpdef tuple backwards(tuple signature, modulus)
cpdef least_bits(Term term)
