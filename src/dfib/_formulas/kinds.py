"""What kind of definition a text is, from its tokens and its clauses."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

from dfib._formulas.library import FUNCTIONS, SEQUENCES
from dfib._formulas.rules import index_in, uses
from dfib._grammar.formula import Call, FormulaError, Node, Relation, Variable, error_at
from dfib._grammar.parser import Parser

GENERATING_VARIABLES = ("x", "z", "q", "t")


@dataclass(frozen=True)
class GeneratingFunction:
    formula: Node
    name: str
    unlabelled: Relation | None  # if it is as in P(x) = ..., which may be meant as a formula


@dataclass(frozen=True)
class Signature:
    """Mathematica's LinearRecurrence."""

    call: Call
    name: str = "a"


@dataclass(frozen=True)
class BareFormula:
    formula: Node
    index: str
    start: int | None
    name: str = "a"


@dataclass(frozen=True)
class RuleWithValues:
    relation: Relation
    values: list[Relation]
    name: str
    index: str
    start: int | None


Kind: TypeAlias = GeneratingFunction | Signature | BareFormula | RuleWithValues


def _refuse_a_list_of_terms(parser: Parser) -> None:
    tokens = list(islice((token for token in parser.tokens if token.text != "-"), 5))
    are_numbers = [token.kind for token in tokens[::2]] == ["number"] * 3
    commas = [x for x in tokens[1::2] if x.at.source.plain.startswith(", ", x.at.start)]
    if are_numbers and len(commas) == 2:
        cause = "starts a list of terms: find_recurrence, or dfib find-recurrence, guesses its rule"
        raise error_at(parser.tokens[0].at.through(tokens[-1].at), cause)


def refuse_other_relations(clauses: list[Relation]) -> None:
    """A definition has only equations and bounds."""
    for clause in clauses:
        is_plain = set(clause.qualities) <= {"integer", "integers"} and not clause.modulus
        if not is_plain or (clause.qualities and not clause.signs) or {"|", "!="} & {*clause.signs}:
            raise clause.error("cannot be part of a definition, whose only condition is a start")


def refuse_subscripted_terms(formula: Node) -> None:
    """F_1 is a variable to the grammar, and a term to most readers."""
    for node in (
        x for x in formula.walk() if isinstance(x, Variable) and x.name in formula.letters
    ):
        if node.name[0] in SEQUENCES and node.name[-1].isdigit():
            term = f"{node.name[0]}({node.name[1:].lstrip('_')})"
            raise node.error(f"has two readings: write {term}, or n for a variable")


def _the_variable(main: Relation) -> str:
    parts = (node for side in main.sides for node in side.walk())
    free = [node for node in parts if isinstance(node, Variable) and node.name in main.letters]
    for node in free:
        if node.name != free[0].name:
            cause = f"is a second variable; a sequence has one, which here is {free[0].name}"
            raise node.error(cause)
        refuse_subscripted_terms(node)
    return free[0].name if free else "n"


def _start_of(conditions: list[Relation], index: str) -> int | None:
    """Returns the first index that conditions such as `for n > 2` or `for 3 <= n` allow."""
    starts = []
    for condition in conditions:
        match condition.sides, condition.signs:
            case ((Variable(name), low), (">" | ">=" as sign,)) | (
                (low, Variable(name)),
                ("<" | "<=" as sign,),
            ) if name == index:
                starts.append(index_in(low) + (len(sign) == 1))
            case _:
                cause = f"must say where the rule starts, as in: for {index} >= 2"
                raise condition.sides[0].error(cause)
    return max(starts, default=None)


def _is_function_of(node: Node, index: str) -> bool:
    """Says whether it is as A(x), with a name that is the user's own."""
    match node:
        case Call(name, (Variable(argument),)):
            return argument == index and (len(name) == 1 or name not in FUNCTIONS)
    return False


def kind_of(text: str, known: Collection[str]) -> Kind:
    parser = Parser(text)
    _refuse_a_list_of_terms(parser)
    if (label := parser.label()) and label.kind == "exponential label":
        raise error_at(label.at, "cannot be read: give the ordinary generating function, or a rule")
    parser.functions = {*FUNCTIONS, *known, *parser.defined_names()}
    clauses = parser.clauses()
    refuse_other_relations(clauses)
    conditions = [x for x in clauses if x.is_marked or (x.signs and not x.is_equation)]
    if not (relations := [clause for clause in clauses if clause not in conditions]):
        raise FormulaError("", 0, "has no formula")
    main = next((relation for relation in relations if relation.letters), relations[0])
    values = [relation for relation in relations if relation is not main]
    left, right, index = main.sides[0], main.sides[-1], _the_variable(main)
    calls = [part.name for part in left.walk() if isinstance(part, Call) and main.signs]
    name = next(iter([call for call in calls if call not in FUNCTIONS] + calls), "a")
    if len(main.sides) > 2 or (main.signs and not calls):
        raise left.error("should be a definition, as in: a(n) = 2*a(n-1) + 1, a(0) = 0")

    kind: Kind
    is_series = index in GENERATING_VARIABLES and (not main.signs or name.isupper())
    if not (label or main.signs) and isinstance(right, Call) and right.name == "LinearRecurrence":
        kind = Signature(right)
    elif label or (is_series and not uses(right, name) and not values):
        if main.signs and not _is_function_of(left, index):
            raise left.error(f"should be the generating function alone, as in: A({index}) = ...")
        kind = GeneratingFunction(right, name, main if main.signs and not label else None)
    elif not main.signs:
        kind = BareFormula(right, index, _start_of(conditions, index))
    else:
        return RuleWithValues(main, values, name, index, _start_of(conditions, index))
    if conditions and not isinstance(kind, BareFormula):
        cause = "is a condition, which goes with a formula in n; to start later, give an offset"
        raise conditions[0].error(cause)
    if values:
        raise values[0].sides[0].error("is unexpected: initial values go with a rule for a(n)")
    return kind
