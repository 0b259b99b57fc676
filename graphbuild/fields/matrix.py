"""Exact matrices over a valued field."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import chain, combinations, zip_longest
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from graphbuild.core.errors import GraphbuildError, counted, quoted
from graphbuild.core.limits import check_limit, check_square
from graphbuild.core.numbers import by_squaring, is_whole, whole_number
from graphbuild.core.results import pickled
from graphbuild.fields.completion import MOST_DIGITS
from graphbuild.fields.element import Element, FlintPolynomial, product_bits, whole_exponent
from graphbuild.fields.exports import sage_matrix, sympy_matrix
from graphbuild.fields.integral_form import IntegralForm, Numerators, form_of, plain_form
from graphbuild.fields.minors import determinant
from graphbuild.fields.names import EntryLike, FieldLike, element, field_of
from graphbuild.fields.parser import missing_field
from graphbuild.fields.pasted import parser_for
from graphbuild.fields.tableau import Tableau, cleared, dot_products, over_one_denominator
from graphbuild.fields.valued_field import Rows, ValuedField
from graphbuild.notation.grids import as_list, is_list, read_grid, rows_of
from graphbuild.notation.objects import SageObject, is_foreign

if TYPE_CHECKING:
    import sympy

MOST_SHOWN = 16  # rows or columns
_MOST_SMALL = 4  # rows of a matrix whose minors cannot be much longer than its entries


@pickled
class Matrix:
    """An exact, immutable matrix over a valued field.

    It has ``+``, ``-``, ``*`` and ``/`` by a scalar, ``**``, and ``M[i, j]`` for an entry. ``@`` multiplies it with a
    matrix or a vector, and lets it act on a lattice, a class or an array of classes.

    Parameters
    ----------
    rows
        Rows of numbers, elements and expressions; an array; a matrix of SymPy or Sage; or a text such as
        ``"[3 1; 0 9]"``. A :class:`Matrix` is read again at the place that ``field`` names: so one over Q_3 gives
        the same rational matrix over Q_5.
    field
        The field of the entries, such as ``"Q_3"``. By default it is the one that they name, or Q((z)).
        Numbers alone need one as soon as their valuations matter.

    Attributes
    ----------
    field
        The :class:`ValuedField` of the entries.

    Examples
    --------
    >>> M = Matrix([["z", 1], [0, "1/2"]])
    >>> M.determinant(), M.inverse()
    (z/2, Matrix([["z^-1", "-2*z^-1"], ["0", "2"]], field="Q((z))"))
    >>> (2 * M - M**2) @ [1, 0]
    (2*z - z^2, 0)
    """

    field: ValuedField
    _lacks_field = False  # whether it is made of numbers alone, for which no field was named

    # A matrix starts with its rows or with its integral form, and makes the other on request.

    def __init__(self, rows: MatrixLike, field: FieldLike = None) -> None:
        if isinstance(rows, Matrix):
            K = rows.field if field is None else field_of(field, None)
            vars(self).update(vars(rows if rows.field == K else _elsewhere(rows, K)))
            self._lacks_field &= field is None
        elif field is not None and (form := plain_form(rows, field_of(field, None))):
            self.field, self._form = form.field, form
        else:
            parser = parser_for([rows := rows_of(rows)], field)
            self.field, self.rows = parser.field, read_grid(rows, parser.element)
            self._lacks_field = parser.lacks_field

    @staticmethod
    def _of(field: ValuedField, rows: Iterable[Iterable[Element]]) -> Matrix:
        matrix = Matrix.__new__(Matrix)
        matrix.field, matrix.rows = field, tuple(map(tuple, rows))
        return matrix

    def _derived(self, rows: Iterable[Iterable[Element]], *others: Matrix) -> Matrix:
        """A matrix that is computed from this one and the others."""
        matrix = Matrix._of(self.field, rows)
        is_alike = self._lacks_field and all(map(lacks_field, others)) and _is_constant(matrix)
        return without_field(matrix) if is_alike else matrix

    @staticmethod
    def _of_form(form: IntegralForm) -> Matrix:
        if form.spread > MOST_DIGITS:  # as for a high power of a diagonal matrix, whose elements stay small
            return Matrix._of(form.field, form.elements())
        matrix = Matrix.__new__(Matrix)
        matrix.field, matrix._form = form.field, form
        return matrix

    @cached_property
    def _form(self) -> IntegralForm | None:
        """Not over an infinite residue field, where a common denominator has long coefficients."""
        return None if self.field.residue_size is None else form_of(self.field, self.rows)

    @cached_property
    def _whole(self) -> tuple[Rows, int] | None:
        """A multiple of an invertible matrix over the ring A, by rows, and its val det; unless it would be long."""
        form = form_of(self.field, self.rows)
        if self._index is None or not isinstance(form, Numerators):
            return None
        return form.rows, self._index - len(form.rows) * form.order

    @cached_property
    def rows(self) -> tuple[tuple[Element, ...], ...]:
        """The entries, row by row.

        Examples
        --------
        >>> Matrix("[1 2; 3 z]").rows
        ((1, 2), (3, z))
        """
        assert self._form is not None
        return self._form.elements()

    @staticmethod
    def from_columns(columns: Iterable[Sequence[Element]]) -> Matrix:
        """The matrix with these columns.

        Parameters
        ----------
        columns
            Sequences of elements of one field, all of one length.

        Examples
        --------
        >>> Matrix.from_columns(Matrix("[1 2; 3 z]").rows).tolist()
        [['1', '3'], ['2', 'z']]
        """
        given = columns.rows if isinstance(columns, Matrix) else as_list(columns, "the columns")
        lists = [as_list(column, "a column") for column in given]
        rows = list(zip_longest(*lists))  # a short column leaves None, which is refused with its place
        K = getattr(rows[0][0], "field", None) if rows else None
        is_sound = all(type(x) is Element and x.field is K for row in rows for x in row)
        return Matrix._of(K, rows) if K and is_sound else Matrix(rows, K)

    @staticmethod
    def identity(size: int, field: FieldLike = None) -> Matrix:
        """The identity matrix.

        Parameters
        ----------
        size
            The number of its rows.
        field
            Its field; by default Q((z)).

        Examples
        --------
        >>> Matrix.identity(2, "Q_5")
        Matrix([["1", "0"], ["0", "1"]], field="Q_5")
        """
        K = field_of(field, None)
        zero, one, size = Element.rational(K, 0), Element.rational(K, 1), whole_number(size, "size", least=1)
        check_square(size, "the identity matrix")
        matrix = Matrix._of(K, ((zero,) * i + (one,) + (zero,) * (size - 1 - i) for i in range(size)))
        return without_field(matrix) if field is None else matrix

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns.

        Examples
        --------
        >>> Matrix("[1 0 1; 0 1 z]").shape
        (2, 3)
        """
        return form.shape if (form := vars(self).get("_form")) else (len(self.rows), len(self.rows[0]))

    @cached_property
    def columns(self) -> tuple[tuple[Element, ...], ...]:
        """The entries, column by column.

        Examples
        --------
        >>> Matrix("[1 2; 3 z]").columns
        ((1, 3), (2, z))
        """
        return tuple(zip(*self.rows, strict=True))

    def __getitem__(self, place: tuple[int, int]) -> Element:
        if not isinstance(place, tuple) or len(place) != 2 or isinstance(place[0], slice):  # M[:, 0] would pick a row
            raise TypeError("M[i, j] is one entry; for more, take M.rows, M.columns or M.select")
        return self.rows[place[0]][place[1]]

    def transpose(self) -> Matrix:
        """The matrix whose rows are the columns of this one.

        Examples
        --------
        >>> Matrix("[1 z]").transpose().rows
        ((1,), (z,))
        """
        return self._derived(self.columns)

    def select(self, columns: Iterable[int]) -> Matrix:
        """The matrix of some columns.

        Parameters
        ----------
        columns
            Their indices, from 0, in the order that is wanted.

        Examples
        --------
        >>> Matrix("[1 2 z]").select([2, 0]).rows
        ((z, 1),)
        """
        n, chosen = self.shape[1], list(columns) if isinstance(columns, Iterable) else []
        if not chosen or not all(is_whole(c) and -n <= c < n for c in chosen):
            raise GraphbuildError(f"the columns must be a list of indices from 0 to {n - 1}, not {quoted(columns)}")
        return self._derived(zip(*(self.columns[c] for c in chosen), strict=True))

    def shifted(self, exponents: Sequence[int]) -> Matrix:
        """This matrix times diag(z^exponents), for the uniformizer z.

        Parameters
        ----------
        exponents
            One integer for each column.

        Examples
        --------
        >>> Matrix("[1 1]", "Q_3").shifted([2, -1]).rows
        ((9, 1/3),)
        """
        if len(whole := list(map(whole_exponent, as_list(exponents, "the exponents")))) != self.shape[1]:
            raise GraphbuildError(f"the matrix has {counted(self.shape[1], 'column')}, and each needs one exponent")
        return self._shifted(whole)

    def _shifted(self, exponents: Sequence[int]) -> Matrix:
        return self._derived(map(Element.shifted, row, exponents) for row in self.rows)

    def beside(self, *others: Matrix) -> Matrix:
        """The block matrix with the columns of this matrix, and then those of the others.

        Parameters
        ----------
        *others
            Matrices of the same field and number of rows.

        Examples
        --------
        >>> Matrix("[1; 2]").beside(Matrix("[z; 0]")).rows
        ((1, z), (2, 0))
        """
        others = tuple(x if isinstance(x, Matrix) else Matrix(x, named_field(self)) for x in others)
        for other in others:
            self._check(other, other.shape[0] == self.shape[0])
        return self._derived(map(chain, self.rows, *(other.rows for other in others)), *others)

    def _check(self, other: Matrix, shapes_fit: bool) -> None:
        field_of(self.field, other)
        if not shapes_fit:
            raise GraphbuildError("a {}×{} matrix does not fit a {}×{} matrix".format(*self.shape, *other.shape))

    def __add__(self, other: Matrix) -> Matrix:
        if not isinstance(other, Matrix):
            return NotImplemented
        self._check(other, other.shape == self.shape)
        return self._derived((map(Element.__add__, *pair) for pair in zip(self.rows, other.rows, strict=True)), other)

    def __neg__(self) -> Matrix:
        return self * -1

    def __sub__(self, other: Matrix) -> Matrix:
        return self + -other if isinstance(other, Matrix) else NotImplemented

    def _scalar(self, scalar: Any) -> Element:
        if (hasattr(scalar, "rank") and not is_foreign(scalar)) or is_list(scalar):
            raise TypeError("* and / take a matrix and a scalar; the product of matrices is @")
        return element(scalar, self.field)

    def __mul__(self, scalar: Any) -> Matrix:
        c = self._scalar(scalar)
        return self._derived((c * x for x in row) for row in self.rows)

    __rmul__ = __mul__
    __array_ufunc__ = None  # numpy then leaves ``number * matrix`` to us

    def __truediv__(self, scalar: Any) -> Matrix:
        return self * (1 / self._scalar(scalar))

    def __pow__(self, n: int) -> Matrix:
        self._check_square()
        if (n := whole_exponent(n)) == 0:
            return Matrix.identity(self.shape[0], named_field(self))
        return by_squaring(self.inverse() if n < 0 else self, abs(n), _checked_product)

    @overload
    def __matmul__(self, other: Matrix) -> Matrix: ...
    @overload
    def __matmul__(self, other: Sequence[EntryLike]) -> tuple[Element, ...]: ...
    def __matmul__(self, other: Any) -> Any:
        if not isinstance(other, Matrix):
            if not is_list(other):
                return NotImplemented
            if any(map(is_list, as_list(other, "a vector"))):
                return self @ Matrix(other, named_field(self))
            return (self @ as_column(other, self.field)).columns[0]
        if self.field is other.field and (a := self._form) and (b := other._form) and a.shape[1] == b.shape[0]:
            return Matrix._of_form(a @ b)  # type: ignore[operator]  # one field has one kind of form
        self._check(other, other.shape[0] == self.shape[1])
        return self._derived(dot_products(self.field, self.rows, other.columns), other)

    def __rmatmul__(self, other: Any) -> Matrix:
        return Matrix(other, named_field(self)) @ self if is_list(other) else NotImplemented

    def valuations(self) -> tuple[tuple[int | float, ...], ...]:
        """The valuations of the entries, row by row. That of 0 is ``math.inf``.

        Examples
        --------
        >>> Matrix("[3 1; 0 9]", "Q_3").valuations()
        ((1, 0), (inf, 2))
        """
        if self._lacks_field and any(x not in (0, 1, -1) for row in self.rows for x in row):
            raise missing_field()
        return tuple(tuple(x.valuation for x in row) for row in self.rows)

    @cached_property
    def _tableau(self) -> Tableau:
        return Tableau.of(self.field, self.columns).at(range(self.shape[1]))

    @cached_property
    def _index(self) -> int | None:
        """val det of a basis among the columns, if their rank is the number of rows."""
        K, (d, n) = self.field, self.shape
        if d != n or d > _MOST_SMALL:
            return self._tableau.value if self._tableau.rank == d else None
        lows = [min([x._order for x in column if x._numerator], default=0) for column in self.columns]
        whole = determinant([cleared(K, column, low)[0] for column, low in zip(self.columns, lows, strict=True)])
        return K._order(whole) + sum(lows) if whole else None

    def rank(self) -> int:
        """The dimension of the span of the columns over the field.

        Examples
        --------
        >>> Matrix("[1 z; z z^2]").rank()
        1
        """
        return self._tableau.rank if self._index is None else self.shape[0]

    def determinant(self) -> Element:
        """The determinant of a square matrix.

        Examples
        --------
        >>> Matrix("[1 z; z 1]").determinant()
        1 - z^2
        """
        self._check_square()
        if (T := self._tableau).rank < self.shape[0]:
            return Element.rational(self.field, 0)
        sign = self.field._integral((-1) ** sum(a > b for a, b in combinations(T.basis, 2)))
        return math.prod(T.scales, start=Element._quotient(self.field, T.pivot, sign))

    def _check_square(self) -> None:
        if self.shape[0] != self.shape[1]:
            raise GraphbuildError("the matrix is {}×{}, but it must be square".format(*self.shape))

    def solve(self, other: MatrixLike) -> Matrix:
        """The matrix X with ``self @ X == other``, for an invertible matrix.

        Parameters
        ----------
        other
            A matrix of the same field and number of rows.

        Examples
        --------
        >>> Matrix("[1 1; 0 z]").solve(Matrix("[0; z^2]")).columns
        ((-z, z),)
        """
        other = other if isinstance(other, Matrix) else Matrix(other, named_field(self))
        tableau, d = tableau_beside(self, other), self.shape[0]
        rows = (tableau.basis.index(c) for c in range(d))
        return self._derived(([tableau.entry(r, d + c) for c in range(other.shape[1])] for r in rows), other)

    def inverse(self) -> Matrix:
        """The inverse of a square matrix. A singular one is refused.

        Examples
        --------
        >>> Matrix("[1 1; 0 3]", "Q_3").inverse().rows
        ((1, -1/3), (0, 1/3))
        """
        if (form := self._form) and form.shape[0] == form.shape[1] and (inverse := form.inverse()):
            return Matrix._of_form(inverse)
        return self.solve(Matrix.identity(self.shape[0], named_field(self)))

    def normalized(self) -> Matrix:
        """A multiple without denominators and common factors. Products in PGL_d that are normalised stay short.

        Examples
        --------
        >>> Matrix([["-1/2", 3], [0, "3/4"]], "Q_3").normalized().tolist()
        [['2', '-12'], ['0', '-3']]
        """
        if form := self._form:
            return Matrix._of_form(form.normalized())
        if not any(entries := tuple(x for row in self.rows for x in row)):
            return self
        entries, n = primitive(entries), self.shape[1]
        low = min(x._order for x in entries if x)
        return self._derived([x.shifted(-low) for x in entries[i : i + n]] for i in range(0, len(entries), n))

    def projective_key(self) -> Hashable:
        """A hashable value that two matrices of one field share exactly when they differ by a nonzero factor.

        So it tells elements of PGL_d apart in sets and dictionaries. Its contents may change between releases.

        Examples
        --------
        >>> g = Matrix("[0 1; 3 0]", "Q_3")
        >>> len({(g**k).projective_key() for k in range(10)})
        2
        """
        form = self._form or form_of(self.field, self.rows, math.inf)
        assert form is not None
        return form.projective_key()

    def is_scalar(self) -> bool:
        """Whether this is a nonzero multiple of the identity, and so fixes the whole building.

        Examples
        --------
        >>> g = Matrix("[0 1; 3 0]", "Q_3")
        >>> g.is_scalar(), (g @ g).is_scalar()
        (False, True)
        """
        return self.projective_key() == _identity_key(self.shape[0], self.field)

    def to_sympy(self) -> sympy.Matrix:
        """The same matrix in SymPy, in the symbol z. Coefficients in GF(q) become representatives.

        Examples
        --------
        >>> Matrix("[1 z]").to_sympy()
        Matrix([[1, z]])
        """
        return sympy_matrix(self.tolist())

    def to_sage(self, ring: SageObject | None = None) -> SageObject:
        """The same matrix in Sage. There, ``matrix(M)`` and ``matrix(ring, M)`` call this.

        Parameters
        ----------
        ring
            A ring of Sage that contains the entries. Its variable and its generator may have any names. By default
            it is QQ, a number field, or a field of rational functions.

        Examples
        --------
        >>> Matrix("[1 1/z]", "GF(5)((z))").to_sage()  # doctest: +SKIP
        [  1 1/z]
        """
        return sage_matrix(self.tolist(), self.field, ring)

    # With a method _sage_, Sage would also turn this matrix into its own in a product such as 2 * M.
    _matrix_ = to_sage

    def tolist(self) -> list[list[str]]:
        """The entries as texts, row by row, from which :class:`Matrix` makes the same matrix again.

        Examples
        --------
        >>> Matrix([[0.5, "z*z"]]).tolist()
        [['1/2', 'z^2']]
        """
        return [[repr(x) for x in row] for row in self.rows]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and self.rows == other.rows

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(self.rows)

    def __str__(self) -> str:
        return json.dumps(self.tolist())

    def __repr__(self) -> str:
        return f"Matrix({brief(self)}, field={json.dumps(self.field.name)})"

    def _repr_latex_(self) -> str | None:
        return typeset("", self, "")


# A list or an array of entries, or a matrix of one column.
VectorLike: TypeAlias = Matrix | Iterable[EntryLike]
# Rows of entries, an array, a matrix of another system, or a text such as "[1 0; 0 z]".
MatrixLike: TypeAlias = Matrix | str | Iterable[Iterable[EntryLike]]
# Several matrices: a list, a dictionary by names, or a text that holds them all.
MatricesLike: TypeAlias = Iterable[MatrixLike] | Mapping[str, MatrixLike] | str


def lacks_field(matrix: Matrix) -> bool:
    return bool(vars(matrix).get("_lacks_field"))


def without_field(matrix: Matrix) -> Matrix:
    """Mark a new matrix as one of numbers alone."""
    vars(matrix)["_lacks_field"] = True
    return matrix


def named_field(matrix: Matrix) -> ValuedField | None:
    return None if lacks_field(matrix) else matrix.field


def is_unimodular(matrix: Matrix) -> bool:
    """Whether numbers are whole, with maximal minors 0 or ±1. They then span the same at every prime."""
    d, n = matrix.shape
    if any(not x.fraction()[1].is_one() for row in matrix.rows for x in row) or math.comb(n, d) > 1000:
        return False
    return all(matrix.select(some).determinant() in (0, 1, -1) for some in combinations(range(n), d))


def _is_constant(matrix: Matrix) -> bool:
    entries = [x for row in matrix.rows for x in row if x]
    if matrix.field._has_variable and any(x._order for x in entries):  # a huge power is never written out
        return False
    return all(isinstance(f, FlintPolynomial) and f.degree() < 1 for x in entries for f in x.fraction())


def _checked_product(a: Matrix, b: Matrix) -> Matrix:
    """A step of a power, whose squares are what grows."""
    if a is b and (entries := [x for row in a.rows for x in row if x]):
        check_limit("bits", max(product_bits((x, 2)) for x in entries), "the power would take about {} bits")
    return a @ b


def _elsewhere(matrix: Matrix, field: ValuedField) -> Matrix:
    """The same entries at another place of their field, or rational numbers in any field that holds them."""
    fractions = [[x.fraction() for x in row] for row in matrix.rows]
    is_rational = _is_constant(matrix) and not (field.characteristic or matrix.field.characteristic)
    if field._global_name != matrix.field._global_name and not is_rational:
        raise GraphbuildError(f"mixed fields: {matrix.field} and {field}")
    return Matrix._of(field, ([Element.from_fraction(field, *pair) for pair in row] for row in fractions))


@lru_cache(maxsize=64)
def _identity_key(size: int, field: ValuedField) -> Hashable:
    return Matrix.identity(size, field).projective_key()


def as_column(vector: Any, field: ValuedField) -> Matrix:
    """A list of entries, or a matrix of one column."""
    field_of(field, vector)
    if not isinstance(vector, Matrix):
        vector = [x if is_list(x) else [x] for x in as_list(vector, "a vector")]
    if (column := Matrix(vector, field)).shape[1] != 1:
        shape = "{}×{}".format(*column.shape)
        raise GraphbuildError(
            f"this is a {shape} matrix, but a vector is needed; for all its columns, compare the lattices by <="
        )
    return column


def tableau_beside(basis: Matrix, *others: Matrix, only_valuations: bool = False) -> Tableau:
    """The tableau of (basis | others...) at the first block, which must be invertible."""
    basis._check_square()
    d = basis.shape[0]
    tableau = Tableau.of(basis.field, basis.beside(*others).columns, only_valuations).at(range(d))
    if tableau.rank < d:
        raise GraphbuildError(f"the {d}×{d} matrix has rank {tableau.rank}, so it has no inverse")
    return tableau


def primitive(vector: Sequence[Element]) -> tuple[Element, ...]:
    """The multiple of a nonzero vector by a unit of R that has no denominator and no common factor."""
    first = next(x for x in vector if x)
    K, unit = first.field, first.shifted(-first._order)
    vector = [x / unit if x else x for x in vector]
    one, whole = K._integral(1), over_one_denominator(K, vector)[0]
    return tuple(Element(K, a, one, x._order) for a, x in zip(whole, vector, strict=True))


def direction(vector: Sequence[Element]) -> tuple[Element, ...]:
    """What parallel vectors share."""
    first = next((x for x in vector if x), None)
    return tuple(x / first for x in vector) if first else tuple(vector)


def brief(matrix: Matrix) -> str:
    """The matrix if it fits a line or two, else its shape."""
    text = str(matrix)
    return text if len(text) <= 200 else "<{}×{}>".format(*matrix.shape)


def typeset(before: str, matrix: Matrix, after: str) -> str | None:
    """For a notebook, which shows the text instead if the matrix is too large for a formula."""
    if max(matrix.shape) > MOST_SHOWN:
        return None
    body = r" \\ ".join(map(" & ".join, matrix.tolist()))
    body = re.sub(r"\*(?=\d)", r" \\cdot ", re.sub(r"\^(-?\d+)", r"^{\1}", body)).replace("*", " ")
    text = rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"
    return f"${before}{text}{after}$" if len(text) <= 5000 else None
