"""The flag complex of a finite graph: the explicit form of every result."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

import numpy as np

from graphbuild.complexes import conversion, layout
from graphbuild.complexes.cell_complex import CellComplex
from graphbuild.complexes.cliques import Cliques, SearchedCliques
from graphbuild.complexes.conversion import GraphLike
from graphbuild.complexes.homology import ChainComplex, simplicial_boundaries
from graphbuild.complexes.matching import combined
from graphbuild.complexes.paths import Lengths, Steps, length_key
from graphbuild.complexes.simplices import Simplices, in_order
from graphbuild.complexes.vertices import Columns, Id, SelectedVertices, Vertices
from graphbuild.core.errors import GraphbuildError, listed, quoted
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array, Number, exact, is_whole, whole_number
from graphbuild.core.results import Facts, Reported, Result
from graphbuild.notation.grids import as_members

if TYPE_CHECKING:
    import igraph
    import networkx
    import scipy.sparse

# A vertex by its id, by its label or name as a string, by its coordinates, or as a lattice, class or matrix.
VertexLike: TypeAlias = object
# What a vertex stands for: a LatticeClass, a lattice point, or a node of a graph. This layer knows no lattices.
Vertex: TypeAlias = Any
# An id, or an array of ids for an array of classes.
Ids: TypeAlias = Any
# A ClassArray.
Classes: TypeAlias = Any
# The attribute of the edges that a distance adds up; None for ``length`` if they have it, and False to count them.
LengthKey: TypeAlias = str | Literal[False] | None

_BATCH = 2**12  # vertices that iteration makes at once


class FlagComplex(Result, Reported, CellComplex):
    """A finite graph, taken as the simplicial complex of its cliques.

    This is what the method ``complex()`` of every result gives. The vertices have the ids 0, 1, ... A method takes a
    vertex by its id, by the label of an input, by its tropical coordinates, or as a lattice, class or matrix.
    ``len(X)`` counts the vertices, ``v in X`` looks for one, and a loop runs through what they stand for.

    Parameters
    ----------
    graph
        A list of edges as pairs of ids, or an undirected graph of networkx or igraph, whose attributes are kept. Loops
        and multiple edges are refused. So is an integer that is the id of one vertex and the node of another.
    vertex_count
        With a list of edges, the number of vertices, if the last ones lie on no edge.

    Examples
    --------
    >>> X = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)])
    >>> X.f_vector(), X.neighbors(2), X.shortest_path(0, 3)
    ((4, 4, 1), [0, 1, 3], [0, 2, 3])
    """

    _vertex_set: Vertices
    _edges: Array
    _edge_attributes: Columns

    def __init__(self, graph: GraphLike, vertex_count: int | None = None) -> None:
        self._vertex_set, self._edges, self._edge_attributes = conversion.read_graph(graph, vertex_count)

    @staticmethod
    def _of(
        vertices: Vertices, edges: Array, cliques: Cliques | None = None, edge_attributes: Columns | None = None
    ) -> FlagComplex:
        """From edges that are in order already, and a way to the cliques if a better one is known."""
        X: FlagComplex = FlagComplex.__new__(FlagComplex)
        X._vertex_set, X._edges, X._edge_attributes = vertices, edges, edge_attributes or {}
        if cliques is not None:
            X._cliques = cliques
        return X

    def _standing_for(self, vertices: Vertices) -> FlagComplex:
        """The same complex, with another meaning for its vertices."""
        return FlagComplex._of(vertices, self._edges, vars(self).get("_cliques"), self._edge_attributes)

    @cached_property
    def _adjacency_arrays(self) -> tuple[Array, Array]:
        """The ascending neighbours of v are the second array from offsets[v] to offsets[v + 1]."""
        return conversion.adjacency_arrays(len(self), self._edges)

    @cached_property
    def _cliques(self) -> Cliques:
        return SearchedCliques(*self._adjacency_arrays)

    @cached_property
    def _graph(self) -> Any:
        return conversion.bare_igraph(len(self), self._edges)

    # Vertices

    def __len__(self) -> int:
        return self._vertex_set.count

    def _find(self, vertex: Any) -> int | None:
        if not _is_id(vertex):
            return self._vertex_set.find(vertex, self)
        named = self._vertex_set.named_by(vertex)
        if not 0 <= (i := int(vertex)) < len(self):
            return named
        if named not in (None, i):
            raise self._two_readings(i)
        return i

    def _two_readings(self, i: int) -> GraphbuildError:
        return GraphbuildError(
            f"{i} may be a node of the graph or an id, and here they differ; write '{i}' for the node, and "
            f"X.vertices()[{i}] for the node that has this id"
        )

    def __contains__(self, vertex: Any) -> bool:
        if type(vertex) is not Id and _is_id(vertex) and self._vertex_set.has_given_names:
            if self._vertex_set.named_by(i := int(vertex)) is not None:
                return True
            if 0 <= i < len(self) and self._vertex_set.name(i).removeprefix("-").isdecimal() and self._vertex_set.names:
                raise self._two_readings(i)
        return self._find(vertex) is not None

    def index(self, vertex: VertexLike) -> Ids:
        """The id of a vertex. One that is not in the complex is refused.

        Parameters
        ----------
        vertex
            A vertex, by its id, label, coordinates or lattice. A :class:`ClassArray` gives an array of ids, with −1
            for each class that is not a vertex.

        Examples
        --------
        >>> from graphbuild import min_hull
        >>> X = min_hull(["[1 0; 0 1]", "[1 0; 0 4]"], "Q_2").complex()
        >>> X.index("L2"), X.index("[1 0; 0 2]"), X.index(X.classes()[:1].neighbors()).tolist()
        (2, 1, [-1, -1, 1])
        """
        if not _is_id(vertex) and (ids := self._vertex_set.find_each(vertex, self)) is not None:
            return ids
        return Id(self._index(vertex)) if self._vertex_set.has_given_names else self._index(vertex)

    def _index(self, vertex: VertexLike) -> int:
        if (i := self._find(vertex)) is None:
            labels = [label for here in self._vertex_set.inputs.values() for label in here]
            advice = f"; its inputs are {listed(sorted(labels))}" if labels and isinstance(vertex, str) else ""
            raise GraphbuildError(f"{quoted(vertex)} is none of the {len(self):,} vertices of this complex{advice}")
        return i

    def vertex(self, vertex: VertexLike) -> Vertex:
        """What a vertex stands for: a lattice class, a lattice point, or a node of a graph.

        Parameters
        ----------
        vertex
            A vertex, by its id, label, coordinates or lattice.

        Examples
        --------
        >>> from graphbuild import min_hull
        >>> X = min_hull(["[1 0; 0 1]", "[1 0; 0 4]"], "Q_2").complex()
        >>> X.vertex(1)
        LatticeClass([["1", "0"], ["0", "2"]], field="Q_2")
        """
        return self._vertex_set.kept_nodes([self._index(vertex)])[0]

    def vertices(self) -> list[Vertex]:
        """What all vertices stand for, in the order of their ids.

        Examples
        --------
        >>> from graphbuild import TropicalPolytope
        >>> TropicalPolytope([[0, 0], [0, 2]]).complex().vertices()
        [(0, 0), (0, 1), (0, 2)]
        """
        self._vertex_set.check_room(len(self))
        return [node for ids in self._batches() for node in self._vertex_set.kept_nodes(ids)]

    def classes(self) -> Classes:
        """The lattice classes of all vertices as a :class:`ClassArray`, in the order of their ids.

        Examples
        --------
        >>> from graphbuild import Ball
        >>> Ball("Q_2", rank=3, radius=2).complex().classes()
        <ClassArray of 113 classes in K^3 over Q_2>
        """
        return self._vertex_set.classes(range(len(self)))

    def _batches(self) -> Iterable[range]:
        return (range(start, min(start + _BATCH, len(self))) for start in range(0, len(self), _BATCH))

    def __iter__(self) -> Any:
        return (node for ids in self._batches() for node in self._vertex_set.nodes(ids))

    def attributes(self, vertex: VertexLike) -> Facts:
        """What a saved file says of a vertex: its label, basis, type, coordinates and inputs.

        Parameters
        ----------
        vertex
            A vertex, by its id, label, coordinates or lattice.

        Examples
        --------
        >>> from graphbuild import min_hull
        >>> X = min_hull(["[1 0; 0 1]", "[1 0; 0 4]"], "Q_2").complex()
        >>> X.attributes("L2")["basis"]
        '[["1", "0"], ["0", "4"]]'
        """
        return self._vertex_set.row(self._index(vertex))

    def coordinates(self) -> Array | None:
        """The tropical coordinates of the vertices, as read-only rows that start with 0; None if there are none.

        Examples
        --------
        >>> from graphbuild import min_hull
        >>> X = min_hull(["[1 0; 0 1]", "[1 0; 0 4]"], "Q_2").complex()
        >>> X.coordinates().tolist()
        [[0, -2], [0, -1], [0, 0]]
        """
        return None if self._vertex_set.coordinates is None else _read_only(self._vertex_set.coordinates)

    def _in_kind(self, ids: list[int], *asked: Any) -> list[Any]:
        """Ids are answered with ids, and all else with nodes."""
        vertices = self._vertex_set
        for v in asked:
            if not (_is_id(v) and 0 <= int(v) < len(self)):
                return vertices.kept_nodes(ids)
        is_node = vertices.has_given_names and all(vertices.named_by(v) is not None for v in asked)
        if is_node and any((name := vertices.name(i)) != str(i) and name.removeprefix("-").isdecimal() for i in ids):
            raise self._two_readings(int(asked[0]))
        return ids

    # Simplices

    def edges(self) -> Array:
        """A read-only array with a row (u, v), where u < v, for each edge.

        Examples
        --------
        >>> X = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)])
        >>> X.edges().tolist()
        [[0, 1], [0, 2], [1, 2], [2, 3]]
        """
        return _read_only(self._edges)

    @cached_property
    def _f_vector(self) -> tuple[int, ...]:
        return tuple(self._cliques.counts()) if len(self) else ()

    def f_vector(self) -> tuple[int, ...]:
        """The numbers of vertices, edges, triangles and so on.

        Examples
        --------
        >>> X = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)])
        >>> X.f_vector()
        (4, 4, 1)
        """
        return self._f_vector

    def dimension(self) -> int:
        """The greatest dimension of a simplex, or -1 for the empty complex.

        Examples
        --------
        >>> X = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)])
        >>> X.dimension()
        2
        """
        return len(self._f_vector) - 1

    def euler_characteristic(self) -> int:
        """The alternating sum of the f-vector. It is 1 for a contractible complex, such as a hull.

        Examples
        --------
        >>> FlagComplex([(0, 1), (1, 2), (2, 3), (3, 0)]).euler_characteristic()
        0
        """
        return sum(self._f_vector[::2]) - sum(self._f_vector[1::2])

    def _chains_for(self, prime: int | None = None, is_integral: bool = False) -> ChainComplex:
        check_limit("simplices", sum(self._f_vector), "homology needs all {} simplices of this complex")
        simplices = [self._cliques.of_size(k + 1) for k in range(1, len(self._f_vector))]
        return ChainComplex(len(self), list(simplicial_boundaries(len(self), simplices)))

    def simplices(self, dimension: int) -> Simplices:
        """The simplices of one dimension, as tuples of ids.

        Parameters
        ----------
        dimension
            0 for the vertices, 1 for the edges, and so on.

        Examples
        --------
        >>> X = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)])
        >>> X.simplices(2)
        Simplices([(0, 1, 2)])
        """
        if whole_number(dimension, "dimension") > self.dimension():
            return Simplices([])
        check_limit("simplices", self._f_vector[dimension], f"there are {{}} simplices of dimension {dimension}")
        return Simplices([self._cliques.of_size(dimension + 1)])

    def facets(self, through: VertexLike | None = None) -> Simplices:
        """The maximal simplices, as tuples of ids.

        Parameters
        ----------
        through
            Give only those that have this vertex.

        Examples
        --------
        >>> X = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)])
        >>> X.facets(), X.facets(through=3)
        (Simplices([(2, 3), (0, 1, 2)]), Simplices([(2, 3)]))
        """
        if through is None:
            return Simplices(self._cliques.maximal() if len(self) else [])
        ids = self._star_ids(through)
        return Simplices(ids[rows] for rows in self._induced(ids).facets().arrays.values())

    def boundary(self) -> Simplices:
        """The simplices that lie in exactly one larger simplex; for a tree, its leaves.

        Examples
        --------
        >>> FlagComplex([(0, 1), (1, 2)]).boundary()
        Simplices([(0,), (2,)])
        """
        found = []
        for k in range(1, self.dimension() + 1):
            rows = self.simplices(k).arrays[k]
            faces = in_order(np.concatenate([np.delete(rows, i, axis=1) for i in range(k + 1)]))
            differs = np.concatenate([[True], (faces[1:] != faces[:-1]).any(axis=1), [True]])
            found.append(faces[differs[:-1] & differs[1:]])
        return Simplices(found)

    # Adjacency

    def _neighbors(self, i: int) -> Array:
        offsets, neighbors = self._adjacency_arrays
        return neighbors[offsets[i] : offsets[i + 1]]

    def neighbors(self, vertex: VertexLike) -> list[Vertex]:
        """The neighbours of a vertex within this complex.

        Parameters
        ----------
        vertex
            An id, which is answered with ids; or a label, coordinates or a lattice, which are answered with what the
            neighbours stand for.

        Examples
        --------
        >>> from graphbuild import min_hull
        >>> X = min_hull(["[1 0; 0 1]", "[1 0; 0 4]"], "Q_2").complex()
        >>> X.neighbors(0), X.neighbors("L1")
        ([1], [LatticeClass([["1", "0"], ["0", "2"]], field="Q_2")])
        """
        return self._in_kind(self._neighbors(self._index(vertex)).tolist(), vertex)

    def degree(self, vertex: VertexLike) -> int:
        """The number of neighbours of a vertex within this complex.

        Parameters
        ----------
        vertex
            A vertex, by its id, label, coordinates or lattice.

        Examples
        --------
        >>> X = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)])
        >>> X.degree(2)
        3
        """
        return len(self._neighbors(self._index(vertex)))

    def adjacent(self, a: VertexLike, b: VertexLike) -> bool:
        """Whether an edge joins two vertices.

        Parameters
        ----------
        a, b
            Vertices, by their ids, labels, coordinates or lattices.

        Examples
        --------
        >>> X = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)])
        >>> X.adjacent(0, 1), X.adjacent(0, 3)
        (True, False)
        """
        neighbors, j = self._neighbors(self._index(a)), self._index(b)
        place = neighbors.searchsorted(j)
        return bool(place < len(neighbors) and neighbors[place] == j)

    @cached_property
    def _metrics(self) -> dict[LengthKey, Steps | Lengths]:
        return {False: Steps(*self._adjacency_arrays)}

    def _metric(self, key: LengthKey) -> Steps | Lengths:
        if key not in self._metrics:
            if key is None:  # the default shares the metric that it stands for
                self._metrics[key] = self._metric(length_key(self._edge_attributes) or False)
            else:
                self._metrics[key] = Lengths(self, key or "")
        return self._metrics[key]

    def distance(self, a: VertexLike, b: VertexLike, lengths: LengthKey = None) -> Number:
        """The length of a shortest path within this complex; ``math.inf`` if there is none.

        Edges are counted, unless they have lengths. Those are added exactly; a sum of floats is rounded once.

        Parameters
        ----------
        a, b
            Vertices, by their ids, labels, coordinates or lattices.
        lengths
            The attribute of the edges to add up, or False to count edges. By default it is ``length``, if they have it.

        Examples
        --------
        >>> from graphbuild import min_hull
        >>> X = min_hull(["[1 0; 0 1]", "[1 0; 0 4]"], "Q_2").complex()
        >>> X.distance("L1", "L2")
        2
        """
        return self._metric(lengths).path(self._index(a), self._index(b))[0]

    def shortest_path(self, a: VertexLike, b: VertexLike, lengths: LengthKey = None) -> list[Vertex]:
        """The vertices of a shortest path within this complex, with both ends.

        Parameters
        ----------
        a, b
            The ends. Two ids are answered with ids, and anything else with what the vertices stand for.
        lengths
            The attribute of the edges to add up, or False to count edges. By default it is ``length``, if they have it.

        Examples
        --------
        >>> X = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)])
        >>> X.shortest_path(0, 3)
        [0, 2, 3]
        """
        if not (path := self._metric(lengths).path(self._index(a), self._index(b))[1]):
            ends = (quoted(self._vertex_set.name(self._index(v))) for v in (a, b))
            raise GraphbuildError(f"no path in this complex joins {' and '.join(ends)}")
        return self._in_kind(path, a, b)

    def components(self) -> list[list[int]]:
        """The ids in each connected component.

        Examples
        --------
        >>> FlagComplex([(0, 1), (2, 3)], vertex_count=5).components()
        [[0, 1], [2, 3], [4]]
        """
        return sorted(self._graph.connected_components())

    def is_isomorphic(self, other: Self) -> bool:
        """Whether two complexes are isomorphic, whatever their vertices stand for.

        Parameters
        ----------
        other
            The second complex.

        Examples
        --------
        >>> from graphbuild import min_hull
        >>> X = min_hull(["[1 0; 0 1]", "[1 0; 0 4]"], "Q_2").complex()
        >>> X.is_isomorphic(FlagComplex([(0, 2), (2, 1)]))
        True
        """
        if not isinstance(other, FlagComplex):
            raise GraphbuildError(f"a complex is compared with a complex, not with {quoted(other)}")
        return self._graph.isomorphic(other._graph)

    # Subcomplexes. Their vertices get new ids, in the old order, and keep the old ones as names.

    @cached_property
    def _edge_keys(self) -> Array:
        return self._edges[:, 1].astype(np.int64) << 32 | self._edges[:, 0]

    def _induced(self, ids: Array) -> FlagComplex:
        offsets, neighbors = self._adjacency_arrays
        degrees = offsets[ids + 1] - offsets[ids]
        high = np.repeat(np.arange(len(ids)), degrees)
        ends = neighbors[np.arange(len(high)) + np.repeat(offsets[ids + 1] - np.cumsum(degrees), degrees)]
        low = np.minimum(np.searchsorted(ids, ends), high)
        edges = np.stack([low, high], axis=1)[(low < high) & (ids[low] == ends)]
        part = FlagComplex._of(SelectedVertices(self, ids), edges.astype(np.int32))
        if self._edge_attributes:
            u, v = ids[edges].T.astype(np.int64)
            kept = self._edge_keys.searchsorted(v << 32 | u).tolist()
            part._edge_attributes = {key: [values[e] for e in kept] for key, values in self._edge_attributes.items()}
        return part

    def subcomplex(self, vertices: Iterable[VertexLike]) -> FlagComplex:
        """The complex induced on some vertices.

        They get new ids, in the old order, and keep the old ones as names: strings that methods and files take.

        Parameters
        ----------
        vertices
            Vertices, by their ids, labels, coordinates or lattices.

        Examples
        --------
        >>> Y = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)]).subcomplex([0, 2, 3])
        >>> Y.f_vector(), Y.index("3")
        ((3, 2), 2)
        """
        ids = self._vertex_set.find_each(vertices, self)
        if ids is None or (ids < 0).any():  # one by one, an absent vertex is named
            ids = np.array([self._index(v) for v in as_members(vertices, "the vertices")], dtype=np.int64)
        return self._induced(np.unique(ids))

    def _star_ids(self, vertex: Any) -> Array:
        i = self._index(vertex)
        return np.sort(np.append(self._neighbors(i), i))

    def link(self, vertex: VertexLike) -> FlagComplex:
        """The :meth:`subcomplex` on the neighbours of a vertex.

        Parameters
        ----------
        vertex
            A vertex, by its id, label, coordinates or lattice.

        Examples
        --------
        >>> X = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)])
        >>> X.link(2).f_vector()
        (3, 1)
        """
        return self._induced(self._neighbors(self._index(vertex)))

    def star(self, vertex: VertexLike) -> FlagComplex:
        """The :meth:`subcomplex` on a vertex and its neighbours.

        Parameters
        ----------
        vertex
            A vertex, by its id, label, coordinates or lattice.

        Examples
        --------
        >>> X = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)])
        >>> X.star(0).f_vector()
        (3, 3, 1)
        """
        return self._induced(self._star_ids(vertex))

    def ball(self, center: VertexLike, radius: Number, lengths: LengthKey = None) -> FlagComplex:
        """The :meth:`subcomplex` on the vertices near a centre.

        Parameters
        ----------
        center
            A vertex, by its id, label, coordinates or lattice.
        radius
            The greatest :meth:`distance` to the centre, within this complex.
        lengths
            The attribute of the edges to add up, or False to count edges. By default it is ``length``, if they have it.

        Examples
        --------
        >>> X = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)])
        >>> X.ball(3, radius=1).f_vector()
        (2, 1)
        """
        if isinstance(metric := self._metric(lengths), Steps):
            ids = self._graph.neighborhood(self._index(center), order=min(whole_number(radius, "radius"), len(self)))
        elif exact(radius) < 0:
            raise GraphbuildError("the radius is negative; it must be at least 0")
        else:
            ids = metric.ball(self._index(center), exact(radius))
        return self._induced(np.sort(np.array(ids, dtype=np.int64)))

    def union(self, other: FlagComplex) -> FlagComplex:
        """The flag complex on the vertices and edges of either complex, also written ``X | other``.

        Vertices are matched by what they stand for. So complexes over different fields or in different tori are
        refused, as are trees and labelled graphs whose numbers mean different vertices. Attributes are kept; where the
        two disagree, those of the second get the suffix ``_2``.

        Parameters
        ----------
        other
            The second complex.

        Examples
        --------
        >>> from graphbuild import Ball, min_hull
        >>> X = min_hull(["[1 0; 0 1]", "[1 0; 0 4]"], "Q_2").complex()
        >>> (X | Ball("Q_2", rank=2, radius=1).complex()).f_vector()
        (5, 4)
        """
        return self._combined(other, keep_all=True)

    def intersection(self, other: FlagComplex) -> FlagComplex:
        """The flag complex on the vertices and edges that both complexes have, also written ``X & other``.

        Vertices are matched as by :meth:`union`.

        Parameters
        ----------
        other
            The second complex.

        Examples
        --------
        >>> from graphbuild import Ball, min_hull
        >>> X = min_hull(["[1 0; 0 1]", "[1 0; 0 4]"], "Q_2").complex()
        >>> (X & Ball("Q_2", rank=2, radius=1).complex()).f_vector()
        (2, 1)
        """
        return self._combined(other, keep_all=False)

    __or__, __and__ = union, intersection

    def _combined(self, other: FlagComplex, keep_all: bool) -> FlagComplex:
        if not isinstance(other, FlagComplex):
            raise GraphbuildError(f"a complex is combined with a complex, not with {quoted(other)}")
        vertices, edges, edge_attributes = combined(self, other, keep_all)
        return FlagComplex._of(vertices, edges, None, edge_attributes)

    # Other forms

    def to_networkx(self) -> networkx.Graph:
        """The graph for networkx. Its nodes are what the vertices stand for, and have their attributes.

        Examples
        --------
        >>> from graphbuild import TropicalPolytope
        >>> list(TropicalPolytope([[0, 0], [0, 2]]).complex().to_networkx().edges)
        [((0, 0), (0, 1)), ((0, 1), (0, 2))]
        """
        return conversion.to_networkx(self._vertex_set, self._edges, self._edge_attributes)

    def to_igraph(self) -> igraph.Graph:
        """The graph for igraph, with the same ids and the attributes of the vertices.

        Examples
        --------
        >>> from graphbuild import min_hull
        >>> X = min_hull(["[1 0; 0 1]", "[1 0; 0 4]"], "Q_2").complex()
        >>> X.to_igraph().vs["label"]
        ['L1', '1', 'L2']
        """
        return conversion.to_igraph(self._vertex_set, self._edges, self._edge_attributes)

    def to_sparse(self) -> scipy.sparse.csr_array:
        """The adjacency matrix.

        Examples
        --------
        >>> FlagComplex([(0, 1), (1, 2)]).to_sparse().toarray().tolist()
        [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
        """
        return conversion.to_sparse(*self._adjacency_arrays)

    @cached_property
    def _positions(self) -> Array:
        return layout.positions(self._vertex_set, self._edges)

    def positions(self) -> Array:
        """A read-only array with a row (x, y) for each vertex: where pictures and GraphML put it.

        Examples
        --------
        >>> X = FlagComplex([(0, 1), (1, 2), (0, 2), (2, 3)])
        >>> X.positions().shape
        (4, 2)
        """
        return _read_only(self._positions)

    def facts(self) -> Facts:
        size = {"vertex_count": len(self), "f_vector": self.f_vector()}
        return size | {"dimension": self.dimension(), "euler_characteristic": self.euler_characteristic()}

    def _subject(self, radius: None, center: None, if_small: IfSmall) -> object:
        """A triangulation is drawn on the cells of its polytope."""
        if self._vertex_set.source is None:
            return self
        polytope, *window = self._vertex_set.source
        return polytope._subject(*window, if_small, self._vertex_set.marks)

    def __repr__(self) -> str:
        return f"<FlagComplex: {len(self):,} vertices, {len(self._edges):,} edges>"


# Gives the complex that a picture is to show, or None if it has too many vertices to draw each as a dot.
IfSmall: TypeAlias = Callable[[], FlagComplex | None]


def edges_in_order(pairs: Any) -> Array:
    """Each edge once and no loop, in the order of simplices."""
    u, v = np.sort(np.asarray(pairs, dtype=np.int64).reshape(-1, 2), axis=1).T
    keys = np.sort((v << 32 | u)[u != v])
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return np.stack([keys % 2**32, keys >> 32], axis=1).astype(np.int32)


def _is_id(vertex: Any) -> bool:
    return isinstance(vertex, int) or (hasattr(vertex, "__index__") and is_whole(vertex))


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view
