"""The grammar, which is the OEIS's own.

    clauses  = relation {("," | ";" | "." | "and" | "with" | "where" | "for") relation}
    relation = {quality} sum {sign sum} ["(mod" sum ")"] {quality}
    sign     = "=" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "|"
    sum      = residue {("+" | "-") residue}
    residue  = product {"mod" signed}
    product  = signed {"*" signed | "/" signed | power}
    signed   = ("+" | "-") signed | power
    power    = atom ["!"] [("^" | "**") signed]
    atom     = number | variable | name "(" sum {"," sum} ")" | "(" sum {"," sum} ")"
             | "|" sum "|" | "[" row {"," row} "]" | ("Sum_{" | "Product_{") range "}" residue
    range    = variable ("=" sum ".." (sum | "oo") | (">=" | ">") sum)

It is written out, since importing a parsing library would take longer than `dfib fib 10` does.
"""

import re
from collections.abc import Collection, Iterator
from itertools import islice, pairwise

from dfib._grammar.formula import (
    CONDITIONAL,
    CONGRUENT,
    Add,
    Call,
    Divide,
    Factorial,
    FormulaError,
    Iterated,
    List,
    Matrix,
    Multiply,
    Node,
    Number,
    Power,
    Product,
    Relation,
    Series,
    Sum,
    Variable,
    error_at,
    number,
)
from dfib._grammar.lexer import FORMULAS, Dialect, Span, Token, source_of, tokens_of
from dfib._grammar.literals import NumberError, literal

MOST_CHARACTERS = 1_000_000
MOST_NESTING = 100

_VARIABLE = r"[A-Za-z]_?[0-9]*"
_SUBSCRIPTED = r"[A-Za-z]_[A-Za-z]"
_SEPARATORS = (*",;.:", *CONDITIONAL, "all", "and", "starting", "thereafter", "where", "with")
_QUALITIES = ("integer", "integers", "odd", "even", "positive", "nonnegative", "negative")
_WORDS = {*_SEPARATORS, *_QUALITIES, "mod", "is", "are"}
_SIGNS = ("=", "==", "!=", "<", "<=", ">", ">=", "|", CONGRUENT)
_SUMS = ("Sum_", "sum_", "Sum", "sum")
_PRODUCTS = ("Product_", "product_", "Prod_", "prod_", "Product", "product", "prod")
_INFINITE = ("oo", "inf", "infinity", "Infinity")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def _refuse_variables_in_numbers(nodes: list[Node]) -> None:
    """Beside the variable e, 2e+1 is not plainly 20."""
    variables = {node.name for node in nodes if isinstance(node, Variable)}
    for node in (node for node in nodes if isinstance(node, Number)):
        match = re.fullmatch(r"([0-9.]+)(([A-Za-z][0-9]*)([+-][0-9]+)?)", node.at.plain)
        if match and match[3] in variables:
            cause = f"has two readings: write {match[1]}*{match[2]}, or the number in another way"
            raise node.error(cause)


def _refuse_a_second_product(letter: str, body: Node) -> None:
    """One that does not use the first one's letter may stand beside it, and not within it."""
    for factor in body.parts if isinstance(body, Multiply | Divide) else ():
        if isinstance(factor, Iterated) and letter not in factor.letters:
            raise factor.error("has two readings: put brackets round the product before it")
        _refuse_a_second_product(letter, factor)


def _signs_meant(signs: list[str], has_modulus: bool, at: Span) -> tuple[str, ...]:
    """With a modulus, `=` is a congruence unless another sign in the chain is one."""
    if "|" in signs and (signs[1:] or has_modulus):
        raise error_at(at, "should be one divisibility, d | a; for a product, write 2*|x|")
    if not has_modulus:
        if CONGRUENT in signs:
            raise error_at(at, "needs its modulus in brackets, as in: a == b (mod m)")
        return tuple("=" if sign == "==" else sign for sign in signs)
    if not set(signs) <= {"=", "==", CONGRUENT}:
        raise error_at(at, "has a modulus, so it should be as in: a == b (mod m)")
    return tuple("=" if x == "=" and set(signs) != {"="} else CONGRUENT for x in signs)


def _with_moduli(tokens: list[Token]) -> list[Token]:
    """Makes one token of the `(mod` after a congruence, which is told from `(mod(a, b))` by
    having no comma."""
    found: list[Token] = []
    for place, token in enumerate(tokens):
        if token.text == "mod" and found and found[-1].text == "(":
            depth, is_call = 0, False
            for later in islice(tokens, place + 1, None):
                depth += (later.text in _CLOSERS) - (later.text in _CLOSERS.values())
                if (is_call := depth == 1 and later.text == ",") or depth <= 0:
                    break
            if not is_call:
                token = Token("mark", "(mod", found.pop().at.through(token.at))
        found.append(token)
    return found


class Parser:
    def __init__(
        self, text: str, functions: Collection[str] = (), dialect: Dialect = FORMULAS
    ) -> None:
        """`functions` are names that are sure to be called."""
        if dialect.has_names and len(text) > MOST_CHARACTERS:
            raise FormulaError("", 0, f"is too long; the limit is {MOST_CHARACTERS:,} characters")
        self.source, self.functions = source_of(text, dialect), functions
        self.tokens = tokens_of(self.source, dialect)
        if dialect.has_names and "mod" in self.source.plain:
            self.tokens = _with_moduli(self.tokens)
        self._has_names = dialect.has_names
        self._uncalled = {a.text for a, b in pairwise(self.tokens) if b.text not in ("(", "{")}
        self._place = self._depth = 0
        self._in_list = False  # where a comma never groups digits

    @property
    def _next(self) -> Token:
        return self.tokens[self._place]

    def _take(self, *choices: str) -> str:
        """The next token's text if it is one of these; otherwise empty."""
        text = self.tokens[self._place].text
        if text not in choices:
            return ""
        self._place += 1
        return text

    def _since(self, first: Token) -> Span:
        """From that token to the last one taken."""
        return Span(self.source, first.at.start, self.tokens[self._place - 1].at.end)

    def _unexpected(self, wanted: str) -> FormulaError:
        token = self._next
        if token.kind == "end":
            cause = f"ends too soon: {wanted} should follow"
        else:
            cause = f"is unexpected: {wanted} should be there"
        return error_at(token.at, cause)

    def _expect(self, text: str) -> None:
        if not self._take(text):
            raise self._unexpected(repr(text))

    def _ambiguous(self, first: Token, *readings: str) -> FormulaError:
        return error_at(self._since(first), f"has two readings: write {' or '.join(readings)}")

    def label(self) -> Token | None:
        """Takes a label such as `G.f.:` from the start."""
        if (token := self._next).kind not in ("label", "exponential label"):
            return None
        self._place += 1
        return token

    def defined_names(self) -> Iterator[str]:
        """Those that open a clause as in `a(n) =`."""
        texts = [",", *(token.text for token in self.tokens[self._place :]), ""]
        name = ""
        for place, text in enumerate(texts):
            if text == "(":
                name = texts[place - 1] if texts[max(0, place - 2)] in _SEPARATORS else ""
            elif text == ")":
                if name.isidentifier() and texts[place + 1] in ("=", "=="):
                    yield name
                name = ""

    def formula(self) -> Node:
        """The whole text."""
        node = self._sum()
        if self._next.kind != "end":
            raise self._unexpected("an operator")
        return node

    def clauses(self) -> list[Relation]:
        """The whole text."""
        opening = self._separators() if self._next.text in CONDITIONAL else ()
        found = [self._relation(opening)]
        while self._next.text:
            if not (words := self._separators()):
                raise self._unexpected("an operator or a comma")
            if self._next.text or words[-1] not in ".;" or set(words) & set(CONDITIONAL):
                found.append(self._relation(words))
        sides = (side for clause in found for side in clause.parts)
        _refuse_variables_in_numbers([node for side in sides for node in side.walk()])
        return found

    def _separators(self) -> tuple[str, ...]:
        return tuple(iter(lambda: self._take(*_SEPARATORS), ""))

    def _qualities(self) -> tuple[str, ...]:
        return tuple(iter(lambda: self._take(*_QUALITIES), ""))

    def _relation(self, joined_by: tuple[str, ...]) -> Relation:
        opening, qualities = self._next, self._qualities()
        if qualities and self._next.text in ("", *_SEPARATORS):
            return Relation((), (), (), joined_by, self._since(opening), None, qualities)
        sides, extents, modulus = [], [], None
        signs: list[str] = []
        while True:
            first = self._next
            sides.append(self._sum())
            extents.append(self._since(first))
            if not (sign := self._take(*_SIGNS)):
                break
            signs.append(sign)
        if signs and self._take("(mod"):
            modulus = self._sum()
            self._expect(")")
        if self._take("is", "are") and self._next.text not in _QUALITIES:
            raise self._unexpected("a word such as 'odd'")
        qualities += self._qualities()
        at = self._since(opening)
        meant = _signs_meant(signs, modulus is not None, at)
        return Relation(tuple(sides), meant, tuple(extents), joined_by, at, modulus, qualities)

    def _sum(self) -> Node:
        first, terms, signs = self._next, [self._residue()], [1]
        while sign := self._take("+", "-"):
            signs.append(1 if sign == "+" else -1)
            terms.append(self._residue())
        return Add(tuple(terms), tuple(signs), self._since(first)) if terms[1:] else terms[0]

    def _residue(self) -> Node:
        first, left = self._next, self._product()
        if not (self._has_names and self._take("mod", "%")):
            return left
        modulus = self._signed()
        node = Call("mod", (left, modulus), self._since(first))
        if (sign := self._take("*", "/", "mod", "%")) or self._starts_factor():
            rest = sign.replace("mod", " mod ") + self._signed().at.plain
            inside = f"{left.at.plain} mod ({modulus.at.plain}{rest})"
            raise self._ambiguous(first, f"({node.at.plain}){rest}", inside)
        return node

    def _starts_factor(self) -> bool:
        token = self._next
        if not self._has_names or token.text in _WORDS:
            return False
        return token.text in ("(", "{") or (token.kind != "mark" and token.text[:1].isalnum())

    def _product(self) -> Node:
        first, factors, last_sign = self._next, [self._signed()], "*"
        divisors: list[Node] = []
        while (sign := self._take("*", "/")) or self._starts_factor():
            before = divisors[-1] if last_sign == "/" else factors[-1]
            so_far, factor = self._since(first), self._signed()
            if not sign:
                self._refuse_two_readings(first, so_far, before, factor, last_sign == "/")
            (divisors if sign == "/" else factors).append(factor)
            last_sign = sign
        if not (factors[1:] or divisors):
            return factors[0]
        at = self._since(first)
        top = Multiply(tuple(factors), at) if factors[1:] else factors[0]
        if divisors[1:]:
            divisors = [Multiply(tuple(divisors), divisors[0].at.through(at))]
        return Divide(top, divisors[0], at) if divisors else top

    def _refuse_two_readings(
        self, first: Token, so_far: Span, before: Node, factor: Node, is_divisor: bool
    ) -> None:
        """For a factor with no sign before it, which may belong to a divisor or an exponent."""
        left, right = so_far.plain, self._since(first).plain[len(so_far.plain) :].strip()
        while isinstance(before, Add) and len(before.terms) == 1:
            before = before.terms[0]
        if is_divisor:
            inner = left.rindex("/", 0, before.at.start - so_far.start) + 1
        elif isinstance(before, Power) and before.at.end == so_far.end:
            if before.base.letters or (before.exponent.letters and factor.letters):
                return  # the other reading would be outside the grammar
            if left.endswith((")", "}")):  # the exponent is closed
                return
            inner = before.exponent.at.start - so_far.start
        else:
            return
        raise self._ambiguous(first, f"({left})*{right}", f"{left[:inner]}({left[inner:]}*{right})")

    def _signed(self) -> Node:
        first = self._next
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise error_at(first.at, f"is nested too deeply; the limit is {MOST_NESTING}")
        if sign := self._take("+", "-"):
            node: Node = Add((self._signed(),), (1 if sign == "+" else -1,), self._since(first))
        else:
            node = self._power()
        self._depth -= 1
        return node

    def _power(self) -> Node:
        first, node = self._next, self._atom()
        if self._take("!"):
            if self._take("!"):
                cause = "is ambiguous: for a factorial of a factorial, write (n!)!"
                raise error_at(self._since(first), cause)
            node = Factorial(node, self._since(first))
        if self._take("^", "**"):
            node = Power(node, self._signed(), self._since(first))
        return node

    def _items(self, closer: str, *, is_list: bool) -> tuple[Node, ...]:
        was_list, self._in_list = self._in_list, is_list
        items = [] if is_list and self._next.text == closer else [self._sum()]
        while is_list and self._take(",") and self._next.text != closer:
            if re.match("0[0-9]{2}", self._next.text):
                cause = "is ambiguous: to mark thousands in a list, write 1_000"
                raise error_at(self._next.at, cause)
            items.append(self._sum())
        self._expect(closer)
        self._in_list = was_list
        return tuple(items)

    def _atom(self) -> Node:
        first = self._next
        if self._take("(", "{"):
            return self._bracketed(first)
        if first.kind == "number":
            return self._number(first)
        if not self._has_names:
            raise self._unexpected("a number")
        if self._take("|"):
            return Call("abs", self._items("|", is_list=False), self._since(first))
        if self._take("["):
            return self._matrix(first)
        if self._take(*_SUMS, *_PRODUCTS):
            return self._iterated(first)
        if self._take("phi"):
            if self._next.text in _CLOSERS:
                cause = "has two readings: for the golden ratio write phi*(...); Euler's is unknown"
                raise error_at(first.at, cause)
            return Call("phi", (), first.at)
        if first.kind != "name" or first.text in _SEPARATORS:
            raise self._unexpected("a number, a name or a bracket")
        self._place += 1
        return self._named(first)

    def _number(self, first: Token) -> Number:
        """Outside a list, it runs on over each comma that stands between digits."""
        self._place += 1
        while self._next.text == "," and not self._in_list:
            before, after = self.tokens[self._place - 1], self.tokens[self._place + 1]
            is_between = after.at.start == before.at.end + 1 and after.text[:1].isdigit()
            if not is_between or after.kind != "number" or re.search("[A-Za-z]", before.text):
                break
            self._place += 2
        at = self._since(first)
        try:
            return Number(literal(" ".join(at.plain.split())), at)
        except NumberError as error:
            raise error_at(at, str(error)) from None

    def _bracketed(self, opener: Token) -> Node:
        """Braces group, as in LaTeX, but around a fraction they also mean its fractional part."""
        is_exponent = self._place > 1 and self.tokens[self._place - 2].text in ("^", "**")
        items = self._items(_CLOSERS[opener.text], is_list=self._in_list)
        if len(items) != 1 or self.tokens[self._place - 2].text == ",":
            return List(items, self._since(opener))
        if opener.text == "{" and self._has_names and not is_exponent:
            inner = items[0].at.plain
            if re.search(r"/|\.[0-9]|(\^|\*\*|[0-9][eE])[ ({]*-", inner):
                raise self._ambiguous(opener, f"({inner})", f"(({inner}) mod 1)")
        return items[0]

    def _named(self, token: Token) -> Node:
        name = token.text
        is_letter = bool(re.fullmatch(_VARIABLE, name))
        is_variable = is_letter and name not in self.functions and name in self._uncalled
        if not is_variable and (opener := self._take(*_CLOSERS)):
            return Call(name, self._items(_CLOSERS[opener], is_list=True), self._since(token))
        if name in self.functions:
            raise error_at(token.at, f"is a function: write {name}(n)")
        if re.fullmatch(_SUBSCRIPTED, name) or self._next.text == "[":
            raise error_at(token.at, f"needs its index in round brackets: write {name[0]}(n)")
        if not is_letter:
            cause = "is not a known name: a variable is one letter, and a product is written m*n"
            raise error_at(token.at, cause)
        return Variable(name, token.at)

    def _matrix(self, opener: Token) -> Matrix:
        rows: list[tuple[Node, ...]] = []
        while not rows or self._take(","):
            if not self._take("["):
                raise self._unexpected("a row of a matrix, as in [[1, 1], [1, 0]],")
            rows.append(self._items("]", is_list=True))
        self._expect("]")
        if not rows[0] or any(len(row) != len(rows[0]) for row in rows):
            raise error_at(self._since(opener), "needs rows of one length")
        return Matrix(tuple(x for row in rows for x in row), len(rows[0]), self._since(opener))

    def _series(self, first: Token, letter: str, low: Node, closer: str) -> Series:
        if first.text in _PRODUCTS:
            raise error_at(self._since(first), "is an infinite product, which dfib cannot decide")
        is_inside = not first.text.endswith("_") and self._take(",")
        body = self._sum() if is_inside else None
        self._expect(closer)
        return Series(letter, low, body or self._residue(), self._since(first))

    def _iterated(self, first: Token) -> Node:
        if not (opener := self._take("{", "(")):
            raise self._unexpected("'{'")
        if not re.fullmatch(_VARIABLE, self._next.text):
            raise self._unexpected("a variable, as in Sum_{k=1..n}")
        letter = self._take(self._next.text)
        if not (sign := self._take("=", ">=", ">")):
            raise self._unexpected("'='")
        was_list, self._in_list = self._in_list, True
        low = self._sum()
        self._in_list = was_list
        if sign == "=" and not (mark := self._take("..", ",")):
            raise self._unexpected("'..'")
        if sign != "=" or self._take(*_INFINITE):
            low = Add((low, number(1, low.at)), (1, 1), low.at) if sign == ">" else low
            return self._series(first, letter, low, _CLOSERS[opener])
        rest = self._items(_CLOSERS[opener], is_list=True)  # PARI has the summand in here too
        head, is_subscripted = self._since(first), first.text.endswith("_")
        if (
            rest[1:]
            and (is_subscripted or mark == "..")
            and re.search("[0-9],[0-9]{3}", head.plain)
        ):
            raise error_at(head, "is ambiguous: to mark thousands in a bound, write 1_500")
        if len(rest) not in ((1,) if is_subscripted else (1, 2)):
            raise error_at(head, "should be Sum_{k=1..n} F(k)")
        kind = Product if first.text in _PRODUCTS else Sum
        body = rest[1] if rest[1:] else self._residue()
        if kind is Product and not rest[1:] and body.at.end == self._since(first).end:
            _refuse_a_second_product(letter, body)
        return kind(letter, low, rest[0], body, self._since(first))
