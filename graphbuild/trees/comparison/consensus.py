"""The consensus of many trees."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from graphbuild.core.errors import GraphbuildError, listed, quoted
from graphbuild.core.numbers import Exact, Number, integer_array, ratio
from graphbuild.trees.comparison.mean import tree_mean
from graphbuild.trees.comparison.split_table import SplitTable
from graphbuild.trees.foreign import NumberLike
from graphbuild.trees.forest import Kept, after_burnin, read_share, sample, whole_weights
from graphbuild.trees.labels import percentage
from graphbuild.trees.newick import Nodes
from graphbuild.trees.space.median import tree_median
from graphbuild.trees.tree import Tree, TreesLike

# A method of consensus.
Method: TypeAlias = Literal["majority", "strict", "greedy", "tropical", "mean"]
_THRESHOLDS: dict[str, Exact] = {"majority": Fraction(1, 2), "strict": 1, "greedy": 0}


def consensus_tree(
    trees: TreesLike,
    method: Method = "majority",
    threshold: NumberLike | None = None,
    rooted: bool = False,
    weights: Iterable[NumberLike] | None = None,
    burnin: NumberLike = 0,
) -> Tree:
    """The consensus of some trees: by default the majority-rule tree.

    Each inner label is the support of its split, as a whole percentage. Each length is the mean over the trees that
    have the split and give it a length.

    Parameters
    ----------
    trees
        Trees on the same taxa.
    method
        ``"majority"`` takes the splits in more than half of the trees, and ``"strict"`` those in all. ``"greedy"``
        takes each split, by falling frequency, that is compatible with those before it. ``"tropical"`` gives the
        tree of :func:`tree_median`, and ``"mean"`` that of :func:`tree_mean`.
    threshold
        Take the splits in more than this fraction of the trees. Below 0.5 they are taken greedily.
    rooted
        Count clades, for which the roots matter, instead of splits.
    weights
        One positive number for each tree, skipped or not. By default each has its own :attr:`Tree.weight`.
    burnin
        How many of the first trees to skip: a number, or a fraction such as 0.25.

    See Also
    --------
    tree_support : The same supports on a tree that is given.

    Examples
    --------
    >>> consensus_tree(["(a:1,b:1,(c:1,d:1):2);", "(a:1,b:4,(c:1,d:1):3);", "(a:1,c:1,(b:1,d:1):9);"])
    Tree('(a:1,b:2,(c:1,d:1)67:2.5);')
    """
    return consensus_of(after_burnin(trees, burnin), method, threshold, rooted, weights)[0]


def consensus_of(
    trees: Kept, method: Method, threshold: Any, rooted: bool, weights: Any
) -> tuple[Tree, dict[str, Number]]:
    """With what the method has minimised, if anything."""
    if method not in get_args(Method):
        raise GraphbuildError(f"the method is one of {listed(get_args(Method))}, not {quoted(method)}")
    if threshold is not None and method in ("strict", "tropical", "mean"):
        raise GraphbuildError(f"the method {method} takes no threshold; leave out one of the two")
    if method not in _THRESHOLDS:
        found = (tree_mean(trees, rooted, weights) if method == "mean" else tree_median(trees, weights))._asdict()
        return found.pop("tree"), found
    if not 0 <= (share := _THRESHOLDS[method] if threshold is None else read_share(threshold, "the threshold")) <= 1:
        raise GraphbuildError(f"the threshold is {quoted(threshold)}, but must be a fraction from 0 to 1, such as 0.9")

    forest, kept = sample(trees, weights)
    n = len(forest.taxa)
    table = SplitTable(forest, rooted or n < 3)
    whole = whole_weights(kept)
    support, total = table.totals(whole[table.trees]), int(whole.sum())
    frequent = n + np.flatnonzero(support[n:] > min(math.floor(share * total), total - 1))
    parents, splits = table.nested(frequent[np.argsort(-support[frequent], kind="stable")])

    values, unit, known = forest.lengths
    weight = whole[table.trees] * (table.sums(1 - known) == 0)
    sums, counts = table.totals(weight * integer_array(table.sums(values), growth=total)), table.totals(weight)
    lengths = [ratio(sums[s], int(counts[s]) * unit) if s >= 0 and counts[s] else None for s in splits]
    percent = [None if s < 0 else percentage(support[s], total) for s in splits[n:]]
    return Tree._by_first_leaf(Nodes.of(parents, lengths, [*forest.taxa, *percent]), n), {}
