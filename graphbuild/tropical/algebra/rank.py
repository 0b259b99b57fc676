"""The tropical rank: the size of the largest minor that is not singular.

Such a minor holds one of each smaller size. So one optimal assignment gives bounds, and the minors of the sizes
between them decide. The problem is NP-hard, so that search has a limit.
"""

from __future__ import annotations

import math

import numpy as np

from graphbuild.core.kernels import Buffer, Int64_1D, Int64_2D, Kernel, subroutine
from graphbuild.core.limits import check_limit, limit
from graphbuild.core.numbers import Array
from graphbuild.core.progress import tracked
from graphbuild.tropical.algebra.assignment import COLUMN_OF, ROW_OF, Assignment, U, V, acyclic_rows, augment
from graphbuild.tropical.points import Convention, PointsLike, Scaled, sign_of


@subroutine
def _advance(subset: Buffer, n: int) -> bool:
    """Go to the next subset of range(n), or from the last back to the first."""
    for i in range(len(subset)):
        if subset[i] + 1 < (subset[i + 1] if i + 1 < len(subset) else n):
            subset[i] += 1
            return True
        subset[i] = i
    return False


@Kernel
def _finds_regular(
    cost: Int64_2D, far: int, count: int, rows: Int64_1D, columns: Int64_1D, minor: Int64_2D, places: Int64_2D,
    numbers: Int64_2D,
) -> bool:  # fmt: skip
    """Whether one of the next ``count`` minors is not singular."""
    k = len(rows)
    for _ in range(count):
        for i in range(k):
            places[COLUMN_OF, i] = places[ROW_OF, i] = -1
            numbers[U, i] = numbers[V, i] = 0
            for j in range(k):
                minor[i, j] = cost[rows[i], columns[j]]
        for i in range(k):
            augment(minor, k, i, places, numbers)
        if acyclic_rows(minor, k, far, places, numbers) == k:
            return True
        if not _advance(columns, cost.shape[1]):
            _advance(rows, len(cost))
    return False


def _minors(cost: Array, k: int) -> tuple[int, int]:
    """The number of minors of size k, and as how many subsets each weighs."""
    weight = math.ceil(k * k / 25) * (100 if cost.dtype == object else 1)
    return math.comb(len(cost), k) * math.comb(cost.shape[1], k), weight


def _has_regular_minor(cost: Array, far: int, k: int, refusal: str) -> bool:
    """A search that cannot end within the limit only tries its luck, so that it is refused quickly."""
    total, weight = _minors(cost, k)
    count = total if total * weight <= limit("subsets") else limit("subsets") // (50 * weight)
    places, numbers = np.empty((4, k), np.int64), np.empty((3, k), cost.dtype)
    state = np.arange(k), np.arange(k), np.empty((k, k), cost.dtype), places, numbers
    starts = range(0, count, 1 + 2**15 // weight)
    for done in tracked(starts, "slices of minors", len(starts)):
        some = min(starts.step, count - done)
        if _finds_regular(10 * some * k * k, cost, far, some, *state):
            return True
    check_limit("subsets", total * weight, f"{refusal}, and the minors of size {k} weigh as {{}} subsets")
    return False


def _without_spare_rows(matrix: Scaled) -> Scaled:
    """A row in the tropical hull of the others adds nothing to the rank. If too few are, the rest is not tried."""
    rest = np.flatnonzero(matrix.finite.any(axis=1))
    kept, weight = rest[:0], matrix.values.shape[1] * (30 if matrix.values.dtype == object else 1)
    while len(rest) and len(kept) ** 2 * weight <= limit("subsets"):
        size = max(16, len(kept))
        kept, rest = np.concatenate([kept, rest[:size]]), rest[size:]
        kept = kept[~matrix.at(kept).redundant()]
    return matrix.at(np.concatenate([kept, rest]))


def _bounds(best: Assignment) -> tuple[int, int]:
    m, n = best.cost.shape
    return best.regular_count, min(best.finite_count, m - (m == n and best.regular_count < m))


def rank_of(best: Assignment) -> int:
    lower, upper = _bounds(best)
    if lower == upper:
        return lower
    core = Assignment(_without_spare_rows(_without_spare_rows(best.matrix).transposed()))
    at_least, at_most = _bounds(core)
    lower, upper = max(lower, at_least), min(upper, at_most)
    while lower < upper:  # move the bounds together, each time at the end that has less to try
        k = min(lower + 1, upper, key=lambda k: math.prod(_minors(core.cost, k)))
        if math.prod(_minors(core.cost, k)) > limit("subsets"):
            k = lower + 1
        is_reached = _has_regular_minor(core.cost, core.far, k, f"the tropical rank is from {lower} to {upper}")
        lower, upper = (k, upper) if is_reached else (lower, k - 1)
    return lower


def tropical_rank(matrix: PointsLike, convention: Convention = "min") -> int:
    """The size of the largest square submatrix that is not tropically singular.

    The problem is NP-hard. A search past the limit on ``subsets`` is refused, with bounds for the rank.

    Parameters
    ----------
    matrix
        A matrix of exact numbers. An entry may be the infinity of the convention.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.

    Examples
    --------
    >>> tropical_rank([[0, 0, 0], [0, 1, 2], [0, 1, 1]])
    2
    """
    return rank_of(Assignment(Scaled.read(matrix, sign_of(convention))))
