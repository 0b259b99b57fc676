"""A complex of groups as plain data: the orbits of simplices, their stabilisers, and how their faces are glued.

Matrices act on columns and through PGL_d, so each stands for all its scalar multiples.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from graphbuild.building.lattice_class import LatticeClass
from graphbuild.core.results import Facts, pickled
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.valued_field import ValuedField

# The vertices of a simplex of the building.
Simplex: TypeAlias = tuple[LatticeClass, ...]
Permutation: TypeAlias = tuple[int, ...]


class Symmetry(NamedTuple):
    """An element of the stabiliser of a simplex: ``element @ simplex[i] == simplex[permutation[i]]``."""

    element: Matrix
    permutation: Permutation


class Home(NamedTuple):
    """Where a simplex belongs: ``element @ simplex[i] == representative[matching[i]]``."""

    orbit: int  # its index among the orbits of that dimension
    element: Matrix
    matching: Permutation


class Orbit(NamedTuple):
    simplex: Simplex  # the representative
    order: int  # of the group that takes it to itself as a set
    generators: tuple[Symmetry, ...]  # of that group
    faces: tuple[Home, ...]  # face i is the simplex without its vertex i, the others in order; a vertex has none

    def shifts(self) -> list[int]:
        """By how much each generator raises the types, which tells how it permutes the vertices."""
        v = self.simplex
        return [(v[g.permutation[0]].type - v[0].type) % v[0].rank for g in self.generators]


class ComplexOfGroups(NamedTuple):
    field: ValuedField
    rank: int
    orbits: Sequence[Sequence[Orbit]]  # for each dimension from 0 to d - 1
    is_cocompact: bool  # whether these are all the orbits of the building


@pickled
class Witness(NamedTuple):
    """An element of infinite order in PGL_d that fixes a vertex, and so shows that a group is not discrete.

    Returned by :func:`quotient`, as the ``witness`` of its result. :func:`isometry` confirms its order.

    In characteristic p there may be no such element. The witness g then has finite order, and comes with a
    ``conjugator`` h for which the matrices h^n g h^-n, n = 0, 1, ..., are infinitely many and have bounded entries.

    Attributes
    ----------
    matrix
        The element.
    vertex
        A lattice class that it fixes.
    word
        The element in the generators g1, g2, ..., up to a scalar. A long word is a program in GAP's notation, such
        as ``w1 := g1*g2; w1^2``.
    conjugator, conjugator_word
        The element h and its word, or None if g has infinite order.

    Examples
    --------
    >>> import graphbuild as gb
    >>> witness = gb.quotient([[[9, 0], [0, 1]], [[18, 0], [0, 1]]], "Q_3").witness
    >>> witness.word, witness.matrix @ witness.vertex == witness.vertex, gb.isometry(witness.matrix).order
    ('g2*g1^-1', True, None)
    """

    matrix: Matrix
    vertex: LatticeClass
    word: str
    conjugator: Matrix | None = None
    conjugator_word: str | None = None

    def _facts(self) -> Facts:
        facts: Facts = {"matrix": self.matrix.tolist(), "vertex": self.vertex.basis.tolist(), "word": self.word}
        if self.conjugator is None:
            return facts
        return facts | {"conjugator": self.conjugator.tolist(), "conjugator_word": self.conjugator_word}


def sign(permutation: Permutation) -> int:
    inversions = sum(a > b for i, a in enumerate(permutation) for b in permutation[i + 1 :])
    return -1 if inversions % 2 else 1
