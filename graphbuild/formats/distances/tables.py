"""Distances in CSV and TSV: finding the header, reading a square or triangular matrix, and writing one."""

import re
from collections.abc import Iterator

import numpy as np

from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.progress import tracked
from graphbuild.core.quoting import as_text, csv_lines
from graphbuild.formats.distances.pairs import VALUE_HEADING, pair_columns, pair_distances
from graphbuild.formats.distances.printed import unwrapped, without_indices
from graphbuild.formats.distances.rows import LAYOUTS, Numbers, Table, columns_of, is_number
from graphbuild.formats.distances.sheet import Sheet, cell_name, has_full_diagonal, is_value, is_zero
from graphbuild.formats.distances.writing import text_rows
from graphbuild.formats.format import Document
from graphbuild.notation.grids import read_labels
from graphbuild.notation.tables import SUMMARY
from graphbuild.trees.distances import DistanceMatrix, check_same_taxa
from graphbuild.trees.labels import spelled_as

_MOST_TITLE_LINES = 12


def read(document: Document) -> DistanceMatrix:
    lines = without_indices(document.text) or unwrapped(document.lines) or document.lines
    if all(re.match(rf"\s*{k}: +\S", line) for k, (_, line) in enumerate(lines, 1)):  # Clustal numbers its identities
        lines = [(number, line.partition(":")[2].strip()) for number, line in lines]
    # MEGA puts a caption below the table.
    caption = next((k for k, (_, line) in enumerate(lines) if k > 1 and re.match(r'"?Table\. ', line)), None)
    sheet = Sheet(lines[:caption])
    numbers = Numbers(document, points_may_group=sheet.delimiter == ";")
    count = len(sheet.lines)
    top = [sheet.cells(k) for k in range(min(count, _MOST_TITLE_LINES))]
    start = next((k for k, cells in enumerate(top) if any(is_number(c.strip()) for c in cells[1:])), None)
    if start is None:
        start = next((k for k, cells in enumerate(top[:-1], 1) if VALUE_HEADING.fullmatch(cell_name(cells[0]))), None)
    if start is None:
        raise GraphbuildError(
            "no distances are found; we read PHYLIP, CSV, TSV, NEXUS, MEGA, PLINK, FASTA, Clustal and others"
        )
    firsts = [cell_name(sheet.cells(k, 1)[0]) for k in range(count)]
    if columns := pair_columns(sheet, start, firsts, document.similarity):
        return pair_distances(sheet, start, columns, numbers)
    # By symmetry, the first row of a matrix without names looks like a header of its first column.
    is_bare = (is_zero(firsts[start]) or has_full_diagonal(top[start:])) and all(map(is_number, firsts[start:]))
    for k in range(min(start + (not is_bare), count - 1)):
        names, below = list(map(cell_name, top[k])), firsts[k + 1 :]
        if len(names) < max(len(below) - 1, 2) or not all(below):
            continue
        names = spelled_as(names, below)
        if _is_made_by_r(names, below) and set(names[-len(below) :]) != set(below):
            names[-len(below) :] = below
        if not names[0] or 2 * sum(name in set(names) for name in below[:20]) > len(below[:20]):
            widest = max(len(sheet.cells(k + 1)), len(sheet.cells(count - 1)))
            has_corner = not names[0] or (names[0] not in below and widest <= len(names))
            numbers.title = " ".join([cells[0] for cells in top[:k]] + names[:has_corner]).strip()
            return _headed(sheet, k + 1, names[has_corner:], below, numbers)
    return _headless(sheet, start, firsts, numbers)


def _is_made_by_r(header: list[str], rows: list[str]) -> bool:
    """Whether the header is what R makes of the names of the rows, or its V1, V2, ..."""
    plain = [re.sub(r"[^\w.]", ".", name if name[0].isalpha() else "X" + name) for name in rows]
    return header[-len(rows) :] in (plain, [f"V{i + 1}" for i in range(len(rows))])


def _headed(sheet: Sheet, start: int, header: list[str], rows: list[str], numbers: Numbers) -> DistanceMatrix:
    """Each cell is known by the names of its row and its column."""
    for names, where in ((header, "the header"), (rows, "the first column")):
        with located(where):
            read_labels(names, len(names), "t")
    if rows[-1] not in header and SUMMARY.fullmatch(rows[-1].lower()):
        last = sheet.place(start + len(rows) - 1)
        raise GraphbuildError(f"{last}: {quoted(rows[-1])} may be a taxon or a summary; rename or delete it")
    labels = header if set(rows) <= set(header) else rows
    if rows[:-1] == header[1:] and set(rows) != set(header):  # a lower triangle needs no first row or last column
        labels = header[:1] + rows
    elif rows[1:] == header[:-1] and set(rows) != set(header):
        labels = rows + header[-1:]
    elif rows not in (header[1:], header[:-1]) and header not in (rows[1:], rows[:-1]):
        check_same_taxa(header, rows, ("the header", "the first column"))
    place, table = {label: i for i, label in enumerate(labels)}, Table(len(labels), numbers)
    columns = np.array([place[name] for name in header])
    # The rows of an upper triangle may be pushed to the left.
    in_order = len(rows) > 1 and [place[name] for name in rows] == list(range(len(rows)))
    is_pushed = in_order and all(len(sheet.cells(start + k)) == len(sheet.cells(start)) - k for k in (1, len(rows) - 1))
    for k, name in enumerate(tracked(rows, "rows", len(rows))):
        with located(f"{sheet.place(start + k)} ({quoted(name)})"):
            row = sheet.row(start + k, numbers)
            if len(row) > len(header):
                raise GraphbuildError(f"it has {len(row)} distances, but the header has {len(header)} names")
        table.put(place[name], columns[len(header) - len(row) :] if is_pushed else columns[: len(row)], row)
    return _finished(table, labels)


def _finished(table: Table, labels: list[str]) -> DistanceMatrix:
    """A triangle gives no pair twice. In anything else a gap is a missing distance."""
    sides = ((table.values[i, :i], table.values[:i, i]) for i in range(table.n))
    is_twice = (((row == row) & (column == column)).any() for row, column in sides)
    return table.finished(labels, mirror=not any(is_twice))


def _headless(sheet: Sheet, start: int, firsts: list[str], numbers: Numbers) -> DistanceMatrix:
    """Names stand only on the left, or only on top, or nowhere."""
    count, top = len(sheet.lines), sheet.cells(start)
    begins_triangle = start and len(sheet.cells(start - 1)) == 1 and len(top) == 2 and top[1].strip(" 0.,")
    if begins_triangle or (start and is_number(firsts[start - 1])):
        start -= 1  # the first row of a lower triangle has a name or a zero alone
    elif len(top) == count - start - 1 and all(map(is_number, firsts[start:])):
        start += 1  # a header of numbers
    n = count - start
    has_names = not all(map(is_value, firsts[start:])) or len(sheet.cells(count - 1)) == n + 1
    above = list(map(cell_name, sheet.cells(start - 1))) if start else []
    if has_names and len(above) in (n, n + 1) and n > 1:
        check_same_taxa(above[-n:], firsts[start:], ("the header", "the first column"))
    labels = firsts[start:] if has_names else above if len(above) == n else list(read_labels(None, n, "t"))
    counts = [len(sheet.cells(k)) - has_names for k in range(start, count)[:20]]
    layout = min(LAYOUTS, key=lambda layout: sum(x != len(columns_of(layout, i, n)) for i, x in enumerate(counts)))
    table = Table(n, numbers, layout)
    for i, label in enumerate(tracked(labels, "rows", n)):
        with located(f"{sheet.place(start + i)} ({quoted(label)})"):
            row = sheet.row(start + i, numbers, has_names)
            if len(row) or (layout, i) != ("square", n - 1):  # an upper triangle with blanks ends in an empty row
                table.put_row(i, row)
    return _finished(table, labels)


def distance_table(D: DistanceMatrix, delimiter: str) -> Iterator[str]:
    labels = list(map(as_text, D.labels))
    yield from csv_lines([["", *labels]], delimiter)
    has_gaps = not D.is_exact and np.isnan(D._numerators.max())  # which alone may have made floats of whole numbers
    starts = csv_lines(([label, ""] for label in labels), delimiter)
    for start, row in zip(starts, text_rows(D, delimiter), strict=True):
        yield start[:-1] + (re.sub(r"\.0\b", "", row) if has_gaps else row) + "\n"
