"""CFiniteSequence: its algebra against lists of terms, and the definitions that it reads."""

import math
import pickle
from contextlib import suppress
from functools import partial
from itertools import accumulate, islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import plain_terms, recurrences_from_roots

import dfib
from dfib import CFiniteSequence, reference
from dfib._algebra import work

parse, F = CFiniteSequence.parse, reference.fib
offsets = st.sampled_from([0, 0, 1, 3, -2, 100])


@given(recurrences_from_roots(3), offsets, recurrences_from_roots(2), offsets)
def test_the_algebra(first, i, second, j):
    a, b = CFiniteSequence(*first, offset=i), CFiniteSequence(*second, offset=j)
    x, y = (dict(enumerate(plain_terms(*r, 400), k)) for r, k in ((first, i), (second, j)))
    span = range(max(i, j), max(i, j) + 60)
    assert (a * b - 2 * a + (1 - b) ** 3)[: span.stop] == [
        x[n] * y[n] - 2 * x[n] + (1 - y[n]) ** 3 for n in span
    ]
    assert a.partial_sums()[: i + 50] == list(islice(accumulate(x.values()), 50))
    assert a.convolution(b)[: i + j + 30] == [
        sum(x[i + k] * y[j + n - k] for k in range(n + 1)) for n in range(30)
    ]
    for step, start in (1, 5), (3, -4), (2, 0):
        c = a.subsequence(step, start)
        assert c[: c.offset + 40] == [x[step * n + start] for n in range(c.offset, c.offset + 40)]
    assert list(islice(a, 30)) == list(x.values())[:30] and a[i + 9 :: -3] == a[: i + 10 : 3][::-1]
    assert (a - a).initial == () and (a + b - b == a) == (j <= i)


@given(recurrences_from_roots(), offsets)
def test_each_text_reads_back(recurrence, offset):
    a = CFiniteSequence(*recurrence, offset=offset)
    assert parse(str(a)) == parse(a.formula()) == parse(a.generating_function(), offset=offset) == a
    assert {pickle.loads(pickle.dumps(a)), eval(repr(a))} == {a}
    assert reference.find_recurrence(a[: offset + 2 * len(a.initial) + 2]) == (
        a.signature,
        a.initial,
    )


@pytest.mark.parametrize(
    ("text", "offset", "term"),
    [
        ("a(n) = (3^n-1)*(n+1)/4 * 2.", 0, lambda n: (3**n - 1) * (n + 1) // 2),
        ("3n(-1)^n + n(n+1)/2 mod 4", 0, lambda n: 3 * n * (-1) ** n + n * (n + 1) // 2 % 4),
        ("floor(F(n)/5) - ceiling(2n^2/3)", 0, lambda n: F(n) // 5 + -2 * n * n // 3),
        ("2^n mod 1,000 + floor(3^n/18)", 0, lambda n: 2**n % 1000 + 3**n // 18),
        ("binomial(n+3, 6) + C(n+2, n)", 0, lambda n: math.comb(n + 3, 6) + math.comb(n + 2, 2)),
        ("|n - 7| + max(n, 20) + 0^n", 0, lambda n: abs(n - 7) + max(n, 20) + 0**n),
        ("Sum_{k=5..n} k*F(k) + 1", 0, lambda n: sum(k * F(k) for k in range(5, n + 1)) + 1),
        ("Sum_{k=0..n} binomial(n,k)*F(k)", 0, lambda n: F(2 * n)),
        ("Sum_{k=1..n} (6^k mod 32)", 0, lambda n: sum(6**k % 32 for k in range(1, n + 1))),
        ("Sum_{k=0..n} |3k - n|", 0, lambda n: sum(abs(3 * k - n) for k in range(n + 1))),
        ("F(n, 9) + hosoya(2n, n)", 0, lambda n: reference.double_fib(n, 9) + F(n + 1) ** 2),
        ("n*3^(n-4) for n >= 3", 3, lambda n: n * 3**n // 81),
        ("u(1) = u(2) = 1; u(k+2) = u(k+1) + u(k)", 1, F),
        ("a(n) - a(n-1) = 2n - 1, a(-2) = 4, a(5) = 25", -2, lambda n: n * n),
        ("a(n) = 2a(n-1) for n > 1, with a(0) = a(1) = 1.", 0, lambda n: (2**n + 1) // 2),
        ("F(n) = F(n-1) + 1, F(0) = 0", 0, lambda n: n),
        ("For n > 0, a(n) = a(n-1) + 2, starting with a(0) = 1", 0, lambda n: 2 * n + 1),
        ("(n+1)2^n - sum(k=1,n,k)", 0, lambda n: (n + 1) * 2**n - n * (n + 1) // 2),
        ("G.f.: x/(1-x-x^2).", 0, F),
        ("Expansion of g.f. A(x) = x(1+x)(1-x)^-3", 0, lambda n: n * n),
        ("1/(1-z) + z^2", 0, lambda n: 1 + (n == 2)),
        ("LinearRecurrence[{1, 1}, {0, 1}, 40]", 0, F),
    ],
)
def test_definitions(text, offset, term):
    a = parse(text)
    assert (a.offset, a[: offset + 250]) == (offset, [term(n) for n in range(offset, offset + 250)])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/(1-x)(1-2x)", r"two readings: write \(1/\(1-x\)\)\*\(1-2x\) or 1/\(\(1-x\)\*"),
        ("2^2n", "two readings"),
        ("n mod 4*2", "two readings"),
        ("n + * 2", "at character 5, is unexpected"),
        ("n!", "not C-finite"),
        ("a_n = 2a_{n-1} + 1, a_0 = 0", "round brackets: write a"),
        ("a[n] = 2 a[n-1] + 1, a[0] = 0", "round brackets: write a"),
        ("E.g.f.: exp(2*x)", "ordinary generating function"),
        ("0, 1, 1, 2, 3, 5, 8, 13", "find_recurrence"),
        ("n^n", "not C-finite"),
        ("F(n^2)", "must be linear"),
        ("1/(n+1)", "not C-finite"),
        ("sqrt(1-4x)", "not a quotient of polynomials"),
        ("a(n) = n*a(n-1), a(0) = 1", "not C-finite"),
        ("a(n) = a(n-1)*a(n-2), a(0) = a(1) = 2", "not C-finite"),
        ("binomial(n,60)/2", r"a\(60\) = 1/2 is not an integer"),
        ("a(n) = a(n-1)/2, a(0) = 1024", r"a\(11\) = 1/2 is not an integer"),
        ("a(n) = a(n-1), a(0) = 1, a(0) = 2", "contradict"),
        ("a(n) = 2a(n-1), a(0) = a(1) = 1", "contradicts.*for n > 1"),
        ("a(n) = a(n-1) + a(n-2), a(0) = 1", r"give a\(1\)"),
        ("Fibonaci(n)", "did you mean Fibonacci"),
        ("n + m", "second variable"),
        ("F(n)^1000000", "at most 1000"),
        ("F(n)^1000", "too large"),
        ("1/(1-x^(10^12))", "too large"),
        ("F(n) mod 1000000007", "repeats too late"),
        ("Sum_{k=10^9..n} k", "cases"),
        ("(" * 200 + "n" + ")" * 200, "nested too deeply"),
        ("__import__('os')", "unexpected"),
        ("(1-x-x^2)*A(x) = x", "generating function alone"),
        ("G.f.: A(2x) = 1/(1-x)", "generating function alone"),
        ("LinearRecurrence[{1,1},{0,1},40] for n >= 1", "is a condition"),
        ("LinearRecurrence[{1,1},{0,1},foo(3)]", "foo"),
        ("LinearRecurrence[{1,1},{0,1},{5}]", "should be as in"),
        ("G.f.: floor(x) = 1/(1-x)", "generating function alone"),
        ("x^2 for x >= 2", "is a condition"),
        ("P(x) = x^2+x+41", r"G.f.: x\^2\+x\+41 or P\(n\) = n\^2\+n\+41"),
        ("a(e) = 2e+1", "two readings"),
        ("F_3", r"write F\(3\)"),
        ("n - 2{n/2}", "two readings"),
        ("(n/10^100000)^1000", "too large"),
        ("F(" * 12 + "n" + ", 1)" * 12, "too large once"),
    ],
)
def test_what_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse(text)


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("a(n) = abs(n), a(0) = 0", abs),
        ("a(n) = a(n-1) + abs(n), a(0) = 0", lambda n: abs(n) * (n + 1) // 2),
        ("a(n+1) = a(n) + a(n-1), a(0) = 0, a(1) = 1", F),
        ("a(n) = a(n-1) + (2^(n+7) mod 2), a(3) = 1", lambda n: 1),
        ("a(n) = 2a(n-1) - a(n-2) + 2*0^abs(n-1), a(2) = 2, a(3) = 3", abs),
    ],
)
def test_an_early_offset_runs_the_given_rule_backwards(text, term):
    assert parse(text, offset=-7)[:20] == [term(n) for n in range(-7, 20)]


@pytest.mark.parametrize(
    "text", ["n for n >= 3", "a(n) = n for n >= 3", "a(n) = n for n > 2, a(1) = 1, a(2) = 2"]
)
def test_an_offset_does_not_override_a_condition(text):
    with pytest.raises(ValueError, match=r"offset must be|more initial values"):
        parse(text, offset=0)


def test_a_binomial_that_pari_reads_otherwise_warns():
    with pytest.warns(UserWarning, match="PARI"):
        assert parse("binomial(n - 2, n - 2)")[:4] == [0, 0, 1, 1]
    assert parse("binomial(n - 2, 2)")[:4] == [3, 1, 0, 0]


def test_deep_nesting_and_high_powers():
    assert parse("Sum_{k=1..8} " * 10 + "(n + k)")[:2] == [8**9 * 36, 8**9 * 44]
    assert parse("abs(" * 11 + "n" + " - 2)" * 11)[20:26] == [2, 1, 0, 1, 2, 3]
    power = parse("F(n)^200")
    assert (len(power.signature), power(250)) == (201, F(250) ** 200)


@given(recurrences_from_roots(2), st.integers(5, 7))
def test_a_power_by_factors_is_the_repeated_product(recurrence, k):
    a = CFiniteSequence(*recurrence)
    assert a**k == math.prod([a] * k)


def test_work_has_one_limit(monkeypatch):
    text = "(F(n) + n)^6"
    assert parse(text)(30) == (F(30) + 30) ** 6
    monkeypatch.setattr(work, "limited", partial(work.limited, 1000))
    with pytest.raises(ValueError, match="too much work"):
        parse(text)


def test_sympy_does_not_list_a_sequence():
    sympy = pytest.importorskip("sympy")
    with pytest.raises(sympy.SympifyError, match="a term, a slice or a form"):
        sympy.sympify(parse("n"))
    assert sympy.flatten([parse("n")]) == [parse("n")]


PIECES = [
    *"nnkx()()+-*/^,=|0129 ",
    "F(",
    "a(n-1)",
    "a(n)=",
    "a(0)=",
    "Sum_{k=0..n}",
    " mod ",
    "floor(",
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_any_text_is_read_or_refused(text):
    for read in parse, dfib.prove:
        with suppress(ValueError):
            assert str(read(text))


def test_as_a_function():
    a = parse("Sum_{k=1..n} F(k)^3", offset=1)
    n, rule = 10**18, (a.signature, a.initial)
    assert (
        a(n, mod=1000) == a.form(n) % 1000 == dfib.linear_recurrence(n, *rule, mod=1000, offset=1)
    )
    assert list(dfib.sequence(a, range(n, n + 9), mod=7)) == [a(n + i, mod=7) for i in range(9)]
    assert a.period(10) == reference.recurrence_period(10, *rule, offset=1)
    assert pickle.loads(pickle.dumps(a.form(5))) == 162 and "a(1) = 1" in str(a.form(5))
    with pytest.raises(ValueError, match="below the offset"):
        parse("2^n", offset=1)(0)
    with pytest.raises(ValueError, match="upper end"):
        a[5:]
    with pytest.raises(AttributeError):
        a.offset = 2


def test_the_formula_of_the_triangle_sum():
    found = parse("triangle_sum(n)").formula()
    assert dfib.prove(f"{found} = 2/5*(n*L(n+3) - L(n+4) + 2*F(n+2)) + 2")
    assert "linear_recurrence" not in found
