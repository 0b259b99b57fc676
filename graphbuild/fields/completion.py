"""The ring R modulo powers of z, where the residue field is finite: Hermite forms without elements.

The *key* of a lattice class lists the entries of its Hermite form, column by column. Each entry is the integer whose
digits in base q are the entry's digits by powers of z. So over Q_p the key is the Hermite form itself.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cache, lru_cache, reduce
from operator import add
from typing import Any, TypeAlias

from flint import fmpz, fmpz_mat, fmpz_poly, fq_default_poly

from graphbuild.core.scalars import flint_matrix
from graphbuild.fields.minors import MOST_EXPANDED, determinant

# A member of R, which stands for those that are congruent to it modulo some z^n. It has +, - and *, and 0 is false.
Residue: TypeAlias = Any
# A square matrix of those, in the form that its ``Completion`` likes.
Square: TypeAlias = Any
Key: TypeAlias = tuple[int, ...]

MOST_DIGITS = 1024  # of a power of z that is written out. An element holds any power at no cost.
_MOST_BITS = 2**16
_KEPT = 4096  # entries of keys. The classes near one another share most of them.


def multiplicity(z: Residue, a: Residue) -> int:
    """How often z divides a nonzero a."""
    # Divide by z, z^2, z^4, ... and start over at the first that fails: few steps at any depth.
    order = 0
    while not a % z:
        power, exponent = z, 1
        while not (division := divmod(a, power))[1]:
            a, order, power, exponent = division[0], order + exponent, power * power, 2 * exponent
    return order


def lowest_exponent(x: Residue) -> int:
    """That of the first term of a nonzero polynomial, by bisection."""
    if x.truncate(1):
        return 0
    end = 2
    while not x.truncate(end):
        end *= 2
    return bisect_left(range(1, end), True, end // 2, key=lambda k: bool(x.truncate(k)))


class Completion:
    """Here residues are polynomials over a finite field, and z is an irreducible one. The digits have lower degree.

    Other rings change the arithmetic of digits, and inherit the linear algebra.
    """

    first_precision = 16  # at which a determinant is tried
    carry: Callable[[int], Residue]  # at a ramified prime, p/z modulo z^n

    def __init__(self, z: Residue, p: int, degree: int, short: Callable[[int], Residue], digits: int = 1) -> None:
        """The residue field has p^degree members. ``short`` is ``numbered`` for numbers of so many digits."""
        self._z, self._p, self.size = z, p, p**degree
        self._short, self._least_long = short, self.size**digits
        self.most_index = min(MOST_DIGITS, _MOST_BITS // self.size.bit_length())  # of a class that has a key
        self.power: Callable[[int], Residue] = lru_cache(MOST_DIGITS)(lambda k: z ** int(k))
        self.numbered: Callable[[int], Residue] = lru_cache(_KEPT)(self._numbered)

    def embed(self, a: Any, n: int) -> Residue:
        """A member of the field's ring A, modulo z^n."""
        return a

    def lift(self, x: Residue) -> Any:
        """Some digits as a member of A."""
        return x

    def order(self, x: Residue) -> int:
        """The valuation of a nonzero x."""
        return multiplicity(self._z, x)

    def cut(self, x: Residue, k: int) -> Residue:
        """The digits of x below z^k."""
        return x % self.power(k)

    def quotient(self, x: Residue, k: int, n: int) -> Residue:
        """(x - cut(x, k)) / z^k, modulo z^n."""
        return x // self.power(k)

    def split(self, x: Residue, k: int, n: int) -> tuple[Residue, Residue]:
        """The ``cut`` and the ``quotient``, which may be found together."""
        return self.cut(x, k), self.quotient(x, k, n)

    def shortened(self, x: Residue, n: int) -> Residue:
        """Something short that is congruent to x modulo z^n. It may be cheaper to find than the digits."""
        return self.cut(x, n)

    def inverse(self, unit: Residue, n: int) -> Residue:
        """Modulo z^n."""
        return unit.xgcd(self.power(n))[1]

    def number(self, x: Residue) -> int:
        """Some digits, as one integer in base q."""
        number, unit = 0, 1
        while x:
            x, digit = divmod(x, self._z)
            number += unit * self._in_base_p(digit) if digit else 0
            unit *= self.size
        return number

    def _in_base_p(self, x: Residue) -> int:
        """The integer whose digits are the coordinates of a polynomial over GF(p)."""
        p, number = self._p, 0
        for y in reversed([y for c in x.coeffs() for y in c.to_list()] if type(x) is fq_default_poly else x.coeffs()):
            number = number * p + int(y)
        return number

    def _numbered(self, number: int) -> Residue:
        """The inverse of ``number``. It splits at a power of 2, so entries with the same first digits share a part."""
        if number < self._least_long:
            return self._short(number)
        half = 1 << ((number.bit_length() - 1) // self.size.bit_length() // 2).bit_length()
        high, low = divmod(number, self.size**half)
        return self.numbered(high) * self.power(half) + self.numbered(low)

    # Square matrices. Here they are lists of columns.

    def square(self, entries: Sequence[Residue]) -> Square:
        """From the entries, column by column."""
        d = math.isqrt(len(entries))
        return [entries[j : j + d] for j in range(0, d * d, d)]

    def entries(self, a: Square) -> Sequence[Residue]:
        return [x for column in a for x in column]

    def of_key(self, key: Sequence[int]) -> Square:
        return self.square(list(map(self.numbered, key)))

    def product(self, a: Square, b: Square) -> Square:
        zero, columns = self.numbered(0), []
        for factors in b:
            column = [zero] * len(a)
            for y, other in zip(factors, a, strict=True):
                for i, x in enumerate(other) if y else ():  # half of a Hermite form is zero
                    if x:
                        column[i] = column[i] + x * y if column[i] else x * y
            columns.append(column)
        return columns

    def transpose(self, a: Square) -> Square:
        return list(zip(*a, strict=True))

    def adjugate(self, form: Square, index: int, n: int) -> Square:
        """z^index times the inverse of a Hermite form whose determinant is that power, modulo z^n."""
        d, zero = len(form), self.numbered(0)
        exponents, columns = [self.order(form[i][i]) for i in range(d)], []
        for j in range(d):
            column = [zero] * d
            column[j] = self.power(index - exponents[j])
            for i in reversed(range(j)):
                if total := reduce(add, (form[k][i] * column[k] for k in range(i + 1, j + 1))):
                    column[i] = zero - self.quotient(total, exponents[i], n + index)
            columns.append(column)
        return columns

    def divisors(self, a: Square, n: int) -> list[int]:
        """The ascending exponents of the elementary divisors. Those from n on are given as n."""
        columns, exponents = [[self.shortened(x, n) for x in column] for column in a], []
        while places := [(self.order(x), j, i) for j, c in enumerate(columns) for i, x in enumerate(c) if x]:
            v, j, i = min(places)
            if v >= n:
                break
            exponents.append(v)
            pivot = columns.pop(j)
            unit = self.quotient(pivot.pop(i), v, n)
            for c, column in enumerate(columns):
                if x := column.pop(i):
                    factor = self.quotient(x, v, n)
                    columns[c] = [self.shortened(unit * x - factor * y, n) for x, y in zip(column, pivot, strict=True)]
        return exponents + [n] * len(columns)

    def index(self, a: Square, n: int) -> int:
        """The valuation of the determinant if that is below n, and otherwise n or more."""
        if len(a) > MOST_EXPANDED:
            return sum(self.divisors(a, n))
        whole = determinant([[self.shortened(x, n) for x in column] for column in a])
        return self.order(whole) if whole and (whole := self.shortened(whole, n)) else n

    def leading_terms(self, matrices: Sequence[Square], n: int) -> tuple[list[int], int]:
        """The least valuation in each matrix, which is below n; and the rank modulo z of all columns, so scaled."""
        blocks = [[[x and self.shortened(x, n) for x in column] for column in a] for a in matrices]
        orders = [min(self.order(x) for column in a for x in column if x) for a in blocks]
        scaled = ((column, k) for a, k in zip(blocks, orders, strict=True) for column in a)
        residues = ([x and self.shortened(self.quotient(x, k, 1), 1) for x in column] for column, k in scaled)
        return orders, self.divisors(list(filter(any, residues)), 1).count(0)

    def hermite(self, a: Square, index: int) -> tuple[Key, int]:
        """The key of the class that the columns span, and the valuation of its determinant.

        That of ``a`` must be given, and ``a`` must be right modulo z^(index + 1).
        """
        shortened, order, split, n, d = self.shortened, self.order, self.split, index + 1, len(a)
        columns, key = list(map(list, a)), [0] * (d * d)
        for i in reversed(range(d)):
            # An entry is shortened only when its turn comes, since it grows little before.
            row = [shortened(column[i], n) for column in columns]
            v, j = min([(order(row[j]), j) for j in range(i + 1) if row[j]])
            columns[i], columns[j], row[i], row[j] = columns[j], columns[i], row[j], row[i]
            pivot, key[i * d + i] = columns[i][:i], self.size**v
            if any(pivot) and row[i] != self.power(v):
                inverse = self.inverse(self.quotient(row[i], v, n), n)
                columns[i] = pivot = [shortened(x * inverse, n) for x in pivot]
            for j in range(d if v or i else 0):
                if j != i and row[j]:
                    digits, factor = split(row[j], v, n)
                    if digits:
                        key[j * d + i] = self.number(digits)
                    if factor:
                        columns[j] = [x - factor * y for x, y in zip(columns[j], pivot, strict=False)]
        return self._lowest(key, index, d)

    def _lowest(self, key: Sequence[int], index: int, d: int) -> tuple[Key, int]:
        """Divide a Hermite form by z as often as it stays in R."""
        common, scale = math.gcd(*key), 1
        while common % (scale * self.size) == 0:
            scale, index = scale * self.size, index - d
        return tuple(key if scale == 1 else [x // scale for x in key]), index


class IntegerCompletion(Completion):
    """Z_p. A matrix is one of FLINT, whose Hermite forms are of rows: it lists the entries of ours backwards."""

    first_precision = 128  # the determinant is found exactly anyway

    def __init__(self, p: int) -> None:
        super().__init__(fmpz(p), p, 1, fmpz)
        self.numbered, powers = fmpz, list(map(self.power, range(2 + 200 // p.bit_length())))
        self._high_power, self._order_by_length = powers[-1], {x.bit_length(): k for k, x in enumerate(powers)}

    def order(self, x: Residue) -> int:
        if (common := self._high_power.gcd(x)) != self._high_power:
            return self._order_by_length[common.bit_length()]
        return multiplicity(self._z, x)

    def inverse(self, unit: Residue, n: int) -> Residue:
        return pow(unit, -1, self.power(n))

    def number(self, x: Residue) -> int:
        return int(x)

    def square(self, entries: Sequence[Residue]) -> Square:
        d = math.isqrt(len(entries))
        return fmpz_mat(d, d, entries[::-1])

    def entries(self, a: Square) -> Sequence[Residue]:
        return a.entries()[::-1]

    def product(self, a: Square, b: Square) -> Square:
        return b * a

    def transpose(self, a: Square) -> Square:
        return a.transpose()

    def adjugate(self, form: Square, index: int, n: int) -> Square:
        return (form.inv() * self.power(index)).numer_denom()[0]

    def divisors(self, a: Square, n: int) -> list[int]:
        smith = a.snf()
        return [min(self.order(x), n) if (x := smith[i, i]) else n for i in range(a.nrows())]

    def index(self, a: Square, n: int) -> int:
        return self.order(whole) if (whole := a.det() % self.power(n)) else n

    def leading_terms(self, matrices: Sequence[Square], n: int) -> tuple[list[int], int]:
        orders, d = [], matrices[0].nrows()
        entries: list[fmpz] = []
        for a in matrices:
            some = a.entries()
            orders.append(self.order(content := fmpz_poly(some).content()))
            entries += some if content == 1 else [x // content for x in some]
        return orders, flint_matrix(self.size, fmpz_mat(len(entries) // d, d, entries)).rank()

    def hermite(self, a: Square, index: int) -> tuple[Key, int]:
        # With p^index Z^d the columns span a lattice over Z that has no other prime in its index.
        above, below, upper_half = _halves(d := a.nrows())
        form = upper_half * (above * a + below * self.power(index)).hnf()
        return self._lowest(list(map(int, form.entries()[::-1])), index, d)


@cache
def _halves(d: int) -> tuple[fmpz_mat, fmpz_mat, fmpz_mat]:
    """The two halves of the columns of the identity of size 2d, and the first half of its rows."""
    above, below = (fmpz_mat([[int(i == j + k) for j in range(d)] for i in range(2 * d)]) for k in (0, d))
    return above, below, above.transpose()


class SeriesCompletion(Completion):
    """GF(q)[[z]], where the digits are the coefficients."""

    first_precision = 64  # short polynomials cost the same at any precision
    order = staticmethod(lowest_exponent)
    number = Completion._in_base_p

    def cut(self, x: Residue, k: int) -> Residue:
        return x.truncate(k)

    def quotient(self, x: Residue, k: int, n: int) -> Residue:
        return x.right_shift(k)

    def inverse(self, unit: Residue, n: int) -> Residue:
        return unit.inverse_series_trunc(n)
