# cython: binding=False, embedsignature=True, embedsignature.format=clinic
"""The commonest functions. They are built-in ones, which Python calls soonest."""

from gmpy2 cimport mpz
from libc.stdint cimport int64_t

from dfib._algebra.gibonacci cimport reflected
from dfib._algebra.records cimport Expression, Gibonacci
from dfib._arithmetic.arguments cimport integer, modulus_of
from dfib._arithmetic.gmp cimport (
    as_mpz,
    limb_count,
    mpz_of_word,
    natural_word,
    require_memory,
    set_limb_count,
)
from dfib._arithmetic.integers cimport least_residue
from dfib._arithmetic.kernel cimport fibonacci_bits
from dfib._core cimport can_be_lean, evaluate, is_shorter, large_pair, residue
from dfib._ladders.cost cimport LEAN_PEAK, bits_at
from dfib._ladders.gmp_doubling cimport gibonacci_by_gmp, pair_by_gmp, small_fibonacci, small_lucas
from dfib._ladders.modular cimport horadam_residues, word_fibonacci

from dfib._system.errors import FOR_VALUES, advised
from dfib._system.lazy import LazyModule

forms = LazyModule("dfib.forms", globals())

cdef enum:
    ALONG_DIAGONAL = 2000  # below this, F(m, n) is quickest as a term of its diagonal


cdef inline bint is_small(n) except -1:
    """Whether n >= 0, and GMP finds F(n) sooner than the kernel."""
    cdef int64_t k = natural_word(n)
    return k >= 0 and bits_at(k) < fibonacci_bits()


cdef inline Expression lone(n, int g0, int g1):
    return Expression(0, (reflected(Gibonacci(n, g0, g1)),))


cdef mpz one_term(n, int g0, int g1, mod):
    if mod is not None:
        return residue(lone(n, g0, g1), modulus_of(mod))
    with advised(FOR_VALUES):
        return evaluate(lone(n, g0, g1))


def fib(n, *, mod=None):
    """The Fibonacci number F(n), for any integer n.

    F(0) = 0, F(1) = 1, F(n) = F(n-1) + F(n-2).

    >>> fib(100), fib(-8)
    (mpz(354224848179261915075), mpz(-21))
    >>> fib(10**18, mod=10**9 + 7)
    mpz(209783453)
    """
    cdef int64_t k = natural_word(n)
    if k < 0:
        n = integer(n, "n")
        k = natural_word(n)
    if mod is None and k >= 0 and bits_at(k) < fibonacci_bits():
        return small_fibonacci(k)
    if k >= 0 and natural_word(mod) >= 1:
        return mpz_of_word(word_fibonacci(k, natural_word(mod)))
    return one_term(n, 0, 1, mod)


def lucas(n, *, mod=None):
    """The Lucas number L(n), for any integer n.

    L(0) = 2, L(1) = 1, L(n) = L(n-1) + L(n-2).

    >>> lucas(10), lucas(-5)
    (mpz(123), mpz(-11))
    """
    cdef int64_t k = natural_word(n)
    if k < 0:
        n = integer(n, "n")
        k = natural_word(n)
    if mod is None and k >= 0 and bits_at(k) < fibonacci_bits():
        return small_lucas(k)
    return one_term(n, 2, 1, mod)


cdef tuple pair_at(k, modulus):
    """F(k-1) and F(k), for k >= 0."""
    if modulus is not None and not is_shorter(lone(k, 0, 1), modulus):
        return tuple(horadam_residues(k, ((1, 0), (0, 1)), 1, -1, as_mpz(modulus)))
    if is_small(k):
        return pair_by_gmp(k)
    with advised(FOR_VALUES if modulus is None else ""):
        try:
            return large_pair(k)
        except MemoryError:
            if not can_be_lean(lone(k, 0, 1)):
                raise
        require_memory((LEAN_PEAK + 1) * bits_at(k) / 8)
        return evaluate(lone(k, 1, 0)), evaluate(lone(k, 0, 1))


cdef mpz picked(tuple pair, Gibonacci g, modulus):
    """The value of a gibonacci that is one of the pair, or its negative. Takes that number over."""
    cdef mpz value = pair[0] if g.g0 else pair[1]
    set_limb_count(value, limb_count(value), g.g0 + g.g1 < 0)
    return least_residue(value, modulus)


def fib_pair(n, *, mod=None):
    """The pair F(n), F(n+1), for any integer n, for little more than the cost of one.

    >>> fib_pair(10)
    (mpz(55), mpz(89))
    """
    n, modulus = integer(n, "n"), modulus_of(mod)
    if n >= 0:
        return pair_at(n + 1, modulus)
    first, second = reflected(Gibonacci(n, 0, 1)), reflected(Gibonacci(n, 1, 1))
    pair = pair_at(first.index, modulus)
    return picked(pair, first, modulus), picked(pair, second, modulus)


cdef mpz by_form(str name, tuple arguments, mod):
    form = getattr(forms, name)(*arguments)
    return form.value() if mod is None else form.mod(mod)


def gibonacci(n, g0, g1, *, mod=None):
    """The generalised Fibonacci number G(n), for any integer n.

    G(0) = g0, G(1) = g1, G(n) = G(n-1) + G(n-2).

    >>> gibonacci(10, 3, 1)
    mpz(157)
    """
    n, g0, g1 = integer(n, "n"), integer(g0, "g0"), integer(g1, "g1")
    if mod is None and type(g0) is type(g1) is int and is_small(n):
        return gibonacci_by_gmp(natural_word(n), as_mpz(g0), as_mpz(g1))
    return by_form("gibonacci", (n, g0, g1), mod)


def double_fib(m, n, *, mod=None):
    """The double-recurrence Fibonacci number F(m, n), for m, n >= 0.

    F(m, n) = F(m-1, n-1) + F(m-2, n-2), with F(m, 0) = F(0, m) = F(m) and
    F(m, 1) = F(1, m) = F(m+1).

    >>> double_fib(7, 4)
    mpz(19)
    """
    cdef int64_t low = min(natural_word(m), natural_word(n))
    cdef int64_t high = max(natural_word(m), natural_word(n))
    if mod is None and low >= 0 and high < ALONG_DIAGONAL and is_small(m):
        return gibonacci_by_gmp(low, small_fibonacci(high - low), small_fibonacci(high - low + 2))
    return by_form("double_fib", (m, n), mod)
