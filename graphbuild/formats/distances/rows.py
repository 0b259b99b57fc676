"""What all formats of distances share: reading rows of numbers, and filling a matrix from a triangle."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import accumulate, combinations
from typing import Any

import numpy as np

from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import DECIMAL, GROUPED, MINUS_SIGNS, Array, ambiguous_mark, exact
from graphbuild.formats.distances.decimals import plain_decimals
from graphbuild.formats.format import Document
from graphbuild.trees.distances import GIVE_SIMILARITY, DistanceMatrix

MISSING = {"", "-", "--", "?", "*", ".", "na", "n/a", "#n/a", "nan", "-nan", "n/c", "none", "null"}
LAYOUTS = ("square", "lower", "lower with diagonal", "upper", "upper with diagonal")

IDENTITY = re.compile(
    r"(?i)(?<![a-z])(?:(?:fast|ortho|g)?a[na]i[bmu]?|pid|d?ddh|pocp)(?![a-z])|ident(?!if)|(?<!dis)similar|correlation"
)
_NUMBER = re.compile(rf"[-+]?{DECIMAL}(?:/[0-9]+)?")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch((text if text.isascii() else text.translate(MINUS_SIGNS)).replace(",", ".", 1)) is not None


def columns_of(layout: str, i: int, n: int) -> range:
    """The columns that row i holds."""
    diagonal = layout.endswith("diagonal")
    return range(n) if layout == "square" else range(i + diagonal) if "lower" in layout else range(i + 1 - diagonal, n)


class Numbers:
    """Reads the numbers of one file, which must agree on the decimal mark."""

    def __init__(self, document: Document, points_may_group: bool = False) -> None:
        self._exactly, self.similarity, self._points_may_group = document.exact, document.similarity, points_may_group
        self._grouped: str | None = None  # a number such as 1.234, while no other has a point
        self._doubtful: str | None = None  # a number such as 1,234
        self._has_comma = self._has_point = False
        self.title = ""  # what the file calls its numbers

    def plain_row(self, text: str, delimiter: str = " ") -> Array | None:
        """A short cut to ``row`` for a long line that holds nothing unusual."""
        values = None if self._exactly else plain_decimals(text, delimiter)
        if values is None or values.max() >= 2**53:
            return None
        self._see_points(text)
        return values

    def row(self, cells: Sequence[str]) -> Array:
        """Floats, or exact numbers where floats would not do. NaN is a missing value."""
        if not self._exactly:
            with suppress(ValueError):
                values = np.array(cells, dtype=np.float64)
                if not (np.abs(values) >= 2**53).any():
                    self._see_points(" ".join(cells))
                    return values
        numbers = list(map(self._number, cells))
        fits = (x != x or (abs(x) < 2**53 and "/" not in cell) for x, cell in zip(numbers, cells, strict=True))
        is_plain = not self._exactly and all(fits)
        return np.array(numbers, dtype=np.float64 if is_plain else object)

    def _see_points(self, text: str) -> None:
        if "." in text:
            self._has_point = True
            if self._points_may_group:
                grouped = re.findall(rf"(?<![0-9.]){GROUPED}(?![0-9eE])", text)
                self._points_may_group = len(grouped) == text.count(".")
                self._grouped = grouped[0] if self._points_may_group else None

    def _number(self, cell: str) -> Any:
        if (cell := cell.strip()).lower() in MISSING:
            return math.nan
        self._see_points(cell)
        if "," in cell and is_number(cell):
            if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", cell):
                self._doubtful = self._doubtful or cell
            else:
                self._has_comma = True
            cell = cell.replace(",", ".")
        return exact(cell)

    def check_marks(self) -> None:
        if self._doubtful and (self._has_point or not self._has_comma):
            raise ambiguous_mark(self._doubtful)
        if self._grouped:
            raise ambiguous_mark(self._grouped)
        if self._has_comma and self._has_point:
            raise GraphbuildError("the numbers mix points and commas, so either may be the decimal mark; use points")


class Table:
    """A distance matrix in the making."""

    def __init__(self, n: int, numbers: Numbers, layout: str = "square") -> None:
        check_limit("taxa", n, "there are {} taxa")
        self.n, self.numbers, self.layout = n, numbers, layout

    @cached_property
    def values(self) -> Array:
        """Not made for a layout that fails at its first row."""
        return np.full((self.n, self.n), math.nan)

    def columns(self, i: int) -> range:
        return columns_of(self.layout, i, self.n)

    def misfit(self, i: int, count: int) -> GraphbuildError:
        row = f"row {i + 1} of a {self.layout} matrix of {self.n} taxa"
        return GraphbuildError(f"it has {count} distances, but {row} has {len(self.columns(i))}")

    def put_row(self, i: int, row: Array) -> None:
        """Where the layout has it."""
        if len(row) != len(self.columns(i)):
            raise self.misfit(i, len(row))
        self.put(i, self.columns(i), row)

    def put(self, i: Any, columns: Any, row: Array) -> None:
        if row.dtype == object and self.values.dtype != object:
            check_memory(self.values.size, 200, "exact distances", "give decimals, without --exact")
            self.values = self.values.astype(object)
        self.values[i, slice(columns.start, columns.stop) if isinstance(columns, range) else columns] = row

    def finished(self, labels: Sequence[str], mirror: bool = False) -> DistanceMatrix:
        """In a triangle, or with ``mirror``, a missing entry takes the value across the diagonal."""
        values, n, numbers = self.values, self.n, self.numbers
        numbers.check_marks()
        if numbers.similarity is None:
            if (values.diagonal() != values.diagonal()).all():
                _suspect_identities(values, labels, numbers.title)
            _suspect_no_match(values, labels)
        in_percent = numbers.similarity and any((row[row == row] > 1).any() for row in values)
        for i in range(n):
            if values[i, i] != values[i, i]:
                values[i, i] = 100 if in_percent else 1 if numbers.similarity else 0
            if mirror or self.layout != "square" or numbers.similarity:
                row = values[i]
                row[row != row] = values[:, i][row != row]
        if values.dtype == object:  # its floats came from short decimals
            values = np.array([[exact(x) if type(x) is float and x == x else x for x in row] for row in values], object)
        elif all((row == np.floor(row)).all() for row in values):
            floats, values = values, values.view(np.int64)
            for i in range(n):  # in place
                values[i] = floats[i].astype(np.int64)
        return DistanceMatrix._borrowed(values, labels, bool(numbers.similarity), in_place=True)


def _are_files(labels: Sequence[str]) -> bool:
    return all(re.search(r"(?i)\.(?:fn?a|fas|fasta|fsa|fq|fastq)(?:\.gz)?$", label) for label in labels)


def _suspect_identities(values: Array, labels: Sequence[str], title: str) -> None:
    """A triangle of ANI has no diagonal to give it away, but FastANI and skani report nothing far below 80."""
    if re.search("(?i)dist|dissim|diver|differ|1 *- *[a-z]", title):
        return
    if IDENTITY.search(title):
        raise GraphbuildError(f"the heading says {quoted(title)}; {GIVE_SIMILARITY}")
    some = values[:: len(values) // 64 + 1]
    some = some[some == some]
    some = some[some > 0]
    for low, high in ((70, 100), (0.7, 1)) if some.size >= 3 or (some.size and _are_files(labels)) else ():
        if low <= some.min() < high and some.max() <= high:
            raise GraphbuildError(f"there is no diagonal, and all values lie from {low} to {high}; {GIVE_SIMILARITY}")
        if len(labels) > 3 and high / 5 <= some.min() and some.max() <= high and _is_upside_down(values, high):
            raise GraphbuildError(f"there is no diagonal, and as identities the values fit a tree; {GIVE_SIMILARITY}")


def _is_upside_down(values: Array, full: int) -> bool:
    """Of the three sums of a quartet, the two largest agree for distances, but the two smallest for identities."""
    step = len(values) // 10 + 1
    D = np.fmax(some := values[::step, ::step].astype(float), some.T)
    a, b, c, d = np.array(list(combinations(range(len(D)), 4))).T
    low, middle, high = np.sort([D[a, b] + D[c, d], D[a, c] + D[b, d], D[a, d] + D[b, c]], axis=0).mean(axis=1)
    return bool(high - middle > max(3 * (middle - low), full / 50))


def _suspect_no_match(values: Array, labels: Sequence[str]) -> None:
    """Mash writes 1 for genomes that share no hash. One shared hash gives far less."""
    if _are_files(labels) and (values == 1).any():
        others = values[(values == values) & (values != 1)]
        if others.size and 0 < others.max() < 0.5:
            raise no_match(*(labels[k] for k in np.argwhere(values == 1)[0]))


def no_match(a: str, b: str) -> GraphbuildError:
    return GraphbuildError(
        f"the distance 1 from {quoted(a)} to {quoted(b)} is what Mash writes for no match; leave one of them out, "
        "use a larger sketch, or give --no-similarity to take it as it is"
    )


def from_stream(labels: Sequence[str], cells: Sequence[str], layout: str, document: Document) -> DistanceMatrix:
    """From all the numbers in one run."""
    table = Table(len(labels), Numbers(document), layout)
    table.numbers.title = "distances"  # in NEXUS and MEGA
    starts = [0, *accumulate(len(table.columns(i)) for i in range(table.n))]
    if len(cells) != starts[-1]:
        raise GraphbuildError(
            f"{table.n} taxa in the layout '{layout}' take {starts[-1]} distances, but there are {len(cells)}"
        )
    for i, label in enumerate(labels):
        with located(f"the row of {quoted(label)}"):
            table.put_row(i, table.numbers.row(cells[starts[i] : starts[i + 1]]))
    return table.finished(labels)
