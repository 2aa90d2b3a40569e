from gmpy2 cimport mpz

cdef enum:
    SPARSE_LAGS = 48  # with more coefficients that are not zero, products beat stepping


cdef class QuotientRing:
    cdef size_t order
    cdef list signature, lags, inverse

    cdef list series(self, list numerator, size_t count)
    cdef list carried(self, list initial, size_t count)
    cdef list terms(self, initial, size_t count)
    cdef list remainder(self, list polynomial)
    cdef list doubled(self, list power, bint bit)
    cdef bint steps_to(self, n) except -1
    cdef list window_at(self, initial, n)
    cdef mpz quadratic_form(self, list power, list terms)


cdef double sum_work(double count, double limbs, double bits) noexcept
cdef double product_work(double count, double bits) noexcept
