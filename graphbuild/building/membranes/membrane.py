"""Membranes: the classes of the lattices R{z^-u_1 f_1, ..., z^-u_n f_n} (sections 2 and 4 of the paper)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations
from typing import Any, TypeAlias, overload

from graphbuild.building.inputs import check_rank, read_each
from graphbuild.building.lattice import Lattice, LatticeLike, as_lattice, as_lattices
from graphbuild.building.lattice_class import LatticeClass, as_class
from graphbuild.building.line import membrane_tree
from graphbuild.building.membranes.matrix_matroid import matrix_matroid
from graphbuild.building.membranes.windows import MembraneSpace
from graphbuild.building.norms.norm import Norm, NormLike, as_norm, is_norm, spanned
from graphbuild.building.norms.norm_class import NormClass
from graphbuild.building.norms.pairs import norm_pair, on_common_basis
from graphbuild.building.position import adapted_basis
from graphbuild.building.region import Frame, Region
from graphbuild.complexes.flag_complex import FlagComplex, IfSmall
from graphbuild.core.bitsets import members
from graphbuild.core.errors import GraphbuildError, counted, located, quoted
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix, MatrixLike, brief, tableau_beside, typeset
from graphbuild.fields.names import FieldLike
from graphbuild.fields.parser import Parser
from graphbuild.notation.grids import as_list, as_members, is_list, read_grid
from graphbuild.trees.tree import Tree
from graphbuild.tropical.linear_spaces.linear_space import TropicalLinearSpace
from graphbuild.tropical.linear_spaces.matroid_cells import with_loops
from graphbuild.tropical.matroids.matroid import Matroid
from graphbuild.tropical.points import INF, Point, PointLike, delta, read_point
from graphbuild.tropical.polytropes.polytrope import Cells, Polytrope


class Membrane(Region):
    """The membrane [M] of a matrix with columns f_1, ..., f_n: the classes of the lattices that multiples of them span.

    It is the union of the apartments on d of the columns, and the map :meth:`psi` identifies it with the lattice
    points of a tropical linear space. Cells and complexes have no coordinate for a zero column.

    Parameters
    ----------
    matrix
        A d×n matrix of rank d.
    field
        The field of the entries, such as ``"Q_3"``. By default the matrix's own, or Q((z)) if it has a variable.

    Attributes
    ----------
    matrix
        The matrix M.
    valuated_matroid
        The valuations of its maximal minors.
    linear_space
        The tropical linear space of that valuated matroid.
    field, rank
        The field K, and the d of K^d.

    Examples
    --------
    >>> M = Membrane([[1, 0, 1], [0, 1, "z"]])
    >>> M.psi([[1, 0], [0, "z^2"]])
    (0, -2, -1)
    >>> M.cells().f_vector(), M.complex(radius=2).f_vector()
    ((1, 3), (6, 5))
    """

    def __init__(self, matrix: MembraneLike, field: FieldLike = None) -> None:
        self.matrix: Matrix = Matrix(matrix.matrix if isinstance(matrix, Membrane) else matrix, field)
        check_rank(self.matrix, "a membrane")
        self.field, self.rank = self.matrix.field, self.matrix.shape[0]
        self.valuated_matroid = matrix_matroid(self.matrix)
        self.linear_space: TropicalLinearSpace = MembraneSpace(self.valuated_matroid, self.matrix)
        self._p = self.valuated_matroid._p
        self._known_frames: dict[int, Frame] = {}

    def is_bounded(self) -> bool:
        """Whether the membrane is finite, which it is only for d = 1.

        Examples
        --------
        >>> M = Membrane([[1, 0, 1], [0, 1, "z"]])
        >>> M.is_bounded()
        False
        """
        return self.rank == 1

    def dimension(self) -> int:
        """The dimension as a simplicial complex, which is d − 1.

        Examples
        --------
        >>> M = Membrane([[1, 0, 1], [0, 1, "z"]])
        >>> M.dimension()
        1
        """
        return self.rank - 1

    def cells(self) -> Cells:
        """The cells of its tropical linear space. On each, the matroid M_u is constant.

        Examples
        --------
        >>> M = Membrane([[1, 0, 1], [0, 1, "z"]])
        >>> M.cells().f_vector()
        (1, 3)
        """
        return self.linear_space.cells()

    def norms(self, lattice: NormLike) -> Point:
        """For each column f, the greatest k such that z^-k f lies in the lattice. These are Ψ_M of its retraction.

        Parameters
        ----------
        lattice
            A lattice, a class or a matrix; or a norm, which gives its values. It need not lie in the membrane.

        Examples
        --------
        >>> M = Membrane([[1, 0, 1], [0, 1, "z"]])
        >>> M.norms([[1, 0], [1, "z^2"]])
        (-2, -2, -2)
        """
        if is_norm(lattice):
            return tuple(as_norm(lattice, self.field, self.rank)._values(self.matrix))
        return tuple(as_lattice(lattice, self.field, self.rank)._column_norms(self.matrix))

    def psi(self, lattice: NormLike) -> Point:
        """The bijection Ψ_M from the lattices of the membrane to the lattice points of its tropical linear space.

        Parameters
        ----------
        lattice
            A vertex of the membrane, as a lattice, a class or a matrix; or a real point of it, as a norm.

        See Also
        --------
        lattice : The inverse. For a real point u it is ``Norm(M.matrix, u)``.
        norms : The same for a lattice that may lie outside.

        Examples
        --------
        >>> M = Membrane([[1, 0, 1], [0, 1, "z"]])
        >>> M.psi([[1, 0], [0, "z^2"]])
        (0, -2, -1)
        """
        if lattice not in self:
            raise GraphbuildError("the lattice lies outside the membrane; retract() gives one inside")
        return self.norms(lattice)

    def lattice(self, u: PointLike) -> Lattice:
        """The lattice that the z^-u_j f_j span. On the tropical linear space this is the inverse of :meth:`psi`.

        Parameters
        ----------
        u
            An integer for each column. It need not lie in the linear space.

        Examples
        --------
        >>> M = Membrane([[1, 0, 1], [0, 1, "z"]])
        >>> M.lattice([0, -2, -1]) == Lattice([[1, 0], [0, "z^2"]])
        True
        """
        point = read_point(u, 1, self._p.size)
        for j in self.linear_space.support:
            if point[j] == INF or point[j].denominator != 1:
                raise GraphbuildError(f"coordinate {j + 1} must be an integer")
        return self._lattice([point[j] for j in self.linear_space.support])

    @overload
    def retract(self, lattice: Norm | NormClass) -> Norm: ...
    @overload
    def retract(self, lattice: LatticeLike) -> Lattice: ...
    def retract(self, lattice: NormLike) -> Lattice | Norm:
        """The retraction r_M onto the membrane: the sum of the intersections of a lattice with the lines of the
        columns.

        Parameters
        ----------
        lattice
            A lattice, a class, or a matrix whose columns span a lattice. A norm or its class gives a norm.

        Examples
        --------
        >>> M = Membrane([[1, 0, 1], [0, 1, "z"]])
        >>> M.retract([[1, 0], [1, "z^2"]]) == Lattice([["z^2", 0], [0, "z^2"]])
        True
        """
        u = self.norms(lattice)
        return spanned(self.matrix, u) if is_norm(lattice) else self.lattice(u)

    def matroid(self, lattice: LatticeLike) -> Matroid:
        """The matroid M_u at a vertex. Its bases are the sets of columns that can be scaled to a basis of the lattice.

        Parameters
        ----------
        lattice
            A vertex of the membrane, as a lattice, a class or a matrix.

        Examples
        --------
        >>> M = Membrane([[1, 0, 1], [0, 1, "z"]])
        >>> M.matroid([[1, 0], [0, 1]]).bases()
        [(0, 1), (1, 2)]
        """
        return self.valuated_matroid.initial_matroid(self.psi(lattice))

    def apartments(self, lattice: LatticeLike) -> list[Apartment]:
        """The apartments on d of the columns that contain a vertex, one for each basis of its matroid.

        Parameters
        ----------
        lattice
            A vertex of the membrane, as a lattice, a class or a matrix.

        Examples
        --------
        >>> M = Membrane([[1, 0, 1], [0, 1, "z"]])
        >>> [A.matrix.tolist() for A in M.apartments([[1, 0], [0, 1]])]
        [[['1', '0'], ['0', '1']], [['0', '1'], ['1', 'z']]]
        """
        return [Apartment(self.matrix.select(basis)) for basis in self.matroid(lattice).bases()]

    def tree(self) -> Tree:
        """For d = 2, the membrane as a metric tree, with one ray for each class of parallel columns, named f1, f2, ...

        Examples
        --------
        >>> M = Membrane([[1, 0, 1], [0, 1, "z"]])
        >>> M.tree().to_newick()
        '(f1[&ray],f2[&ray],f3[&ray]);'
        """
        return membrane_tree(self.matrix)

    def _near(self, lattice: Lattice) -> Point:
        return tuple(x for x in lattice._column_norms(self.matrix) if x != INF)

    def _point_of(self, lattice: LatticeLike) -> Point | None:
        """The retraction of a lattice lies in it, so their indices tell whether they are equal."""
        member = as_class(lattice, self.field, self.rank)._member
        return point if self._lattice(point := self._near(member)).index == member.index else None

    def _frames(self, points: Array) -> Iterator[tuple[Frame, list[int]]]:
        basis = self._p.basis
        for point in points.tolist():
            u = with_loops(self._p, point)
            # The first basis of M_u, so that a vertex gets the same one whatever was asked before.
            basis = Matroid(self._p, u, 1, self._p.optimal_basis(u, start=basis))._first
            if basis not in self._known_frames:
                self._known_frames[basis] = Frame(Lattice(self.matrix.select(members(basis))))
            yield self._known_frames[basis], [-u[b] for b in members(basis)]

    def _count(self, radius: int | None, center: Point | None) -> int:
        return self.linear_space.count_lattice_points(radius or 0, center and with_loops(self._p, center))

    def _triangulation(self, radius: int | None, center: Point | None) -> FlagComplex:
        return self.linear_space.complex(radius, center and with_loops(self._p, center))

    def _subject(self, radius: int | None, center: Any, if_small: IfSmall) -> object:
        if self.rank == 2 and radius is None:
            return self.tree()
        point, space = with_loops(self._p, self._center_point(center) or ()), self.linear_space
        return space._subject(radius, point, if_small, [f"f{j + 1}" for j in space.support])

    @property
    def _title(self) -> str:
        return f"membrane of {counted(self.matrix.shape[1], 'column')}"

    def __repr__(self) -> str:
        return f'{type(self).__name__}({brief(self.matrix)}, field="{self.field}")'

    def _repr_latex_(self) -> str | None:
        return typeset(rf"\operatorname{{{type(self).__name__.lower()}}} ", self.matrix, "")


# A membrane, an apartment, or a d×n matrix of rank d.
MembraneLike: TypeAlias = Membrane | MatrixLike
# Several membranes: a list, a dictionary by names, or a text that holds them all.
MembranesLike: TypeAlias = Iterable[MembraneLike] | Mapping[str, MembraneLike] | str
# Chambers of an apartment, each as its d vertices: lattices, classes, matrices, or points in its coordinates.
ChambersLike: TypeAlias = Iterable[Iterable[LatticeLike | PointLike]]


class Apartment(Membrane):
    """The apartment of a basis f_1, ..., f_d of K^d. Its point u is the class of the lattice that the z^-u_i f_i span.

    Parameters
    ----------
    matrix
        An invertible d×d matrix, whose columns are the basis.
    field
        The field of the entries, such as ``"Q_3"``. By default the matrix's own, or Q((z)) if it has a variable.

    Examples
    --------
    >>> A = Apartment([[1, "z"], ["z^2", 1]])
    >>> A.e_matrix(), A.inversion_domain().inequalities()
    (((0, 1), (2, 0)), [(0, 1, 2), (1, 0, 1)])
    """

    def __init__(self, matrix: MembraneLike, field: FieldLike = None) -> None:
        super().__init__(matrix, field)
        self.matrix._check_square()

    def e_matrix(self) -> tuple[Point, ...]:
        """Alessandrini's matrix E(M) = val(M) ⊙ val(M⁻¹), a min-plus product.

        The standard lattice lies in the apartment exactly when no entry is negative.

        Examples
        --------
        >>> A = Apartment([[1, "z"], ["z^2", 1]])
        >>> A.e_matrix()
        ((0, 1), (2, 0))
        """
        return e_matrix(Matrix.identity(self.rank, self.field), self.matrix)

    def inversion_domain(self) -> Polytrope:
        """The intersection with the standard apartment, in the coordinates of that.

        It has the u with u_j − u_i ≤ e_ij, where e is :meth:`e_matrix`.

        Examples
        --------
        >>> A = Apartment([[1, "z"], ["z^2", 1]])
        >>> A.inversion_domain().inequalities()
        [(0, 1, 2), (1, 0, 1)]
        """
        return Polytrope(list(zip(*self.e_matrix(), strict=True)))

    def _point(self, vertex: Any) -> Point:
        is_matrix = hasattr(vertex, "field") or isinstance(vertex, str)
        if is_matrix or any(map(is_list, as_list(vertex, "a vertex"))):
            vertex = self.psi(vertex)
        u = read_point(vertex, 1, self.rank, finite=True)
        if any((x - u[0]).denominator != 1 for x in u):
            raise GraphbuildError("a vertex must have integer coordinates")
        return tuple(int(x - u[0]) for x in u)

    def _chambers(self, chambers: ChambersLike) -> set[frozenset[Point]]:
        found = set()
        for number, vertices in enumerate(as_members(chambers, "the chambers"), 1):
            with located(f"chamber {number}"):
                chamber = frozenset(map(self._point, as_members(vertices, "its vertices")))
                if len(chamber) != self.rank or any(delta(x, y) != 1 for x, y in combinations(chamber, 2)):
                    raise GraphbuildError(f"it must have {self.rank} vertices, each adjacent to the others")
            found.add(chamber)
        return found

    def convex_hull(self, chambers: ChambersLike) -> list[tuple[Point, ...]]:
        """The least set of chambers that contains the given ones, and all shortest galleries among its own.

        Each is returned as its d points.

        Parameters
        ----------
        chambers
            Each is given by its d vertices: as lattices, or as points in the coordinates of this apartment.

        Examples
        --------
        >>> A = Apartment([[1, 0], [0, 1]])
        >>> A.convex_hull([[(0, 0), (0, 1)], [(0, 2), (0, 3)]])
        [((0, 0), (0, 1)), ((0, 1), (0, 2)), ((0, 2), (0, 3))]
        """
        return _chambers_around({x for chamber in self._chambers(chambers) for x in chamber})

    def is_convex(self, chambers: ChambersLike) -> bool:
        """Whether a set of chambers contains all shortest galleries among its own.

        Parameters
        ----------
        chambers
            Each is given by its d vertices: as lattices, or as points in the coordinates of this apartment.

        Examples
        --------
        >>> A = Apartment([[1, 0], [0, 1]])
        >>> A.is_convex([[(0, 0), (0, 1)], [(0, 2), (0, 3)]])
        False
        """
        given = self._chambers(chambers)
        vertices = {x for chamber in given for x in chamber}
        if given and Polytrope.around(list(vertices)).count_lattice_points() != len(vertices):
            return False
        return len(_chambers_around(vertices)) == len(given)

    def apartments_meeting_in(self, polytrope: Polytrope) -> list[Apartment]:
        """Apartments whose intersection is a given polytrope: this one, and one more for each inequality.

        Parameters
        ----------
        polytrope
            In the coordinates of this apartment, with integer bounds.

        Examples
        --------
        >>> A = Apartment([[1, 0], [0, 1]])
        >>> apartments = A.apartments_meeting_in(Polytrope([[0, 2], [1, 0]]))
        >>> import graphbuild as gb
        >>> len(apartments), gb.intersect(apartments).count_vertices()
        (3, 4)
        """
        if not isinstance(polytrope, Polytrope):
            raise GraphbuildError(f"give a Polytrope, such as Polytrope(bounds), not {quoted(polytrope)}")
        if polytrope.size != self.rank:
            raise GraphbuildError(f"the polytrope has {polytrope.size} coordinates, but needs {self.rank}")
        if polytrope.is_empty() and self.rank == 1:
            raise GraphbuildError("for d = 1 no intersection of apartments is empty")
        apartments = [self]
        for i, j, c in [(0, 1, 0), (1, 0, -1)] if polytrope.is_empty() else polytrope.inequalities():
            if c.denominator != 1:
                raise GraphbuildError(f"the bound {c} is not an integer, but apartments meet in roots")
            check_limit("exponent", abs(c.numerator), "a bound is {}")
            shear = [list(row) for row in Matrix.identity(self.rank, self.field).rows]
            shear[j][i] = Element.rational(self.field, 1).shifted(c.numerator)
            apartments.append(Apartment(self.matrix @ Matrix._of(self.field, shear)))
        return apartments


def _chambers_around(vertices: set[Point]) -> list[tuple[Point, ...]]:
    """Convex sets are intersections of roots: so take the chambers of the least polytrope around them."""
    X = Polytrope.around(list(vertices)).complex() if vertices else FlagComplex([])
    points = X.vertices()
    return sorted(tuple(sorted(points[i] for i in facet)) for facet in X.facets())


def e_matrix(first: Matrix, second: Matrix) -> tuple[Point, ...]:
    """E(first^-1 second)."""
    d = first.shape[0]
    there = tableau_beside(first, second, only_valuations=True)
    back = there.at(range(d, 2 * d))
    rows = dict(zip(there.basis + back.basis, there.valuations + back.valuations, strict=True))
    onward = ([(x, rows[k]) for k, x in rows[i].items() if k >= d] for i in range(d))
    return tuple(tuple(min((x + to[j] for x, to in ways if j in to), default=INF) for j in range(d)) for ways in onward)


def common_apartment(a: NormLike, b: NormLike, field: FieldLike = None) -> Apartment:
    """An apartment that contains two points. If they are vertices, its columns are a basis of the first.

    Parameters
    ----------
    a, b
        Lattices, norms, classes of either, or matrices whose columns span a lattice.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    Examples
    --------
    >>> b = [[1, 1], [1, "1 + z^3"]]
    >>> common_apartment([[1, 0], [0, 1]], b).psi(b)
    (0, -3)
    """
    if is_norm(a) or is_norm(b):
        return Apartment(on_common_basis(*norm_pair(a, b, field))[0].basis)
    return Apartment(adapted_basis(*as_lattices([a, b], field))[0])


def as_membranes(given: Any, field: FieldLike = None) -> list[Membrane]:
    def read(item: Any, parser: Parser, name: str | None) -> Membrane:
        if isinstance(item, Lattice | LatticeClass) or is_norm(item):
            raise GraphbuildError("a lattice lies in many membranes; give a matrix")
        if isinstance(item, Membrane) and item.field == parser.field:
            return item
        matrix = item if hasattr(item, "field") else Matrix._of(parser.field, read_grid(item, parser.element))
        return Membrane(matrix, parser.field)

    return read_each(given, field, read)
