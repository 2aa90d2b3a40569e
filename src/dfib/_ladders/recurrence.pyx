"""The value or the residue of a normalised term of a recurrent sequence, at a cost that follows
the size of the result."""

cimport cython
from cpython.long cimport PyLong_AsDouble
from gmpy2 cimport mpz
from libc.math cimport fabs, log2, sqrt
from libc.stdint cimport uint64_t

from dfib._algebra.records cimport Expression, Term
from dfib._algebra.terms cimport least_bits, uncancelled
from dfib._arithmetic.gmp cimport (
    as_mpz,
    bit_count,
    limb_count,
    limbs_of,
    mpz_of_word,
    natural_word,
    require_holdable,
    secure_copies,
    word_of,
)
from dfib._arithmetic.integers cimport check_residue, divide, least_residue, verify
from dfib._arithmetic.kernel cimport checkpoint, kernel_bits
from dfib._arithmetic.ntt_api cimport NTT_CHECK_PRIME, NTT_MAX_ORDER
from dfib._arithmetic.word cimport (
    WORD_ORDER,
    word_inner,
    word_modulus,
    word_power_start,
    word_power_steps,
    word_prepare,
)
from dfib._ladders.bostan_mori cimport by_halving
from dfib._ladders.fiduccia cimport Climb, horadam_by_gmp, require_room
from dfib._ladders.graeffe cimport Halving, halving_if_better
from dfib._ladders.ladder cimport Ladder
from dfib._ladders.modular cimport horadam_residues

from dfib import _algebra

cdef enum:
    RESULT_INDEX_BITS = 48  # at a longer index, no sequence that grows has a value that fits
    FAR_BITS = 2048  # the order times the index's bits, past which algebra beats even slow growth
    TRIFLING_BITS = 1 << 21  # in all d numbers: such a climb is quicker than looking for a way out
    PROBED_BITS = 1 << 30  # in all d numbers: beside more, the algebra costs nothing
    PROBE_WORK = 1 << 15  # times d (d + 128): eight times that of a look for what cancels
    BRIEF_WORK = 1 << 30  # a tenth of a second or so
    POWER_WORK = 24  # about the least for a power of x on lists, for each of its bits
    NEAR_WORDS = 1 << 17  # order * index is about the most words in a power, if P has words
    SQUARED_ORDER = 9  # past this, halving takes fewer products than squaring; at most WORD_ORDER
    CHECKPOINT_PRODUCTS = 1 << 16
    SHORT_MODULUS_LIMBS = 1024  # up to here the modular ladder is quick whatever the value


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
    """For a normalised term."""
    cdef mpz m = as_mpz(modulus)
    cdef size_t order = len(term.signature)
    if order == 2:
        p, c = term.signature
        return horadam_residues(term.index, (term.initial,), p, -c, m)[0]
    if limb_count(m) > 1 or order > SQUARED_ORDER:
        return by_halving(term, m)
    return mpz_of_word(term_in_words(term, word_prepare(limbs_of(m)[0])))


cpdef bint is_far(Term term) except -1:
    """Whether only cancelling or slow growth can save the result, and algebra finds it sooner."""
    bits = term.index.bit_length()
    return bits > RESULT_INDEX_BITS and bits * len(term.signature) > FAR_BITS


cdef bits_before_climbing(Term term):
    """A lower bound, where even the start of a climb could be large; elsewhere 0."""
    if term.index.bit_length() > RESULT_INDEX_BITS:
        return least_bits(term)
    if len(term.signature) <= NTT_MAX_ORDER:
        return 0
    is_near = term.index * len(term.signature) < NEAR_WORDS
    return 0 if is_near and all([type(c) is int for c in term.signature]) else least_bits(term)


cdef Ladder better_of(Climb climb):
    return climb if climb.steps <= 1 else halving_if_better(climb.term, climb.bits) or climb


cdef Ladder started(Term term):
    least = bits_before_climbing(term)
    require_holdable(least, False)
    cdef Halving halving = halving_if_better(term, least)
    if halving is not None:
        return halving
    require_room(len(term.signature), least)
    return better_of(Climb(term))


cdef Ladder ladder_unless_wasted(Term term):
    """None if the result may be far smaller than the numbers that a ladder would make."""
    cdef Py_ssize_t order = len(term.signature)
    if is_far(term) or (least := bits_before_climbing(term)) > PROBED_BITS:
        return None
    cdef Halving halving = halving_if_better(term, least)
    if halving is not None:
        if halving.cost.work < min(<double>PROBE_WORK * order * (order + 128), BRIEF_WORK):
            return halving
    if order * least > PROBED_BITS:
        return None
    cdef Climb climb = Climb(term)
    if climb.steps > 1 and climb.bits * order >= TRIFLING_BITS:
        if climb.bits * order > 64 * <object>PROBED_BITS or climb.cancels():
            return None
    return halving or better_of(climb)


@cython.final
cdef class Plan:
    """The value of a term, as (constant + the results of some ladders) / denominator."""

    def __cinit__(self, Term term):
        self.term, self.constant, self.denominator, self.ladders = term, 0, 1, []
        if len(term.signature) <= 2:
            term = uncancelled(term)
            if term.index:
                self.ladders.append(started(term))
            else:
                self.constant = term.initial[0]
            return
        cdef Ladder ladder = ladder_unless_wasted(term)
        if ladder is None:
            term = _algebra.modes.shortest(term)
            if len(term.signature) < len(self.term.signature):
                ladder = ladder_unless_wasted(term)
        if ladder is not None:
            self.ladders.append(ladder)
            return
        cdef Expression parts = _algebra.modes.simplified(Expression(0, (), (term,)))
        self.constant, self.denominator = parts.constant, parts.denominator
        self.ladders = [started(part) for part in parts.terms]

    cpdef Ladder only_ladder(self):
        """The ladder that gives the whole value, or None."""
        if len(self.ladders) == 1 and not self.constant and self.denominator == 1:
            return self.ladders[0]
        return None

    cdef expected_residue(self):
        """Modulo the check prime, from the recurrence as it was given."""
        return term_mod(self.term, NTT_CHECK_PRIME)

    cdef mpz value(self):
        """Checked, unless it is one small ladder."""
        cdef mpz value, part
        cdef Ladder ladder = self.only_ladder()
        if ladder is not None:
            value = ladder.value()
            if ladder.term is self.term and not ladder.is_large():
                return value
        else:
            value = as_mpz(self.constant)
            for ladder in sorted(self.ladders, key=lambda each: -each.bits):  # to refuse early
                part = ladder.value()
                secure_copies(2, (value, part))
                value += part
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
    return bits_before_climbing(term) <= bits and Climb(term).bits <= bits


def power_pays(Term term, bits, size_t count):
    """Whether that many terms from this one, which has `bits`, are best found from one power of x.

    They are not if halving for each is quicker, or if most of the power would cancel.
    """
    cdef size_t order = len(term.signature)
    cdef Halving halving = halving_if_better(term, bits)
    if halving is not None and count * halving.cost.work < <double>POWER_WORK * order * bits:
        return False
    require_room(order, bits)
    return is_within(term, 2 * bits + 64 * order)


cpdef mpz term_residue(Term term, modulus):
    if type(modulus) is mpz and limb_count(modulus) > SHORT_MODULUS_LIMBS:
        if not is_far(term) and is_within(term, modulus.bit_length()):
            return least_residue(term_value(term), modulus)
    return term_mod(term, modulus)
