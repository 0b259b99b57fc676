"""The units of norm 1 in O[1/p], for an Eichler order O of a definite quaternion algebra.

A vertex at distance k from R² is a right ideal of O of norm p^k: the quaternions whose columns lie in its lattice.
Two vertices are in one orbit exactly when they have one type, and their ideals one class. So the quotient is found by
a search that names each vertex by its class, with no generators given.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpz, fmpz_mat

from graphbuild.building.lattice import Lattice
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.neighbors import echelon_forms, neighbors
from graphbuild.core.errors import GraphbuildError, LimitError
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import Array, common_denominator, whole_number
from graphbuild.core.progress import tracked
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import field
from graphbuild.fields.valued_field import ValuedField
from graphbuild.groups.complex_of_groups import ComplexOfGroups, Home, Orbit, Simplex, Symmetry
from graphbuild.groups.covers.levels import Residues
from graphbuild.groups.folding.stabilizer import Stabilizer
from graphbuild.groups.named.named_group import NamedGroup, UnitGroup
from graphbuild.groups.named.quaternions.eichler import EichlerOrder, Quaternion, eichler_mass, factored, inverse_modulo
from graphbuild.groups.words import Products

_MOST_BITS = 64  # of the numbers in a name, which must be factored
_EDGE_BYTES = 4000


class _IdealVertex(NamedTuple):
    number: int
    vertex: LatticeClass
    shortest: Quaternion  # the element that gave its ideal the key
    stabilizer: list[Matrix]  # without 1
    reached: set[LatticeClass]  # the neighbours whose edges are in a known orbit


class QuaternionGroup(UnitGroup):
    def __init__(self, p: int, discriminant: int, level: int) -> None:
        self._p, self._order = p, (order := EichlerOrder(discriminant, level, p))
        K = field(f"Q[a]/(a^2 - a + {order.norm_of_a}) at ({p}, a - {order.root(p)})")
        super().__init__(f"quaternion({p}, {discriminant}, {level})", K, 2, field(f"Q_{p}"))
        self._basis, self._mass = [self._matrix(x, 1) for x in order.generators], 2 * eichler_mass(discriminant, level)
        self._scalar = Element.rational(self._level_field, -1)

    def _matrix(self, x: Quaternion, divisor: int | None = None) -> Matrix:
        """By default the multiple that has no common factor."""
        entries = self._order.matrix(x)
        divisor = divisor or math.gcd(*(c for entry in entries for c in entry))
        a, b, c, d = (Element.from_fraction(self.field, (u // divisor, v // divisor)) for u, v in entries)
        return Matrix._of(self.field, ((a, b), (c, d)))

    def _orbit(self, simplex: Simplex, stabilizer: Sequence[Matrix], *faces: Home) -> Orbit:
        """From the elements of its stabiliser but 1. That is cyclic, unless the discriminant is 2 or 3."""
        generators, same = stabilizer[:1], tuple(range(len(simplex)))
        if len(stabilizer) > 2:
            products = Products(self.field, 2)
            found = Stabilizer(products, simplex[0], map(products.generator, stabilizer)).generators
            generators = list(map(products.matrix, found))
        return Orbit(simplex, len(stabilizer) + 1, tuple(Symmetry(g, same) for g in generators), faces)

    @cached_property
    def _search(self) -> tuple[ComplexOfGroups, dict[Hashable, _IdealVertex]]:
        """The orbits, and those of the vertices by their type and the key of their class."""
        order, one, splitting = self._order, Matrix.identity(2, self.field), cache(self._order.splitting_in_field)
        by_key: dict[Hashable, _IdealVertex] = {}
        vertices: list[_IdealVertex] = []

        def home(v: LatticeClass) -> tuple[_IdealVertex, Matrix]:
            assert v._key
            key, (x, *others) = order.ideal_class(splitting(norm := self._p**v._index), norm, v._key)
            if (known := by_key.get((v.type, key))) is not None:
                return known, self._matrix(order.ratio(known.shortest, x))
            stabilizer = [self._matrix(order.ratio(y, x)) for y in others]
            vertices.append(by_key.setdefault((v.type, key), _IdealVertex(len(vertices), v, x, stabilizer, set())))
            return vertices[-1], one

        home(LatticeClass(Lattice.standard(2, self.field)))
        edges = []
        for start in tracked(vertices, "orbits of vertices"):
            for w in neighbors(start.vertex):
                if w not in start.reached:
                    (end, g), images = home(w), [s @ w for s in start.stabilizer]
                    back = start.vertex if g is one else g @ start.vertex
                    start.reached.update(images)
                    end.reached.update([back, *(s @ back for s in end.stabilizer)])
                    fixing = [s for s, image in zip(start.stabilizer, images, strict=True) if image == w]
                    faces = Home(end.number, g, (0,)), Home(start.number, one, (0,))
                    edges.append(self._orbit((start.vertex, w), fixing, *faces))
            start.reached.clear()
        orbits = [self._orbit((v.vertex,), v.stabilizer) for v in vertices]
        assert sum(Fraction(1, orbit.order) for orbit in orbits) == self._mass
        return ComplexOfGroups(self.field, 2, [orbits, edges], True), by_key

    def _complex_of_groups(self) -> ComplexOfGroups:
        return self._search[0]

    def _generators(self) -> tuple[Matrix, ...]:
        vertices, edges = self._complex_of_groups().orbits
        gluing = (end.element for end, start in (edge.faces for edge in edges) if end.element is not start.element)
        return *(g.element for vertex in vertices for g in vertex.generators), *gluing

    def _hecke_cosets(self, place: ValuedField) -> Iterable[Matrix]:
        """Each right ideal of that norm is δ⁻¹ times that of an even vertex."""
        prime, order, by_key = place.residue_characteristic, self._order, self._search[1]
        splitting = order.splitting(prime, 1)
        for columns in echelon_forms(2, prime, range(2), 1):
            key, (x, *_) = order.ideal_class(splitting, prime, columns)
            yield self._matrix(order.ratio(by_key[0, key].shortest, x))

    def _coordinates(self, g: Matrix) -> Sequence[Element]:
        """The multiple of norm 1, or for a Hecke operator of prime norm."""
        fractions = [Fraction(int(a[0]), int(b[0])) for a, b in map(Element.fraction, super()._coordinates(g))]
        scale = common_denominator(fractions)
        primitive = [int(x * scale) for x in fractions]
        k = Element.rational(self._level_field, self._order.norm(fmpz_mat([primitive])))._order // 2
        return [Element.rational(self._level_field, x).shifted(-k) for x in primitive]

    def _check_place(self, place: ValuedField) -> None:
        for name, n in (("discriminant D", self._order.discriminant), ("level N", self._order.level)):
            if n % place.residue_characteristic == 0:
                raise GraphbuildError(f"it must be prime to the {name} = {n} of the order")

    def _splitting(self, residues: Residues) -> Array:
        units = self._order.splitting(residues.place.residue_characteristic, residues.exponent)
        return np.array([list(map(int, row)) for row in inverse_modulo(units, residues.size).tolist()], np.int64)


def quaternion_group(p: int, D: int, N: int = 1) -> NamedGroup:
    """The units of norm 1 in O[1/p], for an Eichler order O in a definite quaternion algebra over Q.

    It acts on the tree of Q_p, as in Sage's ``BruhatTitsQuotient(p, D, N)``. By the theorem of Čerednik and Drinfeld,
    the quotient is the dual graph of the reduction at p of the Shimura curve of discriminant pD and level N. Its
    genus is the dimension of the cusp forms of weight 2 for Γ_0(pDN) that are new at pD. The matrices lie over an
    imaginary quadratic field in which p splits. The levels of :func:`quotient` are the integers prime to pDN.

    Parameters
    ----------
    p
        A prime that divides neither D nor N.
    D
        The discriminant of the algebra: a product of an odd number of distinct primes.
    N
        The level of the Eichler order, prime to D.

    Examples
    --------
    >>> import graphbuild as gb
    >>> Q = gb.quotient(quaternion_group(5, 11))
    >>> Q.f_vector(), Q.betti_numbers(), Q.covolume()
    ((4, 6), (1, 3), Fraction(5, 3))
    """
    p, D, N = whole_number(p, "prime p", 2), whole_number(D, "discriminant D", 1), whole_number(N, "level N", 1)
    if max(p, D, N).bit_length() > _MOST_BITS:
        raise LimitError(f"p, D and N must be below the limit of 2^{_MOST_BITS}")
    if not fmpz(p).is_prime():
        raise GraphbuildError(f"quaternion(p, D, N) needs a prime p, and {p} is not prime")
    if squares := [prime for prime, exponent in factored(D) if exponent > 1]:
        raise GraphbuildError(f"the discriminant {D} must be squarefree, but {squares[0]}^2 divides it")
    if (count := len(factored(D))) % 2 == 0:
        raise GraphbuildError(
            f"the discriminant {D} has an even number of primes ({count}), so its algebra is indefinite; "
            "D must have an odd number, and for a Shimura curve it is the curve's discriminant divided by p"
        )
    for name, a, other, b in ("level N", N, "D", D), ("discriminant D", D, "p", p), ("level N", N, "p", p):
        if (common := math.gcd(a, b)) > 1:
            raise GraphbuildError(f"the {name} = {a} must be prime to {other} = {b}, but {common} divides both")
    mass = eichler_mass(D, N)
    check_limit("vertices", math.ceil(2 * mass), "the quotient has at least {} orbits of vertices")
    check_memory(math.ceil((p + 1) * mass), _EDGE_BYTES, "orbits of edges")
    return QuaternionGroup(p, D, N)
