"""The value of an expression, by an arithmetic that is limited in size and aware of terms O(z^n)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import add, mul
from typing import Any

from graphbuild.core.errors import GraphbuildError
from graphbuild.core.limits import check_limit
from graphbuild.fields.element import Element, product_bits
from graphbuild.fields.expression import Node
from graphbuild.fields.laurent import RationalLaurentField


@dataclass(slots=True)
class Series:
    """value + O(z^precision). The precision of an exact entry is infinite."""

    value: Element
    precision: float = math.inf

    @property
    def order(self) -> float:
        """The least valuation that the true element may have."""
        return min(self.value.valuation, self.precision)

    def __neg__(self) -> "Series":
        return Series(-self.value, self.precision)

    def __add__(self, other: "Series") -> "Series":
        _check_size(0, (self.value, 1), (other.value, 1))
        total = self.value + other.value
        _check_size(0, (total, 1))
        return Series(total, min(self.precision, other.precision))

    def __mul__(self, other: "Series") -> "Series":
        _check_size(self.value._order + other.value._order, (self.value, 1), (other.value, 1))
        return Series(self.value * other.value, min(self.precision + other.order, other.precision + self.order))

    def __pow__(self, n: int) -> "Series":
        check_limit("exponent", abs(n), "the exponent is {}")
        _check_size(self.value._order * n, (self.value, abs(n)))
        if n == 0 or self.precision == math.inf:
            return Series(self.value**n)
        if n < 0 and self.precision <= self.value.valuation:
            raise GraphbuildError("the precision of a divisor is too low to tell it from zero")
        # The relative precision of a power is at least that of its base.
        return Series(self.value**n, self.precision + (n - 1) * self.order)


def _check_size(order: int, *powers: tuple[Element, int]) -> None:
    """Refuse a product of powers before it is computed."""
    check_limit("exponent", abs(order), "the entry reaches the exponent {}")
    check_limit("bits", product_bits(*powers), "the entry would take about {} bits")


def evaluated(node: Node, atom: Callable[[Node], Any]) -> Any:
    """Carry out the operators. ``atom`` gives all other nodes their values: series, or objects of another system."""
    kind, parts = node
    if kind == "negative":
        return -evaluated(parts[0], atom)
    if kind == "power":
        return evaluated(parts[0], atom) ** _exponent(parts[1])
    if kind not in ("sum", "product"):
        return atom(node)
    # Combine neighbours round by round, which keeps a long polynomial from taking quadratic time.
    values = [evaluated(part, atom) for part in parts]
    while len(values) > 1:
        values = [*map(add if kind == "sum" else mul, values[::2], values[1::2]), *values[len(values) // 2 * 2 :]]
    return values[0]


def _exponent(node: Node) -> int:
    """Exponents are computed in Q, not in the field: z^3 is not z^1 over GF(2)."""
    if node.kind == "negative":
        return -_exponent(node.parts[0])
    if node.kind == "number" and isinstance(node.parts[0], int):
        return node.parts[0]
    top, bottom = evaluated(node, _rational).value.fraction()
    if bottom != 1:
        raise GraphbuildError("an exponent must be an integer")
    return int(top[0])


def _rational(node: Node) -> Series:
    if node.kind != "number":
        raise GraphbuildError("an exponent must be an integer, with no name in it")
    return Series(Element.rational(RationalLaurentField(), node.parts[0]))
