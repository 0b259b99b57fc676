"""Cutting one row of a matrix into its entries."""

import re
from functools import cache
from typing import Any, NamedTuple

from graphbuild.core.errors import LimitError
from graphbuild.core.numbers import MINUS_SIGNS, ambiguous_mark


class NamedRows(NamedTuple):
    """A matrix whose entries have not been read yet."""

    name: str | None
    rows: Any


_OPERATORS = "+-*/^×·⋅"
_PAIRS = {"(": ")", "[": "]", "{": "}", "<": ">"}


@cache
def _any_of(characters: str) -> re.Pattern[str]:
    return re.compile(f"[{re.escape(characters)}]")


def partner(text: str, start: int, most: int | None = None, others: str = "") -> int | None:
    """Where the bracket at ``start`` closes. Those of its own kind and the ``others`` count, to a depth of ``most``."""
    depth, closing = 0, _PAIRS[text[start]]
    for match in _any_of(text[start] + closing + others).finditer(text, start):
        depth += 1 if match[0] in _PAIRS else -1
        if depth == 0:
            return match.start() if match[0] == closing else None
        if most and depth > most:
            raise LimitError(f"brackets are nested past the limit of {most} levels")
    return None


def split_outside_brackets(text: str, separators: str, brackets: str = "()[]{}") -> list[str]:
    if not _any_of(brackets + "\"'").search(text):
        return _any_of(separators).split(text)
    pieces, start, depth, quote = [], 0, 0, ""
    for match in _any_of(brackets + "\"'" + separators).finditer(text):
        c = match[0]
        if quote or c in "\"'":
            quote = "" if c == quote else quote or c
        elif c in _PAIRS:
            depth += 1
        elif c in ")]}>":
            depth -= 1
        elif depth == 0:
            pieces.append(text[start : match.start()])
            start = match.end()
    return [*pieces, text[start:]]


def unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" else text


def split_row(text: str) -> list[str]:
    """Entries are parted by semicolons, commas, or else white space.

    Between spaces, a sign that touches only what follows it starts an entry, as in MATLAB and in
    Sage's printed matrices.

    >>> split_row("z^2 + z  -z + 1 -1"), split_row("1 -z, 2 z"), split_row("0,5;z")
    (['z^2 + z', '-z + 1', '-1'], ['1 -z', '2 z'], ['0.5', 'z'])
    """
    text = text.translate(MINUS_SIGNS).strip(" ")
    cells = split_outside_brackets(text, ";")
    if len(cells) > 1:
        return [decimal_comma(unquoted(cell), sure=True) for cell in cells]
    cells = split_outside_brackets(text.strip(), "\t")
    if len(cells) > 1 and not re.search(r",\s|\s,|,$", text):
        return [decimal_comma(entry, sure=False) for cell in cells for entry in _split_at_spaces(cell)]
    cells = split_outside_brackets(text, ",")
    if len(cells) > 1:
        return [decimal_comma(unquoted(cell), sure=False) for cell in cells]
    return _split_at_spaces(text)


def decimal_comma(entry: str, sure: bool) -> str:
    if "," not in entry:
        return entry
    if not sure and re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", entry):
        raise ambiguous_mark(entry)
    return entry if re.search(r"\(|\d,\d+[.,]\d|\.\d+,\d", entry) else re.sub(r"(?<=\d),(?=\d)", ".", entry)


def _split_at_spaces(text: str) -> list[str]:
    entries: list[list[str]] = []
    for word in filter(None, split_outside_brackets(" ".join(text.split()), " ")):
        continues = word[0] in _OPERATORS and (word in ("+", "-") or word[0] not in "+-")
        if entries and (continues or entries[-1][-1][-1] in _OPERATORS):
            entries[-1].append(word)
        else:
            entries.append([word])
    return [unquoted(" ".join(words)) for words in entries]
