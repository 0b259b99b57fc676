"""How far the paths of a tree are from the distances that it was made of."""

from typing import Annotated, Any, TypeAlias

import numpy as np

from graphbuild.core.kernels import Buffer, Int64_1D, Kernel
from graphbuild.core.numbers import Number, integer_array, ratio, to_float
from graphbuild.trees.distances import DistanceMatrix
from graphbuild.trees.patristic import length_array
from graphbuild.trees.tree import Tree

_MOST_FOR_EXACT_ERROR = 300  # taxa; the common denominator of the lengths grows exponentially with them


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


_Lengths: TypeAlias = Annotated[Buffer, 1, "int64", "float64", "float64", "float64"]
_Distances: TypeAlias = Annotated[Buffer, 1, "int64", "int64", "float64", "float32"]


@Kernel
def _error(
    parents: Int64_1D, first: Int64_1D, stop: Int64_1D, taxa: Int64_1D, depth: _Lengths, tip: _Lengths, fork: _Lengths,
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
