"""Parts of the building that are described by little data, and whose vertices have tropical coordinates."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, cast

import numpy as np

from graphbuild.building.cutoff.divisors import are_equivalent
from graphbuild.building.lattice import Lattice, LatticeLike
from graphbuild.building.lattice_class import LatticeClass, Place, as_class
from graphbuild.building.norms.norm import NormLike, as_norm, is_norm
from graphbuild.building.vertex_set import VertexSet
from graphbuild.building.vertices import LatticeVertices
from graphbuild.complexes.flag_complex import FlagComplex, IfSmall
from graphbuild.complexes.vertices import Graph, Vertices
from graphbuild.core.errors import GraphbuildError
from graphbuild.core.numbers import Array
from graphbuild.tropical.cells import Sketch
from graphbuild.tropical.points import Point
from graphbuild.tropical.polytropes.polytrope import Cells
from graphbuild.tropical.polytropes.unions import radius_showing


class Frame:
    """A basis of K^d. A vertex is a frame with an exponent for each column, and needs no field arithmetic."""

    def __init__(self, lattice: Lattice) -> None:
        self.span = lattice

    def lattice(self, exponents: Sequence[int]) -> Lattice:
        return Lattice._with_basis(self.span.basis.shifted(exponents), self.span.index + sum(exponents))

    @cached_property
    def _entries(self) -> list[list[tuple[int, int, str, str]]]:
        """For each entry: its column, its valuation, and its unit as text, alone and before a power of z."""
        z, rows = self.span.field._base_symbol, []
        for row in self.span.basis.rows:
            units = [repr(x.shifted(-x._order)) for x in row]
            factors = [{"0": "", "1": z, "-1": "-" + z}.get(u, f"({u})*{z}" if " " in u else f"{u}*{z}") for u in units]
            rows.append([(c, x._order, units[c], factors[c]) for c, x in enumerate(row)])
        return rows

    def text(self, exponents: Sequence[int]) -> str:
        s = 1 if self.span.field._base_symbol == self.span.field.symbol else -1
        rows = [
            '", "'.join(
                [
                    unit if not factor or (k := s * (v + exponents[c])) == 0 else factor if k == 1 else f"{factor}^{k}"
                    for c, v, unit, factor in row
                ]
            )
            for row in self._entries
        ]
        return '[["' + '"], ["'.join(rows) + '"]]'


def written(frames: Iterable[tuple[Frame, list[int]]]) -> Iterator[tuple[str, int]]:
    """For each vertex a basis as text, and its type."""
    for frame, exponents in frames:
        yield frame.text(exponents), (frame.span.index + sum(exponents)) % frame.span.rank


class Region(VertexSet[Point]):
    """What hulls, membranes and intersections share: a part of the building that is described by little data.

    It is returned by :func:`min_hull`, :func:`intersect` and their like, and lists no vertex until it is asked to.
    ``lattice in region`` tests a lattice, a norm, a class or a matrix. ``a & b`` is the complex of the classes that two
    regions share, if one is finite. With a ``radius``, a method takes only a window: the vertices that near a centre.

    Attributes
    ----------
    field
        The field K.
    rank
        The dimension d of the space K^d in which the lattices lie.

    Examples
    --------
    >>> from graphbuild import min_hull
    >>> region = min_hull(["[1 0; 0 1]", "[1 0; 0 z^5]"])
    >>> region.count_vertices(), region.f_vector(radius=2), "[1 0; 0 z]" in region
    (6, (3, 2), True)
    >>> (region & min_hull(["[z 0; 0 1]", "[1 0; 0 z]"])).f_vector()
    (2, 1)
    """

    _lookup_cost = LatticeVertices.lookup_cost

    @abstractmethod
    def cells(self) -> Cells:
        """The decomposition of the whole region into cells, in the coordinates that its vertices have.

        Examples
        --------
        >>> from graphbuild import Membrane
        >>> Membrane("[1 0 1; 0 1 z]").cells().f_vector()
        (1, 3)
        """

    @abstractmethod
    def _near(self, lattice: Lattice) -> Point:
        """The coordinates of a vertex near the lattice: of its own class, if that is a vertex."""

    @abstractmethod
    def _frames(self, points: Array) -> Iterable[tuple[Frame, list[int]]]:
        """Each vertex, given by a row of coordinates, as a frame and the exponents of its columns."""

    @abstractmethod
    def _triangulation(self, radius: int | None, center: Point | None) -> FlagComplex:
        """The complex, with points as its vertices."""

    def dimension(self) -> int:
        """The greatest dimension of a cell.

        Examples
        --------
        >>> from graphbuild import Membrane
        >>> Membrane("[1 0 1; 0 1 z]").dimension()
        1
        """
        return self.cells().dimension()

    def _bases(self, points: Array) -> Iterable[tuple[str, int]]:
        """For each vertex a basis as text, and its type."""
        return written(self._frames(points))

    def _classes_at(self, points: Array) -> Iterator[LatticeClass]:
        for point, (frame, exponents) in zip(points.tolist(), self._frames(points), strict=True):
            yield LatticeClass._at(Place(self, tuple(point)), self.field, self.rank, partial(frame.lattice, exponents))

    def _lattice(self, point: Sequence[int]) -> Lattice:
        ((frame, exponents),) = self._frames(np.array([point], dtype=object))
        return frame.lattice(exponents)

    def _point_of(self, lattice: LatticeLike) -> Point | None:
        vertex = as_class(lattice, self.field, self.rank)
        if self.is_empty():
            return None
        point = self._near(vertex._member)
        return point if are_equivalent(self._lattice(point), vertex._member) else None

    def __contains__(self, lattice: NormLike) -> bool:
        if is_norm(lattice):  # a region is a subcomplex that has every simplex on its vertices
            norm = as_norm(lattice, self.field, self.rank)
            return not (norm._is_at_infinity and self.is_bounded()) and all(v in self for v in norm._simplex)
        if isinstance(lattice, LatticeClass) and lattice._place and lattice._place.region is self:
            return True
        return self._point_of(cast(LatticeLike, lattice)) is not None

    def _default_point(self) -> Point:
        return self._near(Lattice.standard(self.rank, self.field))

    def _radius_showing(self, center: Point) -> int:
        return radius_showing(self.cells(), center)

    def _window(self, radius: int | None, center: Any) -> tuple[int | None, Point | None]:
        """The order of the vertices of a whole region does not depend on a centre."""
        if obstacle := self._obstacle():
            raise GraphbuildError(obstacle)
        radius, point = super()._window(radius, center)
        return radius, None if radius is None else point

    def _complex(self, radius: int | None, center: Point | None) -> FlagComplex:
        X = FlagComplex([]) if self.is_empty() else self._triangulation(radius, center)
        return X._standing_for(_RegionVertices(self, X._vertex_set, radius))

    def _subject(self, radius: int | None, center: Any, if_small: IfSmall) -> object:
        X = if_small()
        return self._outline(radius, center) if X is None else X._subject(None, None, if_small)

    def _outline(self, radius: int | None, center: Any) -> object:
        """What a picture shows in place of too many vertices."""
        return Sketch(self.cells(), radius, self._center_point(center))


class _RegionVertices(LatticeVertices):
    blocks = 1024, 128  # for more rows a hull may choose other bases, and no answer may depend on earlier questions

    def __init__(self, region: Region, points: Vertices, radius: int | None) -> None:
        super().__init__(points.count, region.field, region.rank, coordinates=points.coordinates, marks=points.marks)
        self._region, self._points = region, points
        self.source, self.lookup_cost = points.source, region._lookup_cost
        if radius is not None:
            self.properties["radius"] = radius

    def chart(self) -> Array | None:
        return self._points.chart()

    def nodes(self, ids: Sequence[int]) -> Iterable[LatticeClass]:
        return self._region._classes_at(self.coordinates[ids]) if self.coordinates is not None and len(ids) else ()

    def node(self, i: int) -> LatticeClass:
        return next(iter(self.nodes([i])))

    def _bases_and_types(self, ids: Array) -> Iterable[tuple[str, int]]:
        return self._region._bases(self.coordinates[ids]) if self.coordinates is not None and len(ids) else ()

    def find(self, key: Any, graph: Graph) -> int | None:
        if isinstance(key, LatticeClass) and key._place and key._place.region is self._region:
            return self.at(key._place.point)
        return super().find(key, graph)

    def _locate(self, vertex: LatticeClass, graph: Graph) -> int | None:
        point = self._region._point_of(vertex)
        return None if point is None else self.at(point)
