"""Users' arguments as integers: an int if it and its negative fit a word, and an mpz otherwise.

An argument comes with the memory for the sums and differences that a formula makes of it, since
GMP would abort without it.
"""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.number cimport PyNumber_Index
from gmpy2 cimport mpz
from libc.stdint cimport INT64_MIN, int64_t

from dfib._arithmetic.gmp cimport as_mpz, limb_count, secure_copies, secure_for_gmp

from collections.abc import Iterable, Mapping, Set
from itertools import islice

cdef enum:
    ARGUMENT_COPIES = 4
    SEED_COPIES = 12
    MOST_ORDER = 1_000_000
    MOST_TERMS = 10_000_000  # so that an endless iterator is an error, and not a hang

DOUBLE_FIBONACCI = (0, 1, 1, 1)


cdef converted(value, str name):
    cdef int overflow
    if type(value) is mpz and limb_count(value) > 1:
        return value
    if type(value) is not int:
        try:
            value = PyNumber_Index(value)
        except TypeError:
            raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    cdef int64_t word = PyLong_AsLongLongAndOverflow(value, &overflow)
    return as_mpz(value) if overflow or word == INT64_MIN else value


cdef bounded(value, str name, int64_t lowest):
    """An mpz is beyond any word, so its sign decides."""
    if (<mpz>value).z._mp_size < 0 if type(value) is mpz else value < lowest:
        shown = f", not {value}" if type(value) is int else ""
        raise ValueError(f"{name} must be at least {lowest}{shown}")
    return value


cpdef integer(value, str name):
    value = converted(value, name)
    if type(value) is mpz:
        secure_for_gmp(8.0 * ARGUMENT_COPIES * limb_count(value))
    return value


cpdef at_least(value, str name, int64_t lowest):
    return bounded(integer(value, name), name, lowest)


cpdef required_modulus(mod):
    """No formula copies a modulus, so none is secured."""
    return bounded(converted(mod, "mod"), "mod", 1)


cpdef modulus_of(mod):
    return None if mod is None else required_modulus(mod)


cdef tuple listed(values, str name, str expected, Py_ssize_t most):
    """The first `most` + 1 of an ordered collection of integers."""
    if not isinstance(values, (tuple, list)):
        kind = type(values).__name__
        if isinstance(values, (str, bytes, Set, Mapping)) or not isinstance(values, Iterable):
            raise TypeError(f"{name} must be {expected}, not {kind}")
        if getattr(values, "ndim", 1) > 1:  # a DataFrame would give the labels of its columns
            raise TypeError(
                f"{name} must be {expected}, not a whole {kind}; pass one of its columns"
            )
    cdef str each = "each of " + name
    return tuple([converted(value, each) for value in islice(values, most + 1)])


cpdef tuple four_seeds(seeds):
    if seeds is DOUBLE_FIBONACCI:
        return seeds
    values = listed(seeds, "seeds", "four integers (a, b, c, d)", 4)
    if len(values) != 4:
        count = "more" if len(values) > 4 else len(values)
        raise ValueError(f"seeds must be four integers (a, b, c, d), not {count}")
    secure_copies(SEED_COPIES, values)
    return values


cpdef tuple integers(values, str name, Py_ssize_t most=MOST_TERMS):
    values = listed(values, name, "a sequence of integers", most)
    if len(values) > most:
        raise ValueError(f"{name} must have at most {most:,} numbers")
    return values


cpdef tuple recurrence_of(signature, initial):
    signature, initial = integers(signature, "signature", MOST_ORDER), integers(initial, "initial")
    if len(initial) < len(signature):
        raise ValueError(
            f"initial must have at least as many terms as signature, {len(signature)}, "
            f"not {len(initial)}"
        )
    return signature, initial
