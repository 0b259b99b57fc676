"""Additive norms, seminorms and modules of lower rank: a basis with a weight for each column."""

from __future__ import annotations

import json
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from itertools import repeat
from operator import add, itemgetter, mul
from typing import Any, Protocol, TypeAlias

from graphbuild.building.inputs import Precision, check_rank, read_each, read_series
from graphbuild.building.lattice import Lattice, LatticeLike, acting, as_lattice
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.core.errors import GraphbuildError, counted, located
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Exact, Number, common_denominator, exact, number_text, ratio, simplest
from graphbuild.core.results import Facts, pickled
from graphbuild.fields.matrix import (
    Matrix,
    MatrixLike,
    VectorLike,
    as_column,
    brief,
    lacks_field,
    typeset,
    without_field,
)
from graphbuild.fields.names import EntryLike, FieldLike, element, field_of
from graphbuild.fields.parser import Parser, missing_field
from graphbuild.fields.pasted import parser_for
from graphbuild.fields.tableau import NO_COLUMN, Generators, Tableau, inverse_rows, whole_columns
from graphbuild.fields.valued_field import ValuedField
from graphbuild.notation.grids import as_list, rows_of
from graphbuild.tropical.points import INF, Coordinate, CoordinateLike, Point, PointLike, read_coordinate


class _Weighted:
    """Vectors over the ring A, each with the number by which it is shifted, times ``unit``, and in order of that."""

    def __init__(self, K: ValuedField, vectors: Generators, weights: Sequence[Coordinate]) -> None:
        unit, found = common_denominator(w for w in weights if not isinstance(w, float)), []
        for (e, v), w in zip(vectors, weights, strict=True):
            if not isinstance(w, float):
                found.append((unit * e + w.numerator * (unit // w.denominator), v))
            elif w < 0:
                found.append((w, v))
        self.field, self.unit, self.vectors = K, unit, sorted(found, key=itemgetter(0))

    def least(self, other: _Weighted) -> Coordinate:
        """Of the valuations of the dot products, each with both shifts."""
        p, q, order, least = self.unit, other.unit, self.field._order, INF
        for a, u in self.vectors:
            for b, v in other.vectors:
                if (bound := -INF if -INF in (a, b) else a * q + b * p) >= least:
                    break
                if x := reduce(add, map(mul, u, v)):
                    least = bound if bound == -INF else min(least, bound + p * q * order(x))
        return least if isinstance(least, float) else ratio(least, p * q)


@pickled
class Norm:
    """The additive norm N(Σ c_i b_i) = min(val c_i + w_i) of a basis b with rational weights w.

    Whole weights give the lattice that the z^-w_i b_i span, and a lattice is accepted wherever a norm is. The weight
    ``"inf"`` makes a seminorm, and ``"-inf"`` leaves a module of lower rank: these are the points at infinity.

    ``N(f)`` is the value at a vector, ``N & M`` the minimum, ``N + M`` the least norm above both (max-bar), ``N <= M``
    compares all values, and ``g @ N`` is the norm with the value N(f) at gf. Equal norms are equal in any basis.

    Parameters
    ----------
    basis
        The b_i as columns; or a lattice, a norm or a class. Fewer than d columns give a module. More than d give the
        least norm with N(b_i) ≥ w_i.
    weights
        One for each column, such as ``2``, ``"1/3"`` or ``"inf"``. A decimal is taken exactly. By default all are 0.
    field
        The field of the matrix, such as ``"Q_3"``.
    name
        A label for reports, files and pictures.

    Attributes
    ----------
    basis, weights
        Always d of each: unit vectors of weight -∞ complete the basis of a module.
    field, rank, name
        The field K, the d of K^d, and the label or None.

    Examples
    --------
    >>> N = Norm([[1, 1], [0, 1]], [0, "1/2"], "Q_3")
    >>> N([1, 1]), N([0, 3]), N & Lattice.standard(2, "Q_3") == Lattice.standard(2, "Q_3")
    (Fraction(1, 2), 1, True)
    """

    def __init__(
        self, basis: NormLike, weights: PointLike | None = None, field: FieldLike = None, name: str | None = None
    ) -> None:
        parser = parser_for([rows := rows_of(basis)], field)
        found = _read(rows, parser, name, weights)
        if isinstance(found, Lattice):  # which has yet to be asked whether it needs a field
            found = as_norm(Lattice(without_field(found.generators), name=name) if _is_bare(rows, parser) else found)
        self._set(found._frame, found.weights, found.name)

    def _set(self, frame: Lattice, weights: Iterable[Coordinate], name: str | None) -> None:
        self._frame, self.basis, self.field, self.rank, self.name = frame, frame.basis, frame.field, frame.rank, name
        self.weights: Point = tuple(w if isinstance(w, float) else simplest(w) for w in weights)
        self._finite: list[Exact] = [w for w in self.weights if not isinstance(w, float)]
        self._is_at_infinity = len(self._finite) < self.rank
        if not self._finite:
            raise GraphbuildError("no weight is finite, so this is no point of the building or of its boundary")

    @staticmethod
    def _of(frame: Lattice, weights: Iterable[Coordinate], name: str | None = None) -> Norm:
        """The weights stand on the basis of the frame."""
        norm: Norm = Norm.__new__(Norm)
        norm._set(frame, weights, name)
        return norm

    @cached_property
    def _forms(self) -> _Weighted:
        """The coordinates on the basis, as linear forms. Without a common power of z, their shifts tell the most."""
        K, rows = self.field, inverse_rows(self.field, self.basis.columns)
        lows = (min(map(K._order, filter(None, v))) for _, v in rows)
        rows = [(e + k, [x and K._shift(x, -k) for x in v] if k else v) for (e, v), k in zip(rows, lows, strict=True)]
        return _Weighted(K, rows, self.weights)

    @cached_property
    def _vectors(self) -> _Weighted:
        return _Weighted(self.field, whole_columns(self.field, self.basis.columns), [-w for w in self.weights])

    def _values(self, vectors: Matrix) -> list[Coordinate]:
        K = self.field
        return [self._forms.least(_Weighted(K, [f], [0])) for f in whole_columns(K, vectors.columns)]

    def __call__(self, vector: VectorLike) -> Number:
        column = as_column(vector, self.field)
        if column.shape[0] != self.rank:
            raise GraphbuildError(f"the vector has {column.shape[0]} entries, but the norm is one on K^{self.rank}")
        return self._values(column)[0]

    def _above(self, other: Norm) -> Coordinate:
        """The greatest c with other + c ≤ self. It is enough to look at the basis of the other."""
        return self._forms.least(other._vectors)

    def _like(self, other: Any) -> Norm:
        return as_norm(other, self.field, self.rank)

    def __le__(self, other: NormLike) -> bool:
        return self._like(other)._above(self) >= 0

    def __ge__(self, other: NormLike) -> bool:
        return self._like(other) <= self

    def __lt__(self, other: NormLike) -> bool:
        return self <= other and not self >= other

    def __gt__(self, other: NormLike) -> bool:
        return self._like(other) < self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Norm | Lattice):
            return NotImplemented
        return (self.field, self.rank) == (other.field, other.rank) and self <= other and self >= other

    def __hash__(self) -> int:
        is_lattice = not self._is_at_infinity and all(w.denominator == 1 for w in self._finite)
        return hash(self._lattice() if is_lattice else self._invariant())

    def _invariant(self) -> Hashable:
        """What parallel norms share: the simplex with its times, or at infinity the subspace in echelon form."""
        if not self._is_at_infinity:
            return frozenset(self._simplex.items())
        least = INF if INF in self.weights else min(self._finite)
        rows = self.basis.select(c for c, w in enumerate(self.weights) if w >= least).transpose()
        ranks = [0, *(rows.select(range(c + 1)).rank() for c in range(self.rank))]
        return rows.select(c for c in range(self.rank) if ranks[c] < ranks[c + 1]).solve(rows)

    def __add__(self, other: NormLike) -> Norm:
        second = self._like(other)
        return spanned(self.basis.beside(second.basis), self.weights + second.weights)

    def __and__(self, other: NormLike) -> Norm:
        return (self.dual() + self._like(other).dual()).dual()

    def __mul__(self, scalar: EntryLike) -> Norm:
        if not (c := element(scalar, self.field)):
            raise GraphbuildError("zero times a norm is not a norm")
        return self._plus(-c._order)

    __radd__, __rand__, __rmul__ = __add__, __and__, __mul__
    __array_ufunc__ = None

    def __rmatmul__(self, g: MatrixLike) -> Norm:
        return Norm._of(Lattice(acting(g, self.field, self.rank) @ self.basis), self.weights)

    def dual(self) -> Norm:
        """The norm with the opposite weights on the dual basis. It exchanges seminorms and modules.

        Examples
        --------
        >>> Norm("[1 0; 0 z]", ["1/2", "inf"]).dual()
        Norm([["1", "0"], ["0", "z^-1"]], ["-1/2", "-inf"], field="Q((z))")
        """
        return Norm._of(self._frame.dual(), (-w for w in self.weights))

    def shifted(self, c: CoordinateLike) -> Norm:
        """z^c times the norm, as for a lattice: every value falls by c.

        Parameters
        ----------
        c
            A rational number.

        Examples
        --------
        >>> Norm("[1 0; 0 z]").shifted("1/2")([1, 0])
        Fraction(-1, 2)
        """
        shift = exact(c)
        check_limit("exponent", abs(math.ceil(shift)), "the shift reaches {}")
        return self._plus(-shift)

    def _plus(self, c: Exact) -> Norm:
        return Norm._of(self._frame, (w + c for w in self.weights), self.name)

    def _is_vertex(self) -> bool:
        """Of the building or of its boundary."""
        return all((w - self._finite[0]).denominator == 1 for w in self._finite)

    def _ball(self, c: Exact) -> Lattice:
        """The lattice of the f with N(f) ≥ c."""
        exponents = [math.ceil(c - w) for w in self.weights]
        lattice = Lattice._with_basis(self.basis.shifted(exponents), self._frame.index + sum(exponents))
        lattice.name = self.name
        return lattice

    def _lattice(self) -> Lattice:
        """For whatever takes only lattices."""
        if self._is_at_infinity or any(w.denominator != 1 for w in self._finite):
            raise GraphbuildError(f"a lattice is needed here, but the weights {self._weights_text()} are not all whole")
        return self._ball(0)

    @cached_property
    def _simplex(self) -> dict[LatticeClass, Exact]:
        """The classes of the balls, each with the time that it lasts as c runs through one period."""
        ends = sorted({w % 1 for w in finite(self, "lies in no simplex").weights})
        starts = [ends[-1] - 1, *ends]
        times = {LatticeClass(self._ball(c)): simplest(c - start) for start, c in zip(starts, ends, strict=False)}
        return dict(sorted(times.items(), key=lambda item: item[0].type))

    def _facts(self) -> Facts:
        return {"basis": self.basis.tolist(), "weights": list(map(number_text, self.weights))}

    def _weights_text(self) -> str:
        return json.dumps([w if isinstance(w, int) else number_text(w) for w in self.weights])

    def __repr__(self) -> str:
        name = "" if self.name is None else f", name={self.name!r}"
        return f"Norm({brief(self.basis)}, {self._weights_text()}, field={json.dumps(self.field.name)}{name})"

    def _repr_latex_(self) -> str | None:
        weights = ", ".join(map(number_text, self.weights)).replace("inf", r"\infty")
        return typeset("", self.basis, rf"\text{{ with weights }} ({weights})")


class RepresentedByNorm(Protocol):
    @property
    def representative(self) -> Norm: ...


# A norm, a lattice, a class of either, or a matrix whose columns span a lattice or a module.
NormLike: TypeAlias = Norm | RepresentedByNorm | LatticeLike
# Several norms: a list, a ClassArray, a dictionary by names, or a text that holds their matrices.
NormsLike: TypeAlias = Iterable[NormLike] | Mapping[str, NormLike] | str


def finite(norm: Norm, refusal: str) -> Norm:
    if norm._is_at_infinity:
        kind = "a seminorm" if INF in norm.weights else f"a module of rank {len(norm._finite)}"
        raise GraphbuildError(f"{kind} is a point at infinity, which {refusal}")
    return norm


def spanned(columns: Matrix, weights: Sequence[Coordinate], name: str | None = None) -> Norm:
    """The least norm with at least these values at the columns. Each pivot is the least of its row."""
    d, tableau = columns.shape[0], Tableau.of(columns.field, columns.columns, only_valuations=True)
    for r in range(d):
        row = enumerate(zip(tableau.rows[r], tableau.scales, weights, strict=True))
        if options := [(tableau.order(x) + scale._order - w, c) for c, (x, scale, w) in row if x and w != -INF]:
            tableau = tableau.exchanged(r, min(options)[1])
    chosen, identity = sorted(c for c in tableau.basis if c != NO_COLUMN), Matrix.identity(d, columns.field)
    units = [identity.columns[r] for r, c in enumerate(tableau.basis) if c == NO_COLUMN]
    kept = [weights[c] for c in chosen] + [-INF] * len(units)
    _check_infinities(kept)
    return Norm._of(Lattice(Matrix.from_columns([columns.columns[c] for c in chosen] + units)), kept, name)


def _check_infinities(weights: Sequence[Coordinate]) -> None:
    if INF in weights and -INF in weights:
        kinds = "a seminorm or a module of lower rank, not both"
        raise GraphbuildError(f"the weights have both inf and -inf, but a point at infinity is {kinds}")


def _read_weights(given: Any, count: int) -> list[Coordinate]:
    weights = []
    for k, value in enumerate(as_list(given, "the weights"), 1):
        with located(f"weight {k}"):
            sign = -1 if str(value).lstrip().startswith(("-", "−")) else 1  # either infinity is welcome
            weights.append(sign * (w := read_coordinate(value, sign)))
            check_limit("exponent", 0 if w == INF else math.ceil(abs(w)), "it reaches {}")
            # The cells of a hull depend on which differences of weights are whole.
            if w != INF and "." in str(value) and 0 < abs(w - (near := Fraction(w).limit_denominator(100))) < 1e-12:
                raise GraphbuildError(f'{value} looks rounded; write it as a fraction, such as "{sign * near}"')
    if len(weights) != count:
        raise GraphbuildError(f"{counted(len(weights), 'weight')} for {counted(count, 'column')}: give one for each")
    _check_infinities(weights)
    return weights


def _weighted(matrix: Matrix, given: Any, name: str | None, precision: Precision) -> Norm:
    d, n = matrix.shape
    weights = [0] * n if given is None else _read_weights(given, n)
    # Weights tell apart even those bases that span the same lattice at every prime.
    if lacks_field(matrix) and any([x for x in column if x] not in ([1], [-1]) for column in matrix.columns):
        raise missing_field()
    if n >= d:
        check_rank(matrix, "a norm")
    elif matrix.rank() < n:
        raise GraphbuildError(f"the matrix has rank {matrix.rank()}, but a module needs independent columns")
    norm = Norm._of(Lattice(matrix), weights, name) if n == d else spanned(matrix, weights, name)
    units = norm._values(Matrix.identity(d, norm.field)) if precision else []
    for (r, c), order in precision.items():
        if -INF != weights[c] >= order + units[r] != INF:
            raise GraphbuildError(f"row {r + 1}, column {c + 1}: the precision is too low to fix the norm")
    return norm


def _is_bare(item: Any, parser: Parser) -> bool:
    return parser.lacks_field and (not hasattr(item, "field") or (isinstance(item, Matrix) and lacks_field(item)))


def _read(item: Any, parser: Parser, name: str | None, weights: Any) -> Lattice | Norm:
    """A matrix of full rank without weights stays a lattice."""
    precision: Precision = {}
    if isinstance(item, Matrix):
        matrix = Matrix(item, parser.field)
    elif hasattr(item, "field"):
        known = item.representative if hasattr(item, "_norm") else item
        field_of(parser.field, known)
        if not isinstance(known, Norm):
            known = as_lattice(item) if name is None else Lattice(item, None, name)
        if weights is None:
            return Norm._of(known._frame, known.weights, name or known.name) if isinstance(known, Norm) else known
        matrix, name = getattr(known, "generators", known.basis), name or known.name
    else:
        matrix, precision = read_series(item, parser)
    if weights is None and matrix.shape[1] >= matrix.shape[0]:
        return Lattice._spanned(matrix, name, precision)
    matrix = without_field(Matrix(matrix)) if _is_bare(item, parser) else Matrix(matrix, matrix.field)
    return _weighted(matrix, weights, name, precision)


def is_norm(given: object) -> bool:
    """Or a class of norms."""
    return isinstance(getattr(given, "_norm", given), Norm)


def as_norm(given: Any, field: FieldLike = None, rank: int | None = None) -> Norm:
    """Of this field and rank, if they are given."""
    if not is_norm(given):
        lattice = as_lattice(given, field, rank)
        return Norm._of(lattice, [0] * lattice.rank, lattice.name)
    field_of(field, given)
    if rank not in (None, given.rank):
        raise GraphbuildError(f"mixed ranks: one norm is on K^{given.rank}, the other on K^{rank}")
    return getattr(given, "representative", given)


def as_points(given: Any, field: FieldLike = None, weights: Iterable[Any] | None = None) -> list[Lattice | Norm]:
    """Lattices and norms of one field and one rank. The ``weights`` are a list, or None, for each matrix."""
    each = repeat(None) if weights is None else iter(weights)
    return read_each(given, field, lambda item, parser, name: _read(item, parser, name, next(each)))
