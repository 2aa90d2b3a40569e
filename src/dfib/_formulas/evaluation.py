"""The value of a resolved formula at a point, straight from the definitions."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from math import lcm

from gmpy2 import comb, gcd, mpq

from dfib._algebra.rationals import TooLarge
from dfib._algebra.work import spend, spend_on_product
from dfib._formulas import matrices
from dfib._formulas.primitives import (
    Abs,
    Binomial,
    Either,
    Entry,
    Extreme,
    Floor,
    Gcd,
    Given,
    Mod,
    Named,
    Recurrent,
    SquareRoot,
    Term,
)
from dfib._formulas.ring import Element, Ring, Value, as_mpq, floor, is_number, sign
from dfib._functions.recurrences import horadam, linear_recurrence
from dfib._grammar.arithmetic import Arithmetic, Function, Point, bits_of, where
from dfib._grammar.formula import Iterated, Node, Product, Variable
from dfib._grammar.literals import MAX_BITS, NumberError, too_large

MOST_SUMMANDS = 200_000  # that the sums of one formula add up, in all
_SHORT_BITS = 2048
_MOST_KEPT_BITS = 1 << 30  # of partial sums; past this, each sum keeps only its latest


def _whole(x: Value, what: str) -> int:
    if isinstance(x, Element) or x.denominator != 1:
        raise NumberError(f"has {what} that is not a whole number")
    return int(x)


@dataclass
class _PartialSums:
    """This holds the sums of the first few terms, and the sum of the first `count`."""

    kept: list[Value]
    latest: Value
    count: int = 0


class Evaluator(Arithmetic):
    """Its functions keep their partial sums, and share one limit on them.

    A lower limit on indices and exponents keeps a search quick.
    """

    def __init__(
        self, ring: Ring | None = None, most_summands: int = MOST_SUMMANDS, most_index: int = 0
    ) -> None:
        self.ring = ring or Ring()
        self.divisors: list[Element] = []  # those met so far that depend on parameters
        self._most_summands, self._most_index = most_summands, most_index
        self._summands = self._kept_bits = 0

    def plus(self, x: Value, y: Value) -> Value:
        """A sum of fractions takes a gcd of their denominators, which costs many products."""
        if type(x) is type(y) is mpq:
            if y.denominator != 1:
                bits = min(x.denominator, y.denominator).bit_length()
                spend_on_product(8 * bits if bits > _SHORT_BITS else 0)
            spend(1 + x.numerator.bit_length() // 20_000)
        return x + y

    def times(self, x: Value, y: Value) -> Value:
        return self._counted(super().times(x, y)) if type(x) is type(y) is mpq else x * y

    def _counted(self, x: mpq) -> mpq:
        spend_on_product(bits_of(x) // 2 if x.denominator == 1 else 2 * bits_of(x))
        return x

    def note_divisor(self, x: Value) -> None:
        if not is_number(x) and x not in self.divisors:
            self.divisors.append(x)

    def inverse(self, x: Value) -> Value:
        self.note_divisor(x)
        return super().inverse(x)

    def _index(self, x: Value, what: str = "an index") -> int:
        n = _whole(x, what)
        if self._most_index and abs(n) > self._most_index:
            raise too_large()
        return n

    def power(self, base: Value, exponent: Value) -> Value:
        k = self._index(exponent, "an exponent")
        if isinstance(base, Element):
            try:
                return (base if k >= 0 else self.inverse(base)) ** abs(k)
            except TooLarge as error:
                raise NumberError(f"is too large: {error}") from None
        return self._counted(super().power(base, exponent))

    def factorial(self, x: Value) -> mpq:
        self._index(x, "an argument")
        return self._counted(super().factorial(x))

    def _mod(self, x: Value, m: Value) -> Value:
        if m == 0:
            raise NumberError("divides by zero")
        if type(x) is type(m) is mpq:
            spend_on_product(2 * bits_of(x))
            return x % m
        return x - m * floor(x / m)

    def _gcd(self, x: Value, y: Value) -> mpq:
        a, b = (_whole(each, "an argument") for each in (x, y))
        spend_on_product(16 * max(bits_of(x), bits_of(y)))
        return mpq(gcd(a, b))

    def _entry(self, place: int, exponent: Value, *entries: Value) -> Value:
        signature, powers = matrices.recurrence_of_powers(entries, self.times)
        return self._recurrent(len(signature), exponent, *signature, *(x[place] for x in powers))

    def _binomial(self, follows_pari: bool, x: Value, lower: Value) -> Value:
        k = _whole(lower, "a lower index")
        is_whole = not isinstance(x, Element) and x.denominator == 1
        if is_whole and x >= 0:
            k = min(k, int(x) - k)
        elif is_whole and follows_pari and k <= x:
            k = int(x) - k
        if k < 0:
            return mpq(0)
        if k * (k.bit_length() + (0 if isinstance(x, Element) else bits_of(x))) > MAX_BITS:
            raise too_large()
        if is_whole:
            return self._counted(mpq(comb(int(x), k)))
        return reduce(self.times, ((x - i) / (i + 1) for i in range(k)), mpq(1))

    def _recurrent(self, order: int, index: Value, *numbers: Value) -> Value:
        n, signature, terms = self._index(index), list(numbers[:order]), list(numbers[order:])
        if n < 0 and signature[-1] == 0:
            raise NumberError("has a negative index, where it is not defined")
        if order == 2 and all(type(c) is mpq and c.denominator == 1 for c in signature):
            return self._horadam(n, terms, int(signature[0]), -int(signature[1]))
        if n < 0:
            over_last = self.inverse(signature[-1])
            signature = [*(self.times(-c, over_last) for c in signature[-2::-1]), over_last]
            n, terms = order - 1 - n, terms[::-1]
        spend(n * order)
        for _ in range(n + 1 - order):
            terms = [*terms[1:], reduce(self.plus, map(self.times, signature, terms[::-1]))]
        return terms[min(n, order - 1)]

    def _horadam(self, n: int, seeds: Sequence[Value], p: int, q: int) -> Value:
        w0, w1 = seeds
        if abs(n) * ((abs(p) + abs(q)).bit_length() - 1) > MAX_BITS:
            raise too_large()
        if n < 0 and abs(q) != 1:  # q^k W(-k) has the same recurrence
            return self._horadam(-n, (w0, p * w0 - w1), p, q) * self.power(mpq(q), mpq(n))
        if isinstance(w0, Element) or isinstance(w1, Element):
            return w0 * mpq(horadam(n, 1, 0, p, q)) + w1 * mpq(horadam(n, 0, 1, p, q))
        scale = lcm(int(w0.denominator), int(w1.denominator))
        whole = horadam(n, (w0 * scale).numerator, (w1 * scale).numerator, p, q)
        return self._counted(mpq(whole, scale))

    def _term_of(self, named: Named) -> Callable[[Value], mpq]:
        sequence = named.sequence
        signature = sequence.signature()
        initial = [int(a.p) for a in sequence.terms(sequence.length)]
        growth = sum(map(abs, signature)).bit_length() - 1
        too_early = f"is not defined before its first index, {named.offset}"

        def term(index: Value) -> mpq:
            n = self._index(index)
            if n < named.offset and not named.goes_back:
                raise NumberError(too_early)
            spend(len(signature) * (len(signature) + n.bit_length()) // 8)
            if abs(n - named.offset) * growth > MAX_BITS:
                raise too_large()
            if n >= named.offset or (signature and abs(signature[-1]) == 1 and not sequence.delay):
                found = linear_recurrence(n, signature, initial, offset=named.offset)
                return self._counted(mpq(found))
            if sequence.delay:
                raise NumberError(too_early)
            return self._counted(as_mpq(sequence.terms(1, n - named.offset)[0]))

        return term

    def operation(self, node: Node) -> Callable[..., Value]:
        match node:
            case Recurrent(_, signature):
                return partial(self._recurrent, len(signature))
            case Term(_, named):
                return self._term_of(named)
            case Entry(_, _, place):
                return partial(self._entry, place)
            case SquareRoot():
                return self.ring.square_root
            case Gcd():
                return self._gcd
            case Mod():
                return self._mod
            case Floor():
                return floor
            case Binomial(_, _, follows_pari):
                return partial(self._binomial, follows_pari)
            case Abs():
                return lambda x: x if sign(x) >= 0 else -x
            case Extreme(_, _, is_larger):
                return lambda x, y: x if (sign(x - y) >= 0) == is_larger else y
        return super().operation(node)

    def function(self, node: Node) -> Function:
        spend(1)
        match node:
            case Variable(name) if name in self.ring.parameters:
                parameter = self.ring.parameter(name)
                return lambda point: parameter
            case Variable(name):
                return lambda point: point[name]
            case Either(condition, first, second):
                holds, then, otherwise = self.test(condition), *map(self.function, (first, second))
                return lambda point: then(point) if holds(point) else otherwise(point)
            case Given(condition, value):
                return partial(_guarded, node, self.test(condition), self.function(value))
            case Iterated():
                return self._summation(node)
        return super().function(node)

    def test(self, node: Node) -> Callable[[Point], bool]:
        """Says whether the node is at least 0."""
        value = self.function(node)

        def holds(point: Point) -> bool:
            try:
                return sign(value(point)) >= 0
            except NumberError as error:
                raise node.error(f"{error}{where(point)}") from None

        return holds

    def _summation(self, node: Iterated) -> Function:
        """A product is found in the same way."""
        join, empty = (self.times, mpq(1)) if isinstance(node, Product) else (self.plus, mpq(0))
        low, high, summand = map(self.function, node.parts)
        others = sorted(node.body.letters - {node.letter})
        known: dict[tuple[Value, ...], _PartialSums] = defaultdict(
            lambda: _PartialSums([empty], empty)
        )

        def total(point: Point) -> Value:
            first, last = low(point), high(point)
            if any(isinstance(x, Element) or x.denominator != 1 for x in (first, last)):
                raise node.error("has a bound that is not a whole number")
            sums, count = known[(first, *map(point.get, others))], max(0, int(last - first) + 1)
            spend(2)
            if count < len(sums.kept):
                return sums.kept[count]
            if count < sums.count:
                sums.count, sums.latest = len(sums.kept) - 1, sums.kept[-1]
            self._summands += count - sums.count
            if self._summands > self._most_summands:
                raise node.error(f"is too long a sum; the limit is {MOST_SUMMANDS:,} terms")
            while sums.count < count:
                term = summand({**point, node.letter: first + sums.count})
                sums.count, sums.latest = sums.count + 1, join(sums.latest, term)
                if self._kept_bits <= _MOST_KEPT_BITS:
                    sums.kept.append(latest := sums.latest)
                    self._kept_bits += (
                        bits_of(latest) if type(latest) is mpq else 512 * len(latest.top)
                    )
            return sums.latest

        return total


def _guarded(node: Node, holds: Callable[[Point], bool], value: Function, point: Point) -> Value:
    if not holds(point):
        raise node.error(f"is not defined{where(point)}")
    return value(point)
