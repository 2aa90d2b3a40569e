"""The grammar, which is the OEIS's own.

    clauses  = relation {("," | ";" | "." | "and" | "with" | "where" | "for") relation}
    relation = sum {("=" | "<" | "<=" | ">" | ">=") sum}
    sum      = residue {("+" | "-") residue}
    residue  = product {"mod" signed}
    product  = signed {"*" signed | "/" signed | power}
    signed   = ("+" | "-") signed | power
    power    = atom ["!"] [("^" | "**") signed]
    atom     = number | variable | name "(" sum {"," sum} ")" | "(" sum {"," sum} ")"
             | "|" sum "|" | "Sum_{" variable "=" sum ".." sum "}" residue

It is written out, since importing a parsing library would take longer than `dfib fib 10` does.
"""

import re
from collections.abc import Collection
from typing import Any

from dfib._grammar.literals import NumberError, literal
from dfib._grammar.tree import CONDITIONAL, FormulaError, Node, Relation, error_at
from dfib._grammar.typography import plain

MOST_CHARACTERS = 1_000_000
MOST_NESTING = 100

_REST = r"|[A-Za-z][A-Za-z0-9_]*|\*\*|\.\.|[<>=!]=|\S)"
_DIGITS = (
    r" *(0[xXoObB][0-9a-fA-F_]+"
    r"|\.?[0-9](?:[0-9_']|\.(?=[0-9])| +(?=[0-9])%s)*(?:[eE][+-]?[0-9]+)?"
)
# Within brackets that hold a list, a comma never groups digits.
_TOKEN, _TOKEN_IN_LIST = (_DIGITS % comma + _REST for comma in ("|,(?=[0-9])", ""))

_VARIABLE = r"[A-Za-z]_?[0-9]*"
_SUBSCRIPTED = r"[A-Za-z]_[A-Za-z]"
_LONE_LETTER = r"(?<![A-Za-z_])([A-Za-z]_?[0-9]*)(?![A-Za-z0-9_]| *[({])"
_SEPARATORS = (*",;.:", *CONDITIONAL, "all", "and", "starting", "thereafter", "where", "with")
_SUMS = ("Sum_", "sum_", "Sum", "sum")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def _refuse_variables_in_numbers(nodes: list[Node]) -> None:
    """Beside the variable e, 2e+1 is not plainly 20."""
    variables = {node.value for node in nodes if node.kind == "variable"}
    for node in (node for node in nodes if node.kind == "number"):
        match = re.fullmatch(r"([0-9.]+)(([A-Za-z][0-9]*)([+-][0-9]+)?)", node.text)
        if match and match[3] in variables:
            cause = f"has two readings: write {match[1]}*{match[2]}, or the number in another way"
            raise error_at(node, cause)


class Parser:
    def __init__(self, text: str, functions: Collection[str] | None = None, start: int = 0) -> None:
        """`functions` are names that are sure to be called. With None, there are no names."""
        if functions is not None and len(text) > MOST_CHARACTERS:
            raise FormulaError("", 0, f"is too long; the limit is {MOST_CHARACTERS:,} characters")
        self.text, self._functions = plain(text), functions
        self._lone_letters = (
            set(re.findall(_LONE_LETTER, self.text)) if functions is not None else ()
        )
        self._end, self._depth = start, 0  # the end of what has been taken
        self._in_list = False

    def _next(self) -> tuple[str, int]:
        """The next token, which is empty at the end, and its place."""
        match = re.compile(_TOKEN_IN_LIST if self._in_list else _TOKEN).match(self.text, self._end)
        return (match[1], match.start(1)) if match else ("", len(self.text))

    def _take(self, *choices: str) -> str:
        """The next token if it is one of these, or if there are none; otherwise empty."""
        token, place = self._next()
        if choices and token not in choices:
            return ""
        self._end = place + len(token)
        return token

    def _unexpected(self, wanted: str) -> FormulaError:
        token, place = self._next()
        if token == "!=" and self._functions is not None:
            cause = (
                "has two readings: for a factorial write n! = 6, and for unequal, m < n or m > n"
            )
            return FormulaError(token, place, cause)
        if not token:
            return FormulaError("", place, f"ends too soon: {wanted} should follow")
        return FormulaError(token, place, f"is unexpected: {wanted} should be there")

    def _expect(self, token: str) -> None:
        if not self._take(token):
            raise self._unexpected(repr(token))

    def _node(self, kind: str, value: Any, children: Collection[Node], start: int) -> Node:
        return Node(kind, value, tuple(children), self.text[start : self._end], start)

    def formula(self) -> Node:
        """The whole text."""
        node = self._sum()
        if self._next()[0]:
            raise self._unexpected("an operator")
        return node

    def clauses(self) -> list[Relation]:
        """The whole text."""
        opening = (
            (word, *iter(lambda: self._take("all"), ""))
            if (word := self._take(*CONDITIONAL))
            else ()
        )
        found = [self._relation(opening)]
        while self._next()[0]:
            words = tuple(iter(lambda: self._take(*_SEPARATORS), ""))
            if not words:
                raise self._unexpected("an operator or a comma")
            if self._next()[0] or words[-1] not in ".;" or set(words) & set(CONDITIONAL):
                found.append(self._relation(words))
        _refuse_variables_in_numbers(
            [x for clause in found for side in clause.sides for x in side.walk()]
        )
        return found

    def _relation(self, joined_by: tuple[str, ...]) -> Relation:
        sides, extents = [], []
        signs: list[str] = []
        while True:
            start = self._next()[1]
            sides.append(self._sum())
            extents.append(slice(start, self._end))
            if not (sign := self._take("=", "==", "<", "<=", ">", ">=")):
                return Relation(tuple(sides), tuple(signs), tuple(extents), joined_by)
            signs.append("=" if sign == "==" else sign)

    def _sum(self) -> Node:
        start, summands, signs = self._next()[1], [self._residue()], [1]
        while sign := self._take("+", "-"):
            signs.append(1 if sign == "+" else -1)
            summands.append(self._residue())
        return self._node("add", tuple(signs), summands, start) if signs[1:] else summands[0]

    def _residue(self) -> Node:
        start, node = self._next()[1], self._product()
        if self._functions is not None and self._take("mod", "%"):
            node = self._node("call", "mod", [node, self._signed()], start)
            if self._next()[0] in ("*", "/", "mod", "%") or self._starts_factor():
                sign = self._take("*", "/", "mod", "%").replace("mod", " mod ")
                rest, (left, modulus) = self._signed().text, (x.text for x in node.children)
                readings = f"({node.text}){sign}{rest}", f"{left} mod ({modulus}{sign}{rest})"
                raise self._ambiguous(start, *readings)
        return node

    def _ambiguous(self, start: int, first: str, second: str) -> FormulaError:
        cause = f"has two readings: write {first} or {second}"
        return FormulaError(self.text[start : self._end], start, cause)

    def _starts_factor(self) -> bool:
        token = self._next()[0]
        if self._functions is None or token in (*_SEPARATORS, "mod"):
            return False
        return token in ("(", "{") or (token[:1].isalnum() and token.isascii())

    def _product(self) -> Node:
        start, factors = self._next()[1], [self._signed()]
        last_sign = "*"
        divisors: list[Node] = []
        while (sign := self._take("*", "/")) or self._starts_factor():
            before, so_far = divisors[-1] if last_sign == "/" else factors[-1], self._end
            factor = self._signed()
            if not sign:
                self._refuse_two_readings(start, so_far, before, factor, last_sign == "/")
            (divisors if sign == "/" else factors).append(factor)
            last_sign = sign
        node = self._node("multiply", None, factors, start) if factors[1:] else factors[0]
        if divisors[1:]:
            divisors = [self._node("multiply", None, divisors, divisors[0].place)]
        return self._node("divide", None, [node, *divisors], start) if divisors else node

    def _refuse_two_readings(
        self, start: int, middle: int, before: Node, factor: Node, is_divisor: bool
    ) -> None:
        """For a factor with no sign before it, which may belong to a divisor or an exponent."""
        left, right = self.text[start:middle], self.text[middle : self._end].strip()
        while before.kind == "add" and len(before.children) == 1:
            before = before.children[0]
        if is_divisor:
            inner = left.rindex("/", 0, before.place - start) + 1
        elif before.kind == "power" and before.place + len(before.text) == middle:
            base, exponent = before.children
            if base.variables() or (exponent.variables() and factor.variables()):
                return  # the other reading would be outside the grammar
            if left.endswith((")", "}")):  # the exponent is closed
                return
            inner = exponent.place - start
        else:
            return
        raise self._ambiguous(start, f"({left})*{right}", f"{left[:inner]}({left[inner:]}*{right})")

    def _signed(self) -> Node:
        token, start = self._next()
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise FormulaError(token, start, f"is nested too deeply; the limit is {MOST_NESTING}")
        if sign := self._take("+", "-"):
            node = self._node("add", (1 if sign == "+" else -1,), [self._signed()], start)
        else:
            node = self._power()
        self._depth -= 1
        return node

    def _power(self) -> Node:
        start, node = self._next()[1], self._atom()
        if self._take("!"):
            if self._take("!"):
                cause = "is ambiguous: for a factorial of a factorial, write (n!)!"
                raise FormulaError(self.text[start : self._end], start, cause)
            node = self._node("call", "factorial", [node], start)
        if self._take("^", "**"):
            node = self._node("power", None, [node, self._signed()], start)
        return node

    def _items(self, closer: str, *, is_list: bool) -> list[Node]:
        was_list, self._in_list = self._in_list, is_list
        items = [] if is_list and self._next()[0] == closer else [self._sum()]
        while is_list and self._take(",") and self._next()[0] != closer:
            if re.match("0[0-9]{2}", token := self._next()[0]):
                cause = "is ambiguous: to mark thousands in a list, write 1_000"
                raise FormulaError(token, self._next()[1], cause)
            items.append(self._sum())
        self._expect(closer)
        self._in_list = was_list
        return items

    def _atom(self) -> Node:
        token, start = self._next()
        if self._take("(", "{"):
            items = self._items(closer := _CLOSERS[token], is_list=self._in_list)
            endings = f",{closer}", f", {closer}"
            is_one = len(items) == 1 and not self.text.endswith(endings, 0, self._end)
            if is_one and token == "{":
                self._refuse_fractional_part(start, items[0])
            return items[0] if is_one else self._node("list", None, items, start)
        if re.match(r"\.?[0-9]", token):
            try:
                return self._node("number", literal(self._take()), [], start)
            except NumberError as error:
                raise FormulaError(token, start, str(error)) from None
        if self._functions is None:
            raise self._unexpected("a number")
        if self._take("|"):
            return self._node("call", "abs", self._items("|", is_list=False), start)
        if self._take(*_SUMS):
            return self._summation(start, is_subscripted=token.endswith("_"))
        if token != "mod" and not self._starts_factor():
            raise self._unexpected("a number, a name or a bracket")
        return self._named(self._take(), start, self._functions)

    def _refuse_fractional_part(self, start: int, inner: Node) -> None:
        """Braces group, as in LaTeX, but around a fraction they also mean its fractional part."""
        is_exponent = self.text[max(0, start - 3) : start].rstrip().endswith(("^", "**"))
        if not is_exponent and re.search(r"/|[0-9]?\.[0-9]|(\^|\*\*|[0-9][eE])[ ({]*-", inner.text):
            raise self._ambiguous(start, f"({inner.text})", f"(({inner.text}) mod 1)")

    def _named(self, name: str, start: int, functions: Collection[str]) -> Node:
        is_variable = name not in functions and name in self._lone_letters
        if not is_variable and (opener := self._take(*_CLOSERS)):
            return self._node("call", name, self._items(_CLOSERS[opener], is_list=True), start)
        if name in functions:
            raise FormulaError(name, start, f"is a function: write {name}(n)")
        if re.fullmatch(_SUBSCRIPTED, name) or self._next()[0] == "[":
            cause = f"needs its index in round brackets: write {name[0]}(n)"
            raise FormulaError(name, start, cause)
        if not re.fullmatch(_VARIABLE, name):
            cause = "is not a known name: a variable is one letter, and a product is written m*n"
            raise FormulaError(name, start, cause)
        return self._node("variable", name, [], start)

    def _summation(self, start: int, *, is_subscripted: bool) -> Node:
        if not (opener := self._take("{", "(")):
            raise self._unexpected("'{'")
        if not re.fullmatch(_VARIABLE, self._next()[0]):
            raise self._unexpected("a variable, as in Sum_{k=1..n}")
        name = self._take()
        self._expect("=")
        was_list, self._in_list = self._in_list, True
        low = self._sum()
        if not (mark := self._take("..", ",")):
            raise self._unexpected("'..'")
        parts = [
            low,
            *self._items(_CLOSERS[opener], is_list=True),
        ]  # PARI has the summand in here too
        self._in_list = was_list
        written = self.text[start : self._end]
        if parts[2:] and (is_subscripted or mark == "..") and re.search("[0-9],[0-9]{3}", written):
            cause = "is ambiguous: to mark thousands in a bound, write 1_500"
            raise FormulaError(written, start, cause)
        if parts[2:] and is_subscripted:
            raise FormulaError(written, start, "should be Sum_{k=1..n} F(k)")
        parts += [self._residue()] if len(parts) == 2 else []
        if len(parts) != 3:
            raise FormulaError(self.text[start : self._end], start, "should be Sum_{k=1..n} F(k)")
        return self._node("sum", name, parts, start)
