"""The command line's own reading of signatures, against `inspect`."""

import inspect

import pytest

import dfib
from dfib._cli.parameters import parameters_of
from dfib._functions.catalogue import CATALOGUE


@pytest.mark.parametrize("name", CATALOGUE)
def test_parameters_are_those_of_the_signature(name):
    function = getattr(dfib, name)
    everything = inspect.signature(function).parameters.values()
    positional = [p for p in everything if p.kind is not p.KEYWORD_ONLY]
    assert parameters_of(function) == (
        [p.name for p in positional],
        [p.name for p in everything if p.kind is p.KEYWORD_ONLY],
        {p.name: p.default for p in positional if p.default is not p.empty},
    )
