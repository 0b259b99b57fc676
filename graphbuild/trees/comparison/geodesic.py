"""Geodesics in the tree space of Billera, Holmes and Vogtmann."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphbuild.core.cores import in_slices, stop_if_abandoned
from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.kernels import Buffer, Float64_1D, Float64_2D, Int64_1D, Int64_2D, Kernel, subroutine
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import Array, exact
from graphbuild.core.progress import tracked
from graphbuild.core.results import pickled
from graphbuild.trees.comparison.day import BUDGET
from graphbuild.trees.comparison.owen_provan import TOP, Parts, begin, divide, room_for, scaled_lengths
from graphbuild.trees.comparison.split_table import SplitTable
from graphbuild.trees.editing import pruned
from graphbuild.trees.foreign import NumberLike
from graphbuild.trees.forest import Forest, with_common_names
from graphbuild.trees.newick import Nodes
from graphbuild.trees.tree import Tree, TreeLike

_INSTANT = 1e-12  # times that differ by less are one


class Entries(NamedTuple):
    """Those of a table of splits, for kernels. Leaf k of tree j is the taxon x = taxa[j, k], and places[j, x] is k."""

    taxa: Int64_2D
    places: Int64_2D
    trees: Int64_1D
    firsts: Int64_1D
    sizes: Int64_1D
    squares: Float64_1D


class Points:
    """Trees on the same taxa as points of tree space: the ``lengths`` of the entries of their ``table`` of splits."""

    def __init__(self, forest: Forest, rooted: bool) -> None:
        by_node, self.scale = scaled_lengths(forest)
        self.forest, self.n, self.table = forest, len(forest.taxa), (table := SplitTable(forest, rooted))
        self.lengths = table.sums(by_node)
        self.inner = np.flatnonzero((table.splits >= self.n) & (self.lengths > 0))
        places = table.taxa.argsort()
        self.entries = Entries(table.taxa, places, table.trees, table.firsts, table.sizes, self.lengths**2)

    def starts(self, entries: Array) -> Array:
        """Where those of each tree begin."""
        return np.searchsorted(self.table.trees[entries], np.arange(len(self.forest) + 1))

    def ratios(self, splits: Array, lengths: Array, entries: Array) -> tuple[Array, Array]:
        """On the geodesics from the point with these splits and lengths to all trees, cut down to those entries.

        The norm of the other side of a part over its own comes for each tree and each split, and for each entry.
        """
        starts, own = self.starts(entries), self.table.entry_of[splits]
        m, p, q = len(self.forest), len(splits), int(np.diff(starts).max())
        what = f"geodesics with {p:,} splits of these trees would take about {{}} bytes"
        check_limit("memory", 24 * p * max(p, q, m), what)
        found = np.zeros((m, p)), np.zeros(len(entries))

        def fill(trees: range) -> None:
            parts, before, j, step = room_for(p, q), np.zeros(self.n + 1, int), trees.start, 0
            parts.A.square[:p] = lengths**2
            while j < trees.stop:
                stop_if_abandoned()
                given = self.entries, own, entries, starts[: trees.stop + 1], before
                j, step = _ratios(10 * m * p * self.n, *given, j, step, parts, *found)

        in_slices(fill, m, 10 * p * self.n, "trees")
        return found

    def tree(self, lengths: Array, digits: int) -> Tree:
        """From the lengths of all splits, of which the positive ones are compatible."""
        parents, splits = self.table.nested(self.n + np.flatnonzero(lengths[self.n :]))
        typed = [None if s < 0 else float(f"{lengths[s] * self.scale:.{digits}g}") for s in splits]
        whole = [int(x) if x is not None and x < 2**53 and x.is_integer() else x for x in typed]
        return Tree._by_first_leaf(Nodes.of(parents, whole, self.forest.taxa), self.n)


@subroutine
def crossings(entries: Entries, e: int, others: Buffer, before: Buffer, out: Buffer, row: int) -> None:
    """Write to a row whether entry e crosses each of some others, which are those of one tree."""
    taxa, places, trees, firsts, sizes, _ = entries
    n, home, first, size, count = taxa.shape[1], trees[e], firsts[e], sizes[e], 0
    tree = trees[others[0]]
    for k in range(n):  # before[k] counts the first k leaves of that tree on the side of e
        at = places[home, taxa[tree, k]] - first
        count += (at + n < size) | ((at >= 0) & (at < size))
        before[k + 1] = count
    for k, f in enumerate(others):
        stop = firsts[f] + sizes[f]
        common = before[min(stop, n)] - before[firsts[f]] + before[max(stop - n, 0)]
        out[row, k] = (common > 0) & (common < min(size, sizes[f]))


@Kernel
def _ratios(
    entries: Entries, own: Int64_1D, chosen: Int64_1D, starts: Int64_1D, before: Int64_1D, j: int, step: int,
    parts: Parts, of_own: Float64_2D, of_chosen: Float64_1D,
) -> tuple[int, int]:  # fmt: skip
    p, budget = len(own), BUDGET
    while j < len(starts) - 1 and budget > 0:
        others = chosen[starts[j] : starts[j + 1]]
        if step == 0:
            for k, f in enumerate(others):
                parts.B.square[k] = entries.squares[f]
            for k in range(p if len(others) else 0):
                crossings(entries, own[k], others, before, parts.crosses, k)
            begin(parts, p, len(others))
        step, budget = 1, divide(parts, budget) - p * len(before)
        if parts.state[TOP] == 0:
            for k in range(p):
                of_own[j, k] = parts.A.ratio[k]
            for k in range(len(others)):
                of_chosen[starts[j] + k] = parts.B.ratio[k]
            j, step = j + 1, 0
    return j, step


@pickled
class TreeGeodesic:
    """The shortest path between two trees. Returned by :func:`tree_geodesic`.

    Called with a time t from 0 to 1, it gives the tree at t times its length from the first.

    Attributes
    ----------
    length
        The geodesic distance between the two ends.

    Examples
    --------
    >>> path = tree_geodesic("(a:1,b:1,(c:1,d:1):1);", "(a:1,c:1,(b:1,d:1):3);")
    >>> path.length, path(0.25), path(0.5)
    (4.0, Tree('(a:1,b:1,c:1,d:1);'), Tree('(a:1,(b:1,d:1):1,c:1);'))
    """

    def __init__(self, forest: Forest, rooted: bool) -> None:
        forest.check_same_taxa("give --shared to join them on their common leaves")
        self._points, self._rooted = (points := Points(forest, rooted)), rooted
        table, (self._ends, self._ratios) = points.table, np.zeros((2, 2, points.table.count))
        self._ends[table.trees, table.splits] = points.lengths
        (a, b), inner = self._ends, table.splits[points.inner]
        old, new = inner[b[inner] == 0], points.inner[a[inner] == 0]
        ratios, self._ratios[1, table.splits[new]] = points.ratios(old, a[old], new)
        self._ratios[0, old] = ratios[1]
        self.length: float = float(np.sqrt(((a - b) ** 2 + 2 * a * a * self._ratios[0]).sum()) * points.scale)

    def __call__(self, t: NumberLike) -> Tree:
        with located("the time"):
            time = exact(t)
        if not 0 <= time <= 1:
            raise GraphbuildError(f"the time is {quoted(t)}, but must be from 0, the first tree, to 1, the second")
        shares = np.array([[float(1 - time)], [float(time)]])
        factors = shares - shares[::-1] * self._ratios
        return self._points.tree((self._ends * factors * (factors > _INSTANT * shares)).sum(axis=0), 14)

    @cached_property
    def topologies(self) -> list[tuple[float, float, str]]:
        """Triples (from, to, Newick), for each span of time with one topology. Where two meet, it has what both have.

        Examples
        --------
        >>> tree_geodesic("(a:1,b:1,(c:1,d:1):1);", "(a:1,c:1,(b:1,d:1):3);").topologies
        [(0.0, 0.25, '(a,b,(c,d));'), (0.25, 1.0, '(a,(b,d),c);')]
        """
        times = np.sort(np.append(1 / (1 + self._ratios[0]), [0, 1]))
        times = np.append(times[:-1][np.diff(times) > 10 * _INSTANT], 1)
        check_memory(2 * self._points.n * len(times), 200, "nodes of the trees on the geodesic")
        spans = tracked(pairwise([0.0, *times[1:].round(12).tolist()]), "topologies", len(times) - 1)
        return [(a, b, self((a + b) / 2).to_newick(lengths=False)) for a, b in spans]

    def __repr__(self) -> str:
        return f"<TreeGeodesic of length {self.length:g}>"


def tree_geodesic(a: TreeLike, b: TreeLike, rooted: bool = False, shared: bool = False) -> TreeGeodesic:
    """The geodesic between two trees in the space of Billera, Holmes and Vogtmann. The branches to leaves count.

    Parameters
    ----------
    a, b
        Trees on the same taxa, with a length on every branch, and none negative.
    rooted
        Use clades, for which the roots matter, instead of splits.
    shared
        Prune both to their common leaves first.

    See Also
    --------
    tree_distances : The lengths of the geodesics between all pairs of many trees.

    Examples
    --------
    >>> tree_geodesic("((a:1,b:1):3,c:1);", "((a:1,c:1):1,b:4);", rooted=True).length
    5.0
    """
    return geodesic_of(Forest([Tree(a), Tree(b)]), bool(rooted), shared)


def geodesic_of(forest: Forest, rooted: bool, shared: bool) -> TreeGeodesic:
    if shared and not forest.has_one_set_of_taxa:
        scaled_lengths(forest)  # pruning would take a missing length for 0
        if len(common := [forest.taxa[x] for x in np.intersect1d(forest.taxa_of(0), forest.taxa_of(1))]) < 2:
            raise GraphbuildError("the two trees have fewer than two leaves in common")
        forest = Forest([pruned(tree, keep=common) for tree in with_common_names(forest.trees)])
    return TreeGeodesic(forest, rooted)
