"""Bases that stay short, where a Hermite form or an inverse would have long coefficients.

A lattice in R^d whose determinant has the valuation n is fixed by a basis modulo z^(n + 1). The rows of the adjugate
are a basis of the dual. So over an infinite residue field the position of two classes is read, with no gcd, from a
product of two matrices of polynomials, which is one of FLINT's integer matrices after Kronecker's substitution z = 2^B.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from itertools import chain
from operator import add, mul, or_

from flint import fmpz, fmpz_mat, fmpz_poly

from graphbuild.building.lattice import Lattice
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.minors import adjugate
from graphbuild.fields.tableau import over_one_denominator
from graphbuild.fields.valued_field import Rows, ValuedField

_MOST_RANK, _MOST_INDEX = 64, 1000
_WORD = 32  # B is a multiple of this, so that few are needed


def is_short(K: ValuedField, rank: int, index: int) -> bool:
    """Whether a class has a ``ShortBasis``, from val det of its lattice that lies in R^d but not in zR^d."""
    return K.residue_size is None and rank * K.degree <= _MOST_RANK and index * K.degree <= _MOST_INDEX


class Restricted:
    """A square matrix after restriction of scalars: its columns over Z[z], one after the other."""

    def __init__(self, K: ValuedField, columns: Rows) -> None:
        self.size = len(columns) * K.degree
        if K.degree > 1:
            columns = [list(chain(*parts)) for column in columns for parts in zip(*map(K._block, column), strict=True)]
        self.entries = [x for column in columns for x in column]
        self._known: dict[int, fmpz_mat] = {}

    @cached_property
    def bits(self) -> int:
        """Those of two matrices add up to more than a coefficient of their product has."""
        terms = self.size * max(map(fmpz_poly.length, self.entries))
        return max(map(fmpz_poly.height_bits, self.entries)) + terms.bit_length() // 2 + 2

    def at(self, z: int) -> fmpz_mat:
        """The transpose of its value there."""
        if (matrix := self._known.get(z)) is None:
            value = fmpz(z)
            matrix = fmpz_mat(self.size, self.size, [x(value) if x else 0 for x in self.entries])
            self._known = {z: matrix} if len(self._known) > 1 else self._known | {z: matrix}
        return matrix


class ShortBasis:
    """Of the lattice of a class that lies in R^d but not in zR^d, by columns over the ring A."""

    def __init__(self, field: ValuedField, columns: Rows, index: int) -> None:
        self.field, self.columns, self.index, self.rank = field, columns, index, len(columns)
        self.restricted = Restricted(field, columns)

    @staticmethod
    def of(lattice: Lattice) -> ShortBasis | None:
        K, low = lattice.field, lattice._least_order()
        if not is_short(K, lattice.rank, index := lattice.index - lattice.rank * low):
            return None
        zero, end, columns = K._integral(0), low + index + 1, []
        for column in zip(*lattice.basis.rows, strict=True):
            whole = over_one_denominator(K, column)[0]
            for i, x in enumerate(column):
                whole[i] = K._shift(K._cut(a, end - k), k - low) if (k := x._order) < end and (a := whole[i]) else zero
            columns.append(whole)
        return ShortBasis(K, columns, index)

    def _spanned(self, columns: Rows, index: int, n: int) -> ShortBasis:
        """The class of columns with that val det, which they fix modulo z^n."""
        K, low = self.field, n
        for x in chain(*columns):
            if low and x and (first := K._cut(x, low)):
                low = K._order(first)
        end = min(n, low + (index := index - self.rank * low) + 1)
        columns = [[x and K._shift(K._cut(x, end), -low) for x in column] for column in columns]
        return ShortBasis(K, columns, index)

    def moved(self, rows: Rows, index: int) -> ShortBasis:
        """By a matrix over A with that val det."""
        columns = [[reduce(add, map(mul, row, column)) for row in rows] for column in self.columns]
        return self._spanned(columns, index + self.index, index + self.index + 1)

    @cached_property
    def dual(self) -> ShortBasis:
        dual = self._spanned(adjugate(self.columns), (self.rank - 1) * self.index, self.index + 1)
        dual.dual = self
        return dual

    @property
    def depth(self) -> int:
        """The distance from R^d."""
        return (self.index + self.dual.index) // self.rank

    @cached_property
    def _transposed(self) -> Restricted:
        return Restricted(self.field, list(zip(*self.columns, strict=True)))

    def _coordinates(self, other: ShortBasis) -> tuple[list[fmpz], int, int]:
        """Those of the other basis, times z^depth, at z = 2^B; their least valuation; and B."""
        inverse, basis = self.dual._transposed, other.restricted
        B = -(-(inverse.bits + basis.bits) // _WORD) * _WORD
        entries = (basis.at(1 << B) * inverse.at(1 << B)).entries()
        union = reduce(or_, entries)
        return entries, ((union & -union).bit_length() - 1) // B, B

    def norm(self, other: ShortBasis) -> int:
        """The greatest k such that z^k times this lattice contains the other."""
        return self._coordinates(other)[1] - self.depth

    def is_adjacent(self, other: ShortBasis) -> bool:
        """A sublattice of colength 1 is a neighbour, so in most cases one norm tells."""
        d = self.rank
        a, b = (self, other) if (other.index - self.index) % d == 1 else (other, self)
        colength = b.index - a.index - d * (k := a.norm(b))
        return colength == 1 or (1 < colength < d and k + b.norm(a) == -1)

    def leading_terms(self, others: Sequence[ShortBasis]) -> tuple[list[int], int]:
        """As ``Completion.leading_terms`` has them, of the other bases in this one."""
        orders, residues, size = [], [], self.rank * self.field.degree
        for entries, k, B in map(self._coordinates, others):
            orders.append(k)
            half = 1 << B - 1
            residues += [((int(x) >> k * B) + half) % (2 * half) - half for x in entries]
        return orders, fmpz_mat(len(residues) // size, size, residues).rank() // self.field.degree


def cut_off(lattice: Lattice, depth: int) -> Lattice:
    """Without the terms of each basis vector that lie more than ``depth`` beyond its first.

    If the vectors, each times a power of z, span a lattice at most that far from R^d, they span the same one after.
    """
    columns = ((column, min(x._order for x in column if x) + depth + 1) for column in lattice.basis.columns)
    basis = Matrix.from_columns([x.truncated(end) for x in column] for column, end in columns)
    return Lattice._with_basis(basis, lattice.index)


def dual_by_steps(basis: Matrix, depth: int, weight: Callable[[Element], int] = lambda pivot: 0) -> Lattice:
    """The dual of a lattice at most that far from R^d. Pivots are constants, and one of least ``weight`` is taken.

    Each step combines rows of the basis by constants, and divides by z those that allow it. In the end the basis
    is invertible over R, and the same steps have made a dual basis of the identity.
    """
    d, low = basis.shape[0], min(x._order for row in basis.rows for x in row if x)
    both = zip(basis.shifted([-low] * d).rows, Matrix.identity(d, basis.field).rows, strict=True)
    rows, index = [[*(x.truncated(depth + 1) for x in left), *right] for left, right in both], 0
    while True:
        free = list(range(d))
        for c in range(d):
            if residues := {r: rows[r][c].truncated(1) for r in free if rows[r][c].valuation == 0}:
                top = min(residues, key=lambda r: weight(residues[r]))
                free.remove(top)
                for r in residues.keys() - {top}:
                    factor = -residues[r] / residues[top]
                    rows[r] = [x + factor * y if y else x for x, y in zip(rows[r], rows[top], strict=True)]
        if not free:
            return Lattice._with_basis(Matrix.from_columns(row[d:] for row in rows), index).shifted(-low)
        for r in free:
            rows[r], index = [x.shifted(-1) for x in rows[r]], index - 1
