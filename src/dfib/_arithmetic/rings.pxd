from gmpy2 cimport mpz


cdef class Ring:
    cdef size_t work

    cdef int set_product(self, mpz out, mpz x, mpz y) except -1
    cdef int reduce(self, mpz x) except -1
    cdef int double_lucas(self, mpz a, mpz b, mpz s, mpz t, bint bit, mpz p, mpz q) except -1
    cdef int double_fibonacci(self, mpz a, mpz b, mpz s, mpz t, bint bit, bint odd) except -1
    cdef tuple lucas_pair(self, mpz n, mpz p, mpz q)
    cdef tuple lucas_v_pair(self, mpz n, mpz p, mpz q, size_t tail)
    cdef int count_step(self, mpz x, size_t position, size_t bits) except -1


cdef class Residues(Ring):
    cdef mpz modulus

    cdef mpz of(self, value)
    cdef mpz dot(self, a, b, c, d)


cdef Residues residues_modulo(mpz modulus, size_t widest)
