"""Reading numbers, ranges and lists."""

import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dfib._cli.lists import ListError, listed
from dfib._grammar import numbers


@pytest.mark.parametrize(
    ("texts", "value"),
    [
        ("100000 100_000 100,000 1e5 1E+5 10^5 10**5 0.1e6 +100000 (5+5)^5 100000.0", 100_000),
        ("2.5E6 2.5\u00d710^6 10^7/4 2,500,000 25*10^5 25000000e-1", 2_500_000),
        ("2^64-1 18,446,744,073,709,551,615 1.8446744073709551615e19", 2**64 - 1),
        ("-1e3 -10^3 \N{MINUS SIGN}1000 (-10)^3", -1000),
        ("2^3^2 0512", 512),
        ("0 0e999999999999 0^5 1^(9^99)-1", 0),
        ("1e23", 10**23),  # not the float nearest to it
    ],
)
def test_numbers(texts, value):
    assert {numbers.number(text) for text in texts.split()} == {value}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1.5", "not a whole number"),
        ("1e-999999999999", "not a whole number"),
        ("2^-1", "not a whole number"),
        ("1,5", "comma"),
        ("1.000", "ambiguous"),
        ("1__0", "underscore"),
        ("9^9^9^9", "limit is 10"),
        ("1e1000001", "limit is 10"),
        ("1e1000000+1", "limit is 10"),
        ("1e999999999999999999999", "limit is 10"),
        ("", "ends too soon"),
        ("(1", "ends too soon"),
        ("1 00", "a space that does not separate"),
        ("1,000 000", "comma"),
        ("1.000.000", "ambiguous.*write 1000000"),
        ("1:10", r"ambiguous.*FIRST\.\.LAST"),
        ("5!!", "ambiguous"),
        ("(-1)!", "negative"),
        ("205023!", "limit is 10"),
        ("((9!)!)!", "limit is 10"),
        ("0b12", "cannot follow 0b"),
        ("1\u00b75", "unexpected"),
        ("1\u00bd", "unexpected"),
        ("10\u2082", "unexpected"),
        ("10\u207b\u00b2", "not a whole number"),
        ("1.2.3", "not a number"),
        ("__import__('os')", "unexpected"),
        pytest.param("(" * 9999, "nested too deeply", id="nested"),
    ],
)
def test_bad_numbers(text, cause):
    with pytest.raises(numbers.NumberError, match=cause):
        numbers.number(text)


@pytest.mark.parametrize(
    "text",
    ["1 000 000", "1\u2009000\u202f000", "1\u00a0000\u00a0000", "1'000'000", "1\u2019000\u2019000",
     "10\u2076", "1\u00d710^6", "1\u00b710\u2076", "10^{6}", "0xF4240", "\uff11\uff10^\uff16",
     r"$1 \times 10^{6}$", r"1\,000\,000", "1{,}000{,}000", "10^3!", "\u2013(\u22121e6)"],
)  # fmt: skip
def test_a_million_as_it_is_pasted(text):
    assert numbers.number(text) == 10**6


@pytest.mark.parametrize(
    "text",
    [
        "(2, 3, 5, 7)",
        "[2,3,5,7]",
        "{2, 3, 5, 7}",
        "2 3 5 7",
        "2;3;5;7",
        "2\t3\t5\t7",
        "(2),3,5,(7)",
    ],
)
def test_lists(text):
    assert listed(text, print) == (2, 3, 5, 7)


def test_thousands_in_lists():
    assert listed("1,000; 2", print) == listed("1 000, 2", print) == (1000, 2)
    for text in "1,000,2,3", "1 000 2 3":
        with pytest.raises(ListError, match=r"ambiguous.*1_000"):
            listed(text, print)


def test_an_empty_place_in_a_list():
    with pytest.raises(ListError, match="an empty place"):
        listed("2, ,5", print)


RAISED = str.maketrans("0123456789", "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079")


def spellings(n):
    grouped = [f"{n:,}".replace(",", mark) for mark in ",_' \u2009"]
    return st.tuples(st.sampled_from([str(n), hex(n), f"{n}e0", *grouped]), st.just(n))


def compound(parts):
    def power(x, k):
        return [f"({x[0]}){form}" for form in (f"^{k}", f"^{{{k}}}", str(k).translate(RAISED))]

    return st.one_of(
        st.builds(lambda x, y: (f"{x[0]} - ({y[0]})", x[1] - y[1]), parts, parts),
        st.builds(lambda x, y: (f"({x[0]})\u00d7({y[0]})", x[1] * y[1]), parts, parts),
        st.builds(lambda x, k, i: (power(x, k)[i], x[1] ** k), parts, *[st.integers(0, 2)] * 2),
        st.builds(
            lambda x, k: (f"{k}!+{x[0]}", math.factorial(k) + x[1]), parts, st.integers(0, 30)
        ),
    )


@settings(max_examples=300)
@given(st.recursive(st.integers(0, 10**12).flatmap(spellings), compound, max_leaves=8))
def test_any_expression(pair):
    assert numbers.number(pair[0]) == pair[1]


@settings(max_examples=500)
@given(st.text("019.,_' e+-*^!(){}[];:x\u00b2\uff11", max_size=14) | st.text(max_size=6))
def test_any_text_is_a_number_or_a_clear_error(text):
    for read in numbers.number_or_range, lambda text: listed(text, print):
        with suppress(numbers.NumberError, ListError):
            assert read(text) is not None


@pytest.mark.parametrize("piece", ["(", "-", "2^", "{", "(9!"])
def test_deep_nesting(piece):
    with pytest.raises(numbers.NumberError):
        numbers.number(piece * 20_000 + "9")
