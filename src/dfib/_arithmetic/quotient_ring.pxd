from gmpy2 cimport mpz


cdef class QuotientRing:
    cdef size_t order
    cdef list signature, lags, inverse

    cdef list series(self, list numerator, size_t count)
    cdef list terms(self, initial, size_t count)
    cdef list remainder(self, list polynomial)
    cdef list doubled(self, list power, bint bit)
    cdef list window_at(self, initial, n)
    cdef mpz quadratic_form(self, list power, list terms)
