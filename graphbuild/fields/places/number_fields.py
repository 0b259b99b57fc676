"""A number field at a prime, which stands for its completion: a finite extension of Q_p."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from operator import mul

from flint import fmpq_poly, fmpz, fmpz_poly

from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import by_squaring
from graphbuild.fields.laurent import RationalLaurentField
from graphbuild.fields.padic import PadicField
from graphbuild.fields.places.completions import completion_at
from graphbuild.fields.places.primes import Prime
from graphbuild.fields.printed import fraction_text, product_text
from graphbuild.fields.valued_field import Integral, Polynomial, ValuedField

_FIRST_PRECISION = 16
_SHORT_POWER = 24  # bits of a power of the uniformizer that is multiplied out, in print and in a table


def number_text(x: fmpq_poly, generator: str) -> str:
    return fraction_text(RationalLaurentField()._descending(x.numer(), generator), str(x.denom()))


class Number:
    """A member of Q[a]/(f), as a polynomial of lower degree. It is an ``Integral``, so // is the exact division."""

    def __init__(self, value: fmpq_poly, f: fmpq_poly) -> None:
        self.value, self.f = value, f

    def __add__(self, other: Integral) -> "Number":
        return Number(self.value + (other.value if isinstance(other, Number) else other), self.f)

    def __sub__(self, other: Integral) -> "Number":
        return Number(self.value - (other.value if isinstance(other, Number) else other), self.f)

    def __neg__(self) -> "Number":
        return Number(-self.value, self.f)

    def __mul__(self, other: Integral) -> "Number":
        if not isinstance(other, Number):
            return Number(self.value * other, self.f)
        return self if other.value.is_one() else Number(self.value * other.value % self.f, self.f)

    __radd__, __rmul__ = __add__, __mul__

    def __floordiv__(self, other: "Number") -> "Number":
        return Number(self.value * other.inverse % self.f, self.f)

    @cached_property  # since a pivot divides a whole tableau
    def inverse(self) -> fmpq_poly:
        return self.value.xgcd(self.f)[1]

    def __pow__(self, n: int) -> "Number":
        base = self.inverse if n < 0 else self.value if n else fmpq_poly([1])
        return Number(by_squaring(base, abs(n), lambda x, y: x * y % self.f), self.f)

    def __bool__(self) -> bool:
        return not self.value.is_zero()

    def __eq__(self, other: object) -> bool:
        return bool(self.value == (other.value if isinstance(other, Number) else other))


class NumberField(ValuedField):
    """Q[a]/(f) at P. Here A is the whole ring of the valuation within Q(a), so no fraction needs a denominator."""

    _has_variable = False
    characteristic = 0

    def __init__(self, name: str, generator: str, f: fmpz_poly, prime: Prime) -> None:
        self.name, self._generator, self._minimal_polynomial = name, generator, f
        self._global_name = f"Q[a]/({number_text(fmpq_poly(f), 'a')})"
        self.residue_characteristic, self.residue_size = prime.p, prime.p**prime.degree
        self.degree, self.ramification, self._absolute_degree = prime.degree, prime.ramification, f.degree()
        self._f, self._prime, self._rationals = fmpq_poly(f), prime, PadicField(prime.p)
        self._one = Number(fmpq_poly([1]), self._f)
        self._z = Number(prime.uniformizer, self._f)
        written = number_text(self._z.value, generator)
        self.symbol = written if written in (generator, str(prime.p)) else f"({written})"
        self._digit_bits = prime.p.bit_length()
        self._short = max(_SHORT_POWER * self.ramification // self._digit_bits, 1)
        self._powers = {k: self._z**k for k in range(-self._short, self._short + 1)}
        self._projections: dict[int, tuple[list[list[fmpz]], fmpz, fmpz]] = {}
        self._constants = {"p": (self._integral(prime.p), self._one), generator: self._of_polynomial([0, 1])[:2]}
        self._completion = completion_at(self, prime, Number(prime.root, self._f))

    def _integral(self, n: int) -> Integral:
        return self._one if n == 1 else Number(fmpq_poly([n]), self._f)

    # Coordinates over Z_p, in the basis of the prime

    def _scaled_coordinates(self, a: Number, n: int) -> tuple[list[fmpz], fmpz]:
        """Integers that are right modulo p^n, and their denominator. The precision must be a power of 2."""
        if n not in self._projections:
            check_limit("bits", n * self._digit_bits * self._absolute_degree, "an expansion would take {} bits")
            matrix, below = self._prime.projection(n)
            self._projections[n] = matrix.transpose().tolist(), below, fmpz(self._prime.p) ** n
        (columns, below, modulus), terms = self._projections[n], a.value.numer().coeffs()
        return [sum(map(mul, terms, column)) % modulus for column in columns], below * a.value.denom()

    def _order(self, a: Integral) -> int:
        if a is self._one:
            return 0
        order, n, e = self._rationals._order, _FIRST_PRECISION, self.ramification
        scaled, below = self._scaled_coordinates(a, n)
        while not any(scaled):
            scaled, below = self._scaled_coordinates(a, n := 2 * n)
        if scaled[0] % self._prime.p:
            return -e * order(below) if below != 1 else 0
        return min([e * order(c) + i // self.degree for i, c in enumerate(scaled) if c]) - e * order(below)

    def _coefficients(self, a: Integral, n: int | None = None) -> list[list[int]]:
        assert n is not None, "an expansion has no end"
        Q, precision = self._rationals, max(1 << (n - 1).bit_length(), _FIRST_PRECISION)
        while True:
            scaled, below = self._scaled_coordinates(a, precision)
            if (lost := Q._order(below)) + n <= precision:
                break
            precision *= 2
        modulus, power = Q._shift(fmpz(1), n), Q._shift(fmpz(1), lost)
        inverse = pow(below // power, -1, modulus)
        return [[int(c // power * inverse % modulus)] for c in scaled]

    def _with_coefficients(self, parts: Sequence[Sequence[int]]) -> Integral:
        terms = (b * part[0] for b, part in zip(self._prime.basis, parts, strict=False))
        return Number(sum(terms, fmpq_poly()), self._f)

    # Arithmetic

    def _shift(self, a: Integral, k: int) -> Integral:
        if (power := self._powers.get(k)) is None:
            check_limit("bits", self._bits((self._z, abs(k))), "an entry would take {} bits")
            power = self._z**k
        return a * power

    def _lowest_terms(self, a: Integral, b: Integral) -> tuple[Integral, Integral]:
        return (a if b.value.is_one() else a // b), self._one

    def _expansion(self, a: Integral, b: Integral, n: int) -> tuple[Integral, Integral]:
        return self._digits(self._lowest_terms(a, b)[0], n), self._one

    def _digits(self, a: Number, n: int) -> Number:
        if self.ramification == 1 or n == 1 or not a:
            return self._with_coefficients(self._coefficients(a, n)[: self.degree])
        low = self._digits(a, half := n // 2)
        return low + self._shift(self._digits(self._shift(a - low, -half), n - half), half)

    def _bits(self, *powers: tuple[Integral, int]) -> int:
        def height(x: fmpq_poly) -> int:
            whole = (sum(map(abs, x.numer().coeffs())) - 1).bit_length() + (x.denom() - 1).bit_length()
            if x.is_constant():
                return whole
            return (whole + self._minimal_polynomial.height_bits()) * self._absolute_degree

        return sum(height(a.value) * n for a, n in powers if a)

    def _hashable(self, a: Integral) -> Hashable:
        return a.value.denom(), *a.value.numer().coeffs()

    def _hash_of(self, a: Integral, b: Integral, k: int) -> int:
        # Where the uniformizer is not p, only the product tells whether it is rational.
        a, k = (a, k) if self.ramification == 1 else (self._shift(a, k), 0)
        if a.value.is_constant():
            return self._rationals._hash_of(a.value.numer()[0], a.value.denom(), k)
        return hash((k, a.value.denom(), *a.value.numer().coeffs()))

    # In the generator

    def _polynomials(self, a: Integral, b: Integral, k: int) -> tuple[Polynomial, Polynomial]:
        x = self._shift(a, k).value
        return x.numer(), fmpz_poly([x.denom()])

    def _of_polynomial(self, f: Polynomial | Sequence[int]) -> tuple[Integral, Integral, int]:
        return Number(fmpq_poly(f) % self._f, self._f), self._one, 0

    def _text(self, a: Integral, b: Integral, k: int) -> str:
        if abs(k) > self._short:
            return product_text(number_text(a.value, self._generator), f"{self.symbol}^{k}")
        return number_text(self._shift(a, k).value, self._generator)
