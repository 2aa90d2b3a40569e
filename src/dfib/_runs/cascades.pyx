"""Endless iterators that go on from the first terms of a sequence, by its recurrence.

The recurrence comes as the factors of its characteristic polynomial, each as a signature. Applying
the first factor to the sequence leaves one with the other factors, and so on:

    a(n) = a(n-1) + a(n-2) + b(n),    b(n) = b(n-1) + b(n-2) + c(n),    c(n) = c(n-1)

That keeps coefficients at 1 where their product would not, so a step is mostly plain additions.
"""

cimport cython
from gmpy2 cimport mpz
from libc.stdint cimport uint64_t
from libc.stdlib cimport malloc
from libc.string cimport memmove

from dfib._arithmetic.gmp cimport as_mpz, gmp, limb_count, mpz_of_word, mpz_with_room, word_of
from dfib._arithmetic.integers cimport least_residue
from dfib._arithmetic.kernel cimport checkpoint
from dfib._arithmetic.polynomials cimport add_product, as_mpzs, product
from dfib._arithmetic.word cimport word_convolve, word_prepare
from dfib._arithmetic.words cimport new_words, words_of

cdef enum:
    CHECKPOINT_WORK = 1 << 20  # limbs or words, with each term counted as TERM_WORK more
    TERM_WORK = 64
    SPARE_TERMS = 256  # room in a window before it slides back


cdef class Cascade:
    """A subclass says what the numbers are, and how to combine them."""

    cdef int start(self, factors, list first) except -1:
        """`first` has as many terms as the factors have coefficients."""
        self.sparse_factors, self.windows = [], []
        self.orders = [len(signature) for signature in factors]
        cdef Py_ssize_t end
        for signature in factors:
            lags = [(lag, c) for lag, c in enumerate(signature, 1) if c]
            self.sparse_factors.append(lags)
            self.windows.append(first[len(first) - len(signature):])
            undoing = [(lag, -c) for lag, c in lags]
            first = [
                self.combination(undoing, first, end, first[end])
                for end in range(len(signature), len(first))
            ]
        return 0

    cdef combination(self, list lags, list terms, size_t end, extra):
        """`extra`, unless it is None, plus c terms[end - lag] for each (lag, c) in `lags`."""
        raise NotImplementedError

    cdef next_term(self):
        cdef list window, lags
        cdef Py_ssize_t level
        term = None
        for level in range(len(self.sparse_factors) - 1, -1, -1):
            window, lags = self.windows[level], self.sparse_factors[level]
            if term is None and lags == CONSTANT:
                term = window[-1]
                continue
            term = self.combination(lags, window, len(window), term)
            window.append(term)
            if len(window) > self.orders[level] * 9 // 8:  # seldom, if it is long
                del window[:len(window) - self.orders[level]]
        if self.work >= CHECKPOINT_WORK:
            self.work = 0
            checkpoint()
        return term

    def __iter__(self):
        return self

    def __next__(self):
        return self.next_term()


cdef list CONSTANT = [(1, 1)]


cdef inline size_t limbs_in(c) noexcept:
    return limb_count(c) if type(c) is mpz else 1


@cython.final
cdef class IntegerRun(Cascade):
    cdef object modulus

    def __cinit__(self, factors, first, modulus):
        self.modulus = modulus
        self.start(factors, as_mpzs(first))

    cdef combination(self, list lags, list terms, size_t end, extra):
        cdef list summands = [(terms[end - lag], c) for lag, c in lags]
        cdef size_t room = 0
        cdef mpz x
        if extra is not None:  # last, since it may be short
            summands.append((extra, 1))
        for x, c in summands:
            room = max(room, limb_count(x) + limbs_in(c))
        cdef mpz total = mpz_with_room(room + 2, malloc), so_far = total
        self.work += (room + TERM_WORK) * len(summands)
        if len(summands) > 1 and summands[0][1] == 1 and summands[1][1] in (1, -1):
            so_far = summands.pop(0)[0]  # which spares copying it
        for x, c in summands:
            if c in (1, -1):
                (gmp.mpz_add if c == 1 else gmp.mpz_sub)(total.z, so_far.z, x.z)
            else:
                add_product(total, x, as_mpz(c))
            so_far = total
        return least_residue(total, self.modulus)


@cython.final
cdef class WordRun:
    """Modulo a word, where one recurrence is as quick as its factors."""

    def __cinit__(self, factors, first, uint64_t modulus):
        self.m = word_prepare(modulus)
        cdef list whole = [as_mpz(-1)]
        cdef size_t i
        for signature in factors:
            factor = as_mpzs([1] + [-c for c in signature])
            whole = product(whole, factor, 0, len(whole) + len(signature))
        self.signature, self.end = words_of(whole[1:], self.m), len(first)
        self.terms = new_words(2 * self.end + SPARE_TERMS)
        for i in range(self.end):
            self.terms.at[i] = word_of(first[i], self.m)

    cdef uint64_t next_term(self) except? 0:
        cdef size_t order = self.signature.count
        cdef uint64_t *terms = self.terms.at
        self.work += order + TERM_WORK
        if self.work >= CHECKPOINT_WORK:
            self.work = 0
            checkpoint()
        if self.end == self.terms.count:
            memmove(terms, terms + self.end - order, order * sizeof(uint64_t))
            self.end = order
        terms[self.end] = word_convolve(self.signature.at, terms + self.end - 1, order, self.m)
        self.end += 1
        return terms[self.end - 1]

    def __iter__(self):
        return self

    def __next__(self):
        return mpz_of_word(self.next_term())


def run(factors, first, modulus):
    if modulus is not None and modulus.bit_length() <= 64:
        return WordRun(factors, first, modulus)
    return IntegerRun(factors, first, modulus)
