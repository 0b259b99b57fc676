"""The hull that has a coordinate for each input.

An input whose class came before only repeats a coordinate, so the hull of the distinct inputs does the work.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from graphbuild.building.cutoff.divisors import positions
from graphbuild.building.hulls.coarse_cells import CoarseCells
from graphbuild.building.hulls.distinct_hull import DistinctHull
from graphbuild.building.hulls.hull import Hull
from graphbuild.building.hulls.hull_walk import Multiset, multiset_rows
from graphbuild.building.hulls.membership import Membership, is_quick
from graphbuild.building.lattice import Lattice, LatticeLike
from graphbuild.building.lattice_class import LatticeClass, Place, as_class
from graphbuild.building.line import hull_tree, tree_points
from graphbuild.building.methods import Method, tableau_count
from graphbuild.building.region import Frame
from graphbuild.complexes.flag_complex import FlagComplex, IfSmall
from graphbuild.complexes.vertices import Vertices
from graphbuild.core.limits import limit
from graphbuild.core.numbers import Array, integer_array
from graphbuild.tropical.cells import Marks, Sketch, if_few
from graphbuild.tropical.linear_spaces.matroid_cells import with_loops
from graphbuild.tropical.points import Convention, Coordinate, Point, sign_of, tropical_product
from graphbuild.tropical.polytopes.lattice_polytope import check_listable
from graphbuild.tropical.polytopes.listed import listed_complex
from graphbuild.tropical.polytopes.polytope import TropicalPolytope
from graphbuild.tropical.polytropes.polytrope import Cells


def class_numbers(lattices: Sequence[Lattice]) -> list[int]:
    """Lattices are compared as classes only if their largest multiples inside R^d have one index, and are not R^d."""
    indices = [L.index - L.rank * L._least_order() for L in lattices]
    uses, numbers = Counter(indices), dict[object, int]()
    keys = (LatticeClass(L) if index and uses[index] > 1 else index for L, index in zip(lattices, indices, strict=True))
    return [numbers.setdefault(key, len(numbers)) for key in keys]


class ConvexHull(Hull):
    """Input j is a multiple of distinct input number which[j]. These are numbered as they first occur, so the
    vertices keep their order."""

    _lookup_cost = 12

    def __init__(self, lattices: Sequence[Lattice], convention: Convention, method: Method | None = None) -> None:
        super().__init__(lattices, convention)
        self._method, self._which = method, class_numbers(lattices)
        self._firsts = np.unique(self._which, return_index=True)[1].tolist()
        distinct, sign = [lattices[j] for j in self._firsts], sign_of(convention)
        self._shifts = [sign * (distinct[i].index - lattices[j].index) // self.rank for j, i in enumerate(self._which)]
        self._distinct, self._has_repeats = DistinctHull(distinct, convention, method), len(distinct) < len(lattices)
        self._has_few_tableaux = tableau_count(self.rank, len(lattices)) <= limit("tableaux")

    # Coordinates and lattices

    def _spread(self, point: Point) -> Point:
        """From a coordinate for each distinct input to one for each input."""
        pairs = zip(self._which, self._shifts, strict=True)
        return tuple([point[i] + shift for i, shift in pairs]) if self._has_repeats else point

    def _near(self, lattice: Lattice) -> Point:
        exponents = positions([lattice, *self._distinct.lattices], 1)[0]
        return self._spread(tuple(-row[-1] if self.convention == "min" else row[0] for row in exponents))

    def _nearest(self, lattice: Lattice) -> LatticeClass:
        return LatticeClass(self._lattice(self._near(lattice)))

    @cached_property
    def _membership(self) -> Membership | None:
        inputs = self._distinct.lattices
        return Membership(inputs, self.convention) if all(is_quick(LatticeClass(L)) for L in inputs) else None

    def _point_of(self, lattice: LatticeLike) -> Point | None:
        vertex = as_class(lattice, self.field, self.rank)
        if not (self._membership and is_quick(vertex)):
            return super()._point_of(vertex)
        return None if (point := self._membership.point(vertex)) is None else self._spread(point)

    def _frames(self, points: Array) -> Iterable[tuple[Frame, list[int]]]:
        return self._distinct.frames(points[:, self._firsts])

    def _bases(self, points: Array) -> Iterable[tuple[str, int]]:
        return self._distinct.bases(points[:, self._firsts])

    def _classes_at(self, points: Array) -> Iterator[LatticeClass]:
        for point, known in zip(points.tolist(), self._distinct.members(points[:, self._firsts]), strict=True):
            yield LatticeClass._at(Place(self, tuple(point)), self.field, self.rank, *known)

    def _apartments(self) -> Iterable[Lattice]:
        return self._distinct.apartments()

    def _scales(self, points: Array) -> Iterator[Sequence[Coordinate]]:
        """An intersection has the least of the norms of the scaled inputs, and a sum is spanned by their columns."""
        M, sign = self._membrane, sign_of(self.convention)
        norms = [[u[j] for j in M.linear_space.support] for u in map(M.norms, self.lattices)]
        for start in range(0, len(points), 256):
            for w in tropical_product(-sign * points[start : start + 256], norms, self.convention):
                yield w if len(w) == M._p.size else with_loops(M._p, w)

    # The generators

    def _marks(self) -> Marks:
        points = list(map(self._spread, self._distinct.input_points()))
        return [(label, points[i]) for label, i in zip(self.labels, self._which, strict=True)]

    def _generators(self, wanted: Array) -> list[Point]:
        if not self._has_repeats:
            return self._distinct.generators(wanted)
        points = self._distinct.generators(np.sort(np.take(self._which, wanted)))
        return list(map(cache(self._spread), points))

    def _generator(self, k: Multiset) -> Point:
        """Old pickles of coarse cells name this method."""
        return self._generators(np.array([k], np.int64))[0]

    def _distinct_generators(self) -> list[Point]:
        return list(map(self._spread, self._distinct.distinct_generators))

    @cached_property
    def _polytope(self) -> TropicalPolytope:
        """Past the limit on tableaux, each v(k') comes once, whatever the number of k' that give it."""
        if not self._has_few_tableaux:
            return TropicalPolytope(self._distinct_generators())
        return TropicalPolytope(self._generators(multiset_rows(len(self.lattices), self.rank - 1)))

    # The vertices, which are found with a coordinate for each distinct input

    @cached_property
    def _distinct_polytope(self) -> TropicalPolytope:
        return TropicalPolytope(self._distinct.distinct_generators) if self._has_repeats else self._polytope

    def _count(self, radius: int | None, center: Point | None) -> int:
        if self._distinct.plan.goes_by_tree(radius):
            return 1 + int(hull_tree(self._distinct.lattices, self.labels).total_length() or 0)
        center = center and tuple(center[j] for j in self._firsts)
        points = self._distinct.listed(radius, center)
        return self._distinct_polytope.count_lattice_points(radius, center) if points is None else len(points)

    def _triangulation(self, radius: int | None, center: Point | None) -> FlagComplex:
        if self._has_repeats and len(self.lattices) <= 4:  # pictures draw the cells of such a polytope
            return super()._triangulation(radius, center)
        distinct, center = self._distinct, center and tuple(center[j] for j in self._firsts)
        if distinct.plan.goes_by_tree(radius):
            points, inputs = tree_points(distinct.lattices, distinct.walk.point((0,)))
            X = listed_complex(points, 2, list(zip(self.labels, inputs, strict=False)))
        elif distinct.plan.triangulates_polytope(radius) or (listed := distinct.listed(radius, center)) is None:
            X = self._distinct_polytope._marked_complex(radius, center, self._marks())
        else:
            X = listed_complex(listed, min(self.rank, len(self._firsts)), self._marks())
        if not self._has_repeats:
            return X
        check_listable(len(X), len(self.lattices))
        # The marks of X do not fit its points, which lack the repeated coordinates. Both are replaced.
        points = integer_array(X.coordinates(), 4).take(self._which, axis=1) + integer_array(self._shifts, 4)
        return X._standing_for(Vertices(len(X), coordinates=points, marks=self._marks()))

    def dimension(self) -> int:
        if self.rank <= 2:
            return min(self.rank, len(self._firsts)) - 1
        points = self._distinct.listed(None, None)
        return (self._distinct_polytope.cells() if points is None else listed_complex(points, self.rank)).dimension()

    # Cells and pictures

    def _coarse_cells(self) -> Cells:
        return CoarseCells(self, self._distinct_generators(), self._generator, 1, 0)

    def _coarse_sketch(self, X: FlagComplex | None) -> Sketch | None:
        """The coarse cells under a triangulation; or None if they are too many or too thin to add to its picture."""
        cells = self._coarse_cells() if X is None else if_few(self._coarse_cells, len(self.lattices))
        if cells is None or (X is not None and cells.dimension() < 2 and len(self.lattices) > 3):
            return None
        return Sketch(cells, marks=self._marks(), triangulation=X, is_coarse=True)

    def _subject(self, radius: int | None, center: Any, if_small: IfSmall) -> object:
        """From four lattices on, the types of the generators would cut the picture into splinters."""
        if len(self.lattices) < 4 or self.rank < 3:
            return super()._subject(radius, center, if_small)
        if (sketch := self._coarse_sketch(X := if_small())) is None:
            return X
        radius, point = self._window(radius, center)
        return sketch._replace(radius=radius, center=point)
