"""Fiduccia's method for the exact value: x^j modulo P, as in `quotient_ring`, by repeated squaring.

It climbs on GMP until the numbers are long and plainly double with each step. That gives the size
of the result, with no need for P's roots, before any large work is done.

On the kernel a step is d forward transforms and d inverse ones, since the square is folded back
modulo P between them, and the last step is d and one. That needs light weights. With heavy ones,
all 2d - 1 coefficients of the square come back, and the last step is d products. Past order 16 the
steps are those of `kronecker`.
"""

cimport cython
from gmpy2 cimport mpz
from libc.math cimport log2

from dfib._algebra.records cimport Term
from dfib._arithmetic.gmp cimport (
    as_mpz,
    bit_count,
    bit_of,
    gmp,
    limb_count,
    limbs_of,
    new_mpz,
    require_holdable,
    require_memory,
)
from dfib._arithmetic.integers cimport multiply, power
from dfib._arithmetic.kernel cimport (
    Number,
    Workspace,
    checkpoint,
    handover_bits,
    has_kernel,
    heaviest_load,
    kernel_bits,
)
from dfib._arithmetic.bignum_api cimport BIG_MAX_ORDER
from dfib._arithmetic.polynomials cimport add_product, most_bits
from dfib._arithmetic.quotient_ring cimport SPARSE_LAGS, QuotientRing, product_work, sum_work
from dfib._arithmetic.rings cimport Ring
from dfib._ladders.kronecker cimport can_fold, climb_in_slots, workspace_for_slots
from dfib._ladders.ladder cimport Ladder
from dfib._ladders.stepping cimport Shape

cdef enum:
    PLAIN_GROWTH_BITS = 512  # from here the numbers' size predicts the result's
    PACKED_PEAK = 12  # the memory of products of lists, in multiples of d times the result
    LIGHT_PEAK = 3  # the same on the kernel
    LIGHT_BITS = 12  # with about so many in x^d, the weights are light
    CENTRED_BITS = 1 << 20  # from here it pays to look for the lightest weights
    CHECKPOINT_STEPS = 256
    DOUBLING_WORK = 4000  # of the lists that a step makes

cdef mpz ONE = as_mpz(1)


cdef load_of(list weights):
    """As bignum.h defines it, for the heaviest row."""
    cdef Py_ssize_t count = len(weights[0]), m
    return max([
        sum([abs(row[m]) * min(m + 1, count - m) for m in range(count)]) for row in weights
    ])


cdef bint climbs_in_slots(tuple signature) except -1:
    return len(signature) > BIG_MAX_ORDER and has_kernel() and can_fold(signature)


cdef double climb_work(Term term, Shape shape, double gained) except -1:
    """The time, as bits transformed, if the terms gain that many bits. The factors are measured.

    Besides the long steps there are the short ones, and the first 2d terms with their product."""
    cdef double order = shape.order, growth = gained / max(shape.later, 1), factor
    if order > BIG_MAX_ORDER:
        factor = 12 if climbs_in_slots(term.signature) else 25
    else:
        factor = 4 + order / 6 if order * growth < LIGHT_BITS else 8
    cdef double bits = shape.start + order * growth, steps = log2(shape.later / order + 1) + 1
    cdef double short = min(order * sum_work(order, order, 0), product_work(order, 0))
    short += DOUBLING_WORK + order * sum_work(min(shape.lags, SPARSE_LAGS), 0, 0)
    cdef double last = order * sum_work(order, order * (1 + gained / 128), bits)
    last = min(last, 2 * product_work(order, bits)) + shape.stepping_work(order, order * growth)
    return factor * order * gained + steps * short + last


cdef double climb_peak(size_t order, double bits) noexcept:
    """In bytes."""
    return (PACKED_PEAK if order > BIG_MAX_ORDER else LIGHT_PEAK) * order * bits / 8


cdef int require_climb_fits(size_t order, bits) except -1:
    """Refuses a result of that many bits, if the climb to it on lists cannot fit."""
    require_holdable(bits, False)
    if order > BIG_MAX_ORDER:
        require_holdable(order * bits)
        require_memory(climb_peak(order, bits))
    return 0


cdef list powers_of_x(QuotientRing ring, size_t below):
    """x^-below to x^(2d-1), modulo P. Negative powers need a last coefficient of 1 or -1."""
    cdef size_t order = ring.order, m
    cdef list powers = [[as_mpz(m == 0) for m in range(order)]]
    for m in range(2 * order - 1):
        powers.append(ring.remainder([new_mpz()] + [x + 0 for x in powers[m]]))
    for _ in range(below):  # subtract the multiple of P that clears the constant term
        multiple, rest = powers[0][0] * ring.signature[-1], powers[0][1:]
        lower = [x - multiple * c for x, c in zip(rest, ring.signature[-2::-1])]
        powers.insert(0, lower + [multiple])
    return powers


cdef list folding_weights(list powers, size_t order):
    """weights[bit][i][m] is the coefficient of x^i in powers[m + bit]."""
    return [[list(row) for row in zip(*powers[bit:bit + 2 * order - 1])] for bit in range(2)]


cdef mpz horadam_by_gmp(Term term):
    """On GMP. Here one product serves for the last step's two, since for r = 0 or 1

        a(2j + r) = trace(x^j) a(j + r) - q^j a(r),    where P = x^2 - p x + q.
    """
    cdef tuple signature = term.signature, initial = term.initial
    cdef mpz p = as_mpz(signature[0]), q = as_mpz(-signature[1]), j = as_mpz(term.index >> 1)
    cdef mpz first = as_mpz(initial[0]), second = as_mpz(initial[1])
    cdef mpz at, after, before = new_mpz(), halfway = new_mpz()
    if term.index & 1:
        first, second = second, multiply(p, second)
        add_product(second, as_mpz(signature[1]), as_mpz(initial[0]))
    at, after = (<Ring>Ring.__new__(Ring)).lucas_pair(j, p, q)
    add_product(before, p, at)
    gmp.mpz_sub(before.z, after.z, before.z)  # x^j = before + at x
    gmp.mpz_add(after.z, after.z, before.z)
    add_product(halfway, second, at)
    if limb_count(first) == 0:
        return multiply(after, halfway)
    add_product(halfway, first, before)
    cdef mpz value = multiply(after, after if after == halfway else halfway)
    add_product(value, -first, power(-signature[1], term.index >> 1))
    return value


cdef Number power_in(Workspace space, base, exponent):
    if abs(base) == 1:
        return space.load(power(base, exponent))
    cdef Number x = space.load(1)
    for position in reversed(range(exponent.bit_length())):
        x = space.multiply(x, x)
        if exponent >> position & 1:
            x = space.combine([(base, x)])
    return x


@cython.final
cdef class Climb(Ladder):
    """`power` is x^(n >> steps)."""

    def __cinit__(self, Term term):
        self.term, self.n, self.ring = term, as_mpz(term.index), QuotientRing(term.signature)
        cdef size_t order = self.ring.order
        cdef bint odd = bit_of(limbs_of(self.n), 0)
        self.terms = self.ring.terms(term.initial, 2 * order - 1 + odd)[odd:]
        self.start()
        self.bits = (<object>most_bits(self.power) << self.steps) + most_bits(self.terms)

    cdef int start(self) except -1:
        cdef size_t order = self.ring.order, size = 1, before, doubled = 0
        cdef size_t enough = PLAIN_GROWTH_BITS
        if order <= BIG_MAX_ORDER and bit_count(self.n) < 48:  # the kernel may well go on from here
            enough = handover_bits() // max(order, <size_t>2)
        self.steps = max(self.n.bit_length() + 1 - (<object>order).bit_length(), 1)
        self.power = [new_mpz() for _ in range(order)]
        self.power[self.n >> self.steps] = ONE
        while self.steps > 1:
            self.steps -= 1
            self.power = self.ring.doubled(self.power, bit_of(limbs_of(self.n), self.steps))
            before, size, doubled = size, most_bits(self.power), doubled + 1
            # Numbers that grow as a polynomial in j can double too, but not past j = 4d.
            if size >= enough and 10 * size >= 19 * before and doubled >= 4:
                break
            if doubled % CHECKPOINT_STEPS == 0:
                checkpoint()
        return 0

    cdef bint cancels(self) except -1:
        """Whether the result looks far shorter than `bits`, by a climb on the top bits alone."""
        cdef list top = self.power
        cdef size_t size = most_bits(top), step
        spread = 2 * self.ring.order * size // (self.n >> self.steps)  # about the bits in x^(2d)
        kept = 1024 + 4 * spread + min(self.bits >> 13, 16384)
        for step in range(self.steps - 1, -1, -1):
            dropped = max(0, <object>most_bits(top) - kept)
            top = [x >> dropped for x in top]
            if step > 0:
                top = self.ring.doubled(top, bit_of(limbs_of(self.n), step))
        unless_cancelled = 2 * most_bits(top) + most_bits(self.terms[:self.ring.order])
        return bit_count(self.ring.quadratic_form(top, self.terms)) + kept // 2 < unless_cancelled

    cdef bint fits_kernel(self) except -1:
        """Even a plain square has a load of d, and the digits must be able to bear it."""
        if not has_kernel() or self.steps <= 1:
            return False
        require_holdable(self.bits, False)
        if self.ring.order > BIG_MAX_ORDER:
            return can_fold(self.ring.signature)
        return self.ring.order <= heaviest_load(1.01 * float(self.bits))

    cdef bint is_large(self) except -1:
        """Past order two its products share transforms."""
        cdef size_t sharing = 1 if self.ring.order <= 2 else max(self.ring.order // 8, <size_t>2)
        return self.bits * sharing >= kernel_bits()

    cpdef mpz value(self):
        return Ladder.value(self) if self.is_large() and self.fits_kernel() else self.by_gmp()

    cdef mpz by_gmp(self):
        """The result, by products of lists, of which the long ones run on the kernel."""
        cdef size_t order = self.ring.order, step
        cdef list c = self.power
        if self.steps > 1:
            require_climb_fits(order, self.bits)
            require_holdable(self.bits)
            require_memory(PACKED_PEAK * order * float(most_bits(c)) * 2.0 ** self.steps / 8)
        if order == 2:
            return horadam_by_gmp(self.term)
        for step in range(self.steps - 1, 0, -1):
            checkpoint(0.5 ** step / 2)
            c = self.ring.doubled(c, bit_of(limbs_of(self.n), step))
        return self.ring.quadratic_form(c, self.terms)

    cdef int centre(self) except -1:
        """Holds x^(j + s) in place of x^j, for the s that makes the weights lightest.

        A square is then folded from both ends, and its weights grow over fewer powers.
        """
        cdef size_t order = self.ring.order, shift
        cdef list powers = powers_of_x(self.ring, 2 * order), first = self.terms[:order]
        cdef list terms = [sum([c * a for c, a in zip(x, first)]) for x in powers]
        lightest = min(heaviest_load(2.0 * self.bits), load_of(self.folds[0] + self.folds[1]))
        start = self.power
        for shift in order // 4, order // 2, 3 * order // 4:
            folds = folding_weights(powers[2 * order - shift:], order)
            finish = terms[2 * (order - shift):][:2 * order - 1]
            if (load := load_of(folds[0] + folds[1] + [finish])) < lightest:
                lightest, self.folds, self.terms = load, folds, finish
                zeros = [new_mpz() for _ in range(shift)]
                self.power = self.ring.remainder(zeros + [x + 0 for x in start])
        return 0

    cdef Workspace workspace(self, unsigned symbol):
        """Chooses light or heavy steps, and so the radix."""
        require_holdable(self.bits, symbol == 2)
        cdef size_t order = self.ring.order
        if order > BIG_MAX_ORDER:
            signature, start = self.ring.signature, most_bits(self.power)
            return workspace_for_slots(symbol, signature, self.bits, start, self.steps)
        self.folds = folding_weights(powers_of_x(self.ring, 0), order)
        if order > 3 and self.bits >= CENTRED_BITS and self.ring.signature[-1] in (1, -1):
            self.centre()
        fold_load, finish_load = load_of(self.folds[0] + self.folds[1]), load_of([self.terms])

        # A step takes numbers below 2^b to numbers below 2^(2b) times its load.
        bits = (most_bits(self.power) + fold_load.bit_length() << self.steps) + 256
        bits += finish_load.bit_length()
        heaviest = heaviest_load(bits)
        self.light_folds, self.light_finish = fold_load <= heaviest, finish_load <= heaviest
        load = max(order, fold_load * self.light_folds, finish_load * self.light_finish)

        if self.light_folds:  # the d coefficients are squared in place, each half the result
            held, transforms, operands = max(1, order / 2), 3 * order + 1, order
            held += 0 if self.light_finish else 4.5
        else:
            held, transforms, operands = 2 * order + 3, 6 * order, 2 * order - 1
        return Workspace(symbol, bits, held, transforms, max(operands, <size_t>2), load)

    cdef list heavy_step(self, Workspace space, list x_to_j, bint bit):
        """Takes all the coefficients of the square, and folds them from the top, on digits."""
        cdef size_t order = self.ring.order, count = 2 * order - 1, i, m
        cdef list identity = [[i == m for m in range(count)] for i in range(count)]
        cdef list square = [space.load(0)] * bit + space.sum_square(x_to_j, identity)
        del x_to_j[:]
        for i in reversed(range(count + bit)):
            above = [
                (weight, square[m])
                for m, weight in enumerate(self.ring.signature, i + 1)
                if order <= m < count + bit
            ]
            if above:
                square[i] = space.combine([(1, square[i])] + above)
        return square[:order]

    cdef Number heavy_finish(self, Workspace space, list x_to_j):
        """The quadratic form by d products, or for order two by one, as in `horadam_by_gmp`."""
        cdef Number total = space.load(0), halfway
        cdef list signature = self.ring.signature
        if self.ring.order != 2:
            for i, coefficient in enumerate(x_to_j):
                halfway = space.combine(list(zip(self.terms[i:], x_to_j)))
                total = space.combine([(1, total), (coefficient, halfway)])
            return total
        total = halfway = space.combine([(2, x_to_j[0]), (signature[0], x_to_j[1])])  # the trace
        if self.terms[:2] != [2, signature[0]]:
            halfway = space.combine(list(zip(self.terms, x_to_j)))
        total = space.multiply(total, halfway)
        del x_to_j[:]
        halfway = None
        norm = power_in(space, -signature[1] if self.terms[0] else 1, self.n >> 1)
        return space.combine([(1, total), (-self.terms[0], norm)])

    cdef Number in_workspace(self, Workspace space):
        """Takes `power` onto the kernel, doubles it to half the index, and finishes."""
        cdef size_t order = self.ring.order, step
        if order > BIG_MAX_ORDER:
            signature = self.ring.signature
            return climb_in_slots(space, signature, self.power, self.n, self.steps, self.terms)
        cdef list x_to_j = [None for _ in range(order)]
        if self.light_folds:
            x_to_j = space.allocate_factors(order, space.size)
        space.reserve_scratch(space.size)
        x_to_j = [space.load(c, place) for c, place in zip(self.power, x_to_j)]
        for step in range(self.steps - 1, 0, -1):
            bit = bit_of(limbs_of(self.n), step)
            if self.light_folds:
                space.sum_square(x_to_j, self.folds[bit], x_to_j)
            else:
                x_to_j = self.heavy_step(space, x_to_j, bit)
        if self.light_finish:
            return space.sum_square(x_to_j, [self.terms], x_to_j if self.light_folds else None)[0]
        return self.heavy_finish(space, x_to_j)
