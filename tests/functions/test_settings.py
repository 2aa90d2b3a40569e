"""The kernel, the threads, and what importing dfib does."""

import gmpy2
import pytest
from support import KERNELS, linux_only, run_python

import dfib


def test_info():
    dfib.set_threads(3)
    info = dfib.info()
    assert (info["version"], info["threads"], dfib.get_threads()) == (dfib.__version__, 3, 3)
    assert info["kernel"] in KERNELS
    assert info["gmp"] in gmpy2.mp_version()


def test_set_threads_checks_its_argument():
    with pytest.raises(ValueError, match="k must be at least 1"):
        dfib.set_threads(0)
    with pytest.raises(TypeError, match="k must be an integer"):
        dfib.set_threads(2.0)
    dfib.set_threads(10**30)
    assert dfib.fib(10**7) == gmpy2.fib(10**7)


@pytest.mark.parametrize("name", ["", *KERNELS])
def test_the_environment_chooses(name):
    code = "import dfib; print(dfib.info()['kernel'], dfib.get_threads())"
    result = run_python(code, DFIB_KERNEL=name, DFIB_THREADS="7")
    assert result.stdout.split() == [name or KERNELS[0], "7"]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"DFIB_KERNEL": "avx2" if "neon" in KERNELS else "neon"}, "this CPU cannot run"),
        ({"DFIB_KERNEL": "fast"}, "is not a kernel"),
        ({"DFIB_THREADS": "0"}, "DFIB_THREADS must be"),
        ({"DFIB_MEMORY": "lots"}, "DFIB_MEMORY must be"),
        ({"DFIB_THREADS": "two"}, "DFIB_THREADS must be"),
    ],
)
def test_a_bad_setting_is_a_clear_error(setting, message):
    for call in "info()", "fib(10)", "double_fib(10**6, 5)":
        error = run_python(f"import dfib; dfib.{call}", **setting).stderr.splitlines()[-1]
        assert error.startswith("ValueError: DFIB_")
        assert message in error


@linux_only
def test_threads_default_to_the_cpus_that_the_process_may_use():
    code = """
        import os, dfib
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        print(dfib.get_threads())
    """
    assert run_python(code, DFIB_THREADS="").stdout == "1\n"


def test_importing_is_light_and_leaves_the_process_alone():
    result = run_python("""
        import signal, sys, gmpy2
        def state():
            digits = getattr(sys, "get_int_max_str_digits", int)()
            mask = sys.platform != "win32" and signal.pthread_sigmask(signal.SIG_BLOCK, [])
            tiny = float("5e-324") * 2  # zero, if subnormal numbers have been switched off
            return signal.getsignal(signal.SIGINT), mask, digits, repr(gmpy2.get_context()), tiny
        before = state()
        import dfib
        from dfib import *
        dfib.forms.fib(10**7).decimal(), dfib.forms.fib(10**70).leading_digits(5)
        dfib.lucas_u(10**7, 2, -1), dfib.pisano_period(10**6)
        assert state() == before
        assert not {"flint", "matplotlib", "numpy", "tqdm", "argparse"} & set(sys.modules)
    """)
    assert (result.returncode, result.stderr) == (0, "")


@linux_only
def test_a_gmp_that_lacks_a_symbol_is_an_import_error():
    result = run_python("""
        import sys, gmpy2
        sys.modules["gmpy2.gmpy2"].__file__ = "libm.so.6"
        import dfib
    """)
    assert "ImportError: dfib calls the GMP that gmpy2 has loaded" in result.stderr
    assert "does not export __gmp" in result.stderr
