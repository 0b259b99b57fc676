"""The species tree of gene trees that may lack taxa, from their mean numbers of edges (NJst, ASTRID)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import Array, Exact
from graphbuild.core.progress import progress, tracked
from graphbuild.trees.distances import DistanceMatrix
from graphbuild.trees.foreign import NumberLike
from graphbuild.trees.forest import Forest, sample, whole_weights
from graphbuild.trees.inference.clusters import clusters
from graphbuild.trees.inference.joining import ROUNDING
from graphbuild.trees.newick import Nodes
from graphbuild.trees.patristic import add_paths
from graphbuild.trees.tree import Tree, TreesLike

_MOST_COMMON = 2**24  # denominator of the means; the other bits of a float are for sums and halves


def species_tree(genes: TreesLike, weights: Iterable[NumberLike] | None = None, burnin: NumberLike = 0) -> Tree:
    """The unrooted species tree of gene trees, which may lack taxa and lengths. It has no lengths itself.

    It is the neighbor-joining tree of the mean number of edges between two taxa, over the unrooted gene trees that
    have both, as in NJst and ASTRID. Inner branches that this gives the length 0 are contracted. Of tied pairs the
    first by name is joined.

    Parameters
    ----------
    genes
        Trees with one leaf for each of their taxa. Any two taxa must be together in one of them.
    weights
        One positive number for each tree, skipped or not. By default each has its own :attr:`Tree.weight`.
    burnin
        How many of the first trees to skip: a number, or a fraction such as 0.25.

    See Also
    --------
    tree_support : With ``shared``, its gene concordance factors.

    Examples
    --------
    >>> species_tree(["((a,b),c,d);", "((a,b),c,e);", "(a,c,(d,e));", "(b,c,(d,e));"])
    Tree('(((a,b),c),d,e);')
    """
    forest, kept = sample(genes, weights, burnin, shared=True)
    (D, _), n = mean_edges(forest, kept), len(forest.taxa)
    with progress("joins", n - 3) as report:
        parents, lengths, largest = clusters(D, "nj", True, report)
    is_flat = [abs(float(x)) <= ROUNDING * largest for x in lengths]
    return Tree._by_first_leaf(Nodes.of(parents, [], D.labels, is_flat), n)


def mean_edges(forest: Forest, weights: Sequence[Exact]) -> tuple[DistanceMatrix, int]:
    """As floats, times the number that comes with them. That makes them whole if it can, so that no tie is rounded.

    The taxa are sorted, so that the order of the trees breaks no tie either.
    """
    taxa, sizes = sorted(forest.taxa), np.diff(forest.leaf_starts)
    check_limit("taxa", n := len(taxa), "the gene trees have {} taxa")
    check_memory(n * n, 24, "pairs of taxa")
    check_limit("steps", sum(k * k for k in sizes.tolist()), "the paths in the gene trees take {} steps")
    places, whole = {name: k for k, name in enumerate(taxa)}, whole_weights(weights)
    rows, is_small = np.array([places[name] for name in forest.taxa])[forest.taxon], whole.sum() < _MOST_COMMON
    shares = (whole if is_small else whole / whole.max()).astype(float)
    together = _together(forest, rows, shares, taxa)
    unit = math.lcm(*map(int, np.unique(together))) if is_small else 1
    unit = unit if unit < _MOST_COMMON else 1

    # An edge is half at each end. A node with taxa on just two sides, such as a root, is no end.
    first, stop = forest.leaf_ranges()
    sides = np.bincount(np.delete(forest.parents, forest.roots), minlength=len(first))
    halves = (sides + (stop - first < sizes[forest.tree_of]) != 2) * shares[forest.tree_of] / 2
    lengths, sums = halves + halves[forest.parents], np.zeros((n, n))
    for k in tracked(range(len(forest)), "trees", len(forest)):
        nodes, leaves = slice(*forest.starts[k : k + 2]), slice(*forest.leaf_starts[k : k + 2])
        root = nodes.start
        add_paths(sums, rows[leaves], forest.parents[nodes] - root, lengths[nodes], forest.leaves[leaves] - root)
    return DistanceMatrix._of(np.divide(np.multiply(sums, unit, out=sums), together, out=sums), 1, taxa), unit


def _together(forest: Forest, rows: Array, shares: Array, taxa: Sequence[str]) -> Array:
    """For each two taxa, the weight of the trees that have both."""
    n, trees = len(taxa), forest.tree_of[forest.leaves]
    together, size = np.zeros((n, n)), min(2**33 // n**2 + 1, 1024)
    for k in tracked(range(0, len(forest), size), "slices", -(-len(forest) // size)):
        weights, leaves = shares[k : k + size], slice(*trees.searchsorted([k, k + size]))
        has = np.zeros((len(weights), n))
        has[trees[leaves] - k, rows[leaves]] = 1
        together += (has.T * weights) @ has
    np.fill_diagonal(together, 1)
    if (apart := (together == 0).sum(axis=1)).any():
        a = int(apart.argmax())
        raise GraphbuildError(
            f"no gene tree {'' if shares.all() else 'of positive weight '}has both {quoted(taxa[a])} and "
            f"{quoted(taxa[together[a].argmin()])} (pairs that are never together: {apart.sum() // 2:,}); "
            f"add a tree with both, or cut {quoted(taxa[a])} off with tree prune --if-present"
        )
    return together
