"""Each of Python's allocations in a call fails in turn, and harms nothing that outlives the call.

A fault here is often a crash, so another process runs this file, with the names of the calls.
"""

import faulthandler
import operator
import os
import subprocess
import sys

import flint
import gmpy2
import pytest

import dfib
from dfib import forms

testcapi = pytest.importorskip("_testcapi")
R, G = dfib.linear_recurrence, forms.linear_recurrence
PAST_THE_END = 50  # when so many failures in a row have no effect, the call has no more
HUNG_SECONDS = 300
UNSOUND = 77  # an exit status

# The caller's integers, of both kinds. None is shared with the interpreter.
LONG = [gmpy2.mpz(5000 + i * i) if i % 3 else 5000 + i * i for i in range(200)]
SHORT, WORD, WIDE = LONG[:3], gmpy2.mpz(10**9 + 7), gmpy2.mpz(2**127 - 1)
TERMS = [R(n, SHORT, SHORT) for n in range(12)]
GIVEN = [*LONG, *TERMS, WORD, WIDE]

CALLS = {
    "long, modulo a word": lambda: R(10**6, LONG, LONG, mod=WORD),
    "long, at its order": lambda: R(len(LONG), LONG, LONG, mod=WORD),
    "wide modulus": lambda: R(1000, LONG[:12], LONG[:12], mod=WIDE),
    "backwards": lambda: R(-50, LONG[:6], LONG[:6], mod=WORD),
    "exact": lambda: R(300, LONG[:6], LONG[:6]),
    "exact, on the kernel": lambda: R(8000, LONG[:12], LONG[:12]),
    "fibonacci": lambda: (dfib.fib_pair(LONG[1], mod=WIDE), dfib.spin(900, 70, LONG[:4])),
    "run": lambda: list(dfib.sequence(R, range(50, 80, 3), SHORT, SHORT)),
    "run of residues": lambda: list(dfib.sequence(R, range(300), LONG[:70], LONG[:70], mod=WORD)),
    "table": lambda: dfib.table(4, 5, LONG[:4]),
    "sum of forms": lambda: (G(70, SHORT, SHORT) * WORD - G(72, SHORT, SHORT) + WIDE).value(),
    "product of forms": lambda: (forms.gibonacci(*SHORT) * forms.lucas(LONG[4])).mod(WORD),
    "decimal": lambda: (G(5000, SHORT, SHORT).decimal(), forms.fib(200_000).decimal()),
    "ends of a gibonacci": lambda: forms.fib(WIDE).leading_digits(20),
    "ends of a term": lambda: G(10**6, SHORT, SHORT).leading_digits(20),
    "ends by roots": lambda: G(10**80, SHORT[:2], SHORT[:2]).leading_digits(20),
    "formula": lambda: (dfib.CFiniteSequence(SHORT, SHORT) * WORD)[20],
    "find_recurrence": lambda: dfib.find_recurrence(TERMS),
    "find_recurrence modulo": lambda: dfib.find_recurrence(LONG, mod=WORD),
    "periods": lambda: (dfib.pisano_period(LONG[2]), dfib.recurrence_period(10, SHORT, SHORT)),
}


def with_one_failure(call, nth):
    """The result; None for any error, since Python and gmpy2 give some of them other names."""
    try:
        testcapi.set_nomemory(nth, nth + 1)
        return call()
    except Exception:
        return None
    finally:
        testcapi.remove_mem_hooks()


def lasting_state():
    return repr(GIVEN), flint.ctx.prec, flint.ctx.dps


def sweep(call):
    state, expected = lasting_state(), call()
    text, references = repr(expected), [sys.getrefcount(x) for x in GIVEN]
    nth = last_refused = 0
    while nth < last_refused + PAST_THE_END:
        found = with_one_failure(call, nth)
        if found is None:
            last_refused = nth
        assert found is None or repr(found) == text, f"a wrong value at allocation {nth}"
        left = [sys.getrefcount(x) for x in GIVEN]
        assert all(map(operator.ge, left, references)), f"a reference lost at allocation {nth}"
        assert (repr(call()), lasting_state()) == (text, state), f"harm after allocation {nth}"
        nth += 1
    assert last_refused > 0


def leave_if_python_is_unsound():
    """Some releases of 3.12 and 3.13 release a function's code twice if they cannot make it."""

    def make_function():
        return lambda: None

    held = [make_function().__code__]
    references = sys.getrefcount(held[0])
    for nth in range(5):
        with_one_failure(make_function, nth)
        if sys.getrefcount(held[0]) < references:
            os._exit(UNSOUND)


@pytest.mark.large
def test_each_allocation_failing_in_turn():
    result = subprocess.run([sys.executable, __file__, *CALLS], capture_output=True, text=True)
    if result.returncode == UNSOUND:
        pytest.skip("this Python frees its own objects twice when an allocation fails")
    assert result.returncode == 0, result.stdout + result.stderr[-2000:]


if __name__ == "__main__":
    leave_if_python_is_unsound()
    for name in sys.argv[1:]:
        print(name, flush=True)
        faulthandler.dump_traceback_later(HUNG_SECONDS, exit=True)
        sweep(CALLS[name])
