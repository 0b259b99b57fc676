"""The distances between all pairs of some trees."""

from typing import Literal, TypeAlias, get_args

import numpy as np

from graphbuild.core.cores import in_slices
from graphbuild.core.errors import GraphbuildError, LimitError, listed, quoted, warn
from graphbuild.core.kernels import Float64_1D, Float64_2D, Int64_1D, Kernel
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array
from graphbuild.trees.comparison.clustering import clustering_distances
from graphbuild.trees.comparison.day import all_pairs, differences
from graphbuild.trees.comparison.owen_provan import geodesic_distances
from graphbuild.trees.comparison.quartets import quartet_distances
from graphbuild.trees.comparison.split_table import SplitTable
from graphbuild.trees.distances import DistanceMatrix
from graphbuild.trees.foreign import NumberLike
from graphbuild.trees.forest import Forest, after_burnin
from graphbuild.trees.space.vectors import TreeVectors
from graphbuild.trees.tree import Tree, TreeLike, TreesLike

# A distance between trees.
Metric: TypeAlias = Literal["rf", "weighted-rf", "branch-score", "tropical", "geodesic", "quartet", "clustering"]
_TOPOLOGICAL = "rf", "quartet", "clustering"
# The metrics on splits sum a power of the difference of the lengths. With 0, an inner split has length 1.
_POWERS = {"rf": 0, "weighted-rf": 1, "branch-score": 2}
_MAX_LENGTH = 1e140  # leaves room for sums of squares


def tree_distances(
    trees: TreesLike,
    metric: Metric = "rf",
    rooted: bool = False,
    shared: bool = False,
    normalize: bool = False,
    burnin: NumberLike = 0,
) -> DistanceMatrix:
    """The distances between all pairs of some trees.

    The matrix is labelled by the names of the trees, or else tree1, tree2, ...

    Parameters
    ----------
    trees
        Trees on the same taxa, unless ``shared`` is set.
    metric
        ``"rf"`` is the Robinson-Foulds distance: the number of splits that only one tree has. ``"weighted-rf"`` sums
        the differences in length over all splits, and ``"branch-score"`` is the square root of the sum of their
        squares. ``"tropical"`` is the :func:`tropical_tree_distance`, and ``"geodesic"`` the length of the
        :func:`tree_geodesic`. ``"quartet"`` counts the sets of four taxa on which the trees differ. ``"clustering"``
        is Smith's clustering information distance, in bits.
    rooted
        Compare clades, for which the roots matter, instead of splits.
    shared
        Prune each pair to its common leaves first. A pair with too few of them to differ has the distance NaN, and
        the matrix is then one of floats.
    normalize
        Divide rf by the number of inner splits of both trees together, clustering by their entropy, and quartet by the
        number of all quartets.
    burnin
        How many of the first trees to skip: a number, or a fraction such as 0.25.

    Examples
    --------
    >>> tree_distances(["((a,b),(c,d));", "((a,c),(b,d));", "(a,b,c,d);"]).tolist()
    [[0, 2, 1], [2, 0, 1], [1, 1, 0]]
    >>> tree_distances(["(a:1,b:2,(c:1,d:1):2);", "(a:1,b:1,c:1);"], "weighted-rf", shared=True)[0, 1]
    3
    """
    given, indices = after_burnin(trees, burnin)
    if metric not in get_args(Metric):
        raise GraphbuildError(f"the metric is one of {listed(get_args(Metric))}, not {quoted(metric)}")
    if normalize and metric not in _TOPOLOGICAL:
        raise GraphbuildError(f"--normalize needs a greatest distance, so it does not work with {metric}")
    if rooted and metric == "tropical":  # the answer is the same with roots and without
        warn("the tropical metric sees only the distances between leaves, so --rooted changes nothing")
    if rooted and metric in ("quartet", "clustering"):
        raise GraphbuildError(f"the {metric} metric does not see the roots; leave out --rooted")
    check_limit("taxa", len(indices), "there are {} trees")
    forest = Forest([given[k] for k in indices], [f"tree {k + 1}" for k in indices])
    if not shared:
        forest.check_same_taxa("give --shared to compare each pair on its common leaves")
    if None in (names := [tree.name for tree in forest.trees]) or len(set(names)) < len(names):
        names = [f"tree{k + 1}" for k in indices]
    if metric == "tropical":
        found = TreeVectors(forest).distances()
    elif metric == "geodesic":
        found = geodesic_distances(forest, bool(rooted)), 1
    elif metric in _POWERS:
        found = _split_distances(forest, _POWERS[metric], bool(rooted), normalize)
    else:
        found = (quartet_distances if metric == "quartet" else clustering_distances)(forest, normalize), 1
    needed = 4 - bool(rooted) if metric in _TOPOLOGICAL else 2 + (metric == "tropical")
    return _without_small_overlaps(DistanceMatrix._of(*found, list(map(str, names))), forest, needed)


def robinson_foulds(a: TreeLike, b: TreeLike, rooted: bool = False) -> int:
    """The Robinson-Foulds distance: the number of splits that only one of two trees has. It is not halved.

    The running time is linear, by Day's method.

    Parameters
    ----------
    a, b
        Trees on the same taxa.
    rooted
        Compare clades, for which the roots matter, instead of splits.

    See Also
    --------
    tree_distances : All pairs of many trees, and other metrics.

    Examples
    --------
    >>> robinson_foulds("((a,b),(c,d));", "((a,c),(b,d));")
    2
    """
    (forest := Forest([Tree(a), Tree(b)])).check_same_taxa()
    return int(_split_distances(forest, 0, bool(rooted), False)[0][0, 1])


def _without_small_overlaps(D: DistanceMatrix, forest: Forest, needed: int) -> DistanceMatrix:
    """Trees with fewer leaves in common cannot differ, and 0 would say that they agree."""
    if forest.has_one_set_of_taxa or 2 * np.diff(forest.leaf_starts).min() - len(forest.taxa) >= needed:
        return D
    sets = [sum(1 << x for x in forest.taxa_of(k).tolist()) for k in range(len(forest))]
    for i, own in enumerate(sets):
        if poor := [j for j in range(i) if (own & sets[j]).bit_count() < needed]:
            D = DistanceMatrix._of(D.to_numpy(), 1, D.labels) if D.is_exact else D
            D._numerators[i, poor] = D._numerators[poor, i] = np.nan
    return D


def _split_distances(forest: Forest, power: int, rooted: bool, normalize: bool) -> tuple[Array, int]:
    """The matrix and its denominator. The sums are of floats, which are exact while they are whole and below 2^53."""
    lengths, unit = forest.float_lengths() if power else (np.zeros(len(forest.parents)), 1)
    if abs(lengths).max() > _MAX_LENGTH:
        raise LimitError(f"a length is past the limit of {_MAX_LENGTH} for this metric")
    # To number all splits costs a pass for every 64 taxa, and then makes each pair much cheaper.
    if forest.has_one_set_of_taxa and len(forest) > 2 + len(forest.taxa) // 64:
        out = _by_table(forest, lengths, power, rooted, normalize)
    else:
        out = all_pairs(differences, forest, lengths, normalize, lambda: (power, rooted), 0, float)
    if power == 2:
        return np.divide(np.sqrt(out, out=out), unit, out=out), 1
    is_rounded = power and (unit != forest.lengths.unit or np.add.reduceat(abs(lengths), forest.roots).max() >= 2**51)
    if normalize or is_rounded:
        return np.divide(out, unit, out=out), 1
    for row in out:  # in place, since the matrix may fill most of the memory
        row.view(np.int64)[:] = row.astype(np.int64)
    return out.view(np.int64), unit


def _by_table(forest: Forest, lengths: Array, power: int, rooted: bool, normalize: bool) -> Array:
    """Each tree of a pair brings the part of its own splits, and half of that of the common ones."""
    m, out = len(forest), np.zeros((len(forest), len(forest)))
    table = SplitTable(forest, rooted)
    weights = table.sums(lengths) if power else 1.0 * (table.splits >= len(forest.taxa))
    counts = weights != 0
    starts = np.searchsorted(table.trees[counts], np.arange(len(forest) + 1))
    entries = starts, table.splits[counts], weights[counts]

    def fill(rows: range) -> None:
        work = np.zeros(table.count), np.ones(table.count)
        _own_parts(len(rows) * int(starts[-1]), *entries, power == 2, rows.start, rows.stop, out, *work)

    in_slices(fill, m, int(starts[-1]), "trees")
    sizes = np.diff(starts)
    for i in range(m):
        out[i, :i] = out[:i, i] = (out[i, :i] + out[:i, i]) / (np.maximum(sizes[:i] + sizes[i], 1) if normalize else 1)
    return out


@Kernel
def _own_parts(
    starts: Int64_1D, splits: Int64_1D, weights: Float64_1D, squared: bool, start: int, stop: int, out: Float64_2D,
    in_first: Float64_1D, share: Float64_1D,
) -> None:  # fmt: skip
    for i in range(start, stop):
        for e in range(starts[i], starts[i + 1]):
            in_first[splits[e]], share[splits[e]] = weights[e], 0.5
        for j in range(len(out)):
            total = 0.0
            for e in range(starts[j], starts[j + 1]):
                gap = abs(in_first[splits[e]] - weights[e])
                total += share[splits[e]] * (gap * gap if squared else gap)
            out[i, j] = total
        for e in range(starts[i], starts[i + 1]):
            in_first[splits[e]], share[splits[e]] = 0.0, 1.0
