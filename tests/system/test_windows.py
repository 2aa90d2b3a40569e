"""What differs on Windows: a 32-bit long, text mode, and job objects."""

import pytest
from gmpy2 import mpz
from support import run_python, windows_only

import dfib
from dfib import forms

pytestmark = windows_only

PAST = 6_200_000_000  # F of this has over 2^32 bits


def test_an_mpz_ends_at_32_bits_of_length(kernel):
    for call in [
        lambda: dfib.fib(PAST),
        lambda: dfib.lucas(-PAST),
        lambda: dfib.double_fib(PAST, 5),
        lambda: dfib.lucas_u(PAST, 2, -1),
        lambda: int(forms.fib(PAST // 2) * forms.lucas(PAST // 2)),
        lambda: dfib.linear_recurrence(2**32, (2,), (mpz(1),)),
    ]:
        with pytest.raises(OverflowError, match=r"the limit for an mpz is 51[12]"):
            call()


@pytest.mark.slow
def test_write_goes_past_it(tmp_path):
    form = forms.fib(PAST)
    form.write(tmp_path / "f")
    with open(tmp_path / "f", "rb") as file:
        assert file.read(30).decode() == form.leading_digits(30)
        assert file.seek(-31, 2) == form.num_digits() - 30
        assert file.read().decode() == form.trailing_digits(30) + "\n"


def test_output_has_the_same_newlines_as_elsewhere():
    result = run_python("""
        import subprocess, sys
        print(subprocess.check_output([sys.executable, "-m", "dfib", "fib", "9..10"]))
    """)
    assert result.stdout == "b'34\\n55\\n'\n"


def test_a_jobs_memory_limit_is_named():
    result = run_python("""
        import ctypes, dfib
        kernel32, limits = ctypes.WinDLL("kernel32"), (ctypes.c_uint64 * 18)()
        limits[2], limits[14] = 0x100, 256 << 20
        job = ctypes.c_void_p(kernel32.CreateJobObjectW(None, None))
        assert kernel32.SetInformationJobObject(job, 9, limits, 144)
        assert kernel32.AssignProcessToJobObject(job, ctypes.c_void_p(-1))
        if kernel32.QueryInformationJobObject(job, 9, limits, 144, None) and limits[14]:
            print("limited", flush=True)
            dfib.fib(10**9)
    """)
    if result.returncode == 0 and not result.stdout:
        pytest.skip("this system does not keep a job's limits, as wine does not")
    assert "the job's memory limit of 256 MiB" in result.stderr
