"""Fields of Laurent series k((z)), computed in through the rational functions k(z)."""

import ctypes
import math
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import Any

import flint
from flint import fmpq_poly, fmpz, fmpz_poly

from graphbuild.core.limits import check_limit
from graphbuild.fields.completion import SeriesCompletion, lowest_exponent
from graphbuild.fields.printed import fraction_text, polynomial_text
from graphbuild.fields.valued_field import Integral, Polynomial, Rows, ValuedField

_MOST_PACKED_TERMS, _MOST_PACKED_BITS = 2**13, 2**22  # of one entry
_WORD = 64


def _integer_bits(height: int) -> int:
    """FLINT holds a small integer in a word, and any other on the heap, behind a pointer and two headers."""
    return _WORD if height <= _WORD - 2 else height + 5 * _WORD


class LaurentField(ValuedField):
    """What all fields k((z)) share. Here A is a ring of polynomials in z."""

    symbol = "z"
    _has_variable = True
    _digit_bits = _WORD
    _ring: Any  # makes a polynomial from the list of its coefficients
    _order = staticmethod(lowest_exponent)

    def _integral(self, n: int) -> Integral:
        return self._ring([n])

    def _of_polynomial(self, f: Polynomial | Sequence[int]) -> tuple[Integral, Integral, int]:
        return self._ring(f) if isinstance(f, list) else f, self._ring([1]), 0

    def _lowest_terms(self, a: Integral, b: Integral, is_monic: bool = False) -> tuple[Integral, Integral]:
        """The constant of the denominator becomes 1, or over Z positive; if ``is_monic``, its leading coefficient."""
        if b.is_one():
            return a, b
        g = a.gcd(b)
        x, y = (b.leading_coefficient(), g.leading_coefficient()) if is_monic else (b[0], g[0])
        g = g * (x / y) if self.characteristic else g if x * y > 0 else -g
        return a // g, b // g

    def _shift(self, a: Integral, k: int) -> Integral:
        if k > 1000:
            check_limit("bits", k * self._digit_bits, "an entry would take {} bits")
        return a.left_shift(k) if k >= 0 else a.right_shift(-k)

    def _cut(self, a: Integral, n: int) -> Integral:
        return a.truncate(n)

    def _coefficients(self, a: Integral, n: int | None = None) -> list[list[int]]:
        return [list(map(int, (a if n is None else a.truncate(n)).coeffs()))]

    def _with_coefficients(self, parts: Sequence[Sequence[int]]) -> Integral:
        return self._ring(list(parts[0]))

    def _text(self, a: Integral, b: Integral, k: int) -> str:
        top, bottom = zip(self._coefficient_texts(a), count(k)), zip(self._coefficient_texts(b), count())
        return fraction_text(polynomial_text(top, "z"), polynomial_text(bottom, "z"))

    def _descending(self, a: Integral, variable: str, shift: int = 0) -> str:
        """A polynomial times a power of its variable, as people write it outside a series."""
        return polynomial_text(reversed(list(zip(self._coefficient_texts(a), count(shift)))), variable)

    def _coefficient_texts(self, a: Integral) -> Iterable[str]:
        return map(str, a.coeffs())


class RationalLaurentField(LaurentField):
    """Q((z)), with A = Z[z]."""

    name = "Q((z))"
    characteristic = 0
    residue_size = None
    _ring = fmpz_poly

    def _expansion(self, a: Integral, b: Integral, n: int) -> tuple[Integral, Integral]:
        # Newton's iteration doubles the number of right digits of 1/b.
        inverse, known = fmpq_poly([1]) / b[0], n if b.is_constant() else 1
        while known < n:
            known = min(2 * known, n)
            inverse = inverse.mul_low(2 - inverse.mul_low(fmpq_poly(b.truncate(known)), known), known)
            check_limit("bits", self._bits((inverse.numer(), 1)), "a power series would take {} bits")
        return a.mul_low(inverse.numer(), n), fmpz_poly([inverse.denom()])

    def _bits(self, *powers: tuple[Integral, int]) -> int:
        length = 1 + sum(a.degree() * n for a, n in powers if a)
        height = sum((a.height_bits() + (a.length() > 1)) * n for a, n in powers if a != 1 and a != -1)
        return length * _integer_bits(height)

    def _packed(self, rows: Rows) -> tuple[Rows, Integral, Callable[[Integral], int]]:
        """Kronecker's substitution z = 2^B. If 2^B exceeds every coefficient of a minor, the trailing zeros of its
        value show its valuation. A coefficient is at most the greatest value on the unit circle, so Hadamard's
        inequality bounds it."""
        if not all(isinstance(x, fmpz_poly) and x.length() < _MOST_PACKED_TERMS for row in rows for x in row):
            return super()._packed(rows)
        squares = [1 + sum(sum(map(abs, x.coeffs())) ** 2 for x in column) for column in zip(*rows, strict=True)]
        B = math.prod(sorted(squares)[-len(rows) :]).bit_length() // 2 + 1
        if B * max(x.length() for row in rows for x in row) > _MOST_PACKED_BITS:
            return super()._packed(rows)
        z = fmpz(1) << B
        return [[x(z) for x in row] for row in rows], fmpz(1), lambda a: ((a & -a).bit_length() - 1) // B


class FiniteLaurentField(LaurentField):
    """GF(q)((z)) for q = p^degree. If the degree exceeds 1, ``a`` is a root of the Conway polynomial."""

    def __init__(self, p: int, degree: int) -> None:
        self.name = f"GF({p**degree})((z))"
        self.characteristic = p
        self.residue_size = p**degree
        self.degree = degree
        if degree > 1:
            self._residues: Any = flint.fq_default_ctx(p, degree, "a")
            self._ring = flint.fq_default_poly_ctx(self._residues)
            self._generator, self._constants = "a", {"a": (self._digit(p), self._digit(1))}
            # A small field has a table of logarithms. In any other, each coefficient is a polynomial on the heap.
            self._digit_bits = _WORD if self._residues.fq_type.name == "FQ_ZECH" else _WORD * (10 + degree)
        elif p < 2**63:
            self._ring = lambda coefficients: flint.nmod_poly(coefficients, p)
        else:
            self._ring = flint.fmpz_mod_poly_ctx(p)
            self._digit_bits = _integer_bits(p.bit_length())
        # python-flint crashes if the garbage collector clears a ring before its polynomials, as it may at the exit.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._ring))
        self._completion = SeriesCompletion(self._ring([0, 1]), p, degree, self._digit, digits=8)

    def _primitive_root(self, size: int) -> Integral:
        """GAP's Z(size), the generator of a subfield. Conway polynomials are chosen so that it is a power of a."""
        p = self.characteristic
        if self.degree > 1:
            return self._digit(p) ** ((p**self.degree - 1) // (size - 1))
        primes = [int(r) for r, _ in fmpz(p - 1).factor()]
        return self._integral(next(g for g in range(1, p) if all(pow(g, (p - 1) // r, p) != 1 for r in primes)))

    def _coefficients(self, a: Integral, n: int | None = None) -> list[list[int]]:
        if self.degree == 1:
            return super()._coefficients(a, n)
        terms = [c.to_list() for c in (a if n is None else a.truncate(n)).coeffs()]
        return [[int(term[i]) for term in terms] for i in range(self.degree)]

    def _with_coefficients(self, parts: Sequence[Sequence[int]]) -> Integral:
        if self.degree == 1:
            return super()._with_coefficients(parts)
        return self._ring([self._residues(list(term)) for term in zip(*parts, strict=True)])

    def _expansion(self, a: Integral, b: Integral, n: int) -> tuple[Integral, Integral]:
        return (a.truncate(n) if b.is_one() else a.mul_low(b.inverse_series_trunc(n), n)), self._integral(1)

    def _bits(self, *powers: tuple[Integral, int]) -> int:
        length = 1 + sum(a.degree() * n for a, n in powers if a)
        return length * self._digit_bits

    def _coefficient_texts(self, a: Integral) -> Iterable[str]:
        if self.degree == 1:
            return super()._coefficient_texts(a)
        return (polynomial_text(((str(c), i) for i, c in enumerate(x.to_list())), "a") for x in a.coeffs())
