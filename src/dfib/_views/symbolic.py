"""Quantities as unevaluated expressions of SymPy's. Only SymPy asks for these, so it is loaded."""

from importlib import import_module
from typing import Any

from dfib._arithmetic.aliases import Expression, Term
from dfib._views.notation import summands


def of_expression(expression: Expression) -> Any:
    sympy, (constant, terms, denominator) = import_module("sympy"), expression
    functions = {"F": sympy.fibonacci, "L": sympy.lucas}
    multiples = [
        int(coefficient) * functions[letter](int(index), evaluate=False)
        for term in terms
        for coefficient, letter, index in summands(term)
    ]
    return sympy.Add(int(constant), *multiples) / int(denominator)


def of_term(member: Term) -> Any:
    """The first entry of a power of the companion matrix, times the initial terms."""
    sympy, (n, signature, initial) = import_module("sympy"), member
    order = len(signature)
    entries = {(i, i + 1): 1 for i in range(order - 1)}
    entries |= {(order - 1, order - lag): int(c) for lag, c in enumerate(signature, 1)}
    power = sympy.MatPow(sympy.ImmutableSparseMatrix(order, order, entries), int(n))
    window = sympy.MatMul(power, sympy.ImmutableMatrix(list(map(int, initial))))
    return import_module("sympy.matrices.expressions.matexpr").MatrixElement(window, 0, 0)
