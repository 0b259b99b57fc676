"""The Newick notation. Nothing here recurses, and lengths are read and written digit for digit.

The tree libraries for Python read lengths as floats, and either recurse or drop doubled quotes.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.numbers import Number, decimal_text, exact

RAY = "&ray"  # the comment that stands for an infinite length

_TOKEN = re.compile(
    r"\s*(?:([(),:;])|(\[)|'((?:[^']|'')*+)'|\"([^\"\n]*)\"(?=\s*[,:;)\[])"
    r"|([^\s()\[\]',:;](?:[^()\[\],:;\r\n]*[^\s()\[\],:;])?)|(\S))"
)
_PLAIN = re.compile(r"[A-Za-z0-9.+/|#&%@!?~^$-]+")


@dataclass
class Nodes:
    """A tree as lists by node, in preorder."""

    parents: list[int] = field(default_factory=list)
    lengths: list[Number | None] = field(default_factory=list)
    labels: list[str | None] = field(default_factory=list)
    comments: list[tuple[str, ...]] = field(default_factory=list)
    preamble: tuple[str, ...] = ()  # the comments before the tree, such as &R

    def add(self, parent: int) -> int:
        self.parents.append(parent)
        self.lengths.append(None)
        self.labels.append(None)
        self.comments.append(())
        return len(self.parents) - 1


def place(text: str, position: int) -> str:
    return f"line {text.count(chr(10), 0, position) + 1}, column {position - text.rfind(chr(10), 0, position)}"


def comment_end(text: str, start: int) -> int:
    """The position after the comment that opens at ``start``. Comments nest."""
    depth = 0
    for bracket in re.compile(r"[][]").finditer(text, start):
        depth += 1 if bracket[0] == "[" else -1
        if depth == 0:
            return bracket.end()
    raise GraphbuildError(f"{place(text, start)}: the comment that opens here is never closed")


def parse_newick(text: str) -> Iterator[Nodes]:
    position = 0
    while (found := parse_one(text, position)) is not None:
        nodes, position = found
        yield nodes


def parse_one(text: str, position: int) -> tuple[Nodes, int] | None:
    """The next tree and the position after it, or None if only comments are left."""
    tree = Nodes()
    v, opened, state = tree.add(-1), [], "start"  # then: closed, labelled, colon, measured

    def fault(what: str) -> GraphbuildError:
        return GraphbuildError(f"{place(text, start)}: {what}")

    while match := _TOKEN.match(text, position):
        sign, comment, in_quotes, in_double_quotes, word, stray = match.groups()
        label = word or (in_quotes.replace("''", "'") if in_quotes is not None else in_double_quotes)
        start, position = match.start(match.lastindex or 0), match.end()
        is_first = len(tree.parents) == 1 and state == "start"
        if comment:
            position = comment_end(text, start)
            remark = text[start + 1 : position - 1]
            if is_first:
                tree.preamble += (remark,)
            elif remark == RAY:
                tree.lengths[v] = math.inf
            else:
                tree.comments[v] += (remark,)
        elif stray:
            raise fault("the quote that opens here is never closed" if stray == "'" else f"{stray!r} is out of place")
        elif state == "colon":
            if word is None:
                raise fault("a length should follow the colon")
            if word.lstrip("-").isdigit() and re.compile(r",[0-9]+(?:[eE][-+]?[0-9]+)?\s*[,);]").match(text, position):
                raise fault("this may be a decimal comma, or a leaf with no length; write a point, or give a length")
            try:
                tree.lengths[v], state = exact(word), "measured"
            except GraphbuildError as error:
                raise fault(f"in a length, {error}") from None
        elif sign is None:
            if state not in ("start", "closed"):
                raise fault(f"{quoted(label)} follows a label or a length; is a comma or a semicolon missing?")
            tree.labels[v], state = label, "labelled"
        elif sign == "(":
            if state != "start":
                raise fault("a bracket opens after a node; is a comma or a semicolon missing?")
            opened.append(start)
            v = tree.add(v)
        elif sign == ":":
            if state == "measured":
                raise fault("the node has a second length")
            state = "colon"
        elif sign == ";":
            if not is_first:
                break
        elif not opened:
            raise fault(f"{sign!r} stands outside all brackets")
        elif sign == ",":
            v, state = tree.add(tree.parents[v]), "start"
        else:
            opened.pop()
            v, state = tree.parents[v], "closed"
    else:
        if len(tree.parents) == 1 and state == "start":
            return None
        if state == "colon" or len(tree.parents) == 1:
            raise fault("the text ends before a tree in Newick notation is complete")
    if opened:
        start = opened[-1]
        raise fault("the bracket that opens here is never closed")
    return tree, position


def newick_label(label: str) -> str:
    """Quoted unless plain. An underscore is not plain, since readers turn it into a space."""
    return label if _PLAIN.fullmatch(label) else "'" + label.replace("'", "''") + "'"


def format_newick(
    parents: Sequence[int],
    lengths: Sequence[Number | None],
    labels: Sequence[str | None],
    comments: Sequence[Sequence[str]],
) -> str:
    def tail(v: int) -> str:
        label, length = labels[v], lengths[v]
        measure = "" if length is None else f"[{RAY}]" if length == math.inf else ":" + decimal_text(length)
        return ("" if label is None else newick_label(label)) + measure + "".join(f"[{c}]" for c in comments[v])

    pieces = []
    for v, following in enumerate([*parents[1:], -1]):
        if following == v:
            pieces.append("(")
        else:
            pieces.append(tail(v))
            u = parents[v]
            while u != following:
                pieces.append(")" + tail(u))
                u = parents[u]
            pieces.append(",")
    return "".join(pieces[:-1]) + ";"
