"""Scenes of flag complexes and of tight spans."""

from dataclasses import replace
from functools import partial

import numpy as np

from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.complexes.layout import MOST_FOR_SPRINGS, affine_chart, in_space
from graphbuild.complexes.vertices import Vertices
from graphbuild.core.errors import counted
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array
from graphbuild.pictures.scene import INK, TYPE_COLORS, WHITE, Dots, Scene, anticlockwise, dot_size, marks
from graphbuild.pictures.space import TETRAHEDRON, best_view
from graphbuild.trees.spans.tight_span import TightSpan
from graphbuild.tropical.points import point_text

MOST_DOTS, MOST_LABELS = 5000, 60
MOST_SOLID = 150  # edges in the plane; more are drawn thin


def vertex_hints(vertices: Vertices, ids: Array) -> list[str]:
    columns = vertices.columns(ids)
    hints = list(map(str, columns["label"]))
    for key in ("orbit", "stabilizer_order", "basis", "coordinates", "type"):
        for i, x in enumerate(columns.get(key, ())):
            hints[i] += f"\n{key.replace('_', ' ')}: {x}".replace('"', "").replace("], [", "],\n    [")
    return hints


def complex_scene(X: FlagComplex) -> Scene:
    vertices, edges, chart = X._vertex_set, X.edges(), affine_chart(X._vertex_set)
    points = _layout(X) if chart is None else chart @ TETRAHEDRON[1:] if chart.shape[1] == 3 else chart
    scene = Scene(f"{counted(len(X), 'vertex', 'vertices')}, {counted(len(edges), 'edge')}", points.shape[1])
    if len(X) > MOST_DOTS:  # dots would merge, so draw the outline, or else the bare edges
        outline = _outer(X, 1) if chart is not None and chart.shape[1] == 2 else []
        edges = np.concatenate(outline) if outline else edges
        check_limit("vertices", 10 * len(edges), f"a picture of {len(edges):,} edges weighs as {{}} vertices")
        scene.add_lines(points[edges], is_solid=bool(outline))
    elif len(X):
        scene.dots = _dots(vertices, points)
        scene.add_lines(points[edges], is_solid=scene.dimension == 3 or len(edges) <= MOST_SOLID)
        if scene.dimension == 3:
            _add_surface(scene, X, points)
        elif X.dimension() == 2 and X.f_vector()[2] <= 3 * len(X):
            scene.veils = list(points[X.simplices(2).arrays[2]])
    labels = {i: ", ".join(names) for i, names in vertices.inputs.items()}
    if not labels and len(X) <= MOST_LABELS and "field" not in vertices.properties:
        labels = dict(enumerate(map(str, vertices.columns(np.arange(len(X)))["label"])))
    for i, text in labels.items() if len(labels) <= MOST_LABELS else ():
        scene.add_label(points[i], text, around=points[X._neighbors(i).tolist() or slice(None)])
    return scene


def _layout(X: FlagComplex) -> Array:
    """Positions that came with a file are kept."""
    may_be_solid = len(X) <= MOST_FOR_SPRINGS and "x" not in X._vertex_set.attributes and X.dimension() in (2, 3)
    points = in_space(len(X), X.edges()) if may_be_solid else None
    return X.positions() if points is None else points


def _outer(X: FlagComplex, dimension: int) -> list[Array]:
    return [part.arrays[dimension] for part in (X.boundary(), X.facets()) if dimension in part.arrays]


def _add_surface(scene: Scene, X: FlagComplex, points: Array) -> None:
    scene.polygons = [corners for triangles in _outer(X, 2) for corners in points[triangles]]
    if len(X) <= MOST_LABELS:  # then every vertex shows through the faces, and otherwise every input
        scene.dots = [replace(dots, is_mark=True) for dots in scene.dots]
    elif len(ids := np.array(list(X._vertex_set.inputs))) and not any(dots.is_mark for dots in scene.dots):
        scene.dots.append(marks(points[ids], "", partial(vertex_hints, X._vertex_set, ids)))
    scene.camera = best_view(scene)[1]


def _dots(vertices: Vertices, points: Array) -> list[Dots]:
    """Coloured by their types; but on the hull of a Mustafin fibre its components are marked."""
    every, size, dots = np.arange(len(points)), dot_size(len(points)), []
    if "primary" in (kinds := vertices.attributes.get("component", ())):
        for name in ("secondary", "primary"):
            if len(ids := every[np.array(kinds, dtype=object) == name]):
                dots.append(marks(points[ids], name, partial(vertex_hints, vertices, ids), name == "primary"))
        return [Dots(points, WHITE, 0.6 * size, hints=partial(vertex_hints, vertices, every)), *dots]
    types = np.array(list(map(str, vertices.columns(every).get("type", [""] * len(points)))))
    names = sorted(set(types.tolist()), key=lambda name: (len(name), name))
    is_numbered = all(name.isdecimal() and int(name) < len(TYPE_COLORS) for name in names)
    for k, name in enumerate(names):
        ids, color = every[types == name], TYPE_COLORS[int(name) if is_numbered else k % len(TYPE_COLORS)]
        dots.append(Dots(points[ids], color, size, name and f"type {name}", partial(vertex_hints, vertices, ids)))
    return dots


def span_scene(span: TightSpan) -> Scene:
    """The cells up to dimension 2, which hide nothing."""
    check_limit("cells", 100 * sum(span.f_vector()[:3]), "the picture weighs as {} cells", "take fewer taxa")
    points, scene, taxa = span.positions(), Scene(f"cells {span.f_vector()}"), span._taxa_at
    ids, edges = range(len(points)), np.array([cell.corners for cell in span.of_dimension(1)])
    scene.add_lines(points[edges], is_solid=len(edges) <= MOST_SOLID)
    scene.veils = [anticlockwise(points[list(cell.corners)]) for cell in span.of_dimension(2)]
    corners = Dots(points, INK, 0.6 * dot_size(len(points)), hints=lambda: [point_text(span._point(v)) for v in ids])
    scene.dots = [corners, marks(points[list(taxa)])]
    for v, names in taxa.items() if len(taxa) <= MOST_LABELS else ():
        scene.add_label(points[v], ", ".join(names), around=points[edges[(edges == v).any(axis=1)].ravel()])
    return scene
