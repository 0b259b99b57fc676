"""Tropical linear spaces (section 4 of the paper)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from graphbuild.complexes.flag_complex import FlagComplex, IfSmall
from graphbuild.complexes.vertices import Vertices
from graphbuild.core.bitsets import members
from graphbuild.core.errors import GraphbuildError, LimitError
from graphbuild.core.limits import advising
from graphbuild.core.numbers import whole_number
from graphbuild.core.results import Result
from graphbuild.tropical.cells import Sketch, if_few
from graphbuild.tropical.linear_spaces.matroid_cells import MatroidCells
from graphbuild.tropical.linear_spaces.window import walk_window
from graphbuild.tropical.matroids.valuated_matroid import ValuatedMatroid
from graphbuild.tropical.points import INF, Point, PointLike, nearest, normalized, point_text, read_point, signed, times
from graphbuild.tropical.polytopes.lattice_polytope import check_listable
from graphbuild.tropical.polytopes.polytope import TropicalPolytope
from graphbuild.tropical.polytropes.polytrope import Cells
from graphbuild.tropical.polytropes.unions import count_in_cells, radius_showing

_FEW_BASES, _MOST_BASES = 10_000, 1_000_000  # whose cells take seconds; and whose cells can be had at all


class TropicalLinearSpace(Result):
    """The tropical linear space L_p of a valuated matroid p.

    ``x in L`` tests a point. The points are infinite at the loops of p, so cells and complexes have coordinates only
    for the other elements, which :attr:`support` lists.

    Parameters
    ----------
    matroid
        The valuated matroid p.

    Attributes
    ----------
    matroid
        The same.
    convention
        That of the matroid.

    Examples
    --------
    >>> L = TropicalLinearSpace(ValuatedMatroid([1, 0, 0, 0, 0, 0], size=4, rank=2))
    >>> L.nearest_point([0, 3, 0, 0]), L.cells().f_vector()
    ((1, 3, 0, 0), (2, 5))
    """

    def __init__(self, matroid: ValuatedMatroid) -> None:
        if not isinstance(matroid, ValuatedMatroid):
            raise GraphbuildError(f"a tropical linear space needs a ValuatedMatroid, not a {type(matroid).__name__}")
        self.matroid, self.convention = matroid, matroid.convention
        self._p, self._sign = matroid._p, matroid._sign

    @property
    def support(self) -> tuple[int, ...]:
        """The elements that are no loops.

        Examples
        --------
        >>> TropicalLinearSpace(ValuatedMatroid([0, "inf", 2], size=3, rank=1)).support
        (0, 2)
        """
        return tuple(members(self._p.support))

    def dimension(self) -> int:
        """The dimension in tropical projective space: one less than the rank.

        Examples
        --------
        >>> L = TropicalLinearSpace(ValuatedMatroid([1, 0, 0, 0, 0, 0], size=4, rank=2))
        >>> L.dimension()
        1
        """
        return self._p.rank - 1

    def is_bounded(self) -> bool:
        """Whether the space is bounded, which it is only up to rank 1.

        Examples
        --------
        >>> L = TropicalLinearSpace(ValuatedMatroid([1, 0, 0, 0, 0, 0], size=4, rank=2))
        >>> L.is_bounded()
        False
        """
        return self._p.rank <= 1

    def _result(self, w: Any, scale: int) -> Point:
        if min(w) == INF:
            raise GraphbuildError("there is no nearest point: the infinite coordinates of the point span the matroid")
        return self.matroid._unscaled(w, scale)

    def nearest_point(self, x: PointLike) -> Point:
        """The least point of the space that is at least x in each coordinate.

        Under max-plus it is the greatest point that is at most x. It is found from one optimal basis, so this works
        for large matroids, unlike :meth:`blue_rule` and :meth:`red_rule`.

        Parameters
        ----------
        x
            A point, with a coordinate for each element of the matroid.

        Examples
        --------
        >>> L = TropicalLinearSpace(ValuatedMatroid([1, 0, 0, 0, 0, 0], size=4, rank=2))
        >>> L.nearest_point([0, 3, 0, 0])
        (1, 3, 0, 0)
        """
        u, scale = self.matroid._scaled(x)
        return self._result(self._p.nearest(u, self._p.optimal_basis(u, scale), scale), scale)

    def __contains__(self, x: Any) -> bool:
        u, scale = self.matroid._scaled(x)
        return self._p.nearest(u, self._p.optimal_basis(u, scale), scale) == u

    def blue_rule(self, x: PointLike) -> Point:
        """The nearest point w by the paper's Blue Rule, which runs through all sets σ of rank - 1 elements.

        w_i is the minimum over σ of the maximum over j of p(σ ∪ i) - p(σ ∪ j) + x_j.

        Parameters
        ----------
        x
            A point, with a coordinate for each element of the matroid.

        Examples
        --------
        >>> L = TropicalLinearSpace(ValuatedMatroid([1, 0, 0, 0, 0, 0], size=4, rank=2))
        >>> L.blue_rule([0, 3, 0, 0])
        (1, 3, 0, 0)
        """
        u, scale = self.matroid._scaled(x)
        return self._result(nearest(u, self.matroid._vectors(-1, scale)) or [INF], scale)

    def red_rule(self, x: PointLike) -> Point:
        """The nearest point by the paper's Red Rule, which runs through all circuits.

        Wherever a circuit attains its minimum at x only once, that coordinate is raised until it ties with the next.

        Parameters
        ----------
        x
            A point, with a coordinate for each element of the matroid.

        Examples
        --------
        >>> L = TropicalLinearSpace(ValuatedMatroid([1, 0, 0, 0, 0, 0], size=4, rank=2))
        >>> L.red_rule([0, 3, 0, 0])
        (1, 3, 0, 0)
        """
        u, scale = self.matroid._scaled(x)
        v = [0] * len(u)
        for circuit in self.matroid._vectors(+1, scale):
            (low, i), (second, _), *_ = sorted([*zip(map(times, circuit, u), range(len(u)), strict=True), (INF, 0)])
            if low != INF:
                v[i] = max(v[i], times(second, -low))
        return self._result(list(map(times, u, v)), scale)

    def polytope(self) -> TropicalPolytope:
        """The space as the tropical hull of its cocircuits. The cells of this may be finer than :meth:`cells`.

        Examples
        --------
        >>> L = TropicalLinearSpace(ValuatedMatroid([1, 0, 0, 0, 0, 0], size=4, rank=2))
        >>> L.polytope().generators
        ((inf, 1, 0, 0), (1, inf, 0, 0), (0, 0, inf, 0), (0, 0, 0, inf))
        """
        return TropicalPolytope(self.matroid.cocircuits(), self.convention)

    @cached_property
    def _cells(self) -> MatroidCells:
        return MatroidCells(self._p, self._sign)

    def cells(self) -> Cells:
        """The :class:`CellDecomposition` by the matroids M_u, which each cell has as ``matroid``.

        The cells are dual to the loop-free faces of the matroid subdivision.

        Examples
        --------
        >>> L = TropicalLinearSpace(ValuatedMatroid([1, 0, 0, 0, 0, 0], size=4, rank=2))
        >>> L.cells().f_vector(), L.cells().cell_at([1, 1, 0, 0]).matroid.bases()
        ((2, 5), [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3)])
        """
        return self._cells

    def _center(self, center: Any) -> Point:
        """A lattice point of the space, min-plus."""
        if self._p.denominator != 1 or not self._p.rank:
            raise GraphbuildError("only a valuated matroid of positive rank with integer values has a triangulation")
        c = self.nearest_point([0] * self._p.size) if center is None else center
        if c not in self:
            inside = point_text(self.nearest_point(c))
            raise GraphbuildError(f"the centre lies outside the linear space; the nearest point inside is {inside}")
        point = normalized(read_point(c, self._sign))
        if any(point[j] == INF or point[j].denominator != 1 for j in self.support):
            raise GraphbuildError("the centre is not a finite lattice point")
        return point

    def _on_support(self, center: Point) -> Point:
        return signed((center[j] for j in self.support), self._sign)

    def default_radius(self, center: PointLike | None = None) -> int:
        """The least radius that shows every bounded cell and the start of every ray.

        Parameters
        ----------
        center
            A lattice point of the space; by default the one nearest to 0.

        Examples
        --------
        >>> L = TropicalLinearSpace(ValuatedMatroid([1, 0, 0, 0, 0, 0], size=4, rank=2))
        >>> L.default_radius()
        2
        """
        return radius_showing(self._cells, self._on_support(self._center(center)))

    def _window(self, radius: int, center: Point) -> FlagComplex:
        points, edges = walk_window(self._p, center, radius)
        return FlagComplex._of(Vertices(len(points), coordinates=self._sign * points), edges)

    def _count_by_walk(self, radius: int, center: Point) -> int:
        return len(self._window(radius, center))

    def count_lattice_points(self, radius: int, center: PointLike | None = None) -> int:
        """The number of lattice points within a distance of a centre.

        Parameters
        ----------
        radius
            The distance.
        center
            A lattice point of the space; by default the one nearest to 0.

        Examples
        --------
        >>> L = TropicalLinearSpace(ValuatedMatroid([1, 0, 0, 0, 0, 0], size=4, rank=2))
        >>> L.count_lattice_points(10**6)
        4000000
        """
        radius, c = whole_number(radius, "radius"), self._center(center)
        # The cost of the cells grows with the number of bases, and that of a walk with the window.
        d, bases = self._p.rank, math.comb(len(self.support), self._p.rank)
        vertices = ((radius + 1) ** d - radius**d) * (len(self.support) - d + 1)
        are_cells_quicker = (radius >= 20 and bases <= _FEW_BASES) or vertices > 500 * bases
        if bases > _MOST_BASES or not are_cells_quicker:
            try:
                with advising("give a smaller radius, since a count over so many columns visits every vertex"):
                    return self._count_by_walk(radius, c)
            except LimitError:
                if bases > _MOST_BASES:
                    raise
        return count_in_cells(self._cells, radius, self._on_support(c))

    def complex(self, radius: int | None = None, center: PointLike | None = None) -> FlagComplex:
        """The standard triangulation within a distance of a centre, as a :class:`FlagComplex`.

        The values of the matroid must be integers.

        Parameters
        ----------
        radius
            The distance; by default :meth:`default_radius`.
        center
            A lattice point of the space; by default the one nearest to 0.

        Examples
        --------
        >>> L = TropicalLinearSpace(ValuatedMatroid([1, 0, 0, 0, 0, 0], size=4, rank=2))
        >>> L.complex(radius=2).f_vector()
        (8, 7)
        """
        c = self._center(center)
        radius = self.default_radius(center) if radius is None else whole_number(radius, "radius")
        if self._p.rank <= 4 and radius >= 20 and math.comb(len(self.support), self._p.rank) <= _FEW_BASES:
            check_listable(self.count_lattice_points(radius, center), len(self.support))
        X = self._window(radius, c)
        if len(self.support) < self._p.size:  # which tells this torus from others of its dimension
            X._vertex_set.properties["support"] = str(list(self.support))
        return X

    def _subject(self, radius: int | None, center: Any, if_small: IfSmall, names: Sequence[str] = ()) -> object:
        """The cells, unless a small window shows more: of a tree, of a plane, or of too many cells."""
        cells = if_few(self.cells, len(self.support)) if self._p.rank > 2 and len(self.support) > 3 else None
        if (cells is None or (cells[0].dimension() and len(self.support) > 4)) and (X := if_small()) is not None:
            return X
        point = None if radius is None and center is None else self._on_support(self._center(center))
        return Sketch(
            self._cells, radius, point, triangulation=None if radius is None else if_small(), directions=names
        )

    def __repr__(self) -> str:
        return f"<TropicalLinearSpace of dimension {self.dimension()} in TP^{self._p.size - 1}>"
