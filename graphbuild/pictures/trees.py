"""Scenes of trees, with their supports and a scale bar.

In rows and in a circle, a node with a support lies between the leaves of two of its children. Nothing else is drawn
in that gap beyond the node, so the support stands there, in its own fork, however short the branches are.
"""

import math
import re
from functools import partial
from itertools import pairwise
from typing import TypeAlias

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
_LONG_DECIMAL = re.compile(r"[0-9]+\.[0-9]{4,}(?:[eE][-+]?[0-9]+)?")

# A scene with all but the branches and nodes. Then for each node where its branch starts, where it is, the direction
# away from the root, and where its name stands if it is a leaf; None if there are no gaps between leaves to write in.
_Layout: TypeAlias = tuple[Scene, Array, Array, Array, Array | None]


def tree_scene(tree: Tree, layout: str | None = None) -> Scene:
    """By default a tree has a row for each leaf. But rays need room all round, and so do too many leaves to name."""
    n, leaves = len(tree.parents), tree.leaves()
    has_labels = len(leaves) <= _MOST_LEAF_LABELS
    layout = layout or ("unrooted" if tree.rays() else "rectangular" if has_labels else "circular")
    texts = {v: support_text(tree.labels[v], tree.comments[v]) for v in range(n) if has_labels and not tree._is_leaf[v]}
    supports = {v: _LONG_DECIMAL.sub(lambda x: f"{float(x[0]):.3g}", text) for v, text in texts.items() if text}
    lay_out = {"rectangular": _rectangular, "circular": _circular, "unrooted": _unrooted}[layout]
    scene, starts, points, away, anchors = lay_out(tree, supports)
    branches, is_ray, labels = np.stack([starts, points], axis=1)[1:], np.isin(np.arange(1, n), tree.rays()), []
    for v, label in enumerate(tree.labels if has_labels else ()):
        middle, (x, y), children = (starts[v] + points[v]) / 2, away[v], len(tree.children(v))
        length, fixed = tree.lengths[v], partial(Label, is_fixed=True, is_turned=layout == "circular")
        if v and length not in (None, math.inf) and n <= _MOST_LENGTHS and not supports:  # two kinds of number mix
            labels.append(Label(middle, f"{to_float(length):.4g}", (-y, x), is_minor=True))
        if v in supports and anchors is not None and children > 1:
            labels.append(fixed(points[v], supports[v], (x, y), is_minor=True))
        elif v in supports:
            labels.append(Label(middle, supports[v], (-y, x), is_minor=True, is_led=True))
        if label and not children and anchors is not None:
            labels.append(fixed(anchors[v], label, (x, y)))
        elif label and not (children and is_support(label)):
            labels.append(Label(points[v], label, (x, y), bool(children) and len(leaves) > MOST_LABELS))
    scene.solid[:0], scene.arrows, scene.labels[:0] = branches[~is_ray], list(branches[is_ray]), labels
    if n <= MOST_DOTS:
        is_leaf, size = np.array(tree._is_leaf), 3.5 if n <= 60 else 2 if has_labels else 0.8
        is_named = is_leaf | [bool(label and not is_support(label)) for label in tree.labels]
        for chosen, color in ((~is_named, INK), (is_named & ~(is_leaf & is_ray.any()), INPUT)):
            ids = np.flatnonzero(chosen).tolist()
            scene.dots.append(Dots(points[ids], color, size, hints=partial(_node_hints, tree, ids)))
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


def _rectangular(tree: Tree, supports: dict[int, str]) -> _Layout:
    (x, rows, forks), count = _depths_and_rows(tree, supports), len(tree.leaves())
    points, starts = np.column_stack([x, -rows]), np.column_stack([x[np.maximum(tree.parents, 0)], -rows])
    scene = Scene(rows=(count + 1) * (3 if supports else 2) // 2, solid=list(starts[forks[:, 1:]]))
    if count > _MOST_LEAF_LABELS:
        scene.rows, scene.pen = min(count // 10, 1000), 0.3
    _add_scale_bar(scene, tree, points.min(axis=0), x.max(), unit=1, row=(np.ptp(rows) + 1) / scene.rows)
    return scene, starts, points, np.tile((1.0, 0.0), (len(x), 1)), points


def _circular(tree: Tree, supports: dict[int, str]) -> _Layout:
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
    _add_scale_bar(scene, tree, np.full(2, -0.85 * reach), np.ptp(radii), unit, row=20)
    return scene, starts, points, away, ring * away


def _unrooted(tree: Tree, supports: dict[int, str]) -> _Layout:
    points, lengths, count = tree.positions(), [0.0, *tree._drawn_lengths()[1:]], len(tree.leaves())
    starts, longest = points[np.maximum(tree.parents, 0)], int(np.argmax(lengths))
    scene, side = Scene(pen=0.25 * (count > _MOST_LEAF_LABELS)), np.ptp(points, axis=0).max()
    if count > 20 and not tree.rays():
        scene.scale, scene.type_size = min(120 * count**0.5, 1600) / (side or 1), 8
    unit = math.dist(points[longest], starts[longest]) / (lengths[longest] or 1)
    _add_scale_bar(scene, tree, points.min(axis=0), side, unit, row=20 / scene.scale if scene.scale else side / 15)
    return scene, starts, points, outward(points, starts), None


def _add_scale_bar(scene: Scene, tree: Tree, corner: Array, side: float, unit: float, row: float) -> None:
    """Under the lower left corner of a tree so wide, in which the length 1 is drawn so long; if none is missing."""
    if None in tree.lengths[1:] or not any(x and 0 < x < math.inf for x in tree.lengths[1:]) or not side * unit:
        return
    length, start = round_length(side / unit / 4), corner - (0, 1.5 * row)
    end, tick = np.add(start, (length * unit, 0)), np.array([0, 0.15 * row])
    scene.solid += [(start, end), (start - tick, start + tick), (end - tick, end + tick)]
    scene.labels.append(Label((start + end) / 2, f"{length:g}", (0, -1), is_fixed=True))


def _node_hints(tree: Tree, ids: list[int]) -> list[str]:
    return [
        (tree.labels[v] or f"node {v}") + ("" if (x := tree.lengths[v]) is None else f"\nlength: {to_float(x):g}")
        for v in ids
    ]
