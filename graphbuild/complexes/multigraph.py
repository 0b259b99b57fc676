"""A graph with loops and multiple edges, as files, pictures and other libraries take it."""

import numpy as np

from graphbuild.complexes import layout
from graphbuild.complexes.flag_complex import edges_in_order
from graphbuild.complexes.vertices import Columns, Vertices
from graphbuild.core.numbers import Array

_MOST_UNTANGLED = 40  # vertices


def _has_crossing(points: Array, edges: Array) -> bool:
    a, b = (points @ (1, 1j))[edges.T]
    sides = [(((end[:, None] - a) * (b - a).conj()).imag).round(6) for end in (a, b)]
    is_cut = sides[0] * sides[1] < 0
    return bool((is_cut & is_cut.T).any())


def _without_crossing(n: int, edges: Array) -> Array | None:
    """Tutte's drawing: a longest face on a circle, and every other vertex at the mean of its neighbours.

    None if the graph is not planar, or vertices come too close, as they may unless it is 3-connected.
    """
    import networkx

    is_planar, embedding = networkx.check_planarity(networkx.Graph(edges.tolist()))
    faces = (embedding.traverse_face(*arc) for arc in embedding.edges) if is_planar else ()
    if not (outer := max((face for face in faces if len(set(face)) == len(face)), key=len, default=None)):
        return None
    laplacian, fixed = np.diag(np.bincount(edges.ravel(), minlength=n)), np.zeros(n, complex)
    laplacian[tuple(edges.T)] = laplacian[tuple(edges.T[::-1])] = -1
    laplacian[outer], fixed[outer] = np.eye(n)[outer], np.exp(2j * np.pi * np.arange(len(outer)) / len(outer))
    z = np.linalg.solve(laplacian, fixed)
    z /= abs(z[edges[:, 0]] - z[edges[:, 1]]).mean()
    return layout.plane(z) if (abs(z[:, None] - z) + np.eye(n)).min() > 0.3 else None


class Multigraph:
    def __init__(self, vertices: Vertices, edges: Array, edge_attributes: Columns) -> None:
        self._vertex_set, self._edges, self._edge_attributes = vertices, edges, edge_attributes

    def __len__(self) -> int:
        return self._vertex_set.count

    def edges(self) -> Array:
        return self._edges

    def positions(self) -> Array:
        """Those of the simple graph."""
        edges = edges_in_order(self._edges)
        points = layout.positions(self._vertex_set, edges)
        if not 1 < len(self) <= _MOST_UNTANGLED:
            return points
        if _has_crossing(points, edges) and (flat := _without_crossing(len(self), edges)) is not None:
            points = flat
        z = (points - points.mean(axis=0)) @ (1, 1j)
        z = z * np.exp(-0.5j * np.angle((z * z).sum().round(3) + 0.0))  # so that it is wider than it is high
        return layout.plane(z).round(4) + 0.0
