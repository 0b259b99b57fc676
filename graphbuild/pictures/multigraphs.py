"""Scenes of graphs of groups, which have loops, multiple edges, inverted edges and cusps; and of metric graphs."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from graphbuild.complexes.layout import plane
from graphbuild.complexes.multigraph import Multigraph
from graphbuild.core.errors import counted
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array
from graphbuild.pictures.graphs import MOST_DOTS, MOST_LABELS, MOST_SOLID, vertex_hints
from graphbuild.pictures.scene import INPUT, TYPE_COLORS, WHITE, Dots, Label, Scene, dot_size, outward

_MOST_CURVED = 1500  # edges; of more, each is one straight line
_STEPS = np.linspace(0, 1, 33)


def _arcs(a: complex, b: complex, count: int, points: Array) -> Iterator[Array]:
    """A bundle of parallel edges. A single one bends if it would run through a third vertex."""
    along = (points - a) / (b - a)
    passed = along[(abs(along.real - 0.5) < 0.45) & (abs(along.imag) * abs(b - a) < 0.06)]
    gap = min(0.2 / max(abs(b - a), 1), 1 / count) * (1 if len(points) > 4 else 2.5 if count < 3 else 1.5)
    bends = (np.arange(count) - (count - 1) / 2) * gap
    for bend in -np.copysign(0.14 / abs(b - a), passed[:1].imag) if count == 1 and len(passed) else bends:
        t = _STEPS if bend else np.linspace(0, 1, 3)
        yield a + (b - a) * (t + 4j * bend * t * (1 - t))


def _free_directions(taken: list[complex], count: int) -> tuple[Array, float]:
    """So many directions in the widest gap between those that are taken, and the angle that each may use."""
    if not taken:
        return np.exp(2j * np.pi * np.arange(count) / count), 2 * np.pi / count
    angles = np.sort(np.angle(taken))
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    share = gaps.max() / (count + 1)
    return np.exp(1j * (angles[gaps.round(6).argmax()] + share * np.arange(1, count + 1))), share


def _curves(points: Array, edges: Array, is_stub: list[bool]) -> dict[int, Array]:
    """A loop is a petal, or a straight stub if it is an inverted edge or a cusp."""
    bundles, curves, taken = defaultdict(list), {}, defaultdict(list)
    for e, ends in enumerate(np.sort(edges, axis=1).tolist()):
        bundles[tuple(ends)].append(e)
    for (u, v), bundle in sorted(bundles.items(), key=lambda item: item[0][0] == item[0][1]):
        if u != v:
            for e, curve in zip(bundle, _arcs(points[u], points[v], len(bundle), points), strict=True):
                curves[e] = curve
                taken[u].append(curve[1] - curve[0])
                taken[v].append(curve[-2] - curve[-1])
            continue
        directions, angle = _free_directions(taken[u], len(bundle))
        turn = np.pi * (_STEPS - 0.5)
        petal = np.cos(turn) * np.exp(0.5j * min(0.9 * angle, 2.2) * np.sin(turn))
        for e, direction in zip(bundle, directions, strict=True):
            curves[e] = points[u] + 0.5 * direction * (np.linspace(0, 1, 3) if is_stub[e] else petal)
    return curves


def multigraph_scene(graph: Multigraph) -> Scene:
    n, edges, attributes = len(graph), graph.edges(), graph._edge_attributes
    if not n:
        return Scene("the group is not discrete")
    check_limit("vertices", 10 * len(edges), f"a picture of {len(edges):,} edges weighs as {{}} vertices")
    scene, places = Scene(f"{counted(n, 'vertex', 'vertices')}, {counted(len(edges), 'edge')}"), graph.positions()
    columns = graph._vertex_set.columns(np.arange(n))
    orders, cusps = np.array(columns.get("stabilizer_order", [1] * n), object), np.flatnonzero(columns.get("cusp", []))
    scene.title += f", {counted(len(cusps), 'cusp')}" if len(cusps) else ""
    other = "stabiliser of this order" if n <= MOST_LABELS else "other stabiliser"
    for is_kind, color, name in (orders == 1, TYPE_COLORS[0], "trivial stabiliser"), (orders != 1, INPUT, other):
        if n <= MOST_DOTS and len(ids := np.flatnonzero(is_kind)):
            hints = partial(vertex_hints, graph._vertex_set, ids)
            scene.dots.append(Dots(places[ids], color, dot_size(n), name, hints, is_mark=color == INPUT))
    if n <= MOST_LABELS:
        scene.labels += [Label(places[i], str(orders[i])) for i in np.flatnonzero(orders != 1).tolist()]
    if len(edges) > _MOST_CURVED:
        scene.thin, away = list(places[edges]), outward(places[cusps], places.mean(axis=0))
        scene.arrows = list(zip(places[cusps], places[cusps] + 0.05 * np.ptp(places) * away, strict=True))
        return scene
    is_inverted = attributes.get("inverted", [False] * len(edges))
    curves = _curves(places @ (1, 1j), np.r_[edges, np.c_[cusps, cusps]], is_inverted + [True] * len(cusps))
    scene.arrows = [plane(curves.pop(len(edges) + i)[::2]) for i in range(len(cusps))]
    lines = [pair for curve in curves.values() for pair in pairwise(plane(curve))]
    scene.add_lines(lines, is_solid=len(edges) <= MOST_SOLID)
    marks = {e: plane(curve[-1 if is_inverted[e] else len(curve) // 2]) for e, curve in curves.items()}
    if middles := [mark for e, mark in marks.items() if is_inverted[e]]:
        name = "middle of an inverted edge"
        scene.dots.append(Dots(np.array(middles), WHITE, 0.8 * dot_size(n), name, is_square=True, is_mark=True))
    if n <= MOST_LABELS:
        texts = {e: order for e, order in enumerate(attributes.get("stabilizer_order", ())) if order != 1}
        for e, x in (texts | dict(enumerate(attributes.get("length", ())))).items():
            start, middle, end = curves[e][[0, len(curves[e]) // 2, -1]]
            away = 2 * middle - start - end + 1e-9j * (end - start)  # to where it bulges, or else to its left
            scene.labels.append(Label(marks[e], str(x), plane(away / abs(away)), is_minor="length" not in attributes))
    return scene
