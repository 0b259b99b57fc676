"""The p-adic numbers, computed in through the rationals."""

from collections.abc import Sequence

from flint import fmpq_poly, fmpz, fmpz_poly

from graphbuild.core.errors import GraphbuildError
from graphbuild.fields.completion import IntegerCompletion
from graphbuild.fields.printed import product_text
from graphbuild.fields.valued_field import Integral, Polynomial, ValuedField


class PadicField(ValuedField):
    _global_name = "Q"
    _has_variable = False
    characteristic = 0

    def __init__(self, p: int) -> None:
        self.name = f"Q_{p}"
        self.symbol = str(p)
        self.residue_size = p
        self._digit_bits = p.bit_length()
        self._z, self._completion = fmpz(p), IntegerCompletion(p)
        self._order = self._completion.order  # type: ignore[method-assign]
        self._constants = {"p": (self._z, fmpz(1))}

    def _integral(self, n: int) -> Integral:
        return fmpz(n)

    def _lowest_terms(self, a: Integral, b: Integral) -> tuple[Integral, Integral]:
        g = a.gcd(b) if b > 0 else -a.gcd(b)
        return a // g, b // g

    def _expansion(self, a: Integral, b: Integral, n: int) -> tuple[Integral, Integral]:
        modulus = self._shift(fmpz(1), n)
        return a * pow(b, -1, modulus) % modulus, fmpz(1)

    def _coefficients(self, a: Integral, n: int | None = None) -> list[list[int]]:
        return [[int(a)]]

    def _with_coefficients(self, parts: Sequence[Sequence[int]]) -> Integral:
        return fmpz(parts[0][0])

    def _bits(self, *powers: tuple[Integral, int]) -> int:
        return sum((abs(a) - 1).bit_length() * n for a, n in powers if a)

    def _polynomials(self, a: Integral, b: Integral, k: int) -> tuple[Polynomial, Polynomial]:
        top, bottom = super()._polynomials(a, b, k)
        return fmpz_poly([top]), fmpz_poly([bottom])

    def _of_polynomial(self, f: Polynomial | Sequence[int]) -> tuple[Integral, Integral, int]:
        if (x := fmpq_poly(f)).degree() > 0:
            raise GraphbuildError(f"{self} has no variable, so a polynomial must be a constant")
        return x.numer()[0], x.denom(), 0

    def _text(self, a: Integral, b: Integral, k: int) -> str:
        if abs(k) * self._digit_bits > 24:
            return product_text(self._text(a, b, 0), f"{self.symbol}^{k}")
        a, b = (self._shift(a, k), b) if k >= 0 else (a, self._shift(b, -k))
        return str(a) if b == 1 else f"{a}/{b}"
