"""The decompositions by types, of a tropical polytope and of the whole torus (Develin and Sturmfels)."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from graphbuild.complexes.flag_complex import IfSmall
from graphbuild.core.bitsets import bitset, members, overlap_classes
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.progress import tracked
from graphbuild.tropical.cells import Marks, Sketch
from graphbuild.tropical.points import INF, Point, Scaled, on_integers, read_point
from graphbuild.tropical.polytopes.type_walk import walk_cells
from graphbuild.tropical.polytropes.polytrope import Cell, Cells, Type
from graphbuild.tropical.polytropes.unions import cells_at, facet_types, slack_at


def types_of(least: Array) -> list[Type]:
    """From where each generator is least, by point, generator and coordinate."""
    generators, ends = least.swapaxes(1, 2).nonzero()[2].tolist(), least.sum(axis=1).cumsum().tolist()
    sets = [frozenset(generators[a:b]) for a, b in pairwise([0, *ends])]
    return [tuple(sets[k : k + least.shape[2]]) for k in range(0, len(sets), least.shape[2])]


class TypeCells(Cells):
    """A cell is stored as one point inside it, in the smaller of the two self-dual spaces."""

    def __init__(self, matrix: Scaled, sign: int) -> None:
        self._matrix, self._sign = matrix, sign
        self._count = len(matrix.values)  # of the rows that a type speaks of
        self._most_at_once = min(2**18 // matrix.values.size + 1, 256)
        self._is_dual = self._count < matrix.values.shape[1]
        small = matrix.transposed() if self._is_dual else matrix
        self._scale = s = small.values.shape[1]
        self._small = small._replace(values=integer_array(small.values, growth=s * s))
        if not matrix.finite.any(axis=0).all():  # everything lies at infinity
            self._points, self._dimensions = np.empty((0, s), np.int64), np.empty(0, np.int64)
        elif matrix.finite.all():
            self._points, self._dimensions = walk_cells(self._small, s)
        else:
            self._points, self._dimensions = self._product_of_parts()

    def _product_of_parts(self) -> tuple[Array, Array]:
        """Groups of coordinates that no finite entries connect slide freely against each other."""
        values, finite, _ = self._small
        parts = []
        for group in overlap_classes(bitset(np.flatnonzero(row).tolist()) for row in finite):
            columns = np.array(list(members(group)))
            part = self._small.at(np.ix_(finite[:, columns].any(axis=1), columns))
            parts.append((columns, *walk_cells(part, self._scale)))
        check_limit("cells", total := math.prod(len(points) for _, points, _ in parts), "there are {} cells")
        points, dimensions = np.empty((total, self._scale), values.dtype), np.full(total, len(parts) - 1)
        rest = np.arange(total)
        for columns, part_points, part_dimensions in parts:
            rest, chosen = np.divmod(rest, len(part_points))
            points[:, columns] = part_points[chosen]
            dimensions += part_dimensions[chosen]
        return points, dimensions

    def _inner_points(self, found: Array) -> Array:
        """``_scale`` times a point inside each of these cells, in the units of the matrix."""
        if not self._is_dual:
            return self._points[found]
        slack = self._scale * self._small.values - self._points[found][:, None]
        return slack.min(axis=2, where=self._small.finite, initial=slack.max())

    def _at(self, points: Array, scale: int) -> list[Cell]:
        cells, least = cells_at(self._matrix, points, scale, self._sign)
        for cell, sets in zip(cells, types_of(least[:, : self._count]), strict=True):
            cell.type = sets
        return cells

    def _slices(self) -> Iterator[tuple[int, Array, Array]]:
        """All cells in order: the index of the first of a slice, and their ``slack_at`` in the smaller space."""
        check_limit("simplices", len(self) * len(self._small.values), "the types of all cells have {} sets")
        starts = range(0, max(len(self), 1), 2**17 // self._small.values.size + 1)
        for k in tracked(starts, "slices", len(starts)):
            yield k, *slack_at(self._small, self._points[self._order[k : k + starts.step]], self._scale)

    def types(self) -> Array:
        """All types at once: entry (c, i, j) tells whether S_i of cell c has generator j."""
        check_limit("simplices", len(self) * self._small.values.size // 8, "the types of all cells fill {} words")
        least = np.concatenate([(slack == 0).T for _, slack, _ in self._slices()])
        return (least.swapaxes(1, 2) if self._is_dual else least)[:, :, : self._count]

    def face_relations(self) -> Array:
        """A facet is looked up among the cells by its type."""
        parts, count = [], 0
        for start, slack, far in self._slices():
            types, facets, owners = facet_types(slack, far)
            parts.append((_as_bytes(types), _as_bytes(facets), start + owners))
            check_limit("simplices", count := count + len(owners), "there are {} face relations or more")
        types, facets, owners = map(np.concatenate, zip(*parts, strict=True))
        order = types.argsort()
        codes = np.sort(owners << 32 | order[types[order].searchsorted(facets)])
        return np.stack([codes % 2**32, codes >> 32], axis=1, dtype=np.int32)

    def _made(self, found: Array) -> list[Cell]:
        return self._at(self._inner_points(found), self._scale)

    def _holding(self, point: Any) -> Cell | None:
        x = read_point(point, self._sign, self._matrix.values.shape[1], finite=True)
        return self._around([x])[0] if self._matrix.least_at(x).any(axis=0).all() else None

    def _around(self, points: Sequence[Sequence[Any]]) -> list[Cell]:
        u, scale = on_integers([c for x in points for c in x], self._matrix.denominator)
        return self._at(integer_array(u).reshape(len(points), -1), scale)

    def _cells_at(self, points: Sequence[Point]) -> list[Cell]:
        turned, step = [[self._sign * c for c in x] for x in points], self._most_at_once
        return [self._adopted(cell) for k in range(0, len(points), step) for cell in self._around(turned[k : k + step])]

    def maximal(self) -> list[Cell]:
        # Where two distinct S_i overlap, the polytope goes on into a larger cell.
        return [cell for cell in tracked(self, "cells", len(self)) if len(set(cell.type or ())) == cell.dimension() + 1]


def _as_bytes(rows: Array) -> Array:
    """Each row of bits as one item that can be sorted."""
    packed = np.ascontiguousarray(np.packbits(rows, axis=1))
    return packed.view(f"S{packed.shape[1]}")[:, 0]


class TorusCells(TypeCells):
    """The torus is the hull of the tropical unit vectors. Each of them is least at its one finite coordinate,
    so adding them to the points fills the torus and cuts no cell."""

    def __init__(self, matrix: Scaled, sign: int, marks: Marks) -> None:
        values, finite, denominator = matrix
        # Around a point, every set of its finite coordinates is where it is least in some cell.
        check_limit("cells", 2 ** int(finite.sum(axis=1).max()) - 1, "there are {} cells or more")
        units = np.eye(values.shape[1], dtype=bool)
        super().__init__(Scaled(np.vstack([values, 0 * units]), np.vstack([finite, units]), denominator), sign)
        self._count, self._marks = len(values), marks

    def maximal(self) -> list[Cell]:
        return self.of_dimension(self.dimension())

    def _subject(self, radius: None, center: None, if_small: IfSmall) -> object:
        finite = [[c - x[0] for c in x] for _, x in self._marks if INF not in map(abs, x)]
        middle = tuple((min(column) + max(column)) // 2 for column in zip(*finite, strict=True))
        return Sketch(self, center=middle or None, marks=self._marks)
