"""Finding the matrices in a text, whichever notation it uses."""

import re

from graphbuild.core.errors import GraphbuildError, located
from graphbuild.notation.brackets import PARI_PROMPT, bracketed_matrices, has_brackets, tuples_as_lists
from graphbuild.notation.latex import has_latex, latex_matrices
from graphbuild.notation.rows import NamedRows, split_row, unquoted

# A failed cell of a spreadsheet is no comment: its row would be lost in silence.
_HASH = r"#(?!DIV/0!|N/A\b|VALUE!|REF!|NAME\?|NUM!|NULL!|#+[,;\t])"
_PERCENT = rf"(?!{PARI_PROMPT})%"
_NAME_LINE = re.compile(r"(\S.*?)\s*(?::=|=|:)[\"\s,;]*")


def split_matrices(text: str) -> list[NamedRows]:
    """The matrices of a text, each with its name if it has one.

    >>> split_matrices("A = [z 0; 0 1]")
    [NamedRows(name='A', rows=[['z', '0'], ['0', '1']])]
    """
    lines = re.split("\r\n|\r|\n", re.sub("[\u200b\ufeff]", "", text).replace("\xa0", " "))
    if has_latex(text):
        return latex_matrices("\n".join(line for line in lines if not _is_comment(line)))
    # A line that is all comment neither ends a matrix nor belongs to it.
    numbered = [(n, re.split(rf"(?<!#){_HASH}", line)[0]) for n, line in enumerate(lines, 1) if not _is_comment(line)]
    # MATLAB has comments after %, and carries a line on with three dots.
    bare = re.sub(rf"(?<=[ \t;\]]){_PERCENT}.*", "", "\n".join(line for _, line in numbered))
    bare = re.sub(r"(?<=[^\s.])[ \t]?\.\.\.[ \t]*\n", " ", bare)
    if has_brackets(bare := tuples_as_lists(bare)):
        return bracketed_matrices(bare)
    return _plain_matrices(numbered)


def _is_comment(line: str) -> bool:
    return re.match(rf'[ \t"]*(?:{_HASH}|{_PERCENT})', line) is not None


def _plain_matrices(lines: list[tuple[int, str]]) -> list[NamedRows]:
    """One row a line, and an empty row between matrices."""
    found = [NamedRows(None, [])]
    for number, line in lines:
        if not line.strip(',;" \t'):
            if found[-1].rows:
                found.append(NamedRows(None, []))
        elif name := _NAME_LINE.fullmatch(line.strip()):
            found.append(NamedRows(unquoted(name[1]).lstrip('"'), []))
        else:
            with located(f"line {number}"):
                found[-1].rows.append(split_row(line))
    for name_, rows in found:
        if name_ is not None and not rows:
            raise GraphbuildError(f"no matrix follows the name {name_!r}")
    return [NamedRows(name_, _without_padding(rows)) for name_, rows in found if rows]


def _without_padding(rows: list[list[str]]) -> list[list[str]]:
    """A spreadsheet pads narrow matrices with empty columns."""
    width = max((c + 1 for row in rows for c, entry in enumerate(row) if entry), default=0)
    return [row[:width] for row in rows]
