"""Scenes of cell decompositions, as in the paper's figure of a tropical polygon."""

from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from itertools import chain, compress, pairwise

import numpy as np

from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array, to_float
from graphbuild.pictures.graphs import MOST_LABELS, vertex_hints
from graphbuild.pictures.scene import INK, WHITE, Dots, Scene, dot_size, marks, outward
from graphbuild.pictures.space import TETRAHEDRON, best_view, fanned, principal_axes
from graphbuild.tropical.cells import Marks, Sketch
from graphbuild.tropical.points import INF, Point, delta, from_first, point_text
from graphbuild.tropical.polytropes.polytrope import Polytrope
from graphbuild.tropical.polytropes.unions import radius_showing

_MOST_VEILS = 40  # more would cover the bounded cells
_MOST_SECONDARY_LABELS = 20
_MOST_POINTS_IN_SPACE = 400  # of a triangulation that is drawn on cells


def sketch_scene(sketch: Sketch) -> Scene:
    return CellPicture(sketch).scene if sketch.cells else Scene(f"cells {sketch.cells.f_vector()}")


class CellPicture:
    """The cells up to dimension 2, cut off at a ball if a window is asked for.

    Up to TP^3 they are drawn as they are, and a ball cuts off the unbounded ones. Beyond, a tree is laid out in the
    plane, and other cells are projected into space. There unbounded ones would cross, so only their start is shown.
    """

    def __init__(self, sketch: Sketch) -> None:
        cells, self._sketch = sketch.cells, sketch
        check_limit("cells", 100 * sum(cells.f_vector()[:3]), "the picture weighs as {} cells")
        self._size, self._radius, self._center = cells[0].size, sketch.radius, sketch.center or ()
        self.scene = Scene(f"{'coarse ' * sketch.is_coarse}cells {cells.f_vector()}")
        low = [cell for k in range(4 if self._size == 4 else 3) for cell in cells.of_dimension(k)]
        is_bounded = cells[0].is_bounded() and all(cell.is_bounded() for cell in low)
        if self._radius is None and not is_bounded and (self._size <= 4 or cells[0].dimension()):
            self._center = self._center or cells[0].interior_point()
            self._radius = radius_showing(cells, self._center) * 5 // 4
        self._vertices: list[Point] = []
        self._edges: list[list[Point]] = []
        self._faces: list[list[Point]] = []
        self._rays: list[tuple[Point, Point]] = []  # where each is cut off, and its direction
        self._open: list[Polytrope] = []  # unbounded faces that no ball cuts off
        for cell in low:
            self._gather(cell)
        self._ids: dict[Point, int] = {}  # in the triangulation, if it has these coordinates
        self._layout: dict[Hashable, Array] | None = None  # of a tree: the places of its vertices and rays
        self._choose_coordinates(cells.dimension())
        self._add_cells()
        self._add_triangulation(sketch.triangulation, cells.dimension())
        others = self._add_marks(sketch.secondary, sketch.key[1], is_primary=False)
        inputs = self._add_marks(sketch.marks, sketch.key[0], is_primary=True)
        if self.scene.dimension == 3:
            self.scene.camera = best_view(self.scene)[1]
        self._label_marks(inputs, is_minor=False)
        self._label_rays(sketch.directions)
        if len(self.scene.labels) > MOST_LABELS:
            self.scene.labels = []
        if self._size <= 4 and len(sketch.secondary) <= _MOST_SECONDARY_LABELS:
            self._label_marks(others, is_minor=True)

    def _gather(self, cell: Polytrope) -> None:
        part = cell if self._radius is None else cell._within(self._center, self._radius)
        if part.is_empty() or (dimension := cell.dimension()) != part.dimension():
            return
        if dimension == 0:
            self._vertices.append(cell._offset)
        elif dimension == 1:
            ends = part.vertices()
            self._edges += [ends] * (len(ends) == 2)
            self._rays += _rays(cell, ends)
        elif dimension == 2 and part.is_bounded():
            self._faces.append(part.cyclic_vertices())
        elif dimension == 2:
            self._open.append(cell)
        elif part != cell:  # the ball cuts a solid open
            own = set(cell.inequalities())
            for facet in part.facets():
                x = facet.interior_point()
                if all(x[i] - x[j] < c for i, j, c in own):
                    self._faces.append(facet.cyclic_vertices())
                    self._edges += [side.vertices() for side in facet.facets()]

    def _choose_coordinates(self, dimension: int) -> None:
        points = [*self._vertices, *(x for some in self._edges + self._faces for x in some)] or [(0,) * self._size]
        is_far = max(abs(c) for x in points for c in x) > 2**40  # floats would merge the points
        self._origin = points[0] if is_far else (0,) * self._size
        extent = float(np.ptp(self._floats(points), axis=0).max())
        parts = 10 if self._radius is not None else np.clip(1.6 * np.sqrt(len(self._rays)), 5, 9)
        self._reach = (extent or 1) / parts  # of an arrow
        self.scene.dimension = 2 if self._size < 4 or (self._size > 4 and dimension < 2) else 3
        if self._size <= 4:
            self._projection = TETRAHEDRON if self._size == 4 else np.eye(self._size, 2, -1)
            self.scene.axes = ("x₂ − x₁", "x₃ − x₁") if self._size == 3 and not is_far else ()
        elif dimension < 2:
            edges = [*self._edges, *((ray[0], ray) for ray in self._rays)]
            ids = {x: i for i, x in enumerate(dict.fromkeys(chain(self._vertices, *edges)))}
            tree = FlagComplex([(ids[x], ids[y]) for x, y in edges], len(ids))
            self._layout = dict(zip(ids, tree.positions(), strict=True))
        else:
            lines = [*map(self._floats, self._edges + [f[k - 1 : k + 1] for f in self._faces for k in (1, 2)])]
            lines += [self._arrow(*ray) for ray in self._rays]
            axes = principal_axes(np.array(lines or [self._floats(points[:1] * 2)]))
            self._projection = fanned(axes) if self._rays else axes
            if self._rays and self._faces:
                self._projection = max([fanned(axes), axes], key=self._merit)

    def _merit(self, projection: Array) -> float:
        self._projection = projection
        self._add_cells()
        return best_view(self.scene)[0]

    def _floats(self, points: Sequence[Point]) -> Array:
        rows = [[to_float(c - x[0] - o) for c, o in zip(x, self._origin, strict=True)] for x in points]
        return np.array(rows, dtype=float).reshape(-1, self._size)

    def _place(self, points: Sequence[Point]) -> Array:
        if self._layout is not None:
            return np.array([self._layout[x] for x in points]).reshape(-1, 2)
        return self._floats(points) @ self._projection

    def _arrow(self, start: Point, ray: Point) -> Array:
        return self._floats([start]) + self._reach * np.outer((0, 1), np.subtract(ray, ray[0]))

    def _placed_arrow(self, start: Point, ray: Point) -> Array:
        if self._layout is not None:
            return np.array([self._layout[start], self._layout[start, ray]])
        tail, tip = self._arrow(start, ray) @ self._projection
        if self._size > 4:  # the projection would leave some too short to see
            wanted = self._reach * np.linalg.norm(self._projection, axis=1).mean()
            tip = tail + (tip - tail) * wanted / (np.linalg.norm(tip - tail) or 1)
        return np.array([tail, tip])

    def _add_cells(self) -> None:
        scene = self.scene
        scene.solid = list(map(self._place, self._edges))
        scene.polygons = list(map(self._place, self._faces))
        if self._radius is not None and scene.dimension == 3:  # the rim, where the ball cuts faces off
            sides = {(min(pair), max(pair)) for face in self._faces for pair in pairwise([*face, face[0]])}
            scene.thin = list(map(self._place, sorted(sides - {(a, b) for a, b in self._edges})))
        scene.arrows = [self._placed_arrow(*ray) for ray in self._rays]
        if len(self._open) <= _MOST_VEILS:
            scene.veils = list(map(self._veil, self._open))
        size = min(dot_size(len(self._vertices)), 4.5) * (0.7 if scene.dimension == 3 else 1)
        hints = partial(self._hints, dict.fromkeys(self._vertices, ""))
        scene.dots = [Dots(self._place(self._vertices), INK, size, hints=hints)]

    def _veil(self, face: Polytrope) -> Array:
        """An unbounded face, as far as the arrows on its two rays."""
        corners = face.cyclic_vertices()
        rays = [(side.vertices()[0], ray) for side in face.facets() for ray in side.rays()]
        rays.sort(key=lambda ray: ray[0] != corners[-1])
        return np.vstack([self._place(corners), *(self._placed_arrow(*ray)[1] for ray in rays)])

    def _add_triangulation(self, X: FlagComplex | None, dimension: int) -> None:
        chart = None if X is None else X._vertex_set.chart()
        if X is None or chart is None or chart.shape[1] != self._size or self._layout is not None:
            return
        scene, points, corners = self.scene, list(map(tuple, chart.tolist())), self.scene.dots[0]
        scene.title = f"f-vector {X.f_vector()}, {scene.title}"
        self._ids = {from_first(x): i for i, x in enumerate(points)}
        if scene.dimension == 2 or (dimension <= 2 and len(X) <= _MOST_POINTS_IN_SPACE):
            places, corners.size = self._place(points), min(corners.size, 0.8 * dot_size(len(X)))
            scene.dashed, hints = list(places[X.edges()]), partial(vertex_hints, X._vertex_set, np.arange(len(X)))
            scene.dots.insert(0, Dots(places, WHITE, corners.size, hints=hints))

    def _add_marks(self, given: Marks, name: str, is_primary: bool) -> dict[Point, str]:
        """Returns the names at each point that is marked."""
        names: dict[Point, str] = {}
        for text, x in given:
            is_near = INF not in map(abs, x) and (self._radius is None or delta(x, self._center) <= self._radius)
            if is_near and (self._layout is None or from_first(x) in self._layout):
                names[from_first(x)] = ", ".join(filter(None, [names.get(from_first(x)), text]))
        if names:
            self.scene.dots.append(marks(self._place(list(names)), name, partial(self._hints, names), is_primary))
        return names

    def _hints(self, names: dict[Point, str]) -> list[str]:
        hints, X = list(map(point_text, names)), self._sketch.triangulation
        if X is not None and self._ids and names.keys() <= self._ids.keys():
            hints = vertex_hints(X._vertex_set, np.array([self._ids[x] for x in names], dtype=int))
        return [x if x.startswith(name) else f"{name}\n{x}" for name, x in zip(names.values(), hints, strict=True)]

    def _label_marks(self, names: dict[Point, str], is_minor: bool) -> None:
        named = [x for x, name in names.items() if name]
        points = self._place(named + self._vertices)
        for x, point in zip(named, points, strict=False):
            self.scene.add_label(point, names[x], points, is_minor)

    def _label_rays(self, names: Sequence[str]) -> None:
        """Of parallel rays, the one that reaches farthest bears the name of their direction."""
        for direction in dict.fromkeys(ray for _, ray in self._rays) if names else ():
            arrows = self.scene.segments("arrows")[[ray == direction for _, ray in self._rays]]
            seen = self.scene.seen(arrows)[..., :2]
            tail, tip = arrows[(seen[:, 1] @ outward(seen[:1, 1], seen[0, 0])[0]).round(6).argmax()]
            self.scene.add_label(tip, ", ".join(compress(names, direction)), around=tail[None])


def _rays(edge: Polytrope, ends: list[Point]) -> Iterator[tuple[Point, Point]]:
    """The 0/1 vectors along which an edge has no end, each after the farthest of the points at which it is cut off."""
    for a, b in ((0, 1), (1, 0)):
        if edge._tight and edge._tight[a][b] == INF:
            i, j = edge._block.index(a), edge._block.index(b)
            yield max(ends, key=lambda x: x[i] - x[j]), tuple(int(block == a) for block in edge._block)
