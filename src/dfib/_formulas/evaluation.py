"""The value of an expanded formula at a point, straight from the definitions."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from math import lcm
from typing import TypeAlias

from gmpy2 import comb, mpq

from dfib._algebra.work import spend, spend_on_product
from dfib._formulas.library import PARI, Named
from dfib._functions.recurrences import horadam, linear_recurrence
from dfib._grammar import numbers
from dfib._grammar.literals import MAX_BITS, NumberError, too_large
from dfib._grammar.tree import Node, error_at

Point: TypeAlias = dict[str, mpq]
Function: TypeAlias = Callable[[Point], mpq]

MOST_SUMMANDS = 200_000  # that the sums of one formula add up, in all
_SHORT_BITS = 2048
_MOST_KEPT_BITS = 1 << 30  # of partial sums; past this, each sum keeps only its latest


def _whole(x: mpq, what: str) -> int:
    if x.denominator != 1:
        raise NumberError(f"has {what} that is not a whole number")
    return int(x)


def _mod(x: mpq, m: mpq) -> mpq:
    if m == 0:
        raise NumberError("divides by zero")
    return x % m


def _binomial(x: mpq, lower: mpq) -> mpq:
    """x (x - 1) ... (x - k + 1) / k!, which is 0 for a negative k."""
    k = _whole(lower, "a lower index")
    if x.denominator == 1 and x >= 0:
        k = min(k, int(x) - k)
    if k < 0:
        return mpq(0)
    if k * (numbers.bits_of(x) + k.bit_length()) > MAX_BITS:
        raise too_large()
    if x.denominator == 1:
        return mpq(comb(int(x), k))
    return reduce(numbers.product, ((x - i) / (i + 1) for i in range(k)), mpq(1))


def _paris_binomial(x: mpq, lower: mpq) -> mpq:
    return _binomial(x, x - lower if x.denominator == 1 and lower <= x < 0 else lower)


def _horadam(index: mpq, w0: mpq, w1: mpq, p: mpq, q: mpq) -> mpq:
    n, trace, norm = _whole(index, "an index"), _whole(p, "a p"), _whole(q, "a q")
    if abs(n) * ((abs(trace) + abs(norm)).bit_length() - 1) > MAX_BITS:
        raise too_large()
    if n < 0 and abs(norm) != 1:  # q^k W(-k) has the same recurrence
        if norm == 0:
            raise NumberError("has a negative index, where it is not defined")
        return _horadam(-index, w0, p * w0 - w1, p, q) / numbers.power(q, -index)
    scale = lcm(int(w0.denominator), int(w1.denominator))
    return mpq(horadam(n, (w0 * scale).numerator, (w1 * scale).numerator, trace, norm), scale)


def _term_of(named: Named) -> Callable[[mpq], mpq]:
    signature = named.sequence.signature()
    initial = [int(a.p) for a in named.sequence.terms(named.sequence.length)]
    growth = sum(map(abs, signature)).bit_length() - 1

    def term(index: mpq) -> mpq:
        n = _whole(index, "an index")
        if n < named.offset and not named.goes_back:
            raise NumberError(f"is not defined before its first index, {named.offset}")
        spend(len(signature) * (len(signature) + n.bit_length()) // 8)
        if abs(n - named.offset) * growth > MAX_BITS:
            raise too_large()
        try:
            return mpq(linear_recurrence(n, signature, initial, offset=named.offset))
        except ValueError:
            raise NumberError(f"is not defined before its first index, {named.offset}") from None

    return term


_OPERATIONS: dict[str, Callable[..., mpq]] = {
    "multiply": lambda *factors: reduce(numbers.product, factors),
    "divide": numbers.quotient,
    "power": numbers.power,
    "factorial": numbers.factorial,
    "mod": _mod,
    "floor": lambda x: x - x % 1,
    "abs": abs,
    "min": min,
    "max": max,
    PARI: _paris_binomial,
    "binomial": _binomial,
    "horadam": _horadam,
}


@dataclass
class _PartialSums:
    """Those of the first few terms, and the sum of the first `count`."""

    kept: list[mpq] = field(default_factory=lambda: [mpq(0)])
    count: int = 0
    latest: mpq = field(default_factory=mpq)


class Evaluator:
    """Makes functions of formulas. They keep their partial sums, and share one limit on them.

    A lower limit on indices and exponents keeps a search quick.
    """

    def __init__(self, most_summands: int = MOST_SUMMANDS, most_index: int = MAX_BITS) -> None:
        self._most_summands, self._most_index = most_summands, most_index
        self._summands = self._kept_bits = 0

    def function(self, node: Node) -> Function:
        spend(1)
        if node.kind == "number":
            return lambda point: node.value
        if node.kind == "variable":
            return lambda point: point[node.value]
        parts = [self.function(child) for child in node.children]
        if node.kind == "add":
            return _added(list(zip(node.value, parts, strict=True)))
        if node.kind == "either":
            return lambda point: parts[1 if parts[0](point) >= 0 else 2](point)
        if node.kind == "given":
            return _guarded(node, *parts)
        if node.kind == "sum":
            return self._summation(node, *parts)
        operation = _OPERATIONS.get(PARI if node.value is PARI else node.kind) or _term_of(
            node.value
        )
        return _applied(node, operation, parts, self._most_index)

    def _summation(self, node: Node, low: Function, high: Function, summand: Function) -> Function:
        others = [name for name in node.children[2].variables() if name != node.value]
        known: dict[tuple[mpq, ...], _PartialSums] = defaultdict(_PartialSums)

        def total(point: Point) -> mpq:
            first, last = low(point), high(point)
            if first.denominator != 1 or last.denominator != 1:
                raise error_at(node, "has a bound that is not a whole number")
            sums, count = known[(first, *map(point.get, others))], max(0, int(last - first) + 1)
            spend(2)
            if count < len(sums.kept):
                return sums.kept[count]
            if count < sums.count:
                sums.count, sums.latest = len(sums.kept) - 1, sums.kept[-1]
            self._summands += count - sums.count
            if self._summands > self._most_summands:
                raise error_at(node, f"is too long a sum; the limit is {MOST_SUMMANDS:,} terms")
            while sums.count < count:
                term = summand(point | {node.value: first + sums.count})
                sums.count, sums.latest = sums.count + 1, _plus(sums.latest, term)
                if self._kept_bits <= _MOST_KEPT_BITS:
                    sums.kept.append(sums.latest)
                    self._kept_bits += numbers.bits_of(sums.latest)
            return sums.latest

        return total


def _plus(x: mpq, y: mpq) -> mpq:
    """A sum of fractions takes a gcd of their denominators, which costs many products."""
    if (bits := min(x.denominator, y.denominator).bit_length()) > _SHORT_BITS:
        spend_on_product(8 * bits)
    spend(1 + x.numerator.bit_length() // 20_000)
    return x + y


def _added(signed: list[tuple[int, Function]]) -> Function:
    def value(point: Point) -> mpq:
        total = mpq(0)
        for sign, part in signed:
            term = part(point) if sign > 0 else -part(point)
            total = total + term if term.denominator == 1 else _plus(total, term)
        spend(len(signed))
        return total

    return value


def _guarded(node: Node, condition: Function, body: Function) -> Function:
    def value(point: Point) -> mpq:
        if condition(point) < 0:
            raise error_at(node, f"is not defined{_where(point)}")
        return body(point)

    return value


def _applied(
    node: Node, operation: Callable[..., mpq], parts: list[Function], most_index: int
) -> Function:
    index = {"horadam": 0, "term": 0, "factorial": 0, "power": 1}.get(node.kind)

    def value(point: Point) -> mpq:
        arguments = [part(point) for part in parts]
        try:
            if most_index < MAX_BITS and index is not None and abs(arguments[index]) > most_index:
                raise too_large()
            found = operation(*arguments)
        except NumberError as error:
            raise error_at(node, f"{error}{_where(point)}") from None
        long_division = node.kind in ("mod", "floor") or found.denominator != 1
        bits = max(map(numbers.bits_of, (found, *arguments) if long_division else (found,)))
        spend_on_product(2 * bits if long_division else bits // 2)
        return found

    return value


def _where(point: Point) -> str:
    shown = [f"{name.partition('#')[0]} = {value}" for name, value in point.items()]
    return f" (at {', '.join(shown)})" if shown else ""
