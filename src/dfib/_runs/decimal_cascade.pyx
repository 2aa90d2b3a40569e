"""A run of terms in base 10^k, so that printing them needs no conversion."""

cimport cython
from libc.string cimport memcpy

from dfib._arithmetic.kernel cimport Number, Workspace
from dfib._arithmetic.bignum_api cimport BIG_CHECK_PRIME
from dfib._runs.cascades cimport Cascade, WordRun
from dfib._views.digits cimport Text


@cython.final
cdef class DecimalRun(Cascade):
    """Each term is checked against the same run modulo a prime."""

    cdef Workspace space
    cdef WordRun check
    cdef dict factors  # each coefficient as a Number

    def __cinit__(self, factors, first):
        coefficients = {sign * c for signature in factors for c in signature for sign in (1, -1)}
        bits = max([c.bit_length() for c in coefficients] + [2 * len(text) for text in first])
        self.space = Workspace(10, 2 * bits + 1024, len(first) + 3)
        self.factors = {c: self.space.load(c) for c in coefficients | {1}}
        numbers = [self.space.load_text(text.encode()) for text in first]
        self.check = WordRun(factors, [self.space.residue(x) for x in numbers], BIG_CHECK_PRIME)
        self.start(factors, numbers)

    cdef combination(self, list lags, list terms, size_t end, extra):
        products = [(self.factors[c], terms[end - lag]) for lag, c in lags]
        if extra is not None:
            products.append((self.factors[1], extra))
        return self.space.combine(products)

    def __next__(self):
        cdef Number term = self.next_term(), copy = self.space.allocate(term.value.size)
        memcpy(copy.value.digits, term.value.digits, term.value.size * sizeof(double))
        copy.value.size = term.value.size
        self.work += 64 + 8 * term.value.size
        cdef Text text = Text.__new__(Text)
        text.set(self.space, copy, self.check.next_term(), 0)
        return text.whole()


def decimal_run(factors, first):
    """The digits of the terms after those in `first`."""
    return DecimalRun(factors, first)
