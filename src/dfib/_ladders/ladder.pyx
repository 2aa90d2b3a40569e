"""What the ways to the exact value of a term have in common."""

from gmpy2 cimport mpz

from dfib._arithmetic.kernel cimport Number, Workspace


cdef class Ladder:
    """A way to the value of `term`, which has at most about `bits`. No large work is done yet."""

    cdef bint fits_kernel(self) except -1:
        return True

    cdef bint is_large(self) except -1:
        """Whether the kernel beats GMP."""
        return True

    cdef Workspace workspace(self, unsigned symbol):
        """In base 2^k or 10^k. Work that does not fit is refused."""
        raise NotImplementedError

    cdef Number in_workspace(self, Workspace space):
        raise NotImplementedError

    cpdef mpz value(self):
        cdef Workspace space = self.workspace(2)
        return space.to_mpz(self.in_workspace(space))
