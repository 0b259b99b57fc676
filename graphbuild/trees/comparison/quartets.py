"""The quartet distance, counted over the pairs of a node of one tree and a node of the other.

A tree that resolves ab|cd has one node where c and d lie on branches of their own, and a and b on a third; and one
where the pairs trade roles. Let M_ij be the number of leaves on branch i of one node and on branch j of the other. The
quartets that both nodes see in that way are counted by a polynomial in M.
"""

import numpy as np

from graphbuild.core.errors import LimitError
from graphbuild.core.kernels import Buffer, Int32_1D, Int64_2D, Kernel, subroutine
from graphbuild.core.numbers import Array
from graphbuild.trees.comparison.day import Pair, all_pairs, count_before, pair_at, restrict_pair
from graphbuild.trees.forest import Forest

MAX_LEAVES = 30_000  # every sum stays below a few times n^4, and so within 63 bits
# The rows of the array of numbers. The first four come twice, for the two trees.
_FIRST, _NEXT, _SUMS, _RESTS, _GRAM, _COUNTS = 0, 2, 4, 6, 8, 9
_RESOLVED, _ALIKE, _UNLIKE = 0, 2, 3


def quartet_distances(forest: Forest, normalize: bool) -> Array:
    if (n := forest.most_common_leaves) > MAX_LEAVES:
        raise LimitError(
            f"the trees have {n:,} leaves, past the limit of {MAX_LEAVES:,} for quartets; prune them, or use rf"
        )
    degree, nodes = min(int(np.bincount(forest.parents).max()), n) + 1, int(np.diff(forest.starts).max())

    def room() -> list[Array]:
        return [*np.zeros((2, (degree + 1) * (n + 2)), np.int32), np.zeros((_COUNTS + 1, nodes + 4), np.int64)]

    return all_pairs(_quartets, forest, np.zeros(len(forest.parents)), normalize, room, 8 * degree * n, np.int64)


@subroutine
def _link(parents: Buffer, size: Buffer, side: int, numbers: Buffer) -> int:
    """Chain the children that have leaves, and count the quartets that the tree resolves."""
    for v in range(len(parents)):
        numbers[_FIRST + side, v] = numbers[_GRAM, v] = 0
    for v in range(len(parents) - 1, 0, -1):
        if size[v]:
            numbers[_NEXT + side, v], numbers[_FIRST + side, parents[v]] = numbers[_FIRST + side, parents[v]], v
            numbers[_GRAM, parents[v]] += size[v] ** 2
    n, total = size[0], 0
    for v in range(1, len(parents)):  # a and b lie beyond one end of the branch, and c and d part at the other
        x, y, p = size[v], n - size[v], parents[v]
        if x > 1:
            total += y * (y - 1) * (x * x - numbers[_GRAM, v])
            total += x * (x - 1) * (y * y - (numbers[_GRAM, p] - x * x + (n - size[p]) ** 2))
    return total // 8


@subroutine
def _alike(M: Buffer, p: int, q: int, n: int, numbers: Buffer) -> int:
    """The ordered a, b in one cell, and c, d in two other rows and two other columns: 8 for each common quartet."""
    for j in range(q):
        numbers[_RESTS + 1, j] = 0
    squares = total = 0
    for i in range(p):
        own = rests = 0
        for j in range(q):
            m = M[i * q + j]
            own, rests = own + m * m, rests + (numbers[_SUMS + 1, j] - m) ** 2
            numbers[_RESTS + 1, j] += (numbers[_SUMS, i] - m) ** 2 + m * m
        numbers[_RESTS, i], squares = rests + own, squares + own
    for i in range(p):
        for j in range(q):
            m = M[i * q + j]
            x, y = numbers[_SUMS, i] - m, numbers[_SUMS + 1, j] - m
            pairs = (n - x - y - m) ** 2 + x * x + y * y + m * m + squares - numbers[_RESTS, i] - numbers[_RESTS + 1, j]
            total += m * (m - 1) * pairs
    return total


@subroutine
def _unlike(M: Buffer, p: int, q: int, n: int, numbers: Buffer) -> int:
    """The a, b in one row, c in the column of a, and d apart from all: 4 for each quartet that is resolved two ways."""
    # The short side of M gives the columns, or a star would take n steps for each leaf and each node of the other tree.
    rows, columns, side, total = max(p, q), min(p, q), 1 if p < q else 0, 0
    down, across = 1 if side else q, q if side else 1
    for i in range(rows):
        numbers[_RESTS, i] = 0
        for j in range(columns):
            m = M[i * down + j * across]
            numbers[_RESTS, i] += m * (m - numbers[_SUMS + 1 - side, j])
    for j in range(columns):
        c, in_column = numbers[_SUMS + 1 - side, j], 0
        for k in range(columns):
            numbers[_GRAM, k] = 0
        for i in range(rows):
            m = M[i * down + j * across]
            if m:
                r = numbers[_SUMS + side, i]
                in_column += m * (m - r)
                total += m * (r - m) * ((c - m) * (n - r - c + m) - m * (m - r))
                total += m * (c - m) * (numbers[_RESTS, i] - m * (m - c))
                for k in range(columns):
                    product = m * M[i * down + k * across] * (k != j)
                    total += 2 * product * numbers[_GRAM, k]  # the rectangles with this row and an earlier one
                    numbers[_GRAM, k] += product
        total -= in_column**2
    return total


@Kernel
def _quartets(
    pair: Pair, k: int, stop: int, u: int, budget: int, before: Int32_1D, M: Int32_1D, numbers: Int64_2D, out: Int64_2D
) -> tuple[int, int]:
    """A step is a node u of tree i. The distance is normalised by the number of all quartets."""
    starts, parents, size_a, low_b, size_b = pair.starts, pair.parents, pair.a.size, pair.b.low, pair.b.size
    while k < stop and budget > 0:
        i, j = pair_at(k)
        if u == 0:
            restrict_pair(pair, i, j, 0, False)
            numbers[_COUNTS, _RESOLVED] = _link(parents[starts[i] : starts[i + 1]], size_a, 0, numbers)
            numbers[_COUNTS, _RESOLVED + 1] = _link(parents[starts[j] : starts[j + 1]], size_b, 1, numbers)
            numbers[_COUNTS, _ALIKE] = numbers[_COUNTS, _UNLIKE] = 0
        n, nodes = size_a[0], starts[j + 1] - starts[j]
        quartets = n * (n - 1) * (n - 2) * (n - 3) // 24
        in_a, in_b = numbers[_COUNTS, _RESOLVED], numbers[_COUNTS, _RESOLVED + 1]
        may_share_stars = max(in_a, in_b) < quartets
        while u < starts[i + 1] - starts[i] and budget > 0:
            child, p, budget = numbers[_FIRST, u], 0, budget - 1
            while child and size_a[child] < size_a[u]:
                count_before(pair, child, before, p * (n + 1))
                numbers[_SUMS, p], child, p = size_a[child], numbers[_NEXT, child], p + 1
            numbers[_SUMS, p] = n - size_a[u]
            for v in range(nodes if p else 0):
                if size_b[v] < 2:
                    continue
                overlap, low, high = 0, low_b[v], low_b[v] + size_b[v]
                for row in range(p):
                    overlap += before[row * (n + 1) + high] - before[row * (n + 1) + low]
                if overlap == 0:  # disjoint clades see no quartet together
                    continue
                child, q = numbers[_FIRST + 1, v], 0
                while child:
                    numbers[_SUMS + 1, q], child, q = size_b[child], numbers[_NEXT + 1, child], q + 1
                numbers[_SUMS + 1, q] = n - size_b[v]
                _fill(before, p, q, n, low, numbers, M)
                numbers[_COUNTS, _ALIKE] += _alike(M, p + 1, q + 1, n, numbers)
                if may_share_stars:
                    numbers[_COUNTS, _UNLIKE] += _unlike(M, p + 1, q + 1, n, numbers)
            u, budget = u + 1, budget - 10 * p * nodes
        if u == starts[i + 1] - starts[i]:
            alike, unlike = numbers[_COUNTS, _ALIKE] // 8, numbers[_COUNTS, _UNLIKE] // 4
            out[i, j] = in_a + in_b - 2 * alike - unlike if may_share_stars else quartets - alike
            out[j, i], k, u = quartets, k + 1, 0
    return k, u


@subroutine
def _fill(before: Buffer, p: int, q: int, n: int, low: int, numbers: Buffer, M: Buffer) -> None:
    """The table for p children and q children, with a last row and column for the leaves outside."""
    for j in range(q + 1):
        M[p * (q + 1) + j] = numbers[_SUMS + 1, j]
    for i in range(p):
        at, outside = i * (n + 1) + low, numbers[_SUMS, i]
        for j in range(q + 1):
            m = before[at + numbers[_SUMS + 1, j]] - before[at] if j < q else outside
            M[i * (q + 1) + j], at, outside = m, at + numbers[_SUMS + 1, j], outside - m
            M[p * (q + 1) + j] -= m
