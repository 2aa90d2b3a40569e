"""Tokens and errors point into the text as it was typed, however that spells the grammar."""

from random import Random

import pytest

import dfib
from dfib._grammar.lexer import FORMULAS, plain, source_of, tokens_of

MINUS, TIMES = "\N{MINUS SIGN}", "\N{MULTIPLICATION SIGN}"
INVISIBLE, THIN = "\N{ZERO WIDTH SPACE}", "\N{THIN SPACE}"

# Each is typed as one piece, and stands for these tokens.
SPELLINGS = {
    **{x: [x] for x in ("n", "fib", "12", "1_000", "2.5e3", "+", "(", ")", "**", "..", ">=")},
    MINUS: ["-"],
    "\N{EN DASH}": ["-"],
    TIMES: ["*"],
    r"\cdot": ["*"],
    r"\times": ["*"],
    "\N{LESS-THAN OR EQUAL TO}": ["<="],
    "\N{HORIZONTAL ELLIPSIS}": [".."],
    "\N{FULLWIDTH DIGIT ONE}\N{FULLWIDTH DIGIT TWO}": ["12"],
    f"1{INVISIBLE}2": ["12"],
    "²": ["^", "(", "2", ")"],
    "⁻¹⁰": ["^", "(", "-", "10", ")"],
}
GAPS = [";", " ; ", "\t;\n", f"{INVISIBLE};{THIN}", r"\,;", ";$;"]


def tokens(typed):
    return tokens_of(source_of(typed, FORMULAS), FORMULAS)


def test_each_token_knows_what_was_typed_and_where():
    random = Random(1)
    for _ in range(300):
        typed, expected = "", []
        for piece in random.choices(list(SPELLINGS), k=random.randint(1, 6)):
            expected += [(text, piece, len(typed)) for text in SPELLINGS[piece]]
            typed += piece + random.choice(GAPS)
        *found, end = (token for token in tokens(typed) if token.text != ";")
        assert [(x.text, x.at.typed, x.at.place) for x in found] == expected
        assert all(x.at.plain == x.text for x in found)
        assert (end.kind, end.at.typed, end.at.place) == ("end", "", len(typed))


def test_a_span_through_several_tokens_has_all_that_was_typed_between():
    typed = rf"2 \cdot n² {MINUS} 1"
    first, *_, last, _ = tokens(f"${typed}$ ")
    whole = first.at.through(last.at)
    assert (whole.typed, whole.place, whole.plain) == (typed, 1, "2 * n^(2) - 1")


@pytest.mark.parametrize(
    ("typed", "kinds"),
    [
        ("", []),
        ("2n+0x1f", ["number", "name", "mark", "number"]),
        ("1..5", ["number", "mark", "number"]),
        ("G.f.: x", ["label", "name"]),
        ("Expansion of x", ["label", "name"]),
        ("E.g.f. x", ["exponential label", "name"]),
    ],
)
def test_tokens_have_their_kinds(typed, kinds):
    assert [token.kind for token in tokens(typed)] == [*kinds, "end"]


@pytest.mark.parametrize(
    ("typed", "meaning"),
    [
        ("10⁶", "10^(6)"),
        (f" {MINUS}1{THIN}{THIN}000 ", "-1 000"),
        ("$1{,}000$", "1,000"),
        ("2\N{MIDDLE DOT}10³", "2*10^(3)"),
        ("2\N{MIDDLE DOT}5", "2\N{MIDDLE DOT}5"),
        (r"1 \cdots", r"1 \cdots"),
    ],
)
def test_plain_text_respells_only_what_is_sure(typed, meaning):
    assert plain(typed) == meaning


@pytest.mark.parametrize(
    "before", ["", f"n² {MINUS} ", r"2 \cdot n + ", f"n{INVISIBLE}{TIMES}3 + "]
)
@pytest.mark.parametrize(
    ("opening", "culprit", "closing"),
    [
        ("F(", "n²", ")"),
        ("F(", r"n \cdot n", ")"),
        ("2^(", f"1 {MINUS} n{TIMES}n", ")"),
        ("1/(", f"n {MINUS} 7", ")"),
        ("n + ", r"\cdot", " 2"),
        ("n + ", TIMES, " 2"),
        ("n ", "\N{SNOWMAN}", ""),
    ],
)
def test_an_error_quotes_what_was_typed_and_counts_its_characters(
    before, opening, culprit, closing
):
    with pytest.raises(ValueError) as error:
        dfib.CFiniteSequence.parse(before + opening + culprit + closing)
    assert str(error.value).startswith(f"{culprit!r}, at character {len(before + opening) + 1}, ")
