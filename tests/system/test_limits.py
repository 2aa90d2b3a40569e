"""Work that does not fit is refused, and a failed allocation loses nothing."""

import io
import re
from itertools import count

import pytest
from gmpy2 import mpz
from support import KERNELS, linux_only, run_python

import dfib
from dfib import forms
from dfib._arithmetic import kernel as _kernel
from dfib._system import memory

SEEDS = (2, 3, 5, 7)

TOO_LARGE = [
    dfib.fib,
    dfib.lucas,
    dfib.fib_pair,
    dfib.weighted_sum,
    dfib.fib_convolution,
    dfib.triangle_sum,
    dfib.square_sum,
    lambda n: dfib.fib(-n),
    lambda n: dfib.gibonacci(n, 3, 1),
    lambda n: dfib.double_fib(n, n // 3),
    lambda n: dfib.double_fib_ab(n, 5, 2, 3),
    lambda n: dfib.spin(5, n, SEEDS),
    lambda n: dfib.hosoya(n, 5),
    lambda n: dfib.rectangle_sum(n, 5),
    lambda n: dfib.table(n, 0),
    lambda n: dfib.lucas_u(n, 2, -1),
    lambda n: dfib.lucas_v(n // 10**5, 3**100_000, 5),
    lambda n: dfib.horadam(n // 10**5, 1, 1, 1, 5**100_000),
    lambda n: dfib.linear_recurrence(n, (1, 1, 1), (0, 0, 1)),
    lambda n: dfib.linear_recurrence(n, (1,) * 30, (1,) * 30),
    lambda n: forms.lucas_u(n, 2, -1).decimal(),
    lambda n: forms.fib(n).decimal(),
    lambda n: forms.fib(n).write(io.BytesIO()),
    lambda n: forms.fib(n * n).leading_digits(n),
    lambda n: forms.fib(n * n).trailing_digits(n),
    lambda n: forms.fib(n).leading_digits(n),
]


@pytest.mark.parametrize("n", [10**12, 2**64, 10**1000], ids=["1e12", "2^64", "1e1000"])
def test_past_what_an_mpz_holds(kernel, n):
    for call in TOO_LARGE:
        with pytest.raises(OverflowError, match=r"needs about .* limit .*; (use|ask for) "):
            call(n)


def test_past_the_memory_available(kernel, monkeypatch):
    monkeypatch.setattr(memory, "_headrooms", lambda: [(200 << 20, "a small limit")])
    for call in TOO_LARGE:
        with pytest.raises(
            (MemoryError, OverflowError), match=r"needs about .*; (use|ask for) "
        ) as raised:
            call(2 * 10**9)
        assert raised.type is OverflowError or "a small limit leaves 200 MiB" in str(raised.value)
    with pytest.raises(MemoryError):
        dfib.spin(10, 5, (1 << 10**9, 0, 0, 0))
    for n in 10**4, 10**1000:
        with pytest.raises(MemoryError, match="needs about"):
            dfib.table(n, n, mod=5)
    assert dfib.fib(3 * 10**7).bit_length() == 20_827_257


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: dfib.fib(10**12), "use mod= for a residue, or leading_digits() on a form"),
        (lambda: dfib.table(10**6, 10**6), "ask for a smaller table, or use mod="),
        (lambda: forms.fib(10**12).decimal(), "use leading_digits(), trailing_digits() or"),
        (lambda: forms.fib(10**30).leading_digits(10**12), "ask for fewer digits"),
    ],
)
def test_advice_is_something_that_the_caller_can_do(call, advice):
    with pytest.raises((MemoryError, OverflowError)) as raised:
        call()
    _, given = str(raised.value).split("; ")
    assert given.startswith(advice)


def test_a_residue_is_not_advised_to_be_one(monkeypatch):
    monkeypatch.setattr(memory, "_headrooms", lambda: [(20 << 20, "a small limit")])
    modulus = (mpz(1) << 10**8) + 1
    for call in (
        dfib.fib,
        dfib.fib_pair,
        dfib.triangle_sum,
        lambda n, mod: dfib.table(n, n, mod=mod),
    ):
        with pytest.raises(MemoryError) as raised:
            call(10**18, mod=modulus)
        assert "mod=" not in str(raised.value)


@pytest.mark.large
def test_a_small_value_modulo_a_huge_number_needs_no_memory(monkeypatch):
    modulus = (mpz(1) << 2 * 10**9) + 1
    monkeypatch.setattr(memory, "_headrooms", lambda: [(20 << 20, "a small limit")])
    for name, *arguments in [
        ("fib", 10),
        ("lucas", 10**6),
        ("fib_pair", 10),
        ("fib_pair", 10**6),
        ("double_fib", 7, 4),
        ("spin", 10**30, 10**30, (0, 1, 0, 0)),
        ("square_sum", 1000),
        ("table", 30, 30),
    ]:
        function = getattr(dfib, name)
        assert function(*arguments, mod=modulus) == function(*arguments)
    monkeypatch.undo()
    assert dfib.fib_pair(-10, mod=modulus) == (modulus - 55, 34)


ALLOCATING = {
    "fib": lambda: dfib.fib(3_000_001),
    "lucas": lambda: dfib.lucas(2**21),
    "fib_pair": lambda: dfib.fib_pair(10**6),
    "rectangle_sum": lambda: dfib.rectangle_sum(10**6, 10**5, (3**2000, 1, 2, 3)),
    "horadam": lambda: dfib.horadam(10**5, 1, 2, 3, 5),
    "heavy weights": lambda: forms.linear_recurrence(3000, (3**40, 1, 2), (1, 2, 3)).decimal(),
    "halving": lambda: forms.linear_recurrence(10**5, (1,) * 20, range(20)).decimal(),
    "modular": lambda: dfib.fib(37, mod=3**50_000) + dfib.lucas_u(5, 2**70_000, 1, mod=3**50_000),
    "own roots": lambda: dfib.linear_recurrence(9999, (1,) * 900, range(900), mod=998244353),
    "decimal": lambda: forms.double_fib(3 * 10**6, 10**5).decimal(),
    "conversion": lambda: forms.gibonacci(5, 3**100_000, 1).decimal(),
}


@pytest.mark.parametrize("name", ALLOCATING)
@pytest.mark.large
def test_each_allocation_failing_in_turn(vector_kernel, name):
    dfib.set_threads(3)
    expected, refused = ALLOCATING[name](), 0
    for nth in count(1):
        _kernel.fail_allocation(nth)
        try:
            assert ALLOCATING[name]() == expected  # a thread that did not start, or no failure
        except MemoryError:
            refused += 1
        unreached = _kernel.fail_allocation(0)
        assert _kernel.live_blocks() == 0
        if unreached:
            break
    assert refused >= 4


SWEEP = """
    import os, resource
    import dfib
    from dfib import forms
    from gmpy2 import mpz

    seed = mpz(3) ** 5_000_000
    modulus = seed + 1  # gmpy2 itself would abort if this were computed under the limit
    short_seed = seed >> 7_800_000
    calls = [
        lambda: dfib.fib(10**7),
        lambda: dfib.fib_pair(5 * 10**6)[1],
        lambda: dfib.rectangle_sum(5 * 10**6, 10**6),
        lambda: dfib.spin(3000, 20, (seed, 1, 2, 3)),
        lambda: dfib.horadam(10**6, 1, 2, 3, 5),
        lambda: dfib.gibonacci(100, seed, seed, mod=modulus),
        lambda: dfib.double_fib(seed, seed, mod=1000) + 1,
        lambda: dfib.linear_recurrence(200_000, (1,) * 20, range(20)),
        lambda: dfib.linear_recurrence(10**6, (0,) * 18 + (1, 7), range(20)),
        lambda: dfib.linear_recurrence(4000, (1,) * 1000, range(1000)),
        lambda: dfib.linear_recurrence(10**4, (1,) * 3000, range(3000), mod=2**89) + 1,
        lambda: len(dfib.zeckendorf(short_seed)),
        lambda: dfib.table(2000, 20)[-1][-1],
        lambda: forms.fib(3 * 10**6).decimal(),
        lambda: forms.fib(10**7).leading_digits(20_000),
        lambda: forms.fib(short_seed).num_digits(),
    ]

    def attempt(call, spare):
        "In a child, so that each limit meets the same heap. Gives a hash, or 0 if refused."
        read, write = os.pipe()
        if os.fork() == 0:
            size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (size + spare, resource.RLIM_INFINITY))
            try:
                outcome = hash(call())
            except MemoryError:
                outcome = 0
            assert dfib.fib(30) == 832040
            os.write(write, str(outcome).encode())
            os._exit(0)
        os.close(write)
        assert os.wait()[1] == 0, (calls.index(call), spare)
        with os.fdopen(read) as pipe:
            return int(pipe.read())

    refusals = 0
    for call in calls:
        outcomes = [attempt(call, int(2**18 * 1.35**k)) for k in range(22)]
        assert outcomes[-1] != 0 and set(outcomes) <= {0, outcomes[-1]}, calls.index(call)
        refusals += outcomes.count(0)
    assert refusals > 20
"""


@linux_only
@pytest.mark.parametrize("name", [KERNELS[0], "gmp"])
@pytest.mark.large
def test_a_sweep_of_address_space_limits(name):
    result = run_python(SWEEP, DFIB_KERNEL=name, DFIB_THREADS="4")
    assert (result.returncode, result.stderr) == (0, "")


@linux_only
@pytest.mark.large
def test_the_address_space_limit_is_named_and_work_that_fits_is_done(kernel):
    result = run_python(
        """
        import resource, dfib
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (200 << 20),) * 2)
        try:
            dfib.fib(10**9)
        except MemoryError as error:
            print(error)
        print(dfib.fib(10**8).bit_length())
        """,
        DFIB_KERNEL=kernel,
    )
    assert re.search(r"the address-space limit of [\d.]+ [MG]iB leaves (19|20)", result.stdout)
    assert result.stdout.endswith("69424191\n")


@pytest.mark.parametrize("name", [KERNELS[0], "gmp"])
@pytest.mark.large
def test_the_lean_plan(name):
    """The memory is 4.5 times each result, and the fast plan needs over 5."""
    program = """
        from functools import partial
        from dfib import *
        n, prime = 40_000_000, 2**127 - 1
        for call in [
            *(partial(function, n + k) for k in range(4) for function in (fib, lucas)),
            partial(square_sum, n),
            partial(gibonacci, n + 6, -14, 3**600),
            partial(spin, n, 10**7, (3**99, -2, 0, 5)),
        ]:
            assert call() % prime == call(mod=prime)
        assert tuple(x % prime for x in fib_pair(n)) == fib_pair(n, mod=prime)
    """
    result = run_python(program, DFIB_MEMORY="15M", DFIB_KERNEL=name, DFIB_THREADS="2")
    assert (result.returncode, result.stderr) == (0, "")


@linux_only
@pytest.mark.parametrize("call", ["fib(400_000_001)", "lucas(400_000_000)"])
@pytest.mark.large
def test_three_and_a_half_times_the_result_is_enough(call):
    result = run_python(
        f"""
        import resource, dfib
        size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        limit = size + int(3.5 * 4e8 * 0.6943 / 8)
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        print(dfib.{call}.bit_length())
    """,
        DFIB_THREADS="2",
    )
    assert (result.stdout, result.stderr) == (
        "277696766\n" if "lucas" in call else "277696765\n",
        "",
    )
