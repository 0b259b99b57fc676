"""Sources of the values p(B) of a valuated matroid, and the exchange algorithms that all of them share.

Subsets of the ground set are bitsets. Values are min-plus, and integers: ``denominator`` times the true ones.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from graphbuild.core.bitsets import bitset, members
from graphbuild.core.results import pickled
from graphbuild.tropical.matroids.value_table import ValueTable
from graphbuild.tropical.points import INF, Coordinate

# For each b in a basis B, the finite values p(B - b + j) - p(B) by j.
Cocircuits = Mapping[int, Mapping[int, int]]

_MOST_CACHED_VALUES = 4_000_000


@pickled
class Plucker(ABC):
    def __init__(self, size: int, basis: int, denominator: int = 1) -> None:
        self.size, self.rank, self.basis, self.denominator = size, basis.bit_count(), basis, denominator
        self._cache: dict[int, Cocircuits] = {}

    @abstractmethod
    def value(self, subset: int) -> Coordinate:
        """p at a set of ``rank`` elements."""

    def _cocircuits(self, basis: int, near: int) -> Cocircuits:
        here = self.value(basis)
        rows = {}
        for b in members(basis):
            values = ((j, self.value(basis ^ 1 << b | 1 << j)) for j in range(self.size) if not basis >> j & 1)
            rows[b] = {b: 0} | {j: value - here for j, value in values if value != INF}
        return rows

    def cocircuits(self, basis: int, near: int | None = None) -> Cocircuits:
        """The fundamental cocircuits of a basis. A basis ``near`` it that was just used may save work."""
        if (rows := self._cache.get(basis)) is None:
            if len(self._cache) * self.rank * self.size > _MOST_CACHED_VALUES:
                self._cache.clear()
            rows = self._cache[basis] = self._cocircuits(basis, self.basis if near is None else near)
        return rows

    def value_table(self, tableaux: int) -> ValueTable | None:
        """All the values, if that is the cheaper way for work that has taken so many tableaux already."""
        return None

    @cached_property
    def support(self) -> int:
        """The elements that are not loops."""
        return bitset(j for row in self.cocircuits(self.basis).values() for j in row)

    def optimal_basis(self, u: Sequence[Coordinate], scale: int = 1, start: int | None = None) -> int:
        """A basis B with the least p(B) - Σ u_b/scale, by the greedy algorithm of Dress and Wenzel."""
        near = basis = self.basis if start is None else start
        for b in members(basis):
            row = self.cocircuits(basis, near)[b]
            # An infinite u_j outweighs every finite gain. In a tie b stays.
            costs = [(0, x, j != b, j) if u[j] == INF else (1, x * scale - u[j], j != b, j) for j, x in row.items()]
            near, basis = basis, basis ^ 1 << b | 1 << min(costs)[3]
        self.cocircuits(basis, near)
        return basis

    def nearest(self, u: Sequence[Coordinate], basis: int, scale: int = 1) -> list[Coordinate]:
        """The least point of L_p above u, from a basis that is optimal for u."""
        w: list[Coordinate] = [INF] * self.size
        for b, row in self.cocircuits(basis).items():
            for j, x in row.items() if u[b] != INF else ():
                w[j] = min(w[j], u[b] + x * scale)
        return w

    def basis_meeting(self, subset: int) -> int:
        """A basis with as many elements in the subset as possible."""
        return self.optimal_basis([INF if subset >> j & 1 else 0 for j in range(self.size)])


class TablePlucker(Plucker):
    def __init__(self, size: int, table: Mapping[int, int], denominator: int) -> None:
        super().__init__(size, min(table), denominator)
        self.table = table

    def value(self, subset: int) -> Coordinate:
        return self.table.get(subset, INF)


class DualPlucker(Plucker):
    def __init__(self, primal: Plucker) -> None:
        self._primal, self._everything = primal, (1 << primal.size) - 1
        super().__init__(primal.size, self._everything ^ primal.basis, primal.denominator)

    def value(self, subset: int) -> Coordinate:
        return self._primal.value(self._everything ^ subset)

    def _cocircuits(self, basis: int, near: int) -> Cocircuits:
        rows = self._primal.cocircuits(self._everything ^ basis, self._everything ^ near)
        return {j: {j: 0} | {b: row[j] for b, row in rows.items() if j in row} for j in members(basis)}


class MinorPlucker(Plucker):
    """p(B ∪ fixed) on the elements that are not removed, where ``fixed`` is the removed part of a basis."""

    def __init__(self, parent: Plucker, removed: int, basis: int) -> None:
        self._parent, self._fixed = parent, basis & removed
        self._kept = [j for j in range(parent.size) if not removed >> j & 1]
        self._place = {j: k for k, j in enumerate(self._kept)}
        super().__init__(len(self._kept), bitset(self._place[j] for j in members(basis & ~removed)), parent.denominator)

    def _whole(self, subset: int) -> int:
        return self._fixed | bitset(self._kept[k] for k in members(subset))

    def value(self, subset: int) -> Coordinate:
        return self._parent.value(self._whole(subset))

    def _cocircuits(self, basis: int, near: int) -> Cocircuits:
        rows, place = self._parent.cocircuits(self._whole(basis), self._whole(near)), self._place
        return {place[b]: {place[j]: x for j, x in row.items() if j in place} for b, row in rows.items() if b in place}


class GraphPlucker(Plucker):
    """The bases are the spanning forests, and the value of one is its weight."""

    def __init__(self, edges: Sequence[tuple[Any, Any]], weights: Sequence[int], denominator: int) -> None:
        self._edges, self._weights, self._vertices = edges, weights, {v for edge in edges for v in edge}
        super().__init__(len(edges), self._forest(range(len(edges)))[0], denominator)

    def _forest(self, chosen: Iterable[int]) -> tuple[int, dict[Any, int]]:
        """A largest forest among these edges, and the paths from its roots. Modulo 2, two add up to a path between."""
        forest, trees, path = 0, {v: [v] for v in self._vertices}, dict.fromkeys(self._vertices, 0)
        for e in chosen:
            a, b = self._edges[e]
            if trees[a] is not trees[b]:
                smaller, larger = sorted([trees[a], trees[b]], key=len)
                forest, between_roots = forest | 1 << e, path[a] ^ 1 << e ^ path[b]
                larger += smaller
                for v in smaller:
                    trees[v], path[v] = larger, path[v] ^ between_roots
        return forest, path

    def value(self, subset: int) -> Coordinate:
        return sum(self._weights[e] for e in members(subset)) if self._forest(members(subset))[0] == subset else INF

    def _cocircuits(self, basis: int, near: int) -> Cocircuits:
        _, path = self._forest(members(basis))
        rows: dict[int, dict[int, int]] = {e: {} for e in members(basis)}
        for j, (a, b) in enumerate(self._edges):
            for e in members(path[a] ^ path[b]):
                rows[e][j] = self._weights[j] - self._weights[e]
        return rows
