"""Numbers in a spreadsheet, with a title, a header, a column of names or empty rows."""

import csv
import re
from typing import Any, NamedTuple

from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.numbers import DECIMAL, MINUS_SIGNS
from graphbuild.notation.matrices import cleaned, is_comment, without_comment
from graphbuild.notation.rows import decimal_comma, split_row

# A missing or failed value counts as a number here, so that its row is refused later and not taken for a title.
_NUMBER = re.compile(
    rf"\(?[-+]?\s*(?:{DECIMAL}(?:[.,]\d+)*(?:\s*//?\s*{DECIMAL})?|(?:\w+\.)?inf(?:inity|ty)?|oo|∞)\)?"
    r"|nan?|n/a|null|none|#[\w/]+[!?]|#n/a|#{3,}|\?",
    re.IGNORECASE,
)
_NAMING = re.compile(r"(?:#|no\.?|nr\.?|.*\bid|.*_id|index|key|label|name|number|point|row|sample|site|unnamed: 0)s?")
_WITH_UNIT = re.compile(r"[-+]?[\d.]+ ")
SUMMARY = re.compile(r"(?:grand )?(?:total|sum|mean|average)s?:?")


class Table(NamedTuple):
    rows: Any
    row_names: list[str] | None
    column_names: list[str] | None
    gap: int | None = None  # the line at which a second block of rows starts, after an empty one


class _Line(NamedTuple):
    number: int
    cells: list[str]
    is_delimited: bool  # by commas, tabs or semicolons, and not by spaces
    is_set_in: bool = False  # by a space or a quote, as pandas and R start a header
    is_labelled: bool = False  # by a name and a colon
    follows_gap: bool = False

    @property
    def numbers(self) -> int:
        return sum(map(is_number, self.cells))

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.translate(MINUS_SIGNS)) is not None


def are_numbers(rows: list[list[str]]) -> bool:
    return all(map(is_number, {cell for row in rows for cell in row}))


def plain_rows(text: str) -> list[list[str]] | None:
    """The rows of a bare rectangle of numbers. A large one is read far quicker so than by the search for a notation."""
    if not re.fullmatch(r"[-0-9.inf ,\t\n]+", text) or ("," in text and "\t" in text):
        return None
    if "\t" in text and (re.search(r"\t *\t", text) or re.search(r"\n *\t", "\n" + text)):  # a cell may be empty
        return None
    separator = ", " if ", " in text else "," if "," in text else None
    rows = [line.split(separator) for line in text.strip("\n").split("\n")]
    is_plain = re.compile(r"-?(?:[0-9]+(?:\.[0-9]+)?|inf)").fullmatch
    is_rectangle = rows[0] and len(set(map(len, rows))) == 1
    return rows if is_rectangle and all(all(map(is_plain, row)) for row in rows) else None


def _are_words(cells: list[str]) -> bool:
    return all(x and not is_number(x) and "^" not in x for x in cells) and not all(map(_WITH_UNIT.match, cells))


def _counts(cells: list[str]) -> bool:
    return any(cells == [str(k) for k in range(start, start + len(cells))] for start in (0, 1))


def _line(number: int, text: str) -> _Line:
    """Of the delimiters in the line, the one that brings out most numbers; the others may be part of a name."""
    bare = re.sub(r'"[^"]*"', "", text)
    if readings := [_delimited(number, text, c) for c in ";\t," if c in bare]:
        return max(readings, key=lambda line: line.numbers)
    label = re.match(r"\s*([^:]+):(?=.*\d)", bare)  # as polymake numbers rows
    cells = [label[1].strip(), *split_row(text[label.end() :])] if label else split_row(text.replace("'", "’"))
    words = next((k for k, cell in enumerate(cells) if is_number(cell)), 0)
    if words > 1 and not label:  # a name with spaces
        cells = [" ".join(cells[:words]), *cells[words:]]
    return _Line(number, [cell.replace("’", "'") for cell in cells], False, text[:1] in ' "', bool(label))


def _delimited(number: int, text: str, delimiter: str) -> _Line:
    try:
        cells = [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error as error:
        raise GraphbuildError(str(error)) from None
    return _Line(number, [decimal_comma(x, delimiter == ";") if is_number(x) else x for x in cells], True)


def _lines(text: str) -> list[_Line]:
    # A cell in quotes may hold line breaks. Its row then counts as its last line.
    broken = r'^((?:[^"\n]*[,;\t])?"[^"\n]*(?:\n[^"\n]*){1,5}"(?=[,;\t]|$))'
    text = re.sub(broken, lambda m: "\n" * m[1].count("\n") + m[1].replace("\n", " "), cleaned(text), flags=re.M)
    lines, follows_gap = [], False
    for number, raw in enumerate(text.split("\n"), 1):
        if re.match(r"\s*\|.*\|.*\|\s*$", raw):  # Markdown
            raw = "" if re.fullmatch(r"[-|:\s]*", raw) else raw.strip()[1:-1].replace("|", "\t")
        if (is_comment(raw) and not re.match(r"#[,;]\w", raw)) or re.fullmatch(r'[,;"\s]*|\w* ?> ?', raw):
            follows_gap |= not is_comment(raw)
            continue
        with located(f"line {number}"):
            line = _line(number, without_comment(raw))
            line = line if line.numbers > 1 or "#" not in raw else _line(number, raw)
        lines.append(line._replace(follows_gap=True) if follows_gap else line)
        follows_gap = False
    return lines


def read_table(text: str) -> Table | None:
    """The numbers of a table and their names, or None if the text holds no row of bare numbers under any heading.

    >>> read_table("Trees,,\\nsite,x,y\\nelm,0,1\\n,,\\nfir,2,0")
    Table(rows=[['0', '1'], ['2', '0']], row_names=['elm', 'fir'], column_names=['x', 'y'], gap=None)
    """
    lines = _lines(text)
    start = next((k for k, line in enumerate(lines) if line.numbers > 1), None)
    if start is None or any(re.search(r"^[\[{<|]|[\]}]$|\\\\", x) for line in lines[start:] for x in line.cells[-1:]):
        return None
    heading, body = lines[:start], lines[start:]
    width = max(c + 1 for line in body for c, cell in enumerate(line.cells) if cell)
    if len(body) > 1 and not body[-1].numbers and body[-1].filled == 1 and is_number(body[0].cells[0]):
        raise GraphbuildError(
            f"line {body[-1].number} has no number; correct it if it is a row, or start it with # if it is a remark"
        )
    margin = min(next(c for c, cell in enumerate(line.cells) if cell) for line in body)
    rows = [line.cells[margin:width] for line in body]
    header = _header(heading, margin, width, body[0].is_delimited)
    if header is None and len(rows) > 1 and is_numbered_header(body[0], rows):
        header, rows = rows[0], rows[1:]
    later = body[len(body) - len(rows) + 1 :]
    gap = None if all(x.follows_gap for x in later) else next((x.number for x in later if x.follows_gap), None)
    has_names = all(line.is_labelled for line in body) or _has_names(header, rows, heading[-1] if heading else body[0])
    if header is not None:
        header = header[len(header) - len(rows[0]) + has_names :]
    if not has_names and _are_words([row[-1] if row else "" for row in rows]):
        return Table([row[:-1] for row in rows], [row[-1] for row in rows], header and header[:-1], gap)
    if not has_names:
        return Table(rows, None, header, gap)
    if SUMMARY.fullmatch(rows[-1][0].lower()):
        raise GraphbuildError(
            f"line {body[-1].number}: {quoted(rows[-1][0])} may be a point or a summary; rename or delete it"
        )
    return Table([row[1:] for row in rows], [row[0] for row in rows], header, gap)


def _header(heading: list[_Line], margin: int, width: int, is_delimited: bool) -> list[str] | None:
    """The names of the columns. What else stands above the numbers is a title, unless it may be a broken row."""
    alike = (line for line in heading if line.is_delimited == is_delimited and not line.numbers)
    headers = [line for line in alike if line.filled >= max(2, width - margin - 1)]
    for line in heading:
        is_above = headers and line.number < headers[-1].number
        words = re.split(r"[,;\s]+", " ".join(line.cells))
        is_title = line.filled == 1 or not line.is_delimited or not line.numbers
        is_title &= len(words) < 3 or not all(map(is_number, words[-max(2, width - margin - 1) :]))
        is_title &= sum(bool(_WITH_UNIT.match(cell)) for cell in line.cells) < 2
        is_title &= not re.fullmatch(r"[-+\d.\s]+", " ".join(line.cells))  # numbers that have lost their spaces
        is_late = headers and line.is_delimited and line.number > headers[-1].number
        if not is_above and (is_late or not is_title or is_number(next(filter(None, line.cells), ""))):
            raise GraphbuildError(
                f"line {line.number} is neither a title nor a header, and has too few numbers for a point"
            )
    if not headers:
        return None
    cells = headers[-1].cells
    if headers[-1].is_delimited and (empty := list(filter(None, cells[width:]))):
        raise GraphbuildError(f"the column {quoted(empty[0])} is empty; fill it if it is a coordinate, or delete it")
    cells = cells[margin:width] if headers[-1].is_delimited else cells
    return cells if 0 <= width - margin - len(cells) <= 1 else None


def is_numbered_header(line: _Line, rows: list[list[str]]) -> bool:
    """pandas numbers the columns unless they have names, and years may name them too."""
    first, names = rows[0], [row[0] for row in rows[1:] if row]
    are_words = not any(map(is_number, names))
    if len(first) == len(rows[1]) - 1:
        return line.is_set_in and _counts(first) and (are_words or _counts(names))
    if not first[0]:
        return all(names) and (are_words or (_counts(first[1:]) and _counts(names)))
    return _NAMING.fullmatch(first[0].lower()) is not None and first[0] not in names


def _has_names(header: list[str] | None, rows: list[list[str]], top: _Line) -> bool:
    column = [row[0] if row else "" for row in rows]
    if _are_words(column):
        return True
    if header is None:
        return False
    is_short = len(header) < len(rows[0])
    if is_short and (top.is_delimited or top.is_set_in) and _counts(column):
        return True
    if not is_short and (not header[0] or _NAMING.fullmatch(header[0].lower())):
        return True
    stems = {cell.rstrip("0123456789") for cell in header}
    if len(column) > 2 and _counts(column) and (is_short or (len(stems) > 1 and header[:2] != ["x", "y"])):
        raise GraphbuildError(
            "the first column counts the rows, so it may hold names or a coordinate; "
            "head it 'name' for the one, or delete the header for the other"
        )
    return False
