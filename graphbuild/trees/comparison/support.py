"""The support that given replicates lend to the branches of a tree."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from graphbuild.core.errors import counted, listed, warn
from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.progress import tracked
from graphbuild.trees.comparison.split_table import SplitTable
from graphbuild.trees.foreign import NumberLike
from graphbuild.trees.forest import Forest, sample, whole_weights
from graphbuild.trees.labels import clade_name, inner_label, percentage
from graphbuild.trees.tree import Tree, TreeLike, TreesLike


def tree_support(
    tree: TreeLike,
    replicates: TreesLike,
    rooted: bool = False,
    weights: Iterable[NumberLike] | None = None,
    burnin: NumberLike = 0,
    shared: bool = False,
) -> Tree:
    """The tree with each inner branch labelled by the percentage of the replicates that have its split.

    Percentages are rounded to whole numbers, and replace any supports in the labels. The name of a clade is kept
    after its support, as in ``80:Aves``.

    Parameters
    ----------
    tree
        The tree to be labelled.
    replicates
        Trees on the same taxa, such as bootstrap trees or a posterior sample.
    rooted
        Count clades, for which the roots matter, instead of splits.
    weights
        One positive number for each replicate, skipped or not. By default each has its own :attr:`Tree.weight`.
    burnin
        How many of the first replicates to skip: a number, or a fraction such as 0.25.
    shared
        Give gene concordance factors, for gene trees on any taxa. One counts for a branch if it has a taxon in each
        subtree around it, and is compared on the taxa that it shares with the tree. If none counts, there is no label.

    See Also
    --------
    alignment_tree : Draws the replicates of an alignment itself.
    consensus_tree : The tree of the most frequent splits.

    Examples
    --------
    >>> tree_support("((a:1,b:1):2,c:1,d:1);", ["((a,b),c,d);", "(a,b,(c,d));", "((a,c),b,d);"])
    Tree('((a:1,b:1)67:2,c:1,d:1);')
    >>> tree_support("((a,b),c,(d,e));", ["((a,b),c,d);", "((a,c),b,e);", "(a,c,(d,e));"], shared=True)
    Tree('((a,b)50,c,(d,e)100);')
    """
    forest, kept = sample(replicates, weights, burnin, tree := Tree(tree), shared)
    n = len(forest.taxa_of(len(forest) - 1))
    whole, rooted = whole_weights(kept), rooted or n < 3
    if forest.has_one_set_of_taxa:
        table = SplitTable(forest, rooted)
        splits, support = table.by_node[forest.starts[-2] :].tolist(), table.totals(whole[table.trees])
        totals = [int(whole.sum())] * table.count
    else:
        splits, support, totals = _concordance(forest, whole, rooted)
    labels = list(tree.labels)
    for v in set(tree.parents) - {-1}:
        values = [percentage(support[s], totals[s])] if (s := splits[v]) >= n and totals[s] else []
        labels[v] = inner_label(clade_name(labels[v]), values)
    return tree._with_labels(labels)


def _concordance(forest: Forest, weights: Array, rooted: bool) -> tuple[list[int], Array, list[int]]:
    """The split above each node of the last tree; by split, the weights of the concordant and the decisive trees."""
    own, taxa = Forest(forest.trees[-1:]), forest.taxa_of(len(forest) - 1)
    n, table, places = len(taxa), SplitTable(own, rooted), np.full(len(forest.taxa), -1)
    places[taxa], splits, ranges = np.arange(n), table.by_node, own.leaf_ranges()
    if others := [forest.taxa[x] for x in np.flatnonzero(places < 0)]:
        warn(f"the gene trees are taken without the taxa that the tree to be labelled lacks: {listed(others)}")
    first, stop = (x - forest.leaf_starts[forest.tree_of] for x in forest.leaf_ranges())
    inner, (concordant, decisive) = np.flatnonzero(splits >= n), np.zeros((2, table.count), weights.dtype)
    for k in tracked(range(len(forest) - 1), "trees", len(forest) - 1):
        leaves, nodes = places[forest.taxa_of(k)], slice(*forest.starts[k : k + 2])
        has = np.isin(np.arange(n), leaves)
        ranks = integer_array(has.cumsum(), growth=n * n)
        clades = _moments(ranks * has, *ranges)
        # A node is blind if the gene has no taxon in one of the subtrees at it. Then so are its branches.
        is_blind = (clades[:, 0] == has.sum()) & (splits >= 0) & (not rooted)
        is_blind[own.parents[clades[:, 0] == 0]] = True
        counts = np.ones(table.count, dtype=bool)
        counts[splits[inner[is_blind[inner] | is_blind[own.parents[inner]]]]] = False
        sides = _moments(ranks[leaves] * (leaves >= 0), first[nodes], stop[nodes])
        sides = sides[sides[:, 0] > 1]
        found = set(map(tuple, (sides if rooted else np.vstack([sides, clades[0] - sides])).tolist()))
        agreeing = splits[inner][[tuple(x) in found for x in clades[inner].tolist()]]
        decisive[counts] += weights[k]
        concordant[agreeing[counts[agreeing]]] += weights[k]  # once, however many branches make the split
    if lacking := int((decisive[n:] == 0).sum()):
        what = counted(lacking, "branch", "branches")
        warn(f"no gene tree has a taxon in each subtree around {what}, so there is no support there")
    return splits.tolist(), concordant, decisive.tolist()


def _moments(ranks: Array, first: Array, stop: Array) -> Array:
    """Of the ranks other than 0 in each range: their number, their sum, and the sum of their squares.

    Shared taxa are ranked as they stand in the tree to be labelled, so its clades are runs of numbers. No other set
    has the moments of a run, since all others of that size are more spread out.
    """
    before = np.vstack([(0, 0, 0), np.column_stack([ranks > 0, ranks, ranks * ranks])]).cumsum(axis=0)
    return before[stop] - before[first]
