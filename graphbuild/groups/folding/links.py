"""The neighbours of a vertex L as the subspaces of L/zL: their sums, and which of them are adjacent."""

from collections.abc import Callable
from functools import lru_cache

from flint import nmod_mat

from graphbuild.building.lattice_class import LatticeClass, class_bytes
from graphbuild.building.position import adapted_basis
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.valued_field import ValuedField

_WHOLE = -1


@lru_cache(maxsize=256)
def _diagonal(field: ValuedField, *exponents: int) -> LatticeClass:
    return LatticeClass(Matrix.identity(len(exponents), field).shifted(exponents))


def steps_of_sums(a: LatticeClass, b: LatticeClass) -> tuple[int, Callable[[int], LatticeClass]]:
    """The distance, and the function that gives the class of z^s a + b, scaled to lie s steps from a."""
    basis, exponents = adapted_basis(a._member, b._member)
    basis, steps = basis.normalized(), [x - exponents[0] for x in exponents]
    return steps[-1], lambda s: basis @ _diagonal(a.field, *(min(x, s) for x in steps))


def path_of_sums(a: LatticeClass, b: LatticeClass) -> list[LatticeClass]:
    """A shortest path from a to b. A set that is closed under sums contains it with its ends."""
    length, vertex = steps_of_sums(a, b)
    check_limit("vertices", length, "a path in the building has {} edges")
    check_memory(length, class_bytes(a.rank) + length * a.field._digit_bits // 4, "vertices on a path")
    return [a, *map(vertex, range(1, length)), b] if length else [a]


class Subspaces:
    """Neighbours of R^d by number. The links of all vertices share them, so that each sum is computed once.

    Over a finite residue field a sum is first looked up by its echelon form over the prime field, which is far cheaper
    than its class. Without such a form, the pair stands in for it.
    """

    def __init__(self) -> None:
        self.classes: list[LatticeClass] = []
        self._numbers: dict[LatticeClass, int] = {}
        self._sums: dict[tuple[int, int], int] = {}
        self._vectors: list[list[list[int]]] = []
        self._by_form: dict[tuple[int, ...], int] = {}

    def number(self, vertex: LatticeClass) -> int:
        if vertex.type == 0:
            return _WHOLE
        if (n := self._numbers.setdefault(vertex, len(self.classes))) == len(self.classes):
            self.classes.append(vertex)
            self._vectors.append(_over_prime_field(vertex))
        return n

    def sum(self, a: int, b: int) -> int:
        if (pair := (a, b) if a < b else (b, a)) not in self._sums:
            u, v, form = self.classes[a], self.classes[b], tuple(pair)
            if vectors := self._vectors[a] + self._vectors[b]:
                echelon, rank = nmod_mat(vectors, u.field.residue_characteristic).rref()
                form = tuple(map(int, echelon.entries()[: rank * echelon.ncols()]))
            if form not in self._by_form:
                self._by_form[form] = self.number(LatticeClass(u.basis.beside(v.basis)))
            self._sums[pair] = self._by_form[form]
        return self._sums[pair]


def _over_prime_field(vertex: LatticeClass) -> list[list[int]]:
    """Vectors that span a neighbour of R^d modulo z; none if the prime field does not fit a word."""
    K = vertex.field
    if not 0 < K.residue_characteristic < 2**63:
        return []

    def coordinates(x: Element) -> list[int]:
        parts = K._coefficients(x._numerator, 1)[: K.degree] if x.valuation == 0 else [[]] * K.degree
        return [sum(part) for part in parts]

    scalars = [Element._quotient(K, b, K._integral(1)) for b in K._residue_basis()]
    columns = [column for j, column in enumerate(vertex.basis.columns) if column[j].valuation == 0]
    return [[c for x in column for c in coordinates((b * x).truncated(1))] for column in columns for b in scalars]


class Link:
    """Some neighbours of a vertex, by the numbers of their subspaces."""

    def __init__(self, subspaces: Subspaces, center: LatticeClass) -> None:
        self._subspaces, self._basis, self._inverse = subspaces, center.basis, center.basis.inverse()
        self.members: dict[int, LatticeClass] = {}
        self._met = {_WHOLE}

    def add(self, vertex: LatticeClass) -> tuple[list[LatticeClass], list[int]]:
        """The members that are adjacent to a new one, and its sums with members that have not been met before."""
        new, adjacent, missing = self._subspaces.number(self._inverse @ vertex), [], []
        self._met.add(new)
        for old, member in self.members.items():
            if (total := self._subspaces.sum(old, new)) in (old, new):
                adjacent.append(member)
            elif total not in self._met:
                self._met.add(total)
                missing.append(total)
        self.members[new] = vertex
        return adjacent, missing

    def vertex(self, subspace: int) -> LatticeClass:
        return self._basis @ self._subspaces.classes[subspace]
