"""The sequence that a definition gives."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from gmpy2 import mpq

from dfib._algebra.cfinite import CFinite
from dfib._algebra.rationals import rational, require_room
from dfib._algebra.work import TooMuchWork, limited
from dfib._formulas import generating, macros, tabulating
from dfib._formulas.kinds import (
    BareFormula,
    GeneratingFunction,
    Kind,
    RuleWithValues,
    Signature,
    kind_of,
)
from dfib._formulas.primitives import Known, Macro, Named
from dfib._formulas.resolving import (
    BINOMIAL_NOTE,
    has_signed_binomial,
    inherited_parameters,
    resolved,
    sequence_of_lists,
    with_paris_binomials,
)
from dfib._formulas.rules import Rule, index_in, number_in
from dfib._grammar.formula import Call, Node, Relation, Variable
from dfib._views.digits import digits_of

_STEPS_BACK = (8, 4, 2, 1)  # that a statement may look before a definition starts
_SEARCHED_TERMS = 2000  # for the first that is not an integer


class Definition(NamedTuple):
    name: str
    named: Named
    note: str = ""


class Citation(NamedTuple):
    name: str
    meaning: Named | Macro
    note: str = ""


def _require_integers(named: Named, name: str) -> None:
    """By Fatou's lemma, they all are if the first terms and the shortest rule's numbers are."""
    sequence, offset, _ = named
    if sequence.numerator.denom() == 1 == sequence.denominator.denom():
        return
    count = sequence.length
    while count < _SEARCHED_TERMS + sequence.length:
        for n, term in enumerate(sequence.terms(count), offset):
            if term.q != 1:
                shown = f" = {term}" if term.height_bits() < 200 else ""
                raise ValueError(
                    f"{name}({digits_of(n)}){shown} is not an integer; "
                    "if the sequence starts later, give its offset"
                )
        count *= 2
    raise ValueError("a term of this sequence is not an integer")


def _as_cited(
    named: Named, falling: Callable[[], CFinite], top: int, rising: Callable[[int], CFinite]
) -> Named:
    """Returns the sequence with the terms before its offset that its definition gives.

    `falling()` has the definition's terms down from number `top`, and `rising(n)` up from index n.
    If the shortest rule does not give all of those, the sequence starts a few terms earlier.
    """
    sequence, offset, _ = named
    with suppress(ValueError):
        if not sequence.delay and sequence.subsequence(-1, top) == falling():
            return named
    for steps in _STEPS_BACK:
        with suppress(ValueError):
            earlier = Named(rising(offset - steps), offset - steps, goes_back=False)
            _require_integers(earlier, "a")
            return earlier
    return named._replace(goes_back=False)


def _values(relations: list[Relation], name: str) -> dict[int, mpq]:
    found: dict[int, mpq] = {}
    for relation in relations:
        *terms, last = relation.sides
        value = number_in(last)
        for term in terms or [last]:
            if not (isinstance(term, Call) and term.name == name and len(term.arguments) == 1):
                raise term.error(f"should be an initial value, as in: {name}(0) = 1")
            if found.setdefault(index_in(term.arguments[0]), value) != value:
                raise term.error("is given two values that contradict each other")
    return found


class _Reader:
    """Gives the sequence of each kind of definition, from one offset."""

    def __init__(
        self, offset: int | None, known: Known, is_cited: bool, for_pari: bool = False
    ) -> None:
        self._offset, self._known = offset, known
        self._is_cited, self._for_pari = is_cited, for_pari
        self.formulas: list[Node] = []  # those that it has resolved

    def _resolved(self, node: Node) -> Node:
        if parameters := inherited_parameters(node, self._known):
            raise node.error(f"has the parameter {min(parameters)}, where a number should be")
        self.formulas.append(found := resolved(node, self._known))
        return with_paris_binomials(found) if self._for_pari else found

    def read(self, kind: Kind) -> Named:
        match kind:
            case GeneratingFunction():
                return self._of_generating_function(kind)
            case Signature(call):
                return self._of_mathematica(call)
            case BareFormula():
                return self._of_bare_formula(kind)
            case RuleWithValues():
                return self._of_rule(kind)

    def _of_generating_function(self, kind: GeneratingFunction) -> Named:
        """Without `G.f.:`, a polynomial P(x) may stand for its coefficients or for its values."""
        named = generating.sequence_of(kind.formula, self._offset)
        if (relation := kind.unlabelled) is None:
            return named
        (index,) = relation.letters
        try:
            tabulating.sequence_of(self._resolved(kind.formula), index, 0)
        except ValueError:
            return named
        values = re.sub(rf"(?<![A-Za-z_]){index}\b", "n", relation.text)
        raise relation.error(f"has two readings: write G.f.: {kind.formula.at.plain} or {values}")

    def _of_mathematica(self, call: Call) -> Named:
        """Its last argument says only how many terms to show, unless it is in braces."""
        has_count = False
        if len(call.arguments) == 3 and not call.at.plain[:-1].rstrip().endswith("}"):
            last = call.arguments[2]
            has_count = isinstance(last, Variable) or (not last.letters and index_in(last) >= 0)
        if len(call.arguments) != 2 and not has_count:
            raise call.error("should be as in: LinearRecurrence[{1, 1}, {0, 1}, 40]")
        return Named(sequence_of_lists(call, *call.arguments[:2]), self._offset or 0)

    def _of_bare_formula(self, kind: BareFormula) -> Named:
        first = (kind.start or 0) if self._offset is None else self._offset
        if kind.start is not None and first < kind.start:
            raise ValueError(
                f"offset must be at least {kind.start}, since the formula starts there"
            )
        rising = partial(tabulating.sequence_of, self._resolved(kind.formula), kind.index)
        named = Named(rising(first), first)
        if not self._is_cited:
            return named
        return _as_cited(named, partial(rising, first - 1, step=-1), -1, rising)

    def _of_rule(self, kind: RuleWithValues) -> Named:
        """With no condition, the rule holds as soon as it has the terms that it needs."""
        name, offset, where = kind.name, self._offset, kind.relation.sides[0]
        values = _values(kind.values, name)
        rule = Rule(kind.relation, name, kind.index, self._resolved)
        order = rule.order
        require_room(order, 0)
        start_of_rule = 0 if kind.start is None else kind.start + rule.top
        first = min(values, default=start_of_rule if offset is None else offset)
        given = next(count for count in range(len(values) + 1) if first + count not in values)
        start = first + order if kind.start is None else max(first + order, start_of_rule)
        if start > first + given:
            raise where.error(f"needs more initial values: give {name}({first + given}) too")
        terms = [rational(values[n]) for n in range(first, start)]
        early, window = terms[: len(terms) - order], terms[len(terms) - order :]
        sequence = rule.solution(window, start).after(early)
        for n, value in values.items():
            if n >= start and (found := sequence.terms(1, n - first)[0]) != rational(value):
                cause = f"gives {name}({n}) = {found}, which contradicts the initial value {value}"
                hint = f"; if the rule starts later, add: for {kind.index} > {n - rule.top}"
                raise where.error(cause + hint if kind.start is None else cause)
        rising = partial(rule.solution_from, window, first)
        if offset is not None and offset < first:
            if early or (order == 0 and kind.start is not None):
                raise ValueError(f"offset must be at least {first}, since the rule starts after it")
            return Named(rising(offset), offset)
        if offset is not None:
            return Named(sequence.subsequence(1, offset - first), offset)
        if early or not (self._is_cited and rule.others):
            return Named(sequence, first, goes_back=not early)
        falling = partial(rule.solution, window[::-1], first - 1, -1)
        return _as_cited(Named(sequence, first), falling, order - 1, rising)


def definition_of(
    text: str, offset: int | None, known: Known, *, is_cited: bool = False
) -> Definition:
    """A sequence that `is_cited` in a statement also says whether it goes back."""
    kind, reader = kind_of(text, known), _Reader(offset, known, is_cited)
    named = reader.read(kind)
    _require_integers(named, kind.name)
    if any(has_signed_binomial(x, x.letters if named.offset >= 0 else ()) for x in reader.formulas):
        with suppress(ValueError), limited():
            if _Reader(offset, known, is_cited, for_pari=True).read(kind) != named:
                return Definition(kind.name, named, BINOMIAL_NOTE)
    return Definition(kind.name, named)


def citation_of(text: str, known: Known) -> Citation:
    """Reads a definition for a statement, where it may have parameters and any terms."""
    try:
        return Citation(*definition_of(text, None, known, is_cited=True))
    except TooMuchWork:
        raise
    except ValueError:
        if (found := macros.macro_of(text, known)) is None:
            raise
    return Citation(*found)
