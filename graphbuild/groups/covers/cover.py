"""The quotient by a congruence subgroup Γ', from that by Γ.

With Ω = Γ/Γ', it is the quotient of (building × Ω) by Γ, in which a simplex τ is the pair (τ, Γ'). So the cells over a
cell σ are the orbits of the stabiliser of σ on Ω, and the element that glues a face of σ moves the coset along.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, reduce

import numpy as np

from graphbuild.building.hulls.verification import Verification
from graphbuild.building.lattice_class import LatticeClass, class_bytes
from graphbuild.core.errors import GraphbuildError
from graphbuild.core.limits import check_memory
from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.progress import tracked
from graphbuild.core.results import Facts
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix, MatrixLike
from graphbuild.groups.cells import Cells, are_free
from graphbuild.groups.complex_of_groups import ComplexOfGroups, Home, Orbit, Simplex, sign
from graphbuild.groups.covers.actions import orbits_under
from graphbuild.groups.covers.cosets import Cosets, Subgroup, check_cells
from graphbuild.groups.covers.levels import Level
from graphbuild.groups.generated import complex_of_groups
from graphbuild.groups.projective import as_element
from graphbuild.groups.quotient import Quotient
from graphbuild.groups.verification import Faults, differences, faults_of_cover, verdict
from graphbuild.groups.words import Word


class Cover(Quotient):
    """The quotient by a congruence subgroup. Returned by :func:`quotient` when a level is given.

    It is held in arrays, and makes a lattice or a matrix only when one is asked for. The cells over one cell of the
    base are numbered together, in the order of the base. Words are in the generators of the base.

    Attributes
    ----------
    base
        The :class:`Quotient` by the whole group.
    level, subgroup
        Those that were given, as texts.
    index
        That of the subgroup, in PGL_d.

    Examples
    --------
    >>> import graphbuild as gb
    >>> X = gb.quotient(gb.lps_group(5), level=13)
    >>> X.index, X.base.f_vector(), X.f_vector(), X.complex().degree(0)
    (2184, (1, 3), (2184, 6552), 6)
    """

    def __init__(self, base: Quotient, level: Level, subgroup: Subgroup) -> None:
        assert base._groups is not None
        self.base, self.level, self.subgroup, self._below = base, level.name, subgroup, base._groups
        self._cosets = Cosets(base._groups, level, subgroup)
        self.index = len(self._cosets.images)
        actions = [list(map(self._action, orbits)) for orbits in base._groups.orbits]
        distinct = {action for row in actions for action in row}
        check_memory(len(distinct), 8 * self.index, "stabilisers that act on the cosets")
        found = {x: orbits_under(self._cosets.images, x, base.rank) for x in tracked(distinct, "stabilisers")}
        self._partitions = [[found[action] for action in row] for row in actions]  # of the cosets, for each cell below
        self._offsets = [np.cumsum([0, *(len(p.firsts) for p in partitions)]) for partitions in self._partitions]
        for k, offsets in enumerate(self._offsets):
            check_cells(k, int(offsets[-1]))
        cells = [self._lifted_cells(k) for k in range(base.rank)]
        super().__init__(base.field, base.rank, cells, base.is_cocompact, group=base.group)
        self._title, self._is_hull = f"{subgroup} cover at level {self.level} of the {base._title}", base._is_hull

    def _action(self, orbit: Orbit) -> tuple[tuple[int, int], ...]:
        """Of the stabiliser of a cell of the base: the columns of its generators, with their shifts of the types."""
        columns = [self._cosets.columns[g.element] for g in orbit.generators]
        return tuple(sorted(set(zip(columns, orbit.shifts(), strict=True)) - {(-1, 0)}))

    def _cells_at(self, k: int, orbit: int, cosets: Array) -> tuple[Array, Array | int]:
        """The cells of a representative with these cosets, and the signs by which it is turned to get there."""
        partition, d = self._partitions[k][orbit], self.base.rank
        cells = partition.labels[cosets] + int(self._offsets[k][orbit])
        if self.base._cells[k].turns[orbit] == 1:
            return cells, 1
        lengths = d // np.gcd(np.arange(d), d)  # of the cycles in which a shift of the types moves the vertices
        return cells, (1 - (lengths - 1) * ((k + 1) // lengths) % 2 * 2)[partition.shifts[cosets]]

    def _lifted_cells(self, k: int) -> Cells:
        below, offsets = self.base._cells[k], self._offsets[k]
        faces, signs = (np.empty((offsets[-1], below.faces.shape[1]), kind) for kind in (np.int32, np.int8))
        orders, turns = np.empty(offsets[-1], below.orders.dtype), np.empty(offsets[-1], np.int8)
        for n, (orbit, partition) in enumerate(zip(self._below.orbits[k], self._partitions[k], strict=True)):
            span = slice(offsets[n], offsets[n + 1])
            orders[span] = orbit.order // partition.sizes.astype(orders.dtype)
            turns[span] = self.base.rank // partition.periods
            for i, face in enumerate(orbit.faces):
                moved = self._cosets.moved(face.element, partition.firsts)
                faces[span, i], turned = self._cells_at(k - 1, face.orbit, moved)
                signs[span, i] = below.signs[n, i] * turned
        return Cells(faces, signs, integer_array(orders), turns)

    def _below_cell(self, dimension: int, cell: int) -> tuple[Orbit, int]:
        """The orbit of the base and the coset that make a cell."""
        self._check_cell(dimension, cell)
        offsets = self._offsets[dimension]
        n = int(np.searchsorted(offsets, cell, side="right")) - 1
        return self._below.orbits[dimension][n], int(self._partitions[dimension][n].firsts[cell - offsets[n]])

    def representative(self, dimension: int, cell: int) -> Simplex:
        orbit, coset = self._below_cell(dimension, cell)
        back = self._cosets.element(coset).inverse()
        return tuple(back @ v for v in orbit.simplex)

    def _schreier_generators(self, generators: Sequence[Matrix], coset: int, size: int) -> tuple[Matrix, ...]:
        """Of the stabiliser of a coset, whose orbit under some elements has that size; conjugated into Γ'."""
        check_memory(size * len(generators), class_bytes(self.rank), "generators of a subgroup")
        orbit, inverses = self._cosets.orbit(generators, coset, size), [g.inverse() for g in generators]
        ways, backs = [h := self._cosets.element(coset)], [h.inverse()]
        found = {}
        for point, images in tracked(enumerate(orbit.images.tolist()), "cosets", size):
            for g, inverse, image in zip(generators, inverses, images, strict=True):
                if image == len(ways):
                    ways.append(g @ ways[point])
                    backs.append(backs[point] @ inverse)
                else:
                    loop = (backs[image] @ g @ ways[point]).normalized()
                    found[loop.projective_key()] = loop
        found.pop(self._cosets.one.projective_key(), None)
        return tuple(found.values())

    def stabilizer(self, dimension: int, cell: int) -> tuple[Matrix, ...]:
        orbit, coset = self._below_cell(dimension, cell)
        if (order := int(self._cells[dimension].orders[cell])) == 1:
            return ()
        return self._schreier_generators([g.element for g in orbit.generators], coset, orbit.order // order)

    def subgroup_generators(self) -> tuple[Matrix, ...]:
        """Matrices that generate the subgroup, by Schreier's lemma. There are a few for each coset.

        Examples
        --------
        >>> import graphbuild as gb
        >>> X = gb.quotient(gb.lps_group(5), level=3, subgroup="point")
        >>> X.f_vector(), gb.quotient(X.subgroup_generators()).f_vector()
        ((4, 12), (4, 12))
        """
        self.base._generated_orbits()
        generators = [g for g in self._cosets.columns if not g.is_scalar()]
        return self._schreier_generators(generators, 0, self.index) or (self._cosets.one,)

    @cached_property
    def _folded(self) -> ComplexOfGroups:
        return complex_of_groups(self.subgroup_generators())

    def _generated_orbits(self) -> ComplexOfGroups:
        return self._folded

    def word(self, g: MatrixLike) -> Word:
        word = self.base.word(g)  # which refuses what is not in the base
        if self._cosets.of(as_element(g, self.field, self.rank)) != 0:
            raise GraphbuildError("the matrix is not in the group")
        return word

    def verify(self) -> Verification:
        return verdict(self.base.generators, f"this is the {self._title}", self._faults(self))

    def _faults(self, copy: Quotient) -> Faults:
        """Of this cover, and then of a saved copy. The base of ``gl`` is Soulé's sector, which is taken as it is."""
        if self.base.generators and (fault := self.base.verify().fault):
            yield f"in its base, {fault}", None
        # Each matrix moves the tuples of subspaces itself, and not by the table of the cosets.
        images = {g: self._cosets.times(g, np.arange(self.index)) for g in tracked(self._cosets.columns, "matrices")}
        yield from faults_of_cover(self._below, self.index, images, self._cells)
        if copy is self:
            return
        ours, theirs = ((Q._title, Q._details(), Q.field, Q.rank, Q.is_cocompact, Q.covolume()) for Q in (self, copy))
        if ours != theirs:
            yield "the file has another title, field, rank, index, covolume or number of cusps", None
        # The file of a flag complex may have its edges in any order, and no larger cells.
        X, Y, is_free = self._flag_complex, copy._flag_complex, are_free([*self._cells, *copy._cells])
        if X is None or Y is None or not (is_free and np.array_equal(X.edges(), Y.edges())):
            for k, pair in enumerate(zip(self._cells, copy._cells, strict=True)):
                yield from differences(k, *map(np.column_stack, pair))

    def _type_steps(self) -> Array:
        return np.repeat(self.base._type_steps(), np.diff(self._offsets[1]))

    def _images(self, chambers: list[int], deltas: Iterable[Matrix], prime: Element) -> Iterator[tuple[int, int, int]]:
        """For Hecke operators. The pair (σ, coset) goes to (δσ, δ·coset), so each chamber below is sent home once."""
        top, cells, factors = self.rank - 1, np.array(chambers, np.int64), None
        above = np.searchsorted(self._offsets[top], cells, side="right") - 1
        for number, delta in enumerate(deltas):
            factors = factors if number else self._cosets.hecke_factors(delta, prime)
            for n in np.unique(above).tolist():
                if (home := self.base._home([delta @ v for v in self._below.orbits[top][n].simplex])) is None:
                    continue
                cosets = self._partitions[top][n].firsts[(some := cells[above == n]) - self._offsets[top][n]]
                if (moved := self._cosets.times(home.element @ delta, cosets, factors)).min() < 0:
                    raise GraphbuildError(
                        "the operator leads out of this cover, since modulo the level its determinant is not that of "
                        "an element of the group; take another prime, or the subgroup point or flag"
                    )
                images, turned = self._cells_at(top, home.orbit, moved)
                yield from np.column_stack(np.broadcast_arrays(some, images, sign(home.matching) * turned)).tolist()

    def _home(self, simplex: Sequence[LatticeClass]) -> Home | None:
        if (home := self.base._home(simplex)) is None:
            return None
        k, coset = len(simplex) - 1, self._cosets.of(home.element)
        cell = int(self._cells_at(k, home.orbit, np.array(coset))[0])
        (orbit, first), turns = self._below_cell(k, cell), []
        if coset != first:
            size = orbit.order // int(self._cells[k].orders[cell])
            action = self._cosets.orbit([g.element for g in orbit.generators], coset, size)
            turns = [orbit.generators[i] for i in reversed(action.path(action.find([[first]]).item()))]
        element = self._cosets.element(first).inverse() @ reduce(lambda h, g: g.element @ h, turns, home.element)
        matching = (reduce(lambda i, g: g.permutation[i], turns, place) for place in home.matching)
        return Home(cell, element.normalized(), tuple(matching))

    def _way_beyond(self, vertex: LatticeClass) -> Matrix:
        """Of the cosets that the ways of the base give, the first stands for the orbit."""
        way = min(self.base._domain.ways_beyond(vertex), key=self._cosets.of)
        return self._cosets.element(self._cosets.of(way)).solve(way).normalized()

    def __contains__(self, g: MatrixLike) -> bool:
        return g in self.base and self._cosets.of(as_element(g, self.field, self.rank)) == 0

    def covolume(self) -> Fraction:
        return self.index * self.base.covolume()

    def _details(self) -> Facts:
        """At the last vertex of a base with cusps, the stabiliser acts as that of a cusp."""
        details: Facts = {"group": self.name} if self.name else {}
        details |= {"level": self.level, "subgroup": self.subgroup, "index": self.index, **self.base._details()}
        return details | ({"cusp_count": len(self._partitions[0][-1].firsts)} if self.base.cusp_count else {})
