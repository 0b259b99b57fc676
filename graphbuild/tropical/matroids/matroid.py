"""The ordinary matroid M_u of a valuated matroid at a point u."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, reduce
from itertools import chain, product
from operator import or_
from typing import Any

from graphbuild.core.bitsets import bitset, least, members, overlap_classes
from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import check_limit
from graphbuild.core.results import pickled
from graphbuild.notation.grids import as_members
from graphbuild.tropical.matroids.plucker import Plucker


def read_subset(elements: Iterable[int], size: int) -> int:
    for e in (elements := as_members(elements, "the elements")):
        if e not in range(size):
            raise GraphbuildError(f"{quoted(e)} is not an element; the elements are 0 to {size - 1}")
    return bitset(map(int, elements))


@pickled
class Matroid:
    """The matroid M_u of a valuated matroid p at a point u: its bases B minimise p(B) - Σ u_b.

    Returned by :meth:`ValuatedMatroid.initial_matroid`. Only :meth:`bases` lists all bases, so the other methods
    work on large matroids.

    Attributes
    ----------
    size
        The number of elements, which are 0, 1, ...
    rank
        The size of a basis.

    Examples
    --------
    >>> from graphbuild import matrix_matroid
    >>> M = matrix_matroid([[1, 0, 1], [0, 1, "z"]]).initial_matroid([0, 0, 0])
    >>> M.rank, M.bases()
    (2, [(0, 1), (1, 2)])
    """

    def __init__(self, p: Plucker, u: Sequence[int], scale: int, basis: int) -> None:
        """For the point u/scale in the units of p, and one basis that is optimal there."""
        self._p, self._u, self._scale, self._basis = p, u, scale, basis
        self.size, self.rank = p.size, p.rank
        self._patterns: dict[int, dict[int, int]] = {}

    def _free_exchanges(self, basis: int, near: int | None) -> dict[int, int]:
        u, scale = self._u, self._scale
        return {
            b: sum([1 << j for j, x in row.items() if x * scale + base == u[j]])
            for b, row in self._p.cocircuits(basis, near).items()
            for base in [u[b]]
        }

    def _pattern(self, basis: int, near: int | None = None) -> dict[int, int]:
        """The fundamental cocircuits of a basis: the exchanges that cost nothing."""
        if (pattern := self._patterns.get(basis)) is None:
            pattern = self._patterns[basis] = self._free_exchanges(basis, near)
        return pattern

    def _exchanged(self, basis: int, b: int, j: int) -> int:
        self._pattern(new := basis ^ 1 << b | 1 << j, basis)
        return new

    def _basis_meeting(self, subset: int) -> int:
        basis = self._basis
        for b in members(basis & ~subset):
            if options := self._pattern(basis)[b] & subset:
                basis = self._exchanged(basis, b, least(options))
        return basis

    def _span(self, basis: int, part: int) -> int:
        """The closure of a part of a basis, without the loops of p."""
        flat = self._p.support
        for b, cocircuit in self._pattern(basis).items():
            if not part >> b & 1:
                flat &= ~cocircuit
        return flat

    @cached_property
    def _first(self) -> int:
        """A basis is the first if each of its elements is the least of its cocircuit."""
        basis = self._basis
        for b in members(basis):
            if (j := least(self._pattern(basis)[b])) != b:
                basis = self._exchanged(basis, b, j)
        return basis

    def _component_sets(self) -> list[int]:
        return overlap_classes(self._pattern(self._basis).values())

    def _walk_flats(self, allowed: int, spanning: int = -1) -> Iterator[tuple[int, int]]:
        """Each flat of rank below d inside ``allowed`` that members of ``spanning`` span, with a basis that has a
        basis of the flat as a part.

        A flat is reached once: through the flats spanned by the beginnings of its first basis.
        """
        todo = [(self._span(self._basis, 0), self._basis, allowed & spanning)]
        while todo:
            flat, basis, options = todo.pop()
            yield flat, basis
            outside = [(b, cocircuit) for b, cocircuit in self._pattern(basis).items() if not flat >> b & 1]
            options &= ~flat
            while options and len(outside) > 1:
                j = least(options)
                rows = [b for b, cocircuit in outside if cocircuit >> j & 1]
                if len(rows) == 1:  # j is parallel to that element modulo the flat, which saves a pivot
                    onward, cover = basis, self._span(basis, flat | 1 << rows[0])
                else:
                    onward = self._exchanged(basis, max(rows), j)
                    cover = self._span(onward, flat | 1 << j)
                options &= ~cover
                if not cover & ~allowed and least(cover & ~flat & spanning) == j:
                    todo.append((cover, onward, options))

    def _with_loops(self, flat: int) -> tuple[int, ...]:
        return tuple(members(flat | (1 << self.size) - 1 & ~self._p.support))

    def first_basis(self) -> tuple[int, ...]:
        """The lexicographically first basis.

        Examples
        --------
        >>> from graphbuild import graphic_matroid
        >>> M = graphic_matroid([(0, 1), (1, 2), (0, 2), (2, 3)]).initial_matroid([0, 0, 0, 0])
        >>> M.first_basis()
        (0, 1, 3)
        """
        return tuple(members(self._first))

    def bases(self) -> list[tuple[int, ...]]:
        """All bases, sorted.

        Examples
        --------
        >>> from graphbuild import graphic_matroid
        >>> M = graphic_matroid([(0, 1), (1, 2), (0, 2), (2, 3)]).initial_matroid([0, 0, 0, 0])
        >>> M.bases()
        [(0, 1, 3), (0, 2, 3), (1, 2, 3)]
        """
        parts, count = [], 1
        for component in self._component_sets():
            parts.append(boxes := list(self._boxes(component)))
            count *= sum(math.prod(map(len, box)) for box in boxes)
        check_limit("subsets", count, "the matroid has {} bases")
        choices = chain.from_iterable(product(*chain(*boxes)) for boxes in product(*parts))
        return sorted(map(tuple, map(sorted, choices)))

    def _boxes(self, component: int) -> Iterator[tuple[tuple[int, ...], ...]]:
        """Lists of parallel classes, such that each basis of a component takes one element from each class of one list.

        A basis takes one from the class of b, which is then contracted, or else that class is deleted.
        """
        todo: list[Any] = [(self._basis, self._pattern(self._basis), self._basis & component, component, ())]
        count = 0
        while todo:
            basis, pattern, free, left, box = todo.pop()
            for b in members(free):
                free ^= 1 << b
                others = left & reduce(or_, map(pattern.get, members(free)), 0)
                if options := others & pattern[b]:
                    new = basis ^ 1 << b | (j := options & -options)
                    todo.append((new, self._free_exchanges(new, basis), free | j, others, box))
                box, left = (*box, tuple(members(left & ~others))), others
            check_limit("subsets", count := count + math.prod(map(len, box)), "the matroid has {} bases or more")
            yield box

    def rank_of(self, elements: Iterable[int]) -> int:
        """The size of a largest independent subset of a set.

        Parameters
        ----------
        elements
            Some elements, counted from 0.

        Examples
        --------
        >>> from graphbuild import graphic_matroid
        >>> M = graphic_matroid([(0, 1), (1, 2), (0, 2), (2, 3)]).initial_matroid([0, 0, 0, 0])
        >>> M.rank_of([0, 1, 2])
        2
        """
        subset = read_subset(elements, self.size)
        return (self._basis_meeting(subset) & subset).bit_count()

    def is_basis(self, elements: Iterable[int]) -> bool:
        """Whether a set is a basis.

        Parameters
        ----------
        elements
            Some elements, counted from 0.

        Examples
        --------
        >>> from graphbuild import graphic_matroid
        >>> M = graphic_matroid([(0, 1), (1, 2), (0, 2), (2, 3)]).initial_matroid([0, 0, 0, 0])
        >>> M.is_basis([0, 1, 2]), M.is_basis([0, 1, 3])
        (False, True)
        """
        elements = as_members(elements, "the elements")
        return len(elements) == self.rank == self.rank_of(elements)

    def closure(self, elements: Iterable[int]) -> tuple[int, ...]:
        """The smallest flat that contains a set.

        Parameters
        ----------
        elements
            Some elements, counted from 0.

        Examples
        --------
        >>> from graphbuild import graphic_matroid
        >>> M = graphic_matroid([(0, 1), (1, 2), (0, 2), (2, 3)]).initial_matroid([0, 0, 0, 0])
        >>> M.closure([0, 1])
        (0, 1, 2)
        """
        subset = read_subset(elements, self.size)
        return self._with_loops(self._span(self._basis_meeting(subset), subset))

    def loops(self) -> tuple[int, ...]:
        """The elements that lie in no basis.

        Examples
        --------
        >>> from graphbuild import ValuatedMatroid
        >>> ValuatedMatroid([0, 0, 1], size=3, rank=1).initial_matroid([0, 0, 0]).loops()
        (2,)
        """
        return self.closure(())

    def components(self) -> list[tuple[int, ...]]:
        """The connected components, apart from the loops.

        Examples
        --------
        >>> from graphbuild import graphic_matroid
        >>> M = graphic_matroid([(0, 1), (1, 2), (0, 2), (2, 3)]).initial_matroid([0, 0, 0, 0])
        >>> M.components()
        [(0, 1, 2), (3,)]
        """
        return [tuple(members(component)) for component in self._component_sets()]

    def flats(self, rank: int | None = None) -> list[tuple[int, ...]]:
        """The flats, by rising rank.

        Parameters
        ----------
        rank
            Give only those of this rank.

        Examples
        --------
        >>> from graphbuild import graphic_matroid
        >>> M = graphic_matroid([(0, 1), (1, 2), (0, 2), (2, 3)]).initial_matroid([0, 0, 0, 0])
        >>> M.flats(rank=2)
        [(0, 1, 2), (0, 3), (1, 3), (2, 3)]
        """
        found = {(self.rank, tuple(range(self.size)))}
        for flat, basis in self._walk_flats(self._p.support):
            found.add(((flat & basis).bit_count(), self._with_loops(flat)))
            check_limit("subsets", len(found), "the matroid has {} flats or more")
        return [flat for r, flat in sorted(found) if rank in (None, r)]

    @cached_property
    def _key(self) -> tuple[int, ...]:
        """Tells apart the matroids M_u of one p, though not matroids in general."""
        pattern = self._pattern(self._first)
        return (self.size, self._first, *(pattern[b] for b in members(self._first)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matroid) or self._key != other._key:
            return False
        return self._p is other._p or self.bases() == other.bases()

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return f"<Matroid of rank {self.rank} on {self.size} elements, first basis {self.first_basis()}>"
