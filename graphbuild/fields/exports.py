"""Our matrices as those of Sage and of SymPy. These are imported here alone, and only on request."""

from functools import cache
from typing import Any

from graphbuild.core.errors import GraphbuildError, collected_warnings, located, needs, quoted
from graphbuild.fields.expression import Node, parse_expression
from graphbuild.fields.parser import Parser
from graphbuild.fields.roots import constants_of
from graphbuild.fields.series import evaluated
from graphbuild.fields.valued_field import ValuedField
from graphbuild.notation.flint_objects import conway_polynomial
from graphbuild.notation.grids import read_grid
from graphbuild.notation.sage_objects import constants_and_variables


def sympy_matrix(rows: list[list[str]]) -> Any:
    with needs("sympy"):
        import sympy

    def atom(node: Node) -> Any:
        (x,) = node.parts
        return sympy.Integer(x) if node.kind == "number" else sympy.I if x == "I" else sympy.Symbol(x)

    def entry(node: Node) -> Any:  # SymPy sorts the terms at each addition
        return sympy.Add(*map(entry, node.parts)) if node.kind == "sum" else evaluated(node, atom)

    return sympy.Matrix([[entry(parse_expression(text)) for text in row] for row in rows])


def sage_matrix(rows: list[list[str]], K: ValuedField, ring: Any) -> Any:
    with needs("sage"):
        from sage.matrix.constructor import matrix

    ring = _global_field(K) if ring is None else ring
    if K.characteristic not in (0, ring.characteristic()):
        raise GraphbuildError(f"mixed fields: {K} and {quoted(ring)}")
    fractions, (k, variables) = ring.fraction_field(), constants_and_variables(ring)

    @cache
    def atom(node: Node) -> Any:
        if node.kind == "number":
            return fractions(node.parts[0])
        if (name := node.parts[0]) in K._constants:
            return fractions(_generator(k, K))
        if len(variables) != 1:
            raise GraphbuildError(f"{quoted(ring)} must have one variable, to stand for {name}")
        return fractions(ring.gen())

    def entry(text: str) -> Any:
        try:
            x = evaluated(parse_expression(text), atom)
            # Sage does not take a Laurent series over Q straight to a power series over Z.
            return ring(x.power_series() if hasattr(x, "power_series") and x.parent() is not ring else x)
        except (ArithmeticError, TypeError, ValueError) as error:
            if isinstance(error, GraphbuildError):
                raise
            raise GraphbuildError(f"{quoted(text)} does not lie in {quoted(ring)}") from None

    return matrix(ring, read_grid(rows, entry))


def _global_field(K: ValuedField) -> Any:
    """The one in which the exact entries lie."""
    from sage.rings.finite_rings.finite_field_constructor import GF
    from sage.rings.rational_field import QQ

    if K.characteristic:
        k = GF(K.characteristic**K._line.degree, "a")
    elif K._generator:
        from sage.rings.number_field.number_field import NumberField

        k = NumberField(QQ["x"](list(map(int, K._minimal_polynomial.coeffs()))), K._generator)
    else:
        k = QQ
    return k[K.variable or "z"].fraction_field() if K._has_variable else k


def _generator(k: Any, K: ValuedField) -> Any:
    """The element of k that we read as the generator of K, so that a matrix comes back as it went in."""
    k = k.fraction_field()
    roots = [k.gen()]
    if K.characteristic and k.degree() > 1:
        roots = k["x"](conway_polynomial(K.characteristic, int(k.degree()))).roots(multiplicities=False)
    with located(quoted(k)), collected_warnings():
        for root in roots:
            if Parser(K).series(root).value == constants_of(K)[K._generator]:
                return root
    raise GraphbuildError(f"{quoted(k)} lacks the generator of {K}")
