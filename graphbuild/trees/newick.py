"""The Newick notation. Nothing here recurses, and lengths are read and written digit for digit.

The tree libraries for Python read lengths as floats, and either recurse or drop doubled quotes.
"""

import math
import re
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress, count
from operator import add, itemgetter

from graphbuild.core.errors import GraphbuildError, quoted, warn
from graphbuild.core.numbers import exact
from graphbuild.notation.rows import partner
from graphbuild.trees.lengths import SHORT_DECIMAL, Typed, length_texts
from graphbuild.trees.plain_newick import plain_tree
from graphbuild.trees.weights import AT_END, BARE_NUMBER, WEIGHT

RAY = "&ray"  # the comment that stands for an infinite length
MARK = "&mark="  # begins the comment that stands for a mark of PAML or HyPhy: #1, $1 or {Foreground}
_EDGE = "&edge_num="  # and that which stands for the {7} by which jplace numbers a branch
NETWORK = "so this is a network and not a tree; take a tree that it displays, such as its major tree"

_TOKEN = re.compile(
    r"\s*(?:([(),:;])|(\[)|'((?:[^']|'')*+)'|\"([^\"\n]*)\"(?=\s*[,:;)\[])"
    r"|([^\s()\[\]',:;](?:[^()\[\],:;]*[^\s()\[\],:;])?)|(\S))"
)
_SHORT_DECIMAL = re.compile(SHORT_DECIMAL)
_DECIMAL_COMMA = re.compile(r",[0-9]+(?:[eE][-+]?[0-9]+)?\s*[,);]")
_PLAIN = re.compile(r"""[^\s\0-\x1f()\[\]{}:;,='"\\]+""")
_SIGN = r"[#$] ?[0-9]+(?:\.[0-9]*)?|\{[\w .|+-]+\}"
_MARKED = re.compile(rf"(?s)(|.*?\S)(\s*+)('?)({_SIGN})\3")
_MARK = re.compile(rf"{MARK}({_SIGN})")
# After the last bracket of a tree: the rest of its line, if no semicolon comes before the next tree or comment line.
_UNENDED = re.compile(r"(?:[^\n;,()\[]|\[[^]]*+\])*+(?=\n(?:\s*+#[^0-9]|(?:[^;,()\[]|\[[^]]*+\])*+\())")
# Brackets within a name, as in Rfam's Zea_mays[4577].2, or at its start, as in NCBI's [Eubacterium]_rectale.
_BRACKETED = re.compile(r"(?:\[[\w .-]++\][\w./|-][^\s()\[\],:;]*+)++")
_DOUBTFUL_GENUS = re.compile(r"\[[A-Z][a-z]++\]_")
_HYBRID = re.compile(r"(?s)(.*)(#(H|LGT|R|)[0-9]+)")
_BREAKS = str.maketrans("", "", "\r\n")  # inside a name or a number they are nothing


@dataclass
class Nodes:
    """A tree as lists by node, in preorder."""

    parents: list[int] = field(default_factory=list)
    lengths: list[Typed] = field(default_factory=list)
    labels: list[str | None] = field(default_factory=list)
    comments: list[tuple[str, ...]] = field(default_factory=list)
    preamble: tuple[str, ...] = ()  # the comments before the tree, such as &R

    @staticmethod
    def of(
        parents: list[int], lengths: Sequence[Typed], labels: Sequence[str | None], is_flat: Sequence[bool] = ()
    ) -> "Nodes":
        """Labels and lengths may stop early. Clusters follow their children, and are contracted where they are flat."""
        n, nothing = len(parents), [None] * len(parents)
        nodes = Nodes(parents, [*lengths, *nothing][:n], [*labels, *nothing][:n], [()] * n)
        return nodes.without([v for v in reversed(range(len(labels), n - 1)) if is_flat and is_flat[v]])

    def add(self, parent: int) -> int:
        self.parents.append(parent)
        self.lengths.append(None)
        self.labels.append(None)
        self.comments.append(())
        return len(self.parents) - 1

    def in_order(self, order: Sequence[int]) -> "Nodes":
        """The same nodes, numbered as they come in ``order``."""
        index = [-1] * (len(self.parents) + 1)
        for k, v in enumerate(order):
            index[v] = k
        chosen = itemgetter(*order, 0)  # which gives a tuple even for one node
        columns = (self.parents, self.lengths, self.labels, self.comments)
        parents, lengths, labels, comments = (list(chosen(column)[:-1]) for column in columns)
        return Nodes([index[u] for u in parents], lengths, labels, comments, self.preamble)

    def without(self, gone: Sequence[int]) -> "Nodes":
        """The others, each hung from the nearest one above it. Among those that go, a parent must come first."""
        above = [*range(len(self.parents)), -1]
        for v in gone:
            above[v] = above[self.parents[v]]
        kept = [v for v, u in enumerate(above) if u == v]
        return replace(self, parents=[above[u] for u in self.parents]).in_order(kept) if gone else self

    def unmark(self, v: int, label: str) -> None:
        """What seemed a mark is part of the name."""
        self.labels[v], self.comments[v] = label, tuple(x for x in self.comments[v] if not x.startswith(MARK))

    def find_weight(self) -> None:
        """One that stands at the end is put before the tree, where edits keep it. Among supports, a number is one."""
        for comment in self.comments[0]:
            if BARE_NUMBER.fullmatch(comment) and not any(map(BARE_NUMBER.fullmatch, chain(*self.comments[1:]))):
                self.preamble += (AT_END + comment,)
            elif WEIGHT.match(comment):
                self.preamble += (comment,)
            else:
                continue
            self.comments[0] = tuple(x for x in self.comments[0] if x != comment)

    def hybrid(self) -> str | None:
        """A tag such as #H1, by which extended Newick makes one node of several. Leaves a#H1 and b#H1 are taxa."""
        inner, leaves, others = set(self.parents), dict[str, list[str]](), set[tuple[str, str]]()
        for v, (label, comments) in enumerate(zip(self.labels, self.comments, strict=True)):
            marks = "".join(x.removeprefix(MARK) for x in comments if v in inner and x.startswith(MARK))
            if match := _HYBRID.fullmatch((label or "") + marks):
                name, tag, kind = match.groups()
                if v in inner:
                    others |= {(tag, name), (tag, "")}
                elif kind and (not name or name in leaves.get(tag, ())):
                    return tag
                else:
                    leaves.setdefault(tag, []).append(name)
        return next((tag for tag, names in leaves.items() for name in names if (tag, name) in others), None)


def place(text: str, position: int) -> str:
    return f"line {text.count(chr(10), 0, position) + 1}, column {position - text.rfind(chr(10), 0, position)}"


def comment_end(text: str, start: int) -> int:
    """The position after the comment that opens at ``start``. Comments nest."""
    if (last := partner(text, start)) is None:
        raise GraphbuildError(f"{place(text, start)}: the comment that opens here is never closed")
    return last + 1


def parse_one(text: str, position: int) -> tuple[Nodes, int] | None:
    """The next tree and the position after it, or None if only comments are left."""
    if found := _parse_one(text, position):
        if text.find("#", position, found[1]) >= 0 and (tag := found[0].hybrid()):
            raise GraphbuildError(f"{place(text, text.find(tag, position))}: {tag} marks a hybrid, {NETWORK}")
        found[0].find_weight()
    return found


def _parse_one(text: str, position: int) -> tuple[Nodes, int] | None:
    tree = Nodes()
    v, opened, state = tree.add(-1), [], "start"  # then: closed, labelled, colon, measured
    outer_comma = None  # polymake and OSCAR leave out the outermost brackets
    as_typed: dict[int, str] = {}  # the names of the leaves that seem to have a mark
    end, name_start, name_end = len(text), 0, -1

    def fault(what: str) -> GraphbuildError:
        return GraphbuildError(f"{place(text, start)}: {what}")

    while match := _TOKEN.match(text, position, end):
        sign, comment, in_quotes, in_double_quotes, word, stray = match.groups()
        label = word or (in_quotes.replace("''", "'") if in_quotes is not None else in_double_quotes)
        start, position = match.start(match.lastindex or 0), match.end()
        if label and not label.isprintable():
            label, word = label.translate(_BREAKS), word and re.sub(r"(?<!\s)[ \t]*+[\r\n]\s*", "", word)
        is_first = len(tree.parents) == 1 and state == "start"
        if label and ("#" in label or "$" in label or label[-1] == "}") and (mark := _mark(label, word, state)):
            if state == "start":
                as_typed[v] = label
            is_edge = state != "start" and mark[1][0] == "{" and mark[1][1:-1].isdigit()
            label = word = mark[0] or None
            tree.comments[v] += (_EDGE + mark[1][1:-1] if is_edge else MARK + mark[1],)
            if label is None:
                continue
        is_genus = comment and state == "start" and not is_first and _DOUBTFUL_GENUS.match(text, start)
        if comment and (start == name_end or is_genus) and (more := _BRACKETED.match(text, start)):
            position, state = more.end(), "labelled"
            tree.unmark(v, text[name_start if start == name_end else start : position])
            as_typed.pop(v, None)
        elif comment:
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
                raise fault(_second_length(text, start) if sign == ":" else "a length should follow the colon")
            if word.lstrip("-").isdigit() and _DECIMAL_COMMA.match(text, position):
                raise fault("this may be a decimal comma, or a leaf with no length; write a point, or give a length")
            try:
                tree.lengths[v], state = word if _SHORT_DECIMAL.fullmatch(word) else exact(word), "measured"
            except GraphbuildError as error:
                raise fault(f"in a length, {error}") from None
        elif sign is None:
            if state not in ("start", "closed"):
                raise fault(f"{quoted(label)} follows a label or a length; is a comma or a semicolon missing?")
            tree.labels[v], state = label, "labelled"
            name_start, name_end = start, position if word else -1
        elif sign == "(":
            if state != "start":
                raise fault("a bracket opens after a node; is a comma or a semicolon missing?")
            if is_first and (plain := plain_tree(text, start)):
                parents, lengths, labels, position = plain
                return Nodes(parents, list(lengths), labels, [()] * len(parents), tree.preamble), position
            opened.append(start)
            v = tree.add(v)
        elif sign == ":":
            if state == "measured":
                raise fault(_second_length(text, start))
            state = "colon"
        elif sign == ";":
            if not is_first:
                break
        elif not opened and (sign == ")" or state == "start"):
            raise fault(f"{sign!r} stands outside all brackets")
        elif sign == ",":
            if not opened and outer_comma is None:
                root = tree.parents[0] = tree.add(-1)
                tree = tree.in_order([root, *range(root)])
                v, outer_comma = v + 1, start
            v, state = tree.add(tree.parents[v]), "start"
        else:
            opened.pop()
            v, state = tree.parents[v], "closed"
            is_whole = not opened and outer_comma is None and len(tree.parents) > 2
            if is_whole and (rest := _UNENDED.match(text, position)):
                warn("a tree has no semicolon, and is taken to end with its line")
                end = rest.end()
    else:
        if len(tree.parents) == 1 and state == "start":
            return None
        if state == "colon" or len(tree.parents) == 1:
            raise fault("the text ends before a tree in Newick notation is complete")
    if outer_comma is not None and not opened and (match is None or state == "start"):
        start = outer_comma
        raise fault("',' stands outside all brackets")
    if opened:
        start = opened[-1]
        raise fault("the bracket that opens here is never closed")
    names = Counter(tree.labels if as_typed else ())
    if any(names[tree.labels[v]] > 1 for v in as_typed):  # in clone #1 and clone #2, the ends alone tell leaves apart
        for v, label in as_typed.items():
            tree.unmark(v, label)
    return tree, position


def _second_length(text: str, position: int) -> str:
    tree = text[text.rfind(";", 0, position) + 1 :].partition(";")[0]
    if hybrid := re.search("#(?:H|LGT|R)[0-9]+", tree):
        return f"this is rich Newick, in which {hybrid[0]} marks a hybrid, {NETWORK}"
    return (
        "the node has a second length: this may be ):support:length, as older Biopython wrote it, or ):length:support "
        "of rich Newick; write )support:length"
    )


def _mark(label: str, word: str | None, state: str) -> tuple[str, str] | None:
    """What stands before the mark at the end of a token, and the mark. The name of a leaf may be such as lane#1."""
    if not (match := _MARKED.fullmatch(label)):
        return None
    rest, space, _, mark = match.groups()
    if word is None:  # PAML's manual puts quotes round a mark, for the sake of other programs
        is_mark = not rest and state != "start"
    elif state in ("start", "colon") and not rest:
        is_mark = False
    else:
        is_mark = bool(space) or mark[0] == "{" or state == "colon" or not rest
    return (rest, mark) if is_mark else None


def newick_label(label: str, spaced: Container[str] = ()) -> str:
    """Quoted only where it must be, since IQ-TREE and ape take the quotes for part of the name.

    Other readers take a bare underscore for a space, so it is quoted where that would give one of the names ``spaced``.
    """
    if _PLAIN.fullmatch(label) and label.replace("_", " ") not in spaced:
        return label
    return "'" + re.sub("[\r\n]+", " ", label).replace("'", "''") + "'"


def newick_labels(labels: Sequence[str | None]) -> list[str]:
    if "" not in labels and _PLAIN.fullmatch("".join(filter(None, labels))):
        return [label or "" for label in labels]
    spaced = {label for label in labels if label and " " in label}
    return ["" if label is None else newick_label(label, spaced) for label in labels]


def format_newick(
    parents: Sequence[int], names: Sequence[str], lengths: Sequence[Typed] = (), comments: Sequence[Sequence[str]] = ()
) -> str:
    """The names come with their quotes."""
    tails = list(map(add, names, length_texts(lengths, f"[{RAY}]"))) if lengths else list(names)
    for v in compress(count(), comments):
        name, measure = names[v], tails[v][len(names[v]) :]
        for comment in comments[v]:
            if mark := _MARK.fullmatch(comment):
                name += " " * (mark[1][0] != "{") + mark[1]
            else:
                measure += f"[{comment}]"
        tails[v] = name + measure
    pieces = []
    for v, following in enumerate([*parents[1:], -1]):
        if following == v:
            pieces.append("(")
        else:
            piece = tails[v]
            while (v := parents[v]) != following:
                pieces.append(piece)
                piece = ")" + tails[v]
            pieces.append(piece + ",")
    return "".join(pieces)[:-1] + ";"
