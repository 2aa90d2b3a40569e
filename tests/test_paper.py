"""Each statement of the paper, and each erratum: false as printed, true as corrected."""

from itertools import product

import pytest
from published import FIGURE_1, OEIS, oeis

import dfib
from dfib import double_fib, double_fib_ab, fib, forms, gibonacci, hosoya, lucas, reference, spin

GRID = list(product(range(14), repeat=2))
INNER = [(m, n) for m, n in GRID if min(m, n) >= 2]
SEEDS = a, b, c, d = 2, 3, 5, 7


def test_figure_1():
    figure = [list(map(int, line.split())) for line in reversed(FIGURE_1.splitlines())]
    assert [[double_fib(m, n) for m in range(8)] for n in range(8)] == figure
    assert dfib.table(7, 7) == reference.table(7, 7) == figure


def test_the_recurrence_and_its_boundaries():
    for m, n in INNER:
        assert double_fib(m, n) == double_fib(m - 1, n - 1) + double_fib(m - 2, n - 2)
        assert double_fib(m, 0) == double_fib(0, m) == fib(m)
        assert double_fib(m, 1) == double_fib(1, m) == fib(m + 1)


def test_both_symmetries():
    for m, n in GRID:
        assert double_fib(m, n) == double_fib(n, m)
        assert double_fib(m + n, n) == double_fib(m + n, m)


def test_the_closed_form():
    for m, n in GRID:
        k, gap = min(m, n), abs(m - n)
        assert double_fib(m, n) == fib(k) * fib(gap + 2) + fib(k - 1) * fib(gap)


def test_hosoya_has_both_recurrences():
    assert hosoya(0, 0) == hosoya(1, 0) == hosoya(1, 1) == hosoya(2, 1) == 1
    for m, n in GRID:
        assert hosoya(m + n + 2, n) == hosoya(m + n + 1, n) + hosoya(m + n, n)
        assert hosoya(m + n + 2, n + 2) == hosoya(m + n + 1, n + 1) + hosoya(m + n, n)


def test_a_generalised_sequence_in_fibonacci_numbers():
    for n in range(1, 20):  # G(1) = a and G(2) = b
        assert gibonacci(n + 2, b - a, a) == b * fib(n + 1) + a * fib(n)


def test_f_ab_has_the_double_recurrence():
    for m, n in INNER:
        earlier = double_fib_ab(m - 1, n - 1, a, b) + double_fib_ab(m - 2, n - 2, a, b)
        assert double_fib_ab(m, n, a, b) == earlier


def test_a_spin_function_along_its_diagonal():
    assert all(spin(m, m, SEEDS) == gibonacci(m, a, c) for m in range(20))
    assert all(spin(m, 0, (2, 1, 3, 1)) == lucas(m) for m in range(20))


def test_the_weighted_sum():
    for n in range(20):
        formula = n * gibonacci(n + 2, a, b) - gibonacci(n + 3, a, b) + gibonacci(3, a, b)
        assert reference.weighted_sum(n, a, b) == dfib.weighted_sum(n, a, b) == formula


def test_the_convolution():
    for i in range(20):
        fivefold = 5 * dfib.fib_convolution(i)
        assert fivefold == (i - 1) * fib(i) + 2 * i * fib(i - 1) == i * lucas(i) - fib(i)


def test_the_triangle_and_square_sums():
    for m in range(40):
        inner = m * lucas(m + 3) - lucas(m + 4) + 2 * fib(m + 2)
        assert 5 * (dfib.triangle_sum(m) - 2) == 2 * inner
        assert 5 * (dfib.square_sum(m) + fib(m + 2) - 5) == 4 * inner


def test_erratum_the_initial_conditions():
    corners = [spin(i, j, SEEDS) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
    assert corners == [a, b, c, d]
    along_m = (lambda i: gibonacci(i, a, b), lambda i: gibonacci(i, d, c))
    with pytest.raises(ValueError, match="disagree"):  # as printed, both pairs are the same
        dfib.double_recurrence(5, 3, along_m=along_m, along_n=along_m)
    along_n = (lambda j: gibonacci(j, a, d), lambda j: gibonacci(j, b, c))
    assert dfib.double_recurrence(5, 3, along_m=along_m, along_n=along_n) == spin(5, 3, SEEDS)


def spin_formula(m, n, gap, last=(d, b)):
    def f(low, high, m, n):
        return high * fib(n) * fib(gap(m - n) + 2) + low * fib(n - 1) * fib(gap(m - n))

    if n <= m - 1:
        return f(a + b, c, m - 1, n) + f(b, d, m - 2, n)
    return f(a + d, c, n - 1, m) + f(*last, n - 2, m)


def test_erratum_the_closed_form_of_a_spin_function():
    assert (spin(2, 1, SEEDS), spin(1, 1, SEEDS)) == (12, 5)
    assert spin_formula(2, 1, abs) == spin_formula(1, 1, abs) == 19
    wrong = {abs(m - n) for m, n in GRID if spin_formula(m, n, abs) != spin(m, n, SEEDS)}
    assert wrong == {0, 1}
    assert all(spin_formula(m, n, int) == spin(m, n, SEEDS) for m, n in GRID)


def test_erratum_the_last_line_of_that_proof():
    assert spin_formula(3, 9, abs, last=(b, d)) != spin(3, 9, SEEDS)
    assert spin_formula(3, 9, abs, last=(d, b)) == spin(3, 9, SEEDS)


def test_erratum_g3_in_the_proof_of_the_weighted_sum():
    constant = dfib.weighted_sum(9, a, b) - 9 * gibonacci(11, a, b) + gibonacci(12, a, b)
    assert constant == a + 2 * b != 2 * a + b


def matches(values, name, shift):
    """Whether values(n) = name(n + shift) wherever terms are quoted, and some are."""
    pairs = [(values(n), oeis(name, n + shift)) for n in range(16)]
    known = [pair for pair in pairs if pair[1] is not None]
    return len(known) >= 4 and all(ours == theirs for ours, theirs in known)


def test_erratum_the_path_length_of_the_fibonacci_tree():
    assert not matches(dfib.triangle_sum, "A178523", 0)
    assert matches(dfib.triangle_sum, "A178523", 1)


def column(seeds, number):
    return [
        lambda n: dfib.triangle_sum(n, seeds, diagonal=False),
        lambda n: dfib.triangle_sum(n, seeds, upper=True),
        lambda n: dfib.square_sum(n, seeds),
    ][number - 1]


# The seeds, the column, the sequence, and its shift as printed and as corrected.
APPENDIX = [
    ("0001", 1, "A006478", 0, 1),
    ("0001", 2, "A001629", 1, 1),
    ("0001", 3, "A006478", 1, 2),
    ("0010", 1, "A002940", -2, -1),
    ("0010", 2, "A006478", 1, 2),
    ("0011", 2, "A122491", 2, 2),
    ("0100", 1, "A001629", 1, 1),
    ("0100", 2, "A006478", 0, 1),
    ("0100", 3, "A006478", 1, 2),
    ("0101", 1, "A006478", 1, 2),
    ("0101", 2, "A006478", 1, 2),
    ("0101", 3, "A178523", 1, 1),
    ("0110", 1, "A014286", 0, 0),
    ("0110", 2, "A002940", -1, 0),
    ("0111", 2, "A178523", 1, 1),
    ("1000", 1, "A001629", 0, 0),
    ("1000", 2, "A010049", 1, 1),
    ("1001", 1, "A122491", 1, 1),
    ("1001", 2, "A001629", 2, 2),
    ("1010", 1, "A178523", 0, 0),
    ("1011", 2, "A006478", 2, 3),
    ("1100", 2, "A190062", 1, 1),
    ("1110", 1, "A002940", -1, 0),
    ("1111", 2, "A014286", 11, 1),
]


@pytest.mark.parametrize(("seeds", "number", "name", "printed", "corrected"), APPENDIX)
def test_the_appendix(seeds, number, name, printed, corrected):
    sums = column(tuple(map(int, seeds)), number)
    assert matches(sums, name, corrected)
    assert matches(sums, name, printed) == (printed == corrected)


def test_the_appendix_entry_that_fits_no_shift():
    sums = column((1, 1, 0, 0), 1)
    assert [sums(n) for n in range(8)] == [0, 1, 3, 7, 15, 30, 58, 109]
    assert not any(matches(sums, "A006478", shift) for shift in range(-12, 13))


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("A000045", fib),
        ("A000032", lucas),
        ("A001629", dfib.fib_convolution),
        ("A014286", dfib.weighted_sum),
        ("A000129", lambda n: dfib.lucas_u(n, 2, -1)),
        ("A002203", lambda n: dfib.lucas_v(n, 2, -1)),
        ("A001045", lambda n: dfib.lucas_u(n, 1, -2)),
    ],
)
def test_published_sequences(name, function):
    assert matches(function, name, 0)


@pytest.mark.parametrize(("name", "function"), [("A039913", double_fib), ("A058071", hosoya)])
def test_published_triangles(name, function):
    assert [function(m, n) for m in range(6) for n in range(m + 1)] == OEIS[name][1]


@pytest.mark.parametrize("seeds", [(0, 1, 1, 1), SEEDS])
@pytest.mark.parametrize("function", [dfib.triangle_sum, dfib.square_sum])
def test_the_recurrence_of_the_sums(function, seeds):
    found = dfib.find_recurrence([function(n, seeds) for n in range(12)])
    assert found.signature == (3, -1, -3, 1, 1)  # of (x - 1) (x^2 - x - 1)^2
    assert dfib.linear_recurrence(1000, *found) == function(1000, seeds)


def test_the_identities_exactly_at_a_huge_index():
    F, L, G, H = forms.fib, forms.lucas, forms.gibonacci, forms.spin
    m, n = 10**100 + 1, 3 * 10**99
    double, ab, f = forms.double_fib, forms.double_fib_ab, forms.hosoya
    assert double(m, n) == double(m - 1, n - 1) + double(m - 2, n - 2) == double(n, m)
    assert double(m + n, n) == double(m + n, m)
    assert double(m, n) == F(n) * F(m - n + 2) + F(n - 1) * F(m - n)
    assert f(m, n) == f(m - 1, n) + f(m - 2, n) == f(m - 1, n - 1) + f(m - 2, n - 2)
    assert f(m, n) == F(n + 1) * F(m - n + 1)
    assert G(n + 2, b - a, a) == b * F(n + 1) + a * F(n)
    assert ab(m, n, a, b) == ab(m - 1, n - 1, a, b) + ab(m - 2, n - 2, a, b)
    assert H(m, n, SEEDS) == ab(m - 1, n, a + b, c) + ab(m - 2, n, b, d)
    assert H(n, m, SEEDS) == ab(m - 1, n, a + d, c) + ab(m - 2, n, d, b)
    assert H(n, m, SEEDS) != ab(m - 1, n, a + d, c) + ab(m - 2, n, b, d)
    assert forms.weighted_sum(n, a, b) == n * G(n + 2, a, b) - G(n + 3, a, b) + G(3, a, b)
    assert 5 * forms.fib_convolution(n) == (n - 1) * F(n) + 2 * n * F(n - 1)
    inner = m * L(m + 3) - L(m + 4) + 2 * F(m + 2)
    assert 5 * (forms.triangle_sum(m) - 2) == 2 * inner
    assert 5 * (forms.square_sum(m) + F(m + 2) - 5) == 4 * inner
