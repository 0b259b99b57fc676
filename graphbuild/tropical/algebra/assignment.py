"""The assignment problem, by shortest augmenting paths with potentials (the Hungarian method), on integers."""

import numpy as np

from graphbuild.core.kernels import Buffer, Int64_2D, Kernel, budgets, subroutine
from graphbuild.core.numbers import integer_array
from graphbuild.core.progress import progress
from graphbuild.tropical.points import Scaled

# The rows of the two arrays in which the method keeps its places and its numbers.
COLUMN_OF, ROW_OF, BEFORE, OPEN = range(4)
U, V, DISTANCE = range(3)


@subroutine
def augment(cost: Buffer, n: int, start: int, places: Buffer, numbers: Buffer) -> int:
    """Assign one more row to one of the first n columns, and return the steps taken.

    The potentials keep u_i + v_j ≤ cost_ij for the assigned rows, with equality at their columns.
    """
    for j in range(n):
        places[OPEN, j], places[BEFORE, j] = j, start
        numbers[DISTANCE, j] = cost[start, j] - numbers[V, j]
    left, i, reached = n, start, numbers[U, start]
    while i >= 0:  # Dijkstra's search, until it reaches a free column
        shift, nearest, least = reached - numbers[U, i], 0, numbers[DISTANCE, places[OPEN, 0]]
        for k in range(left):
            j = max(places[OPEN, k], 0)  # which spares the compiled code its tests for negative indices
            distance = shift + cost[i, j] - numbers[V, j]
            if distance < numbers[DISTANCE, j]:
                numbers[DISTANCE, j], places[BEFORE, j] = distance, i
            else:
                distance = numbers[DISTANCE, j]
            if distance < least or (distance == least and places[ROW_OF, j] < 0):
                nearest, least = k, distance
        left, j, reached = left - 1, places[OPEN, nearest], least
        places[OPEN, nearest], places[OPEN, left] = places[OPEN, left], j
        i = places[ROW_OF, j]
    numbers[U, start] = reached
    for k in range(left + 1, n):
        j = places[OPEN, k]
        numbers[U, places[ROW_OF, j]] += reached - numbers[DISTANCE, j]
        numbers[V, j] -= reached - numbers[DISTANCE, j]
    j = places[OPEN, left]
    while j >= 0:
        i = places[ROW_OF, j] = places[BEFORE, j]
        places[COLUMN_OF, i], j = j, places[COLUMN_OF, i]
    return n * (n - left)


@Kernel
def _assign(cost: Int64_2D, n: int, row: int, budget: int, places: Int64_2D, numbers: Int64_2D) -> int:
    while row < len(cost) and budget > 0:
        budget -= augment(cost, n, row, places, numbers)
        row += 1
    return row


@subroutine
def acyclic_rows(cost: Int64_2D, m: int, far: int, places: Int64_2D, numbers: Int64_2D) -> int:
    """The size of a set of rows on which an optimal assignment is finite and the only optimal one.

    Another optimal assignment differs by cycles of tight entries. So rows into which no tight entry leads are taken
    off, and one that may lie on a cycle is given up only if there are none. All m stay unless the minor is singular.
    """
    ARCS, GONE = BEFORE, OPEN
    for a in range(m):
        places[ARCS, a] = places[GONE, a] = 0
    for a in range(m):
        for b in range(m):
            j = places[COLUMN_OF, b]
            places[ARCS, b] += a != b and cost[a, j] == numbers[U, a] + numbers[V, j]
    size = 0
    for _ in range(m):
        a = -1
        for b in range(m):
            if not places[GONE, b] and (a < 0 or not places[ARCS, b] or 0 < places[ARCS, a] < places[ARCS, b]):
                a = b
        size += not places[ARCS, a] and cost[a, places[COLUMN_OF, a]] != far
        places[GONE, a] = 1
        for b in range(m):
            j = places[COLUMN_OF, b]
            places[ARCS, b] -= a != b and cost[a, j] == numbers[U, a] + numbers[V, j]
    return size


_acyclic_rows = Kernel(acyclic_rows)


class Assignment:
    """Distinct ``columns`` for the rows: as many as possible at finite entries, and those of least sum.

    A ``matrix`` with more rows than columns is transposed. ``cost`` has its rows, each lowered until it touches 0,
    with ``far`` for infinity, which is more than any finite sum.
    """

    def __init__(self, matrix: Scaled) -> None:
        self.matrix = matrix.transposed() if len(matrix.values) > matrix.values.shape[1] else matrix
        values, finite, (m, n) = integer_array(self.matrix.values, 2), self.matrix.finite, self.matrix.values.shape
        if is_finite := finite.all():
            cost = values - values.min(axis=1, keepdims=True)
        else:
            cost = (values - values.min(axis=1, keepdims=True, where=finite, initial=values.max())) * finite
        self.far = m * int(cost.max()) + 1
        self.cost = cost = np.ascontiguousarray(cost, dtype=integer_array([self.far], growth=2).dtype)
        if not is_finite:
            cost[~finite] = self.far

        places, numbers = np.full((4, n), -1, dtype=np.int64), np.zeros((3, n), dtype=cost.dtype)
        row, slices = 0, budgets()
        with progress("rows", m) as report:
            while row < m:
                budget = min(next(slices), 2**20 if cost.dtype == object else 2**26)
                row = _assign(min(m * m, 30 * m) * n, cost, n, row, budget, places, numbers)
                report(row)
        self.columns = places[COLUMN_OF, :m]
        self.finite_count = int(finite[np.arange(m), self.columns].sum())
        # The size of a minor that is not singular; that of the assignment, if its minor is one.
        self.regular_count = int(_acyclic_rows(3 * m * m, cost, m, self.far, places, numbers))
