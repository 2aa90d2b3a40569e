# cython: cdivision=True
"""Decimal digits by doubling in base 10^k, which needs no radix conversion."""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from gmpy2 cimport mpz
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from dfib._algebra.gibonacci cimport fives_in, separated_by_size
from dfib._algebra.records cimport Expression, Gibonacci, Term
from dfib._arithmetic.gmp cimport as_mpz, limb_count, limbs_of, secure_for_gmp
from dfib._arithmetic.kernel cimport ANY_DIGITS, Expectation, Number, Workspace, has_kernel
from dfib._arithmetic.bignum_api cimport BIG_CHECK_PRIME
from dfib._core cimport evaluate, expectation_for, numerator_in, value_if_short
from dfib._ladders.cost cimport cost, cost_of
from dfib._ladders.ladder cimport Ladder
from dfib._ladders.modular cimport expected_residue
from dfib._ladders.recurrence cimport Plan

from dfib._arithmetic.kernel import Doubt
from dfib._views.values import value

cdef extern from "Python.h":
    str PyUnicode_New(Py_ssize_t size, Py_UCS4 largest)
    void *PyUnicode_DATA(str)

cdef extern from "_arithmetic/decimal_words.h":
    enum:
        WORD_DECIMALS
        TABLE_LIMBS
        TABLE_WORDS

    ctypedef struct decimal_table:
        size_t limbs

    size_t decimal_words_for(size_t limbs)
    void extend_decimal_table(decimal_table *, size_t limbs)
    void print_limbs(char *text, const decimal_table *, const uint64_t *limbs, size_t count)

cdef enum:
    TABLE_BITS = 64 * TABLE_LIMBS
    LADDER_BITS = 10_500  # from here one decimal ladder beats a value and its conversion
    PIECE_DIGITS = 1 << 17  # in base 10^k; a piece of output is about 1.5 MB
    GMP_TEXT_PEAK = 12  # GMP's memory for a value and its text, as a multiple of the value

cdef decimal_table table  # filled as far as it has been needed
cdef cython.pymutex table_lock


cdef str converted(mpz x):
    """By the table if it is short, and otherwise by GMP, for which the caller secures memory."""
    cdef size_t count = limb_count(x), start = 1
    if count > TABLE_LIMBS:
        return x.digits()
    with table_lock:
        extend_decimal_table(&table, count)
    cdef char text[1 + WORD_DECIMALS * TABLE_WORDS]
    cdef size_t end = 1 + WORD_DECIMALS * decimal_words_for(count)
    print_limbs(text + 1, &table, <uint64_t *>limbs_of(x), count)
    while start + 1 < end and text[start] == b"0":
        start += 1
    text[start - 1] = b"-"
    start -= x.z._mp_size < 0
    cdef str digits = PyUnicode_New(end - start, 127)
    memcpy(PyUnicode_DATA(digits), text + start, end - start)
    return digits


cdef class Text:
    """A value's digits: `head`, `inner` digits of `number` down to its `first`, and `tail`."""

    cdef int set(self, Workspace space, Number number, expected, size_t dropped) except -1:
        """Shows number / 10^dropped. Its check residue is `expected`."""
        cdef double *digits = number.value.digits
        sign = "-" if number.value.size > 0 and digits[number.value.size - 1] < 0 else ""
        space.normalise(number)
        space.confirm(space.residue(number), (-expected if sign else expected) % BIG_CHECK_PRIME)
        cdef size_t width = space.radix.width, end = number.value.size
        self.space, self.number, self.tail = space, number, ""
        self.first = min((dropped + width - 1) // width, end)
        if dropped % width and dropped // width < end:
            self.tail = str(<int64_t>digits[self.first - 1]).zfill(width)[:width - dropped % width]
        if self.first == end:
            self.head, self.tail = sign, self.tail.lstrip("0") or "0"
        else:
            self.head, self.inner = sign + str(<int64_t>digits[end - 1]), end - 1 - self.first
        return 0

    cdef str whole(self):
        if self.inner == 0:
            return self.head + self.tail
        cdef size_t length = len(self.head) + self.inner * self.space.radix.width + len(self.tail)
        cdef str text = PyUnicode_New(length, 127)
        cdef char *data = <char *>PyUnicode_DATA(text)
        self.space.prefault(data, length)
        memcpy(data, PyUnicode_DATA(self.head), len(self.head))
        self.space.to_text(data + len(self.head), self.number, self.first, self.inner)
        memcpy(data + length - len(self.tail), PyUnicode_DATA(self.tail), len(self.tail))
        return text


cdef Text text_by_ladder(Expression x, cost c, size_t dropped, Expectation expectation):
    cdef Workspace space = Workspace(10, c.bits, c.held, c.transforms, 2, 1, expectation)
    cdef Text text = Text.__new__(Text)
    text.set(space, numerator_in(space, x), expected_residue(x), dropped)
    return text


cdef Text text_of_gibonaccis(Expression x):
    cdef bint vectorised = has_kernel()
    cdef cost c = cost_of(x, not vectorised)
    cdef Text text = Text.__new__(Text)
    if c.bits < (LADDER_BITS if len(x.gibonaccis) == 1 else TABLE_BITS) or not vectorised:
        secure_for_gmp(GMP_TEXT_PEAK * c.bits / 8)
        text.head, text.tail = converted(evaluate(x)), ""
        return text
    cdef object fives = fives_in(x.denominator)
    if fives < 0:
        return text_of_gibonaccis(Expression(evaluate(x)))
    if fives:  # a fifth is two tenths
        doubled = [Gibonacci(g.index, g.g0 << fives, g.g1 << fives) for g in x.gibonaccis]
        x = Expression(x.constant << fives, tuple(doubled))
        c = cost_of(x, False)
    try:
        return text_by_ladder(x, c, fives, expectation_for(x))
    except Doubt:
        pass  # the handler would hold the first workspace
    return text_by_ladder(x, c, fives, ANY_DIGITS)


cdef Text text_of_term(Term term):
    cdef Plan plan = Plan(term)
    cdef Ladder ladder = plan.only_ladder()
    if ladder is None or not ladder.fits_kernel():
        return text_of_gibonaccis(Expression(plan.value()))
    cdef Text text = Text.__new__(Text)
    cdef Workspace space = ladder.workspace(10)
    text.set(space, ladder.in_workspace(space), plan.expected_residue(), 0)
    return text


cdef Text text_of(Expression x):
    if not x.terms:
        return text_of_gibonaccis(separated_by_size(x))
    if x.lone_term:
        return text_of_term(x.lone_term)
    return text_of_gibonaccis(Expression(value(x)))


def decimal(Expression x):
    cdef mpz quick = None if x.terms else value_if_short(x, LADDER_BITS)
    return text_of(x).whole() if quick is None else converted(quick)


def digits_of(integer):
    """Of an integer, with its sign."""
    if integer.bit_length() <= TABLE_BITS:
        return converted(as_mpz(integer))
    return text_of_gibonaccis(Expression(integer)).whole()


def stream(Expression x, write):
    """Passes the digits to `write`, as pieces of bytes."""
    pass_on(text_of(x), write)


cdef int pass_on(Text text, write) except -1:
    cdef size_t end = text.inner, count, start
    cdef bytes piece
    for start in range(0, len(text.head), 10 * PIECE_DIGITS):
        write(text.head[start:start + 10 * PIECE_DIGITS].encode())
    while end > 0:
        count = min(end, <size_t>PIECE_DIGITS)
        piece = PyBytes_FromStringAndSize(NULL, count * text.space.radix.width)
        text.space.to_text(PyBytes_AS_STRING(piece), text.number, text.first + end - count, count)
        write(piece)
        end -= count
    if text.tail:
        write(text.tail.encode())
    return 0
