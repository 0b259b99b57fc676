"""What a picture shows, apart from its place on paper and the library that draws it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from graphbuild.core.numbers import Array

INK, FAINT, MUTED, FILL, SHADOW = "#1f2933", "#7b8794", "#52606d", "#cfe3f3", "#7fabd0"
INPUT, SECONDARY, WHITE = "#c2185b", "#f5b400", "#ffffff"
# The palette of Okabe and Ito, which most kinds of colour blindness can tell apart.
TYPE_COLORS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000")
LINES = "thin", "dashed", "solid", "arrows"


@dataclass
class Dots:
    points: Array
    color: str
    size: float  # a diameter in points
    name: str = ""  # in the key
    hints: Callable[[], list[str]] | None = None  # what pointing at each dot shows
    is_square: bool = False
    is_mark: bool = False  # a mark shows even behind a face


@dataclass
class Label:
    point: Any
    text: str
    away: Any = (1.0, 0.0)  # the direction on paper in which the text would best stand off from its point
    is_minor: bool = False
    is_fixed: bool = False  # whether it must stand in that direction
    is_turned: bool = False  # whether it also reads along it
    is_led: bool = False  # whether a line must lead to it


@dataclass
class Scene:
    """Points have two or three coordinates. A segment or an arrow is a pair of points."""

    title: str = ""
    dimension: int = 2
    axes: tuple[str, ...] = ()  # in the plane, the names of the axes to show
    rows: int = 0  # if not 0, the scene is not to scale, and needs the height of so many lines of text
    scale: float = 0  # if not 0, points to a unit, with labels of type_size
    type_size: float = 10
    pen: float = 0  # if not 0, the width of solid lines
    camera: Array = field(default_factory=lambda: np.eye(3))  # in space, its rows point right, up and to the eye
    polygons: list[Array] = field(default_factory=list)  # convex, and hiding what lies behind them
    veils: list[Array] = field(default_factory=list)  # polygons that hide nothing
    solid: list[Any] = field(default_factory=list)
    dashed: list[Any] = field(default_factory=list)
    thin: list[Any] = field(default_factory=list)
    arrows: list[Any] = field(default_factory=list)
    dots: list[Dots] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def add_lines(self, segments: Any, is_solid: bool) -> None:
        setattr(self, "solid" if is_solid else "thin", segments)

    def add_label(self, point: Array, text: str, around: Array, is_minor: bool = False) -> None:
        """It is to stand on the side away from the points around it."""
        self.labels.append(Label(point, text, outward(self.seen([point]), self.seen(around.mean(axis=0)))[0], is_minor))

    def segments(self, kind: str) -> Array:
        return np.array(getattr(self, kind), dtype=float).reshape(-1, 2, self.dimension)

    def points(self) -> Array:
        """All that are drawn, or the origin if there is none."""
        lines = (self.segments(kind).reshape(-1, self.dimension) for kind in LINES)
        points = np.concatenate([*lines, *self.polygons, *self.veils, *(dots.points for dots in self.dots)])
        return points if len(points) else np.zeros((1, self.dimension))

    def seen(self, points: Any) -> Array:
        """The place of points on paper, and their height over it."""
        return np.asarray(points, dtype=float) @ self.camera.T[: self.dimension]

    def key(self) -> list[Dots]:
        """The dots to explain."""
        named = sorted((dots for dots in self.dots if dots.name), key=lambda dots: dots.is_square)
        return named if len(named) <= 12 and (len(named) > 1 or any(dots.is_mark for dots in named)) else []


def dot_size(count: int) -> float:
    return float(np.clip(50 / np.sqrt(max(count, 1)), 1.5, 6))


def marks(points: Array, name: str = "", hints: Callable[[], list[str]] | None = None, is_primary: bool = True) -> Dots:
    """The two kinds differ in shape too, for print in grey."""
    if is_primary:
        return Dots(points, INPUT, 6.5 if len(points) < 30 else 4, name, hints, is_mark=True)
    return Dots(points, SECONDARY, min(dot_size(3 * len(points)), 5), name, hints, is_square=True, is_mark=True)


def anticlockwise(corners: Array) -> Array:
    """Those of a convex polygon in the plane."""
    x, y = (corners - corners.mean(axis=0)).T
    return corners[np.argsort(np.arctan2(y, x), kind="stable")]


def outward(points: Array, center: Array) -> Array:
    away = (points - center)[:, :2]
    size = np.linalg.norm(away, axis=1, keepdims=True)
    return np.where(size > 1e-9, away / np.maximum(size, 1e-9), (0.7, 0.7))


def mixed(color: str, other: str, share: float) -> str:
    """The colour with that share of the other in it."""
    pairs = zip(bytes.fromhex(color[1:]), bytes.fromhex(other[1:]), strict=True)
    return "#" + bytes(round(a + share * (b - a)) for a, b in pairs).hex()
