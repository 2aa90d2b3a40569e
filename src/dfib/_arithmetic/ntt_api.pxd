from libc.stdint cimport int64_t, uint64_t

cdef extern from "_arithmetic/ntt/check.h" nogil:
    const uint64_t NTT_CHECK_PRIME
    uint64_t ntt_check_limbs(uint64_t above, const uint64_t *limbs, size_t count)

cdef extern from "_arithmetic/ntt/ntt.h" nogil:
    ctypedef enum ntt_status:
        NTT_OK
        NTT_NO_MEMORY
        NTT_CANCELLED
        NTT_OUT_OF_RANGE

    enum:
        NTT_MAX_WEIGHT
        NTT_MAX_TERMS
        NTT_MAX_ORDER
        NTT_MAX_SUMS
        NTT_MAX_LOAD
        NTT_COLUMNS
        NTT_SLOT_STEP
        NTT_MAX_FOLD_WEIGHT
        NTT_MAX_FOLD_BITS
        NTT_MAX_FACTORS
        NTT_MAX_PRODUCT_SUMS

    ctypedef struct ntt_kernel
    ctypedef struct ntt_context

    ctypedef struct ntt_number:
        double *digits
        size_t size

    ctypedef struct ntt_radix:
        unsigned symbol
        unsigned width

    ctypedef struct ntt_poll:
        int (*function)(void *argument, double work) noexcept nogil
        void *argument

    ctypedef struct ntt_square_sums:
        size_t order
        size_t sums
        double weights[NTT_MAX_SUMS][NTT_MAX_SUMS]

    ctypedef struct ntt_slots:
        double *digits
        size_t slot

    ctypedef struct ntt_lag:
        size_t lag
        double weight

    ctypedef struct ntt_rule:
        size_t order
        size_t count
        const ntt_lag *lags

    ctypedef struct ntt_polynomial:
        ntt_number *at
        size_t count

    ctypedef struct ntt_series_term:
        ntt_polynomial top
        ntt_polynomial bottom
        uint64_t index

    ctypedef struct ntt_words:
        const uint64_t *at
        size_t count
        size_t step

    ctypedef struct ntt_summand:
        unsigned left
        unsigned right
        bint negated
        bint shifted

    ctypedef struct ntt_product_sum:
        uint64_t *out
        size_t first
        size_t length
        size_t count
        ntt_summand summands[2]

    ctypedef struct ntt_column:
        const char *first
        Py_ssize_t stride

    ctypedef struct ntt_term:
        double factor
        ntt_number number
        size_t shift

    void ntt_init()
    const ntt_kernel *ntt_find_kernel(const char *name)

    size_t ntt_radix_limit(ntt_radix)
    uint64_t ntt_even_length(uint64_t length)
    ntt_radix ntt_choose_radix(unsigned symbol, uint64_t length)

    ntt_context *ntt_open(const ntt_kernel *, ntt_radix, unsigned threads, ntt_poll)
    void ntt_close(ntt_context *)
    unsigned ntt_useful_threads(size_t size)
    size_t ntt_room(size_t size)
    size_t ntt_scratch_bytes(size_t size, size_t operands, unsigned threads)
    ntt_status ntt_reserve_scratch(ntt_context *, size_t size, size_t operands)
    void ntt_release_scratch(ntt_context *)

    void *ntt_allocate(size_t bytes)
    void ntt_free(void *block)
    bint ntt_be_frugal(bint frugal)
    void *ntt_malloc(size_t bytes)
    ntt_status ntt_prefault(ntt_context *, void *block, size_t bytes)
    int64_t ntt_fail_allocation(int64_t nth)
    int64_t ntt_live_blocks()

    ntt_status ntt_multiply(ntt_context *, ntt_number *out, ntt_number x, ntt_number y)
    ntt_status ntt_mix_squares(ntt_context *, ntt_number *pair, const int (*weights)[2])
    ntt_status ntt_sum_square(ntt_context *, ntt_number *out, const ntt_number *x,
                              const ntt_square_sums *)
    ntt_status ntt_combine(ntt_context *, ntt_number *out, const ntt_term *terms, size_t count)
    void ntt_add_short(const ntt_context *, ntt_number *x, ntt_number y)
    ntt_status ntt_residue(ntt_context *, ntt_number x, uint64_t *residue)
    ntt_status ntt_horadam_residues(ntt_context *, uint64_t *out, const ntt_column *, size_t count)
    ntt_status ntt_recurrence_residues(ntt_context *, uint64_t *out, const ntt_column *,
                                       size_t order, size_t count)
    ntt_status ntt_fold(ntt_context *, ntt_slots out, ntt_slots square, size_t places, ntt_rule,
                        bint times_x)
    size_t ntt_halving_room(const ntt_series_term *)
    ntt_status ntt_halve(ntt_context *, ntt_series_term *, double *room)
    ntt_status ntt_polynomial_sums(ntt_context *, uint64_t modulus, const ntt_words *inputs,
                                   size_t input_count, const ntt_product_sum *, size_t count)

    ntt_status ntt_from_limbs(ntt_context *, ntt_number *out, const uint64_t *limbs,
                              size_t count, bint negative)
    ntt_status ntt_to_limbs(ntt_context *, uint64_t *limbs, ntt_number x)
    ntt_status ntt_limbs_residue(ntt_context *, const uint64_t *limbs, size_t count,
                                 uint64_t *residue)
    ntt_status ntt_divide_by_five(ntt_context *, uint64_t *limbs, size_t count)
    void ntt_from_text(const ntt_context *, ntt_number *out, const char *text, size_t length,
                       bint negative)
    ntt_status ntt_normalise(ntt_context *, ntt_number *x)
    ntt_status ntt_to_text(ntt_context *, char *text, ntt_number x)
