"""Each method of proof, on true statements and changed ones, against plain Python."""

from fractions import Fraction
from functools import cache
from itertools import product
from math import comb, isqrt
from random import Random

import pytest

from dfib import CFiniteSequence, prove

HORADAM = "W(n) = p*W(n-1) + q*W(n-2), W(0) = a, W(1) = b"
DIAGONAL = (
    "H(m,n) = H(m-1,n-1) + H(m-2,n-2) for m, n >= 2, "
    "H(m,0) = F(m), H(m,1) = F(m+1), H(0,n) = F(n), H(1,n) = F(n+1)"
)
GIVEN = {
    "W": HORADAM,
    "H": DIAGONAL,
    "T": "T(n,x) = ChebyshevT(n,x)",
    "J": "J(n) = J(n-1) + 2*J(n-2), J(0) = 0, J(1) = 1",
    "R": "R(n) = F(2n)/F(n)",
    "A": "A(n+1) = r*A(n) + n, A(1) = s",
}
SEEDS = range(40)


@cache
def F(n):
    if n < 0:
        return F(-n) if n % 2 else -F(-n)
    a, b = 0, 1
    for _ in range(n):
        a, b = b, a + b
    return a


def L(n):
    return F(n - 1) + F(n + 1)


def binomial(n, k):
    return comb(n, k) if k >= 0 else 0


@pytest.mark.parametrize(
    ("statement", "covers"),
    [
        ("F(2n) = F(n+1)^2 - F(n-1)^2 = F(n)*L(n)", "for all integers n >= 0,"),
        ("F(-n) = (-1)^(n+1)*F(n), for all integers n", "for all integers n,"),
        ("For all integers m, n, L(m)*F(n) = F(n+m) + (-1)^m*F(n-m)", "for all integers m, n,"),
        ("F(m+n) = F(m)*F(n+1) + F(m-1)*F(n), for m, n >= 2", "with m, n >= 2,"),
        ("F(-n) = F(n), for n odd", "with n odd,"),
        ("F(n) mod 2 = 1, for n mod 3 != 0", "with n mod 3 != 0,"),
        ("J(-n) = (-1)^(n+1)*J(n)/2^n", "n >= 0,"),
        ("F(n) = (u^n - v^n)/(u - v), where u = (1+sqrt(5))/2, v = 1 - u", "n >= 0,"),
        ("W(n+1)*W(n-1) - W(n)^2 = (-q)^(n-1)*(q*a^2 + p*a*b - b^2)", "a, b, p, q with q != 0,"),
        ("lucas_u(n,2*x,x^2) = n*x^(n-1), for n >= 1", "all numbers x with n >= 1,"),
        ("A(n+2) - r*A(n+1) = n + 1", "all numbers r, s,"),
        ("T(m*n,x) = T(m,T(n,x))", "all numbers x,"),
        ("H(m,n) = F(m,n)", "m, n >= 0,"),
        ("F(n) = (phi^n - (1-phi)^n)/sqrt(5)", "n >= 0,"),
        ("sqrt(-2)*sqrt(-3) = -sqrt(6)", "Proved,"),
        ("Sum_{k=0..n} binomial(n,k)*F(m)^k*F(m-1)^(n-k)*F(k) = F(m*n)", "m, n >= 0,"),
        ("F(2n)/F(n) = L(n)", "with F(n) != 0,"),
        ("F(2n)/L(n) = F(n)", "n >= 0,"),
        ("Sum_{k=0..n-1} x^k = (x^n - 1)/(x - 1)", "with x - 1 != 0,"),
        ("Sum_{k=1..n} 1/(F(k)*F(k+2)) = 1 - 1/(F(n+1)*F(n+2))", "n >= 0,"),
        ("Product_{k=2..n} (1 + (-1)^k/F(k)^2) = F(n+1)/F(n), for n >= 1", "with n >= 1,"),
        ("Sum_{k=1..n} 1/((k+x)*(k+x+1)) = 1/(x+1) - 1/(n+x+1)", "k+x != 0 at every step"),
        ("Sum_{k=1..n} F(k)/F(n) = (F(n+2) - 1)/F(n)", "with F(n) != 0,"),
        ("R(n) = L(n)", "with R(n) defined,"),
        ("n*Sum_{k=1..n} 1/(k*(k+1)) = n^2/(n+1)", "n >= 0,"),
        ("F(m) | F(m*n), for all integers", "for all integers m, n,"),
        ("F(n)^3 | F(m*n) - F(n+1)^m + F(n-1)^m, for m, n >= 1", "with m, n >= 1,"),
        ("F(n+60) \N{IDENTICAL TO} F(n) (mod 10)", "n >= 0,"),
        ("Sum_{k=0..floor(n/2)} binomial(n-k,k) = F(n+1)", "n >= 0,"),
        ("Sum_{n>=0} F(n)/2^n = 2", "Proved,"),
        ("Sum_{k>=0} (sqrt(-1)/phi)^k = 1/(1 - sqrt(-1)/phi)", "Proved,"),
        ("Sum_{n=0..oo} (F(n+1) - phi*F(n)) = 1/phi", "Proved,"),
        ("Sum_{k>=n} F(k+m)/2^k = F(n+m+2)/2^(n-1)", "m, n >= 0,"),
        ("Sum_{n>=0} F(n)*x^n = x/(1-x-x^2)", "as a formal series in x"),
        ("Sum_{n>=0} F(n)/x^(n+1) = 1/(x^2-x-1)", "as a formal series in 1/x"),
        ("F(n) < (7/4)^n", "n >= 0,"),
        ("F(2n-2) < F(n)^2 < F(2n-1), for n >= 3", "with n >= 3,"),
        ("abs(F(n+1)/F(n) - phi) < 1/F(n)^2, for n >= 1", "with n >= 1,"),
        ("F(n) = round(phi^n/sqrt(5))", "n >= 0,"),
        ("abs(L(n) - sqrt(5)*F(n)) = 2/phi^n", "n >= 0,"),
        ("[[1,1],[1,0]]^n = [[F(n+1),F(n)],[F(n),F(n-1)]], for all integers", "all integers n,"),
        ("[[0,1],[0,0]]^n = [[0,0],[0,0]], for n >= 2", "with n >= 2,"),
    ],
)
def test_a_verdict_says_what_it_covers(statement, covers):
    verdict = prove(statement, **GIVEN)
    assert verdict
    assert covers in str(verdict).splitlines()[0]


@pytest.mark.parametrize(
    ("statement", "point"),
    [
        ("F(n) < 1.618^n", {"n": 38309}),
        ("abs(1/(2 - F(n))) < 1/2, for n >= 3", {"n": 4}),
        ("2*((m-n)*Product_{k=1..n} 2 + 1) = 2*abs(m-n)*2^n + 2", {"m": 0, "n": 1}),
        ("(m-n)*Product_{k=1..n} 1 = abs(m-n), for m >= 1", {"m": 1, "n": 2}),
        ("Sum_{k=1..n} 1/n = 1", {"n": 0}),
        ("(n - 38000)^2 > 0", {"n": 38000}),
        ("3^n + 5^n > 4^n + 1", {"n": 0}),
        ("sqrt(-2)*sqrt(-3) = sqrt(6)", {}),
        ("Sum_{k=1..n} F(k) = F(n+2) - 1, for all integers n", {"n": -2}),
        ("F(2n)/F(n) = L(n) + 1", {"n": 1}),
        ("F(n) = F(n+2) - F(n+1) = L(n-1)", {"n": 0}),
        ("F(m)^n = F(m)*F(m)^abs(n-1)", {"m": 0, "n": 0}),
        ("F(n) | L(n), for n >= 1", {"n": 4}),
        ("F(m)^2 | F(m*n), for m, n >= 1", {"m": 3, "n": 1}),
        ("[[0,1],[0,0]]^n = [[0,0],[0,0]], for n >= 1", {"n": 1}),
        ("Sum_{n>=0} F(n)*x^n = x/(1-x+x^2)", {"x": Fraction(1, 2)}),
        ("lucas_u(n,p,q) = lucas_u(n,p,1), for n <= 3", {"n": 3, "p": 0, "q": 0}),
        ("(-1)^m = -1 for all m and odd n", {"m": 0, "n": 1}),
        ("F(n) = x for all n, x = 1", {"n": 0, "x": 1}),
        ("gcd(F(n),L(n)) = 1, for n >= 1", {"n": 3}),
        ("F(2^n) = F(2^(n-1))*L(2^(n-1)) + floor(n/9), for n >= 1", {"n": 9}),
    ],
)
def test_counterexamples(statement, point):
    assert prove(statement).counterexample == point


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("Sum_{n>=0} F(n)/phi^n = 2", "does not converge"),
        ("Sum_{n>=0} (-1)^n = 1/2", "does not converge"),
        ("Sum_{n>=0} F(n)/1.618^n = 1.618/(1.618^2 - 2.618)", "does not converge"),
        ("Sum_{n>=0} x^n = 1/(1-x), for abs(x) < 1.01", "does not converge"),
        ("Sum_{n>=0} x^n + Sum_{n>=1} x^(-n) = 0", "no formal power series"),
        ("1/(F(n) - F(n)) = 2", "no values were found"),
        ("Sum_{k=0..n} 1/F(k) = Sum_{k=0..n} 1/F(k)", "divides by zero"),
        ("Sum_{k=1..n} 1/(k*(k+1)) = n/(n+1)*(n-9)/(n-9)", "may be zero in the range"),
        ("1/2 == 3 (mod 5)", "no values were found that refute"),
        ("gcd(F(n),F(n+1)) = 1", r"held at all \d+ points"),
        ("F(m+n) >= F(m)", "only in one"),
        ("x^(2^40) = x", "degree over"),
        ("n >= 1, F(n) < 2^n", "two readings"),
        ("F(n) = 2|n|", "ends too soon"),
        ("Sum_{k>=0} (sqrt(-1)*phi)^k = 1/(1 - sqrt(-1)*phi)", "does not converge"),
        ("(m-n)*Product_{k=1..n} 1 = max(m-n, 0), for m >= 10^6", "may be zero"),
        ("Sum_{k=1..n} 1/(k*(k+1)) = n/(n+1) + max(n-m-4000,0)/(n-m-4000)", "may be zero"),
        ("Sum_{k=1..abs(n-3000)} 1/abs(n-3000) = 1", "may be zero"),
        ("phi(n) = n", "Euler"),
        ("F(n) = 1 for n = 1 mod 3", "for a residue"),
        ("L(n) != 0 mod 2", "for a residue"),
        ("max(i, j) + 1 = min(max(i, j), 3) + 1 for 0 <= i, j <= 3", "0 <= i <= 3, 0 <= j <= 3"),
        ("Sum_{k=0..n} t = F(n+2) - 1 where t = F(k)", "a sum's own letter"),
        ("Sum_{k=1..n} F(k) = F(n+2) - 1, k odd", "a sum's own letter"),
        ("Product_{k=1..n} F(k+1) / Product_{k=1..n} F(k) = F(n+1)", "put brackets"),
        ("for n >= 1, m = 2*n, m > n", "two readings"),
        ("F(m)*F(n) >= 0 for n positive and integer", "should be a condition"),
        ("F(d) = F(abs(d)) where d = m - n", "range has two readings"),
        ("n = n for sqrt(-1) > 0", "not a real number"),
        ("a = a, where a = b^2, b = a^2", "in a circle"),
        ("[[1,2]]^n = [[1,2]]", "square matrix"),
        ("[[1,2]] = [[1],[2]]", "1 by 2 matrix with a 2 by 1"),
    ],
)
def test_what_is_left_undecided(statement, cause):
    with pytest.raises(ValueError, match=cause):
        prove(statement)


@pytest.mark.parametrize(
    ("definition", "cause"),
    [
        ("H(m,n) = H(m-1,n) + H(m-1,n-1), H(m,0) = 1, H(0,n) = 1", "one line or diagonal"),
        ("H(m,n) = H(m-1,n-1), H(m,0) = m, H(0,n) = n + 1", r"disagrees .* H\(0, 0\)"),
        ("H(m,n) = H(m-1,n-1), H(m,0) = m", r"give H\(0, n\)"),
        ("H(m,n) = m*H(m-1,n), H(0,n) = 1", "constant multiples"),
        ("H(m,n) = n*H(m-1,n), H(0,n) = 1, H(1,n) = 5", "just so many values"),
    ],
)
def test_definitions_that_are_refused(definition, cause):
    with pytest.raises(ValueError, match=cause):
        prove("H(m,n) = H(m,n)", H=definition)


def test_a_definition_inherits_parameters_and_captures_none():
    assert prove("V(1) = p*b + q*a", W=HORADAM, V="V(n) = W(2*n)")
    with pytest.raises(ValueError, match="also an argument"):
        prove("V(2) = 4", W="W(n) = k^n", V="V(k) = W(k)")


def agrees(statement, holds, points):
    """The verdict is the one that the points give, and a counterexample is a real one."""
    verdict = prove(statement)
    if verdict:
        assert all(holds(**point) for point in points), statement
    else:
        assert not holds(**verdict.counterexample), statement
    return bool(verdict)


def grid(*names, low=0, high=14):
    return [dict(zip(names, x, strict=True)) for x in product(range(low, high), repeat=len(names))]


def test_products_of_indices():
    def check(seed):
        random = Random(seed)
        r, s, late = random.randint(-2, 2), random.randint(0, 1), random.choice([0, 0, 3, 6])
        change = f"binomial(m,{late})*binomial(n,{late})" if late else "0"
        right = f"Sum_{{k=0..n}} binomial(n,k)*F(m)^k*F(m-1)^(n-k)*F(k+{r + s * (seed % 2)})"

        def holds(m, n):
            terms = (F(m) ** k * F(m - 1) ** (n - k) * comb(n, k) for k in range(n + 1))
            total = sum(x * F(k + r + s * (seed % 2)) for k, x in enumerate(terms))
            return F(m * n + r) == total + (comb(m, late) * comb(n, late) if late else 0)

        return agrees(f"F(m*n+{r}) = {change} + {right}", holds, grid("m", "n"))

    assert set(map(check, SEEDS)) == {True, False}


def test_congruences():
    def check(seed):
        random = Random(seed)
        a, b, c, m = (random.randint(low, high) for low, high in ((1, 8), (0, 2), (0, 1), (2, 5)))
        statement = f"F({a}n+{b}) == {c}*F({b})*3^n (mod {m})"
        return agrees(
            statement, lambda n: (F(a * n + b) - c * F(b) * 3**n) % m == 0, grid("n", high=150)
        )

    assert set(map(check, range(150))) == {True, False}


def test_moduli_that_vary():
    def check(seed):
        random = Random(seed)
        (name, f), a, b = random.choice([("F", F), ("L", L)]), *random.choices(range(4), k=2)
        statement = f"{name}(m) | {name}(m*({a}n+{b})), for m >= 1"
        return agrees(statement, lambda m, n: f(m * (a * n + b)) % f(m) == 0, grid("m", "n", low=1))

    assert set(map(check, SEEDS)) == {True, False}


def test_telescoping():
    def check(seed):
        random = Random(seed)
        r, late = random.randint(1, 4), random.choice([0, 0, 5, 9])
        change = f"binomial(n,{late})" if late else "0"
        right = f"F(n)/(F({r + 1})*F(n+{r + 1})) + {change}"

        def holds(n):
            total = sum(Fraction((-1) ** (k + 1), F(k + r) * F(k + r + 1)) for k in range(1, n + 1))
            return total == Fraction(F(n), F(r + 1) * F(n + r + 1)) + (late and comb(n, late))

        statement = f"Sum_{{k=1..n}} (-1)^(k+1)/(F(k+{r})*F(k+{r + 1})) = {right}"
        return agrees(statement, holds, grid("n", high=60))

    assert set(map(check, SEEDS)) == {True, False}


def test_inequalities():
    def check(seed):
        random = Random(seed)
        a, b, c, d = (random.randint(low, 9) for low in (0, -9, -9, 0))
        base = Fraction(random.randint(155, 168), 100)
        statement = f"F(n) + {b}*n^2*(-1)^n + {c}*n <= {a}*({base})^n + {d}00"

        def holds(n):
            return F(n) + b * n * n * (-1) ** n + c * n <= a * base**n + 100 * d

        return agrees(statement, holds, grid("n", high=400))

    assert set(map(check, SEEDS)) == {True, False}


@pytest.mark.parametrize("seed", SEEDS)
def test_series(seed):
    random = Random(seed)
    x, r, k = Fraction(random.randint(-70, 70), 100), random.randint(-3, 3), random.randint(0, 2)
    statement = f"Sum_{{n>=1}} n^{k}*F(n+{r})*({x})^n"
    if x * x + abs(x) >= 1:
        with pytest.raises(ValueError, match="does not converge"):
            prove(f"{statement} > 0")
    else:
        near = round(sum(n**k * F(n + r) * x**n for n in range(1, 1500)) * 1000)
        assert prove(f"{near} - 1 < 1000*{statement} < {near} + 1")


@pytest.mark.parametrize("seed", range(100))
def test_binomial_sums(seed):
    random = Random(seed)
    b, c, low, r = (random.randint(*span) for span in ((1, 3), (-2, 3), (-1, 2), (-2, 2)))
    a, r, short = random.randint(-2, b - 1), r or 3, random.randint(0, 2)
    low = max(low, 0) if a > 0 else low
    over = -a if a < 0 and seed % 2 else b - a
    text = f"binomial(n+{a}*k,{b}*k+{c})*({r})^(k+1)*F(k)"
    high = f"floor((n-{max(c, 0)})/{over}) - {short}"
    found = CFiniteSequence.parse(f"Sum_{{k={low}..{high}}} {text}")
    for n in range(90):
        ks = range(low, (n - max(c, 0)) // over - short + 1)
        assert found(n) == sum(binomial(n + a * k, b * k + c) * r ** (k + 1) * F(k) for k in ks)


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("round(phi^n/sqrt(5))", F),
        ("floor(phi^n/7)", lambda n: (L(n) + isqrt(5 * F(n) ** 2)) // 14),
        ("floor(2^n + 100*(9/10)^n)", lambda n: 2**n + 100 * 9**n // 10**n),
        ("max(F(n), n^3)", lambda n: max(F(n), n**3)),
        ("abs(F(n) - 50*(-1)^n*n)", lambda n: abs(F(n) - 50 * (-1) ** n * n)),
        ("F(3n+3)/F(n+1)", lambda n: F(3 * n + 3) // F(n + 1)),
        ("Product_{k=1..n} F(k+2)/F(k)", lambda n: F(n + 1) * F(n + 2)),
        ("phi^n + (1-phi)^n", L),
        ("Sum_{k>=0} F(n+k)/2^k", lambda n: 2 * F(n + 2)),
        (
            "Sum_{k=0..n} binomial(n,k)*min(k,12)",
            lambda n: sum(comb(n, k) * min(k, 12) for k in range(n + 1)),
        ),
    ],
)
def test_whatever_has_integer_terms_defines_a_sequence(text, term):
    found = CFiniteSequence.parse(text)
    assert [found(n) for n in range(200)] == list(map(term, range(200)))


@pytest.mark.parametrize("text", ["floor(n*phi)", "floor((3/2)^n)", "phi^n", "F(2n)/F(n)"])
def test_what_has_no_recurrence_or_no_integer_terms_is_refused(text):
    with pytest.raises(ValueError, match="at character"):
        CFiniteSequence.parse(text)


@pytest.mark.parametrize("text", ["Expansion  of 1/(1-x)", "Generating\r\nfunction: 1/(1-x)"])
def test_a_label_may_have_more_spaces(text):
    assert CFiniteSequence.parse(text)(5) == 1
