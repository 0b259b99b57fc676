"""The splits of one tree, by the names of their taxa."""

from __future__ import annotations

from typing import Any

from graphbuild.core.errors import warn
from graphbuild.core.limits import check_limit
from graphbuild.trees.tree import Tree, TreeLike


def splits(tree: TreeLike, rooted: bool = False) -> list[frozenset[str]]:
    """The nontrivial splits of a tree: the ways in which one branch parts the taxa, with two or more on each side.

    Each is given by its side without the alphabetically first taxon. Smaller sides come first.

    Parameters
    ----------
    tree
        A tree whose leaves have distinct names.
    rooted
        Give the clades instead: the taxa below each inner node but the root.

    See Also
    --------
    branches : The same with lengths and supports.

    Examples
    --------
    >>> [sorted(side) for side in splits("((a,b),(c,(d,e)));")]
    [['d', 'e'], ['c', 'd', 'e']]
    """
    return [frozenset(side) for side, _ in _sides(Tree(tree), rooted)]


def branches(tree: TreeLike, rooted: bool = False) -> list[dict[str, object]]:
    """A row for each of the :func:`splits` of a tree, in their order, as ``pandas.DataFrame`` takes them.

    It has the sorted ``taxa`` of the side, the ``length`` and the ``support``, or None for what is missing. Further
    supports, as in 80/95, are ``support_2`` and so on. Branches with one split, as at a root, add their lengths.

    Parameters
    ----------
    tree
        A tree whose leaves have distinct names.
    rooted
        Give the clades instead of the splits.

    Examples
    --------
    >>> branches("((a:1,b:1)90:2,(c:1,d:1):3);")
    [{'taxa': ['c', 'd'], 'length': 5, 'support': 90}]
    """
    tree, rows = Tree(tree), []
    supports = tree._supports()
    for side, nodes in _sides(tree, rooted):
        lengths: list[Any] = [tree.lengths[v] for v in nodes]
        row: dict[str, object] = {"taxa": side, "length": None if None in lengths else sum(lengths)}
        for key, found in supports.items():
            values = {found[v] for v in nodes if v in found}
            if len(values) > 1:
                warn(f"the split above {tree._describe(nodes[0])} has two supports, and gets neither; see --rooted")
            row[key] = values.pop() if len(values) == 1 else None
        rows.append(row)
    return rows


def _sides(tree: Tree, rooted: bool) -> list[tuple[list[str], list[int]]]:
    """Each with the nodes below the branches that make its split."""
    taxa = tree._names()
    n, first = len(taxa), -1 if rooted else taxa.index(min(taxa))
    # A side is a run of the leaves, which may go on from the last to the first.
    runs: dict[tuple[int, int], list[int]] = {}
    for v, (a, b) in enumerate(zip(*tree._leaf_ranges(), strict=True)):
        start, size = (b % n, n - b + a) if a <= first < b else (a, b - a)
        if 1 < size < n - (not rooted):
            runs.setdefault((start, size), []).append(v)
    check_limit("simplices", sum(size for _, size in runs), "the splits name {} taxa in all")
    taxa += taxa
    sides = ((sorted(taxa[start : start + size]), nodes) for (start, size), nodes in runs.items())
    return sorted(sides, key=lambda side: (len(side[0]), side[0]))
