"""What the groups that have a name share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property

from graphbuild.building.neighbors import residue_size, subspace_counts
from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.results import pickled
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix, direction
from graphbuild.fields.valued_field import ValuedField
from graphbuild.groups.cells import cells_of
from graphbuild.groups.complex_of_groups import ComplexOfGroups
from graphbuild.groups.covers.cosets import Subgroup, check_cover
from graphbuild.groups.covers.cover import Cover
from graphbuild.groups.covers.levels import LevelLike, Reduction, Residues, level_text, read_level
from graphbuild.groups.folding.folding import fold
from graphbuild.groups.quotient import Quotient


def _flag_count(d: int, k: int, q: int) -> int:
    """The chains of k proper subspaces of GF(q)^d, which are the k-simplices at a vertex."""
    return sum(subspace_counts(d, q)[j] * _flag_count(j, k - 1, q) for j in range(1, d)) if k else 1


@pickled
class NamedGroup(Reduction, ABC):
    """An arithmetic group that :func:`quotient` takes in place of matrices. Returned by :func:`named_group`.

    Attributes
    ----------
    name
        As the command takes it, such as ``"lps(5)"``.
    field, rank
        K and d.

    Examples
    --------
    >>> import graphbuild as gb
    >>> G = gb.named_group("lps(5)")
    >>> G, G.rank
    (<group lps(5) over Q[a]/(a^2 + 1) at (5, a + 3)>, 2)
    """

    _mass = Fraction(1)  # the sum of 1/|stabiliser| over the vertices of its quotient, or a lower bound

    def __init__(self, name: str, field: ValuedField, rank: int, level_field: ValuedField) -> None:
        super().__init__(level_field)
        self.name, self.field, self.rank = name, field, rank

    @cached_property
    def generators(self) -> tuple[Matrix, ...]:
        """Matrices that generate the group in PGL_d.

        Examples
        --------
        >>> import graphbuild as gb
        >>> len(gb.lps_group(5).generators), len(gb.cartwright_steger_group(3, 2).generators)
        (6, 7)
        """
        return self._generators()

    @abstractmethod
    def _generators(self) -> tuple[Matrix, ...]: ...

    @abstractmethod
    def _own_quotient(self, parts: Sequence[Residues] = ()) -> Quotient:
        """By the whole group; or so much of that as a cover needs whose level has these parts."""

    def _hecke_place(self, prime: LevelLike, level: str | None) -> ValuedField:
        """The field of the levels at a prime that has a Hecke operator."""
        name = f"the Hecke prime {quoted(level_text(prime))}"
        parts = read_level(prime, self, "Hecke prime").parts
        if [part.exponent for part in parts] != [1]:
            raise GraphbuildError(f"{name} is not {'irreducible' if self.field.characteristic else 'prime'}")
        if level is not None and parts[0].place in [part.place for part in read_level(level, self).parts]:
            raise GraphbuildError(f"{name} divides the level {quoted(level)}; take one that is prime to it")
        return parts[0].place

    @abstractmethod
    def _hecke_cosets(self, place: ValuedField) -> Iterable[Matrix]:
        """One δ of each coset Γδ of the elements that are like diag(P, 1, ..., 1) there, and units elsewhere."""

    def _cover(self, level: LevelLike, subgroup: Subgroup) -> Cover:
        ideal, d, q = read_level(level, self), self.rank, residue_size(self.field)
        check_cover(ideal, subgroup, d, [self._mass * _flag_count(d, k, q) / (k + 1) for k in range(d)])
        return Cover(self._own_quotient(ideal.parts), ideal, subgroup)

    def __repr__(self) -> str:
        return f"<group {self.name} over {self.field}>"


class UnitGroup(NamedGroup):
    """A cocompact group of units of an order over the field of its levels.

    The order has a ``_basis`` of d² matrices, and is a ring of matrices modulo each level, by ``_splitting``.
    """

    _basis: Sequence[Matrix]

    def _complex_of_groups(self) -> ComplexOfGroups:
        return fold(self.generators).complex_of_groups()

    def _own_quotient(self, parts: Sequence[Residues] = ()) -> Quotient:
        groups = self._complex_of_groups()
        return Quotient(self.field, self.rank, cells_of(groups), True, groups, self, self.generators)

    @cached_property
    def _into_basis(self) -> Matrix:
        return Matrix.from_columns(map(super()._coordinates, self._basis)).inverse()

    def _coordinates(self, g: Matrix) -> Sequence[Element]:
        column = self._into_basis @ Matrix.from_columns([super()._coordinates(g)])
        return list(map(self._descended, direction(column.columns[0])))

    def _descended(self, x: Element) -> Element:
        """A member of the field of the levels, from the way in which it lies in the field of the matrices."""
        return Element.from_fraction(self._level_field, *x.fraction())
