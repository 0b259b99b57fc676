"""The lines and cells of a CSV or TSV file of distances."""

import csv
import re
from collections.abc import Sequence

from graphbuild.core.errors import GraphbuildError
from graphbuild.core.numbers import Array
from graphbuild.core.quoting import FORMULA
from graphbuild.formats.distances.rows import MISSING, Numbers, is_number
from graphbuild.formats.format import Line

_BLANK = ',;\t "'


class Sheet:
    """The lines of a table. Their cells are cut on request, since a large table has too many to hold."""

    def __init__(self, lines: Sequence[Line]) -> None:
        is_tidy = all(('"' not in line or line.count('"') % 2 == 0) and line.strip(_BLANK) for _, line in lines)
        self.lines = lines if is_tidy else _tidied(lines)  # which copies them
        sample = [re.sub(r'"[^"]*"', "", line[:2000]).strip(" ") for _, line in self.lines[-20:]]
        self.delimiter = next((d for d in "\t;," if 2 * sum(d in line for line in sample) > len(sample) - 1), " ")
        if self.delimiter == "," and all(re.fullmatch(r"\S+(?:\s+[0-9]+(?:,[0-9]+)?)+", line) for line in sample[-2:]):
            self.delimiter = " "  # the commas are decimal marks
        if len(sample) > 1 and all(re.fullmatch(r"\S+ +\S+ *\t *\S+", line) for line in sample[-2:]):
            self.delimiter = " "  # RAxML has a space between the names of a pair, and a tab before their distance
        # A title may stand to the left of the table below it.
        flush = [k for k, (_, line) in enumerate(self.lines) if not line.startswith(self.delimiter)]
        self._margin = 0
        if self.delimiter != " " and len(flush) < len(self.lines) and flush == list(range(len(flush))):
            titles = map(self.cells, flush)
            self.lines = self.lines[len(flush) * all(len(x) == 1 and not is_value(x[0]) for x in titles) :]
        while self.lines and all(line.startswith(self.delimiter * (self._margin + 1)) for _, line in self.lines):
            self._margin += 1

    def cells(self, k: int, most: int = -1) -> list[str]:
        """The cells of line k, without empty ones at the end. With ``most``, only the first are right."""
        number, line = self.lines[k]
        line = line[self._margin :]
        if '"' in line:
            try:
                line = line.strip() if self.delimiter == " " else line
                cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise GraphbuildError(f"line {number}: {error}") from None
        else:
            cells = line.split(None if self.delimiter == " " else self.delimiter, most)
        while cells and not cells[-1].strip():
            cells.pop()
        return cells or [""]

    def row(self, k: int, numbers: Numbers, has_name: bool = True) -> Array:
        """The numbers of line k."""
        text = self.lines[k][1][self._margin :].lstrip(" ")
        name, _, rest = text.partition(self.delimiter) if has_name else ("", "", text)
        is_whole = name.count('"') % 2 == 0 and (self.delimiter != " " or "\t" not in name)
        values = numbers.plain_row(rest.rstrip(self.delimiter), self.delimiter) if is_whole else None
        return numbers.row(self.cells(k)[has_name:]) if values is None else values

    def place(self, k: int) -> str:
        return f"line {self.lines[k][0]}"


def _tidied(lines: Sequence[Line]) -> list[Line]:
    """Without blank rows, and with one line for a row whose quoted cell holds a line break."""
    joined: list[Line] = []
    for number, line in lines:
        if joined and joined[-1][1].count('"') % 2 and re.search(r'(?:^|[,;\t])"[^"]*(?:""[^"]*)*$', joined[-1][1]):
            joined[-1] = joined[-1][0], joined[-1][1] + "\n" + line
        else:
            joined.append((number, line))
    return [(number, line) for number, line in joined if line.strip(_BLANK)]


def cell_name(cell: str) -> str:
    """A label, without the apostrophe that keeps a spreadsheet from running it."""
    cell = cell.strip()
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def is_value(cell: str) -> bool:
    return is_number(cell.strip()) or cell.strip().lower() in MISSING


def is_zero(cell: str) -> bool:
    return re.fullmatch(r"\s*-?0[0.,]*(?:[eE][-+]?0+)?\s*", cell) is not None


def has_full_diagonal(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the diagonal is all 1 or all 100, as among identities."""
    diagonal = {"".join(cells[i : i + 1]).strip() for i, cells in enumerate(rows)}
    return len(rows) > 1 and re.fullmatch(r"1(?:00)?(?:[.,]0*(?:e\+0[02])?)?", " ".join(diagonal)) is not None
