"""Polytropes: the sets u_i - u_j ≤ c_ij, which are convex in the ordinary and in both tropical senses."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, permutations
from operator import add, countOf, length_hint
from typing import Any, Self, TypeAlias

import numpy as np

from graphbuild.complexes.flag_complex import FlagComplex, IfSmall
from graphbuild.core.bitsets import overlap_classes
from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.limits import check_limit, check_square
from graphbuild.core.numbers import Array, Exact, ratio, simplest, whole_number
from graphbuild.core.results import Facts, Reported, Result, Socket
from graphbuild.notation.grids import as_members
from graphbuild.tropical.cells import CellDecomposition
from graphbuild.tropical.matroids.matroid import Matroid
from graphbuild.tropical.points import (
    INF,
    Convention,
    Coordinate,
    CoordinateLike,
    Point,
    PointLike,
    PointsLike,
    from_first,
    lift,
    on_integers,
    read_coordinate,
    read_matrix,
    read_point,
    sign_of,
    signed,
    times,
)
from graphbuild.tropical.polytropes.corners import corners, lifted_with, rising_sets
from graphbuild.tropical.polytropes.counting import count_polytrope
from graphbuild.tropical.polytropes.shortest_paths import Inequality, closure, negative_cycle

# The cells of a polytope are polytropes, so this file cannot import that class.

# A TropicalPolytope.
Polytope: TypeAlias = Any
tropical_hull: Socket[[list[Point], Convention], Polytope] = Socket(
    "graphbuild.tropical.polytopes.polytope:TropicalPolytope"
)


class Polytrope(Result):
    """The points u of TP^(n-1) with u_i - u_j ≤ bounds[i][j]: a set that is convex both tropically and as usual.

    ``u in Q`` tests a point. Two polytropes are equal if they are the same set.

    Parameters
    ----------
    bounds
        A square matrix of exact numbers, with ``"inf"`` where there is no bound.

    Examples
    --------
    >>> Q = Polytrope([[0, 1, 5], [1, 0, 1], [1, 1, 0]])
    >>> Q.dimension(), Q.count_lattice_points(), [0, 1, 1] in Q
    (2, 8, True)
    """

    # Coordinates whose difference is fixed form a block: u_i = y[block[i]] + offset[i]. tight has the
    # least bounds on the y, and is empty if there is no point. So a cell costs what its dimension does.
    _block: tuple[int, ...]
    _offset: tuple[Exact, ...]
    _tight: tuple[Point, ...]
    _given: Sequence[Sequence[Coordinate]] | None = None  # kept by an empty polytrope, to show why it is empty

    def __init__(self, bounds: PointsLike) -> None:
        c = read_matrix(bounds, 1)
        if len(c) != len(c[0]):
            raise GraphbuildError(f"the bounds of a polytrope form a square matrix, not {len(c)}×{len(c[0])}")
        self._set(range(len(c)), [0] * len(c), c)

    @classmethod
    def _of(cls, block: Sequence[int], offset: Sequence[Exact], c: Sequence[Sequence[Coordinate]]) -> Self:
        """Each block must have offset 0 at its first coordinate, and be numbered in order of that."""
        polytrope: Self = cls.__new__(cls)
        polytrope._set(block, offset, c)
        return polytrope

    def _set(self, block: Sequence[int], offset: Sequence[Exact], c: Sequence[Sequence[Coordinate]]) -> None:
        self._block, self._offset = tuple(block), tuple(offset)
        if (tight := closure(c)) is None:
            self._tight, self._given = (), c
            return
        k = range(len(c))
        head = [next(a for a in k if tight[a][b] == -tight[b][a]) for b in k]
        heads = sorted(set(head))
        self._offset = tuple(simplest(x + tight[b][head[b]]) for b, x in zip(block, offset, strict=True))
        self._block = tuple(heads.index(head[b]) for b in block)
        self._tight = tuple([signed([tight[a][b] for b in heads], 1) for a in heads])

    def _expanded(self, c: Sequence[Sequence[Coordinate]]) -> tuple[Point, ...]:
        places = list(zip(self._block, self._offset, strict=True))
        return tuple(signed((times(c[a][b], x - y) for b, y in places), 1) for a, x in places)

    def _bounds(self) -> tuple[Point, ...]:
        if not self._tight:
            raise GraphbuildError("the polytrope is empty; negative_cycle() shows why")
        return self._tight

    @staticmethod
    def from_inequalities(size: int, inequalities: Iterable[tuple[int, int, CoordinateLike]]) -> Polytrope:
        """The polytrope of a list of inequalities.

        Parameters
        ----------
        size
            The number of coordinates.
        inequalities
            Triples (i, j, c) that stand for u_i - u_j ≤ c, with i and j counted from 0.

        Examples
        --------
        >>> Polytrope.from_inequalities(2, [(0, 1, 0), (1, 0, 3)]).vertices()
        [(0, 0), (0, 3)]
        """
        n = range(whole_number(size, "number of coordinates", least=1))
        check_square(n.stop, "the bounds")
        bounds = [[INF for _ in n] for _ in n]
        for number, triple in enumerate(as_members(inequalities, "the inequalities"), 1):
            with located(f"inequality {number}"):
                if length_hint(triple) != 3 or triple[0] not in n or triple[1] not in n:
                    raise GraphbuildError(f"it must be (i, j, c) with i and j from 0 to {size - 1}")
                i, j, c = int(triple[0]), int(triple[1]), triple[2]
                bounds[i][j] = min(bounds[i][j], read_coordinate(c, 1))
        return Polytrope(bounds)

    @staticmethod
    def around(points: PointsLike, convention: Convention = "min") -> Polytrope:
        """The smallest polytrope that contains some points, if need be at infinity.

        Parameters
        ----------
        points
            One point in each row.
        convention
            ``"min"`` if infinite coordinates are ``inf``, and ``"max"`` if they are ``-inf``.

        Examples
        --------
        >>> Polytrope.around([[0, 0, 0], [0, 1, 3]]).bounds()
        ((0, 0, 0), (1, 0, 0), (3, 2, 0))
        """
        sign = sign_of(convention)
        columns = list(zip(*read_matrix(points, sign), strict=True))
        if any(min(column) == INF for column in columns):
            raise GraphbuildError("a coordinate is infinite at every point, so no polytrope is the smallest")
        bounds = [[lift(b, a) for b in columns] for a in columns]
        return Polytrope(bounds if sign > 0 else list(zip(*bounds, strict=True)))

    @staticmethod
    def ball(center: PointLike, radius: CoordinateLike) -> Polytrope:
        """The points within a tropical distance of a centre.

        Parameters
        ----------
        center
            A finite point.
        radius
            An exact number.

        Examples
        --------
        >>> Polytrope.ball([0, 0, 0], 1).count_lattice_points()
        7
        """
        x, r = read_point(center, 1, finite=True), read_coordinate(radius, 1)
        if r < 0:
            raise GraphbuildError("the radius is negative; it must be at least 0")
        return Polytrope([[times(a - b, r) for b in x] for a in x])

    @property
    def size(self) -> int:
        """The number of coordinates.

        Examples
        --------
        >>> Polytrope([[0, 1], [2, 0]]).size
        2
        """
        return len(self._block)

    def bounds(self) -> tuple[Point, ...]:
        """The best bounds: entry (i, j) is the greatest value of u_i - u_j. The empty set is refused.

        Examples
        --------
        >>> Q = Polytrope([[0, 0, 0], [1, 0, 5], [1, 5, 0]])  # the unit square
        >>> Q.bounds()
        ((0, 0, 0), (1, 0, 1), (1, 1, 0))
        """
        return self._expanded(self._bounds())

    def _facet_pairs(self) -> Iterator[tuple[int, int]]:
        """The bounds that no path of two others attains."""
        c, plus = self._tight, self._plus()
        columns = list(zip(*c, strict=True))
        for a, b in permutations(range(len(c)), 2):
            if c[a][b] != INF and countOf(map(plus, c[a], columns[b]), c[a][b]) == 2:
                yield a, b

    def _plus(self) -> Callable[[Coordinate, Coordinate], Coordinate]:
        return add if self.is_bounded() else times

    def inequalities(self) -> list[Inequality]:
        """A shortest description, as triples (i, j, c) for u_i - u_j ≤ c.

        There are two for each equation, and one for each facet.

        Examples
        --------
        >>> Q = Polytrope([[0, 0, 0], [1, 0, 5], [1, 5, 0]])  # the unit square
        >>> Q.inequalities()
        [(0, 1, 0), (0, 2, 0), (1, 0, 1), (2, 0, 1)]
        """
        if not self._tight:
            return self.negative_cycle() or []
        heads = [self._block.index(b) for b in range(len(self._tight))]
        found = [(heads[a], heads[b], self._tight[a][b]) for a, b in self._facet_pairs()]
        for i, (b, x) in enumerate(zip(self._block, self._offset, strict=True)):
            if i != heads[b]:
                found += [(i, heads[b], x), (heads[b], i, -x)]
        return sorted(found)

    def is_empty(self) -> bool:
        """Whether the inequalities have no solution.

        Examples
        --------
        >>> Polytrope([[0, 1], [-2, 0]]).is_empty()
        True
        """
        return not self._tight

    def negative_cycle(self) -> list[Inequality] | None:
        """Inequalities (i, j, c) whose sum shows that the polytrope is empty, or None if it is not.

        Examples
        --------
        >>> Polytrope([[0, 1], [-2, 0]]).negative_cycle()
        [(0, 1, 1), (1, 0, -2)]
        """
        return None if self._given is None else negative_cycle(self._expanded(self._given))

    def is_bounded(self) -> bool:
        """Whether every difference of two coordinates is bounded.

        Examples
        --------
        >>> Polytrope([[0, 1], ["inf", 0]]).is_bounded()
        False
        """
        return INF not in chain(*self._tight)

    def dimension(self) -> int:
        """The dimension in tropical projective space, or -1 for the empty set.

        Examples
        --------
        >>> Polytrope([[0, 1], [2, 0]]).dimension(), Polytrope([[0, 1], [-1, 0]]).dimension()
        (1, 0)
        """
        return len(self._tight) - 1

    def __contains__(self, point: Any) -> bool:
        x = read_point(point, 1, self.size, finite=True)
        y = {b: u - offset for b, u, offset in zip(self._block, x, self._offset, strict=True)}
        if not self._tight or self._at(y) != from_first(x):
            return False
        return all(y[a] - y[b] <= c for a, row in enumerate(self._tight) for b, c in enumerate(row))

    def _at(self, y: Any) -> Point:
        """The point with first coordinate 0 whose blocks stand at y."""
        return tuple(simplest(y[b] - y[0] + x) for b, x in zip(self._block, self._offset, strict=True))

    def intersection(self, other: Polytrope) -> Polytrope:
        """The polytrope of the points that lie in both, also written ``Q & other``.

        Parameters
        ----------
        other
            A polytrope with the same number of coordinates.

        Examples
        --------
        >>> (Polytrope.ball([0, 0], 2) & Polytrope.ball([0, 3], 2)).vertices()
        [(0, 1), (0, 2)]
        """
        if not isinstance(other, Polytrope):
            raise GraphbuildError(f"a polytrope is intersected with a polytrope, not with {quoted(other)}")
        if other.size != self.size:
            raise GraphbuildError(f"one polytrope has {self.size} coordinates, but the other has {other.size}")
        if not self._tight:
            return self
        c, block, offset = [list(row) for row in self._tight], self._block, self._offset
        for i, j, bound in other.inequalities():
            c[block[i]][block[j]] = min(c[block[i]][block[j]], bound - offset[i] + offset[j])
        return Polytrope._of(block, offset, c)

    __and__ = intersection

    def _within(self, center: Point, radius: Exact) -> Polytrope:
        """The intersection with a ball, without writing out its inequalities."""
        if not self._tight:
            return self
        wanted: list[list[Exact]] = [[] for _ in self._tight]  # where each coordinate of the centre would put its block
        for b, x, c in zip(self._block, self._offset, center, strict=True):
            wanted[b].append(c - x)
        lows, highs = list(map(min, wanted)), list(map(max, wanted))
        bounds = [[min(x, radius + lows[a] - highs[b]) for b, x in enumerate(row)] for a, row in enumerate(self._tight)]
        return Polytrope._of(self._block, self._offset, bounds)

    def generators(self, convention: Convention = "min") -> list[Point]:
        """The fewest points whose tropical hull is this polytrope.

        Parameters
        ----------
        convention
            ``"min"`` for min-plus, or ``"max"`` for max-plus.

        Examples
        --------
        >>> Q = Polytrope([[0, 0, 0], [1, 0, 5], [1, 5, 0]])  # the unit square
        >>> Q.generators(), Q.generators("max")
        ([(0, 1, 1), (0, 0, 1), (0, 1, 0)], [(0, 0, 0), (-1, 0, -1), (-1, -1, 0)])
        """
        sign, places = sign_of(convention), list(zip(self._block, self._offset, strict=True))
        rows = zip(*self._tight, strict=True) if sign > 0 else self._tight
        return [signed((times(row[b], sign * x) for b, x in places), sign) for row in rows]

    def polytope(self, convention: Convention = "min") -> Polytope:
        """The same set as a :class:`TropicalPolytope`. The empty set is refused.

        Parameters
        ----------
        convention
            ``"min"`` for min-plus, or ``"max"`` for max-plus.

        Examples
        --------
        >>> Q = Polytrope([[0, 0, 0], [1, 0, 5], [1, 5, 0]])  # the unit square
        >>> Q.polytope().volume()
        1
        """
        self._bounds()
        return tropical_hull(self.generators(convention), convention)

    def interior_point(self) -> Point:
        """A point of the relative interior, with first coordinate 0.

        Examples
        --------
        >>> Polytrope([[0, 0], [4, 0]]).interior_point()
        (0, 2)
        """
        c = self._bounds()
        far = 1 + sum(abs(x) for row in c for x in row if x != INF)
        box = closure([[min(x, far) for x in row] for row in c]) or ()
        return self._at([Fraction(sum(row), len(row)) for row in box])

    def facets(self) -> list[Polytrope]:
        """The faces of one dimension less.

        Examples
        --------
        >>> Q = Polytrope([[0, 0, 0], [1, 0, 5], [1, 5, 0]])  # the unit square
        >>> [facet.vertices() for facet in Q.facets()][:2]
        [[(0, 0, 0), (0, 0, 1)], [(0, 0, 0), (0, 1, 0)]]
        """
        found = []
        for a, b in self._facet_pairs():
            c = [list(row) for row in self._tight]
            c[b][a] = -c[a][b]
            found.append(Polytrope._of(self._block, self._offset, c))
        return found

    @cached_property
    def _faces(self) -> list[Polytrope]:
        layer, faces = [self] if self._tight else [], []
        while layer:
            faces += layer
            check_limit("cells", len(faces), "the polytrope has {} faces or more")
            layer = list(dict.fromkeys(facet for face in layer for facet in Polytrope.facets(face)))
        return faces[::-1]

    def faces(self) -> Sequence[Polytrope]:
        """All faces that are not empty, by rising dimension; the last is the polytrope itself.

        Examples
        --------
        >>> Q = Polytrope([[0, 0, 0], [1, 0, 5], [1, 5, 0]])  # the unit square
        >>> [face.dimension() for face in Q.faces()]
        [0, 0, 0, 0, 1, 1, 1, 1, 2]
        """
        return list(self._faces)

    def cells(self) -> Cells:
        """The faces, as a :class:`CellDecomposition`.

        Examples
        --------
        >>> Q = Polytrope([[0, 0, 0], [1, 0, 5], [1, 5, 0]])  # the unit square
        >>> Q.cells().f_vector()
        (4, 4, 1)
        """
        return FaceCells(self._faces)

    def vertices(self) -> list[Point]:
        """The vertices in the ordinary sense, each with first coordinate 0.

        Examples
        --------
        >>> Q = Polytrope([[0, 0, 0], [1, 0, 5], [1, 5, 0]])  # the unit square
        >>> Q.vertices()
        [(0, 0, 0), (0, 0, 1), (0, 1, 0), (0, 1, 1)]
        """
        c, offset, unit = self._tight, self._offset, 1
        if len(c) < 2:
            return [offset] * len(c)
        if Fraction in set(map(type, chain(offset, *c))):  # integers are many times as quick
            whole, unit = on_integers([*chain(*c), *offset])
            c, offset = tuple(tuple(whole[a * len(c) :][: len(c)]) for a in range(len(c))), tuple(whole[len(c) ** 2 :])
        points = sorted([tuple(map(add, map(y.__getitem__, self._block), offset)) for y in corners(c, self._plus())])
        return points if unit == 1 else [tuple([ratio(x, unit) for x in point]) for point in points]

    def cyclic_vertices(self) -> list[Point]:
        """For a polygon, the vertices in their order along the boundary.

        In TP^2 the order is anticlockwise in (u_1, u_2).

        Examples
        --------
        >>> Q = Polytrope([[0, 0, 0], [1, 0, 5], [1, 5, 0]])  # the unit square
        >>> Q.cyclic_vertices()
        [(0, 0, 0), (0, 1, 0), (0, 1, 1), (0, 0, 1)]
        """
        if self.dimension() != 2:
            raise GraphbuildError(f"vertices have a cyclic order in dimension 2, but this has {self.dimension()}")
        # The tropical vertices under max-plus and under min-plus, which are the rows and the columns, take turns.
        c, columns = self._tight, list(zip(*self._tight, strict=True))
        ring = [y for a, b in ((0, 2), (1, 0), (2, 1)) for y in (signed(c[a], -1), columns[b])]
        start = next((k for k, y in enumerate(ring) if INF in map(abs, y)), 0)  # where the boundary is open
        return list(dict.fromkeys(self._at(y) for y in ring[start:] + ring[:start] if INF not in map(abs, y)))

    def _direction(self, blocks: int) -> Point:
        return tuple([blocks >> b & 1 for b in self._block])

    def rays(self) -> list[Point]:
        """The extreme directions in which the polytrope is unbounded, as 0/1 vectors, up to :meth:`lineality`.

        Examples
        --------
        >>> Polytrope.from_inequalities(3, [(0, 1, 0), (0, 2, 0)]).rays()
        [(0, 0, 1), (0, 1, 0)]
        """
        return [] if self.is_bounded() else sorted(map(self._direction, rising_sets(self._bounds())))

    def lineality(self) -> list[Point]:
        """A basis of the directions in which the polytrope contains whole lines.

        Examples
        --------
        >>> Polytrope.from_inequalities(3, [(0, 1, 0), (1, 0, 2)]).lineality()
        [(0, 0, 1)]
        """
        return [] if self.is_bounded() else list(map(self._direction, overlap_classes(lifted_with(self._bounds()))[1:]))

    def _rounded(self, interior: bool = False) -> Polytrope:
        """The polytrope with integer bounds and the same lattice points, or those of the relative interior."""
        if not self._tight:
            return self
        down = (lambda x: math.ceil(x) - 1) if interior else math.floor
        c = [[x if x == INF or a == b else down(x) for b, x in enumerate(row)] for a, row in enumerate(self._tight)]
        if any(x.denominator != 1 for x in self._offset):  # then there is no lattice point
            c[0][0] = -1
        return Polytrope._of(self._block, self._offset, c)

    def count_lattice_points(self) -> int:
        """The number of lattice points of a bounded polytrope, in a time that does not grow with the bounds.

        Examples
        --------
        >>> Polytrope.ball([0, 0, 0], 10**6).count_lattice_points()
        3000003000001
        """
        rounded = self._rounded()
        if not rounded.is_bounded():
            raise GraphbuildError("the polytrope is unbounded; intersect it with Polytrope.ball(center, radius)")
        return count_polytrope(rounded._tight) if rounded._tight else 0

    def lattice_points(self, radius: int | None = None, center: PointLike | None = None) -> Array:
        """The lattice points as the rows of an array, each with first coordinate 0.

        Parameters
        ----------
        radius
            Take only the lattice points within this distance of the centre.
        center
            A lattice point of the polytrope; by default the one nearest to 0.

        Examples
        --------
        >>> Q = Polytrope([[0, 0, 0], [1, 0, 5], [1, 5, 0]])  # the unit square
        >>> Q.lattice_points().tolist()
        [[0, 0, 0], [0, 0, 1], [0, 1, 0], [0, 1, 1]]
        """
        if (rounded := self._rounded()).is_empty():
            return np.empty((0, self.size), dtype=np.int64)
        return rounded.polytope().lattice_points(radius, center)

    def complex(self, radius: int | None = None, center: PointLike | None = None) -> FlagComplex:
        """The standard triangulation: the :class:`FlagComplex` that joins the lattice points at distance 1.

        Parameters
        ----------
        radius
            Take only the lattice points within this distance of the centre.
        center
            A lattice point of the polytrope; by default the one nearest to 0.

        Examples
        --------
        >>> Q = Polytrope([[0, 0, 0], [1, 0, 5], [1, 5, 0]])  # the unit square
        >>> Q.complex().f_vector()
        (4, 5, 2)
        """
        if (rounded := self._rounded()).is_empty():
            return FlagComplex([])
        return rounded.polytope().complex(radius, center)

    def _subject(self, radius: int | None, center: Any, if_small: IfSmall) -> object:
        return FlagComplex([]) if self.is_empty() else self.polytope()._subject(radius, center, if_small)

    def _key(self) -> tuple[Any, ...]:
        return (self._block, self._offset, self._tight) if self._tight else (self.size,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polytrope) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        kind = "empty" if self.is_empty() else f"{'' if self.is_bounded() else 'un'}bounded"
        shape = kind if self.is_empty() else f"{kind}, dimension {self.dimension()}"
        return f"<{type(self).__name__} in TP^{self.size - 1}: {shape}>"


# For each coordinate, a set of indices of generators.
Type: TypeAlias = tuple[frozenset[int], ...]


class Cell(Polytrope, Reported):
    """A closed cell of a decomposition: a :class:`Polytrope` that knows its type or its matroid.

    Returned by a :class:`CellDecomposition`.

    Attributes
    ----------
    type
        In a tropical polytope, the type of its inner points, as by :meth:`TropicalPolytope.type`; else None.
    matroid
        In a linear space or a membrane, the :class:`Matroid` M_u of its inner points; else None.
    decomposition
        The decomposition that it belongs to.

    Examples
    --------
    >>> from graphbuild import TropicalPolytope
    >>> cell = TropicalPolytope([[0, 0, 0], [0, 1, 3]]).cells().cell_at([0, 1, 2])
    >>> cell.vertices(), [sorted(S) for S in cell.type], len(cell.faces())
    ([(0, 1, 1), (0, 1, 3)], [[1], [1], [0]], 3)
    """

    type: Type | None = None
    matroid: Matroid | None = None
    decomposition: Cells

    def faces(self) -> list[Cell]:
        return self.decomposition._cells_at([face.interior_point() for face in self._faces])

    def facts(self) -> Facts:
        facts: Facts = {"dimension": self.dimension(), "inequalities": self.inequalities()}
        facts |= {"vertices": self.vertices(), "rays": self.rays(), "lineality": self.lineality()}
        if self.type is not None:
            facts["type"] = [sorted(S) for S in self.type]
        if self.matroid is not None:
            facts["bases"] = self.matroid.bases()
        return facts


# A CellDecomposition whose members are of the class Cell.
Cells: TypeAlias = CellDecomposition[Cell]


class FaceCells(Cells):
    """The faces of one polytrope."""

    def __init__(self, faces: Sequence[Polytrope]) -> None:
        self._faces = faces
        self._dimensions = np.array([face.dimension() for face in faces], dtype=np.int64)

    def _made(self, found: Array) -> list[Cell]:
        return [Cell._of(face._block, face._offset, face._bounds()) for face in map(self._faces.__getitem__, found)]

    def _holding(self, point: Any) -> Cell | None:
        if not self._faces or point not in (whole := self._faces[-1]):
            return None
        x, c = read_point(point, 1), whole._bounds()
        y = [x[whole._block.index(b)] for b in range(len(c))]
        tight = [[u - v if v - u == c[b][a] else c[a][b] for b, v in enumerate(y)] for a, u in enumerate(y)]
        return Cell._of(whole._block, whole._offset, tight)
