"""How to look at cells: the projection into space, the side to see them from, and the light."""

import numpy as np

from graphbuild.complexes.layout import leading_axes, uneven
from graphbuild.core.numbers import Array
from graphbuild.pictures.hiding import Screens, normals, padded
from graphbuild.pictures.scene import FILL, SHADOW, WHITE, Scene, mixed

# The unit vectors of TP^3 as the corners of a regular tetrahedron, so that no coordinate is favoured.
TETRAHEDRON = np.array([[-1, -1, -1], [1, -1, 1], [-1, 1, 1], [1, 1, -1]]) / np.sqrt(3)
_LIGHT = np.array([-0.35, 0.6, 0.72])  # from over the left shoulder


def principal_axes(edges: Array) -> Array:
    """The n×3 matrix of the projection of R^n/R(1, ..., 1) that keeps most of the extent and directions of edges."""
    edges = edges - edges.mean(axis=2, keepdims=True)
    points, directions = edges.reshape(-1, edges.shape[2]), _unit(edges[:, 1] - edges[:, 0])
    spread = np.vstack([x / (np.linalg.norm(x) or 1) for x in (points - points.mean(axis=0), directions)])
    # A symmetric complex has edges that its best axes all miss.
    axes = leading_axes(spread) + 0.15 * uneven(n := spread.shape[1]) / np.sqrt(n)
    return axes - axes.mean(axis=0)


def fanned(axes: Array) -> Array:
    """The projection with the unit vectors at equal angles, in the order that they had. So rays are told apart."""
    turns = 2 * np.pi / len(axes) * np.argsort(np.argsort(np.arctan2(axes[:, 1], axes[:, 0]).round(9), kind="stable"))
    return np.column_stack([np.cos(turns), np.sin(turns), axes[:, 2] * np.sqrt(len(axes) / 3)])


def _cameras(count: int) -> Array:
    """Upright cameras, spread over the sphere along a spiral."""
    up, turn = np.linspace(0.8, -0.8, count), 0.5 + np.arange(count) * np.pi * (3 - np.sqrt(5))
    eye = np.column_stack([np.sin(turn) * np.sqrt(1 - up**2), up, np.cos(turn) * np.sqrt(1 - up**2)])
    right = np.column_stack([np.cos(turn), 0 * up, -np.sin(turn)])
    return np.stack([right, np.cross(eye, right), eye], axis=1)


def _some(items: Array, most: int) -> Array:
    return items[:: 1 + len(items) // most]


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)


def _gaps(points: Array) -> Array:
    """The distance from each point to the next, up to 1."""
    return (np.linalg.norm(points[:, None] - points, axis=2) + np.eye(len(points))).min(axis=1, initial=1)


def best_view(scene: Scene) -> tuple[float, Array]:
    """The greatest merit of a camera, and that camera.

    It is to show most marks and vertices, keep them and the rays apart, and see no face or edge end on.
    """
    edges = np.concatenate([scene.segments("solid"), scene.segments("arrows")])
    if not len(edges) or not (size := np.ptp(edges.reshape(-1, 3), axis=0).max()):
        return 0, _cameras(1)[0]
    origin = edges[0, 0]
    edges, faces = (edges - origin) / size, (padded(scene.polygons) - origin) / size
    points = _some(np.unique(edges.reshape(-1, 3), axis=0), 100)
    marks = _some(np.concatenate([points[:0], *((d.points - origin) / size for d in scene.dots if d.is_mark)]), 60)
    along, across = _unit(edges[:, 1] - edges[:, 0]), _unit(normals(faces))
    rays = along[len(scene.solid) :]
    if len(rays) and not len(faces):  # then no ray may run along an edge either
        rays = np.vstack([along, -along[: len(scene.solid)]])
    rays = _some(np.unique(rays.round(6) + 0.0, axis=0), 60)

    def merit(camera: Array) -> float:
        seen, is_hidden = points @ camera[:2].T, Screens(faces @ camera.T).hide(np.vstack([points, marks]) @ camera.T)
        terms = [
            (1.5, ~is_hidden[: len(points)]),
            (2.0, ~is_hidden[len(points) :]),
            (1.0, np.log(np.clip(_gaps(seen) / (np.ptp(seen, axis=0).max() or 1), 1e-3, 0.15))),
            (2.0, np.log(np.clip(_gaps(_unit(rays @ camera[:2].T)), 1e-2, 0.8))),
            (1.0, np.log(np.clip(np.abs(across @ camera[2]), 1e-2, 0.45))),
            (1.0, np.log(np.clip(1 - (along @ camera[2]) ** 2, 1e-3, 0.5))),
        ]
        return round(sum(weight * float(x.mean()) for weight, x in terms if len(x)), 6)

    best = max(_cameras(int(np.clip(60_000 // (len(faces) + 1), 12, 150))), key=merit)
    return merit(best), best


def shades(scene: Scene) -> list[str]:
    """The colour of each polygon."""
    if scene.dimension == 2 or not scene.polygons:
        return [FILL] * len(scene.polygons)
    normal = _unit(normals(scene.seen(padded(scene.polygons))))
    normal *= np.where(normal[:, 2:] < 0, -1, 1)
    return [mixed(SHADOW, mixed(FILL, WHITE, 0.45), round(max(x, 0), 1)) for x in (normal @ _LIGHT).tolist()]
