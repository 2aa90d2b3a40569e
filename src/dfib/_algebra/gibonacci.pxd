from libc.stdint cimport int64_t

from dfib._algebra.records cimport Expression, Gibonacci


cpdef Gibonacci reflected(Gibonacci g)
cpdef size_t seed_bits(Gibonacci g) except? 0
cpdef tuple advanced(g0, g1, steps)
cpdef Expression separated_by_size(Expression expression, gap=*)
cpdef int64_t fives_in(denominator) except -2
