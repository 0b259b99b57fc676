"""The loop of UPGMA, on a triangle of floats or integers.

Floats are the mean distances of two clusters. Integers are their sums, with the number of pairs as a weight, so that
means are compared exactly. Each row keeps its best pair. Once that pair is gone it is still a lower bound, and the
row is scanned again only if the bound beats the best of the other rows.
"""

from typing import Any, NamedTuple

from graphbuild.core.kernels import Buffer, Int64_1D, Int64_2D, Kernel, subroutine
from graphbuild.trees.inference.triangle import Entries, Records, gather, merge

# The columns of ``best``. A weight of 0 marks a row that has no bound, and a place of -1 a pair that is gone.
WEIGHT, AGE, PLACE = range(3)


class Rows(NamedTuple):
    """For each cluster its size, its node and its best pair; and room for the two rows that are joined."""

    size: Int64_1D
    node: Int64_1D
    key: Entries
    best: Int64_2D
    x: Entries
    y: Entries


@Kernel
def average(
    T: Entries, start: Int64_1D, rows: Rows, parents: Int64_1D, records: Records, m: int, whole: bool, budget: int
) -> int:
    """Join until one cluster is left or the budget is spent, and return m. Step k records its entry and weight."""
    size, node, key, best, x, y = rows
    n = len(node)
    while m > 1 and budget > 0:
        b = 0  # whose row is empty
        for i in range(1, m):
            if best[i, WEIGHT] and best[i, PLACE] >= 0 and _beats(key[i], best[i, WEIGHT], best[i, AGE], key, best, b):
                b = i
        for i in range(1, m):
            weight = best[i, WEIGHT]
            if not weight or (best[i, PLACE] < 0 and _beats(key[i], weight, best[i, AGE], key, best, b)):
                best[i, WEIGHT], budget = 0, budget - 8 * i
                for j in range(i):
                    _offer(key, best, size, node, whole, i, j, T[start[i] + j])
                b = i if _beats(key[i], best[i, WEIGHT], best[i, AGE], key, best, b) else b
        a, last = best[b, PLACE], m - 1
        parents[node[a]] = parents[node[b]] = 2 * n - m
        records[n - m, 0], records[n - m, 1] = key[b], best[b, WEIGHT]
        gather(T, start, m, a, x)
        gather(T, start, m, b, y)
        share = size[b] / (size[a] + size[b])
        for k in range(m):
            if whole:
                x[k] += y[k]
            else:
                x[k] += (y[k] - x[k]) * share  # the mean of equal floats is that float
        merge(T, start, m, a, b, x, y)
        size[a], node[a] = size[a] + size[b], 2 * n - m
        size[b], node[b] = size[last], node[last]
        best[a, WEIGHT] = best[b, WEIGHT] = 0
        m -= 1
        for k in range(a + 1, m):
            if k != b:
                if best[k, PLACE] == a or best[k, PLACE] == b:
                    best[k, PLACE] = -1
                _offer(key, best, size, node, whole, k, a, x[k])
                if k > b:
                    _offer(key, best, size, node, whole, k, b, y[k])
        budget -= 40 * m
    return m


@subroutine
def _beats(s: Any, p: int, age: int, key: Buffer, best: Buffer, i: int) -> bool:
    """Whether s/p is less than the bound t/q of row i, or equal to it with the older pair. No product outgrows pq."""
    t, q = key[i], best[i, WEIGHT]
    if p != q:
        if not q or s // p != t // q:
            return not q or s // p < t // q
        s, t = s % p * q, t % q * p
    return s < t or (s == t and age < best[i, AGE])


@subroutine
def _offer(key: Buffer, best: Buffer, size: Buffer, node: Buffer, whole: bool, i: int, j: int, entry: Any) -> None:
    weight, age = size[i] * size[j] if whole else 1, min(node[i], node[j]) * 2 * len(node) + max(node[i], node[j])
    if _beats(entry, weight, age, key, best, i):
        key[i], best[i, WEIGHT], best[i, AGE], best[i, PLACE] = entry, weight, age, j
