"""The tropical Stiefel map (Fink and Rincón): the tropical maximal minors of a matrix form a valuated matroid."""

from __future__ import annotations

from graphbuild.core.bitsets import bitset, members
from graphbuild.core.errors import GraphbuildError
from graphbuild.tropical.algebra.assignment import Assignment
from graphbuild.tropical.matroids.plucker import Cocircuits, Plucker
from graphbuild.tropical.matroids.valuated_matroid import ValuatedMatroid
from graphbuild.tropical.points import INF, Convention, Coordinate, PointsLike, Scaled, combination, sign_of, times
from graphbuild.tropical.polytropes.shortest_paths import closure


class StiefelPlucker(Plucker):
    def __init__(self, matrix: Scaled, basis: int) -> None:
        self._matrix, self._rows = matrix, matrix._replace(denominator=1).rows()
        super().__init__(matrix.values.shape[1], basis, matrix.denominator)

    def _assigned(self, subset: int) -> list[int]:
        """The column of each row, in an optimal assignment to this set."""
        columns = list(members(subset))
        return [columns[k] for k in Assignment(self._matrix.at((..., columns))).columns]

    def value(self, subset: int) -> Coordinate:
        entries = [row[j] for row, j in zip(self._rows, self._assigned(subset), strict=True)]
        return INF if INF in entries else sum(entries)

    def _cocircuits(self, basis: int, near: int) -> Cocircuits:
        # To exchange b for j, the row of b moves to another column, whose row moves on, and so on up to j.
        columns = self._assigned(basis)
        moves = [tuple(times(x, -row[b]) for x in row) for row, b in zip(self._rows, columns, strict=True)]
        chains = closure([[row[b] for b in columns] for row in moves])
        assert chains is not None  # since the assignment is optimal
        return {
            b: {j: x for j, x in enumerate(combination(chain, moves)) if x != INF and (j == b or not basis >> j & 1)}
            for b, chain in sorted(zip(columns, chains, strict=True))
        }


def stiefel_matroid(matrix: PointsLike, convention: Convention = "min") -> ValuatedMatroid:
    """The valuated matroid whose values are the tropical maximal minors of a matrix.

    Its linear space contains the rows, and is their stable sum. Values are computed as they are needed.

    Parameters
    ----------
    matrix
        A tropical d×n matrix with d ≤ n. The elements are its columns.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.

    Examples
    --------
    >>> stiefel_matroid([[0, 0, 0], [0, 1, "inf"]]).values()
    {(0, 1): 0, (0, 2): 0, (1, 2): 1}
    """
    scaled = Scaled.read(matrix, sign_of(convention))
    d, n = scaled.values.shape
    if d > n:
        raise GraphbuildError(f"the matrix is {d}×{n}, but the elements are the columns, so it needs {d} or more")
    if (best := Assignment(scaled)).finite_count < d:
        raise GraphbuildError(f"every {d}×{d} minor is infinite, so there is no valuated matroid of rank {d}")
    return ValuatedMatroid._of(StiefelPlucker(scaled, bitset(best.columns.tolist())), convention)
