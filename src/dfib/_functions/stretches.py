"""The recurrence that each function has along each of its arguments, at any stride."""

from collections.abc import Iterator
from itertools import pairwise
from math import factorial
from typing import Any, NamedTuple, TypeAlias

from dfib._algebra.terms import backwards
from dfib._arithmetic.integers import least_residue, multiply
from dfib._functions.fibonacci import lucas
from dfib._functions.recurrences import linear_recurrence

Signature: TypeAlias = tuple[int, ...]

_MOST_STRIDED_ORDER = 64


class _Roots(NamedTuple):
    """sign phi^power and its conjugate, which are one root if the power is 0."""

    sign: int
    power: int

    def signature(self, step: int, modulus: int | None) -> Signature:
        sign, k = self.sign if step & 1 else 1, self.power * step
        if k == 0:
            return (sign,)
        trace = lucas(k, mod=None if abs(k) < 90 else modulus)
        return sign * (int(trace) if trace.bit_length() < 64 else trace), 1 if k & 1 else -1


_F, _BACK, _TWICE, _CROSS = _Roots(1, 1), _Roots(1, -1), _Roots(1, 2), _Roots(-1, 2)
_ONE, _ALTERNATE = _Roots(1, 0), _Roots(-1, 0)

# Read off the formulas of `forms`. The constant comes last, where stepping it is free.
_ONE_INDEX = {
    **dict.fromkeys(("fib", "lucas", "gibonacci"), (_F,)),
    **dict.fromkeys(("weighted_sum", "triangle_sum", "square_sum"), (_F, _F, _ONE)),
    "fib_convolution": (_F, _F),
}

# Where the index is below the other one, and from there on.
_TWO_INDICES = {
    **{
        (name, index): ((_CROSS, _ONE), (_F,))
        for name in ("double_fib", "spin", "hosoya")
        for index in "mn"
    },
    **{("rectangle_sum", index): ((_CROSS, _ONE, _ONE, _F, _F), (_F, _ONE)) for index in "mn"},
    ("double_fib_ab", "m"): ((_BACK,), (_F,)),
    ("double_fib_ab", "n"): ((_CROSS, _ONE), (_TWICE, _ALTERNATE)),
}

_LINEAR_ARGUMENTS = ("g0", "g1", "a", "b", "w0", "w1")


class Stretch(NamedTuple):
    """Values of an argument along which a function has one recurrence: that of the roots, or,
    before the stride is taken, the signature. With neither, it has none that is known."""

    span: range
    roots: tuple[_Roots, ...] = ()
    signature: Signature = ()

    def order(self) -> int:
        return len(self.signature) + sum(2 if roots.power else 1 for roots in self.roots)

    def stride_bits(self) -> int:
        """About the most that a term can gain over the one before."""
        growing = self.signature or any(roots.power for roots in self.roots)
        return (
            abs(self.span.step) * (1 + sum(map(abs, self.signature))).bit_length() * bool(growing)
        )

    def factors(self, modulus: int | None) -> list[Signature] | None:
        step = self.span.step
        if self.roots:
            return [roots.signature(step, modulus) for roots in self.roots]
        signature = self.signature
        if signature and step < 0:
            signature = backwards(signature, modulus)
        if not signature or (abs(step) > 1 and len(signature) > _MOST_STRIDED_ORDER):
            return None
        return [signature if abs(step) == 1 else _strided(signature, abs(step), modulus)]


def _strided(signature: Signature, step: int, modulus: int | None) -> Signature:
    """The signature of the roots' powers, by Newton's identities between it and their sums.

    Those divide by 1 to d in turn, so residues are taken modulo d! times the modulus.
    """
    order = len(signature)
    wider = None if modulus is None else modulus * factorial(order)
    sums = [order]
    for k in range(1, order):
        sums.append(k * signature[k - 1] + sum(map(multiply, signature, sums[:0:-1])))
    sums = [linear_recurrence(k * step, signature, sums, mod=wider) for k in range(1, order + 1)]
    strided: list[int] = []
    for k in range(1, order + 1):
        rest = sums[k - 1] - sum(map(multiply, strided, reversed(sums[: k - 1])))
        strided.append(least_residue(rest, wider) // k)
    return tuple(strided)


def _cut(span: range, *bounds: int) -> Iterator[range]:
    """In order, the parts of the span that lie wholly below each bound or wholly not."""
    rising = span.step > 0
    places = (-((span.start - bound + (not rising)) // span.step) for bound in bounds)
    edges = [0, *sorted(max(0, int(place)) for place in places), None]
    return filter(None, (span[first:end] for first, end in pairwise(edges)))


def stretches(name: str, arguments: dict[str, Any], varying: str) -> Iterator[Stretch]:
    """A stretch also ends wherever the argument may become invalid, so that a call finds out."""
    span = arguments[varying]
    if varying in _LINEAR_ARGUMENTS:
        yield Stretch(span, (_ONE, _ONE))
    elif (name, varying) in _TWO_INDICES:
        other = arguments["n" if varying == "m" else "m"]
        below, above = _TWO_INDICES[name, varying]
        for part in _cut(span, 0, other, other + 1):
            yield Stretch(part, below if part.start < other else above)
    elif varying == "n" and name in _ONE_INDEX:
        yield from (Stretch(part, _ONE_INDEX[name]) for part in _cut(span, 0))
    elif varying == "n" and ("signature" in arguments or "q" in arguments):
        signature = (
            (arguments["p"], -arguments["q"]) if "q" in arguments else arguments["signature"]
        )
        first = len(arguments.get("initial", signature)) - len(signature)
        for part in _cut(span, 0, first):
            yield Stretch(part, signature=() if 0 <= part.start < first else signature)
    else:
        yield Stretch(span)
