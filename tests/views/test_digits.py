"""The digit methods against the digits of `value()`, and against published digits."""

import io

import gmpy2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from published import F_65536_HEAD, F_65536_TAIL, F_BILLION_HEAD, OEIS
from support import integers, run_python, seeds

import dfib
from dfib import forms
from dfib._views import ends, powers_of_phi


def check_digits(form, counts=(1, 2, 20, 300)):
    text = form.value().digits()
    digits = text.lstrip("-")
    file = io.BytesIO()
    form.write(file)
    assert (form.decimal(), file.getvalue()) == (text, text.encode() + b"\n")
    assert form.num_digits() == len(digits)
    for k in counts:
        assert (form.leading_digits(k), form.trailing_digits(k)) == (digits[:k], digits[-k:]), k


index = st.integers(0, 100) | st.integers(0, 20_000) | st.integers(20_000, 200_000)


@given(
    st.one_of(
        st.builds(forms.gibonacci, index | index.map(int.__neg__), integers, integers),
        st.builds(forms.lucas, index),
        st.builds(forms.double_fib, index, index),
        st.builds(forms.double_fib_ab, index, index, integers, integers),
        st.builds(forms.spin, index, index, seeds),
        st.builds(forms.weighted_sum, index, integers, integers),
        st.builds(forms.fib_convolution, index),
        st.builds(forms.triangle_sum, index, seeds, upper=st.booleans()),
        st.builds(forms.rectangle_sum, index, index, seeds),
    )
)
def test_any_form(kernel, form):
    check_digits(form)


def test_across_sizes(kernel):
    for n in [0, 1, 2, *(int(3 * 1.37**k) for k in range(42))]:
        for form in forms.fib(-n), forms.lucas(n), forms.hosoya(n, n // 3):
            check_digits(form)


@pytest.mark.large
def test_output_of_many_pieces(vector_kernel, threads):
    form = forms.gibonacci(16_000_001, -3, -1)
    file = io.StringIO()
    form.write(file)
    text = file.getvalue()
    assert text[:-1] == form.decimal()
    assert text[:41] == "-" + form.leading_digits(40)
    assert text[-50_001:-1] == form.trailing_digits(50_000)
    assert len(text) == form.num_digits() + 2


@pytest.mark.large
def test_all_digits_in_the_narrower_radix():
    assert forms.fib(10**7).decimal() == gmpy2.fib(10**7).digits()


def test_counts_near_and_past_the_length(kernel):
    check_digits(forms.fib(100_000), [20_898, 20_899, 20_900, 10**30])


@pytest.mark.parametrize("seeds", [(0, 1, 1, 1), (10**100, -1, 0, -(3**200))])
@pytest.mark.large
def test_many_leading_and_trailing_digits(kernel, seeds):
    for n in 5000, 700_000:
        check_digits(forms.rectangle_sum(2_000_000, n, seeds), [9988, 9989, 30_000])


def test_doubling_and_logarithms_agree_at_a_huge_index(vector_kernel, monkeypatch):
    form, found = forms.rectangle_sum(10**40, 10**4, (-2, 3, -5, -7)), []
    monkeypatch.setattr(powers_of_phi, "_DIGITS_PER_STEP", 1)
    for steps in 0, 10**9:
        monkeypatch.setattr(powers_of_phi, "_LOGARITHM_STEPS", steps)
        found.append(form.leading_digits(30_000))
    assert found[0] == found[1]


@pytest.mark.parametrize(("zeros", "count"), [(20, 1), (100, 20), (1000, 3000), (10_000, 9989)])
def test_leading_digits_against_mpfr(zeros, count):
    n = gmpy2.mpz(10) ** zeros
    with gmpy2.context(precision=4 * (zeros + count) + 200):
        log = n * gmpy2.log10((1 + gmpy2.sqrt(5)) / 2) - gmpy2.log10(5) / 2
        head = gmpy2.mpz(gmpy2.floor(gmpy2.exp10(gmpy2.frac(log) + count - 1))).digits()
        length = gmpy2.mpz(gmpy2.floor(log)) + 1
    assert (forms.fib(n).leading_digits(count), forms.fib(n).num_digits()) == (head, length)


@pytest.mark.parametrize("spoil", [lambda s, e: ("7" + s[1:], e), lambda s, e: (s, e + 1)])
def test_the_truncated_ladder_is_checked(vector_kernel, monkeypatch, spoil):
    honest = powers_of_phi.top_digits
    monkeypatch.setattr(powers_of_phi, "top_digits", lambda *arguments: spoil(*honest(*arguments)))
    with pytest.raises(ArithmeticError, match="failed its check"):
        forms.fib(10**6).leading_digits(9989)


def test_the_ends_of_a_value_with_long_seeds_convert_few_digits(monkeypatch):
    seed, digits_of = gmpy2.mpz(3) ** 10**6, powers_of_phi.digits_of
    digits = (3 + 5 * seed).digits()

    def short_only(integer):
        assert integer.bit_length() < 1000
        return digits_of(integer)

    monkeypatch.setattr(ends, "decimal", None)
    for module in ends, powers_of_phi:
        monkeypatch.setattr(module, "digits_of", short_only)
    for form in forms.gibonacci(5, 1, seed), forms.gibonacci(5, -1, -seed):
        assert (form.leading_digits(3), form.trailing_digits(3)) == (digits[:3], digits[-3:])
        assert form.num_digits() == len(digits)


def with_value(n, value):
    """A Gibonacci form that is `value` at index n, through seeds that cancel."""
    return forms.gibonacci(n, dfib.gibonacci(-n, value, 1), dfib.gibonacci(1 - n, value, 1))


@pytest.mark.parametrize("n", [0, 300, 50_000])
def test_round_numbers_and_their_neighbours(kernel, n):
    for k in 0, 1, 12, 13, 26, 400, 20_000, 70_000:
        for value in 10**k, 10**k - 1, 10**k + 1, -(10**k), 1 - 10**k:
            form = with_value(n, value)
            assert form.value() == value
            check_digits(form, [1, 20])


def test_a_huge_value_just_beside_a_round_number(kernel):
    n = 300_000
    power = gmpy2.mpz(10) ** 63_200
    below = power // dfib.fib(n)
    low, high = forms.gibonacci(n, 0, below), forms.gibonacci(n, 0, below + 1)
    assert (low.leading_digits(30), low.num_digits()) == ("9" * 30, 63_200)
    assert (high.leading_digits(30), high.num_digits()) == ("1" + "0" * 29, 63_201)


def test_zero_at_a_huge_index():
    n, gap = 10**1000, 5000
    before, at = dfib.fib_pair(gap - 1)
    # These seeds put zeros at H(gap, 0) and H(gap + 1, 1), and so along that whole diagonal.
    far = forms.spin(n + gap, n, (at, -before, -at, at + before))
    for form in forms.spin(n, n, (0, 1, 0, 0)), forms.gibonacci(n, 0, 0), far:
        assert (form.value(), form.decimal(), form.num_digits()) == (0, "0", 1)
        assert form.leading_digits(5) == form.trailing_digits(5) == "0"


@pytest.mark.parametrize("n", [299, 300, 301, 10**6, 10**1000])
def test_seeds_that_cancel(n):
    form, plain = forms.gibonacci(n, dfib.fib(300), -dfib.fib(299)), forms.fib(n - 300)
    assert form.num_digits() == plain.num_digits()
    assert form.leading_digits(50) == plain.leading_digits(50)
    assert form.trailing_digits(50) == plain.trailing_digits(50)


def test_published_digits():
    assert forms.fib(65536).leading_digits(20) == F_65536_HEAD
    assert forms.fib(65536).trailing_digits(20) == F_65536_TAIL
    assert forms.fib(10**9).leading_digits(40) == F_BILLION_HEAD
    assert [forms.fib(10**k).num_digits() for k in range(16)] == OEIS["A068070"][1]
    assert [forms.lucas(10**k).num_digits() for k in range(16)] == OEIS["A114469"][1]


def test_the_users_context_is_neither_read_nor_changed():
    form = forms.spin(10**200, 10**100, (5, -3, 2, -9))
    expected = form.leading_digits(30), form.num_digits(), dfib.lucas_u(10**5, 3, 5)
    hostile = gmpy2.context(precision=2, emax=4, emin=-4, trap_inexact=True, trap_overflow=True)
    with hostile:
        before = repr(gmpy2.get_context())
        assert (form.leading_digits(30), form.num_digits(), dfib.lucas_u(10**5, 3, 5)) == expected
        assert repr(gmpy2.get_context()) == before


@pytest.mark.parametrize("method", ["leading_digits", "trailing_digits"])
def test_the_count_is_checked(method):
    digits = getattr(forms.fib(100), method)
    with pytest.raises(ValueError, match="k must be at least"):
        digits(0)
    with pytest.raises(TypeError, match="k must be an integer"):
        digits(2.0)


def test_the_table_is_right_whatever_is_printed_first():
    program = (
        "from dfib.forms import fib; print(*(fib(n).decimal() for n in (0, 0, 5, 900, 0, 99)))"
    )
    assert run_python(program).stdout.split() == [str(gmpy2.fib(n)) for n in (0, 0, 5, 900, 0, 99)]


def test_short_numbers_by_the_table():
    """At every length up to the table's end and past it, with the carries at their extremes."""
    for limbs in range(276):
        for x in (
            2 ** (64 * limbs) - 1,
            -(10 ** (19 * limbs)),
            10 ** (19 * limbs) - 1,
            3 ** (40 * limbs),
        ):
            assert ends.digits_of(x) == gmpy2.digits(x)
