"""Where to draw the vertices of a complex. No layout here makes a random choice."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from graphbuild.complexes.conversion import adjacency_arrays, to_sparse
from graphbuild.complexes.vertices import Vertices
from graphbuild.core.numbers import Array, magnitude

MOST_FOR_SPRINGS = 400
_ROUNDS = 150


def affine_chart(vertices: Vertices) -> Array | None:
    """The coordinates (x_2 - x_1, x_3 - x_1, ...) of a complex that lies in TP^2 or TP^3."""
    chart = vertices.chart()
    if chart is None or chart.shape[1] not in (3, 4):
        return None
    # Floats would merge the points of a complex that lies far out.
    return (chart - chart[0] if magnitude(chart) > 2**40 else chart)[:, 1:].astype(float)


def given_positions(vertices: Vertices) -> Array | None:
    """The attributes x and y, if every vertex has numbers there."""
    saved = [vertices.attributes.get(key, [None]) for key in "xy"]
    if all(isinstance(c, int | float | np.integer | np.floating) and -1e300 < c < 1e300 for x in saved for c in x):
        return np.array(saved, dtype=float).T
    return None


def positions(vertices: Vertices, edges: Array) -> Array:
    """Positions in the plane at which an edge is about 1 long."""
    if (given := given_positions(vertices)) is not None:
        return given
    if (chart := affine_chart(vertices)) is not None:  # space is seen along no short lattice vector
        return chart if chart.shape[1] == 2 else (chart[:, :2] - chart[:, 2:] * (0.62, 0.27)).round(4) + 0.0
    count, component = _csgraph().connected_components(graph := _graph(vertices.count, edges), directed=False)
    ids, result, left = np.argsort(component, kind="stable"), np.zeros((vertices.count, 2)), 0.0
    if count > 1:  # then each component becomes a block, and they stand side by side
        graph = _graph(vertices.count, np.argsort(ids)[edges])
    for start, stop in pairwise([0, *np.bincount(component).cumsum().tolist()]):
        part = _connected(graph[start:stop, start:stop]) if stop - start > 1 else np.zeros((1, 2))
        result[ids[start:stop]] = part = part - part.min(axis=0) + (left, 0)
        left = part[:, 0].max() + 1
    return result.round(4) + 0.0


def plane(z: Array) -> Array:
    """Complex numbers as rows (x, y)."""
    return np.stack([np.real(z), np.imag(z)], axis=-1)


def _csgraph() -> Any:
    from scipy.sparse import csgraph  # only now, since that takes longer than a small job

    return csgraph


def _graph(n: int, edges: Array) -> Any:
    offsets, neighbors = adjacency_arrays(n, edges)
    return to_sparse(offsets.astype(np.int32), neighbors).astype(float)  # SciPy 1.13 searches no wider indices


def _connected(graph: Any) -> Array:
    if graph.nnz > 2 * ((n := graph.shape[0]) - 1):
        return _springs(graph, 2)
    order, parents = _csgraph().breadth_first_order(graph, 0)
    places = np.argsort(order)
    return equal_angle([-1, *places[parents[order[1:]]].tolist()], [1.0] * n)[places]


def in_space(n: int, edges: Array) -> Array | None:
    """Positions in space, if the edges can have about one length there, and cannot in the plane."""
    if not 4 <= n <= MOST_FOR_SPRINGS or _csgraph().connected_components(graph := _graph(n, edges))[0] > 1:
        return None
    layouts = [_springs(graph, 2), _springs(graph, 3)]
    flat, solid = (np.linalg.norm(x[edges[:, 0]] - x[edges[:, 1]], axis=1).std() for x in layouts)
    return layouts[1].round(4) if solid < 0.09 and flat > solid + 0.05 else None


def _distances(graph: Any, source: int) -> Array:
    """In a connected graph, far faster than by Dijkstra. Each round doubles the steps from a vertex to its ancestor."""
    order, parents = _csgraph().breadth_first_order(graph, source)
    ancestors, steps = parents.astype(np.intp), np.ones(len(order), np.int32)
    ancestors[source], steps[source] = source, 0
    while ancestors[order[-1]] != source:
        steps, ancestors = steps + steps[ancestors], ancestors[ancestors]
    return steps


def _springs(graph: Any, dimension: int) -> Array:
    """Positions for a connected graph at which distances are about those in the graph."""
    points, n = _pivot_scaling(graph, dimension), graph.shape[0]
    if n <= MOST_FOR_SPRINGS:
        turns = np.arange(n) * 2.4  # parts vertices that the scaling put on one spot
        seed = points + 0.05 * np.stack([np.cos(turns), np.sin(turns), np.sin(turns / 3)][:dimension], axis=1)
        points = _majorized(seed.round(4), _csgraph().dijkstra(graph))
    arcs = np.repeat(points, np.diff(graph.indptr), axis=0) - points.take(graph.indices, axis=0)
    return points / np.sqrt(np.einsum("ij,ij->i", arcs, arcs)).mean()


def _majorized(points: Array, distances: Array) -> Array:
    """Lower the stress, the sum of the squared relative errors of all distances, by majorization."""
    n = len(points)
    inverse = 1 / (distances + np.eye(n)) - np.eye(n)
    solver = np.linalg.inv(np.diag((inverse**2).sum(axis=1)) - inverse**2 + 1 / n)
    for _ in range(_ROUNDS):
        squares = (points**2).sum(axis=1)
        pulls = inverse / np.sqrt(np.maximum(squares + squares[:, None] - 2 * points @ points.T, 1e-6))
        points = solver @ (pulls.sum(axis=1)[:, None] * points - pulls @ points)
    return points


def _pivot_scaling(graph: Any, dimension: int) -> Array:
    """Multidimensional scaling of the distances to a few vertices that lie far apart."""
    n, rows = graph.shape[0], [nearest := _distances(graph, 0)]
    while len(rows) < min(n, 16):
        rows.append(_distances(graph, int(nearest.argmax())))
        nearest = np.minimum(nearest, rows[-1])
    squares = np.array(rows, dtype=float) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    points = squares.T @ leading_axes(squares.T)[:, dimension - 1 :: -1]
    return points / np.abs(points).max() * math.sqrt(n)


def uneven(n: int) -> Array:
    """A fixed n×3 matrix that has no symmetry."""
    return np.sin(np.arange(1, n + 1)[:, None] ** 2 * np.array([1.0, 2.3, 3.7]))


def leading_axes(rows: Array) -> Array:
    """As columns, the three directions in which the rows reach farthest; zero where they span fewer.

    LAPACK may give any basis of an eigenspace, and its choice depends on the processor. So uneven weights part the
    eigenvalues that a symmetry makes equal, and fixed vectors choose the signs.
    """
    fixed = uneven(rows.shape[1])
    weighted = rows * (1 + 0.05 * fixed[:, 0])
    values, vectors = np.linalg.eigh(weighted.T @ weighted)
    axes = vectors[:, values > 1e-9 * values[-1]][:, :-4:-1]
    axes = np.pad(axes, ((0, 0), (0, 3 - axes.shape[1])))
    return axes * np.where((axes * fixed).sum(axis=0) < 0, -1, 1)


def equal_angle(parents: Sequence[int], lengths: Sequence[float]) -> Array:
    """A tree without crossings: each subtree gets an angle in proportion to its leaves.

    Parents come before their children. The root is node 0.
    """
    n = len(parents)
    leaves = [0] * n
    for v in reversed(range(1, n)):
        leaves[v] = leaves[v] or 1
        leaves[parents[v]] += leaves[v]
    # A root with one child is a leaf too.
    unit = 2 * math.pi / (max(leaves[0], 1) + (list(parents).count(0) == 1))
    free, points = [0] * n, [0j] * n
    for v in range(1, n):
        free[v] = free[parents[v]]
        free[parents[v]] += leaves[v]
        angle = unit * (free[v] + leaves[v] / 2)
        points[v] = points[parents[v]] + lengths[v] * complex(math.cos(angle), math.sin(angle))
    return plane(np.array(points))
