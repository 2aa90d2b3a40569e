"""`prove` against brute force, on random statements that Python evaluates for itself."""

import math
import random
import re
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import count, product
from operator import mul

import pytest

import dfib
from dfib import CFiniteSequence, prove, reference
from dfib._formulas.boxes import boxes_of
from dfib._formulas.cells import orthant
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.statements import statement_of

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
        kind = self.rng.choice("a+*ssb%" if depth else "a")
        if kind == "a":
            return self.atom(names)
        if kind == "%":
            (ours, pythons), m = self.formula(names, depth), self.rng.choice([2, 3, 4])
            return f"({ours} mod {m})", f"({pythons} % {m})"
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


LINEAR = r"(\((?:-?[0-9]\*[a-z] \+ )+-?[0-9]\))"
REWRITINGS = {
    rf"F\({LINEAR}\)": r"((L(\1 - 1) + L(\1 + 1))/5)",
    rf"(?<![a-z])L\({LINEAR}\)": r"(2*F(\1 + 1) - F(\1))",
    rf"abs\({LINEAR}\)": r"(2*max(\1, 0) - \1)",
    rf"min\({LINEAR}, {LINEAR}\)": r"((\1 + \2 - abs(\1 - \2))/2)",
    rf"\(-1\)\^{LINEAR}": r"(F(\1 + 1)*F(\1 - 1) - F(\1)^2)",
    rf"2\^{LINEAR}": r"(lucas_v(\1, 3, 2) - 1)",
    rf"0\^{LINEAR}": r"max(1 - \1, 0)",
    rf"F\({LINEAR}, {LINEAR}\)": r"F(\2, \1)",
    rf"floor\({LINEAR}/([0-9])\)": r"ceiling((\1 + 1 - \2)/\2)",
}


def rewritten(formula):
    """With each atom replaced by something that a known identity says is equal."""

    def replacement(match):
        pattern = next(pattern for pattern in REWRITINGS if re.fullmatch(pattern, match[0]))
        return re.sub(pattern, REWRITINGS[pattern], match[0])

    return re.sub("|".join(REWRITINGS), replacement, formula)


def function_of(python):
    return cache(eval(f"lambda m, n: {python}", NAMES))


def recurrences_by_case(formula):
    """For each case, the point at some values of its parameters, and the rule along each."""

    def point_at(region, steps):
        lines = region.indices.values()
        slopes = ([line.slope(p) for p in region.axes] for line in lines)
        return [x.constant + sum(map(mul, s, steps)) for x, s in zip(lines, slopes, strict=True)]

    left = statement_of(f"{formula} = 0", {}).claims[0].left
    return [
        (
            partial(point_at, region),
            [
                [Fraction(int(c.p), int(c.q)) for c in shape.annihilator(p).rational.coeffs()]
                for p in region.axes
            ],
        )
        for region, shape in boxes_of(left, [orthant({"m": 0, "n": 0})], Evaluator()).boxes
    ]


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
    """A formula equals its rewriting, which is then changed a little, or only far from 0."""
    writer, outcomes = Writer(seed), set()
    for _ in range(20):
        ours, pythons = writer.formula(["m", "n"], writer.rng.choice([1, 1, 2]))
        numbers = list(re.finditer(r"(?<=\+ )-?[0-9]\)", ours))
        changed = ours, pythons
        if numbers and writer.rng.random() < 0.4:
            old = ours[(end := writer.rng.choice(numbers).end()) - 6 : end]
            new = old[:-1] + " + binomial(n, 0))"
            changed = ours.replace(old, new), pythons.replace(old, new)
        far = writer.rng.choice(
            ["0", "0", "0", "max(m - n - 9, 0)", "binomial(m, 7)*binomial(n, 6)"]
        )
        if (other := rewritten(changed[0])) == ours:
            continue
        try:
            verdict = prove(f"{ours} + 0*m*n = {other} + {far}")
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


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.large
def test_each_recurrence_holds_far_outside_its_box(seed):
    """The recurrences of a case, along all its parameters at once, annihilate the formula."""
    writer, applied = Writer(100 + seed), 0
    for _ in range(20):
        ours, pythons = writer.formula(["m", "n"], writer.rng.choice([1, 2]))
        value = function_of(pythons)
        with suppress(ValueError):
            cases = []
            cases = recurrences_by_case(f"{ours} + 0*m*n")
        for point_at, rules in writer.rng.sample(cases, min(3, len(cases))):
            if not rules or math.prod(map(len, rules)) > 400:
                continue
            far = [len(rule) + writer.rng.randrange(12) for rule in rules]
            if max(point_at([x + len(rule) for x, rule in zip(far, rules, strict=True)])) > 90:
                continue
            applied += 1
            for axis, rule in enumerate(rules):
                steps = ([x + i * (a == axis) for a, x in enumerate(far)] for i in count())
                assert sum(c * value(*point_at(x)) for c, x in zip(rule, steps, strict=False)) == 0
            corners = product(*map(enumerate, rules))
            assert (
                sum(
                    math.prod(c for _, c in corner)
                    * value(*point_at([x + i for x, (i, _) in zip(far, corner, strict=True)]))
                    for corner in corners
                )
                == 0
            )
    assert applied >= 8


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.large
def test_residues_of_binomial_sums(seed):
    """Their first terms need not fit their recurrences, which may then not be integers."""
    rng = random.Random(seed)
    summands = {
        "(k mod 2)": lambda k: k % 2,
        "(k mod 4)": lambda k: k % 4,
        "k^2*((k + 1) mod 2)": lambda k: k * k * ((k + 1) % 2),
        "floor(k/2)": lambda k: k // 2,
        "((-1)^k*k + 3^k)": lambda k: (-1) ** k * k + 3**k,
        "2^k": lambda k: 2**k,
    }
    for _ in range(10):
        (text, term), m = rng.choice(list(summands.items())), rng.choice([2, 4, 8, 6])
        low, short = rng.randrange(3), rng.randrange(3)
        a = CFiniteSequence.parse(f"(Sum_{{k={low}..n-{short}}} binomial(n,k)*{text}) mod {m}")
        assert a[:50] == [
            sum(math.comb(n, k) * term(k) for k in range(low, n - short + 1)) % m for n in range(50)
        ]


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
        "hosoya(m, n) = F(n+1)*F(m-n+1), for m >= n",
        "hosoya(m+2, n+2) = hosoya(m+1, n+1) + hosoya(m, n), for m >= n",
        "for m = n, F(m,n) = F(n)",
        "for all m = n and r = 2, F(m + r) = F(n + 2)",
        "F(m,n) = F(n), m = n",
        "F(-n) = (-1)^(n+1)*F(n), for n >= -50",
        "Fibonacci[n, 2] = Pell(n)",
        "LucasL[n, 1] = L(n)",
        "{F(n)}^2 + {F(n+1)}^2 = F(2n+1)",
        "4^{n/1} = 2^(2n)",
        "5! = 120",
        "Sum_{k=1..n} F(k) = F(n+2) - 1, for n = 2m + 1",
        "for m >= 0, n = m, with m = n",
        "2e+1 = 20",
        "gibonacci(n+2, F_0, F_1) = F_0*F(n+1) + F_1*F(n+2)",
        "Sum_{k=1..1_500} k = 1125750",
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
        ("(Sum_{k=0..n} binomial(n,k)*(k mod 2)) mod 2 = 1, for n >= 1", {"n": 2}),
        ("F(abs(n)) = F(n), for -9 <= n <= 0", {"n": -8}),
        ("for m = n + 1, F(m,n) = F(n)", {"m": 1, "n": 0}),
        ("Fibonacci[n, 2] = F(n, 2)", {"n": 0}),
        ("F(4n) = 0 mod 5", {"n": 1}),
        ("Sum_{k=0..n} F(k) + 1 = F(n+3)", {"n": 0}),
    ],
)
def test_smallest_counterexamples(statement, counterexample):
    verdict = prove(statement)
    assert not verdict and verdict.counterexample == counterexample


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("hosoya(m, n) = hosoya(m, m - n)", "add a condition"),
        ("a(n) + a(n+1) = a(n+2)", "not a sequence or function"),
        ("F(mn) = F(mn)", r"m\*n"),
        ("n = n, for n < 0", "no integers"),
        ("Sum_{k=1..1,500} k = 500k", "1_500"),
        ("fib(n, 2) = F(n, 2)", "wrong number of arguments"),
        ("F(n) = F(n) for.", "ends too soon"),
        (r"1 \cdots n = s n", "unexpected"),
        ("F(a + b + c + d + e)^20 = F(e + d + c + b + a)^20", "the limit is 200,000"),
    ],
)
def test_what_cannot_be_decided(statement, cause):
    with pytest.raises(ValueError, match=cause):
        prove(statement)


@pytest.mark.parametrize(
    ("statement", "other"),
    [
        ("F(3) != 2", "n! = 6, and for unequal"),
        ("F(2n) = F(n)*L(n) and 2n = 3n", "for 2n = 3n"),
        ("F(2n) = F(n)*L(n) and 2n >= 3n", "second claim"),
        ("F(2n) = F(n)*L(n), 2n = 3n", "second claim"),
        ("F(2n) = F(n)*L(n) for n >= 0. 2n = 3n", "second claim"),
        ("abs(k) = k, for -n <= k <= n", "False at k = -2, n = 2"),
        ("F(abs(n)) = F(n), for abs(n) <= 5", "False at n = -4"),
        ("F(abs(n)) = F(n), for n <= 0", "False at n = -4"),
        ("floor(2^k) = 2^k, for -n <= k <= n", "False at k = -1, n = 1"),
        ("F(abs(k)) = F(k), for -n <= 2k <= n", "negative values"),
        ("F(n) = 1, starting with n = 1", "for a start"),
        ("for m >= 0, m + n = 2, n = 1", "as the claim"),
        ("F(n) = n. n = 5", "second claim"),
        ("F(5n) = 0 mod 5", "(F(5n) - 0) mod 5 = 0"),
        ("F(m n) = 0 mod F(m)", "(F(m n) - 0) mod (F(m)) = 0"),
        ("n + 1 mod 2 = 1 - (n mod 2)", "(n + 1) mod 2 = 1"),
        ("Sum_{k=0..n} F(k) + L(k) = F(n+2) + L(n+2) - 2", "Sum_{k=0..n} (F(k) + L(k)) ="),
        ("Sum_{k=1..n} 2k - 1 = n^2", "Sum_{k=1..n} (2k - 1) ="),
        ("(e+1)^2 = e^2+2e+1", "2*e+1"),
        ("2e+1 = 2e-1 + 2", "2*e+1 = 2*e-1 + 2"),
        ("{n/2} = n/2", "((n/2) mod 1)"),
        ("F_1 + F_2 = F_3", "F(1) + F(2) = F(3)"),
        ("F(1,500) = F(1500)", "F(1_500)"),
    ],
)
def test_a_second_reading_is_shown(statement, other):
    with pytest.raises(ValueError, match="two readings") as caught:
        prove(statement)
    assert other in str(caught.value)


def test_a_verdict_gives_a_negative_start():
    verdict = prove("F(m+n) = F(m)F(n+1) + F(m-1)F(n), for n > -4")
    assert "for all integers m >= 0 and n >= -3" in str(verdict)


def test_a_binomial_that_pari_reads_otherwise_has_a_note():
    assert "PARI" in str(prove("binomial(n - 5, -2) = 0"))
    assert "PARI" in str(prove("binomial(-1, -1) = 1"))
    assert "PARI" in str(prove("a(n) = 1", a="binomial(n - 3, n - 3)"))
    assert "PARI" not in str(prove("binomial(n - 1, 2) = (n - 1)(n - 2)/2"))
    assert "PARI" not in str(prove("binomial(n - 5, -2) = binomial(n - 5, -2)"))


@pytest.mark.parametrize(
    "definition", ["abs(n)", "a(n) = abs(n)", "a(n) = a(n-1) + min(n, 1)^2, a(0) = 0"]
)
def test_a_definition_does_not_go_back_by_another_rule(definition):
    assert prove("a(-n) = -n", a=definition).counterexample == {"n": 1}
    with pytest.raises(ValueError, match="before its first"):
        prove("a(-n) = a(-n)", a=definition)
    assert prove("a(n) = a(n-1) + n", a="Sum_{k=1..n} k")
    assert prove("a(-n) = n^2", a="a(n) = a(n-1) + 2n - 1, a(0) = 0")


def test_a_sum_too_long_to_keep_its_partial_sums(monkeypatch):
    monkeypatch.setattr("dfib._formulas.evaluation._MOST_KEPT_BITS", 1000)
    assert prove("Sum_{k=1..600} F(k) = F(602) - 1")
    assert prove("Sum_{k=1..300 - n} F(k) = F(302 - n) - 1, for n < 9")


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
