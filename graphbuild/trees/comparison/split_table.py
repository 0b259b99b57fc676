"""The splits of many trees on the same taxa, numbered so that equal splits have one number; and their trees."""

import numpy as np

from graphbuild.core.kernels import Int64_1D, Int64_2D, Kernel
from graphbuild.core.numbers import Array
from graphbuild.core.progress import tracked
from graphbuild.trees.forest import Forest


class SplitTable:
    """One entry for each tree and each of its splits, with the arrays ``trees`` and ``splits``, sorted by both.

    Splits 0 to n - 1 are those of the leaves; the others are numbered as they first appear. Without a root a split
    is known by its side away from taxon 0, and the two branches at a root are one. For entry e that side is a run of
    ``sizes[e]`` leaves from leaf ``firsts[e]`` of its tree, which may go on from the last leaf to the first.
    Split s has the entry ``entry_of[s]``. The split of node v is ``by_node[v]``, or -1 if all taxa lie below it.
    """

    def __init__(self, forest: Forest, rooted: bool) -> None:
        n, (first, stop) = len(forest.taxa), forest.leaf_ranges()
        nodes = np.flatnonzero(stop - first < n)
        first, stop, trees = first[nodes], stop[nodes], forest.tree_of[nodes]
        zero = np.flatnonzero(forest.taxon == 0)[trees]
        turned = (first <= zero) & (zero < stop) & (not rooted)
        sizes, starts = np.where(turned, n - (stop - first), stop - first), np.where(turned, stop, first) % n

        splits = np.where(sizes == 1, forest.taxon[trees * n + starts], 0)
        inner = np.flatnonzero((sizes > 1) & (sizes < n - (not rooted)))
        splits[inner] = n + _numbered(forest.taxon, n, first[inner], stop[inner], turned[inner])
        self.taxa, self.count = forest.taxon.reshape(-1, n), int(splits.max(initial=n - 1)) + 1

        order = np.argsort(keys := trees * self.count + splits)
        self._nodes, self._cuts = nodes[order], np.flatnonzero(np.diff(keys[order], prepend=-1))
        kept = order[self._cuts]
        self.trees, self.splits, self.firsts, self.sizes = trees[kept], splits[kept], starts[kept], sizes[kept]
        self.entry_of, self.by_node = np.zeros(self.count, int), np.full(len(forest.parents), -1)
        self.entry_of[self.splits], self.by_node[nodes] = np.arange(len(self.splits)), splits

    def sums(self, by_node: Array) -> Array:
        """For each entry, the sum over the branches that make its split."""
        return np.add.reduceat(by_node[self._nodes], self._cuts)

    def totals(self, by_entry: Array) -> Array:
        """For each split, the sum over its entries."""
        totals = np.zeros(self.count, dtype=by_entry.dtype)
        np.add.at(totals, self.splits, by_entry)
        return totals

    def nested(self, candidates: Array) -> tuple[list[int], list[int]]:
        """The tree of those splits that fit the ones before them, as the parent and the split of each node.

        The taxa come first. Node n is the root, which has the split -1.
        """
        if (n := self.taxa.shape[1]) == 1:
            return [-1], [-1]
        parents, sizes, splits = np.full(2 * n, n), np.ones(2 * n, int), np.arange(2 * n)
        parents[n], sizes[n], splits[n] = -1, n, -1
        runs = np.array([x[self.entry_of[candidates]] for x in (self.splits, self.trees, self.firsts, self.sizes)])
        count = _insert(4 * int(runs[3].sum()), self.taxa, runs, parents, sizes, splits, *np.zeros((2, 2 * n), int))
        return parents[:count].tolist(), splits[:count].tolist()


def _numbered(taxon: Array, n: int, first: Array, stop: Array, turned: Array) -> Array:
    """A number for each set taxon[first:stop], or its complement where it is turned.

    The sets are told apart by 64 taxa at a time. So nothing rests on a hash, and no set is ever held whole.
    """
    classes, count = np.zeros(len(first), dtype=np.int64), 1
    block, bit = taxon >> 6, np.uint64(1) << (taxon & 63).astype(np.uint64)
    before = np.zeros(len(taxon) + 1, dtype=np.uint64)
    for k in tracked(range(-(-n // 64)), "splits", -(-n // 64)):
        np.bitwise_xor.accumulate(bit * (block == k), out=before[1:])
        words = before[first] ^ before[stop] ^ (before[n] * turned)
        order = np.flatnonzero(words)
        order = order[np.lexsort((words[order], classes[order]))]
        is_new = (np.diff(words[order], prepend=np.uint64(0)) != 0) | (np.diff(classes[order], prepend=-1) != 0)
        classes[order], count = count - 1 + np.cumsum(is_new), count + int(is_new.sum())
    _, earliest, inverse = np.unique(classes, return_index=True, return_inverse=True)
    return earliest.argsort().argsort()[inverse]


@Kernel
def _insert(
    taxa: Int64_2D, runs: Int64_2D, parents: Int64_1D, sizes: Int64_1D, splits: Int64_1D, inside: Int64_1D,
    covered: Int64_1D,
) -> int:  # fmt: skip
    """Refine a star by each cluster that fits, and count the nodes. One fits if it is some children of one node."""
    n = taxa.shape[1]
    count = n + 1
    for s in range(runs.shape[1]):
        split, tree, first, size = runs[0, s], runs[1, s], runs[2, s], runs[3, s]
        # A node is covered when all its leaves are in the cluster. inside[v] counts those of its covered children.
        found = partly = 0
        for k in range(first, first + size):
            v = taxa[tree, k % n]
            while v < n or inside[v] == sizes[v]:
                covered[found], found, above = v, found + 1, parents[v]
                partly += 1 if inside[above] == 0 else 0
                inside[above] += sizes[v]
                partly -= 1 if inside[above] == sizes[above] else 0
                v = above
        for v in covered[:found]:
            if partly == 1 and inside[parents[v]] < sizes[parents[v]]:
                parents[count], parents[v] = parents[v], count
        for v in covered[:found]:
            inside[parents[v]] = 0
        if partly == 1:
            sizes[count], splits[count], inside[parents[count]] = size, split, 0
            count += 1
    return count
