"""Scenes of trees, with their supports and a scale bar.

In rows and in a circle, a node with a support lies between the leaves of two of its children. Nothing else is drawn
in that gap beyond the node, so the support stands there, in its own fork, however short the branches are.
"""

import math
import re
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphbuild.complexes.layout import plane
from graphbuild.core.numbers import Array, to_float
from graphbuild.pictures.graphs import MOST_DOTS, MOST_LABELS
from graphbuild.pictures.lettering import one_line, width_of
from graphbuild.pictures.scene import INK, INPUT, Dots, Label, Scene, outward
from graphbuild.pictures.sheet import round_length
from graphbuild.trees.annotations import support_text
from graphbuild.trees.labels import is_support
from graphbuild.trees.tree import Tree

_MOST_LENGTHS, _MOST_LEAF_LABELS = 40, 1000


class _Plan(NamedTuple):
    """For each node: where it is, where its branch starts, and where and in which direction its words stand."""

    scene: Scene  # with the lines that are no branches
    points: Array
    starts: Array
    anchors: Array
    away: Array
    unit: float = 1.0  # how long the length 1 is drawn
    corner: Array | None = None  # the lower left, if words lie far outside the nodes


def tree_scene(tree: Tree, layout: str | None = None) -> Scene:
    """By default a tree has a row for each leaf. But rays need room all round, and so do too many leaves to name."""
    n, leaves = len(tree.parents), tree.leaves()
    has_labels = len(leaves) <= _MOST_LEAF_LABELS
    layout = layout or ("unrooted" if tree.rays() else "rectangular" if has_labels else "circular")
    supports = {v: text for v in range(n) if has_labels and not tree._is_leaf[v] and (text := _support(tree, v))}
    plan = {"rectangular": _rectangular, "circular": _circular, "unrooted": _unrooted}[layout](tree, supports)
    scene, points, is_ray = plan.scene, plan.points, np.isin(np.arange(1, n), tree.rays())
    branches, has_gaps = np.stack([plan.starts, points], axis=1)[1:], layout != "unrooted"
    scene.solid, scene.arrows = [*branches[~is_ray], *scene.solid], list(branches[is_ray])
    for v, label in enumerate(tree.labels if has_labels else ()):
        middle, (x, y), children = (plan.starts[v] + points[v]) / 2, plan.away[v], len(tree.children(v))
        length, fixed = tree.lengths[v], partial(Label, is_fixed=True, is_turned=layout == "circular")
        if v and length not in (None, math.inf) and n <= _MOST_LENGTHS and not supports:  # two kinds of number mix
            scene.labels.append(Label(middle, f"{to_float(length):.4g}", (-y, x), is_minor=True))
        if v in supports and has_gaps and children > 1:
            scene.labels.append(fixed(points[v], supports[v], (x, y), is_minor=True))
        elif v in supports:
            scene.labels.append(Label(middle, supports[v], (-y, x), is_minor=True, is_led=True))
        if label and not children and has_gaps:
            scene.labels.append(fixed(plan.anchors[v], label, (x, y)))
        elif label and not (children and is_support(label)):
            scene.labels.append(Label(points[v], label, (x, y), bool(children) and len(leaves) > MOST_LABELS))
    if n <= MOST_DOTS:
        is_leaf, size = np.array(tree._is_leaf), 3.5 if n <= 60 else 2 if has_labels else 0.8
        is_named = is_leaf | [bool(label and not is_support(label)) for label in tree.labels]
        for chosen, color in ((~is_named, INK), (is_named & ~(is_leaf & is_ray.any()), INPUT)):
            ids = np.flatnonzero(chosen).tolist()
            scene.dots.append(Dots(points[ids], color, size, hints=partial(_node_hints, tree, ids)))
    _add_scale_bar(plan, tree)
    return scene


def _depths_and_rows(tree: Tree, supports: dict[int, str]) -> tuple[Array, Array, Array]:
    """Of all nodes; and for each fork, itself and its first and last child."""
    depths, rows, forks = [0.0, *tree._drawn_lengths()[1:]], list(map(float, tree._leaf_ranges()[0])), []
    for v, parent in enumerate(tree.parents[1:], 1):
        depths[v] += depths[parent]
    firsts = rows.copy()
    for v in reversed(range(len(rows))):
        if children := tree.children(v):
            forks.append((v, a := children[0], b := children[-1]))
            rows[v] = firsts[children[len(children) // 2]] - 0.5 if supports and a != b else (rows[a] + rows[b]) / 2
    return np.array(depths), np.array(rows), np.array(forks, dtype=int).reshape(-1, 3)


def _rectangular(tree: Tree, supports: dict[int, str]) -> _Plan:
    (x, rows, forks), count = _depths_and_rows(tree, supports), len(tree.leaves())
    points, starts = np.column_stack([x, -rows]), np.column_stack([x[np.maximum(tree.parents, 0)], -rows])
    scene = Scene(rows=(count + 1) * (3 if supports else 2) // 2, solid=list(starts[forks[:, 1:]]))
    if count > _MOST_LEAF_LABELS:
        scene.rows, scene.pen = min(count // 10, 1000), 0.3
    return _Plan(scene, points, starts, points, np.tile((1.0, 0.0), (len(x), 1)))


def _circular(tree: Tree, supports: dict[int, str]) -> _Plan:
    """In points. The names stand on a ring, and a hole in the middle makes every gap wide enough for a support."""
    (depths, rows, forks), count = _depths_and_rows(tree, supports), len(tree.leaves())
    step, has_labels = 2 * math.pi / (count + 1), count <= _MOST_LEAF_LABELS
    if has_labels:
        hole = 8 / step if supports else 0
        outer = max(hole + min(max(hole, 140), 330), 9 / step)
        scene = Scene(scale=1, type_size=min(outer * step - 2, 10))
    else:
        outer = min(max(0.9 / step, 300), 800)
        hole = outer / 8
        scene = Scene(scale=1, type_size=outer / 30, pen=round(max(min(outer * step / 3, 0.5), 0.1), 2))
    unit = (outer - hole) / (depths.max() or 1)
    radii, angles = hole + depths * unit, math.pi / 2 - (rows + 1) * step
    away = plane(np.exp(1j * angles))
    points, starts = radii[:, None] * away, radii[np.maximum(tree.parents, 0), None] * away
    for v, a, b in forks.tolist():
        arc = np.linspace(angles[a], angles[b], 2 + int((angles[a] - angles[b]) / 0.04))
        scene.solid += pairwise(plane(radii[v] * np.exp(1j * arc)))
    ring = max([outer, *(radii[v] + 4 + 7 * width_of(one_line(text)) for v, text in supports.items())])
    named = [v for v in tree.leaves() if has_labels and tree.labels[v]]
    scene.dashed = [(points[v], ring * away[v]) for v in named]
    reach = ring + scene.type_size * max((width_of(one_line(str(tree.labels[v]))) for v in named), default=0)
    return _Plan(scene, points, starts, ring * away, away, unit, np.full(2, -0.85 * reach))


def _unrooted(tree: Tree, supports: dict[int, str]) -> _Plan:
    points, lengths, count = tree.positions(), [0.0, *tree._drawn_lengths()[1:]], len(tree.leaves())
    starts, longest = points[np.maximum(tree.parents, 0)], int(np.argmax(lengths))
    scene = Scene(pen=0.25 * (count > _MOST_LEAF_LABELS))
    if count > 20 and not tree.rays():
        scene.scale, scene.type_size = min(120 * count**0.5, 1600) / (np.ptp(points, axis=0).max() or 1), 8
    unit = math.dist(points[longest], starts[longest]) / (lengths[longest] or 1)
    return _Plan(scene, points, starts, points, outward(points, starts), unit)


def _support(tree: Tree, v: int) -> str | None:
    label = support_text(tree.labels[v], tree.comments[v])
    return label and re.sub(r"[0-9]+\.[0-9]{4,}(?:[eE][-+]?[0-9]+)?", lambda x: f"{float(x[0]):.3g}", label)


def _add_scale_bar(plan: _Plan, tree: Tree) -> None:
    """Under the tree, unless some length is missing."""
    scene, (width, height) = plan.scene, np.ptp(plan.points, axis=0)
    side = width if scene.rows else max(width, height) if plan.corner is None else np.ptp(np.hypot(*plan.points.T))
    if None in tree.lengths[1:] or not any(x and 0 < x < math.inf for x in tree.lengths[1:]) or not side * plan.unit:
        return
    length = round_length(side / plan.unit / 4)
    row = (height + 1) / scene.rows if scene.rows else 20 / scene.scale if scene.scale else side / 15
    start = (plan.points.min(axis=0) if plan.corner is None else plan.corner) - (0, 1.5 * row)
    end, tick = np.add(start, (length * plan.unit, 0)), np.array([0, 0.15 * row])
    scene.solid += [(start, end), (start - tick, start + tick), (end - tick, end + tick)]
    scene.labels.append(Label((start + end) / 2, f"{length:g}", (0, -1), is_fixed=True))


def _node_hints(tree: Tree, ids: list[int]) -> list[str]:
    return [
        (tree.labels[v] or f"node {v}") + ("" if (x := tree.lengths[v]) is None else f"\nlength: {to_float(x):g}")
        for v in ids
    ]
