from libc.stdint cimport int64_t, uint64_t

cdef extern from "_arithmetic/word.h" nogil:
    ctypedef struct word_modulus:
        uint64_t value

    word_modulus word_prepare(uint64_t value)
    uint64_t word_magnitude(int64_t x)
    uint64_t word_mul(uint64_t a, uint64_t b, word_modulus m)
    uint64_t word_sub(uint64_t a, uint64_t b, word_modulus m)
    uint64_t word_add(uint64_t a, uint64_t b, word_modulus m)
    uint64_t word_reduce_three(const uint64_t *x, word_modulus m)
    uint64_t word_inner(const uint64_t *a, const uint64_t *b, size_t count, word_modulus m)
    uint64_t word_convolve(const uint64_t *a, const uint64_t *b, size_t count, word_modulus m)

    int leading_zeros "__builtin_clzll"(uint64_t)
    int trailing_zeros "__builtin_ctzll"(uint64_t)

cdef extern from "_arithmetic/word_lucas.h" nogil:
    ctypedef struct word_pair:
        uint64_t a, b

    word_pair word_steps(word_pair u, const uint64_t *n, size_t top, size_t bottom, uint64_t p,
                         uint64_t q, word_modulus m)
    uint64_t word_horadam(word_pair u, uint64_t w0, uint64_t w1, uint64_t p, word_modulus m)

cdef extern from "_arithmetic/word_recurrence.h" nogil:
    enum:
        WORD_ORDER
        WORD_HALVED_LENGTH

    size_t word_power_start(uint64_t *power, size_t order, const uint64_t *n, size_t bits,
                            word_modulus m)
    void word_power_steps(uint64_t *power, const uint64_t *signature, size_t order,
                          const uint64_t *n, size_t top, size_t bottom, word_modulus m)
    void word_halve(uint64_t *top, size_t top_count, uint64_t *bottom, size_t count, size_t length,
                    size_t odd, word_modulus m)
