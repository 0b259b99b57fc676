"""The table of the notations of other programs. Each is rewritten as a list of rows, for the one parser of brackets."""

import re
from collections.abc import Callable
from itertools import groupby
from typing import NamedTuple

from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.limits import MAX_DEPTH
from graphbuild.notation.constructors import Rows, by_rows, called, declared, in_angles, singular_entry
from graphbuild.notation.rings import Ring, Setting, defines_ring, described_ring, ring_of
from graphbuild.notation.rows import partner, split_row

Match = re.Match[str]


class Notation(NamedTuple):
    """``rewrite`` gets a match, and what lies between the bracket that ends the match and its partner. It gives
    rows, or other text, or None to leave the place as it is. A text in its stead replaces every match."""

    pattern: str
    rewrite: Callable[[Match, str, Setting], Rows | str | None] | str
    opens: bool = False  # whether the match ends with such a bracket
    is_compact: bool = False


def _singular_description(match: Match, inside: str, setting: Setting) -> str:
    text = match[2].strip()
    setting.add(described_ring({"0": "QQ"}.get(text, f"ZZ/{text}") if text.isdigit() else text))
    return ""


def _macaulay_type(match: Match, inside: str, setting: Setting) -> str:
    """The line Matrix R <-- R, with the ranks above it. ZZ/5 is a fraction, with 5 on the line below."""
    if match["below"]:
        setting.add(ring_of(f"ZZ/{match['below']}", setting))
    elif match["ring"].count("[") or re.search(r"GF|--", match["ring"]):
        ring = ring_of(match["ring"].strip(), setting)
        setting.add(ring._replace(constants=None) if "--" in ring.text else ring)
    return ""


def _polymake_type(match: Match, inside: str, setting: Setting) -> str | None:
    if re.search(r"PuiseuxFraction<\s*Max", match[0]):
        raise GraphbuildError("polymake's PuiseuxFraction<Max> has its valuation at infinity; put 1/t for t")
    if re.search("GF2", match[0]):
        setting.add(Ring("GF2", "GF(2)"))
    inside = re.sub(r"^\s*(?:POINTS|VERTICES)\s*=>\s*", "", inside)
    return "" if re.fullmatch(r"\s*\$\w+\s*", inside) else f"Matrix({inside})"


def _call(match: Match, inside: str, setting: Setting) -> Rows | None:
    """Macaulay2 writes no brackets round a list."""
    return called(match[1], f"{{{inside}}}" if match[0][-1] == "{" else inside, setting)


def _from_space(match: Match, inside: str, setting: Setting) -> Rows | None:
    """Magma's MatrixAlgebra(K, 2) ! [...] and Sage's MatrixSpace(K, 2)([...]): one number stands for both."""
    space = re.sub(r"^\s*(\d+)\s*,(.*)", r"\2, \1", match[1])  # GL(2, K)
    if not re.search(r"\d\s*,\s*\d+\s*$", space):
        space = re.sub(r"^(.*\D\s*),(\s*\d+\s*)$", r"\1,\2,\2", space)
    return called("matrix", f"{space}, {f'[{inside}]' if match[0][-1] == '[' else inside}", setting)


def _singular_list(match: Match, inside: str, setting: Setting) -> Rows:
    """M[1,1]=t2, one entry a line."""
    places = re.findall(r"\[(\d+),(\d+)\]=(.*)", match[0])
    d, n = int(places[-1][0]), int(places[-1][1])
    if not n or any((int(i) - 1, int(j) - 1) != divmod(k, n) for k, (i, j, _) in enumerate(places)):
        raise GraphbuildError("the entries of this matrix are not all there, row by row")
    return by_rows([singular_entry(entry.strip()) for *_, entry in places], d, n)


def _singular_print(match: Match, inside: str, setting: Setting) -> str | None:
    """Aligned columns, and a comma after each entry but the last. Plain rows may end in commas too, so nothing else
    may stand in the text."""
    pieces = re.split(f"({_COMMA_BLOCK})", match[0], flags=re.M)
    for k in range(1, len(pieces), 2):
        lines = pieces[k].split("\n")
        starts = {tuple(entry.start() for entry in re.finditer(r"[^\s,]+", line)) for line in lines}
        rows = [[singular_entry(x.strip()) for x in line.strip().removesuffix(",").split(",")] for line in lines]
        if len(starts) > 1 or any(len(row) != len(*starts) for row in rows):
            return None
        pieces[k] = _as_lists(rows) + "\n" * (len(lines) - 1)
    return "".join(pieces)


def _between_bars(match: Match, inside: str, setting: Setting) -> Rows:
    """Macaulay2 puts no space in an entry, and may put a degree before a row."""
    return [split_row(line.split("|")[1]) for line in match[0].split("\n")]


def _maple_display(match: Match, inside: str, setting: Setting) -> str | None:
    """Maple raises exponents by a line, and parts rows by an empty line and columns by two spaces."""
    if not re.search(r"\[ +\]", match[0]):
        return None
    lines = [line[line.index("[") + 1 : line.rindex("]")] for line in match[0].split("\n")]
    rows = []
    for band in (list(group) for is_empty, group in groupby(lines, str.isspace) if not is_empty):
        row, raised = band[-1], band[0] if band[1:] else ""
        exponents = list(re.finditer(r"\S+", raised))
        if band[2:] or any(not x[0].isdigit() or row[x.start() : x.end()].strip() for x in exponents):
            raise GraphbuildError("this display of Maple has fractions on several lines; paste what lprint gives")
        for x in reversed(exponents):
            row = f"{row[: x.start()]}^{x[0]}{row[x.end() :]}"
        rows.append(re.split(r" {2,}", row.strip()))
    return "".join(re.findall(r"\w+ := ", match[0])) + _as_lists(rows)


def _refuse_placeholder(match: Match, inside: str, setting: Setting) -> None:
    raise GraphbuildError(f"Singular prints {quoted(match[0])} for an entry that is too long; paste what M; gives")


def _generators(match: Match, inside: str, setting: Setting) -> str | None:
    """GAP takes them in a list or one by one, and prints the list."""
    if re.match(r"\s*\[?\s*\(\s*\d+\s*,", inside):
        raise GraphbuildError("this is a group of permutations; give matrices, as GAP's PermutationMat makes them")
    if not re.match(r"\s*\[\s*\[", inside):
        return None
    return inside if re.match(r"(?:\s*\[){3}", inside) else f"[{inside}]"


def _refuse_unlisted(match: Match, inside: str, setting: Setting) -> None:
    raise GraphbuildError("GAP has not printed the generators of this group; paste what GeneratorsOfGroup gives")


GAP_GROUP = r"\bGroup(?:WithGenerators|ByGenerators)?\("
_STATEMENT = r"(?:^|(?<=;))[ \t]*"
_IDLE = (
    r"(?:using|import) [A-Za-z][\w., ]*|from [\w.]+ import [\w*, ]+|with\(\w+\)|restart|quit|exit"
    r"|setring \w+|short ?= ?[01]|print[( ]\$?\w+(?:->\w+)?\)?"
    r"""|(?:LIB|needsPackage|loadPackage|LoadPackage|(?:use )?application)[ (]*["'][\w.]+["']\)?"""
)
_COMMA_BLOCK = r"(?:^[^][{};,\n]++(?:,[^][{};,\n]*[^][{};,\s])*+,[ ]*\n)++^[^][{};\n]*[^][{};,\s][ ]*$"
_BARS = r"(?:\{[-\d, ]+\} +)?\| [^|\n]*\|[ \t]*$"
_MAPLE_LINE = r"[ ]*(?:\w+ := )?\[[^][,\n]*\][ ]*$"
_MATRIX = r"(?<![\w.])(?:\w+\.)?((?i:(?:(?:im)?mutable|diagonal_?|identity_?)?matrix))\s*"

NOTATIONS = {
    "Singular's description of a ring": Notation(r"^// *(coefficients|characteristic) *:(.*)", _singular_description),
    "A comment of Magma, Singular or Macaulay2": Notation(_STATEMENT + r"(?://|-- ).*|/\*[^*]*\*/", ""),
    "A line that GAP or Magma has broken": Notation(r"(?<=\S)\\\n(?=\S)", "\0"),
    "A matrix group of GAP": Notation(GAP_GROUP, _generators, opens=True),
    "GAP's name for a large group": Notation(r"^<(?:matrix )?group (?:of|with) .*>", _refuse_unlisted),
    "A line of subdivision in Sage": Notation(r"\n[ \t]*\[-[-+]+\][ \t]*$", "\0"),
    "A statement that changes no matrix": Notation(rf"{_STATEMENT}(?:{_IDLE})[ \t]*(?:;+|:|$)", ""),
    "The type of a result in Macaulay2": Notation(
        r"(?:^ {9}[ \d/\\Z]*\n)?^ *o\d+ : (?:Mutable)?Matrix(?P<ring>[^<\n]*).*"
        r"(?:\n {9}[ \\]*(?P<below>\d+)[ \d/\\]*$)?",
        _macaulay_type,
    ),
    "The type of an array in Julia": Notation(r"^\d+×\d+ \w*(?:Matrix|Array)\{.*:[ ]*$", ""),
    "The definition of a ring": Notation(
        _STATEMENT
        + r"((?:q?ring |var\(|symbols\(|[^\W\d][\w .<>,()]{0,80}:?=)(?:[^;()\n]|\([^()\n]*\)|[()]){1,300}+)(?:;+|$)",
        lambda m, _, setting: "" if defines_ring(m[1].strip(), setting) else None,
    ),
    "Singular's declaration": Notation(
        r"\b(?:matrix|intmat|bigintmat)\s+(\w+)\s*\[\s*(\d{1,9})\s*\]\s*\[\s*(\d{1,9})\s*\]\s*=([^;]*)(?:;|\Z)",
        lambda m, *_: f"{m[1]} = {_as_lists(declared(m[4], int(m[2]), int(m[3])))};",
        is_compact=True,
    ),
    "Singular's list of entries": Notation(
        r"^ *(\w+)\[1,1\]=.*(?:\n *\1\[(?!1,1\])\d{1,9},\d{1,9}\]=.*)*", _singular_list, is_compact=True
    ),
    "Singular's name for a long entry": Notation(r"(?<![^\s,])\w+\[\d+,\d+\](?=(?:,.*)?, *\n)", _refuse_placeholder),
    "Singular's print": Notation(rf"\A(?:\n*+{_COMMA_BLOCK})++\s*\Z", _singular_print, is_compact=True),
    "Macaulay2's bars": Notation(rf"(?:^|(?<= =)) *{_BARS}(?:\n *{_BARS})*", _between_bars, is_compact=True),
    "Macaulay2's constructor": Notation(_MATRIX + r"\{", _call, opens=True),
    "Mathematica's diagonal": Notation(r"\b((?:Diagonal|Identity)Matrix)\[", _call, opens=True),
    "Macaulay2's map": Notation(
        r"\bmap\(\w+\^[^,]*?(?:\{[-\d{}, :]*\})?, *(?:\w+\^(?:\d+|\{[-\d{}, :]*\}))?, *(?=\{)", "matrix("
    ),
    "Macaulay2's 1_R": Notation(r"(?<![\w.])(\d+)_[A-Za-z]\w*", lambda m, *_: m[1]),
    "Maple's display": Notation(rf"^{_MAPLE_LINE}(?:\n{_MAPLE_LINE})+", _maple_display),
    "polymake's variable": Notation(_STATEMENT + r"(?:my |declare )?\$(?=\w+\s*=)", ""),
    "polymake's constructor": Notation(
        r"\bnew\s+(?:\w+::)?(?:(?:Sparse)?Matrix\b|(?=\w+<\s*M(?:in|ax))(?:Polytope|Cone))[\w<>, ]*\(",
        _polymake_type,
        opens=True,
    ),
    "polymake's matrix in a list": Notation(r"^<([^<>,|]*)^>", lambda m, *_: f"[{m[1]}]"),
    "An element of a space of matrices": Notation(
        r"\b(?:[KR]?Matrix(?:Space|Algebra|Ring)|matrix_space|GL)\(((?:[^()\n]|\([^()\n]*\))*)\)\s*(?:!\s*\[|\()",
        _from_space,
        opens=True,
    ),
    "The constructors of Sage, Magma, Maple and OSCAR": Notation(_MATRIX + r"\(", _call, opens=True),
    "Maple's angles": Notation(r"(?:^|(?<=[=(]))[ \t]*<", lambda _, inside, __: in_angles(f"<{inside}>"), opens=True),
}


def _as_lists(rows: Rows) -> str:
    # Brackets keep a lone entry whole, which would else be parted at its spaces.
    lists = (", ".join(row if row[1:] else [f"({x})" if " " in x else x for x in row]) for row in rows)
    return "[" + ", ".join(f"[{entries}]" for entries in lists) + "]"


def rewritten(text: str, setting: Setting, first_line: int) -> str:
    """The text with each of these notations as a list of rows. What it says of rings goes into the setting."""
    for pattern, rewrite, opens, is_compact in NOTATIONS.values():
        pieces, done, position, line = [], 0, 0, first_line
        while match := re.compile(pattern, re.M).search(text, position):
            end, inside = match.end(), ""
            if opens:
                if (last := partner(text, end - 1, MAX_DEPTH)) is None:
                    break
                end, inside = last + 1, text[end:last]
            line += text.count("\n", position, match.start())
            with located(f"line {line}"):
                new = rewrite if isinstance(rewrite, str) else rewrite(match, inside, setting)
            lines, position = text.count("\n", match.start(), end), end
            line += lines
            if new is not None:
                new = new if isinstance(new, str) else _as_lists(new)
                pieces += [text[done : match.start()], new + "\n" * (lines - new.count("\n"))]
                done, setting.is_compact = end, setting.is_compact or is_compact
        text = "".join([*pieces, text[done:]]).replace("\0\n", "")
    return text
