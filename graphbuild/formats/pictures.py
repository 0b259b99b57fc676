"""Files of pictures. A backend turns a scene into a file. Those that need a library are imported on request."""

from collections.abc import Iterator
from typing import Any

from graphbuild.core.errors import needs
from graphbuild.core.results import Result
from graphbuild.pictures import tikz
from graphbuild.pictures.sheet import Sheet
from graphbuild.pictures.subjects import scene_of
from graphbuild.view import View


def _figure(view: View, interactive: bool) -> Any:
    sheet = Sheet(scene := scene_of(view))
    if interactive:
        with needs("plotly", "plot"):
            from graphbuild.pictures.interactive import draw as draw_page
        return draw_page(scene, sheet)
    from graphbuild.pictures.still import draw

    return draw(sheet)


def plot_result(result: Result, interactive: bool, window: dict[str, Any]) -> object:
    return _figure(View(result, **window), interactive)


def still_picture(extension: str, view: View) -> Iterator[bytes]:
    from graphbuild.pictures.still import saved

    yield saved(_figure(view, interactive=False), extension)


def web_page(view: View) -> Iterator[bytes]:
    figure = _figure(view, interactive=True)
    from graphbuild.pictures.interactive import page

    yield page(figure).encode(errors="replace")


def tikz_text(view: View, is_document: bool = False) -> Iterator[str]:
    yield (tikz.document if is_document else tikz.picture)(Sheet(scene_of(view)))
