"""Expressions as unevaluated expressions of SymPy's. Only SymPy asks for this module."""

from importlib import import_module
from typing import Any

from dfib._algebra.records import Expression, Term
from dfib._algebra.terms import pruned
from dfib._arithmetic.arguments import integer, recurrence_of
from dfib._ladders.recurrence import term_value
from dfib._views.notation import summands

sympy: Any = import_module("sympy")


class linear_recurrence(sympy.Function):  # type: ignore[misc]
    """linear_recurrence(n, signature, initial), which only `doit` computes."""

    is_integer = True
    is_number = False  # or SymPy would ask for its value to sort a sum for printing

    def doit(self, **hints: object) -> Any:
        n, signature, initial = self.args
        term = Term(integer(n, "n"), *recurrence_of(signature, initial))
        return sympy.Integer(int(term_value(pruned(term, None))))

    def _eval_evalf(self, precision: int) -> Any:
        return self.doit()._eval_evalf(precision)


def _of_term(term: Term) -> Any:
    signature, initial = (sympy.Tuple(*map(int, part)) for part in (term.signature, term.initial))
    return linear_recurrence(int(term.index), signature, initial)


def of_expression(x: Expression) -> Any:
    functions = {"F": sympy.fibonacci, "L": sympy.lucas}
    multiples = [
        int(coefficient) * functions[letter](int(index), evaluate=False)
        for g in x.gibonaccis
        for coefficient, letter, index in summands(g)
    ]
    return sympy.Add(int(x.constant), *multiples, *map(_of_term, x.terms)) / int(x.denominator)
