"""The value or the residue of a pruned term of a recurrent sequence, at a cost that follows
the size of the result."""

cimport cython
from cpython.long cimport PyLong_AsDouble
from gmpy2 cimport mpz
from libc.math cimport fabs, log2, sqrt
from libc.stdint cimport uint64_t

from dfib._algebra.records cimport Expression, Term
from dfib._algebra.terms cimport MOST_POWER_SUMS, least_bits, order_two_without_cancellation
from dfib._arithmetic.gmp cimport (
    as_mpz,
    bit_count,
    limb_count,
    limbs_of,
    mpz_of_word,
    natural_word,
    require_holdable,
    require_memory,
    word_of,
)
from dfib._arithmetic.integers cimport add, check_residue, divide, least_residue
from dfib._arithmetic.kernel cimport checkpoint, heaviest_load, kernel_bits, verify
from dfib._arithmetic.bignum_api cimport BIG_CHECK_PRIME, BIG_MAX_ORDER
from dfib._arithmetic.quotient_ring cimport QuotientRing, product_work
from dfib._arithmetic.word cimport (
    WORD_ORDER,
    word_inner,
    word_modulus,
    word_power_start,
    word_power_steps,
    word_prepare,
)
from dfib._ladders.exact_halving cimport STARTING_WORK, Halving, can_halve, least_halving_work
from dfib._ladders.fiduccia cimport (
    Climb,
    climb_peak,
    climb_work,
    climbs_in_slots,
    horadam_by_gmp,
    require_climb_fits,
)
from dfib._ladders.ladder cimport Ladder
from dfib._ladders.modular cimport horadam_residues
from dfib._ladders.modular_halving cimport by_halving, halved_in_words
from dfib._ladders.stepping cimport Shape, Stepping

from dfib._system.lazy import LazyModule

modes = LazyModule("dfib._algebra.modes", globals())

cdef enum:
    RESULT_INDEX_BITS = 48  # at a longer index, no sequence that grows has a value that fits
    FAR_BITS = 2048  # the order times the index's bits, past which algebra beats even slow growth
    TRIFLING_BITS = 1 << 21  # in all d numbers: such a climb is quicker than looking for a way out
    PROBED_BITS = 1 << 30  # in all d numbers: beside more, the algebra costs nothing
    LOOK_WORK = 1 << 12  # times d (128 + the bits in x^d): that of a look for what cancels
    ALGEBRA_WORK = 1 << 19  # for each coefficient: twice that of trying to shorten a long rule
    BRIEF_WORK = 1 << 30  # a tenth of a second or so
    POWER_WORK = 24  # about the least for a power of x on lists, for each of its bits
    SLIGHT_BITS = 160_000  # in all d numbers: such a start is about as quick as the power sums
    STARTED_WINDOWS = 32  # the start of a short rule's climb reaches about so many times d
    SQUARED_ORDER = 5  # past this, halving is quicker than squaring
    VALUED_ORDER = 9  # past this, a residue with a long modulus may be quickest from the value
    CHECKPOINT_PRODUCTS = 1 << 16
    SHORT_MODULUS_LIMBS = 1024  # up to here a short rule's residue is quick whatever the value

cdef enum Method:
    STEPPING, DOUBLING, HALVING


cdef uint64_t term_in_words(Term term, word_modulus m) except? 0:
    cdef uint64_t signature[WORD_ORDER]
    cdef uint64_t initial[WORD_ORDER]
    cdef uint64_t power[WORD_ORDER]
    cdef size_t order = len(term.signature), run = 1 + CHECKPOINT_PRODUCTS // (order * order), i
    cdef mpz n = as_mpz(term.index)
    cdef const uint64_t *index = <uint64_t *>limbs_of(n)
    for i in range(order):
        signature[i], initial[i] = word_of(term.signature[i], m), word_of(term.initial[i], m)
    cdef size_t top = word_power_start(power, order, index, bit_count(n), m)
    while top > run:
        word_power_steps(power, signature, order, index, top, top - run, m)
        top -= run
        checkpoint(1 - <double>top / bit_count(n))
    word_power_steps(power, signature, order, index, top, 0, m)
    return word_inner(power, initial, order, m)


cdef mpz term_mod(Term term, modulus):
    """For a pruned term."""
    cdef mpz m = as_mpz(modulus)
    cdef size_t order = len(term.signature)
    if order == 2:
        p, c = term.signature
        return horadam_residues(term.index, (term.initial,), p, -c, m)[0]
    if limb_count(m) > 1 or order > WORD_ORDER:
        return by_halving(term, m)
    cdef word_modulus word = word_prepare(limbs_of(m)[0])
    if order > SQUARED_ORDER:
        return mpz_of_word(halved_in_words(term, word))
    return mpz_of_word(term_in_words(term, word))


cpdef bint is_far(Term term) except -1:
    """Whether only cancelling or slow growth can save the result, and algebra finds it sooner."""
    bits = term.index.bit_length()
    return bits > RESULT_INDEX_BITS and bits * len(term.signature) > FAR_BITS


cdef bint fits_memory(double needed) except -1:
    try:
        require_memory(needed)
    except MemoryError:
        return False
    return True


@cython.final
@cython.no_gc
cdef class Choice:
    """The one place where the method for an exact term is chosen, and then priced in memory.

    Costs follow the bits that the terms gain past the initial ones. A bound on those serves where
    little is at stake. Elsewhere the power sums give `least`, and a climb's start corrects it.
    """

    cdef Term term
    cdef Shape shape
    cdef object least
    cdef bint is_slight
    cdef Method method
    cdef double work, peak, gained
    cdef Halving halving

    def __cinit__(self, Term term, bint is_sized=False):
        """If the caller knows the size, the power sums are left out."""
        self.term, self.shape = term, Shape(term)
        cdef Shape shape = self.shape
        cdef double steps = shape.later
        if shape.order <= BIG_MAX_ORDER and steps < 1ULL << RESULT_INDEX_BITS:
            steps = min(steps, STARTED_WINDOWS * shape.order)
        self.is_slight = shape.order * steps * shape.slope < SLIGHT_BITS
        self.least = 0 if is_sized or self.is_slight else least_bits(term)

    cdef bint forecast(self) except -1:
        """Sets `halving`. False if that method cannot serve, or if not even its forecast fits."""
        if self.halving is None and can_halve(self.term):
            try:
                self.halving = Halving(self.term)
            except MemoryError:
                return False
        return self.halving is not None and heaviest_load(self.halving.cost.row) > 0

    cdef int weigh(self, double gained, bint may_halve=True) except -1:
        """Takes the quickest method, except that halving yields to one that alone fits."""
        cdef Shape shape = self.shape
        cdef double work = climb_work(self.term, shape, gained)
        self.method, self.gained = STEPPING, gained
        self.work = shape.stepping_work(shape.later, gained)
        self.peak = shape.stepping_peak(shape.later, gained)
        if work < self.work:
            self.method, self.work = DOUBLING, work
            self.peak = climb_peak(<size_t>shape.order, gained)
        if not may_halve or self.work < least_halving_work(shape, gained) or not self.forecast():
            return 0
        work = STARTING_WORK + shape.carrying_work(shape.later) + self.halving.cost.work
        cdef double peak = self.halving.peak()
        if work < self.work and (peak <= self.peak or fits_memory(peak)):
            self.method, self.work, self.peak = HALVING, work, peak
        return 0

    cdef int estimate(self) except -1:
        """Weighs the methods before any has started."""
        cdef Shape shape = self.shape
        cdef double most = shape.later * shape.slope
        if self.is_slight:
            return self.weigh(most, False)
        require_holdable(self.least, False)
        cdef double gained = self.least
        if not gained and min(shape.order, shape.later) >= MOST_POWER_SUMS:
            # The growth may come from lags that the power sums did not reach.
            self.forecast()
            if self.halving is not None:
                gained = min(most, max(self.halving.cost.result - shape.start, 0))
        return self.weigh(gained)

    cdef double look_work(self) noexcept:
        cdef double order = self.shape.order, growth = self.gained / max(self.shape.later, 1)
        return LOOK_WORK * order * (order * max(growth, 1) + 128)

    cdef Climb climb(self, bint wary):
        """Its start tells the size, so doubling is weighed again. None as for `ladder`."""
        cdef size_t order = len(self.term.signature)
        if self.least:
            if wary and order * self.least > PROBED_BITS:
                return None
            if not wary and not climbs_in_slots(self.term.signature):
                require_climb_fits(order, self.least)
        cdef Climb climb = Climb(self.term)
        if climb.steps <= 1:
            self.method = DOUBLING
            return climb
        if wary and climb.bits * order >= TRIFLING_BITS:
            if climb.bits * order > 64 * <object>PROBED_BITS or climb.cancels():
                return None
        if self.method == DOUBLING and order > 2:
            self.weigh(max(<double>min(climb.bits, 1 << 64) - self.shape.start, 0))
        return climb

    cdef Ladder ladder(self, bint wary=False):
        """If `wary`, None where the result may be far smaller than the numbers that it makes, and
        the algebra should be tried first."""
        if wary and self.least > PROBED_BITS:
            return None
        self.estimate()
        cdef double brief = max(BRIEF_WORK, ALGEBRA_WORK * self.shape.order), peak
        cdef bint looks = wary and self.work >= min(8 * self.look_work(), brief)
        if looks and self.method != DOUBLING and self.work < self.look_work():
            return None
        if looks or self.method == DOUBLING:
            climb = self.climb(wary)
            if climb is None or self.method == DOUBLING:
                return climb
        if self.method == HALVING:
            self.halving.bits = min(self.halving.bits, int(self.shape.start + 2 * self.gained))
            return None if wary and not fits_memory(self.halving.peak()) else self.halving
        peak = self.shape.stepping_peak(self.shape.later, self.least)
        if wary and not fits_memory(peak):
            return None
        require_memory(peak)
        return Stepping(self.term)


cdef Ladder ladder_unless_wasted(Term term):
    return None if is_far(term) else Choice(term).ladder(True)


@cython.final
cdef class Plan:
    """The value of a term, as (constant + the results of some ladders) / denominator."""

    def __cinit__(self, Term term):
        self.term, self.constant, self.denominator, self.ladders = term, 0, 1, []
        if len(term.signature) <= 2:
            term = order_two_without_cancellation(term)
            if term.index:
                self.ladders.append(Choice(term).ladder())
            else:
                self.constant = term.initial[0]
            return
        cdef Ladder ladder = ladder_unless_wasted(term)
        if ladder is None:
            term = modes.shortest(term)
            if len(term.signature) < len(self.term.signature):
                ladder = ladder_unless_wasted(term)
        if ladder is not None:
            self.ladders.append(ladder)
            return
        cdef Expression parts = modes.as_modes(Expression(0, (), (term,)))
        self.constant, self.denominator = parts.constant, parts.denominator
        self.ladders = [Choice(part).ladder() for part in parts.terms]

    cpdef Ladder only_ladder(self):
        """The ladder that gives the whole value, or None."""
        if len(self.ladders) == 1 and not self.constant and self.denominator == 1:
            return self.ladders[0]
        return None

    cdef expected_residue(self):
        """Modulo the check prime, from the recurrence as it was given."""
        return term_mod(self.term, BIG_CHECK_PRIME)

    cdef mpz value(self):
        """Checked, unless it is one small ladder."""
        cdef mpz value
        cdef Ladder ladder = self.only_ladder()
        if ladder is not None:
            value = ladder.value()
            if ladder.term is self.term and not ladder.is_large():
                return value
        else:
            value = as_mpz(self.constant)
            for ladder in sorted(self.ladders, key=lambda each: -each.bits):  # to refuse early
                value = add(value, ladder.value())
            value = divide(value, self.denominator)[0]
        verify(check_residue(value), self.expected_residue())
        return value


cdef bint is_plainly_small(n, p, c) except -1:
    """For the signature (p, c): whether GMP is done before a climb on the kernel could be."""
    cdef double half, last, spread, growth, reach = 1.5
    if type(p) is type(c) is int:
        half, last = fabs(PyLong_AsDouble(p)) / 2, PyLong_AsDouble(c)
        spread = half * half + last
        growth = log2(half + sqrt(spread) if spread > 0 else sqrt(-last))  # of the larger root
    else:
        growth, reach = max(p.bit_length(), c.bit_length() // 2) + 1, 2.5
    return natural_word(n) >= 0 and natural_word(n) * growth < reach * kernel_bits()


cpdef mpz term_value(Term term):
    cdef tuple signature = term.signature
    if len(signature) == 2 and is_plainly_small(term.index, signature[0], signature[1]):
        return horadam_by_gmp(term)
    return Plan(term).value()


def is_within(Term term, bits):
    """Whether the largest root alone keeps the value to about that many bits."""
    cdef Choice choice = Choice(term)
    if choice.shape.later < 1ULL << RESULT_INDEX_BITS and choice.shape.most_bits() <= bits:
        return True
    try:
        return choice.least <= bits and choice.ladder().bits <= bits
    except (MemoryError, OverflowError):
        return False


cdef Choice choice_for(Term term, bits):
    """Weighs the methods for a value of about that many bits, and starts none."""
    cdef Choice choice = Choice(term, True)
    choice.weigh(max(<double>min(bits, 1 << 64) - choice.shape.start, 0))
    return choice


def term_work(Term term, bits):
    """Of the quickest method, if the value has about that many bits."""
    return choice_for(term, bits).work


cdef bint may_cost_under(Shape shape, double work) noexcept:
    """Whether stepping or halving to the longest possible value may, by bounds that are free."""
    cdef double most = shape.later * shape.slope
    cdef double halving = least_halving_work(shape, most) + 4 * STARTING_WORK  # to repay a forecast
    return min(shape.stepping_work(shape.later, most), halving) <= work


def is_quicker_than_algebra(Term term):
    """Whether the value fits in memory, and at its longest costs less than taking it apart."""
    if term.index.bit_length() > RESULT_INDEX_BITS:
        return False
    cdef Shape shape = Shape(term)
    if not may_cost_under(shape, ALGEBRA_WORK * shape.order):
        return False
    cdef Choice choice = choice_for(term, shape.most_bits())
    return choice.work <= ALGEBRA_WORK * shape.order and fits_memory(choice.peak)


def window_pays(Term term, back, bits, size_t count):
    """Whether `count` terms after this one, which has `bits`, are best found from the d that start
    `back` before it, all made at once. If they are, and those do not fit, the work is refused.

    They are not if each is quicker alone, or if most of a power of x would cancel.
    """
    cdef Shape shape = Shape(term)
    cdef size_t order = len(term.signature)
    cdef double steps = shape.later + order - 1 - back
    cdef double gained = max(bits - shape.start, 0) * steps / shape.later  # by the last of them
    cdef bint is_stepped = QuotientRing(term.signature).steps_to(term.index - back)
    cdef double work = POWER_WORK * shape.order * (shape.start + gained)
    if is_stepped:
        work = shape.stepping_work(steps, gained)
    if count * term_work(term, bits) < work or not is_within(term, 2 * bits + 64 * order):
        return False
    if is_stepped:
        require_memory(shape.stepping_peak(steps, gained))
    else:
        require_climb_fits(order, bits)
    return True


cdef double modular_work(Shape shape, modulus) except -1:
    """About the least for halving modulo a number longer than a word."""
    cdef double steps = log2(shape.later / shape.order + 1) + 3
    return steps * product_work(shape.order, modulus.bit_length())


cpdef double value_share(Term term, modulus) except -1:
    """The most that the exact value can cost, as a share of what halving modulo a long number does.
    It is 1 if it may be more."""
    if term.index.bit_length() > RESULT_INDEX_BITS:
        return 1
    cdef Shape shape = Shape(term)
    cdef double modular = modular_work(shape, modulus)
    if not may_cost_under(shape, modular):
        return 1
    return min(term_work(term, shape.most_bits()) / modular, 1)


cpdef mpz term_residue(Term term, modulus):
    """From the exact value, if that is no longer than a long modulus or is plainly quicker."""
    cdef size_t limbs = limb_count(modulus) if type(modulus) is mpz else 1
    if (
        limbs > SHORT_MODULUS_LIMBS and not is_far(term) and is_within(term, modulus.bit_length())
    ) or (limbs > 1 and len(term.signature) > VALUED_ORDER and value_share(term, modulus) < 1):
        return least_residue(term_value(term), modulus)
    return term_mod(term, modulus)
