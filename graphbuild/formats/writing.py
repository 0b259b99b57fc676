"""Every format that is written, and the writing of a result in those that the extensions of the paths name."""

import os
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.core.atomic import check_destination, write_all
from graphbuild.core.errors import GraphbuildError, located
from graphbuild.core.results import Result
from graphbuild.formats.format import lazy
from graphbuild.formats.text import PathLike
from graphbuild.view import HasComplex, Pictured, View

Write: TypeAlias = Callable[[Any], Iterable[str | bytes]]  # gives the file of a subject, piece by piece

# The extensions, the name that ``_subjects`` has for what is written, and the function. The first that suits is taken.
WRITERS: list[tuple[str, str, Write]] = [
    (".graphml", "Quotient", lazy("complexes.quotients:quotient_graphml")),
    (".json", "Quotient", lazy("complexes.quotients:quotient_json")),
    (".json", "NamedGroup", lambda G: lazy("matrices.json_object:matrices_json")(G.generators, group=G.name)),
    (".g .gap", "Quotient", lambda Q: Q.presentation()._gap_lines()),
    (".g .gap", "Presentation", lambda presentation: presentation._gap_lines()),
    (".graphml", "graph", lazy("complexes.graphml:graphml_text")),
    (".json", "CellDecomposition", lazy("complexes.listings:cells_json")),
    (".json", "graph", lazy("complexes.json_graph:complex_json")),
    (".csv", "graph", lazy("complexes.listings:vertex_table")),
    (".edgelist", "graph", lazy("complexes.listings:edge_list")),
    (".mtx", "graph", lazy("complexes.listings:matrix_market")),
    (".npz", "graph", lazy("complexes.listings:sparse_archive")),
    (".facets", "graph", lazy("complexes.listings:facet_list")),
    (".poly", "graph", lazy("complexes.listings:polymake_file")),
    (".sing", "MustafinFibre", lazy("ideals:singular_script")),
    (".m2", "MustafinFibre", lazy("ideals:macaulay2_script")),
    (".nex .nexus", "list[Tree]", lazy("nexus.trees:write")),
    (".nwk .newick .tre .tree .treefile", "list[Tree]", lambda trees: (tree.to_newick() + "\n" for tree in trees)),
    *((f".{kind}", "picture", partial(lazy("pictures:still_picture"), kind)) for kind in ("svg", "png", "pdf")),
    (".html", "picture", lazy("pictures:web_page")),
    (".tikz", "picture", lazy("pictures:tikz_text")),
    (".tex", "picture", partial(lazy("pictures:tikz_text"), is_document=True)),
    (".txt", "Tree", lambda tree: [tree._drawing(), "\n"]),
    (".phy", "DistanceMatrix", lazy("distances.phylip:write")),
    (".csv", "DistanceMatrix", partial(lazy("distances.tables:distance_table"), delimiter=",")),
    (".tsv", "DistanceMatrix", partial(lazy("distances.tables:distance_table"), delimiter="\t")),
    (".json", "list[Lattice]", lazy("matrices.json_object:lattices_json")),
    (".json", "list[Norm]", lazy("matrices.json_object:norms_json")),
    (".txt", "Halfspaces", lazy("matrices.tropical_rows:halfspaces_text")),
    (".json", "Halfspaces", lazy("matrices.tropical_rows:halfspaces_json")),
    (".txt", "TropicalPolytope", lazy("matrices.tropical_rows:points_text")),
]


def _subjects(view: View) -> dict[str, Callable[[], object]]:
    """What can be written of a result, each on request. Classes go by their names, so that none need be imported."""
    result = view.result
    form, sample = ("list[{}]", result[0]) if isinstance(result, list) else ("{}", result)
    subjects = {form.format(kind.__name__): lambda: result for kind in type(sample).__mro__}
    if isinstance(result, FlagComplex | HasComplex):
        subjects |= {"graph": lambda: view.complex, "list[Tree]": lambda: [view.tree]}
    if isinstance(result, Pictured | HasComplex):
        subjects["picture"] = lambda: view
    if view.prefers_cells:
        subjects.setdefault("CellDecomposition", lambda: view.cells)
    return subjects


def _writers(subjects: Container[str] | None) -> dict[str, tuple[str, Write]]:
    """For each extension that suits one of the subjects, that subject and the function."""
    found: dict[str, tuple[str, Write]] = {}
    for extensions, subject, function in WRITERS:
        for extension in extensions.split() if subjects is None or subject in subjects else ():
            found.setdefault(extension, (subject, function))
    return found


def check_path(path: PathLike, subjects: Container[str] | None = None) -> None:
    """Refuse, before any work, a path that no result, or none of these subjects, could be written to."""
    if Path(path).suffix.lower() not in (known := _writers(subjects)):
        raise GraphbuildError(f"cannot write {os.fspath(path)}: here the extension must be one of {', '.join(known)}")
    check_destination(path)


def check_layout(layout: object, paths: Sequence[PathLike]) -> None:
    if layout is not None and not any(Path(path).suffix.lower() in _writers(["picture"]) for path in paths):
        raise GraphbuildError("a layout is for pictures; write one, such as tree.svg, or leave the layout out")


def write(view: View, paths: Sequence[PathLike]) -> None:
    """Write all the files or none."""

    def pieces(path: PathLike) -> Iterator[str | bytes]:
        subject, function = _writers(subjects)[Path(path).suffix.lower()]
        with located(f"cannot write {os.fspath(path)}"):
            yield from function(subjects[subject]())

    if paths:
        subjects = _subjects(view)
        for path in paths:
            check_path(path, subjects)
        write_all([(path, pieces(path)) for path in paths])


def write_result(result: Result, path: PathLike, window: dict[str, Any]) -> None:
    check_layout(window.get("layout"), [path])
    write(View(result, **window), [path])
