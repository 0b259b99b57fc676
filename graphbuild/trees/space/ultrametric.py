"""Ultrametrics, equidistant trees, and the four-point condition."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter
from typing import Any, Literal

import numpy as np

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.numbers import Array, ratio, to_float
from graphbuild.trees.distances import DistanceMatrix, DistancesLike, LabelsLike
from graphbuild.trees.inference.joining import ROUNDING
from graphbuild.trees.lengths import Typed, exactly, half, typed
from graphbuild.trees.newick import Nodes
from graphbuild.trees.tree import EQUIDISTANT, Tree, TreeLike


def _prim(values: Array) -> Iterator[tuple[int, int, Array]]:
    """A minimum spanning tree: each new point, the point it is joined to, and all points before it."""
    n = len(values)
    order, link, gap = np.arange(n), np.zeros(n, dtype=np.int64), values[0].copy()
    for k in range(1, n):
        best = k + int(gap[order[k:]].argmin())
        order[[k, best]] = order[[best, k]]
        v = int(order[k])
        yield v, int(link[v]), order[:k]
        nearer = values[v] < gap
        gap[nearer], link[nearer] = values[v][nearer], v


def subdominant_ultrametric(distances: DistancesLike, labels: LabelsLike = None) -> DistanceMatrix:
    """The largest ultrametric that is nowhere above the distances.

    For two taxa it is the minimum, over all chains of taxa from one to the other, of the longest step in the chain.

    Parameters
    ----------
    distances
        A square or condensed matrix, or anything else that :class:`DistanceMatrix` takes.
    labels
        The names of the taxa. By default those that come with the distances, or else t1, t2, ...

    See Also
    --------
    ultrametric_tree : Its tree.

    Examples
    --------
    >>> subdominant_ultrametric([[0, 1, 5], [1, 0, 3], [5, 3, 0]]).tolist()
    [[0, 1, 3], [1, 0, 3], [3, 3, 0]]
    """
    D = DistanceMatrix._borrowed(distances, labels)
    U = np.zeros_like(D._numerators)
    for v, link, before in _prim(D._numerators):
        U[v, before] = U[before, v] = np.maximum(U[link, before], D._numerators[v, link : link + 1])
    return DistanceMatrix._of(U, D._denominator, D.labels)


def four_point_violation(distances: DistancesLike, labels: LabelsLike = None) -> tuple[str, str, str, str] | None:
    """Four taxa that violate the four-point condition, or None if the distances are a tree metric.

    For the taxa (a, b, c, d) that are returned, D(a, b) + D(c, d) exceeds both D(a, c) + D(b, d) and
    D(a, d) + D(b, c): this tropical Plücker relation of -D fails. If c = d, it is the triangle inequality that fails.
    For n taxa the running time is proportional to n².

    Parameters
    ----------
    distances
        A square or condensed matrix, or anything else that :class:`DistanceMatrix` takes.
    labels
        The names of the taxa. By default those that come with the distances, or else t1, t2, ...

    Examples
    --------
    >>> four_point_violation([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]], ["a", "b", "c", "d"])
    ('a', 'c', 'b', 'd')
    """
    D = DistanceMatrix._borrowed(distances, labels)
    values = D._numerators if D.is_exact else D._numerators.astype(float, copy=False)
    slack = 0 if D.is_exact else ROUNDING * values.max()

    def named(a: Any, b: Any, c: Any, d: Any) -> tuple[str, str, str, str]:
        pairs = sorted([sorted([a, b]), sorted([c, d])], key=lambda pair: (pair[0] == pair[1], pair))
        return D.labels[pairs[0][0]], D.labels[pairs[0][1]], D.labels[pairs[1][0]], D.labels[pairs[1][1]]

    # The quartets with taxon 0 suffice, and they hold exactly when this matrix is an ultrametric.
    E = values[1:, 1:] - values[0, 1:]
    E -= values[1:, :1]
    for v, link, before in _prim(E) if len(E) > 2 else ():
        others = before[before != link]
        excess = E[v, others] - np.maximum(E[link, others], E[v, link : link + 1])
        if (failed := abs(excess) > slack).any():
            k, (high, low) = others[failed.argmax()], (v, link) if excess[failed.argmax()] > 0 else (link, v)
            return named(high + 1, k + 1, low + 1, 0)
    for i in range(len(D)):  # then any other taxon shows whether the branch to i is negative
        j = int(i == 0) % len(D)
        if (failed := values[j] - values[i] - values[i, j : j + 1] > slack).any():
            return named(j, failed.argmax(), i, i)
    return None


def ultrametric_tree(distances: DistancesLike, labels: LabelsLike = None) -> Tree:
    """The single-linkage tree: the equidistant tree whose path lengths are the :func:`subdominant_ultrametric`.

    Parameters
    ----------
    distances
        A square or condensed matrix, or anything else that :class:`DistanceMatrix` takes.
    labels
        The names of the taxa. By default those that come with the distances, or else t1, t2, ...

    Examples
    --------
    >>> ultrametric_tree([[0, 2, 9], [2, 0, 6], [9, 6, 0]], ["a", "b", "c"])
    Tree('((a:1,b:1):2,c:3);')
    """
    D = DistanceMatrix._borrowed(distances, labels)
    edges = [(D._numerators.item(v, link), v, link) for v, link, _ in _prim(D._numerators)]
    return _single_linkage(edges, D.labels, lambda x: ratio(x, 2 * D._denominator) if D.is_exact else x / 2)


def _single_linkage(edges: Iterable[tuple[Any, int, int]], taxa: Sequence[str], rise: Callable[[Any], Typed]) -> Tree:
    """From a minimum spanning tree of the taxa. A branch is the ``rise`` of the weights at which its ends arise."""
    n = len(taxa)
    parents, tops, weights = [-1] * (2 * n - 1), list(range(2 * n - 1)), [0] * n
    for gap, a, b in sorted(edges, key=itemgetter(0)):
        for v in (a, b):
            while tops[v] != v:  # union and find, halving the way
                tops[v] = tops[tops[v]]
                v = tops[v]
            parents[v] = tops[v] = len(weights)
        weights.append(gap)
    rises = [weights[parent] - weights[v] for v, parent in enumerate(parents[:-1])]
    return Tree._by_first_leaf(Nodes.of(parents, list(map(rise, rises)), taxa, [not x for x in rises]), n)


def _spanning_edges(tree: Tree, lengths: list[Any]) -> list[tuple[Any, int, int]]:
    """A minimum spanning tree of the leaves: a branch joins the leaves nearest to its ends, if they differ.

    Each edge comes with half its length.
    """
    parents = tree.parents
    nearest = [-1] * len(parents)
    for k, v in enumerate(tree.leaves()):
        nearest[v] = k
    away = [lengths[0]] * len(parents)
    for v in reversed(range(1, len(parents))):
        if nearest[u := parents[v]] < 0 or away[v] + lengths[v] < away[u]:
            nearest[u], away[u] = nearest[v], away[v] + lengths[v]
    edges = []
    for v, u in enumerate(parents[1:], 1):
        if (down := away[u] + lengths[v]) < away[v]:
            nearest[v], away[v] = nearest[u], down
        elif nearest[v] != nearest[u]:
            edges.append((half(down + away[v]), nearest[u], nearest[v]))
    return edges


def is_equidistant(tree: TreeLike, tolerance: float = EQUIDISTANT) -> bool:
    """Whether a tree is equidistant (ultrametric): no branch is negative, and all leaves are equally far from the root.

    Parameters
    ----------
    tree
        A rooted tree with a length on every branch.
    tolerance
        By what fraction of the height the depths of the leaves may differ, since files round their lengths.

    Examples
    --------
    >>> is_equidistant("((a:1,b:1):2,c:3);"), is_equidistant("((a:1,b:2):2,c:3);")
    (True, False)
    """
    return Tree(tree)._is_level(tolerance)


def make_equidistant(tree: TreeLike, method: Literal["ultrametric", "extend"] = "ultrametric") -> Tree:
    """An equidistant tree near a given one, whose negative lengths are first set to 0.

    Parameters
    ----------
    tree
        A tree with a length on every branch.
    method
        ``"ultrametric"`` takes the largest ultrametric below its distances, which may change the topology.
        ``"extend"`` keeps the root and the inner branches, and lengthens each leaf to the depth of the deepest.

    Examples
    --------
    >>> make_equidistant("((a:1,b:2):2,c:3);")
    Tree('((a:1.5,b:1.5):1.5,c:3);')
    >>> make_equidistant("((a:1,b:2):2,c:3);", "extend")
    Tree('((a:2,b:2):2,c:4);')
    """
    if method not in ("ultrametric", "extend"):
        raise GraphbuildError(f"the method is 'ultrametric' or 'extend', not {quoted(method)}")
    tree = Tree(tree)
    with exactly():
        if method == "ultrametric":
            taxa, lengths = tree._names(), tree._finite_lengths()
            lengths = list(map(to_float, lengths)) if float in map(type, lengths) else lengths
            zero = lengths[0]
            edges = _spanning_edges(tree, [x if x > zero else zero for x in lengths])
            return tree._named_alike(_single_linkage(edges, taxa, typed))
        tree = tree.without_negative_lengths()
        depths, lengths = tree._depths(), list(tree._typed_lengths)
        height = max(depths)
        for v in filter(None, tree.leaves()):
            lengths[v] = typed(height - depths[tree.parents[v]])
    return tree._with_lengths(lengths)
