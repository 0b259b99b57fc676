"""What the comments of a node say: of the branch above it, such as a support, or of the node, such as its age."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from graphbuild.core.numbers import Number
from graphbuild.trees.labels import inner_label, is_support, support_values
from graphbuild.trees.newick import MARK, Nodes

# How a comment begins, and what parts its pairs of a key and a value: in NHX, in BEAST and FigTree, and in ASTRAL.
_SEPARATORS = {"&&NHX:": ":", "&": ",", "": ";"}
_PAIRS = {x: re.compile(rf'(?:"[^"]*"|\{{(?:[^{{}}]|\{{[^{{}}]*+\}})*+\}}|[^{x}])++') for x in _SEPARATORS.values()}
# The keys of a support, the best first. FigTree saves an inner label under the key label, or one that the user types.
_SUPPORTS = (
    re.compile("posterior|prob|B|support|bootstrap"),
    re.compile(
        r"(?i)pp1?|l(?:ocal)?pp|posterior|(?:posterior[ _])?prob(?:ability)?|bs|conf(?:idence)?"
        r"|(?:(?:uf)?boot(?:straps?)?(?:[ _](?:proportion|value))?|(?:[\w -]*[ _]|branch)?supports?(?:[ _]values?)?)"
        r"(?: ?\(%\))?"  # as in Geneious
    ),
    re.compile("(?i)labels?"),
    re.compile("q1"),  # ASTRAL's share of the quartets, where it gives no probability
)
_OF_BRANCH = re.compile(
    r"(?i)(?:prob|posterior|length|(?:\w+\.)?rate|\w*_?mut(?:ation)?s?|[gs](?:CF|DF[12P]|N)|!color)(?![a-z]).*"
    r"|.*(?:branch|brlen).*|(?:pp|[qf])[123]|QC|EN|[CS]ULength|(?:sh.?)?alrt|abayes|tbe|edge_num"
)


@lru_cache(2**10)
def _meaning(key: str) -> tuple[int | None, bool]:
    """The rank of a key among those of supports, and whether it speaks of a branch anyway."""
    key = key.strip(' "')
    return next((k for k, keys in enumerate(_SUPPORTS) if keys.fullmatch(key)), None), bool(_OF_BRANCH.fullmatch(key))


class Annotation(NamedTuple):
    """One pair of a comment that begins with ``opening``. A mark, or a comment without pairs, has no opening."""

    opening: str | None
    text: str

    @property
    def is_mark(self) -> bool:
        return self.text.startswith(MARK)

    def as_support(self) -> tuple[int, str, str] | None:
        """If it is one, its rank, 0 for the surest kind; its key, which RAxML does not write; and its value."""
        key, _, value = self.text.partition("=") if self.opening is not None else ("", "", self.text)
        rank, value = 0 if self.opening is None else _meaning(key)[0], value.strip(' "')
        return (rank, key.strip(' "'), value) if rank is not None and is_support(value) else None

    def is_of_branch(self, is_named: bool) -> bool:
        """A remark without a key belongs to the node if that has a name. PAML's $ marks a clade, and no branch."""
        if self.is_mark:
            return "$" not in self.text
        by_key = not is_named if self.opening is None else _meaning(self.text.partition("=")[0])[1]
        return by_key or self.as_support() is not None


def _read(comments: Iterable[str]) -> list[Annotation]:
    found: list[Annotation] = []
    for comment in comments:
        if "=" not in comment or comment.startswith(MARK):
            found.append(Annotation(None, comment))
        else:
            opening = next(filter(comment.startswith, _SEPARATORS))
            found += (Annotation(opening, x) for x in _PAIRS[_SEPARATORS[opening]].findall(comment, len(opening)))
    return found


def as_comments(given: Iterable[Annotation]) -> tuple[str, ...]:
    comments: list[str] = []
    for opening, run in groupby(given, lambda x: x.opening):
        texts = [x.text for x in run]
        comments += texts if opening is None else [opening + _SEPARATORS[opening].join(texts)]
    return tuple(comments)


def parted(comments: Iterable[str], is_named: bool) -> tuple[list[Annotation], list[Annotation]]:
    """The annotations of a node, and those of the branch above it."""
    parts: tuple[list[Annotation], list[Annotation]] = [], []
    for x in _read(comments):
        parts[x.is_of_branch(is_named)].append(x)
    return parts


def inherited(own: list[Annotation], other: list[Annotation], is_leaf: bool) -> list[Annotation]:
    """What a branch takes over from another part of itself: what it lacks, but above a leaf only marks."""
    lacking = ({True} if is_leaf else {True, False}) - {x.is_mark for x in own}
    return [x for x in other if x.is_mark in lacking]


def _supports(label: str | None, comments: Sequence[str]) -> list[tuple[str, str]]:
    """The keys and texts of the supports of an inner node, the surest first. A label or a bare number has no key."""
    is_labelled = label is not None and is_support(label) and not label.startswith("[")
    if label is not None and is_support(label) and not is_labelled:
        comments = [label[1:-1], *comments]  # ASTRAL quotes its comment, which makes it a label
    found = [(0, "", str(label))] * is_labelled + list(filter(None, map(Annotation.as_support, _read(comments))))
    ranked = sorted(found, key=lambda support: support[0])
    if ranked and ranked[0][2].startswith("["):  # FigTree has saved a label of ASTRAL
        return _supports(ranked[0][2], ())
    return [(key, text) for rank, key, text in ranked if rank <= max(1, ranked[0][0])]


def support_text(label: str | None, comments: Sequence[str]) -> str | None:
    """The support of an inner node as it is written: in its label, or else in a comment."""
    return next((text for _, text in _supports(label, comments)), None)


@lru_cache(2**12)
def support_numbers(label: str | None, comments: tuple[str, ...]) -> dict[int | str, Number]:
    """All supports of an inner node: by their keys, or by their places from 0 where they have none of their own."""
    named, placed = dict[int | str, Number | None](), list[Number | None]()
    for key, text in _supports(label, comments):
        if len(values := support_values(text)) == 1 and key:
            named[key] = values[0]
        else:
            placed += values
    return {key: x for key, x in [*enumerate(placed), *named.items()] if x is not None}


def support_table(
    parents: Sequence[int], labels: Sequence[str | None], comments: Sequence[tuple[str, ...]]
) -> dict[int | str, dict[int, Number]]:
    """The supports of each kind in a tree, by node."""
    table: dict[int | str, dict[int, Number]] = {}
    for v in sorted(set(parents) - {-1, 0}):
        for key, x in support_numbers(labels[v], comments[v]).items():
            table.setdefault(key, {})[v] = x
    return table


def support_kinds(found: Collection[int | str]) -> list[int | str]:
    """In the order in which users number them: the places in a label, and then the keys of annotations."""
    places = range(max((key + 1 for key in found if isinstance(key, int)), default=0))
    return [*places, *(key for key in found if isinstance(key, str))]


def add_confidences(nodes: Nodes, confidences: Mapping[int, Sequence[tuple[str | None, str]]]) -> None:
    """Those of PhyloXML, each with its type. In the labels, a type has one place throughout the tree."""
    kinds: dict[tuple[str, int], None] = {}
    by_node = {v: dict[tuple[str, int], str]() for v in confidences}
    for v, pairs in confidences.items():
        seen = Counter[str]()
        for kind, value in pairs:
            seen[key := re.sub(r"\W+", "_", kind or "unknown")] += 1
            kinds[key, seen[key]], by_node[v][key, seen[key]] = None, value
    for v, own in by_node.items():
        nodes.labels[v] = inner_label(nodes.labels[v], [own.get(kind, "") for kind in kinds] if own else [])
        if own and len({key for key, _ in kinds}) == len(kinds) > 1:
            nodes.comments[v] += ("&" + ",".join(f"{key}_support={x}" for (key, _), x in own.items()),)
