"""Distances along a tree, and how far they are from those that it was made of."""

from typing import Annotated, Any, TypeAlias

import numpy as np

from graphbuild.core.kernels import Buffer, Int64_1D, Kernel
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array, Number, integer_array, ratio, to_float
from graphbuild.core.progress import tracked
from graphbuild.trees.distances import DistanceMatrix
from graphbuild.trees.lengths import scaled
from graphbuild.trees.tree import Tree, TreeLike

_MOST_FOR_EXACT_ERROR = 300  # taxa; the common denominator of the lengths grows exponentially with them


def length_array(tree: Tree) -> tuple[Array, int]:
    """The lengths as floats, or as integers and their denominator."""
    lengths = tree._finite_lengths()
    if any(isinstance(x, float) for x in lengths):
        return np.array(list(map(to_float, lengths))), 1
    values, unit = scaled(lengths)
    return integer_array(values, growth=4 * len(lengths)), unit


def patristic_distances(tree: TreeLike) -> DistanceMatrix:
    """The patristic (cophenetic) distances: the length of the path between each two leaves of a tree.

    Parameters
    ----------
    tree
        A tree with a length on every branch, whose leaves have distinct names.

    Examples
    --------
    >>> patristic_distances("((a:1,b:2):1,c:4);").tolist()
    [[0, 3, 6], [3, 0, 7], [6, 7, 0]]
    """
    tree = Tree(tree)
    taxa = tree._names()
    check_limit("taxa", len(taxa), "the tree has {} leaves")
    lengths, unit = length_array(tree)
    matrix = np.zeros((len(taxa), len(taxa)), dtype=lengths.dtype)
    add_paths(matrix, np.arange(len(taxa)), np.array(tree.parents), lengths, np.array(tree.leaves()))
    return DistanceMatrix._of(matrix, unit, taxa)


def add_paths(matrix: Array, rows: Array, parents: Array, lengths: Array, leaves: Array) -> None:
    """Add the distances between the leaves to a symmetric matrix, in which they have those rows."""
    arrays = parents, lengths, leaves, rows, np.zeros_like(lengths), matrix
    n, size = len(leaves), max(1, 2**26 // len(lengths))
    for k in tracked(range(0, n, size), "slices", -(-n // size)):
        _paths(2 * n * len(lengths), *arrays, k, min(k + size, n))


_Lengths: TypeAlias = Annotated[Buffer, 1, "int64", "float64"]
_Matrix: TypeAlias = Annotated[Buffer, 2, "int64", "float64"]


@Kernel
def _paths(
    parents: Int64_1D, lengths: _Lengths, leaves: Int64_1D, rows: Int64_1D, away: _Lengths, matrix: _Matrix,
    start: int, stop: int,
) -> None:  # fmt: skip
    """From each leaf to the earlier ones: climb to the root, and at each step sweep the subtrees passed."""
    for k in range(start, stop):
        v = leaves[k]
        away[v] = 0
        while v:
            u = parents[v]
            away[u] = away[v] + lengths[v]
            for w in range(u + 1, v):
                away[w] = away[parents[w]] + lengths[w]
            v = u
        for other in range(k):
            a, b = rows[k], rows[other]
            matrix[a, b] = matrix[b, a] = matrix[a, b] + away[leaves[other]]


def largest_error(tree: Tree, D: DistanceMatrix) -> tuple[Number, bool]:
    """The error, and whether it is exact. The lengths of a tree metric are halves, so its error always is.

    Only the distances above the diagonal are read.
    """
    known: Any = tree.lengths[1:]
    n, taxa = len(D), [D._places[name or ""] for name in tree.taxa()]
    are_halves = (2 * D._denominator % x.denominator == 0 for x in known)
    if is_exact := D.is_exact and (n <= _MOST_FOR_EXACT_ERROR or all(are_halves)):
        lengths, unit = length_array(tree)
        lengths = integer_array(lengths, growth=4 * len(lengths) * D._denominator) * D._denominator
        matrix = integer_array(D._numerators, growth=4 * unit)
    else:
        lengths, unit = np.array([0.0, *map(to_float, known)]), 1
        matrix = D.to_numpy() if D._numerators.dtype == object or D._denominator > 1 else D._numerators
    shape = map(np.array, (tree.parents, *tree._leaf_ranges(), taxa))
    error = _error(2 * n * n, *shape, lengths, *np.zeros((2, n), lengths.dtype), matrix.reshape(-1), unit)
    return ratio(error, unit * D._denominator) if is_exact else float(error), is_exact


_Depths: TypeAlias = Annotated[Buffer, 1, "int64", "float64", "float64", "float64"]
_Distances: TypeAlias = Annotated[Buffer, 1, "int64", "int64", "float64", "float32"]


@Kernel
def _error(
    parents: Int64_1D, first: Int64_1D, stop: Int64_1D, taxa: Int64_1D, depth: _Depths, tip: _Depths, fork: _Depths,
    matrix: _Distances, factor: int,
) -> Any:  # fmt: skip
    """Walk the nodes in preorder; taxa[first[v]:stop[v]] lie below v. ``depth`` comes in as the lengths.

    Taxon j has the depth tip[j], and its way from the root parts from ours at the depth fork[j].
    """
    n, error = len(taxa), depth[0] * 0
    for v in range(1, len(parents)):
        depth[v] += depth[parents[v]]
        tip[taxa[first[v]]] = depth[v]  # the leaf itself is the last to write here
    for v in range(1, len(parents)):
        own = depth[v]
        for k in range(first[parents[v]], first[v]):
            fork[taxa[k]] = depth[parents[v]]
        for k in range(first[v], stop[v]):
            fork[taxa[k]] = own
        if stop[v] == first[v] + 1:
            i = taxa[first[v]]
            row, tips, forks = matrix[i * n + i + 1 : i * n + n], tip[i + 1 :], fork[i + 1 :]
            for j in range(len(row)):
                error = max(error, abs((own - forks[j]) + (tips[j] - forks[j]) - row[j] * factor))
    return error
