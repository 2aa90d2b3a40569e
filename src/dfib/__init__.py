"""Fibonacci numbers and any linear recurrence, exact and fast, with proofs of their identities.

Arguments are integers of any kind and size, and results are `gmpy2.mpz`. With `mod=M` a function
returns the residue in [0, M), in O(log index) steps. `dfib.forms` gives the same quantities
unevaluated, for their digits; `dfib.reference` defines them in plain Python.
"""

from typing import TYPE_CHECKING

from dfib._functions.fibonacci import double_fib, fib, fib_pair, gibonacci, lucas
from dfib._functions.settings import get_threads, info, set_threads
from dfib._system.lazy import on_first_use
from dfib._version import __version__

if TYPE_CHECKING:
    from dfib import arrays as arrays
    from dfib import forms, reference
    from dfib._closed_form import ClosedForm
    from dfib._formulas.proving import prove
    from dfib._formulas.sequence import CFiniteSequence
    from dfib._formulas.verdict import Verdict
    from dfib._functions.boundaries import double_recurrence
    from dfib._functions.guessing import find_recurrence
    from dfib._functions.indices import fib_index, zeckendorf
    from dfib._functions.paper import (
        double_fib_ab,
        fib_convolution,
        hosoya,
        rectangle_sum,
        spin,
        square_sum,
        triangle_sum,
        weighted_sum,
    )
    from dfib._functions.periods import recurrence_period
    from dfib._functions.pisano import entry_point, pisano_period
    from dfib._functions.recurrences import horadam, linear_recurrence, lucas_u, lucas_v
    from dfib._functions.tables import table
    from dfib._integer import Integer
    from dfib._results import Period, Recurrence
    from dfib._runs.sequences import sequence
else:
    __getattr__, __dir__ = on_first_use(
        globals(),
        {
            "arrays": "",
            "forms": "",
            "reference": "",
            "_closed_form": "ClosedForm",
            "_integer": "Integer",
            "_results": "Period Recurrence",
            "_formulas.proving": "prove",
            "_formulas.verdict": "Verdict",
            "_formulas.sequence": "CFiniteSequence",
            "_functions.paper": "double_fib_ab fib_convolution hosoya rectangle_sum spin "
            "square_sum triangle_sum weighted_sum",
            "_functions.boundaries": "double_recurrence",
            "_functions.guessing": "find_recurrence",
            "_functions.indices": "fib_index zeckendorf",
            "_functions.periods": "recurrence_period",
            "_functions.pisano": "entry_point pisano_period",
            "_functions.recurrences": "horadam linear_recurrence lucas_u lucas_v",
            "_functions.tables": "table",
            "_runs.sequences": "sequence",
        },
    )

__all__ = [
    "CFiniteSequence",
    "ClosedForm",
    "Integer",
    "Period",
    "Recurrence",
    "Verdict",
    "__version__",
    "double_fib",
    "double_fib_ab",
    "double_recurrence",
    "entry_point",
    "fib",
    "fib_convolution",
    "fib_index",
    "fib_pair",
    "find_recurrence",
    "forms",
    "get_threads",
    "gibonacci",
    "horadam",
    "hosoya",
    "info",
    "linear_recurrence",
    "lucas",
    "lucas_u",
    "lucas_v",
    "pisano_period",
    "prove",
    "rectangle_sum",
    "recurrence_period",
    "reference",
    "sequence",
    "set_threads",
    "spin",
    "square_sum",
    "table",
    "triangle_sum",
    "weighted_sum",
    "zeckendorf",
]
