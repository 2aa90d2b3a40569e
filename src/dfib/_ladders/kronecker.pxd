from gmpy2 cimport mpz

from dfib._arithmetic.kernel cimport Number, Workspace


cdef bint can_fold(signature) except -1
cdef Workspace workspace_for_slots(unsigned symbol, list signature, bits, start_bits, steps)
cdef Number climb_in_slots(Workspace space, list signature, list x_to_j, mpz n, size_t steps,
                           list terms)
