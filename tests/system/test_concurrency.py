"""Ctrl-C, Python threads, fork and multiprocessing."""

import gc
import io
import multiprocessing
import signal
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor

import gmpy2
import pytest
from support import linux_only, posix_only, run_python

import dfib
from dfib import ClosedForm, forms
from dfib._arithmetic import kernel as _kernel

# Each takes seconds or far longer, if nothing stops it.
LONG_CALLS = {
    "fib": lambda: dfib.fib(10**9),
    "lucas": lambda: dfib.lucas(2**30),
    "fib_pair": lambda: dfib.fib_pair(5 * 10**8),
    "horadam": lambda: dfib.lucas_u(5 * 10**8, 2, -1),
    "tribonacci": lambda: dfib.linear_recurrence(5 * 10**8, (1, 1, 1), (0, 0, 1)),
    "order 40": lambda: dfib.linear_recurrence(10**8, (1,) * 40, (1,) * 40),
    "slots": lambda: dfib.linear_recurrence(10**8, (0,) * 38 + (1, 7), (1,) * 40),
    "order 10^5": lambda: dfib.linear_recurrence(10**99, (1,) * 10**5, (1,) * 10**5, mod=97),
    "balls": lambda: forms.linear_recurrence(10**1000, [1] * 40, [1] * 40).leading_digits(10**4),
    "zeckendorf": lambda: dfib.zeckendorf(gmpy2.mpz(3) ** 10**7),
    "array": lambda: dfib.arrays.fib(range(10**4), mod=[[2**60 + k] for k in range(3000)]),
    "write": lambda: forms.fib(10**9).write(io.BytesIO()),
    "word modulus": lambda: dfib.fib(1 << 10**9, mod=10**9 + 7),
    "long modulus": lambda: dfib.fib(1 << 10**8, mod=2**521 - 1),
    "huge modulus": lambda: dfib.fib(10**1000, mod=(1 << 10**7) - 3),
    "leading": lambda: forms.fib(10**1000).leading_digits(10**6),
    "trailing": lambda: forms.fib(10**1000).trailing_digits(10**6),
    "table": lambda: dfib.table(3000, 3000, mod=7),
}


@pytest.fixture
def no_gc_callbacks():
    """Hypothesis installs one, and Python ignores a KeyboardInterrupt that is raised inside it."""
    callbacks = gc.callbacks[:]
    gc.callbacks.clear()
    yield
    gc.callbacks[:] = callbacks


@pytest.mark.usefixtures("no_gc_callbacks")
@pytest.mark.parametrize("name", LONG_CALLS)
def test_ctrl_c_stops_the_work_and_frees_its_memory(vector_kernel, name):
    reports = []

    def press_once(fraction):
        reports.append(fraction)
        if len(reports) == 1:
            threading.Timer(0.02, signal.raise_signal, [signal.SIGINT]).start()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    _kernel.observe(press_once)
    try:
        with pytest.raises(KeyboardInterrupt) as raised:
            LONG_CALLS[name]()
    finally:
        _kernel.observe(None)
        signal.signal(signal.SIGINT, previous)
    assert max(reports) < 0.9
    assert raised.tb is not None  # as in a notebook, the traceback is still alive
    assert _kernel.live_blocks() == 0
    assert dfib.fib(10**6) == gmpy2.fib(10**6)


def test_a_signal_handler_may_call_dfib(vector_kernel):
    found = []
    previous = signal.signal(signal.SIGTERM, lambda *_: found.append(dfib.fib(10**5)))
    try:
        _kernel.observe(lambda _: (_kernel.observe(None), signal.raise_signal(signal.SIGTERM)))
        assert dfib.fib(10**7) == gmpy2.fib(10**7)
    finally:
        signal.signal(signal.SIGTERM, previous)
    assert found == [gmpy2.fib(10**5)]


@pytest.mark.large
def test_calls_from_several_threads_at_once(kernel):
    indices = [1000 + 97_531 * k for k in range(40)]
    with ThreadPoolExecutor(6) as pool:
        values = pool.map(dfib.fib, indices)
        texts = pool.map(lambda n: forms.lucas(n // 4).decimal(), indices)
        assert list(values) == [gmpy2.fib(n) for n in indices]
        assert list(texts) == [gmpy2.lucas(n // 4).digits() for n in indices]
    assert _kernel.live_blocks() == 0


def test_one_iterator_shared_by_threads(kernel):
    indices = range(50_000, 53_000)
    values = dfib.sequence(dfib.fib, indices)
    with ThreadPoolExecutor(6) as pool:
        shares = list(pool.map(list, [values] * 6))
    assert sorted(value for share in shares for value in share) == [*map(gmpy2.fib, indices)]


def test_an_iterator_that_asks_itself_for_a_value_does_not_wait_for_ever():
    values = dfib.sequence(lambda n: next(values), range(3))
    with pytest.raises(ValueError, match="while it was making one"):
        next(values)


@pytest.mark.large
def test_settings_and_progress_from_several_threads(vector_kernel):
    reports = []

    def work(k):
        _kernel.observe(lambda fraction: reports.append(fraction))
        dfib.set_threads(1 + k % 4)
        assert dfib.fib(3 * 10**6 + k) == gmpy2.fib(3 * 10**6 + k)
        return forms.lucas_u(10**20, 2, -1).leading_digits(50 + 100 * k)[:50]

    with ThreadPoolExecutor(6) as pool:
        assert len(set(pool.map(work, range(12)))) == 1
    assert 0 <= min(reports) <= max(reports) <= 1


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="needs free threading")
def test_the_gil_stays_off():
    result = run_python("""
        import importlib, pkgutil, sys, dfib
        for module in pkgutil.walk_packages(dfib.__path__, "dfib."):
            if not module.name.endswith(("__main__", "posix", "windows")):
                importlib.import_module(module.name)
        print(sys._is_gil_enabled())
    """)
    assert (result.stdout, result.stderr) == ("False\n", "")


@pytest.mark.large
def test_other_threads_run_during_a_call(kernel):
    result = run_python(
        """
        import sys, threading, time, dfib
        sys.setswitchinterval(1000)  # so the ticker runs only if the call releases the GIL
        ticks = []
        def tick():
            while True:
                ticks.append(None)
                time.sleep(0.001)
        threading.Thread(target=tick, daemon=True).start()
        for call in lambda: dfib.fib(10**8), lambda: dfib.fib(1 << 10**7, mod=97):
            ticks.clear()
            call()
            print(len(ticks) > 3)
        """,
        DFIB_KERNEL=kernel,
    )
    assert result.stdout.split() == ["True", "True"]


@posix_only
@pytest.mark.large
def test_fork_during_another_threads_call():
    result = run_python("""
        import os, threading, warnings, dfib, gmpy2
        warnings.simplefilter("ignore")
        dfib.set_threads(3)
        def work():
            while True:
                dfib.fib(10**7)
        threading.Thread(target=work, daemon=True).start()
        expected = gmpy2.fib(5 * 10**6)
        for _ in range(10):
            if os.fork() == 0:
                os._exit(dfib.fib(5 * 10**6) != expected)
            assert os.wait()[1] == 0
    """)
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods()[:2])
def test_multiprocessing_with_pickled_forms(method):
    jobs = [forms.double_fib(3 * 10**6, n) for n in (0, 10**5, 10**6)]
    expected = [form.value() for form in jobs]
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map(ClosedForm.value, jobs) == expected


@linux_only
@pytest.mark.large
def test_a_call_leaves_no_threads_or_scratch_behind():
    result = run_python("""
        import os, dfib
        def resident():
            return int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGESIZE")
        dfib.set_threads(4)
        before = resident()
        dfib.fib(5 * 10**8)
        print(len(os.listdir("/proc/self/task")), resident() - before < 16 << 20)
    """)
    assert result.stdout.split() == ["1", "True"]
