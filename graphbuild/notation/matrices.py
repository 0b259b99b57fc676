"""Finding the matrices in a text, whichever notation it uses."""

import re
from collections.abc import Collection

from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.notation.brackets import MATRIX_START, PARI_PROMPT, bracketed_matrices, tuples_as_lists
from graphbuild.notation.latex import LATEX_MATRIX, latex_matrices
from graphbuild.notation.programs import GAP_GROUP, rewritten
from graphbuild.notation.r_printouts import indexed_matrices
from graphbuild.notation.rings import PastedRows, Ring, Setting, constants_in, conventions_in
from graphbuild.notation.rows import NamedRows, split_row, unquoted
from graphbuild.notation.sessions import Step, steps, without_prose

# A failed cell of a spreadsheet is no comment: its row would be lost in silence.
_HASH = r"#(?!DIV/0!|N/A\b|VALUE!|REF!|NAME\?|NUM!|NULL!|#+[,;\t])"
_PERCENT = rf"(?!{PARI_PROMPT})%"
_NAME_LINE = re.compile(r"(\S(?:.*?\S)??)\s*+(?::=|=|:)[\"\s,;]*")
_CELL = re.compile(r"\S+(?: [-+*/] \S+)*")


def split_matrices(text: str) -> list[NamedRows]:
    """The matrices of a text, each with its name if it has one.

    >>> split_matrices("A = [z 0; 0 1]")
    [NamedRows(name='A', rows=[['z', '0'], ['0', '1']])]
    """
    text = cleaned(text)
    if LATEX_MATRIX.search(text):
        bare = "\n".join(line for line in text.split("\n") if not is_comment(line))
        if found := latex_matrices(bare):
            return found
    setting = Setting(conventions=conventions_in(text))
    printed = [NamedRows(None, matrix.rows) for matrix in indexed_matrices(text)]
    found = [NamedRows(name, PastedRows(rows)) for name, rows in printed or _session(text, setting)]
    for _, rows in found:
        rows.setting = setting
    return found


def cleaned(text: str) -> str:
    return re.sub("\r\n?", "\n", re.sub("[\u200b\ufeff]", "", text).replace("\xa0", " "))


def is_comment(line: str) -> bool:
    return re.match(rf'[ \t"]*(?:{_HASH}|{_PERCENT})', line) is not None


def without_comment(line: str) -> str:
    return re.split(rf"(?<!#){_HASH}", line)[0]


def _session(text: str, setting: Setting) -> list[NamedRows]:
    """Each matrix once, whether it was typed, printed, or both."""
    found: list[NamedRows] = []
    unread: list[Step] = []
    by_name: dict[str | None, NamedRows] = {}  # the typed ones
    groups: dict[int, list[NamedRows]] = {}  # of GAP, by their lines
    origins: list[Step] = []  # of each matrix that is found
    session = list(steps(text))
    final = next((step for step in reversed(session) if step.statement.strip()), None)
    for step in session:
        rings = len(setting.rings)
        _, statement = _prepared(step.work, setting, step.line)
        typed = _bracketed(statement, step.line) or []
        is_unknown = not typed and re.sub(r"^\s*\w+\s*=\s*;?\s*$|[\s;]", "", statement)
        is_about_ring = step.shown in setting.named or (len(setting.rings) > rings and not typed)
        output_line = step.line + step.statement.count("\n") + bool(step.statement)
        printed = _matrices(without_prose(step.output) if is_about_ring else step.output, setting, output_line)
        if generators := _group(step, typed, printed):
            groups[step.line] = generators
            continue
        found += typed
        by_name |= {matrix.name: matrix for matrix in typed}
        shown = [by_name[step.shown]] if step.shown and step.shown in by_name else []
        if re.search(r"print\W+\w+->POINTS", step.statement):  # polymake's polytope of the last matrix
            shown = list(by_name.values())[-1:]
        earlier = shown or [m for m in typed[-1:] if printed and step.repeats(m.name, printed[0].name)]
        if printed and earlier and list(map(len, earlier[0].rows)) == list(map(len, printed[0].rows)):
            setting.echoes += zip(earlier[0].rows, printed.pop(0).rows, strict=True)
        elif is_unknown:
            unread += [] if printed else [step]
            if (named := constants_in(statement)) and named[1] != "Q":
                setting.add(Ring(statement.strip(), *named[1:2], (), named[2]))
        elif step.shown not in (None, "quit", "exit", *by_name) and not (is_about_ring or printed or groups):
            unread += [step] * (step is final)  # the paste ends before the answer
        found += printed
        origins += [step] * (len(found) - len(origins))
    # A statement may change a typed matrix. Of one that is printed later, we have the outcome.
    last = max([*groups, *(step.line for step in origins)], default=0)
    for step in unread:
        if by_name or step.line > last or _is_lost(step, session):
            raise GraphbuildError(
                f"line {step.line}: we do not carry out {quoted(step.statement.strip())}; "
                "write out only the rows, or paste the matrices as they are printed after it"
            )
    if not groups:
        return found
    line, generators = groups.popitem()
    others = [(step.line, x) for step, x in zip(origins, found, strict=True) if not _is_used(x.name, step, session)]
    for other, x in others + [(k, x) for k, group in groups.items() for x in group]:
        if x.rows not in [g.rows for g in generators]:
            raise GraphbuildError(
                f"line {other} gives a matrix that is no generator of the group on line {line}; paste only one of them"
            )
    return generators


def _is_used(name: str | None, step: Step, session: list[Step]) -> bool:
    """Whether a later statement mentions the name."""
    return name is not None and any(name in re.findall(r"\w+", x.statement) for x in session if x.line > step.line)


def _is_lost(step: Step, session: list[Step]) -> bool:
    """Whether the statement may make a matrix, or change one that was printed, and nothing comes of that."""
    target = re.match(r"\s*(\w+)\s*(?:[\[.]|(?:\([^()]*\)\s*)?[-+*/:]?=)", step.statement)
    names = [target[1]] if target else re.findall(r"\w+", step.statement)
    if re.search(r"[\[{]", step.statement):
        return not target or not _is_used(target[1], step, session)
    shown = {x.shown for x in session if x.line < step.line and x.output.strip()}
    return any(name in shown and not _is_used(name, step, session) for name in names)


def _group(step: Step, typed: list[NamedRows], printed: list[NamedRows]) -> list[NamedRows]:
    """The generators, if a statement gives a group of GAP. They may have been typed before, under names."""
    if step.statement and re.match(rf"\s*{GAP_GROUP}", step.output):
        return printed
    return typed if re.fullmatch(rf"\s*(?:\w+\s*:=\s*)?{GAP_GROUP}[^;]*[;\s]*", step.statement) else []


def _prepared(text: str, setting: Setting, first_line: int) -> tuple[list[int], str]:
    """The text without comments and in our own notations, and the number that each of its lines had."""
    # A line that is all comment neither ends a matrix nor belongs to it.
    kept = {n: without_comment(line) for n, line in enumerate(text.split("\n"), first_line) if not is_comment(line)}
    return list(kept), rewritten("\n".join(kept.values()), setting, first_line)


def _bracketed(text: str, first_line: int) -> list[NamedRows] | None:
    # MATLAB has comments after %, and carries a line on with three dots.
    text = re.sub(rf"(?<=[ \t;\]]){_PERCENT}.*", "", text)
    text = tuples_as_lists(re.sub(r"(?<=[^\s.])[ \t]?\.\.\.[ \t]*\n", " ", text))
    return bracketed_matrices(text, first_line) if MATRIX_START.search(text) else None


def _matrices(text: str, setting: Setting, first_line: int) -> list[NamedRows]:
    numbers, text = _prepared(text, setting, first_line)
    found = _bracketed(text, first_line)
    return _plain_matrices(list(zip(numbers, text.split("\n"), strict=False))) if found is None else found


def _plain_matrices(lines: list[tuple[int, str]]) -> list[NamedRows]:
    """One row a line, and an empty row between matrices."""
    found: list[tuple[str | None, dict[int, str]]] = [(None, {})]
    for number, line in lines:
        if not line.strip(',;" \t'):
            if found[-1][1]:
                found.append((None, {}))
        elif name := _NAME_LINE.fullmatch(line.strip()):
            found.append((unquoted(name[1]).lstrip('"'), {}))
        else:
            found[-1][1][number] = line
    for name_, block in found:
        if name_ is not None and not block:
            raise GraphbuildError(f"no matrix follows the name {name_!r}")
    return [NamedRows(name_, _rows(block)) for name_, block in found if block]


def _has_empty_cells(lines: Collection[str]) -> bool:
    """Whether each row lacks as many cells, in different places. A run of tabs may also just line the entries up."""
    blanks = {tuple(not cell.strip() for cell in line.split("\t")) for line in lines}
    if len(blanks) == 1 or len({(len(row), sum(row)) for row in blanks}) > 1:
        return False
    starts = ({tuple(x.start() for x in _CELL.finditer(line.expandtabs(k))) for line in lines} for k in (4, 8))
    return any(row[-1] for row in blanks) or all(len(places) > 1 for places in starts)


def _rows(lines: dict[int, str]) -> list[list[str]]:
    """Without the empty columns with which a spreadsheet pads a narrow matrix."""
    rows, has_empty_cells = [], _has_empty_cells(lines.values())
    for number, line in lines.items():
        with located(f"line {number}"):
            rows.append([unquoted(cell) for cell in line.split("\t")] if has_empty_cells else split_row(line))
    width = max((c + 1 for row in rows for c, entry in enumerate(row) if entry), default=0)
    return [row[:width] for row in rows]
