"""The sign, length, first digits and last digits of a member of a recurrent sequence."""

from typing import Any, NamedTuple

from gmpy2 import remove

from dfib._algebra.cancelling import Parts, parts
from dfib._arithmetic.aliases import Term
from dfib._arithmetic.flint_access import using_flint
from dfib._arithmetic.integers import power
from dfib._integer import mpz
from dfib._ladders.recurrence import is_within, term_residue, term_value
from dfib._views.balls import scaled_sum
from dfib._views.digits import decimal
from dfib._views.ends import bits_in, head_and_length, require_precision
from dfib._views.ends import tail as tail_of_expression

_QUICK_BITS = 1 << 20  # a value this long is found sooner than FLINT is imported

# Whether to split by residue class, and the digits to spare, in each attempt.
_ATTEMPTS = ((False, 12), (True, 12), (True, 100), (True, 1000))


class Head(NamedTuple):
    negative: bool
    digits: str
    length: int


def _of_value(value: int, count: int) -> Head:
    return Head(value < 0, *head_and_length((value, (), 1), count))


def _between(low: int, high: int, shift: int, count: int) -> Head | None:
    """The head of every number whose magnitude over 10^shift has its floor from low to high."""
    if (low < 0) != (high < 0):
        return None
    first, last = (decimal(abs(mpz(end)), (), 1) for end in (low, high))
    if not count < len(first) == len(last) or first[:count] != last[:count]:
        return None
    return Head(low < 0, first[:count], int(len(first) + shift))


def _beside_a_round_number(flint: Any, whole: Parts, count: int, bits: int) -> Head | None:
    """For c 10^(jn) plus far less, such as 10^n - 1, where only the sign of the rest can decide."""
    constant, members, denominator = whole
    powers = [m for m in members if len(m[1]) == 1 and m[1][0] > 1 and remove(m[1][0], 10)[0] == 1]
    if not powers:
        return None
    n, (root,), (factor,) = largest = max(powers)
    places, sign = count + denominator.bit_length() + 2, 1 if factor > 0 else -1
    exact, inexact = divmod(abs(factor) * power(10, places), denominator)
    shift, others = n * remove(root, 10)[1] - places, [m for m in members if m is not largest]
    rest = scaled_sum(flint, constant, others, sign * denominator, bits, shift)
    if inexact or rest is None:
        return None
    return _between(sign * (exact + rest[0]), sign * (exact + rest[1]), shift, count)


def _enclosed(whole: Parts, count: int, bits: int) -> Head | None:
    with using_flint(bits * max(len(signature) for _, signature, _ in whole.members)) as flint:
        found = scaled_sum(flint, *whole, bits, None)
        if found is None:
            return None
        low, high, shift = found
        certain = _between(low, high + 1, shift, count)  # a negative number's floor is further out
        return certain or _beside_a_round_number(flint, whole, count, bits)


def _is_short(member: Term, count: int) -> bool:
    """Whether the whole value is the quicker way to `count` of its digits."""
    if is_within(member, _QUICK_BITS // len(member[1]) + 16 * bits_in(count)):
        return True
    return count > _QUICK_BITS and head(member, 1).length <= count  # most of it cancels


def head(member: Term, count: int) -> Head:
    """With the first `count` digits. They are certain, or this is a ValueError."""
    if _is_short(member, count):
        return _of_value(term_value(member), count)
    require_precision(bits_in(count))
    for split, guard in _ATTEMPTS:
        if guard == _ATTEMPTS[0][1]:
            whole = parts(member, split=split)
        if not whole.members:
            return _of_value(whole.constant // whole.denominator, count)
        if found := _enclosed(whole, count, bits_in(count + guard)):
            return found
    try:
        return _of_value(term_value(member), count)
    except (OverflowError, MemoryError):
        raise ValueError(
            "these digits cannot be made certain: the value is too large to compute, and is too "
            "near a round number, or its order times k is too large, for ball arithmetic"
        ) from None


def is_negative(member: Term) -> bool:
    return min(member[1] + member[2]) < 0 and head(member, 1).negative


def sign(member: Term) -> int:
    if is_negative(member):
        return -1
    return 1 if term_residue(member, 2**61 - 1) or head(member, 1).digits != "0" else 0


def tail(member: Term, count: int) -> str:
    """The last `count` digits of the absolute value."""
    if _is_short(member, count):
        return tail_of_expression((term_value(member), (), 1), count)
    require_precision(bits_in(count))
    modulus = power(10, count)
    rest = term_residue(member, modulus)
    digits = decimal(modulus - rest if rest and is_negative(member) else rest, (), 1)
    if len(digits) < count:  # the zeros in front are the value's only if it is longer
        digits = digits.zfill(min(count, head(member, 1).length))
    return digits
