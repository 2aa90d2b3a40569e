"""The way in to FLINT: its import, and the child process that factors."""

import math
import os
import subprocess
import sys
import time

import gmpy2
import pytest
from support import linux_only, posix_only, run_python

import dfib
from dfib._algebra import factoring
from dfib._system import child

SEMIPRIME = (10**20 + 39) * (10**21 + 117)


@posix_only
@pytest.mark.large
def test_ctrl_c_during_the_import_comes_after_it():
    result = run_python("""
        import os, signal, sys, time, dfib
        signal.signal(signal.SIGINT, signal.default_int_handler)
        period = dfib.pisano_period

        class Presser:
            def find_spec(self, name, *_):
                if name == victim:
                    os.kill(os.getpid(), signal.SIGINT)
                    time.sleep(0.01)

        sys.meta_path.insert(0, Presser())
        for victim in "pyflint", "types.fmpq", "types.nmod_poly", "types.arb", "types.acb_mat":
            victim = "flint." + victim
            if os.fork() == 0:
                try:
                    period(10**9 + 7)
                except KeyboardInterrupt:
                    print("flint" in sys.modules, period(10**9 + 7), flush=True)
                os._exit(0)
            assert os.wait()[1] == 0
    """)
    assert (result.stdout, result.stderr) == ("True 2000000016\n" * 5, "")


SWEEP = """
    import os, resource, dfib
    {setting}
    outcomes, unlimited = set(), resource.RLIM_INFINITY
    for mebibytes in {spares}:
        if os.fork() == 0:
            size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (size + (mebibytes << 20), unlimited))
            try:
                os._exit(0 if {check} else 1)
            except MemoryError:
                resource.setrlimit(resource.RLIMIT_AS, (unlimited, unlimited))
                os._exit(2 if {check} else 1)
        outcomes.add(os.waitstatus_to_exitcode(os.wait()[1]))
    print(sorted(outcomes))
"""


@linux_only
@pytest.mark.large
@pytest.mark.parametrize(
    ("setting", "check", "spares"),
    [
        ("dfib.pisano_period", "dfib.pisano_period(10**9 + 7) == 2000000016", "range(1, 150, 7)"),
        (
            "terms = [int(x) for x in dfib.sequence(dfib.fib, range(20_000))]",
            "dfib.find_recurrence(terms).signature == (1, 1)",
            "[*range(1, 30, 4), 99]",
        ),
        (
            "terms = [7] * 400_000",
            "dfib.find_recurrence(terms).signature == (1,)",
            "[*range(1, 50, 6), 199]",
        ),
        (
            "dfib.sequence",
            "len(list(dfib.sequence(dfib.fib, range(300_000), mod=97))) == 300_000",
            "[*range(1, 30, 4), 99]",
        ),
    ],
    ids=["import", "long terms", "many terms", "many results"],
)
def test_running_out_of_memory_is_an_error_and_the_next_call_works(setting, check, spares):
    result = run_python(SWEEP.format(setting=setting, check=check, spares=spares))
    assert (result.stdout, result.stderr) == ("[0, 2]\n", "")


@linux_only
def test_the_sieve_is_never_reached_in_the_parent():
    primes = (55967, 56489, 64301, 56299, 63059, 61987)
    result = run_python(f"""
        import math, resource, sys, dfib
        dfib.pisano_period(2**89 - 1)
        resource.setrlimit(resource.RLIMIT_NOFILE, (0, 0))  # so the sieve cannot open its file
        print(dfib.pisano_period(math.prod({primes})))
    """)
    assert result.stdout == f"{math.lcm(*map(dfib.reference.pisano_period, primes))}\n"


@pytest.mark.large
def test_a_long_modulus_with_only_small_primes(monkeypatch):
    monkeypatch.setattr(factoring, "run_script", None)
    periods = [dfib.pisano_period(p) for p in range(100_000) if gmpy2.is_prime(p)]
    assert dfib.pisano_period(gmpy2.primorial(100_000)) == math.lcm(*periods)


@pytest.mark.parametrize(
    "answer",
    ["3 1 b 1", f"{SEMIPRIME:x} 1", "3", "xyz 1", "2 ffffffffffff", f"1 1 {SEMIPRIME:x} 1"],
)
def test_what_the_child_returns_is_checked(monkeypatch, answer):
    monkeypatch.setattr(factoring, "run_script", lambda *_: answer)
    with pytest.raises(ValueError, match="cannot factor"):
        dfib.pisano_period(SEMIPRIME)


@posix_only
@pytest.mark.large
def test_a_child_that_prints_as_it_starts(monkeypatch, tmp_path):
    noisy = tmp_path / "python"
    noisy.write_text(f'#!/bin/sh\nprintf "3 11\\n\\377"\nexec "{sys.executable}" "$@"\n')
    noisy.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(noisy))
    expected = math.lcm(dfib.pisano_period(10**20 + 39), dfib.pisano_period(10**21 + 117))
    assert dfib.pisano_period(SEMIPRIME) == expected


ENDLESS = "def answer(text):\n    open(text, 'w').close()\n    return sum(range(10**15))\n"


@pytest.mark.large
def test_the_child_ends_on_time_by_itself(tmp_path):
    (script := tmp_path / "endless.py").write_text(ENDLESS)
    command = [sys.executable, "-I", child.__file__, "0", str(os.getpid()), script]
    ended = subprocess.run(command, input=bytes(tmp_path / "x"), capture_output=True, timeout=100)
    assert ended.returncode == 1 and b"Timeout" in ended.stderr


@linux_only
@pytest.mark.large
def test_the_child_ends_with_its_parent(tmp_path):
    (script := tmp_path / "endless.py").write_text(ENDLESS)
    started = tmp_path / "started"
    program = f"from dfib._system.child import *; run_script('{script}', '{started}', 1000)"

    def is_running():
        listing = subprocess.run("cat /proc/[0-9]*/cmdline", shell=True, capture_output=True).stdout
        return b"\0" + bytes(script) in listing

    with subprocess.Popen([sys.executable, "-c", program]) as parent:
        while not started.exists() and parent.poll() is None:
            time.sleep(0.05)
        assert is_running()
        parent.kill()
    assert any(time.sleep(0.1) or not is_running() for _ in range(100))
