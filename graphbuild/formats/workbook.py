"""A workbook as tab-separated text, so that whatever reads a table reads a workbook.

Several sheets stand in one text, each below a mark and its title. Only matrices may be spread over sheets.
"""

import datetime
import io
import re
import warnings
from functools import cache, partial
from typing import Any

from graphbuild.core.errors import GraphbuildError, listed, located, needs, warn
from graphbuild.core.limits import check_limit
from graphbuild.formats.xml_checks import PIECE, check_declarations

_UNKNOWN = "?"  # for an error, or a formula with no stored value; no reader takes it for a number
_MARK = "\fsheet "
check_unpacked = partial(check_limit, "unpacked", what="the file unpacks to {} bytes or more")


def workbook_text(data: bytes) -> str:
    """The visible sheets that hold data, or else any that are not empty. Line k of each is its row k."""
    from zipfile import ZipFile  # which is slow to import

    with needs("openpyxl"):
        from openpyxl import load_workbook
    try:
        members = (archive := ZipFile(io.BytesIO(data))).infolist()
        if not any(member.filename.startswith("xl/") and member.filename.endswith("book.xml") for member in members):
            raise GraphbuildError("the file is a zip archive, but no .xlsx workbook; unpack it, or save it as CSV")
        check_unpacked(sum(member.file_size for member in members))
        for member in members:
            with located(member.filename), archive.open(member) as stream:
                check_declarations(iter(partial(stream.read, PIECE), b""))
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
            stored = cache(partial(load_workbook, io.BytesIO(data), read_only=True, data_only=True))
            sheets, size = dict[str, list[list[str]]](), 0
            for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
                rows, formulas = _rows(sheet)
                values = _rows(stored()[sheet.title])[0] if formulas else []
                for i, j in formulas:
                    rows[i][j] = values[i][j] or _UNKNOWN
                if width := max((j + 1 for row in rows for j, cell in enumerate(row) if cell), default=0):
                    check_unpacked(size := size + width * len(rows))
                    sheets[sheet.title] = [(row + [""] * width)[:width] if any(row) else [] for row in rows]
    except (GraphbuildError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parts raise
        raise GraphbuildError(f"the spreadsheet is damaged ({error})") from None
    if not sheets:
        raise GraphbuildError("the workbook is empty")
    titles = [title for title, rows in sheets.items() if _has_data(rows)] or list(sheets)
    if remarks := [title for title in sheets if title not in titles]:
        warn(f"the sheets with neither a table nor a number are not read: {listed(remarks)}")
    texts = {title: "".join("\t".join(row) + "\n" for row in sheets[title]) for title in titles}
    return "".join(f"{_MARK}{title}\n" * (len(titles) > 1) + text for title, text in texts.items())


def _has_data(rows: list[list[str]]) -> bool:
    """Two rows of two cells, a number, or a matrix that is written into one cell."""
    is_table = sum(len(row) - row.count("") > 1 for row in rows) > 1
    return is_table or any(re.fullmatch(r"[-+\d][-+\d\s.,;/eE]*|.*[\[{].*\d.*", x) for row in rows for x in row)


def _rows(sheet: Any) -> tuple[list[list[str]], list[tuple[int, int]]]:
    """The cells as text, and the places of the formulas."""
    rows, formulas, size = list[list[str]](), list[tuple[int, int]](), 0
    sheet.reset_dimensions()
    for i, cells in enumerate(sheet.iter_rows()):
        check_unpacked(size := size + 8 * len(cells) + 64)
        rows.append(list(map(_text, cells)))
        formulas += [(i, j) for j, cell in enumerate(cells) if cell.data_type == "f"]
    return rows, formulas


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type in ("e", "f"):
        return _UNKNOWN
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return f"<date {value}>"  # what a spreadsheet makes of 1/2; bare, it would be a difference
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    text = "" if value is None else re.sub(r"[\r\n]+", " ", str(value))
    return '"' + text.replace('"', '""') + '"' if "\t" in text or '"' in text else text


def sheets_in(text: str) -> dict[str, str]:
    """The text of each by its title, if there are several."""
    parts = text.split(_MARK)[1:] if text.startswith(_MARK) else []
    return {title: body for title, _, body in (part.partition("\n") for part in parts)}


def check_one_sheet(text: str) -> None:
    if sheets := sheets_in(text):
        raise GraphbuildError(
            f"the workbook has data on the sheets {listed(sheets)}, but one is needed; hide or delete the others"
        )
