"""Matrices in brackets, as Python, Mathematica, Sage, GAP, MATLAB and PARI write them."""

import re
from collections.abc import Iterator

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import MAX_DEPTH
from graphbuild.notation.rows import NamedRows, partner, split_outside_brackets, split_row, unquoted

# What stands around a matrix and means nothing to us: Matrix( ), np.array( , dtype=object), OSCAR's K[ ], a prompt.
_CALL = (
    r"(?:\w+\.)?(?i:(?:(?:im)?mutable)?(?:dense)?matrix|array|mat|sym|matrixform)\s*\((?:\s*[A-Za-z]\w*\s*,)?"
    r"|(?:QQ|ZZ|[FKLRST])(?=\[)"
)
PARI_PROMPT = r"%\d+\s*="
_PROMPT = rf"sage:|julia>|>>>?|(?:In|Out) ?\[\d+\](?:://\w+)?\s*:?=?|{PARI_PROMPT}|ans\s*="
_NAME = r"""(?P<name>"[^"\n]*"|'[^'\n]*'|[^\s\][(){},;=:][^\n\][(){},;=:]{0,200}?)[ \t]*(?::=|=|:)"""
_FILLER = re.compile(rf"[\s,;)]+|:(?!=)|dtype\s*=[^)]*|//\s*MatrixForm|{_PROMPT}|{_CALL}|{_NAME}")
# Any other call may change the matrix, as column_matrix does. It starts one too, so that it is refused by name.
_OTHER_CALL = r"(?:\w+\.)?\w*(?i:matrix)\s*\("
MATRIX_START = re.compile(
    rf"^[ \t]*(?:(?:{_PROMPT})\s*)?(?:{_NAME}\s*)?(?:(?:(?:{_CALL})\s*)?[\[{{]|{_OTHER_CALL})", re.MULTILINE
)


def tuples_as_lists(text: str) -> str:
    """Round brackets that hold a comma and follow no name are a tuple of Python or a vector of Sage."""
    characters, opened = list(text), list[list[int]]()
    for match in re.finditer(r"(\w[ \t]*)?\(|[][{}),]", text):
        place = match.end() - 1
        if text[place] in "([{":
            opened.append([-1 if match[1] or text[place] != "(" else place, 0])
        elif opened and text[place] == ",":
            opened[-1][1] += 1
        elif opened:
            start, commas = opened.pop()
            if start >= 0 and commas and text[place] == ")":
                characters[start], characters[place] = "[", "]"
    return "".join(characters)


def bracketed_matrices(text: str, first_line: int | None = None) -> list[NamedRows]:
    found: list[NamedRows] = []
    after_row, is_pari = False, "Mod(" in text
    for name, gap, inside in _groups(text, first_line):
        matrices = _matrices(name, inside, 1)
        is_row = len(matrices) == 1 and len(matrices[0].rows) == 1 and not _is_nested(inside)
        is_pari = is_pari or re.search(PARI_PROMPT, gap) is not None
        # Sage prints each row in its own brackets, on its own line. PARI leaves an empty line after each.
        if is_row and after_row and name is None and not gap.strip(",; \t\n") and gap.count("\n") in (1, 1 + is_pari):
            found[-1].rows.extend(matrices[0].rows)
        else:
            found += matrices
        after_row = is_row
    return found


def _is_nested(inside: str) -> bool:
    return MATRIX_START.match(inside.lstrip()) is not None


def _matrices(name: str | None, inside: str, depth: int) -> list[NamedRows]:
    """What one pair of brackets holds: rows in MATLAB's way, a list of rows, or a list of matrices."""
    if depth > 3:
        raise GraphbuildError("the brackets are nested deeper than a list of matrices is")
    if not _is_nested(inside):
        lines = split_outside_brackets(inside, ";\n" if ";" in inside or "," not in inside else ";")
        if len(lines) == 1:  # between commas, a line break ends a row unless a comma or a sign carries it on
            lines = re.split(r"(?<=[^\s,+*/^-])[ \t]*\n\s*(?=[^\s,])", inside.strip())
        return [NamedRows(name, [_row(line) for line in lines if line.strip()])]
    groups = list(_groups(inside, None))
    if any(_is_nested(part) or ";" in part for _, _, part in groups):
        return [matrix for own, _, part in groups for matrix in _matrices(own, part, depth + 1)]
    if len({"," in gap for _, gap, _ in groups[1:]}) == 2:
        return _side_by_side(groups)
    return [NamedRows(name, [_row(part) for _, _, part in groups])]


def _side_by_side(groups: list[tuple[str | None, str, str]]) -> list[NamedRows]:
    """Sage prints a list of matrices in bands, with commas in the last line of each band."""
    bands: list[list[list[str]]] = []
    for k, (_, gap, part) in enumerate(groups):
        if k == 0 or gap.count("\n") > 1:
            bands.append([])
        if k == 0 or "\n" in gap:
            bands[-1].append([])
        bands[-1][-1].append(part)
    count, commas = sum(len(band[0]) for band in bands), sum("," in gap for _, gap, _ in groups)
    if commas != count - 1 or any(len(line) != len(band[0]) for band in bands for line in band):
        raise GraphbuildError("commas part only some of the rows, so this may be one matrix or several")
    return [NamedRows(None, list(map(_row, rows))) for band in bands for rows in zip(*band, strict=True)]


def _row(text: str) -> list[str]:
    entries = split_row(" ".join(text.replace("|", " ").split()).removesuffix(","))
    is_oscar = all(re.fullmatch(r"\([^()]*\)|-?(?:infty|∞)", x) for x in entries)  # how it prints tropical numbers
    return [entry.strip("()") for entry in entries] if is_oscar else entries


def _groups(text: str, first_line: int | None) -> Iterator[tuple[str | None, str, str]]:
    """Each outermost pair of brackets: its name, the text since the last pair, and the text inside."""
    position, last_end, name = 0, 0, None
    while position < len(text):
        if text[position] in "[{" and (end := partner(text, position, MAX_DEPTH, "[]{}")) is not None:
            yield name, text[last_end:position], text[position + 1 : end]
            position, last_end, name = end + 1, end + 1, None
        elif (match := _FILLER.match(text, position)) and not _is_operation(match, text[last_end:position]):
            position, name = match.end(), unquoted(match["name"]) if match["name"] else name
        else:
            line = "" if first_line is None else f"line {first_line + text.count(chr(10), 0, position)}: "
            if (rest := text[position:].partition("\n")[0]).startswith(("[", "{")):
                raise GraphbuildError(f"{line}a bracket that opens here is never closed")
            advice = "; write out only the rows, and name a field with --field" if re.search(_OTHER_CALL, text) else ""
            raise GraphbuildError(f"{line}{quoted(rest)} stands outside the brackets of a matrix or a row{advice}")


def _is_operation(filler: re.Match[str], gap: str) -> bool:
    """Maple ends a statement with a colon, so "mod 2:" after a matrix is not the name of the next."""
    follows_matrix = filler.start() > len(gap) and not gap.strip(" )")
    ends_line = re.compile(r"[ \t]*(?:\n|$|\w+ *:=)").match(filler.string, filler.end())
    return bool(filler["name"] and follows_matrix and filler[0].endswith(":") and ends_line)
