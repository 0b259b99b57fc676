"""All pairs of some trees, each pair on its common taxa; and the splits that a pair shares, by Day's method.

Number those taxa as they stand in the first tree. Then each of its clusters is a run of numbers, and a cluster of
the second tree can be one of them only if it is a run too.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from graphbuild.core.cores import in_slices, stop_if_abandoned, thread_count, threads
from graphbuild.core.kernels import Buffer, Float64_1D, Float64_2D, Int64_1D, Kernel, subroutine
from graphbuild.core.limits import check_limit, limit
from graphbuild.core.numbers import Array
from graphbuild.trees.forest import Forest

BUDGET = 2**24  # steps of a kernel between two looks at Ctrl-C


class Restricted(NamedTuple):
    """One tree of a pair. Below its node v are ``size[v]`` of the common leaves, from ``low[v]`` on."""

    leaf_of: Int64_1D  # for each taxon, its leaf in the last tree here that had it
    low: Int64_1D
    size: Int64_1D
    weight: Float64_1D


class Pair(NamedTuple):
    """The nodes of all trees in a row, each counting its parents from its own root; and room for two of the trees."""

    starts: Int64_1D
    parents: Int64_1D
    taxon: Int64_1D
    lengths: Float64_1D
    a: Restricted
    b: Restricted
    order: Int64_1D  # the common leaf that is k-th in b is order[k]-th in a
    counts: Int64_1D  # of the common leaves, and of the inner splits that only a and only b have
    least: Int64_1D
    most: Int64_1D
    by_start: Int64_1D
    by_end: Int64_1D


def all_pairs(
    kernel: Kernel, forest: Forest, lengths: Array, normalize: bool, room: Callable[[], Any], size: int, dtype: Any
) -> Array:
    """The distances that a kernel finds. Each thread gives it the arguments ``room()``, which take ``size`` bytes.

    It compares the pairs from number k up to ``stop``. It goes on from a ``step`` of pair k, 0 being its start, and
    returns the k and the step at which its budget ended. It writes out[i, j], and to out[j, i] what normalises that.
    """
    m, n, nodes = len(forest), forest.most_common_leaves, int(np.diff(forest.starts).max()) + 3
    check_limit("memory", size, f"the comparison of two trees of {n:,} leaves would take about {{}} bytes")
    taxon, out = np.full(len(lengths), -1), np.zeros((m, m), dtype)
    taxon[forest.leaves] = forest.taxon
    trees = forest.starts, forest.parents - forest.roots[forest.tree_of], taxon, lengths
    steps = 10 * (len(lengths) // m + (n * n if size else 0))

    def fill(some: range) -> None:
        sizes = (len(forest.taxa), int), (nodes, int), (nodes, int), (nodes, float)
        a, b = (Restricted._make(np.full(count, -1, kind) for count, kind in sizes) for _ in range(2))
        pair, more, k, step = Pair(*trees, a, b, *np.zeros((6, nodes), int)), room(), some.start, 0
        while k < some.stop:
            stop_if_abandoned()
            k, step = kernel(steps * m * m // 2, pair, k, some.stop, step, BUDGET, *more, out)

    with threads(min(thread_count(), limit("memory") // max(size, 1))):
        in_slices(fill, m * (m - 1) // 2, steps // 2, "pairs")
    result = out.view(float) if normalize else out  # in place, since the matrix may fill most of the memory
    for i in range(m):
        result[i, :i] = result[:i, i] = out[i, :i] / np.where(out[:i, i], out[:i, i], 1) if normalize else out[i, :i]
    return result


@subroutine
def pair_at(k: int) -> tuple[int, int]:
    """Number k of (1, 0), (2, 0), (2, 1), ..."""
    i = int(1 + math.sqrt(1 + 8 * k)) // 2
    return i, k - i * (i - 1) // 2


@subroutine
def restrict_pair(pair: Pair, i: int, j: int, power: int, rooted: bool) -> int:
    """Make the trees i and j the pair, and count their common taxa. With the power 0, an inner split weighs 1."""
    starts, parents, taxon, lengths, a, b = pair.starts, pair.parents, pair.taxon, pair.lengths, pair.a, pair.b
    for tree, k in ((a, i), (b, j)):
        for v in range(starts[k], starts[k + 1]):
            if taxon[v] >= 0:
                tree.leaf_of[taxon[v]] = v
    in_a, in_b = slice(starts[i], starts[i + 1]), slice(starts[j], starts[j + 1])
    _restrict(parents[in_a], taxon[in_a], lengths[in_a], a, b.leaf_of, in_b, power, rooted)
    _restrict(parents[in_b], taxon[in_b], lengths[in_b], b, a.leaf_of, in_a, power, rooted)
    for v, x in enumerate(taxon[in_b]):
        if x >= 0 and b.size[v]:
            pair.order[b.low[v]] = a.low[a.leaf_of[x] - starts[i]]
    pair.counts[0] = a.size[0]
    return a.size[0]


@subroutine
def _restrict(
    parents: Buffer, taxon: Buffer, lengths: Buffer, tree: Restricted, leaf_of: Buffer, other: slice, power: int,
    rooted: bool,
) -> None:  # fmt: skip
    """Cut a tree down to the taxa of the other. Of several branches with one split, one gets all their weight."""
    (_, low, size, weight), count = tree, 0
    for v, x in enumerate(taxon):
        low[v], size[v], weight[v] = count, 1 if x >= 0 and other.start <= leaf_of[x] < other.stop else 0, lengths[v]
        count += size[v]
    for v in range(len(parents) - 1, 0, -1):
        size[parents[v]] += size[v]
    tops, left, right = 0, 0, 0
    for v in range(len(parents) - 1, 0, -1):
        if size[v] == size[parents[v]]:
            weight[parents[v]] += weight[v]
            weight[v] = 0
        elif size[v] == 0:
            weight[v] = 0
        else:
            if power == 0:
                weight[v] = 1 if 1 < size[v] < count - (not rooted) else 0
            if size[parents[v]] == count:
                tops, left, right = tops + 1, v, left
    if tops == 2 and not rooted:
        weight[left] += weight[right] if power else 0
        weight[right] = 0
    weight[0] = 0


@subroutine
def cancel_common(pair: Pair, i: int, j: int, power: int, rooted: bool) -> tuple[float, float]:
    """The sum of |difference of weights|^power, and that of all weights. The common splits then get the weight 0."""
    starts, parents, taxon, _, a, b, order, counts, least, most, by_start, by_end = pair
    parents_a, parents_b, count = parents[starts[i] : starts[i + 1]], parents[starts[j] : starts[j + 1]], counts[0]

    # A first child is the only one of its kind with its end, and any other child with its start.
    for k in range(count + 1):
        by_start[k] = by_end[k] = 0
    both = total = 0.0
    for u in range(len(parents_a)):
        if a.weight[u] != 0:
            both += a.weight[u]
            if a.low[u] == a.low[parents_a[u]]:
                by_end[a.low[u] + a.size[u]] = u
            else:
                by_start[a.low[u]] = u

    # Without a root, a split goes by its side away from the last taxon, which is the pivot in tree b.
    pivot = -1
    for v in range(len(parents_b)):
        least[v], most[v] = count, -1
        if taxon[starts[j] + v] >= 0 and b.size[v]:
            least[v] = most[v] = order[b.low[v]]
            if most[v] == count - 1 and not rooted:
                pivot = b.low[v]
    for v in range(len(parents_b) - 1, 0, -1):
        if not b.low[v] <= pivot < b.low[v] + b.size[v]:
            p = parents_b[v]
            least[p], most[p] = min(least[p], least[v]), max(most[p], most[v])
    outer_least, outer_most = count, -1
    for v in range(len(parents_b)):
        low, high, size = least[v], most[v], b.size[v]
        if b.low[v] <= pivot < b.low[v] + size:
            low, high, size = outer_least, outer_most, count - size
            outer_least, outer_most = min(low, least[v]), max(high, most[v])
        if b.weight[v] == 0:
            continue
        u = 0
        if high - low + 1 == size:
            if a.size[by_start[low]] == size:
                u = by_start[low]
            elif a.size[by_end[high + 1]] == size:
                u = by_end[high + 1]
            elif low == 0 and not rooted and a.size[by_start[size]] == count - size:
                u = by_start[size]
        gap, a.weight[u] = abs(a.weight[u] - b.weight[v]), 0
        total, both = total + (gap * gap if power == 2 else gap), both + b.weight[v]
        if u:
            b.weight[v] = 0
    for u in range(len(parents_a)):
        total += a.weight[u] * a.weight[u] if power == 2 else abs(a.weight[u])
    return total, both


@subroutine
def own_splits(pair: Pair, i: int, j: int, power: int, rooted: bool) -> tuple[float, int, int]:
    """The sum of ``cancel_common``, and how many inner splits each tree has left, at the front of its arrays."""
    total = cancel_common(pair, i, j, power, rooted)[0]
    for (_, low, size, weight), k, side in ((pair.a, i, 1), (pair.b, j, 2)):
        p = 0
        for v in range(pair.starts[k + 1] - pair.starts[k]):
            if weight[v] != 0 and 1 < size[v] < pair.counts[0] - (not rooted):
                low[p], size[p], weight[p], p = low[v], size[v], weight[v], p + 1
        pair.counts[side] = p
    return total, pair.counts[1], pair.counts[2]


@subroutine
def count_before(pair: Pair, u: int, before: Buffer, at: int) -> None:
    """before[at + k] is how many of the first k leaves of b lie in clade u of a. So each overlap is a difference."""
    order, low, stop = pair.order, pair.a.low[u], pair.a.low[u] + pair.a.size[u]
    count = before[at] = 0
    for k in range(pair.counts[0]):
        count += low <= order[k] < stop
        before[at + k + 1] = count


@Kernel
def differences(
    pair: Pair, k: int, stop: int, step: int, budget: int, power: int, rooted: bool, out: Float64_2D
) -> tuple[int, int]:
    while k < stop and budget > 0:
        (i, j), k, budget = pair_at(k), k + 1, budget - 10 * len(pair.order)
        restrict_pair(pair, i, j, power, rooted)
        out[i, j], out[j, i] = cancel_common(pair, i, j, power, rooted)
    return k, step
