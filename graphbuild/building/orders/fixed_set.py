"""The classes L with gL ⊆ L for all of some matrices g."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any

from graphbuild.building.inputs import as_square_matrices
from graphbuild.building.lattice import Lattice, LatticeLike, as_lattice
from graphbuild.building.lattice_class import LatticeClass, any_member
from graphbuild.building.orders.eigenvalues import Slope, slopes
from graphbuild.building.orders.irreducible import is_irreducible
from graphbuild.building.orders.meataxe import InfiniteFieldError
from graphbuild.building.orders.search import FoundVertices, SphereSearch
from graphbuild.building.vertex_set import VertexSet
from graphbuild.building.vertices import ListedClasses
from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.core.errors import GraphbuildError, LimitError, counted, warn
from graphbuild.core.limits import LONG_RAY, check_ray, limit, limits
from graphbuild.core.numbers import number_text
from graphbuild.core.results import Facts
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import MatricesLike, Matrix, MatrixLike
from graphbuild.fields.names import FieldLike
from graphbuild.fields.tableau import NO_COLUMN

# So many vertices are searched before algebra decides whether there is an end. Rational digits soon grow long.
_GLANCE, _RATIONAL_GLANCE = 100, 10
_DEFAULT_RADIUS, _DEFAULT_VERTICES = 3, 1000


def fixed(
    matrices: MatricesLike | MatrixLike, field: FieldLike = None, *, projective: bool = False, rows: bool = False
) -> "FixedSet":
    """The classes L with gL ⊆ L for each of some square matrices g, which may be singular.

    Parameters
    ----------
    matrices
        The matrices, or one matrix.
    field
        Their field, such as ``"Q_3"``.
    projective
        Take the classes with gL ~ L, as for elements of PGL_d. The matrices must then be invertible.
    rows
        Let the matrices act on row vectors from the right, as GAP and Magma do. This transposes them; the basis of
        a class is still written in columns.

    Examples
    --------
    >>> turn = [[0, -1], [1, 0]]
    >>> fixed([turn], "Q_2").complex().f_vector(), fixed([turn], "Q_5").is_bounded()
    ((2, 1), False)
    >>> half = [[0, "-1/2"], ["1/2", 0]]
    >>> fixed([half], "Q_2").is_empty(), fixed([half], "Q_2", projective=True).count_vertices()
    (True, 2)
    """
    found = [g.transpose() if rows else g for g in as_square_matrices(matrices, field)]
    return ProjectiveFixedSet(found) if projective else FixedSet(found)


def check_invertible(matrices: Sequence[Matrix]) -> None:
    for number, g in enumerate(matrices, 1):
        if not (g._form and g._form.index is not None) and g.rank() < (d := g.shape[0]):
            which = f"matrix {number}" if len(matrices) > 1 else "the matrix"
            raise GraphbuildError(
                f"{which} is singular: it has rank {g.rank()}, and only one of rank {d} is in PGL_{d}"
            )


class FixedSet(VertexSet[Lattice]):
    """The classes that some matrices fix. It may be empty, finite or infinite, and is both min- and max-convex.

    Returned by :func:`fixed`. It answers as a :class:`Region` does, but has no cells, and its vertices have no
    coordinates. Two fixed sets are equal if they have the same classes.

    Attributes
    ----------
    matrices
        The matrices g, as they act on columns.
    field, rank
        The field K, and the d of K^d.

    Examples
    --------
    >>> line = fixed([[[1, 0], [0, 2]]], "Q_3")
    >>> "[1 0; 0 81]" in line, "[1 0; 1 3]" in line, line.count_vertices(radius=4)
    (True, False, 9)
    """

    def __init__(self, matrices: Sequence[Matrix]) -> None:
        self.matrices = self._given = tuple(matrices)
        self.field, self.rank = matrices[0].field, matrices[0].shape[0]
        self._last: tuple[object, SphereSearch] | None = None
        self._default_radii: dict[object, tuple[int, str | None]] = {}

    @property
    def _title(self) -> str:
        return f"fixed set of {counted(len(self.matrices), 'matrix', 'matrices')}"

    @cached_property
    def _slopes(self) -> tuple[tuple[Slope, ...], ...]:
        return tuple(map(slopes, self._given))

    def slopes(self) -> tuple[tuple[Slope, ...], ...]:
        """For each matrix the valuations of its eigenvalues, ascending. That of the eigenvalue 0 is ``math.inf``.

        Examples
        --------
        >>> fixed([[0, 1], [3, 0]], "Q_3").slopes()
        ((Fraction(1, 2), Fraction(1, 2)),)
        """
        return self._slopes

    def _images(self, lattice: Lattice) -> Matrix:
        return lattice.basis.beside(*(g @ lattice.basis for g in self.matrices))

    def _point_of(self, lattice: LatticeLike) -> Lattice | None:
        lattice = as_lattice(lattice, self.field, self.rank)
        return lattice if min(lattice._column_norms(self._images(lattice))) >= 0 else None

    def __contains__(self, lattice: Any) -> bool:
        return self._point_of(any_member(lattice)) is not None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FixedSet):
            return NotImplemented
        if self is other or self._hashed != other._hashed or self.is_empty():
            return self._hashed == other._hashed
        answers = self._lies_in(other), other._lies_in(self)
        if False not in answers and None in answers:
            raise GraphbuildError(
                "we cannot tell whether these infinite fixed sets are equal, since their matrices generate different "
                "rings; compare windows, as in set(a.vertices(3)) == set(b.vertices(3))"
            )
        return all(answers)

    @cached_property
    def _hashed(self) -> tuple[object, ...]:
        """The least fixed lattice above R^d depends only on the set."""
        return self.field, self.rank, None if self.is_empty() else self.default_center()

    def __hash__(self) -> int:
        return hash(self._hashed)

    def _lies_in(self, other: "FixedSet") -> bool | None:
        """For a set that is not empty. None if it is infinite, and neither a proof nor a witness is found."""
        if lie_in(other.matrices, _module(self.matrices, Matrix.identity(self.rank, self.field))):
            return True
        if _is_refuted(self.matrices, other.matrices, (center := self._default_point()).basis):
            return False
        if self.field.residue_size and self.is_bounded():
            return all(v in other for v in self.complex())
        radius = next((r for r in range(_DEFAULT_RADIUS, 0, -1) if not self._refusal(_GLANCE, r, center)), 0)
        return None if all(v in other for v in self.complex(radius)) else False

    @cached_property
    def _nearest(self) -> Lattice | None:
        """The least fixed lattice N above R^d, which is a nearest one.

        The images in N/zN of L, L + ΣgL, ... grow until they fill it, so by Nakayama's lemma d - 1 steps reach N.
        """
        lattice = Lattice.standard(self.rank, self.field)
        if all(x._order >= 0 for g in self.matrices for row in g.rows for x in row):
            return lattice
        for _ in range(self.rank):
            if (larger := Lattice(self._images(lattice))).index == lattice.index:
                return LatticeClass(lattice).representative if self.field.residue_size else lattice
            lattice = Lattice._with_basis(larger.basis, larger.index)
        return None

    def _default_point(self) -> Lattice:
        assert self._nearest is not None
        return self._nearest

    def is_empty(self) -> bool:
        return self._nearest is None

    @cached_property
    def _is_bounded(self) -> bool:
        glance = _GLANCE if self.field.residue_size else _RATIONAL_GLANCE
        return self._nearest is None or not self._refusal(glance, None, self._nearest) or is_irreducible(self.matrices)

    def is_bounded(self) -> bool:
        """Whether the distances between the fixed classes are bounded.

        A set that is not empty is bounded exactly when no proper subspace of K^d is invariant. Over a finite residue
        field a bounded set is finite.

        Examples
        --------
        >>> line = fixed([[1, 0], [0, 2]], "Q_3")
        >>> line.is_bounded()
        False
        """
        return self._is_bounded

    def _refusal(self, most: int, radius: int | None, center: Lattice) -> GraphbuildError | None:
        """Why this window cannot be listed with at most so many vertices, if it cannot."""
        try:
            with limits(vertices=min(most, limit("vertices"))):
                self._search(radius, center)
        except (LimitError, InfiniteFieldError) as error:
            return error
        return None

    def _radius_showing(self, center: Lattice) -> int:
        if (question := (center.basis, limit("vertices"), limit("simplices"))) not in self._default_radii:
            radius, refusal = 0, None
            while radius < _DEFAULT_RADIUS and not (refusal := self._refusal(_DEFAULT_VERTICES, radius + 1, center)):
                radius += 1
            cause = refusal.args[0].partition(";")[0] if isinstance(refusal, InfiniteFieldError) else None
            self._default_radii[question] = radius, cause
        radius, cause = self._default_radii[question]
        if cause:
            warn(f"radius {radius + 1} cannot be listed: {cause}")
        return radius

    def _search(self, radius: int | None, center: Lattice) -> SphereSearch:
        """The last one is kept, unless it would be refused under the present limits."""
        if radius is not None and radius > LONG_RAY and not self.is_bounded():
            check_ray(radius, "the window")
        last, window = self._last, (radius, center.basis)
        if last is None or last[0] != window or not last[1].is_within_limits():
            acting = self.matrices
            if center.basis != Matrix.identity(self.rank, self.field):
                inverse = center.basis.inverse()
                acting = tuple(inverse @ g @ center.basis for g in acting)
            last = self._last = window, SphereSearch(acting, radius)
        return last[1]

    def _count(self, radius: int | None, center: Lattice | None) -> int:
        return len(self._search(radius, center or self._default_point()))

    def _complex(self, radius: int | None, center: Lattice | None) -> FlagComplex:
        window = {} if radius is None else {"radius": radius}
        if self.is_empty():
            nothing = ListedClasses([], self.field, self.rank, [])
            nothing.properties |= window
            return FlagComplex([])._standing_for(nothing)
        center = center or self._default_point()
        vertices = FoundVertices(center, search := self._search(radius, center))
        vertices.properties |= window
        places = ((label, vertices._locate(LatticeClass(L))) for label, L in self._marks())
        vertices.marks = [(label, i) for label, i in places if i is not None] or [("center", 0)] * (radius is not None)
        return FlagComplex._of(vertices, search.edges)

    def _marks(self) -> list[tuple[str, Lattice]]:
        return []

    def facts(self) -> Facts:
        facts = {"field": self.field.name, "rank": self.rank, "empty": self.is_empty(), "bounded": self.is_bounded()}
        return facts | self._own_facts()

    def _own_facts(self) -> Facts:
        return {"slopes": [[number_text(x) for x in row] for row in self.slopes()]}

    def _center_facts(self, center: LatticeLike | None) -> Facts:
        """Over an infinite residue field, the Hermite form of the centre may be far longer than the basis at hand."""
        return super()._center_facts(self._nearest if center is None else center)

    def __repr__(self) -> str:
        return f"<{self._title} in K^{self.rank} over {self.field}>"


class ProjectiveFixedSet(FixedSet):
    """Each matrix is scaled so that -d < val det ≤ 0. Then gL ⊆ L forces val det = 0, and so gL = L."""

    def __init__(self, matrices: Sequence[Matrix]) -> None:
        check_invertible(matrices)
        d = matrices[0].shape[0]
        super().__init__([g.shifted([-g.determinant()._order // d] * d) for g in matrices])
        self._given = tuple(matrices)

    @property
    def _title(self) -> str:
        return f"projective {super()._title}"


# The ring that some matrices generate over R. All of it keeps the lattices that they keep.


def _spanning(matrices: Sequence[Matrix]) -> list[int]:
    """Which of them are a basis of their span over R. Of two that would do, the earlier is taken."""
    stack = Matrix.from_columns([x for row in M.rows for x in row] for M in matrices)
    return sorted(c for c in stack._tableau.basis if c != NO_COLUMN)


def lie_in(matrices: Sequence[Matrix], basis: Sequence[Matrix]) -> bool:
    return all(c < len(basis) for c in _spanning([*basis, *matrices]))


def _module(generators: Sequence[Matrix], start: Matrix) -> list[Matrix]:
    """A basis over R of the ring times ``start``, which is not 0. The ring must keep some lattice."""
    basis = [start]
    while True:
        found = basis + [g @ M for M in basis for g in generators]
        if (chosen := _spanning(found)) == list(range(len(basis))):
            return basis
        basis = [found[c] for c in chosen]


def _is_refuted(generators: Sequence[Matrix], others: Sequence[Matrix], basis: Matrix) -> bool:
    """Whether a trial finds a lattice that the generators keep and the others do not; the former keep this basis' span.

    With A for the ring, the generators keep Ax + z^n L for every n. So the others must keep Ax, for each vector x.
    Tried are the columns, their sums in pairs, and sums of all with coefficients in general position.
    """
    columns, z = [basis.select([j]) for j in range(basis.shape[1])], Element.rational(basis.field, 1).shifted(1)
    pairs = (x + y for j, x in enumerate(columns) for y in columns[:j])
    general = (sum((x * c ** (j * j) for j, x in enumerate(columns)), 0 * columns[0]) for c in (z**0, 1 + z, z, 1 / z))
    return any(not lie_in([g @ x for g in others], _module(generators, x)) for x in chain(columns, pairs, general))
