"""Trees with branch lengths and labels."""

from __future__ import annotations

import math
import re
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, compress, count
from operator import ne
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from graphbuild.complexes.flag_complex import FlagComplex, edges_in_order
from graphbuild.complexes.layout import equal_angle
from graphbuild.complexes.paths import length_columns
from graphbuild.complexes.vertices import Vertices
from graphbuild.core.errors import GraphbuildError, LimitError, counted, listed, quoted
from graphbuild.core.numbers import Array, Exact, Number, exact, measured, simplest
from graphbuild.core.results import Facts, Reported, Result
from graphbuild.trees.annotations import support_kinds, support_table
from graphbuild.trees.foreign import Foreign, NumberLike, foreign_nodes, foreign_root, read_length
from graphbuild.trees.lengths import Typed, as_number, exactly, is_ray, length_texts, operands
from graphbuild.trees.newick import Nodes, format_newick, newick_labels, parse_one
from graphbuild.trees.weights import weight_comments, weight_of, with_preamble

if TYPE_CHECKING:
    import igraph
    import networkx

EQUIDISTANT = 1e-5  # of the height: the room for rounded branch lengths
MAX_TEXT = 50_000_000  # characters of a drawing
_LINES = "─│├└┐"


class Tree(Result, Reported):
    """An immutable tree with branch lengths and labels.

    Its nodes are numbered in preorder, so node 0 is the root. ``print`` draws it in text. Two trees are equal if they
    have the same root, order of children, labels and lengths; :func:`robinson_foulds` compares only their splits.

    Parameters
    ----------
    newick
        Newick text, or a tree of scikit-bio, Biopython or DendroPy. For a file, use :func:`read_trees`.

    Attributes
    ----------
    parents
        The parent of each node, and -1 for the root.
    labels
        The label of each node, or None. That of an inner node is often the support of the branch above it.
    comments
        For each node, the texts of its comments in square brackets.
    name
        The name that a file gives the tree, or None.

    Examples
    --------
    >>> tree = Tree("((owl:1,lark:2)90:0.5,wren:3);")
    >>> tree.taxa(), tree.parents
    (('owl', 'lark', 'wren'), (-1, 0, 1, 1, 0))
    >>> print(tree)
    ┐
    ├─┐ 90 :0.5
    │ ├── owl :1
    │ └── lark :2
    └── wren :3
    """

    parents: tuple[int, ...]
    labels: tuple[str | None, ...]
    comments: tuple[tuple[str, ...], ...]
    name: str | None = None  # as a NEXUS file gives it
    _typed_lengths: tuple[Typed, ...]
    _preamble: tuple[str, ...]  # the comments before the tree

    def __init__(self, newick: TreeLike) -> None:
        if isinstance(newick, str):
            if re.fullmatch(r"[^();]+\.\w+", newick):
                raise GraphbuildError(f"{quoted(newick)} looks like the name of a file; read_trees reads one")
            if len(found := as_trees(newick)) != 1:
                raise GraphbuildError(f"the text contains {len(found)} trees, but one is needed")
            newick = found[0]
        vars(self).update(vars(newick if isinstance(newick, Tree) else Tree._in_preorder(foreign_nodes(newick))))

    @cached_property
    def lengths(self) -> tuple[Number | None, ...]:
        """The length of the branch above each node.

        It is exact as typed, a float if it was computed from floats, None if missing, or ``math.inf`` for a ray.

        Examples
        --------
        >>> Tree("(a:0.1,b:2,c);").lengths
        (None, Fraction(1, 10), 2, None)
        """
        return tuple(map(as_number, self._typed_lengths))

    @property
    def weight(self) -> Exact:
        """How much the tree counts in a consensus, a median or a support: 1, unless its text or object gave a weight.

        Examples
        --------
        >>> Tree("[&W 0.9] (a,b,c);").weight, Tree("(a,b,c)[0.3333];").weight
        (Fraction(9, 10), Fraction(1, 3))
        """
        return weight_of(self._preamble)

    @classmethod
    def _in_preorder(cls, nodes: Nodes) -> Self:
        tree: Self = cls.__new__(cls)
        tree.parents, tree.labels, tree.comments = tuple(nodes.parents), tuple(nodes.labels), tuple(nodes.comments)
        tree._typed_lengths, tree._preamble = tuple(nodes.lengths), nodes.preamble
        return tree

    @classmethod
    def _of(cls, nodes: Nodes, ranking: Sequence[int] | None = None) -> Self:
        """From nodes in any order. Children keep theirs, or take that of the ``ranking``."""
        parents, order = nodes.parents, list[int]()
        child, sibling = [-1] * (len(parents) + 1), [-1] * len(parents)  # the first, and the next
        for v in reversed(ranking or range(len(parents))):
            sibling[v], child[parents[v]] = child[parents[v]], v
        todo = [child[-1]] if parents.count(-1) == 1 else []
        while todo:
            if (v := todo.pop()) >= 0:
                order.append(v)
                todo += sibling[v], child[v]
        if len(order) != len(parents) or not order:
            raise GraphbuildError("the parents do not form a tree: it needs one root, with parent -1, and no cycle")
        return cls._in_preorder(nodes.in_order(order))

    @classmethod
    def _by_first_leaf(cls, nodes: Nodes, leaves: int) -> Self:
        """From nodes that begin with so many leaves. Children are sorted by them, so a topology has one Newick text."""
        ranking, parents = list[int](), nodes.parents
        is_new = [True] * len(parents) + [False]
        for v in range(leaves):
            while is_new[v]:
                ranking.append(v)
                is_new[v], v = False, parents[v]
        return cls._of(nodes, ranking)

    def _nodes(self) -> Nodes:
        """A copy that can be changed."""
        lengths = list(self._typed_lengths)
        return Nodes(list(self.parents), lengths, list(self.labels), list(self.comments), self._preamble)

    def _named_alike(self, edited: Tree) -> Tree:
        """A new tree that was made from this one gets its name and its weight."""
        edited.name, edited._preamble = self.name, edited._preamble or weight_comments(self._preamble)
        return edited

    def _with_labels(self, labels: Iterable[str | None]) -> Tree:
        return self._named_alike(Tree._in_preorder(replace(self._nodes(), labels=list(labels))))

    @staticmethod
    def from_parents(
        parents: Sequence[int],
        lengths: Iterable[NumberLike | None] | None = None,
        labels: Iterable[str | None] | None = None,
    ) -> Tree:
        """A tree from the parent of each node, in any order. The nodes are then numbered in preorder.

        Parameters
        ----------
        parents
            The index of the parent of each node, and -1 for the root.
        lengths
            The length of the branch above each node, or None.
        labels
            The label of each node, or None.

        Examples
        --------
        >>> Tree.from_parents([2, 2, -1], [1, "1/2", None], ["a", "b", None])
        Tree('(a:1,b:0.5);')
        """
        n = len(parents)
        measured: list[Any] = [None] * n if lengths is None else list(map(read_length, lengths))
        named: list[Any] = [None] * n if labels is None else [None if x is None else str(x) for x in labels]
        if len(measured) != n or len(named) != n or any(parent not in range(-1, n) for parent in parents):
            raise GraphbuildError(f"each of the {n} nodes needs one length, one label, and a parent from -1 to {n - 1}")
        return Tree._of(Nodes(list(map(int, parents)), measured, named, [()] * n))

    # Shape

    @cached_property
    def _ends(self) -> list[int]:
        """The subtree of v is the nodes from v up to, but not including, ends[v]."""
        ends, n = list(range(1, len(self.parents) + 1)), len(self.parents)
        for v, parent in zip(range(n - 1, 0, -1), reversed(self.parents), strict=False):
            if ends[parent] <= v:
                ends[parent] = ends[v]
        return ends

    @cached_property
    def _is_leaf(self) -> list[bool]:
        return list(map(ne, [*self.parents[1:], -1], count()))

    def _leaf_ranges(self) -> tuple[list[int], list[int]]:
        """Below node v are the leaves from first[v] up to, but not including, stop[v]."""
        before = list(accumulate(self._is_leaf, initial=0))
        return before[:-1], [before[end] for end in self._ends]

    def children(self, node: int) -> list[int]:
        """The children of a node, in their order.

        Parameters
        ----------
        node
            Its number. The root is 0.

        Examples
        --------
        >>> Tree("((a:1,b:2):3,c:4);").children(0)
        [1, 4]
        """
        found, v = [], node + 1
        while v < self._ends[node]:
            found.append(v)
            v = self._ends[v]
        return found

    def leaves(self) -> tuple[int, ...]:
        """The numbers of the nodes that have no child, in the order of :meth:`taxa`.

        Examples
        --------
        >>> Tree("((a:1,b:2):3,c:4);").leaves()
        (2, 3, 4)
        """
        return tuple(compress(count(), self._is_leaf))

    def taxa(self) -> tuple[str | None, ...]:
        """The labels of the leaves, as they come in the Newick text. A leaf without one gives None.

        Examples
        --------
        >>> Tree("((a:1,b:2):3,c:4);").taxa()
        ('a', 'b', 'c')
        """
        return tuple(compress(self.labels, self._is_leaf))

    def branch_points(self) -> tuple[int, ...]:
        """The numbers of the nodes where three or more branches meet.

        Examples
        --------
        >>> Tree("((a:1,b:2):3,c:4);").branch_points()
        (1,)
        """
        return tuple(v for v, k in sorted(Counter(self.parents[1:]).items()) if k + (v > 0) >= 3)

    def rays(self) -> tuple[int, ...]:
        """The numbers of the nodes whose branch is infinite, as in the tree of a membrane of rank 2.

        Examples
        --------
        >>> Tree("(a[&ray],b:1,c[&ray]);").rays()
        (1, 3)
        """
        return tuple(v for v, length in enumerate(self._typed_lengths) if is_ray(length))

    def _names(self) -> list[str]:
        """The taxa, for work that needs every leaf to have a name of its own."""
        taxa: Any = self.taxa()
        if None in taxa:
            raise GraphbuildError(f"leaf {taxa.index(None) + 1} has no name")
        if repeated := [name for name, k in Counter(taxa).items() if k > 1]:
            raise GraphbuildError(f"several leaves share the name {listed(repeated)}")
        return list(taxa)

    def _describe(self, v: int) -> str:
        label, end = self.labels[v], self._ends[v]
        if end == v + 1:
            return f"leaf {self.leaves().index(v) + 1}" if label is None else f"the leaf {quoted(label)}"
        below = [self.labels[u] for u in self.leaves() if v < u < end and self.labels[u] is not None]
        node = "the root" if v == 0 else "the node"
        return node + ("" if label is None else f" {quoted(label)}") + (f" above {listed(below, 4)}" if below else "")

    # Lengths

    def _finite_length(self, v: int) -> Number:
        if (length := as_number(self._typed_lengths[v])) is None or is_ray(length):
            raise GraphbuildError(f"the branch above {self._describe(v)} has no{' finite' * bool(length)} length")
        return length

    def _finite_lengths(self) -> list[Any]:
        """As ``operands``, with 0 above the root."""
        lengths = ["0", *self._typed_lengths[1:]]
        if set(map(type, lengths)) != {str}:
            return list(map(as_number, ["0", *map(self._finite_length, range(1, len(lengths)))]))
        return operands(lengths)

    def total_length(self) -> Number | None:
        """The sum of the branch lengths, or None if no branch has one.

        Rays, and any length above the root, are left out.

        Examples
        --------
        >>> Tree("((a:1,b:2):3,c:4);").total_length()
        10
        """
        known = [x for x in self._typed_lengths[1:] if x is not None]
        finite = operands([x for x in known if not is_ray(x)])
        if any(isinstance(x, float) for x in finite):
            return math.fsum(finite)
        with exactly():
            return simplest(as_number(sum(finite))) if known or len(self.parents) == 1 else None

    def depths(self) -> list[Number]:
        """The distance of each node from the root. Every branch must have a finite length.

        Examples
        --------
        >>> Tree("((a:1,b:2):3,c:4);").depths()
        [0, 3, 4, 5, 4]
        """
        return list(map(as_number, self._depths()))

    def _depths(self) -> list[Any]:
        """As ``operands``."""
        depths = self._finite_lengths()
        with exactly():
            for v, parent in enumerate(self.parents[1:], 1):
                depths[v] += depths[parent]
        return depths

    def _is_level(self, tolerance: Number = EQUIDISTANT) -> bool:
        tips = list(compress(self._depths(), self._is_leaf))
        low, high = as_number(min(tips)), as_number(max(tips))
        return high - low <= exact(tolerance) * high and min(self._finite_lengths()) >= 0

    def _with_lengths(self, lengths: Iterable[Typed]) -> Tree:
        return self._named_alike(Tree._in_preorder(replace(self._nodes(), lengths=list(lengths))))

    def without_negative_lengths(self) -> Tree:
        """The same tree with each negative branch length set to 0.

        Examples
        --------
        >>> Tree("(a:-0.5,b:2,c:1);").without_negative_lengths()
        Tree('(a:0,b:2,c:1);')
        """
        pairs = zip(self._typed_lengths, operands(self._typed_lengths), strict=True)
        return self._with_lengths("0" if x and x < 0 else given for given, x in pairs)

    # Other forms

    def facts(self) -> Facts:
        known = operands([x for x in self._typed_lengths[1:] if x is not None])
        facts: Facts = {"leaf_count": len(self.leaves()), "node_count": len(self.parents)}
        facts |= {"total_length": measured(self.total_length()), "missing_lengths": len(self.parents) - 1 - len(known)}
        facts["negative_branches"] = sum(x < 0 for x in known)
        return facts | self._further_facts() | {"newick": self.to_newick()}

    def _further_facts(self) -> Facts:
        if any(x is None or is_ray(x) for x in self._typed_lengths[1:]):
            return {}
        return {"height": measured(as_number(max(self._depths()))), "equidistant": self._is_level()}

    def to_newick(self, lengths: bool = True) -> str:
        """The tree as Newick text, with every label, comment and digit.

        Parameters
        ----------
        lengths
            If False, give only the topology and the labels.

        Examples
        --------
        >>> Tree("((a:1,b:2):3,c:4);").to_newick(lengths=False)
        '((a,b),c);'
        """
        names = newick_labels(self.labels)
        if not lengths:
            return format_newick(self.parents, names)
        return with_preamble(self._preamble, format_newick(self.parents, names, self._typed_lengths, self.comments))

    def _drawn_lengths(self) -> list[float]:
        """Lengths for a picture: rays and missing ones get a usual length, and negative ones none."""
        lengths = (float(x) if isinstance(x, str) else None if is_ray(x) else x for x in self._typed_lengths)
        sizes = [None if x is None else float(min(max(0, x), 1e300)) for x in lengths]
        known = [x for x in sizes[1:] if x]
        usual = sum(known) / len(known) if known else 1.0
        return [usual if x is None else x for x in sizes]

    def positions(self) -> Array:
        """Coordinates for an unrooted drawing by the equal-angle method: an array with one row (x, y) for each node.

        Examples
        --------
        >>> Tree("((a:1,b:2):3,c:4);").positions().shape
        (5, 2)
        """
        lengths = self._drawn_lengths()
        unit = sum(lengths[1:]) / max(len(lengths) - 1, 1) or 1.0
        return equal_angle(self.parents, [x / unit for x in lengths]).round(4) + 0.0

    def _supports(self) -> dict[str, dict[int, Number]]:
        """By node, under the names support, support_2, ... The first is there even if it is empty."""
        table = support_table(self.parents, self.labels, self.comments)
        kinds = enumerate(support_kinds(table) or [0], 1)
        return {"support" + f"_{k}" * (k > 1): table.get(kind, {}) for k, kind in kinds}

    def complex(self) -> FlagComplex:
        """The tree as a graph on the numbers of its nodes.

        Vertices have the attributes ``label``, ``leaf``, ``root``, ``x`` and ``y``. Edges have ``length``, and ``ray``
        if there are rays. A ``support`` is a number on its edge and on the vertex below; a second is ``support_2``.

        Examples
        --------
        >>> Tree("((a:1,b:2):3,c:4);").complex().f_vector()
        (5, 4)
        """
        n, (x, y) = len(self.parents), self.positions().T.tolist()
        attributes: dict[str, list[Any]] = {"label": [label or "" for label in self.labels], "x": x, "y": y}
        attributes |= {"leaf": list(self._is_leaf), "root": [v == 0 for v in range(n)]}
        supports = {key: found for key, found in self._supports().items() if found}
        for key, found in supports.items():  # a name such as 3e521 only looks like a support
            attributes[key] = [float(found[v]) if v in found and -1e300 < found[v] < 1e300 else None for v in range(n)]
        if any(self.comments):
            attributes["comment"] = [" ".join(comments) or None for comments in self.comments]
        own: dict[str, Any] = {"tree_name": self.name, "comment": " ".join(self._preamble) or None}
        # A float gives 15 digits back.
        lengths = [float(x) + 0 if isinstance(x, str) and len(x) <= 15 else as_number(x) for x in self._typed_lengths]
        own |= {f"root_{key}": x for key, [x] in length_columns(lengths[:1]).items()}
        vertices = Vertices(n, attributes=attributes, properties={key: x for key, x in own.items() if x is not None})
        X = FlagComplex._of(vertices, edges_in_order(list(enumerate(self.parents))[1:]))
        if any(x is not None for x in lengths[1:]):
            X._edge_attributes |= length_columns(lengths[1:])
        X._edge_attributes |= {key: attributes[key][1:] for key in supports}
        if self.rays():
            X._edge_attributes["ray"] = list(map(is_ray, lengths[1:]))
        return X

    def to_networkx(self) -> networkx.Graph:
        """The tree as an undirected graph of networkx, with the attributes of :meth:`complex`.

        Examples
        --------
        >>> Tree("((a:1,b:2):3,c:4);").to_networkx().edges[0, 1]["length"]
        3.0
        """
        return self.complex().to_networkx()

    def to_igraph(self) -> igraph.Graph:
        """The tree as an undirected graph of igraph, with the attributes of :meth:`complex`.

        Examples
        --------
        >>> Tree("((a:1,b:2):3,c:4);").to_igraph().es["length"]
        [3.0, 1.0, 2.0, 4.0]
        """
        return self.complex().to_igraph()

    def __str__(self) -> str:
        """The drawing, in characters that standard output can take: cp1252 has no lines."""
        text, encoding = self._drawing(), getattr(sys.stdout, "encoding", None) or "utf-8"
        if not _LINES.encode(encoding, "ignore"):
            text = text.translate(str.maketrans(_LINES, "-|+`+"))
        return text.encode(encoding, "backslashreplace").decode(encoding)

    def _drawing(self) -> str:
        lines, indents, size = [], {0: ""}, 0
        measures = length_texts(self._typed_lengths, "(ray)")
        for v, (parent, measure, label) in enumerate(zip(self.parents, measures, self.labels, strict=True)):
            is_last, is_leaf = v and self._ends[v] == self._ends[parent], self._ends[v] == v + 1
            if v:
                indents[v] = indents[parent] + ("  " if is_last else "│ ")
            branch = indents[parent] + ("└─" if is_last else "├─") if v else ""
            lines.append(" ".join(filter(None, [branch + ("─" if is_leaf else "┐"), label, measure])))
            if (size := size + len(lines[-1])) > MAX_TEXT:
                raise LimitError(f"the drawing is past the limit of {MAX_TEXT:,} characters; write Newick instead")
        return "\n".join(lines)

    def __eq__(self, other: object) -> bool:
        """Equal trees have the same root, order of children, labels and lengths."""
        return isinstance(other, Tree) and self._key() == other._key()

    def _key(self) -> tuple[Any, ...]:
        lengths = (exact(x) if isinstance(x, float) and not is_ray(x) else x for x in operands(self._typed_lengths))
        return self.parents, self.labels, tuple(lengths)

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        if len(self.parents) <= 20 and len(text := self.to_newick()) <= 200:
            return f"Tree({text!r})"
        return f"<Tree with {counted(len(self.leaves()), 'leaf', 'leaves')}>"


# A tree; its Newick text; a TreeNode of scikit-bio; a Tree or Clade of Biopython; or a Tree or Node of DendroPy.
TreeLike: TypeAlias = Tree | str | Foreign
# Any number of trees, such as a TreeList of DendroPy, or one Newick text that holds several.
TreesLike: TypeAlias = Iterable[TreeLike] | TreeLike


def as_trees(given: TreesLike) -> list[Tree]:
    """A list of trees, from one tree, a text of several, or any number of either."""
    if isinstance(given, str):
        trees, position = [], 0
        while found := parse_one(given, position):
            trees.append(Tree._in_preorder(found[0]))
            position = found[1]
        return trees
    return [Tree(given)] if foreign_root(given) or not isinstance(given, Iterable) else list(map(Tree, given))
