"""The cliques of any graph.

This is the Bron-Kerbosch search with its pivots kept (Jain and Seshadhri's succinct clique tree). Each
leaf has held vertices and pivots, and every clique is, in exactly one way, all held vertices of a leaf
and some of its pivots. So cliques are counted without being listed, however large they are.
"""

import math
from itertools import combinations
from typing import Protocol

import numpy as np

from graphbuild.complexes.simplices import in_order
from graphbuild.core.kernels import Buffer, Int32_1D, Int32_2D, Int64_1D, Int64_2D, Kernel, budgets, grown, subroutine
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array
from graphbuild.core.progress import progress


class Cliques(Protocol):
    """What a flag complex asks of a method of clique enumeration."""

    def counts(self) -> list[int]: ...
    def of_size(self, size: int) -> Array: ...
    def maximal(self) -> list[Array]: ...


class SearchedCliques:
    """Keeps the leaves by their shape, as (held, pivots, is maximal, a row of vertices for each, the held first)."""

    def __init__(self, offsets: Array, neighbors: Array) -> None:
        n, stack = len(offsets) - 1, np.empty((len(neighbors) + 1, 2), dtype=np.int32)
        levels = np.empty((math.isqrt(len(neighbors)) + 3, 5), dtype=np.int64)
        leaves, vertices = np.empty((2 * n + 8, 3), np.int32), np.empty(6 * n + 8, np.int32)
        root, count, used, slices = 0, 0, 0, budgets()
        with progress("cliques", n) as report:
            while root < n:
                budget, work = next(slices), (stack, levels, leaves, vertices)
                root, count, used, full = _search(budget, offsets, neighbors, *work, root, count, used, budget)
                report(root)
                if full:
                    check_limit("simplices", max(count, full - 1), "the clique search has {} branches or more")
                    leaves, vertices = grown(leaves, 2 * len(leaves)), grown(vertices, 2 * len(vertices))
        held, pivots, is_maximal = leaves[:count].T.astype(np.int64)
        shapes, starts = held << 32 | pivots << 1 | is_maximal, np.cumsum(held + pivots) - held - pivots
        self._leaves: list[tuple[int, int, bool, Array]] = []
        for shape in np.unique(shapes).tolist():
            h, p = shape >> 32, shape % 2**32 >> 1
            self._leaves.append((h, p, bool(shape & 1), vertices[starts[shapes == shape, None] + np.arange(h + p)]))

    def counts(self) -> list[int]:
        counts = [0] * max(held + pivots for held, pivots, _, _ in self._leaves)
        for held, pivots, _, rows in self._leaves:
            for k in range(pivots + 1):
                counts[held + k - 1] += len(rows) * math.comb(pivots, k)
        return counts

    def of_size(self, size: int) -> Array:
        parts = [np.empty((0, size), dtype=np.int32)]
        for held, pivots, _, rows in self._leaves:
            if held <= size <= held + pivots:
                picks = [[*range(held), *c] for c in combinations(range(held, held + pivots), size - held)]
                parts.append(rows[:, picks].reshape(-1, size))
        return in_order(np.concatenate(parts))

    def maximal(self) -> list[Array]:
        parts = [rows for _, _, is_maximal, rows in self._leaves if is_maximal]
        sizes = {rows.shape[1] for rows in parts}
        return [in_order(np.concatenate([rows for rows in parts if rows.shape[1] == size])) for size in sizes]


@subroutine
def _adjacent(offsets: Buffer, neighbors: Buffer, u: int, v: int) -> bool:
    low, high = offsets[u], offsets[u + 1]
    while low < high:
        middle = (low + high) >> 1
        if neighbors[middle] < v:
            low = middle + 1
        else:
            high = middle
    return low < offsets[u + 1] and neighbors[low] == v


@subroutine
def _best_pivot(offsets: Buffer, neighbors: Buffer, stack: Buffer, start: int, end: int) -> int:
    """The place of the open candidate with the most open neighbours, or -1 if none is open."""
    best, most, others = -1, -1, -1
    for a in range(start, end):
        others += stack[a, 1]
    for a in range(start, end):
        if stack[a, 1] and most < others:
            degree = 0
            for b in range(start, end):
                if stack[b, 1] and _adjacent(offsets, neighbors, stack[a, 0], stack[b, 0]):
                    degree += 1
            if degree > most:
                best, most = a, degree
    return best


# Columns of ``levels``: the vertex chosen, whether it is held, where its common neighbours end on the
# stack, the place of the pivot among them, and the next place to branch at.
_VERTEX, _HELD, _END, _PIVOT, _NEXT = range(5)


@Kernel
def _search(
    offsets: Int64_1D, neighbors: Int32_1D, stack: Int32_2D, levels: Int64_2D, leaves: Int32_2D, vertices: Int32_1D,
    root: int, count: int, used: int, budget: int,
) -> tuple[int, int, int, int]:  # fmt: skip
    """Rows of ``stack`` are (common neighbour, whether it is still open). If the output fills up, the last
    value returned is one more than the leaves met, and the others are those before this root."""
    while root < len(offsets) - 1 and budget > 0:
        before, used_before, end, depth = count, used, offsets[root + 1] - offsets[root], 0
        for a in range(end):  # a clique is found from its first vertex of least degree
            v = neighbors[offsets[root] + a]
            stack[a, 0], stack[a, 1] = v, int(offsets[v + 1] - offsets[v] + int(v > root) > end)
        levels[0, _VERTEX], levels[0, _HELD], levels[0, _END], levels[0, _NEXT] = root, 1, end, -1
        while depth >= 0:
            start, end = levels[depth - 1, _END] if depth else 0, levels[depth, _END]
            budget -= 20 * (end - start + 1)
            place = levels[depth, _NEXT]
            is_held = place >= 0
            if is_held:
                pivot = stack[levels[depth, _PIVOT], 0]
                while place < end and (not stack[place, 1] or _adjacent(offsets, neighbors, pivot, stack[place, 0])):
                    place += 1
                levels[depth, _NEXT] = place + 1
            else:
                place = _best_pivot(offsets, neighbors, stack, start, end)
                levels[depth, _PIVOT], levels[depth, _NEXT] = place, start
            if place < 0:
                if count == len(leaves) or used + depth >= len(vertices):
                    return root, before, used_before, count + 1
                for kind in range(2):
                    leaves[count, kind] = 0
                    for level in range(depth + 1):
                        if levels[level, _HELD] != kind:
                            vertices[used] = levels[level, _VERTEX]
                            leaves[count, kind] += 1
                            used += 1
                leaves[count, 2] = int(start == end)
                count += 1
            if not 0 <= place < end:
                depth -= 1
                continue
            v, top = stack[place, 0], end
            stack[place, 1] = 0
            for a in range(start, end):
                if _adjacent(offsets, neighbors, v, stack[a, 0]):
                    stack[top, 0], stack[top, 1] = stack[a, 0], stack[a, 1]
                    top += 1
            depth += 1
            levels[depth, _VERTEX], levels[depth, _HELD] = v, int(is_held)
            levels[depth, _END], levels[depth, _NEXT] = top, -1
        root += 1
    return root, count, used, 0
