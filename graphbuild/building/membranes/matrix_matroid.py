"""The valuated matroid of a matrix: p(B) = val det M_B."""

import math
import threading
from collections import OrderedDict
from functools import cached_property
from itertools import compress

import numpy as np

from graphbuild.building.inputs import check_rank
from graphbuild.building.membranes.minors import OPEN, exact_orders, word_orders
from graphbuild.core.bitsets import bitset, members
from graphbuild.core.numbers import Array
from graphbuild.fields.matrix import Matrix, MatrixLike, direction
from graphbuild.fields.names import FieldLike
from graphbuild.fields.tableau import Tableau
from graphbuild.tropical.matroids.plucker import Cocircuits, Plucker
from graphbuild.tropical.matroids.valuated_matroid import ValuatedMatroid
from graphbuild.tropical.matroids.value_table import ValueTable
from graphbuild.tropical.points import INF, Convention, Coordinate

_MOST_CACHED_ENTRIES = 300_000
_MOST_VALUES, _MOST_HELD_MINORS = 2**25, 2**19  # of a table, and of the smaller minors that it is made from
_EXACT_MINORS, _WORD_MINORS = 8, 128  # that cost about as much as two entries of a tableau
_FEWEST_IN_WORDS = 2**14  # fewer minors are found exactly in less time than a kernel takes to load


class MatrixPlucker(Plucker):
    """By Cramer's rule, the fundamental cocircuits of a basis are the valuations of its tableau."""

    def __init__(self, matrix: Matrix) -> None:
        super().__init__(matrix.shape[1], bitset(matrix._tableau.basis))
        self._matrix = matrix
        self._tableaux: OrderedDict[int, Tableau] = OrderedDict()
        self._lock = threading.Lock()
        self._table: ValueTable | None = None

    def value(self, subset: int) -> Coordinate:
        if not subset:
            return 0
        tableau = self._matrix.select(members(subset))._tableau
        return tableau.value if tableau.rank == self.rank else INF

    @cached_property
    def _unit(self) -> Tableau:
        return Tableau.of(self._matrix.field, self._matrix.columns, only_valuations=True)

    @cached_property
    def _start(self) -> Tableau:
        return self._unit.at(list(members(self.basis)))

    def value_table(self, tableaux: int) -> ValueTable | None:
        """A table has d^2 times fewer entries than the tableaux of a general matrix, but far more than those of a
        very special one. So each step towards it waits until the tableaux have cost about half as much as it will."""
        n, d = self.size, self.rank
        k, count, spent = min(d, n - d), math.comb(n, d), tableaux * d * n
        if self._table is not None or k < 2 or count > _MOST_VALUES or math.comb(n, k - 1) > _MOST_HELD_MINORS:
            return self._table
        orders = self._word_orders if k == d and count <= _WORD_MINORS * spent else None
        if (count if orders is None else np.count_nonzero(orders == OPEN)) <= _EXACT_MINORS * spent:
            # The minors of the dual matrix are those of the complements, which stand in the reverse order.
            values = exact_orders(self._unit, orders) if k == d else exact_orders(self._start.dual())[::-1].copy()
            self._table = ValueTable(n, d, values)
        return self._table

    @cached_property
    def _word_orders(self) -> Array | None:
        """None if the minors are too few to be worth a kernel, or outnumber the entries of all tableaux by far.

        Also at a ramified prime, since the kernel shifts by powers of p.
        """
        n, d, count = self.size, self.rank, math.comb(self.size, self.rank)
        if count * self._matrix.field.degree**2 < _FEWEST_IN_WORDS or self._matrix.field.ramification > 1:
            return None
        lines = {direction(column) for column in self._matrix.columns if any(column)}
        return word_orders(self._matrix) if count <= _EXACT_MINORS * math.comb(len(lines) - 1, d - 1) * d * n else None

    def _cocircuits(self, basis: int, near: int) -> Cocircuits:
        if self._table is not None:
            (values,), (finite,) = self._table.tableaux(np.array([list(members(basis))]))
            rows = zip(members(basis), values.tolist(), finite.tolist(), strict=True)
            return {b: dict(compress(enumerate(row), keep)) for b, row, keep in rows}
        with self._lock:
            if near in self._tableaux:
                self._tableaux.move_to_end(near)
            tableau = self._tableaux[basis] = self._tableaux.get(near, self._start).at(list(members(basis)))
            if len(self._tableaux) * self.rank * self.size > _MOST_CACHED_ENTRIES:
                self._tableaux.popitem(last=False)
        return dict(sorted(zip(tableau.basis, tableau.valuations, strict=True)))


def matrix_matroid(matrix: MatrixLike, field: FieldLike = None, convention: Convention = "min") -> ValuatedMatroid:
    """The valuated matroid of the columns of a matrix: the valuations of its maximal minors.

    Each is computed when it is needed.

    Parameters
    ----------
    matrix
        A d×n matrix of rank d.
    field
        The field of the matrix, such as ``"Q_3"``.
    convention
        ``"min"``; or ``"max"``, for which the values are the negatives of the valuations.

    See Also
    --------
    stiefel_matroid : The tropical minors of a tropical matrix, which ignore cancellation.

    Examples
    --------
    >>> matrix_matroid([[1, 1, 0], [1, "1 + z^3", 1]]).values()
    {(0, 1): 3, (0, 2): 0, (1, 2): 0}
    """
    matrix = Matrix(matrix, field)
    check_rank(matrix, "a valuated matroid of vectors")
    return ValuatedMatroid._of(MatrixPlucker(matrix), convention)
