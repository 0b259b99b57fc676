"""Cutting leaves off a tree, contracting its weak branches, and sorting its children."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import compress, count
from operator import sub

from graphbuild.core.errors import GraphbuildError, listed, located
from graphbuild.core.numbers import Exact, exact
from graphbuild.core.progress import tracked
from graphbuild.trees.annotations import as_comments, inherited, parted
from graphbuild.trees.foreign import NumberLike
from graphbuild.trees.labels import as_names, clade_name, spelled_as
from graphbuild.trees.lengths import added, is_ray, operands
from graphbuild.trees.supports import weak_branches
from graphbuild.trees.tree import Tree, TreeLike


def pruned(
    tree: TreeLike,
    keep: str | Iterable[str] | None = None,
    drop: str | Iterable[str] | None = None,
    if_present: bool = False,
) -> Tree:
    """The tree cut down to some of its leaves.

    Where a node is left with one child, it goes and the two lengths add. A root that is left so goes too.

    Parameters
    ----------
    tree
        The tree.
    keep, drop
        The names of the leaves to keep, or of those to cut off. Give one of the two.
    if_present
        Ignore names that the tree lacks. Otherwise they are an error.

    Examples
    --------
    >>> pruned("((a:1,b:2):3,(c:4,d:5):6);", drop="b")
    Tree('(a:4,(c:4,d:5):6);')
    >>> pruned("((a:1,b:2):3,(c:4,d:5):6);", keep=["c", "d"])
    Tree('(c:4,d:5);')
    """
    if (keep is None) == (drop is None):
        raise GraphbuildError("give either the leaves to keep or those to drop")
    taxa = set((tree := Tree(tree)).taxa())
    names = spelled_as(as_names(drop if keep is None else keep), taxa)
    if not if_present and (unknown := [name for name in names if name not in taxa]):
        raise GraphbuildError(f"the tree has no leaf {listed(unknown)}")
    named, nodes, children = set(names), tree._nodes(), Counter(tree.parents)
    parents, lengths, labels, comments = nodes.parents, nodes.lengths, nodes.labels, nodes.comments
    gone = {v for v in tree.leaves() if (labels[v] in named) != (drop is None)}
    for v in list(gone):
        while (v := parents[v]) >= 0:
            children[v] -= 1
            if children[v]:
                break
            gone.add(v)
    if 0 in gone:
        raise GraphbuildError("no leaf would be left")
    passed = {v for v, k in children.items() if k == 1 and v >= 0}
    root = next(v for v in count() if v not in gone and v not in passed)
    for v in compress(count(), map(passed.__contains__, parents)):
        if v > root and v not in gone:
            u, is_leaf = parents[v], tree._is_leaf[v]
            lengths[v] = added(lengths[v], lengths[u])
            # The two branches now have one split, and the lower has the first say. A name brings its annotations.
            takes_label = not (is_leaf or labels[v])
            if comments[u]:
                of_node, of_branch = parted(comments[u], is_named := bool(clade_name(labels[u])))
                more = inherited(parted(comments[v], bool(clade_name(labels[v])))[1], of_branch, is_leaf)
                comments[v] += as_comments(of_node * (takes_label and is_named) + more)
            labels[v] = labels[u] if takes_label else labels[v]
    if root:  # what belonged to the branch above it goes
        lengths[root] = None
        if not tree._is_leaf[root]:
            labels[root] = labels[root] if clade_name(labels[root]) else None
            comments[root] = as_comments(parted(comments[root], labels[root] is not None)[0])
    return tree._named_alike(Tree._in_preorder(nodes.without(sorted(gone | passed))))


def collapsed(
    tree: TreeLike,
    support: NumberLike | None = None,
    length: NumberLike | None = None,
    support_number: int | None = None,
) -> Tree:
    """The tree with its weakly supported or short inner branches contracted.

    Their lengths are dropped. A branch that has no support, or no length, stays.

    Parameters
    ----------
    tree
        The tree. Its supports stand in inner labels, or in the comments that RAxML, BEAST, MrBayes, FigTree, ASTRAL,
        Geneious and NHX write.
    support
        Contract the branches whose support is below this. 70, 0.7 and ``"70%"`` are the same, whether the tree has
        percentages or fractions. ``"3x"`` is a count, as for Bremer supports.
    length
        Contract the branches that are shorter than this.
    support_number
        Which number of a label such as ``100/35.2/41.0`` is the support, from 1. It is needed where they would
        contract different branches.

    Examples
    --------
    >>> collapsed("((a:1,b:1)69:2,(c:1,d:1)70:2,e:1);", support=70)
    Tree('(a:1,b:1,(c:1,d:1)70:2,e:1);')
    >>> collapsed("((a,b)100/35,(c,d)40/80,e);", support=70, support_number=1)
    Tree('((a,b)100/35,c,d,e);')
    """
    if support is None and length is None:
        raise GraphbuildError("give the support or the length below which a branch is contracted")
    return collapsed_trees([Tree(tree)], support, length, support_number)[0]


def collapsed_trees(
    trees: list[Tree], support: NumberLike | None, length: NumberLike | None, number: int | None
) -> list[Tree]:
    if number is not None and support is None:
        raise GraphbuildError("--support-number chooses among supports; give --support too, or leave it out")
    with located("--length"):
        shortest = None if length is None else exact(length)
    weak = [set[int]() for _ in trees] if support is None else weak_branches(trees, support, number)
    inner = (tree._typed_lengths[v] for tree in trees for v in set(tree.parents) if v > 0)
    if length is not None and set(inner) == {None}:
        raise GraphbuildError("no inner branch has a length, so none is shorter than --length; leave that out")
    results = []
    for tree, gone in zip(tracked(trees, "trees", len(trees)), weak, strict=True):
        if shortest is not None:
            gone |= _short_branches(tree, shortest)
        results.append(tree._named_alike(Tree._in_preorder(tree._nodes().without(sorted(gone)))))
    return results


def _short_branches(tree: Tree, shortest: Exact) -> set[int]:
    lengths = {v: tree._typed_lengths[v] for v in set(tree.parents) if v > 0}
    if "&U" in map(str.upper, tree._preamble) and len(halves := tree.children(0)) == 2:  # which are one branch
        whole = added(lengths[halves[0]], lengths[halves[1]]) if lengths.keys() >= set(halves) else None
        lengths |= dict.fromkeys(halves, whole)
    known = {v: x for v, x in lengths.items() if x is not None and not is_ray(x)}
    pairs = zip(known, operands(list(known.values())), strict=True)
    return {v for v, x in pairs if (exact(x) if isinstance(x, float) else x) < shortest}


def ladderized(tree: TreeLike) -> Tree:
    """The same tree with the children of each node sorted by their numbers of leaves, the fewest first.

    Its picture then looks like a ladder, and is easier to read. Children of equal size keep their order.

    Parameters
    ----------
    tree
        The tree.

    Examples
    --------
    >>> ladderized("(((a,b),c),d);")
    Tree('(d,(c,(a,b)));')
    """
    tree = Tree(tree)
    first, stop = tree._leaf_ranges()
    order = sorted(range(len(first)), key=list(map(sub, stop, first)).__getitem__)
    return tree._named_alike(Tree._of(tree._nodes(), order))
