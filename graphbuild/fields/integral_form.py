"""A matrix as a whole over the ring A, so that it is multiplied, inverted and cut off with no element made."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from itertools import chain
from operator import add, mul
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat

from graphbuild.core.limits import limit
from graphbuild.fields.completion import MOST_DIGITS, Completion, Square
from graphbuild.fields.element import Element
from graphbuild.fields.printed import constant_terms
from graphbuild.fields.tableau import NO_COLUMN, Tableau, cleared
from graphbuild.fields.valued_field import Integral, Rows, ValuedField

_MOST_DEGREE = 8  # of a number field whose members are multiplied as blocks
_MULTIPLE = re.compile(r"(-?)(?:(\d+)(?:/([1-9]\d*))?(?:\*(?=\d)|$))?(?:(\d+)(?:\^(-?\d{1,3}))?)?", re.ASCII)


class _Form(ABC):
    """It writes out the powers of z between its entries, which elements do not. ``spread`` estimates how many."""

    field: ValuedField
    shape: tuple[int, int]
    spread: int
    _image: tuple[int, Square] = 0, None  # after its precision

    @abstractmethod
    def _embedded(self, completion: Completion, n: int) -> Square: ...

    def image(self, n: int) -> Square:
        """A fixed multiple of the square matrix that lies over R, in the field's completion modulo z^n."""
        precision, square = self._image
        if precision < n:
            assert self.field._completion is not None
            square = self._embedded(self.field._completion, precision := 1 << (n - 1).bit_length())
            self._image = precision, square
        return square

    @cached_property
    def index(self) -> int | None:
        """val det of the ``image``. None if that is not square, or singular, or too large for keys."""
        if (completion := self.field._completion) is None or self.shape[0] != self.shape[1]:
            return None
        n = completion.first_precision
        while (index := completion.index(self.image(n), n)) >= n:
            if n > completion.most_index:
                return None
            n = min(4 * n, completion.most_index + 1)
        return index


class Numerators(_Form):
    """z^order times rows over A that are no multiple of z, over the least denominator."""

    def __init__(self, field: ValuedField, rows: Rows, denominator: Integral, order: int, spread: int) -> None:
        self.field, self.shape, self.spread = field, (len(rows), len(rows[0])), spread
        self.rows, self._denominator, self.order = rows, denominator, order

    def _reduced(self, rows: Rows, denominator: Integral, order: int, spread: int) -> "Numerators":
        K, common = self.field, denominator
        one, low = K._integral(1), min(map(K._order, filter(None, chain(*rows))), default=0)
        if low:
            rows = [[K._shift(x, -low) if x else x for x in row] for row in rows]
        for x in filter(None, chain(*rows)):
            if common == one:
                break
            common = common // K._lowest_terms(x, common)[1]
        if common != one:
            rows, denominator = [[x // common for x in row] for row in rows], denominator // common
        return Numerators(K, rows, denominator, order + low, spread)

    def _over(self, rows: Rows, divisor: Integral, order: int, spread: int) -> "Numerators":
        """z^order rows / divisor, for any divisor."""
        factor = Element._quotient(self.field, self.field._integral(1), divisor, order)
        rows = [[factor._numerator * x for x in row] for row in rows]
        return self._reduced(rows, factor._denominator, factor._order, spread)

    def elements(self) -> tuple[tuple[Element, ...], ...]:
        K, denominator, order = self.field, self._denominator, self.order
        return tuple(tuple(Element._quotient(K, x, denominator, order) for x in row) for row in self.rows)

    def __matmul__(self, other: "Numerators") -> "Numerators":
        columns = list(zip(*other.rows, strict=True))
        rows = [[reduce(add, map(mul, row, column)) for column in columns] for row in self.rows]
        denominator = self._denominator * other._denominator
        return self._reduced(rows, denominator, self.order + other.order, self.spread + other.spread)

    def inverse(self) -> "Numerators | None":
        K, d = self.field, self.shape[0]
        zero, one = K._integral(0), K._integral(1)
        rows = [[*row, *(self._denominator if i == j else zero for j in range(d))] for i, row in enumerate(self.rows)]
        tableau = Tableau(K, (), rows, one, (NO_COLUMN,) * d, K._order)
        for r in range(d):
            if (c := next((c for c in range(d) if tableau.rows[r][c]), None)) is None:
                return None
            tableau = tableau.exchanged(r, c)
        rows = [list(tableau.rows[tableau.basis.index(c)][d:]) for c in range(d)]
        return self._over(rows, tableau.pivot, -self.order, self.spread * max(d - 1, 1))

    def normalized(self) -> "Numerators":
        one = self.field._integral(1)
        rows = self._over(self.rows, next(filter(None, chain(*self.rows)), one), 0, 0).rows
        return Numerators(self.field, rows, one, 0, 1)

    def projective_key(self) -> Hashable:
        return self.shape[0], *(self.field._hashable(x) if x else 0 for x in chain(*self.normalized().rows))

    def _embedded(self, completion: Completion, n: int) -> Square:
        return completion.square([completion.embed(x, n) for x in chain(*zip(*self.rows, strict=True))])


class _Blocks(_Form):
    """Over Q, or a number field of degree m that lies in Q_p, as one of FLINT's rational matrices.

    An entry x is the m×m block of the multiplication by x in the basis 1, a, a², ..., so the first column of the
    block lists its coefficients.
    """

    def __init__(self, field: ValuedField, matrix: fmpq_mat, spread: int) -> None:
        self.field, self.spread, self._matrix, m = field, spread, matrix, field._absolute_degree
        self.shape = matrix.nrows() // m, matrix.ncols() // m

    @staticmethod
    def of(field: ValuedField, entries: list[Any], n: int, spread: int) -> "_Blocks":
        """From rational numbers and polynomials in a, of which n make a row."""
        if (m := field._absolute_degree) == 1:
            return _Blocks(field, fmpq_mat(len(entries) // n, n, entries), spread)
        f = fmpq_poly(field._minimal_polynomial)
        multiples = [x.left_shift(j) % f for x in map(fmpq_poly, entries) for j in range(m)]
        rows = (multiples[i : i + n * m] for i in range(0, len(multiples), n * m))
        return _Blocks(field, fmpq_mat([[x[i] for x in row] for row in rows for i in range(m)]), spread)

    def elements(self) -> tuple[tuple[Element, ...], ...]:
        K, m = self.field, self.field._absolute_degree
        if m == 1:
            return tuple(tuple(Element._quotient(K, x.p, x.q) for x in row) for row in self._matrix.tolist())
        columns = self._matrix.transpose().tolist()[::m]
        values = ([column[i : i + m] for column in columns] for i in range(0, self.shape[0] * m, m))
        return tuple(tuple(Element._quotient(K, *K._of_polynomial(x)) for x in row) for row in values)

    def __matmul__(self, other: "_Blocks") -> "_Blocks":
        return _Blocks(self.field, self._matrix * other._matrix, self.spread + other.spread)

    def inverse(self) -> "_Blocks | None":
        try:
            return _Blocks(self.field, self._matrix.inv(), self.spread * max(self.shape[0] - 1, 1))
        except ZeroDivisionError:
            return None

    def _primitive(self) -> list[int]:
        """The entries of the multiple with coprime integer blocks whose first that is not 0 is a positive integer."""
        whole, m = self._matrix.numer_denom()[0], self.field._absolute_degree
        entries = whole.entries()
        if m > 1 and any(entries):  # multiply each row of each block by the inverse of that first block
            i, j = divmod(next(k - k % m for k, x in enumerate(entries) if x), whole.ncols())
            inverse: Any = fmpq_mat(m, m, [whole[i + r, j + c] for r in range(m) for c in range(m)]).inv()
            entries = (fmpz_mat(len(entries) // m, m, entries) * inverse.numer_denom()[0]).entries()
        integers = list(map(int, entries))
        common = math.gcd(*integers) or 1
        if next(filter(None, integers), 0) < 0:
            common = -common
        return integers if common == 1 else [x // common for x in integers]

    def normalized(self) -> "_Blocks":
        return _Blocks(self.field, fmpq_mat(fmpz_mat(self._matrix.nrows(), self._matrix.ncols(), self._primitive())), 1)

    def projective_key(self) -> Hashable:
        return self.shape[0], *self._primitive()[:: self.field._absolute_degree]

    def _embedded(self, completion: Completion, n: int) -> Square:
        left, right = _embedding(self.field, completion, self.shape[0], n)
        return (left * self._matrix.numer_denom()[0] * right).transpose()


IntegralForm: TypeAlias = Numerators | _Blocks


@lru_cache(maxsize=256)
def _embedding(field: ValuedField, completion: Completion, d: int, n: int) -> tuple[fmpz_mat, fmpz_mat]:
    """Between these two, blocks become their images modulo p^n, with rows and columns backwards, as a ``Square``
    has them. A power of the leading coefficient makes the powers of a integral."""
    m = field._absolute_degree
    scale = field._minimal_polynomial[m] ** (m - 1)
    powers = [completion.embed(field._of_polynomial([0] * k + [scale])[0], n) for k in range(m)]
    left = [[x if j == i else 0 for j in range(d) for x in powers] for i in reversed(range(d))]
    return fmpz_mat(left), fmpz_mat([[int(i == j * m) for j in reversed(range(d))] for i in range(d * m)])


def _has_blocks(K: ValuedField) -> bool:
    return not K._has_variable and K.degree == K.ramification == 1 and K._absolute_degree <= _MOST_DEGREE


def form_of(field: ValuedField, rows: Sequence[Sequence[Element]], most: float = MOST_DIGITS) -> IntegralForm | None:
    """None if the valuations spread further than that."""
    entries, n = list(chain(*rows)), len(rows[0])
    orders = [x._order for x in entries if x._numerator] or [0]
    low, has_blocks = min(orders), _has_blocks(field)
    # FLINT's fractions write out even the power of p that all entries share.
    if (spread := max(*orders, 0) - min(low, 0) if has_blocks else max(orders) - low) > most:
        return None
    if not has_blocks:
        numerators, denominator = cleared(field, entries, low)
        return Numerators(field, [numerators[i : i + n] for i in range(0, len(entries), n)], denominator, low, spread)
    if field._generator:
        return _Blocks.of(field, [field._shift(x._numerator, x._order).value for x in entries], n, spread)
    p = fmpq(field._z)
    return _Blocks.of(field, [p**x._order * x._numerator / x._denominator for x in entries], n, spread)


def plain_form(rows: Any, field: ValuedField) -> IntegralForm | None:
    """Rows within Q_p of integers, fractions, and texts as we print them. None leaves others to the parser."""
    if type(rows) is np.ndarray and rows.dtype.kind == "i" and rows.ndim == 2:
        rows = rows.tolist()
    if type(rows) not in (list, tuple) or not rows or not _has_blocks(field):
        return None
    entries, ring = [], (field.symbol, field._generator, field._absolute_degree, limit("exponent"))
    for row in rows:
        if type(row) not in (list, tuple) or not row or len(row) != len(rows[0]):
            return None
        for x in row:
            if type(x) is str:
                if len(x) > 2000 or (x := _printed(x, *ring)) is None:
                    return None
            elif type(x) is Fraction:
                x = fmpq(x.numerator, x.denominator)
            elif type(x) is not int:
                return None
            entries.append(x)
    return _Blocks.of(field, entries, len(rows[0]), 1)


@lru_cache(maxsize=4096)  # the bases of classes near one another share most of their entries
def _printed(x: str, prime: str, generator: str, degree: int, most: int) -> fmpq_poly | fmpq | int | None:
    """A number times a power of the prime, up to the exponent ``most``; or a polynomial with whole coefficients."""
    if generator and generator in x:
        terms = constant_terms(x, generator, degree)
        return fmpq_poly([sum(c for k, c in terms if k == i) for i in range(degree)]) if terms else None
    if len(x) > 200 or not (match := _MULTIPLE.fullmatch(x)):
        return None
    if x.isdigit():
        return int(x)
    sign, top, bottom, base, exponent = match.groups()
    value = fmpq(int(sign + (top or "1")), int(bottom or 1))
    if base is None:
        return value if top else None
    return value * fmpq(int(base)) ** k if abs(k := int(exponent or 1)) <= most and base == prime else None
