"""Drawing a scene with plotly, for a page that works offline."""

import html
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from graphbuild.core.numbers import Array
from graphbuild.pictures.lettering import Text
from graphbuild.pictures.scene import FAINT, FILL, INK, MUTED, Scene
from graphbuild.pictures.sheet import Sheet
from graphbuild.pictures.space import shades

_ZOOM = 1.6  # pixels to a point of the sheet
_LINES = {
    "thin": {"color": FAINT, "width": 0.8},
    "dashed": {"color": FAINT, "width": 1, "dash": "dot"},
    "solid": {"color": INK, "width": 2},
    "arrows": {"color": INK, "width": 2},
}


def _as_text(text: str) -> str:
    """Plotly reads some tags, so a user's text is escaped."""
    return html.escape(text, quote=False).replace("\n", "<br>")


def _trace(points: Array, **style: Any) -> Any:
    values = [[None if c != c else c for c in column] for column in points.T.tolist()]
    style = {"showlegend": False, "hoverinfo": "skip", **style, **dict(zip("xyz", values, strict=False))}
    return go.Scatter3d(**style) if len(values) == 3 else go.Scatter(**style)


def _paths(paths: Iterable[Array], **style: Any) -> Any:
    """One trace for all, with a gap after each."""
    return _trace(np.concatenate([part for path in paths for part in (path, np.nan * path[:1])]), **style)


def draw(scene: Scene, sheet: Sheet) -> Any:
    """The page starts with the view and the labels of the sheet."""
    traces = [_faces(scene, scene.polygons, shades(scene), 0.85)] if scene.polygons else []
    traces += [_faces(scene, scene.veils, [FILL] * len(scene.veils), 0.35)] if scene.veils else []
    for kind, line in _LINES.items():
        if len(segments := scene.segments(kind)):
            pen = {"width": _ZOOM * scene.pen} if scene.pen else {}
            traces.append(_paths(segments, mode="lines", line=line | pen))
    for dots in scene.dots:
        size, symbol = dots.size * (0.75 if scene.dimension == 3 else 1.9), "square" if dots.is_square else "circle"
        marker = {"color": dots.color, "size": size, "symbol": symbol, "line": {"color": INK, "width": 1}}
        style: dict[str, Any] = {"marker": marker, "name": _as_text(dots.name), "showlegend": bool(dots.name)}
        style["legendrank"] = 1 + dots.is_square
        if dots.hints is not None:
            style |= {"hoverinfo": "text", "hovertext": list(map(_as_text, dots.hints()))}
        traces.append(_trace(dots.points, mode="markers", **style))
    notes = [_note(label.point, text) for label, text in zip(scene.labels, sheet.texts, strict=True)]
    axes: dict[str, Any] = {
        f"{letter}axis": {"title": scene.axes[k], "zeroline": False} if k < len(scene.axes) else {"visible": False}
        for k, letter in enumerate("xyz"[: scene.dimension])
    }
    layout = {
        "title": _as_text(scene.title),
        "template": "plotly_white",
        "hoverlabel": {"bgcolor": "white", "align": "left"},
        "showlegend": bool(sheet.key),
    }
    if scene.dimension == 3:
        extent = np.maximum(np.ptp(scene.points(), axis=0), 1e-3)
        traces += [_heads(scene.segments("arrows"), extent.max() / 30)] if scene.arrows else []
        box = 2.8 * extent / np.linalg.norm(extent)  # it fits the view from every side
        _, up, eye, sides = (dict(zip("xyz", row.tolist(), strict=True)) for row in (*2 * scene.camera, box))
        camera = {"eye": eye, "up": up, "projection": {"type": "orthographic"}}
        space = {"aspectmode": "manual", "aspectratio": sides, "camera": camera, "dragmode": "orbit"}
        margin = {"l": 0, "r": 0, "t": 60, "b": 0}
        return go.Figure(traces, layout | {"scene": axes | space | {"annotations": notes}, "margin": margin})
    head = {"axref": "x", "ayref": "y", "arrowhead": 2, "arrowcolor": INK, "arrowwidth": 2}
    notes += [{"x": x, "y": y, "ax": ax, "ay": ay, **head} for (ax, ay), (x, y) in scene.segments("arrows").tolist()]
    bounds = sheet.bounds()
    axes["xaxis"]["range"], axes["yaxis"]["range"] = bounds.T.tolist()
    if scene.rows or (scene.scale and len(notes) > 1):  # at any other size its labels would collide
        width, height = (_ZOOM * (bounds[1] - bounds[0]) * sheet.scale + 40).tolist()
        layout |= {"width": width, "height": height, "margin": dict.fromkeys("lrtb", 20)}
    else:
        axes["yaxis"]["scaleanchor"] = "x"
    return go.Figure(traces, layout | axes | {"annotations": notes, "dragmode": "pan"})


def _note(point: Any, text: Text) -> dict[str, Any]:
    if text.angle:  # plotly anchors the upright box round a turned text
        left, below = (text.offset < 0).astype(int).tolist()
        text = text._replace(offset=text.box()[[left, below], [0, 1]], side=(1 - 2 * left, 1 - 2 * below))
    x, y = (_ZOOM * text.offset).tolist()
    leader = {"ax": x, "ay": -y, "arrowwidth": 0.5, "arrowcolor": MUTED, "arrowhead": 0}
    return {
        **dict(zip("xyz", map(float, point), strict=False)),
        **(leader if text.has_leader else {"showarrow": False, "xshift": x, "yshift": y}),
        "text": _as_text(text.text),
        "xanchor": ("center", "left", "right")[text.side[0]],
        "yanchor": ("middle", "bottom", "top")[text.side[1]],
        "textangle": -text.angle,
        "borderpad": 0,
        "borderwidth": 0,
        "bgcolor": "rgba(255,255,255,0.7)" if text.is_backed else None,
        "font": {"size": _ZOOM * text.size, "color": text.color},
    }


def _faces(scene: Scene, polygons: list[Array], colors: list[str], opacity: float) -> Any:
    if scene.dimension == 2:
        return _paths(polygons, mode="none", fill="toself", fillcolor=FILL, opacity=max(opacity, 0.6))
    starts = np.cumsum([0, *map(len, polygons)]).tolist()
    fans = [(start, v, v + 1) for start, stop in pairwise(starts) for v in range(start + 1, stop - 1)]
    columns = [*np.concatenate(polygons).T.tolist(), *zip(*fans, strict=True)]
    return go.Mesh3d(
        **dict(zip("xyzijk", columns, strict=True)),
        facecolor=[color for color, corners in zip(colors, polygons, strict=True) for _ in corners[2:]],
        lighting={"ambient": 1, "diffuse": 0, "specular": 0, "fresnel": 0},
        opacity=opacity,
        hoverinfo="skip",
    )


def _heads(rays: Array, longest: float) -> Any:
    along = rays[:, 1] - rays[:, 0]
    lengths = np.maximum(np.linalg.norm(along, axis=1, keepdims=True), 1e-300)
    along *= min(longest, lengths.mean() / 3) / lengths
    tips = dict(zip("xyzuvw", [*rays[:, 1].T.tolist(), *along.T.tolist()], strict=True))
    return go.Cone(
        **tips, sizemode="raw", sizeref=1, anchor="tip", colorscale=[INK, INK], showscale=False, hoverinfo="skip"
    )


def page(figure: Any) -> str:
    config = {"scrollZoom": True, "displaylogo": False, "responsive": True, "showSendToCloud": False}
    body = figure.to_html(full_html=False, div_id="picture", config=config, default_height="96vh")
    return f'<!DOCTYPE html>\n<html>\n<head><meta charset="utf-8"></head>\n<body>{body}</body>\n</html>\n'
