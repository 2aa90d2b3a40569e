"""What each release offered still works. A file in released/ was recorded from that release."""

import base64
import inspect
import json
import pickle
import pkgutil
import re
from pathlib import Path

import pytest

import dfib
from dfib._cli.main import main

RELEASES = [
    json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("released/*.json"))
]


def entries(kind):
    return [entry for release in RELEASES for entry in release[kind].items()]


@pytest.mark.parametrize(("name", "text"), entries("signatures"))
def test_a_signature_gains_only_optional_parameters(name, text):
    released = inspect.signature(eval(f"lambda {text[1:-1]}: None")).parameters
    current = inspect.signature(pkgutil.resolve_name(name)).parameters
    for position, old in enumerate(released.values()):
        new = current[old.name]
        assert (new.kind, new.default) == (old.kind, old.default)
        assert old.kind is old.KEYWORD_ONLY or list(current)[position] == old.name
    assert all(
        current[new].default is not inspect.Parameter.empty for new in current - released.keys()
    )


@pytest.mark.parametrize(("command", "words"), entries("commands"))
def test_a_subcommand_keeps_its_arguments_and_flags(command, words, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    shown = re.findall(r"^  (\S.*?)(?:  |$)", capsys.readouterr().out, re.MULTILINE)
    offered = [re.findall(r"[-\w]+", line) for line in shown]
    for word in words.split():
        assert any(set(word.split("=")) <= set(line) for line in offered), word
    positional = [word for word in words.split() if word[0] != "-"]
    assert shown[: len(positional)] == positional


STORED = [stored for release in RELEASES for stored in release["pickles"]]


def expression_of(stored):
    return stored.get("expression") or f"forms.{stored['function']}(*{stored['arguments']})"


@pytest.mark.parametrize("stored", STORED, ids=lambda stored: expression_of(stored)[:30])
def test_a_stored_result_opens(stored):
    opened = pickle.loads(base64.b64decode(stored["base64"]))
    fresh = eval(expression_of(stored), {name: getattr(dfib, name) for name in dfib.__all__})
    assert (type(opened), opened) == (type(fresh), fresh)
    if "residue" in stored:
        assert opened.mod(10**9 + 7) == stored["residue"]
    if "text" in stored:
        assert str(opened) == str(fresh) == stored["text"]
