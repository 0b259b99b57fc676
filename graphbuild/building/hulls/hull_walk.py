"""The generators of the tropical polytope that is the max-convex hull of some lattices.

Write M = (M_1 | ... | M_s). For a multiset k of d blocks, q(k) is the least val det over the sets of d
columns that lie in those blocks, and B_k is a set that attains it. Each multiset k' of d - 1 blocks gives
the generator (q(k' + y))_y. One tableau, at B_(k' + first block), shows that whole generator as the
lengths of shortest paths among the blocks, and exchanging along a path gives the next basis.

Multisets are ascending tuples. docs/mathematics.md has the proofs.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain, combinations_with_replacement
from typing import NamedTuple

import numpy as np

from graphbuild.building.lattice import Lattice
from graphbuild.core.numbers import Array, integer_array
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.tableau import Tableau
from graphbuild.tropical.points import INF, Coordinate

Multiset = tuple[int, ...]


class _Paths(NamedTuple):
    """From the tableau at ``basis``: q(k' + y), and the last exchange (out, in) on a shortest path to y."""

    basis: tuple[int, ...]
    point: list[Coordinate]
    last: list[tuple[int, int] | None]


class HullWalk:
    """For norms, the columns have ``weights``, which add to the valuations of minors. These and the generators are
    ``unit`` times the true ones. A column that has no weight never enters a basis, so some q(k) may be infinite."""

    def __init__(
        self, lattices: Sequence[Lattice], of_duals: bool = False, weights: dict[int, int] | None = None, unit: int = 1
    ) -> None:
        self.d, self.s = lattices[0].rank, len(lattices)
        self._lattices, self._of_duals, self._weights, self._unit = lattices, of_duals, weights, unit
        self._trail: list[tuple[Multiset, Tableau]] = []
        self._known: dict[Multiset, _Paths] = {}

    @cached_property
    def matrix(self) -> Matrix:
        return Matrix.beside(*((L.dual() if self._of_duals else L).basis for L in self._lattices))

    def _first_tableau(self) -> Tableau:
        K, d, s = self._lattices[0].field, self.d, self.s
        if not (self._of_duals and 1 < s < d):
            return Tableau.of(K, self.matrix.columns, only_valuations=True).at(range(d))
        # The rows of the dual bases span the (x_i) with M_1 x_1 = M_i x_i, up to signs. The minors of those
        # equations have (s - 1)d factors, where those of the dual bases have (d - 1)d. This shifts q by a constant.
        zeros = (Element.rational(K, 0),) * d
        columns = [
            column * (s - 1) if i == 0 else zeros * (i - 1) + column + zeros * (s - 1 - i)
            for i, L in enumerate(self._lattices)
            for column in L.basis.columns
        ]
        return Tableau.of(K, columns, only_valuations=True).at(range(d, s * d)).dual()

    def point(self, k: Multiset) -> list[int]:
        """The generator of d - 1 blocks."""
        return self._paths(k[k.count(0) :]).point if self.s > 1 else [0]

    def columns(self, k: Multiset) -> list[int]:
        """B_k, for d blocks."""
        return self._exchanged(self._paths(k[k.count(0) : -1]), k[-1]) if self.s > 1 else list(range(self.d))

    def _exchanged(self, paths: _Paths, y: int) -> list[int]:
        columns = set(paths.basis)
        while (step := paths.last[y]) is not None:
            columns ^= set(step)
            y = step[0] // self.d
        return sorted(columns)

    def _tableau(self, others: Multiset) -> Tableau:
        """The tableau at B_k, where k is filled up with the first block. The trail keeps the way there."""
        trail = list(self._trail) or [((), self._first_tableau())]  # a copy, since other threads walk too
        while trail[-1][0] != others[: len(trail) - 1]:
            trail.pop()
        while (depth := len(trail) - 1) < len(others):
            k, tableau = trail[-1]
            trail.append((others[: depth + 1], tableau.at(self._exchanged(self._paths(k, tableau), others[depth]))))
        self._trail = trail
        return trail[-1][1]

    def _paths(self, others: Multiset, tableau: Tableau | None = None) -> _Paths:
        if others in self._known:
            return self._known[others]
        tableau = tableau or self._tableau(others)
        d, value, costs = self.d, tableau.value, tableau.valuations  # what each exchange adds to the value
        if w := self._weights:
            value, rows = self._unit * value - sum(w[b] for b in tableau.basis), zip(tableau.basis, costs, strict=True)
            costs = [{c: self._unit * x + w[b] - w[c] for c, x in row.items() if c in w} for b, row in rows]
        arcs: dict[int, dict[int, tuple[int, int, int]]] = {}  # the cheapest exchange from block x to block y
        for b, row in zip(tableau.basis, costs, strict=True):
            out = arcs.setdefault(b // d, {})
            for c, x in row.items():
                if (y := c // d) not in out or x < out[y][0]:
                    out[y] = (x, b, c)
        # Bellman-Ford by rounds, so that among shortest paths one with the fewest arcs is found. Only on
        # such a path is it certain that no terms cancel when all its exchanges are made together.
        length, changed = {0: value}, {0: value}
        last: list[tuple[int, int] | None] = [None] * self.s
        while changed:
            before, changed = changed, {}
            for x, start in before.items():
                for y, (cost, b, c) in arcs.get(x, {}).items():
                    if y not in length or start + cost < length[y]:
                        length[y] = changed[y] = start + cost
                        last[y] = (b, c)
        return self._known.setdefault(others, _Paths(tableau.basis, [length.get(y, INF) for y in range(self.s)], last))


def best_multisets(
    points: Array, d: int, generator: Callable[[Multiset], Sequence[Coordinate]], first: int = 0
) -> dict[Multiset, Array]:
    """Group the rows a by the first k that minimises q(k) - a·k. Greedily: each block in turn becomes the best.

    It starts from the block ``first``, which has full rank.
    """
    groups: dict[Multiset, Array] = {(): np.arange(len(points))}
    for left in reversed(range(d)):
        parts: dict[Multiset, list[Array]] = {}
        for chosen, rows in groups.items():
            v = generator((first,) * left + chosen)
            some = np.flatnonzero([x != INF for x in v])
            best = some[(integer_array([x for x in v if x != INF]) - points[np.ix_(rows, some)]).argmin(axis=1)]
            for y in sorted(set(best.tolist())):
                parts.setdefault(tuple(sorted((*chosen, y))), []).append(rows[best == y])
        groups = {chosen: np.concatenate(rows) for chosen, rows in parts.items()}
    return groups


def multiset_rows(s: int, size: int) -> Array:
    """In the order of the walk, which keeps each tableau near the one before: by the members other than 0."""
    members = chain.from_iterable(combinations_with_replacement(range(s), size))
    rows = np.fromiter(members, np.int64).reshape(math.comb(s + size - 1, size), size)
    zeros_last = np.sort(np.where(rows == 0, s, rows), axis=1) % s
    return rows[np.lexsort(zeros_last.T[::-1])] if size else rows


def multisets(s: int, size: int) -> list[Multiset]:
    return list(map(tuple, multiset_rows(s, size).tolist()))
