"""The examples in the docstrings, the README and docs/."""

import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import pytest
from support import run_python

import dfib
from dfib._cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(text, id=f"{page.name}-{number}")
        for page in PAGES
        for number, text in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)
        )
    ]


def run_examples(text):
    names = {name: getattr(dfib, name) for name in dfib.__all__} | {"dfib": dfib}
    test = doctest.DocTestParser().get_doctest(text, names, "example", None, 0)
    return doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)


def test_docstrings():
    attempted = 0
    for found in pkgutil.walk_packages(dfib.__path__, "dfib."):
        if found.name in (
            "dfib._system.posix",
            "dfib._system.windows",
        ):  # one for each system
            continue
        module = importlib.import_module(found.name)
        failed, tried = doctest.testmod(module, extraglobs={"forms": dfib.forms})
        assert failed == 0, found.name
        attempted += tried
    assert attempted >= 30


@pytest.mark.parametrize("text", blocks("pycon"))
def test_python_examples(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = run_examples(text)
    assert attempted > failed == 0


@pytest.mark.parametrize("text", blocks("console"))
def test_command_line_examples(text, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for example in text.split("$ dfib ")[1:]:
        line, expected = example.split("\n", 1)
        if line.startswith("plot"):
            pytest.importorskip("matplotlib")
        status = main(shlex.split(line))
        assert "".join(capsys.readouterr()) == expected
        assert (status != 0) == expected.startswith("dfib: error")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.slow
def test_the_search_on_a_local_cluster():
    pytest.importorskip("distributed")
    (program,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/jobs.md").read_text("utf-8"), re.S
    )
    program += "            print(set(client.run(dfib.get_threads).values()))\n"
    program += "            print(search(client, 2**32 - 10**4, 2**32 + 10**4, 10**4))\n"
    assert run_python(program).stdout.splitlines() == [
        "[17, 41, 251, 257, 733, 1063, 1621, 123863, 508771]",
        "{1}",
        "[]",
    ]
