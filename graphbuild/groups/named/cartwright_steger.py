"""The groups of Cartwright and Steger, in the form of Lubotzky, Samuels and Vishne.

Let L = GF(q^d) act on itself by d×d matrices, with the Frobenius φ, and let β have a trace that is not 0. Then
s = (1 + βz)φ has s^d = 1 + y, where 1 + y is the norm of 1 + βz. So L and s generate a cyclic algebra over GF(q)(y),
which splits at y = 0. The generators are the conjugates of 1 − 1/s by the units of L.

The group acts simply transitively, so it needs no folding: for each neighbour of R^d, one element takes it to R^d. A
simplex at R^d is a descending chain of neighbours, and the others of its orbit are its rotations: the images under the
elements of its vertices. The triangles tell them all.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import accumulate
from operator import add, matmul, mul
from typing import TypeAlias

import numpy as np

from graphbuild.building.lattice import Lattice
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.neighbors import neighbors, sublattices
from graphbuild.core.errors import GraphbuildError
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import Array, whole_number
from graphbuild.core.progress import tracked
from graphbuild.core.seeds import dice
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import field
from graphbuild.fields.places.function_fields import FunctionField
from graphbuild.fields.valued_field import Polynomial, ValuedField
from graphbuild.groups.complex_of_groups import ComplexOfGroups, Home, Orbit, Permutation, Symmetry
from graphbuild.groups.covers.levels import Residues
from graphbuild.groups.named.named_group import NamedGroup, UnitGroup
from graphbuild.groups.projective import projective_order

Chain: TypeAlias = tuple[int, ...]  # of vertices by their numbers; it starts with 0, which is R^d


def _regular_orbits(generators: Sequence[Matrix], symmetry: Matrix) -> ComplexOfGroups:
    """The generators take R^d to its sublattices of index 1. The ``symmetry`` fixes R^d and normalises the group.

    Only one neighbour in each cycle of the symmetry needs lattices for its triangles.
    """
    K, d = symmetry.field, symmetry.shape[0]
    origin = LatticeClass(Lattice.standard(d, K))
    vertices = [origin, *neighbors(origin)]  # by rising codimension
    numbers = {v: n for n, v in enumerate(vertices)}
    turned = [numbers[symmetry @ v] for v in vertices]
    ways = {0: Matrix.identity(d, K)}  # for each vertex, the element that takes it to R^d
    ways |= {numbers[g @ origin]: g.inverse().normalized() for g in generators}
    # For each vertex, where its element takes R^d, the vertex itself and those inside it.
    moves = {0: {n: n for n in numbers.values()}}
    for first, v in tracked(enumerate(vertices), "neighbours", len(vertices)):
        if first in moves:
            continue
        places = [j for j in range(d) if v.basis[j, j]._order == 0]
        inside = (LatticeClass(L) for k in range(len(places)) for L in sublattices(v.representative, places, k))
        n, images = first, {numbers[w]: numbers[ways[first] @ w] for w in (origin, *inside)}
        while n not in moves:
            moves[n] = images
            for w, image in images.items():
                if w not in ways and vertices[image].type == 1:
                    ways[w] = (ways[image] @ ways[n]).normalized()
            n, images = turned[n], {turned[w]: turned[image] for w, image in images.items()}

    def rotated(chain: Chain) -> Chain:
        """By the element of its second vertex."""
        return (*map(moves[chain[1]].__getitem__, chain[1:]), moves[chain[1]][0])

    def motion(chain: Chain, steps: int) -> tuple[Matrix, Permutation]:
        return ways[chain[steps]], tuple((i - steps) % len(chain) for i in range(len(chain)))

    def face(chain: Chain, i: int) -> Home:
        rest = chain[:i] + chain[i + 1 :]
        number, steps = homes[rest if i else rotated(chain)[:-1]]
        return Home(number, *motion(rest, steps))

    orbits, chains = [[Orbit((origin,), 1, (), ())]], list[Chain]([(0,)])
    homes: dict[Chain, tuple[int, int]] = {(0,): (0, 0)}  # the orbit, and the rotations to its representative
    for k in range(1, d):
        orbits.append([])
        chains = [(*chain, w) for chain in chains for w in moves[chain[-1]] if w > chain[-1]]
        for chain in tracked(chains, f"simplices of dimension {k}", len(chains)):
            other, period = chain, 0
            while other not in homes:
                homes[other] = len(orbits[k]), -period % (k + 1)
                other, period = rotated(other), period + 1
            if period:
                turns = (Symmetry(*motion(chain, period)),) if period <= k else ()
                faces = tuple(face(chain, i) for i in range(k + 1))
                orbits[k].append(Orbit(tuple(vertices[n] for n in chain), (k + 1) // period, turns, faces))
    return ComplexOfGroups(K, d, orbits, True)


def _monic(K: ValuedField, q: int, degree: int) -> Iterator[list[Element]]:
    """The coefficients of each monic polynomial over GF(q), from the constant up."""
    for n in range(q**degree, 2 * q**degree):
        yield [Element._quotient(K, K._digit(n // q**i % q), K._integral(1)) for i in range(degree + 1)]


def _is_irreducible(coefficients: Sequence[Element]) -> bool:
    f = sum((c.shifted(i) for i, c in enumerate(coefficients[1:], 1)), coefficients[0]).fraction()[0]
    return [n for _, n in f.factor()[1]] == [1]


class CartwrightStegerGroup(UnitGroup):
    def __init__(self, d: int, q: int) -> None:
        super().__init__(f"cartwright-steger({d}, {q})", K := field(f"GF({q})((z))"), d, field(f"GF({q})(y) at y"))
        self._q, one = q, Matrix.identity(d, K)
        f = next(filter(_is_irreducible, _monic(K, q, d)))
        root = Matrix.from_columns([*one.columns[1:], [-c for c in f[:d]]])
        self._powers = [root**i for i in range(d)]  # a basis of L
        self._frobenius = Matrix.from_columns((x**q).columns[0] for x in self._powers)
        beta = next(x for x in self._powers if sum(x[i, i] for i in range(d)))
        self._s = (one + beta.shifted([1] * d)) @ self._frobenius
        *steps, norm = accumulate([self._s] * d, matmul, initial=one)
        self._basis, self._y = [x @ step for step in steps for x in self._powers], norm[0, 0] - 1

    def _units(self) -> Iterator[Matrix]:
        """Of L, up to those of GF(q)."""
        lines = (coefficients for degree in range(self.rank) for coefficients in _monic(self.field, self._q, degree))
        return (reduce(add, map(mul, self._powers, coefficients)) for coefficients in lines)

    def _generators(self) -> tuple[Matrix, ...]:
        b = self._s**self.rank - self._s ** (self.rank - 1)  # a multiple of 1 − 1/s
        return tuple(u @ b @ u.inverse() for u in self._units())

    def _complex_of_groups(self) -> ComplexOfGroups:
        primitive = next(u for u in self._units() if projective_order(u) == len(self.generators))
        return _regular_orbits(self.generators, primitive)

    def _hecke_cosets(self, place: ValuedField) -> Iterable[Matrix]:
        """For a prime P of degree m, the 1 + c_1/s + ... + c_m/s^m with c_i in L whose norm is P(y)/(1 + y)^m."""
        assert isinstance(place, FunctionField) and place._place is not None
        K, d, m, inverse = self.field, self.rank, place._place.degree(), self._s.inverse()
        coefficients = (Element.from_fraction(K, [c]) for c in place._place.coeffs())
        norm = sum(c * self._y**i for i, c in enumerate(coefficients)) / (1 + self._y) ** m
        terms = [*(x @ inverse**i for i in range(1, m + 1) for x in self._powers), Matrix.identity(d, K)]
        check_limit("subsets", 100 * self._q ** (d * m), "the search for the cosets takes as long as {} subsets")
        sums = (reduce(add, map(mul, terms, c)) for c in _monic(K, self._q, d * m))
        return (g for g in sums if g.determinant() == norm)

    def _check_place(self, place: ValuedField) -> None:
        if Element.from_fraction(place, (1, 1))._order:
            raise GraphbuildError("it must be prime to y + 1, where the algebra of the group is ramified")

    def _descended(self, x: Element) -> Element:
        y = self._y.fraction()[0]

        def in_y(f: Polynomial) -> list[Polynomial]:
            coefficients = []
            while f:
                f, c = divmod(f, y)
                coefficients.append(c[0])
            return coefficients

        return Element.from_fraction(self._level_field, *map(in_y, x.fraction()))

    def _splitting(self, residues: Residues) -> Array:
        """Modulo a level, s becomes wφ for any w in L ⊗ ring that has the norm 1 + y."""
        ring, d, roll = residues.ring, self.rank, dice(0)
        entries = [x for g in (*self._powers, self._frobenius) for row in g.rows for x in row]
        numbers = residues.of([*entries, self._descended(1 + self._y)])
        powers, frobenius, norm = numbers[: d**3].reshape(d, -1), numbers[d**3 : -1].reshape(d, d), numbers[-1:]
        # The norm is the determinant. It has degree d in the first coordinate of w, so about one try in d succeeds.
        while True:
            w = np.column_stack([np.arange(ring.size), *(np.full(ring.size, roll(ring.size)) for _ in range(d - 1))])
            w = np.column_stack([ring.product(w, powers), np.ones(ring.size, np.int64)])  # as bases, with the volume 1
            if len(found := w[ring.subspace_images(np.eye(d, dtype=np.int64), w)[:, -1] == norm]):
                break
        s = ring.product(found[0, :-1].reshape(d, d), frobenius)
        basis = list(accumulate([s] * (d - 1), ring.product, initial=powers.reshape(-1, d)))
        return np.array(basis).reshape(d * d, d * d)


def cartwright_steger_group(d: int, q: int) -> NamedGroup:
    """The group of Cartwright and Steger, which acts simply transitively on the vertices over GF(q)((z)).

    Its congruence quotients are the Ramanujan complexes of Lubotzky, Samuels and Vishne. Its levels are the polynomials
    in y that are prime to y and to y + 1, where y is a certain polynomial of degree d in z. Its points and flags are
    those over GF(q)[y] modulo the level.

    Parameters
    ----------
    d
        The rank, from 2 on.
    q
        A prime power.

    Examples
    --------
    >>> import graphbuild as gb
    >>> gb.quotient(cartwright_steger_group(3, 2), level="y^2 + y + 1", subgroup="point").f_vector()
    (21, 147, 147)
    """
    d, q = whole_number(d, "rank d", 2), whole_number(q, "prime power q", 2)
    field(f"GF({q})((z))")
    chambers = 1
    for k in range(2, d + 1):
        check_limit("orbits", points := (q**k - 1) // (q - 1), "it has {} generators or more")
        check_memory(chambers := chambers * points, 1000, "or more chambers at one vertex")
    return CartwrightStegerGroup(d, q)
