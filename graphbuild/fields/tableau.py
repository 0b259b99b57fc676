"""The tableau B^-1 M of a matrix M at a basis B of its columns, and matrices without their denominators."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from graphbuild.core.limits import check_limit
from graphbuild.fields.element import Element
from graphbuild.fields.valued_field import Integral, ValuedField

Vector = Sequence[Integral]
Generators = list[tuple[int, Vector]]  # (e, v) stands for z^e v, up to a unit
Vectors: TypeAlias = Sequence[Sequence[Element]]

NO_COLUMN = -1
_LONG = 1000  # terms of a pivot, from which the size of a tableau is watched
_ENTRIES = 16  # a tableau may take as much as this many entries at the limit


def over_one_denominator(field: ValuedField, column: Sequence[Element]) -> tuple[list[Integral], Integral]:
    """The units of some elements, without their powers of z, as numerators in the ring A over one denominator."""
    multiple = one = field._integral(1)
    for x in column:
        if x._denominator != one:
            multiple = multiple * field._lowest_terms(multiple, x._denominator)[1]
    return [x._numerator if multiple is one else x._numerator * (multiple // x._denominator) for x in column], multiple


def cleared(field: ValuedField, column: Sequence[Element], order: int) -> tuple[list[Integral], Integral]:
    """z^-order times a column, as numerators in the ring A over one denominator, which is a unit."""
    whole, multiple = over_one_denominator(field, column)
    return [field._shift(a, x._order - order) if a else a for a, x in zip(whole, column, strict=True)], multiple


def dot_products(field: ValuedField, rows: Vectors, columns: Vectors) -> Iterator[list[Element]]:
    """The rows of a product of matrices. Each entry is brought to lowest terms once."""
    zero, right = field._integral(0), [(*over_one_denominator(field, column), column) for column in columns]
    for row in rows:
        (left, below), entries = over_one_denominator(field, row), []
        for whole, multiple, column in right:
            terms = [
                (x._order + y._order, a * b) for a, b, x, y in zip(left, whole, row, column, strict=True) if a and b
            ]
            low = min([k for k, _ in terms], default=0)
            total = sum([field._shift(a, k - low) if k > low else a for k, a in terms], zero)
            entries.append(Element._quotient(field, total, below * multiple, low))
        yield entries


@dataclass(frozen=True, eq=False)
class Tableau:
    """Column c of M is scales[c] times a column over the ring A, and ``rows`` is ``pivot`` times B^-1 M
    for those cleared columns. By Cramer's rule its entries are minors, so a pivot step divides exactly
    and needs no gcd (Bareiss).

    Row r belongs to column basis[r], or to the r-th unit vector while basis[r] is NO_COLUMN.
    """

    field: ValuedField
    scales: Sequence[Element]
    rows: Sequence[Sequence[Integral]]
    pivot: Integral
    basis: tuple[int, ...]
    order: Callable[[Integral], int]  # the valuation of a nonzero entry of ``rows``

    @staticmethod
    def of(field: ValuedField, columns: Vectors, only_valuations: bool = False) -> "Tableau":
        """The tableau at the unit vectors. One for ``only_valuations`` is faster, but has no entry or determinant."""
        one = field._integral(1)
        scales, whole = [], []
        for column in columns:
            order = min((x._order for x in column if x), default=0)
            numerators, multiple = cleared(field, column, order)
            scales.append(Element(field, one, multiple, order))
            whole.append(numerators)
        rows = list(zip(*whole, strict=True))
        entries, pivot, valuation = field._packed(rows) if only_valuations else (rows, one, field._order)
        return Tableau(field, scales, entries, pivot, (NO_COLUMN,) * len(rows), valuation)

    def exchanged(self, r: int, c: int) -> "Tableau":
        """The tableau after column c has taken the place of basis[r]."""
        top, old = self.rows[r], self.pivot
        new = top[c]
        rows, bits, is_long = [], 0, hasattr(new, "length") and new.length() > _LONG
        is_same = new == old  # as in one apartment, where most rows then stay as they are
        for i, row in enumerate(self.rows):
            if i != r and ((factor := row[c]) or not is_same):
                row = [(new * x - factor * y) // old for x, y in zip(row, top, strict=True)]
            rows.append(row)
            if is_long:
                bits += sum(self.field._bits((x, 1)) for x in row)
                check_limit("bits", bits // _ENTRIES, f"the minors would fill {_ENTRIES} entries of {{}} bits")
        return Tableau(self.field, self.scales, rows, new, (*self.basis[:r], c, *self.basis[r + 1 :]), self.order)

    def at(self, columns: Sequence[int]) -> "Tableau":
        """Bring as many of these columns into the basis as are independent.

        Each pivot has the least valuation in its row, so that over R the chosen columns span all given ones.
        """
        tableau, wanted = self, set(columns)
        for r in range(len(self.rows)):
            if tableau.basis[r] not in wanted:
                row = tableau.rows[r]
                options = [(self.order(row[c]) + self.scales[c]._order, c) for c in columns if row[c]]
                if options:
                    tableau = tableau.exchanged(r, min(options)[1])
        return tableau

    def dual(self) -> "Tableau":
        """For a matrix of full rank: the tableau, at the other columns, of a matrix whose rows span its kernel.

        It is minus the transpose. The signs are left out, so it is only for valuations.
        """
        row_of, columns = dict(zip(self.basis, self.rows, strict=True)), range(len(self.scales))
        others = tuple(b for b in columns if b not in row_of)
        rows = [[row_of[c][b] if c in row_of else self.pivot * int(c == b) for c in columns] for b in others]
        return Tableau(self.field, [1 / scale for scale in self.scales], rows, self.pivot, others, self.order)

    @property
    def rank(self) -> int:
        return sum(c != NO_COLUMN for c in self.basis)

    @property
    def value(self) -> int:
        """val det B."""
        return self.order(self.pivot) + sum(self.scales[c]._order for c in self.basis)

    def entry(self, r: int, c: int) -> Element:
        """Entry (r, c) of B^-1 M."""
        over, under = self.scales[c], self.scales[self.basis[r]]
        a, b = self.rows[r][c] * under._denominator, self.pivot * over._denominator
        return Element._quotient(self.field, a, b, over._order - under._order)

    @cached_property
    def valuations(self) -> list[dict[int, int]]:
        """val(B^-1 M): for each row, its finite entries by column."""
        order, scales = self.order, self.scales
        result = []
        for b, row in zip(self.basis, self.rows, strict=True):
            base = order(self.pivot) + scales[b]._order
            result.append({c: order(x) + scales[c]._order - base for c, x in enumerate(row) if x})
        return result


def whole_columns(field: ValuedField, columns: Vectors) -> Generators:
    T = Tableau.of(field, columns)
    return [(x._order, v) for x, v in zip(T.scales, zip(*T.rows, strict=True), strict=True)]


def inverse_rows(field: ValuedField, columns: Vectors) -> Generators:
    """In their order; none if there is no inverse."""
    T, d, n = Tableau.of(field, columns), len(columns[0]), len(columns)
    zeros, one = [field._integral(0)] * d, field._integral(1)
    T = replace(T, rows=[[*row, *zeros[:i], one, *zeros[i + 1 :]] for i, row in enumerate(T.rows)]).at(range(n))
    rows = sorted(zip(T.basis, T.rows, strict=True), key=lambda row: row[0]) if T.rank == d else ()
    return [(-field._order(T.pivot) - T.scales[c]._order, row[n:]) for c, row in rows]
