"""The clustering information distance of Smith (2020).

It is the least sum of the variation of information H(a) + H(b) - 2 I(a, b) over the ways to match the inner splits.
A split without a partner is matched with the trivial partition. As that is a metric, equal splits match each other.
"""

import numpy as np

from graphbuild.core.kernels import Buffer, Float64_2D, Int64_1D, Int64_2D, Kernel, subroutine
from graphbuild.core.numbers import Array
from graphbuild.trees.comparison.day import Pair, all_pairs, count_before, own_splits, pair_at, restrict_pair
from graphbuild.trees.forest import Forest
from graphbuild.tropical.algebra.assignment import COLUMN_OF, ROW_OF, U, V, augment


def clustering_distances(forest: Forest, normalize: bool) -> Array:
    # The assignment is solved in integers, so k·log k is held in a small unit. Eight of them fit a word.
    k = np.arange((n := forest.most_common_leaves) + 2)
    logs = np.rint(k * np.log2(np.maximum(k, 1)) * 2.0 ** min(40, 55 - n.bit_length())).astype(np.int64)

    def room() -> list[Array]:
        return [logs, *(np.zeros((height, n + 1), dtype=np.int64) for height in (n, 4, 3))]

    return all_pairs(_match, forest, np.zeros(len(forest.parents)), normalize, room, 8 * n * n, float)


@Kernel
def _match(
    pair: Pair, k: int, stop: int, row: int, budget: int, logs: Int64_1D, cost: Int64_2D, places: Int64_2D,
    numbers: Int64_2D, out: Float64_2D,
) -> tuple[int, int]:  # fmt: skip
    """A step assigns a row. The distance is normalised by the entropy of all inner splits."""
    while k < stop and budget > 0:
        i, j = pair_at(k)
        if row == 0:
            n, out[j, i] = restrict_pair(pair, i, j, 0, False), 0.0
            for side, tree in ((pair.a, i), (pair.b, j)):
                for v in range(pair.starts[tree + 1] - pair.starts[tree]):
                    out[j, i] += side.weight[v] * (logs[n] - logs[side.size[v]] - logs[n - side.size[v]])
            _, p, q = own_splits(pair, i, j, 0, False)
            _costs(pair, p, q, logs, cost, places, numbers)
            budget -= 20 * len(pair.order) + n * max(p, q)
        count = max(pair.counts[1], pair.counts[2])
        if row < count:
            row, budget = row + 1, budget - augment(cost, count, row, places, numbers)
        if row == count:
            total, bit = 0.0, max(pair.counts[0], 1) * logs[2] / 2
            for r in range(row):
                total += cost[r, places[COLUMN_OF, r]]
            out[i, j], out[j, i], k, row = total / bit, out[j, i] / bit, k + 1, 0
    return k, row


@subroutine
def _costs(pair: Pair, p: int, q: int, logs: Buffer, cost: Buffer, places: Buffer, numbers: Buffer) -> None:
    """n times the variation of information. The empty clade fills the matrix up to a square."""
    n, count, low, high, own, before = pair.counts[0], max(p, q), pair.least, pair.most, pair.by_start, pair.by_end
    for c in range(count):
        low[c], b = (pair.b.low[c], pair.b.size[c]) if c < q else (0, 0)
        high[c], own[c] = low[c] + b, logs[b] + logs[n - b]
        places[ROW_OF, c], places[COLUMN_OF, c], numbers[U, c], numbers[V, c] = -1, -1, 0, 2**62
    for r in range(count):
        a = pair.a.size[r] = pair.a.size[r] if r < p else 0
        count_before(pair, r, before, 0)
        least = 2**62
        for c in range(count):
            x, b = before[high[c]] - before[low[c]], high[c] - low[c]
            joint = logs[x] + logs[a - x] + logs[b - x] + logs[n - a - b + x]
            cost[r, c] = logs[a] + logs[n - a] + own[c] - 2 * joint
            least = min(least, own[c] - joint)
        for c in range(count):  # any potentials will do, but halving each row's best information saves many steps
            numbers[V, c] = min(numbers[V, c], cost[r, c] - least)
