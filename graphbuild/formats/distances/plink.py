"""PLINK's distances: a square or a lower triangle of bare numbers, with the names in a file beside it."""

import os
import re
from collections.abc import Sequence

import numpy as np

from graphbuild.core.errors import GraphbuildError, located
from graphbuild.core.progress import tracked
from graphbuild.formats.distances.rows import Numbers, Table
from graphbuild.formats.distances.sheet import has_full_diagonal, is_value, is_zero
from graphbuild.formats.format import Document
from graphbuild.formats.text import Input, reading
from graphbuild.notation.grids import read_labels
from graphbuild.trees.distances import DistanceMatrix

_SAMPLE = 12  # rows


def names_beside(path: Input, encoding: str | None) -> list[str] | None:
    """The individuals in x.dist.id, for the file x.dist. If two have one name, all get that of their family."""
    own = os.fspath(path) if isinstance(path, str | os.PathLike) else ""
    stem = re.fullmatch(r"(?s)(.*\.(?:dist|mdist|mibs))(?:\.gz|\.bz2|\.xz)?", own)
    if not stem or not os.path.isfile(stem[1] + ".id"):
        return None
    with reading(stem[1] + ".id", encoding) as text:
        rows = [line.split()[:2] for line in text.split("\n") if line.strip() and not re.match(r"#?[FI]ID\b", line)]
        names = [row[-1] for row in rows]
        return list(read_labels(names if len(set(names)) == len(rows) else list(map("_".join, rows)), len(rows), "t"))


def is_bare(document: Document) -> bool:
    """A square without a file of names is left to the reader of tables."""
    count, names = len(document.lines), document.names
    if not count or (len(document.lines[0][1].split(None, 1)) > 1 and names is None):
        return False
    rows = [line.split() for _, line in document.lines[:_SAMPLE]]
    if not all(is_value(cell) and "," not in cell for cells in rows for cell in cells[:_SAMPLE]):
        return False
    is_triangle = all(len(cells) == i for i, cells in enumerate(rows, 1))
    if names is not None and len(names) == count + is_triangle:
        return is_triangle or all(len(cells) == count for cells in rows)
    if is_triangle and _has_ones(document):
        return True
    has_diagonal = all(is_zero(cells[-1]) for cells in rows[1:]) or has_full_diagonal(rows)
    return is_triangle and not has_diagonal and rows[0] != [str(count - 1)] and not _may_be_names(rows)


def _has_ones(document: Document) -> bool:
    """A triangle of identities, unlike one of distances, has its diagonal."""
    is_whole = document.names is not None and len(document.names) == len(document.lines)
    return is_whole and all(line.split()[-1] == "1" for _, line in document.lines[:_SAMPLE])


def _may_be_names(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first column counts up, or is whole where no other number is."""
    firsts = [cells[0] for cells in rows]
    if not all(re.fullmatch("[0-9]{1,18}", cell) for cell in firsts) or len(set(firsts)) < len(firsts):
        return False
    counts_up = all(int(cell) == int(firsts[0]) + i for i, cell in enumerate(firsts))
    return counts_up or not any(cell.isdigit() for cells in rows for cell in cells[1:])


def read(document: Document) -> DistanceMatrix:
    is_square, lines, numbers = len(document.first_line.split()) > 1, document.lines, Numbers(document)
    layout = "square" if is_square else "lower with diagonal" if _has_ones(document) else "lower"
    table = Table(n := len(lines) + (layout == "lower"), numbers, layout)
    for i, (number, line) in enumerate(tracked(lines, "rows", len(lines)), n - len(lines)):
        with located(f"line {number}"):
            table.put_row(i, numbers.row(line.split()) if (plain := numbers.plain_row(line)) is None else plain)
    # PLINK's shape square0 has zeros above the diagonal.
    is_padded = is_square and not any(table.values[i, i + 1 :].any() for i in range(n))
    for i in range(n if is_padded else 0):
        table.values[i, i + 1 :] = np.nan
    if document.names is not None and len(document.names) != n:
        raise GraphbuildError(f"it has {n} taxa, but {len(document.names)} names are given, in an .id file or a job")
    return table.finished(read_labels(document.names, n, "t"), mirror=is_padded)
