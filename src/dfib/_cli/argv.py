"""Putting the arguments of a command line in the shape that argparse needs."""

import re
from collections.abc import Collection, Sequence

# The options that take no value.
_FLAGS = {"-h", "--help", "--version", "--full", "--formula", "--count-digits", "--at-least"}
_FLAGS |= {"--upper", "--no-diagonal"}
_LISTS = ("--seeds", "--signature", "--initial")
_TEXTUAL = ("term", "describe", "prove")


class UsageError(Exception):
    pass


def suggestion(argument: str, choices: Collection[str]) -> str:
    from difflib import get_close_matches

    near = get_close_matches(argument.replace("fibonacci", "fib"), choices, 1, 0.65)
    return f"; did you mean {near[0]}?" if near else ""


def _is_option(argument: str) -> bool:
    return re.match(r"-[-a-zA-Z]", argument) is not None


def _lists_joined(argv: Sequence[str]) -> list[str]:
    """The shell splits 2, 3, 5, 7 and 2 3 5 7 unless they are quoted."""
    joined, rest = [], list(argv)[::-1]
    while rest:
        joined.append(argument := rest.pop())
        if argument in _LISTS and rest:
            parts = [rest.pop()]
            bare = argument == "--seeds" and not re.search("[,; ]", parts[0])
            while rest and not _is_option(rest[-1]):
                if not (parts[-1].endswith(",") or (bare and len(parts) < 4)):
                    break
                parts.append(rest.pop())
            joined.append(" ".join(parts))
    return joined


def arranged(given: Sequence[str], commands: Collection[str]) -> list[str]:
    """Puts the subcommand first, in its own spelling."""
    argv, place = _lists_joined(given), 0
    while place < len(argv) and _is_option(argument := argv[place]):
        if argument in ("-h", "--help", "--version"):
            return [argument]
        place += 1 if argument in _FLAGS or "=" in argument or re.match("-o.", argument) else 2
    if place >= len(argv):
        raise UsageError("a COMMAND is required; dfib --help lists them")
    command = argv.pop(place).lower().replace("_", "-")
    if command not in commands:
        hint = suggestion(command, commands) or "; dfib --help lists them"
        raise UsageError(f"{command[:40]!r} is not a command{hint}")
    # argparse takes -1e3 or -n^2 for an option, but not with a space in front.
    negative = r"-([^-a-zA-Z]|[^-oh].*[-+*/^(=])|-[nx]$" if command in _TEXTUAL else r"-[^-a-zA-Z]"
    return [command] + [
        " " + argument
        if re.match(negative, argument) and before not in ("-o", "--output")
        else argument
        for before, argument in zip(["", *argv], argv, strict=False)
    ]
