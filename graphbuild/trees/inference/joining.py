"""Trees from distances: neighbor joining (Saitou and Nei), BIONJ (Gascuel) and UPGMA (Sokal and Michener)."""

from __future__ import annotations

from typing import get_args

from graphbuild.core.errors import warn
from graphbuild.core.numbers import Number, measured
from graphbuild.core.progress import progress
from graphbuild.core.results import Facts
from graphbuild.trees.distances import DistanceMatrix, DistancesLike, LabelsLike
from graphbuild.trees.inference.clusters import Method, clusters
from graphbuild.trees.newick import Nodes
from graphbuild.trees.patristic import largest_error
from graphbuild.trees.tree import Tree

METHODS: tuple[Method, ...] = get_args(Method)
ROUNDING = 1e-9  # of the largest distance: what floats may be off by in a tree metric
MOST_FOR_EXACT_BIONJ = 12  # taxa; each join multiplies the digits of its weights
_SAMPLE = 30  # taxa


class JoinedTree(Tree):
    """A :class:`Tree` that also says how well it fits the distances that it was made from.

    Returned by :func:`neighbor_joining`, :func:`bionj`, :func:`upgma` and :func:`alignment_tree`.

    Attributes
    ----------
    is_tree_metric
        Whether the distances are the path lengths of some tree without negative branches.
    max_error
        The largest difference between a distance and the length of its path in this tree.
    negative_branches
        How many branch lengths came out negative, whether or not they were then set to 0.

    Examples
    --------
    >>> tree = neighbor_joining([[0, 2, 3, 3], [2, 0, 3, 3], [3, 3, 0, 2], [3, 3, 2, 0]])
    >>> tree.is_tree_metric, tree.max_error, tree.negative_branches
    (True, 0, 0)
    """

    is_tree_metric: bool
    max_error: Number
    _is_fitting: bool  # whether that error is no more than rounding
    negative_branches: int

    def _further_facts(self) -> Facts:
        fit = {"tree_metric": self.is_tree_metric, "max_error": measured(self.max_error)}
        return {"negative_branches": self.negative_branches, **fit}


def neighbor_joining(
    distances: DistancesLike, labels: LabelsLike = None, clear_negative: bool = False, similarity: bool = False
) -> JoinedTree:
    """The unrooted neighbor-joining tree of Saitou and Nei.

    Integers and fractions are joined exactly, and inner branches of length 0 are then contracted. Of tied pairs the
    oldest is joined: taxa in their order, then clusters as they arose. For n taxa the running time is about n² on
    real data, and n³ at worst.

    Parameters
    ----------
    distances
        A square or condensed matrix, or anything else that :class:`DistanceMatrix` takes.
    labels
        The names of the taxa. By default those that come with the distances, or else t1, t2, ...
    clear_negative
        Set negative branch lengths to 0. By default they are kept.
    similarity
        Whether the entries are identities, as for :class:`DistanceMatrix`.

    See Also
    --------
    alignment_tree : The same from sequences, with bootstrap supports.

    Examples
    --------
    >>> neighbor_joining([[0, 3, 7, 8], [3, 0, 6, 7], [7, 6, 0, 3], [8, 7, 3, 0]], ["a", "b", "c", "d"])
    Tree('(c:1,d:2,(a:2,b:1):4);')
    """
    return joined_tree(DistanceMatrix._borrowed(distances, labels, similarity), "nj", clear_negative)


def bionj(
    distances: DistancesLike, labels: LabelsLike = None, clear_negative: bool = False, similarity: bool = False
) -> JoinedTree:
    """The BIONJ tree of Gascuel: neighbor joining that weights each new cluster's distances for the least variance.

    Integers and fractions are joined exactly if they are a tree metric or have at most 12 taxa. Otherwise the
    fractions would have millions of digits, so floats are used, with a warning.

    Parameters
    ----------
    distances
        A square or condensed matrix, or anything else that :class:`DistanceMatrix` takes.
    labels
        The names of the taxa. By default those that come with the distances, or else t1, t2, ...
    clear_negative
        Set negative branch lengths to 0. By default they are kept.
    similarity
        Whether the entries are identities, as for :class:`DistanceMatrix`.

    Examples
    --------
    >>> bionj([[0, 3, 7, 9], [3, 0, 6, 7], [7, 6, 0, 3], [9, 7, 3, 0]], ["a", "b", "c", "d"])
    Tree('(c:0.875,d:2.125,(a:2.25,b:0.75):4.25);')
    """
    return joined_tree(DistanceMatrix._borrowed(distances, labels, similarity), "bionj", clear_negative)


def upgma(distances: DistancesLike, labels: LabelsLike = None, similarity: bool = False) -> JoinedTree:
    """The UPGMA tree, which is rooted and equidistant.

    Each step joins the two clusters of least mean distance d, at the height d/2. Exact input and ties are treated as
    by :func:`neighbor_joining`.

    Parameters
    ----------
    distances
        A square or condensed matrix, or anything else that :class:`DistanceMatrix` takes.
    labels
        The names of the taxa. By default those that come with the distances, or else t1, t2, ...
    similarity
        Whether the entries are identities, as for :class:`DistanceMatrix`.

    Examples
    --------
    >>> upgma([[0, 2, 5], [2, 0, 7], [5, 7, 0]], ["a", "b", "c"])
    Tree('(c:3,(a:1,b:1):2);')
    """
    return joined_tree(DistanceMatrix._borrowed(distances, labels, similarity), "upgma")


def joined_tree(D: DistanceMatrix, method: Method, clear_negative: bool = False, in_place: bool = False) -> JoinedTree:
    """With ``in_place``, D has floats that nobody else needs, and no second matrix is made."""
    n = len(D)
    if method == "bionj" and D.is_exact and n > MOST_FOR_EXACT_BIONJ:
        if tree := _tree_of_metric(D):  # on which the weights have no effect
            return tree
        warn(f"BIONJ is exact only on a tree metric or up to {MOST_FOR_EXACT_BIONJ} taxa, so these lengths are floats")
        tree = joined_tree(DistanceMatrix._borrowed(D.to_numpy(), D.labels), method, clear_negative, in_place=True)
        tree.is_tree_metric = False
        return tree
    is_tree_metric = method == "upgma" and _tree_of_metric(D) is not None
    with progress("joins", n - 1 if method == "upgma" else n - 3) as report:
        parents, lengths, largest = clusters(D, method, in_place, report)
    slack = 0 if D.is_exact else ROUNDING * largest
    if not D.is_exact:
        lengths = [0.0 if -slack <= x <= 0 else x for x in lengths]  # only rounding has made these negative
    negative = sum(x < 0 for x in lengths)
    kept = [max(x, 0) for x in lengths] if clear_negative else lengths
    tree = JoinedTree._of(Nodes.of(parents, kept[:-1], D.labels, [D.is_exact and not x for x in lengths]))
    tree.max_error, is_exact = largest_error(tree, D)
    tree.negative_branches, tree._is_fitting = negative, tree.max_error <= slack
    tree.is_tree_metric = is_tree_metric or (not negative and tree._is_fitting and is_exact == D.is_exact)
    return tree


def _tree_of_metric(D: DistanceMatrix) -> JoinedTree | None:
    """The tree whose paths are the distances, if there is one. A few taxa mostly show that there is none."""
    if (step := len(D) // _SAMPLE) > 1:
        sample = DistanceMatrix._of(D._numerators[::step, ::step].copy(), D._denominator, D.labels[::step])
        if not joined_tree(sample, "nj").is_tree_metric:
            return None
    tree = joined_tree(D, "nj")
    return tree if tree.is_tree_metric else None
