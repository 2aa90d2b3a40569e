"""Stretches of an argument along which a function has one recurrence, at any stride."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from dfib import _functions
from dfib._algebra.records import LinearRecurrence
from dfib._algebra.terms import backwards
from dfib._arithmetic.aliases import Signature
from dfib._functions.fibonacci import lucas


class Roots(NamedTuple):
    """sign phi^power and its conjugate, which are one root if the power is 0."""

    sign: int
    power: int

    def signature(self, step: int, modulus: int | None) -> Signature:
        sign, k = self.sign if step & 1 else 1, self.power * step
        if k == 0:
            return (sign,)
        trace = lucas(k, mod=None if abs(k) < 90 else modulus)
        return sign * (int(trace) if trace.bit_length() < 64 else trace), 1 if k & 1 else -1


PHI, OVER_PHI = Roots(1, 1), Roots(1, -1)
PHI_SQUARED, MINUS_PHI_SQUARED = Roots(1, 2), Roots(-1, 2)
ONE, MINUS_ONE = Roots(1, 0), Roots(-1, 0)


def count_of(span: range) -> int:
    return max(0, -((span.start - span.stop) // span.step))


class Stretch(NamedTuple):
    """Values of an argument along which a function has one recurrence: that of the roots, or,
    before the stride is taken, the signature. With neither, it has none that is known.

    `source` is the recurrence as it was given, if the values are plainly its terms.
    """

    span: range
    roots: tuple[Roots, ...] = ()
    signature: Signature = ()
    source: LinearRecurrence | None = None

    def order(self) -> int:
        return len(self.signature) + sum(2 if roots.power else 1 for roots in self.roots)

    def stride_bits(self) -> int:
        """About the most that a term can gain over the one before."""
        growing = self.signature or any(roots.power for roots in self.roots)
        return (
            abs(self.span.step) * (1 + sum(map(abs, self.signature))).bit_length() * bool(growing)
        )

    def _repays_a_signature(self) -> bool:
        """Whether the exact values past the first d cost more than the d power sums from which a
        strided signature is found. Each costs about as much as its index."""
        order, span = self.order(), self.span
        rest = span[order:]
        farthest = max(abs(rest.start), abs(rest.stop))
        return count_of(rest) * farthest >= order * order * abs(span.step)

    def factors(self, modulus: int | None) -> list[Signature] | None:
        step = self.span.step
        if self.roots:
            return [roots.signature(step, modulus) for roots in self.roots]
        signature = self.signature
        if signature and step < 0:
            signature = backwards(signature, modulus)
        if not signature:
            return None
        if abs(step) != 1:
            if modulus is None and not self._repays_a_signature():
                return None
            signature = _functions.recurrence_runs.strided(signature, abs(step), modulus)
        return [signature]


def _cut(span: range, *bounds: int) -> Iterator[range]:
    """In order, the parts of the span that lie wholly below each bound or wholly not."""
    rising = span.step > 0
    places = (-((span.start - bound + (not rising)) // span.step) for bound in bounds)
    edges = [0, *sorted(max(0, int(place)) for place in places), None]
    return filter(None, (span[first:end] for first, end in pairwise(edges)))


# A cutter cuts the range of one argument into stretches, given all the arguments and its name. A
# stretch also ends wherever the argument may become invalid, so that a call finds out.
Cutter: TypeAlias = Callable[[dict[str, Any], str], Iterator[Stretch]]


def unknown(arguments: dict[str, Any], varying: str) -> Iterator[Stretch]:
    yield Stretch(arguments[varying])


def linear(arguments: dict[str, Any], varying: str) -> Iterator[Stretch]:
    yield Stretch(arguments[varying], (ONE, ONE))


def with_roots(*roots: Roots) -> Cutter:
    """A constant comes last, where stepping it is free."""
    return lambda arguments, varying: (Stretch(part, roots) for part in _cut(arguments[varying], 0))


def by_side(below: tuple[Roots, ...], above: tuple[Roots, ...]) -> Cutter:
    """For m or n: the roots where it is below the other one, and from there on."""

    def cutter(arguments: dict[str, Any], varying: str) -> Iterator[Stretch]:
        other = arguments["n" if varying == "m" else "m"]
        for part in _cut(arguments[varying], 0, other, other + 1):
            yield Stretch(part, below if part.start < other else above)

    return cutter


def of_lucas_sequence(arguments: dict[str, Any], varying: str) -> Iterator[Stretch]:
    signature = arguments["p"], -arguments["q"]
    return (Stretch(part, signature=signature) for part in _cut(arguments[varying], 0))


def of_signature(arguments: dict[str, Any], varying: str) -> Iterator[Stretch]:
    source = LinearRecurrence(
        arguments["signature"], arguments["initial"], arguments.get("offset", 0)
    )
    order = max((lag for lag, c in enumerate(source.signature, 1) if c), default=0)
    first = source.offset + len(source.initial) - order  # of the terms that the signature needs
    for part in _cut(arguments[varying], source.offset, first):
        is_given = part.start < first and first > source.offset
        yield Stretch(part, signature=() if is_given else source.signature[:order], source=source)
