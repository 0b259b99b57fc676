"""Our entries as SymPy expressions. SymPy is imported here alone, and only on request."""

import operator
from collections.abc import Callable
from typing import Any

from graphbuild.core.errors import needs
from graphbuild.fields.expression import Node, parse_expression


def sympy_matrix(rows: list[list[str]]) -> Any:
    with needs("sympy"):
        import sympy

    operations: dict[str, Callable[..., Any]] = {
        "sum": sympy.Add,
        "product": sympy.Mul,
        "power": sympy.Pow,
        "negative": operator.neg,
        "reciprocal": lambda x: 1 / x,
    }

    def convert(node: Node) -> Any:
        kind, parts = node
        if kind == "number":
            return sympy.Rational(parts[0].numerator, parts[0].denominator)
        if kind == "name":
            return sympy.I if parts[0] == "I" else sympy.Symbol(parts[0])
        return operations[kind](*map(convert, parts))

    return sympy.Matrix([[convert(parse_expression(text)) for text in row] for row in rows])
