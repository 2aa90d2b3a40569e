from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

from dfib._algebra.records cimport Expression


cdef uint64_t word_fibonacci(uint64_t n, uint64_t modulus) noexcept
cdef list horadam_residues(n, tuple seeds, p, q, mpz modulus)
cdef uint64_t expected_residue(Expression x) except? 0
cdef mpz evaluate_mod(Expression x, modulus)
