"""Linear recurrences of any order, in Cython so that a small call stays small."""

from gmpy2 cimport mpz

from dfib._algebra.records cimport LinearRecurrence, Term
from dfib._algebra.terms cimport counted_from, pruned
from dfib._arithmetic.arguments cimport integer, modulus_of, recurrence_of
from dfib._ladders.recurrence cimport term_residue, term_value

from dfib._functions.fibonacci import gibonacci
from dfib._system.errors import FOR_VALUES, advised


cdef mpz evaluated(n, tuple signature, tuple initial, mod):
    cdef Term term = Term.__new__(Term, n, signature, initial)
    modulus = modulus_of(mod)
    if modulus is not None:
        return term_residue(pruned(term, modulus), modulus)
    if len(signature) == len(initial) == 2 and signature[0] == 1 and signature[1] == 1:
        return gibonacci(n, initial[0], initial[1])
    try:
        return term_value(pruned(term, None))
    except (MemoryError, OverflowError):
        with advised(FOR_VALUES):
            raise


cdef mpz at_offset(n, tuple signature, tuple initial, mod, offset):
    if offset:
        n = counted_from(offset, Term(n, signature, initial), modulus_of(mod)).index
    return evaluated(n, signature, initial, mod)


def term_at(LinearRecurrence recurrence, n, *, mod=None):
    """Returns term n of a recurrence whose numbers have been checked already."""
    n = integer(n, "n")
    return at_offset(n, recurrence.signature, recurrence.initial, mod, recurrence.offset)


def linear_recurrence(n, signature, initial, *, mod=None, offset=0):
    """Term n of a linear recurrence of order d, with its signature in the OEIS's order.

    a(n) = signature[0] a(n-1) + ... + signature[d-1] a(n-d). `initial` starts at a(offset), and
    has d terms or more, after which the rule holds. An n below the offset needs exactly d, and a
    last coefficient that is invertible: 1 or -1, or coprime to `mod`.

    >>> linear_recurrence(37, (1, 1, 1), (0, 0, 1))
    mpz(1132436852)
    """
    n = integer(n, "n")
    signature, initial = recurrence_of(signature, initial)
    return at_offset(n, signature, initial, mod, integer(offset, "offset"))


def horadam(n, w0, w1, p, q, *, mod=None):
    """The Horadam number W(n).

    W(0) = w0, W(1) = w1, W(n) = p W(n-1) - q W(n-2). A negative n needs q to be invertible:
    1 or -1, or coprime to `mod`.

    >>> horadam(10, 0, 1, 1, -2)
    mpz(341)
    """
    n, signature = integer(n, "n"), (integer(p, "p"), -integer(q, "q"))
    return evaluated(n, signature, (integer(w0, "w0"), integer(w1, "w1")), mod)


def lucas_u(n, p, q, *, mod=None):
    """The Lucas sequence of the first kind, U(n): `horadam` from 0 and 1.

    >>> lucas_u(10, 2, -1)
    mpz(2378)
    """
    return evaluated(integer(n, "n"), (integer(p, "p"), -integer(q, "q")), (0, 1), mod)


def lucas_v(n, p, q, *, mod=None):
    """The Lucas sequence of the second kind, V(n): `horadam` from 2 and p.

    >>> lucas_v(10, 2, -1)
    mpz(6726)
    """
    n, p = integer(n, "n"), integer(p, "p")
    return evaluated(n, (p, -integer(q, "q")), (2, p), mod)
