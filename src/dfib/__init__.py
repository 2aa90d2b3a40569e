"""Huge Fibonacci, Lucas and double-recurrence numbers, exact and fast.

Arguments are integers of any kind and size, and results are `gmpy2.mpz`. With `mod=M` a function
returns the residue in [0, M), in O(log index) steps. `dfib.forms` gives the same quantities
unevaluated, for their digits; `dfib.reference` defines them in plain Python.
"""

from dfib import forms, reference
from dfib._closed_form import ClosedForm
from dfib._functions.fibonacci import fib, fib_pair, lucas
from dfib._functions.periods import pisano_period
from dfib._functions.recurrences import double_recurrence, horadam, lucas_u, lucas_v
from dfib._functions.settings import get_threads, info, set_threads
from dfib._functions.tables import table
from dfib._functions.values import (
    double_fib,
    double_fib_ab,
    fib_convolution,
    gibonacci,
    hosoya,
    rectangle_sum,
    spin,
    square_sum,
    triangle_sum,
    weighted_sum,
)
from dfib._version import __version__

__all__ = [
    "ClosedForm",
    "__version__",
    "double_fib",
    "double_fib_ab",
    "double_recurrence",
    "fib",
    "fib_convolution",
    "fib_pair",
    "forms",
    "get_threads",
    "gibonacci",
    "horadam",
    "hosoya",
    "info",
    "lucas",
    "lucas_u",
    "lucas_v",
    "pisano_period",
    "rectangle_sum",
    "reference",
    "set_threads",
    "spin",
    "square_sum",
    "table",
    "triangle_sum",
    "weighted_sum",
]
