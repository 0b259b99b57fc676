"""The command isometry."""

from graphbuild.commands import options
from graphbuild.commands.answer import Answer
from graphbuild.commands.definition import MATRICES, command
from graphbuild.commands.source import Source
from graphbuild.commands.summary import summary
from graphbuild.commands.window import Window
from graphbuild.groups.isometry import isometry
from graphbuild.view import View


@command("isometry", MATRICES, ["vertices", "simplices"])
@options.matrix_window
def motion(source: Source, window: Window) -> Answer:
    """How the matrix in FILE moves the building.

    It is elliptic if it fixes a point. The translation is the valuations of the eigenvalues less the least of them,
    the displacement is the least distance from a vertex to its image, and the order is that in PGL_d. With -o,
    --radius, --center, --count or --list it also gives the vertices that are moved least: for d = 2, the axis.

    \b
    Examples:
      graphbuild isometry matrix.json --field Q_3
      graphbuild isometry matrix.json --radius 4 -o axis.svg
    """
    g = source.matrices(lambda found: isometry(found.square_matrices(window.field)))
    if window.outputs or window.count or window.listing or window.radius is not None or window.center is not None:
        return window.answer(View(g, window.radius, window.lattice(g.field)))
    report = {"result": "isometry", "field": g.field.name, "rank": g.rank} | g._own_facts()
    return Answer(lambda: report, text=summary(report | {"order": g.order or "infinite"}))
