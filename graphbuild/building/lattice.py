"""Lattices in K^d (section 2 of the paper)."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Protocol, TypeAlias, TypeGuard

from graphbuild.building.inputs import Precision, check_precision, check_rank, read_each, read_series
from graphbuild.core.errors import GraphbuildError
from graphbuild.core.numbers import whole_number
from graphbuild.core.results import pickled
from graphbuild.fields.element import Element, whole_exponent
from graphbuild.fields.matrix import (
    Matrix,
    MatrixLike,
    VectorLike,
    as_column,
    brief,
    lacks_field,
    named_field,
    primitive,
    tableau_beside,
    typeset,
    without_field,
)
from graphbuild.fields.names import FieldLike, element, field_of
from graphbuild.fields.parser import Parser
from graphbuild.fields.pasted import parser_for
from graphbuild.fields.tableau import inverse_rows
from graphbuild.fields.valued_field import ValuedField
from graphbuild.notation.grids import rows_of


@pickled
class Lattice:
    """A lattice in K^d: the span over R of the columns of a d×n matrix of rank d.

    ``a + b`` is the sum, ``a & b`` the intersection, ``a <= b`` containment, ``f in a`` membership of a vector,
    ``c * a`` scaling, and ``g @ a`` the action of a :class:`Matrix` g in GL_d(K).

    Parameters
    ----------
    matrix
        The generators as columns, in any form that :class:`Matrix` takes; or a lattice or a class. An entry may end
        in ``O(z^n)``, if the terms before fix the lattice.
    field
        The field of the matrix, such as ``"Q_3"``. By default it is the one that the entries name, or Q((z)) if
        they have a variable. Numbers alone need one, unless they span R^d at every prime.
    name
        A label for reports, files and pictures.

    Attributes
    ----------
    generators
        The matrix as it was given.
    basis
        The matrix of d of the generators that span the lattice.
    index
        The valuation of the determinant of a basis. For a lattice inside R^d, it is the length of the quotient.
    name
        The label, or None.

    See Also
    --------
    LatticeClass : A lattice up to scaling, which is a vertex of the building.

    Examples
    --------
    >>> a, b = Lattice([[1, 0], [0, 1]], "Q_3"), Lattice([[1, 0], ["1/2", 27]], "Q_3")
    >>> b <= a, (a & b) == b, b.norm([0, 1]), (a + b).dual() == a.dual() & b.dual()
    (True, True, -3, True)
    """

    generators: Matrix
    basis: Matrix
    index: int
    name: str | None

    def __init__(self, matrix: LatticeLike, field: FieldLike = None, name: str | None = None) -> None:
        known = getattr(matrix, "representative", matrix)
        if isinstance(known := known._lattice() if _is_norm(known) else known, Lattice):
            field_of(field, known)  # unlike a matrix, a lattice means nothing at another prime
            matrix, name = known.generators, known.name if name is None else name
        if isinstance(matrix, Matrix):
            self._span(Matrix(matrix, field), name, {})
        else:
            parser = parser_for([rows := rows_of(matrix)], field)
            generators, precision = read_series(rows, parser)
            self._span(without_field(generators) if parser.lacks_field else generators, name, precision)

    @staticmethod
    def _spanned(generators: Matrix, name: str | None, precision: Precision) -> Lattice:
        lattice: Lattice = Lattice.__new__(Lattice)
        lattice._span(generators, name, precision)
        return lattice

    def _span(self, generators: Matrix, name: str | None, precision: Precision) -> None:
        check_rank(generators, "a lattice", " as far as its precision tells" if precision else "")
        self.generators, self.name = generators, name
        d, n = generators.shape
        self.basis = generators if n == d else generators.select(sorted(generators._tableau.basis))
        assert generators._index is not None
        self.index = generators._index
        if precision:
            check_precision(generators, self.basis, precision)

    @staticmethod
    def _with_basis(basis: Matrix, index: int) -> Lattice:
        lattice = Lattice.__new__(Lattice)
        lattice.generators, lattice.basis, lattice.index, lattice.name = basis, basis, index, None
        return lattice

    @staticmethod
    def standard(rank: int, field: FieldLike = None) -> Lattice:
        """The lattice R^d.

        Parameters
        ----------
        rank
            The dimension d.
        field
            The field K; by default Q((z)).

        Examples
        --------
        >>> Lattice.standard(2, "Q_3")
        Lattice([["1", "0"], ["0", "1"]], field="Q_3")
        """
        return Lattice._with_basis(Matrix.identity(whole_number(rank, "rank", least=1), field), 0)

    @property
    def field(self) -> ValuedField:
        """The field K.

        Examples
        --------
        >>> Lattice("[1 0; 0 z]").field
        Q((z))
        """
        return self.basis.field

    @property
    def rank(self) -> int:
        """The dimension d of the space K^d in which the lattice lies.

        Examples
        --------
        >>> Lattice("[1 0 1; 0 z 1]").rank
        2
        """
        return self.basis.shape[0]

    @property
    def type(self) -> int:
        """The valuation of the determinant of a basis modulo d, which all lattices of a class share.

        Examples
        --------
        >>> Lattice("[z 0; 0 z^2]").type
        1
        """
        return self.index % self.rank

    def _least_order(self) -> int:
        """The greatest k with L ⊆ z^k R^d."""
        return min([x._order for row in self.basis.rows for x in row if x._numerator])

    def _column_norms(self, vectors: Matrix) -> list[Any]:
        """N(f) = min val(B^-1 f) for each column f."""
        rows, d = tableau_beside(self.basis, vectors, only_valuations=True).valuations, self.rank
        return [min(row.get(d + c, math.inf) for row in rows) for c in range(vectors.shape[1])]

    def norm(self, vector: VectorLike) -> int | float:
        """The additive norm of a vector f: the greatest u with z^-u f in the lattice, or ``math.inf`` for zero.

        Parameters
        ----------
        vector
            The d entries of f.

        Examples
        --------
        >>> Lattice("[1 0; 0 z^2]").norm(["z", "z"])
        -1
        """
        column = as_column(vector, self.field)
        if column.shape[0] != self.rank:
            raise GraphbuildError(f"the vector has {column.shape[0]} entries, but the lattice lies in K^{self.rank}")
        return self._column_norms(column)[0]

    def __contains__(self, vector: VectorLike) -> bool:
        return self.norm(vector) >= 0

    def __le__(self, other: Lattice) -> bool:
        if _is_norm(other):
            return NotImplemented
        return min(self._like(other)._column_norms(self.basis)) >= 0

    def __lt__(self, other: Lattice) -> bool:
        return NotImplemented if _is_norm(other) else self <= other and self.index != other.index

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Lattice):
            return NotImplemented
        return (self.field, self.rank, self.index) == (other.field, other.rank, other.index) and self <= other

    def __hash__(self) -> int:
        return hash(self.hermite_form())

    def _like(self, other: Any) -> Lattice:
        field_of(self.field, other)
        return as_lattice(other, named_field(self.basis), self.rank)

    def __add__(self, other: Lattice) -> Lattice:
        return NotImplemented if _is_norm(other) else Lattice(self.basis.beside(self._like(other).basis))

    def __and__(self, other: LatticeLike) -> Lattice:
        """The lattice of the vectors that lie in both. It is also written ``a & b``.

        Parameters
        ----------
        other
            A lattice or a matrix of the same field and rank.

        Examples
        --------
        >>> Lattice("[1 0; 0 z]").intersection("[z 0; 0 1]") == Lattice("[z 0; 0 z]")
        True
        """
        return (self.dual() + (other if _is_norm(other) else self._like(other)).dual()).dual()

    intersection = __and__

    @cached_property
    def _dual(self) -> Lattice:
        K, one = self.field, self.field._integral(1)
        if K._has_variable:  # the rows of the inverse up to units, which take no gcd
            pairs = inverse_rows(K, self.basis.columns)
            rows: Iterable[Any] = ([Element._quotient(K, x, one, k) for x in row] for k, row in pairs)
        else:
            rows = self.basis.inverse().rows
        return Lattice._with_basis(Matrix.from_columns(map(primitive, rows)), -self.index)

    def dual(self) -> Lattice:
        """The lattice of the vectors whose dot product with every vector of this one lies in R.

        Examples
        --------
        >>> Lattice("[1 0; 0 z]").dual().basis.tolist()
        [['1', '0'], ['0', 'z^-1']]
        """
        return self._dual

    def shifted(self, k: int) -> Lattice:
        """z^k times the lattice, for the uniformizer z.

        Parameters
        ----------
        k
            An integer.

        Examples
        --------
        >>> Lattice.standard(2, "Q_3").shifted(2).basis.tolist()
        [['9', '0'], ['0', '9']]
        """
        k = whole_exponent(k)
        return Lattice._with_basis(self.basis._shifted([k] * (d := self.rank)), self.index + k * d)

    def __mul__(self, scalar: Any) -> Lattice:
        if not (c := element(scalar, self.field)):
            raise GraphbuildError("zero times a lattice is not a lattice")
        return self.shifted(c._order)

    __rmul__ = __mul__
    __array_ufunc__ = None  # numpy then leaves ``array @ lattice`` to us

    def __rmatmul__(self, g: Any) -> Lattice:
        g = acting(g, named_field(self.basis), self.rank)
        if lacks_field(g) or g._index is None:
            return Lattice(g @ self.basis)
        return Lattice._with_basis(g @ self.basis, g._index + self.index)

    def hermite_form(self) -> Matrix:
        """The canonical basis of the lattice.

        It is upper triangular, has powers of z on the diagonal, and each row is reduced modulo its power.

        Examples
        --------
        >>> Lattice([[1, 0], ["1/2", 27]], "Q_3").hermite_form().tolist()
        [['27', '2'], ['0', '1']]
        """
        rest, columns = [list(column) for column in self.basis.columns], []
        for i in reversed(range(self.rank)):
            pivot = rest.pop(min(range(len(rest)), key=lambda c: rest[c][i].valuation))
            unit = pivot[i].shifted(-pivot[i]._order)
            pivot = [x / unit if x else x for x in pivot]
            rest = [_minus(column, column[i].shifted(-pivot[i]._order), pivot) for column in rest]
            columns.append(pivot)
        columns.reverse()
        for j in range(self.rank):
            for i in reversed(range(j)):
                x, a = columns[j][i], columns[i][i]._order
                columns[j] = _minus(columns[j], (x - x.truncated(a)).shifted(-a), columns[i])
        return Matrix.from_columns(columns)

    def __repr__(self) -> str:
        name = "" if self.name is None else f", name={self.name!r}"
        return f"Lattice({brief(self.basis)}, field={json.dumps(self.field.name)}{name})"

    def _repr_latex_(self) -> str | None:
        return typeset(r"\operatorname{span}_R ", self.basis, "")


class Represented(Protocol):
    """A lattice class, which stands for its representative."""

    @property
    def representative(self) -> Lattice: ...


# A lattice, a lattice class, or a matrix whose columns span a lattice.
LatticeLike: TypeAlias = Lattice | Represented | MatrixLike
# Several lattices: a list, a ClassArray, a dictionary by names, or a text that holds them all.
LatticesLike: TypeAlias = Iterable[LatticeLike] | Mapping[str, LatticeLike] | str


def _is_norm(given: object) -> TypeGuard[Any]:
    """Norms are made of lattices, so this file cannot import their class."""
    return hasattr(given, "_ball")


def _minus(column: list[Element], factor: Element, other: list[Element]) -> list[Element]:
    return [x - factor * y if y else x for x, y in zip(column, other, strict=True)] if factor else column


def acting(g: Any, field: ValuedField | None, rank: int) -> Matrix:
    """An element of GL_d of this field."""
    if not isinstance(g, Matrix):
        g = Matrix(g, field)
    elif g.field is not field:
        field_of(field, g)
    if g.shape != (rank, rank) or ((g._form is None or g._form.index is None) and g.rank() < rank):
        raise GraphbuildError(f"only an invertible {rank}×{rank} matrix acts on this lattice")
    return g


def as_lattice(given: Any, field: FieldLike = None, rank: int | None = None) -> Lattice:
    """A lattice, a class or a matrix as a lattice, of this field and rank if they are given."""
    if rank is not None:  # the field is that of another object, and no wish to read a matrix at another prime
        field_of(field, given)
    if hasattr(given, "_key_rows"):
        raise GraphbuildError("one lattice is needed here, not an array; take V[i], or a method of the array")
    lattice = getattr(given, "representative", given)
    lattice = lattice if isinstance(lattice, Lattice) else Lattice(given, field)
    field_of(field, lattice)
    if rank not in (None, lattice.rank):
        raise GraphbuildError(f"mixed ranks: one lattice lies in K^{lattice.rank}, the other in K^{rank}")
    return lattice


def as_lattices(given: Iterable[Any], field: FieldLike = None) -> list[Lattice]:
    """Lattices of one field and one rank. A dictionary gives them names."""

    def read(item: Any, parser: Parser, name: str | None) -> Lattice:
        if hasattr(item, "field"):
            return Lattice(item, parser.field, name) if name is not None else as_lattice(item, parser.field)
        generators, precision = read_series(item, parser)
        return Lattice._spanned(generators, name, precision)

    return read_each(given, field, read)
