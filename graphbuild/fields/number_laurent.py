"""Laurent series over a number field Q(a). C((z)) is the case a = I."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce
from operator import add, mul
from typing import Any

from flint import fmpz_poly

from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import by_squaring
from graphbuild.fields.laurent import RationalLaurentField
from graphbuild.fields.printed import polynomial_text
from graphbuild.fields.valued_field import Integral

_ZERO = fmpz_poly()


class NumberLaurentField(RationalLaurentField):
    """Q(a)((z)), with A = Z[t][z] for the algebraic integer t = (leading coefficient) a.

    A member of A that does not involve t is a plain FLINT polynomial, so rational input runs at the
    speed of Q((z)).
    """

    def __init__(self, name: str, generator: str, minimal: fmpz_poly) -> None:
        self.name = name
        self.degree = self._absolute_degree = m = minimal.degree()
        self._generator, self._lead, self._minimal_polynomial = generator, int(minimal[m]), minimal
        # t^m is the sum of relation[i] t^i.
        self._relation = [-int(minimal[i]) * self._lead ** (m - 1 - i) for i in range(m)]
        self._traces = [sum(row[i][0] for i, row in enumerate(self._block(t))) for t in self._residue_basis()]
        self._constants = {generator: (self._residue_basis()[1], self._integral(self._lead))}

    def _combine(self, parts: list[Any]) -> Integral:
        """The sum of the parts[i] t^i."""
        return Algebraic(self, parts) if any(parts[1:]) else parts[0]

    def _parts(self, a: Integral) -> list[Any]:
        return a.parts if isinstance(a, Algebraic) else [a] + [_ZERO] * (self.degree - 1)

    def _block(self, a: Integral) -> list[list[Any]]:
        block = [parts := self._parts(a)]
        while len(block) < self.degree:
            top, parts = parts[-1], [_ZERO, *parts[:-1]]
            block.append(parts := [x + top * c for x, c in zip(parts, self._relation, strict=True)] if top else parts)
        return block

    def _coefficients(self, a: Integral, n: int | None = None) -> list[list[int]]:
        return [RationalLaurentField._coefficients(self, part, n)[0] for part in self._parts(a)]

    def _with_coefficients(self, parts: Sequence[Sequence[int]]) -> Integral:
        return self._combine([fmpz_poly(list(part)) for part in parts])

    def _lowest_terms(self, a: Integral, b: Integral, is_monic: bool = False) -> tuple[Integral, Integral]:
        if isinstance(b, Algebraic):
            cofactor, b = b.cofactor_and_norm
            a = a * cofactor
        if not isinstance(a, Algebraic):
            return super()._lowest_terms(a, b, is_monic)
        g = reduce(fmpz_poly.gcd, a.parts, b)
        g = g if b[0] * g[0] > 0 else -g
        return a // g, b // g

    def _bits(self, *powers: tuple[Integral, int]) -> int:
        def majorant(a: Integral) -> Integral:
            if not isinstance(a, Algebraic):
                return a
            height = max(part.height_bits() for part in a.parts) + max(map(abs, self._relation)).bit_length()
            return fmpz_poly([2**height]).left_shift(a.length() - 1)

        parts = self.degree if any(isinstance(a, Algebraic) for a, _ in powers) else 1
        return parts * super()._bits(*((majorant(a), n) for a, n in powers))

    def _coefficient_texts(self, a: Integral) -> Iterable[str]:
        parts = [part * self._lead**i for i, part in enumerate(self._parts(a))]
        for k in range(a.length()):
            yield polynomial_text(((str(part[k]), i) for i, part in enumerate(parts)), self._generator)


def _by_parts(method: str) -> Callable[..., Integral]:
    """That method of FLINT's polynomials, applied to each part of an ``Algebraic``."""
    return lambda x, *arguments: x.field._combine([getattr(part, method)(*arguments) for part in x.parts])


class Algebraic:
    """A member of Z[t][z] outside Z[z], with the operations of a FLINT polynomial that we use."""

    def __init__(self, field: NumberLaurentField, parts: list[Any]) -> None:
        self.field, self.parts = field, parts

    __neg__, right_shift, truncate, mul_low = map(_by_parts, ("__neg__", "right_shift", "truncate", "mul_low"))

    def __add__(self, other: Integral) -> Integral:
        return self.field._combine(list(map(add, self.parts, self.field._parts(other))))

    def __sub__(self, other: Integral) -> Integral:
        return self + -other

    def __rsub__(self, other: Integral) -> Integral:
        return -self + other

    def __mul__(self, other: Integral) -> Integral:
        if not isinstance(other, Algebraic):
            return self.field._combine([part * other for part in self.parts])
        m = self.field.degree
        product = [_ZERO] * (2 * m - 1)
        for i, a in enumerate(self.parts):
            for j, b in enumerate(other.parts, i) if a else ():
                product[j] += a * b
        while len(product) > m:
            top = product.pop()
            for i, c in enumerate(self.field._relation, len(product) - m):
                product[i] += top * c
        return self.field._combine(product)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, n: int) -> Integral:
        return by_squaring(self, n, mul) if n else fmpz_poly([1])

    @cached_property
    def cofactor_and_norm(self) -> tuple[Integral, Any]:
        """(c, n) with c * self = n in Z[z], by the Faddeev-LeVerrier recurrence."""
        field, power = self.field, fmpz_poly([1])
        if self.length() > 100:
            check_limit("bits", field._bits((self, field.degree)), "the norm of a divisor would take about {} bits")
        for k in range(1, field.degree + 1):
            cofactor, product = power, self * power
            norm = sum(part * t for part, t in zip(field._parts(product), field._traces, strict=True)) // k
            power = product - norm
        return cofactor, norm

    def __floordiv__(self, other: Integral) -> Integral:
        if isinstance(other, Algebraic):
            return other.__rfloordiv__(self)
        return self.field._combine([part // other for part in self.parts])

    def __rfloordiv__(self, other: Integral) -> Integral:
        cofactor, norm = self.cofactor_and_norm
        return other * cofactor // norm

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algebraic) and self.parts == other.parts

    def length(self) -> int:
        return max(part.length() for part in self.parts)

    def left_shift(self, k: int) -> Integral:
        if k > 1000:
            check_limit("bits", k * self.field._digit_bits * sum(map(bool, self.parts)), "an entry would take {} bits")
        return self.field._combine([part.left_shift(k) for part in self.parts])
