"""Distances in CSV and TSV: as a matrix, square or triangular, or as one pair a line."""

import csv
import re
from collections.abc import Sequence

import numpy as np

from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array
from graphbuild.core.progress import tracked
from graphbuild.io.distance_rows import LAYOUTS, MISSING, Numbers, Table, columns_of, is_number
from graphbuild.io.exports import FORMULA
from graphbuild.io.phylip import Line
from graphbuild.notation.grids import read_labels
from graphbuild.trees.distances import DistanceMatrix, check_same_taxa

_MOST_TITLE_LINES = 12


class _Sheet:
    """The lines of a table. Their cells are cut on request, since a large table has too many to hold."""

    def __init__(self, lines: Sequence[Line]) -> None:
        joined: list[Line] = []
        for number, line in lines:  # a quoted cell may hold a line break
            if joined and joined[-1][1].count('"') % 2 and re.search(r'(?:^|[,;\t])"[^"]*(?:""[^"]*)*$', joined[-1][1]):
                joined[-1] = joined[-1][0], joined[-1][1] + "\n" + line
            else:
                joined.append((number, line))
        self.lines = [(number, line) for number, line in joined if line.strip(',;\t "')]
        sample = [re.sub(r'"[^"]*"', "", line[:2000]).strip(" ") for _, line in self.lines[-20:]]
        self._delimiter = next((d for d in "\t;," if 2 * sum(d in line for line in sample) > len(sample) - 1), " ")
        if self._delimiter == "," and all(re.fullmatch(r"\S+(?:\s+[0-9]+(?:,[0-9]+)?)+", line) for line in sample[-2:]):
            self._delimiter = " "  # the commas are decimal marks
        self._margin = 0
        while self.lines and all(line.startswith(self._delimiter * (self._margin + 1)) for _, line in self.lines):
            self._margin += 1

    def cells(self, k: int, most: int = -1) -> list[str]:
        """The cells of line k, without empty ones at the end. With ``most``, only the first are right."""
        number, line = self.lines[k]
        line = line[self._margin :]
        if '"' in line:
            try:
                line = line.strip() if self._delimiter == " " else line
                cells = next(csv.reader([line], delimiter=self._delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise GraphbuildError(f"line {number}: {error}") from None
        else:
            cells = line.split(None if self._delimiter == " " else self._delimiter, most)
        while cells and not cells[-1].strip():
            cells.pop()
        return cells or [""]

    def row(self, k: int, numbers: Numbers, has_name: bool = True) -> Array:
        """The numbers of line k."""
        text = self.lines[k][1][self._margin :].lstrip(" ")
        name, _, rest = text.partition(self._delimiter) if has_name else ("", "", text)
        is_whole = name.count('"') % 2 == 0 and (self._delimiter != " " or "\t" not in name)
        values = numbers.plain_row(rest.rstrip(self._delimiter), self._delimiter) if is_whole else None
        return numbers.row(self.cells(k)[has_name:]) if values is None else values

    def place(self, k: int) -> str:
        return f"line {self.lines[k][0]}"


def _name(cell: str) -> str:
    """A label, without the apostrophe that keeps a spreadsheet from running it."""
    cell = cell.strip()
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def _is_value(cell: str) -> bool:
    return is_number(cell.strip()) or cell.strip().lower() in MISSING


def table_distances(lines: Sequence[Line], exactly: bool) -> DistanceMatrix:
    sheet, numbers = _Sheet(lines), Numbers(exactly)
    count = len(sheet.lines)
    top = [sheet.cells(k) for k in range(min(count, _MOST_TITLE_LINES))]
    start = next((k for k, cells in enumerate(top) if any(is_number(c.strip()) for c in cells[1:])), None)
    if start is None:
        raise GraphbuildError("no distances are found; we read PHYLIP, CSV, TSV, NEXUS, MEGA and FASTA")
    firsts = [_name(sheet.cells(k, 1)[0]) for k in range(count)]
    if _has_pairs(sheet, start, firsts):
        return _pairs(sheet, start, numbers)
    # By symmetry, the first row of a matrix without names looks like a header of its first column.
    is_bare = _is_zero(firsts[start]) and all(map(is_number, firsts[start:]))
    for k in range(min(start + (not is_bare), count - 1)):
        names, below = list(map(_name, top[k])), firsts[k + 1 :]
        if (
            len(names) >= max(len(below) - 1, 2)
            and all(below)
            and (not names[0] or 2 * sum(name in set(names) for name in below[:20]) > len(below[:20]))
        ):
            widest = max(len(sheet.cells(k + 1)), len(sheet.cells(count - 1)))
            has_corner = not names[0] or (names[0] not in below and widest <= len(names))
            return _headed(sheet, k + 1, names[has_corner:], below, numbers)
    return _headless(sheet, start, firsts, numbers)


def _is_zero(cell: str) -> bool:
    return re.fullmatch(r"\s*-?0[0.,]*(?:[eE][-+]?0+)?\s*", cell) is not None


def _has_pairs(sheet: _Sheet, start: int, firsts: list[str]) -> bool:
    """A line of snp-dists has three cells and one of Mash five, of which the first two are names."""
    rows = [sheet.cells(k) for k in range(start, min(start + 10, len(firsts)))]
    if len(rows[0]) < 3 or not all(len(cells) > 1 and cells[0].strip() for cells in rows):
        return False
    if not all(_is_value(cells[1]) for cells in rows):
        return 2 * sum(_is_value(cells[1]) for cells in rows) < len(rows) or len(set(firsts)) < len(firsts)
    # With numbers as names, only the shape or a diagonal of zeros tells a matrix from pairs.
    width = len(rows[0])
    if width not in (3, 5) or any(len(cells) != width for cells in rows):
        return False
    bare, named = rows[-width:], [cells[1:] for cells in rows[1 - width :]]
    has_diagonal = any(all(_is_zero(cells[i]) for i, cells in enumerate(block)) for block in (bare, named))
    return len(rows) > width + 1 or (len(rows) >= 3 and not has_diagonal and all(map(is_number, firsts[start:])))


def _pairs(sheet: _Sheet, start: int, numbers: Numbers) -> DistanceMatrix:
    ids: dict[str, int] = {}
    ends, texts = list[int](), list[str]()
    for k in tracked(range(start, len(sheet.lines)), "pairs", len(sheet.lines) - start):
        a, b, cell, *_ = *sheet.cells(k), "", ""
        if not (a.strip() and b.strip() and _is_value(cell)):
            raise GraphbuildError(f"{sheet.place(k)}: it must have two names and then a distance")
        ends += ids.setdefault(_name(a), len(ids)), ids.setdefault(_name(b), len(ids))
        texts.append(cell)
    (i, j), values, labels = np.array(ends).reshape(-1, 2).T, numbers.row(texts), list(ids)
    table = Table(len(ids))
    table.put(i, j, values)
    for k in np.flatnonzero(table.values[i, j] != values)[:1]:
        fault = "is missing" if values[k] != values[k] else "has two different values"
        raise GraphbuildError(
            f"{sheet.place(start + k)}: the distance from {quoted(labels[i[k]])} to {quoted(labels[j[k]])} {fault}"
        )
    return table.finished(labels, numbers, mirror=True)


def _headed(sheet: _Sheet, start: int, header: list[str], rows: list[str], numbers: Numbers) -> DistanceMatrix:
    """Each cell is known by the names of its row and its column."""
    for names, where in ((header, "the header"), (rows, "the first column")):
        with located(where):
            read_labels(names, len(names), "t")
    labels = header if set(rows) <= set(header) else rows
    if rows[:-1] == header[1:] and set(rows) != set(header):  # a lower triangle needs no first row or last column
        labels = header[:1] + rows
    elif rows[1:] == header[:-1] and set(rows) != set(header):
        labels = rows + header[-1:]
    elif rows not in (header[1:], header[:-1]) and header not in (rows[1:], rows[:-1]):
        check_same_taxa(header, rows, ("the header", "the first column"))
    place, table = {label: i for i, label in enumerate(labels)}, Table(len(labels))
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
    return _finished(table, labels, numbers)


def _finished(table: Table, labels: list[str], numbers: Numbers) -> DistanceMatrix:
    """A triangle gives no pair twice. In anything else a gap is a missing distance."""
    known = table.values == table.values
    np.fill_diagonal(known, False)
    return table.finished(labels, numbers, mirror=not (known & known.T).any())


def _headless(sheet: _Sheet, start: int, firsts: list[str], numbers: Numbers) -> DistanceMatrix:
    """Names stand only on the left, or only on top, or nowhere."""
    count = len(sheet.lines)
    if (
        start
        and len(sheet.cells(start - 1)) == 1
        and len(sheet.cells(start)) == 2
        and sheet.cells(start)[1].strip(" 0.,")
    ):
        start -= 1  # the first row of a lower triangle has a name or a zero alone
    elif start and is_number(firsts[start - 1]):
        start -= 1
    elif len(sheet.cells(start)) == count - start - 1 and all(map(is_number, firsts[start:])):
        start += 1  # a header of numbers
    n = count - start
    check_limit("taxa", n, "there are {} rows")
    has_names = not all(map(_is_value, firsts[start:])) or len(sheet.cells(count - 1)) == n + 1
    above = list(map(_name, sheet.cells(start - 1))) if start else []
    if has_names and len(above) in (n, n + 1) and n > 1:
        check_same_taxa(above[-n:], firsts[start:], ("the header", "the first column"))
    labels = firsts[start:] if has_names else above if len(above) == n else list(read_labels(None, n, "t"))
    rows = []
    for k in tracked(range(start, count), "rows", n):
        with located(sheet.place(k)):
            rows.append(sheet.row(k, numbers, has_names))

    def misfits(layout: str) -> list[int]:
        return [i for i, row in enumerate(rows) if len(row) != len(columns_of(layout, i, n))]

    layout = min(LAYOUTS, key=lambda layout: len(misfits(layout)))
    table = Table(n)
    for i, row in enumerate(rows):
        columns = columns_of(layout, i, n)
        if len(row) != len(columns) and (len(row) or layout != "square" or i < n - 1):
            raise GraphbuildError(
                f"{sheet.place(start + i)} ({quoted(labels[i])}): it has {len(row)} distances, "
                f"but row {i + 1} of a {layout} matrix of {n} taxa has {len(columns)}"
            )
        table.put(i, columns[: len(row)], row)
    return _finished(table, labels, numbers)
