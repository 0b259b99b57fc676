"""Points of compactified tropical projective space, and the arithmetic on them.

Inside the library everything is min-plus. A max-plus object negates what comes in and what goes out.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Any, Literal, NamedTuple, SupportsFloat, TypeAlias

import numpy as np

from graphbuild.core.errors import GraphbuildError, counted, located, quoted, warn
from graphbuild.core.numbers import (
    MINUS_SIGNS,
    Array,
    Exact,
    Number,
    common_denominator,
    exact,
    integer_array,
    is_whole,
    magnitude,
    number_text,
    ratio,
    simplest,
)
from graphbuild.notation.grids import as_list, is_list, read_grid, rows_of
from graphbuild.notation.objects import convention_of
from graphbuild.notation.rings import PastedRows
from graphbuild.tropical.decimals import as_decimals, plain_array

INF = math.inf
# An int, a Fraction, or one of the two infinite floats; never another float.
Coordinate: TypeAlias = Any
# A tuple of exact coordinates: integers, fractions, and ``math.inf`` or its negative.
Point: TypeAlias = tuple[Coordinate, ...]
# Whether the tropical sum is the minimum or the maximum.
Convention: TypeAlias = Literal["min", "max"]
# A number, or a text such as "1/2" or "inf". A float counts as its shortest decimal form.
CoordinateLike: TypeAlias = SupportsFloat | str
# A list or an array of coordinates.
PointLike: TypeAlias = Iterable[CoordinateLike]
# A tropical matrix, with one point in each row: lists, an array, a matrix of another system, or pasted text.
PointsLike: TypeAlias = Iterable[PointLike] | str

_FEW = 40  # fewer entries take less time than some calls of NumPy
_INFINITY = re.compile(r"([-+]?)\s*(?:(?:np|numpy|math)\.)?(?:inf|infinity|infty|oo|∞)", re.IGNORECASE)


def sign_of(convention: str) -> int:
    if convention not in ("min", "max"):
        raise GraphbuildError(f"the convention is 'min' or 'max', not {quoted(convention)}")
    return 1 if convention == "min" else -1


def _check_convention(conventions: set[str], sign: int, source: str) -> None:
    if sign > 0 and "max" in conventions:
        raise GraphbuildError(f"{source} has max-plus numbers; give --max, or convention='max'")
    if sign < 0 and "min" in conventions:
        warn(f"{source} has min-plus numbers, but they are read as max-plus, as was asked")


def read_coordinate(value: object, sign: int) -> Coordinate:
    """The number, or its negative if the convention is max-plus."""
    if type(value) is int:
        return sign * value
    if type(value) is Fraction or (type(value) is float and math.isfinite(value)):
        return sign * exact(value)
    if type(value) is str and len(value) < 20 and value.isascii() and value.removeprefix("-").isdigit():
        return sign * int(value)
    if own := convention_of(value):
        _check_convention({own}, sign, "the input")
    text = "" if isinstance(value, Fraction) or is_whole(value) else str(value).translate(MINUS_SIGNS).strip()
    if re.fullmatch(r"(?:zero|inf)\(\w+\)", text):  # OSCAR's tropical zero
        return INF
    if match := re.fullmatch(r"[A-Z]+\(([^()]*)\)", text):  # its T(3); a bare (3) may be an accountant's -3
        value = text = match[1]
    if match := _INFINITY.fullmatch(text):
        if (match[1] == "-") != (sign < 0):
            right = "min-plus has only inf" if sign > 0 else "max-plus has only -inf"
            raise GraphbuildError(f"the infinity {quoted(text)} has the wrong sign: {right}")
        return INF
    if text.lower() == "nan":
        raise GraphbuildError("NaN is not a number")
    return sign * exact(value)


def read_point(x: Any, sign: int, size: int | None = None, finite: bool = False) -> Point:
    point: list[Coordinate] = []
    for value in as_list(x, "a point"):
        try:
            point.append(read_coordinate(value, sign))
        except GraphbuildError as error:
            error.args = (f"coordinate {len(point) + 1}: {error}",)
            raise
        if finite and point[-1] == INF:
            raise GraphbuildError(f"coordinate {len(point)}: it is infinite, but a finite point is needed here")
    if size is not None and len(point) != size:
        raise GraphbuildError(f"the point has {len(point)} coordinates, but it needs {size}")
    if all(c == INF for c in point):
        raise GraphbuildError("the point has no finite coordinate")
    return tuple(point)


def _read(rows: Any, sign: int, fewest: int = _FEW) -> Scaled | tuple[Point, ...]:
    """So many plain integers and decimals are read all at once, and anything else entry by entry."""
    if isinstance(rows := rows_of(rows), PastedRows):
        _check_convention(rows.setting.conventions, sign, "the text")
        rows.setting.check_echoes(lambda x, y: delta(read_point(x, sign), read_point(y, sign)) == 0)
    if (array := plain_array(rows, fewest)) is not None:
        if array.dtype.kind in "iu":
            return Scaled(sign * integer_array(array), np.ones(array.shape, dtype=bool), 1)
        if np.isfinite(values := np.where(finite := array != sign * INF, sign * array, 0)).all():
            numerators, denominator = as_decimals(values)
            return Scaled(numerators, finite, denominator)
    return read_grid(rows, lambda value: read_coordinate(value, sign))


def read_matrix(rows: Any, sign: int) -> tuple[Point, ...]:
    return tuple(found.rows()) if isinstance(found := _read(rows, sign), Scaled) else found


def signed(x: Iterable[Coordinate], sign: int) -> Point:
    return tuple([sign * (simplest(c) if type(c) is Fraction else c) for c in x])


def point_text(x: Iterable[Coordinate]) -> str:
    return f"({', '.join(map(number_text, x))})"


def times(a: Coordinate, b: Coordinate) -> Coordinate:
    """a ⊙ b. Plain addition would fail on infinity and an integer too large for a float."""
    return INF if a == INF or b == INF else a + b


def normalized(x: Sequence[Coordinate]) -> Point:
    """The representative whose least coordinate is 0."""
    low = min(x)
    return tuple([c if c == INF else simplest(c - low) for c in x])


def from_first(x: Sequence[Coordinate]) -> Point:
    """The representative whose first finite coordinate is 0."""
    first = next(c for c in x if c != INF)
    return tuple(c if c == INF else simplest(c - first) for c in x)


def lift(v: Point, x: Sequence[Coordinate]) -> Coordinate:
    """The least λ with λ ⊙ v ≥ x."""
    return max([INF if b == INF else b - a for a, b in zip(v, x, strict=True) if a != INF] or [-INF])


def combination(coefficients: Sequence[Coordinate], points: Sequence[Point]) -> Point:
    return tuple(min(map(times, coefficients, column)) for column in zip(*points, strict=True))


def nearest(x: Sequence[Coordinate], points: Sequence[Point]) -> Point:
    """The least point of the hull of the points that is at least x."""
    return combination([lift(v, x) for v in points], points)


def delta(x: Point, y: Point) -> Coordinate:
    distance = times(lift(x, y), lift(y, x))
    return distance if distance == INF else simplest(distance)


def on_integers(x: Sequence[Coordinate], unit: int = 1) -> tuple[list[Coordinate], int]:
    """The least scale at which the finite coordinates are whole, and before it the point times scale and unit."""
    scale = common_denominator(c for c in x if type(c) is not float)
    return [c if type(c) is float else c.numerator * (scale // c.denominator) * unit for c in x], scale


class Scaled(NamedTuple):
    """A tropical matrix on integers: values / denominator where ``finite`` holds, and infinity elsewhere."""

    values: Array
    finite: Array
    denominator: int

    @staticmethod
    def of(rows: Sequence[Point], growth: int = 1) -> Scaled:
        entries = np.array(rows, dtype=object)
        finite = entries != INF
        entries[~finite] = 0
        numerators, denominator = on_integers(entries.ravel().tolist())
        return Scaled(integer_array(numerators, growth).reshape(entries.shape), finite, denominator)

    @staticmethod
    def read(rows: Any, sign: int) -> Scaled:
        return found if isinstance(found := _read(rows, sign, 1), Scaled) else Scaled.of(found)

    def tolist(self, sign: int = 1) -> Any:
        """The exact entries times the sign, of an array of any shape."""
        entries = sign * self.values
        if self.denominator > 1:
            entries = np.frompyfunc(cache(partial(ratio, b=self.denominator)), 1, 1)(entries)
        return (entries if self.finite.all() else np.where(self.finite, entries.astype(object), sign * INF)).tolist()

    def rows(self, sign: int = 1) -> list[Point]:
        return list(map(tuple, self.tolist(sign)))

    def filled(self, room: int) -> tuple[Array, int]:
        """The values with a number for infinity that is so many times as large as any other, and that number."""
        values = integer_array(self.values, growth=room)
        far = room * max(magnitude(values), 1)
        return np.where(self.finite, values, np.array(far, dtype=values.dtype)), far

    def at(self, index: Any) -> Scaled:
        return Scaled(self.values[index], self.finite[index], self.denominator)

    def transposed(self) -> Scaled:
        return Scaled(self.values.T, self.finite.T, self.denominator)

    def least(self, x: Array, scale: int = 1) -> Array:
        """Where each row minus x/scale is least. A stack of points gives a stack of answers."""
        slack = self.values * scale - x[..., None, :]
        slack = np.where(self.finite, slack, slack.max() + 1)
        return slack == slack.min(axis=-1, keepdims=True)

    def least_at(self, x: Sequence[Exact]) -> Array:
        """The same for a point in true coordinates."""
        point, scale = on_integers(x, self.denominator)
        return self._replace(values=self.values.astype(object)).least(np.array(point, dtype=object), scale)

    def redundant(self) -> Array:
        """For each row, whether it lies in the hull of the others. Of equal rows the first stays."""
        values, finite, _ = self
        kept = np.ones(len(values), dtype=bool)
        for j in reversed(range(len(values))):
            kept[j] = False
            support = finite[j]
            others = kept & ~finite[:, ~support].any(axis=1)
            part = Scaled(values[others][:, support], finite[others][:, support], 1)
            kept[j] = not (others.any() and part.least(values[j, support]).any(axis=0).all())
        return ~kept


def _product(a: Scaled, b: Scaled) -> Scaled:
    unit = math.lcm(a.denominator, b.denominator)
    bound = max(max(magnitude(x.values), 1) * (unit // x.denominator) for x in (a, b))
    kind = np.min_scalar_type(-8 * bound - 1)  # the shorter the integers, the more of them a processor adds at once
    left, right = (x.values.astype(kind) * (unit // x.denominator) for x in (a, b))
    left[~a.finite] = right[~b.finite] = 4 * bound
    step = 2**18 // right.size + 1
    sums = [(left[i : i + step, :, None] + right).min(axis=1) for i in range(0, len(left), step)]
    values = np.concatenate(sums)
    return Scaled(values, values <= 2 * bound, unit)


def tropical_distance(x: PointLike, y: PointLike, convention: Convention = "min") -> Number:
    """The distance δ(x, y) = max(x - y) - min(x - y) in tropical projective space.

    Coordinates that are infinite in both points are left out. If only one point is infinite somewhere, so is δ.

    Parameters
    ----------
    x, y
        Two points with the same number of coordinates.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.

    Examples
    --------
    >>> tropical_distance([0, 1, "inf"], ["1/2", 0, "inf"])
    Fraction(3, 2)
    """
    sign = sign_of(convention)
    first = read_point(x, sign)
    return delta(first, read_point(y, sign, len(first)))


def tropical_product(
    a: PointsLike | PointLike, b: PointsLike | PointLike, convention: Convention = "min"
) -> tuple[Point, ...] | Point | Coordinate:
    """The tropical matrix product a ⊙ b, whose entry (i, j) is the least of the a_ik + b_kj.

    Parameters
    ----------
    a, b
        Matrices, as rows. Entries are exact, and may be the infinity of the convention. As with NumPy's ``@``, a
        vector is a row on the left and a column on the right, and gives a vector; two vectors give a number.
    convention
        With ``"max"``, the greatest sum is taken.

    Examples
    --------
    >>> tropical_product([[0, 3], [2, "inf"]], [[1, 5], [0, 1]])
    ((1, 4), (3, 7))
    >>> tropical_product([[0, 3], [2, "inf"]], [1, 0])
    (1, 3)
    """
    sign = sign_of(convention)
    is_row, is_column = (is_list(x) and not any(map(is_list, as_list(x, "a matrix"))) for x in (a, b))
    left = _read([as_list(a, "row 1")] if is_row else a, sign)
    right = _read([[x] for x in as_list(b, "a vector")] if is_column else b, sign)
    (m, n), (k, _) = (x.values.shape if isinstance(x, Scaled) else (len(x), len(x[0])) for x in (left, right))
    if n != k:
        raise GraphbuildError(f"the first matrix has {n} columns, but the second {k} rows")
    if isinstance(left, Scaled) or isinstance(right, Scaled) or m * n >= _FEW:
        rows = tuple(_product(*(x if isinstance(x, Scaled) else Scaled.of(x) for x in (left, right))).rows(sign))
    else:
        rows = tuple(signed(combination(row, right), sign) for row in left)
    if is_column:
        return rows[0][0] if is_row else tuple(row[0] for row in rows)
    return rows[0] if is_row else rows


def principal_solution(matrix: PointsLike, b: PointLike, convention: Convention = "min") -> Point:
    """For max-plus the greatest x with A ⊙ x ≤ b, and for min-plus the least x with A ⊙ x ≥ b.

    If A ⊙ x = b has a solution, this is one. Nothing bounds x_j if column j has no finite entry, so it is then the
    infinity that the convention lacks.

    Parameters
    ----------
    matrix
        The matrix A. An entry may be the infinity of the convention.
    b
        A number for each row.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.

    Examples
    --------
    >>> principal_solution([[0, 2], [1, "-inf"]], [5, 3], "max")
    (2, 3)
    """
    rows, bounds = read_matrix(matrix, sign := sign_of(convention)), []
    for i, value in enumerate(as_list(b, "b"), 1):
        with located(f"coordinate {i} of b"):
            bounds.append(read_coordinate(value, sign))
    if len(bounds) != len(rows):
        raise GraphbuildError(f"the matrix has {counted(len(rows), 'row')}, but b has {len(bounds)} coordinates")
    return signed((lift(column, bounds) for column in zip(*rows, strict=True)), sign)


def tropical_segment(x: PointLike, y: PointLike, convention: Convention = "min") -> list[Point]:
    """The ends of the tropical segment from x to y, and between them its break points in order.

    Parameters
    ----------
    x, y
        The two ends.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.

    Examples
    --------
    >>> tropical_segment([0, 0, 0], [0, 1, 3])
    [(0, 0, 0), (0, 1, 1), (0, 1, 3)]
    """
    sign = sign_of(convention)
    start = read_point(x, sign)
    end = read_point(y, sign, len(start))
    # Coordinate i of min(t + x, y) leaves x at t = y_i - x_i.
    breaks = sorted({b - a for a, b in zip(start, end, strict=True) if INF not in (a, b)})
    points = [start, *(combination((t, 0), (start, end)) for t in breaks), end]
    inner = [p for p in points[1:-1] if delta(p, start) != 0 and delta(p, end) != 0]
    return [signed(p, sign) for p in ([start] if delta(start, end) == 0 else [start, *inner, end])]
