"""Indices that are tied: each is a t + r, for one t, with a small a and r."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

MOST_STEP = 256
MOST_START = 1 << 14


class Progression(NamedTuple):
    """The index step t + start."""

    step: int
    start: int


class Tie(NamedTuple):
    t: int
    progressions: list[Progression]


def ratio(index: int, base: int, slack: int) -> Fraction | None:
    """A ratio of small numbers that takes `base` to within `slack` of `index`, or None.

    Any that is close is a convergent of the continued fraction.
    """
    if abs(index - base) <= slack:
        return Fraction(1)
    if abs(index.bit_length() - base.bit_length()) > MOST_STEP.bit_length():
        return None
    a, b, p, q, p_before, q_before = index, base, 1, 0, 0, 1
    while b:
        whole, a, b = int(a // b), b, a % b
        p, q, p_before, q_before = whole * p + p_before, whole * q + q_before, p, q
        if max(p, q) > MOST_STEP:
            return None
        if p and b <= slack * q:  # b is |q index - p base|
            return Fraction(p, q)
    return None


def tie(indices: Sequence[int], ratios: Sequence[Fraction]) -> Tie:
    """From the ratio of each index to the first."""
    first_step = lcm(*(r.denominator for r in ratios))
    t, steps = indices[0] // first_step, [int(r * first_step) for r in ratios]
    return Tie(t, [Progression(a, int(n - a * t)) for a, n in zip(steps, indices, strict=True)])
