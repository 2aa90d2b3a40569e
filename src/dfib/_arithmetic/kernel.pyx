# cython: cdivision=True
"""The C kernel as Cython objects, which own its memory and raise its failures."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.pystate cimport PyThreadState
from gmpy2 cimport mpz
from libc.math cimport M_LN2, M_LN10
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from dfib._arithmetic cimport bignum_api as big
from dfib._arithmetic.gmp cimport (
    as_mpz,
    limb_count,
    limbs_of,
    mpz_with_room,
    new_mpz,
    require_memory,
    secure_copies,
    set_limb_count,
)

import threading

from gmpy2 import t_divmod_2exp

from dfib._system import errors

cdef enum:
    SHORT_DIGITS = 60  # up to here a factor goes digit by digit
    MOST_PRODUCTS = 5  # in one pass
    SPARE_SYMBOLS = 256  # the spare digits of a factor, which a load multiplies too
    COLD_CALLS = 16  # on GMP, which lose about what the kernel's first call costs in page faults
    TEXT_BITS = 1 << 15  # GMP converts numbers up to this size to decimal

# The bits in a product from which each kernel beats GMP. AVX2 does by 48,000 on Zen 3 and by
# 100,000 on Skylake, so its entry lies between. NEON's is an estimate from its width.
# The limb ladder keeps smaller numbers on the stack, and has room for 120,000.
cdef dict THRESHOLDS = {"avx512": 42_000, "avx2": 60_000, "neon": 120_000, "gmp": 120_000}
cdef dict FFT_THRESHOLDS = {"avx512": 18_000, "avx2": 26_000, "neon": 80_000, "gmp": 120_000}

cdef const big.big_kernel *kernel = NULL
cdef bint fft_allowed = True
cdef unsigned extra_width = 0  # that tests give the FFT's digits
cdef size_t cold_calls = 0
cdef size_t doubts = 0  # so far, for tests
cdef object thread_count = None
cdef object configuration_error = None
cdef dict observers = {}  # at most one; unlike a variable, a dict is safe to share without the GIL

threshold = fibonacci_threshold = warm_threshold = THRESHOLDS["gmp"]
big.big_init()


class Doubt(Exception):
    """A hopeful workspace met uneven digits, doubtful rounding or a failed check. The work must be
    done again in one that expects any digits."""

    def __init__(self):
        global doubts
        doubts += 1


def is_available(str name):
    return name == "gmp" or big.big_find_kernel(name.encode()) != NULL


def configure(str name, threads, error, bint allows_fft=True):
    """Selects a kernel, at import. `threads()` gives the threads; `error` is why to refuse work."""
    global kernel, fft_allowed, thread_count, configuration_error
    global threshold, fibonacci_threshold, warm_threshold, cold_calls
    kernel, fft_allowed, cold_calls = big.big_find_kernel(name.encode()), allows_fft, 0
    threshold = fibonacci_threshold = THRESHOLDS[name] if error is None else 0
    warm_threshold = (FFT_THRESHOLDS if allows_fft else THRESHOLDS)[name]
    thread_count, configuration_error = threads, error


def observe(callback):
    """Has long computations report the fraction done to `callback`, or to nobody if None."""
    observers["progress"] = callback


def be_frugal(bint frugal):
    return big.big_be_frugal(frugal)


def fail_allocation(int64_t nth):
    return big.big_fail_allocation(nth)


def live_blocks():
    return big.big_live_blocks()


def doubt_count():
    return doubts


def plant_fault(int fault):
    return big.big_plant_fault(<big.big_fault>fault)


def widen_fft_digits(unsigned extra):
    """Makes them wider than their limits allow, up to the widest."""
    global extra_width
    extra_width = extra


def fft_limit(unsigned symbol, unsigned width, bint square):
    return big.big_fft_limit(big.big_radix(symbol, width), square)


def rounding_in(x, y, unsigned symbol):
    """The width that the FFT takes for x y, and its worst rounding there."""
    cdef double bits = x.bit_length() + y.bit_length()
    cdef Expectation expectation = EVEN_SQUARES if x is y else EVEN_FACTORS
    cdef Workspace space = Workspace(symbol, bits, 2, 0, 2, 1, expectation)
    numbers = [
        space.load(factor) if symbol == 2 else space.load_text(factor.digits().encode())
        for factor in ((x,) if x is y else (x, y))
    ]
    try:
        space.multiply(numbers[0], numbers[-1])
    except Doubt:
        pass
    return space.radix.width, big.big_worst_rounding(space.context)


def radix_for(unsigned symbol, uint64_t length, bint even=False):
    """The width chosen for a shorter factor of `length` symbols, and its most digits."""
    cdef big.big_radix radix = radix_of(symbol, length, EVEN_DIGITS if even else ANY_DIGITS)
    return radix.width, big.big_radix_limit(radix)


cpdef uint64_t heaviest_load(double bits) noexcept:
    """For products of that many bits, in the narrowest radix. Decimal's can bear more."""
    cdef big.big_radix narrowest = big.big_choose_radix(2, 1ULL << 62)
    cdef double room = <double>(big.big_radix_limit(narrowest) - SPARE_SYMBOLS) * narrowest.width
    return <uint64_t>min(room / (bits / 2 + SPARE_SYMBOLS), <double>big.BIG_MAX_LOAD)


cpdef bint has_kernel() except -1:
    if configuration_error is not None:
        raise ValueError(configuration_error)
    return kernel != NULL


cdef void count_cold_call() noexcept:
    """For a Fibonacci number from GMP, which the FFT would have found sooner once it had run."""
    global cold_calls, fibonacci_threshold
    cold_calls += 1
    if cold_calls >= COLD_CALLS:
        fibonacci_threshold = warm_threshold


cpdef int verify(uint64_t found, uint64_t expected) except -1:
    if found != expected:
        raise ArithmeticError(
            "a result failed its check modulo a prime and was discarded; "
            "this means faulty hardware or a bug in dfib, which DFIB_KERNEL=gmp may avoid"
        )
    return 0


cdef big.big_radix radix_of(unsigned symbol, uint64_t length, Expectation expectation) noexcept:
    """A decimal place is too much to give up for the FFT, which then leaves the longest products to
    the primes."""
    if expectation == ANY_DIGITS:
        return big.big_choose_radix(symbol, length)
    cdef big.big_radix primes = big.big_choose_radix(symbol, big.big_even_length(length))
    if expectation == EVEN_DIGITS or not fft_allowed:
        return primes
    cdef big.big_radix fft = big.big_choose_fft_radix(symbol, length, expectation == EVEN_SQUARES)
    fft.width = min(fft.width + extra_width, big.big_choose_radix(symbol, 0).width)
    return primes if symbol == 10 and fft.width < primes.width else fft


cdef int report(double progress) except -1:
    PyErr_CheckSignals()
    observer = observers.get("progress")
    if observer is not None and progress >= 0:
        observer(min(progress, 1.0))
    return 0


cpdef int checkpoint(double progress=-1) except -1:
    """Lets other threads and signal handlers run."""
    PyEval_RestoreThread(PyEval_SaveThread())
    return report(progress)


cdef int poll(void *workspace, double work) noexcept with gil:
    cdef double expected = (<Workspace>workspace).expected_work
    try:
        return report(work / expected if expected > 0 else -1)
    except BaseException as error:
        (<Workspace>workspace).interruption = error
        return 1


@cython.final
cdef class Buffer:
    def __dealloc__(self):
        big.big_free(self.digits)


@cython.final
cdef class Number:
    """Signed digits in a workspace's radix, somewhere in a buffer."""


@cython.final
@cython.no_gc
cdef class Borrowed:
    """Zero, as an mpz whose limbs are a block of the kernel's, for as long as this lives. GMP must
    not be asked to put more than `count` limbs in it."""

    def __cinit__(self, size_t count):
        self.x = new_mpz()
        self.own = self.x.z[0]
        cdef void *block = big.big_allocate(8 * count)
        if block == NULL:
            raise errors.allocation_failed(8 * count)
        (<void **>&self.x.z._mp_d)[0], self.x.z._mp_alloc = block, count
        self.block = block

    def __dealloc__(self):
        if self.block != NULL:
            self.x.z[0] = self.own
            big.big_free(self.block)


cdef Number number_in(Buffer buffer, size_t offset):
    cdef Number x = Number.__new__(Number)
    x.buffer = buffer
    x.value.digits = buffer.digits + offset
    return x


@cython.final
cdef class Workspace:
    """The radix, threads and scratch memory of one computation, in base 2^k or 10^k.

    No product may pass `bits`. Work is refused unless `held` numbers of that size fit in memory
    beside the scratch. `transforms` is the cost in transforms of that size, to report progress.
    Up to `operands` numbers are transformed together, for sums of products of up to `load`.
    With an `expectation` it is hopeful: it is quicker, but its results must pass `confirm`.
    Only Cython frames may hold one: a traceback would keep a Python frame's memory alive.
    """

    def __cinit__(self, unsigned symbol, double bits, double held, double transforms=0,
                  size_t operands=2, uint64_t load=1, Expectation expectation=ANY_DIGITS):
        cdef double symbols = bits if symbol == 2 else bits * M_LN2 / M_LN10
        cdef double spare = 0 if load == 1 else SPARE_SYMBOLS
        cdef uint64_t length = <uint64_t>(symbols / 2 + spare) * load
        self.operands, self.is_hopeful = operands, expectation != ANY_DIGITS
        self.uses_fft = self.is_hopeful and fft_allowed
        self.radix = radix_of(symbol, length, expectation)
        self.size = self.digits_for(bits)
        self.expected_work = (3.5 * transforms + 4) * self.size if transforms > 0 else 0

        cdef unsigned threads = big.big_useful_threads(self.size * (3 if self.uses_fft else 4) // 4)
        if threads > 1:
            threads = min(thread_count(), <object>threads)

        # Signal handlers run only on the main thread.
        cdef big.big_poll polling = big.big_poll(NULL, <void *>self)
        if self.size > BRIEF_DIGITS and threading.current_thread() is threading.main_thread():
            polling.function = poll
        self.context = big.big_open(kernel, self.radix, threads, polling)
        if self.context == NULL:
            raise MemoryError("out of memory while setting up a computation")
        if self.uses_fft:
            big.big_use_fft(self.context, extra_width > 0)
        cdef size_t scratch = big.big_scratch_bytes(self.context, self.size, operands)
        require_memory(scratch + held * big.big_room_in(self.context, self.size) * sizeof(double))

    def __dealloc__(self):
        big.big_close(self.context)

    cdef size_t digits_for(self, double bits) noexcept:
        """Enough for a number of `bits` bits, or for two factors of one."""
        cdef double symbols = bits if self.radix.symbol == 2 else bits * M_LN2 / M_LN10
        return <size_t>(symbols / self.radix.width) + 4

    cdef int confirm(self, uint64_t found, uint64_t expected) except -1:
        """Compares two residues modulo the check prime."""
        if found != expected and self.uses_fft:
            raise Doubt
        return verify(found, expected)

    cdef PyThreadState *leave(self) noexcept:
        """Releases the GIL, if the work is long enough, until `resume`."""
        return PyEval_SaveThread() if self.size > BRIEF_DIGITS else NULL

    cdef int resume(self, PyThreadState *state, big.big_status status) except -1:
        if state != NULL:
            PyEval_RestoreThread(state)
        if status == big.BIG_CANCELLED:
            raise self.interruption
        if status == big.BIG_NO_MEMORY:
            size = big.big_scratch_bytes(self.context, self.size, self.operands)
            raise errors.allocation_failed(size)
        if status != big.BIG_OK and self.is_hopeful:
            raise Doubt
        if status != big.BIG_OK:
            raise SystemError("dfib planned a product outside the kernel's proven range")
        return 0

    cdef int prefault(self, void *block, size_t size) except -1:
        state = self.leave()
        return self.resume(state, big.big_prefault(self.context, block, size))

    cdef int reserve_scratch(self, size_t size) except -1:
        state = self.leave()
        return self.resume(state, big.big_reserve_scratch(self.context, size, self.operands))

    cdef void release_scratch(self) noexcept:
        big.big_release_scratch(self.context)

    cdef Number allocate(self, size_t size):
        """Zero, with room to become a product of `size` digits."""
        cdef size_t room = sizeof(double) * big.big_room_in(self.context, size)
        cdef Buffer buffer = Buffer.__new__(Buffer)
        buffer.digits = <double *>big.big_allocate(room)
        if buffer.digits == NULL:
            raise errors.allocation_failed(room)
        self.prefault(buffer.digits, room)
        return number_in(buffer, 0)

    cdef list allocate_factors(self, size_t count, size_t size):
        """Zeros with room for size / 2 digits each. The first has room for a product of two."""
        cdef size_t half = big.big_room(size // 2 + 4), i
        cdef Number first = self.allocate(max(count, <size_t>2) * half)
        return [number_in(first.buffer, i * half) for i in range(count)]

    cdef Number load(self, value, Number out=None):
        cdef mpz x = as_mpz(value)
        cdef size_t count = limb_count(x)
        cdef uint64_t *limbs = <uint64_t *>limbs_of(x)
        cdef bint negative = x.z._mp_size < 0
        cdef Number whole
        if out is None:
            out = self.allocate(self.digits_for(64.0 * count))
        if self.radix.symbol == 2:
            state = self.leave()
            self.resume(state, big.big_from_limbs(self.context, &out.value, limbs, count, negative))
        elif 64 * count <= TEXT_BITS + 64:
            self.load_text(x.digits().encode(), out)
        else:
            whole = self.load_in_halves(x, [self.load(mpz(1) << TEXT_BITS)])
            memcpy(out.value.digits, whole.value.digits, sizeof(double) * whole.value.size)
            out.value.size = whole.value.size
        return out

    cdef Number load_text(self, bytes text, Number out=None):
        cdef const char *start = text
        cdef bint negative = start[0] == b"-"
        if out is None:
            out = self.allocate(len(text) // self.radix.width + 2)
        cdef size_t length = len(text) - negative
        big.big_from_text(self.context, &out.value, start + negative, length, negative)
        return out

    cdef Number load_in_halves(self, mpz value, list powers):
        """Converts to decimal, where powers[i] = 2^(TEXT_BITS 2^i) grows as needed."""
        if value.bit_length() <= TEXT_BITS:
            return self.load(value)
        level = ((value.bit_length() - 1) // TEXT_BITS).bit_length() - 1
        while len(powers) <= level:
            powers.append(self.multiply(powers[-1], powers[-1]))
        secure_copies(2, (value,))
        high, low = t_divmod_2exp(value, TEXT_BITS << level)
        high, low = self.load_in_halves(high, powers), self.load_in_halves(low, powers)
        return self.combine([(powers[level], high), (1, low)])

    cdef Number multiply(self, Number x, Number y, Number out=None):
        """x y, in a new buffer or in `out`, which may be x."""
        if out is None:
            out = self.allocate(x.value.size + y.value.size)
        state = self.leave()
        self.resume(state, big.big_multiply(self.context, &out.value, x.value, y.value))
        return out

    cdef int mix_squares(self, Number x, Number y, const int (*weights)[2]) except -1:
        cdef big.big_number pair[2]
        pair[0], pair[1] = x.value, y.value
        state = self.leave()
        self.resume(state, big.big_mix_squares(self.context, pair, weights))
        x.value, y.value = pair[0], pair[1]
        return 0

    cdef list sum_square(self, list numbers, list weights, list outputs=None):
        """For each row of weights, that sum of the coefficients of a polynomial's square."""
        cdef big.big_square_sums sums
        cdef big.big_number x[big.BIG_MAX_ORDER]
        cdef big.big_number out[big.BIG_MAX_SUMS]
        cdef size_t longest = 0, i, m
        sums.order, sums.sums = len(numbers), len(weights)
        for i in range(sums.order):
            x[i] = (<Number>numbers[i]).value
            longest = max(longest, x[i].size)
        if outputs is None:
            outputs = [self.allocate(2 * longest) for _ in weights]
        for i in range(sums.sums):
            out[i] = (<Number>outputs[i]).value
            for m in range(2 * sums.order - 1):
                sums.weights[i][m] = <int64_t>weights[i][m]
        state = self.leave()
        self.resume(state, big.big_sum_square(self.context, out, x, &sums))
        for i in range(sums.sums):
            (<Number>outputs[i]).value = out[i]
        return outputs[:sums.sums]

    cdef Number combine(self, list products, constant=0):
        """constant + the sum of x y over the pairs: x an integer or a Number, y a Number."""
        while len(products) > MOST_PRODUCTS:
            products = [(1, self.combine(products[:MOST_PRODUCTS]))] + products[MOST_PRODUCTS:]
        cdef big.big_term terms[big.BIG_MAX_TERMS]
        cdef size_t count = 0, size = 0, i
        cdef Number shorter, longer
        cdef list alive = []
        for factor, longer in (products + [(1, self.load(constant))] if constant else products):
            shorter = factor if type(factor) is Number else self.load(factor)
            if shorter.value.size > longer.value.size:
                shorter, longer = longer, shorter
            crowded = count + shorter.value.size + MOST_PRODUCTS > big.BIG_MAX_TERMS
            if crowded or shorter.value.size > SHORT_DIGITS:
                shorter, longer = self.load(1), self.multiply(shorter, longer)
            alive.append(longer)
            size = max(size, shorter.value.size + longer.value.size)
            for i in range(shorter.value.size):
                terms[count] = big.big_term(shorter.value.digits[i], longer.value, i)
                count += 1
        cdef Number out = self.allocate(size + 2)
        state = self.leave()
        self.resume(state, big.big_combine(self.context, &out.value, terms, count))
        return out

    cdef Number add(self, Number x, constant):
        """x + constant, in place if that is quick."""
        if not constant:
            return x
        cdef Number y = self.load(constant)
        if y.value.size >= min(x.value.size, <size_t>BRIEF_DIGITS):
            return self.combine([(1, x), (1, y)])
        big.big_add_short(self.context, &x.value, y.value)
        return x

    cdef void add_word(self, Number x, int word) noexcept:
        cdef double digit = word
        big.big_add_short(self.context, &x.value, big.big_number(&digit, 1))

    cdef mpz to_mpz(self, Number x, size_t fives=0, mpz out=None):
        """x / 5^fives, in a new integer, or in `out`, which has the room."""
        self.release_scratch()
        cdef size_t count = (x.value.size * self.radix.width + 63) // 64
        if out is None:
            out = mpz_with_room(count, big.big_malloc)
        cdef uint64_t *limbs = <uint64_t *>limbs_of(out)
        self.prefault(limbs, 8 * count)
        state = self.leave()
        self.resume(state, big.big_to_limbs(self.context, limbs, x.value))
        for _ in range(fives):
            state = self.leave()
            self.resume(state, big.big_divide_by_five(self.context, limbs, count))
        set_limb_count(out, count, count > 0 and x.value.digits[x.value.size - 1] < 0)
        return out

    cdef uint64_t residue(self, Number x) except? 0:
        """x modulo the check prime."""
        cdef uint64_t residue = 0
        state = self.leave()
        self.resume(state, big.big_residue(self.context, x.value, &residue))
        return residue

    cdef uint64_t limbs_residue(self, mpz x) except? 0:
        """The same for an integer, on the workspace's threads."""
        cdef uint64_t residue = 0
        cdef const uint64_t *limbs = <uint64_t *>limbs_of(x)
        cdef size_t count = limb_count(x)
        state = self.leave()
        self.resume(state, big.big_limbs_residue(self.context, limbs, count, &residue))
        return big.BIG_CHECK_PRIME - residue if residue and x.z._mp_size < 0 else residue

    cdef int normalise(self, Number x) except -1:
        """Rewrites x as |x|, for `to_text`."""
        self.release_scratch()
        state = self.leave()
        return self.resume(state, big.big_normalise(self.context, &x.value))

    cdef int to_text(self, char *text, Number x, size_t first, size_t count) except -1:
        cdef big.big_number part = big.big_number(x.value.digits + first, count)
        state = self.leave()
        return self.resume(state, big.big_to_text(self.context, text, part))

    cdef int horadam_residues(self, uint64_t *out, big.big_column *columns, size_t count) except -1:
        state = self.leave()
        return self.resume(state, big.big_horadam_residues(self.context, out, columns, count))

    cdef int recurrence_residues(self, uint64_t *out, big.big_column *columns, size_t order,
                                 size_t count) except -1:
        state = self.leave()
        status = big.big_recurrence_residues(self.context, out, columns, order, count)
        return self.resume(state, status)

    cdef int fold(self, big.big_slots out, big.big_slots square, size_t places,
                  big.big_signature signature, bint times_x) except -1:
        state = self.leave()
        status = big.big_fold(self.context, out, square, places, signature, times_x)
        return self.resume(state, status)

    cdef size_t halving_room(self, big.big_series_term *term) noexcept:
        return big.big_halving_room(term)

    cdef int halve(self, big.big_series_term *term, Number room) except -1:
        state = self.leave()
        return self.resume(state, big.big_halve(self.context, term, room.value.digits))

    cdef int polynomial_sums(self, uint64_t modulus, big.big_words *inputs, size_t input_count,
                             big.big_product_sum *sums, size_t count) except -1:
        state = self.leave()
        status = big.big_polynomial_sums(self.context, modulus, inputs, input_count, sums, count)
        return self.resume(state, status)
