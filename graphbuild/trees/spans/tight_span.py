"""The tight span of a distance matrix (Isbell; Dress), as a decomposition into cells."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from operator import eq, itemgetter, mul
from typing import Any

import numpy as np

from graphbuild.complexes.flag_complex import FlagComplex, IfSmall
from graphbuild.complexes.paths import length_columns
from graphbuild.complexes.vertices import Vertices
from graphbuild.core.errors import GraphbuildError, counted, listed, warn
from graphbuild.core.numbers import Array, Exact, integer_array, magnitude, ratio
from graphbuild.core.results import Facts, Reported, pickled
from graphbuild.trees.distances import DistanceMatrix, DistancesLike, LabelsLike
from graphbuild.trees.inference.joining import ROUNDING, neighbor_joining
from graphbuild.trees.patristic import patristic_distances
from graphbuild.trees.spans.span_walk import Faces, walk_faces
from graphbuild.trees.tree import Tree
from graphbuild.tropical.cells import CellDecomposition
from graphbuild.tropical.points import Point, on_integers, point_text, read_point

_DIGITS = 12  # of the largest measured distance
_MOST_KEPT = 2**21  # coordinates of vertices


def tight_span(distances: DistancesLike, labels: LabelsLike = None) -> TightSpan:
    """The tight span of some distances, as cells. For a tree metric it is the tree.

    Each cell of dimension 2 or more shows a conflict between splits. Floats are rounded to twelve digits of the
    largest; if they are a tree metric up to rounding, they are taken as one.

    Parameters
    ----------
    distances
        A square or condensed matrix, or anything else that :class:`DistanceMatrix` takes.
    labels
        The names of the taxa. By default those that come with the distances, or else t1, t2, ...

    Examples
    --------
    >>> tight_span([[0, 3, 7, 8], [3, 0, 6, 7], [7, 6, 0, 3], [8, 7, 3, 0]], ["a", "b", "c", "d"]).tree()
    Tree('(a:2,b:1,(c:1,d:2):4);')
    """
    return TightSpan(distances, labels)


def _rounded(D: DistanceMatrix) -> DistanceMatrix:
    """Exact distances for measured ones. Each error in a last bit would cut the cells into many more."""
    top, digits = float(D._numerators.max()) or 1.0, min(_DIGITS, np.finfo(D._numerators.dtype).precision)
    unit = Fraction(10) ** max(math.floor(math.log10(top)) + 1 - digits, -300)
    if len(D) > 2 and (tree := neighbor_joining(D)).is_tree_metric:
        lengths = [round(2 * Fraction(x) / unit) * unit / 2 if x and x > ROUNDING * top else 0 for x in tree.lengths]
        exact = patristic_distances(Tree.from_parents(tree.parents, lengths, tree.labels))
        return DistanceMatrix._of(exact._in_order(D.labels), exact._denominator, D.labels)
    counts = np.rint(D.to_numpy() / float(unit)).astype(np.int64)
    return DistanceMatrix._of(integer_array(counts.astype(object) * unit.numerator), unit.denominator, D.labels)


def _short_tour(d: Array) -> Array:
    """The leaves of the neighbor-joining tree in order, with arcs reversed while that shortens the round trip."""
    tour = np.array([int(name or 0) for name in neighbor_joining(d, range(len(d))).taxa()])
    while True:
        after = np.roll(tour, -1)
        steps = d[tour, after]
        gains = np.triu(steps[:, None] + steps - d[np.ix_(tour, tour)] - d[np.ix_(after, after)], 2)
        i, j = divmod(int(gains.argmax()), len(d))
        if gains[i, j] < 1e-9:
            return tour
        tour[i + 1 : j + 1] = tour[j:i:-1].copy()


def _above(faces: Faces, vertex: int, dimension: int) -> list[tuple[int, list[int]]]:
    """The cells of a dimension whose lowest vertex is this one, each with the sides of the taxa."""
    start, stop = faces.starts[vertex : vertex + 2]
    found = start + np.flatnonzero(faces.dimensions[start:stop] == dimension)
    return list(zip(found.tolist(), faces.sides[found].tolist(), strict=True))


@pickled
class SpanCell(Reported):
    """A closed cell of a tight span. Returned by indexing a :class:`TightSpan`, or by its ``cell_at``.

    Attributes
    ----------
    decomposition
        The tight span that it belongs to.

    Examples
    --------
    >>> square = tight_span([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]])[-1]
    >>> square
    <SpanCell of dimension 2 with 4 corners>
    """

    decomposition: TightSpan

    def __init__(self, span: TightSpan, found: int) -> None:
        self.decomposition, self._faces, self._found = span, span._faces, found

    def dimension(self) -> int:
        """The dimension of the cell: 0 for a vertex, 1 for an edge.

        Examples
        --------
        >>> square = tight_span([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]])[-1]
        >>> square.dimension()
        2
        """
        return int(self._faces.dimensions[self._found])

    def _rising(self, vertex: int, dimension: int) -> list[int]:
        """The faces of that dimension whose lowest vertex is this one: the cells there that move as this one can."""
        (leaders, signs), cells = self._motion, self.decomposition._above(vertex, dimension)
        return [k for k, row in cells if all(map(eq, row, map(mul, leaders(row), signs)))]

    @cached_property
    def _motion(self) -> tuple[Callable[[list[int]], Any], list[int]]:
        """What picks for each taxon the first of its component, which rises; and whether each rises, stays or falls."""
        sides = self._faces.sides[self._found].tolist()
        components = list(map(abs, sides))
        return itemgetter(*map(components.index, components)), [(side > 0) - (side < 0) for side in sides]

    @cached_property
    def corners(self) -> tuple[int, ...]:
        """The indices of its vertices among the cells of the tight span.

        Examples
        --------
        >>> square = tight_span([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]])[-1]
        >>> square.corners
        (0, 1, 2, 3)
        """
        reached = [int(self._faces.lowest[self._found]), int(self._faces.other[self._found])]
        for vertex in reached if self.dimension() > 1 else ():
            reached += set(map(self._faces.other.item, self._rising(vertex, 1))).difference(reached)
        return tuple(sorted(set(reached)))

    def vertices(self) -> list[Point]:
        """Its vertices as points, in the order of :attr:`corners`. Coordinate i is the distance to taxon i.

        Examples
        --------
        >>> square = tight_span([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]])[-1]
        >>> sorted(square.vertices())
        [(0, 1, 2, 1), (1, 0, 1, 2), (1, 2, 1, 0), (2, 1, 0, 1)]
        """
        return list(map(self.decomposition._point, self.corners))

    def facets(self) -> list[SpanCell]:
        """Its faces of one dimension less.

        Examples
        --------
        >>> square = tight_span([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]])[-1]
        >>> [edge.dimension() for edge in square.facets()]
        [1, 1, 1, 1]
        """
        found = (k for vertex in self.corners for k in self._rising(vertex, self.dimension() - 1))
        return [SpanCell(self.decomposition, k) for k in found]

    def tight_pairs(self) -> list[tuple[int, int]]:
        """The pairs of indices i ≤ j of taxa for which x_i + x_j = d_ij holds on the whole cell.

        Examples
        --------
        >>> square = tight_span([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]])[-1]
        >>> square.tight_pairs()
        [(0, 2), (1, 3)]
        """
        x, sides = self._faces.vertices[self._faces.lowest[self._found]], self._faces.sides[self._found]
        tight = (x[:, None] + x == self._faces.distances) & (sides[:, None] == -sides)
        return [(i, j) for i, j in np.argwhere(np.triu(tight)).tolist()]

    def facts(self) -> Facts:
        taxa = [name for vertex in self.corners for name in self.decomposition._taxa_at.get(vertex, ())]
        return {"dimension": self.dimension(), "corners": self.corners, "taxa": taxa, "vertices": self.vertices()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SpanCell) and self._faces is other._faces and self._found == other._found

    def __hash__(self) -> int:
        return self._found

    def __repr__(self) -> str:
        return f"<SpanCell of dimension {self.dimension()} with {len(self.corners)} corners>"


class TightSpan(CellDecomposition[SpanCell]):
    """The tight span of distances d: the bounded faces of the polyhedron x_i + x_j ≥ d_ij, where i = j is allowed.

    It is a sequence of cells, each a :class:`SpanCell`, and its metric is the maximum norm. :func:`tight_span` says
    how floats are rounded.

    Parameters
    ----------
    distances
        A square or condensed matrix, or anything else that :class:`DistanceMatrix` takes.
    labels
        The names of the taxa. By default those that come with the distances, or else t1, t2, ...

    Attributes
    ----------
    labels
        The names of the taxa, in the order of the coordinates.

    Examples
    --------
    >>> span = TightSpan([[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]])
    >>> span.f_vector(), span.cell_at([0, 3, 5, 4]).corners
    ((8, 8, 1), (0,))
    """

    def __init__(self, distances: DistancesLike, labels: LabelsLike = None) -> None:
        D = DistanceMatrix._borrowed(distances, labels)
        D = D if D.is_exact else _rounded(D)
        self.labels, self._unit = D.labels, 2 * D._denominator
        self._faces = walk_faces(D._numerators)
        self._dimensions = self._faces.dimensions
        size, vertices, unit = _MOST_KEPT // len(self.labels), self._faces.vertices, self._unit
        self._point = lru_cache(size)(lambda v: tuple(ratio(c, unit) for c in vertices[v].tolist()))
        self._above = lru_cache(size // 64)(partial(_above, self._faces))
        at_taxon = self._faces.vertices == 0
        self._taxa_at: dict[int, list[str]] = {}
        for label, vertex in zip(self.labels, at_taxon.argmax(axis=0).tolist(), strict=True):
            self._taxa_at.setdefault(vertex, []).append(label)
        if spread := [self.labels[i] for i in np.flatnonzero(at_taxon.sum(axis=0) > 1)]:
            warn(
                f"the triangle inequality fails on a path through {listed(spread)}; such a taxon is not a single point "
                "of the tight span, so its name stands at one of the vertices at distance 0 from it"
            )

    @property
    def _title(self) -> str:
        return f"tight span of {counted(len(self.labels), 'taxon', 'taxa')}"

    def _heading(self) -> Facts:
        return {"taxa": self.labels}

    def _made(self, found: Array) -> list[SpanCell]:
        return [SpanCell(self, k) for k in found.tolist()]

    def _holding(self, point: Any) -> SpanCell | None:
        x, scale = on_integers(read_point(point, 1, len(self.labels), finite=True), self._unit)
        faces, y = self._faces, np.array(x, dtype=object)
        slack = y[:, None] + y - faces.distances.astype(object) * scale
        if (slack.min(axis=1) != 0).any():
            return None
        # Of the cells on which all pairs are tight that are so at the point, this is the largest.
        corners, cells = np.arange(len(faces.vertices)), np.arange(len(self))
        for i, j in np.argwhere(np.triu(slack == 0)).tolist():
            corners = corners[faces.vertices[corners, i] + faces.vertices[corners, j] == faces.distances[i, j]]
            cells = cells[faces.sides[cells, i] == -faces.sides[cells, j]]
        cells = cells[np.isin(faces.lowest[cells], corners)]
        return SpanCell(self, int(cells[faces.dimensions[cells].argmax()]))

    def _edges(self) -> tuple[Array, Array]:
        """The pairs of vertices in order, and the lengths times the unit."""
        faces = self._faces
        ends = np.sort(np.stack([faces.lowest, faces.other], axis=1)[faces.dimensions == 1], axis=1)
        ends = ends[np.lexsort(ends.T[::-1])]
        lengths = np.zeros(len(ends), faces.vertices.dtype)
        for column in faces.vertices.T:
            lengths = np.maximum(lengths, abs(column[ends[:, 0]] - column[ends[:, 1]]))
        return ends, lengths

    def positions(self) -> Array:
        """Coordinates for a drawing in which parallel edges stay parallel: an array with a row (x, y) for each vertex.

        Examples
        --------
        >>> square = tight_span([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]])
        >>> square.positions().shape
        (4, 2)
        """
        # The taxa stand round a circle, and x is drawn at -Σ x_i u_i, for the unit vectors u_i towards them. An edge
        # that parts an arc of taxa from the rest then points to the middle of that arc, as in a split network.
        d, top = self._faces.distances, max(magnitude(self._faces.distances), 1)
        angles = 2 * np.pi * _short_tour((d / top).astype(float)).argsort() / len(d)
        points = -(self._faces.vertices / top).astype(float) @ np.stack([np.cos(angles), np.sin(angles)], axis=1)
        return (points - points.mean(axis=0)).round(9) + 0.0

    def complex(self) -> FlagComplex:
        """The graph of the vertices and edges.

        A vertex has the attribute ``distances``, to the taxa, and an edge has a ``length``.

        Examples
        --------
        >>> square = tight_span([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]])
        >>> square.complex().f_vector()
        (4, 4)
        """
        ids, (x, y), (ends, lengths) = range(len(self._faces.vertices)), self.positions().T.tolist(), self._edges()
        attributes: dict[str, list[Any]] = {"label": [", ".join(self._taxa_at.get(v, ())) for v in ids], "x": x, "y": y}
        attributes["distances"] = [point_text(self._point(v)) for v in ids]
        marks = [(label, v) for v, labels in self._taxa_at.items() for label in labels]
        columns = length_columns([ratio(length, self._unit) for length in lengths.tolist()])
        return FlagComplex._of(Vertices(len(ids), marks=marks, attributes=attributes), ends, edge_attributes=columns)

    def tree(self) -> Tree:
        """The tight span as a :class:`Tree`, if its dimension is at most 1.

        A taxon at an inner point, or at the same point as another, hangs on a branch of length 0.

        Examples
        --------
        >>> tight_span([3, 4, 5], ["a", "b", "c"]).tree()
        Tree('(a:1,b:2,c:3);')
        """
        if self.dimension() > 1:
            raise GraphbuildError(f"the tight span has dimension {self.dimension()}, so it is not a tree")
        (ends, steps), count = self._edges(), len(self._faces.vertices)
        parents, degrees = [-1] * count, np.bincount(ends.ravel(), minlength=count)
        lengths: list[Exact | None] = [None] * count
        for (a, b), step in zip(ends.tolist(), steps.tolist(), strict=True):
            child, parent = (a, b) if a == 0 and degrees[0] == 1 else (b, a)  # the root is to be no leaf
            parents[child], lengths[child] = parent, ratio(step, self._unit)
        labels: list[str | None] = [None] * count
        for v, taxa in self._taxa_at.items():
            if len(taxa) == 1 and degrees[v] <= 1 and (parents[v] >= 0 or count == 1):
                labels[v] = taxa[0]
            else:
                parents, lengths, labels = parents + [v] * len(taxa), lengths + [0] * len(taxa), [*labels, *taxa]
        return Tree.from_parents(parents, lengths, labels)

    def _subject(self, radius: None, center: None, if_small: IfSmall) -> object:
        return self if self.dimension() > 1 else self.tree()

    def __repr__(self) -> str:
        return f"<TightSpan with f-vector {self.f_vector()}>"
