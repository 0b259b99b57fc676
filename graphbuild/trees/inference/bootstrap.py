"""A tree from an alignment, with the supports of Felsenstein's bootstrap."""

from collections.abc import Iterable, Sequence

import numpy as np

from graphbuild.core.cores import in_parallel, stop_if_abandoned, thread_count, threads
from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.limits import limit
from graphbuild.core.numbers import whole_number
from graphbuild.core.progress import tracked
from graphbuild.trees.foreign import AlignmentLike, NumberLike
from graphbuild.trees.inference.alignment import as_alignment
from graphbuild.trees.inference.clusters import Method, clusters
from graphbuild.trees.inference.joining import METHODS, ROUNDING, JoinedTree, joined_tree
from graphbuild.trees.inference.models import Model
from graphbuild.trees.labels import percentage

MAX_REPLICATES = 1_000_000


def alignment_tree(
    sequences: AlignmentLike,
    model: Model | None = None,
    method: Method = "nj",
    bootstrap: int = 0,
    seed: int = 0,
    clear_negative: bool = False,
    gamma: NumberLike | None = None,
) -> JoinedTree:
    """The distance tree of aligned sequences, with bootstrap supports if they are asked for.

    It needs less memory than joining the :func:`alignment_distances` does.

    Parameters
    ----------
    sequences, model, gamma
        As for :func:`alignment_distances`: aligned DNA or protein by name, the model of substitution, and the shape
        of a gamma distribution of the rates across sites.
    method
        ``"nj"`` for neighbor joining, ``"bionj"`` or ``"upgma"``.
    bootstrap
        The number of replicates, each of sites drawn with replacement. An inner node is labelled with the percentage
        of them whose tree has its split, or under UPGMA its clade.
    seed
        The random seed of the bootstrap. It fixes the result on any number of cores.
    clear_negative
        Set negative branch lengths to 0. By default they are kept.

    Examples
    --------
    >>> sequences = {"a": "AAAAAAAAAAAA", "b": "AAAAAAAAAAAC", "c": "GGGGGGAAAAAA", "d": "GGGGGGAAAATA"}
    >>> alignment_tree(sequences, "p", bootstrap=20, seed=1).to_newick(lengths=False)
    '(c,d,(a,b)100);'
    """
    if method not in METHODS:
        raise GraphbuildError(f"the method is nj, bionj or upgma, not {quoted(method)}")
    replicates, seed = whole_number(bootstrap, "bootstrap"), whole_number(seed, "seed")
    alignment = as_alignment(sequences, model, gamma)
    if replicates > MAX_REPLICATES:
        raise GraphbuildError(f"{replicates:,} replicates are past the limit of {MAX_REPLICATES:,}")
    if replicates and alignment.weights is not None:
        raise GraphbuildError(
            "the sites have unequal weights, which a bootstrap could keep or take as counts of patterns; "
            "leave out --bootstrap, or take the weights out of the file and write each site as often as it was seen"
        )
    tree = joined_tree(alignment.distances(), method, clear_negative, in_place=True)
    (n, sites), count, rooted = alignment.codes.shape, len(tree.parents), method == "upgma"
    inner = [v for v in range(1, count) if not tree._is_leaf[v]]
    if not replicates or not inner:
        return tree
    place: dict[str | None, int] = {name: k for k, name in enumerate(alignment.labels)}
    sides = _sides(tree.parents, range(count - 1, 0, -1), [place.get(x) for x in tree.labels], rooted)

    def replicate(k: int) -> list[bool]:
        """Ties must lend no support. So the taxa are shuffled, and a branch of length 0 does not count."""
        rng = np.random.default_rng([seed, k])
        columns, order = np.sort(rng.integers(sites, size=sites)), rng.permutation(n).tolist()
        shuffled = alignment._replace(labels=[alignment.labels[i] for i in order], codes=alignment.codes[order])
        with located(f"replicate {k + 1} of the bootstrap"):  # to leave out one that fails would bias the supports
            parents, lengths, largest = clusters(shuffled.distances_at(columns, _silent), method, True, _silent)
        own = _sides(parents, range(len(parents) - 1), order + [None] * (len(parents) - n), rooted)
        found = {side for side, x in zip(own[n:], lengths[n:], strict=True) if abs(float(x)) > ROUNDING * largest}
        return [sides[v] in found for v in inner]

    hits = np.zeros(len(inner), np.int64)
    # Together the replicates under way hold no more than one matrix at the limit on taxa.
    with threads(min(thread_count(), limit("taxa") ** 2 // n**2)):
        for found in tracked(in_parallel(replicate, range(replicates)), "replicates", replicates):
            hits += found
    percent = {v: percentage(count, replicates) for v, count in zip(inner, hits.tolist(), strict=True)}
    tree.labels = tuple(percent.get(v, label) for v, label in enumerate(tree.labels))
    return tree


def _sides(parents: Sequence[int], upwards: Iterable[int], taxa: Sequence[int | None], rooted: bool) -> list[int]:
    """The taxa below each node, as bits. Without a root, a split goes by its side without taxon 0."""
    below = [0 if k is None else 1 << k for k in taxa]
    for v in upwards:
        below[parents[v]] |= below[v]
    everything = max(below)
    return [x ^ everything if x & 1 and not rooted else x for x in below]


def _silent(_: int) -> None:
    """The replicates are counted, and not the steps within one. But a long one must not hold up Ctrl-C."""
    stop_if_abandoned()
