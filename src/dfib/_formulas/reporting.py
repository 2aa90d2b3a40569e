"""The words of a verdict."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import count, islice

from gmpy2 import mpq

from dfib._algebra.rationals import height
from dfib._formulas import annihilators, ring
from dfib._formulas.annihilators import Annihilator
from dfib._formulas.boxes import Box, Reduction
from dfib._formulas.cells import Cell
from dfib._formulas.counterexamples import Counterexample, Point
from dfib._formulas.linear import Linear, variable
from dfib._formulas.prover import MOST_POINTS, Dominance, ExactQuotient, Induction, Prover, Step
from dfib._formulas.ring import Element, Ring, Value, as_mpq
from dfib._formulas.series import SeriesEvaluator
from dfib._formulas.statements import Statement
from dfib._formulas.verdict import Verdict
from dfib._views.typesetting import multiple, signed_sum

_SHOWN_ORDER, _SHOWN_CHARACTERS = 40, 400  # of a recurrence
_SHOWN_BOXES = 12


def _shown(x: Value) -> str:
    if not isinstance(x, Element) and x.denominator != 1:
        return f"{_shown(x.numerator)}/{_shown(x.denominator)}"
    text = str(x if isinstance(x, Element) else mpq(x))
    return text if len(text) <= 200 else f"{text[:20]}...{text[-20:]}"


def _values(point: Point) -> str:
    return ", ".join(f"{name} = {_shown(x)}" for name, x in point.items())


def refutation(statement: Statement, found: Counterexample) -> Verdict:
    point, claim, (left, right, *modulus) = found
    places = [claim.at.plain] if statement.written.signs[1:] else []
    places += [claim.entry] if claim.entry else []
    reason = "".join(f"in {place}, " for place in places)
    reason += f"the left side is {_shown(left)}, and the right side is {_shown(right)}"
    if modulus and claim.sign != "|":
        reason += f", which differ modulo {_shown(modulus[0])}"
    exact = {v: Fraction(int(x.numerator), int(x.denominator)) for v, x in point.items()}
    values = {name: x.numerator if x.denominator == 1 else x for name, x in exact.items()}
    return Verdict(
        values, f"False at {_values(point)}: {reason}." if point else f"False: {reason}."
    )


def _in_axes(x: Linear, letters: Mapping[str, str]) -> str:
    summands = [multiple(str(slope), letters[axis]) for axis, slope in sorted(x.slopes.items())]
    return signed_sum([*summands, _shown(x.constant)] if x.constant else summands)


def _opening(cell: Cell) -> tuple[dict[str, str], str]:
    """Returns the axes' letters, and the indices in them. New letters are t1, t2 and so on."""
    (axes, indices), fresh = cell, (f"t{i}" for i in count(1))
    letters = {axis: axis if indices[axis] == variable(axis) else next(fresh) for axis in axes}
    written = {name: _in_axes(x, letters) for name, x in indices.items()}
    return letters, ", ".join(f"{name} = {text}" for name, text in written.items() if text != name)


def _polynomial(a: Annihilator, values: Ring) -> str:
    if a.order > _SHOWN_ORDER or height(a.rational) > _SHOWN_CHARACTERS:
        return f"a polynomial of degree {a.order:,}"
    unknown = next(
        x for x in ("X", "Z", *(f"X{i}" for i in range(32))) if x not in values.parameters
    )
    powers = ["", unknown, *(f"{unknown}^{k}" for k in range(2, a.order + 1))]
    pairs = zip(a.rational.coeffs(), powers, strict=False)
    factors = [(signed_sum([multiple(str(as_mpq(c)), x) for c, x in pairs if c][::-1]), 1)]
    for factor, times in a.symbolic.items():
        factors.append((values.written(annihilators.cleared(values, factor), unknown), times))
    shown = [f"({x})^{k}" if k > 1 else f"({x})" for x, k in factors if x != "1"]
    text = "*".join(shown) or "1"
    text = text[1:-1] if len(shown) == 1 and text[-1] == ")" else text
    is_short = len(text) <= _SHOWN_CHARACTERS
    return f"the polynomial {text}" if is_short else f"a polynomial of degree {a.order}"


def _of_box(box: Box, letters: Mapping[str, str], values: Ring) -> str:
    pairs = list(zip(letters.values(), box.orders(), strict=True))
    orders = ", ".join(f"{order} in {letter}" for letter, order in pairs)
    sides = ", ".join(f"0 <= {letter} < {order}" for letter, order in pairs)
    recurrences = (
        f"\n  Along {letters[axis]}, the recurrence has {_polynomial(each, values)}."
        for axis in letters
        if (each := box.shape.along.get(axis))
    )
    return f"the order is {orders}, so the box is {sides}." + "".join(recurrences)


def _described(step: Step, values: Ring) -> str:
    letters, where = _opening(step.cell)
    match step:
        case _ if not letters:
            return f"The point {where} was checked on its own." if where else "It has no indices."
        case Box():
            text = _of_box(step, letters, values)
        case Reduction(_, first):
            axis, order = letters[first.name], first.count
            text = f"the order in {axis} is always at most {order}, so {axis} < {order} will do."
        case Induction(_, axis):
            text = f"induction on {letters[axis]} leaves a first value and a step."
        case ExactQuotient(_, recurrence):
            text = f"the quotient is an integer, since it has {_polynomial(recurrence, values)}."
        case Dominance(_, recurrence, settled):
            text = (
                f"the difference has {_polynomial(recurrence, values)}. Its largest roots settle "
                f"its sign from {_values(settled)} on, and the earlier terms were checked."
            )
    return f"Where {where}, {text}" if where else text[0].upper() + text[1:]


def _points_in(step: Step) -> int:
    if isinstance(step, Box):
        return step.size()
    return step.points if isinstance(step, ExactQuotient | Dominance) else 0


def _factors_of(divisors: Iterable[Element]) -> Iterator[str]:
    for x in divisors:
        yield from (f"{x.ring.written(factor)} != 0" for factor, _ in ring.factors(x.top))


def _domain(statement: Statement, provisos: Iterable[str]) -> str:
    groups: dict[str, list[str]] = {}
    for name, start in statement.starts.items():
        groups.setdefault("" if name in statement.signed else f" >= {start}", []).append(name)
    ranges = [", ".join(names) + bound for bound, names in groups.items()]
    kinds = [f"all integers {' and '.join(ranges)}"] if ranges else []
    if "" in groups and ranges[1:]:
        kinds = [f"all integers {each}" for each in ranges]
    if statement.parameters:
        kinds.append(f"all numbers {', '.join(statement.parameters)}")
    conditions = dict.fromkeys([*(clause.text for clause in statement.clauses), *provisos])
    words = {" for ": " and ".join(kinds), " with ": " and ".join(conditions)}
    return "".join(word + text for word, text in words.items() if text)


def proof(statement: Statement, prover: Prover, evaluator: SeriesEvaluator) -> Verdict:
    size = sum(map(_points_in, prover.steps))
    points = "1 point" if size == 1 else f"{size:,} points"
    domain = _domain(statement, [*prover.provisos, *_factors_of(evaluator.divisors)])
    if evaluator.formal_in:
        domain += f", as a formal series in {evaluator.formal_in[0]} and so wherever it converges"
    steps = sorted(prover.steps, key=lambda x: -x.size() if isinstance(x, Box) else -MOST_POINTS)
    lines = dict.fromkeys(_described(step, evaluator.ring) for step in steps[:_SHOWN_BOXES])
    for text, each in islice(evaluator.recurrences.items(), _SHOWN_BOXES):
        lines[f"The terms of {text} have {_polynomial(each, evaluator.ring)}."] = None
    if steps[_SHOWN_BOXES:]:
        lines[f"The other {len(steps) - _SHOWN_BOXES:,} cases are smaller."] = None
    return Verdict(None, "\n".join([f"Proved{domain}, by checking {points}.", *lines]))
