"""Tropical polytopes (section 3 of the paper)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from graphbuild.complexes.flag_complex import FlagComplex, IfSmall
from graphbuild.complexes.vertices import Vertices
from graphbuild.core.errors import GraphbuildError, LimitError, counted, located, warn
from graphbuild.core.limits import limit, limits
from graphbuild.core.numbers import Array, Exact, Number, integer_array, simplest, whole_number
from graphbuild.core.results import Facts, Reported, Result
from graphbuild.notation.grids import read_labels
from graphbuild.tropical.algebra.assignment import Assignment
from graphbuild.tropical.algebra.rank import rank_of
from graphbuild.tropical.cells import Marks, Sketch, if_few
from graphbuild.tropical.points import (
    INF,
    Convention,
    Point,
    PointLike,
    PointsLike,
    Scaled,
    combination,
    lift,
    nearest,
    normalized,
    point_text,
    read_matrix,
    read_point,
    sign_of,
    signed,
    times,
)
from graphbuild.tropical.polytopes.ehrhart import from_vertices
from graphbuild.tropical.polytopes.halfspaces import Halfspaces
from graphbuild.tropical.polytopes.lattice_polytope import LatticePolytope, dual_points
from graphbuild.tropical.polytopes.polar import outer_description
from graphbuild.tropical.polytopes.type_cells import TorusCells, TypeCells, types_of
from graphbuild.tropical.polytropes.polytrope import Polytrope, Type
from graphbuild.tropical.polytropes.unions import radius_showing

_BRIEFLY = 100_000  # minors or cells
_ONLY_VOLUME = "ask only for the volume, with --volume (in Python, volume())"


class TropicalPolytope(Result, Reported):
    """The tropical convex hull of finitely many points.

    ``x in P`` tests a point. Two polytopes are equal if they are the same set, so one under min-plus equals one
    under max-plus if both are the same polytrope. Lattice points and cells at infinity are left out.

    Parameters
    ----------
    points
        One point in each row. Coordinates are exact, and may be the infinity of the convention.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.
    labels
        A name for each point, for files and pictures; by default v1, v2, ...

    Attributes
    ----------
    convention
        ``"min"`` or ``"max"``.
    labels
        The names of the points.

    Examples
    --------
    >>> P = TropicalPolytope([[0, 1, 0], [0, 4, 1], [0, 3, 3], [0, 0, 2]])
    >>> P.count_lattice_points(), P.cells().f_vector(), P.complex().f_vector()
    (14, (10, 12, 3), (14, 27, 14))
    """

    def __init__(self, points: PointsLike, convention: Convention = "min", labels: Sequence[str] | None = None) -> None:
        self.convention = convention
        self._sign = sign_of(convention)
        self._v = read_matrix(points, self._sign)
        for j, v in enumerate(self._v, 1):
            if min(v) == INF:
                raise GraphbuildError(f"point {j} (row {j}) has no finite coordinate")
        self.labels = read_labels(labels, len(self._v), "v")

    @property
    def generators(self) -> tuple[Point, ...]:
        """The given points, with exact coordinates.

        Examples
        --------
        >>> TropicalPolytope([[0, 0.5], [0, "inf"]]).generators
        ((0, Fraction(1, 2)), (0, inf))
        """
        return tuple(signed(v, self._sign) for v in self._v)

    @property
    def size(self) -> int:
        """The number n of coordinates; the polytope lies in TP^(n-1).

        Examples
        --------
        >>> TropicalPolytope([[0, 0, 0], [0, 1, 3]]).size
        3
        """
        return len(self._v[0])

    @cached_property
    def _matrix(self) -> Scaled:
        return Scaled.of(self._v, growth=4)

    def _read(self, x: Any, finite: bool = False) -> Point:
        return read_point(x, self._sign, self.size, finite)

    def nearest_point(self, x: PointLike) -> Point:
        """The least point of the polytope that is at least x in each coordinate.

        No point of the polytope is nearer to x. Under max-plus it is the greatest point that is at most x.

        Parameters
        ----------
        x
            Any point.

        Examples
        --------
        >>> TropicalPolytope([[1, 0, 0], [0, 1, 0], [0, 0, 1]]).nearest_point([0, 1, 1])
        (1, 1, 1)
        """
        point = nearest(self._read(x), self._v)
        if min(point) == INF:
            raise GraphbuildError("there is no nearest point: no generator is infinite wherever the point is")
        return signed(point, self._sign)

    def coefficients(self, x: PointLike) -> Point | None:
        """Coefficients that make a point a tropical combination of the generators, or None if it lies outside.

        Parameters
        ----------
        x
            Any point.

        Examples
        --------
        >>> P = TropicalPolytope([[0, 0, 0], [0, 1, 3]])
        >>> P.coefficients([0, 1, 2]), P.coefficients([0, 2, 2])
        ((2, 0), None)
        """
        point = self._read(x)
        coefficients = [lift(v, point) for v in self._v]
        return signed(coefficients, self._sign) if combination(coefficients, self._v) == point else None

    def __contains__(self, x: Any) -> bool:
        return self.coefficients(x) is not None

    def type(self, x: PointLike) -> Type:
        """The type (S_0, S_1, ...) of a point x, in the sense of Develin and Sturmfels.

        S_i has the indices of the generators v for which v - x is least at coordinate i, or under max-plus greatest.
        The point lies in the polytope if no S_i is empty.

        Parameters
        ----------
        x
            A finite point.

        Examples
        --------
        >>> P = TropicalPolytope([[0, 0, 0], [0, 1, 3]])
        >>> P.type([0, 1, 2])
        (frozenset({1}), frozenset({1}), frozenset({0}))
        """
        return types_of(self._matrix.least_at(self._read(x, finite=True))[None])[0]

    @cached_property
    def _needed(self) -> list[int]:
        return np.flatnonzero(~self._matrix.redundant()).tolist()

    def minimal_generators(self) -> list[Point]:
        """The tropical vertices: the generators that are not in the hull of the others.

        Examples
        --------
        >>> TropicalPolytope([[0, 0], [0, 1], [0, 3]]).minimal_generators()
        [(0, 0), (0, 3)]
        """
        return [signed(self._v[j], self._sign) for j in self._needed]

    def halfspaces(self) -> Halfspaces:
        """Half-spaces whose intersection is the polytope, at infinity too. None of them can be left out.

        Examples
        --------
        >>> H = TropicalPolytope([[0, 0], [0, 3]]).halfspaces()
        >>> H.A, H.B
        (((0, inf), (inf, 0)), ((inf, 0), (3, inf)))
        """
        sides = zip(*outer_description(self._matrix.at(self._needed)), strict=True)
        A, B = [[signed(row, self._sign) for row in side] for side in sides][:: self._sign]
        return Halfspaces(A, B, self.convention)

    def dual(self) -> TropicalPolytope:
        """The hull of the columns of the generators' matrix, which is isomorphic to the hull of its rows.

        Examples
        --------
        >>> P = TropicalPolytope([[0, 0, 0], [0, 1, 3]])
        >>> P.dual().generators
        ((0, 0), (0, 1), (0, 3))
        """
        with located("the dual polytope"):
            return TropicalPolytope(list(zip(*self.generators, strict=True)), self.convention)

    def to_dual(self, x: PointLike) -> Point:
        """The image y of a point x under the isomorphism onto :meth:`dual`.

        y_j is the least coordinate of v_j - x, or under max-plus the greatest, where v_j is generator j.

        Parameters
        ----------
        x
            A finite point of the polytope.

        Examples
        --------
        >>> P = TropicalPolytope([[0, 0, 0], [0, 1, 3]])
        >>> P.to_dual([0, 1, 2])
        (-2, 0)
        """
        point = self._read(x, finite=True)
        return signed((-lift(v, point) for v in self._v), self._sign)

    def from_dual(self, y: PointLike) -> Point:
        """The inverse of :meth:`to_dual`.

        Parameters
        ----------
        y
            A finite point of the dual polytope.

        Examples
        --------
        >>> P = TropicalPolytope([[0, 0, 0], [0, 1, 3]])
        >>> P.from_dual(P.to_dual([0, 1, 2]))
        (0, 1, 2)
        """
        return self.dual().to_dual(y)

    def _has_finite_point(self) -> bool:
        return bool(self._matrix.finite.any(axis=0).all())

    def is_bounded(self) -> bool:
        """Whether the finite points of the polytope form a bounded set.

        Examples
        --------
        >>> TropicalPolytope([[0, 0], [0, "inf"]]).is_bounded()
        False
        """
        return bool(self._matrix.finite.all()) or not self._has_finite_point()

    def enclosing_polytrope(self) -> Polytrope:
        """The smallest :class:`Polytrope` that contains the polytope.

        Examples
        --------
        >>> P = TropicalPolytope([[0, 0, 0], [0, 1, 3]])
        >>> P.enclosing_polytrope().bounds()
        ((0, 0, 0), (1, 0, 0), (3, 2, 0))
        """
        return Polytrope.around(self.generators, self.convention)

    def is_polytrope(self) -> bool:
        """Whether the polytope is also convex in the ordinary sense.

        Examples
        --------
        >>> TropicalPolytope([[0, 0, 0], [0, 1, 3]]).is_polytrope(), TropicalPolytope([[0, 0], [0, 3]]).is_polytrope()
        (False, True)
        """
        return all(x in self for x in self.enclosing_polytrope().generators(self.convention))

    @cached_property
    def _cells(self) -> TypeCells:
        return TypeCells(self._matrix, self._sign)

    def cells(self) -> TypeCells:
        """The :class:`CellDecomposition` of the polytope by types.

        The running time does not depend on the size of the coordinates. The result has one more method, ``types()``:
        an array whose entry (c, i, j) tells whether S_i of cell c has generator j.

        Examples
        --------
        >>> P = TropicalPolytope([[0, 1, 0], [0, 4, 1], [0, 3, 3], [0, 0, 2]])
        >>> P.cells().f_vector()
        (10, 12, 3)
        """
        return self._cells

    def torus_cells(self) -> TypeCells:
        """The :class:`CellDecomposition` of the whole torus by types.

        The cells whose type has no empty set are those of the polytope.

        Examples
        --------
        >>> TropicalPolytope([[0, 0, 0], [0, 1, 3]]).torus_cells().f_vector()
        (3, 8, 6)
        """
        return TorusCells(self._matrix, self._sign, list(zip(self.labels, self.generators, strict=True)))

    def dimension(self) -> int:
        """The greatest dimension of a cell, which is one less than the tropical rank of the generators.

        Examples
        --------
        >>> TropicalPolytope([[0, 0, 0], [0, 1, 3]]).dimension()
        1
        """
        if not self._has_finite_point():
            return -1
        # A high rank is soon found, and a low one is quicker from the cells. So each is tried briefly at first.
        best = Assignment(self._matrix)
        with limits(subsets=min(limit("subsets"), _BRIEFLY), cells=min(limit("cells"), _BRIEFLY)):
            with suppress(LimitError):
                return rank_of(best) - 1
            with suppress(LimitError):
                return self._cells.dimension()
        with suppress(LimitError):
            return rank_of(best) - 1
        return self._cells.dimension()

    # Lattice points

    def _fault(self) -> str | None:
        """The words for a tropical vertex that is no lattice point, if there is one."""
        for j in self._needed if self._matrix.denominator > 1 else ():
            if not _is_integral(self._v[j]):
                return f"point {j + 1}, {point_text(self.generators[j])}, is not integral"
        return None

    def is_lattice_polytope(self) -> bool:
        """Whether lattice points generate the polytope, so that it has a standard triangulation.

        Examples
        --------
        >>> TropicalPolytope([[0, 0], [0, "1/2"]]).is_lattice_polytope()
        False
        """
        return self._fault() is None

    def _obstacle(self) -> str | None:
        """Why there is no triangulation, if there is none."""
        if (fault := self._fault()) is None:
            return None
        remedy = "to get one, scale all points by a common denominator"
        return f"{fault}, so the polytope has cells but no standard triangulation; {remedy}"

    def _center(self, center: Any) -> Point:
        if center is None:
            return normalized(nearest((0,) * self.size, self._v))
        with located("the centre"):
            c = self._read(center, finite=True)
            if not _is_integral(c):
                raise GraphbuildError("it is not a lattice point")
            if (inside := nearest(c, self._v)) != c:
                text = point_text(signed(inside, self._sign))
                raise GraphbuildError(f"it lies outside the polytope; the nearest point inside is {text}")
        return normalized(c)

    def default_radius(self, center: PointLike | None = None) -> int | None:
        """The least radius that shows every bounded cell and the start of every ray; None for a bounded polytope.

        Parameters
        ----------
        center
            A lattice point of the polytope; by default the one nearest to 0.

        Examples
        --------
        >>> TropicalPolytope([[0, 0, 0], [0, 1, 3], [0, "inf", 0]]).default_radius()
        4
        """
        return None if self.is_bounded() else radius_showing(self._cells, signed(self._center(center), self._sign))

    def _window(self, radius: int | None, center: Any) -> LatticePolytope | None:
        """The part to list, or None if there is no finite point."""
        if radius is not None:
            radius = whole_number(radius, "radius")
        elif center is not None:
            raise GraphbuildError("a centre needs a radius")
        if obstacle := self._obstacle():
            raise GraphbuildError(obstacle)
        if not self._has_finite_point():
            return None
        if radius is None:
            if not self.is_bounded():
                raise GraphbuildError("the polytope is unbounded; give a radius, or ask for the cells")
            return self._whole
        # Lift each generator until it just lies above the centre c, and cut it off at c + radius.
        c = self._center(center)
        lifted = ([times(t, x) for x in v] for v in self._lattice_generators() for t in [lift(v, c)])
        return LatticePolytope(integer_array([[min(x, y + radius) for x, y in zip(v, c, strict=True)] for v in lifted]))

    def _lattice_generators(self) -> Sequence[Point]:
        return self._v if self._matrix.denominator == 1 else self._extreme_points()

    @cached_property
    def _whole(self) -> LatticePolytope:
        return LatticePolytope(integer_array(self._lattice_generators()))

    def count_lattice_points(self, radius: int | None = None, center: PointLike | None = None) -> int:
        """The number of lattice points, found without listing them.

        ``count_vertices`` is another name for this method.

        Parameters
        ----------
        radius
            Count only those within this distance of the centre. An unbounded polytope needs it.
        center
            A lattice point of the polytope; by default the one nearest to 0.

        Examples
        --------
        >>> P = TropicalPolytope([[0, 1, 0], [0, 4, 1], [0, 3, 3], [0, 0, 2]])
        >>> P.count_lattice_points(), P.count_lattice_points(radius=1, center=[0, 2, 1])
        (14, 6)
        """
        window = self._window(radius, center)
        return window.count if window else 0

    def ehrhart_polynomial(self) -> tuple[Exact, ...]:
        """The coefficients, from the constant up, of the polynomial that counts the lattice points of tP.

        tP is the hull of the generators times t. The polytope must be bounded, with integral tropical vertices.

        Examples
        --------
        >>> TropicalPolytope([[0, 0, 0], [0, 2, 0], [0, 2, 2]]).ehrhart_polynomial()
        (1, 3, 2)
        """
        if not self._has_finite_point():
            return (0,)
        if not self.is_bounded():
            raise GraphbuildError(f"the polytope is unbounded, so it has no Ehrhart polynomial; {_ONLY_VOLUME}")
        if fault := self._fault():
            remedy = f"scale all points by a common denominator, or {_ONLY_VOLUME}"
            raise GraphbuildError(f"{fault}, as an Ehrhart polynomial needs; {remedy}")
        return self._whole.ehrhart

    def volume(self) -> Number:
        """The ordinary volume, in the chart with first coordinate 0.

        It is 0 for a polytope of lower dimension, and ``math.inf`` if a cell of full dimension is unbounded.

        Examples
        --------
        >>> TropicalPolytope([[0, 0, 0], [0, "1/2", 0], [0, "1/2", "1/2"]]).volume()
        Fraction(1, 8)
        """
        d, matrix = self.size - 1, self._matrix
        if len(self._v) <= d or not self._has_finite_point():
            return 0
        if self.is_bounded():
            scaled = (self._whole if matrix.denominator == 1 else LatticePolytope(matrix.values)).ehrhart
        elif self.dimension() < d:
            return 0
        elif not all(cell.is_bounded() for cell in self._cells.of_dimension(d)):
            return INF
        else:
            scaled = from_vertices(matrix)
        return simplest(Fraction(sum(scaled[d:]), matrix.denominator**d))

    def lattice_points(self, radius: int | None = None, center: PointLike | None = None) -> Array:
        """The lattice points as the rows of an array, each with first coordinate 0.

        They are in the order of the vertices of :meth:`complex`.

        Parameters
        ----------
        radius
            Take only the lattice points within this distance of the centre.
        center
            A lattice point of the polytope; by default the one nearest to 0.

        Examples
        --------
        >>> P = TropicalPolytope([[0, 0, 0], [0, 1, 3]])
        >>> P.lattice_points().tolist()
        [[0, 0, 0], [0, 1, 1], [0, 1, 2], [0, 1, 3]]
        """
        window = self._window(radius, center)
        return self._turned(window.points()) if window else np.empty((0, self.size), dtype=np.int64)

    def iter_lattice_points(self, radius: int | None = None, center: PointLike | None = None) -> Iterator[Point]:
        """The lattice points one by one, in little memory and with no limit on their number.

        Parameters
        ----------
        radius
            Take only the lattice points within this distance of the centre.
        center
            A lattice point of the polytope; by default the one nearest to 0.

        Examples
        --------
        >>> next(TropicalPolytope([[0, 0], [0, 10**12]]).iter_lattice_points())
        (0, 0)
        """
        window = self._window(radius, center)
        return (tuple(x) for some in (window.stream() if window else ()) for x in self._turned(some).tolist())

    def _turned(self, points: Array) -> Array:
        return points if self._sign > 0 else np.negative(points, out=points)

    def complex(self, radius: int | None = None, center: PointLike | None = None) -> FlagComplex:
        """The standard triangulation: the :class:`FlagComplex` that joins the lattice points at distance 1.

        Parameters
        ----------
        radius
            Take only the lattice points within this distance of the centre. For an unbounded polytope the default is
            :meth:`default_radius`.
        center
            A lattice point of the polytope; by default the one nearest to 0.

        Examples
        --------
        >>> P = TropicalPolytope([[0, 1, 0], [0, 4, 1], [0, 3, 3], [0, 0, 2]])
        >>> P.complex().f_vector()
        (14, 27, 14)
        """
        marks = [(label, v) for label, v in zip(self.labels, self.generators, strict=True) if INF not in map(abs, v)]
        return self._marked_complex(radius, center, marks)

    def _marked_complex(self, radius: int | None, center: Any, marks: Marks) -> FlagComplex:
        radius = self.default_radius(center) if radius is None and self.is_lattice_polytope() else radius
        window = self._window(radius, center)
        if window is None:
            return FlagComplex([])
        points, triangulation = window.triangulation()
        vertices = _PolytopeVertices(len(points), coordinates=self._turned(points), marks=marks)
        vertices.source = self, radius, center
        return FlagComplex._of(vertices, triangulation.edges, triangulation)

    def _is_drawn_in_dual(self) -> bool:
        """Whether only the dual fits into a picture, or fits into a flatter one."""
        return len(self._v) < self.size and len(self._v) <= 4 and self.size > 3 and bool(self._matrix.finite.all())

    def _subject(self, radius: int | None, center: Any, if_small: IfSmall, marks: Marks | None = None) -> object:
        """The cells, unless they are a tree or too many, and the triangulation is small enough to take their place."""
        X, P = if_small() if self.is_lattice_polytope() else None, self
        if X is not None and self.size not in (3, 4) and not self._is_drawn_in_dual():
            if (cells := if_few(self.cells, self.size)) is None or cells.dimension() < 2:
                return X
        elif X is not None and radius is None:
            radius = self.default_radius(center)
        marks = list(zip(self.labels, self.generators, strict=True)) if marks is None else marks
        center = None if radius is None else signed(self._center(center), self._sign)
        if self._is_drawn_in_dual():
            marks, center = [(label, self.to_dual(x)) for label, x in marks], center and self.to_dual(center)
            P = self.dual()
        return Sketch(P.cells(), radius, center, marks, X if radius is not None or self.is_bounded() else None)

    @property
    def _title(self) -> str:
        return f"{self.convention}-plus hull of {counted(len(self._v), 'point')} in TP^{self.size - 1}"

    def facts(self) -> Facts:
        if not self._has_finite_point():
            warn("one coordinate is infinite at every point, so the hull lies at infinity; drop it to get cells")
        return {"bounded": self.is_bounded()}

    def _center_facts(self, center: Any) -> Facts:
        return {}

    count_vertices = count_lattice_points

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TropicalPolytope):
            return NotImplemented
        if self._extent != other._extent:
            return False
        if self._sign == other._sign:
            return set(self._extreme_points()) == set(other._extreme_points())
        # Only polytropes are convex in both senses.
        is_enclosed_alike = self._has_finite_point() and self.enclosing_polytrope() == other.enclosing_polytrope()
        return is_enclosed_alike and self.is_polytrope() and other.is_polytrope()

    def _extreme_points(self) -> list[Point]:
        return [normalized(self._v[j]) for j in self._needed]

    @cached_property
    def _extent(self) -> tuple[Point, ...]:
        """The greatest values of x_i - x_0 and of x_0 - x_i."""
        columns = list(zip(*self._v, strict=True))
        return tuple((lift(columns[0], column), lift(column, columns[0]))[:: self._sign] for column in columns)

    def __hash__(self) -> int:
        return hash(self._extent)

    def __repr__(self) -> str:
        return f"<TropicalPolytope: {self._title}>"


class _PolytopeVertices(Vertices):
    def chart(self) -> Array | None:
        P, points = self.source[0], self.coordinates
        if not P._is_drawn_in_dual() or P._matrix.denominator != 1:
            return points
        return P._sign * dual_points(P._matrix.values, P._sign * points)


def _is_integral(x: Point) -> bool:
    return all(c == INF or c.denominator == 1 for c in normalized(x))
