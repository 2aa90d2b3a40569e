"""What counts as an argument, and the errors for what does not."""

import inspect
from fractions import Fraction
from itertools import count

import gmpy2
import numpy as np
import pytest

import dfib
from dfib import forms, reference

BOUNDARIES = {"along_m": (abs, abs), "along_n": (lambda j: 0, lambda j: 1)}
FUNCTIONS = [getattr(dfib, name) for name in reference.__all__]
FUNCTIONS += [getattr(forms, name) for name in forms.__all__ if name != "ClosedForm"]
ANY_INDEX = {"fib", "lucas", "fib_pair", "gibonacci", "horadam", "lucas_u", "lucas_v"}
ANY_INDEX |= {"linear_recurrence"}
SWITCHES = ("upper", "diagonal", "at_least")


def good_arguments(function, convert=int):
    """A valid call that passes every integer parameter, each made by `convert`."""
    special = {"seeds": [convert(120 + i) for i in range(4)], "q": convert(1), **BOUNDARIES}
    special |= {name: [convert(1)] * 4 for name in ("signature", "initial", "terms")}
    names = inspect.signature(function).parameters
    return {name: special.get(name, convert(127)) for name in names if name not in SWITCHES}


def label(function):
    return f"{function.__module__}.{function.__name__}"


@pytest.mark.parametrize("function", FUNCTIONS, ids=label)
def test_a_non_integer_is_a_type_error_that_names_the_argument(function):
    arguments = good_arguments(function)
    for name in arguments:
        for bad in 5.0, "5", None, Fraction(5), gmpy2.mpfr(5), np.float64(5):
            if bad is not None or name != "mod":
                with pytest.raises(TypeError, match=rf"^{name} must be"):
                    function(**arguments | {name: bad})


@pytest.mark.parametrize("function", FUNCTIONS, ids=label)
def test_a_value_out_of_range_is_a_value_error_that_names_the_argument(function):
    arguments = good_arguments(function)
    limited = {"mod"} if function.__name__ in ANY_INDEX else {"m", "n", "mod"}
    for name in limited & set(arguments):
        for bad in [-1, -(10**5000)] + [0] * (name == "mod"):
            with pytest.raises(ValueError, match=rf"^{name} must be at least"):
                function(**arguments | {name: bad})


@pytest.mark.parametrize("function", FUNCTIONS, ids=label)
def test_numpy_and_gmpy2_integers_never_wrap(function):
    def call(convert):
        arguments = good_arguments(function, convert)
        return function(**arguments), function(
            **{k: arguments[k] for k in set(arguments) - {"mod"}}
        )

    expected = call(int)
    for kind in np.int8, np.uint8, np.int16, np.int32, np.int64, np.uint64, gmpy2.mpz, gmpy2.xmpz:
        assert call(kind) == expected


def test_the_widest_numpy_integers():
    top, bottom = np.uint64(2**64 - 1), np.int64(-(2**63))
    assert dfib.fib_pair(top, mod=top) == dfib.fib_pair(2**64 - 1, mod=2**64 - 1)
    assert dfib.gibonacci(bottom, bottom, top, mod=97) == dfib.gibonacci(
        -(2**63), -(2**63), 2**64 - 1, mod=97
    )
    assert dfib.spin(3, 2, np.array([2, 3, 5, 7])) == dfib.spin(3, 2, (2, 3, 5, 7))


def test_arguments_are_left_unchanged():
    big = gmpy2.mpz(7) ** 100
    copy = big + 0
    dfib.horadam(5, big, big, big, big, mod=2**70)
    dfib.gibonacci(500, big, big)
    dfib.fib_pair(-big, mod=big)
    assert big == copy


@pytest.mark.parametrize("seeds", [(1, 2, 3), (1, 2, 3, 4, 5), count()])
def test_seeds_are_four(seeds):
    with pytest.raises(ValueError, match="seeds must be four integers"):
        dfib.spin(3, 3, seeds)


@pytest.mark.parametrize("seeds", [(1, 2, 3, 4.0), {1, 2, 3, 4}, b"abcd"])
def test_seeds_are_integers_in_order(seeds):
    with pytest.raises(TypeError, match="seeds must be"):
        dfib.spin(3, 3, seeds)


def test_hosoya_stays_inside_its_triangle():
    with pytest.raises(ValueError, match="n must be at most m"):
        dfib.hosoya(3, 4)


def test_a_boundary_must_give_integers():
    with pytest.raises(TypeError, match=r"along_n\[0\] must be an integer"):
        dfib.double_recurrence(3, 3, along_m=(abs, abs), along_n=(float, float))
