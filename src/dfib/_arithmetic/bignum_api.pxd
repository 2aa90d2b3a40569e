from libc.stdint cimport int64_t, uint64_t

cdef extern from "_arithmetic/bignum/check.h" nogil:
    const uint64_t BIG_CHECK_PRIME
    uint64_t big_check_limbs(uint64_t above, const uint64_t *limbs, size_t count)

cdef extern from "_arithmetic/bignum/bignum.h" nogil:
    ctypedef enum big_status:
        BIG_OK
        BIG_NO_MEMORY
        BIG_CANCELLED
        BIG_OUT_OF_RANGE
        BIG_INEXACT

    ctypedef enum big_fault:
        BIG_NO_FAULT

    enum:
        BIG_MAX_WEIGHT
        BIG_MAX_TERMS
        BIG_MAX_ORDER
        BIG_MAX_SUMS
        BIG_MAX_LOAD
        BIG_COLUMNS
        BIG_SLOT_STEP
        BIG_MAX_FOLD_WEIGHT
        BIG_MAX_FOLD_BITS
        BIG_MAX_FACTORS
        BIG_MAX_PRODUCT_SUMS

    ctypedef struct big_kernel
    ctypedef struct big_context

    ctypedef struct big_number:
        double *digits
        size_t size

    ctypedef struct big_radix:
        unsigned symbol
        unsigned width

    ctypedef struct big_poll:
        int (*function)(void *argument, double work) noexcept nogil
        void *argument

    ctypedef struct big_square_sums:
        size_t order
        size_t sums
        double weights[BIG_MAX_SUMS][BIG_MAX_SUMS]

    ctypedef struct big_slots:
        double *digits
        size_t slot

    ctypedef struct big_lag:
        size_t lag
        double weight

    ctypedef struct big_signature:
        size_t order
        size_t count
        const big_lag *lags

    ctypedef struct big_polynomial:
        big_number *at
        size_t count

    ctypedef struct big_series_term:
        big_polynomial top
        big_polynomial bottom
        uint64_t index

    ctypedef struct big_words:
        const uint64_t *at
        size_t count
        size_t step

    ctypedef struct big_summand:
        unsigned left
        unsigned right
        bint negated
        bint shifted

    ctypedef struct big_product_sum:
        uint64_t *out
        size_t first
        size_t length
        size_t count
        big_summand summands[2]

    ctypedef struct big_column:
        const char *first
        Py_ssize_t stride

    ctypedef struct big_term:
        double factor
        big_number number
        size_t shift

    void big_init()
    const big_kernel *big_find_kernel(const char *name)

    size_t big_radix_limit(big_radix)
    uint64_t big_even_length(uint64_t length)
    big_radix big_choose_radix(unsigned symbol, uint64_t length)
    big_radix big_choose_fft_radix(unsigned symbol, uint64_t length, bint square)
    size_t big_fft_limit(big_radix, bint square)

    big_context *big_open(const big_kernel *, big_radix, unsigned threads, big_poll)
    void big_close(big_context *)
    void big_use_fft(big_context *, bint past_limits)
    double big_worst_rounding(const big_context *)
    big_fault big_plant_fault(big_fault)
    unsigned big_useful_threads(size_t size)
    size_t big_room(size_t size)
    size_t big_room_in(const big_context *, size_t size)
    size_t big_scratch_bytes(const big_context *, size_t size, size_t operands)
    big_status big_reserve_scratch(big_context *, size_t size, size_t operands)
    void big_release_scratch(big_context *)

    void *big_allocate(size_t bytes)
    void big_free(void *block)
    bint big_be_frugal(bint frugal)
    void *big_malloc(size_t bytes)
    big_status big_prefault(big_context *, void *block, size_t bytes)
    int64_t big_fail_allocation(int64_t nth)
    int64_t big_live_blocks()

    big_status big_multiply(big_context *, big_number *out, big_number x, big_number y)
    big_status big_mix_squares(big_context *, big_number *pair, const int (*weights)[2])
    big_status big_sum_square(big_context *, big_number *out, const big_number *x,
                              const big_square_sums *)
    big_status big_combine(big_context *, big_number *out, const big_term *terms, size_t count)
    void big_add_short(const big_context *, big_number *x, big_number y)
    big_status big_residue(big_context *, big_number x, uint64_t *residue)
    big_status big_horadam_residues(big_context *, uint64_t *out, const big_column *, size_t count)
    big_status big_recurrence_residues(big_context *, uint64_t *out, const big_column *,
                                       size_t order, size_t count)
    big_status big_fold(big_context *, big_slots out, big_slots square, size_t places,
                        big_signature, bint times_x)
    size_t big_halving_room(const big_series_term *)
    big_status big_halve(big_context *, big_series_term *, double *room)
    big_status big_polynomial_sums(big_context *, uint64_t modulus, const big_words *inputs,
                                   size_t input_count, const big_product_sum *, size_t count)

    big_status big_from_limbs(big_context *, big_number *out, const uint64_t *limbs,
                              size_t count, bint negative)
    big_status big_to_limbs(big_context *, uint64_t *limbs, big_number x)
    big_status big_limbs_residue(big_context *, const uint64_t *limbs, size_t count,
                                 uint64_t *residue)
    big_status big_divide_by_five(big_context *, uint64_t *limbs, size_t count)
    void big_from_text(const big_context *, big_number *out, const char *text, size_t length,
                       bint negative)
    big_status big_normalise(big_context *, big_number *x)
    big_status big_to_text(big_context *, char *text, big_number x)
