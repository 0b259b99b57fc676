"""Drawing a sheet with matplotlib."""

import io
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from graphbuild.core.errors import warn
from graphbuild.pictures.lettering import Text, one_line, width_of
from graphbuild.pictures.scene import FAINT, INK, MUTED, Dots
from graphbuild.pictures.sheet import Sheet, Stroke


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows this even if pyplot was never started."""
        return saved(self, "png")


@matplotlib.rc_context({"text.usetex": False})  # a text keeps the setting under which it was made
def draw(sheet: Sheet) -> Figure:
    """The axes have the coordinates of the scene, so that a user can add to them."""
    bounds = sheet.bounds()
    inner, before = (bounds[1] - bounds[0]) * sheet.scale, np.full(2, 50 if sheet.axes else 5)
    outer = before + inner + (max((40 + 9 * width_of(one_line(d.name)) for d in sheet.key), default=5), 25)
    figure = _Figure(figsize=tuple(outer / 72))
    axes = figure.add_axes((*before / outer, *inner / outer))
    axes.set(xlim=bounds[:, 0], ylim=bounds[:, 1], aspect="equal" if sheet.scale[0] == sheet.scale[1] else "auto")
    axes.set_title(sheet.title, fontsize=9, color=FAINT, parse_math=False)
    colors = [to_rgba(fill.color, fill.opacity) for fill in sheet.fills]
    seams = [0.3 * (fill.opacity == 1) for fill in sheet.fills]  # an outline closes the gaps between pieces of a face
    corners = [fill.corners for fill in sheet.fills]
    axes.add_collection(PolyCollection(corners, facecolors=colors, edgecolors=colors, linewidths=seams or 0))
    for stroke in sheet.strokes:
        _stroke(axes, stroke)
    for dots in sheet.dots:
        edge = 0.6 if dots.size > 2.5 else 0.2
        x, y = dots.points.T
        axes.scatter(x, y, dots.size**2, dots.color, marker=_marker(dots), ec=INK, lw=edge, zorder=3)
    for text in sheet.texts:
        _write(axes, text)
    if sheet.key:
        signs = [Line2D([], [], ls="", marker=_marker(d), ms=6, mfc=d.color, mec=INK, mew=0.6) for d in sheet.key]
        names = [one_line(dots.name) for dots in sheet.key]
        legend = axes.legend(signs, names, frameon=False, fontsize=9, loc=2, bbox_to_anchor=(1, 1), handletextpad=0)
        for name in legend.get_texts():
            name.set_parse_math(False)
    if not sheet.axes:
        axes.set_axis_off()
    axes.spines[:].set_color(FAINT)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(colors=FAINT, labelsize=8)
    for k, (axis, title) in enumerate(zip((axes.xaxis, axes.yaxis), sheet.axes, strict=False)):
        axis.set_label_text(title, color=FAINT, fontsize=9)
        axis.set_ticks(sheet.ticks(k))
    return figure


def _marker(dots: Dots) -> str:
    return "s" if dots.is_square else "o"


def _stroke(axes: Any, stroke: Stroke) -> None:
    style: dict[str, Any] = {"color": stroke.color, "linewidth": stroke.width, "alpha": stroke.opacity}
    if stroke.has_heads:
        arrow = style | {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, "mutation_scale": 3 + 6 * stroke.width}
        for start, end in stroke.segments:
            axes.annotate("", end, start, arrowprops=arrow, annotation_clip=False, zorder=2)
    else:
        style |= {"linestyle": (0, (4, 3))} if stroke.is_dashed else {"capstyle": "round"}
        axes.add_collection(LineCollection(list(stroke.segments), rasterized=len(stroke.segments) > 50_000, **style))


def _write(axes: Any, text: Text) -> None:
    place = {"xy": text.point, "xytext": text.offset, "textcoords": "offset points", "annotation_clip": False}
    if text.has_leader:
        leader = {"arrowstyle": "-", "color": MUTED, "linewidth": 0.3, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", **place, arrowprops=leader, zorder=2)
    axes.annotate(
        text.text,
        **place,
        ha=("center", "left", "right")[text.side[0]],
        va=("center", "bottom", "top")[text.side[1]],
        rotation=text.angle,
        rotation_mode="anchor",
        fontsize=text.size,
        color=text.color,
        bbox={"boxstyle": "round,pad=0.05", "fc": "white", "lw": 0, "alpha": 0.7} if text.is_backed else None,
        parse_math=False,
        zorder=4,
    )


def saved(figure: Figure, extension: str) -> bytes:
    """The file, with no date in it, and with labels as text where the format has text."""
    metadata: Any = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(extension)
    buffer = io.BytesIO()
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "graphbuild", "pdf.fonttype": 42}
    with matplotlib.rc_context(settings), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(buffer, format=extension, metadata=metadata, dpi=200, bbox_inches="tight")
    if extension != "svg" and any("missing from" in str(warning.message) for warning in caught):
        warn(f"the font lacks some characters of the labels, so .{extension} shows boxes; .svg and .html keep them")
    return buffer.getvalue()
