"""The stable sum of two tropical linear spaces, and its dual, the stable intersection.

The sum has the values min p(A) + q(B) over the splittings of a set into A and B. No table of them is made. A pair of
bases is best among those with the same elements as long as no cycle of exchanges gains, and it stays so after the
exchanges along a shortest path with the fewest arcs (Murota's valuated matroid intersection).
"""

import math
from typing import TypeAlias

from graphbuild.core.bitsets import least, members
from graphbuild.core.errors import GraphbuildError
from graphbuild.tropical.linear_spaces.linear_space import TropicalLinearSpace
from graphbuild.tropical.matroids.plucker import Cocircuits, DualPlucker, Plucker
from graphbuild.tropical.matroids.valuated_matroid import ValuatedMatroid
from graphbuild.tropical.points import INF, Coordinate

# A tropical linear space, or its valuated matroid.
Space: TypeAlias = ValuatedMatroid | TropicalLinearSpace
Pair = tuple[int, int]  # a basis of each matroid


class SumPlucker(Plucker):
    def __init__(self, p: Plucker, q: Plucker, refusal: str) -> None:
        denominator = math.lcm(p.denominator, q.denominator)
        self._parts = [(part, denominator // part.denominator) for part in (p, q)]
        self._near = self._last = p.optimal_basis([0] * p.size), q.optimal_basis([0] * q.size)
        if (pair := self._split(-1)) is None:
            raise GraphbuildError(refusal)
        super().__init__(p.size, pair[0] | pair[1], denominator)

    def _paths(self, pair: Pair, start: int) -> dict[int, tuple[int, Pair]]:
        """For each element, the least cost of giving up ``start`` for it, and the pair then. By Bellman and Ford."""
        rows = [p.cocircuits(basis, near) for (p, _), basis, near in zip(self._parts, pair, self._near, strict=True)]
        self._near = pair
        paths = {start: (0, pair)}
        improved = dict(paths)
        while improved:  # round k finds the paths of k arcs, so of equal costs the fewest arcs win
            ends, improved = improved, {}
            for b, (cost, (A, B)) in ends.items():
                for side, (_, unit) in enumerate(self._parts):
                    for j, x in rows[side].get(b, {}).items():
                        if j not in paths or cost + unit * x < paths[j][0]:
                            swap = 1 << b | 1 << j
                            paths[j] = improved[j] = cost + unit * x, (A, B ^ swap) if side else (A ^ swap, B)
        return paths

    def _split(self, subset: int) -> Pair | None:
        """The best disjoint bases within a set. From the last that were found, one element after another gives way."""
        pair: Pair | None = self._last
        while pair and (spare := pair[0] & pair[1] | (pair[0] | pair[1]) & ~subset):
            wanted, paths = subset & ~(pair[0] | pair[1]), self._paths(pair, least(spare))
            self._last, pair = pair, next((moved for j, (_, moved) in paths.items() if wanted >> j & 1), None)
        self._last = pair or self._last
        return pair

    def value(self, subset: int) -> Coordinate:
        if (pair := self._split(subset)) is None:
            return INF
        return sum(unit * p.value(basis) for (p, unit), basis in zip(self._parts, pair, strict=True))

    def _cocircuits(self, basis: int, near: int) -> Cocircuits:
        pair = self._split(basis)
        assert pair is not None
        return {
            b: {j: cost for j, (cost, _) in sorted(self._paths(pair, b).items()) if j == b or not basis >> j & 1}
            for b in members(basis)
        }


def _matroids(*spaces: Space) -> list[ValuatedMatroid]:
    p, q = matroids = [x.matroid if isinstance(x, TropicalLinearSpace) else x for x in spaces]
    for x in matroids:
        if not isinstance(x, ValuatedMatroid):
            raise GraphbuildError(f"a TropicalLinearSpace or a ValuatedMatroid is needed, not a {type(x).__name__}")
    if p.size != q.size:
        raise GraphbuildError(f"the first has {p.size} elements, but the second has {q.size}")
    if p.convention != q.convention:
        raise GraphbuildError(f"the first is {p.convention}-plus, but the second is {q.convention}-plus")
    return matroids


def _like(model: Space, p: Plucker) -> Space:
    matroid = ValuatedMatroid._of(p, model.convention)
    return TropicalLinearSpace(matroid) if isinstance(model, TropicalLinearSpace) else matroid


def stable_sum(first: Space, second: Space) -> Space:
    """The stable sum of two tropical linear spaces, whose rank is the sum of theirs.

    It is refused if no basis of the first is disjoint from a basis of the second.

    Parameters
    ----------
    first, second
        Linear spaces or valuated matroids on the same elements. The result is of the kind of the first.

    Examples
    --------
    Two points of the plane span a line:

    >>> x, y = ValuatedMatroid([0, 0, 0], size=3, rank=1), ValuatedMatroid([0, 1, 3], size=3, rank=1)
    >>> stable_sum(x, y).values()
    {(0, 1): 0, (0, 2): 0, (1, 2): 1}
    """
    p, q = _matroids(first, second)
    refusal = f"there is no stable sum: of the ranks {p.rank} and {q.rank} on {p.size} elements, no bases are disjoint"
    return _like(first, SumPlucker(p._p, q._p, refusal))


def stable_intersection(first: Space, second: Space) -> Space:
    """The stable intersection of two tropical linear spaces.

    The ranks d and e on n elements give the rank d + e - n. It is refused if no two bases cover all elements.

    Parameters
    ----------
    first, second
        Linear spaces or valuated matroids on the same elements. The result is of the kind of the first.

    Examples
    --------
    A line in the plane meets itself in its vertex:

    >>> line = TropicalLinearSpace(ValuatedMatroid([0, 0, 1], size=3, rank=2))
    >>> stable_intersection(line, line).matroid.cocircuits()
    [(0, 1, 1)]
    """
    p, q = _matroids(first, second)
    refusal = (
        f"the stable intersection is empty: of the ranks {p.rank} and {q.rank}, no bases cover all {p.size} elements"
    )
    return _like(first, DualPlucker(SumPlucker(DualPlucker(p._p), DualPlucker(q._p), refusal)))
