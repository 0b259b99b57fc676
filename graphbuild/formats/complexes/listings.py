"""Lists of the vertices, edges, facets or cells of a complex, piece by piece: as files of their own, or as parts."""

import io
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.complexes.multigraph import Multigraph
from graphbuild.complexes.vertices import Columns, escaped
from graphbuild.core.errors import warn
from graphbuild.core.numbers import Array
from graphbuild.core.progress import progress, tracked
from graphbuild.core.quoting import as_text, csv_lines
from graphbuild.formats.format import HEAD
from graphbuild.formats.text import json_text

if TYPE_CHECKING:
    from graphbuild.tropical.polytropes.polytrope import Cells

CHUNK = 4096


def vertex_chunks(X: FlagComplex | Multigraph) -> Iterator[tuple[range, Columns]]:
    with progress("vertices", len(X)) as report:
        for start in range(0, max(len(X), 1), CHUNK):
            ids = range(start, min(start + CHUNK, len(X)))
            yield ids, X._vertex_set.columns(np.array(ids, dtype=np.int64))
            report(ids.stop)


def formatted_rows(rows: Array, template: str) -> Iterator[str]:
    for start in range(0, len(rows), CHUNK):
        some = rows[start : start + CHUNK]
        yield template * len(some) % tuple(some.ravel().tolist())


def json_lines(texts: Iterable[str]) -> Iterator[str]:
    """A list in JSON, in which each item starts a line."""
    yield "["
    yield from (",\n"[i == 0 :] + text for i, text in enumerate(texts))
    yield "]"


def json_rows(arrays: Iterable[Array]) -> Iterator[str]:
    pieces = (piece for rows in arrays for piece in formatted_rows(rows, f"[{', '.join(['%d'] * rows.shape[1])}],\n"))
    return json_lines(piece.removesuffix(",\n") for piece in pieces)


def vertex_table(X: FlagComplex) -> Iterator[str]:
    for ids, columns in vertex_chunks(X):
        rows = zip(map(X._vertex_set.name, ids), *columns.values(), strict=True)
        heading = [] if ids.start else [("id", *escaped(columns, "id"))]
        yield from csv_lines(map(as_text, row) for row in [*heading, *rows])


def _nameless(X: FlagComplex) -> FlagComplex:
    """For a format that knows the vertices by their numbers alone."""
    if (names := X._vertex_set.names) is not None and list(names) != list(map(str, range(len(names)))):
        warn("lists of edges or facets hold no names: they number the vertices anew, in the order of .csv")
    return X


def edge_list(X: FlagComplex) -> Iterator[str]:
    return formatted_rows(_nameless(X).edges(), "%d %d\n")


def matrix_market(X: FlagComplex) -> Iterator[str]:
    yield f"%%MatrixMarket matrix coordinate pattern symmetric\n{len(X)} {len(X)} {len(X.edges())}\n"
    yield from formatted_rows(_nameless(X).edges()[:, ::-1] + 1, "%d %d\n")


def sparse_archive(X: FlagComplex) -> Iterator[bytes]:
    from scipy.sparse import save_npz

    save_npz(buffer := io.BytesIO(), _nameless(X).to_sparse())
    yield buffer.getvalue()


def facet_list(X: FlagComplex) -> Iterator[str]:
    for rows in _nameless(X).facets().arrays.values():
        yield from formatted_rows(rows, " ".join(["%d"] * rows.shape[1]) + "\n")


def polymake_file(X: FlagComplex) -> Iterator[str]:
    yield '{"_ns": {"polymake": ["https://polymake.org", "4.6"]}, "_type": "topaz::SimplicialComplex", "FACETS": '
    yield from json_rows(_nameless(X).facets().arrays.values())
    yield "}\n"


def cells_json(cells: "Cells") -> Iterator[str]:
    yield json_text({**HEAD, **cells._heading(), "cell_f_vector": cells.f_vector()})[:-1] + ',\n"cells": '
    yield from json_lines(json_text(cell.facts()) for cell in tracked(cells, "cells", len(cells)))
    yield "}\n"
