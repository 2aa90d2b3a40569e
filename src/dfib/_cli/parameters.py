"""A function's parameters. `inspect` would add a tenth to the time of a short command."""

import re
from typing import Any, NamedTuple


class Parameters(NamedTuple):
    positional: list[str]
    keyword_only: list[str]
    defaults: dict[str, Any]  # of the positional ones


def parameters_of(function: Any) -> Parameters:
    if not hasattr(function, "__code__"):  # the built-in ones have defaults only after their *
        before, _, after = function.__text_signature__.partition("*")
        return Parameters(re.findall(r"\w+", before), re.findall(r"(\w+)=", after), {})
    code = function.__code__
    positional = list(code.co_varnames[: code.co_argcount])
    keyword_only = list(code.co_varnames[code.co_argcount :][: code.co_kwonlyargcount])
    defaults = zip(reversed(positional), reversed(function.__defaults__ or ()), strict=False)
    return Parameters(positional, keyword_only, dict(defaults))
