cpdef tuple reflected(tuple term)
cpdef size_t seed_bits(tuple term) except? 0
cpdef tuple advanced(g0, g1, steps)
cpdef tuple merged(tuple expression, gap=*, bint by_size=*)
cpdef size_t fives_in(denominator) except? 0
