from cpython.pystate cimport PyThreadState
from gmpy2 cimport __mpz_struct as mpz_fields
from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

from dfib._arithmetic.bignum_api cimport (
    big_column,
    big_context,
    big_number,
    big_product_sum,
    big_radix,
    big_series_term,
    big_signature,
    big_slots,
    big_status,
    big_words,
)

cdef extern from "Python.h":
    PyThreadState *PyEval_SaveThread()
    void PyEval_RestoreThread(PyThreadState *)

cdef enum:
    BRIEF_DIGITS = 4096  # smaller work is over too soon to release the GIL or to poll
    LIMBS_PER_RUN = 1 << 20  # of a serial pass, between checkpoints


# What a workspace counts on. Past the first, the work may end in `Doubt`.
cdef enum Expectation:
    ANY_DIGITS
    EVEN_DIGITS  # they are spread evenly, so the radix is wider and the FFT may be used
    EVEN_FACTORS  # the factors of each product also have one size, so the radix is the FFT's
    EVEN_SQUARES  # the same, where the longest products are squares, whose rounding is worse


cdef class Buffer:
    cdef double *digits


cdef class Number:
    cdef big_number value
    cdef Buffer buffer


cdef class Borrowed:
    cdef mpz x
    cdef mpz_fields own
    cdef void *block


cdef class Workspace:
    cdef big_context *context
    cdef big_radix radix
    cdef size_t size, operands
    cdef double expected_work
    cdef bint is_hopeful, uses_fft
    cdef object interruption

    cdef size_t digits_for(self, double bits) noexcept
    cdef int confirm(self, uint64_t found, uint64_t expected) except -1
    cdef PyThreadState *leave(self) noexcept
    cdef int resume(self, PyThreadState *state, big_status status) except -1
    cdef int prefault(self, void *block, size_t size) except -1
    cdef int reserve_scratch(self, size_t size) except -1
    cdef void release_scratch(self) noexcept

    cdef Number allocate(self, size_t size)
    cdef list allocate_factors(self, size_t count, size_t size)
    cdef Number load(self, value, Number out=*)
    cdef Number load_text(self, bytes text, Number out=*)
    cdef Number load_in_halves(self, mpz value, list powers)
    cdef Number multiply(self, Number x, Number y, Number out=*)
    cdef int mix_squares(self, Number x, Number y, const int (*weights)[2]) except -1
    cdef list sum_square(self, list numbers, list weights, list outputs=*)
    cdef Number combine(self, list products, constant=*)
    cdef Number add(self, Number x, constant)
    cdef void add_word(self, Number x, int word) noexcept
    cdef mpz to_mpz(self, Number x, size_t fives=*, mpz out=*)
    cdef uint64_t residue(self, Number x) except? 0
    cdef uint64_t limbs_residue(self, mpz x) except? 0
    cdef int normalise(self, Number x) except -1
    cdef int to_text(self, char *text, Number x, size_t first, size_t count) except -1
    cdef int horadam_residues(self, uint64_t *out, big_column *columns, size_t count) except -1
    cdef int recurrence_residues(self, uint64_t *out, big_column *columns, size_t order,
                                 size_t count) except -1
    cdef int fold(self, big_slots out, big_slots square, size_t places, big_signature signature,
                  bint times_x) except -1
    cdef size_t halving_room(self, big_series_term *term) noexcept
    cdef int halve(self, big_series_term *term, Number room) except -1
    cdef int polynomial_sums(self, uint64_t modulus, big_words *inputs, size_t input_count,
                             big_product_sum *sums, size_t count) except -1


cdef size_t threshold, fibonacci_threshold  # or 0, if work is to be refused
cdef size_t warm_threshold  # what the second becomes, once it has been missed a few times

cdef Number number_in(Buffer buffer, size_t offset)
cpdef uint64_t heaviest_load(double bits) noexcept
cdef void count_cold_call() noexcept
cpdef int verify(uint64_t found, uint64_t expected) except -1
cpdef bint has_kernel() except -1
cpdef int checkpoint(double progress=*) except -1


cdef inline size_t kernel_bits() except 0:
    """The size of product from which the kernel beats GMP."""
    if threshold == 0:
        has_kernel()
    return threshold


cdef inline size_t fibonacci_bits() except 0:
    """The same for a Fibonacci number, whose ladder may use the FFT."""
    if fibonacci_threshold == 0:
        has_kernel()
    return fibonacci_threshold


cdef inline size_t warm_fibonacci_bits() noexcept:
    return warm_threshold


cdef inline size_t handover_bits() except 0:
    """Ladders climb on GMP while their numbers stay below this size."""
    return kernel_bits() // 4
