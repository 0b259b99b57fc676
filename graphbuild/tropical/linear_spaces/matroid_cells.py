"""The cells of a tropical linear space: its loop-free matroids M_u, dual to the matroid subdivision.

A cell has one dimension less than its matroid has components.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from graphbuild.core.bitsets import bitset, members
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.progress import progress
from graphbuild.tropical.linear_spaces.first_bases import first_tableaux, tableaux_of
from graphbuild.tropical.linear_spaces.local_cells import local_cells, scale_of
from graphbuild.tropical.matroids.matroid import Matroid
from graphbuild.tropical.matroids.plucker import Plucker
from graphbuild.tropical.points import INF, Scaled, on_integers, read_point
from graphbuild.tropical.polytropes.polytrope import Cell, Cells
from graphbuild.tropical.polytropes.unions import cells_at

Keep = Callable[[Matroid], bool]


class MatroidCells(Cells):
    """All cells, or the ``matroids`` of the part that ``keep`` picks. Their coordinates are the elements that are not
    loops. Within a dimension, the matroids are in the order of their keys. All have one scale."""

    _matroids: "AllMatroids | list[Matroid]"

    def __init__(self, p: Plucker, sign: int, matroids: Iterable[Matroid] = (), keep: Keep | None = None) -> None:
        self._p, self._sign, self._keep, self._columns = p, sign, keep, list(members(p.support))
        if keep is None and p.rank:
            self._matroids = AllMatroids(p)
            self._dimensions = self._matroids.dimensions
        else:
            self._matroids = sorted(matroids, key=lambda M: M._key)
            self._dimensions = np.array([len(M._component_sets()) - 1 for M in self._matroids], dtype=np.int64)

    def _with_matroids(self, matroids: list[Matroid]) -> list[Cell]:
        """Near the points of a matroid, the space is the hull of the fundamental cocircuits of one of its bases."""
        bases: dict[int, int] = {}
        which = [bases.setdefault(M._basis, len(bases)) for M in matroids]
        values, finite = (x[:, :, self._columns][which] for x in tableaux_of(self._p, list(bases))[1:])
        points = integer_array([[M._u[j] for j in self._columns] for M in matroids])
        cells, _ = cells_at(Scaled(values, finite, self._p.denominator), points, matroids[0]._scale, self._sign)
        for cell, M in zip(cells, matroids, strict=True):
            cell.matroid = M
        return cells

    def _made(self, found: Array) -> list[Cell]:
        return self._with_matroids([self._matroids[i] for i in found.tolist()])

    def _holding(self, point: Any) -> Cell | None:
        x, scale = on_integers(read_point(point, self._sign, len(self._columns), finite=True), self._p.denominator)
        u = with_loops(self._p, x)
        M = Matroid(self._p, u, scale, self._p.optimal_basis(u, scale))
        inside = not M._span(M._basis, 0) and (self._keep is None or self._keep(M))
        return self._with_matroids([M])[0] if inside else None

    def maximal(self) -> list[Cell]:
        return super().maximal() if self._keep else self.of_dimension(self._p.rank - 1)


class AllMatroids:
    """The loop-free matroids M_u, by dimension and key. Until one is asked for, it is its first basis and a point."""

    def __init__(self, p: Plucker) -> None:
        bases, parts, done, count = [], [], 0, 0
        with progress("cells") as report:
            for tableaux in first_tableaux(p):
                for owners, dimensions, points in local_cells(tableaux):
                    parts.append((done + owners, dimensions, points))
                    check_limit("cells", count := count + len(owners), "there are {} cells or more")
                    report(count)
                bases.append(tableaux[0])
                done += len(bases[-1])
        owners, dimensions, self._points = map(np.concatenate, zip(*parts, strict=True))
        parts.clear()
        found = np.concatenate(bases)
        order = np.lexsort(found.T)
        # A run has the cells of one dimension with one first basis. It is sorted when it is first needed.
        runs = dimensions * done + np.argsort(order)[owners]
        self._p, self._bases, self._order = p, found[order], np.argsort(runs, kind="stable")
        self._runs, self.dimensions = runs[self._order], dimensions[self._order]
        self._kept: tuple[int, list[Matroid]] = 0, []

    def __getitem__(self, index: int) -> Matroid:
        start, kept = self._kept
        if not start <= index < start + len(kept):
            last = min(index + min(len(kept), 256) * (index == start + len(kept)), len(self._runs) - 1)
            start, end = np.searchsorted(self._runs, self._runs[[index, last]] + np.arange(2)).tolist()
            self._kept = start, (kept := self._sorted(start, end))
        return kept[index - start]

    def _sorted(self, start: int, end: int) -> list[Matroid]:
        """Some whole runs. The rest of a key is the sets of columns at which each row attains the minimum."""
        p, scale, runs = self._p, scale_of(self._p.rank), self._runs[start:end]
        numbers, which = np.unique(runs % len(self._bases), return_inverse=True)
        _, values, finite = tableaux_of(p, bases := list(map(bitset, self._bases[numbers].tolist())))
        sums = integer_array(values, growth=scale)[which] * scale + self._points[self._order[start:end], :, None]
        u = sums.min(axis=1, where=(finite := finite[which]), initial=sums.max())
        order = np.lexsort([*(finite & (sums == u[:, None]))[:, ::-1].reshape(len(u), -1).T, runs])
        points = Scaled(u[order], np.logical_or.reduce(finite[order], axis=1), 1).tolist()
        return [Matroid(p, x, scale, bases[k]) for x, k in zip(points, which[order].tolist(), strict=True)]


def with_loops(p: Plucker, x: Sequence[int]) -> list[Any]:
    """A point on the elements that are not loops, as a point on all."""
    u: list[Any] = [INF] * p.size
    for j, c in zip(members(p.support), x, strict=True):
        u[j] = c
    return u
