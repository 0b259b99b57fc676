"""GL_d(GF(q)[T]) at infinity. The sector of the diag(T^n) with n descending is a fundamental domain (Soulé).

The stabiliser of such a vertex has deg g_ij ≤ n_i − n_j. Modulo a level of degree D, the polynomials of degree below D
are all residues. So the image of a stabiliser stays the same while a gap n_i − n_(i+1) shrinks to max(D − 1, 1), and
the cover retracts onto its part over the box of the smaller gaps. Only that part is made.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, cached_property, reduce
from itertools import groupby, pairwise, product
from typing import TypeAlias

import numpy as np

from graphbuild.building.lattice_class import LatticeClass
from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.core.errors import GraphbuildError
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import whole_number
from graphbuild.core.results import Facts
from graphbuild.fields.element import Element
from graphbuild.fields.laurent import FiniteLaurentField
from graphbuild.fields.matrix import Matrix, MatrixLike, direction
from graphbuild.fields.names import field
from graphbuild.fields.places.function_fields import FunctionField
from graphbuild.fields.valued_field import ValuedField
from graphbuild.groups.cells import cells_of
from graphbuild.groups.complex_of_groups import ComplexOfGroups, Home, Orbit, Symmetry
from graphbuild.groups.covers.levels import Residues
from graphbuild.groups.named.named_group import NamedGroup
from graphbuild.groups.projective import as_element
from graphbuild.groups.quotient import Quotient

Point: TypeAlias = tuple[int, ...]  # the n of a vertex of the sector, which ends in 0
Bounds: TypeAlias = Sequence[Sequence[int]]  # on the degrees of the entries of a matrix


def _point(gaps: Sequence[int]) -> Point:
    return tuple(sum(gaps[i:]) for i in range(len(gaps) + 1))


def _bounds(points: Sequence[Point]) -> Bounds:
    indices = range(len(points[0]))
    return [[min(n[i] - n[j] for n in points) for j in indices] for i in indices]


def _order(bounds: Bounds, q: int) -> int:
    """Of a stabiliser in PGL_d. It is block triangular, with constant blocks on the diagonal."""
    blocks = [len(list(rows)) for _, rows in groupby(bounds)]
    above = sum(m + 1 for i, row in enumerate(bounds) for j, m in enumerate(row) if bounds[j][i] < 0)
    return q**above * math.prod(q**b - q**i for b in blocks for i in range(b)) // (q - 1)


@cache
def _elementary(K: ValuedField, d: int, i: int, j: int, k: int) -> Matrix:
    """The identity with T^k at (i, j), or on the diagonal with a generator of the constants."""
    assert isinstance(K, FiniteLaurentField) and K.residue_size
    rows, one = list(map(list, Matrix.identity(d, K).rows)), K._integral(1)
    rows[i][j] = Element._quotient(K, K._primitive_root(K.residue_size) if i == j else one, one, -k)
    return Matrix._of(K, rows)


def _stabilizer(K: ValuedField, bounds: Bounds) -> list[Matrix]:
    """Generators. The diagonal ones conjugate T^k to all its multiples."""
    d = len(bounds)
    places = ((i, j) for i in range(d) for j in range(d) if i != j or (i > 0 and K.residue_size != 2))
    return [_elementary(K, d, i, j, k) for i, j in places for k in range(bounds[i][j] + 1)]


def into_sector(simplex: Sequence[LatticeClass]) -> tuple[Matrix, list[Point]]:
    """An element that takes a simplex into the sector, and where its vertices go.

    Take a basis in which each lattice is spanned by the columns, some of them divided by T. Weigh the columns by how
    often that is, and reduce the rows until their leading entries lie in different columns (the weak Popov form).
    The matrix is then diagonal times one that fixes all the lattices, up to the order of its rows.
    """
    K, d, forms = simplex[0].field, simplex[0].rank, [v.basis for v in simplex]
    # The lattices between the first and 1/T times it: where their triangular forms differ from the first.
    steps = [[form[j, j]._order - forms[0][j, j]._order for j in range(d)] for form in forms]
    shrunk = [[x - min(row) for x in row] for row in steps]
    holders = [max((k for k, row in enumerate(shrunk) if not row[j]), key=lambda k: sum(shrunk[k])) for j in range(d)]
    basis = Matrix.from_columns([x.shifted(-min(steps[k])) for x in forms[k].columns[j]] for j, k in enumerate(holders))
    depths = list(map(sum, zip(*shrunk, strict=True)))

    def leading(row: Sequence[Element]) -> tuple[int, int, int]:
        return min((row[j]._order, depths[j], j) for j in range(d) if row[j])

    reduced: dict[int, tuple[Element, ...]] = {}
    for row in basis.beside(Matrix.identity(d, K)).rows:
        while (j := leading(row)[2]) in reduced:
            if row[j]._order > reduced[j][j]._order:
                row, reduced[j] = reduced[j], row
            factor = (row[j] / reduced[j][j]).truncated(1)
            row = tuple(x - factor * y for x, y in zip(row, reduced[j], strict=True))
        reduced[j] = row
    order = sorted(reduced, key=lambda j: leading(reduced[j]))
    exponents = [[-reduced[j][j]._order - row[j] for j in order] for row in shrunk]
    return Matrix._of(K, (reduced[j][d:] for j in order)), [tuple(x - n[-1] for x in n) for n in exponents]


class SectorQuotient(Quotient):
    """The part of the sector in which no gap exceeds the cut. Its last vertex has all its gaps at the cut."""

    def __init__(self, group: NamedGroup, cut: int) -> None:
        K, d = group.field, group.rank
        check_limit("orbits", cut ** (d - 1) * math.factorial(d - 1), "the sector has {} chambers before its cusps")
        self._cut, points = cut, [_point(gaps) for gaps in product(range(cut + 1), repeat=d - 1)]
        box = FlagComplex(
            [(u, v) for u, n in enumerate(points) for v in np.flatnonzero(np.ptp(np.subtract(points, n), axis=1) == 1)]
        )
        one, q = Matrix.identity(d, K), K.residue_size or 1
        vertices = [LatticeClass(one.shifted([-x for x in n])) for n in points]
        self._numbers: dict[tuple[Point, ...], int] = {}
        orbits: list[list[Orbit]] = [[] for _ in range(d)]
        for k in range(d):
            for ids in box.simplices(k):
                simplex, same = tuple(points[i] for i in ids), tuple(range(k + 1))
                faces = [self._numbers[simplex[:i] + simplex[i + 1 :]] for i in same] if k else []
                bounds = _bounds(simplex)
                generators = tuple(Symmetry(g, same) for g in _stabilizer(K, bounds))
                homes = tuple(Home(face, one, same[:-1]) for face in faces)
                self._numbers[simplex] = len(orbits[k])
                orbits[k].append(Orbit(tuple(vertices[i] for i in ids), _order(bounds, q), generators, homes))
        groups = ComplexOfGroups(K, d, orbits, False)
        super().__init__(K, d, cells_of(groups), False, groups, group)

    def _home(self, simplex: Sequence[LatticeClass]) -> Home | None:
        """A vertex beyond the cut counts as that to which it retracts, whose stabiliser is the same modulo a level."""
        element, points = into_sector(simplex)
        if len(points) == 1:
            points = [_point([min(a - b, self._cut) for a, b in pairwise(points[0])])]
        ordered = sorted(points, key=lambda n: np.diff(np.negative(n)).tolist())
        number = self._numbers.get(tuple(ordered))
        return None if number is None else Home(number, element, tuple(map(ordered.index, points)))

    def covolume(self) -> Fraction:
        """With the cusps: d times the mass of the vector bundles of one degree on the line (Siegel's formula)."""
        q = self.field.residue_size or 1
        return Fraction(self.rank, math.prod((q**k - 1) * (q ** (k + 1) - 1) for k in range(1, self.rank)))

    def __contains__(self, g: MatrixLike) -> bool:
        """The stabiliser of R^d has the constant matrices."""
        g = as_element(g, self.field, self.rank)
        rest = into_sector([LatticeClass(g)])[0] @ g
        return all(f.degree() <= 0 for x in direction([x for row in rest.rows for x in row]) for f in x.fraction())

    def _details(self) -> Facts:
        return {"cut": self._cut, "cusp_count": 1}


class PolynomialGroup(NamedGroup):
    _mass = Fraction(0)

    def __init__(self, d: int, q: int) -> None:
        super().__init__(f"gl({d}, {q})", K := field(f"GF({q})(T) at infinity"), d, K)

    @cached_property
    def _scalar(self) -> Element:  # type: ignore[override]
        return _elementary(self.field, 1, 0, 0, 0)[0, 0]

    def _coordinates(self, g: Matrix) -> Sequence[Element]:
        """The multiple whose entries are polynomials with no common factor. In 1/T they are that already."""
        entries = super()._coordinates(g.normalized())
        degree = max(x._order + x._numerator.degree() for x in entries if x)
        return [x.shifted(-degree) for x in entries]

    def _generators(self) -> tuple[Matrix, ...]:
        if self.rank == 2:
            raise GraphbuildError(f"{self.name} is not finitely generated; its quotient is found by its name alone")
        K, d = self.field, self.rank
        return *_stabilizer(K, _bounds([(0,) * d])), _elementary(K, d, 0, 1, 1)

    def _hecke_cosets(self, place: ValuedField) -> Iterable[Matrix]:
        """The Hermite forms, under operations on rows, whose determinant is the prime."""
        assert isinstance(place, FunctionField) and place._place is not None
        K, one, degree = self.field, Matrix.identity(self.rank, self.field), place._place.degree()
        digits = [Element._quotient(K, K._digit(i), K._integral(1)) for i in range(K.residue_size or 0)]
        residues = [reduce(lambda x, c: x.shifted(-1) + c, choice) for choice in product(digits, repeat=degree)]
        prime, columns = Element.from_fraction(K, place._place), one.columns
        for j in range(self.rank):
            for above in product(residues, repeat=j):
                yield Matrix.from_columns([*columns[:j], [*above, prime, *columns[j][j + 1 :]], *columns[j + 1 :]])

    def _own_quotient(self, parts: Sequence[Residues] = ()) -> Quotient:
        degree = sum(part.exponent * part.place.degree for part in parts) // self.field.degree
        return SectorQuotient(self, max(degree - 1, 1))


def polynomial_group(d: int, q: int) -> NamedGroup:
    """GL_d(GF(q)[T]), which acts on the building of GF(q)((1/T)). Its levels are the polynomials in T.

    Its quotients are infinite: a finite part with cusps. The result is the finite part, onto which the whole retracts.
    So it has the Betti numbers of the whole, and its top homology is the space of harmonic cochains of finite support.
    Its ``covolume`` includes the cusps.

    Parameters
    ----------
    d
        The rank, from 2 on.
    q
        A prime power.

    Examples
    --------
    >>> import graphbuild as gb
    >>> gb.quotient(polynomial_group(3, 2), level="T^3", subgroup="flag").betti_numbers()
    (1, 0, 22)
    """
    d, q = whole_number(d, "rank d", 2), whole_number(q, "prime power q", 2)
    check_limit("orbits", math.factorial(min(d, 50) - 1), "the sector has at least {} chambers before its cusps")
    return PolynomialGroup(d, q)
