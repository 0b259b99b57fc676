"""The ring R modulo powers of z, at a prime of a number field."""

from functools import cache, reduce

from flint import fmpq_poly, fmpz, fmpz_poly

from graphbuild.fields.completion import Completion, IntegerCompletion, Residue
from graphbuild.fields.places.primes import Prime
from graphbuild.fields.valued_field import Integral, ValuedField

_SLACK = 256  # bits of a coefficient that is never reduced
_ZERO = fmpz_poly()


def _modulo(x: fmpz_poly, modulus: fmpz | int) -> fmpz_poly:
    return fmpz_poly([c % modulus for c in x.coeffs()])


class RationalEmbedding(IntegerCompletion):
    """At an unramified prime of degree 1 the completion is Q_p."""

    def __init__(self, field: ValuedField) -> None:
        super().__init__(field.residue_characteristic)
        self._field = field

    def embed(self, a: Integral, n: int) -> Residue:
        return fmpz(self._field._coefficients(a, n)[0][0])

    def lift(self, x: Residue) -> Integral:
        return self._field._integral(x)


class _Extension(Completion):
    """R = Z_p[x]/(F), where x stands for the ``root``, and the uniformizer is a polynomial in x.

    F is known to any precision, but never exactly. So a long polynomial may be 0 in R, and only a power of z or what
    has been shortened has an ``order``.
    """

    def __init__(self, field: ValuedField, root: Integral, z: fmpz_poly) -> None:
        p, f, e = field.residue_characteristic, field.degree, field.ramification
        super().__init__(z, p, f, lambda number: fmpz_poly([number // p**i % p for i in range(f)]))
        self._field, self._root, self._e, self._rank = field, root, e, e * f
        self._basis = [self.power(j).left_shift(i) for j in range(e) for i in range(f)]
        self._order_at_p, self._moduli = IntegerCompletion(p).order, cache(self._find_moduli)
        self.carry = cache(lambda n: self.embed(field._shift(field._integral(p), -1), n))

    def _find_moduli(self, n: int) -> tuple[fmpz, fmpz_poly]:
        """A power of p and F, which together generate z^n R or a little less."""
        top = fmpz_poly([1]).left_shift(self._rank)
        return fmpz(self._p) ** -(-n // self._e), top - self.embed(self._root**self._rank, n)

    def embed(self, a: Integral, n: int) -> Residue:
        parts = self._field._coefficients(a, -(-n // self._e))
        return sum((b * c for b, (c,) in zip(self._basis, parts, strict=True)), _ZERO)

    def lift(self, x: Residue) -> Integral:
        return reduce(lambda a, c: a * self._root + c, reversed(x.coeffs()), self._field._integral(0))

    def shortened(self, x: Residue, n: int) -> Residue:
        if x.length() > self._rank:
            x %= self._moduli(n)[1]
        # FLINT has no remainder of all coefficients at once, and a few more words cost less than a loop.
        return x if x.height_bits() < _SLACK + 4 * n else _modulo(x, self._moduli(n)[0])

    def cut(self, x: Residue, k: int) -> Residue:
        return self.split(x, k, 1)[0]

    def quotient(self, x: Residue, k: int, n: int) -> Residue:
        return self.split(x, k, n)[1]

    def inverse(self, unit: Residue, n: int) -> Residue:
        modulus, F = self._moduli(n)
        inverse = fmpq_poly(unit).xgcd(F)[1]
        return inverse.numer() * pow(inverse.denom(), -1, modulus)


class UnramifiedCompletion(_Extension):
    def order(self, x: Residue) -> int:
        return self._order_at_p(x.content())

    def number(self, x: Residue) -> int:
        """The digits of each coordinate, spread out."""
        number, p, q = 0, self._p, self.size
        for c in map(int, reversed(x.coeffs())):
            number, unit = number * p, 1
            while c:
                number, c, unit = number + c % p * unit, c // p, unit * q
        return number

    def split(self, x: Residue, k: int, n: int) -> tuple[Residue, Residue]:
        if not k:
            return _ZERO, x
        low = _modulo(x := self.shortened(x, n + k), modulus := self._moduli(k)[0])
        return low, (x - low) // modulus


class RamifiedCompletion(_Extension):
    """The digit of x is its remainder by z, modulo p. What is left of that remainder carries, as a multiple of p/z."""

    def order(self, x: Residue) -> int:
        parts = []
        while x:
            x, part = divmod(x, self._z)
            parts.append(part)
        return min(j + self._e * self._order_at_p(part.content()) for j, part in enumerate(parts) if part)

    def split(self, x: Residue, k: int, n: int) -> tuple[Residue, Residue]:
        low, carry, p, z = _ZERO, self.carry(n + k), self._p, self._z
        for j in range(k):
            x, part = divmod(x if j % 8 < 7 else self.shortened(x, n + k), z)
            if digit := _modulo(part, p):
                low, part = low + digit * self.power(j), part - digit
            x += part // p * carry
        return low, x


class EisensteinCompletion(RamifiedCompletion):
    """If the residue field is GF(p), the root can be the uniformizer. Then the digits are the coefficients."""

    number = Completion._in_base_p

    def order(self, x: Residue) -> int:
        """Of the coefficients with the fewest factors p, the first counts."""
        power, j = self._p ** ((k := self._order_at_p(x.content())) + 1), 0
        while not x[j] % power:
            j += 1
        return k * self._e + j

    def split(self, x: Residue, k: int, n: int) -> tuple[Residue, Residue]:
        digits, carry = [], self.carry(n + k)
        for j in range(k):
            over, digit = divmod((x := x if j % 8 < 7 else self.shortened(x, n + k))[0], self._p)
            digits.append(digit)
            x = x.right_shift(1) + carry * over
        return fmpz_poly(digits), x


def completion_at(field: ValuedField, prime: Prime, root: Integral) -> Completion:
    if len(prime.basis) == 1:
        return RationalEmbedding(field)
    if prime.ramification == 1:
        return UnramifiedCompletion(field, root, fmpz_poly([prime.p]))
    if prime.degree == 1:
        return EisensteinCompletion(field, field._z, fmpz_poly([0, 1]))
    return RamifiedCompletion(field, root, prime.residue_polynomial)
