"""Deciding a statement: by a proof, or else by a search, and then against its other readings."""

from contextlib import suppress
from itertools import combinations, islice

from gmpy2 import mpq

from dfib._algebra.work import limited
from dfib._formulas import reporting
from dfib._formulas.boxes import cells_where
from dfib._formulas.cells import orthants
from dfib._formulas.counterexamples import Counterexample, confirmed, search
from dfib._formulas.library import SEQUENCES
from dfib._formulas.primitives import Known
from dfib._formulas.prover import Prover, Suspect
from dfib._formulas.resolving import BINOMIAL_NOTE, has_signed_binomial, with_paris_binomials
from dfib._formulas.ring import Ring
from dfib._formulas.series import SeriesEvaluator
from dfib._formulas.statements import Statement, statement_of
from dfib._formulas.verdict import Verdict
from dfib._grammar.arithmetic import where
from dfib._grammar.formula import FormulaError
from dfib._grammar.second_readings import second_readings

_FIRST_POINTS = 8  # that are tried with numbers before polynomials are
_LAST_POINTS = 30  # that are tried after a proof with provisos
_MOST_SUSPECTS = 200
_MOST_ORTHANTS = 256  # of negative values, that are looked at in case the reader meant them


class _NoPoints(ValueError):
    """The conditions leave nothing to decide."""


def _smallest(statement: Statement, suspects: list[Suspect]) -> Counterexample:
    best = None
    for suspect in sorted(suspects, key=lambda x: statement.size(x.point))[:_MOST_SUSPECTS]:
        if best and statement.size(suspect.point)[0] > statement.size(best.point)[0]:
            break
        if found := confirmed(statement, suspect):
            best = min(best or found, found, key=lambda x: statement.size(x.point))
    if best is None:
        place = where({name: mpq(x) for name, x in suspects[0].point.items()})
        raise ValueError(
            f"the proof fails{place}, but no values were found that refute the statement"
        )
    return best


def _tried_with_numbers(statement: Statement, is_formal: bool) -> Counterexample | None:
    """A proof with provisos must cover something, and the statement may be false outside them.

    A series must converge where it is said to.
    """
    said = frozenset().union(*(each.formula.letters for each in statement.assumptions))
    has_range = is_formal and said.issuperset(statement.parameters)
    result = search(statement, _LAST_POINTS)
    if not result.found and (has_range or not result.points):
        result = search(statement)
    if has_range and result.divergence:
        raise result.divergence
    if not (result.found or result.points):
        raise _NoPoints("no values were found at which the statement is defined and applies")
    return result.found


def _decided_by_proof(statement: Statement) -> Verdict:
    evaluator = SeriesEvaluator(Ring(statement.parameters))
    whole = orthants(statement.starts, statement.signed, statement.falling)
    cells = cells_where(
        statement.conditions, whole, evaluator, statement.claims[0].condition.formula
    )
    if not cells:
        raise _NoPoints("no integers from 0 up satisfy the conditions")
    if statement.parameters and (found := search(statement, _FIRST_POINTS).found):
        return reporting.refutation(statement, found)
    prover = Prover(evaluator, statement.size)
    for claim in statement.claims:
        try:
            prover.prove(claim.condition, cells, claim.modulus)
        except FormulaError:
            if not prover.suspects:
                raise
    if prover.suspects:
        return reporting.refutation(statement, _smallest(statement, prover.suspects))
    is_partial = (
        prover.provisos or statement.assumptions or any(x.modulus for x in statement.claims)
    )
    if is_partial and (found := _tried_with_numbers(statement, evaluator.formal_in is not None)):
        return reporting.refutation(statement, found)
    return reporting.proof(statement, prover, evaluator)


def _decided(statement: Statement) -> Verdict:
    try:
        return _decided_by_proof(statement)
    except _NoPoints:
        raise
    except ValueError as error:
        found, points, _ = search(statement)
        if found:
            return reporting.refutation(statement, found)
        held = "the 1 point that was" if points == 1 else f"all {points:,} points that were"
        tested = f". The statement held at {held} tried" if points else ""
        if isinstance(error, FormulaError):
            raise FormulaError(error.text, error.place, error.cause + tested) from None
        raise ValueError(f"{error}{tested}") from None


def _refuse_a_false_wider_range(statement: Statement) -> None:
    """A statement with `for -n <= k <= n` may be proved from 0, and yet be meant of negative k."""
    names = statement.open_below
    subsets = (x for size in range(len(names)) for x in combinations(names, size + 1))
    with limited():
        for falling in islice(subsets, _MOST_ORTHANTS):
            try:
                verdict = _decided(statement._replace(falling=falling))
            except ValueError:
                continue  # it has no such points, or no meaning there
            if not verdict:
                raise ValueError(
                    f"the range has two readings: it holds if you add {falling[0]} >= 0"
                    f", but its conditions allow negative values too. {verdict}"
                )


def _seems_true(text: str, sequences: Known) -> bool:
    try:
        statement = statement_of(text, sequences)
    except ValueError:
        return False
    try:
        return bool(_decided_by_proof(statement))
    except ValueError:
        found, points, _ = search(statement)
        return found is None and points > 0


def _refuse_a_true_second_reading(
    statement: Statement, refutation: Verdict, sequences: Known
) -> None:
    typed = statement.written.at.source.typed
    with limited():
        for text in second_readings(statement.written, statement.clauses, {*SEQUENCES, *sequences}):
            if _seems_true(text, sequences):
                raise ValueError(
                    f"the statement has two readings. If you mean {text}, write that. "
                    f"As dfib reads {typed}, it is f{str(refutation)[1:]}"
                )


def _differs_for_pari(statement: Statement, verdict: Verdict) -> bool:
    naturals = {name for name, start in statement.starts.items() if start >= 0} - {
        *statement.signed
    }
    if not any(has_signed_binomial(x, naturals) for each in statement.claims for x in each.parts):
        return False
    claims = [
        x._replace(left=with_paris_binomials(x.left), right=with_paris_binomials(x.right))
        for x in statement.claims
    ]
    with suppress(ValueError), limited():
        return _decided(statement._replace(claims=claims)) != verdict
    return False


def verdict_on(text: str, sequences: Known) -> Verdict:
    statement = statement_of(text, sequences)
    if verdict := _decided(statement):
        _refuse_a_false_wider_range(statement)
    else:
        _refuse_a_true_second_reading(statement, verdict, sequences)
    if _differs_for_pari(statement, verdict):
        return Verdict(verdict.counterexample, f"{verdict}\nNote: {BINOMIAL_NOTE}")
    return verdict
