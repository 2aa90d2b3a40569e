from gmpy2 cimport mpz


cdef class Remainders:
    cdef size_t order
    cdef list signature, lags, inverse

    cdef list series(self, list numerator, size_t count)
    cdef list terms(self, initial, size_t count)
    cdef list reduced(self, list polynomial)
    cdef list doubled(self, list power, bint bit)
    cdef mpz finished(self, list power, list terms)
