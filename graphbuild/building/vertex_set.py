"""Sets of vertices that are described by little data, and listed on request: whole, or a window around a centre."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar

from graphbuild.building.class_array import ClassArray
from graphbuild.building.lattice import Lattice, LatticeLike, as_lattice
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.numbers import whole_number
from graphbuild.core.progress import tracked
from graphbuild.core.results import Facts, Reported, Result
from graphbuild.fields.valued_field import ValuedField

P = TypeVar("P")  # how a set names one of its vertices: by coordinates, or by a lattice


class VertexSet(Result, Reported, ABC, Generic[P]):
    """What regions, fixed sets and balls share."""

    field: ValuedField
    rank: int

    @property
    @abstractmethod
    def _title(self) -> str:
        """What the set is, in a few words."""

    @abstractmethod
    def is_bounded(self) -> bool:
        """Whether the distances between the vertices are bounded. A bounded region is finite.

        Examples
        --------
        >>> from graphbuild import Membrane
        >>> Membrane("[1 0 1; 0 1 z]").is_bounded()
        False
        """

    @abstractmethod
    def __contains__(self, lattice: LatticeLike) -> bool: ...

    @abstractmethod
    def _point_of(self, lattice: LatticeLike) -> P | None:
        """None if the class is no vertex."""

    def _lattice(self, point: P) -> Lattice:
        """Only a set whose points are coordinates has work to do."""
        return as_lattice(point)

    @abstractmethod
    def _default_point(self) -> P:
        """The default centre of a set that is not empty."""

    @abstractmethod
    def _radius_showing(self, center: P) -> int:
        """The default radius of an unbounded set."""

    @abstractmethod
    def _count(self, radius: int | None, center: P | None) -> int:
        """For a set that is not empty."""

    @abstractmethod
    def _complex(self, radius: int | None, center: P | None) -> FlagComplex: ...

    def is_empty(self) -> bool:
        """Whether there is no vertex. Only an intersection or a fixed set can be empty.

        Examples
        --------
        >>> from graphbuild import intersect
        >>> intersect(["[1 0; 0 1]", "[1 1; z^2 z^2 + z^5]"]).is_empty()
        True
        """
        return False

    def _center_point(self, center: LatticeLike | None) -> P | None:
        if center is None:
            return None if self.is_empty() else self._default_point()
        with located("the centre"):
            point = self._point_of(center)
        if point is None:
            raise GraphbuildError("the centre lies outside the result; give one of its vertices, or no centre")
        return point

    def default_center(self) -> LatticeClass:
        """The centre of a window if none is given: the standard lattice, or a vertex near it.

        A fixed set takes a nearest vertex, and a ball its own centre.

        Examples
        --------
        >>> from graphbuild import min_hull
        >>> min_hull(["[1 0; 0 z^2]", "[1 0; 0 z^5]"]).default_center().basis.tolist()
        [['1', '0'], ['0', 'z^2']]
        """
        if self.is_empty():
            raise GraphbuildError("the result is empty, so it has no centre")
        return LatticeClass(self._lattice(self._default_point()))

    def default_radius(self, center: LatticeLike | None = None) -> int | None:
        """The radius of a window if none is given. It is None for a bounded set, which is shown whole.

        A region takes the least radius that shows every bounded cell and the start of every ray. A fixed set takes the
        greatest up to 3 that shows at most 1,000 vertices.

        Parameters
        ----------
        center
            A lattice, class or matrix that is a vertex; by default :meth:`default_center`.

        Examples
        --------
        >>> from graphbuild import Membrane, fixed
        >>> Membrane("[1 0 1; 0 1 z]").default_radius(), fixed([[1, 0], [0, 2]], "Q_3").default_radius()
        (2, 3)
        """
        if self.is_bounded() or (point := self._center_point(center)) is None:
            return None
        return self._radius_showing(point)

    def _window(self, radius: int | None, center: LatticeLike | None) -> tuple[int | None, P | None]:
        radius = self.default_radius(center) if radius is None else whole_number(radius, "radius")
        return radius, None if radius is None and center is None else self._center_point(center)

    def count_vertices(self, radius: int | None = None, center: LatticeLike | None = None) -> int:
        """The number of vertices. A region or a whole ball is not listed for it.

        Parameters
        ----------
        radius
            Take only the vertices within this distance of the centre. An unbounded set needs one.
        center
            A lattice, class or matrix that is a vertex; by default :meth:`default_center`.

        Examples
        --------
        >>> from graphbuild import Ball, Membrane
        >>> Membrane("[1 0 1; 0 1 z]").count_vertices(radius=10), Ball("Q_2", rank=3, radius=20).count_vertices()
        (30, 76965813944321)
        """
        if radius is None and not self.is_bounded():
            raise GraphbuildError("the result has infinitely many vertices; give a radius to count within")
        window = self._window(radius, center)
        return 0 if self.is_empty() else self._count(*window)

    def complex(self, radius: int | None = None, center: LatticeLike | None = None) -> FlagComplex:
        """The explicit subgraph, as a :class:`FlagComplex`.

        In a fixed set or a whole ball, the centre is vertex 0, and the others follow by distance.

        Parameters
        ----------
        radius
            Take only the vertices within this distance of the centre; by default :meth:`default_radius`.
        center
            A lattice, class or matrix that is a vertex; by default :meth:`default_center`.

        Examples
        --------
        >>> from graphbuild import min_hull
        >>> min_hull(["[1 0; 0 1]", "[1 0; 0 z^5]"]).complex(radius=1, center="[1 0; 0 z^3]")
        <FlagComplex: 3 vertices, 2 edges>
        """
        return self._complex(*self._window(radius, center))

    def vertices(self, radius: int | None = None, center: LatticeLike | None = None) -> list[LatticeClass]:
        """The vertices as lattice classes, in the order of their ids in :meth:`complex`.

        Parameters
        ----------
        radius
            Take only the vertices within this distance of the centre; by default :meth:`default_radius`.
        center
            A lattice, class or matrix that is a vertex; by default :meth:`default_center`.

        Examples
        --------
        >>> from graphbuild import min_hull
        >>> [v.basis[1, 1] for v in min_hull(["[1 0; 0 1]", "[1 0; 0 z^2]"]).vertices()]
        [1, z, z^2]
        """
        return self.complex(radius, center).vertices()

    def classes(self, radius: int | None = None, center: LatticeLike | None = None) -> ClassArray:
        """The same classes as :meth:`vertices`, as a :class:`ClassArray`.

        Parameters
        ----------
        radius
            Take only the vertices within this distance of the centre; by default :meth:`default_radius`.
        center
            A lattice, class or matrix that is a vertex; by default :meth:`default_center`.

        Examples
        --------
        >>> from graphbuild import min_hull
        >>> min_hull(["[1 0; 0 1]", "[1 0; 0 z^2]"]).classes().types.tolist()
        [0, 1, 0]
        """
        return self._classes(*self._window(radius, center))

    def _classes(self, radius: int | None, center: P | None) -> ClassArray:
        return self._complex(radius, center).classes()

    def f_vector(self, radius: int | None = None, center: LatticeLike | None = None) -> tuple[int, ...]:
        """The numbers of vertices, edges, triangles and so on in :meth:`complex`.

        Parameters
        ----------
        radius
            Take only the vertices within this distance of the centre; by default :meth:`default_radius`.
        center
            A lattice, class or matrix that is a vertex; by default :meth:`default_center`.

        Examples
        --------
        >>> from graphbuild import min_hull
        >>> min_hull(["[1 0; 0 1]", "[1 0; 0 z^2]"]).f_vector()
        (3, 2)
        """
        return self.complex(radius, center).f_vector()

    def __and__(self, other: object) -> FlagComplex:
        """The part of the smaller set that lies in the other, which is not listed."""
        if not isinstance(other, VertexSet):
            raise GraphbuildError(f"& takes two hulls, membranes, balls or fixed sets, not {quoted(other)}")
        if (self.field, self.rank) != (other.field, other.rank):
            raise GraphbuildError(
                f"one set lies in K^{self.rank} over {self.field}, the other in K^{other.rank} over {other.field}"
            )
        if not (finite := [x for x in (self, other) if x.is_bounded()]):
            raise GraphbuildError(
                "both sets are infinite; for membranes use intersect, or else take complex(radius) of each"
            )
        small = min(finite, key=lambda x: x.count_vertices())
        X, large = small.complex(), other if small is self else self
        return X.subcomplex([i for i, v in enumerate(tracked(X, "vertices", len(X))) if v in large])

    def _obstacle(self) -> str | None:
        """Why there is no triangulation, if there is none."""
        return None

    def facts(self) -> Facts:
        return {"field": self.field.name, "rank": self.rank, "bounded": self.is_bounded()}

    def _center_facts(self, center: Any) -> Facts:
        if self.is_empty():
            return {}
        return {"center": (self.default_center() if center is None else as_lattice(center, self.field)).basis.tolist()}
