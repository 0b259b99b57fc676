"""Tropical points and inequalities, written as the text or JSON that we read."""

from collections.abc import Iterable, Iterator

from graphbuild.core.numbers import number_text
from graphbuild.formats.format import VERSION
from graphbuild.formats.text import json_text
from graphbuild.tropical.points import Point
from graphbuild.tropical.polytopes.halfspaces import Halfspaces
from graphbuild.tropical.polytopes.polytope import TropicalPolytope

_REMARK = {"min": [], "max": ["# convention: max\n"]}


def rows_text(rows: Iterable[Point]) -> Iterator[str]:
    return (" ".join(map(number_text, row)) + "\n" for row in rows)


def halfspaces_text(H: Halfspaces) -> list[str]:
    return [*_REMARK[H.convention], "A:\n", *rows_text(H.A), "\nB:\n", *rows_text(H.B)]


def halfspaces_json(H: Halfspaces) -> Iterator[str]:
    yield json_text({"format_version": VERSION, "convention": H.convention})[:-1]
    for name, rows in (("A", H.A), ("B", H.B)):
        yield f',\n"{name}": [\n  ' + ",\n  ".join(map(json_text, rows)) + "\n]"
    yield "}\n"


def points_text(P: TropicalPolytope) -> list[str]:
    return [*_REMARK[P.convention], *rows_text(P.generators)]
