"""The exact ladder for any recurrence: x^j modulo P as in `quotient_ring`, on GMP or on the kernel.

It climbs on GMP until the numbers are long and plainly double with each step. That gives the size
of the result, with no need for P's roots, before any large work is done.

On the kernel a step is d forward transforms and d inverse ones, since the square is folded back
modulo P between them, and the last step is d and one. That needs light weights. With heavy ones,
all 2d - 1 coefficients of the square come back, and the last step is d products.
"""

cimport cython
from gmpy2 cimport mpz

from dfib._arithmetic.gmp cimport (
    as_mpz,
    gmp,
    bit_count,
    bit_of,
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
)
from dfib._arithmetic.ntt_api cimport NTT_MAX_LOAD, NTT_MAX_ORDER
from dfib._arithmetic.polynomials cimport add_product
from dfib._arithmetic.rings cimport Ring
from dfib._ladders.quotient_ring cimport QuotientRing

cdef enum:
    PLAIN_GROWTH_BITS = 512  # from here the numbers' size predicts the result's
    PACKED_PEAK = 12  # the memory of products of lists, in multiples of d times the result
    CHECKPOINT_STEPS = 256

cdef mpz ONE = as_mpz(1)


cdef size_t most_bits(list numbers) noexcept:
    cdef size_t most = 0
    for x in numbers:
        most = max(most, bit_count(<mpz>x))
    return most


cdef load_of(list weights):
    """As ntt.h defines it, for the heaviest row."""
    cdef Py_ssize_t count = len(weights[0]), m
    return max([
        sum([abs(row[m]) * min(m + 1, count - m) for m in range(count)]) for row in weights
    ])


cdef mpz horadam_by_gmp(tuple term):
    """On GMP. Here one product serves for the last step's two, since for r = 0 or 1

        a(2j + r) = trace(x^j) a(j + r) - q^j a(r),    where P = x^2 - p x + q.
    """
    cdef tuple signature = term[1], initial = term[2]
    cdef mpz p = as_mpz(signature[0]), q = as_mpz(-signature[1]), j = as_mpz(term[0] >> 1)
    cdef mpz first = as_mpz(initial[0]), second = as_mpz(initial[1])
    cdef mpz at, after, before = new_mpz(), halfway = new_mpz()
    if term[0] & 1:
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
    add_product(value, -first, power(-signature[1], term[0] >> 1))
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
cdef class Climb:
    """`power` is x^(n >> steps), and `bits` is about the most that the result can have."""

    def __cinit__(self, tuple term):
        self.term, self.n, self.ring = term, as_mpz(term[0]), QuotientRing(term[1])
        cdef size_t order = self.ring.order
        if self.n < 3 * order:
            self.terms = self.ring.terms(term[2], max(order, self.n + 1))
            self.bits = bit_count(self.terms[self.n])
            return
        cdef bint odd = bit_of(limbs_of(self.n), 0)
        self.terms = self.ring.terms(term[2], 2 * order - 1 + odd)[odd:]
        self.start()
        self.bits = (<object>most_bits(self.power) << self.steps) + most_bits(self.terms)

    cdef int start(self) except -1:
        cdef size_t order = self.ring.order, size = 1, before, doubled = 0
        cdef size_t enough = PLAIN_GROWTH_BITS
        if order <= NTT_MAX_ORDER and bit_count(self.n) < 48:  # the kernel may well go on from here
            enough = handover_bits() // max(order, <size_t>2)
        self.steps = bit_count(self.n) + 1 - (<object>order).bit_length()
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
        return has_kernel() and self.steps > 1 and self.ring.order <= NTT_MAX_ORDER

    cdef mpz by_gmp(self):
        """The result, by products of lists, of which the long ones run on the kernel."""
        cdef size_t order = self.ring.order, step
        cdef list c = self.power
        if c is None:
            return self.terms[self.n]
        if self.steps > 1:
            require_holdable(self.bits)
            require_memory(PACKED_PEAK * order * float(most_bits(c)) * 2.0 ** self.steps / 8)
        if order == 2:
            return horadam_by_gmp(self.term)
        for step in range(self.steps - 1, 0, -1):
            checkpoint(0.5 ** step / 2)
            c = self.ring.doubled(c, bit_of(limbs_of(self.n), step))
        return self.ring.quadratic_form(c, self.terms)

    cdef Workspace workspace(self, unsigned symbol):
        """Plans the steps on the kernel, and refuses them if they do not fit."""
        require_holdable(self.bits, symbol == 2)
        cdef size_t order = self.ring.order, i, m
        cdef list powers = [[as_mpz(m == 0) for m in range(order)]]
        for m in range(2 * order - 1):
            powers.append(self.ring.remainder([new_mpz()] + [x + 0 for x in powers[m]]))
        self.folds = [
            [[powers[m + bit][i] for m in range(2 * order - 1)] for i in range(order)]
            for bit in range(2)
        ]
        fold_load, finish_load = load_of(self.folds[0] + self.folds[1]), load_of([self.terms])

        # A step takes numbers below 2^b to numbers below 2^(2b) times its load.
        bits = (most_bits(self.power) + fold_load.bit_length() << self.steps) + 256
        bits += finish_load.bit_length()
        heaviest = min(NTT_MAX_LOAD, (1 << 37) // bits)  # what the narrowest digits can bear
        self.light_folds, self.light_finish = fold_load <= heaviest, finish_load <= heaviest
        load = max(order, fold_load * self.light_folds, finish_load * self.light_finish)
        if self.light_folds:
            held = max(1, order / 2) + (0 if self.light_finish else 4.5)
            return Workspace(symbol, bits, held, 3 * order + 1, max(order, <size_t>2), load)
        operands = max(2, len(self.terms))
        return Workspace(symbol, bits, 2 * order + 3, 6 * order, operands, load)

    cdef Number in_workspace(self, Workspace space):
        cdef size_t order = self.ring.order, step, i, m, count
        cdef list c = space.allocate_factors(order, space.size) if self.light_folds else None
        cdef list each = [[i == m for m in range(2 * order - 1)] for i in range(2 * order - 1)]
        cdef list signature = self.ring.signature
        cdef Number total = space.load(0)
        space.reserve_scratch(space.size)
        c = [space.load(self.power[i], c[i] if c else None) for i in range(order)]
        for step in range(self.steps - 1, 0, -1):
            bit = bit_of(limbs_of(self.n), step)
            if self.light_folds:
                space.sum_square(c, self.folds[bit], c)
                continue
            c = [space.load(0)] * bit + space.sum_square(c, each)
            count = len(c)
            for i in reversed(range(count)):
                above = [(w, c[m]) for m, w in enumerate(signature, i + 1) if order <= m < count]
                c[i] = space.combine([(1, c[i])] + above) if above else c[i]
            del c[order:]
        if self.light_finish:
            return space.sum_square(c, [self.terms], c if self.light_folds else None)[0]
        if order == 2:  # as in horadam_by_gmp
            total = halfway = space.combine([(2, c[0]), (signature[0], c[1])])
            if self.terms[:2] != [2, signature[0]]:
                halfway = space.combine(list(zip(self.terms, c)))
            total = space.multiply(total, halfway)
            c = halfway = None
            norm = power_in(space, -signature[1] if self.terms[0] else 1, self.n >> 1)
            return space.combine([(1, total), (-self.terms[0], norm)])
        for i in range(order):
            halfway = space.combine(list(zip(self.terms[i:], c)))
            total = space.combine([(1, total), (c[i], halfway)])
        return total
