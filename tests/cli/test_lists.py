"""The shapes that a list of terms comes in, and the commands that take text."""

import io
import json
import shlex
import sys

import pytest

from dfib._cli.main import main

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
    assert run("prove 'F(m n) = F(n m)'")[0] == run("prove 'F(n'")[0] == 2
