"""Stretches of an argument along which a function has one recurrence, at any stride."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from dfib._algebra.records import LinearRecurrence
from dfib._arithmetic.aliases import Signature


class Roots(NamedTuple):
    """sign phi^power and its conjugate, which are one root if the power is 0."""

    sign: int
    power: int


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
