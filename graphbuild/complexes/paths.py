"""Shortest paths: by the number of edges, and by their lengths."""

import math
from collections.abc import Sequence
from fractions import Fraction
from heapq import heappop, heappush
from typing import Any

import numpy as np

from graphbuild.complexes.vertices import Columns, Graph
from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.kernels import Int32_1D, Int32_2D, Int64_1D, Kernel
from graphbuild.core.limits import check_memory
from graphbuild.core.numbers import Array, Exact, Number, common_denominator, exact, number_text, ratio, to_float

_NEAR = 2**10  # steps that are tried before a search counts as a large job
_DEPTH, _PARENT, _QUEUE, _PATH = range(4)
_MAY_BE_LENGTHS = {"length", "lengths", "len", "weight", "distance", "dist", "branch_length", "edge_length"}


@Kernel
def _meet(offsets: Int64_1D, neighbors: Int32_1D, work: Int32_2D, a: int, b: int, budget: int) -> int:
    """Grow the smaller of two spheres around a and b until they touch, and leave a path in ``work``.

    Returns its number of vertices; 0 if there is none, and -1 if the budget ran out. The depths are 1, 2, ... from a
    and -1, -2, ... from b, and are all 0 before and after. Each sphere is a stretch of the one queue.
    """
    work[_DEPTH, a], work[_DEPTH, b], work[_QUEUE, 0], work[_QUEUE, 1] = 1, -1, a, b
    around_a, around_b, end, count = (0, 1), (1, 2), 2, 0
    while count == 0 and budget >= 0 and around_a[0] < around_a[1] and around_b[0] < around_b[1]:
        side, start = 1 if around_a[1] - around_a[0] <= around_b[1] - around_b[0] else -1, end
        first, last = around_a if side == 1 else around_b
        for place in range(first, last):
            v = work[_QUEUE, place]
            budget -= offsets[v + 1] - offsets[v]
            if budget < 0 or count:
                break
            for e in range(offsets[v], offsets[v + 1]):
                u = neighbors[e]
                if work[_DEPTH, u] == 0:
                    work[_DEPTH, u], work[_PARENT, u], work[_QUEUE, end] = work[_DEPTH, v] + side, v, u
                    end += 1
                elif work[_DEPTH, u] * side < 0:
                    count = abs(work[_DEPTH, u] - work[_DEPTH, v])
        if not count:
            around_a, around_b = ((start, end), around_b) if side == 1 else (around_a, (start, end))
    if count:  # of all shortest paths the first in lexicographic order, which is the order of the sphere around a
        place = around_a[0]
        depth = k = work[_DEPTH, work[_QUEUE, place]]
        while k < count:
            if k == depth:  # try the next vertex of the sphere, until one leads on
                work[_PATH, k - 1], place = work[_QUEUE, place], place + 1
            for e in range(offsets[work[_PATH, k - 1]], offsets[work[_PATH, k - 1] + 1]):
                if work[_DEPTH, neighbors[e]] == k - count:
                    work[_PATH, k], k = neighbors[e], k + 1
                    break
        for k in range(depth - 1, 0, -1):
            work[_PATH, k - 1] = work[_PARENT, work[_PATH, k]]
    for place in range(end):
        work[_DEPTH, work[_QUEUE, place]] = 0
    return count if count or budget >= 0 else -1


class Steps:
    """Paths of the fewest edges. A search touches only the vertices that it visits."""

    def __init__(self, offsets: Array, neighbors: Array) -> None:
        self._offsets, self._neighbors = offsets, neighbors
        self._idle: list[Array] = []  # each search takes an array for itself, so that threads share none

    def path(self, a: int, b: int) -> tuple[Number, list[int]]:
        """The length and the vertices of a shortest path; infinity and none if there is no path."""
        if a == b:
            return 0, [a]
        try:
            work = self._idle.pop()
        except IndexError:
            work = np.zeros((4, len(self._offsets) - 1), np.int32)
        for budget in _NEAR, len(self._neighbors):
            if (count := _meet(budget, self._offsets, self._neighbors, work, a, b, budget)) >= 0:
                break
        path = work[_PATH, :count].tolist()
        self._idle.append(work)
        return count - 1 if count else math.inf, path


def length_key(columns: Columns) -> str | None:
    """The attribute that holds the lengths of the edges. A weight may be a length, or the strength of a tie."""
    keys = [key for key in columns if key.lower().rstrip("_0123456789") in _MAY_BE_LENGTHS]
    if "length" in keys and "length_2" not in keys and any(x is not None for x in columns["length"]):
        return "length"
    if doubtful := [key for key in keys if any(x not in (1, None) for x in columns[key])]:  # Gephi weighs all as 1
        raise GraphbuildError(
            f"the attribute {quoted(key := doubtful[-1])} of the edges may or may not be their length; add it up with "
            f"--lengths {key}, or count edges with --lengths none (in Python, lengths={key!r} or False)"
        )
    return None


def length_columns(lengths: Sequence[Number | None]) -> Columns:
    """Other programs want floats. Where a float is not the exact length, as for 1/3, that goes beside it as text."""
    floats = [None if x in (None, math.inf) else to_float(x) for x in lengths]
    pairs = zip(lengths, floats, strict=True)
    texts = [number_text(x) if isinstance(x, int | Fraction) and x != y and x != exact(y) else None for x, y in pairs]
    return {"length": floats, "exact_length": texts} if any(texts) else {"length": floats}


def exact_lengths(columns: Columns) -> list[Any]:
    """The inverse of ``length_columns``. A length that has since been changed counts as it stands."""
    if "exact_length" not in columns:
        return columns["length"]

    def better(x: Any, text: Any) -> Any:
        if not isinstance(x, float) or not math.isfinite(x):
            return x
        return exact(text if text and math.isclose(x, to_float(exact(text)), rel_tol=1e-14) else x)

    return list(map(better, columns["length"], columns["exact_length"]))


def _length(value: Any) -> Number | None:
    """JSON has texts for an infinity and for NaN, which is what igraph calls a missing value."""
    if isinstance(value, float | np.floating | str) and (text := str(value).strip().lower()) in ("", "nan", "inf"):
        return math.inf if text == "inf" else None
    return None if value is None else exact(value)


class Lengths:
    """Paths of the least length, by Dijkstra's method on integers with a common denominator.

    A float counts as its shortest decimal, and only the sum is rounded. An edge without a length counts as 0, so a
    shortest path that avoids all such edges is the shortest whatever their lengths; any other is refused.
    """

    def __init__(self, graph: Graph, key: str) -> None:
        edges, columns = graph.edges(), graph._edge_attributes
        if key not in columns:
            raise GraphbuildError(f"the edges have no attribute {quoted(key)}; they have {list(columns) or 'none'}")
        check_memory(len(edges), 300, "edges with their lengths")
        self._key, self._edges, self._name, lengths = key, edges, graph._vertex_set.name, []
        given = exact_lengths(columns) if key == "length" else columns[key]
        try:
            for x, is_ray in zip(given, columns.get("ray") or [False] * len(edges), strict=True):
                lengths.append(math.inf if x is None and is_ray else _length(x))
        except GraphbuildError:
            with located(f"the {key} of {self._edge(len(lengths))}"):
                raise
        self._are_floats = any(isinstance(x, float | np.floating) and math.isfinite(x) for x in given)
        self._unit = unit = common_denominator(x for x in lengths if isinstance(x, Fraction))
        self._lengths = [x.numerator * unit // x.denominator if isinstance(x, Exact) else x for x in lengths]
        self._negative = next((e for e, x in enumerate(self._lengths) if x and x < 0), None)
        self._arcs: list[list[tuple[int, int]]] = [[] for _ in range(graph._vertex_set.count)]
        for e, (u, v) in enumerate(edges.tolist()):
            self._arcs[u].append((v, e))
            self._arcs[v].append((u, e))

    def _edge(self, e: int) -> str:
        return "the edge between {} and {}".format(*(quoted(self._name(v)) for v in self._edges[e].tolist()))

    def _refusal(self, e: int, fault: str) -> GraphbuildError:
        advice = "mend it, or count edges with --lengths none (in Python, lengths=False)"
        return GraphbuildError(f"{self._edge(e)} has {fault}; {advice}")

    def _search(self, a: int, b: int | None, most: Number) -> dict[int, tuple[Any, int, int]]:
        """For each vertex its distance from a, and the vertex and the edge before it; up to b, or to that distance."""
        found: dict[int, tuple[Any, int, int]] = {}
        heap: list[tuple[Any, int, int, int]] = [(0, a, -1, -1)]
        while heap and (self._negative is not None or (b not in found and heap[0][0] <= most)):
            distance, v, before, edge = heappop(heap)
            if v not in found:
                found[v] = distance, before, edge
                for u, e in self._arcs[v]:
                    if u not in found:
                        heappush(heap, (distance + (self._lengths[e] or 0), u, v, e))
                    elif e != edge and self._negative is not None:  # in a tree, as of neighbor joining, it does no harm
                        raise self._refusal(self._negative, f"a negative {self._key}, and the graph has a cycle")
        return found

    def _check(self, e: int) -> None:
        if e >= 0 and self._lengths[e] is None:
            raise self._refusal(e, f"no {self._key}, which the answer needs")

    def path(self, a: int, b: int) -> tuple[Number, list[int]]:
        found, path = self._search(a, b, math.inf), []
        total = found[b][0] if b in found else math.inf
        while b in found:
            path.append(b)
            _, b, edge = found[b]
            if total != math.inf:
                self._check(edge)
        total = total if total == math.inf else ratio(total, self._unit)
        return to_float(total) if self._are_floats else total, path[::-1]

    def ball(self, center: int, radius: Number) -> list[int]:
        found = self._search(center, None, most := math.floor(radius * self._unit))
        for _, _, edge in found.values():
            self._check(edge)
        return [v for v, (distance, _, _) in found.items() if distance <= most]
