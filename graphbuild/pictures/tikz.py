"""Drawing a sheet in TikZ. Coordinates are points from its corner, so none passes TeX's greatest dimension."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from graphbuild.core.errors import GraphbuildError, warn
from graphbuild.core.numbers import Array
from graphbuild.pictures import tex
from graphbuild.pictures.lettering import one_line
from graphbuild.pictures.scene import FAINT, INK, MUTED, Dots, anticlockwise
from graphbuild.pictures.sheet import Sheet, Stroke

# TeX Live gives pdflatex 5,000,000 words, of which LaTeX with TikZ takes 1,850,000. The rest is shared with the paper.
_MOST_WORDS = 2_400_000
_IN_A_PATH = 100  # TikZ takes a time that grows with the square of the length of a path


def document(sheet: Sheet) -> str:
    return f"\\documentclass[tikz,border=4pt]{{standalone}}\n\\begin{{document}}\n{picture(sheet)}\\end{{document}}\n"


def picture(sheet: Sheet) -> str:
    _check_size(sheet)
    drawing = _Drawing(sheet)
    body = "".join(f"  {line}\n" for line in drawing.lines())
    head = [f"\\definecolor{{{name}}}{{HTML}}{{{color[1:].upper()}}}" for color, name in drawing.colors.items()]
    if tex.OTHER in body:
        warn("pdflatex lacks some characters of the labels, and shows their numbers; .svg and .html keep them")
        head.append(tex.DEFINITION)
    return (
        f"% {sheet.title or 'A picture'}, by graphbuild. It needs \\usepackage{{tikz}}.\n"
        "\\begin{tikzpicture}[x=1pt, y=1pt, line cap=round, line join=round, >=stealth, inner sep=0.5pt]\n"
        + "".join(f"  {line}\n" for line in head)
        + f"{body}\\end{{tikzpicture}}\n"
    )


def _check_size(sheet: Sheet) -> None:
    sizes = {  # how many there are, and the words that each takes: measured, and rounded up
        "lines": (sum(len(stroke.segments) for stroke in sheet.strokes if not stroke.has_heads), 48),
        "arrows": (sum(len(stroke.segments) for stroke in sheet.strokes if stroke.has_heads), 300),
        "dots": (sum(len(dots.points) for dots in sheet.dots), 150),
    }
    words = sum(count * each for count, each in sizes.values())
    words += sum(len(fill.corners) * (48 if fill.opacity == 1 else 96) for fill in sheet.fills)
    if words + sum(400 + 8 * len(tex.as_tex(text.text)) for text in sheet.texts) > _MOST_WORDS:
        parts = ", ".join(f"{count:,} {name}" for name, (count, _) in sizes.items() if count)
        raise GraphbuildError(f"the picture ({parts}) would not fit in TeX's memory; write a .pdf and include that")


def _pair(point: Array) -> str:
    return "({:g},{:g})".format(*(round(x, 2) + 0.0 for x in point.tolist()))


def _paths(command: str, parts: list[str]) -> Iterator[str]:
    for start in range(0, len(parts), _IN_A_PATH):
        yield "\n    ".join([command, *parts[start : start + _IN_A_PATH]]) + ";"


class _Drawing:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._bounds = sheet, sheet.bounds()
        self.colors: dict[str, str] = {}

    def _color(self, color: str) -> str:
        return self.colors.setdefault(color, f"gb{len(self.colors)}")

    def _at(self, points: Array) -> Array:
        return (points - self._bounds[0]) * self._sheet.scale

    def _joined(self, points: Array) -> str:
        return " -- ".join(map(_pair, self._at(points)))

    def lines(self) -> Iterator[str]:
        sheet = self._sheet
        for (color, opacity), fills in groupby(sheet.fills, lambda fill: fill[1:]):
            # Pieces of one path that ran opposite ways round would leave their overlap empty.
            outlines = [fill.corners if opacity < 1 else anticlockwise(fill.corners) for fill in fills]
            name, shapes = self._color(color), [f"{self._joined(corners)} -- cycle" for corners in outlines]
            if opacity < 1:
                yield from (f"\\fill[{name}, opacity={opacity}] {shape};" for shape in shapes)
            else:  # the outline closes the gaps between pieces of a face
                yield from _paths(f"\\filldraw[{name}, line width=0.3pt]", shapes)
        for stroke in sheet.strokes:
            yield from self._stroke(stroke)
        for text in sheet.texts:
            if text.has_leader:
                leader = f"{_pair(self._at(text.point))} -- +{_pair(text.offset)}"
                yield f"\\draw[{self._color(MUTED)}, line width=0.3pt] {leader};"
        for dots in sheet.dots:
            yield from self._dots(dots, self._at(dots.points), dots.size)
        for text in sheet.texts:
            more = ", fill=white, fill opacity=0.7, text opacity=1, rounded corners=1pt" * text.is_backed
            more += f", rotate={text.angle:g}" * bool(text.angle)
            yield self._node(self._at(text.point) + text.offset, text.side, text.size, text.color, text.text, more)
        yield from self._axes()
        for k, dots in enumerate(sheet.key):
            at = self._at(self._bounds[1]) + np.array([10, -10 - 13 * k])
            yield from self._dots(dots, at[None], 6)
            yield self._node(at + np.array([7, 0]), (1, 0), 9, INK, one_line(dots.name))
        yield f"\\path (0,0) {_pair(self._at(self._bounds[1]))};"

    def _stroke(self, stroke: Stroke) -> Iterator[str]:
        style = f"{self._color(stroke.color)}, line width={stroke.width}pt"
        style += f", opacity={stroke.opacity}" * (stroke.opacity < 1)
        style += ", dash pattern=on 1.8pt off 1.4pt, line cap=butt" * stroke.is_dashed
        parts = list(map(self._joined, stroke.segments))
        if stroke.has_heads:
            return (f"\\draw[{style}, ->] {part};" for part in parts)
        return _paths(f"\\draw[{style}]", parts)

    def _dots(self, dots: Dots, points: Array, size: float) -> Iterator[str]:
        style = f"draw={self._color(INK)}, fill={self._color(dots.color)}, line width={0.6 if size > 2.5 else 0.2}pt"
        if dots.is_square:
            shapes = [f"{_pair(point - size / 2)} rectangle {_pair(point + size / 2)}" for point in points]
        else:
            shapes = [f"{_pair(point)} circle ({round(size / 2, 2):g}pt)" for point in points]
        return _paths(f"\\filldraw[{style}]", shapes)

    def _node(self, at: Array, side: tuple[int, int], size: float, color: str, words: str, more: str = "") -> str:
        anchor = f"{('', 'south', 'north')[side[1]]} {('', 'west', 'east')[side[0]]}".strip() or "center"
        font = rf"\fontsize{{{int(size)}}}{{{int(size)}}}\selectfont"  # Computer Modern comes in whole sizes
        style = f"anchor={anchor}, text={self._color(color)}, font={font}{more}"
        return f"\\node[{style}] at {_pair(at)} {{{tex.as_tex(words)}}};"

    def _axes(self) -> Iterator[str]:
        for k, name in enumerate(self._sheet.axes):
            along, across = np.eye(2)[k], -np.eye(2)[1 - k]
            end, ticks = self._at(self._bounds[1]) * along, self._sheet.ticks(k)
            places = [self._at(tick * along) * along for tick in ticks]
            marks = [f"{_pair(at)} -- {_pair(at + 3 * across)}" for at in places]
            yield from _paths(f"\\draw[{self._color(FAINT)}] (0,0) -- {_pair(end)}", marks or [""])
            for tick, at in zip(ticks, places, strict=True):
                yield self._node(at + 5 * across, (-k, k - 1), 8, FAINT, str(tick).replace("-", "−"))
            gap = 12 + 5 * max((len(str(tick)) for tick in ticks), default=0) if k else 18
            yield self._node(end / 2 + gap * across, (0, 2 * k - 1), 9, FAINT, name, ", rotate=90" * k)
