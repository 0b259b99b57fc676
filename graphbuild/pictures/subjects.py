"""Which picture suits which result."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.complexes.multigraph import Multigraph
from graphbuild.core.errors import GraphbuildError, LimitError, located
from graphbuild.core.limits import limit, limits
from graphbuild.pictures.cells import sketch_scene
from graphbuild.pictures.graphs import MOST_DOTS, complex_scene, span_scene
from graphbuild.pictures.multigraphs import multigraph_scene
from graphbuild.pictures.scene import Scene
from graphbuild.pictures.trees import tree_scene
from graphbuild.trees.spans.tight_span import TightSpan
from graphbuild.trees.tree import Tree
from graphbuild.tropical.cells import Sketch
from graphbuild.view import Pictured, View

# What can be the subject of a picture. Any other result is drawn as its complex.
SCENES: dict[type, Callable[[Any], Scene]] = {
    FlagComplex: complex_scene,
    Multigraph: multigraph_scene,
    Sketch: sketch_scene,
    Tree: tree_scene,
    TightSpan: span_scene,
}


def scene_of(view: View) -> Scene:
    if view.layout is not None:
        if view.radius is not None or view.center is not None:
            raise GraphbuildError("a layout is for a whole tree; leave out the radius and the centre")
        with located("a layout is for trees"):
            return tree_scene(view.tree, view.layout)
    subject = view.result
    if isinstance(subject, Pictured):
        subject = subject._subject(view.radius, view.center, cache(partial(_small_complex, view)))
    if view.prefers_cells and isinstance(subject, Sketch) and subject.is_coarse:
        subject = subject._replace(cells=view.cells, is_coarse=False)
    scene = next((SCENES[kind] for kind in type(subject).__mro__ if kind in SCENES), None)
    return complex_scene(view.complex) if scene is None else scene(subject)


def _small_complex(view: View) -> FlagComplex | None:
    """The explicit subgraph, unless it has too many vertices to draw as dots."""
    with suppress(LimitError), limits(vertices=min(limit("vertices"), 10 * MOST_DOTS)):
        if not view.prefers_cells and len(view.complex) <= MOST_DOTS:
            return view.complex
    return None
