"""Distances given as one pair a line."""

import re
from functools import cache
from operator import itemgetter
from unicodedata import normalize

import numpy as np

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import check_memory
from graphbuild.core.progress import tracked
from graphbuild.formats.distances.rows import IDENTITY, Numbers, Table, is_number, no_match
from graphbuild.formats.distances.sheet import Sheet, cell_name, has_full_diagonal, is_value, is_zero
from graphbuild.trees.distances import GIVE_SIMILARITY, DistanceMatrix

VALUE_HEADING = re.compile("(?i)dist(?:ance)?|ani|identity|similarity")
_DISTANCE = re.compile("(?i)dist")


def pair_columns(sheet: Sheet, start: int, firsts: list[str], similarity: bool | None) -> tuple[int, int, int] | None:
    """The columns of the two names and of the distance, or None if the table is a matrix."""
    header = list(map(cell_name, sheet.cells(start - 1))) if start else []
    # R and pandas number the lines, under an empty heading.
    is_numbered = len(header) == 4 and not header[0] and all(map(is_number, firsts[start:]))
    is_numbered = is_numbered and (len(firsts) - start > 3 or not is_value(sheet.cells(start)[1]))
    is_said = any(VALUE_HEADING.fullmatch(name) and name not in firsts for name in header[2:])
    if len(header) == 3 and any(map(VALUE_HEADING.fullmatch, header[:2])):
        is_said = is_said or not is_value(sheet.cells(start)[-1])
    are_pairs = is_numbered or is_said or _has_pairs(sheet, start, firsts)
    return _columns(sheet, start, header, int(is_numbered), similarity) if are_pairs else None


def _has_pairs(sheet: Sheet, start: int, firsts: list[str]) -> bool:
    """A line of snp-dists has three cells and one of Mash five, of which the first two are names."""
    rows = [sheet.cells(k) for k in range(start, min(start + 10, len(firsts)))]
    if len(rows[0]) < 3 or not all(len(cells) > 1 and cells[0].strip() for cells in rows):
        return False
    if not all(is_value(cells[1]) for cells in rows):
        return 2 * sum(is_value(cells[1]) for cells in rows) < len(rows) or len(set(firsts)) < len(firsts)
    # With numbers as names, only the shape or a diagonal of zeros tells a matrix from pairs.
    width = len(rows[0])
    if width not in (3, 5) or any(len(cells) != width for cells in rows):
        return False
    bare, named = rows[-width:], [cells[1:] for cells in rows[1 - width :]]
    has_diagonal = any(all(is_zero(cells[i]) for i, cells in enumerate(block)) for block in (bare, named))
    has_diagonal = has_diagonal or has_full_diagonal(bare) or has_full_diagonal(named)
    return len(rows) > width + 1 or (len(rows) >= 3 and not has_diagonal and all(map(is_number, firsts[start:])))


def _is_fastani(cells: list[str]) -> bool:
    """Two genomes, their ANI, the fragments that matched, and all fragments."""
    try:
        ani, matched, total = (float(cell.replace(",", ".")) for cell in cells[2:])
    except ValueError:
        return False
    return 70 <= ani <= 100 and matched.is_integer() and total.is_integer() and matched <= total


def _columns(sheet: Sheet, start: int, header: list[str], first: int, similarity: bool | None) -> tuple[int, int, int]:
    """The names are in the first two columns, from ``first`` on, that do not hold the distance."""
    cells = sheet.cells(start)
    headed = [
        (c, name)
        for c, name in enumerate(header[: len(cells)] if len(header) >= len(cells) else [])
        if (c >= first + 2 or VALUE_HEADING.fullmatch(name)) and is_value(cells[c])
    ]
    distances, identities = ([c for c, name in headed if kind.search(name)] for kind in (_DISTANCE, IDENTITY))
    is_fastani = len(header) < len(cells) and _is_fastani(cells)
    is_mash = len(cells) == 5 and re.fullmatch(r"\s*[0-9]+/[0-9]+\s*", cells[4])
    if similarity is None and not distances and (identities or is_fastani):
        sign = f"the header says {quoted(header[identities[0]])}" if identities else "the columns are those of FastANI"
        raise GraphbuildError(f"{sign}; {GIVE_SIMILARITY}")
    named = identities if similarity else distances
    if similarity and not named and (distances or is_mash):
        raise GraphbuildError("the table says that it contains distances; leave out --similarity")
    # skani's ANI comes before the bounds of its interval.
    named = [c for c in named if header[c] == "ANI"] or named
    if len(named) != 1 and not (is_mash or is_fastani) and any(is_number(x.strip()) for x in cells[first + 3 :]):
        what = "identity" if similarity else "distance"
        raise GraphbuildError(
            f"{sheet.place(start)}: several numbers follow the two names, and any may be the {what}; "
            f"keep three columns, or call one '{what}' in a header"
        )
    value = named[0] if len(named) == 1 else first + 2
    a, b = [c for c in range(first, first + 3) if c != value][:2]
    return a, b, value


def pair_distances(sheet: Sheet, start: int, columns: tuple[int, int, int], numbers: Numbers) -> DistanceMatrix:
    check_memory(len(sheet.lines), 450, "pairs", "give the distances as a matrix")
    numbers.title = "".join(sheet.cells(start - 1)[columns[2] : columns[2] + 1]) if start else ""
    taxa, ends, texts = dict[str, tuple[int, str]](), list[int](), list[str]()
    chosen, padding = itemgetter(*columns), [""] * max(columns)

    @cache
    def taxon(cell: str) -> int:
        return taxa.setdefault(normalize("NFC", cell_name(cell)), (len(taxa), cell_name(cell)))[0]

    for k in tracked(range(start, len(sheet.lines)), "pairs", len(sheet.lines) - start):
        a, b, cell = chosen((cells := sheet.cells(k)) + padding)
        if not (a.strip() and b.strip() and is_value(cell)):
            found = f", not {quoted(cell.strip())}" if a.strip() and b.strip() else ""
            raise GraphbuildError(f"{sheet.place(k)}: it must have two names and then a distance{found}")
        if cell == "1" and cells[-1].startswith("0/") and numbers.similarity is None:
            raise no_match(cell_name(a), cell_name(b))
        ends += taxon(a), taxon(b)
        texts.append(cell)
    (i, j), values, labels = np.array(ends).reshape(-1, 2).T, numbers.row(texts), [name for _, name in taxa.values()]
    a, b, cell = map(cell_name, chosen(sheet.cells(start - 1) + padding)) if start else ("", "", "")
    if {a, b} & set(labels) and (is_value(cell) or cell.startswith("#")):  # a pair without a number is no header
        raise GraphbuildError(f"{sheet.place(start - 1)}: the distance from {quoted(a)} to {quoted(b)} is missing")
    table = Table(len(labels), numbers)
    table.put(i, j, values)
    for k in np.flatnonzero(table.values[i, j] != values)[:1]:
        fault = "is missing" if values[k] != values[k] else "has two different values"
        raise GraphbuildError(
            f"{sheet.place(start + k)}: the distance from {quoted(labels[i[k]])} to {quoted(labels[j[k]])} {fault}"
        )
    return table.finished(labels, mirror=True)
