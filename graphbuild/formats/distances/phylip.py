"""PHYLIP files of distances. A file does not say its layout, so each is tried."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, product

from graphbuild.core.errors import GraphbuildError, LimitError, listed, located, quoted, warn
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array, integer
from graphbuild.core.progress import tracked
from graphbuild.formats.distances.rows import LAYOUTS, Numbers, Table
from graphbuild.formats.distances.writing import text_rows
from graphbuild.formats.format import Document, Line
from graphbuild.trees.distances import DistanceMatrix

Naming = Callable[[str], tuple[str, str]]  # parts a line into a name and the rest


def _relaxed(line: str) -> tuple[str, str]:
    """The name is the first word, or whatever stands in quotes."""
    if match := re.match(r"\s*(['\"])(.+?)\1(?=\s|$)", line):
        return match[2], line[match.end() :]
    name, *rest = line.split(None, 1)
    return name, "".join(rest)


def _strict(line: str) -> tuple[str, str]:
    return line[:10].strip(), line[10:]


def _spaced(line: str) -> tuple[str, str]:
    """The name runs up to a tab or two spaces, or else up to the first number."""
    line = line.lstrip()
    match = re.search(r"\t|  ", line[:300]) or re.search(r" (?=[-.0-9])", line)
    return (line[: match.start()].strip(), line[match.end() :]) if match else (line.strip(), "")


NAMINGS = _relaxed, _strict, _spaced


def has_header(document: Document) -> re.Match[str] | None:
    """The number of taxa. Some programs give both sides of the matrix."""
    return re.fullmatch(r"([1-9][0-9]*)(?:\s+\1(?:\s+[A-Za-z])*)?", document.first_line)


def read(document: Document) -> DistanceMatrix:
    n, whole, lines = integer(document.first_line.split()[0]), document.lines, document.lines[1:]
    check_limit("taxa", n, "the header claims {} taxa")
    # As dnadist writes those of a bootstrap, matrices of one size may follow one another.
    for size in (k for k in range(n + 1, len(whole) // 2 + 1) if len(whole) % k == 0):
        if all(line.strip() == document.first_line for _, line in whole[::size]):
            lines = document.chosen([whole[k + 1 : k + size] for k in range(0, len(whole), size)], "matrices")
            break
    if not 0 < n <= len(lines):
        raise GraphbuildError(f"the header claims {n} taxa, but {len(lines)} lines follow")
    if all(2 * size < n * (n - 1) for size in accumulate(len(line) for _, line in lines)):
        raise GraphbuildError(f"the header claims {n} taxa, but the file is too short for their distances")
    errors: list[tuple[tuple[int, ...], str]] = []
    for naming, layout in product(NAMINGS, LAYOUTS):
        table, labels, is_whole = Table(n, Numbers(document), layout), list[str](), False
        try:
            _fill(table, labels, lines, naming)
            is_whole = True
            return table.finished(labels)
        except GraphbuildError as error:
            if isinstance(error, LimitError) or (is_whole and (naming, layout) == (_relaxed, "square")):
                raise  # where the layout is plain, any other would fit only by chance
            # Report on the layout that fits best: wholly, or on most lines, or the farthest.
            firsts = enumerate(lines[: min(n, 20)])
            fitting = [len(naming(line)[1].split()) == len(table.columns(i)) for i, (_, line) in firsts]
            fits = sum(fitting) if 2 * sum(fitting) > len(fitting) else 0
            errors.append(((len(labels) == n, fits, 0 if fits else len(labels) + is_whole), str(error)))
    raise GraphbuildError(max(errors, key=lambda pair: pair[0])[1])


def _fill(table: Table, labels: list[str], lines: Sequence[Line], naming: Naming) -> None:
    n, position = table.n, 0
    for i in tracked(range(n), "rows", n):
        if position == len(lines):
            raise GraphbuildError(f"the header claims {n} taxa, but the file ends after {i}")
        number, line = lines[position]
        name, rest = naming(line)
        with located(f"line {number} ({quoted(name)})"):
            if not (name and (found := _read_row(rest, lines, position + 1, len(table.columns(i)), table.numbers))):
                raise table.misfit(i, len(rest.split()))
        row, position = found
        table.put_row(i, row)
        labels.append(name)
    if position < len(lines):
        fault = f"more follows the {n} taxa of the header"
        raise GraphbuildError(f"line {lines[position][0]}: {fault}; delete it, or correct the header")


def _read_row(
    text: str, lines: Sequence[Line], following: int, count: int, numbers: Numbers
) -> tuple[Array, int] | None:
    """The row that starts in the text and may wrap onto the following lines, and the line after it."""
    stop = following
    # Where names are not indented, a wrapped row usually is.
    while stop < len(lines) and lines[stop][1][0] in " \t" and lines[following - 1][1][0] not in " \t":
        stop += 1
    row = numbers.plain_row(" ".join([text, *(line for _, line in lines[following:stop])]))
    if row is not None and len(row) == count:
        return row, stop
    cells, stop = text.split(), following
    while len(cells) < count and stop < len(lines):
        cells += lines[stop][1].split()
        stop += 1
    try:
        return (numbers.row(cells), stop) if len(cells) == count else None
    except GraphbuildError:
        if stop == following:
            raise
        return None  # a short row has run into the next name


def write(D: DistanceMatrix) -> Iterator[str]:
    labelled: dict[str, str] = {}
    for label in D.labels:
        if (other := labelled.setdefault(name := re.sub(r"\s", "_", label), label)) != label:
            raise GraphbuildError(
                f"PHYLIP allows no space in a name, so {quoted(other)} and {quoted(label)} would both be "
                f"{quoted(name)}; write .csv or .tsv"
            )
    if changed := [label for name, label in labelled.items() if name != label]:
        warn(f"PHYLIP allows no space in a name, so an underscore is written for it in {listed(changed, 3)}")
    yield f"{len(D)}\n"
    for name, row in zip(labelled, text_rows(D, " "), strict=True):
        yield f"{name:<10} {row}\n"
