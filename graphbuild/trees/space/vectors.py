"""A tree as the vector of the distances between its leaves."""

from functools import lru_cache
from typing import Annotated, TypeAlias

import numpy as np

from graphbuild.core.cores import in_slices
from graphbuild.core.errors import GraphbuildError
from graphbuild.core.kernels import Buffer, Float64_1D, Kernel
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import Array, exact, integer_array, magnitude, ratio, to_float
from graphbuild.core.progress import tracked
from graphbuild.trees.distances import DistanceMatrix
from graphbuild.trees.forest import Forest
from graphbuild.trees.space.ultrametric import ultrametric_tree
from graphbuild.trees.tree import EQUIDISTANT, Tree

_LIMB = 50  # bits; a float holds a few such numbers exactly
_BASE = 2.0**_LIMB


class TreeVectors:
    """The trees as ``rows`` of integers over ``unit``, with one column for each pair of taxa.

    If they are to be ``equidistant``, that is checked, and the rounding of their lengths is taken out.
    """

    def __init__(self, forest: Forest, equidistant: bool = False) -> None:
        self.taxa, n = forest.taxa, len(forest.taxa)
        check_limit("simplices", len(forest) * (width := n * (n - 1) // 2), "the trees have {} distances in all")
        depths, self.unit = forest.depths(), forest.lengths.unit
        if depths.dtype == object:
            check_memory(len(forest) * width, 160, "distances of more than 64 bits", "round the lengths")
        tips = _levelled(forest, depths[forest.leaves]) if equidistant else depths[forest.leaves]
        self.rows, twice = np.zeros((len(forest), width), dtype=depths.dtype), 2 * depths
        self._present = None if forest.has_one_set_of_taxa else np.zeros(self.rows.shape, dtype=bool)
        pairs = lru_cache(1)(lambda count: (np.tri(count - 1, dtype=bool).T, *np.triu_indices(count, 1)))
        for k in tracked(range(len(forest)), "trees", len(forest)):
            own = slice(*forest.leaf_starts[k : k + 2])
            leaves, taxon, tip = forest.leaves[own], forest.taxon[own], tips[own]
            upper, i, j = pairs(len(leaves))
            # Leaves i and j meet at the highest of the nodes at which neighbours between them meet.
            meetings = np.where(upper, forest.parents[leaves[:-1] + 1], len(depths))
            tops = np.minimum.accumulate(meetings, axis=1)[upper]
            a, b = taxon[i], taxon[j]
            low = np.minimum(a, b)
            columns = (np.arange(n) * (2 * n - np.arange(n) - 5) // 2 - 1)[low] + a + b
            self.rows[k, columns] = tip[i] + tip[j] - twice[tops]
            if self._present is not None:
                self._present[k, columns] = True

    def tree(self, vector: Array, denominator: int = 1) -> Tree:
        """The equidistant tree of an ultrametric."""
        values = np.zeros((len(self.taxa), len(self.taxa)), dtype=(vector := integer_array(vector)).dtype)
        values[np.triu_indices(len(self.taxa), 1)] = vector
        return ultrametric_tree(DistanceMatrix._of(values + values.T, self.unit * denominator, self.taxa))

    def distances(self) -> tuple[Array, int]:
        """δ(u, v) = max(u - v) + max(v - u) for all pairs, on the columns that both have; and the denominator."""
        (m, width), far = self.rows.shape, magnitude(self.rows)
        if not width:
            return np.zeros((m, m), dtype=np.int64), 1
        if self._present is None:
            high = low = _limbs(self.rows, far)
        else:  # a missing entry must lose every maximum
            rows = integer_array(self.rows, growth=4)
            beyond = np.array([-3 * far, 3 * far], dtype=rows.dtype)
            high, low = (_limbs(np.where(self._present, rows, beyond[k : k + 1]), 4 * far) for k in (0, 1))
        check_memory(m * m, high.itemsize * len(high) + (8 if len(high) == 1 else 32), "distances")
        out = np.zeros((len(high), m, m), dtype=high.dtype)

        def fill(some: range) -> None:
            _spreads(len(some) * high.size, high, low, high is low, some.start, some.stop, out, np.zeros(width))

        in_slices(fill, m, high.size, "distances")
        total = np.zeros((m, m), dtype=np.int64 if len(out) == 1 else object)
        for i in range(m):
            row = total[i, :i]
            for limb in out:
                row = (row << _LIMB) + (limb[i, :i].astype(np.int64) + limb[:i, i].astype(np.int64))
            total[i, :i] = total[:i, i] = np.maximum(row, 0)
        return integer_array(total, growth=4), self.unit


def _levelled(forest: Forest, tips: Array) -> Array:
    """The depths of the leaves, each made that of the deepest in its tree."""
    low, high = (f.reduceat(tips, forest.leaf_starts[:-1]).astype(object) for f in (np.minimum, np.maximum))
    slack = exact(EQUIDISTANT)
    uneven = (high - low) * slack.denominator > high * slack.numerator
    for k in np.flatnonzero(uneven | np.logical_or.reduceat(forest.lengths.values < 0, forest.roots))[:1]:
        with forest.in_tree(k):
            least, most = (to_float(ratio(x[k], forest.lengths.unit)) for x in (low, high))
            depths = f"its leaves lie at depths from {least:.6g} to {most:.6g}"
            raise GraphbuildError(
                f"it is not equidistant: {depths if uneven[k] else 'it has a negative branch'}; "
                "convert it with --make-equidistant (in Python, make_equidistant)"
            )
    return high.astype(tips.dtype)[forest.tree_of[forest.leaves]]


def _limbs(rows: Array, far: int) -> Array:
    """Integers up to that size in the form that vector instructions take best: a stack of digits, the highest first."""
    if far < 2**29:
        return rows.astype(np.int32)[None]
    limbs = np.empty((-(-far.bit_length() // _LIMB), *rows.shape))
    for limb in limbs[:0:-1]:
        limb[:], rows = (rows & (2**_LIMB - 1)).astype(np.int64), rows >> _LIMB
    limbs[0] = rows.astype(np.int64)
    return limbs


_Limbs: TypeAlias = Annotated[Buffer, 3, "int32", "float64"]


@Kernel
def _spreads(high: _Limbs, low: _Limbs, same: bool, start: int, stop: int, out: _Limbs, behind: Float64_1D) -> None:
    """out[:, i, j] gets the digits of max(high[:, i] - low[:, j]), and out[:, j, i] likewise, for j < i."""
    for j in range(stop):
        for i in range(max(start, j + 1), stop):
            one, other = high[0, i, 0] - low[0, j, 0], high[0, j, 0] - low[0, i, 0]
            if same:  # the usual case, at half the cost
                least = one
                for c in range(high.shape[2]):
                    one, least = max(one, high[0, i, c] - high[0, j, c]), min(least, high[0, i, c] - high[0, j, c])
                other = -least
            for c in range(0 if same else high.shape[2]):
                one, other = max(one, high[0, i, c] - low[0, j, c]), max(other, high[0, j, c] - low[0, i, c])
            out[0, i, j], out[0, j, i] = one, other
            for a, b in ((i, j), (j, i)):
                # What is two behind cannot catch up by the later digits, so it need not be known exactly.
                for limb in range(1, len(high)):
                    before, lead = float(out[limb - 1, a, b]), -4 * _BASE
                    for c in range(len(behind) if limb == 1 else 0):
                        behind[c] = high[0, a, c] - low[0, b, c]
                    for c in range(len(behind)):
                        behind[c] = max(behind[c] - before, -3.0) * _BASE + (high[limb, a, c] - low[limb, b, c])
                    for c in range(len(behind)):
                        lead = max(lead, behind[c])
                    out[limb, a, b] = lead
