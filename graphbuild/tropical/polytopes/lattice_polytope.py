"""A bounded tropical lattice polytope as an array of integers: counted, listed and triangulated."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from graphbuild.core.errors import LimitError
from graphbuild.core.limits import check_limit, limit, limits
from graphbuild.core.numbers import Array, Exact, integer_array
from graphbuild.core.progress import progress
from graphbuild.tropical.points import Scaled
from graphbuild.tropical.polytopes.ehrhart import from_triangulation, from_vertices
from graphbuild.tropical.polytopes.lattice_points import Sweep
from graphbuild.tropical.polytopes.listed import Triangulation
from graphbuild.tropical.polytopes.type_cells import TypeCells
from graphbuild.tropical.polytropes.unions import count_in_cells

TOO_MANY_ADVICE = "ask only for the count or the cells, or give a smaller radius"
_COORDINATES_PER_VERTEX = 20


def check_listable(count: int, size: int, exactly: bool = True, advice: str = TOO_MANY_ADVICE) -> None:
    """Refuse to list that many points with that many coordinates. A long point weighs as several."""
    bound = "" if exactly else "at least "
    check_limit("vertices", count, f"the result has {bound}{{}} vertices", advice)
    what = f"the result has {bound}{count:,} vertices of {size:,} coordinates, which weigh as {{}} short ones"
    check_limit("vertices", count * size // _COORDINATES_PER_VERTEX, what, advice)


def most_listable(size: int) -> int:
    """The most points with that many coordinates that pass ``check_listable``."""
    return min(limit("vertices"), ((limit("vertices") + 1) * _COORDINATES_PER_VERTEX - 1) // size)


def dual_points(generators: Array, points: Array) -> Array:
    """The images (min_i v_ji - x_i)_j of the points in the hull of the columns, with first coordinate 0."""
    images = generators[:, 0] - points[:, :1]
    for i in range(1, generators.shape[1]):
        images = np.minimum(images, generators[:, i] - points[:, i : i + 1])
    return images - images[:, :1]


class LatticePolytope:
    """The min-plus hull of rows of integers."""

    def __init__(self, rows: Array) -> None:
        n, s = rows.shape
        rows = _needed_rows(rows) if n > 2 * s else _distinct_rows(rows)  # fewer make every later step faster
        self.generators = rows
        # The sweep costs s^2 n for a point, so a few long generators are better swept in the dual.
        self._is_dual = 2 * len(rows) < s
        swept = rows.T if self._is_dual else rows
        self._swept = swept - swept[:, :1]

    @cached_property
    def _spread(self) -> int:
        """At least half the diameter, and less than the number of points."""
        moved = self._swept.astype(object) - self._swept[0].astype(object)
        return int((moved.max(axis=1) - moved.min(axis=1)).max())

    @cached_property
    def count(self) -> int:
        # The dual has as many lattice points. So a coordinate may go as a generator may, and it is those that cost.
        rows = _needed_rows(self._swept.T).T
        rows, s = rows - rows[:, :1], rows.shape[1]
        if self._spread < 2**30:
            sweep = Sweep(rows)
            with progress("points") as report:
                for total in sweep.counts():
                    report(total)
                    # The sweep takes about spread^(s-2) steps, and the cells a time that is fixed by s.
                    if sweep.steps > 2**27 and self._spread > 1000 * 4 ** min(max(s - 4, 0), 2):
                        break
                    check_limit("steps", sweep.steps, f"there are over {total:,} points, and counting took {{}} steps")
                else:
                    return total
        return count_in_cells(TypeCells(_all_finite(rows), 1))

    def _listable_count(self) -> int:
        size = self.generators.shape[1]
        if "count" not in self.__dict__:
            check_listable(self._spread + 1, size, exactly=False)
            sweep = Sweep(self._swept)
            for total in sweep.counts():
                if total > limit("vertices") and sweep.steps > 2**18:
                    check_listable(total, size, exactly=False)
            self.count = total
        check_listable(self.count, size)
        return self.count

    def _placed(self, swept: Array) -> Array:
        return dual_points(self.generators.T, swept) if self._is_dual else swept

    def points(self) -> Array:
        """All lattice points, in lexicographic order."""
        points = self._placed(Sweep(self._swept).take(self._listable_count()))
        return points[np.lexsort(points.T[::-1])] if self._is_dual else points

    def stream(self) -> Iterator[Array]:
        sweep, size = Sweep(self._swept), 256
        while len(some := sweep.take(size)):
            yield self._placed(some)
            size = min(2 * size, 2**14)

    def triangulation(self) -> tuple[Array, Triangulation]:
        points = self.points()
        return points, Triangulation(points, min(self.generators.shape))

    @cached_property
    def ehrhart(self) -> tuple[Exact, ...]:
        """From the triangulation if it has fewer vertices than generic cells would, and else from the cells."""
        n, s = self.generators.shape
        with suppress(LimitError), limits(vertices=min(limit("vertices"), math.comb(n + s - 2, s - 1), 10**5)):
            return from_triangulation(self.triangulation()[1].counts())
        return from_vertices(_all_finite(self.generators.T if n < s else self.generators))


def _distinct_rows(rows: Array) -> Array:
    rows = integer_array(rows - rows[:, :1], growth=4)
    return np.array(list(dict.fromkeys(map(tuple, rows.tolist()))), dtype=rows.dtype)


def _needed_rows(rows: Array) -> Array:
    """Without those that the others generate, unless they are too many to try."""
    rows = _distinct_rows(rows)
    return rows[~_all_finite(rows).redundant()] if len(rows) > 2 and len(rows) * rows.size < 10**8 else rows


def _all_finite(rows: Array) -> Scaled:
    return Scaled(rows, np.ones(rows.shape, dtype=bool), 1)
