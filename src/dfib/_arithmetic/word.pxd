from libc.stdint cimport uint64_t

cdef extern from "_arithmetic/word.h" nogil:
    ctypedef struct word_modulus:
        uint64_t value

    word_modulus word_prepare(uint64_t value)
    uint64_t word_mask(int condition)
    uint64_t word_mul(uint64_t a, uint64_t b, word_modulus m)
    uint64_t word_sub(uint64_t a, uint64_t b, word_modulus m)
    uint64_t word_add(uint64_t a, uint64_t b, word_modulus m)
    uint64_t word_dot(uint64_t a, uint64_t b, uint64_t c, uint64_t d, word_modulus m)
    uint64_t word_reduce(uint64_t high, uint64_t low, word_modulus m)
    uint64_t word_reduce_three(const uint64_t *x, word_modulus m)
    uint64_t word_convolve(const uint64_t *a, const uint64_t *b, size_t count, word_modulus m)
    uint64_t word_divide_by_five(unsigned long *limbs, size_t count, uint64_t state)

    int leading_zeros "__builtin_clzll"(uint64_t)
    int trailing_zeros "__builtin_ctzll"(uint64_t)
