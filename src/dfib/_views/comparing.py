"""Comparing quantities by value, without expanding them."""

from dfib._algebra.expressions import added
from dfib._ladders.recurrence import term_value
from dfib._views.quantities import Quantity, Recurrent, Sum

_PRIME = 2**127 - 1
_DIGITS = 40
_MOST_EXPANDED = 10**8  # digits
_MOST_ORDERS = 200


def _same_sequence(x: Quantity, y: Quantity) -> bool:
    """Their difference has a recurrence as long as both of theirs, so that many zeros decide."""
    if not (isinstance(x, Recurrent) and isinstance(y, Recurrent)):
        return False
    (m, *first), (n, *second) = x.member, y.member
    count = len(x.member[1]) + len(y.member[1])
    if x.member == y.member or abs(m - n) > _MOST_ORDERS or count > _MOST_ORDERS:
        return x.member == y.member
    return all(
        term_value((i + m - min(m, n), first[0], first[1]))
        == term_value((i + n - min(m, n), second[0], second[1]))
        for i in range(count)
    )


def _undecided() -> TypeError:
    return TypeError(
        "dfib cannot decide this for the form of a general recurrence; compare residues or digits"
    )


def sign_of(x: Quantity) -> int:
    try:
        return x.sign()
    except ValueError:
        raise _undecided() from None


def compare(x: Quantity, y: Quantity) -> int:
    """The sign of x - y."""
    if isinstance(x, Sum) and isinstance(y, Sum):
        return Sum(added(x.expression, y.expression, -1)).sign()
    if _same_sequence(x, y):
        return 0
    sign, other_sign = sign_of(x), sign_of(y)
    if sign != other_sign:
        return 1 if sign > other_sign else -1
    try:
        ours, theirs = x.head(_DIGITS)[::-1], y.head(_DIGITS)[::-1]
    except ValueError:
        raise _undecided() from None
    if ours != theirs:
        return sign if ours > theirs else -sign
    if x.head(1)[1] > _MOST_EXPANDED:
        raise _undecided()
    a, b = x.value(), y.value()
    return (a > b) - (a < b)


def are_equal(x: Quantity, y: Quantity) -> bool:
    both_sums = isinstance(x, Sum) and isinstance(y, Sum)
    return (both_sums or x.residue(_PRIME) == y.residue(_PRIME)) and compare(x, y) == 0
