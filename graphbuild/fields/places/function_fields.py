"""The function fields GF(q)(t) and Q(t) at a place. All that is read and printed is in t.

Each is computed in through the polynomials of its ``line``, the field k((z)) with the same constants. At a place of
degree 1 their variable is the uniformizer, so the arithmetic is that of k((z)) itself.
"""

from collections.abc import Hashable, Sequence

from flint import fmpq_poly

from graphbuild.fields.completion import Completion
from graphbuild.fields.laurent import FiniteLaurentField, LaurentField, RationalLaurentField
from graphbuild.fields.printed import fraction_text, product_text
from graphbuild.fields.valued_field import Integral, Polynomial, ValuedField

_SHORT_POWER = 4  # the degree up to which a power of the uniformizer is printed multiplied out


class FunctionField(ValuedField):
    """What all places share. The members of A are polynomials in ``inner``, which is linear in t; or in 1/t."""

    _has_variable = True
    _line: LaurentField
    variable: str

    def __init__(self, line: LaurentField, variable: str, place: Polynomial | None) -> None:
        self._line, self.variable, self._global_name = line, variable, line._global_name
        self._place = place  # None is infinity
        self._inner = place if place is None or place.degree() == 1 else line._ring([0, place.leading_coefficient()])
        written = "infinity" if place is None else line._descending(place, variable)
        self.name = f"{line.name.removesuffix('((z))')}({variable}) at {written}"
        top, bottom = self._polynomials(self._integral(1), self._integral(1), 1)
        written = fraction_text(line._descending(top, variable), line._descending(bottom, variable))
        self.symbol = variable if written == variable else f"({written})"
        self._base_symbol = variable if place is None else self.symbol

    def _polynomials(self, a: Integral, b: Integral, k: int) -> tuple[Polynomial, Polynomial]:
        if self._inner is None:
            a, b, k = self._reversed(a), self._reversed(b), b.degree() - a.degree() - k if a else 0
        top, bottom = self._shift(a, max(k, 0)), self._shift(b, max(-k, 0))
        if self._inner is not None:
            top, bottom = top(self._inner), bottom(self._inner)
        return self._line._lowest_terms(top, bottom, is_monic=True)

    def _reversed(self, f: Polynomial) -> Polynomial:
        return self._line._ring(f.coeffs()[::-1])

    def _of_polynomial(self, f: Polynomial | Sequence[int]) -> tuple[Integral, Integral, int]:
        f, one, _ = self._line._of_polynomial(f)
        if self._inner is None:
            return self._reversed(f), one, -f.degree()
        c, lead = self._inner[0], self._inner[1]
        if self.characteristic:
            return f(self._inner - c - c), one, 0
        x = fmpq_poly(f)(fmpq_poly([-c, 1]) / lead)
        return x.numer(), one * x.denom(), 0

    def _text(self, a: Integral, b: Integral, k: int) -> str:
        descending, t = self._line._descending, self.variable
        if self._place is None:
            top, bottom = self._line._lowest_terms(self._reversed(a), self._reversed(b), is_monic=True)
            return fraction_text(descending(top, t, b.degree() - a.degree() - k), descending(bottom, t))
        if abs(k) * self._place.degree() > max(_SHORT_POWER, self._place.degree()):
            return product_text(self._text(a, b, 0), f"{self.symbol}^{k}")
        top, bottom = self._polynomials(a, b, k)
        return fraction_text(descending(top, t), descending(bottom, t))


class RationalPoint(FunctionField, RationalLaurentField):
    """Q(t) at a place of degree 1."""


class FinitePoint(FunctionField, FiniteLaurentField):
    """GF(q)(t) at a place of degree 1."""

    def __init__(self, line: LaurentField, variable: str, place: Polynomial | None) -> None:
        FiniteLaurentField.__init__(self, line.characteristic, line.degree)
        super().__init__(line, variable, place)


class HigherPlace(FunctionField):
    """k(t) at an irreducible P of degree m > 1, which is the uniformizer. The digits have lower degree.

    So A = k[t] is free over k[P], with the basis 1, t, ..., t^(m-1). Over Q, t and P are scaled so that P is monic
    over Z.
    """

    def __init__(self, line: LaurentField, variable: str, place: Polynomial) -> None:
        self._m, lead = (m := place.degree()), place.leading_coefficient()
        self.characteristic, self._generator, self._constants = line.characteristic, line._generator, line._constants
        self.residue_size = None if line.residue_size is None else line.residue_size**m
        self.degree, self._digit_bits = m * line.degree, m * line._digit_bits
        self._z = line._ring([*(place[i] * lead ** (m - 1 - i) for i in range(m)), 1])
        super().__init__(line, variable, place)
        if self.characteristic:
            self._completion = Completion(self._z, self.characteristic, self.degree, self._digit)

    def _integral(self, n: int) -> Integral:
        return self._line._integral(n)

    def _lowest_terms(self, a: Integral, b: Integral) -> tuple[Integral, Integral]:
        return self._line._lowest_terms(a, b, is_monic=True)

    def _expansion(self, a: Integral, b: Integral, n: int) -> tuple[Integral, Integral]:
        one = self._integral(1)
        if b.is_constant() and a.degree() < n * self._m:
            return a, b
        modulus = self._shift(one, n)
        if self.characteristic:
            return (a if b.is_one() else a * b.xgcd(modulus)[1]) % modulus, one
        x = fmpq_poly(a) * fmpq_poly(b).xgcd(fmpq_poly(modulus))[1] % fmpq_poly(modulus)
        return x.numer(), one * x.denom()

    def _coefficients(self, a: Integral, n: int | None = None) -> list[list[int]]:
        # The digits are laid side by side in one polynomial, which is then read at once.
        m, digits, count = self._m, self._integral(0), 0
        while a and count != n:
            a, digit = divmod(a, self._z)
            digits, count = digits + digit.left_shift(m * count) if digit else digits, count + 1
        parts = [part + [0] * (m * count - len(part)) for part in self._line._coefficients(digits)]
        return [part[i::m] for i in range(m) for part in parts]

    def _with_coefficients(self, parts: Sequence[Sequence[int]]) -> Integral:
        total, r = self._integral(0), self._line.degree
        for digit in reversed(list(zip(*parts, strict=True))):
            total = total * self._z + self._line._with_coefficients([digit[j::r] for j in range(r)])
        return total

    def _hashable(self, a: Integral) -> Hashable:
        return self._line._hashable(a)

    def _bits(self, *powers: tuple[Integral, int]) -> int:
        return self._line._bits(*powers)


def function_field(line: LaurentField, variable: str, place: Polynomial | None) -> FunctionField:
    """At an irreducible polynomial, monic or primitive, or at infinity for None."""
    if place is not None and place.degree() > 1:
        return HigherPlace(line, variable, place)
    return (FinitePoint if line.characteristic else RationalPoint)(line, variable, place)
