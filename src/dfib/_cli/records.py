"""Results as lines of plain text, of a b-file, of CSV or of JSON."""

from collections.abc import Sequence
from typing import TypeAlias

from gmpy2 import mpz

from dfib import ClosedForm
from dfib._cli.printer import Printer

Field: TypeAlias = ClosedForm | str | list[mpz] | tuple[mpz, ...] | None


class Records:
    """JSON holds numbers as strings, since readers round big ones, and `many` makes an array."""

    def __init__(self, out: Printer, kind: str, names: Sequence[str], *, many: bool) -> None:
        self._out, self._kind, self._names = out, kind, names
        self._is_array, self._started = many and kind == "json", False

    def _text(self, name: str, field: str | Sequence[mpz] | None) -> str:
        if field is None:
            return {"json": "null", "csv": ""}.get(self._kind, "none")
        if isinstance(field, str):
            quoted = self._kind == "json" or (self._kind == "csv" and "," in field)
            return f'"{field}"' if quoted else field
        if self._kind == "json":
            return "[" + ", ".join(f'"{number}"' for number in field) + "]"
        if self._kind == "plain" and isinstance(field, tuple):  # as the options that take it back
            return f"--{name}=" + ",".join(map(str, field))
        return " ".join(map(str, field))

    def write(self, fields: Sequence[Field], *, last: bool) -> None:
        out, json = self._out, self._kind == "json"
        if self._kind == "csv" and not self._started:
            out.text(",".join(self._names) + "\n")
        if self._is_array:
            out.text(" " if self._started else "[")
        self._started, separator = True, {"csv": ",", "json": ", "}.get(self._kind, " ")
        for position, (name, field) in enumerate(zip(self._names, fields, strict=True)):
            out.text((separator if position else "{" * json) + f'"{name}": ' * json)
            if isinstance(field, ClosedForm):
                out.text('"' * json)
                out.value(field)
                out.text('"' * json)
            else:
                out.text(self._text(name, field))
        out.text("}" * json + ("]" if last else ",") * self._is_array)
        out.end_line()
