"""`prove` against brute force, on random statements that Python evaluates for itself."""

import math
import random
import re
from fractions import Fraction
from functools import cache
from itertools import product

import pytest

import dfib
from dfib import CFiniteSequence, prove, reference

NAMES = {
    "F": cache(reference.fib),
    "L": cache(reference.lucas),
    "H": cache(reference.double_fib),
    "binomial": lambda n, k: math.comb(n, k) if k >= 0 else 0,
    "Fraction": Fraction,
}


class Writer:
    """Each method gives a formula twice: as dfib reads it, and as Python does."""

    def __init__(self, seed):
        self.rng = random.Random(seed)

    def linear(self, names, slopes=(0, 1, 1, 1, -1, -1, 2), constants=range(-3, 6)):
        parts = [f"{self.rng.choice(slopes)}*{name}" for name in names]
        return "(" + " + ".join([*parts, str(self.rng.choice(constants))]) + ")"

    def atom(self, names):
        x, y = self.linear(names), self.linear(names)
        u, v = (self.linear(names[:2], (0, 1), range(3)) for _ in range(2))
        m = self.rng.choice([2, 3, 4, 6])
        return self.rng.choice(
            [
                *(
                    (text, text)
                    for text in (x, f"F({x})", f"L({x})", f"abs({x})", f"min({x}, {y})")
                ),
                (f"(-1)^{x}", f"Fraction(-1)**{x}"),
                (f"2^{x}", f"Fraction(2)**{x}"),
                (f"0^{u}", f"0**{u}"),
                (f"F({u}, {v})", f"H({u}, {v})"),
                (f"floor({x}/{m})", f"({x}//{m})"),
                (f"(2^{u} mod {m}0)", f"(2**{u} % {m}0)"),
            ]
        )

    def formula(self, names, depth):
        kind = self.rng.choice("a+*ssb" if depth else "a")
        if kind == "a":
            return self.atom(names)
        if kind in "+*":
            parts = zip(*(self.formula(names, depth - 1) for _ in range(2)), strict=True)
            return tuple(f"({x} {kind} {y})" for x, y in parts)
        k, low, high = "kj"[depth - 1], self.linear(names, (0, 0, 1)), self.linear(names)
        ours, pythons = self.formula([*names, k], depth - 1)
        if kind == "b":
            top = self.rng.choice("mn")
            low, high = self.rng.choice([0, 0, 1, -1]), f"{top} + {self.rng.choice([0, 0, -2, 1])}"
            ours, pythons = (f"binomial({top}, {k})*{body}" for body in (ours, pythons))
        return (
            f"(Sum_{{{k}={low}..{high}}} {ours})",
            f"sum({pythons} for {k} in range({low}, {high} + 1))",
        )


def function_of(python):
    return cache(eval(f"lambda m, n: {python}", NAMES))


def first_difference(left, right, reach):
    points = sorted(product(range(reach), repeat=2), key=lambda point: (sum(point), point))
    return next((x for x in points if sum(x) < reach and left(*x) != right(*x)), None)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.large
def test_a_formula_against_its_rule_along_a_line(seed):
    """The sequence that dfib finds for a line is checked far past the terms that it looked at."""
    writer, decided = Writer(seed), 0
    for _ in range(25):
        ours, pythons = writer.formula(["m", "n"], 2)
        start, slope = writer.rng.randrange(12), writer.rng.randrange(2)
        line = re.sub(r"\bm\b", f"({start} + {slope}*n)", ours)
        try:
            a = CFiniteSequence.parse(f"({line}) * 2^(40n + 400)")
        except ValueError:
            continue
        decided += 1
        for n in 0, 1, 7, 30, 61:
            expected = function_of(pythons)(start + slope * n, n) * 2 ** (40 * n + 400)
            assert a(n) == expected, line
    assert decided >= 15


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.large
def test_random_statements(seed):
    """x = x is true, and is then changed a little, often only far from the origin."""
    writer, outcomes = Writer(seed), set()
    for _ in range(14):
        ours, pythons = writer.formula(["m", "n"], writer.rng.choice([1, 1, 2]))
        numbers = list(re.finditer(r"(?<=\+ )-?[0-9]\)", ours))
        changed = ours, pythons
        if numbers and writer.rng.random() < 0.7:
            old = ours[(end := writer.rng.choice(numbers).end()) - 6 : end]
            new = old[:-1] + " + binomial(n, 0))"
            changed = ours.replace(old, new), pythons.replace(old, new)
        far = writer.rng.choice(["0", "0", "max(m - n - 9, 0)", "binomial(m, 7)*binomial(n, 6)"])
        try:
            verdict = prove(f"{ours} + 0*m*n = {changed[0]} + {far}")
        except ValueError:
            continue
        left, right = function_of(pythons), function_of(f"{changed[1]} + {far}")
        found = first_difference(left, right, 24)
        outcomes.add(bool(verdict))
        if found is not None or verdict:
            assert verdict.counterexample == (found and dict(zip("mn", found, strict=True))), ours
        else:
            assert left(**verdict.counterexample) != right(**verdict.counterexample)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    "statement",
    [
        "F(n)^2 - F(n-r)*F(n+r) = (-1)^(n-r)*F(r)^2",
        "F(n+i)F(n+j) - F(n)F(n+i+j) = (-1)^n F(i)F(j)",
        "Sum_{k=0..n} binomial(n,k)*2^k*F(k) = F(3n)",
        "Sum_{k=1..n} binomial(n,k)*k*F(n-k) = n*F(2n-2)",
        "Sum_{k=0..n} (-1)^k binomial(n,k) k^3 = 0, for n > 3",
        "Sum_{k=0..n} F(k)/2^k = 2 - F(n+3)/2^n",
        "Sum_{k=m..n} 1 = max(n - m + 1, 0)",
        "Sum_{k=n..40} 1 = 41 - n for 41 >= n",
        "Sum_{k=0..n} F(k, n - k) = Sum_{k=0..n} F(n - k, k)",
        "lucas_u(-n, 3, 2) = -lucas_u(n, 3, 2)/2^n",
        "2^(n+22) mod 100 = 2^(n+2) mod 100",
        "hosoya(m, n) = hosoya(m, m - n), for 0 <= n <= m and m >= 2",
        "F(12) = 144",
    ],
)
def test_true_statements(statement):
    verdict = prove(statement)
    assert verdict and verdict.counterexample is None and "Proved" in str(verdict)


@pytest.mark.parametrize(
    ("statement", "counterexample"),
    [
        ("Sum_{k=n..40} 1 = 41 - n", {"n": 42}),
        ("binomial(n, 60) = 0", {"n": 60}),
        ("F(n)^2 - F(n-r)*F(n+r) = F(r)^2", {"n": 0, "r": 1}),
        ("F(m,n) = F(n)*F(m-n+2) + F(n-1)*F(m-n)", {"m": 0, "n": 2}),
        ("2^n mod 2^50 = 2^n", {"n": 50}),
        ("2^(n+20) mod 100 = 2^n mod 100, for n >= 1", {"n": 1}),
        ("floor(n/97) = 0", {"n": 97}),
        ("min(2m, 3n + 50) = 2m", {"m": 26, "n": 0}),
        ("F(m n) = F(m) F(n)", {"m": 2, "n": 2}),
        ("1/2 = 1/3", {}),
    ],
)
def test_smallest_counterexamples(statement, counterexample):
    verdict = prove(statement)
    assert not verdict and verdict.counterexample == counterexample


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("F(m n) = F(n m)", "'m n', at character 3, .* must be linear"),
        ("F(2n)/L(n) = F(n)", r"'L\(n\)'.* divisor"),
        ("hosoya(m, n) = hosoya(m, m - n)", "add a condition"),
        ("a(n) + a(n+1) = a(n+2)", "not a sequence or function"),
        ("F(mn) = F(mn)", r"m\*n"),
        ("n = n, for n < 0", "no integers"),
        ("F(n) > 0", "one equation"),
        ("(a + b + c + d + e)^20 = (e + d + c + b + a)^20", "the limit is 200,000"),
    ],
)
def test_what_cannot_be_decided(statement, cause):
    with pytest.raises(ValueError, match=cause):
        prove(statement)


def test_named_sequences():
    late = CFiniteSequence((2,), (7, 1), offset=1)
    assert prove("a(n+1) = 2a(n), for n >= 2", a=late)
    assert prove("a(n+1) = 2a(n), for n >= 1", a=late).counterexample == {"n": 1}
    with pytest.raises(ValueError, match="before its first"):
        prove("a(n) = a(n)", a=late)
    assert prove("P(2n) = P(n) Q(n)", P="Pell(n)", Q=CFiniteSequence((2, 1), (2, 2)))
    with pytest.raises(TypeError, match="CFiniteSequence"):
        prove("a(n) = 1", a=dfib.fib)


@pytest.mark.parametrize(
    ("statement", "counterexample"),
    [
        ("abs(n - 10^30) = n - 10^30, for n >= 10^30", None),
        ("abs(n - 10^30) = n - 10^30, for n > 10^30 - 2", {"n": 10**30 - 1}),
        ("max(m, n + 10^6) = m, for 2m > 2n + 1999999", None),
        ("F(n) = L(n), for n > 20000", {"n": 20001}),
    ],
)
def test_a_far_lower_bound_is_one_case(statement, counterexample):
    assert dfib.prove(statement).counterexample == counterexample
