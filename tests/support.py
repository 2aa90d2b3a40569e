"""Helpers that several test files share."""

import math
import os
import subprocess
import sys
import textwrap

import flint
import gmpy2
import pytest
from hypothesis import strategies as st

from dfib._algebra.records import Term
from dfib._arithmetic import kernel as _kernel
from dfib._ladders.recurrence import Plan

VECTOR_KERNELS = [name for name in ("avx512", "avx2", "neon") if _kernel.is_available(name)]
KERNELS = [*VECTOR_KERNELS, "gmp"]

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc or RLIMIT_AS")
posix_only = pytest.mark.skipif(
    sys.platform == "win32", reason="needs POSIX's signals, fork, links, devices or terminals"
)
windows_only = pytest.mark.skipif(sys.platform != "win32", reason="tests the layer for Windows")

integers = st.integers(-20, 20) | st.integers(-(10**100), 10**100)
seeds = st.tuples(integers, integers, integers, integers)
moduli = st.sampled_from(
    [
        1,
        2,
        5,
        10,
        25,
        1000,
        10**9 + 7,
        2**31 - 1,
        2**31,
        2**62 - 1,
        2**62,
        2**63,
        5**27,
        2**64 - 2,
        2**64 - 1,
    ]
) | st.sampled_from([2**64, 10**30, 2**521 - 1])


def run_python(code, **environment):
    """Runs a program in a new interpreter."""
    return subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )


def ladder_for(n, signature, initial):
    """The name of the method that dfib chooses."""
    return type(Plan(Term(n, tuple(signature), tuple(initial))).only_ladder()).__name__


def gibonacci_by_gmp(n, g0, g1):
    at, before = gmpy2.fib2(n)
    return g0 * before + g1 * at


def spin_by_gmp(m, n, seeds):
    """By the paper's product formula, which dfib does not use."""
    a, b, c, d = seeds
    if m < n:
        m, n, b, d = n, m, d, b
    return gibonacci_by_gmp(n, gibonacci_by_gmp(m - n, a, b), gibonacci_by_gmp(m - n + 1, d, c))


def horadam_by_matrix(n, w0, w1, p, q, modulus=None):
    """By powers of the companion matrix."""
    a, b, c, d = map(gmpy2.mpz, (0, 1, -q, p))
    for position in range(n.bit_length()):
        if n >> position & 1:
            w0, w1 = a * w0 + b * w1, c * w0 + d * w1
        a, b, c, d = a * a + b * c, b * (a + d), c * (a + d), d * d + b * c
        if modulus is not None:
            a, b, c, d, w0, w1 = (x % modulus for x in (a, b, c, d, w0, w1))
    return w0 if modulus is None else w0 % modulus


def term_by_flint(n, signature, initial, modulus=None):
    """By python-flint's polynomials, from d initial terms."""
    ring = flint.fmpz_poly if modulus is None else flint.fmpz_mod_poly_ctx(int(modulus))
    characteristic, power = ring([-int(c) for c in reversed(signature)] + [1]), ring([1])
    for bit in f"{n:b}":
        power = (power * power).left_shift(int(bit)) % characteristic
    total = sum(int(c) * gmpy2.mpz(a) for c, a in zip(power.coeffs(), initial, strict=False))
    return gmpy2.mpz(total if modulus is None else total % modulus)


def signature_with_roots(*factors):
    """Of the product of some polynomials, each given from its lowest coefficient."""
    product = math.prod(map(flint.fmpz_poly, factors))
    return [-int(c) for c in reversed(product.coeffs()[:-1])]


# Repeated, negative, tied and zero roots, powers of ten, and roots of unity and their multiples.
FACTORS = [
    *([-root, 1] for root in (0, 1, -1, 2, -2, 3, 10, -10, 100)),
    *([1, 0, 1], [1, 1, 1], [4, 0, 1], [100, 10, 1], [-10, 0, 1], [3, 3, 1], [2, -2, 1]),
    *([-1, -1, 1], [-1, 1, 1], [1, -3, 1], [4, -1, 1], [-2, 0, 0, 1], [-1, -1, -1, 1]),
]


def plain_terms(signature, initial, count):
    terms = list(initial)
    while len(terms) < count:
        terms.append(sum(c * terms[-lag] for lag, c in enumerate(signature, 1)))
    return terms[:count]


@st.composite
def recurrences_from_roots(draw, most_factors=4):
    """A sum of small sequences, one for each factor, so that some roots are often missed."""
    factors = draw(st.lists(st.sampled_from(FACTORS), min_size=1, max_size=most_factors))
    signature = signature_with_roots(*factors)
    small = st.integers(-2, 2)
    if draw(st.booleans()):
        return signature, [draw(small) for _ in signature]
    parts = [
        plain_terms(signature_with_roots(f), [draw(small) for _ in f[1:]], len(signature))
        for f in factors
    ]
    return signature, [sum(column) for column in zip(*parts, strict=True)]
