"""Results as lines of plain text, of a b-file, of CSV or of JSON."""

from collections.abc import Iterable, Sequence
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
        self._quote = '"' if kind == "json" else ""
        separator = {"csv": ",", "json": ", "}.get(kind, " ")
        self._before = [separator if place else "" for place in range(len(names))]
        self._after = ""
        if kind == "json":
            self._before = [
                f'{text or "{"}"{name}": ' for text, name in zip(self._before, names, strict=True)
            ]
            self._after = "}"

    def _open(self) -> None:
        """A comma goes before the next record, since the last is known only when there is none."""
        if self._is_array:
            self._out.text(",\n " if self._started else "[")
        elif self._kind == "csv" and not self._started:
            self._out.text(",".join(self._names) + "\n")
        self._started = True

    def close(self) -> None:
        if not self._started:
            self._open()
        self._out.text("]\n" if self._is_array else "")

    def _text(self, name: str, field: str | Sequence[mpz] | None) -> str:
        if field is None:
            return {"json": "null", "csv": ""}.get(self._kind, "none")
        if isinstance(field, str):
            quote = '"' if self._kind == "csv" and "," in field else self._quote
            return quote + field + quote
        if self._kind == "json":
            return "[" + ", ".join(f'"{number}"' for number in field) + "]"
        if self._kind == "plain" and isinstance(field, tuple):  # as the options that take it back
            return f"--{name}=" + ",".join(map(str, field))
        return " ".join(map(str, field))

    def write(self, fields: Sequence[Field]) -> None:
        out = self._out
        self._open()
        for before, name, field in zip(self._before, self._names, fields, strict=True):
            out.text(before)
            if isinstance(field, ClosedForm):
                out.text(self._quote)
                out.value(field)
                out.text(self._quote)
            else:
                out.text(self._text(name, field))
        out.text(self._after + ("" if self._is_array else "\n"))
        out.flush()

    def write_columns(self, columns: Sequence[Iterable[str]]) -> int:
        """Writes many records of plain numbers at once, and returns the length of their text."""
        self._open()
        lines = columns[0]
        if len(columns) > 1:
            pattern = "".join(f"{before}{self._quote}%s{self._quote}" for before in self._before)
            lines = map((pattern + self._after).__mod__, zip(*columns, strict=False))
        text = (",\n " if self._is_array else "\n").join(lines)
        self._out.text(text)
        self._out.text("" if self._is_array else "\n")
        self._out.flush()
        return len(text)
