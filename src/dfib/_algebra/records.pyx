"""What a form is made of. These are compiled, since a NamedTuple would slow every small call."""

cimport cython


@cython.final
@cython.no_gc
@cython.freelist(16)
cdef class Gibonacci:
    """G(index), where G has the Fibonacci recurrence, G(0) = g0 and G(1) = g1."""

    def __init__(self, index, g0, g1):
        self.index, self.g0, self.g1 = index, g0, g1


@cython.final
@cython.no_gc
cdef class LinearRecurrence:
    """A whole sequence: a(offset + i) = initial[i], and the signature gives the later terms."""

    def __cinit__(self, tuple signature, tuple initial, offset=0):
        self.signature, self.initial, self.offset = signature, initial, offset


@cython.final
@cython.no_gc
@cython.freelist(16)
cdef class Term:
    """a(index), where a(i) = initial[i], and after those terms

        a(i) = signature[0] a(i-1) + signature[1] a(i-2) + ...
    """

    def __cinit__(self, index, tuple signature, tuple initial):
        self.index, self.signature, self.initial = index, signature, initial


@cython.final
@cython.no_gc
@cython.freelist(16)
cdef class Expression:
    """(constant + the gibonaccis + the terms) / denominator, which is an integer.

    The terms are pruned. Without any, no view needs FLINT.
    """

    def __cinit__(self, constant, tuple gibonaccis=(), tuple terms=(), denominator=1):
        self.constant, self.denominator = constant, denominator
        self.gibonaccis, self.terms = gibonaccis, terms

    @property
    def lone_term(self):
        """The term that is the whole expression, or None."""
        if len(self.terms) != 1 or self.gibonaccis or self.constant or self.denominator != 1:
            return None
        return self.terms[0]

    @property
    def longest(self):
        """The bits in its longest number, the indices apart."""
        cdef list numbers = [self.constant, self.denominator]
        for g in self.gibonaccis:
            numbers += g.g0, g.g1
        for term in self.terms:
            numbers += term.signature + term.initial
        return max([number.bit_length() for number in numbers])


cdef class Holder:
    """The fields of a `ClosedForm`, which nothing can change once they are set."""

    cdef readonly Expression _expression
    cdef readonly tuple _given  # a lone term and its offset, to print and store as written

    @classmethod
    def _holding(cls, Expression expression, tuple given=None):
        cdef Holder holder = Holder.__new__(cls)
        holder._expression, holder._given = expression, given
        return holder
