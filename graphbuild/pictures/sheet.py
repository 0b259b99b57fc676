"""A scene laid out on paper, so that a backend has nothing left to decide."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graphbuild.core.numbers import Array
from graphbuild.pictures.hiding import Screens, back_to_front, padded
from graphbuild.pictures.lettering import Lettering, Text
from graphbuild.pictures.scene import FAINT, FILL, INK, LINES, MUTED, WHITE, Dots, Scene, mixed
from graphbuild.pictures.space import shades

_SIDE = 330.0  # of the drawing, in points: with its labels it fits the text of a page
_MOST_TO_AVOID = 20_000  # lines or dots; among more, no place for a label is better than another


class Fill(NamedTuple):
    corners: Array
    color: str
    opacity: float = 1.0


class Stroke(NamedTuple):
    segments: Array
    color: str
    width: float
    opacity: float = 1.0
    is_dashed: bool = False
    has_heads: bool = False


class Sheet:
    """Fills, strokes, dots and texts, to be drawn in that order. Times ``scale``, coordinates are in points."""

    def __init__(self, scene: Scene) -> None:
        self.title, self.key, self.axes = scene.title, scene.key(), scene.axes
        lines = {kind: scene.seen(scene.segments(kind)) for kind in LINES}
        points = scene.seen(scene.points())[:, :2]
        self.low, self.high = points.min(axis=0), points.max(axis=0)
        extent, size = self.high - self.low, scene.type_size
        if scene.rows:
            pitch = float(np.clip(620 / scene.rows, 9, 16))
            self.scale, size = np.array([_SIDE, pitch * scene.rows]) / np.where(extent, extent, 1), min(pitch - 2, 10)
        else:
            side = min(_SIDE, 50 * max(sum(map(len, lines.values())), 1))
            self.scale = np.full(2, float(scene.scale or side / (extent.max() or 1)))

        polygons, colors = list(map(scene.seen, scene.polygons)), shades(scene)
        self._screens = Screens(padded(polygons if scene.dimension == 3 else []))
        pieces = back_to_front(polygons) if scene.dimension == 3 else enumerate(polygons)
        self.fills = [Fill(piece[:, :2], colors[k]) for k, piece in pieces]
        self.fills += [Fill(scene.seen(veil)[:, :2], FILL, 0.35) for veil in scene.veils]
        self.strokes, self.dots = self._strokes(lines, scene.pen), self._dots(scene)
        self.texts = self._texts(scene, size) if scene.labels else []

    def _strokes(self, lines: dict[str, Array], pen: float) -> list[Stroke]:
        solid, hidden = self._screens.split(lines["solid"])
        width = pen or (0.8 if len(solid) < 300 else 0.4 if len(solid) >= 1000 and len(hidden) else 0.6)
        # However many edges are hidden, together they take about the same ink.
        faint = float(np.clip(5 / np.sqrt(len(hidden) + 1), 0.06, 0.55).round(2))
        is_behind = self._screens.hide(lines["arrows"][:, 1])
        strokes = [
            Stroke(hidden, MUTED, 0.4, faint),
            Stroke(lines["arrows"][is_behind], MUTED, 0.4, faint, has_heads=True),
            Stroke(self._screens.split(lines["thin"])[0], FAINT, 0.4, 0.7),
            Stroke(self._screens.split(lines["dashed"])[0], FAINT, 0.45, is_dashed=True),
            Stroke(solid, INK, width),
            Stroke(lines["arrows"][~is_behind], INK, width if len(is_behind) <= 30 else 0.45, has_heads=True),
        ]
        return [stroke._replace(segments=stroke.segments[..., :2]) for stroke in strokes if len(stroke.segments)]

    def _dots(self, scene: Scene) -> list[Dots]:
        behind, ahead = [], []
        for dots in scene.dots:
            is_hidden = self._screens.hide(points := scene.seen(dots.points))
            ahead.append(replace(dots, points=points[~is_hidden, :2]))
            if dots.is_mark:
                pale = mixed(dots.color, WHITE, 0.55)
                behind.append(replace(dots, points=points[is_hidden, :2], color=pale, size=0.8 * dots.size))
        return [dots for dots in behind + ahead if len(dots.points)]

    def _texts(self, scene: Scene, size: float) -> list[Text]:
        lettering = Lettering(self.low, self.high, self.scale, has_faces=bool(self.fills))
        for stroke in self.strokes:
            lettering.avoid_lines(stroke.segments[:_MOST_TO_AVOID], 2 if stroke.color == INK else 0.2)
        for dots in self.dots:
            lettering.avoid_dots(dots.points[:_MOST_TO_AVOID], dots.size, 10 if dots.is_mark else 1)
        return lettering.place([replace(label, point=scene.seen(label.point)[:2]) for label in scene.labels], size)

    def bounds(self) -> Array:
        """The lower left and upper right corners of all that is drawn, with a margin."""
        boxes = [text.point + text.box() / self.scale for text in self.texts]
        corners = np.concatenate([[self.low, self.high], *boxes])
        return np.array([corners.min(axis=0) - 8 / self.scale, corners.max(axis=0) + 8 / self.scale])

    def ticks(self, axis: int) -> list[int]:
        low, high = self.bounds()[:, axis].tolist()
        wide = max(22, 7 * len(f"{max(-low, high):.0f}") + 12) if axis == 0 else 22
        step = max(1, round(round_length(2.5 * wide / self.scale[axis])))
        return [k * step for k in range(int(np.ceil(low / step)), int(np.floor(high / step)) + 1)]


def round_length(most: float) -> float:
    """The greatest of 1, 2 and 5 times a power of ten that is no more than this."""
    digits, power = f"{most:e}".split("e")
    return float(f"{max(k for k in (1, 2, 5) if k <= float(digits))}e{power}")
