"""The window of a hull of modules M_j by steps. A membrane is the hull of its columns.

Scale each module just into the centre L. The window of radius r has the classes of the lattices
L + Σ z^-t_j M_j with every t_j from 0 to r: the sums of multiples of the blocks L, M_1, ..., M_s.
"""

from collections.abc import Sequence

import numpy as np

from graphbuild.building.cutoff.blocks import Blocks, Start
from graphbuild.building.cutoff.steps import Listing, TooManyError, take_steps
from graphbuild.building.lattice import Lattice
from graphbuild.building.methods import is_center_for_steps, membrane_window_by_steps
from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.core.numbers import Array, integer_array
from graphbuild.fields.cutoff import elimination
from graphbuild.fields.cutoff.reduction import WordMatrix, proved, recut, ring_of
from graphbuild.fields.matrix import Matrix
from graphbuild.tropical.linear_spaces.linear_space import TropicalLinearSpace
from graphbuild.tropical.matroids.valuated_matroid import ValuatedMatroid
from graphbuild.tropical.points import Point
from graphbuild.tropical.polytopes.lattice_polytope import check_listable, most_listable
from graphbuild.tropical.polytopes.listed import listed_complex


class MembraneSpace(TropicalLinearSpace):
    """The tropical linear space of a matrix."""

    def __init__(self, matroid: ValuatedMatroid, matrix: Matrix) -> None:
        super().__init__(matroid)
        self._matrix = matrix

    def _window(self, radius: int, center: Point) -> FlagComplex:
        if (points := self._stepped(radius, center)) is None:
            return super()._window(radius, center)
        return listed_complex(points, self._p.rank)

    def _count_by_walk(self, radius: int, center: Point) -> int:
        points = self._stepped(radius, center)
        return len(super()._window(radius, center) if points is None else points)

    def _stepped(self, radius: int, center: Point) -> Array | None:
        """The points of the window, unless the walk along flats is the cheaper."""
        K, d, support = self._matrix.field, self._p.rank, list(self.support)
        check_listable((radius + 1) ** d - radius**d, len(support), exactly=False)  # those of one apartment
        if not membrane_window_by_steps(K, d, len(support), radius):
            return None
        return window_by_steps(self._matrix.select(support), [1] * len(support), radius, [center[j] for j in support])


def window_by_steps(modules: Matrix, ranks: list[int], radius: int, at: Sequence[int]) -> Array | None:
    """The points in order, for modules of these ranks side by side, and the centre with the coordinates ``at``."""
    columns = modules.shifted([-a for a, rank in zip(at, ranks, strict=True) for _ in range(rank)])
    if not is_center_for_steps(center := Lattice(columns)):
        return None
    K, blocks, n = center.field, Blocks([center]), columns.shape[1]
    matrix = WordMatrix(K, center.basis.beside(columns).columns, [blocks.lows[0]] * (center.rank + n))
    d, most = blocks.rank, most_listable(s := len(ranks))
    widths = [K.degree * k for k in ranks]

    def compute(prime: int) -> Listing | None:
        if (cut := blocks.cut(prime)) is None:
            return None
        depth = int(cut.depths[0])
        ring, short = ring_of(K, prime, depth + radius + 1), ring_of(K, prime, radius + 1)
        words = matrix.cut(ring).swapaxes(0, 1)[None]
        tableau = elimination.solved(words[:, :, :d], words, ring)
        orders = elimination.orders(tableau[0], ring).min(axis=0)
        if (orders[:d] != depth).any() or (np.minimum.reduceat(orders, np.cumsum([d, *widths[:-1]])) != depth).any():
            return None
        tableau = recut(elimination.shifted(tableau, np.full(d, -depth), ring)[0], ring, short)
        return take_steps(Start(short, tableau, np.zeros(s + 1, np.int64)), [d, *widths], most, radius)

    try:
        bits = 0 if K.residue_size else sum(sorted(matrix.heights)[-d:]) // 2 + 1
        points = proved(K, bits, compute)[0].points[:, 1:] + integer_array(at, growth=4)
    except TooManyError:
        check_listable(most + 1, s, exactly=False)
        raise
    points = points - points[:, :1]
    return points[np.lexsort(points.T[::-1])]
