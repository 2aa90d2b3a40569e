"""The shapes that a list of terms comes in, and the commands that take text."""

import io
import json
import re
import shlex
import sys
from contextlib import suppress
from random import Random
from unittest import mock

import pytest
from gmpy2 import mpz

from dfib._cli.main import main
from dfib._cli.shapes import listing
from dfib._cli.sources import Source

PELL = "--signature=2,1 --initial=0,1\n"
PELL_FROM_1 = "--signature=2,1 --initial=1,2 --offset=1\n"
TERMS = [1, 2, 5, 12, 29, 70]


@pytest.fixture
def run(capsys, monkeypatch):
    def run(line, data=b""):
        stream = io.BufferedReader(io.BytesIO(data.encode() if isinstance(data, str) else data))
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(stream))
        return main(shlex.split(line)), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "text",
    ["0, 1, 2, 5, 12, 29, ...", "0 1 2 5 12 29.", "{0, 1, 2, 5, 12, 29, \u2026}", "0,1\n2,5\n12,29",
     "Pell numbers\n0, 1, 2,\n5, 12, 29.", "The first 6 terms:\n0\n1\n2\n5\n12\n29\n...",
     "%I A000129\n%S A000129 0,1,2,\n%T A000129 5,12,29\n%N A000129 Pell 1 2\n%O A000129 0,3",
     '["0", "1", "2", "5", "12", "29"]', "0;1;2;5;12;2.9\u00d710^1"],
)  # fmt: skip
def test_lists(run, text):
    assert run("find-recurrence", text) == (0, PELL, "")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le", "utf-16-be"])
def test_encodings(run, encoding):
    data = "Suite de Pell, d\u00e9but\r\n0\r\n1\r\n2\r\n5\r\n3\u00d74\r\n"
    assert run("find-recurrence", (data + "29").encode(encoding)) == (0, PELL, "")


@pytest.mark.parametrize("mark", [" ", "\t", ",", ";"])
@pytest.mark.parametrize("header", ["", "n{}a(n)\n"])
def test_index_and_value(run, mark, header, tmp_path):
    text = header.format(mark) + "".join(f"{n}{mark}{a}\n" for n, a in enumerate(TERMS, 1))
    (tmp_path / "b.txt").write_text(text)
    assert run("find-recurrence -", text) == (0, PELL_FROM_1, "")
    assert run(f"find-recurrence {shlex.quote(str(tmp_path / 'b.txt'))}")[1] == PELL_FROM_1
    assert run(f"linear-recurrence 6 {PELL_FROM_1}")[1] == "70\n"


@pytest.mark.parametrize("kind", ["plain", "bfile", "csv", "json"])
def test_our_own_output(run, kind):
    for command, first in ("lucas-u 1..9 2 -1", PELL_FROM_1), ("lucas-u 0..9 2 -1", PELL):
        found = run("find-recurrence", run(f"{command} --format {kind}")[1])[1]
        assert found == (first.replace(" --offset=1", "") if kind == "plain" else first)


@pytest.mark.parametrize(
    ("command", "text", "cause"),
    [
        ("find-recurrence", "".join(f"1,{k}00\n" for k in range(1, 7)), "one number or two"),
        ("find-recurrence", "".join(f"{k} 000\n" for k in range(1, 7)), "one number or two"),
        ("find-recurrence", "0,1\n2,2\n4,5\n6,13\n", "of a table or of a list"),
        ("find-recurrence", "0,0,1\n1,1,1\n2,1,2\n3,2,3\n", "of a table or of a list"),
        ("find-recurrence", "n,value\n0,1\n2,2\n", "needs the index 1"),
        ("find-recurrence", "Pell: 0 1 2\n5 12 29", "'Pell:' is not a number"),
        ("find-recurrence", "2 3 5 7 11 13 17", "7 terms read; they can show one of order up to 2"),
        ("fib -", "1\t100", "two columns"),
        ("fib -", "12 144", "two columns"),
    ],
)
def test_what_would_be_misread(run, command, text, cause):
    status, output, error = run(command, text)
    assert (status, output) == (1, "") and cause in error


@pytest.mark.parametrize(
    ("cell", "residue", "note"),
    [("(4)", 3, "minus sign"), ("2024-01-05", 9, "like a date"), ("1.23457E+15", 5, "rounded")],
)
def test_a_spreadsheets_numbers_get_a_note(run, cell, residue, note):
    for found in run("fib - --mod 10", cell), run(f"fib '{cell}' --mod 10"):
        assert found[:2] == (0, f"{residue}\n") and note in found[2]


def test_a_column_with_a_title_from_a_file(run, tmp_path):
    (tmp_path / "n.csv").write_text("index\n10\n1 000\n")
    assert run(f"fib {shlex.quote(str(tmp_path / 'n.csv'))} --mod 100") == (0, "55\n75\n", "")
    assert "no file has that name" in run("find-recurrence missing.txt")[2]


def test_guessing_modulo_a_prime(run):
    assert run("find-recurrence 1,3,2,6,4,5 --mod 7")[1] == "--signature=3 --initial=1\n"


def test_a_view_in_json_says_what_it_is(run):
    assert json.loads(run("fib 100 --count-digits --format json")[1]) == {
        "n": "100", "value": "21", "digits": "21"
    }  # fmt: skip
    records = json.loads(run("fib 12..13 --leading 1 --format json")[1])
    assert [(x["value"], x["leading"]) for x in records] == [("1", "1"), ("2", "2")]


def test_term_and_describe(run):
    assert run("term 'G.f.: x/(1-2x-x^2).' 1..3 --format bfile")[1] == "1 1\n2 2\n3 5\n"
    assert run("term -n^2 3")[1] == "-9\n"
    assert run("term 'n*3^(n-4)' 1e9 --offset 3 --trailing 3")[1] == "000\n"
    facts = json.loads(run("describe 'a(n) = 2a(n-1), a(1) = 3' --format json")[1])
    assert (facts["terms"][:2], facts["offset"], facts["signature"]) == (["3", "6"], "1", ["2"])
    assert run("term 'n!' 3")[0] == run("describe 'n +'")[0] == 2


def test_the_statuses_of_prove(run):
    let = "--let 'T(n) = T(n-1) + T(n-2) + T(n-3), T(0) = T(1) = 0, T(2) = 1'"
    assert run(f"prove '2*Sum_{{k=0..n}} T(k) = T(n+2) + T(n) - 1' {let}")[0] == 0
    assert run(f"prove 'U(n) = T(n+4) + T(n)' {let} --let 'U(n) = 2*T(n+3)'")[0] == 0
    assert run("prove 'F(n) = n'")[:2] == (
        1,
        "False at n = 2: the left side is 1, and the right side is 2.\n",
    )
    assert run("prove 'gcd(F(n), F(n+1)) = 1'")[0] == run("prove 'F(n'")[0] == 2


def read(text):
    """The terms, the offset and the notes, by way of the same decoding as a file's."""
    notes = []
    stream = io.TextIOWrapper(io.BufferedReader(io.BytesIO(text.encode())))
    with mock.patch.object(sys, "stdin", stream):
        found = listing(Source().lines("terms"), notes.append)
    return found.terms, found.offset, notes


def table(mark, header, changed=None, row="{n},{a}"):
    """TERMS from the index 1, with other patterns for the rows in `changed`."""
    rows = [(changed or {}).get(n, row).format(n=n, a=a) for n, a in enumerate(TERMS, 1)]
    return "\n".join([header, *rows] if header else rows).replace(",", mark) + "\n"


@pytest.mark.parametrize("mark", ",;\t")
@pytest.mark.parametrize("header", ["", "n,value", "n,value,", "day,rabbits", "a(n),n >= 1"])
@pytest.mark.parametrize("place", [1, 3, 6])
def test_one_trailing_separator(mark, header, place):
    assert read(table(mark, header, {place: "{n},{a},"})) == (TERMS, 1, [])


@pytest.mark.parametrize("mark", ",;")
@pytest.mark.parametrize("row", ["{n},{a},", "{n},{a},,", '"{n}","{a}",""'])
def test_a_trailing_separator_on_every_row(mark, row):
    for header in "n,value", "n,value,", "day,rabbits", "n,value,remark":
        assert read(table(mark, header, row=row)) == (TERMS, 1, [])
    with pytest.raises(ValueError, match=r"line 1: .* of a table or of a list; .* header"):
        read(table(mark, "", row=row))


@pytest.mark.parametrize("mark", ",;\t ")
@pytest.mark.parametrize("header", ["", "n,value", "day,rabbits"])
@pytest.mark.parametrize("place", [1, 3, 6])
@pytest.mark.parametrize("row", ["{n},", "{n}", ",{a}", '{n},""', "{n},NA", "{n},#N/A"])
def test_a_missing_cell_is_named(mark, header, place, row):
    with pytest.raises(ValueError, match=f"^line {place + bool(header)}: "):
        read(table(mark, header, {place: row}))


@pytest.mark.parametrize("mark", ",;\t")
@pytest.mark.parametrize(
    ("header", "row"),
    [("value,n", "{a},{n}"), ("Pell,Index", "{a},{n}"), ("a(n),k", "{a},{n}"),
     (",value", "{n},{a}"), ('"","n","value"', '"1{n}",{n},{a}'), ("id,n,value", "1{n},{n},{a}"),
     ("m,n,value", "{n},7,{a}"), ("n,remark,value", "{n},,{a}"), ("n,value,remark", "{n},{a},")],
)  # fmt: skip
def test_columns_are_found_by_name(mark, header, row):
    assert read(table(mark, header, row=row)) == (TERMS, 1, [])


def test_an_index_that_was_passed_over_gets_a_note():
    terms, offset, [note] = read(table(",", "value,day", row="{a},{n}"))
    assert (terms, offset) == (TERMS, 0) and "column 2" in note
    terms, offset, [note] = read(table(",", "n", row="{a}"))
    assert (terms, offset) == (TERMS, 0) and "only an index" in note


@pytest.mark.parametrize("command", ["find-recurrence", "fib -"])
@pytest.mark.parametrize(
    "mark",
    ["n/a", "N/A", "NA", "NaN", "null", "None", "?", "-", "#N/A", "#n/a", "#NV", "<NA>", "inf",
     "n.a.", '"NA"', '""'],
)  # fmt: skip
def test_a_missing_first_value_is_not_a_title(run, command, mark):
    for header, place in ("", 1), ("value\n", 2):
        status, output, error = run(command, f"{header}{mark}\n2\n5\n12\n29\n70\n169\n")
        assert (status, output) == (1, "") and f"error: line {place}: " in error


@pytest.mark.parametrize(
    "title", ["one", "l2", "about 1", "a(0)=0", "n/a (lost)", "value\nnot seen"]
)
def test_a_title_that_could_be_data_gets_a_note(title):
    terms, _, [note] = read(table(",", title, row="{a}"))
    assert terms == TERMS and f"{title.splitlines()[-1]!r} was taken for a title" in note


@pytest.mark.parametrize("mark", ",;\t|")
@pytest.mark.parametrize("blank", [",", ",,", '"",""'])
def test_a_spreadsheets_blank_rows_and_separator(mark, blank):
    header = f"sep=,\nPell numbers,\n{blank}\nn,value"
    text = table(mark, header, {3: blank + "\n{n},{a}", 6: "{n},{a}\n" + blank})
    assert read(text) == (TERMS, 1, [])


def test_blank_rows_in_a_column(run):
    assert run("fib -", "sep=;\nn;\n10;\n;\n12;\n") == (0, "55\n144\n", "")
    assert "two columns" in run("fib -", "sep=,\n1,000\n")[2]
    terms, _, [note] = read("1,\n2,\n,\n12,\n,\n")
    assert terms == [1, 2, 12] and note.startswith("line 3: ',' was skipped")


@pytest.mark.parametrize("mark", ",;\t ")
@pytest.mark.parametrize("ending", ["", ","])
@pytest.mark.parametrize(
    "indices",
    [(1, 2, 3, 5, 6, 7), (1, 2, 2, 3, 4, 5), (0, 2, 4, 6, 8, 10), (6, 5, 4, 3, 2, 1),
     (2, 3, 5, 7, 11, 13), (1, 1, 1, 1, 1, 1)],
)  # fmt: skip
def test_indices_that_do_not_rise_by_one(run, mark, ending, indices):
    text = "".join(f"{n}{mark}{a}{ending}\n" for n, a in zip(indices, TERMS, strict=True))
    assert re.search("line [0-9]: .* by one", run("find-recurrence", text)[2])


def test_pairs_that_repeat_are_a_list_with_a_note():
    terms, offset, [note] = read("1,1\n0,-1\n-1,0\n" * 3)
    assert (terms, offset) == ([1, 1, 0, -1, -1, 0] * 3, 0) and "read as one list" in note


def test_a_table_without_its_line_breaks_gets_a_note(run):
    pairs = "0 1 1 2 2 4 3 8 4 16"
    for found in (
        run(f"find-recurrence {pairs}"),
        run("find-recurrence", pairs),
        run("find-recurrence", "0,1,2,3,4\n1,2,4,8,16"),
    ):
        assert "note: terms = all 10 numbers, though half of them rise by one" in found[2]


@pytest.mark.parametrize(
    "text",
    ["1,2,\n3,4,\n5,6", "1,0,0,\n1,0,1,\n1,1,2", "0,1,2,\n5,12,29,70", "\t0, 1, 2,\n\t5, 12,\n29",
     "1,,\n2,,\n5,,", "0\t1\t2\t\n5\t12\t29\t\n70",
     "Pell numbers, first terms\n0, 1,\n2, 5,\n12, 29",
     "a,b,c,d:\n1,2,4,8", "0,0,0,\n1,1,1,\n2,2,2,\n3,3,3,\n4,4,4"],
)  # fmt: skip
def test_lists_that_resemble_tables(text):
    assert read(text) == (list(map(int, re.findall("[0-9]+", text))), 0, [])


@pytest.mark.parametrize(
    ("text", "terms", "offset"),
    [
        ('[{"a":1},{"a":2}]', [1, 2], 0),
        ('[{"value":5,"n":3},{"n":4,"value":8}]', [5, 8], 3),
        ('[{"n":3,"value":5,"id":"#3"},{"n":4,"value":8,"id":"#4"}]', [5, 8], 3),
        ("%S A000001 1,2,4\n%V A000001 1,-2,4\n%O A000001 1,2", [1, -2, 4], 1),
    ],
)
def test_records_and_entries(text, terms, offset):
    assert read(text) == (terms, offset, [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[{"n":1,"value":1},{"n":2,"value":null}]', "record 2: .* has no value"),
        ('[{"a":1},{"a":2,"b":3}]', "record 2: .* same keys"),
        ('[{"a":1},2]', "record 2: .* same keys"),
        ('[{"a":1,"a":2}]', "same key twice"),
        ('[{"a":1\n2}]', "line 2: .* not valid JSON"),
        pytest.param('[{"a":' + "[" * 200_000, "nested too deeply", id="nested"),
        ("%S A000001 1,2,\n4,8\n%T A000001 16", "line 2: .* outside"),
        ("%S A000001 1,2\n%S A000002 3,4", "line 2: .* one entry"),
        ("n,value,value\n0,1,2\n1,2,3", "line 1: .* just one"),
        ("n,value\n0,1\n1,2,378", "line 3: .* 3 cells"),
        ("n,value,next\n0,1,2,\n1,5,\n2,5,12,", "line 3: .* fills 2 of"),
        ("n,value\n0\n1\n2", "line 2: .* fills 1 of"),
        ("0,1,2\n5,12,\n70,169,408", "line 2: .* empty place"),
        ("0\t1\t2\n\t12\t29\n70\t169\t408", "line 2: .* empty place"),
        ("0,1,2,\n5,,\n70,169,408", "line 2: .* empty place"),
        ("1,1\n2,2\n5,3\n12,4", "line 1: .* of a table or of a list"),
    ],
)
def test_what_would_be_dropped(text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


def damaged_table(random):
    """A table with one fault, and what it holds. A lost value makes the terms unknowable."""
    offset, count = random.choice([0, 1, -3, 98]), random.randint(6, 12)
    terms = [random.randint(-9, 99) * random.choice([1, 1, 1001]) for _ in range(count)]
    header = random.choice([[], ["n", "value"], ["value", "n"], ["day", "count"], ["k", "a(n)"]])
    order = -1 if header[:1] == ["value"] else 1
    rows = [[str(n), str(a)][::order] for n, a in enumerate(terms, offset)]
    place, fault = random.randrange(1, count - 1), random.randrange(7)
    if fault == 0:
        rows[random.randrange(count)][random.randrange(2)] = random.choice(["", "NA", "?", '""'])
    elif fault == 1:
        del rows[random.randrange(count)][random.randrange(2)]
    elif fault == 2:
        rows[place : place + 1] = random.choice([[], [rows[place]] * 2])
    elif fault == 3:
        rows.insert(place, ["", ""])
    for row in {4: [random.choice(rows)], 5: rows}.get(fault, []):
        row.append("")
    mark = random.choice([",", ", ", ";", "\t", " "])
    return "\n".join(map(mark.join, [header, *rows])), terms, offset


def test_a_damaged_table_gives_the_right_terms_or_an_error():
    random, accepted = Random(1), 0
    for _ in range(2000):
        text, terms, offset = damaged_table(random)
        with suppress(ValueError):
            assert read(text)[:2] == (terms, offset), text
            accepted += 1
    assert accepted > 1000


def test_any_text_gives_terms_or_an_error():
    pieces = [*'01259,,;\t \n\n\n"#[]{}:.-|', "n", "value", "NA", "sep=", "%S ", '[{"a":', "}]"]
    random = Random(1)
    for _ in range(3000):
        text = "".join(random.choices(pieces, k=random.randint(1, 14)))
        with suppress(ValueError):
            assert all(isinstance(term, mpz) for term in read(text)[0])
