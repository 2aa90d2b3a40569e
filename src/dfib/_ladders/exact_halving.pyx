# cython: cdivision=True
"""The exact value of a term by halving its index: the steps of `modular_halving`, on integers.

N / Q is the series of the terms that follow the initial ones, so the index is n - d, and no number
grows over the d steps that are given.

Each step squares the roots of Q, as in Graeffe's method, so its coefficients double in length. But
once the index m is below the order, only m + 1 of them can reach it, and their number halves:

    m = 16   |q|q|q|q|q|q|q|q|q|q|q|q|q|q|q|q|
    m = 8    | q | q | q | q | q | q | q | q |
    m = 4    |   q   |   q   |   q   |   q   |

If one root outweighs the rest, such a row is as long as the result. The cost is then that of
log d products, where Fiduccia's method takes d. With many large roots the rows are longer.
"""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport ceil, fabs, log2
from libc.stdint cimport uint64_t

from dfib._algebra.records cimport Term
from dfib._arithmetic.gmp cimport limb_count, require_holdable, require_memory
from dfib._arithmetic.integers cimport multiply
from dfib._arithmetic.kernel cimport (
    Number,
    Workspace,
    checkpoint,
    has_kernel,
    number_in,
)
from dfib._arithmetic.bignum_api cimport (
    BIG_MAX_LOAD,
    BIG_MAX_ORDER,
    big_number,
    big_polynomial,
    big_series_term,
)
from dfib._arithmetic.polynomials cimport as_mpzs, most_bits
from dfib._arithmetic.quotient_ring cimport QuotientRing
from dfib._ladders.stepping cimport Shape

from dfib._system import errors

cdef enum:
    DIVIDED_INDEX = 2  # up to here, dividing the series takes fewer transforms than halving
    TELLING_BITS = 128  # in Q's longest coefficient: from here their sizes predict the rest
    PADDING_BITS = 6 * 43  # that a slot may have beyond its product
    LEAST_WORK = 20  # about the least that the steps cost, for each bit of the result
    STEP_PEAK = 7  # the memory of a step, in multiples of its outputs
    CHECKPOINT_COEFFICIENTS = 1 << 12


cdef struct growth:
    double height  # the bits in the sum of the magnitudes of Q's coefficients
    double slope  # coefficient j has at most j times so many bits


@cython.final
cdef class Series:
    """A coefficient of N / Q, whose own coefficients are in a workspace's radix."""

    cdef Workspace space
    cdef Number room
    cdef size_t capacity
    cdef big_series_term term
    cdef big_number *coefficients
    cdef double one

    def __cinit__(self, Workspace space, list top, list bottom, uint64_t index, size_t capacity):
        cdef list given = top + bottom
        cdef size_t count = len(given), used = 0, i
        self.coefficients = <big_number *>PyMem_Malloc(count * sizeof(big_number))
        if self.coefficients == NULL:
            raise errors.allocation_failed(count * sizeof(big_number))
        for c in given:
            used += space.digits_for(64.0 * limb_count(c))
        self.space, self.capacity = space, max(used, capacity)
        self.room = space.allocate(self.capacity)
        cdef Number x = number_in(self.room.buffer, 0)
        for i in range(count):
            self.coefficients[i] = space.load(given[i], x).value
            x.value.digits += x.value.size
            if (i + 1) % CHECKPOINT_COEFFICIENTS == 0:
                checkpoint()
        self.term.top = big_polynomial(self.coefficients, len(top))
        self.term.bottom = big_polynomial(self.coefficients + len(top), len(bottom))
        self.term.index, self.one = index, 1
        self.term.bottom.at[0].digits = &self.one

    def __dealloc__(self):
        PyMem_Free(self.coefficients)

    cdef int halve(self) except -1:
        cdef Number room = self.room
        cdef size_t needed = self.space.halving_room(&self.term)
        if needed > self.capacity:
            require_memory(<double>STEP_PEAK * sizeof(double) * needed)
            room, self.capacity = self.space.allocate(needed), needed
        self.space.halve(&self.term, room)
        self.room = room
        return 0

    cdef growth measured(self) noexcept:
        """Of Q, in a binary radix."""
        cdef growth most = growth(0, 0)
        cdef big_number c
        cdef size_t j
        for j in range(1, self.term.bottom.count):
            c = self.term.bottom.at[j]
            if c.size > 0:
                bits = (c.size - 1) * self.space.radix.width + log2(fabs(c.digits[c.size - 1]) + 1)
                most = growth(max(most.height, bits), max(most.slope, bits / j))
        return growth(most.height + log2(self.term.bottom.count), most.slope)

    cdef Number number(self, big_number value):
        cdef Number x = number_in(self.room.buffer, 0)
        x.value = value
        return x

    cdef Number divided(self):
        """The series up to the index, a term at a time."""
        cdef list terms = [self.number(self.term.top.at[0])], products
        cdef size_t i, j
        for j in range(1, self.term.index + 1):
            products = [(1, self.number(self.term.top.at[j]))]
            for i in range(1, j + 1):
                coefficient = self.number(self.term.bottom.at[i])
                products.append((-1, self.space.multiply(coefficient, terms[j - i])))
            terms.append(self.space.combine(products))
        return terms[-1]


cdef void add_step(forecast *total, size_t count, size_t kept, double product_bits) noexcept:
    """From `count` coefficients of Q to `kept`, and as many of N."""
    cdef double slot = product_bits + PADDING_BITS, row = count * slot
    cdef bint packed = count > BIG_MAX_ORDER + 1
    total.work += 6 * row if packed else 2 * (count + kept) * slot
    total.row = max(total.row, row)
    total.scratch = max(total.scratch, (8 if packed else 4) * row)
    total.outputs = max(total.outputs, 2 * kept * slot)


cdef forecast forecast_for(double height, list denominator, uint64_t index) except *:
    """Takes steps on Q alone until its coefficients plainly double, and bounds the rest. N's
    coefficients have at most `height` bits."""
    cdef forecast total = forecast(0, 0, 0, 0, 0)
    cdef size_t count = len(denominator), kept
    cdef double row = 2.0 * count * (2 * TELLING_BITS + PADDING_BITS) + most_bits(denominator)
    cdef Series alone = Series(Workspace(2, row, 3, 0, 2, BIG_MAX_LOAD), [], denominator, index, 0)
    cdef growth q = alone.measured()
    cdef double before = q.height
    cdef double excess = height  # N's coefficient j has at most excess + j slope bits
    while index > DIVIDED_INDEX:
        height, kept = height + q.height, min(count, index // 2 + 1)
        add_step(&total, count, kept, min(max(height, 2 * q.height), excess + index * q.slope))
        # Roots that cluster add at most a bit each to the height, which then does not double.
        if q.height >= TELLING_BITS and q.height >= min(1.8 * before, 4.0 * len(denominator)):
            alone = None
        if alone is None:
            excess += index % 2 * q.slope + 1
            q = growth(2 * q.height, 2 * q.slope + 2)
        else:
            alone.halve()
            before, excess, q = q.height, height, alone.measured()
        index, count = index // 2, kept
    total.result = excess + index * (q.slope + 1)
    total.work, total.row = total.work + 5 * total.result, max(total.row, total.result)
    total.scratch = max(total.scratch, 2 * total.row)
    return total


@cython.final
cdef class Halving(Ladder):
    def __cinit__(self, Term term):
        self.term, self.initial = term, as_mpzs(term.initial)
        self.index = term.index - len(term.signature)
        cdef list signature = as_mpzs(term.signature)
        height = most_bits(self.initial) + most_bits(signature) + log2(len(signature) + 1)
        self.denominator = as_mpzs([1])
        for c in signature[:self.index]:
            self.denominator.append(multiply(c, -1))
        self.cost = forecast_for(height, self.denominator, self.index)
        self.bits = int(self.cost.result)

    cdef double held_bits(self) noexcept:
        """Besides the scratch: the outputs, the packed inputs, and the last division's terms."""
        return self.cost.outputs + self.cost.scratch / 4 + 3 * self.cost.result

    cdef double peak(self) noexcept:
        """In bytes, at 32 bits for a double."""
        return (self.cost.scratch + self.held_bits()) / 4

    cdef Workspace workspace(self, unsigned symbol):
        require_holdable(self.bits, symbol == 2)
        cdef double row = self.cost.row
        cdef size_t operands = <size_t>ceil(self.cost.scratch / row)
        return Workspace(symbol, row, self.held_bits() / row, self.cost.work / row, operands)

    cdef Number in_workspace(self, Workspace space):
        cdef QuotientRing ring = QuotientRing(self.term.signature)
        top = ring.carried(self.initial, min(ring.order, self.index + 1))
        capacity = space.digits_for(self.cost.outputs)
        cdef Series series = Series(space, top, self.denominator, self.index, capacity)
        space.reserve_scratch(space.size)
        while series.term.index > DIVIDED_INDEX:
            series.halve()
        return series.divided()


cdef bint can_halve(Term term) except -1:
    cdef size_t order = len(term.signature)
    return order > 2 and order + DIVIDED_INDEX < term.index < 1 << 62 and has_kernel()


cdef double least_halving_work(Shape shape, double gained) noexcept:
    """Known without a forecast: that of the first step's slots, and of the last steps."""
    cdef double slots = 6 * min(shape.order, shape.later) * (shape.start + PADDING_BITS)
    return STARTING_WORK + shape.carrying_work(shape.later) + slots + LEAST_WORK * gained
