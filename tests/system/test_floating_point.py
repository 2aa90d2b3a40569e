"""Results are the same in any floating-point mode, and the caller's mode is left as it was."""

import platform
import sys

import pytest
from support import run_python

PROGRAM = """
    import ctypes, ctypes.util, dfib
    from dfib import forms
    from dfib._arithmetic import kernel

    libm, state = ctypes.CDLL(ctypes.util.find_library("m")), (ctypes.c_uint32 * 8)()
    def mode():
        libm.fegetenv(state)
        return state[7] & ~0x3F  # the SSE word, less its flags

    def results():
        return [
            dfib.fib(10**6),
            dfib.lucas_u(10**6, 3, 5),
            dfib.fib(10**30, mod=3**50_000),
            dfib.pisano_period((2**31 - 1) * (2**32 - 5)),
            forms.fib(10**6).leading_digits(9989),
            forms.fib(10**200).leading_digits(30_000),
            forms.lucas_u(10**50, 2, -1).leading_digits(3000),
            dfib.recurrence_period(10**9 + 7, (1, 1, 1), (0, 0, 1)),
            forms.square_sum(10**6).decimal(),
        ]

    expected, standard = results(), mode()
    assert expected[4].startswith("19532821")
    for bits in 0x2000, 0x4000, 0x6000, 0x8040, 0xE040:  # down, up, to zero; flush; both
        state[7] = standard | bits
        libm.fesetenv(state)
        assert results() == expected, hex(bits)
        seen = set()  # by code that the kernel calls, such as a signal handler
        kernel.observe(lambda _: seen.add(mode()))
        dfib.fib(10**7)
        kernel.observe(None)
        assert seen | {mode()} == {standard | bits}
"""


@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="needs glibc's x86-64 fenv_t"
)
def test_with_only_the_sse_word_changed(kernel):
    result = run_python(PROGRAM, DFIB_KERNEL=kernel, DFIB_THREADS="3")
    assert (result.returncode, result.stderr) == (0, "")
