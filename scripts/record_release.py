"""Prints what the installed dfib offers, as a file for tests/released/.

python scripts/record_release.py > tests/released/VERSION.json
"""

import base64
import contextlib
import inspect
import io
import json
import pickle
import re
from collections.abc import Callable, Iterator
from typing import Any

import dfib
from dfib._cli.main import main

PRIME = 10**9 + 7
BIG = 10**30

# Expressions in dfib's public names. Each result is pickled, and later compared with a fresh one.
STORED = [
    f"forms.fib({BIG})",
    "forms.square_sum(40, (2, 3, 5, 7))",
    f"forms.fib({BIG}) ** 3 - 7 * forms.lucas(-45)",
    f"forms.lucas_u({BIG}, 2, -1)",
    "-forms.lucas_v(-20, 3, 1)",
    f"forms.horadam(50, {BIG}, -1, 5, 6)",
    "forms.linear_recurrence(99, (1, 0, 2, 0), (5, 4, 3, 2, 1, 0))",
    "forms.linear_recurrence(3, (), ())",
    "find_recurrence([0, 1, 2, 5, 12, 29])",
    "recurrence_period(1000, (2,), (1,))",
    "forms.linear_recurrence(40, (2, 1), (1, 2), offset=1)",
    f"(3 * forms.lucas_u({BIG}, 2, -1) + forms.fib(70) + 1) // 7",
    "CFiniteSequence((2, 1), (7, 0, 1), offset=-3)",
    "prove('F(n) = n')",
]


def public_callables() -> Iterator[tuple[str, Callable[..., Any]]]:
    for module in dfib, dfib.forms, dfib.reference, dfib.arrays:
        for name in module.__all__:
            found = getattr(module, name)
            if found is dfib.Integer:  # its methods are gmpy2's
                continue
            if inspect.isclass(found) and module is dfib and not issubclass(found, (tuple, int)):
                for method, function in vars(found).items():
                    if method[0] != "_" and callable(function):
                        yield f"dfib.{name}.{method}", getattr(found, method)
            elif inspect.isroutine(found):
                yield f"{module.__name__}.{name}", found


def signature_of(function: Callable[..., Any]) -> str:
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def help_of(*command: str) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*command, "--help"])
    return text.getvalue()


def arguments_of(command: str) -> str:
    words = []
    for line in re.findall(r"^  (\S.*?)(?:  |$)", help_of(command).split("example:")[0], re.M):
        flags, choices = re.findall(r"(?:^| )(-[-\w]+)", line), re.search(r"{(.*)}", line)
        if flags and choices:
            words += [f"{flags[-1]}={choice}" for choice in choices[1].split(",")]
        elif not choices:
            words += flags or [line]
    return " ".join(words)


def stored(place: int, expression: str) -> dict[str, Any]:
    value = eval(expression, {name: getattr(dfib, name) for name in dfib.__all__})
    data = pickle.dumps(value, place % (pickle.HIGHEST_PROTOCOL + 1))
    entry = {"expression": expression, "text": str(value)}
    if isinstance(value, dfib.ClosedForm):
        entry["residue"] = int(value.mod(PRIME))
    return entry | {"base64": base64.b64encode(data).decode()}


if __name__ == "__main__":
    commands = re.findall(r"^ {2,4}(?!dfib )([a-z][-a-z]*)(?:  |$)", help_of(), re.M)
    record = {
        "signatures": {name: signature_of(function) for name, function in public_callables()},
        "commands": {command: arguments_of(command) for command in commands},
        "pickles": [stored(place, expression) for place, expression in enumerate(STORED)],
    }
    print(json.dumps(record, indent=1))
