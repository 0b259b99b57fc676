"""Matrices in LaTeX."""

import re

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import MAX_DEPTH
from graphbuild.notation.rows import NamedRows, partner

_ENVIRONMENT = r"(?:[pbBv]?(?:small)?matrix\*?|array)"
LATEX_MATRIX = re.compile(rf"\\begin\s*\{{({_ENVIRONMENT})\}}|\\[dt]?binom")
_SPACING = re.compile(
    r"\\[hv]?phantom\s*\{[^{}]*\}|\\hspace\*?\{[^{}]*\}|\\(?:q?quad|displaystyle|textstyle|hline)\b"
    r"|\\(?:left|right|[bB]igg?[lr]?)(?![a-zA-Z])\.?|\\[,;:! ]|~|\$"
)
_NAME = re.compile(r"\\?([A-Za-z]+'*(?:_\{\w+\}|_\w)?'*)\s*&?\s*:?=\s*&?\s*[(\[]?\s*$")
_ARGUMENT = re.compile(r"\s*(\{|\\[a-zA-Z]+|\S)")
_WORDS = {"cdot": "*", "times": "*", "infty": "inf", "mathcal": "", "mathrm": "", "text": "", "rm": ""}
_WORDS |= {x: x for x in ("epsilon", "varepsilon", "varpi", "tau", "lambda", "alpha", "omega", "zeta", "theta")}


def latex_matrices(text: str) -> list[NamedRows]:
    text = re.sub(r"(?<!\\)%.*", "", text)
    text = _SPACING.sub(" ", re.sub(r"\\\\(?:\s*\[[^][]*\])?|\\cr\b", "\0", text))
    found: list[NamedRows] = []
    position = 0
    while begin := LATEX_MATRIX.search(text, position):
        before = text[max(position, begin.start() - 200) : begin.start()]
        if begin[1]:
            end = re.compile(rf"\\end\s*\{{{re.escape(begin[1])}\}}").search(text, begin.end())
            if not end:
                raise GraphbuildError(f"matrix {len(found) + 1}: \\begin{{{begin[1]}}} has no \\end")
            body, position = text[begin.end() : end.start()], end.end()
            body = re.sub(r"^\s*\[[lcrtb]\]", "", body)
            if begin[1] == "array":
                body = body[_argument(body, 0)[1] :]
        else:
            top, position = _argument(text, begin.end())
            bottom, position = _argument(text, position)
            body = f"{top}\0{bottom}"
        _refuse_operations(len(found) + 1, before, text[position : position + 40])
        if found and (not before or (before.isspace() and found[-1].name)):
            raise GraphbuildError(
                f"matrices {len(found)} and {len(found) + 1} may be two matrices or one product; "
                "put a comma between them, or write out the product"
            )
        name = _NAME.search(before)
        rows = [[_entry(cell) for cell in line.split("&")] for line in body.split("\0") if line.strip()]
        found.append(NamedRows(name and re.sub("[{}]", "", name[1]), rows))
    return found


def _refuse_operations(number: int, before: str, after: str) -> None:
    """An inverse, a transpose or a factor that we passed over would change the answer."""
    before = re.sub(r"\\(?:begin|end)\{\w+\*?\}|\\label\{[^{}]*\}|\\text\{[^{}]*\}|\\\[", ",", before)
    factor = re.search(r"(?:[\d}+-]|\\cdot|\\o?times|\\oplus|(?<![\w\\])[a-z])\s*\(?\s*$", before)
    if factor or re.match(r"[\s)\]]*(?:\^|'|\\cdot|\\times)", after):
        raise GraphbuildError(
            f"matrix {number} has a factor, sign or exponent beside it, which we do not apply; write out the result"
        )


def _argument(text: str, start: int) -> tuple[str, int]:
    """The argument of a command, in braces or a single token, and where it ends."""
    match = _ARGUMENT.match(text, start)
    if match and match[1] != "{":
        return match[1], match.end()
    if match and (last := partner(text, match.end() - 1, MAX_DEPTH)) is not None:
        return text[match.end() : last], last + 1
    raise GraphbuildError(f"a LaTeX command lacks its argument at {quoted(text[start:])}")


def _entry(text: str) -> str:
    """A LaTeX entry in plain notation."""
    text = re.sub(r"\\(?:mathcal|mathrm|text)\s*\{(\w+)\}", r" \1", text)
    pieces, position = [], 0
    while command := re.compile(r"\\([a-zA-Z]+)").search(text, position):
        pieces.append(text[position : command.start()])
        position = command.end()
        if command[1] in ("frac", "dfrac", "tfrac"):
            top, position = _argument(text, position)
            bottom, position = _argument(text, position)
            pieces.append(f" (({_entry(top)})/({_entry(bottom)})) ")
        elif command[1] in _WORDS:
            pieces.append(f" {_WORDS[command[1]]} ")
        else:
            pieces.append(command[0])  # the reader of entries names it, with its row and column
    entry = " ".join("".join([*pieces, text[position:]]).split())
    return re.sub(r"^(-?) ?\(\((-?\d+)\)/\((\d+)\)\)$", r"\1\2/\3", entry)  # a plain number stays one
