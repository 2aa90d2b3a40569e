"""Which clause of a statement is its claim, and what each of the others is about."""

from collections.abc import Iterator

from dfib._grammar.formula import Call, Iterated, Node, Power, Relation, Series, Variable

_PIECEWISE_LINEAR = ("abs", "min", "max", "mod", "floor", "ceiling")
_CONDITION_OR_CLAIM = (
    "has two readings, as a condition or as the claim: put conditions last, after 'for'"
)


def _names_a_variable(clause: Relation) -> bool:
    return any(isinstance(side, Variable) for side in clause.sides)


def _is_bare(clause: Relation) -> bool:
    return len(clause.sides) == 1 and isinstance(clause.sides[0], Variable)


def _is_announced(clause: Relation) -> bool:
    return clause.is_marked or "with" in clause.joined_by or "where" in clause.joined_by


def _is_about_sequences(clause: Relation) -> bool:
    """Then it reads as a claim, since a condition is linear."""
    return any(
        isinstance(node, Iterated | Power)
        or (isinstance(node, Call) and node.name not in _PIECEWISE_LINEAR)
        for side in clause.sides
        for node in side.walk()
        if node.letters
    )


def _claim_among(clauses: list[Relation]) -> Relation:
    """Returns the first clause or, if the text opens with conditions, the one after them."""
    if not clauses[0].is_marked:
        return clauses[0]
    free = [x for x in clauses if x.signs and not (_is_announced(x) or x.joined_by == ("and",))]
    candidates = [clause for clause in free if clause.is_equation or _is_about_sequences(clause)]
    if not candidates:
        raise clauses[0].error("is a condition, and no equation follows it")
    *earlier, last = candidates
    if _names_a_variable(last) and not _is_about_sequences(last) and last is not free[-1]:
        raise last.error(_CONDITION_OR_CLAIM)
    is_plain = not _names_a_variable(last) or not last.is_equation
    if earlier and not (is_plain and all(map(_names_a_variable, earlier))):
        raise earlier[0].error(_CONDITION_OR_CLAIM)
    return last


def _require_conditions(claim: Relation, clauses: list[Relation]) -> None:
    """Each clause after the claim must plainly narrow its range, and not be a second claim."""
    for place, clause in enumerate(clauses):
        words = set(clause.joined_by)
        if clause.is_equation and words & {"starting", "thereafter"}:
            raise clause.error("has two readings: for one value write 'for', and for a start, >=")
        goes_on = words <= {",", "and"} if place else words == {","} and not clause.is_equation
        is_of_a_variable = "and" not in words and _names_a_variable(clause)
        if clause.is_equation and words != {","}:
            is_of_a_variable = False
        is_named = clause.is_equation and isinstance(clause.sides[0], Variable)
        follows_others = any(map(_is_announced, clauses[:place]))
        if _is_about_sequences(clause) and not (follows_others and (is_named or claim.is_equation)):
            goes_on = is_of_a_variable = False
        if clause.signs and not (_is_announced(clause) or goes_on or is_of_a_variable):
            raise clause.error(
                f"has two readings: for a condition, write ', for {clause.text}'; "
                "for a second claim, prove it on its own"
            )


def subject_of(clause: Relation) -> Node:
    """Returns the side that a word such as `odd` describes."""
    subjects = [side for side in clause.sides if side.letters]
    if len(subjects) != 1:
        raise clause.error("should describe one variable, as in: for n odd, n >= m")
    return subjects[0]


def is_signed(clause: Relation) -> bool:
    """Says whether it lets its variables be negative."""
    return not {"integer", "integers", "negative"}.isdisjoint(clause.qualities)


def _shared(listed: list[Relation]) -> list[Relation]:
    """In `m, n >= 2` and `odd m, n`, what is said of one is said of all."""
    if not listed[1:]:
        return listed
    last, qualities = listed[-1], tuple(word for clause in listed for word in clause.qualities)
    has_parity = not {"odd", "even"}.isdisjoint(listed[0].qualities)
    if last.signs and (has_parity or (qualities and last.joined_by != (",",))):
        raise last.error("has two readings, as it may or may not be meant of the letters before it")
    shared = last._replace(qualities=qualities, at=listed[0].at.through(last.at), is_shared=True)
    return [shared._replace(sides=(clause.sides[0], *last.sides[1:])) for clause in listed]


def _goes_on(listed: list[Relation], clause: Relation) -> bool:
    """Says whether the clause starts with the next letter of a list."""
    is_joined = clause.joined_by in ((",",), ("and",), (",", "and"))
    is_new = all(clause.letters.isdisjoint(each.letters) for each in listed)
    has_own_words = bool(clause.qualities and listed[0].qualities)
    has_own_words |= clause.is_equation or clause.at.plain.startswith(clause.qualities)
    starts_so = any(isinstance(side, Variable) for side in clause.sides[:1])
    return is_joined and is_new and starts_so and not has_own_words


def shared_lists(clauses: list[Relation]) -> Iterator[Relation]:
    """Yields the same clauses, with one of its own for each letter of a list."""
    listed: list[Relation] = []
    for clause in clauses:
        if listed and not _goes_on(listed, clause):
            yield from _shared(listed)
            listed = []
        listed.append(clause)
        if not _is_bare(clause) or clause.at.plain.endswith(clause.qualities):
            yield from _shared(listed)
            listed = []
    yield from _shared(listed)


def _refuse_letters_of_sums(claim: Relation, others: list[Relation]) -> None:
    """A clause cannot reach into a sum, though `k odd` may be meant to."""
    nodes = (node for part in claim.parts for node in part.walk()) if others else ()
    bound = {node.letter for node in nodes if isinstance(node, Iterated | Series)} - claim.letters
    for clause in others:
        if shared := clause.letters & bound:
            raise clause.error(f"is about {min(shared)}, a sum's own letter; write it into the sum")


def _refuse_loose_moduli(claim: Relation, others: list[Relation]) -> None:
    """`n = 1 mod 3` as a condition, and `a != b mod m` anywhere, are likely to be congruences."""
    for clause in (x for x in (claim, *others) if x.signs):
        match clause.sides[-1]:
            case Call("mod", (value, _)) as side if side.at == clause.extents[-1]:
                is_condition = clause is not claim and clause.signs[-1] == "=" and not value.letters
                is_infix = not side.at.plain.startswith("mod")
                if is_infix and (is_condition or clause.signs[-1] == "!="):
                    raise clause.error(
                        "has two readings: for a residue, write as in n mod 3 = 1 or n mod 3 != 1"
                    )


def claim_and_conditions(clauses: list[Relation]) -> tuple[Relation, list[Relation]]:
    claim = _claim_among(clauses)
    if not claim.signs or claim.qualities:
        raise claim.error("should be one equation, LEFT = RIGHT, or a congruence or an inequality")
    for side, sign in zip(claim.extents, claim.signs, strict=False):
        if sign == "!=" and (side.source.plain[side.end] == "!" or not claim.letters):
            cause = "has two readings: for a factorial write n! = 6, and for unequal, F(n) != 6"
            raise claim.error(cause)
    place = clauses.index(claim)
    _require_conditions(claim, clauses[place + 1 :])
    others = [*shared_lists(clauses[:place]), *shared_lists(clauses[place + 1 :])]
    is_for_all = any("all" in clause.joined_by for clause in clauses)
    for clause in others:
        if not clause.sides:
            is_clear = clause.is_marked and set(clause.qualities) <= {"integer", "integers"}
        elif _is_bare(clause):
            is_clear = is_for_all or bool(clause.qualities)
        else:
            is_clear = bool(clause.signs or (clause.qualities and not is_signed(clause)))
        if not is_clear:
            raise clause.error("should be a condition, as in: for m >= n >= 2")
    _refuse_letters_of_sums(claim, others)
    _refuse_loose_moduli(claim, others)
    return claim, others
