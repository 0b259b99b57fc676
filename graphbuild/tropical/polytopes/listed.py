"""The standard triangulation of a tropical polytope, from the list of its lattice points in order.

Neighbours differ by a vector of zeros and ones. In a projection to the first coordinates they are neighbours or equal,
so the edges are found one coordinate at a time, each from an edge or a point of the projection before.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.complexes.vertices import Vertices
from graphbuild.core.cores import in_parallel
from graphbuild.core.kernels import Bool_1D, Int32_1D, Int64_1D, Int64_2D, Kernel
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.progress import tracked
from graphbuild.tropical.cells import Marks

_SLICE = 2**22  # steps in one call of a kernel
_STARS = 2**12  # whose edges are written together


def listed_complex(points: Array, most_vertices: int, marks: Marks = ()) -> FlagComplex:
    """For all the points, with first coordinate 0, of a polytope whose simplices have at most that many vertices."""
    triangulation = Triangulation(points, most_vertices)
    return FlagComplex._of(Vertices(len(points), coordinates=points, marks=marks), triangulation.edges, triangulation)


def _earlier_neighbors(points: Array) -> tuple[Array, Array]:
    """Those of point v are the second array from offsets[v] to offsets[v + 1], ascending."""
    is_first = np.zeros(len(points), dtype=bool)  # among the points with its projection
    is_first[0] = True
    firsts, offsets, earlier = np.zeros(1, np.int64), np.zeros(2, np.int64), np.empty(0, np.int32)
    for m in tracked(range(1, points.shape[1]), "coordinates", points.shape[1] - 1):
        column = np.ascontiguousarray(points[:, m])
        is_first[1:] |= column[1:] != column[:-1]
        before, firsts = firsts, np.flatnonzero(is_first)
        above = np.searchsorted(firsts, np.append(before, len(points)))
        room = int((np.diff(above) * (2 * np.diff(offsets) + 1)).sum())
        new = np.zeros(len(firsts) + 1, np.int64), np.empty(room, np.int32)
        count = _lift(2 * room, offsets, earlier, above, column[firsts[above[:-1]]] - above[:-1], *new)
        offsets, earlier = new[0], new[1][:count]
        check_limit("simplices", count, "there are {} edges or more")
    return offsets, earlier


@Kernel
def _lift(
    offsets: Int64_1D, earlier: Int32_1D, above: Int64_1D, base: Int64_1D, new_offsets: Int64_1D, out: Int32_1D
) -> int:
    """Over point v lie the points y from above[v] to above[v + 1], with the further coordinate base[v] + y."""
    count = 0
    for v in range(len(base)):
        for y in range(above[v], above[v + 1]):
            for e in range(offsets[v], offsets[v + 1]):
                u = earlier[e]
                level = base[v] + y - base[u]
                for x in range(max(level - 1, above[u]), min(level + 1, above[u + 1])):
                    out[count] = x
                    count += 1
            if y > above[v]:
                out[count] = y - 1
                count += 1
            new_offsets[y + 1] = count
    return count


class Triangulation:
    """A simplex is a chain among the earlier neighbours of its last vertex, so simplices are found like paths."""

    def __init__(self, points: Array, most_vertices: int) -> None:
        self._offsets, self._earlier = offsets, earlier = _earlier_neighbors(integer_array(points - points[0]))
        self._most_vertices, self.edges = most_vertices, np.empty((len(earlier), 2), np.int32)

        def fill(start: int) -> None:
            ends = offsets[start : start + _STARS + 1]
            edges, stars = self.edges[ends[0] : ends[-1]], np.arange(start, start + len(ends) - 1, dtype=np.int32)
            edges[:, 0], edges[:, 1] = earlier[ends[0] : ends[-1]], np.repeat(stars, np.diff(ends))

        list(in_parallel(fill, range(0, len(points), _STARS)))

    @cached_property
    def _slices(self) -> list[tuple[int, int, int]]:
        """(steps, start, stop) for ranges of points that are quickly done."""
        degrees = np.diff(self._offsets, prepend=0)
        work = np.cumsum(degrees * (degrees + self._most_vertices))
        cuts = np.unique([0, *np.searchsorted(work, np.arange(0, work[-1], _SLICE)), len(work) - 1]).tolist()
        return [(2 * int(work[stop] - work[start]), start, stop) for start, stop in pairwise(cuts)]

    @cached_property
    def _counts(self) -> list[list[int]]:
        """For each slice, the numbers of chains by their size."""
        offsets, earlier, size, degrees = self._offsets, self._earlier, self._most_vertices, np.diff(self._offsets)

        def count(part: tuple[int, int, int]) -> list[int]:
            steps, start, stop = part
            for kind, cap in (np.int64, 2**62 // int(offsets[stop] - offsets[start] + 1)), (object, 0):
                chains, totals = np.zeros((degrees[start:stop].max(), size), kind), np.zeros(size, kind)
                if _count_chains(steps, offsets, earlier, start, stop, self._places(), chains, totals, cap):
                    break
            return totals.tolist()

        return list(tracked(in_parallel(count, self._slices), "stars", len(self._slices)))

    def counts(self) -> list[int]:
        return [total for total in map(sum, zip(*self._counts, strict=True)) if total]

    def _places(self) -> Array:
        """For each vertex its latest edge. The edge 0 does for none, since no triangle ends at the first edge."""
        return np.zeros(len(self._offsets), np.int64)

    def _chains(self, steps: Array, ends: Array, cursors: Array, room: int) -> Array:
        """Each slice has its row of cursors."""
        out, graph = np.empty(room, np.int32), (self._offsets, self._earlier, steps, ends)

        def walk(k: int) -> None:
            (work, *part), path = self._slices[k], np.empty((2, cursors.shape[1]), np.int64)
            _list_chains(work + 4 * room, *graph, *part, self._places(), path, cursors[k], out)

        list(tracked(in_parallel(walk, range(len(cursors))), "stars", len(cursors)))
        return out

    def of_size(self, size: int) -> Array:
        if size == 1:
            return np.arange(len(self._offsets) - 1, dtype=np.int32)[:, None]
        lengths = np.array([size * sum(counts[size - 1 : size]) for counts in self._counts], np.int64)
        every, cursors = np.ones(len(self.edges), bool), np.full((len(lengths), size), -1, np.int64)
        cursors[:, -1] = lengths.cumsum() - lengths
        return self._chains(every, every, cursors, int(lengths.sum())).reshape(-1, size)

    def maximal(self) -> list[Array]:
        """Nothing lies between two successive vertices of a facet, and nothing beyond its first and last."""
        steps, ends = np.ones((2, len(self.edges)), bool)
        graph, lengths = (self._offsets, self._earlier), np.zeros((len(self._slices), self._most_vertices), np.int64)
        list(in_parallel(lambda x: _strike_sides(x[0], *graph, steps, ends, *x[1:], self._places()), self._slices))
        self._chains(steps, ends, lengths, 0)
        totals = lengths.sum(axis=0)
        check_limit("simplices", int((totals // np.arange(1, len(totals) + 1)).sum()), "there are {} facets")
        cursors = lengths.cumsum(axis=0) - lengths + totals.cumsum() - totals
        parts = np.split(self._chains(steps, ends, cursors, int(totals.sum())), totals.cumsum())
        return [part.reshape(-1, size) for size, part in enumerate(parts, 1) if len(part)] or [self.of_size(1)]


@Kernel
def _strike_sides(
    offsets: Int64_1D, earlier: Int32_1D, steps: Bool_1D, ends: Bool_1D, start: int, stop: int, places: Int64_1D
) -> None:
    """Of each triangle, the long side is no step of a facet, and the short sides do not join the ends of one."""
    for v in range(start, stop):
        for e in range(offsets[v], offsets[v + 1]):
            places[earlier[e]] = e
            for f in range(offsets[earlier[e]], offsets[earlier[e] + 1]):
                if places[earlier[f]] >= offsets[v]:
                    steps[places[earlier[f]]] = ends[e] = ends[f] = False


@Kernel
def _list_chains(
    offsets: Int64_1D, earlier: Int32_1D, steps: Bool_1D, ends: Bool_1D, start: int, stop: int, places: Int64_1D,
    path: Int64_2D, cursors: Int64_1D, out: Int32_1D,
) -> None:  # fmt: skip
    """The chains that go along ``steps``, and whose first and last vertex are joined by one of ``ends``.

    One of k steps is written at cursors[k], unless that is -1. If ``out`` is empty, the cursors only move.
    """
    for v in range(start, stop):
        for e in range(offsets[v], offsets[v + 1]):
            places[earlier[e]] = e
        k, path[0, 0], path[1, 0] = 1, v, offsets[v]  # the vertices, and the next edge to try from each
        while k:
            e = path[1, k - 1]
            path[1, k - 1] = e + 1
            if e == offsets[path[0, k - 1] + 1]:
                k -= 1
            elif steps[e] and places[earlier[e]] >= offsets[v]:
                path[0, k], path[1, k] = earlier[e], offsets[earlier[e]]
                if cursors[k] >= 0 and ends[places[earlier[e]]]:
                    for i in range(k + 1 if len(out) else 0):
                        out[cursors[k] + i] = path[0, k - i]
                    cursors[k] += k + 1
                k += k + 1 < len(cursors)


@Kernel
def _count_chains(
    offsets: Int64_1D, earlier: Int32_1D, start: int, stop: int, places: Int64_1D, chains: Int64_2D, totals: Int64_1D,
    cap: int,
) -> bool:  # fmt: skip
    """chains[i, k] counts the chains of k neighbours that end at neighbour i. It gives up past a ``cap`` above 0."""
    size = len(totals)
    for v in range(start, stop):
        totals[0] += 1
        for i in range(offsets[v + 1] - offsets[v]):
            u = earlier[offsets[v] + i]
            for k in range(1, size):
                chains[i, k] = int(k == 1)
            for e in range(offsets[u], offsets[u + 1]):
                j, k = places[earlier[e]] - offsets[v], 1
                while j >= 0 and k + 1 < size and chains[j, k]:
                    chains[i, k + 1] += chains[j, k]
                    k += 1
            for k in range(1, size):
                if 0 < cap < chains[i, k]:
                    return False
                totals[k] += chains[i, k]
            places[u] = offsets[v] + i
    return True
