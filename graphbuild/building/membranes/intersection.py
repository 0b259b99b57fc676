"""Problem B of the paper: intersections of apartments and of membranes."""

from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from itertools import accumulate, pairwise
from typing import Any, Literal

from graphbuild.building.lattice import Lattice
from graphbuild.building.membranes.membrane import Membrane, MembranesLike, as_membranes, e_matrix
from graphbuild.building.region import Frame, Region
from graphbuild.complexes.flag_complex import FlagComplex, IfSmall
from graphbuild.complexes.vertices import Vertices
from graphbuild.core.bitsets import bitset
from graphbuild.core.errors import GraphbuildError, counted, quoted
from graphbuild.core.numbers import Array
from graphbuild.core.progress import tracked
from graphbuild.core.results import Facts
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import FieldLike
from graphbuild.tropical.linear_spaces.matroid_cells import MatroidCells, with_loops
from graphbuild.tropical.linear_spaces.matroid_walk import least_cell, walk_matroids
from graphbuild.tropical.linear_spaces.window import walk_window
from graphbuild.tropical.matroids.matroid import Matroid
from graphbuild.tropical.points import INF, Point, delta
from graphbuild.tropical.polytopes.lattice_polytope import check_listable
from graphbuild.tropical.polytropes.polytrope import Cells, Polytrope
from graphbuild.tropical.polytropes.unions import count_in_cells, radius_showing


def intersect(
    membranes: MembranesLike, field: FieldLike = None, method: Literal["alessandrini", "cells"] | None = None
) -> "Intersection":
    """The classes that lie in all of some membranes or apartments.

    Parameters
    ----------
    membranes
        Membranes, apartments or their matrices, all with the same number of rows.
    field
        The field of the matrices, such as ``"Q_3"``. Membranes know their own.
    method
        ``"alessandrini"`` gives inequalities, and works only for apartments. ``"cells"`` is Algorithm 4 of Joswig,
        Sturmfels and Yu as printed, which visits every cell of the membrane of all the columns. By default apartments
        go by the first, and anything else by the second, cut short to the cells near the result.

    Examples
    --------
    >>> both = intersect([[[1, 0], [0, 1]], [[1, "z"], ["z^2", 1]]])
    >>> both.is_empty(), both.is_bounded(), both.complex().f_vector()
    (False, True, (4, 3))
    """
    given = as_membranes(membranes, field)
    wide = next((k for k, M in enumerate(given, 1) if M.matrix.shape[1] != M.rank), None)
    if method not in (None, "alessandrini", "cells"):
        raise GraphbuildError(f"the method is 'alessandrini' or 'cells', not {quoted(method)}")
    if method == "alessandrini" and wide:
        raise GraphbuildError(f"matrix {wide} is not square, but Alessandrini's method needs apartments")
    return _OfMembranes(given, prune=method is None) if wide or method == "cells" else _OfApartments(given)


class Intersection(Region):
    """An intersection of membranes or apartments. It may be empty, finite or infinite.

    Returned by :func:`intersect`.

    Attributes
    ----------
    membranes
        The inputs.
    ambient
        The membrane whose coordinates the vertices and cells have: for Alessandrini's method the first apartment, and
        else the membrane of all the columns.
    polytrope
        For Alessandrini's method, the intersection by its inequalities; else None.
    field, rank
        The field K, and the d of K^d.

    Examples
    --------
    >>> intersect([[[1, 0], [0, 1]], [[1, "z"], [0, 1]]]).polytrope.inequalities()
    [(1, 0, 1)]
    """

    polytrope: Polytrope | None = None

    def __init__(self, membranes: Sequence[Membrane], ambient: Membrane) -> None:
        self.membranes, self.ambient = tuple(membranes), ambient
        self.field, self.rank = ambient.field, ambient.rank

    def _frames(self, points: Array) -> Iterable[tuple[Frame, list[int]]]:
        return self.ambient._frames(points)

    @property
    def _title(self) -> str:
        return f"intersection of {counted(len(self.membranes), 'membrane')}"

    def facts(self) -> Facts:
        facts = super().facts() | {"empty": self.is_empty()}
        return facts if self.polytrope is None else facts | {"inequalities": self.polytrope.inequalities()}

    def __repr__(self) -> str:
        kind = "empty" if self.is_empty() else "finite" if self.is_bounded() else "infinite"
        return f"<{self._title.capitalize()} in K^{self.rank} over {self.field}: {kind}>"


class _OfApartments(Intersection):
    polytrope: Polytrope

    def __init__(self, apartments: Sequence[Membrane]) -> None:
        super().__init__(apartments, apartments[0])
        first, d = apartments[0].matrix, range(self.rank)
        E = [e_matrix(first, A.matrix) for A in tracked(apartments[1:], "apartments", len(apartments) - 1)]
        self.polytrope = Polytrope([[min((e[j][i] for e in E), default=INF) for j in d] for i in d])

    def is_empty(self) -> bool:
        return self.polytrope.is_empty()

    def is_bounded(self) -> bool:
        return self.polytrope.is_bounded()

    def dimension(self) -> int:
        return self.polytrope.dimension()

    def cells(self) -> Cells:
        return self.polytrope.cells()

    def _near(self, lattice: Lattice) -> Point:
        return self.polytrope.polytope().nearest_point(self.ambient._near(lattice))

    def _count(self, radius: int | None, center: Point | None) -> int:
        return self.polytrope.polytope().count_lattice_points(radius, center)

    def _triangulation(self, radius: int | None, center: Point | None) -> FlagComplex:
        return self.polytrope.complex(radius, center)

    def _subject(self, radius: int | None, center: Any, if_small: IfSmall) -> object:
        if self.is_empty():
            return self.complex()
        # The generators of the polytrope are no inputs, so they get no labels.
        return self.polytrope.polytope()._subject(*self._window(radius, center), if_small, ())


class _OfMembranes(Intersection):
    """A cell of [M_1 | ... | M_s] lies in [M_i] exactly when block i spans its matroid."""

    def __init__(self, membranes: Sequence[Membrane], prune: bool) -> None:
        self._prune = prune
        super().__init__(membranes, Membrane(Matrix.beside(*(M.matrix for M in membranes))))
        starts = accumulate((M.matrix.shape[1] for M in membranes), initial=0)
        self._blocks = [bitset(range(*ends)) for ends in pairwise(starts)]

    def _is_inside(self, matroid: Matroid, which: slice = slice(None)) -> bool:
        """Whether each of these blocks has a basis of the matroid."""
        return not any(matroid._basis_meeting(block) & ~block for block in self._blocks[which])

    def _matroids(self) -> Iterable[Matroid]:
        if not self._prune:
            return filter(self._is_inside, walk_matroids(least_cell(self.ambient._p)))
        # Membranes are max-convex, so each intersection is connected. Search it for a cell of the next membrane.
        start = self.membranes[0].retract(Lattice.standard(self.rank, self.field))
        cell = least_cell(self.ambient._p, self.ambient.norms(start))
        for i in range(1, len(self.membranes)):
            inside = walk_matroids(cell, partial(self._is_inside, which=slice(i)), self._blocks[0])
            if (found := next((M for M in inside if self._is_inside(M, slice(i, i + 1))), None)) is None:
                return ()
            cell = found
        return walk_matroids(cell, self._is_inside, self._blocks[0])

    @cached_property
    def _cells(self) -> Cells:
        return MatroidCells(self.ambient._p, 1, self._matroids(), self._is_inside)

    def cells(self) -> Cells:
        return self._cells

    def is_empty(self) -> bool:
        return not self._cells

    @cached_property
    def _is_bounded(self) -> bool:
        has_line = not self.is_empty() and self._cells.f_vector()[0] == 0
        return not has_line and all(edge.is_bounded() for edge in self._cells.of_dimension(1))

    def is_bounded(self) -> bool:
        return self._is_bounded

    @cached_property
    def _polytopes(self) -> list[Any]:
        return [cell.polytope() for cell in self._cells.maximal()]

    def _near(self, lattice: Lattice) -> Point:
        u = self.ambient._near(lattice)
        if self._is_inside(self.ambient.valuated_matroid.initial_matroid(with_loops(self.ambient._p, u))):
            return u
        # A wide membrane is not min-convex, so only each cell, not the whole, has a nearest point map.
        return min((P.nearest_point(u) for P in self._polytopes), key=lambda w: (delta(u, w), w))

    def _count(self, radius: int | None, center: Point | None) -> int:
        return count_in_cells(self._cells, radius, center or ())

    def _triangulation(self, radius: int | None, center: Point | None) -> FlagComplex:
        check_listable(self._count(radius, center), self._cells[0].size)
        center = center or self._cells[0].vertices()[0]
        radius = radius_showing(self._cells, center) if radius is None else radius
        p = self.ambient._p
        points, edges = walk_window(p, with_loops(p, center), radius, self._is_inside, self._blocks[0])
        return FlagComplex._of(Vertices(len(points), coordinates=points), edges)
