"""Valuated matroids (section 4 of the paper)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from graphbuild.complexes.conversion import GraphLike
from graphbuild.core.bitsets import bitset, least, members
from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.limits import check_limit, check_square
from graphbuild.core.numbers import Number, integer_array, number_text, ratio, whole_number
from graphbuild.core.progress import tracked
from graphbuild.core.results import pickled
from graphbuild.notation.grids import as_list, as_members
from graphbuild.tropical.matroids.matroid import Matroid, read_subset
from graphbuild.tropical.matroids.plucker import DualPlucker, GraphPlucker, MinorPlucker, Plucker, TablePlucker
from graphbuild.tropical.points import (
    INF,
    Convention,
    Coordinate,
    CoordinateLike,
    Point,
    PointLike,
    on_integers,
    read_coordinate,
    read_point,
    sign_of,
    signed,
)

# Elements of a matroid, ascending and counted from 0.
Subset: TypeAlias = tuple[int, ...]
# A dictionary from subsets to numbers, or the numbers of all subsets in lexicographic order.
ValuesLike: TypeAlias = Mapping[Subset, CoordinateLike] | Iterable[CoordinateLike]


@pickled
class ValuatedMatroid:
    """A map p on the d-subsets of the elements 0, ..., n - 1 that satisfies the tropical Plücker relations.

    Values that break a relation are refused.

    Parameters
    ----------
    values
        A dictionary from subsets to numbers, in which a missing subset is infinite; or a list of the values of all
        subsets, in lexicographic order.
    size
        The number n of elements. A list of values needs it.
    rank
        The size d of the subsets. A list of values needs it.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.

    Attributes
    ----------
    size, rank, convention
        n, d, and ``"min"`` or ``"max"``.

    See Also
    --------
    matrix_matroid : From the minors of a matrix over a valued field.
    stiefel_matroid : From the minors of a tropical matrix.
    graphic_matroid : From the spanning forests of a graph.

    Examples
    --------
    >>> p = ValuatedMatroid([1, 0, 0, 0, 0, 0], size=4, rank=2)
    >>> p.value([0, 1]), p.cocircuits()[0], p.dual().value([2, 3])
    (1, (inf, 1, 0, 0), 1)
    """

    def __init__(
        self, values: ValuesLike, size: int | None = None, rank: int | None = None, convention: Convention = "min"
    ) -> None:
        self._set(table := _read_table(values, size, rank, sign_of(convention)), convention)
        if violation := _violation(table):
            sigma, tau = violation
            raise GraphbuildError(
                f"the table is not a valuated matroid: in the Plücker relation of σ = {sigma} and τ = {tau} "
                f"(elements counted from 0) the {convention}imum is attained only once"
            )

    def _set(self, p: Plucker, convention: Convention) -> None:
        self._p, self.convention, self._sign = p, convention, sign_of(convention)
        self.size, self.rank = p.size, p.rank

    @staticmethod
    def _of(p: Plucker, convention: Convention = "min") -> ValuatedMatroid:
        matroid: ValuatedMatroid = ValuatedMatroid.__new__(ValuatedMatroid)
        matroid._set(p, convention)
        return matroid

    def _unscaled(self, x: Iterable[Coordinate], scale: int = 1) -> Point:
        return signed((c if c == INF else ratio(c, scale * self._p.denominator) for c in x), self._sign)

    def _scaled(self, x: Any) -> tuple[list[Coordinate], int]:
        """A point as integers u and a scale, with u/scale in the units of the source."""
        return on_integers(read_point(x, self._sign, self.size), self._p.denominator)

    def value(self, elements: Iterable[int]) -> Number:
        """The value of p at a set, which is infinite unless the set is a basis.

        Parameters
        ----------
        elements
            As many elements as the rank, counted from 0.

        Examples
        --------
        >>> p = ValuatedMatroid({(0, 1): 0, (0, 2): 1, (1, 2): 3})
        >>> p.value([2, 1])
        3
        """
        subset = read_subset(elements := as_members(elements, "the elements"), self.size)
        if len(elements) != self.rank:
            raise GraphbuildError(f"the rank is {self.rank}, but {len(elements)} elements were given")
        return self._unscaled([self._p.value(subset) if subset.bit_count() == self.rank else INF])[0]

    @cached_property
    def _table(self) -> dict[int, int]:
        values = ((subset, self._p.value(subset)) for subset in subsets(self.size, self.rank))
        return {subset: value for subset, value in values if value != INF}

    def values(self) -> dict[Subset, Number]:
        """The value of each basis, as a dictionary. This runs through all C(n, d) subsets.

        Examples
        --------
        >>> ValuatedMatroid([0, "inf", 3], size=3, rank=2).values()
        {(0, 1): 0, (1, 2): 3}
        """
        return {tuple(members(subset)): self._unscaled([value])[0] for subset, value in self._table.items()}

    def _vectors(self, change: int, scale: int = 1) -> list[Point]:
        """The cocircuits for a ``change`` of -1 and the circuits for +1, as ``_scaled`` would have them."""
        table = {subset: scale * value for subset, value in self._table.items()}
        return list(_around(table, self.size, subsets(self.size, self.rank + change)))

    def cocircuits(self) -> list[Point]:
        """The distinct points (p(σ ∪ j))_j for the sets σ of d - 1 elements.

        Each has least coordinate 0, or under max-plus greatest.

        Examples
        --------
        >>> p = ValuatedMatroid({(0, 1): 0, (0, 2): 1, (1, 2): 3})
        >>> p.cocircuits()
        [(inf, 0, 1), (0, inf, 3), (0, 2, inf)]
        """
        return list(map(self._unscaled, self._vectors(-1)))

    def circuits(self) -> list[Point]:
        """The distinct points (p(τ - i))_i for the sets τ of d + 1 elements.

        Each has least coordinate 0, or under max-plus greatest.

        Examples
        --------
        >>> p = ValuatedMatroid({(0, 1): 0, (0, 2): 1, (1, 2): 3})
        >>> p.circuits()
        [(3, 1, 0)]
        """
        return list(map(self._unscaled, self._vectors(+1)))

    def loops(self) -> Subset:
        """The elements that lie in no basis.

        Examples
        --------
        >>> ValuatedMatroid({(0, 2): 5}).loops()
        (1,)
        """
        return tuple(j for j in range(self.size) if not self._p.support >> j & 1)

    def parallel_classes(self) -> list[Subset]:
        """The classes of parallel elements, singletons included and loops left out.

        Examples
        --------
        >>> ValuatedMatroid({(0, 2): 0, (1, 2): 4}).parallel_classes()
        [(0, 1), (2,)]
        """
        p, left, classes = self._p, self._p.support, []
        while left:
            j = least(left)
            others = (row for b, row in p.cocircuits(p.basis_meeting(1 << j)).items() if b != j)
            parallel = left & ~bitset(k for row in others for k in row)
            classes.append(tuple(members(parallel)))
            left &= ~parallel
        return classes

    def dual(self) -> ValuatedMatroid:
        """The valuated matroid whose value at a set is that of p at its complement.

        Examples
        --------
        >>> p = ValuatedMatroid({(0, 1): 0, (0, 2): 1, (1, 2): 3})
        >>> p.dual().values()
        {(0,): 3, (1,): 1, (2,): 0}
        """
        return ValuatedMatroid._of(DualPlucker(self._p), self.convention)

    def deletion(self, elements: Iterable[int]) -> ValuatedMatroid:
        """The minor without some elements. The others keep their order, and are numbered from 0 again.

        Parameters
        ----------
        elements
            Some elements, counted from 0.

        Examples
        --------
        >>> p = ValuatedMatroid({(0, 1): 0, (0, 2): 1, (1, 2): 3})
        >>> p.deletion([0]).values()
        {(0, 1): 3}
        """
        removed = read_subset(elements, self.size)
        return ValuatedMatroid._of(MinorPlucker(self._p, removed, self._p.basis_meeting(~removed)), self.convention)

    def contraction(self, elements: Iterable[int]) -> ValuatedMatroid:
        """The minor in which some elements are contracted. The others keep their order, and are numbered from 0 again.

        Parameters
        ----------
        elements
            Some elements, counted from 0.

        Examples
        --------
        >>> p = ValuatedMatroid({(0, 1): 0, (0, 2): 1, (1, 2): 3})
        >>> p.contraction([0]).values()
        {(0,): 0, (1,): 1}
        """
        removed = read_subset(elements, self.size)
        return ValuatedMatroid._of(MinorPlucker(self._p, removed, self._p.basis_meeting(removed)), self.convention)

    def initial_matroid(self, u: PointLike) -> Matroid:
        """The :class:`Matroid` M_u, whose bases B minimise p(B) - Σ u_b, or under max-plus maximise it.

        Parameters
        ----------
        u
            A point with a coordinate for each element. It may be infinite at loops only.

        Examples
        --------
        >>> p = ValuatedMatroid({(0, 1): 0, (0, 2): 1, (1, 2): 3})
        >>> p.initial_matroid([0, 0, 1]).bases()
        [(0, 1), (0, 2)]
        """
        point, scale = self._scaled(u)
        for j in members(self._p.support):
            if point[j] == INF:
                raise GraphbuildError(f"coordinate {j + 1} is infinite, but M_u needs a finite point")
        return Matroid(self._p, point, scale, self._p.optimal_basis(point, scale))

    def __repr__(self) -> str:
        return f"<ValuatedMatroid of rank {self.rank} on {self.size} elements, {self.convention}-plus>"


def subsets(size: int, count: int) -> Iterator[int]:
    total = math.comb(size, count) if count >= 0 else 0
    check_limit("subsets", total, f"there are {{}} subsets of {count} among {size} elements")
    return tracked(map(bitset, combinations(range(size), count)) if total else (), "subsets", total)


def _around(table: Mapping[int, int], size: int, sets: Iterable[int]) -> dict[Point, int]:
    """The distinct vectors of the values at a set with one element put in or taken out, each with its first set."""
    vectors: dict[Point, int] = {}
    for S in sets:
        if (low := min(vector := [table.get(S ^ 1 << j, INF) for j in range(size)])) != INF:
            vectors.setdefault(tuple([x if x == INF else x - low for x in vector]), S)
    return vectors


def plucker_violation(
    values: ValuesLike, size: int | None = None, rank: int | None = None, convention: Convention = "min"
) -> tuple[Subset, Subset] | None:
    """Sets σ and τ whose tropical Plücker relation fails, or None if the values form a valuated matroid.

    Parameters
    ----------
    values
        A dictionary from subsets to numbers, in which a missing subset is infinite; or a list of the values of all
        subsets, in lexicographic order.
    size
        The number n of elements. A list of values needs it.
    rank
        The size d of the subsets. A list of values needs it.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.

    Examples
    --------
    >>> plucker_violation([0, 1, 1, 1, 1, 0], size=4, rank=2)
    ((0,), (1, 2, 3))
    """
    return _violation(_read_table(values, size, rank, sign_of(convention)))


def graphic_matroid(
    graph: GraphLike, weights: PointLike | None = None, convention: Convention = "min"
) -> ValuatedMatroid:
    """The valuated matroid on the edges of a graph, in which a spanning forest has the sum of its weights.

    Parameters
    ----------
    graph
        A graph of networkx or igraph, or a list of pairs.
    weights
        A number for each edge, or the name of an attribute of the edges. By default all are 0.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.

    Examples
    --------
    >>> graphic_matroid([(0, 1), (1, 2), (0, 2)], weights=[1, 2, 4]).values()
    {(0, 1): 3, (0, 2): 5, (1, 2): 6}
    """
    G: Any = graph
    is_igraph, is_networkx = hasattr(G, "get_edgelist"), hasattr(G, "adjacency")
    pairs = G.get_edgelist() if is_igraph else list(G.edges()) if is_networkx else G
    edges = [tuple(as_list(edge, "an edge")) for edge in as_list(pairs, "the edges")]
    if isinstance(weights, str) and (is_igraph or is_networkx):
        weights = G.es[weights] if is_igraph else [w for _, _, w in G.edges(data=weights)]
    if not edges or any(len(edge) != 2 for edge in edges):
        raise GraphbuildError("a graph needs one edge or more, each with two ends")
    with located("the weights"):
        w = read_point([0] * len(edges) if weights is None else weights, sign_of(convention), len(edges), True)
    return ValuatedMatroid._of(GraphPlucker(edges, *on_integers(w)), convention)


def _read_table(values: Any, size: int | None, rank: int | None, sign: int) -> TablePlucker:
    if size is not None:
        check_square(whole_number(size, "size"), "the circuits")
    if not isinstance(values, Mapping):
        if size is None or rank is None:
            raise GraphbuildError("a list of values needs the size and the rank")
        listed = as_list(values, "the values")
        if len(listed) != (count := math.comb(size, whole_number(rank, "rank"))):
            raise GraphbuildError(f"rank {rank} on {size} elements takes {count} values, not {len(listed)}")
        values = dict(zip(combinations(range(size), rank), listed, strict=True))
    table: dict[int, Coordinate] = {}
    top = 0
    for key, given in values.items():
        with located(f"the value at {quoted(key)}"):
            elements = [whole_number(e, "element") for e in (key if isinstance(key, Iterable) else [key])]
            top, rank = max([top, *(e + 1 for e in elements)]), len(elements) if rank is None else rank
            check_limit("subsets", top, "the ground set has {} elements")
            subset, value = read_subset(elements, top if size is None else size), read_coordinate(given, sign)
            if len(elements) != rank or (subset.bit_count() != rank and value != INF):
                raise GraphbuildError(f"a basis needs {rank} distinct elements")
            if table.setdefault(subset, value) != value:
                raise GraphbuildError(f"the same set has the value {number_text(sign * table[subset])} too")
    table = {subset: value for subset, value in table.items() if value != INF}
    if not table:
        raise GraphbuildError("the table is not a valuated matroid: it has no finite value")
    check_square(top, "the circuits")
    numerators, unit = on_integers(list(table.values()))
    return TablePlucker(top if size is None else size, dict(zip(table, numerators, strict=True)), unit)


def _violation(p: TablePlucker) -> tuple[Subset, Subset] | None:
    """A relation is the tropical product of a cocircuit p(σ*) and a circuit."""
    if p.rank in (0, p.size):
        return None
    below = {B ^ 1 << b for B in p.table for b in members(B)}
    above = {B | 1 << j for B in p.table for j in range(p.size) if not B >> j & 1}
    sigmas, taus = (_around(p.table, p.size, sorted(x, key=lambda S: tuple(members(S)))) for x in (below, above))
    check_limit("steps", 10 * len(sigmas) * len(taus) * (p.rank + 1), "the Plücker check takes {} steps")
    far = 2 * (max(p.table.values()) - min(p.table.values())) + 1  # more than any finite sum
    cocircuits, circuits = (integer_array(np.array(list(x), dtype=object).clip(max=far), 2) for x in (sigmas, taus))
    places = np.array([list(members(tau)) for tau in taus.values()])
    circuits = np.take_along_axis(circuits, places, axis=1)
    for sigma, cocircuit in tracked(zip(sigmas.values(), cocircuits, strict=True), "relations", len(sigmas)):
        terms = cocircuit[places] + circuits
        low = terms.min(axis=1, keepdims=True)
        if (failed := ((terms == low).sum(axis=1) == 1) & (low[:, 0] < far)).any():
            return tuple(members(sigma)), tuple(places[failed.argmax()].tolist())
    return None
